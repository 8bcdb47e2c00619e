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


class _Tolerance(NamedTuple):
    """Of Q and of R."""

    relative: tuple[float, float]
    absolute: tuple[float, float]

    def is_exceeded(self, chances: Array, errors: Array) -> NDArray[np.bool_]:
        """For each draw, at any of its times."""
        relative, absolute = (np.reshape(each, (2, *[1] * (chances.ndim - 1))) for each in self)
        return np.asarray((errors > relative * chances + absolute).reshape(-1, chances.shape[-1]).any(axis=0))


_FIRST_CELLS, _MOST_CELLS = 8, 8192
_OCTAVES = 6  # into which the first cell is divided, for a density that is infinite at 0
_HELD = 2**17  # times × draws evaluated at once
# Between two extrapolations. The later one is at least four times better.
_SETTLED = _Tolerance((5e-4, 2e-3), (1e-24, 1e-7))
_BEARABLE = _Tolerance((1e-2, 1e-2), (1e-12, 1e-5))  # on the finest lattice
# At worst a lattice is as if the mission were off by a cell. That matters only if the lives are known better than
# that, and then most draws are unsettled. A few, from the far tail of a shape, are left at a coarser one.
_CELLS_FOR_A_FEW, _FEW = 512, 0.25
_SPIKE = 0.3  # So much probability within half a cell could lie anywhere in it.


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
    kinds: tuple[int, ...]  # of the members, in their order, starting with 0

    def __call__(self, *values: Array) -> Array:
        switch, start, run, *others = self._hazards(values, np.ones(1))
        shape = np.broadcast_shapes(*(each.shape for each in (switch, start, run, *others)))
        result, pending = np.empty((2, *shape)), np.arange(shape[-1])
        cells, before = _FIRST_CELLS, None
        coarse = self._in_batches(values, shape, pending, cells)[:2]
        while len(pending) > (0 if cells < _CELLS_FOR_A_FEW else _FEW * shape[-1]):
            if cells == _MOST_CELLS:
                raise UntrustworthyError(
                    "The lives in a standby block have too little scatter for their sum to be computed. "
                    "Check their shapes, or model the block as one component."
                )
            cells *= 2
            fine, doubt = np.split(self._in_batches(values, shape, pending, cells), [2])
            result[..., pending] = best = np.where(np.fmin(coarse, fine) > 0, fine * np.cbrt(fine / coarse), fine)
            errors = np.full_like(best, np.inf) if before is None else np.abs(best - before) + doubt
            again = (_SETTLED if cells < _MOST_CELLS else _BEARABLE).is_exceeded(best, errors)
            pending, coarse, before = pending[again], fine[..., again], best[..., again]
        # The first changeover needs no lattice, and the first life may be too sharp for one.
        stuck, first = failure_probability(switch), start + run
        fails, works = (reliability(switch) * each for each in result)
        return from_odds(works + stuck * reliability(first), fails + stuck * failure_probability(first))

    def _hazards(self, values: Sequence[Array], shares: Array) -> list[Array]:
        over = self.over_time
        return over.program(dict(zip(over.inputs, values, strict=True)) | {over.clock: shares})

    def _in_batches(
        self, values: Sequence[Array], shape: tuple[int, ...], draws: NDArray[np.intp], cells: int
    ) -> Array:
        step = max(_HELD // (2 * cells * int(np.prod(shape[:-1]))), 1)
        parts = []
        for batch in np.split(draws, range(step, len(draws), step)):
            own = [value[..., batch] if value.shape[-1] > 1 else value for value in values]
            parts.append(self._on_a_lattice(own, (*shape[:-1], len(batch)), cells))
        return np.concatenate(parts, axis=-1)

    def _on_a_lattice(self, values: Sequence[Array], shape: tuple[int, ...], cells: int) -> Array:
        """Q and R, given that the first changeover works; and by how much a spike may have moved them."""
        times, spread = _lattice(cells)
        times = times.reshape(-1, *[1] * len(shape))
        switch, *members = self._hazards(values, times)
        lives, spike = [], np.zeros(shape)
        for start, run in zip(members[::2], members[1::2], strict=True):
            hazards = np.broadcast_to(run, (len(times), *shape))
            halves = failure_probability(np.fmax(np.diff(hazards, axis=0, prepend=0), 0))
            halves[1:] *= reliability(hazards[:-1])
            spike = np.maximum(spike, (np.diff(times, axis=0, prepend=0) * (halves > _SPIKE)).max(axis=0))
            life = (spread @ halves.reshape(len(times), -1)).reshape(-1, *shape)
            life[-1] += reliability(hazards[-1])
            life *= reliability(start)
            life[0] += failure_probability(start)
            lives.append(life)
        chances, total, reached = np.zeros((3, *shape)), lives[0], np.ones(1)
        for kind in self.kinds[1:-1]:
            chances += reached * failure_probability(switch) * _ended(total, lives[kind])
            total, reached = _sum(total, lives[kind]), reached * reliability(switch)
        chances += reached * _ended(total, lives[self.kinds[-1]])
        chances[2] *= cells * spike / 2
        return chances


def _later(life: Array) -> Array:
    """The probability beyond each point."""
    return np.asarray(np.cumsum(life[:0:-1], axis=0)[::-1])


def _ended(first: Array, second: Array) -> Array:
    """The chances that two lives in turn end by the last point, after it, and at it. That counts half to each side."""
    by, after, at = (
        (first[-2::-1] * each).sum(axis=0) for each in (np.cumsum(second[:-1], axis=0), _later(second), second[:-1])
    )
    return np.stack([by - at / 2, first[-1] + after + at / 2, at])


def _sum(first: Array, second: Array) -> Array:
    result, points = np.empty_like(first), len(first) - 1
    backwards = np.ascontiguousarray(second[-2::-1])
    for point in range(points):
        result[point] = np.einsum("i...,i...->...", first[: point + 1], backwards[points - 1 - point :])
    result[-1] = first[-1] + (first[-2::-1] * _later(second)).sum(axis=0)
    return result
