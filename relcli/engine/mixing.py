"""Whether particles have moved enough, from the same quantities before and after some sweeps."""

from collections.abc import Sequence

import numpy as np

from relcli.model.graph import Array


def _dot(first: Array, second: Array) -> float:
    # Not a matrix product, whose rounding would depend on the number of threads.
    return float(np.einsum("i,i", first, second))


def memory(before: Sequence[Array], after: Sequence[Array]) -> float:
    """The largest correlation between where the particles were and where they are."""

    def correlation(first: Array, second: Array) -> float:
        first, second = first - first.mean(), second - second.mean()
        return float(_dot(first, second) / np.sqrt(_dot(first, first) * _dot(second, second) + 1e-300))

    return max(map(correlation, before, after))


def drift(before: Sequence[Array], after: Sequence[Array], islands: int) -> float:
    """The largest shift of a mean, in standard errors. Particles that follow their target have none."""

    def score(first: Array, second: Array) -> float:
        shifts = second - first
        by_island = shifts.reshape(islands, -1).mean(axis=1)
        # A few islands can agree by chance more closely than independent particles would.
        variance = max(by_island.var(ddof=1) / islands, _dot(shifts, shifts) / shifts.size**2)
        return float(np.nan_to_num(abs(by_island.mean()) / np.sqrt(variance)))

    return max(map(score, before, after))
