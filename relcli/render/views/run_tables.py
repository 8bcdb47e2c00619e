"""The tables of an assessment."""

from collections.abc import Iterator, Mapping, Sequence

from relcli.analysis.classical.figures import Classical, ClassicalFigure
from relcli.analysis.findings import Assessment, PriorAndPosterior, StatedPrior
from relcli.engine.summaries import Summary
from relcli.model.common_cause import AlphaFactors
from relcli.model.diagram import SYSTEM
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Column, Heading, Paragraph, Part, Table
from relcli.render.views.availability import availability_section
from relcli.render.views.cut_sets import cut_set_table
from relcli.render.views.effects import effect_table, evidence_tables
from relcli.render.views.failure_modes import failure_mode_table
from relcli.render.views.files import file_section
from relcli.render.views.outline import Entry, outline
from relcli.render.views.risk import ratio_table, risk_opening, risk_table
from relcli.render.views.segments import segment_section
from relcli.render.views.tallies import tally_cell

_BLOCK = Column("Block", prose=True)
_COMPONENT = Column("Component", prose=True)
_NO_MEAN = "none: the posterior's tail may be too long to have a mean. Use the median."


def run_document(assessment: Assessment, everything: bool = False) -> list[Part]:
    entries = outline(assessment, everything)
    shown = list(dict.fromkeys(entry.name for entry in entries if entry.name))
    return [
        Heading(assessment.study.name, 1),
        *sentences.headline(assessment),
        *sentences.warnings(assessment),
        *segment_section(assessment),
        reliability_heading(assessment.study),
        *reliability_table(assessment, entries),
        *mtbf_table(assessment, shown),
        *mttf_table(assessment, shown),
        *availability_section(assessment, shown, everything),
        *curve_table(assessment, shown if everything else [SYSTEM]),
        *effect_table(assessment, everything),
        *evidence_tables(assessment, everything),
        *prior_table(assessment, shown),
        *parameter_table(assessment, shown),
        *share_table(assessment, shown),
        *(failure_mode_table(assessment, everything) if assessment.study.is_projected else ()),
        *risk_opening(assessment),
        *risk_table(assessment, everything),
        *(ratio_table(assessment, everything) if everything or assessment.cut_sets else ()),
        *cut_set_table(assessment),
        *file_section(assessment.study),
        Paragraph(sentences.method(assessment)),
    ]


def _interval_column(study: Study) -> Column:
    return Column(f"{sentences.level(study)} interval")


def classical_reliability(classical: Classical) -> str:
    figure = classical.reliability
    if figure is None:
        return ""
    if figure.lower is None or figure.upper is None or figure.bound is None:
        complement = classical.hazard if (classical.hazard or 0) < 1e-9 else None
        return f"{numbers.reliability(figure.estimate or 0.0, complement)} {'f' if classical.basis == 'fit' else 'm'}"
    if figure.estimate in (None, 1.0):
        return f"> {numbers.reliability(figure.bound)} b"
    return "{} ({}, {})".format(
        *(numbers.reliability(value or 0.0) for value in (figure.estimate, figure.lower, figure.upper))
    )


def classical_mtbf(figure: ClassicalFigure | None) -> str:
    if figure is None:
        return ""
    if figure.estimate is None:
        return f"> {numbers.number(figure.bound)} b" if figure.bound else ""
    if figure.lower is None:
        return f"{numbers.number(figure.estimate)} f"
    return "{} ({} to {})".format(*map(numbers.number, (figure.estimate, figure.lower, figure.upper)))


def classical_key(cells: Sequence[str], study: Study) -> Iterator[Paragraph]:
    marks = {
        "b": f"no failures, so the one-sided {sentences.level(study)} lower bound",
        "m": "from the members' figures",
        "f": "from the maximum-likelihood fit",
    }
    if used := [
        f"{mark}: {meaning}" for mark, meaning in marks.items() if any(cell.endswith(f" {mark}") for cell in cells)
    ]:
        yield Paragraph("; ".join(used) + ".", quiet=True)


def reliability_heading(study: Study) -> Heading:
    when = " of each block" if study.segments else sentences.at_time(study)
    return Heading(f"Reliability{when}{sentences.under(study)}")


