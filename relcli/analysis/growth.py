"""Reliability growth: the assessment through each phase, beside the plan and the classical figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from relcli import progress
from relcli.analysis.assessment.assess import assess
from relcli.analysis.classical.crow_amsaa import CrowAmsaa, TooFewRecordsError, crow_amsaa, from_runs
from relcli.analysis.classical.figures import Classical, from_own_records
from relcli.analysis.classical.runs import Runs
from relcli.analysis.classical.segments import why_unlike_the_mission
from relcli.analysis.classical.tallies import Tally
from relcli.analysis.findings import Assessment
from relcli.engine.estimates import Estimate
from relcli.engine.mode import most_likely
from relcli.engine.summaries import reciprocal
from relcli.errors import InputError
from relcli.model.component import Component
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import METRICS, Mtbf, Reliability
from relcli.model.phases import Phase, Planned
from relcli.model.quantities import Quantities
from relcli.model.records import Record, TimeOnTest
from relcli.model.study import Study
from relcli.settings import Settings

_WHOLE = Phase(name="all")  # of a study that has none


@dataclass(frozen=True, kw_only=True)
class Stage:
    """The study as it stood at some point."""

    name: str
    assessment: Assessment | None = None
    problem: str = ""  # why there is no assessment: an improper prior may get its data only later
    mode: Estimate | None = None
    bound: Estimate | None = None  # the failure probability at the one-sided lower bound on R
    mtbf_bound: Estimate | None = None

    def with_assessment(self, assessment: Assessment) -> Self:
        system, rate, level = assessment.system, assessment.system_rate, assessment.study.credible_level
        return replace(
            self,
            assessment=assessment,
            mode=most_likely(system),
            bound=system.quantile(level, lambda h: -math.expm1(-h)),
            mtbf_bound=rate.quantile(level, reciprocal) if rate else None,
        )

    def with_problem(self, error: InputError) -> Self:
        return replace(self, problem=" ".join(problem.cause for problem in error.problems))


@dataclass(frozen=True, kw_only=True)
class PhaseResult(Stage):
    phase: Phase
    is_projected: bool
    tests: Tally  # of the system, in this phase
    other_records: int
    classical: Classical  # from this phase's system tests alone
    on_track: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class Period(Stage):
    end: date


@dataclass(frozen=True)
class Growth:
    study: Study
    phases: Sequence[PhaseResult]
    fit: CrowAmsaa | None
    fit_note: str
    clock: str  # the block whose time the fit is in
    periods: Sequence[Period] | None = None

    @cached_property
    def fit_bound(self) -> float | None:
        return self.fit.bound(self.study.credible_level) if self.fit else None

    @property
    def metrics(self) -> list[str]:
        """What it is followed in: those of reliability and MTBF that the system's requirements and the plan are on."""
        asked = {requirement.metric for requirement in self.study.requirements if requirement.of == SYSTEM}
        asked |= {phase.planned.metric for phase in self.study.phases if phase.planned}
        if not asked and self.phases[-1].mtbf_bound:
            asked = {requirement.metric for requirement in self.study.requirements}
        return [name for name in (Reliability.name, Mtbf.name) if name in asked] or [Reliability.name]


def _system_names(study: Study) -> set[str]:
    """With a component that is the whole system, and so is tested in just the same way."""
    unit = study.components.get(same := study.diagram.resolve(SYSTEM))
    return {SYSTEM} if unit and (unit.usage.duty, unit.usage.demands) != (1, 1) else {SYSTEM, same}


def system_records(study: Study) -> list[Record]:
    names = _system_names(study)
    return [record for record in study.records if record.of in names]


def sole_trend(study: Study) -> Component | None:
    """The component, if the system is one that follows a trend."""
    unit = study.components.get(study.diagram.resolve(SYSTEM))
    return unit if unit and unit.family.is_repaired else None


