"""Reduced ordered binary decision diagrams (Bryant, 1986), for the parts of a diagram that share units."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from relcli.limits import MAX_DECISION_NODES
from relcli.model.hazard import failure_probability, from_odds, reliability
from relcli.model.structure.gates import Multilinear, stacked
from relcli.numerics.arrays import Array

FALSE, TRUE = 0, 1
_CACHED = 2**19  # numbers that fit in a processor's cache
_WIDEST_PAIRS = 1500  # nodes that a walk can be at between two variables


class TooTangledError(Exception):
    def __init__(self, shared: Sequence[str] = ()) -> None:
        super().__init__(shared)
        self.shared = shared


class Builder:
    """Nodes are indices into `nodes`, whose entries are (variable, node if it works, node if it fails)."""

    def __init__(self, variables: int) -> None:
        self._most = MAX_DECISION_NODES
        self.nodes = [(variables, FALSE, FALSE), (variables, TRUE, TRUE)]
        self._flat = array("q")  # the same for NumPy, brought up to date when it is needed
        self._unique: dict[tuple[int, int, int], int] = {}
        self._combined: tuple[dict[int, int], dict[int, int]] = ({}, {})
        self._negated = {FALSE: TRUE, TRUE: FALSE}

    def allow(self, nodes: int) -> None:
        """Past so many it raises TooTangledError. What was done until then is kept."""
        self._most = min(nodes, MAX_DECISION_NODES)

    @property
    def work(self) -> int:
        return sum(map(len, self._combined))

    def branch(self, variable: int, high: int, low: int) -> int:
        if high == low:
            return high
        key = (variable, high, low)
        node = self._unique.get(key)
        if node is None:
            node = self._unique[key] = len(self.nodes)
            self.nodes.append(key)
            if node > self._most:
                raise TooTangledError
        return node

    def combine(self, decisive: int, first: int, second: int) -> int:
        """Conjunction if `decisive` is FALSE, disjunction if it is TRUE.

        Bryant's `apply`, with a stack of its own, since it goes as deep as there are variables. An entry is a pair of
        nodes to combine; or, marked by a negative variable, a branch to make from the last two results.
        """
        nodes, memo, branch = self.nodes, self._combined[decisive], self.branch
        pending: list[tuple[int, int]] = [(first, second)]
        results: list[int] = []
        while pending:
            f, g = pending.pop()
            if f < 0:
                low = results.pop()
                results[-1] = memo[g] = branch(~f, results[-1], low)
                if len(memo) > 2 * self._most:
                    raise TooTangledError
                continue
            if f > g:
                f, g = g, f
            if f <= TRUE or f == g:
                results.append(decisive if f == decisive else g)
            elif (known := memo.get(key := f << 32 | g)) is not None:
                results.append(known)
            else:
                (v, f_high, f_low), (w, g_high, g_low) = nodes[f], nodes[g]
                if v == w:
                    pending += ((~v, key), (f_low, g_low), (f_high, g_high))
                elif v < w:
                    pending += ((~v, key), (f_low, g), (f_high, g))
                else:
                    pending += ((~w, key), (f, g_low), (f, g_high))
        return results[0]

    def fold(self, decisive: int, members: Sequence[int]) -> int:
        result = 1 - decisive
        # From the bottom of the order upwards, each step adds to the top and leaves the rest alone.
        for member in sorted(members, key=lambda node: -self.nodes[node][0]):
            result = self.combine(decisive, member, result)
        return result

    def negate(self, root: int) -> int:
        # A node is made after its branches, so rising order has both of them negated already.
        for node in self._beneath(root)[0].tolist():
            if node not in self._negated:
                variable, high, low = self.nodes[node]
                self._negated[node] = self.branch(variable, self._negated[high], self._negated[low])
        return self._negated[root]

    def _beneath(self, root: int) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """The nodes that a root reaches, rising and with both terminals; and their entries."""
        self._flat.extend(chain.from_iterable(self.nodes[len(self._flat) // 3 :]))
        entries, is_reached = np.frombuffer(self._flat, np.int64).reshape(-1, 3), np.zeros(len(self.nodes), bool)
        fresh = np.array([FALSE, TRUE, root])
        while len(fresh):
            is_reached[fresh] = True
            branches = entries[fresh, 1:]
            fresh = np.unique(branches[~is_reached[branches]])
        reached = np.flatnonzero(is_reached)
        return reached, entries[reached]

    def finished(self, root: int, among: Sequence[int] | None = None) -> "Decision":
        """Its members are the variables `among`, which rise; by default all."""
        reached, entries = self._beneath(root)
        order = np.argsort(-entries[:, 0], kind="stable")
        row = np.empty_like(order)
        row[order] = np.arange(len(order))
        high, low = row[np.searchsorted(reached, entries[order, 1:].T)]
        variables = entries[order, 0] if among is None else np.searchsorted(among, entries[order, 0])
        edges = [*(np.flatnonzero(np.diff(variables)) + 1), len(order)]
        return Decision(high, low, tuple((int(variables[a]), slice(a, b)) for a, b in pairwise(edges)))

    def at_least(self, need: int, members: Sequence[int]) -> int:
        reached = [TRUE] + [FALSE] * need
        for left, member in reversed(list(enumerate(members))):
            for count in range(need, max(need - left, 1) - 1, -1):
                reached[count] = self.combine(TRUE, reached[count], self.combine(FALSE, member, reached[count - 1]))
        return reached[need]

    def connected(self, links: Sequence[tuple[int, int]], members: Sequence[int]) -> int:
        """Whether working members join the start to the end (both −1), by iterating to a fixed point."""
        targets: dict[int, list[int]] = {}
        for source, target in links:
            targets.setdefault(source, []).append(target)
        reaches_end = [FALSE] * len(members) + [TRUE]
        previous: list[int] = []
        while previous != reaches_end:
            previous = reaches_end.copy()
            for index in reversed(range(len(members))):
                onward = self.fold(TRUE, [reaches_end[target] for target in targets.get(index, ())])
                reaches_end[index] = self.combine(FALSE, members[index], onward)
        return self.fold(TRUE, [reaches_end[target] for target in targets[-1]])


@dataclass(frozen=True, eq=False)
class Decision(Multilinear):
    """A finished diagram, evaluated a variable at a time for many draws at once. The root is the last row."""

    high: NDArray[np.intp]  # each row's successor if its variable works
    low: NDArray[np.intp]
    levels: tuple[tuple[int, slice], ...]  # each variable's rows, from the bottom up

    @property
    def size(self) -> int:
        return len(self.high)

    def _chunks(self, draws: int) -> Iterator[slice]:
        """Few enough draws at a time for the table to stay in the processor's cache."""
        width = max(_CACHED // len(self.high), 32)
        return (slice(first, first + width) for first in range(0, draws, width))

    def _table(self, terminal: int, works: Array, fails: Array) -> Array:
        """The probability of reaching `terminal` from each node."""
        table = np.empty((len(self.high), works.shape[1]))
        table[terminal], table[1 - terminal] = 1, 0
        for variable, rows in self.levels:
            high, low = table.take(self.high[rows], axis=0), table.take(self.low[rows], axis=0)
            high *= works[variable]
            low *= fails[variable]
            np.add(high, low, out=table[rows])
        return table

    def __call__(self, *members: Array) -> Array:
        hazards = stacked(members)
        flat = hazards.reshape(len(members), -1)
        works, fails = reliability(flat), failure_probability(flat)
        result = np.empty(flat.shape[1])
        for part in self._chunks(len(result)):
            failing = self._table(FALSE, works[:, part], fails[:, part])[-1]
            # 1 − Q has the digits of R unless R is small.
            working = self._table(TRUE, works[:, part], fails[:, part])[-1] if failing.max() > 0.999 else 1 - failing
            result[part] = from_odds(working, failing)
        return result.reshape(hazards.shape[1:])

    def slopes(self, *members: Array) -> Array:
        """One backward pass: the chance of arriving at each node, times the difference that its branch makes."""
        from scipy import sparse

        hazards = stacked(members)
        works, fails = reliability(hazards), failure_probability(hazards)
        size = len(self.high)
        children = np.concatenate([self.high, self.low])
        incoming = sparse.csr_array((np.ones(2 * size), (children, np.arange(2 * size))), shape=(size, 2 * size))
        levels = [(variable, rows, incoming[rows]) for variable, rows in reversed(self.levels)]
        result = np.zeros_like(hazards)
        for part in self._chunks(hazards.shape[1]):
            failing = self._table(FALSE, works[:, part], fails[:, part])
            flow = np.zeros((2, *failing.shape))
            for variable, rows, edges in levels:
                arrival = np.ones_like(failing[rows]) if rows.stop == size else edges @ flow.reshape(2 * size, -1)
                flow[0, rows], flow[1, rows] = arrival * works[variable, part], arrival * fails[variable, part]
                difference = failing[self.low[rows]] - failing[self.high[rows]]
                result[variable, part] = np.einsum("ij,ij->j", arrival, difference)
        return result

    def variance(self, hazards: Array, variances: Array) -> float:
        """Of R, where the members' reliabilities are independent, with means e^(−hazards). NaN if it is too wide.

        Two walks go down the diagram at once. At each variable, its variance is the covariance of their branches.
        """
        from scipy import sparse

        works, fails = reliability(hazards), failure_probability(hazards)
        reached, chances, pairs = np.array([len(self.high) - 1]), np.ones(1), np.ones((1, 1))
        for variable, rows in reversed(self.levels):
            ends = [np.where(reached >= rows.start, branch[reached], reached) for branch in (self.high, self.low)]
            after, index = np.unique(ends, return_inverse=True)
            if len(after) > _WIDEST_PAIRS:
                return math.nan
            high, low = (
                sparse.csr_array((np.ones(len(reached)), (row, np.arange(len(reached)))), (len(after), len(reached)))
                for row in index.reshape(2, -1)
            )
            mean, change = works[variable] * high + fails[variable] * low, low - high
            pairs = mean @ (mean @ pairs).T + variances[variable] * (change @ (change @ pairs).T)
            reached, chances = after, mean @ chances
        rarer = int(chances.argmin())
        variance = float(pairs[rarer, rarer] - chances[rarer] ** 2)
        return variance if variance > 1e-10 * chances[rarer] ** 2 or not variances.any() else math.nan
