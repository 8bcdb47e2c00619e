"""Metropolis-Hastings moves. Each leaves the tempered posterior unchanged, and returns the share accepted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol
from weakref import ref

import numpy as np

from relcli.engine.particles import Particles
from relcli.engine.proposals import Proposal, covariance_root, transformed
from relcli.model import hazard
from relcli.model.graph import Array, Unknown, add


class Move(Protocol):
    def __call__(self, particles: Particles) -> float: ...


class Independence:
    """Fresh values for a group of unknowns, from distributions fitted to the particles."""

    def __init__(self, proposals: Mapping[Unknown, Proposal]) -> None:
        self._proposals = proposals
        self._left: dict[Unknown, ref[Array]] = {}  # the values as this move left them
        self._density: Array = np.zeros(0)  # of the proposals at those values

    def __call__(self, particles: Particles) -> float:
        values = particles.values
        if not self._left or any(values[unknown] is not left() for unknown, left in self._left.items()):
            self._density = add(*(p.log_density(values[unknown]) for unknown, p in self._proposals.items()))
        density, proposed = np.zeros(particles.size), {}
        for unknown, proposal in self._proposals.items():
            proposed[unknown] = x = proposal.draw(particles.rng, particles.size)
            density += proposal.log_density(x)
        share = particles.step(proposed, self._density - density)
        self._density = np.where(particles.accepted, density, self._density)
        self._left = {unknown: ref(values[unknown]) for unknown in self._proposals}
        return share


@dataclass(frozen=True)
class Redraw:
    """Fresh values from the unknowns' own laws: it reaches spikes, point masses and far tails."""

    unknowns: Sequence[Unknown]

    def __call__(self, particles: Particles) -> float:
        return particles.step(particles.from_laws(self.unknowns), 0.0, with_laws=False)


def _steps(particles: Particles, rows: int, size: float) -> Array:
    """Normal steps whose size varies between particles, since one size does not suit every region."""
    rng = particles.rng
    return rng.standard_normal((rows, particles.size)) * (size * np.exp(rng.uniform(-1, 1, particles.size)))


class RandomWalk:
    """Steps shaped like the particles' covariance."""

    def __init__(self, particles: Particles, unknowns: Sequence[Unknown], size: float) -> None:
        self._unknowns = unknowns
        self._root = covariance_root(np.vstack([particles.values[unknown] for unknown in unknowns]))
        self._size = size * 2 / np.sqrt(len(self._root))

    def __call__(self, particles: Particles) -> float:
        steps = transformed(self._root, _steps(particles, len(self._root), self._size))
        proposed, row = {}, 0
        for unknown in self._unknowns:
            x = particles.values[unknown]
            rows = x.size // particles.size
            proposed[unknown] = x + steps[row : row + rows].reshape(x.shape)
            row += rows
        return particles.step(proposed, 0.0)


class Rescale:
    """Multiplies some hazards by one factor: across the ridge on which many system tests pin their sum."""

    def __init__(self, particles: Particles, unknowns: Sequence[Unknown], size: float) -> None:
        self._unknowns = unknowns
        total = add(*(hazard.from_log(particles.values[unknown]) for unknown in unknowns))
        self._size = size * 2 * min(float(np.log(total).std()), 1.0)

    def __call__(self, particles: Particles) -> float:
        (step,) = _steps(particles, 1, self._size)
        return particles.step({unknown: particles.values[unknown] + step for unknown in self._unknowns}, 0.0)


@dataclass(frozen=True)
class Handover:
    """Passes the blame between two members of a series, keeping the sum of their weighted hazards.

    One of them, chosen by a coin, is redrawn from its own law and the other takes the rest. The reverse move
    redraws the other, so the ratio is that of the taker's new density to the giver's old one, per unit of the
    block's hazard. This crosses between "A is the bad part" and "B is", which no small step does.
    """

    weights: Mapping[Unknown, float]

    def __call__(self, particles: Particles) -> float:
        first, second = self.weights
        fresh = particles.from_laws(self.weights)
        first_gives = particles.rng.random(particles.size) < 0.5
        total = add(*(weight * np.exp(particles.values[unknown]) for unknown, weight in self.weights.items()))
        proposed, log_ratio = {}, np.zeros(particles.size)
        for unknown, other, gives in ((first, second, first_gives), (second, first, ~first_gives)):
            weight, x = self.weights[unknown], particles.values[unknown]
            rest = np.log((total - self.weights[other] * np.exp(fresh[other])) / weight)
            proposed[unknown] = np.where(gives, fresh[unknown], rest)
            giver = particles.values[particles.density[unknown]] - x - np.log(weight)
            taker = particles.laws[unknown].log_density(rest) - rest - np.log(weight)
            log_ratio += np.where(gives, -giver, taker)
        return particles.step(proposed, log_ratio, with_laws=False)