def growth(study: Study, settings: Settings, assessment: Assessment | None = None) -> Growth:
    """`assessment` is that of the whole study, if there is one already."""
    phases = progress.each(
        "Assessing the phases", lambda index: _phase(study, index, settings, assessment), range(study.last_phase + 1)
    )
    unit = sole_trend(study)
    records = _of_its_design(study, unit) if unit else system_records(study)
    whole = [record for record in records if not record.seen.forced]
    # A change of conditions would pass for growth, or hide it.
    like = [record for record in whole if study.is_as_asked(SYSTEM, record)]
    like = [record for record in like if not (record.legs and why_unlike_the_mission(study, record))]
    others = "other segments, or " if study.segments else ""
    left_out = {
        "tested only part of the system": len(records) - len(whole),
        f"ran {others}under other conditions than the mission's": len(whole) - len(like),
    }
    notes = [f"It leaves out {count} of the records, which {why}." for why, count in left_out.items() if count]
    try:
        fit, note = _on_its_clock(study, unit, like) if unit else _end_to_end(study, like)
    except TooFewRecordsError as error:
        notes = notes[-1:] if len(like) < len(whole) else []
        return Growth(study, phases, None, " ".join([f"There is no Crow-AMSAA fit: {error}.", *notes]), SYSTEM)
    return Growth(study, phases, fit, " ".join([*notes, note]).strip(), unit.name if unit else SYSTEM)


def _of_its_design(study: Study, unit: Component) -> list[Record]:
    """Of any unit of its type, on its own."""
    alone = {name for name in study.block_names if study.diagram.resolve(name) in study.components}
    names, since = {name for name in alone if study.members(name)[0].type == unit.type}, study.design(unit.name)[0]
    return [record for record in study.records if record.of in names and record.phase >= since]


def _on_its_clock(study: Study, unit: Component, records: Sequence[Record]) -> tuple[CrowAmsaa, str]:
    if (runs := Runs.of_type(study, unit.type, records)) is None:
        raise TooFewRecordsError("it needs time on test")
    fit = from_runs(runs)
    if fit.timed_failures and not runs.cover_all_ages_alike:
        return fit, (
            "Crow's bound assumes that all units ran from new to one age. These did not, so it claims too much: "
            "use the posterior's."
        )
    return fit, ""


def _end_to_end(study: Study, records: Sequence[Record]) -> tuple[CrowAmsaa, str]:
    units = {record.meter.unit for record in records if isinstance(record, TimeOnTest) and record.meter}
    fit = crow_amsaa(records)
    if study.repaired(SYSTEM) and not _follow_each_other(study, records):
        return fit, "It lays the records end to end from age 0, whatever their ages were, so go by the posterior."
    if fit.kind == "continuous" and len(units) > 1:
        return fit, "It lays the units' records end to end. To follow each by its own age, use a `power_law` model."
    return fit, ""


def _follow_each_other(study: Study, records: Sequence[Record]) -> bool:
    """Whether they are one test of a unit from new."""
    first, running = np.array([study.run_of(record, study.repaired(SYSTEM)[0]) for record in records]).T
    return bool(np.allclose(first + running, np.cumsum(running)))


def _phase(whole: Study, index: int, settings: Settings, known: Assessment | None) -> PhaseResult:
    # An earlier phase is seen from its own end, or `half_life` would have faded its records away.
    is_last = index == whole.last_phase
    study = whole if is_last else replace(whole.through(index), as_of=None)
    names = _system_names(study)
    own = [record for record in study.records if record.of in names and record.phase == index]
    given = [view for view in study.opinions if view.imagined.phase == index]
    opinions = [view for view in given if view.of in names]
    others = sum(record.phase == index for record in (*study.records, *study.multiplicities)) - len(own)
    phase = study.phases[index] if study.phases else _WHOLE
    result = PhaseResult(
        name=phase.name,
        phase=phase,
        is_projected=study.is_projected,
        tests=Tally.of([*own, *opinions]),
        other_records=others + len(given) - len(opinions),
        classical=from_own_records(Quantities(study), SYSTEM, own),
    )
    try:
        assessment = known if known and is_last else assess(study, settings)
    except InputError as error:
        if is_last:
            raise
        return result.with_problem(error)
    return replace(result.with_assessment(assessment), on_track=_on_track(assessment, phase.planned))


def _on_track(assessment: Assessment, planned: Planned | None) -> Estimate | None:
    if planned is None:
        return None
    marginal = assessment.system_rate if planned.metric == Mtbf.name else assessment.system
    return marginal.below(METRICS[planned.metric].to_node(planned.value)) if marginal else None
