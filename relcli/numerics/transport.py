"""A distribution as a function of independent standard normal *scores*: the transformation of Rosenblatt (1952).

The sampler moves the scores and never meets a prior. Spikes, point masses and long tails all become the same normal
distribution, and a draw is far out exactly when its scores are large.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relcli.numerics.arrays import Array

# Tables of quantiles reach this score, which one draw in a billion passes. Beyond it they go on in a straight line.
SCORE_LIMIT = 6.0
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_LOG_GAMMA_SHAPES, _GAMMA_SCORES = np.linspace(-3, 13, 321), np.linspace(-SCORE_LIMIT, SCORE_LIMIT, 241)


class Mapped(NamedTuple):
    """Coordinates, and the `excess` that must be added to the scores' log density for them to follow the target.

    It is 0 within the tables. Beyond them it keeps the distribution exact, however far out the records push it.
    """

    x: Array
    excess: Array | float = 0.0


class Transport(ABC):
    """`cuts` has an entry for each score: None, or for one that only chooses a stratum, the value that divides it."""

    cuts: tuple[float | None, ...] = (None,)

    @abstractmethod
    def __call__(self, z: Array, *parents: Array) -> Mapped:
        """`z` has shape (scores, draws)."""

    def spread(self, *parents: Array) -> Array | float:
        """What the scores are multiplied by, where the parents act in no other way."""
        return 1.0


def normal_log_density(z: Array) -> Array:
    return -0.5 * z * z - LOG_ROOT_TWO_PI


@dataclass(frozen=True)
class Linear(Transport):
    centre: float
    slope: float

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        return Mapped(self.centre + self.slope * z[0])


@dataclass(frozen=True)
class Point(Transport):
    value: float
    cuts = ()

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        return Mapped(np.full(z.shape[1], self.value))


class Table(Transport):
    """Straight lines between the quantiles at evenly spaced scores. `log_density` is normalised."""

    def __init__(self, quantiles: Array, log_density: Callable[[Array], Array]) -> None:
        scores, self._spacing = np.linspace(-SCORE_LIMIT, SCORE_LIMIT, len(quantiles), retstep=True)
        self._slopes = np.diff(quantiles) / self._spacing
        self._intercepts = quantiles[:-1] - self._slopes * scores[:-1]
        self._log_density = log_density

    def with_slope(self, z: Array) -> tuple[Array, Array]:
        position = z + SCORE_LIMIT
        position *= 1 / self._spacing
        cell = position.astype(np.intp)
        slope = self._slopes.take(cell, mode="clip")
        x = slope * z
        x += self._intercepts.take(cell, mode="clip")
        return x, slope

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        scores = z[0]
        x, slope = self.with_slope(scores)
        beyond = np.abs(scores) > SCORE_LIMIT
        if not np.count_nonzero(beyond):
            return Mapped(x)
        excess = np.zeros(len(x))
        excess[beyond] = self._log_density(x[beyond]) + np.log(slope[beyond]) - normal_log_density(scores[beyond])
        return Mapped(x, excess)


class Stack(Transport):
    """Independent coordinates, one from each part."""

    def __init__(self, parts: Sequence[Transport]) -> None:
        self._parts = parts
        self.cuts = tuple(cut for part in parts for cut in part.cuts)

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        ends = np.cumsum([len(part.cuts) for part in self._parts])
        mapped = [part(rows) for part, rows in zip(self._parts, np.split(z, ends[:-1]), strict=True)]
        return Mapped(np.stack([part.x for part in mapped]), sum(part.excess for part in mapped))


class Strata(Transport):
    """One of several parts, by their shares.

    Each part but the likeliest has a score of its own, and is chosen if that passes its cut and no rarer part's does.
    A part with a share of 1e-50 is thus as easy to reach as any other point 15 scores out.
    """

    def __init__(self, log_shares: Array, parts: Sequence[Transport]) -> None:
        rarest_first = [index for index in np.argsort(log_shares) if log_shares[index] > -np.inf]
        self._parts = [parts[int(index)] for index in rarest_first]
        ordered = log_shares[rarest_first]
        left = np.logaddexp.accumulate(ordered[::-1])[::-1]
        self._choices: Array = -special.ndtri_exp((ordered - left)[:-1])
        self._own = max(len(part.cuts) for part in self._parts)
        # The parts share their scores, unless one of them has strata of its own and so gives them another meaning.
        self._shared = all(cut is None for part in self._parts for cut in part.cuts)
        own = [None] * self._own if self._shared else [cut for part in self._parts for cut in part.cuts]
        self.cuts = (*self._choices.tolist(), *own) or (None,)

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        first = len(self._choices)
        if not first:
            return self._parts[0](z)
        chosen = np.vstack([z[:first] > self._choices[:, None], np.ones(z.shape[1], bool)]).argmax(axis=0)
        x, excess = np.empty(0), np.zeros(z.shape[1])
        for index, part in enumerate(self._parts):
            mine = np.flatnonzero(chosen == index)
            mapped = part(z[first : first + len(part.cuts), mine])
            if not index:
                x = np.empty((*mapped.x.shape[:-1], z.shape[1]))
            x[..., mine], excess[mine] = mapped
            first += 0 if self._shared else len(part.cuts)
        return Mapped(x, excess if excess.any() else 0.0)


def _log_gamma_quantile(z: Array, shape: Array) -> Array:
    # For a small shape the quantile underflows, but is then the first term of its series.
    x = (special.log_ndtr(z) + special.gammaln(shape + 1)) / shape
    large = x > -40
    x[large] = np.log(special.gammaincinv(shape[large], special.ndtr(z[large])))
    return np.asarray(x)


@cache
def _gamma_table() -> Array:
    """Those quantiles on a grid, scaled so that they change slowly with the shape."""
    shape, z = np.meshgrid(np.exp(_LOG_GAMMA_SHAPES), _GAMMA_SCORES, indexing="ij")
    return np.asarray((_log_gamma_quantile(z, shape) - np.log(shape)) * shape / np.sqrt(shape + 1))


def _interpolated_log_gamma_quantile(z: Array, shape: Array) -> Array:
    """Ten times as quick. Shapes beyond the table are worked out in full."""

    def cells(values: Array, grid: Array) -> tuple[NDArray[np.intp], Array]:
        position = np.nan_to_num((values - grid[0]) / (grid[1] - grid[0]))
        cell = np.clip(position, 0, len(grid) - 2).astype(np.intp)
        return cell, position - cell

    table, log_shape = _gamma_table(), np.log(shape)
    (row, down), (column, across) = cells(log_shape, _LOG_GAMMA_SHAPES), cells(z, _GAMMA_SCORES)
    low, high = ((1 - across) * table[r, column] + across * table[r, column + 1] for r in (row, row + 1))
    x: Array = log_shape + (low + down * (high - low)) * np.sqrt(shape + 1) / shape
    beyond = (down < 0) | (down > 1)
    x[beyond] = _log_gamma_quantile(z[beyond], shape[beyond])
    return x


def log_gamma_at(z: Array, shape: Array) -> Mapped:
    """ln of the Gamma(shape, 1) quantile at a score, where each draw has a shape of its own."""

    def log_density(x: Array) -> Array:
        return np.asarray(shape * x - np.exp(x) - special.gammaln(shape))

    within, shape = np.broadcast_arrays(np.clip(z, -SCORE_LIMIT, SCORE_LIMIT), shape)
    x = _interpolated_log_gamma_quantile(within, shape)
    if (within == z).all():
        return Mapped(x)
    log_slope = normal_log_density(within) - log_density(x)
    x += np.exp(log_slope) * (z - within)
    return Mapped(x, np.where(within == z, 0.0, log_density(x) + log_slope - normal_log_density(z)))
