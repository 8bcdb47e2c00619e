"""Studies side by side: what differs in their inputs, and what that does to the results."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from relcli import progress
from relcli.analysis.assessment.assess import assess
from relcli.analysis.classical.tallies import Tally
from relcli.analysis.findings import Assessment
from relcli.engine.estimates import Estimate
from relcli.model.component import Component
from relcli.model.diagram import describe_block
from relcli.model.metrics import metric_of
from relcli.model.mission import Conditions, Usage
from relcli.model.records import Opinion, Record
from relcli.model.repair import pooled_times
from relcli.model.study import Study
from relcli.model.units import events_counted
from relcli.settings import Settings


@dataclass(frozen=True)
class Comparison:
    assessments: Sequence[Assessment]
    inputs: Mapping[str, Sequence[str | None]]  # each input that differs, as each study has it
    # Each study's difference from the first: in a shared block's mean, and in a shared requirement's probability.
    blocks: Mapping[str, Sequence[Estimate]]
    requirements: Mapping[str, Sequence[Estimate]]
    availability: Mapping[str, Sequence[Estimate]]  # likewise, in the mean of each block that has one in all


def compare(studies: Sequence[Study], settings: Settings) -> Comparison:
    assessments = progress.each("Assessing the studies", lambda study: assess(study, settings), studies)
    inputs = [dict(_inputs(study)) for study in studies]
    rows = {key: [stated.get(key) for stated in inputs] for stated in inputs for key in stated}
    differing = {key: values for key, values in rows.items() if len(set(values)) > 1}
    for key in [key for key in differing if key.endswith(_DETAIL)]:
        # The digest is worth showing only where the totals hide the difference.
        if key.removesuffix(_DETAIL) in differing:
            del differing[key]
    failures = [{name: block.mean_failure_probability for name, block in a.blocks.items()} for a in assessments]
    probabilities = [{result.requirement.name: result.probability for result in a.requirements} for a in assessments]
    down = [dict(_unavailabilities(assessment)) for assessment in assessments]
    return Comparison(
        assessments,
        differing,
        {name: [failures[0][name].minus(other[name]) for other in failures] for name in _shared(failures)},
        {
            name: [other[name].minus(probabilities[0][name]) for other in probabilities]
            for name in _shared(probabilities)
        },
        {name: [down[0][name].minus(other[name]) for other in down] for name in _shared(down)},
    )


def _unavailabilities(assessment: Assessment) -> Iterable[tuple[str, Estimate]]:
    for name, block in assessment.blocks.items():
        if block.availability and block.availability.mean_unavailability:
            yield name, block.availability.mean_unavailability


def _shared(tables: Sequence[Mapping[str, Estimate]]) -> list[str]:
    return [name for name in tables[0] if all(name in table for table in tables)]


_DETAIL = ", in detail"
_NOT_EVIDENCE = ("where", "places", "note", "date", "log", "rows", "last_row", "is_out_of_order")


def _inputs(study: Study) -> Iterable[tuple[str, str]]:
    yield "time unit", study.time_unit
    yield "credible level", f"{study.credible_level:g}"
    if study.mission.time:
        yield "mission time", f"{study.mission.time:.10g}"
    if study.half_life:
        yield "half-life", f"{study.half_life:.10g} days"
    for name, component in study.components.items():
        yield from ((f"{key} of {name}", value) for key, value in _component(component))
    for name, block in study.diagram.blocks.items():
        yield f"diagram of {name}", describe_block(block)
    for leg in study.mission.legs:
        yield f"duration of {leg.name}", f"{leg.time:.10g}"
        for key, amounts in leg.segment.stated.items():
            yield f"{key} in {leg.name}", ", ".join(f"{block} {amount:.10g}" for block, amount in amounts.items())
        if leg.under:
            yield f"conditions of {leg.name}", ", ".join(study.effects.describe(Conditions(under=leg.under)))
    for name, population in study.populations.items():
        yield f"population {name}", population.describe()
    for name, condition in study.effects.conditions.items():
        if condition.reference is not None:
            yield f"reference of {name}", condition.label(condition.reference)
    for name, value in study.mission.conditions.under:
        yield f"{name} in the mission", ", ".join(study.effects.describe(Conditions(under=((name, value),))))
    for effect in study.effects:
        yield f"effect {effect.name}", study.effects.statement(effect)
    by_block: dict[str, list[Record | Opinion]] = {}
    for record in (*study.records, *study.opinions):
        by_block.setdefault(record.of, []).append(record)
    for name, records in by_block.items():
        yield f"records of {name}", "; ".join(Tally.of(records).phrases(study.time_unit))
        yield f"records of {name}{_DETAIL}", _digest(records)
    for name in dict.fromkeys(record.of for record in study.multiplicities):
        yield f"multiplicities of {name}", ", ".join(f"{count:.10g}" for count in events_counted(study, name))
    yield from _maintenance(study)
    for phase in study.phases:
        planned = f", planned {phase.planned.metric} {phase.planned.value:g}" if phase.planned else ""
        yield f"phase {phase.name}", f"carry-over {phase.carry_over:g}{planned}"
        if tests := phase.test_and_fix:
            amount = f"{tests.amount:.10g} {study.time_unit if tests.is_timed else 'trials'}"
            effectiveness = next(iter(tests.effectiveness.values())).describe()
            yield f"test and fix in {phase.name}", f"{amount}, effectiveness {effectiveness}"
        for name, change in phase.changes.items():
            prior = change.prior or change.effectiveness
            assert prior
            yield f"change to {name} in {phase.name}", f"{'new design' if change.prior else 'fix'}, {prior.describe()}"
    for r in study.requirements:
        at = f" at {r.at:.10g}" if r.at else ""
        claim = f"{r.metric} of {r.of} {metric_of(r).better} {r.threshold:.10g}{at}"
        under = study.effects.describe(Conditions(under=r.under))
        yield f"requirement {r.name}", ", ".join([claim, *under, f"confidence {r.confidence:g}"])


def _maintenance(study: Study) -> Iterable[tuple[str, str]]:
    maintenance = study.maintenance
    if maintenance.usage != 1:
        yield "usage", f"{maintenance.usage:.10g} {study.time_unit} in each of the calendar's {maintenance.time_unit}"
    for repair in maintenance.in_use:
        yield f"repair of {repair.of}", repair.describe()
        if records := maintenance.records_of(repair):
            times, weights = pooled_times(records, study.weight)
            yield f"repair times of {repair.of}", f"{len(times):,}, mean {times.mean():.4g}"
            yield (
                f"repair times of {repair.of}{_DETAIL}",
                _version(sorted(zip(times.tolist(), weights.round(9).tolist(), strict=True))),
            )


def _component(component: Component) -> Iterable[tuple[str, str]]:
    family = component.family
    yield "model", f"same as {component.same_as}" if component.same_as else family.title()
    for option in fields(family):
        if option.name != "has_defectives":
            yield option.name, str(getattr(family, option.name))
    if not component.same_as:
        yield "prior", component.prior.describe()
    if component.source:
        yield "source", component.source
    if component.common_cause:
        yield "common cause", component.common_cause.describe()
    if component.defective:
        yield "defective share", component.defective.describe()
    for key, value in component.usage.differences(Usage()).items():
        yield key, f"{value:.10g}"


def _digest(entries: Sequence[Record | Opinion]) -> str:
    """Of all that the records say, whatever their order or place."""
    texts = []
    for entry in entries:
        record = entry.imagined if isinstance(entry, Opinion) else entry
        values = (getattr(record, part.name) for part in fields(record) if part.name not in _NOT_EVIDENCE)
        listed = [value.tolist() if isinstance(value, np.ndarray) else value for value in values]
        texts.append(repr([type(entry).__name__, *listed]))
    return _version(sorted(texts))


def _version(value: object) -> str:
    return f"version {hashlib.sha256(repr(value).encode()).hexdigest()[:6]}"