def reliability_table(assessment: Assessment, entries: Sequence[Entry]) -> Iterator[Part]:
    study = assessment.study
    rows = []
    left_out: dict[tuple[str, ...], list[str]] = {}
    for entry in entries:
        if entry.name is None or entry.again:
            rows.append([entry.label, *[""] * 5])
            continue
        block = assessment.blocks[entry.name]
        rows.append(
            [
                entry.label,
                tally_cell(block.tests, study),
                numbers.mean_reliability(block.prior, block.prior_failure_probability),
                numbers.mean_reliability(block.posterior, block.failure_probability),
                numbers.reliability_interval(block.posterior, block.failure_probability),
                classical_reliability(block.classical),
            ]
        )
        if block.classical.left_out:
            left_out.setdefault(block.classical.left_out, []).append(entry.name)
    yield Table(
        [_BLOCK, Column("Failures"), Column("Prior"), Column("Mean"), _interval_column(study), Column("Classical")],
        rows,
    )
    if study.segments:
        text = "A segment's row is given the earlier ones. A part's is the chance that it works at the mission's end."
        yield Paragraph(text, quiet=True)
    yield from classical_key([row[-1] for row in rows], study)
    if left_out:
        clauses = (f"for {numbers.joined(names)}, {numbers.joined(list(why))}" for why, names in left_out.items())
        yield Paragraph(f"The classical figures leave out, {'; '.join(clauses)}.", quiet=True)
    if hidden := len(assessment.blocks) - len({entry.name for entry in entries if entry.name}):
        yield Paragraph(
            f"These are the top levels and the worst components; --all shows the other {hidden:,} blocks.", quiet=True
        )


def mtbf_table(assessment: Assessment, shown: Sequence[str]) -> Iterator[Part]:
    study = assessment.study
    rows = [
        [
            name,
            numbers.mean(block.mtbf),
            numbers.median(block.mtbf),
            numbers.interval(block.mtbf),
            classical_mtbf(block.classical.mtbf),
        ]
        for name in shown
        if (block := assessment.blocks[name]).mtbf
    ]
    if rows:
        yield Heading(f"MTBF in {study.time_unit}")
        yield Table([_BLOCK, Column("Mean"), Column("Median"), _interval_column(study), Column("Classical")], rows)
    if rows and study.segments:
        values = numbers.joined(study.effects.describe(study.values_for(SYSTEM)))
        others = (
            f" The others are for {values}." if values and any(row[0] not in study.segments for row in rows) else ""
        )
        yield Paragraph(
            f"A segment's MTBF is at its own duties and conditions, of units that enter it sound.{others}", quiet=True
        )
    if any(sentences.clock(study, row[0]) for row in rows):
        yield Paragraph(_clocks(study, [row[0] for row in rows]), quiet=True)
    if any(study.repaired(row[0]) for row in rows):
        yield Paragraph("The MTBF of a power law is that at its age, and not the average so far.", quiet=True)
    yield from classical_key([row[-1] for row in rows if row[-1].endswith(" f")], study)
    yield from _of_rough_means(rows)


def _of_rough_means(rows: Sequence[Sequence[str]]) -> Iterator[Paragraph]:
    if any(row[1].startswith("~") for row in rows):
        yield Paragraph(
            "~: a long tail carries this mean, so it is not to be trusted, and probably low. Use the median.",
            quiet=True,
        )


def mttf_table(assessment: Assessment, shown: Sequence[str]) -> Iterator[Part]:
    study, asked = assessment.study, [each.requirement.of for each in assessment.requirements]
    rows = [
        [name, numbers.mean(mttf, "none"), numbers.median(mttf), numbers.interval(mttf)]
        for name in dict.fromkeys([*shown, *asked])
        if (mttf := assessment.blocks[name].mttf)
    ]
    if rows:
        yield Heading(f"Mean time to failure from new, in {study.time_unit}")
        yield Table([_BLOCK, Column("Mean"), Column("Median"), _interval_column(study)], rows)
    if any(sentences.clock(study, row[0]) for row in rows):
        yield Paragraph("A component's is in its own operating time, and a larger block's in mission time.", quiet=True)
    if any(row[1] == "none" for row in rows):
        yield Paragraph(_NO_MEAN, quiet=True)
    yield from _of_rough_means(rows)


def _clocks(study: Study, names: Sequence[str]) -> str:
    blocks = [name for name in names if name not in study.components and sentences.clock(study, name)]
    text = "A component's MTBF is in its own operating time."
    if blocks:
        text += (
            f" That of {numbers.joined(blocks)} is in mission time, in which each member runs for its duty: "
            "it is no MTBF in operating time."
        )
    return text


def curve_table(assessment: Assessment, names: Sequence[str]) -> Iterator[Part]:
    study = assessment.study
    rows = [
        [
            name,
            numbers.stated(point.time),
            numbers.mean_reliability(point.reliability, point.failure_probability),
            numbers.reliability_interval(point.reliability, point.failure_probability),
        ]
        for name in names
        for point in assessment.blocks[name].curve
    ]
    if rows:
        yield Heading("Reliability over time")
        yield Table([_BLOCK, Column(f"At ({study.time_unit})"), Column("Mean"), _interval_column(study)], rows)


