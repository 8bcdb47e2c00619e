"""Whether particles have moved enough, from the same quantities before and after some sweeps."""

from collections.abc import Sequence

import numpy as np

from relcli.model.graph import Array


def memory(before: Sequence[Array], after: Sequence[Array]) -> float:
    """The largest correlation between where the particles were and where they are."""

    def correlation(first: Array, second: Array) -> float:
        first, second = first - first.mean(), second - second.mean()
        return float((first * second).sum() / np.sqrt(np.square(first).sum() * np.square(second).sum() + 1e-300))

    return max(map(correlation, before, after))


def drift(before: Sequence[Array], after: Sequence[Array], islands: int) -> float:
    """The largest shift of a mean, in standard errors. Particles that follow their target have none."""
    shifts = np.array(
        [(second - first).reshape(islands, -1).mean(axis=1) for first, second in zip(before, after, strict=True)]
    )
    errors = shifts.std(axis=1, ddof=1) / np.sqrt(islands)
    return float(np.nan_to_num(np.abs(shifts.mean(axis=1)) / errors).max())
