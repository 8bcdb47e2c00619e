"""The report's account of what went in: the sources of the priors, the records, and the files."""

import os
from collections.abc import Iterator
from dataclasses import replace

from relcli.analysis.results import Assessment
from relcli.analysis.tallies import Tally
from relcli.model.diagram import SYSTEM
from relcli.model.records import Opinion, Record, Trials
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Column, Heading, Paragraph, Part, Table
from relcli.render.run_data import provenance
from relcli.render.run_tables import file_table, worth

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
        prior = assessment.blocks[unit.name].stated_prior
        assert prior
        use = [
            f"{key} {getattr(unit, key):g}"
            for key, usual in (("demands", 1), ("duty", 1), ("age", 0))
            if getattr(unit, key) != usual
        ]
        rows.append(
            [
                holder.get(unit.name, "none"),
                f"{unit.name}: {unit.label}" if unit.label else unit.name,
                ", ".join([unit.family.name.replace("_", "/"), *use]),
                (prior.source or "not stated").replace("_", " "),
                f"as {unit.same_as}"
                if unit.same_as
                else prior.distribution + f", worth {worth(prior, study)}" * bool(prior.worth),
                " ".join(filter(None, [unit.note, prior.note])),
            ]
        )
    yield Heading("Priors and their sources")
    yield Table(_prose("Subsystem", "Component", "Model", "Data source", "Prior", "Note"), rows)


def _record_row(study: Study, record: Record) -> list[str]:
    data = (
        f"opinion: {sentences.opinion(record)}, worth {numbers.counted(record.trials, 'trial')}"
        if isinstance(record, Opinion)
        else "; ".join(Tally.of([record]).phrases(study.time_unit))
    )
    if isinstance(record, Trials) and record.duration:
        data += f" of {numbers.stated(record.duration)} {study.time_unit}"
    seen = record.seen.by_key() | {"causes": tuple(f"{name} ({count})" for name, count in record.seen.causes)}
    details = [f"{key}: {', '.join(names)}" for key, names in seen.items() if names] + [f"age {record.age:g}"] * bool(
        record.age
    )
    phase, weight = study.phases[record.phase].name if study.phases else "", study.weight(record)
    return [
        record.of,
        phase,
        record.date,
        data,
        "; ".join(details),
        "" if weight == 1 else f"{weight:.3g}",
        record.note,
    ]


def records(study: Study) -> Iterator[Part]:
    yield Heading("Test records")
    if not study.records:
        yield Paragraph("There are none: the result rests on the priors alone.")
        return
    rows = [_record_row(study, record) for record in study.records[:_MOST_RECORDS]]
    yield Table(
        [
            *_prose("Of"),
            Column("Phase"),
            Column("Date"),
            *_prose("Data", "Seen inside"),
            Column("Weight"),
            *_prose("Note"),
        ],
        rows,
    )
    if len(rows) < len(study.records):
        yield Paragraph(f"These are the first {len(rows)} of {len(study.records):,} records.", quiet=True)
    files = tuple(replace(file, path=_beside_study(study, file.path)) for file in study.record_files)
    yield from (part for part in file_table(replace(study, record_files=files)) if not isinstance(part, Heading))


def _assumptions(study: Study) -> Iterator[str]:
    models = {member.family.name for member in study.members(SYSTEM)}
    yield "The system works exactly when its block diagram says so, and nothing is repaired during a mission."
    common = any(unit.common_cause for unit in study.components.values())
    yield "Given their reliabilities, units fail independently" + (
        ", but for the stated common causes." if common else ": no common cause is modelled."
    )
    yield "The units and conditions of the tests stand for those of the mission, as far as each record's weight says."
    if any(record.seen.causes for record in study.records):
        yield "Whether the cause of a failure was found does not depend on the cause."
    if "exponential" in models:
        yield "An exponential component fails at a constant rate: it does not wear out."
    if models & {"weibull", "lognormal", "gamma"}:
        yield (
            "Each lifetime distribution holds beyond the times observed, "
            "and units left a test for reasons unrelated to their state."
        )
    if models & {"measurement", "degradation"}:
        yield "Readings are normal about their mean, and drift and degradation are straight lines."
    if any(change.effectiveness for phase in study.phases for change in phase.changes.values()):
        yield "A fix removes a share of its component's failures, and adds none."


def method(assessment: Assessment) -> Iterator[Part]:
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
    command = (
        f"relcli report {_beside_study(study, study.where.file)} --seed {assessment.seed} --draws "
        f"{assessment.draws} --level {study.credible_level:g}{phase}"
    )
    rows = [
        ["Command", command],
        ["Versions", ", ".join(f"{name} {version}" for name, version in run["versions"].items())],
    ]
    yield Heading("Reproducing this report")
    yield Table(
        _prose("Item", "Value"),
        rows + [[f"SHA-256 of {_beside_study(study, file.path)}", file.sha256] for file in study.files],
    )