def worth(prior: StatedPrior, study: Study) -> str:
    if not prior.worth:
        return ""
    rounded = {key: float(f"{value:.4g}") for key, value in prior.worth.items()}
    if "trials" in rounded:
        return numbers.counted(rounded["trials"], "trial")
    return (
        f"{numbers.counted(rounded['failures'], 'failure')} in {numbers.stated(rounded['time'])} "
        f"{numbers.short_unit(study.time_unit)}"
    )


def prior_table(assessment: Assessment, shown: Sequence[str]) -> Iterator[Part]:
    study = assessment.study
    types = dict.fromkeys(study.components[name].type for name in shown if name in study.components)
    priors = {name: assessment.component(name).stated_prior for name in types}
    rows = [
        [name, prior.distribution, worth(prior, study), (prior.source or "").replace("_", " ")]
        for name, prior in priors.items()
    ]
    units = (study.components[name] for name in shown if name in study.components)
    rows += [[unit.name, f"same type as {unit.same_as}", "", ""] for unit in units if unit.same_as]
    rows += [
        [view.of, sentences.opinion(view), numbers.counted(view.weight, "trial"), "opinion"]
        for view in study.opinions
        if view.of in shown
    ]
    if rows:
        yield Heading("Priors" + sentences.at_the_reference(study))
        yield Table([_BLOCK, Column("Distribution", prose=True), Column("Worth"), Column("Source")], rows)
    yield from (Paragraph(f"{name}, {prior.note}.", quiet=True) for name, prior in priors.items() if prior.note)


def _parameter_rows(
    owner: str, parameters: Mapping[str, Summary | None], fit: Mapping[str, float], names: Mapping[str, str]
) -> Iterator[list[str]]:
    for name, summary in parameters.items():
        if summary is None:
            continue
        fitted = numbers.number(fit[name]) if name in fit else ""
        label = names.get(name, name.replace("_", " "))
        yield [
            f"{owner}: {label}",
            numbers.mean(summary, "none"),
            numbers.median(summary),
            numbers.interval(summary),
            fitted,
        ]


def parameter_table(assessment: Assessment, shown: Sequence[str]) -> Iterator[Part]:
    study = assessment.study
    rows: list[list[str]] = []
    for name in dict.fromkeys(study.components[name].type for name in shown if name in study.components):
        component = assessment.component(name)
        rows += _parameter_rows(name, component.parameters, component.fit, study.design(name)[1].prior.parameter_labels)
    for name, parameters in assessment.populations.items():
        rows += _parameter_rows(f"population {name}", parameters, {}, {})
    if rows:
        yield Heading("Parameters")
        yield Table(
            [
                Column("Parameter", prose=True),
                Column("Mean"),
                Column("Median"),
                _interval_column(study),
                Column("ML fit"),
            ],
            rows,
        )
    if any(row[1] == "none" for row in rows):
        yield Paragraph(_NO_MEAN, quiet=True)


def share_table(assessment: Assessment, shown: Sequence[str]) -> Iterator[Part]:
    study, rows = assessment.study, []

    def moved(name: str, what: str, share: PriorAndPosterior) -> list[str]:
        means = (numbers.mean_reliability(summary) for summary in (share.prior, share.posterior))
        return [name, what, *means, numbers.reliability_interval(share.posterior)]

    for name in dict.fromkeys(study.components[name].type for name in shown if name in study.components):
        component, model = assessment.component(name), study.components[name].common_cause
        rows += [moved(name, f"effectiveness of the fix in {phase}", fix) for phase, fix in component.fixes.items()]
        for size, share in enumerate(component.common_cause, 1):
            of_events = f"share of events that fail {numbers.counted(size, 'unit')}"
            rows.append(moved(name, of_events if isinstance(model, AlphaFactors) else "beta factor", share))
        if component.defective:
            rows.append(moved(name, "share of defective units", component.defective))
        for part in component.mixture:
            updated = numbers.reliability(part.posterior.value, None, part.posterior.mcse, exact=False)
            rows.append([name, f"share of {part.distribution}", numbers.reliability(part.prior), updated, ""])
    if rows:
        yield Heading("Fixes and shares")
        yield Table(
            [_COMPONENT, Column("Quantity", prose=True), Column("Prior"), Column("Posterior"), _interval_column(study)],
            rows,
        )
