"""Where the risk lies: three measures of each block's importance to the system.

The system's reliability is a straight line in that of any independent module, so one backward pass through the
module tree gives the measure of Birnbaum (1969) for all of them. Other blocks are forced to work, and then to fail;
or, where that would take too long, simulated.
The share of uncertainty is the first-order index of Sobol (1993).
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relcli.analysis.assessment.simulated_importance import Simulation
from relcli.analysis.findings import Importance
from relcli.engine.draws import Draws, smaller_side
from relcli.engine.estimates import Estimate
from relcli.engine.inference import Inference
from relcli.engine.regression import explained_share
from relcli.engine.shard import keyed_generator
from relcli.engine.summaries import Marginal, Sampled
from relcli.errors import InputError
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Constant, Node, Program, Unknown, ancestry, apply
from relcli.model.hazard import failure_probability
from relcli.model.mission import Mission
from relcli.model.operations import Operation
from relcli.model.quantities import Quantities
from relcli.model.structure.formula import FAILS, WORKS, Formula, Lasts
from relcli.model.structure.gates import Multilinear
from relcli.model.study import Study
from relcli.numerics.arrays import Array

# Steps of decision-diagram building that forcing blocks may take in all; fewer if each result is then sampled.
_FORCING_STEPS, _SAMPLED_FORCING_STEPS = 2_000_000, 300_000
_LEAST_OF_THE_WHOLE = 0.1  # the share of the system's own steps that forcing a block takes, on average
_HEAD_START = 0.2  # a share of the budget, since the first blocks build gates that the others use
_REGRESSION_DRAWS = 256  # from each replicate
_TILTED_VALUES = 2**22  # draws × nodes
_TILTED_DRAWS = (2**14, 2**17)  # the least and the most
_QUADRATURE_ERROR = 1e-3  # relative, at most


class _Sample(NamedTuple):
    means: dict[Node, Estimate]
    draws: Draws
    regressed: Collection[str]  # the blocks whose shares are to come from those draws
    is_sound: bool = True  # whether the draws reach as far as the system's variance lies


class _Slope(NamedTuple):
    node: Node  # ∂R_system / ∂R_module
    mission: Mission  # at whose end the module is needed


def importance_nodes(inference: Inference, others: Sequence[Node] = ()) -> "ImportanceNodes":
    """`others` are further gains in the system's reliability, whose means are wanted."""
    study, quantities, logic = inference.study, inference.quantities, inference.quantities.logic
    system, formula = quantities.block(SYSTEM), quantities.formula(SYSTEM, study.mission)
    names = [name for name in study.block_names if name == SYSTEM or name in study.diagram.below(SYSTEM)]
    names = [name for name in names if name not in study.segments]
    shared_types = {unit.type for unit in study.components.values() if unit.same_as or unit.common_cause}
    birnbaum: dict[str, Node] = {}
    improvement: dict[str, Node] = {}
    tree = logic.tree(formula, SYSTEM)
    missions, shares = quantities.unmixed(formula, study.mission)
    slopes = [_backward(quantities, tree, mission, Constant(1.0)) for mission in missions]
    shared_types |= {kind for effect in study.effects for kind in effect.types if not effect.is_fixed or missions[1:]}
    for name in names:
        module = tree if name == SYSTEM else logic.tree(logic.works(name, within=SYSTEM), name)
        if module in slopes[0] and (module is tree or _is_module(study, name)):
            own = [each[module] for each in slopes]
            birnbaum[name] = quantities.mean_over([slope.node for slope in own], shares)
            hazards = [quantities.block(name, slope.mission) for slope in own]
            # What wears after it is last needed is worse in its own row than it is for the system.
            is_as_shown = not study.segments or hazards == [quantities.block(name)]
            if not (is_as_shown and _is_independent(inference, name, shared_types)):
                gains = [apply(_Improvement(), slope.node, h) for slope, h in zip(own, hazards, strict=True)]
                improvement[name] = quantities.mean_over(gains, shares)
    copied, rest = study.diagram.copied(SYSTEM), [name for name in names if name not in birnbaum]
    groups: dict[tuple[bool, bool], list[str]] = {}
    for name in rest:
        groups.setdefault((name in copied, name in study.components), []).append(name)
    budget = _SAMPLED_FORCING_STEPS if system.unknowns and not study.segments else _FORCING_STEPS
    for group in groups.values():
        for name, (working, failed) in _forced(quantities, group, budget).items():
            birnbaum[name], improvement[name] = gain(failed, working), gain(system, working)
    first = {module: slope.node for module, slope in slopes[0].items()}
    simulation = Simulation.of(quantities, [name for name in rest if name not in birnbaum], first)
    return ImportanceNodes(inference, names, birnbaum, improvement, simulation, others)


