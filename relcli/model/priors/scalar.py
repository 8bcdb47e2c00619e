"""Priors on one positive number: a hazard, or a parameter such as a shape."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy import special

from relcli.model import hazard
from relcli.model.graph import Array
from relcli.model.priors.base import ClosedForm, Evidence, HazardPrior, ImproperError, Law, Prior, figure
from relcli.model.priors.quadrature import Tabulated
from relcli.model.priors.transport import LOG_ROOT_TWO_PI, Linear, Point, Transport

# The log density given to a point mass, beside which any other vanishes.
ATOM = 1e30


def _scaled(parameter: float, base: float, factor: float) -> float:
    return base + factor * (parameter - base)


def _least(value: float | Array) -> float:
    return float(value.min()) if isinstance(value, np.ndarray) else value


def log_gamma_draws(rng: Generator, shape: float | Array, size: int) -> Array:
    """ln of Gamma(shape, 1) draws. Drawn directly, those of a small shape underflow to 0."""
    if _least(shape) >= 1:
        return np.log(rng.standard_gamma(shape, size))
    if isinstance(shape, float) and shape == 0.5:
        draws: Array = np.log(0.5 * np.square(rng.standard_normal(size)))
    else:
        draws = np.log(rng.standard_gamma(shape + 1, size))
        draws -= rng.standard_exponential(size) / shape
    return draws


def beta_draws(rng: Generator, a: float | Array, b: float | Array, size: int) -> Array:
    """ln(−ln R) for R ~ Beta(a, b), by way of the log odds of failure."""
    odds = log_gamma_draws(rng, b, size) - log_gamma_draws(rng, a, size)
    return np.asarray(np.log(np.log1p(np.exp(odds)))) if min(_least(a), _least(b)) > 0.1 else log_hazard_of(odds)


def log_hazard_of(odds: Array) -> Array:
    """From the log odds of failure, however far they are from 0."""
    limit = hazard.LOG_LIMIT
    h = np.log1p(hazard.from_log(odds)) + np.maximum(odds - limit, 0)
    return np.asarray(np.log(h) + np.minimum(odds + limit, 0))


def beta_log_density(x: Array, a: float | Array, b: float | Array) -> Array:
    h = hazard.positive(x)
    density: Array = b * x - special.betaln(a, b)
    density += (b - 1) * hazard.log_failure_ratio(h)
    density -= a * h
    return density


def gamma_log_density(x: Array, shape: float | Array, rate: float | Array) -> Array:
    density: Array = shape * x - rate * np.exp(x) + (shape * np.log(rate) - special.gammaln(shape))
    return density


@dataclass(frozen=True)
class ScalarPrior(HazardPrior):
    """A prior with a density of its own, which quadrature can update with any likelihood."""

    @abstractmethod
    def log_density(self, x: Array, *parents: Array) -> Array: ...

    @property
    @abstractmethod
    def centre(self) -> float:
        """A typical x, where the search for the posterior starts."""

    def update(self, evidence: Evidence) -> Law:
        return Tabulated(lambda x: self.log_density(x) + evidence.log_likelihood(x), self.centre)


@lru_cache(maxsize=256)
def _table_of(law: ScalarPrior) -> Transport:
    """A large study has many parts with one law."""
    return Tabulated(law.log_density, law.centre).transport()


@dataclass(frozen=True)
class Beta(ScalarPrior, ClosedForm):
    """On the reliability of one demand; `a` counts successes."""

    a: float
    b: float
    # What the stated form added to each of the two. The rest is the user's claim, and only that has a weight.
    base: float = field(default=0.0, kw_only=True, compare=False)
    is_earlier_test: bool = field(default=False, kw_only=True, compare=False)

    def describe(self) -> str:
        return f"Beta({figure(self.a)}, {figure(self.b)})"

    @property
    def centre(self) -> float:
        return math.log(math.log1p(self.b / self.a))

    def _weighted(self, factor: float) -> Self:
        return replace(self, a=_scaled(self.a, self.base, factor), b=_scaled(self.b, self.base, factor))

    def thickened(self) -> Self:
        return replace(self, b=max(self.b, 0.5))

    def update(self, evidence: Evidence) -> Law:
        if evidence.events or evidence.others or evidence.failures.keys() - {1.0}:
            return super().update(evidence)
        return Beta(self.a + evidence.exposure, self.b + evidence.failures.get(1.0, 0))

    def draw(self, rng: Generator, size: int, *parents: Array) -> Array:
        return beta_draws(rng, self.a, self.b, size)

    def transport(self) -> Transport:
        return _table_of(self)

    def log_density(self, x: Array, *parents: Array) -> Array:
        return beta_log_density(x, self.a, self.b)

    def below(self, value: float) -> float:
        if value < 1:
            return float(special.betainc(self.b, self.a, -math.expm1(-value)))
        return float(special.betaincc(self.a, self.b, math.exp(-value)))

    def quantile(self, probability: float) -> float:
        fails = float(special.betaincinv(self.b, self.a, probability))
        if fails < 0.5:
            return hazard.of_failure_probability(fails)
        return hazard.of_reliability(float(special.betainccinv(self.a, self.b, probability)))

    def mission_moments(self, scale: float) -> tuple[float, float, float]:
        a, b = self.a, self.b
        if scale == int(scale) and scale <= 1e6:
            # Term by term, since differences of log-gammas lose a tiny failure probability.
            steps = a + np.arange(scale)
            log_mean = -float(np.log1p(b / steps).sum())
            log_spread = float(np.log1p(b * scale / (steps * (steps + b + scale))).sum())
        elif max(scale, b) <= a:
            # The same differences, as integrals of the trigamma function.
            log_mean = -_over_square(lambda t: special.zeta(2, a + t), scale, b)
            log_spread = _over_square(lambda t: special.zeta(2, a + t) - special.zeta(2, a + b + t), scale, scale)
        else:
            log_mean = float(special.betaln(a + scale, b) - special.betaln(a, b))
            log_spread = max(float(special.betaln(a + 2 * scale, b) - special.betaln(a, b)) - 2 * log_mean, 0)
        return _from_log_moments(log_mean, log_spread)


@dataclass(frozen=True)
class Gamma(ScalarPrior, ClosedForm):
    """A `rate` of 0 is improper."""

    shape: float
    rate: float
    base: float = field(default=0.0, kw_only=True, compare=False)  # what the stated form added to the shape

    def describe(self) -> str:
        return f"Gamma({figure(self.shape)}, {figure(self.rate)})"

    @property
    def centre(self) -> float:
        return math.log(self.shape / self.rate)

    def _weighted(self, factor: float) -> Self:
        return replace(self, shape=_scaled(self.shape, self.base, factor), rate=self.rate * factor)

    def thickened(self) -> Self:
        return replace(self, shape=max(self.shape, 0.5))

    def update(self, evidence: Evidence) -> Law:
        if not self.rate + evidence.exposure > 0:
            raise ImproperError("time on test, its own or in a `time` record of a series above it")
        conjugate = Gamma(self.shape + evidence.events, self.rate + evidence.exposure)
        rest = replace(evidence, events=0.0, exposure=0.0)
        return ScalarPrior.update(conjugate, rest) if rest else conjugate

    def anchored(self, log_time: float) -> tuple[Prior, Callable[[Array], Array]]:
        broad = Broad(-log_time)
        return broad, lambda x: self.shape * x - broad.log_density(x)

    def draw(self, rng: Generator, size: int, *parents: Array) -> Array:
        return log_gamma_draws(rng, self.shape, size) - math.log(self.rate)

    def transport(self) -> Transport:
        return _table_of(self)

    def log_density(self, x: Array, *parents: Array) -> Array:
        return gamma_log_density(x, self.shape, self.rate)

    def below(self, value: float) -> float:
        return float(special.gammainc(self.shape, self.rate * value))

    def quantile(self, probability: float) -> float:
        return float(special.gammaincinv(self.shape, probability)) / self.rate

    def mission_moments(self, scale: float) -> tuple[float, float, float]:
        z = scale / self.rate
        return _from_log_moments(-self.shape * math.log1p(z), self.shape * math.log1p(z * (z / (1 + 2 * z))))

    def moments(self, power: int) -> tuple[float, float]:
        if power == 1:
            return self.shape / self.rate, self.shape / self.rate / self.rate
        mean = self.rate / (self.shape - 1) if self.shape > 1 else math.inf
        return mean, mean * mean / (self.shape - 2) if self.shape > 2 else math.inf


def _over_square(function: Callable[[Array], Array], width: float, height: float) -> float:
    """The integral of function(s + t) over 0 < s < width and 0 < t < height, by Gauss-Legendre."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    values = function((nodes[:, None] + 1) * width / 2 + (nodes + 1) * height / 2)
    return float(weights @ values @ weights) * width * height / 4


