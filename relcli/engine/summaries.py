"""Summaries of a quantity, in closed form or from draws with their Monte Carlo error."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relcli.engine.draws import Draws, deviation, effective_size, smaller_side, standard_error
from relcli.engine.factors import Factors
from relcli.model.graph import Array, Constant, Node
from relcli.model.hazard import failure_probability
from relcli.model.priors.base import ClosedForm
from relcli.model.priors.scalar import Fixed


@dataclass(frozen=True)
class Summary:
    """A figure that does not exist, such as an infinite mean, is None."""

    mean: float | None
    sd: float | None
    median: float | None
    lower: float | None
    upper: float | None
    mcse: float | None  # of the mean; 0 where it is exact
    median_mcse: float | None = 0.0
    lower_mcse: float | None = 0.0
    upper_mcse: float | None = 0.0


@dataclass(frozen=True)
class Estimate:
    value: float
    mcse: float = 0.0
    replicates: Array | None = field(default=None, compare=False, repr=False)  # the value in each, if sampled

    def minus(self, other: "Estimate") -> "Estimate":
        """Runs with one seed share random numbers replicate by replicate, so the error is that of the pairs."""
        if self.replicates is None or other.replicates is None:
            return Estimate(self.value - other.value, math.hypot(self.mcse, other.mcse))
        return Estimate(self.value - other.value, standard_error((self.replicates - other.replicates)[:, None], True))

    @property
    def is_noise(self) -> bool:
        """Whether a difference could be Monte Carlo error, or rounding."""
        return abs(self.value) <= 3.5 * self.mcse or not self.value


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def reciprocal(value: float) -> float:
    return 1 / value if value else math.inf


class Marginal(ABC):
    """The distribution of one quantity: a cumulative hazard, a failure rate or a parameter."""

    exact: bool

    @property
    def effective(self) -> float:
        return math.inf

    @abstractmethod
    def quantiles(self, probabilities: Sequence[float]) -> list[tuple[float, float, float]]:
        """Each quantile, between the values one Monte Carlo error below and above it."""

    @abstractmethod
    def below(self, value: float) -> Estimate:
        """P(quantity < value)."""

    @abstractmethod
    def _mission_moments(self) -> tuple[float, float, float, float]:
        """The means of R and of 1 − R, their sd, and the error of the means."""

    @abstractmethod
    def _moments(self, power: int) -> tuple[float, float, float]:
        """The mean, sd and error of the mean, of the quantity (1) or its reciprocal (−1)."""

    def mean(self) -> Estimate:
        mean, _, error = self._moments(1)
        return Estimate(mean, error)

    def mean_failure_probability(self) -> Estimate:
        _, fails, _, error = self._mission_moments()
        return Estimate(fails, error)

    def quantile(self, probability: float, transform: Callable[[float], float]) -> Estimate:
        return _transformed(self.quantiles([probability])[0], transform)

    def reliability(self, level: float) -> tuple[Summary, Summary]:
        """Of R = e^(−quantity), and of 1 − R."""
        works, fails, sd, error = self._mission_moments()
        points = self._points(level)
        return (
            _summary(works, sd, error, [_transformed(point, lambda h: math.exp(-h)) for point in points[::-1]]),
            _summary(fails, sd, error, [_transformed(point, lambda h: -math.expm1(-h)) for point in points]),
        )

    def summary(self, level: float, moments: int = 2, power: int = 1) -> Summary:
        """`moments` says how many of the mean and the variance exist. Draws cannot show that."""
        mean, sd, error = self._moments(power) if moments or self.exact else (math.inf,) * 3
        if not self.exact and moments < 2:
            sd = error = math.inf
        points = [_transformed(point, float if power == 1 else reciprocal) for point in self._points(level)[::power]]
        return _summary(mean, sd, error, points)

    def _points(self, level: float) -> list[tuple[float, float, float]]:
        return self.quantiles([(1 - level) / 2, 0.5, (1 + level) / 2])


def _transformed(point: tuple[float, float, float], transform: Callable[[float], float]) -> Estimate:
    low, value, high = map(transform, point)
    return Estimate(value, 0.0 if low == high else abs(high - low) / 2)


def _summary(mean: float, sd: float, error: float, points: list[Estimate]) -> Summary:
    lower, median, upper = points
    figures = (mean, sd, median.value, lower.value, upper.value, error, median.mcse, lower.mcse, upper.mcse)
    return Summary(*map(finite, figures))


class Exact(Marginal):
    exact = True

    def __init__(self, law: ClosedForm, factor: float) -> None:
        self.law, self.factor = law, factor

    @staticmethod
    def of(factors: Factors, node: Node) -> "Exact | None":
        if isinstance(node, Constant):
            return Exact(Fixed(node.value.item()), 1.0)
        found = factors.closed_form(node)
        return found and Exact(*found)

    def quantiles(self, probabilities: Sequence[float]) -> list[tuple[float, float, float]]:
        values = (self.factor * self.law.quantile(probability) for probability in probabilities)
        return [(value, value, value) for value in values]

    def below(self, value: float) -> Estimate:
        return Estimate(self.law.below(value / self.factor))

    def _mission_moments(self) -> tuple[float, float, float, float]:
        works, fails, variance = self.law.mission_moments(self.factor)
        return works, fails, math.sqrt(variance), 0.0

    def _moments(self, power: int) -> tuple[float, float, float]:
        mean, variance = self.law.moments(power)
        return mean * self.factor**power, math.sqrt(variance) * self.factor**power, 0.0


class Sampled(Marginal):
    exact = False

    def __init__(self, draws: Draws, node: Node) -> None:
        self.values: Array = draws.values[node]
        self.chained = draws.is_chained(node)

    @property
    def effective(self) -> float:
        return effective_size(smaller_side(self.values)[0], self.chained) if self.chained else self.values.size

    def quantiles(self, probabilities: Sequence[float]) -> list[tuple[float, float, float]]:
        wanted = np.array(probabilities)[:, None]
        ranks = wanted + np.sqrt(wanted * (1 - wanted) / self._rank_effective) * np.array([-1, 0, 1])
        index = np.clip(ranks * self.values.size, 0, self.values.size - 1).astype(np.intp)
        return [
            (low, value, high) for low, value, high in np.partition(self.values, index.ravel(), None)[index].tolist()
        ]

    @cached_property
    def _rank_effective(self) -> float:
        if not self.chained:
            return self.values.size
        return effective_size((self.values > np.median(self.values[:, :32])).astype(float), True)

    def below(self, value: float) -> Estimate:
        inside = (self.values < value).astype(float)
        # When no draw, or every draw, is inside, the probability is still known only to about one draw.
        error = max(standard_error(inside, self.chained), 1 / self._rank_effective)
        return Estimate(float(inside.mean()), error, inside.mean(axis=1))

    def mean_failure_probability(self) -> Estimate:
        fails = failure_probability(self.values)
        return Estimate(float(fails.mean()), standard_error(fails, self.chained), fails.mean(axis=1))

    def _mission_moments(self) -> tuple[float, float, float, float]:
        values, is_failure = smaller_side(self.values)
        mean = float(values.mean())
        works, fails = (1 - mean, mean) if is_failure else (mean, 1 - mean)
        return works, fails, deviation(values), standard_error(values, self.chained)

    def _moments(self, power: int) -> tuple[float, float, float]:
        with np.errstate(all="ignore"):
            values = self.values if power == 1 else 1 / self.values
            return float(values.mean()), deviation(values), standard_error(values, self.chained)
