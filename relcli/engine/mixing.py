"""Whether particles have moved enough, from the same quantities, one a row, before and after some sweeps."""

import numpy as np

from relcli.model.graph import Array


def _dots(first: Array, second: Array) -> Array:
    # Not a matrix product, whose rounding would depend on the number of threads.
    return np.asarray(np.einsum("in,in->i", first, second))


def memory(before: Array, after: Array) -> float:
    """The largest correlation between where the particles were and where they are."""
    first, second = (rows - rows.mean(axis=1, keepdims=True) for rows in (before, after))
    correlations = _dots(first, second) / np.sqrt(_dots(first, first) * _dots(second, second) + 1e-300)
    return float(np.nan_to_num(correlations).max())


def drift(before: Array, after: Array, islands: int) -> float:
    """The largest shift of a mean, in standard errors. Particles that follow their target have none."""
    shifts = after - before
    by_island = shifts.reshape(len(shifts), islands, -1).mean(axis=2)
    # A few islands can agree by chance more closely than independent particles would.
    variance = np.maximum(by_island.var(axis=1, ddof=1) / islands, _dots(shifts, shifts) / shifts.shape[1] ** 2)
    return float(np.nan_to_num(np.abs(by_island.mean(axis=1)) / np.sqrt(variance)).max())
