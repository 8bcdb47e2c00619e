"""Warnings that the data contradict a component's model, or do not reach as far as the question."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy import special

from relcli.analysis.diagnostics.goodness_of_fit import IF_FOUND_AT_CHECKS, Spells
from relcli.analysis.fits import Fit, fit_lifetimes, life_log_likelihood, own_records
from relcli.analysis.results import Caution
from relcli.model.families.constant import Exponential
from relcli.model.families.degradation import Degradation, paths
from relcli.model.families.life import GammaLife, LifeFamily, LifePrior, LognormalLife, Weibull
from relcli.model.families.measurement import Measurement
from relcli.model.records import Lifetimes, Readings, Record, TimeOnTest, Trials
from relcli.model.study import Component, Study

_PLAINLY = 0.005  # a p-value
_MUCH_BETTER = 6.0  # in log-likelihood
_FAR_BEYOND = 2.0  # times the longest age observed


def model_cautions(study: Study, fits: Mapping[str, Fit], times: Sequence[float]) -> list[Caution]:
    """`times` are the further mission times that were asked about."""
    found = [(r.of, message) for r in study.records if isinstance(r, TimeOnTest) and (message := _trend(r))]
    if any(isinstance(record, Lifetimes | Readings) for record in study.records):
        for unit in study.types:
            if records := own_records(study, unit):
                found += [(unit.name, message) for message in _misfits(unit, records, fits.get(unit.name))]
    return [*(Caution("model_misfit", message, (name,)) for name, message in found), *_extrapolations(study, times)]


def _trend(record: TimeOnTest) -> str | None:
    """Laplace's test: at a constant rate, the failure times are uniform over the test."""
    count = len(record.failure_times)
    score = (sum(record.failure_times) / record.time - count / 2) / math.sqrt(count / 12) if count > 2 else 0.0
    if 2 * special.ndtr(-abs(score)) >= _PLAINLY:
        return None
    finding, remedy = (
        ("late", "Use a `weibull` model, with lifetimes")
        if score > 0
        else ("early", "Split the test into phases at its fixes")
    )
    return (
        f"The failures of '{record.of}' (line {record.where.line}) come too {finding} in the test for a constant rate: "
        f"{'wear-out' if score > 0 else 'growth or infant mortality'} is likely (Laplace's z = {score:.1f}). {remedy}."
    )


def _misfits(component: Component, records: Sequence[Record], fit: Fit | None) -> Iterator[str]:
    family, name = component.family, component.name
    readings = [record for record in records if isinstance(record, Readings)]
    if isinstance(family, Exponential) and (shape := _weibull_shape(records)):
        finding = "wear-out" if shape > 1 else "a falling failure rate"
        is_rounded = Spells.of([record for record in records if isinstance(record, Lifetimes)], True).is_rounded
        yield (
            f"The lifetimes of '{name}' show {finding} (Weibull shape {shape:.2g}), "
            f"which an exponential cannot have. Use a `weibull` model.{IF_FOUND_AT_CHECKS if is_rounded else ''}"
        )
    elif isinstance(family, LifeFamily) and fit and sum(r.failures for r in records if isinstance(r, Lifetimes)) >= 10:
        rivals = [
            rival
            for other in (Weibull(), LognormalLife(), GammaLife())
            if other != family and (rival := fit_lifetimes(other, records))
        ]
        best = max(rivals, key=lambda rival: rival.log_likelihood, default=fit)
        if (gain := best.log_likelihood - fit.log_likelihood) > _MUCH_BETTER and isinstance(best.prior, LifePrior):
            yield (
                f"A `{best.prior.family.name}` model fits the lifetimes of '{name}' far better (log-likelihood "
                f"higher by {gain:.1f}). Consider it."
            )
    elif isinstance(family, Measurement) and (outlier := _outlier(readings, family.drifts)) is not None:
        yield (
            f"The reading {outlier:g} of '{name}' lies too far out for a normal distribution. Check it, "
            "or transform the readings."
        )
    elif isinstance(family, Degradation) and _paths_bend(readings, family.start):
        yield (
            f"The paths of '{name}' are not straight lines from a common start. Check `start`, "
            "or transform the readings."
        )


