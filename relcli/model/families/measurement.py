"""A normal reading held against limits, with a mean that may drift in a line with age.

The parameters are (mean at age 0, sd, drift). Their posterior is the normal-inverse-χ² of linear regression.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from scipy import special

from relcli.model import hazard
from relcli.model.families.base import Family, Parameter, Use
from relcli.model.graph import Array, Node, apply
from relcli.model.priors.base import Evidence, ImproperError, Law, Prior
from relcli.model.priors.scalar import Gamma
from relcli.model.priors.transport import Mapped, Transport
from relcli.model.records import Readings

# A scatter this small beside the readings is rounding error.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Limits:
    lower: float = -math.inf
    upper: float = math.inf

    def hazard(self, mean: Array, sd: Array) -> Array:
        """−ln P(a normal value lies within the limits)."""
        low, high = (self.lower - mean) / sd, (self.upper - mean) / sd
        fails = special.ndtr(low) + special.ndtr(-high)
        # Mirrored so that the difference is of two small numbers, never of two near 1.
        near, far = np.where(low > 0, -low, high), np.where(low > 0, -high, low)
        return hazard.from_odds(special.ndtr(near) - special.ndtr(far), fails)


def row(parameters: Node, index: int) -> Node:
    return apply(lambda values: values[index], parameters)


@dataclass(frozen=True)
class Regression(Law):
    """Weighted sums of the readings, about their mean time. Coordinates: (mean at age 0, ln sd[, drift])."""

    weight: float
    mean: float
    squares: float  # of the residuals
    freedom: float
    mean_time: float = 0.0
    time_squares: float = 0.0  # 0 without drift
    drift: float = 0.0

    def transport(self) -> Transport:
        return _RegressionTransport(self)


class _RegressionTransport(Transport):
    def __init__(self, law: Regression) -> None:
        self._law, self._precision = law, Gamma(law.freedom / 2, 1.0).transport()
        self.cuts = (None,) * (3 if law.time_squares else 2)

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        law = self._law
        log_precision, excess = self._precision(-z[:1])
        log_sd = 0.5 * (math.log(law.squares / 2) - log_precision)
        sd = hazard.from_log(log_sd)
        mean = law.mean + sd * z[1] / math.sqrt(law.weight)
        if not law.time_squares:
            return Mapped(np.stack([mean, log_sd]), excess)
        drift = law.drift + sd * z[2] / math.sqrt(law.time_squares)
        return Mapped(np.stack([mean - drift * law.mean_time, log_sd, drift]), excess)


@dataclass(frozen=True)
class MeasurementPrior(Prior):
    """Normal-inverse-χ², worth `weight` readings for both the mean and the sd. Weight 0 is the vague 1/σ²."""

    mean: float = 0.0
    sd: float = 0.0
    weight: float = 0.0
    drifts: bool = False
    readings: tuple[tuple[Readings, float], ...] = field(default=(), compare=False)

    def describe(self) -> str:
        return "vague" if self.form else f"mean {self.mean:.5g}, sd {self.sd:.4g}, weight {self.weight:.4g}"

    def _weighted(self, factor: float) -> Self:
        return replace(self, weight=self.weight * factor)

    def natural(self, x: Array) -> Array:
        return np.stack([x[0], hazard.from_log(x[1]), x[2] if self.drifts else np.zeros_like(x[0])])

    def split(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        return Evidence(), evidence

    @property
    def freedom(self) -> float:
        counted = sum(weight * len(record.readings) for record, weight in self.readings)
        return counted + self.weight if self.weight else counted - 1 - self.drifts

    def update(self, evidence: Evidence) -> Regression:
        needed = 2 + self.drifts
        if self.freedom <= 0:
            have = self.freedom + needed - 1
            raise ImproperError(f"at least {needed} readings (it has {have:g}, counted by their relevance)")
        # The prior's mean enters as one more weighted reading.
        values = np.concatenate([[self.mean], *(record.readings for record, _ in self.readings)])
        weights = np.concatenate([[self.weight], *(np.full(len(r.readings), w) for r, w in self.readings)])
        mean = float(np.average(values, weights=weights))
        residuals = values - mean
        mean_time = time_squares = drift = 0.0
        if self.drifts:
            times = np.concatenate([[0.0], *(r.times for r, _ in self.readings if r.times is not None)])
            if np.ptp(times[1:]) == 0:
                raise ImproperError("readings at 2 or more different times, to show a drift")
            mean_time = float(np.average(times, weights=weights))
            time_squares = float(weights @ np.square(times - mean_time))
            drift = float(weights @ ((times - mean_time) * residuals)) / time_squares
            residuals -= drift * (times - mean_time)
        squares = float(weights @ np.square(residuals)) + self.weight * self.sd**2
        if not self.weight and squares <= ROUNDING**2 * float(weights @ np.square(values)):
            raise ImproperError(f"at least {needed} readings with some scatter, and these have none")
        return Regression(float(weights.sum()), mean, squares, self.freedom, mean_time, time_squares, drift)


@dataclass(frozen=True)
class Measurement(Family):
    name: ClassVar[str] = "measurement"
    takes_fixes: ClassVar[bool] = False

    limits: Limits
    drifts: bool = False

    @property
    def timed(self) -> bool:
        return self.drifts

    def vague_prior(self) -> Prior:
        return MeasurementPrior(form="vague")

    def with_readings(self, prior: Prior, readings: Sequence[tuple[Readings, float]]) -> Prior:
        assert isinstance(prior, MeasurementPrior)
        return replace(prior, drifts=self.drifts, readings=tuple(readings))

    def hazard(self, parameters: Node, use: Use) -> Node:
        def at_end(values: Array, time: Array) -> Array:
            return self.limits.hazard(values[0] + values[2] * (use.age + time), values[1])

        node = apply(at_end, parameters, use.time)
        return apply(hazard.thinned, node, use.factor) if use.factor else node

    def parameters(self, parameters: Node, prior: Prior, factor: Node | None) -> dict[str, Parameter]:
        assert isinstance(prior, MeasurementPrior)
        moments = (prior.freedom > 1) + (prior.freedom > 2)
        names = ("mean", "sd", "drift") if self.drifts else ("mean", "sd")
        return {name: Parameter(row(parameters, index), moments) for index, name in enumerate(names)}
