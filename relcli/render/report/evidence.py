"""The report's account of what went in: the sources of the priors, the records, and the files."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

from relcli.analysis.classical.tallies import Tally
from relcli.analysis.findings import Assessment
from relcli.model.diagram import SYSTEM
from relcli.model.families.catalogue import every_family
from relcli.model.mission import Usage
from relcli.model.records import Lifetimes, Multiplicities, Opinion, Record, RepairTimes, SideRecord, TimeOnTest, Trials
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Column, Heading, Paragraph, Part, Table
from relcli.render.views.availability import assumptions
from relcli.render.views.files import file_paragraphs
from relcli.render.views.json_parts import provenance
from relcli.render.views.run_tables import worth
from relcli.render.views.segments import length_of

_MOST_RECORDS = 200


def _prose(*titles: str) -> list[Column]:
    return [Column(title, prose=True) for title in titles]


def _beside_study(study: Study, path: str) -> str:
    """So that the page does not depend on the folder that relcli was run from."""
    return os.path.relpath(path, os.path.dirname(study.where.file) or ".").replace(os.sep, "/")


def sources(assessment: Assessment) -> Iterator[Part]:
    study = assessment.study
    holder = {member: name for name in reversed(list(study.diagram.blocks)) for member in study.diagram.members(name)}
    order = {name: index for index, name in enumerate(study.block_names)}
    rows = []
    for unit in sorted(study.components.values(), key=lambda unit: order.get(holder.get(unit.name, ""), len(order))):
        prior = assessment.component(unit.name).stated_prior
        use = [f"{key} {value:g}" for key, value in unit.usage.differences(Usage()).items()]
        stated = f"{prior.distribution}, worth {worth(prior, study)}" if prior.worth else prior.distribution
        stated += f"; defective share {unit.defective.describe()}" if unit.defective else ""
        rows.append(
            [
                holder.get(unit.name, "none"),
                f"{unit.name}: {unit.label}" if unit.label else unit.name,
                ", ".join([unit.family.title().replace("pass_", "pass/"), *use]),
                (prior.source or "not stated").replace("_", " "),
                f"as {unit.same_as}" if unit.same_as else stated,
                " ".join(filter(None, [unit.note, prior.note])),
            ]
        )
    for effect in study.effects:
        source = (effect.source or "not stated").replace("_", " ")
        rows.append(["", effect.name, "effect", source, study.effects.statement(effect), effect.note])
    for phase in study.phases:
        if tests := phase.test_and_fix:
            source, fix = (tests.source or "not stated").replace("_", " "), next(iter(tests.effectiveness.values()))
            rows.append(["", phase.name, "fixes to come", source, f"effectiveness {fix.describe()}", ""])
    for repair in study.maintenance.in_use:
        name, source = "shared" if repair.of == SYSTEM else repair.of, (repair.source or "not stated").replace("_", " ")
        rows.append(["", name, "repair", source, repair.describe(), f"in {study.maintenance.time_unit}"])
    yield Heading("Priors and their sources")
    if study.effects.conditions:
        yield Paragraph(f"The components' priors are stated{sentences.at_the_reference(study)[1:]}.")
    yield Table(_prose("Subsystem", "Component", "Model", "Data source", "Prior", "Note"), rows)


def _record_row(study: Study, entry: Record | Opinion | SideRecord) -> list[str]:
    if isinstance(entry, RepairTimes):
        record: Record | SideRecord = entry
        mean = f"{numbers.number(float(entry.times.mean()), digits=3)} {study.maintenance.time_unit}"
        data, weight = f"{numbers.counted(len(entry.times), 'repair time')}, mean {mean}", study.weight(entry)
    elif isinstance(entry, Multiplicities):
        counts = (f"{count:,} of {numbers.counted(size, 'unit')}" for size, count in enumerate(entry.events, 1))
        record, data, weight = entry, f"failure events: {', '.join(counts)}", study.weight(entry)
    elif isinstance(entry, Opinion):
        record = entry.imagined
        data = f"opinion: {sentences.opinion(entry)}, worth {numbers.counted(entry.weight, 'trial')}"
        weight = record.relevance
    else:
        record, data, weight = entry, "; ".join(Tally.of([entry]).phrases(study.time_unit)), study.weight(entry)
    if isinstance(record, Trials) and record.duration:
        data += f" of {numbers.stated(record.duration)} {study.time_unit}"
    if record.legs:
        data += " of " + ", ".join(f"{leg.name} {length_of(study, leg)}".strip() for leg in record.legs)
    if isinstance(record, TimeOnTest) and (meter := record.meter):
        data += f", of unit {meter.unit}" * bool(meter.unit) + f", from {meter.start:,.9g}" * bool(meter.start)
    seen = record.seen.by_key() | {"causes": tuple(f"{name} ({count})" for name, count in record.seen.causes)}
    seen["failed in"] = tuple(f"{name} ({count})" for name, count in record.seen.failed_in)
    details = [f"{key}: {', '.join(names)}" for key, names in seen.items() if names]
    if record.age:
        details.append(f"age {record.age:g}")
    if isinstance(record, Lifetimes) and record.entries is not None:
        details.append(f"entered at ages of up to {record.entries.max():g}")
    phase = study.phases[record.phase].name if study.phases else ""
    return [
        record.of,
        phase,
        record.date,
        "; ".join(study.effects.describe(record.conditions)),
        data,
        "; ".join(details),
        "" if weight == 1 else f"{weight:.3g}",
        record.note,
    ]


def records(study: Study) -> Iterator[Part]:
    yield Heading("Test records")
    entries = (*study.opinions, *study.every_record)
    rows = [_record_row(study, entry) for entry in entries[:_MOST_RECORDS]]
    columns = [
        *_prose("Of"),
        Column("Phase"),
        Column("Date"),
        *_prose("Under", "Data", "Seen inside"),
        Column("Weight"),
    ]
    if rows:
        yield Table([*columns, *_prose("Note")], rows)
    else:
        yield Paragraph("There are none: the result rests on the priors alone.")
    if len(rows) < len(entries):
        yield Paragraph(f"These are the first {len(rows)} of {len(entries):,} records.", quiet=True)
    yield from file_paragraphs(
        study, [replace(file, path=_beside_study(study, file.path)) for file in study.record_files]
    )


def _assumptions(study: Study) -> Iterator[str]:
    yield "The system works exactly when its block diagram says so, and nothing is repaired during a mission."
    if study.segments:
        yield "A unit ages and fails only where a segment runs or demands it, and once failed it stays so."
    common = any(unit.common_cause for unit in study.components.values())
    yield "Given their reliabilities, units fail independently" + (
        ", but for the stated common causes." if common else ": no common cause is modelled."
    )
    yield (
        "The units and conditions of the tests stand for those of the mission, as far as each record's weight says"
        + (", but for the stated effects." if study.effects else ".")
    )
    if study.effects:
        yield "An effect speeds a unit's clock, or multiplies its odds of failing. It brings no new way to fail."
    if study.effects.lots:
        yield "Lots differ at random, with no trend, and the mission's units are all of one lot."
    if any(study.diagram.standby_blocks(SYSTEM)):
        yield "A spare in standby takes over at once, and does not age while it waits, but for any dormant share."
    if any(record.seen.causes for record in study.records):
        yield "Whether the cause of a failure was found does not depend on the cause."
    used = {type(member.family) for member in study.members(SYSTEM)}
    yield from dict.fromkeys(family.assumption for family in every_family() if family in used and family.assumption)
    if any(member.defective for member in study.members(SYSTEM)):
        yield "Where a share of the units are defective, the others never fail in that way."
    yield from assumptions(study) if study.maintenance and not study.segments else ()
    if study.is_projected:
        yield "In the tests to come, every unit's failure is noticed, and every type that fails is then fixed."
    if study.is_projected or any(change.effectiveness for phase in study.phases for change in phase.changes.values()):
        yield "A fix removes a share of its component's failures, and adds none."


def method(assessment: Assessment, options: Sequence[str]) -> Iterator[Part]:
    study = assessment.study
    yield Heading("Method and assumptions")
    yield Paragraph(
        "Each component has a prior, and all records update one joint posterior by Bayes' rule, "
        "so a system test also moves "
        "the components. Updates are exact where a closed form exists. "
        "The rest is sampled on independent replicates, whose "
        "spread gives the Monte Carlo error. Credible intervals are equal-tailed. "
        "Classical intervals are Clopper-Pearson for "
        "trials and chi-square for time on test, from a block's own records alone."
    )
    yield Paragraph(sentences.method(assessment))
    yield Table(_prose("The result assumes that"), [[assumption] for assumption in _assumptions(study)])
    run = provenance(study, assessment.seed, assessment.draws)
    phase = f' --through "{study.phases[-1].name}"' if study.phases else ""
    phase += f" --as-of {study.as_of}" if study.as_of else ""
    phase += "".join(f" {option}" for option in options)
    command = (
        f"relcli report {_beside_study(study, study.where.file)} --seed {assessment.seed} --draws "
        f"{assessment.draws} --level {study.credible_level:g}{phase}"
    )
    rows = [
        ["Command", command],
        ["Versions", ", ".join(f"{name} {version}" for name, version in run.versions)],
    ]
    yield Heading("Reproducing this report")
    yield Table(
        _prose("Item", "Value"),
        rows + [[f"SHA-256 of {_beside_study(study, file.path)}", file.sha256] for file in study.files],
    )
