"""Chooses the moves for a cluster by trying them.

Unknowns are grouped as the records group them. A group that accepts fresh values most of the time needs nothing
else. One that does not is split, and if its parts are hard too it gets every other move.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from relcli.engine.moves import Handover, Independence, Move, RandomWalk, Redraw, Rescale
from relcli.engine.particles import Particles
from relcli.engine.proposals import Proposal, fitted
from relcli.model import hazard
from relcli.model.graph import Unknown
from relcli.model.priors.scalar import Beta, Gamma

_EASY_GROUP = 0.6
_EASY_SINGLE = 0.5
_WORTH_KEEPING = 0.002
_WALK_ACCEPTANCE = 0.35
_WALK_DIMENSIONS = 24


@dataclass
class _Group:
    unknowns: list[Unknown]
    parts: "list[_Group] | None" = None
    better_in_parts: bool = False
    step_sizes: dict[object, float] = field(default_factory=dict)


class Kernel:
    def __init__(self, particles: Particles) -> None:
        self._particles = particles
        self._root = _Group(particles.cluster.unknowns)
        self._proposals: dict[Unknown, Proposal] = {}
        self._moves: list[Move] = []
        self.jumps: list[Move] = []  # between modes; these are not tuned
        self.easy = True
        self._thorough = False
        # Only a beta's or a gamma's tails are sure to be covered by the fitted proposals.
        self._needs_local = not all(isinstance(law, Beta | Gamma) for law in particles.laws.values())
        # What the laws alone think high, to tell which hazard the records are blaming.
        self._high = {
            unknown: float(np.sort(hazard.from_log(particles.values[unknown][:200]))[190])
            for term in particles.cluster.terms
            for unknown in term.series
        }

    def sweep(self) -> None:
        for move in (*self._moves, *self.jumps):
            move(self._particles)

    def try_harder(self) -> None:
        """For a sweep that left the particles much as they were. Moves can be accepted and still change nothing
        that matters, as when only the members that take no blame are redrawn.
        """
        if self._thorough:
            self.sweep()
        else:
            self._thorough = True
            self.tune()

    def add_local_moves(self) -> None:
        self._needs_local = True
        self.tune()

    def tune(self) -> None:
        """Fits the moves to the particles as they are now. The trials amount to one sweep."""
        particles = self._particles
        self._proposals = {u: fitted(particles.values[u], u.prior.is_hazard) for u in self._root.unknowns}
        self._moves, self.easy = self._tune(self._root)
        if self._needs_local and self.easy:
            self._moves += self._local(self._root)
            self.easy = False
        handovers = self._tried(self._handovers())
        self._moves += handovers
        self.easy = self.easy and not handovers and not self._thorough

    def _tune(self, group: _Group) -> tuple[list[Move], bool]:
        single = len(group.unknowns) == 1
        whole = Independence({unknown: self._proposals[unknown] for unknown in group.unknowns})
        accepted = None if group.better_in_parts else whole(self._particles)
        if accepted is not None and accepted >= (_EASY_SINGLE if single and not self._thorough else _EASY_GROUP):
            return [whole], True
        tuned = [self._tune(part) for part in self._parts(group)]
        moves = [move for part_moves, _ in tuned for move in part_moves]
        group.better_in_parts = not (single or self._thorough) and all(easy for _, easy in tuned)
        if group.better_in_parts:
            return moves, True
        if (whole(self._particles) if accepted is None else accepted) >= _WORTH_KEEPING:
            moves.append(whole)
        if single or group is self._root:
            moves += self._tried([Redraw(group.unknowns)])
        return moves + self._local(group), False

    def _local(self, group: _Group) -> list[Move]:
        moves = []
        if sum(self._particles.values[u].size for u in group.unknowns) <= _WALK_DIMENSIONS * self._particles.size:
            moves.append(self._sized(RandomWalk, group, group.unknowns))
        hazards = [unknown for unknown in group.unknowns if unknown.prior.is_hazard]
        if len(hazards) > 1:
            moves += [self._sized(Rescale, group, hazards)] * (3 if group is self._root else 1)
        return moves

    def _tried(self, moves: Sequence[Move]) -> list[Move]:
        return [move for move in moves if move(self._particles) >= _WORTH_KEEPING]

    def _sized(
        self, kind: Callable[[Particles, Sequence[Unknown], float], Move], group: _Group, unknowns: list[Unknown]
    ) -> Move:
        size = group.step_sizes.get(kind, 1.0)
        for _ in range(4):
            move = kind(self._particles, unknowns, size)
            miss = move(self._particles) - _WALK_ACCEPTANCE
            if abs(miss) < 0.15:
                break
            size = min(size * math.exp(4 * miss), 30.0)
        group.step_sizes[kind] = size * math.exp(miss)
        return move

    def _parts(self, group: _Group) -> list[_Group]:
        if group.parts is None:
            group.parts = [_Group(part) for part in self._divide(group.unknowns)]
        return group.parts

    def _divide(self, unknowns: list[Unknown]) -> list[list[Unknown]]:
        """By the largest tested blocks within the group; failing that, into quarters."""
        if len(unknowns) == 1:
            return []
        free, parts = set(unknowns), []
        scopes = [term.node.unknowns for term in self._particles.cluster.terms]
        for scope in sorted(scopes, key=len, reverse=True):
            if 1 < len(scope) < len(unknowns) and scope <= free:
                parts.append([unknown for unknown in unknowns if unknown in scope])
                free -= scope
        rest = [unknown for unknown in unknowns if unknown in free]
        if parts:
            return [*parts, rest] if rest else parts
        step = math.ceil(len(rest) / 4)
        return [rest[first : first + step] for first in range(0, len(rest), step)]

    def _handovers(self) -> list[Move]:
        """Between the member of a series that takes the most blame and each other one."""
        pairs: dict[frozenset[Unknown], Move] = {}
        for term in self._particles.cluster.terms:
            weights = {unknown: weight for unknown, weight in term.series.items() if not unknown.parents}
            if len(weights) < 2:
                continue
            means = {unknown: float(hazard.from_log(self._particles.values[unknown]).mean()) for unknown in weights}
            blame = {unknown: weights[unknown] * mean for unknown, mean in means.items()}
            enough = 0.15 * sum(blame.values())
            suspects = [u for u in weights if blame[u] > enough and (means[u] > self._high[u] or not self.easy)]
            if suspects:
                suspect = max(suspects, key=blame.__getitem__)
                for other in weights:
                    if other is not suspect:
                        pair = {suspect: weights[suspect], other: weights[other]}
                        pairs.setdefault(frozenset(pair), Handover(pair))
        return list(pairs.values())