def gain(worse: Node, better: Node) -> Node:
    """In reliability, from one hazard to another."""
    return apply(_Gain(), worse, better)


def _backward(quantities: Quantities, tree: Formula, mission: Mission, above: Node) -> dict[Formula, _Slope]:
    """Of each module."""
    slopes = {tree: _Slope(above, mission)}
    for module in tree.walk(lambda part: not part.is_atom):
        operator, slope = module.operator, slopes[module].node
        if isinstance(operator, Multilinear):
            local = apply(_Slopes(operator), *(quantities.of_tree(member, mission) for member in module.members))
            for index, member in enumerate(module.members):
                slopes[member] = _Slope(apply(_ChainRule(index), local, slope), mission)
        elif isinstance(operator, Lasts) and operator.is_sole:
            slopes |= _backward(quantities, operator.unit, mission.until(operator.until), slope)
    return slopes


def _is_module(study: Study, name: str) -> bool:
    """Whether the block is one thing that shares no unit, and no common cause, with the rest."""
    is_struck = any(member.common_cause for member in study.members(name))
    return study.diagram.is_self_contained(name) and not is_struck and name not in study.diagram.copied(SYSTEM)


def _is_independent(inference: Inference, name: str, shared_types: Collection[str]) -> bool:
    """Whether learning the block's reliability would say nothing of the rest of the system."""
    node = inference.quantities.block(name)
    if inference.factors.clusters([node]) or any(unknown.parents for unknown in node.unknowns):
        return False
    return not any(member.type in shared_types for member in inference.study.members(name))


def _forced(quantities: Quantities, names: list[str], budget: int) -> dict[str, list[Node]]:
    """The system's hazard with each block working, and failed. Nothing, as soon as they look set to pass the budget."""
    study, modules = quantities.study, quantities.logic.modules
    for_segments = 2 * len(study.members(SYSTEM)) * len(study.segments) * len(names)
    from_scratch = modules.steps_for(quantities.formula(SYSTEM, study.mission)) * len(names)
    if for_segments + from_scratch * _LEAST_OF_THE_WHOLE > budget:
        return {}
    found, steps = {}, dict[Formula, int]()
    for name in names:
        try:
            formulas = [quantities.formula(SYSTEM, study.mission, {name: state}) for state in (WORKS, FAILS)]
            found[name] = [quantities.hazard(formula, study.mission, SYSTEM) for formula in formulas]
        except InputError:
            return {}  # What is left of a diagram may be more tangled than the whole.
        steps |= {formula: modules.steps_for(formula) for formula in formulas}
        if sum(steps.values()) > budget * (_HEAD_START + len(found) / len(names)):
            return {}
    return found


