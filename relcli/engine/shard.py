"""A share of the islands, with random streams of its own. Each shard runs on one thread."""

import hashlib
from collections.abc import Callable, Collection, Sequence
from functools import partial

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from relcli.engine.factors import Cluster, Factors
from relcli.engine.smc import Chains
from relcli.model.graph import Array, Node, Program, Unknown

ISLANDS = 16
# Numbers held at once while a batch is evaluated, which keeps memory from growing with draws × components.
_HELD = 2**22

Batch = dict[Node, Array]


def batch_width(program: Program) -> int:
    return max(_HELD // (ISLANDS * program.peak), 64)


class Shard:
    def __init__(self, factors: Factors, seed: Sequence[int], pulse: Callable[[float], None]) -> None:
        self._factors, self._seed, self._pulse = factors, seed, pulse
        self._streams: dict[Unknown, Generator] = {}
        self._chains: dict[Cluster, Chains] = {}

    def _generator(self, key: str) -> Generator:
        """Keyed by name, so that editing one component leaves the draws of the others alone."""
        digest = hashlib.blake2b(f"{self._seed}{key}".encode(errors="backslashreplace"), digest_size=16).digest()
        return Generator(SFC64(SeedSequence(int.from_bytes(digest))))

    def start(self, clusters: Sequence[Cluster], width: int) -> None:
        for cluster in clusters:
            if cluster not in self._chains or self._chains[cluster].particles.size != ISLANDS * width:
                laws = {unknown: self._factors.law(unknown) for unknown in cluster.unknowns}
                rng = self._generator(f"cluster of {min(unknown.key for unknown in cluster.unknowns)}")
                self._chains[cluster] = Chains(cluster, laws, rng, (ISLANDS, width), self._pulse)

    def sweep(self, clusters: Sequence[Cluster]) -> None:
        for cluster in clusters:
            self._chains[cluster].kernel.sweep()

    def held(self, clusters: Sequence[Cluster]) -> Batch:
        """The nodes whose values the chains already have."""
        chains = (self._chains[cluster] for cluster in clusters)
        return {node: value for chain in chains for node, value in chain.particles.values.items() if node.unknowns}

    def evaluate(self, program: Program, held: Batch, width: int, averaged: Collection[Node]) -> Batch:
        """The outputs, of shape (islands, width); for those that are `averaged`, (islands, 1)."""
        step = batch_width(program)
        result = {node: np.zeros((ISLANDS, 1 if node in averaged else width)) for node in program.outputs}
        for first in range(0, width, step):
            columns = slice(first, min(first + step, width))
            size = ISLANDS * (columns.stop - first)
            for node, value in program.stream(partial(self._supply, held, columns, {})):
                value = value.reshape(ISLANDS, -1) if value.size > 1 else np.full((ISLANDS, size // ISLANDS), value)
                if node in averaged:
                    result[node] += value.sum(axis=1, keepdims=True) / width
                else:
                    result[node][:, columns] = value
        return result

    def _supply(self, held: Batch, columns: slice, populations: Batch, node: Node) -> Array:
        size = ISLANDS * (columns.stop - columns.start)
        if node in held:
            rows = held[node].shape[:-1]
            return held[node].reshape(*rows, ISLANDS, -1)[..., columns].reshape(*rows, size)
        if node in populations:
            return populations[node]
        assert isinstance(node, Unknown)
        if node not in self._streams:
            self._streams[node] = self._generator(node.key)
        parents = [self._supply(held, columns, populations, parent) for parent in node.parents]
        x = self._factors.law(node).draw(self._streams[node], size, *parents)
        if not node.prior.is_hazard:
            populations[node] = x  # a population must be the same for all its members
        return x
