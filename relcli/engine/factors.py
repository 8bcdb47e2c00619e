"""Splits the joint posterior into independent factors.

Each unknown's prior is updated exactly with the records that bear on it alone, which gives its *base distribution*.
What is left of the likelihood ties some unknowns into *clusters*, and only those need the sampler.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from relcli.engine.conjugate_shift import shifted
from relcli.engine.sampler.centring import centred
from relcli.engine.sampler.normals import MOST_CORRELATED
from relcli.engine.sampler.target import Target
from relcli.errors import InputError, Problem, UntrustworthyError
from relcli.model.evidence import Evidence
from relcli.model.graph import Node, Program, Unknown, in_order, unknown_of
from relcli.model.likelihood.sorting import likelihood_of
from relcli.model.likelihood.terms import Anchor, Guard, Planned, Term
from relcli.model.operations import Operation
from relcli.model.priors.base import ClosedForm, ImproperError, Prior
from relcli.model.priors.dirichlet import Dirichlet, Share
from relcli.model.priors.lots import Lot
from relcli.model.quantities import Quantities
from relcli.numerics.arrays import Array
from relcli.numerics.distribution import Distribution
from relcli.numerics.transport import Transport

Base: TypeAlias = Distribution | ImproperError

# Two values of ln h so small that every term has become a power of h, and the slope between them is its exponent.
_NEAR, _FAR = -90.0, -100.0
_ORDINARY = (-30, 0)  # the ln h of the other unknowns there: far above those two, and short of certain failure
_FLOOR = 1e-12
_RUNAWAY = 1e-9  # a factor that no test could have had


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


def factorise(quantities: Quantities, planned: Planned | None = None) -> "Factors":
    likelihood = likelihood_of(quantities, planned)
    terms = list(likelihood.terms)
    own: defaultdict[Unknown, Evidence] = defaultdict(Evidence)
    for unknown, evidence in likelihood.own.items():
        own[unknown], left = unknown.prior.split(evidence)
        if left:
            terms.append(Term(Node(left, unknown), (unknown.name,), left.ceiling))
        for parent in unknown.parents:
            own[parent] += unknown.prior.lent_to_population(own[unknown])
    bases, guards = {}, []
    for unknown, anchor in likelihood.anchors.items():
        bases[unknown], corrections = _anchored(unknown, anchor, own)
        terms += corrections
        if corrections and unknown.prior.needs_time_on_test and anchor.factor and anchor.factor.unknowns:
            guards.append(_against_a_runaway(unknown, anchor.factor))
            terms.append(Term(Node(_AboveTheFloor(), anchor.factor), (), 0.0))
    return Factors(quantities, dict(own), terms, bases, likelihood.errors, [*likelihood.guards, *guards])


@dataclass(frozen=True)
class _AboveTheFloor(Operation):
    """Jeffreys's prior at the reference weighs a test's factor k by 1/√k, which some laws' priors cannot outweigh.

    The posterior would then be improper, however far out that begins. So k has a floor, which no answer may near.
    """

    def __call__(self, k: Array) -> Array:
        return np.where(k > _FLOOR, 0.0, -np.inf)


def _against_a_runaway(unknown: Unknown, k: Node) -> Guard:
    problem = Problem(
        unknown.where,
        f"The `{unknown.prior.reference_name}` prior of '{unknown.name}' is improper, and with no time on test at "
        "the reference it pulls the effects' factors towards 0.",
        "State a proper prior, narrow those of the effects, or make the tests' conditions the reference.",
    )
    return Guard(k, _RUNAWAY, problem)


def _updated(unknown: Unknown, prior: Prior, evidence: Evidence) -> Base:
    try:
        return prior.update(evidence)
    except ImproperError as error:
        return error
    except UntrustworthyError as error:
        cause = str(error).rstrip(".")
        raise UntrustworthyError(f"'{unknown.name}': {cause}. Check its records against its prior.") from None


def _anchored(unknown: Unknown, anchor: Anchor, own: Mapping[Unknown, Evidence]) -> tuple[Base, list[Term]]:
    """Where its own records leave a prior improper, the sampler starts from a proper stand-in.

    The term puts the stated prior back, along with the likelihood.
    """
    if isinstance(base := _updated(unknown, unknown.prior, own[unknown]), Distribution):
        return base, []
    try:
        fix_tail_index = min((fix.prior.update(own[fix]).tail_index() for fix in anchor.fixes), default=math.inf)
        stand_in, log_ratio = unknown.prior.stand_in(math.log(anchor.time), fix_tail_index)
    except ImproperError as error:
        return error, []
    return _updated(unknown, stand_in, own[unknown]), [Term(Node(log_ratio, unknown), ())]


class Factors:
    """Its terms are fixed. Base distributions and clusters are worked out when first asked for."""

    def __init__(
        self,
        quantities: Quantities,
        own: Mapping[Unknown, Evidence],
        terms: Sequence[Term],
        anchored: Mapping[Unknown, Base],
        errors: Sequence[Node],
        guards: Sequence[Guard],
    ) -> None:
        self.quantities, self.terms, self.errors, self.guards = quantities, tuple(terms), errors, guards
        self._own, self._bases = own, dict(anchored)
        self._scopes: dict[int, _Scope] = {}
        self._shifted: dict[Cluster, tuple[list[Term], Mapping[Unknown, Transport]]] = {}

    def base(self, unknown: Unknown) -> Distribution:
        base = self._update(unknown)
        assert isinstance(base, Distribution), "ask is_proper first"
        return base

    def is_proper(self, node: Node) -> bool:
        return self._scope(node).is_proper

    def improper(self) -> dict[Unknown, str]:
        """The unknowns whose own posterior does not exist, and what each needs."""
        for name in self.quantities.study.components:
            self.quantities.design(name)
        bases = {unknown: self._update(unknown) for unknown in self.quantities.unknowns}
        return {unknown: base.need for unknown, base in bases.items() if isinstance(base, ImproperError)}

    def require_proper(self) -> None:
        problems = [
            Problem(
                unknown.where,
                f"The `{unknown.prior.reference_name}` prior of '{unknown.name}' is improper, and needs {need}.",
                self._remedy(unknown),
            )
            for unknown, need in self.improper().items()
        ]
        if problems:
            raise InputError(problems)

    def _remedy(self, improper: Unknown) -> str:
        study = self.quantities.study
        owner = self.quantities.unknowns[improper]
        if owner.role == "design" and study.components[owner.name].defective:
            return "With `defective`, only a failure that came after some running counts. Add one, or state a range."
        population = owner.name if owner.role == "population" else ""
        members = (unit for unit in study.components.values() if unit.prior.population_name == population)
        if uncertain := [
            effect.name for unit in members for effect in study.effects.on(unit.type) if not effect.is_fixed
        ]:
            return (
                f"Records on which the effect '{uncertain[0]}' puts an uncertain factor do not count for that. "
                "State the population's ranges, or add records at the reference."
            )
        return "Add those records, or state a proper prior."

    def clusters(self, nodes: list[Node]) -> list[Cluster]:
        """The clusters that some nodes depend on."""
        if not self.terms:
            return []
        scopes = {id(scope): scope for scope in map(self._scope, nodes)}
        return list(dict.fromkeys(cluster for scope in scopes.values() for cluster in scope.clusters))

    def is_tested(self, unknown: Unknown) -> bool:
        """Whether it is in the likelihood."""
        return unknown in self._cluster_of or bool(self._own.get(unknown))

    def cluster_of(self, unknown: Unknown) -> Cluster | None:
        return self._cluster_of.get(unknown)

    def ties(self, node: Node) -> set["Cluster | Unknown"]:
        """Nodes that have none of these in common are independent."""
        return {self._cluster_of.get(link, link) for unknown in node.unknowns for link in (unknown, *unknown.parents)}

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
        return self._for_sampling(cluster)[1][unknown] if cluster else self.base(unknown).transport()

    def _for_sampling(self, cluster: Cluster) -> tuple[list[Term], Mapping[Unknown, Transport]]:
        if cluster not in self._shifted:
            terms, bases = [], {unknown: self.base(unknown) for unknown in cluster.unknowns}
            for term in sorted(cluster.terms, key=lambda term: len(term.node.unknowns)):
                rest, changed = shifted(term, bases)
                terms.append(rest)
                bases |= changed
            transports = {unknown: base.transport() for unknown, base in bases.items()}
            plain = Target(transports, [term.node for term in terms], sum(term.ceiling for term in terms))
            self._shifted[cluster] = terms, centred(plain, self._local(plain))
        return self._shifted[cluster]

    def _local(self, target: Target) -> list[Unknown]:
        """The lots; or else the components that share an effect, if they are too many for one fit to their ridge."""
        owners = {unknown: self.quantities.unknowns[unknown] for unknown in target.unknowns}
        if lots := [unknown for unknown in target.unknowns if isinstance(unknown.prior, Lot)]:
            return lots
        is_shared = any(owner.effect and owner.effect.kind is None for owner in owners.values())
        if target.dimension <= MOST_CORRELATED or not is_shared:
            return []
        return [u for u, owner in owners.items() if owner.role == "design" and target.transports[u].cuts == (None,)]

    def closed_form(self, node: Node) -> tuple[ClosedForm, float] | None:
        """(the distribution of h, c) if the node is c·h and its posterior needs no sampling."""
        if isinstance(node.operation, Share) and (unknown := unknown_of(node.inputs[0])):
            assert isinstance(unknown.prior, Dirichlet)
            return None if unknown in self._cluster_of else (unknown.prior.marginal(node.operation.index), 1.0)
        linear = node.linear
        base = linear and self.exact_posterior(linear[0])
        return (base, linear[1]) if linear and base else None

    def exact_posterior(self, unknown: Unknown) -> ClosedForm | None:
        base = self._update(unknown)
        return base if isinstance(base, ClosedForm) and unknown not in self._cluster_of else None

    def tail_index(self, unknowns: list[Unknown]) -> float:
        """α such that P(all these hazards are below ε) falls as ε^α."""
        index = sum(self.base(unknown).tail_index() for unknown in unknowns)
        terms = [term.node for term in self.terms if not term.node.unknowns.isdisjoint(unknowns)]
        if not terms or math.isinf(index):
            return index
        # Terms vanish as powers of the hazards, whatever the other unknowns are, so any point will do.
        rng = np.random.default_rng(0)
        point: dict[Node, Array] = {}
        for unknown in in_order({link for node in terms for u in node.unknowns for link in (u, *u.parents)}):
            with np.errstate(all="ignore"):
                x = self.base(unknown).draw(rng, 1, *(point[parent] for parent in unknown.parents))
            point[unknown] = np.clip(x, *_ORDINARY) if unknown.prior.is_hazard else x
        given = {node: np.repeat(x, 2, axis=-1) for node, x in point.items()}
        given.update(dict.fromkeys(unknowns, np.array([_NEAR, _FAR])).items())
        values = sum(Program(terms)(given), np.zeros(2))
        return index + (float(values[0] - values[1]) / (_NEAR - _FAR) if np.isfinite(values).all() else math.inf)

    def _scope(self, node: Node) -> _Scope:
        """Kept by the set's identity: thousands of nodes may share one, and comparing sets is slow."""
        scope = self._scopes.get(id(node.unknowns))
        # In another process the identities are others.
        if scope is None or scope.unknowns is not node.unknowns:
            found = (self._cluster_of.get(link) for u in in_order(node.unknowns) for link in (u, *u.parents))
            clusters = list(dict.fromkeys(cluster for cluster in found if cluster))
            scope = _Scope(node.unknowns, all(map(self._is_proper, node.unknowns)), clusters)
            self._scopes[id(node.unknowns)] = scope
        return scope

    def _is_proper(self, unknown: Unknown) -> bool:
        return all(
            isinstance(self._update(link), Distribution) and self._cluster_of.get(link) not in self._improper_clusters
            for link in (unknown, *unknown.parents)
        )

    def _update(self, unknown: Unknown) -> Base:
        if unknown not in self._bases:
            # Time on test would have anchored it.
            evidence = Evidence() if unknown.prior.needs_time_on_test else self._own.get(unknown, Evidence())
            self._bases[unknown] = _updated(unknown, unknown.prior, evidence)
        return self._bases[unknown]

    @cached_property
    def _improper_clusters(self) -> set[Cluster]:
        return {
            cluster
            for unknown, cluster in self._cluster_of.items()
            if not isinstance(self._update(unknown), Distribution)
        }

    @cached_property
    def _cluster_of(self) -> dict[Unknown, Cluster]:
        cluster_of: dict[Unknown, Cluster] = {}
        for term in self.terms:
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