class ImportanceNodes:
    def __init__(
        self,
        inference: Inference,
        names: list[str],
        birnbaum: Mapping[str, Node],
        improvement: Mapping[str, Node],
        simulation: Simulation | None,
        others: Sequence[Node],
    ) -> None:
        """`improvement` has only the blocks that depend on the rest of the system."""
        self._inference, self._quantities = inference, inference.quantities
        self._system = self._quantities.block(SYSTEM)
        self._names, self._birnbaum, self._improvement, self._others = names, birnbaum, improvement, others
        self._simulation = simulation

    def _has_closed_forms(self, name: str) -> bool:
        return name in self._birnbaum and name not in self._improvement

    def _determines_the_system(self, name: str) -> bool:
        node = self._quantities.block(name)
        only = len(node.unknowns) == 1 and next(iter(node.unknowns)).prior.is_hazard
        return node is self._system or (only and node.unknowns == self._system.unknowns)

    @property
    def averaged(self) -> list[Node]:
        slopes = self._simulation.averaged if self._simulation else []
        return [*self._birnbaum.values(), *self._improvement.values(), *self._others, *slopes]

    @property
    def drawn(self) -> list[Node]:
        """The hazards whose joint draws `results` needs."""
        return [
            self._system,
            *(self._simulation.drawn if self._simulation else ()),
            *(self._quantities.block(name) for name in self._names if not self._has_closed_forms(name)),
        ]

    def results(
        self, draws: Draws, marginals: Mapping[Node, Marginal]
    ) -> tuple[dict[str, Importance], dict[Node, Estimate]]:
        """With the means of the `others`."""
        system = marginals[self._system]
        blocks = {name: marginals[self._quantities.block(name)] for name in self._names}
        regressed = {name for name in self._names if not self._has_closed_forms(name)}
        sample = _Sample({node: draws.mean(node) for node in self.averaged}, draws.head(_REGRESSION_DRAWS), regressed)
        if isinstance(system, Sampled) and system.has_long_tail:
            sample = self._in_the_tail(sample, system, blocks)
        found, simulated = {}, {}
        if self._simulation:
            rng = keyed_generator([self._inference.seed], "states")
            simulated = self._simulation.results(draws, system.mean_failure_probability().value, rng)
        for name, block in blocks.items():
            birnbaum, improvement = simulated.get(name) or (
                sample.means[nodes[name]] if name in nodes else None for nodes in (self._birnbaum, self._improvement)
            )
            if birnbaum and self._has_closed_forms(name):
                improvement = _product(birnbaum, block.mean_failure_probability())
            if not (block.reliability_sd().value and system.reliability_sd().value):
                share = Estimate(0.0)
            elif self._determines_the_system(name):
                share = Estimate(1.0)
            elif name in sample.regressed:
                share = self._share_by_regression(name, sample.draws)
                share = share if sample.is_sound else share.rough()
            else:
                assert birnbaum
                share = _share_of_independent(_product(birnbaum, block.reliability_sd()), system.reliability_sd())
            found[name] = Importance(birnbaum, improvement, share)
        return found, {node: sample.means[node] for node in self._others}

    def _in_the_tail(self, plain: _Sample, system: Sampled, blocks: Mapping[str, Marginal]) -> _Sample:
        """Exact means where there are any, and tilted draws for the rest."""
        exact = self._exact_means()
        sampled = [node for node in plain.means if node not in exact and node.unknowns]
        regressed = [
            name
            for name, block in blocks.items()
            if (name in plain.regressed or block.reliability_sd().is_rough) and not self._determines_the_system(name)
        ]
        nodes = [*sampled, *map(self._quantities.block, regressed)]
        count = int(np.clip(_TILTED_VALUES // (len(nodes) + 1), *_TILTED_DRAWS))
        if tilted := system.tilted_draws(nodes, count) if nodes else None:
            return _Sample(plain.means | exact | {node: tilted.mean(node) for node in sampled}, tilted, set(regressed))
        rough = {} if system.reaches_variance else {node: plain.means[node].rough() for node in sampled}
        return plain._replace(means=plain.means | exact | rough, is_sound=system.reaches_variance)

    def _exact_means(self) -> dict[Node, Estimate]:
        """Of the measures that are straight lines in the reliabilities of independent members."""
        members = self._inference.tails.composition.mean_hazards(self._system)
        if members is None:
            return {}
        beyond: set[Node] = set()
        for node in ancestry(self.averaged, members):
            if node not in members and (isinstance(node, Unknown) or not beyond.isdisjoint(node.inputs)):
                beyond.add(node)
        nodes = [node for node in self.averaged if node not in beyond]
        values = (value.item() for value in Program(nodes, members)(members))
        return {
            node: Estimate(value, _QUADRATURE_ERROR * value * bool(node.unknowns))
            for node, value in zip(nodes, values, strict=True)
        }

    def _share_by_regression(self, name: str, draws: Draws) -> Estimate:
        block, system = (smaller_side(draws.values[self._quantities.block(n)]) for n in (name, SYSTEM))
        if draws.weights is None:
            return explained_share(block, system, np.ones_like(system), fine=False)
        return explained_share(block, system, draws.weights, fine=True)


def _product(first: Estimate, second: Estimate) -> Estimate:
    error = math.hypot(first.times(second.value).mcse, second.times(first.value).mcse)
    return Estimate(first.value * second.value, error)


def _share_of_independent(effect: Estimate, system_sd: Estimate) -> Estimate:
    """The block moves the system by its own sd times its Birnbaum importance."""
    share = min((effect.value / system_sd.value) ** 2, 1.0)
    return Estimate(share, 2 * share * math.hypot(effect.relative_error, system_sd.relative_error) if share else 0.0)


@dataclass(frozen=True)
class _Slopes(Operation):
    gate: Multilinear

    def __call__(self, *members: Array) -> Array:
        return self.gate.slopes(*members)


@dataclass(frozen=True)
class _ChainRule(Operation):
    member: int

    def __call__(self, local: Array, above: Array) -> Array:
        return np.asarray(local[self.member] * above)


@dataclass(frozen=True)
class _Improvement(Operation):
    def __call__(self, birnbaum: Array, hazard: Array) -> Array:
        return birnbaum * failure_probability(hazard)


@dataclass(frozen=True)
class _Gain(Operation):
    """R(better) − R(worse), without subtracting numbers near 1."""

    def __call__(self, worse: Array, better: Array) -> Array:
        return np.where(better < np.inf, np.exp(-better) * failure_probability(worse - better), 0.0)
