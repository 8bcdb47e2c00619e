"""Warnings about how a study is put together."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from relcli.analysis.diagnostics.acceptance import answered
from relcli.analysis.results import BlockResult, Caution, RequirementResult
from relcli.engine.summaries import Summary
from relcli.model.diagram import SYSTEM, AtLeast, Copies
from relcli.model.priors.base import ClosedForm, Evidence, Prior
from relcli.model.priors.mixture import Mixture
from relcli.model.priors.population import Member
from relcli.model.priors.scalar import JEFFREYS_PROBABILITY, UNIFORM, Beta
from relcli.model.quantities import Quantities
from relcli.model.records import Opinion
from relcli.model.structure.formula import Event
from relcli.model.structure.gates import Repeated
from relcli.model.study import Study


def quoted(names: Sequence[str]) -> str:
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
        listed = quoted(names)
        yield Caution(
            "induced_prior",
            f"The `uniform` or `jeffreys` priors in series ({listed}) together claim that the system is bad: its prior "
            f"median is {'' if system_prior else 'at most '}{median:.1g}. To claim nothing about the system, "
            "give them `uniform_system`.",
            (SYSTEM,),
        )


def passes_on_prior(results: Sequence[RequirementResult]) -> Iterator[Caution]:
    for result in results:
        before = result.prior_probability
        if result.verdict == "pass" and before and before.value >= result.requirement.confidence:
            yield Caution(
                "passes_on_prior",
                f"The requirement '{result.requirement.name}' would pass with no test at all, on the priors alone. "
                "Be ready to defend their sources, and run `relcli compare --prior-sensitivity`.",
                (result.requirement.of,),
                result.requirement.name,
            )


def rough_means(blocks: Mapping[str, BlockResult]) -> Iterator[Caution]:
    """A mean with an infinite variance is always rough, and the tables say so where it stands."""

    def is_rough(block: BlockResult) -> bool:
        curve = (point.reliability for point in block.curve)
        summaries = (block.posterior, block.prior, block.mtbf, block.failure_rate, *curve, *block.parameters.values())
        return any(summary and summary.is_rough and summary.sd is not None for summary in summaries)

    if names := [name for name, block in blocks.items() if is_rough(block)]:
        listed = quoted(names)
        yield Caution(
            "rough_mean",
            f"Some means of {listed} are not to be trusted: they lie in a tail that the draws could not cover, and "
            "may be far out. Tables mark them with ~, and their `mcse` is null. Use the medians and intervals, which "
            "like the verdicts do not depend on that tail.",
            tuple(names),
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
            yield Caution("unused_component", message, (component.name,))
    for name in study.diagram.blocks:
        if name != SYSTEM and name not in used:
            yield Caution(
                "unused_subsystem",
                f"The subsystem '{name}' is not part of the system. Add it to the diagram, or remove it.",
                (name,),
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
                    (name,),
                )


def doubtful_files(study: Study) -> Iterator[Caution]:
    yield from (Caution("record_file", f"The path {doubt}") for doubt in study.path_doubts)
    for file in study.record_files:
        name = file.path.rpartition("/")[2]
        yield from (Caution("record_file", f"In {name}, {doubt}", file.of) for doubt in file.doubts)


def unused_ages(study: Study) -> Iterator[Caution]:
    """In records written in the study. A record file has its own warning."""
    for block in dict.fromkeys(record.of for record in study.records if record.age and not record.log):
        if not any(member.family.ages for member in study.members(block)):
            yield Caution(
                "unused_age",
                f"The `age` in records of '{block}' had no effect: nothing in it has a model that ages, so old and new "
                "units count alike. Change the model, or remove it.",
                (block,),
            )


def _mean(share: Prior) -> float:
    law = share.update(Evidence())
    if isinstance(law, ClosedForm):
        return law.mission_moments(1.0)[0]
    return float(np.exp(-np.exp(law.draw(np.random.default_rng(0), 100_000))).mean())


def suspect_shares(study: Study) -> Iterator[Caution]:
    """Forms that were made for a reliability put a beta factor the wrong way round."""
    for unit in study.types:
        if (prior := unit.common_cause) is None:
            continue
        mean, parts = _mean(prior), prior.parts if isinstance(prior, Mixture) else (prior,)
        is_test = any(isinstance(part, Beta) and part.is_earlier_test for part in parts)
        if is_test or mean > 0.5 + 1e-12:
            why = "{trials, failures} counts the trials that did not fail" if is_test else "few are above 0.2"
            yield Caution(
                "suspect_share",
                f"The beta factor of '{unit.name}' has a prior mean of {mean:.3g}: {why}. State it on the share of "
                "failures that are common. For 3 in 100, write {mean: 0.03, weight: 100}.",
                (unit.name,),
            )


def about_the_study(study: Study) -> tuple[Caution, ...]:
    """The warnings that need no inference."""
    checks = (doubtful_files, unused_ages, suspect_shares, repeated_units, unused_components)
    return answered(study, dict.fromkeys(caution for check in checks for caution in check(study)))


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
                (name,),
            )
