"""The blocks, ranked by their importance to the system."""

from collections.abc import Callable, Iterator, Sequence

from relcli.analysis.findings import Assessment, Importance
from relcli.engine.estimates import Estimate
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.document import Column, Heading, Paragraph, Part, Table
from relcli.render.views.outline import WORST

_ROUGH = "~: not to be trusted, since it rests on a tail, or on rare states, that the draws could not cover."


def risk_opening(assessment: Assessment) -> list[Part]:
    """Nothing, unless there are blocks to rank."""
    return [Heading("Risk areas"), Paragraph(sentences.risk(assessment))] if len(assessment.ranked) > 1 else []


def _cell(estimate: Estimate | None, digits: int = 2) -> str:
    if estimate and estimate.is_rough and not estimate.value:
        return "~0"
    return numbers.number(estimate.value, estimate.mcse, digits) if estimate else "-"


def _table(
    assessment: Assessment, everything: bool, titles: Sequence[str], cells: Callable[[Importance], list[str]]
) -> Iterator[Part]:
    names = assessment.ranked if everything else assessment.ranked[:WORST]
    rows = [[name, *cells(assessment.blocks[name].importance or Importance())] for name in names]
    if len(rows) < 2:
        return
    yield Table([Column("Block", prose=True), *map(Column, titles)], rows)
    if any("-" in row[1:] for row in rows):
        yield Paragraph("-: not computed, since that would mean building a large decision diagram again.", quiet=True)
    if assessment.effective_draws is None and any(assessment.blocks[n].measure("birnbaum").mcse for n in names):
        yield Paragraph("The diagram is large, so some of these are from simulated states of its units.", quiet=True)
    if any(text.startswith("~") for row in rows for text in row[1:]):
        yield Paragraph(_ROUGH, quiet=True)


def risk_table(assessment: Assessment, everything: bool) -> Iterator[Part]:
    def cells(found: Importance) -> list[str]:
        return [_cell(found.improvement), sentences.share_cell(found.uncertainty_share), _cell(found.birnbaum)]

    return _table(assessment, everything, ("Gain if perfect", "Share of uncertainty", "Birnbaum"), cells)


def ratio_table(assessment: Assessment, everything: bool) -> Iterator[Part]:
    def cells(found: Importance) -> list[str]:
        is_infinite = found.fussell_vesely == Estimate(1.0) and not found.risk_reduction
        reduction = "infinite" if is_infinite else _cell(found.risk_reduction, 3)
        return [_cell(found.fussell_vesely), _cell(found.risk_achievement, 3), reduction]

    if assessment.ranked[1:] and assessment.blocks[SYSTEM].mean_failure_probability.value:
        yield Heading("Risk ratios")
        yield from _table(assessment, everything, ("Fussell-Vesely", "Risk achievement", "Risk reduction"), cells)
