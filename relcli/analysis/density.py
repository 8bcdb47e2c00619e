"""The density of a reliability, and its peak."""

import math

import numpy as np

from relcli.engine.draws import smaller_side
from relcli.engine.summaries import Exact, Marginal, Sampled
from relcli.model.graph import Array
from relcli.model.priors.scalar import ATOM

_BINS = 1024


def smoothed(values: Array, low: float, high: float, floor: float, ceiling: float) -> tuple[Array, Array]:
    """A kernel estimate of the density from `low` to `high`, reflected at the ends of the values' possible range."""
    quartiles = np.quantile(values, [0.25, 0.75])
    width = 0.8 * min(float(values.std()), float(quartiles[1] - quartiles[0]) / 1.34) * values.size ** (-1 / 6)
    step = (high - low) / _BINS
    sigma = float(np.clip(width / step, 1.5, _BINS / 4))
    pad = math.ceil(4 * sigma)
    mirrored = np.concatenate([values, 2 * floor - values, 2 * ceiling - values])
    counts = np.histogram(mirrored[np.isfinite(mirrored)], _BINS + 2 * pad, (low - pad * step, high + pad * step))[0]
    kernel = np.exp(-0.5 * np.square(np.arange(-pad, pad + 1) / sigma))
    return low + step * (np.arange(_BINS) + 0.5), np.convolve(counts, kernel / kernel.sum(), "valid") / (
        values.size * step
    )


def most_likely(marginal: Marginal) -> float:
    """The mode of R = e^(−hazard)."""
    if isinstance(marginal, Exact):
        return _exact_mode(marginal)
    assert isinstance(marginal, Sampled)
    values, is_failure = smaller_side(marginal.values.ravel())
    low, high = np.quantile(values, [0.0005, 0.98])
    mode = float(low)
    if high > low:
        low = 0.0 if low < 0.05 * high else low
        grid, density = smoothed(values / high, low / high, 1.0, 0.0, 1 / high)
        mode = float(low) if density.argmax() == 0 else float(grid[density.argmax()] * high)
    return 1 - mode if is_failure else mode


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
