"""Warnings about how a study is put together."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from relcli.analysis.results import BlockResult, Caution, RequirementResult
from relcli.engine.summaries import Summary
from relcli.model.diagram import SYSTEM, AtLeast, Copies
from relcli.model.priors.population import Member
from relcli.model.priors.scalar import JEFFREYS_PROBABILITY, UNIFORM
from relcli.model.quantities import Quantities
from relcli.model.records import Opinion
from relcli.model.structure.formula import Event
from relcli.model.structure.gates import Repeated
from relcli.model.study import Study


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:6]) + (", ..." if len(names) > 6 else "")


def induced_prior(quantities: Quantities, system_prior: Summary | None) -> Iterator[Caution]:
    study = quantities.study
    if system_prior and (system_prior.median or 0) >= 0.1:
        return
    names, uses, pending = [], 0.0, [(quantities.logic.works(SYSTEM), 1)]
    while pending:
        formula, copies = pending.pop()
        for part in formula.series_members():
            match part.operator:
                case Event(name, side) if side != "common" and study.design(name)[1].prior in (
                    UNIFORM,
                    JEFFREYS_PROBABILITY,
                ):
                    names.append(name)
                    uses += copies * study.components[name].demands
                case Repeated(count, need) if count == need:
                    pending.append((part.members[0], copies * count))
    # Where another prior is improper, these alone cap the median. That of n uniforms is near e^(1/3 − n).
    median = system_prior.median or 0 if system_prior else math.exp(1 / 3 - uses)
    if uses > 1 and median < 0.1:
        listed = _listed(names)
        yield Caution(
            "induced_prior",
            f"The `uniform` or `jeffreys` priors in series ({listed}) together claim that the system is bad: its prior "
            f"median is {'' if system_prior else 'at most '}{median:.1g}. To claim nothing about the system, "
            "give them `uniform_system`.",
        )


def passes_on_prior(results: Sequence[RequirementResult]) -> Iterator[Caution]:
    for result in results:
        before = result.prior_probability
        if result.verdict == "pass" and before and before.value >= result.requirement.confidence:
            yield Caution(
                "passes_on_prior",
                f"The requirement '{result.requirement.name}' would pass with no test at all, on the priors alone. "
                "Be ready to defend their sources, and run `relcli compare --prior-sensitivity`.",
            )


def rough_means(blocks: Mapping[str, BlockResult]) -> Iterator[Caution]:
    """A mean with an infinite variance is always rough, and the tables say so where it stands."""

    def is_rough(block: BlockResult) -> bool:
        curve = (point.reliability for point in block.curve)
        summaries = (block.posterior, block.prior, block.mtbf, block.failure_rate, *curve, *block.parameters.values())
        return any(summary and summary.is_rough and summary.sd is not None for summary in summaries)

    if names := [name for name, block in blocks.items() if is_rough(block)]:
        listed = _listed(names)
        yield Caution(
            "rough_mean",
            f"Some means of {listed} are not to be trusted: they lie in a tail that the draws could not cover, and "
            "may be far out. Tables mark them with ~, and their `mcse` is null. Use the medians and intervals, which "
            "like the verdicts do not depend on that tail.",
        )


def unused_components(study: Study) -> Iterator[Caution]:
    used = {member for block in study.diagram.blocks for member in study.diagram.members(block)}
    used |= {component.same_as for component in study.components.values() if component.same_as}
    for component in study.components.values():
        if component.name not in used and not isinstance(component.prior, Member):
            message = (
                f"'{component.name}' is in no block of the diagram, so it does not affect the system. Add it, "
                "or remove it."
            )
            yield Caution("unused_component", message)
    for name in study.diagram.blocks:
        if name != SYSTEM and name not in used:
            yield Caution(
                "unused_subsystem",
                f"The subsystem '{name}' is not part of the system. Add it to the diagram, or remove it.",
            )


def repeated_units(study: Study) -> Iterator[Caution]:
    pending = list(study.diagram.blocks.values())
    while pending:
        block = pending.pop(0)
        members = block.members if isinstance(block, AtLeast) else (block.member,) if isinstance(block, Copies) else ()
        pending += [member for member in members if not isinstance(member, str)]
        for name, count in Counter(member for member in members if isinstance(member, str)).items():
            if count > 1:
                yield Caution(
                    "repeated_unit",
                    f"'{name}' is listed {count} times in one block, and that is one physical unit. "
                    "For several units of a type, use `copies` or `same_as`.",
                )


def doubtful_files(study: Study) -> Iterator[Caution]:
    for file in study.record_files:
        yield from (Caution("record_file", f"In {file.path.rpartition('/')[2]}, {doubt}") for doubt in file.doubts)


def about_the_study(study: Study) -> list[Caution]:
    """The warnings that need no inference."""
    return list(dict.fromkeys([*doubtful_files(study), *repeated_units(study), *unused_components(study)]))


def projections(study: Study) -> Iterator[Caution]:
    changed = dict.fromkeys(name for phase in study.phases for name in phase.changes)
    tested_in: dict[str, int] = {}
    for record in study.records if changed else ():
        if study.weight(record) and not isinstance(record, Opinion) and getattr(record, "trials", 1):
            absent = record.seen.forced.keys()
            for name in study.components.keys() & (study.diagram.reached(record.of, absent) - absent):
                kind = study.components[name].type
                tested_in[kind] = max(tested_in.get(kind, -1), record.phase)
    for name in changed:
        phase, change = study.changes(name)[-1]
        if tested_in.get(name, -1) < phase:
            what = "new design of" if change.prior else "fix to"
            yield Caution(
                "projection",
                f"No record has tested the {what} '{name}' since {study.phases[phase].name}, so the result is a "
                "projection and not a demonstration. Test it before relying on it.",
            )
