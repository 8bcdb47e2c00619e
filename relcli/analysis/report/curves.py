"""The system's reliability along a condition, with the records that lie on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relcli.analysis.assessment.assess import Posteriors
from relcli.analysis.assessment.by_condition import by_value, value_in, values_in
from relcli.analysis.classical.figures import ClassicalFigure, from_own_records
from relcli.analysis.findings import Assessment
from relcli.analysis.growth import system_records
from relcli.analysis.over import Over, over
from relcli.analysis.report.bands import Band, band
from relcli.engine.tails.moments import Emphasis
from relcli.model.conditions import TEMPERATURE_SCALES
from relcli.model.coverage import Coverage
from relcli.model.diagram import SYSTEM
from relcli.model.laws import Arrhenius
from relcli.model.quantities import Quantities
from relcli.model.records import Record
from relcli.model.study import Study
from relcli.model.sweep import AGE, Sweep
from relcli.numerics.arrays import Array
from relcli.settings import Settings

_POINTS = 41
_BEYOND = 0.25  # of the span of the records and the questions, by which a curve goes on past it
_MOST_CURVES = 4


@dataclass(frozen=True)
class Curve:
    over: Over
    band: Band | None  # None for levels
    observed: Sequence[tuple[float, ClassicalFigure]]  # from the system's own like records at each value
    tested_at: Array  # the values at which anything in the system has a record


def usual_sweeps(study: Study) -> Iterator[Sweep]:
    """Of each numeric condition that affects the system: over its records and its questions, and some way on.

    And of the longest segment that only stores the units, for a shelf life.
    """
    if waits := [leg for leg in study.mission.legs if leg.segment.duties and not study.diagram.members(leg.name)]:
        longest = max(waits, key=lambda leg: leg.time)
        yield Sweep.between(longest.name, 0.0, 2 * longest.time, longest.time)
    coverage, missions = Coverage.of(study), (study.mission, *map(study.mission_for, study.requirements))
    names = [name for name in study.conditions_on(SYSTEM) if study.effects.conditions[name].is_numeric]
    names = [name for name in names if study.feels(name)]
    for name in names[:_MOST_CURVES]:
        asked = [value for mission in missions if isinstance(value := dict(mission.conditions.under)[name], float)]
        values = [*asked, *map(float, coverage.seen(study.components, name))]
        low, high = min(values), max(values)
        margin = _BEYOND * (high - low)
        # Past the questions; and past the records of what starts at 0, like an age, but not of an accelerated test.
        low, high = min(low, min(asked) - margin), max(high + (0 if low else margin), max(asked) + margin)
        if margin:
            yield Sweep.rounded(name, max(low, _least(study, name, min(values))), high)


def _least(study: Study, name: str, lowest: float) -> float:
    """A curve stays where its condition means something."""
    laws = [effect.law for effect in study.effects.of_condition(name)]
    if scales := [law.scale for law in laws if isinstance(law, Arrhenius)]:
        floor = (lowest - TEMPERATURE_SCALES[scales[0]][0]) / 2
        return max(floor, lowest / 2) if study.effects.is_logarithmic(name) else floor
    return lowest / 2 if study.effects.is_logarithmic(name) else 0.0 if lowest >= 0 else -np.inf


def curve(posteriors: Posteriors, assessment: Assessment, settings: Settings, sweep: Sweep) -> Curve:
    study, swept = assessment.study, over(posteriors, assessment, settings, sweep)
    if not swept.condition.is_numeric or len(sweep.values) < 2:
        return Curve(swept, None, (), np.empty(0))
    ends = [float(value) for value in sweep.values]
    values = np.linspace(min(ends), max(ends), _POINTS)
    missions = [sweep.asked_at(study, float(value)).mission for value in values]
    drawn = band(posteriors.after, SYSTEM, values, missions, Emphasis.INCIDENTAL)
    if sweep.name == AGE or sweep.name not in study.conditions_on(SYSTEM):
        return Curve(swept, drawn, (), np.empty(0))
    tested_at = Coverage.of(study).seen((member.type for member in study.members(SYSTEM)), sweep.name)
    return Curve(swept, drawn, list(_observed(study, sweep)), np.array(tested_at, dtype=float))


def _observed(study: Study, sweep: Sweep) -> Iterator[tuple[float, ClassicalFigure]]:
    """The records in a bin are taken as if all were at its middle."""
    own = [record for record in system_records(study) if len(values_in(study, record, sweep.name)) == 1]
    for _, records in by_value(study, sweep.condition(study), own):
        middle = float(np.median([float(value_in(study, record, sweep.name)) for record in records]))
        moved = [_at(record, sweep.name, middle) for record in records]
        if figure := from_own_records(Quantities(sweep.asked_at(study, middle)), SYSTEM, moved).reliability:
            yield middle, figure


def _at(record: Record, name: str, value: float) -> Record:
    return replace(record, conditions=record.conditions.with_values([(name, value)]))
