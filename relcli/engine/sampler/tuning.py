"""Chooses the moves of a sweep: which groups of unknowns move together, and from what mixture of normals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from relcli.engine.sampler import normals
from relcli.engine.sampler.moves import Move
from relcli.engine.sampler.normals import MOST_CORRELATED, Normals
from relcli.engine.sampler.particles import Particles, Reach
from relcli.engine.sampler.target import Group, Target
from relcli.model.graph import Unknown
from relcli.numerics.arrays import Array

# Shares of fresh draws accepted.
_ONE_NORMAL_WILL_DO = 0.55  # above this, a mixture gains less than it costs to evaluate
_ENOUGH, _ENOUGH_IF_THOROUGH = 0.35, 0.6  # for a group to need no other move, and no moves of its parts
_STUCK = 0.06  # the chance of accepting a fresh draw, below which a point needs a component of its own
_FURTHER_TRIES = 2  # before a point counts as stuck, since one bad candidate says little

# Shares of a proposal.
_DEFENSIVE = 0.03  # for the bases themselves, whose tails no fit is sure to cover (Hesterberg, 1995)
_FOR_THE_WIDER, _WIDER = 0.1, 1.8  # for a normal so many times as wide, since few failures leave a long tail below
_STUCK_BOOST = 10  # times the share of the points that are stuck, so that chains enter and leave their mode often
_FOR_THE_STUCK = (0.03, 0.25)  # the least and the most

_STEPS = 0.5 ** np.arange(0.5, 7)  # the sizes that are tried
_STEP_EXPONENT = 1.5  # a step is worth between its length (a drift) and its square (a random walk)
_FAR_OUT = 3.0  # a score that the bases alone seldom give
_CONTESTED = 0.01  # the mean distance beyond that, from which an unknown is one that the modes differ in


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
        if target.centred and len(target.centred) < len(target.unknowns):
            # The hubs have the long tails, which a fit to all the scores at once would be too coarse to follow.
            hubs, local = target.groups.parts
            moves = [*self._of_centred(local), *replace(self, thorough=True)._of(hubs)[0]]
            # Far from where the centring was fitted, only a move of all at once takes a chain in or out.
            is_small = target.dimension <= MOST_CORRELATED
            return [*moves, *(self._of(Group(target.unknowns))[0] if self.thorough and is_small else ())]
        moves, is_easy = self._of(target.groups)
        if not is_easy and target.dimension > MOST_CORRELATED and (contested := self._contested(target)):
            moves += self._of(Group(contested))[0]
        return moves

    def proposal(self) -> Normals:
        """Of all the scores at once."""
        move, chances, _ = self._fitted(self.points.target.groups)
        return self._freeing_the_stuck(move, chances).mixture

    def _fitted(self, group: Group) -> tuple[Move, Array, bool]:
        """Fresh draws, each point's chance of accepting one, and whether it took more than one normal."""
        reach = Reach.of(self.points.target, group.unknowns)
        z, bases = self.points.z[reach.rows][:, : self.own], normals.standard(reach.dimension)
        move = Move(reach, normals.one_normal(z).joined(bases, _DEFENSIVE))
        chances = move.fresh(self.points, self.rng).acceptance
        if self.thorough or chances[: self.own].mean() < _ONE_NORMAL_WILL_DO:
            fitted = normals.mixture(z, self.rng)
            if len(fitted.shares) > 1:
                move = Move(reach, fitted.joined(bases, _DEFENSIVE))
                return move, move.fresh(self.points, self.rng).acceptance, True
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

    def _of_centred(self, group: Group) -> list[Move]:
        """Given their hubs they are nearly independent and normal, so small groups do better than large mixtures."""
        reach = Reach.of(self.points.target, group.unknowns)
        fitted = normals.one_normal(self.points.z[reach.rows][:, : self.own])
        move = Move(reach, fitted.joined(replace(fitted, roots=_WIDER * fitted.roots), _FOR_THE_WIDER))
        chances = move.fresh(self.points, self.rng).acceptance
        if group.parts and chances[: self.own].mean() < (_ENOUGH_IF_THOROUGH if self.thorough else _ENOUGH):
            return [move for part in group.parts for move in self._of_centred(part)]
        return [self._with_best_step(move)]

    def _freeing_the_stuck(self, move: Move, chances: Array) -> Move:
        """A fit passes over a small mode. Chains would then seldom enter it, and once in it seldom leave."""
        stuck = chances < _STUCK
        for _ in range(_FURTHER_TRIES):
            if stuck.any():
                stuck &= move.fresh(self.points, self.rng).acceptance < _STUCK
        if not stuck.any():
            return move
        share = float(np.clip(_STUCK_BOOST * stuck.mean(), *_FOR_THE_STUCK))
        more = normals.mixture(self.points.z[move.reach.rows][:, stuck], self.rng)
        return replace(move, mixture=move.mixture.joined(more, share))

    def _with_best_step(self, move: Move) -> Move:
        """The one that takes the particles furthest."""
        rungs = np.arange(self.points.size) % len(_STEPS)
        chances = move.stepped(self.points, self.rng, _STEPS[rungs]).acceptance
        return replace(move, step=float(_STEPS[(np.bincount(rungs, chances) * _STEPS**_STEP_EXPONENT).argmax()]))

    def _contested(self, target: Target) -> Sequence[Unknown]:
        """Those that lie furthest out in some mode. Modes differ in these, and they are few enough to fit well."""
        outlying = np.maximum(np.abs(self.points.z) - _FAR_OUT, 0).mean(axis=1)
        ranked = sorted(target.unknowns, key=lambda unknown: -outlying[target.rows[unknown]].max())
        sizes = np.cumsum([len(target.transports[unknown].cuts) for unknown in ranked])
        kept = {u for u, size in zip(ranked, sizes, strict=True) if size <= MOST_CORRELATED}
        return [u for u in target.unknowns if u in kept and outlying[target.rows[u]].max() > _CONTESTED]
