"""The look that all figures share, and how they are saved so that the same inputs give the same bytes."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from relcli.render.document import plain

# From the Okabe-Ito palette, which survives colour blindness; line styles differ too, for print.
POSTERIOR, PRIOR, DATA, LIMIT, INK = "#0072b2", "#767676", "#b86e00", "#b3261e", "#1f2933"
WIDE = 7.4  # inches

_STYLE = {
    "svg.hashsalt": "relcli",
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": "#9aa5b1",
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "xtick.color": "#52606d",
    "ytick.color": "#52606d",
    "ytick.labelcolor": INK,
    "figure.constrained_layout.use": True,
}


@contextmanager
def styled() -> Iterator[None]:
    """Whatever the user's own matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # In an SVG the browser draws the text, with whichever font has the glyph.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure

    def saved(self, kind: Literal["svg", "png"]) -> bytes:
        buffer = io.BytesIO()
        with styled():
            metadata = (
                {"Date": None, "Creator": None, "Type": None, "Format": None} if kind == "svg" else {"Software": None}
            )
            dpi = min(200, 16_000 / max(self.figure.get_size_inches()))
            self.figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
        return buffer.getvalue()


def new_axes(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure((width, height))
    return figure, figure.add_subplot()


def legend(figure: Figure, columns: int = 5) -> None:
    """Above the axes, where it can hide nothing."""
    figure.legend(loc="outside upper center", ncols=columns, handlelength=1.8, columnspacing=1.4)


def shortened(text: str, most: int = 30) -> str:
    """In the middle, since long names tend to differ at their ends."""
    text = plain(text)
    return text if len(text) <= most else f"{text[: most // 2 + 2]}…{text[-(most - most // 2 - 3) :]}"
