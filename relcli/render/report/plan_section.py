"""The test plan: its table, its operating characteristic, and the posteriors to be expected."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from relcli.analysis.planning.plans import Demonstration
from relcli.analysis.report.planned import Outlook, PlanFigures
from relcli.engine.estimates import Estimate
from relcli.model.hazard import failure_probability
from relcli.model.metrics import limit, metric_of
from relcli.numerics.arrays import Array
from relcli.render import numbers, sentences
from relcli.render.document import Column, Heading, Paragraph, Table
from relcli.render.report.axis import ReliabilityAxis
from relcli.render.report.canvas import INK, LIMIT, PRIOR, WIDE, Picture, legend, new_axes, shortened
from relcli.render.report.page import Section
from relcli.render.views.advice import advice, amount_of, rounded_up
from relcli.render.views.plan import amount_title, plan_table, two_risk_section

# Light to dark, as the tests grow. The line styles differ too, for print.
_SHADES = (("#7fbfe3", ":"), ("#3d97cb", "-."), ("#0072b2", "-"), ("#003f63", "--"))


def plan_section(found: PlanFigures) -> Iterator[Section]:
    result = found.result
    yield Heading("Test plan")
    yield Paragraph(advice(result, for_a_command=False))
    if not result.passes_today or result.is_given or found.curves:
        yield from plan_table(result, for_a_command=False)
    yield from two_risk_section(result, 3)
    if found.curves:
        caption = "The operating characteristic: the chance of passing at each true value. No prior enters a curve."
        yield Picture("operating characteristic", caption, _operating_figure(found))
    elif not result.has_classical:
        yield Paragraph("For the same reason as it has no classical plan, this test has no operating characteristic.")
    yield Heading("What tests of several sizes would show", 3)
    if found.outlooks[0].quantiles[0] < found.outlooks[0].quantiles[-1]:
        caption = "Today's posterior, and that after each test if it has the median number of failures."
        yield Picture("expected posteriors", caption, _posterior_figure(found))
    titles = ("Median failures", f"Then: median and {sentences.level(result.study)} interval", "Then: met")
    yield Table(
        [Column(amount_title(result)), *map(Column, titles), Column("Chance that the requirement passes")],
        [_row(result, outlook) for outlook in found.outlooks],
    )
    yield Paragraph(
        "The last column is over all outcomes of the test, and the others are after its median one.", quiet=True
    )


def _row(result: Demonstration, outlook: Outlook) -> list[str]:
    is_reliability = metric_of(result.requirement).unit == "probability"
    lower, median, upper = (
        numbers.reliability(value, exact=False) if is_reliability else numbers.number(value, digits=3)
        for value in outlook.quantiles
    )

    def chance(estimate: Estimate | None) -> str:
        return numbers.chance(estimate) if estimate else ""

    size = [rounded_up(outlook.amount, result.timed), f"{outlook.failures:,}"] if outlook.amount else ["today", ""]
    return [*size, f"{median} ({lower} to {upper})", chance(outlook.probability), chance(outlook.passing)]


def _frame(found: PlanFigures) -> tuple[Figure, Axes, Array]:
    """With the metric along it and the requirement marked. Also where the grid's points lie."""
    result, requirement = found.result, found.result.requirement
    figure, axes = new_axes(WIDE, 3.0)
    metric = metric_of(requirement)
    marks = np.array([limit(requirement), metric.to_node(requirement.goal or requirement.threshold)])
    if metric.unit == "probability":
        fails = failure_probability(found.grid)
        scale = ReliabilityAxis.suited_to(1 - requirement.threshold)
        places, marks = scale.place(fails), scale.place(failure_probability(marks))
        scale.apply(
            axes,
            "x",
            float(fails[0]),
            float(fails[-1]),
            sentences.at_time(result.study, requirement.of, requirement.at),
        )
    else:
        places, marks = 1 / found.grid, 1 / marks
        axes.set(xscale="log", xlim=(places[-1], places[0]), xlabel=f"MTBF ({shortened(result.study.time_unit)})")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if places[0] < 300 * places[-1] else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: numbers.stated(value)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.axvline(marks[0], color=LIMIT, linewidth=1.3, label="Requirement")
    if requirement.goal:
        axes.axvline(marks[1], color=INK, linewidth=0.9, linestyle=(0, (1, 2)), label="Goal")
    return figure, axes, places


def _operating_figure(found: PlanFigures) -> Figure:
    figure, axes, places = _frame(found)
    for (plan, chances), (colour, style) in zip(found.curves, _SHADES[-len(found.curves) :], strict=True):
        size = shortened(amount_of(found.result.study, plan.amount or 0, found.result.timed))
        axes.plot(
            places, chances, color=colour, linestyle=style, linewidth=1.7, label=f"{size}, {plan.failures} allowed"
        )
    axes.set(ylim=(0, 1.02), ylabel="Chance to pass")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y")
    legend(figure, columns=3)
    return figure


def _posterior_figure(found: PlanFigures) -> Figure:
    figure, axes, places = _frame(found)
    widths = np.abs(np.diff(np.log(places) if axes.get_xscale() == "log" else places))
    centres, heights = (places[1:] + places[:-1]) / 2, []
    for outlook, (colour, style) in zip(found.outlooks, ((PRIOR, "--"), *_SHADES), strict=False):
        label = (
            shortened(amount_of(found.result.study, outlook.amount, found.result.timed)) if outlook.amount else "Today"
        )
        density = np.diff(outlook.below) / np.maximum(widths, 1e-12)
        axes.plot(centres, density, color=colour, linestyle=style, linewidth=1.6, label=label)
        # A spike at either end holds little, and would flatten all the rest.
        heights.append(
            np.max(density, where=np.abs(outlook.below[1:] / (outlook.below[-1] or 1) - 0.5) < 0.4, initial=0)
        )
    axes.set(ylim=(0, 1.15 * max(heights) or 1), yticks=[])
    axes.spines["left"].set_visible(False)
    legend(figure, columns=4)
    return figure
