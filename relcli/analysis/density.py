"""The density of a reliability, and its peak."""

import math

import numpy as np

from relcli.engine.estimates import Estimate
from relcli.engine.scales import Scale
from relcli.engine.summaries import Exact, Marginal, Sampled
from relcli.model.graph import Array
from relcli.model.priors.scalar import ATOM

_BINS = 1024
_GROUPS = 16


def _bandwidth(values: Array) -> float:
    quartiles = np.quantile(values, [0.25, 0.75])
    return float(0.8 * min(values.std(), (quartiles[1] - quartiles[0]) / 1.34) * values.size ** (-1 / 6))


def smoothed(
    values: Array, low: float, high: float, floor: float, ceiling: float, width: float | None = None
) -> tuple[Array, Array]:
    """A kernel estimate of the density from `low` to `high`, reflected at the ends of the values' possible range."""
    step = (high - low) / _BINS
    sigma = float(np.clip((_bandwidth(values) if width is None else width) / step, 1.5, _BINS / 4))
    pad = math.ceil(4 * sigma)
    mirrored = np.concatenate([values, 2 * floor - values, 2 * ceiling - values])
    counts = np.histogram(mirrored[np.isfinite(mirrored)], _BINS + 2 * pad, (low - pad * step, high + pad * step))[0]
    kernel = np.exp(-0.5 * np.square(np.arange(-pad, pad + 1) / sigma))
    return low + step * (np.arange(_BINS) + 0.5), np.convolve(counts, kernel / kernel.sum(), "valid") / (
        values.size * step
    )


def most_likely(marginal: Marginal) -> Estimate:
    """The mode of R = e^(−hazard)."""
    if isinstance(marginal, Exact):
        return Estimate(_exact_mode(marginal))
    assert isinstance(marginal, Sampled)
    scale = Scale.smaller_side(marginal.values)
    mode = _sampled_mode(scale.of(marginal.values))
    return mode if scale is Scale.RELIABILITY else Estimate(1 - mode.value, mode.mcse)


def _sampled_mode(values: Array) -> Estimate:
    """Its error is the spread between groups of replicates, with the shift that smoothing makes."""
    low, high = np.quantile(values, [0.0005, 0.98])
    if not high > low:
        return Estimate(float(low))
    values, low = values / high, 0.0 if low < 0.05 * high else low / high
    width = _bandwidth(values)

    def peak(sample: Array, width: float) -> float:
        grid, density = smoothed(sample.ravel(), low, 1.0, 0.0, 1 / high, width)
        return float(low if density.argmax() == 0 else grid[density.argmax()])

    mode = peak(values, width)
    spread = np.std([peak(group, width) for group in np.split(values, _GROUPS)], ddof=1) / math.sqrt(_GROUPS)
    # The shift grows as the square of the width. A peak within a width of the end cannot be told from one at the end.
    shift = width / 2 if mode < low + width else (peak(values, 2 * width) - mode) / 3
    return Estimate(mode, math.hypot(spread, shift, 0.5 / _BINS)).times(float(high))


def _exact_mode(marginal: Exact) -> float:
    law, factor = marginal.law, marginal.factor
    low, high = (math.log(min(max(law.quantile(p), 1e-300), 1e300)) for p in (1e-9, 1 - 1e-9))
    median = law.quantile(0.5)
    if high - low < 1e-12 or (0 < median < math.inf and law.log_density(np.log([median]))[0] > ATOM / 2):
        return math.exp(-factor * median)
    for zoom in range(4):
        x = np.linspace(low, high, 801)
        with np.errstate(all="ignore"):
            peak = int(np.nanargmax(np.round(law.log_density(x) - x + factor * np.exp(x), 11 + zoom)))
        if zoom == 0 and peak in (0, 800):
            return float(peak == 0)
        low, high = x[max(peak - 1, 0)], x[min(peak + 1, 800)]
    return math.exp(-factor * math.exp((low + high) / 2))
