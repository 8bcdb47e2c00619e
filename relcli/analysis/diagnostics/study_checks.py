"""Warnings about how a study is put together."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from relcli.analysis.diagnostics.acceptance import answered
from relcli.analysis.diagnostics.suspect_ages import suspect_ages
from relcli.analysis.diagnostics.suspect_repairs import suspect_repairs
from relcli.analysis.findings import BlockResult, RequirementResult, StudyWarning
from relcli.engine.summaries import Summary
from relcli.model.coverage import is_evidence
from relcli.model.diagram import SYSTEM, members_of
from relcli.model.mission import Conditions, Mission
from relcli.model.priors.conjugate import JEFFREYS_PROBABILITY, UNIFORM
from relcli.model.priors.shares import is_from_a_test, mean_share
from relcli.model.quantities import Quantities, logic_of
from relcli.model.records import Record
from relcli.model.structure.formula import FAILS, WORKS, Event
from relcli.model.structure.gates import KOutOfN
from relcli.model.study import Study
from relcli.study.reading.guessed_keys import AGEING

_LOW_MEDIAN = 0.1  # of a system's prior reliability, which nobody who chose vague priors meant to claim
_STORED = "Time in storage goes under the record's `segments`."


def quoted(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:6]) + (", ..." if len(names) > 6 else "")


def induced_prior(quantities: Quantities, system_prior: Summary | None) -> Iterator[StudyWarning]:
    study = quantities.study
    if system_prior and (system_prior.median or 0) >= _LOW_MEDIAN:
        return
    names, uses, pending = [], 0.0, [(quantities.logic.works(SYSTEM), 1)]
    while pending:
        formula, copies = pending.pop()
        for part in formula.series_members():
            operator = part.operator
            if isinstance(operator, KOutOfN) and operator.is_series:
                pending.append((part.members[0], copies * operator.count))
            elif isinstance(operator, Event) and not operator.is_shared:
                unit = study.components[operator.name]
                if study.design(unit.name)[1].prior in (UNIFORM, JEFFREYS_PROBABILITY):
                    names.append(unit.name)
                    uses += copies * study.exposure(unit).demands
    # Where another prior is improper, these alone cap the median. That of n uniforms is near e^(1/3 − n).
    median = system_prior.median or 0 if system_prior else math.exp(1 / 3 - uses)
    if uses > 1 and median < _LOW_MEDIAN:
        listed = quoted(names)
        yield StudyWarning(
            "induced_prior",
            f"The `uniform` or `jeffreys` priors in series ({listed}) together claim that the system is bad: its prior "
            f"median is {'' if system_prior else 'at most '}{median:.1g}. To claim nothing about the system, "
            "give them `uniform_system`.",
            (SYSTEM,),
        )


def passes_on_prior(results: Sequence[RequirementResult]) -> Iterator[StudyWarning]:
    for result in results:
        before = result.prior_probability
        if result.verdict == "pass" and before and before.value >= result.requirement.confidence:
            yield StudyWarning(
                "passes_on_prior",
                f"The requirement '{result.requirement.name}' would pass with no test at all, on the priors alone. "
                "Be ready to defend their sources, and run `relcli compare --prior-sensitivity`.",
                (result.requirement.of,),
                result.requirement.name,
            )


def rough_means(blocks: Mapping[str, BlockResult]) -> Iterator[StudyWarning]:
    """A mean with an infinite variance is always rough, and the tables say so where it stands."""

    def is_rough(block: BlockResult) -> bool:
        curve = (point.reliability for point in block.curve)
        parameters = block.component.parameters.values() if block.component else ()
        summaries = (block.posterior, block.prior, block.mtbf, block.failure_rate, *curve, *parameters)
        return any(summary and summary.is_rough and summary.sd is not None for summary in summaries)

    if names := [name for name, block in blocks.items() if is_rough(block)]:
        listed = quoted(names)
        yield StudyWarning(
            "rough_mean",
            f"Some means of {listed} are not to be trusted: they lie in a tail that the draws could not cover, and "
            "may be far out. Tables mark them with ~, and their `mcse` is null. Use the medians and intervals, which "
            "like the verdicts do not depend on that tail.",
            tuple(names),
        )


def unused_components(study: Study) -> Iterator[StudyWarning]:
    used = {member for block in study.diagram.blocks for member in study.diagram.members(block)}
    used |= {component.same_as for component in study.components.values() if component.same_as}
    for component in study.components.values():
        if component.name not in used and not component.prior.population_name:
            message = (
                f"'{component.name}' is in no block of the diagram, so it does not affect the system. Add it, "
                "or remove it."
            )
            yield StudyWarning("unused_component", message, (component.name,))
    for name in study.diagram.blocks:
        if name != SYSTEM and name not in used:
            yield StudyWarning(
                "unused_subsystem",
                f"The subsystem '{name}' is not part of the system. Add it to the diagram, or remove it.",
                (name,),
            )


def repeated_units(study: Study) -> Iterator[StudyWarning]:
    pending = list(study.diagram.blocks.values())
    while pending:
        block = pending.pop(0)
        members = members_of(block)
        pending += [member for member in members if not isinstance(member, str)]
        for name, count in Counter(member for member in members if isinstance(member, str)).items():
            if count > 1:
                yield StudyWarning(
                    "repeated_unit",
                    f"'{name}' is listed {count} times in one block, and that is one physical unit. "
                    "For several units of a type, use `copies` or `same_as`.",
                    (name,),
                )


def doubtful_files(study: Study) -> Iterator[StudyWarning]:
    yield from (StudyWarning("suspect_dates", doubt, (block,)) for block, doubt in study.date_doubts)
    yield from (StudyWarning("record_file", f"The path {doubt}") for doubt in study.path_doubts)
    for file in study.record_files:
        name = file.path.rpartition("/")[2]
        yield from (StudyWarning("record_file", f"In {name}, {doubt}", file.of) for doubt in file.doubts)


def unused_ages(study: Study) -> Iterator[StudyWarning]:
    """In records written in the study. A record file has its own warning."""
    records = [*study.records, *(opinion.imagined for opinion in study.opinions)]
    for block in dict.fromkeys(record.of for record in records if record.age and not record.log):
        if not study.ages(block):
            yield StudyWarning(
                "unused_age",
                f"The `age` in records of '{block}' had no effect: nothing in it has a model that ages, so old and new "
                f"units count alike. Change the model, or remove it. {_STORED if study.segments else AGEING}",
                (block,),
            )


def suspect_shares(study: Study) -> Iterator[StudyWarning]:
    """Forms that were made for a reliability put a share of failures the wrong way round."""
    for unit in study.types:
        for doubt in unit.common_cause.doubts(unit.name) if unit.common_cause else ():
            yield StudyWarning("suspect_share", doubt, (unit.name,))
        if unit.defective and is_from_a_test(unit.defective):
            yield StudyWarning(
                "suspect_share",
                f"The defective share of '{unit.name}' has a prior mean of {mean_share(unit.defective):.3g}: "
                "{trials, failures} counts the trials that did not fail. State it on the share of units that are "
                "defective. For 3 in 100, write {mean: 0.03, weight: 100}.",
                (unit.name,),
            )


def about_the_study(study: Study) -> tuple[StudyWarning, ...]:
    """The warnings that need no inference."""
    checks = (
        doubtful_files,
        unused_ages,
        suspect_ages,
        suspect_shares,
        repeated_units,
        unused_components,
        suspect_repairs,
    )
    return answered(study, dict.fromkeys(warning for check in checks for warning in check(study)))


def projections(study: Study) -> list[StudyWarning]:
    return [*_tests_to_come(study), *_untested_changes(study)]


def _tests_to_come(study: Study) -> Iterator[StudyWarning]:
    for phase in study.phases:
        if tests := phase.test_and_fix:
            amount = f"{tests.amount:,.9g} {study.time_unit if tests.is_timed else 'missions'}"
            values = study.effects.describe(study.values_for(SYSTEM, Mission(conditions=Conditions(under=phase.under))))
            own = ", or a segment's own" if any(leg.under for leg in study.mission.legs) else ""
            under = f" ({'; '.join(values)}{own})" if values else ""
            yield StudyWarning(
                "projection",
                f"{phase.name} is still to come, so the result is a projection and not a demonstration. It assumes "
                f"that its {amount}{under} are run, and that whatever fails "
                "in them is fixed as well as `effectiveness` says.",
                (SYSTEM,),
            )


def _tested_by(study: Study, record: Record) -> set[str]:
    """Types. A member that counts as working hides those in parallel with it, and the spares behind it."""
    seen = record.seen
    kinds = {unit.type for unit in study.taking_part(record)}
    if not seen.forced:
        return kinds
    forced = dict.fromkeys(seen.without, WORKS) | dict.fromkeys(seen.disabled, FAILS)
    is_mission = record.of in (SYSTEM, *study.segments) and bool(study.segments)
    watched = (*(study.segments if is_mission else [record.of]), *seen.passed, *seen.failed)
    logic = logic_of(study)
    formulas = (logic.works(name, forced, SYSTEM if is_mission else record.of) for name in watched)
    return kinds & {study.components[event.name].type for formula in formulas for event in formula.events()}


def _untested_changes(study: Study) -> Iterator[StudyWarning]:
    changed = dict.fromkeys(name for phase in study.phases for name in phase.changes)
    tested_in: dict[str, int] = {}
    for record in study.records if changed else ():
        for kind in _tested_by(study, record) if is_evidence(study, record) else ():
            tested_in[kind] = max(tested_in.get(kind, -1), record.phase)
    for name in changed:
        phase, change = study.changes(name)[-1]
        if tested_in.get(name, -1) < phase:
            what = "new design of" if change.prior else "fix to"
            yield StudyWarning(
                "projection",
                f"No record has tested the {what} '{name}' since {study.phases[phase].name}, so the result is a "
                "projection and not a demonstration. Test it before relying on it.",
                (name,),
            )
