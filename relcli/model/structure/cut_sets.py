"""The minimal cut sets of a tree of modules, from the likeliest down, by a best-first search that never lists them all.

A path to failure in a decision diagram is a cut set. It is minimal if, for each member, the path that leaves it by the
other branch and then follows the same choices does not fail too. Those other paths go along as *witnesses*.
"""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple, Self

import numpy as np

from relcli.model.structure import bdd
from relcli.model.structure.formula import Formula
from relcli.model.structure.search import combine

_GRAIN = 2.0**-30  # of a cost. Sums of its multiples are exact, so equal sets tie and the search goes deep, not wide.
_IMPOSSIBLE = 1e-300


def _decision_of(gate: Formula) -> bdd.Decision:
    if isinstance(gate.operator, bdd.Decision):
        return gate.operator
    builder = bdd.Builder(len(gate.members))
    members = [builder.branch(index, bdd.TRUE, bdd.FALSE) for index in range(len(gate.members))]
    return builder.finished(combine(builder, gate.operator, members))


@dataclass(frozen=True, eq=False)
class _Module:
    """A cost is minus the logarithm of a probability."""

    gate: Formula
    decision: bdd.Decision
    costs: list[float]  # the least of each member
    least: list[float]  # from each row to failure

    @classmethod
    def of(cls, gate: Formula, decision: bdd.Decision, costs: list[float]) -> Self:
        least = np.array([0.0, math.inf, *[0.0] * (decision.size - 2)])
        for variable, rows in decision.levels:
            least[rows] = np.minimum(least[decision.high[rows]], costs[variable] + least[decision.low[rows]])
        return cls(gate, decision, costs, least.tolist())

    @cached_property
    def _rows(self) -> tuple[list[int], list[int], list[int]]:
        variables = np.full(self.decision.size, len(self.costs))
        for variable, rows in self.decision.levels:
            variables[rows] = variable
        return variables.tolist(), self.decision.high.tolist(), self.decision.low.tolist()

    def branches(self, row: int, witnesses: tuple[int, ...]) -> Iterator[tuple[int | None, int, tuple[int, ...]]]:
        """That can still end in a minimal cut set: the member that fails, if any; the next row; and its witnesses."""
        variables, high, low = self._rows
        for fails, onward in ((False, high), (True, low)):
            following, moved = onward[row], set()
            for witness in (*witnesses, *([high[row]] if fails else [])):
                witness = onward[witness] if variables[witness] == variables[row] else witness
                while variables[witness] < variables[following]:
                    witness = high[witness]
                moved.add(witness)
            if following != bdd.TRUE and following not in moved:
                yield variables[row] if fails else None, following, tuple(moved - {bdd.TRUE})


class _Open(NamedTuple):
    """A module that is yet to be failed, and those that wait behind it."""

    module: _Module
    row: int
    witnesses: tuple[int, ...]
    rest: "_Open | None"


class CutSetSearch:
    def __init__(self, tree: Formula) -> None:
        self._tree = tree
        parts = list(tree.walk(lambda part: not part.is_atom))
        self.events = [part for part in parts if part.is_atom]
        # A module's members come after it in the walk.
        self._decisions = {part: _decision_of(part) for part in reversed(parts) if not part.is_atom}

    @cached_property
    def largest(self) -> int:
        """No minimal cut set has more members."""
        sizes = dict.fromkeys(self.events, 1.0)
        for gate, decision in self._decisions.items():
            sizes[gate] = -_Module.of(gate, decision, [-sizes[member] for member in gate.members]).least[-1]
        return round(sizes[self._tree])

    def by_product(self, weights: Mapping[Formula, float]) -> Iterator[tuple[tuple[Formula, ...], float]]:
        """Each set with the product of its events' weights, which are at most 1; the greatest first."""
        costs = {event: round(-math.log(max(weights[event], _IMPOSSIBLE)) / _GRAIN) * _GRAIN for event in self.events}
        modules: dict[Formula, _Module] = {}
        for gate, decision in self._decisions.items():
            modules[gate] = _Module.of(gate, decision, [costs[member] for member in gate.members])
            costs[gate] = modules[gate].least[-1]

        def failing(part: Formula, chosen: tuple[Formula, ...], rest: _Open | None) -> _Partial:
            if part in modules:
                return chosen, _Open(modules[part], modules[part].decision.size - 1, (), rest)
            return (*chosen, part), rest

        latest_first = count(step=-1)
        pending = [(costs[self._tree], next(latest_first), failing(self._tree, (), None))]
        while pending:
            bound, _, (chosen, top) = heapq.heappop(pending)
            if top is None:
                yield chosen, math.exp(-bound)
                continue
            module = top.module
            for member, row, witnesses in module.branches(top.row, top.witnesses):
                rest = top.rest if row == bdd.FALSE else _Open(module, row, witnesses, top.rest)
                cost = (
                    bound - module.least[top.row] + module.least[row] + (0 if member is None else module.costs[member])
                )
                state = (chosen, rest) if member is None else failing(module.gate.members[member], chosen, rest)
                heapq.heappush(pending, (cost, next(latest_first), state))


_Partial = tuple[tuple[Formula, ...], _Open | None]  # the events so far, and what is still to fail
