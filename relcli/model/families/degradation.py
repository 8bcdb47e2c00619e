"""Straight paths from a common start, with slopes that are normal across units, read with noise.

The parameters are (slope mean, slope sd, noise sd, start). A unit's readings reduce to its least-squares slope
b, which is normal with variance τ² + σ²/Σt², and its residuals. The slope mean and the start are normal given
(σ, τ), so those two are all that quadrature has to cover.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

import numpy as np

from relcli.model import hazard
from relcli.model.families.base import Family, Parameter, Use
from relcli.model.families.measurement import ROUNDING, Limits, row
from relcli.model.graph import Array, Node, apply, product
from relcli.model.priors.base import Evidence, ImproperError, Law, Prior
from relcli.model.priors.quadrature import TabulatedPair
from relcli.model.priors.transport import Mapped, Transport
from relcli.model.records import Readings


class Path(NamedTuple):
    times: Array
    readings: Array
    weight: float


def paths(readings: Sequence[tuple[Readings, float]]) -> Iterator[Path]:
    """One path a unit. Where a unit's records differ in weight, each weighs on what it adds to the heavier."""
    units: dict[object, list[tuple[Readings, float]]] = {}
    for record, weight in readings:
        units.setdefault(record if record.unit is None else (record.of, record.unit), []).append((record, weight))
    for records in units.values():
        levels = sorted({weight for _, weight in records})
        for lower, level in zip([0.0, *levels], levels, strict=False):
            kept = [record for record, weight in records if weight >= level]
            times = np.concatenate([record.times for record in kept if record.times is not None])
            yield Path(times, np.concatenate([record.readings for record in kept]), level - lower)


class _Schedule(NamedTuple):
    """The units that were read at the same times."""

    time_squares: float
    lever: float  # how far a unit's fitted slope falls when the start rises by 1
    units: float
    slope: float
    slope_squares: float


class PathSums:
    """Sufficient statistics, with readings measured from `origin`.

    For a start of origin + s the residual sum of squares is squares − 2·residual·s + stiffness·s².
    """

    def __init__(self, all_paths: Sequence[Path], origin: float) -> None:
        self.origin = origin
        self.squares = self.residual = self.stiffness = self.freedom = 0.0
        slopes: dict[tuple[float, float], list[tuple[float, float]]] = {}
        for times, readings, weight in all_paths:
            time_squares = float(times @ times)
            slope = lever = 0.0
            if time_squares:
                slope, lever = (
                    float(times @ (readings - origin)) / time_squares,
                    float(times.sum()) / time_squares,
                )
                slopes.setdefault((time_squares, lever), []).append((slope, weight))
            residuals = readings - origin - slope * times
            self.squares += weight * float(residuals @ residuals)
            self.residual += weight * float(residuals.sum())
            self.stiffness += weight * float(np.square(1 - lever * times).sum())
            self.freedom += weight * (len(times) - bool(time_squares))
        self.schedules = []
        for key, pairs in slopes.items():
            values, weights = np.array(pairs).T
            mean = float(np.average(values, weights=weights))
            self.schedules.append(_Schedule(*key, float(weights.sum()), mean, float(weights @ (values - mean) ** 2)))
        self.units = sum(schedule.units for schedule in self.schedules)


