"""Components that are tested by readings: their unknowns, and the likelihood of those readings."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from relcli.exchange.jags.expressions import ONE, ZERO, Call, Expression, Number, call, column, equals, log, named
from relcli.exchange.jags.families import ByReadings
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.priors import Owner, beta, positive, power_of
from relcli.model.families.degradation import Path, paths
from relcli.model.families.measurement import MeasurementPrior
from relcli.model.families.proportion import ProportionPrior
from relcli.model.families.readings import Limits
from relcli.model.records import Readings

Weighted: TypeAlias = Sequence[tuple[Readings, float]]
Stated: TypeAlias = tuple[ByReadings, list[Rows]]

_ALL_BUT_ZERO = 1e-12  # a parameter of a stand-in, where the improper prior has 0


def measurement(owner: Owner, limits: Limits, prior: MeasurementPrior, drifts: bool, records: Weighted) -> Stated:
    is_log = prior.is_of_logarithms
    if is_log:
        limits = Limits(*(math.log(limit) if limit > 0 else -math.inf for limit in (limits.lower, limits.upper)))
    values = np.concatenate([np.empty(0), *(np.log(r.readings) if is_log else r.readings for r, _ in records)])
    if prior.weight:
        half = prior.weight / 2
        precision = _precision(owner.part("precision"), call("dgamma", half, half), prior.sd)
        stated = call("dnorm", 0, prior.weight * precision * prior.sd**2)
        shift = owner.part("mean rescaled").unknown(stated, (-0.25, 0.25))
        mean = owner.part("mean").equal_to(prior.mean + prior.sd * shift)
    else:
        precision = _vague_precision(owner.part("precision"), values.std())
        mean = _flat(owner.part("mean"), values.mean(), values.std())
    sd = owner.part("sd").equal_to(precision**-0.5)
    drift, middle = ZERO, 0.0
    if drifts:
        # A line through the middle of the ages has the same flat prior, and mixes far better.
        ages = np.concatenate([record.ages for record, _ in records if record.ages is not None])
        drift, middle = _flat(owner.part("drift"), 0.0, values.std() / ages.std()), float(ages.mean())
    every = []
    for record, weight in records:
        rows = Rows(f"readings of {record.of}", record.where, weight, len(record.readings))
        age = ZERO if record.ages is None else column("age", record.ages)
        distribution = call("dlnorm" if is_log else "dnorm", mean + drift * (age - middle), precision)
        rows.drawn("reading", record.readings, distribution)
        every.append(rows)
    return ByReadings(lambda age: _normal_within(limits, mean + drift * (age - middle), sd)), every


def proportion(owner: Owner, limits: Limits, prior: ProportionPrior, records: Weighted) -> Stated:
    ranges = prior.ranges
    if "a" in ranges:
        a, b = (positive(owner.part(key), ranges[key]) for key in "ab")
    else:
        size, mean = positive(owner.part("a plus b"), ranges["weight"]), beta(owner.part("mean"), 1, 1)
        a, b = owner.part("a").equal_to(size * mean), owner.part("b").equal_to(size * (1 - mean))
    every = []
    for record, weight in records:
        every.append(Rows(f"readings of {record.of}", record.where, weight, len(record.readings)))
        every[-1].drawn("reading", record.readings, call("dbeta", a, b))
    below_upper = call("pbeta", limits.upper, a, b) if limits.upper < 1 else ONE
    below_lower = call("pbeta", limits.lower, a, b) if limits.lower > 0 else ZERO
    return ByReadings(lambda _: below_upper - below_lower), every


def degradation(owner: Owner, limits: Limits, stated_start: float | None, records: Weighted) -> Stated:
    units = list(paths(records))
    times, values = (np.concatenate(each) for each in zip(*((u.times, u.readings) for u in units), strict=True))
    steepness = float(values.std() / times.max())
    start: Expression = Number(stated_start or 0.0)
    if stated_start is None:
        start = _flat(owner.part("start"), values[times.argmin()], values.std())
    slope = _flat(owner.part("slope mean"), 0.0, steepness)
    slope_sd = power_of(owner.part("slope sd"), 1.0, steepness)
    precision = _vague_precision(owner.part("noise precision"), values.std())
    whole, where, every = [unit for unit in units if unit.weight == 1], records[0][0].where, []
    slopes = owner.part("slope").unknown(call("dnorm", slope, slope_sd**-2), (-steepness, steepness), size=len(whole))
    for number, unit in enumerate(whole, 1):
        every.append(Rows(f"readings of {owner.name}", where, size=len(unit.readings)))
        path = start + slopes.at(column("unit", number)) * column("age", unit.times)
        every[-1].drawn("reading", unit.readings, call("dnorm", path, precision))
    for unit in (unit for unit in units if unit.weight != 1):
        every.append(Rows(f"discounted paths of {owner.name}, their slopes integrated out", where, unit.weight))
        log_density = _log_density(unit, start, slope, slope_sd, precision)
        every[-1].density("path", log_density, column("readings", len(unit.readings)))

    def within_limits(age: Expression) -> Expression:
        return ONE if equals(age, 0) else _normal_within(limits, start + slope * age, slope_sd * age)

    return ByReadings(within_limits, is_a_path=True), every


def _log_density(
    unit: Path, start: Expression, slope: Expression, slope_sd: Expression, precision: Expression
) -> Expression:
    """Of a unit's readings, which are jointly normal. The sums are taken about their means, to keep their digits."""
    times, values = unit.times - unit.times.mean(), unit.readings - unit.readings.mean()
    count, mean_age = column("count", len(times)), column("mean age", unit.times.mean())
    tt, ty, yy = (column(*pair) for pair in (("tt", times @ times), ("ty", times @ values), ("yy", values @ values)))
    gap = named("mean residual", column("mean reading", unit.readings.mean()) - start - slope * mean_age)
    squares = named("squared residuals", yy - 2 * slope * ty + slope**2 * tt + count * gap**2)
    moment = named("residuals by age", ty - slope * tt + count * mean_age * gap)
    ratio = named("variance ratio", slope_sd**2 * precision)
    widening = named("widening", 1 + ratio * (tt + count * mean_age**2))
    return (count * log(precision) - log(widening) - precision * (squares - ratio * moment**2 / widening)) / 2


def _normal_within(limits: Limits, mean: Expression, sd: Expression) -> Expression:
    if math.isinf(limits.upper):
        return ONE if math.isinf(limits.lower) else call("phi", (mean - limits.lower) / sd)
    below_lower = ZERO if math.isinf(limits.lower) else call("phi", (limits.lower - mean) / sd)
    return call("phi", (limits.upper - mean) / sd) - below_lower


def _flat(owner: Owner, centre: float, spread: float) -> Expression:
    """It is drawn in units of the readings' spread, as are the precisions: JAGS's samplers start with steps of 1."""
    note = "A stand-in for the improper flat prior."
    rescaled = owner.part("rescaled").unknown(call("dnorm", 0, _ALL_BUT_ZERO), (-0.25, 0.25), note)
    return owner.equal_to(centre + spread * rescaled)


def _vague_precision(owner: Owner, spread: float) -> Expression:
    note = "A stand-in for the improper density 1/variance."
    return _precision(owner, call("dgamma", _ALL_BUT_ZERO, _ALL_BUT_ZERO), spread, note)


def _precision(owner: Owner, distribution: Call, sd: float, note: str = "") -> Expression:
    return owner.equal_to(owner.part("rescaled").unknown(distribution, (0.5, 1.0), note) / sd**2)
