"""The report's section on a mission in segments. In its figures every segment is as wide, whatever its length."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from relcli.analysis.findings import Assessment
from relcli.analysis.report.bands import Band
from relcli.analysis.report.dossier import Dossier
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import is_on_the_mission
from relcli.model.segments import Leg, Target
from relcli.model.study import Study
from relcli.render import sentences
from relcli.render.document import Heading
from relcli.render.report.axis import ReliabilityAxis
from relcli.render.report.canvas import INK, LIMIT, POSTERIOR, WIDE, Picture, legend, new_axes, shortened
from relcli.render.report.charts import summary_columns
from relcli.render.report.page import Section
from relcli.render.views import segments

_MOST_UNITS = 24  # rows of the timeline
_MOST_UPRIGHT = 10  # segments, whose labels fit side by side
_EXPOSED = "#f3d9a4"


def mission_section(dossier: Dossier) -> Iterator[Section]:
    assessment, study = dossier.assessment, dossier.assessment.study
    if not study.segments:
        return
    yield Heading(segments.SEGMENTS)
    yield from segments.where_the_risk_is(assessment)
    caption = (
        "The chance that the mission has had all that it needs so far. Each segment has its own scale of time. A drop "
        "at a segment's start is from its demands, and from units that failed earlier and are needed only now."
    )
    yield Picture("along the mission", caption, _reliability_figure(study, dossier.by_leg))
    yield from segments.segment_table(assessment)
    units = _shown_units(assessment)
    caption = "What each segment does to each unit. A figure is its duty, or its demands, where that is not 1."
    if len(units) < len(study.members(SYSTEM)):
        caption += f" These are the {len(units)} units that the mission would gain most from."
    yield Picture("timeline", caption, _timeline_figure(study, units))
    yield segments.definition_table(study)


def _shown_units(assessment: Assessment) -> list[str]:
    components = assessment.study.components
    worst = [name for name in assessment.ranked if name in components][:_MOST_UNITS]
    return [name for name in components if name in worst]


def _name_legs(axes: Axes, study: Study) -> None:
    legs = study.mission.legs
    is_upright, room = len(legs) <= _MOST_UPRIGHT, max(90 // len(legs), 10)
    labels = [[shortened(leg.name, room), shortened(segments.length_of(study, leg), 16)] for leg in legs]
    axes.set_xticks(
        np.arange(len(legs)) + 0.5,
        [("\n" if is_upright else ", ").join(filter(None, label)) for label in labels],
        rotation=0 if is_upright else 90,
        fontsize=9 if len(legs) <= _MOST_UPRIGHT // 2 else 7.5,
        color=INK,
    )
    axes.set_xticks(range(len(legs) + 1), minor=True)
    axes.tick_params(axis="x", which="both", length=0)
    axes.grid(axis="x", which="minor", color="#9aa5b1")
    axes.set_xlim(0, len(legs))


def _place(study: Study, time: float | None) -> float:
    """Of a time on the mission's clock."""
    flown = study.mission.at(time).legs
    whole = study.mission.legs[len(flown) - 1].time
    return len(flown) - 1 + (flown[-1].time / whole if whole else 1.0)


def _reliability_figure(study: Study, bands: Sequence[Band]) -> Figure:
    figure, axes = new_axes(WIDE, 3.2)
    places = np.concatenate([index + band.positions for index, band in enumerate(bands)])
    failures = np.hstack([summary_columns(band.failure_probabilities) for band in bands])
    scale = ReliabilityAxis.suited_to(float(failures[1, -1]))
    seen = failures[:, failures[1] > 0] if scale.logarithmic and failures[1].any() else failures
    least = max(float(seen.min()), float(seen[1].min()) / 100) if scale.logarithmic else 0.0
    lower, mean, upper = scale.place(np.maximum(failures, least / 2))
    interval = f"{sentences.level(study)} interval"
    axes.fill_between(places, lower, upper, color=POSTERIOR, alpha=0.18, linewidth=0, label=interval)
    axes.plot(places, mean, color=POSTERIOR, linewidth=1.8, label="Posterior mean", clip_on=scale.logarithmic)
    stated = [each for each in study.requirements if is_on_the_mission(study, replace(each, at=None))]
    marks = [1 - requirement.threshold for requirement in stated]
    if stated:
        at = [_place(study, requirement.at) for requirement in stated]
        axes.plot(at, scale.place(marks), "D", color=LIMIT, clip_on=False, label="Requirement")
    scale.apply(axes, "y", min([least, *marks]), max([float(failures.max()), *marks]), ticks=6)
    axes.grid(axis="y")
    _name_legs(axes, study)
    legend(figure)
    return figure


def _amount(leg: Leg, name: str) -> float:
    segment, unit = leg.segment, Target(name)
    return segment.duties.get(unit) or segment.demands.get(unit) or float(unit in segment.readings)


def _timeline_figure(study: Study, units: Sequence[str]) -> Figure:
    figure, axes = new_axes(WIDE, 1.1 + 0.25 * len(units))
    for column, leg in enumerate(study.mission.legs):
        for row, name in enumerate(units):
            amount, is_needed = _amount(leg, name), name in study.diagram.below(leg.name)
            if amount or is_needed:
                axes.barh(row, 1, 0.72, column, color=POSTERIOR if is_needed else _EXPOSED, linewidth=0)
            if (amount or is_needed) and amount != 1:
                colour = "white" if is_needed else INK
                axes.text(column + 0.5, row, f"{amount:.3g}", ha="center", va="center", fontsize=7.5, color=colour)
    axes.set_yticks(range(len(units)), [shortened(name) for name in units])
    axes.set_ylim(len(units) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    _name_legs(axes, study)
    axes.set_axisbelow(False)
    keys = [Patch(color=POSTERIOR, label="Needed"), Patch(color=_EXPOSED, label="Can fail, but is not needed here")]
    figure.legend(handles=keys, loc="outside upper center", ncols=2)
    return figure