class PathLaw(Law, Transport):
    """Coordinates: (ln σ, ln τ, slope mean[, start])."""

    def __init__(self, sums: PathSums, learns_start: bool) -> None:
        self.sums = sums
        self._learns_start = learns_start
        noise = math.sqrt(sums.squares / sums.freedom)
        spread = noise / math.sqrt(sums.schedules[0].time_squares)
        self._spreads = TabulatedPair(self._log_marginal, (math.log(noise), math.log(spread))).transport()
        self.cuts = (*self._spreads.cuts, *[None] * (2 if learns_start else 1))

    def _conditional(self, spreads: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Given (σ, τ): the start's mean and precision, then the slope mean's, and its change with the start."""
        noise, spread = np.exp(2 * spreads)
        schedules = self.sums.schedules

        def weights() -> Iterator[tuple[_Schedule, Array]]:
            return ((s, s.units / (spread + noise / s.time_squares)) for s in schedules)

        precision, slope, lever = np.zeros((3, len(noise)))
        for schedule, weight in weights():
            precision += weight
            slope += weight * schedule.slope
            lever += weight * schedule.lever
        slope, lever = slope / precision, lever / precision
        if not self._learns_start:
            return np.zeros_like(noise), np.ones_like(noise), slope, precision, -lever
        stiffness, pull = self.sums.stiffness / noise, self.sums.residual / noise
        for schedule, weight in weights():
            stiffness += weight * np.square(schedule.lever - lever)
            pull += weight * (schedule.lever - lever) * (schedule.slope - slope)
        start = pull / stiffness
        return start, stiffness, slope - lever * start, precision, -lever

    def _log_joint(self, spreads: Array, slope: Array, start: Array) -> Array:
        sums = self.sums
        noise, spread = np.exp(2 * spreads)
        squares = sums.squares - 2 * sums.residual * start + sums.stiffness * start * start
        density: Array = spreads[1] - sums.freedom * spreads[0] - 0.5 * squares / noise
        for s in sums.schedules:
            variance = spread + noise / s.time_squares
            scatter = s.slope_squares + s.units * np.square(s.slope - s.lever * start - slope)
            density -= 0.5 * (s.units * np.log(variance) + scatter / variance)
        return density

    def _log_marginal(self, spreads: Array) -> Array:
        start, stiffness, slope, precision, _ = self._conditional(spreads)
        return np.asarray(self._log_joint(spreads, slope, start) - 0.5 * (np.log(precision) + np.log(stiffness)))

    def profile(self, spreads: Array) -> tuple[Array, Array]:
        """The greatest log-likelihood given (ln σ, ln τ), and the coordinates that reach it."""
        start, _, slope, _, _ = self._conditional(spreads)
        return self._log_joint(spreads, slope, start) - spreads[1], np.vstack(
            [spreads, slope, self.sums.origin + start]
        )

    def transport(self) -> Transport:
        return self

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        used = len(self._spreads.cuts)
        spreads, excess = self._spreads(z[:used])
        start, stiffness, slope, precision, change = self._conditional(spreads)
        slope = slope + z[used] / np.sqrt(precision)
        if not self._learns_start:
            return Mapped(np.vstack([spreads, slope]), excess)
        shift = z[used + 1] / np.sqrt(stiffness)
        return Mapped(np.vstack([spreads, slope + change * shift, self.sums.origin + start + shift]), excess)


@dataclass(frozen=True)
class DegradationPrior(Prior):
    """Flat on the slopes' mean and sd and on the start; 1/σ on the noise."""

    start: float | None = None
    paths: tuple[Path, ...] = field(default=(), compare=False)

    def describe(self) -> str:
        return "vague"

    def natural(self, x: Array) -> Array:
        start = x[3] if self.start is None else np.full(x.shape[1], self.start)
        return np.stack([x[2], hazard.from_log(x[1]), hazard.from_log(x[0]), start])

    def split(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        return Evidence(), evidence

    def update(self, evidence: Evidence) -> PathLaw:
        learns_start = self.start is None
        first = float(self.paths[0].readings[0]) if self.paths else 0.0
        sums = PathSums(self.paths, first if self.start is None else self.start)
        if sums.units <= 2:
            raise ImproperError(f"readings of at least 3 units (it has {sums.units:g}, counted by their relevance)")
        if sums.freedom <= learns_start:
            raise ImproperError(f"at least {1 + learns_start} more readings than units, to tell noise from slope")
        if learns_start:
            if sums.stiffness < 1e-9:
                raise ImproperError("a `start`, or a unit that was read at 2 different times")
            sums = PathSums(self.paths, first + sums.residual / sums.stiffness)
        if sums.squares <= ROUNDING**2 * sum(path.weight * float(path.readings @ path.readings) for path in self.paths):
            raise ImproperError("readings with some scatter about their lines, and these have none")
        return PathLaw(sums, learns_start)


@dataclass(frozen=True)
class Degradation(Family):
    name: ClassVar[str] = "degradation"
    takes_fixes: ClassVar[bool] = False
    has_lifetime: ClassVar[bool] = True

    limits: Limits
    start: float | None = None

    def vague_prior(self) -> Prior:
        return DegradationPrior(form="vague")

    def with_readings(self, prior: Prior, readings: Sequence[tuple[Readings, float]]) -> Prior:
        assert isinstance(prior, DegradationPrior)
        return replace(prior, start=self.start, paths=tuple(paths(readings)))

    def hazard(self, parameters: Node, use: Use) -> Node:
        def until(values: Array, time: Array | float) -> Array:
            slope, spread, _, start = values
            return self.limits.hazard(start + slope * time, spread * time)

        def over(values: Array, time: Array) -> Array:
            end = until(values, use.age + time)
            if not use.age:
                return end
            return np.where(np.isinf(end), np.inf, np.maximum(end - until(values, use.age), 0))

        node = apply(over, parameters, use.time)
        return product(node, use.factor) if use.factor else node

    def parameters(self, parameters: Node, prior: Prior, factor: Node | None) -> dict[str, Parameter]:
        assert isinstance(prior, DegradationPrior)
        sums = PathSums(prior.paths, 0.0)
        slopes = (sums.units > 3) + (sums.units > 4)
        freedom = sums.freedom + sums.units - 2 - (self.start is None)
        noise = (freedom > 1) + (freedom > 2)
        moments = {"slope": slopes, "slope_sd": slopes, "noise_sd": noise, "start": noise}
        if self.start is not None:
            del moments["start"]
        return {name: Parameter(row(parameters, index), moments[name]) for index, name in enumerate(moments)}
