"""The leading minimal cut sets."""

from collections.abc import Iterator

from relcli.analysis.findings import Assessment, CutSets
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table
from relcli.render.views.json_parts import error_of
from relcli.results.run import CutSetJson

_MOST_NAMED = 8  # members of a set, or units of a common event


def _shortened(names: list[str], between: str) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return between.join(names[:_MOST_NAMED]) + more


def cut_set_table(assessment: Assessment) -> Iterator[Part]:
    if not (found := assessment.cut_sets):
        return
    whole = assessment.blocks[SYSTEM].mean_failure_probability.value
    rows = [
        [
            _shortened([_shortened(member.split("+"), "+") for member in each.members], ", "),
            numbers.number(each.probability.value, each.probability.mcse, 3),
            numbers.number(min(each.probability.value / whole, 1.0), each.probability.mcse / whole, 2) if whole else "",
        ]
        for each in found.leading
    ]
    yield Heading("Leading cut sets")
    yield Table([Column("These fail", prose=True), Column("Probability"), Column("Share of failures")], rows)
    key = "Each set is enough to fail the system. Sets overlap, so the shares may add up to more than 1."
    if any("+" in member for each in found.leading for member in each.members):
        key += " Units joined by + fail from one common cause."
    yield Paragraph(key, quiet=True)
    if found.among:
        yield Paragraph(
            f"These lead among {found.among:,} likely sets. Their members depend on each other, so one that was not "
            "tried could come higher.",
            quiet=True,
        )
    if any(row[1].startswith("~") for row in rows):
        yield Paragraph(sentences.ROUGH, quiet=True)


def cut_sets_json(found: CutSets) -> list[CutSetJson]:
    return [
        CutSetJson(members=list(each.members), probability=each.probability.value, mcse=error_of(each.probability))
        for each in found.leading
    ]


def cut_set_rows(assessment: Assessment) -> Iterator[CsvRow]:
    for each in cut_sets_json(assessment.cut_sets) if assessment.cut_sets else ():
        figures = {"estimate": each.probability, "mcse": each.mcse}
        yield {"block": SYSTEM, "quantity": "cut_set", "name": "; ".join(each.members), **figures}