def _from_log_moments(log_mean: float, log_spread: float) -> tuple[float, float, float]:
    """`log_spread` is ln(E[R²] / E[R]²)."""
    variance = math.exp(2 * log_mean + log_spread) * -math.expm1(-log_spread)
    return math.exp(log_mean), -math.expm1(log_mean), variance


@dataclass(frozen=True)
class Lognormal(ScalarPrior, Law):
    mu: float
    sigma: float

    @classmethod
    def between(cls, low: float, high: float) -> Self:
        """With 95% of its probability from `low` to `high`."""
        return cls(0.5 * (math.log(low) + math.log(high)), math.log(high / low) / (2 * special.ndtri(0.975)))

    @property
    def central_range(self) -> tuple[float, float]:
        low, high = hazard.from_log(self.mu + self.sigma * special.ndtri([0.025, 0.975]))
        return float(low), float(high)

    @property
    def error_factor(self) -> float:
        return math.exp(min(self.sigma * special.ndtri(0.95), hazard.LOG_LIMIT))

    def describe(self) -> str:
        return f"Lognormal(median {math.exp(self.mu):.4g}, error factor {self.error_factor:.3g})"

    @property
    def centre(self) -> float:
        return self.mu

    def _weighted(self, factor: float) -> Self:
        return replace(self, sigma=self.sigma / math.sqrt(factor))

    def update(self, evidence: Evidence) -> Law:
        return super().update(evidence) if evidence else self

    def transport(self) -> Transport:
        return Linear(self.mu, self.sigma)

    def log_density(self, x: Array, *parents: Array) -> Array:
        return -0.5 * np.square((x - self.mu) / self.sigma) - (math.log(self.sigma) + LOG_ROOT_TWO_PI)


