"""A population of draws of one cluster, and the Metropolis-Hastings step that all moves share.

The target at temperature β is Π law(unknown) × likelihood^β. Particles lie island by island along the last axis.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from relcli.engine.factors import Cluster
from relcli.model.graph import Array, Node, Unknown, add, ancestry
from relcli.model.priors.base import Law

Profile = Callable[[Mapping[Unknown, Array]], tuple[Array, Array]]


class Particles:
    def __init__(
        self,
        cluster: Cluster,
        laws: Mapping[Unknown, Law],
        rng: Generator,
        size: int,
        start: Mapping[Unknown, Array] | None = None,
    ) -> None:
        """The unknowns that are not in `start` begin as draws from their laws."""
        self.cluster, self.laws, self.rng, self.size = cluster, laws, rng, size
        self.temperature = 0.0
        self.accepted = np.zeros(size, bool)  # in the last step
        self.density = {u: Node(laws[u].log_density, u, *u.parents) for u in cluster.unknowns}
        self._terms = dict.fromkeys(term.node for term in cluster.terms)
        self._owner = {node: unknown for unknown, node in self.density.items()}
        self._downstream: dict[Unknown, list[Node]] = {unknown: [] for unknown in cluster.unknowns}
        self.values: dict[Node, Array] = {}
        self.values.update((self.from_laws(cluster.unknowns) | dict(start or {})).items())
        for node in ancestry([*self._terms, *self._owner]):
            if node.function:
                self.values[node] = node.function(*[self.values[source] for source in node.inputs])
                for unknown in node.unknowns:
                    self._downstream[unknown].append(node)
        self._affected: dict[tuple[Unknown, ...], list[Node]] = {}

    def from_laws(self, unknowns: Iterable[Unknown], size: int = 0) -> dict[Unknown, Array]:
        drawn: dict[Unknown, Array] = {}
        for unknown in unknowns:
            parents = [drawn[parent] if parent in drawn else self.values[parent] for parent in unknown.parents]
            drawn[unknown] = self.laws[unknown].draw(self.rng, size or self.size, *parents)
        return drawn

    def log_likelihood(self) -> Array:
        values = add(*(self.values[node] for node in self._terms))
        return np.where(np.isfinite(values), values, -np.inf)

    def watched(self) -> Array:
        """What must mix: the unknowns, the hazards that the records see, and the likelihood.

        The root of a hazard shows whether its large values move, which its logarithm would hide.
        """
        hazards = [self.values[unknown] for unknown in self.cluster.unknowns if unknown.prior.is_hazard]
        others = [self.values[unknown] for unknown in self.cluster.unknowns if not unknown.prior.is_hazard]
        seen = dict.fromkeys(node for term in self._terms for node in term.inputs if len(node.unknowns) > 1)
        roots = [np.sqrt(np.minimum(self.values[node], 1e100)) for node in seen if self.values[node].ndim == 1]
        rows = np.vstack([*hazards, *others, *roots, self.log_likelihood()])
        logs = rows[: len(hazards)]
        np.minimum(logs, 100, out=logs)
        logs *= 0.5
        np.exp(logs, out=logs)
        return rows

    def select(self, index: NDArray[np.intp]) -> None:
        self.size = len(index)
        self.values = {node: v.take(index, axis=-1) if node.unknowns else v for node, v in self.values.items()}

    def _recomputed(self, changed: Mapping[Unknown, Array], old: Mapping[Node, Array]) -> dict[Node, Array]:
        """Some unknowns, and every node that depends on them."""
        key = tuple(changed)
        if key not in self._affected:
            nodes = {node for unknown in key for node in self._downstream[unknown]}
            self._affected[key] = sorted(nodes, key=lambda node: node.serial)
        new: dict[Node, Array] = dict(changed.items())
        for node in self._affected[key]:
            assert node.function
            new[node] = node.function(*[new[i] if i in new else old[i] for i in node.inputs])
        return new

    def profile_about(self, point: Mapping[Unknown, Array]) -> Profile:
        """For a few unknowns moved from a point: the log density of the laws that they bear on, and the likelihood."""
        at_point = self.values | self._recomputed(point, self.values)

        def profile(moved: Mapping[Unknown, Array]) -> tuple[Array, Array]:
            new = self._recomputed(moved, at_point)
            laws = add(*(value for node, value in new.items() if node in self._owner))
            return laws, add(*(new[node] if node in new else at_point[node] for node in self._terms))

        return profile

    def step(self, proposal: Mapping[Unknown, Array], log_ratio: Array | float, with_laws: bool = True) -> float:
        """Accepts or rejects each particle's proposal, and returns the share accepted.

        `log_ratio` is the proposal's own part of the Metropolis-Hastings ratio. Without `with_laws`, it also
        stands for the laws of the proposed unknowns.
        """
        old, new = self.values, self._recomputed(proposal, self.values)
        ratio, likelihood = np.zeros((2, self.size))
        ratio += log_ratio
        for node, value in new.items():
            if node in self._terms:
                likelihood += value - old[node]
            elif node in self._owner and (with_laws or self._owner[node] not in proposal):
                ratio += value - old[node]
        ratio += self.temperature * likelihood
        # A NaN or an infinite ratio comes from overflow, and is rejected.
        self.accepted = accepted = (ratio > np.log(self.rng.random(self.size))) & (ratio < np.inf)
        share = np.count_nonzero(accepted) / self.size
        # Arrays that are already in `values` are never written to: callers may hold them.
        index: NDArray[Any] = np.flatnonzero(~accepted if share > 0.5 else accepted)
        for node, value in new.items():
            target, source = (value, old[node]) if share > 0.5 else (old[node].copy(), value)
            if target.ndim == 1:
                target[index] = source[index]
            else:
                target[:, index] = source[:, index]
            old[node] = target
        return float(share)
