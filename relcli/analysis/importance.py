"""Where the risk lies: three measures of each block's importance to the system.

The system's reliability is a straight line in that of any independent module, so one backward pass through the
module tree gives Birnbaum's measure for all of them. Other blocks are forced to work, and then to fail.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from relcli.analysis.results import Importance
from relcli.engine.draws import Draws, deviation, effective_size, smaller_side
from relcli.engine.inference import Inference
from relcli.engine.regression import explained_share
from relcli.engine.summaries import Estimate, Summary
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Array, Constant, Node, apply
from relcli.model.hazard import failure_probability
from relcli.model.structure.formula import FAILS, WORKS, Formula
from relcli.model.structure.gates import Multilinear

# Steps of decision-diagram building that forcing blocks may take in all; fewer if each result is then sampled.
_FORCING_WORK, _SAMPLED_FORCING_WORK = 900_000, 300_000
_REGRESSION_DRAWS = 256  # from each replicate


class ImportanceNodes:
    def __init__(self, inference: Inference) -> None:
        self._inference, self._quantities = inference, inference.quantities
        study, logic = inference.study, inference.quantities.logic
        self._system = self._quantities.block(SYSTEM)
        tree = logic.tree(logic.works(SYSTEM), SYSTEM)
        slopes = self._backward(tree)
        self._measures: dict[str, tuple[Node, Node]] = {}
        self._names = [name for name in study.block_names if name == SYSTEM or name in study.diagram.below(SYSTEM)]
        self._independent: set[str] = set()
        several = {c.type for c in study.components.values() if c.same_as or c.common_cause}
        forced = []
        for name in self._names:
            own = logic.tree(logic.works(name, within=SYSTEM), name)
            plain = study.diagram.is_self_contained(name) and not any(m.common_cause for m in study.members(name))
            if own in slopes and (plain or own is tree) and name not in study.diagram.copied(SYSTEM):
                node = self._quantities.block(name)
                self._measures[name] = slopes[own], apply(_improvement, slopes[own], node)
                if self._stands_alone(name, node, several):
                    self._independent.add(name)
            else:
                forced.append(name)
        work = sum(logic.modules.work.get(part, 0) for part in tree.walk(lambda _: True))
        for names in ([n for n in forced if n in study.components], [n for n in forced if n not in study.components]):
            if 2 * work * len(names) <= (_SAMPLED_FORCING_WORK if self._system.unknowns else _FORCING_WORK):
                self._measures |= {name: self._forced(name) for name in names}

    def _backward(self, tree: Formula) -> dict[Formula, Node]:
        """∂R_system / ∂R_module for each module."""
        slopes: dict[Formula, Node] = {tree: Constant(1.0)}
        mission = self._quantities.mission()
        for module in tree.walk(lambda part: not part.is_atom):
            if isinstance(module.operator, Multilinear):
                local = apply(module.operator.slopes, *(self._quantities.of_tree(m, mission) for m in module.members))
                for index, member in enumerate(module.members):
                    slopes[member] = apply(partial(_chain, index), local, slopes[module])
        return slopes

    def _stands_alone(self, name: str, node: Node, several: set[str]) -> bool:
        """Whether nothing else in the system depends on the same unknowns."""
        if self._inference.factors.clusters([node]) or any(unknown.parents for unknown in node.unknowns):
            return False
        return not any(member.type in several for member in self._inference.study.members(name))

    def _forced(self, name: str) -> tuple[Node, Node]:
        quantities = self._quantities
        working, failed = (
            quantities.hazard(quantities.logic.works(SYSTEM, {name: state}), quantities.mission(), SYSTEM)
            for state in (WORKS, FAILS)
        )
        return apply(_gain, failed, working), apply(_gain, self._system, working)

    @property
    def averaged(self) -> list[Node]:
        return [node for pair in self._measures.values() for node in pair]

    @property
    def drawn(self) -> list[Node]:
        """The hazards whose joint draws `results` needs."""
        names = [name for name in self._names if name not in self._independent]
        return [self._system, *map(self._quantities.block, names)]

    def results(self, draws: Draws, reliabilities: Mapping[str, Summary]) -> dict[str, Importance]:
        found = {}
        system = smaller_side(draws.values[self._system][:, :_REGRESSION_DRAWS])[0]
        effective = effective_size(system, draws.is_chained(self._system))
        for name in self._names:
            birnbaum, improvement = (
                (Estimate(*draws.mean(node)) for node in self._measures[name])
                if name in self._measures
                else (None, None)
            )
            node, sd, system_sd = self._quantities.block(name), reliabilities[name].sd, reliabilities[SYSTEM].sd
            if not (sd and system_sd and deviation(system)):
                share = Estimate(0.0)
            elif node is self._system:
                share = Estimate(1.0)
            elif birnbaum and name in self._independent:
                value = min((birnbaum.value * sd / system_sd) ** 2, 1.0)
                share = Estimate(value, 2 * value * np.hypot(birnbaum.mcse / (birnbaum.value or 1), effective**-0.5))
            else:
                value = explained_share(
                    smaller_side(draws.values[node][:, :_REGRESSION_DRAWS])[0].ravel(), system.ravel()
                )
                share = Estimate(value, (1 - value) * (2 * (value / effective) ** 0.5 + 4 / effective) + 1e-4)
            found[name] = Importance(birnbaum, improvement, share)
        return found


def _chain(index: int, local: Array, above: Array) -> Array:
    return np.asarray(local[index] * above)


def _improvement(birnbaum: Array, hazard: Array) -> Array:
    return birnbaum * failure_probability(hazard)


def _gain(worse: Array, better: Array) -> Array:
    """R(better) − R(worse), without subtracting numbers near 1."""
    return np.where(better < np.inf, np.exp(-better) * failure_probability(worse - better), 0.0)
