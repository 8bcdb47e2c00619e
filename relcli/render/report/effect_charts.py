"""Figures of conditions: the curve along one, the lots, and lifetimes by stress."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from relcli.analysis.report.curves import Curve
from relcli.analysis.report.stress_levels import ProbabilityPlot
from relcli.engine.summaries import Summary
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import Reliability
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.report.axis import ReliabilityAxis
from relcli.render.report.canvas import DATA, INK, LIMIT, POSTERIOR, PRIOR, WIDE, legend, new_axes, shortened
from relcli.render.report.charts import summary_columns
from relcli.study.reading.clock import Clock

# Okabe and Ito's other colours, each with a marker of its own for print.
_STRESSES = list(
    zip(
        ["#d55e00", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#1f2933", "#8c6d31", "#7570b3"],
        "os^Dv<>P",
        strict=True,
    )
)
_FRACTIONS = np.array([1e-4, 1e-3, 0.01, 0.05, 0.1, 0.2, 0.5, 0.8, 0.95, 0.999])
_MOST_POINTS, _MOST_LABELS = 150, 40


def _plain_log_ticks(axes: Axes, which: str) -> None:
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}scale": "log"})
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def curve_figure(study: Study, curve: Curve) -> Figure:
    assert curve.band
    figure, axes = new_axes(WIDE, 3.4)
    condition, size = curve.over.condition, 1.0
    if condition.name in study.segments:
        unit = numbers.unit_for(float(curve.band.positions[-1]), condition.unit)
        condition, size = replace(condition, unit=unit), Clock(condition.unit).factor(unit)
    values = curve.band.positions / size
    failures = summary_columns(curve.band.failure_probabilities)
    asked = curve.over.points[0].assessment.study
    stated = [
        index
        for index, each in enumerate(asked.requirements)
        if (each.of, each.metric) == (SYSTEM, Reliability.name) and asked.mission_for(each) == asked.mission
    ]
    marks = [1 - asked.requirements[index].threshold for index in stated]
    scale = ReliabilityAxis.suited_to(min([float(np.median(failures[1])), *marks]))
    lower, mean, upper = scale.place(failures)
    axes.fill_between(values, lower, upper, color=POSTERIOR, alpha=0.18, linewidth=0)
    axes.plot(
        values, mean, color=POSTERIOR, linewidth=1.8, label=f"Posterior mean and {sentences.level(study)} interval"
    )
    for index, mark in zip(stated, marks, strict=True):
        axes.axhline(float(scale.place(mark)), color=LIMIT, linewidth=1.2, label="Requirement" * (index == stated[0]))
        limit = curve.over.limits[index] if curve.over.limits else None
        for end in filter(None, (limit.value, limit.until) if limit else ()):
            axes.plot([end.value / size], scale.place([mark]), "D", color=LIMIT, markersize=5)
    seen = _draw_records(axes, curve, scale)
    mission = study.mission.settings.get(condition.name)
    if isinstance(mission, float):
        axes.axvline(mission / size, color=PRIOR, linestyle="--", linewidth=1, label="Mission")
    least = max(float(failures.min()), float(failures[1].min()) / 100)
    scale.apply(axes, "y", min([least, *marks, *seen]), max([float(failures.max()), *marks, *seen]), ticks=6)
    margin = np.ptp(values) / 100
    label = shortened(condition.name) + (f" ({shortened(condition.unit)})" if condition.unit else "")
    axes.set(xlabel=label, xlim=(values[0] - margin, values[-1] + margin))
    axes.grid()
    legend(figure)
    return figure


def _draw_records(axes: Axes, curve: Curve, scale: ReliabilityAxis) -> list[float]:
    """Gives the failure probabilities that must be in view."""
    assert curve.band
    low, high = curve.band.positions[[0, -1]]
    observed = [(value, found) for value, found in curve.observed if low <= value <= high]
    for value, found in observed:
        axes.vlines(value, *scale.place([1 - (found.lower or 0), 1 - (found.upper or 0)]), color=DATA, linewidth=1.1)
    points = [
        (x, 1 - f.estimate) for x, f in observed if f.estimate is not None and (f.estimate < 1 or not scale.logarithmic)
    ]
    if points:
        places, failures = map(list, zip(*points, strict=True))
        axes.plot(places, scale.place(failures), "s", color=DATA, markersize=4, clip_on=False, label="System tests")
    if len(rug := curve.tested_at[:: 1 + len(curve.tested_at) // _MOST_POINTS]):
        axes.plot(rug, np.full(len(rug), 0.025), "|", color=INK, transform=axes.get_xaxis_transform(), label="Any test")
    return [failure for _, failure in points]


def lot_figure(study: Study, condition: str, lots: Sequence[tuple[str, Summary]], asked: Sequence[str]) -> Figure:
    """The last is a new lot."""
    figure, axes = new_axes(WIDE, 3.0)
    lower, median, upper = np.array([[s.lower, s.median, s.upper] for _, s in lots], dtype=float).T
    places = np.arange(len(lots), dtype=float)
    places[-1] += 0.5 + len(lots) / 50
    is_asked = np.array([name in asked for name, _ in lots])
    width = 2.0 if len(lots) <= _MOST_LABELS else 1.0
    for chosen, colour, label in (
        (~is_asked, POSTERIOR, f"Median and {sentences.level(study)} interval"),
        (is_asked, LIMIT, "The mission's"),
    ):
        if chosen.any():
            axes.vlines(places[chosen], lower[chosen], upper[chosen], color=colour, linewidth=width)
            axes.plot(places[chosen], median[chosen], "o", color=colour, markersize=2.2 * width, label=label)
    axes.axhline(1, color=PRIOR, linestyle="--", linewidth=1, label=f"The median {shortened(condition)}")
    named = [*range(0, len(lots) - 1, 1 + len(lots) // _MOST_LABELS), len(lots) - 1]
    is_crowded = sum(len(lots[index][0]) + 2 for index in named) > 80
    axes.set_xticks(places[named], [shortened(lots[index][0], 12) for index in named], rotation=90 if is_crowded else 0)
    axes.set(xlabel=shortened(condition), ylabel="Factor (higher is worse)", yscale="log")
    _plain_log_ticks(axes, "y")
    axes.grid(axis="y")
    legend(figure)
    return figure


def probability_figure(study: Study, name: str, plot: ProbabilityPlot) -> Figure:
    figure, axes = new_axes(WIDE, 3.8)
    for level, (colour, marker) in zip(plot.levels, _STRESSES, strict=False):
        times, failed = (values[:: 1 + len(values) // _MOST_POINTS] for values in level.observed)
        values = ", ".join(study.effects.describe(level.conditions))
        label = shortened(f"{'near ' if level.is_binned else ''}{values}", 40) + (
            "" if len(times) else " (none failed)"
        )
        axes.plot(plot.times, plot.height(level.modelled), color=colour, linewidth=1)
        axes.plot(times, plot.height(failed), marker, color=colour, markersize=4, label=label)
    lower, median, upper = plot.height(np.clip(plot.in_the_mission, 1e-12, 1 - 1e-12))
    axes.fill_between(plot.times, lower, upper, color=POSTERIOR, alpha=0.18, linewidth=0)
    axes.plot(
        plot.times, median, color=POSTERIOR, linewidth=1.8, label=f"Mission, with {sentences.level(study)} interval"
    )
    least = min(0.005, *(float(level.observed[1].min(initial=1)) / 2 for level in plot.levels))
    ticks = _FRACTIONS[least <= _FRACTIONS]
    axes.set_yticks(plot.height(ticks), [f"{100 * tick:g}%" for tick in ticks])
    axes.set(
        xscale="log",
        xlabel=f"Operating time of {shortened(name)} ({shortened(study.time_unit)})",
        ylabel=f"Fraction failed ({plot.paper.name} paper)",
        xlim=plot.times[[0, -1]],
        ylim=plot.height(np.array([least, _FRACTIONS[-1]])),
    )
    _plain_log_ticks(axes, "x")
    axes.grid()
    figure.legend(loc="outside right upper", handlelength=1.4)
    return figure
