"""A posterior as a function of the normal scores of its unknowns.

Its density is φ(z) · e^excess · likelihood. Scores have shape (dimension, draws). This is all that the sampler knows
of the model, and it can be pickled.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from relcli.engine.sampler.centred import Centred
from relcli.model.graph import Node, Program, Unknown, ancestry
from relcli.numerics.arrays import Array, add
from relcli.numerics.transport import Transport, normal_log_density

Excess = dict[Unknown, Array]  # only of the unknowns that have any

_PARTS = 4  # into which a group is cut where the diagram gives it no parts; more would lengthen every sweep


@dataclass(frozen=True, eq=False)
class Group:
    """Unknowns that are flattened or moved together: those of one block, or of a stretch of a long series."""

    unknowns: Sequence[Unknown]
    parts: "Sequence[Group]" = ()


class Target:
    def __init__(self, transports: Mapping[Unknown, Transport], terms: Sequence[Node], ceiling: float) -> None:
        """Parents come before their members. The `terms` add up to the log-likelihood, which is at most `ceiling`."""
        self.centred = {unknown: t for unknown, t in transports.items() if isinstance(t, Centred)}
        # They follow their hubs.
        transports = {u: t for u, t in transports.items() if u not in self.centred} | self.centred
        self.transports, self.terms, self.ceiling = transports, terms, ceiling
        self.parents = {unknown: parents_of(unknown, transport) for unknown, transport in transports.items()}
        self.unknowns = list(transports)
        self.cuts = [cut for transport in transports.values() for cut in transport.cuts]
        self.dimension = len(self.cuts)
        ends = np.cumsum([len(transport.cuts) for transport in transports.values()]).tolist()
        self.rows = dict(zip(transports, map(slice, [0, *ends], ends), strict=False))
        self.nodes = ancestry([*transports, *terms])  # inputs first
        self._program = Program(terms)

    def rows_of(self, unknowns: Sequence[Unknown]) -> NDArray[np.intp]:
        return np.concatenate([np.arange(self.rows[u].start, self.rows[u].stop) for u in unknowns])

    def coordinates(self, z: Array) -> tuple[dict[Node, Array], Excess]:
        values: dict[Node, Array] = {}
        excess: Excess = {}
        for unknown, transport in self.transports.items():
            values[unknown], extra = transport(
                z[self.rows[unknown]], *(values[parent] for parent in self.parents[unknown])
            )
            if isinstance(extra, np.ndarray):
                excess[unknown] = extra
        return values, excess

    def log_likelihood(self, coordinates: Mapping[Node, Array]) -> Array:
        return possible(add(np.zeros(1), *self._program(coordinates)))

    def log_density(self, z: Array) -> tuple[Array, dict[Node, Array]]:
        """Normalised but for the evidence; and the coordinates."""
        values, excess = self.coordinates(z)
        return possible(add(normal_log_density(z).sum(axis=0), self.log_likelihood(values), *excess.values())), values

    @cached_property
    def groups(self) -> Group:
        """All the unknowns, divided and subdivided as the diagram divides them."""
        scopes = dict.fromkeys(node.unknowns for node in self.nodes if len(node.unknowns) > 1)
        largest_first = sorted(scopes, key=len, reverse=True)
        hubs = [unknown for unknown in self.unknowns if unknown not in self.centred]
        parts = [_divided(unknowns, largest_first) for unknowns in (hubs, list(self.centred)) if unknowns]
        return Group(self.unknowns, parts) if len(parts) > 1 else parts[0]


def parents_of(unknown: Unknown, transport: Transport) -> tuple[Unknown, ...]:
    """Those whose coordinates its transport takes."""
    return (*unknown.parents, *transport.hubs) if isinstance(transport, Centred) else unknown.parents


def possible(log_density: Array) -> Array:
    """A NaN or +∞ comes from overflow, and counts as impossible."""
    return np.where(log_density < np.inf, log_density, -np.inf)


def _divided(unknowns: Sequence[Unknown], scopes: Sequence[Collection[Unknown]]) -> Group:
    if len(unknowns) == 1:
        return Group(unknowns)
    free = set(unknowns)
    scopes = [scope for scope in scopes if len(scope) < len(free) and free.issuperset(scope)]
    blocks = []
    for scope in scopes:
        if free.issuperset(scope):
            blocks.append([unknown for unknown in unknowns if unknown in scope])
            free.difference_update(scope)
    blocks += [[unknown] for unknown in unknowns if unknown in free]
    if len(blocks) > _PARTS + 1:
        blocks = _gathered(blocks, math.ceil(len(unknowns) / _PARTS))
    return Group(unknowns, [_divided(block, scopes) for block in blocks])


def _gathered(blocks: list[list[Unknown]], size: int) -> list[list[Unknown]]:
    """Neighbours joined until they have about `size` unknowns."""
    gathered: list[list[Unknown]] = [[]]
    for block in blocks:
        if gathered[-1] and len(gathered[-1]) + len(block) / 2 > size:
            gathered.append([])
        gathered[-1] += block
    return gathered