def _weibull_shape(records: Sequence[Record]) -> float | None:
    """The fitted shape, if a likelihood-ratio test plainly prefers it to 1."""
    lives = [record for record in records if isinstance(record, Lifetimes)]
    fit = fit_lifetimes(Weibull(), lives) if sum(record.failures for record in lives) >= 3 else None
    if fit is None:
        return None
    assert isinstance(fit.prior, LifePrior)
    log_likelihood, centre, best = life_log_likelihood(fit.prior, lives), float(fit.x[1, 0]), -math.inf
    for width in (20.0, 0.5, 0.01):
        lifetimes = centre + np.linspace(-width, width, 101)
        values = log_likelihood(np.stack([np.zeros(101), lifetimes]))
        centre, best = float(lifetimes[values.argmax()]), float(values.max())
    return math.exp(fit.x[0, 0]) if special.chdtrc(1, 2 * max(fit.log_likelihood - best, 0)) < _PLAINLY else None


def _outlier(records: Sequence[Readings], drifts: bool) -> float | None:
    """Grubbs's test, on the residuals."""
    values = np.concatenate([record.readings for record in records])
    residuals = values - values.mean()
    if drifts:
        times = np.concatenate([record.times for record in records if record.times is not None])
        times = times - times.mean()
        residuals -= times * (times @ residuals) / (times @ times or 1.0)
    count, worst = len(values), int(np.abs(residuals).argmax())
    share = residuals[worst] ** 2 * count / (count - 1) / (residuals @ residuals or 1.0) if count >= 6 else 0.0
    # A reading's share of the sum of squares is Beta(½, (n − 2)/2).
    return (
        float(values[worst])
        if share and count * special.betaincc(0.5, (count - 2 - drifts) / 2, min(share, 1)) < _PLAINLY / 5
        else None
    )


def _paths_bend(records: Sequence[Readings], start: float | None) -> bool:
    """A t test, across the units, of a quadratic term in each one's path."""
    bends = []
    for times, readings, _ in paths([(record, 1.0) for record in records]):
        if len(np.unique(times[times > 0] if start is not None else times)) >= 2 + (start is None):
            scaled = times / times.max()
            design = np.column_stack([scaled**2, scaled, *([np.ones_like(times)] if start is None else [])])
            bends.append(np.linalg.lstsq(design, readings - (start or 0.0))[0][0] / times.max() ** 2)
    spread = float(np.std(bends, ddof=1)) if len(bends) >= 3 else 0.0
    return bool(
        spread
        and 2 * special.stdtr(len(bends) - 1, -abs(np.mean(bends)) * math.sqrt(len(bends)) / spread) < _PLAINLY / 5
    )


def _longest(record: Record) -> float:
    match record:
        case Trials():
            return record.duration or 0.0
        case TimeOnTest():
            return record.time
        case Lifetimes():
            return max(
                float(rows[:, -2].max(initial=0)) for rows in (record.failed_at, record.survived, record.failed_between)
            )
        case Readings() if record.times is not None:
            return float(record.times.max())
    return 0.0


def _extrapolations(study: Study, times: Sequence[float]) -> Iterator[Caution]:
    seen: defaultdict[str, float] = defaultdict(float)
    for record in study.records:
        if length := _longest(record):
            for name in study.diagram.reached(record.of, record.seen.forced) - record.seen.forced.keys():
                if unit := study.components.get(name):
                    age = record.age + length * (1 if name == record.of else unit.duty)
                    # Without memory, all of an exponential's time on test is one stretch.
                    added = isinstance(unit.family, Exponential) and isinstance(record, TimeOnTest)
                    seen[unit.type] = seen[unit.type] + age if added else max(seen[unit.type], age)
    mission = max([study.mission_time or 0.0, *times, *(requirement.at or 0.0 for requirement in study.requirements)])
    for unit in study.components.values():
        reach = unit.duty * mission + (unit.age if unit.family.ages else 0)
        if unit.family.timed and unit.prior.known is None and reach > _FAR_BEYOND * seen[unit.type] > 0:
            yield Caution(
                "extrapolation",
                f"'{unit.name}' must run to {reach:g} {study.time_unit}, "
                f"but no record goes beyond {seen[unit.type]:g}. "
                f"Out there the result rests on the {unit.family.name} model alone: test for longer, "
                "or defend the model.",
                (unit.name,),
            )
