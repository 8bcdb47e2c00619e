"""Prior, likelihood and posterior of one block."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from relcli.analysis.density import smoothed
from relcli.analysis.dossier import Beliefs
from relcli.engine.summaries import Marginal, Sampled
from relcli.model.graph import Array
from relcli.model.hazard import failure_probability
from relcli.render.report.canvas import DATA, LIMIT, POSTERIOR, PRIOR, WIDE, legend, new_axes, shortened
from relcli.render.report.scale import FLOOR, Scale

_CELLS = 300


def _failure_quantiles(marginal: Marginal, probabilities: Sequence[float]) -> list[float]:
    return [max(-math.expm1(-value), FLOOR) for _, value, _ in marginal.quantiles(probabilities)]


def _hazards(failure_probabilities: Array) -> Array:
    return -np.log1p(-np.minimum(failure_probabilities, 1 - 1e-16))


def _density(marginal: Marginal, edges: Array, scale: Scale) -> Array:
    """The mean density in each cell, so that one that is infinite at an end still has a height."""
    positions = np.log(edges) if scale.logarithmic else edges
    if not isinstance(marginal, Sampled):
        return np.asarray(np.diff([marginal.below(h).value for h in _hazards(edges)]) / np.diff(positions))
    values = failure_probability(marginal.values.ravel())
    values, ends = (np.log(np.maximum(values, FLOOR)), (-np.inf, 0.0)) if scale.logarithmic else (values, (0.0, 1.0))
    grid, density = smoothed(values, positions[0], positions[-1], *ends)
    return np.asarray(np.interp((positions[1:] + positions[:-1]) / 2, grid, density))


def _span(beliefs: Beliefs, threshold: float | None) -> tuple[Scale, float, float]:
    low, typical, high = _failure_quantiles(beliefs.posterior, [0.002, 0.8, 0.998])
    scale = Scale.suited_to(typical)
    least, most = low, high
    if beliefs.prior:
        # A prior far wider than the posterior is cut off, so that the posterior keeps a shape.
        prior_low, prior_high = _failure_quantiles(beliefs.prior, [0.01, 0.99])
        reach = (low / 100, high * 100) if scale.logarithmic else (low - 3 * (high - low), high + 3 * (high - low))
        least, most = min(low, max(prior_low, reach[0])), max(high, min(prior_high, reach[1]))
    if scale.logarithmic:
        least = max(least, typical * 1e-5)
    if threshold:
        least, most = min(least, 0.8 * (1 - threshold)), min(max(most, 1.1 * (1 - threshold)), 1.0)
    return scale, 0.0 if not scale.logarithmic and least < 0.1 * most else least, max(most, least * (1 + 1e-6))


def density_figure(
    beliefs: Beliefs, title: str = "", subject: str = "", threshold: float | None = None, chance: str = ""
) -> Figure:
    """With a `title` it is one of many small panels, whose key is given once in the caption."""
    figure, axes = new_axes(2.45, 1.75) if title else new_axes(WIDE, 3.0)
    scale, least, most = _span(beliefs, threshold)
    edges = np.geomspace(least, most, _CELLS) if scale.logarithmic else np.linspace(least, most, _CELLS)
    centres = (edges[1:] + edges[:-1]) / 2
    x, posterior = scale.place(centres), _density(beliefs.posterior, edges, scale)
    prior = _density(beliefs.prior, edges, scale) if beliefs.prior else np.zeros_like(x)
    # The last few cells may hold a spike that would flatten all the rest.
    height = float(posterior[4:-4].max()) or float(posterior.max()) or 1.0
    top = 1.12 * max(height, min(float(prior[4:-4].max()), 2 * height))
    if beliefs.prior:
        axes.plot(x, prior, color=PRIOR, linestyle="--", linewidth=1.3, label="Prior")
    if beliefs.log_likelihood:
        with np.errstate(all="ignore"):
            values = beliefs.log_likelihood(_hazards(centres))
        if np.isfinite(values.max()):
            axes.plot(x, height * np.exp(values - values.max()), color=DATA, linestyle=":", linewidth=1.6)
    axes.plot(x, posterior, color=POSTERIOR, linewidth=1.8, label="Posterior")
    if threshold:
        axes.fill_between(
            x,
            posterior,
            where=(centres < 1 - threshold).tolist(),
            color=POSTERIOR,
            alpha=0.25,
            linewidth=0,
            label=f"P(met): {chance}",
        )
        axes.axvline(
            float(scale.place(1 - threshold)), color=LIMIT, linewidth=1.3, label=f"Requirement: {threshold:.10g}"
        )
    scale.apply(axes, "x", least, most, subject, ticks=4 if title else 8)
    axes.set(ylim=(0, top), yticks=[])
    axes.spines["left"].set_visible(False)
    if title:
        axes.set_title(shortened(title, 26), fontsize=9, fontweight="bold", loc="left")
        axes.tick_params(labelsize=8)
        axes.xaxis.label.set_fontsize(8)
    else:
        legend(figure)
    return figure
