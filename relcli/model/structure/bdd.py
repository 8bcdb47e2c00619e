"""Reduced ordered binary decision diagrams (Bryant, 1986), for the parts of a diagram that share units."""

import math
import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from relcli.limits import MAX_DECISION_NODES
from relcli.model.graph import Array
from relcli.model.hazard import failure_probability, from_odds, reliability
from relcli.model.structure.gates import Multilinear, stacked

FALSE, TRUE = 0, 1
_WIDEST_PAIRS = 1500  # nodes that a walk can be at between two variables


class TooTangledError(Exception):
    def __init__(self, shared: Sequence[str] = ()) -> None:
        super().__init__(shared)
        self.shared = shared


class Builder:
    """Nodes are indices into `nodes`, whose entries are (variable, node if it works, node if it fails)."""

    def __init__(self, variables: int) -> None:
        self.nodes = [(variables, FALSE, FALSE), (variables, TRUE, TRUE)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._combined: tuple[dict[int, int], dict[int, int]] = ({}, {})
        self._negated = {FALSE: TRUE, TRUE: FALSE}
        # `combine` descends one frame a variable.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 2000 + variables))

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
            if node > MAX_DECISION_NODES:
                raise TooTangledError
        return node

    def combine(self, decisive: int, first: int, second: int) -> int:
        """Conjunction if `decisive` is FALSE, disjunction if it is TRUE."""
        nodes, memo, branch = self.nodes, self._combined[decisive], self.branch

        def merge(f: int, g: int) -> int:
            if f > g:
                f, g = g, f
            if f <= TRUE:
                return decisive if f == decisive else g
            if f == g:
                return f
            key = f << 32 | g
            result = memo.get(key)
            if result is None:
                (v, f_high, f_low), (w, g_high, g_low) = nodes[f], nodes[g]
                if v == w:
                    result = branch(v, merge(f_high, g_high), merge(f_low, g_low))
                elif v < w:
                    result = branch(v, merge(f_high, g), merge(f_low, g))
                else:
                    result = branch(w, merge(f, g_high), merge(f, g_low))
                memo[key] = result
                if len(memo) > 2 * MAX_DECISION_NODES:
                    raise TooTangledError
            return result

        return merge(first, second)

    def fold(self, decisive: int, members: Sequence[int]) -> int:
        result = 1 - decisive
        # From the bottom of the order upwards, each step adds to the top and leaves the rest alone.
        for member in sorted(members, key=lambda node: -self.nodes[node][0]):
            result = self.combine(decisive, member, result)
        return result

    def negate(self, node: int) -> int:
        if node not in self._negated:
            variable, high, low = self.nodes[node]
            self._negated[node] = self.branch(variable, self.negate(high), self.negate(low))
        return self._negated[node]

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


class Decision(Multilinear):
    """A finished diagram, evaluated a variable at a time for many draws at once. The root is the last row."""

    def __init__(self, builder: Builder, root: int) -> None:
        nodes = builder.nodes
        reachable, pending = {FALSE, TRUE}, [root]
        while pending:
            if (node := pending.pop()) not in reachable:
                reachable.add(node)
                pending.extend(nodes[node][1:])
        order = sorted(reachable, key=lambda node: (-nodes[node][0], node))
        row = np.zeros(len(nodes), dtype=np.intp)
        row[order] = np.arange(len(order))
        variables, high, low = np.array([nodes[node] for node in order]).T
        self._high, self._low = row[high], row[low]
        edges = [*(np.flatnonzero(np.diff(variables)) + 1), len(order)]
        self._levels = [(int(variables[a]), slice(a, b)) for a, b in pairwise(edges)]

    @property
    def size(self) -> int:
        return len(self._high)

    def _chunks(self, draws: int) -> Iterator[slice]:
        """Few enough draws at a time for the table to stay in the processor's cache."""
        width = max(2**19 // len(self._high), 32)
        return (slice(first, first + width) for first in range(0, draws, width))

    def _table(self, terminal: int, works: Array, fails: Array) -> Array:
        """The probability of reaching `terminal` from each node."""
        table = np.empty((len(self._high), works.shape[1]))
        table[terminal], table[1 - terminal] = 1, 0
        for variable, rows in self._levels:
            high, low = table.take(self._high[rows], axis=0), table.take(self._low[rows], axis=0)
            high *= works[variable]
            low *= fails[variable]
            np.add(high, low, out=table[rows])
        return table

    def hazard(self, *members: Array) -> Array:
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
        size = len(self._high)
        children = np.concatenate([self._high, self._low])
        incoming = sparse.csr_array((np.ones(2 * size), (children, np.arange(2 * size))), shape=(size, 2 * size))
        levels = [(variable, rows, incoming[rows]) for variable, rows in reversed(self._levels)]
        result = np.zeros_like(hazards)
        for part in self._chunks(hazards.shape[1]):
            failing = self._table(FALSE, works[:, part], fails[:, part])
            flow = np.zeros((2, *failing.shape))
            for variable, rows, edges in levels:
                arrival = np.ones_like(failing[rows]) if rows.stop == size else edges @ flow.reshape(2 * size, -1)
                flow[0, rows], flow[1, rows] = arrival * works[variable, part], arrival * fails[variable, part]
                difference = failing[self._low[rows]] - failing[self._high[rows]]
                result[variable, part] = np.einsum("ij,ij->j", arrival, difference)
        return result

    def variance(self, hazards: Array, variances: Array) -> float:
        """Of R, where the members' reliabilities are independent, with means e^(−hazards). NaN if it is too wide.

        Two walks go down the diagram at once. At each variable, its variance is the covariance of their branches.
        """
        from scipy import sparse

        works, fails = reliability(hazards), failure_probability(hazards)
        reached, chances, pairs = np.array([len(self._high) - 1]), np.ones(1), np.ones((1, 1))
        for variable, rows in reversed(self._levels):
            ends = [np.where(reached >= rows.start, branch[reached], reached) for branch in (self._high, self._low)]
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
