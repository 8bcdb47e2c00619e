"""The likelihood of lifetimes of any block.

A failure between a and b has probability R(a) − R(b). An exact time is a very short interval around it, which
gives the density of any diagram without differentiating it. Hazards keep their relative precision, so the
error of that is about 1e-9.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from relcli.model.graph import Array, Node, Program, ancestry, apply
from relcli.model.hazard import failure_probability
from relcli.model.records import Lifetimes

_HALF_WIDTH = 2e-5
_BINS = 16
_NODES_PER_BIN = 4
_BLOCK = 2**16  # times × draws evaluated at once


@dataclass(frozen=True)
class LifeTable:
    """Rows of (time, weight) for survivors and of (from, to, weight) for failures."""

    survived: Array
    failed: Array

    @classmethod
    def pooled(cls, records: Sequence[tuple[Lifetimes, float]]) -> "LifeTable":
        def gather(key: str) -> Array:
            rows = np.concatenate([getattr(record, key) for record, _ in records])
            weights = np.concatenate([np.full(len(getattr(record, key)), weight) for record, weight in records])
            rows[:, -1] *= weights
            return merged(rows[rows[:, -1] > 0])

        survived, between = gather("survived"), gather("failed_between")
        exact = condensed(gather("failed_at"))
        early = condensed(between[between[:, 0] == 0, 1:])
        failed = [
            np.column_stack([exact[:, 0] * (1 - _HALF_WIDTH), exact[:, 0] * (1 + _HALF_WIDTH), exact[:, 1]]),
            np.column_stack([np.zeros(len(early)), early]),
            between[between[:, 0] > 0],
        ]
        return cls(condensed(survived[survived[:, 0] > 0]), np.concatenate(failed))


def merged(rows: Array) -> Array:
    """Sorted, with the counts of equal rows added."""
    keys, index = np.unique(rows[:, :-1], axis=0, return_inverse=True)
    return np.column_stack([keys, np.bincount(index.ravel(), rows[:, -1], len(keys))])


def condensed(rows: Array) -> Array:
    """Sorted (time, weight) rows, or about a hundred that give the same sum of any smooth function of ln t.

    The times in each of some bins are replaced by their own Gauss rule, which matches their first seven moments.
    """
    if len(rows) <= 2 * _BINS * _NODES_PER_BIN:
        return rows
    log_times = np.log(rows[:, 0])
    by_width = np.searchsorted(log_times, np.linspace(log_times[0], log_times[-1], _BINS + 1)[1:-1])
    by_count = np.linspace(0, len(rows), _BINS + 1)[1:-1].astype(int)
    return np.concatenate([_gauss_rule(part) for part in np.split(rows, np.union1d(by_width, by_count))])


def _gauss_rule(rows: Array) -> Array:
    """By the Lanczos recurrence, as in Golub and Welsch."""
    if len(rows) <= _NODES_PER_BIN:
        return rows
    offsets, weight = np.log(rows[:, 0] / rows[0, 0]), rows[:, 1].sum()
    basis = np.sqrt(rows[:, 1:] / weight)
    for _ in range(_NODES_PER_BIN - 1):
        basis = np.linalg.qr(np.column_stack([basis, offsets * basis[:, -1]]))[0]
    nodes, vectors = np.linalg.eigh(basis.T @ (offsets[:, None] * basis))
    return np.column_stack([rows[0, 0] * np.exp(nodes), weight * np.square(vectors[0])])


class OverTime:
    """Evaluates nodes that depend on the placeholder `time` at many times, a block of them at once."""

    def __init__(self, time: Node, outputs: Sequence[Node]) -> None:
        timed = {time}
        for node in ancestry(outputs):
            if timed.intersection(node.inputs):
                timed.add(node)
        used = [*outputs, *(source for node in ancestry(outputs) if node in timed for source in node.inputs)]
        self.inputs = [node for node in dict.fromkeys(used) if node not in timed]
        self._time = time
        self._program = Program(outputs, self.inputs)

    def blocks(self, rows: Array, values: Sequence[Array]) -> Iterator[tuple[Array, list[list[Array]]]]:
        """The rows' weights, and for each of their times the outputs, of shape (rows, draws)."""
        draws = max(value.shape[-1] for value in values)
        given = dict(zip(self.inputs, values, strict=True))
        step = max(_BLOCK // draws, 1)
        for first in range(0, len(rows), step):
            *times, weights = rows[first : first + step].T
            results = [self._program(given | {self._time: column[:, None]}) for column in times]
            yield weights, [[np.broadcast_to(value, (len(weights), draws)) for value in outputs] for outputs in results]


def weighted_sum(weights: Array, values: Array) -> Array:
    # Not a matrix product, whose rounding would depend on the number of threads.
    return np.asarray(np.einsum("i,ij->j", weights, values))


def log_likelihood(table: LifeTable, time: Node, hazard: Node, cause: Node | None = None) -> Node:
    """`cause` is the hazard of the block to which every failure was traced."""
    over_time = OverTime(time, [hazard, cause] if cause else [hazard])

    def evaluate(*values: Array) -> Array:
        result: Array = np.zeros(1)
        for weights, ((end, *_),) in over_time.blocks(table.survived, values):
            result = result - weighted_sum(weights, end)
        for weights, (before, after) in over_time.blocks(table.failed, values):
            rise = after[0] - before[0]
            chance = failure_probability(rise)
            if cause:
                chance *= (after[1] - before[1]) / rise
            result = result + weighted_sum(weights, np.log(chance) - before[0])
        return np.where(np.isnan(result), -np.inf, result)

    return apply(evaluate, *over_time.inputs)
