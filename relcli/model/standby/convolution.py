"""Members of any lifetime. The block lasts for the sum of their lives, whose distribution is a convolution.

Each life is put on a lattice in a way that keeps its mean. The error then falls as the square of the spacing, even for
a life whose density is infinite at 0, and Richardson's extrapolation takes that term out. The spacing is halved, draw
by draw, until the result stands still. All terms are positive, so a tiny failure probability keeps its digits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcli.errors import UntrustworthyError
from relcli.model.hazard import failure_probability, from_odds, reliability
from relcli.model.lifetimes import OverTime
from relcli.model.operations import Operation
from relcli.numerics.arrays import Array

_FIRST_CELLS, _MOST_CELLS = 8, 8192
_OCTAVES = 6  # into which the first cell is divided, for a density that is infinite at 0
_HELD = 2**17  # times × draws evaluated at once
# Between two extrapolations, of Q and of R. The later one is at least four times better.
_TOLERANCE = np.array([5e-4, 2e-3])
_NEGLIGIBLE = np.array([1e-24, 1e-7])
# So much probability within half a cell could lie anywhere in it, and its mean is then known only to that width.
_SPIKE, _NARROW = 0.3, 2e-4
_UNSETTLED = 1e-3  # the share of draws that may be left at the finest lattice


class _Lattice(NamedTuple):
    times: Array  # as shares of the mission, the ends of the half cells
    spread: Any  # a sparse matrix, from their probabilities to those of the points; the last is for any later time


@cache
def _lattice(cells: int) -> _Lattice:
    from scipy import sparse

    edges = np.concatenate([[0], 2.0 ** np.arange(-_OCTAVES, 0), np.arange(1, cells + 2)])
    starts, widths = edges[:-1, None], np.diff(edges)[:, None]
    # By Simpson's rule, a cell's mean is as if the probabilities of its halves lay here.
    places = (starts + widths * [1 / 6, 5 / 6]).ravel()
    below, halves = places.astype(np.intp), np.arange(len(places))
    weights, points = np.concatenate([1 - (places - below), places - below]), np.concatenate([below, below + 1])
    spread = sparse.csr_array((weights, (points, np.tile(halves, 2))), shape=(cells + 2, len(places)))
    return _Lattice((starts + widths * [0.5, 1]).ravel() / cells, spread)


@dataclass(frozen=True)
class LivesInTurn(Operation):
    """The clock is a share of the mission. The outputs are a changeover's hazard, and each kind's start's and run's."""

    over_time: OverTime
    kinds: tuple[int, ...]  # of the members, in their order

    def __call__(self, *values: Array) -> Array:
        shape = np.broadcast_shapes(*(each.shape for each in self._hazards(values, np.ones(1))))
        result, pending = np.empty((2, *shape)), np.arange(shape[-1])
        cells, before = _FIRST_CELLS, None
        coarse, _ = self._in_batches(values, shape, pending, cells)
        while len(pending) and cells < _MOST_CELLS:
            cells *= 2
            fine, is_resolved = self._in_batches(values, shape, pending, cells)
            result[..., pending] = best = np.where(coarse * fine > 0, fine * np.cbrt(fine / coarse), fine)
            again = np.ones(len(pending), bool) if before is None else _is_unsettled(before, best, is_resolved)
            pending, coarse, before = pending[again], fine[..., again], best[..., again]
        if len(pending) > _UNSETTLED * shape[-1]:
            raise UntrustworthyError(
                "The lives in a standby block have too little scatter for their sum to be computed. "
                "Check their shapes, or model the block as one component."
            )
        return from_odds(result[1], result[0])

    def _hazards(self, values: Sequence[Array], shares: Array) -> list[Array]:
        over = self.over_time
        return over.program(dict(zip(over.inputs, values, strict=True)) | {over.clock: shares})

    def _in_batches(
        self, values: Sequence[Array], shape: tuple[int, ...], draws: NDArray[np.intp], cells: int
    ) -> tuple[Array, Array]:
        step = max(_HELD // (2 * cells * int(np.prod(shape[:-1]))), 1)
        parts = []
        for batch in np.split(draws, range(step, len(draws), step)):
            own = [value[..., batch] if value.shape[-1] > 1 else value for value in values]
            parts.append(self._on_a_lattice(own, (*shape[:-1], len(batch)), cells))
        chances, is_resolved = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        return chances, is_resolved

    def _on_a_lattice(self, values: Sequence[Array], shape: tuple[int, ...], cells: int) -> tuple[Array, Array]:
        """Q and R, and whether no life is a spike there."""
        times, spread = _lattice(cells)
        switch, *members = self._hazards(values, times.reshape(-1, *[1] * len(shape)))
        lives, is_resolved = [], np.ones(shape, bool)
        for start, run in zip(members[::2], members[1::2], strict=True):
            hazards = np.broadcast_to(run, (len(times), *shape))
            halves = failure_probability(np.fmax(np.diff(hazards, axis=0, prepend=0), 0))
            halves[1:] *= reliability(hazards[:-1])
            is_resolved &= halves[np.diff(times, prepend=0) > _NARROW].max(axis=0, initial=0) < _SPIKE
            life = (spread @ halves.reshape(len(times), -1)).reshape(-1, *shape)
            life[-1] += reliability(hazards[-1])
            life *= reliability(start)
            life[0] += failure_probability(start)
            lives.append(life)
        first = self.kinds[0]
        ended = members[2 * first] + self._hazards(values, np.ones(1))[2 * first + 2]
        # That the first has ended needs no lattice, and its life may be too sharp for one.
        chances = np.stack([np.broadcast_to(f(ended), shape) for f in (failure_probability, reliability)])
        total, reached = lives[first], reliability(switch)
        chances *= failure_probability(switch)
        for kind in self.kinds[1:-1]:
            chances += reached * failure_probability(switch) * _ended(total, lives[kind])
            total, reached = _sum(total, lives[kind]), reached * reliability(switch)
        return chances + reached * _ended(total, lives[self.kinds[-1]]), is_resolved


def _is_unsettled(before: Array, now: Array, is_resolved: Array) -> NDArray[np.bool_]:
    """For each draw, at any of its times."""
    tolerance, negligible = (each.reshape(2, *[1] * (now.ndim - 1)) for each in (_TOLERANCE, _NEGLIGIBLE))
    moves = (np.abs(now - before) > tolerance * now + negligible).any(axis=0)
    moves |= (is_resolved == 0) & (now > negligible).all(axis=0)
    return np.asarray(moves.reshape(-1, moves.shape[-1]).any(axis=0))


def _later(life: Array) -> Array:
    """The probability beyond each point."""
    return np.asarray(np.cumsum(life[:0:-1], axis=0)[::-1])


def _ended(first: Array, second: Array) -> Array:
    """The chances that two lives in turn end by the last point, and after it. That point counts half to each."""
    half = second[:-1] / 2
    by, after = (
        (first[-2::-1] * each).sum(axis=0) for each in (np.cumsum(second[:-1], axis=0) - half, _later(second) + half)
    )
    return np.stack([by, after + first[-1]])


def _sum(first: Array, second: Array) -> Array:
    result, points = np.empty_like(first), len(first) - 1
    backwards = np.ascontiguousarray(second[-2::-1])
    for point in range(points):
        result[point] = np.einsum("i...,i...->...", first[: point + 1], backwards[points - 1 - point :])
    result[-1] = first[-1] + (first[-2::-1] * _later(second)).sum(axis=0)
    return result
