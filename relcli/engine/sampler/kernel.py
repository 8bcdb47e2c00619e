"""The chains' one kind of move, and the choice of the groups of unknowns to which a sweep applies it.

A move takes a mixture of normals q that was fitted to the group's scores. It either draws afresh from q, or takes a
Crank-Nicolson step within the particle's component (Cotter and others, 2013), or takes that step and carries the
result into another component, as in the warp transformation of Wang, Jones and Meng (2022). Each is reversible under q,
so all are accepted by the same ratio. The first and the last cross between modes, however deep the valley.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from relcli.engine.sampler import normals
from relcli.engine.sampler.normals import MOST_CORRELATED, Normals
from relcli.engine.sampler.particles import Candidates, Particles, Reach
from relcli.engine.sampler.target import Group, Target
from relcli.model.graph import Array, Unknown

# Shares of fresh draws accepted.
_ONE_NORMAL_WILL_DO = 0.55
_ENOUGH, _ENOUGH_IF_THOROUGH = 0.35, 0.6  # for a group to need no other move, and no moves of its parts
_STUCK = 0.06  # the chance of accepting a fresh draw, below which a point needs a component of its own
# Shares of a proposal.
_DEFENSIVE = 0.03  # for the laws themselves, whose tails no fit is sure to cover (Hesterberg, 1995)
_FOR_THE_STUCK = (0.03, 0.25)  # the least and the most
_STEPS = 0.5 ** np.arange(0.5, 7)
_FRESH, _CARRIED = 0.35, 0.3  # of the moves of a hard group, and of those that are steps


@dataclass(frozen=True)
class Move:
    reach: Reach
    proposal: Normals
    step: float = 1.0  # where 1 means fresh draws only

    def __call__(self, particles: Particles, rng: Generator) -> None:
        steps, carried = None, np.ones(particles.size, bool)
        if self.step < 1:
            # One size does not suit every region.
            steps = np.minimum(self.step * np.exp(rng.uniform(-1.2, 0.6, particles.size)), 1)
            steps[rng.random(particles.size) < _FRESH] = 1
            carried = (steps == 1) | (rng.random(particles.size) < _CARRIED)
        candidates, chances = self.proposed(particles, rng, steps, carried)
        particles.move_to(candidates, rng.random(particles.size) < chances)

    def proposed(
        self,
        particles: Particles,
        rng: Generator,
        steps: Array | None = None,
        carried: NDArray[np.bool_] | bool = False,
    ) -> tuple[Candidates, Array]:
        """Fresh draws unless there are `steps`; and the Metropolis-Hastings chance of accepting each."""
        proposal, z = self.proposal, particles.z[self.reach.rows]
        log_density, memberships = proposal.at(z)
        labels, residuals = proposal.labels(particles.size, rng), rng.standard_normal(z.shape)
        if steps is not None:
            own = (np.cumsum(memberships[:-1], axis=0) < rng.random(particles.size)).sum(axis=0)
            residuals = np.sqrt(1 - steps * steps) * proposal.residuals(own, z) + steps * residuals
            labels = np.where(carried, labels, own)
        candidates = particles.candidates(self.reach, proposal.scores(labels, residuals))
        return candidates, np.exp(np.minimum(candidates.gain + log_density - proposal.at(candidates.z)[0], 0))


@dataclass(frozen=True)
class Tuner:
    """Chooses moves by trying them on some points, which stay where they are."""

    points: Particles
    # How many of them are the chains' own. The rest are from the search, and keep a mode in reach while it is empty.
    own: int
    thorough: bool
    rng: Generator

    def moves(self) -> list[Move]:
        target = self.points.target
        moves, is_easy = self._of(target.groups)
        if not is_easy and target.dimension > MOST_CORRELATED and (contested := self._contested(target)):
            moves += self._of(Group(contested))[0]
        return moves

    def proposal(self) -> Normals:
        """Of all the scores at once."""
        move, chances, _ = self._fitted(self.points.target.groups)
        return self._freeing_the_stuck(move, chances).proposal

    def _fitted(self, group: Group) -> tuple[Move, Array, bool]:
        """Fresh draws, each point's chance of accepting one, and whether it took more than one normal."""
        reach = Reach.of(self.points.target, group.unknowns)
        z, laws = self.points.z[reach.rows][:, : self.own], normals.standard(reach.dimension)
        move = Move(reach, normals.one_normal(z).joined(laws, _DEFENSIVE))
        chances = move.proposed(self.points, self.rng)[1]
        if self.thorough or chances[: self.own].mean() < _ONE_NORMAL_WILL_DO:
            fitted = normals.mixture(z, self.rng)
            if len(fitted.shares) > 1:
                move = Move(reach, fitted.joined(laws, _DEFENSIVE))
                return move, move.proposed(self.points, self.rng)[1], True
        return move, chances, False

    def _of(self, group: Group) -> tuple[list[Move], bool]:
        """The moves, and whether fresh draws of the group or of its parts are all that it needs."""
        move, chances, is_mixed = self._fitted(group)
        if chances[: self.own].mean() >= (_ENOUGH_IF_THOROUGH if self.thorough else _ENOUGH):
            move = self._freeing_the_stuck(move, chances)
            return [self._with_best_step(move) if self.thorough else move], not self.thorough
        parts = [self._of(part) for part in group.parts]
        moves = [move for part_moves, _ in parts for move in part_moves]
        # A group that takes a mixture has modes or a ridge, which no move of a part may cross.
        if parts and all(is_easy for _, is_easy in parts) and not is_mixed:
            return moves, True
        return [*moves, self._with_best_step(self._freeing_the_stuck(move, chances))], False

    def _freeing_the_stuck(self, move: Move, chances: Array) -> Move:
        """A fit passes over a small mode. Chains would then seldom enter it, and once in it seldom leave."""
        stuck = chances < _STUCK
        for _ in range(2):
            if stuck.any():
                stuck &= move.proposed(self.points, self.rng)[1] < _STUCK
        if not stuck.any():
            return move
        share = float(np.clip(10 * stuck.mean(), *_FOR_THE_STUCK))
        more = normals.mixture(self.points.z[move.reach.rows][:, stuck], self.rng)
        return replace(move, proposal=move.proposal.joined(more, share))

    def _with_best_step(self, move: Move) -> Move:
        """The one that takes the particles furthest."""
        rungs = np.arange(self.points.size) % len(_STEPS)
        chances = move.proposed(self.points, self.rng, _STEPS[rungs])[1]
        return replace(move, step=float(_STEPS[(np.bincount(rungs, chances) * _STEPS**1.5).argmax()]))

    def _contested(self, target: Target) -> Sequence[Unknown]:
        """Those that lie furthest out in some mode. Modes differ in these, and they are few enough to fit well."""
        outlying = np.maximum(np.abs(self.points.z) - 3, 0).mean(axis=1)
        ranked = sorted(target.unknowns, key=lambda unknown: -outlying[target.rows[unknown]].max())
        sizes = np.cumsum([len(target.transports[unknown].cuts) for unknown in ranked])
        kept = {u for u, size in zip(ranked, sizes, strict=True) if size <= MOST_CORRELATED}
        return [u for u in target.unknowns if u in kept and outlying[target.rows[u]].max() > 0.01]
