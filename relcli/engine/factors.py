"""Splits the joint posterior into independent factors.

Each unknown's prior is updated exactly with the records that bear on it alone. What is left of the likelihood
ties some unknowns into clusters, and only those need the sampler.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcli.engine.conjugate_shift import shifted
from relcli.engine.sampler.target import Target
from relcli.errors import InputError, Problem, UntrustworthyError
from relcli.model.graph import Array, Node, Program, Unknown, in_order
from relcli.model.likelihood import Counts, Likelihood, Term
from relcli.model.priors.base import ClosedForm, Evidence, ImproperError, Law
from relcli.model.priors.population import Member
from relcli.model.priors.scalar import Gamma
from relcli.model.priors.transport import Transport
from relcli.model.quantities import Quantities


@dataclass(eq=False)
class Cluster:
    unknowns: list[Unknown] = field(default_factory=list)  # parents before their members
    terms: list[Term] = field(default_factory=list)

    @property
    def blocks(self) -> list[str]:
        return list(dict.fromkeys(block for term in self.terms for block in term.blocks))


class _Scope(NamedTuple):
    unknowns: frozenset[Unknown]
    is_proper: bool
    clusters: list[Cluster]


class Factors:
    def __init__(self, quantities: Quantities, planned: Mapping[Node, Counts] | None = None) -> None:
        self.quantities = quantities
        self._likelihood = likelihood = Likelihood(quantities, planned)
        self._scopes: dict[int, _Scope] = {}
        self._laws: dict[Unknown, Law | ImproperError] = {}
        self._shifted: dict[Cluster, tuple[list[Term], dict[Unknown, Law]]] = {}
        self._own: dict[Unknown, Evidence] = {}
        self._terms = list(likelihood.terms)
        for unknown, evidence in likelihood.own.items():
            self._own[unknown], left = unknown.prior.split(evidence)
            if left:
                self._terms.append(Term(Node(left.log_likelihood, unknown), (unknown.name,), left.ceiling))
            if isinstance(unknown.prior, Member):
                (parent,) = unknown.parents
                lent = unknown.prior.evidence_on_population(self._own[unknown])
                self._own[parent] = self._own.get(parent, Evidence()) + lent
        for unknown in list(likelihood.anchors):
            self._update(unknown)

    def law(self, unknown: Unknown) -> Law:
        law = self._update(unknown)
        assert isinstance(law, Law), "ask is_proper first"
        return law

    def is_proper(self, node: Node) -> bool:
        return self._scope(node).is_proper

    def improper(self) -> dict[Unknown, str]:
        """The unknowns whose own posterior does not exist, and what each needs."""
        for name in self.quantities.study.components:
            self.quantities.design(name)
        laws = {unknown: self._update(unknown) for unknown in self.quantities.unknowns}
        return {unknown: law.need for unknown, law in laws.items() if isinstance(law, ImproperError)}

    def require_proper(self) -> None:
        problems = [
            Problem(
                unknown.where,
                f"The `{unknown.prior.form}` prior of '{unknown.name}' is improper, and needs {need}.",
                "Add those records, or state a proper prior.",
            )
            for unknown, need in self.improper().items()
        ]
        if problems:
            raise InputError(problems)

    def clusters(self, nodes: list[Node]) -> list[Cluster]:
        """The clusters that some nodes depend on."""
        if not self._terms:
            return []
        scopes = {id(scope): scope for scope in map(self._scope, nodes)}
        return list(dict.fromkeys(cluster for scope in scopes.values() for cluster in scope.clusters))

    def cluster_of(self, unknown: Unknown) -> Cluster | None:
        return self._cluster_of.get(unknown)

    def linked(self, unknowns: Iterable[Unknown]) -> list[Unknown]:
        """These, with their populations and with all that share a cluster with any of them."""
        links = {link for unknown in unknowns for link in (unknown, *unknown.parents)}
        clusters = {self._cluster_of[link] for link in links if link in self._cluster_of}
        return in_order(links.union(*(cluster.unknowns for cluster in clusters)))

    def target(self, unknowns: Iterable[Unknown]) -> Target:
        """The joint posterior of these unknowns and of those that are linked to them."""
        linked = self.linked(unknowns)
        clusters = dict.fromkeys(self._cluster_of[unknown] for unknown in linked if unknown in self._cluster_of)
        terms = [term for cluster in clusters for term in self._for_sampling(cluster)[0]]
        transports = {unknown: self.transport(unknown) for unknown in linked}
        return Target(transports, [term.node for term in terms], sum(term.ceiling for term in terms))

    def transport(self, unknown: Unknown) -> Transport:
        """From the scores in which a target has it."""
        cluster = self._cluster_of.get(unknown)
        return (self._for_sampling(cluster)[1][unknown] if cluster else self.law(unknown)).transport()

    def _for_sampling(self, cluster: Cluster) -> tuple[list[Term], dict[Unknown, Law]]:
        if cluster not in self._shifted:
            terms, laws = [], {unknown: self.law(unknown) for unknown in cluster.unknowns}
            for term in sorted(cluster.terms, key=lambda term: len(term.node.unknowns)):
                rest, changed = shifted(term, laws)
                terms.append(rest)
                laws |= changed
            self._shifted[cluster] = terms, laws
        return self._shifted[cluster]

    def closed_form(self, node: Node) -> tuple[ClosedForm, float] | None:
        """(law of h, c) if the node is c·h and its posterior needs no sampling."""
        linear = node.linear
        law = linear and self.exact_law(linear[0])
        return (law, linear[1]) if linear and law else None

    def exact_law(self, unknown: Unknown) -> ClosedForm | None:
        law = self._update(unknown)
        return law if isinstance(law, ClosedForm) and unknown not in self._cluster_of else None

    def tail_index(self, unknowns: list[Unknown]) -> float:
        """α such that P(all these hazards are below ε) falls as ε^α."""
        index = sum(self.law(unknown).tail_index() for unknown in unknowns)
        terms = [term.node for term in self._terms if not term.node.unknowns.isdisjoint(unknowns)]
        if not terms or math.isinf(index):
            return index
        # Terms vanish as powers of the hazards, whatever the other unknowns are, so any point will do.
        rng = np.random.default_rng(0)
        point: dict[Node, Array] = {}
        for unknown in in_order({link for node in terms for u in node.unknowns for link in (u, *u.parents)}):
            with np.errstate(all="ignore"):
                x = self.law(unknown).draw(rng, 1, *(point[parent] for parent in unknown.parents))
            point[unknown] = np.clip(x, -30, 0) if unknown.prior.is_hazard else x
        given = {node: np.repeat(x, 2, axis=-1) for node, x in point.items()}
        given.update(dict.fromkeys(unknowns, np.array([-90.0, -100.0])).items())
        values = sum(Program(terms)(given), np.zeros(2))
        return index + (float(values[0] - values[1]) / 10 if np.isfinite(values).all() else math.inf)

    def _scope(self, node: Node) -> _Scope:
        """Kept by the set's identity: thousands of nodes may share one, and comparing sets is slow."""
        if id(node.unknowns) not in self._scopes:
            found = (self._cluster_of.get(link) for u in in_order(node.unknowns) for link in (u, *u.parents))
            clusters = list(dict.fromkeys(cluster for cluster in found if cluster))
            self._scopes[id(node.unknowns)] = _Scope(node.unknowns, all(map(self._is_proper, node.unknowns)), clusters)
        return self._scopes[id(node.unknowns)]

    def _is_proper(self, unknown: Unknown) -> bool:
        return all(
            isinstance(self._update(link), Law) and self._cluster_of.get(link) not in self._improper_clusters
            for link in (unknown, *unknown.parents)
        )

    def _update(self, unknown: Unknown) -> Law | ImproperError:
        if unknown not in self._laws:
            try:
                self._laws[unknown] = self._own_law(unknown)
            except ImproperError as error:
                self._laws[unknown] = error
            except UntrustworthyError as error:
                raise UntrustworthyError(f"'{unknown.name}': {error}. Check its records against its prior.") from None
        return self._laws[unknown]

    def _own_law(self, unknown: Unknown) -> Law:
        prior, own, anchor = unknown.prior, self._own.get(unknown, Evidence()), self._likelihood.anchors.get(unknown)
        if isinstance(prior, Gamma) and not prior.rate and not anchor:
            # Only time on test may make Jeffreys's prior proper, not the trials of some larger block.
            own = Evidence()
        try:
            return prior.update(own)
        except ImproperError:
            if not anchor:
                raise
        if isinstance(prior, Gamma) and any(self.law(fix).tail_index() <= prior.shape + 1e-9 for fix in anchor.fixes):
            raise ImproperError("time on test from before its fix, since that fix may be all but perfect")
        # The sampler starts from a proper stand-in, and puts the stated prior back along with the likelihood.
        stand_in, log_ratio = prior.anchored(math.log(anchor.time))
        self._terms.append(Term(Node(log_ratio, unknown), ()))
        return stand_in.update(own)

    @cached_property
    def _improper_clusters(self) -> set[Cluster]:
        return {cluster for unknown, cluster in self._cluster_of.items() if not isinstance(self._update(unknown), Law)}

    @cached_property
    def _cluster_of(self) -> dict[Unknown, Cluster]:
        cluster_of: dict[Unknown, Cluster] = {}
        for term in self._terms:
            linked = in_order({link for unknown in term.node.unknowns for link in (unknown, *unknown.parents)})
            met = list(dict.fromkeys(cluster_of.setdefault(unknown, Cluster([unknown])) for unknown in linked))
            largest = max(met, key=lambda cluster: len(cluster.unknowns))
            for cluster in met:
                if cluster is not largest:
                    largest.unknowns += cluster.unknowns
                    largest.terms += cluster.terms
                    cluster_of.update(dict.fromkeys(cluster.unknowns, largest))
            largest.terms.append(term)
        for cluster in set(cluster_of.values()):
            cluster.unknowns = in_order(cluster.unknowns)
        return cluster_of