@dataclass(frozen=True)
class LognormalFailureProbability(ScalarPrior):
    """A lognormal on 1 − R, cut off at 1."""

    uncut: Lognormal

    def describe(self) -> str:
        return f"1 - R ~ {self.uncut.describe()}"

    @property
    def centre(self) -> float:
        return min(self.uncut.mu, 0.0)

    def _weighted(self, factor: float) -> Self:
        return replace(self, uncut=self.uncut.weighted(factor))

    def log_density(self, x: Array, *parents: Array) -> Array:
        h = hazard.from_log(x)
        ratio = hazard.log_failure_ratio(h)
        kept = float(special.log_ndtr(-self.uncut.mu / self.uncut.sigma))
        return self.uncut.log_density(x + ratio) - ratio - h - kept


@dataclass(frozen=True)
class Fixed(ScalarPrior, ClosedForm):
    """A known number. For a pass/fail prior that is a hazard: see `of_reliability`."""

    value: float
    is_probability: bool = False

    @classmethod
    def of_reliability(cls, probability: float) -> Self:
        return cls(hazard.of_reliability(probability), is_probability=True)

    @classmethod
    def of_failure_probability(cls, probability: float) -> Self:
        return cls(hazard.of_failure_probability(probability), is_probability=True)

    def describe(self) -> str:
        if not self.is_probability:
            return f"fixed at {self.value:.6g}"
        if 0 < self.value < 1e-4:
            return f"fixed at 1 - {-math.expm1(-self.value):.6g}"
        return f"fixed at {math.exp(-self.value):.8g}"

    @property
    def known(self) -> Array:
        return np.array([self.value])

    @property
    def centre(self) -> float:
        return min(math.log(self.value), hazard.LOG_LIMIT) if self.value else -hazard.LOG_LIMIT

    def update(self, evidence: Evidence) -> Law:
        return self

    def transport(self) -> Transport:
        return Point(self.centre)

    def log_density(self, x: Array, *parents: Array) -> Array:
        return np.where(x == self.centre, ATOM, -np.inf)

    def tail_index(self) -> float:
        return math.inf if self.value else 0.0

    def below(self, value: float) -> float:
        return float(self.value < value)

    def quantile(self, probability: float) -> float:
        return self.value

    def mission_moments(self, scale: float) -> tuple[float, float, float]:
        return _from_log_moments(-scale * self.value, 0.0)

    def moments(self, power: int) -> tuple[float, float]:
        return (self.value**power, 0.0) if self.value or power == 1 else (math.inf, math.inf)


@dataclass(frozen=True)
class Flat(ScalarPrior):
    """Flat in x, and so improper."""

    def describe(self) -> str:
        return "flat in its logarithm"

    @property
    def centre(self) -> float:
        return 0.0

    def log_density(self, x: Array, *parents: Array) -> Array:
        # Past the limit e^x is clipped, and the likelihood's last value would stretch on for ever.
        return np.where(np.abs(x) < hazard.LOG_LIMIT, 0.0, -np.inf)


@dataclass(frozen=True)
class Broad(ScalarPrior):
    """Falls as e^(−|x|/2) on both sides: as slowly as Jeffreys's prior on a rate, so that it hides no tail."""

    middle: float

    def describe(self) -> str:
        return "broad"

    @property
    def centre(self) -> float:
        return self.middle

    def log_density(self, x: Array, *parents: Array) -> Array:
        return np.asarray(-0.5 * np.hypot(1, x - self.middle))


@dataclass(frozen=True)
class UniformSystem(HazardPrior):
    """Stands for a gamma that depends on how many units of the study have this prior."""

    def describe(self) -> str:
        return "uniform_system"

    def among(self, units: int, mission_scale: float) -> Gamma:
        """`mission_scale` is the component's demands, or its operating time, in one mission."""
        return Gamma(1 / units, mission_scale, form="uniform_system")

    def update(self, evidence: Evidence) -> Law:
        raise TypeError("uniform_system has no distribution until `among` gives it one")


UNIFORM = Beta(1.0, 1.0, form="uniform")
JEFFREYS_PROBABILITY = Beta(0.5, 0.5, form="jeffreys")
JEFFREYS_RATE = Gamma(0.5, 0.0, form="jeffreys")
UNIFORM_SYSTEM = UniformSystem(form="uniform_system")
