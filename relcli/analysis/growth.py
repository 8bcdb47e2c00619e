"""Reliability growth: the assessment through each phase, beside the plan and the classical figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from relcli import progress
from relcli.analysis.assessment.assess import assess
from relcli.analysis.classical.crow_amsaa import CrowAmsaa, TooFewRecordsError, crow_amsaa
from relcli.analysis.classical.figures import Classical, from_own_records
from relcli.analysis.classical.segments import why_unlike_the_mission
from relcli.analysis.classical.tallies import Tally
from relcli.analysis.findings import Assessment
from relcli.engine.estimates import Estimate
from relcli.engine.mode import most_likely
from relcli.errors import InputError
from relcli.model import hazard
from relcli.model.diagram import SYSTEM
from relcli.model.quantities import Quantities
from relcli.model.records import Record
from relcli.model.study import Phase, Study
from relcli.settings import Settings


@dataclass(frozen=True)
class PhaseResult:
    phase: Phase
    tests: Tally  # of the system, in this phase
    other_records: int
    classical: Classical  # from this phase's system tests alone
    assessment: Assessment | None = None
    problem: str = ""  # why there is no assessment: an improper prior may get its data only later
    mode: Estimate | None = None
    bound: Estimate | None = None  # the failure probability at the one-sided lower bound on R
    on_track: Estimate | None = None


@dataclass(frozen=True)
class Growth:
    study: Study
    phases: Sequence[PhaseResult]
    fit: CrowAmsaa | None
    fit_note: str


def _system_names(study: Study) -> set[str]:
    """With a component that is the whole system, and so is tested in just the same way."""
    unit = study.components.get(same := study.diagram.resolve(SYSTEM))
    return {SYSTEM} if unit and (unit.usage.duty, unit.usage.demands) != (1, 1) else {SYSTEM, same}


def system_records(study: Study) -> list[Record]:
    names = _system_names(study)
    return [record for record in study.records if record.of in names]


def growth(study: Study, settings: Settings) -> Growth:
    if not study.phases:
        raise InputError.at(
            study.where,
            "`growth` needs phases, and the study has none.",
            "Add `phases: [{name: DT1, planned: 0.7}, {name: OT, planned: 0.8}]`, and give each record its `phase`.",
        )
    phases = progress.each(
        "Assessing the phases", lambda index: _phase(study, index, settings), range(len(study.phases))
    )
    records = system_records(study)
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
        return Growth(study, phases, crow_amsaa(like), " ".join(notes))
    except TooFewRecordsError as error:
        notes = notes[-1:] if len(like) < len(whole) else []
        return Growth(study, phases, None, " ".join([f"There is no Crow-AMSAA fit: {error}.", *notes]))


def _phase(whole: Study, index: int, settings: Settings) -> PhaseResult:
    # An earlier phase is seen from its own end, or `half_life` would have faded its records away.
    study = whole if index == whole.last_phase else replace(whole.through(index), as_of=None)
    own = [record for record in system_records(study) if record.phase == index]
    given = [view for view in study.opinions if view.imagined.phase == index]
    opinions = [view for view in given if view.of in _system_names(study)]
    others = sum(record.phase == index for record in study.records) - len(own) + len(given) - len(opinions)
    classical = from_own_records(Quantities(study), SYSTEM, own)
    result = PhaseResult(study.phases[index], Tally.of([*own, *opinions]), others, classical)
    try:
        assessment = assess(study, settings)
    except InputError as error:
        if index == whole.last_phase:
            raise
        return replace(result, problem=" ".join(problem.cause for problem in error.problems))
    system, planned = assessment.system, result.phase.planned
    return replace(
        result,
        assessment=assessment,
        mode=most_likely(system),
        bound=system.quantile(study.credible_level, lambda h: -math.expm1(-h)),
        on_track=system.below(hazard.of_reliability(planned)) if planned else None,
    )
