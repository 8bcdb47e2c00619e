"""Laws of one or two coordinates, by quadrature of their density.

The grid is laid out from the mode, x = mode + scale·sinh(u) with u evenly spaced, until the log density has
fallen by `_DEPTH`: fine at the peak and long in the tails. With two coordinates every row of the first gets its
own grid for the second, so the grid follows a curved ridge. Draws come from a table of the quantiles at evenly
spaced normal scores.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from relcli.errors import UntrustworthyError
from relcli.model.graph import Array
from relcli.model.priors.base import Law

_DEPTH = 30.0
_SCORE_LIMIT = 6.0


@dataclass(frozen=True)
class _Grid:
    """One grid a row. `x` and `log_density` have shape (rows, points), the others (rows, 1)."""

    mode: Array
    scale: Array
    u: Array
    x: Array
    log_density: Array
    closed: bool  # whether every row fell by _DEPTH on both sides

    @property
    def log_integral(self) -> Array:
        weights = self.scale * np.cosh(self.u) * (self.u[:, 1:2] - self.u[:, :1])
        peak = self.log_density.max(axis=1, keepdims=True)
        integral = np.log((np.exp(self.log_density - peak) * weights).sum(axis=1)) + peak[:, 0]
        return np.where(np.isfinite(integral), integral, -np.inf)

    def quantiles(self, row: int, count: int) -> Array:
        """At `count` normal scores, taking the log density as straight between grid points."""
        x, density = self.x[row], self.log_density[row]
        density = np.maximum(density - density.max(), -3 * _DEPTH)
        rise = np.diff(density)
        rise[rise == 0] = 1e-12
        mass = np.diff(x) * np.exp(density[:-1]) * np.expm1(rise) / rise
        before = np.concatenate([[0.0], np.cumsum(mass)])
        wanted = special.ndtr(np.linspace(-_SCORE_LIMIT, _SCORE_LIMIT, count)) * before[-1]
        cell = np.searchsorted(before, wanted) - 1
        share = np.minimum((wanted - before[cell]) / mass[cell], 1 - 1e-15)
        quantiles: Array = x[cell] + np.diff(x)[cell] * np.log1p(share * np.expm1(rise[cell])) / rise[cell]
        return quantiles


def _lay_out(log_density: Callable[[Array], Array], guess: Array, span: float, points: int) -> _Grid:
    """`log_density` maps (rows, n) to (rows, n). The mode is sought within sinh(span) of `guess`."""

    def evaluate(x: Array) -> Array:
        values = log_density(x)
        return np.where(np.isnan(values), -np.inf, values)

    mode, peak, step = _find_mode(evaluate, guess, span)
    (left, left_scale, left_closed), (right, right_scale, right_closed) = (
        _find_tail(evaluate, mode, peak, sign * step) for sign in (-1, 1)
    )
    scale = 0.7 * np.minimum(left_scale, right_scale)
    low, high = -np.arcsinh(left / scale), np.arcsinh(right / scale)
    u = low + (high - low) * np.linspace(0, 1, points)
    x = mode + scale * np.sinh(u)
    return _Grid(mode, scale, u, x, evaluate(x), left_closed and right_closed)


def _find_mode(evaluate: Callable[[Array], Array], guess: Array, span: float) -> tuple[Array, Array, Array]:
    """The mode, the log density there, and a step that is small beside the peak's width."""
    x = guess[:, None] + np.sinh(np.linspace(-span, span, 27))
    for _ in range(22):
        values = evaluate(x)
        best = np.clip(values.argmax(axis=1, keepdims=True), 1, x.shape[1] - 2)
        around = best + np.arange(-1, 2)
        bracket, heights = np.take_along_axis(x, around, 1), np.take_along_axis(values, around, 1)
        peak = heights[:, 1:2]
        steep = np.isfinite(peak) & (peak - heights.min(axis=1, keepdims=True) > 0.2)
        if not steep.any():
            break
        # Rows that are done keep their bracket, by a grid whose spacing is the same as before.
        half = 0.5 * (bracket[:, 2:] - bracket[:, :1])
        centre = np.where(steep, bracket[:, :1] + half, bracket[:, 1:2])
        x = centre + np.where(steep, half, 4 * half) * np.linspace(-1, 1, 9)
    return bracket[:, 1:2], peak, 0.5 * (bracket[:, 2:] - bracket[:, :1])


