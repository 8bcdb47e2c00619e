"""What every prior and law offers.

A *prior* is a belief about one unknown. Its `update` with the records that bear on that unknown alone gives a
*law*: a proper distribution that can be drawn from. Both work in unbounded coordinates x, and densities are
with respect to x. For a pass/fail or exponential component x = ln h, where h is the hazard of one demand
(−ln reliability) or of one unit of time (the failure rate).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np
from numpy.random import Generator

from relcli.model import hazard
from relcli.model.graph import Array
from relcli.model.priors.transport import Transport


def figure(value: float, digits: int = 5) -> str:
    """For a prior's description: 200000, not 2e+05."""
    return f"{float(f'{value:.{digits}g}'):.12g}"


class ImproperError(Exception):
    """An improper prior has too few data to become a law."""

    def __init__(self, need: str) -> None:
        super().__init__(need)
        self.need = need


class UnscalableError(Exception):
    """An informative prior has no weight that could be halved or doubled. The message says why."""


@dataclass
class Evidence:
    """The likelihood of one unknown: e^(−h·exposure) · h^events · Π (1 − e^(−c·h))^failures[c] · others."""

    exposure: float = 0.0
    events: float = 0.0
    failures: dict[float, float] = field(default_factory=dict)
    others: list[Callable[[Array], Array]] = field(default_factory=list)  # log-likelihoods of x
    # What `others` hold, which decides whether a flat prior gives a proper law.
    saw_failure: bool = False
    saw_survival: bool = False
    others_ceiling: float = 0.0  # which their sum cannot exceed

    def __bool__(self) -> bool:
        return bool(self.exposure or self.events or self.failures or self.others)

    def __add__(self, other: "Evidence") -> "Evidence":
        scales = self.failures | other.failures
        return Evidence(
            self.exposure + other.exposure,
            self.events + other.events,
            {scale: self.failures.get(scale, 0) + other.failures.get(scale, 0) for scale in scales},
            self.others + other.others,
            self.saw_failure or other.saw_failure,
            self.saw_survival or other.saw_survival,
            self.others_ceiling + other.others_ceiling,
        )

    @property
    def ceiling(self) -> float:
        """The log-likelihood cannot exceed this."""
        return math.inf if self.events else self.others_ceiling

    def log_likelihood(self, x: Array) -> Array:
        result: Array = np.zeros(x.shape[-1])
        if self.exposure:
            result -= self.exposure * hazard.from_log(x)
        if self.events:
            result += self.events * x
        for scale, count in self.failures.items():
            scaled = x + math.log(scale)
            result += count * (np.minimum(scaled, hazard.LOG_LIMIT) + hazard.log_failure_ratio(hazard.from_log(scaled)))
        for other in self.others:
            result += other(x)
        return result


class Law(ABC):
    """`parents` are the coordinates of the unknowns that this one depends on: a member's population."""

    @abstractmethod
    def transport(self) -> Transport:
        """The law as a function of normal scores."""

    def draw(self, rng: Generator, size: int, *parents: Array) -> Array:
        transport = self.transport()
        return transport(rng.standard_normal((len(transport.cuts), size)), *parents).x

    def log_density(self, x: Array, *parents: Array) -> Array:
        """Normalised. Only the law of one number need have it."""
        raise TypeError(f"{type(self).__name__} is no law of one number")

    def tail_index(self) -> float:
        """α such that the density of h behaves as h^(α−1) near 0. E[1/h^k] is finite only if α > k."""
        with np.errstate(all="ignore"):
            near, far = self.log_density(np.array([-200.0, -210.0]))
        return float(near - far) / 10 if np.isfinite(far) else math.inf

    @property
    def has_moments(self) -> bool:
        """Whether h has a finite mean and variance."""
        return True


class ClosedForm(Law):
    """A law of a hazard h whose summaries need no sampling."""

    @abstractmethod
    def below(self, value: float) -> float:
        """P(h < value)."""

    @abstractmethod
    def quantile(self, probability: float) -> float: ...

    @abstractmethod
    def mission_moments(self, scale: float) -> tuple[float, float, float]:
        """The mean of R = e^(−scale·h), the mean of 1 − R, and their variance."""

    def moments(self, power: int) -> tuple[float, float]:
        """The mean and variance of h (power 1) or 1/h (power −1), infinite where they diverge."""
        raise TypeError(f"{type(self).__name__} is no law of a failure rate")


@dataclass(frozen=True)
class Prior(ABC):
    form: str = field(default="", kw_only=True)  # the name of a reference prior, such as `jeffreys`
    note: str = field(default="", kw_only=True, compare=False)  # such as how well stated quantiles were met

    is_hazard: ClassVar[bool] = False

    @abstractmethod
    def describe(self) -> str:
        """The distribution that the stated form became."""

    @abstractmethod
    def update(self, evidence: Evidence) -> Law:
        """Raises ImproperError if the result would be improper."""

    @abstractmethod
    def natural(self, x: Array) -> Array:
        """The parameters that the coordinates stand for."""

    @property
    def known(self) -> Array | None:
        """The parameters, if nothing about them is uncertain."""
        return None

    def split(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        """The part of the evidence that `update` takes, and the part left to the sampler."""
        return evidence, Evidence()

    def anchored(self, log_time: float) -> "tuple[Prior, Callable[[Array], Array]]":
        """For an improper prior: a proper one spread broadly about a typical time, and their log ratio."""
        raise ImproperError("records of its own")

    def weighted(self, factor: float) -> Self:
        """The same belief, worth `factor` times as much. Reference priors and known values stay as they are.

        Raises UnscalableError for any other that has no weight to change.
        """
        return self if self.form or self.known is not None else self._weighted(factor)

    def _weighted(self, factor: float) -> Self:
        raise UnscalableError("relcli has no way to make such a prior weaker or stronger")

    def thickened(self) -> Self:
        """With at least half a failure, if it counts failures."""
        return self


@dataclass(frozen=True)
class HazardPrior(Prior):
    """A prior on one positive number h, with x = ln h."""

    is_hazard: ClassVar[bool] = True

    def natural(self, x: Array) -> Array:
        return hazard.positive(x)
