"""Draws block diagrams, shaded by risk."""

from collections.abc import Iterator

from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from relcli.analysis.findings import Assessment
from relcli.model.diagram import SYSTEM, mentions
from relcli.render import numbers
from relcli.render.report.canvas import INK, PRIOR, WIDE
from relcli.render.report.diagram_layout import Drawing, lay_out

_RISK = LinearSegmentedColormap.from_list("risk", ["#ffffff", "#fde3b8", "#f2994a"])
_ONE_PICTURE = 40  # boxes
_MOST_DETAILS = 6
_MOST_BOXES = 400
_MARGIN = 0.08


def _boxes(assessment: Assessment) -> dict[str, int]:
    """How many the whole diagram of each block would have, with shared blocks drawn at each use."""
    diagram, counts = assessment.study.diagram, dict.fromkeys(assessment.study.components, 1)
    for name in sorted(diagram.blocks, key=diagram.height):
        counts[name] = sum(counts[member] for member, _, _ in mentions(diagram.blocks[name]))
    return counts


def diagram_figures(assessment: Assessment) -> Iterator[tuple[str, Figure]]:
    """The whole system, or each segment; or, if any is large, their top levels and then the riskiest subsystems."""
    diagram, boxes = assessment.study.diagram, _boxes(assessment)
    tops = [name for name in diagram.segments if diagram.members(name)] or [SYSTEM]
    whole = sum(boxes[name] for name in tops) <= _ONE_PICTURE
    tops = tops if whole or diagram.segments else [diagram.resolve(SYSTEM)]
    details = [] if whole else [name for name in assessment.ranked if name in diagram.blocks][:_MOST_DETAILS]
    for name in dict.fromkeys([*tops, *details]):
        if sum(1 for _ in mentions(diagram.blocks[name])) <= _MOST_BOXES:
            yield name, draw(lay_out(diagram, name, WIDE, () if whole else diagram.blocks), assessment)


def draw(drawing: Drawing, assessment: Assessment | None = None) -> Figure:
    """Without an assessment, the boxes have only their names."""
    width, height = drawing.width + 2 * _MARGIN, drawing.height + 2 * _MARGIN
    figure = Figure((width, height))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-_MARGIN, width - _MARGIN), ylim=(height - _MARGIN, -_MARGIN))
    axes.set_axis_off()
    blocks = {mark.name: assessment.blocks[mark.name] for mark in drawing.marks if mark.name and assessment}
    # The diagrams of segments are read side by side, so they share one scale.
    scaled = assessment.blocks if assessment and assessment.segments else blocks
    risks = {name: block.measure("improvement").value for name, block in scaled.items() if name != SYSTEM}
    for mark in drawing.marks:
        (x, y), (far_x, far_y) = mark.points[0], mark.points[-1]
        if mark.kind == "wire":
            axes.plot(*zip(*mark.points, strict=True), color=INK, linewidth=0.9, solid_capstyle="projecting")
        elif mark.kind == "arrow":
            axes.add_patch(
                FancyArrowPatch(
                    (x, y),
                    (far_x, far_y),
                    arrowstyle="-|>",
                    mutation_scale=8,
                    color=INK,
                    linewidth=0.9,
                    shrinkA=0,
                    shrinkB=0,
                )
            )
        elif mark.kind == "junction":
            axes.plot(x, y, "o", color=INK, markersize=4)
        elif mark.kind == "vote":
            axes.text(
                x,
                y,
                mark.text,
                ha="center",
                va="center",
                fontsize=7.5,
                bbox={"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": INK},
            )
        elif mark.kind == "frame":
            axes.add_patch(
                Rectangle(
                    (x, y), far_x - x, far_y - y, fill=False, edgecolor=PRIOR, linestyle=(0, (3, 2)), linewidth=0.7
                )
            )
            axes.text(x + 0.07, y + 0.12, mark.text, va="center", fontsize=7.5, color="#52606d")
        else:
            block = blocks.get(mark.name)
            colour = _RISK(risks.get(mark.name, 0.0) / (max(risks.values(), default=0.0) or 1.0))
            axes.add_patch(
                Rectangle((x, y), far_x - x, far_y - y, facecolor=colour, edgecolor=INK, linewidth=0.9, zorder=3)
            )
            value = "\n" + numbers.mean_reliability(block.posterior, block.failure_probability) if block else ""
            axes.text(
                (x + far_x) / 2, (y + far_y) / 2, mark.text + value, ha="center", va="center", fontsize=7.5, zorder=4
            )
    axes.plot([0, drawing.width], [drawing.entry, drawing.exit], "o", color=INK, markersize=4)
    return figure
