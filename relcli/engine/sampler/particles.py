"""The state of many Markov chains, kept so that a move of one block need not work out the others again."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

import numpy as np
from numpy.typing import NDArray

from relcli.engine.sampler.target import Excess, Target, possible
from relcli.model.graph import Node, Program, Unknown
from relcli.numerics.arrays import Array, add


@dataclass(frozen=True)
class Reach:
    """What changes with the scores of some unknowns."""

    rows: NDArray[np.intp] | slice
    dimension: int
    moved: dict[Unknown, slice]  # each one's place among those rows
    nodes: Sequence[Node]  # inputs first
    needs: Sequence[Node]  # the other nodes that those are computed from

    @classmethod
    def of(cls, target: Target, unknowns: Sequence[Unknown]) -> "Reach":
        ends = np.cumsum([len(target.transports[unknown].cuts) for unknown in unknowns]).tolist()
        moved = dict(zip(unknowns, map(slice, [0, *ends], ends), strict=False))
        # A member's coordinates follow its population's, and a centred unknown's follow its hubs'.
        changed = set(moved)
        for unknown, parents in target.parents.items():
            if not changed.isdisjoint(parents):
                changed.add(unknown)
        nodes = dict.fromkeys(node for node in target.nodes if not changed.isdisjoint(node.unknowns))
        sources = chain.from_iterable(target.parents[n] if isinstance(n, Unknown) else n.inputs for n in nodes)
        needs = dict.fromkeys(source for source in sources if source not in nodes)
        rows = target.rows_of(unknowns)
        # A slice takes no copy.
        together = slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows
        return cls(together, len(rows), moved, list(nodes), list(needs))


@dataclass(frozen=True)
class Candidates:
    """Other scores for each particle, and all that would change with them."""

    reach: Reach
    z: Array
    values: dict[Node, Array]
    excess: dict[Unknown, Array | float]
    gain: Array  # in the log density


@dataclass(frozen=True, eq=False)
class Particles:
    """The state of the chains. Other nodes' values are worked out when first asked for, and then follow the scores."""

    target: Target
    z: Array  # (dimension, chains)
    _values: dict[Node, Array]
    _excess: Excess

    @classmethod
    def at(cls, target: Target, z: Array) -> Self:
        z = z.copy()
        coordinates, excess = target.coordinates(z)
        return cls(target, z, dict(zip(target.terms, Program(target.terms)(coordinates), strict=True)), excess)

    @property
    def size(self) -> int:
        return int(self.z.shape[1])

    def copy(self) -> Self:
        return replace(self, z=self.z.copy(), _values=dict(self._values), _excess=dict(self._excess))

    def values(self, nodes: Iterable[Node]) -> dict[Node, Array]:
        nodes = list(nodes)
        if missing := [node for node in nodes if node not in self._values]:
            self._values.update(zip(missing, Program(missing)(self.target.coordinates(self.z)[0]), strict=True))
        return {node: self._values[node] for node in nodes}

    def log_likelihood(self) -> Array:
        return add(*(self._values[term] for term in self.target.terms))

    def candidates(self, reach: Reach, z: Array) -> Candidates:
        target, new, excess = self.target, self.values(reach.needs), {}
        for node in reach.nodes:
            if isinstance(node, Unknown):
                scores = z[reach.moved[node]] if node in reach.moved else self.z[target.rows[node]]
                new[node], excess[node] = target.transports[node](
                    scores, *(new[parent] for parent in target.parents[node])
                )
            else:
                assert node.operation
                new[node] = node.operation(*[new[source] for source in node.inputs])
        before = self.z[reach.rows]
        gain = 0.5 * (np.einsum("in,in->n", before, before) - np.einsum("in,in->n", z, z))
        for term in target.terms:
            if term in new:
                gain += new[term] - self._values[term]
        excess = {u: value for u, value in excess.items() if isinstance(value, np.ndarray) or u in self._excess}
        for unknown, value in excess.items():
            gain += value - self._excess.get(unknown, 0.0)
        return Candidates(reach, z, new, excess, possible(gain))

    def move_to(self, candidates: Candidates, accepted: NDArray[np.bool_]) -> None:
        """In place, since copying every score for each move would cost more than the move. Only a sweep calls it."""
        rows = candidates.reach.rows
        self.z[rows] = np.where(accepted, candidates.z, self.z[rows])
        for node in candidates.reach.nodes:
            if node in self._values:
                self._values[node] = np.where(accepted, candidates.values[node], self._values[node])
        for unknown, value in candidates.excess.items():
            self._excess[unknown] = np.where(accepted, value, self._excess.get(unknown, 0.0))