def _find_tail(evaluate: Callable[[Array], Array], mode: Array, peak: Array, step: Array) -> tuple[Array, Array, bool]:
    """How far from the mode the log density has fallen by _DEPTH, how far by ½, and whether it did."""
    falls = np.empty((len(mode), 0))
    for first in (0, 8, 16, 24):
        falls = np.hstack([falls, peak - evaluate(mode + step * 2.0 ** np.arange(first, first + 8))])
        if closed := not (falls[:, -1] < _DEPTH).any():
            break
    rungs = np.arange(falls.shape[1])
    end = np.where(falls < _DEPTH, rungs + 1, 0).max(axis=1, keepdims=True)
    shoulder = np.minimum(np.where(falls > 0.5, rungs, rungs[-1]).min(axis=1, keepdims=True), end)
    return np.abs(step) * 2.0**end, np.abs(step) * 2.0**shoulder, closed


def _whole(log_density: Callable[[Array], Array], guess: float, span: float, points: int) -> _Grid:
    grid = _lay_out(lambda x: log_density(x[0])[None], np.array([guess]), span, points)
    if not (grid.closed and np.isfinite(grid.log_integral[0])):
        raise UntrustworthyError("its posterior has no peak that quadrature can find")
    return grid


def _score_positions(rng: Generator, size: int, count: int) -> tuple[Array, Array]:
    """Normal draws as a cell of a table of `count` scores, and the share of the way across it."""
    position = (rng.standard_normal(size) + _SCORE_LIMIT) * ((count - 1) / (2 * _SCORE_LIMIT))
    cell = np.clip(np.floor(position), 0, count - 2)
    return cell, position - cell


def _draw_from(table: Array, rng: Generator, size: int) -> Array:
    cell, share = _score_positions(rng, size, len(table))
    index = cell.astype(np.intp)
    return table[index] + share * np.diff(table)[index]


class Tabulated(Law):
    def __init__(self, log_density: Callable[[Array], Array], guess: float) -> None:
        with np.errstate(all="ignore"):
            grid = _whole(log_density, guess, 7.0, 1025)
            self._table = grid.quantiles(0, 2049)
            self._log_integral = float(grid.log_integral[0])
        self._log_density = log_density
        self.centre = float(grid.mode[0, 0])

    def draw(self, rng: Generator, size: int, *parents: Array) -> Array:
        return _draw_from(self._table, rng, size)

    def log_density(self, x: Array, *parents: Array) -> Array:
        return self._log_density(x) - self._log_integral


class TabulatedPair(Law):
    """`log_density` takes coordinates of shape (2, n)."""

    _SCORES = 257

    def __init__(self, log_density: Callable[[Array], Array], guess: tuple[float, float]) -> None:
        def rows(first: Array, points: int) -> _Grid:
            def along(second: Array) -> Array:
                pairs = np.stack([np.repeat(first, second.shape[1]), second.ravel()])
                return log_density(pairs).reshape(second.shape)

            return _lay_out(along, np.full(len(first), guess[1]), 6.5, points)

        with np.errstate(all="ignore"):
            self._outer = _whole(lambda first: rows(first, 41).log_integral, guess[0], 3.5, 129)
            self._outer_table = self._outer.quantiles(0, 2049)
            inner = rows(self._outer.x[0], 161)
            # A row with no weight may have no peak either; it borrows its nearest neighbour's quantiles.
            weight = self._outer.log_density[0]
            live = np.flatnonzero(weight > weight.max() - 3 * _DEPTH)
            nearest = live[np.abs(np.arange(len(weight))[:, None] - live).argmin(axis=1)]
            self._inner_table = np.stack([inner.quantiles(row, self._SCORES) for row in nearest])
        self._log_density = log_density

    def draw(self, rng: Generator, size: int, *parents: Array) -> Array:
        first = _draw_from(self._outer_table, rng, size)
        outer, u = self._outer, self._outer.u[0]
        position = (np.arcsinh((first - outer.mode[0]) / outer.scale[0]) - u[0]) / (u[1] - u[0])
        row = np.clip(np.floor(position), 1, len(u) - 3)
        t = position - row
        cell, share = _score_positions(rng, size, self._SCORES)
        index = (row * self._SCORES + cell).astype(np.intp)
        table = self._inner_table.ravel()
        # Cubic across the rows: a straight line would cut the corners of a narrow, curved ridge.
        weights = (
            -t * (t - 1) * (t - 2) / 6,
            (t + 1) * (t - 1) * (t - 2) / 2,
            -(t + 1) * t * (t - 2) / 2,
            (t + 1) * t * (t - 1) / 6,
        )
        second = np.zeros(size)
        for offset, weight in enumerate(weights, start=-1):
            at = index + offset * self._SCORES
            second += weight * ((1 - share) * table[at] + share * table[at + 1])
        return np.stack([first, second])

    def log_density(self, x: Array, *parents: Array) -> Array:
        return self._log_density(x)
