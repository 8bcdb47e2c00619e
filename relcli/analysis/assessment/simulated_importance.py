"""The importance of blocks for which forcing would take too many decision diagrams.

States of the units are sampled, and each block is flipped in turn to see in which it decides the outcome. In half of
the states each unit fails about as often as it does given that the system has failed, and weights undo that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

from relcli import progress
from relcli.engine.draws import REPLICATES, Draws
from relcli.engine.estimates import Estimate, standard_error
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Node
from relcli.model.hazard import failure_probability
from relcli.model.quantities import Quantities
from relcli.model.structure.formula import Formula
from relcli.model.structure.states import Wiring
from relcli.numerics.arrays import Array

_DRAWS = 64  # of the unknowns, from each replicate
_STATES = (16, 512)  # for each of those draws: the fewest that are worth having, and the most
_WORK = 2**38  # bits that pass through a gate, in all
_WORK_OF_A_NUMBER = 400  # to draw or to weigh one state, in such bits
_FEWEST_HITS = 30  # effective states, for their mean and its error to be trusted


class Simulated(NamedTuple):
    birnbaum: Estimate
    improvement: Estimate


@dataclass(frozen=True)
class Simulation:
    names: Sequence[str]
    _wiring: Wiring
    _states: int  # for each draw
    _hazards: Mapping[Formula, Sequence[Node]]  # of each atom, in each mission of a mix
    _shares: Sequence[float]  # of those missions
    _slopes: Mapping[Formula, Node]

    @classmethod
    def of(cls, quantities: Quantities, names: Sequence[str], slopes: Mapping[Formula, Node]) -> Self | None:
        """For those of the blocks that it can flip. `slopes` has the modules' Birnbaum importance."""
        study, logic = quantities.study, quantities.logic
        if study.segments or not names:
            return None
        wiring = Wiring.of(logic)
        names = [name for name in names if name in wiring.named]
        work = sum(len(wiring.gates[gate][1]) for name in names for gate in wiring.above(name))
        work += _WORK_OF_A_NUMBER * (len(names) + len(wiring.leaves))
        states = min(_WORK // (work * REPLICATES * _DRAWS) // 16 * 16, _STATES[1])
        if not names or states < _STATES[0]:
            return None
        missions, shares = quantities.unmixed(logic.works(SYSTEM), study.mission)
        trees = {atom: logic.tree(atom, SYSTEM) for atom in wiring.leaves.values() if atom.support}
        hazards = {atom: [quantities.of_tree(tree, mission) for mission in missions] for atom, tree in trees.items()}
        return cls(names, wiring, states, hazards, shares, {a: slopes[t] for a, t in trees.items() if t in slopes})

    @property
    def drawn(self) -> list[Node]:
        return [node for nodes in self._hazards.values() for node in nodes]

    @property
    def averaged(self) -> list[Node]:
        return list(self._slopes.values())

    def results(self, draws: Draws, system: float, rng: Generator) -> dict[str, Simulated]:
        """`system` is its mean failure probability."""
        atoms, weights = self._sampled(draws, system, rng)
        ones = (1 << weights.size) - 1
        values = self._wiring.values(atoms, ones)

        def measures(name: str) -> Simulated:
            critical = self._wiring.critical(name, values, ones)
            return Simulated(_chance(critical, weights), _chance(critical & ~values[-1], weights))

        return dict(zip(self.names, progress.each("Ranking the blocks", measures, self.names), strict=True))

    def _sampled(self, draws: Draws, system: float, rng: Generator) -> tuple[dict[Formula, int], Array]:
        """The states in which each atom works, and the weights of all states, by replicate."""
        shape, atoms = (REPLICATES * _DRAWS, 2, self._states // 2), {}
        level, log_ratio = rng.choice(len(self._shares), shape[0], p=self._shares), np.zeros(shape)
        for atom, nodes in self._hazards.items():
            hazards = np.stack([_first(draws.values[node]) for node in nodes])[level, np.arange(shape[0])]
            fails = np.clip(failure_probability(hazards), 1e-300, 1 - 1e-16)[:, None, None]
            slope = max(draws.mean(self._slopes[atom]).value, 0.0) if atom in self._slopes and system else 0.0
            tilted = np.clip(fails * (1 + (1 - fails) * slope / (system or 1)), fails, np.maximum(fails, 0.5))
            works = rng.random(shape) >= np.concatenate([fails, tilted], axis=1)
            log_ratio += np.where(works, np.log1p(-tilted) - np.log1p(-fails), np.log(tilted / fails))
            atoms[atom] = int.from_bytes(np.packbits(works).tobytes())
        return atoms, 2 * np.exp(-np.logaddexp(0, log_ratio)).reshape(REPLICATES, -1)


def _first(values: Array) -> Array:
    """So many draws of each replicate, with repeats if it has fewer."""
    return values[:, np.arange(_DRAWS) % values.shape[1]].ravel()


def _chance(states: int, weights: Array) -> Estimate:
    bits = np.unpackbits(np.frombuffer(states.to_bytes(weights.size // 8), np.uint8)).view(bool)
    hits = np.flatnonzero(bits)
    own = weights.ravel()[hits]
    means = np.bincount(hits // weights.shape[1], own, len(weights)) / weights.shape[1]
    estimate = Estimate(float(means.mean()), standard_error(means[:, None], True))
    is_sound = estimate.value and own.sum() ** 2 >= _FEWEST_HITS * (own @ own)
    return estimate if is_sound else estimate.rough()
