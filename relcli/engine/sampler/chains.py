"""Markov chains that start from everything the search found, and count only once they have forgotten where.

Metropolis-Hastings gives each mode its right weight if the chains can cross between the modes. If they cannot, those
that began in different modes stay apart, their positions stay correlated with their starts, and there is no answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from relcli.engine.sampler.kernel import Move, Tuner
from relcli.engine.sampler.particles import Particles
from relcli.engine.sampler.search import StuckError, search
from relcli.engine.sampler.target import Target
from relcli.model.graph import Array

CHAINS = 4096
_FORGOTTEN = 0.08  # a correlation, five times what chance gives so many chains
_DRIFTING = 4.0  # standard errors of the shift in a mean
_OUTLYING = 4.5  # a score
_DRAINING_SWEEPS = 5
_ROUNDS = 9  # of tuning
_SWEEPS = (10, 16, 32, 64, 128, 256)  # in a round, by how many rounds have failed to forget in theirs
_THOROUGH_FROM = 2  # such failures


@dataclass(frozen=True, eq=False)
class Chains:
    particles: Particles
    moves: Sequence[Move]
    rng: Generator
    landmarks: Array | None = None  # scores from every mode that a search found

    def sweep(self) -> None:
        for move in self.moves:
            move(self.particles, self.rng)

    def tuner(self, thorough: bool) -> Tuner:
        points = self.particles
        if self.landmarks is not None:
            points = Particles(points.target, np.hstack([points.z, self.landmarks]))
        return Tuner(points, CHAINS, thorough, self.rng)


def settled_chains(target: Target, rng: Generator, pulse: Callable[[float], None]) -> Chains:
    """Raises StuckError. `pulse` hears how far the work is, and may raise to stop it."""
    found = search(target, CHAINS, rng, pulse)
    chains = Chains(Particles(target, found.scores), (), rng)
    return _settled(chains, found.scores if found.searched else None, 0, pulse)


def resettled(chains: Chains, pulse: Callable[[float], None]) -> Chains:
    """For chains that have come upon places where they stick, or upon a mode that the search missed."""
    landmarks = np.hstack([chains.particles.z, *([] if chains.landmarks is None else [chains.landmarks])])
    return _settled(chains, landmarks, _THOROUGH_FROM, pulse)


def _settled(chains: Chains, landmarks: Array | None, failures: int, pulse: Callable[[float], None]) -> Chains:
    particles = chains.particles
    start = _watched(particles)
    if landmarks is not None:
        # The search overfills the small modes. Moves that were fitted to that would be slow, so they only drain them.
        chains = Chains(particles, chains.tuner(False).moves(), chains.rng, landmarks)
        _once_forgotten(chains, start, _DRAINING_SWEEPS, pulse)
    for _ in range(_ROUNDS):
        chains = Chains(particles, chains.tuner(failures >= _THOROUGH_FROM).moves(), chains.rng, landmarks)
        before = _watched(particles)
        if (now := _once_forgotten(chains, before, _SWEEPS[failures], pulse)) is None:
            if (failures := failures + 1) == len(_SWEEPS):
                break
        elif _memory(start, now) < _FORGOTTEN and _drift(before, now) < _DRIFTING:
            return chains
    raise StuckError("could not move freely between the explanations of the records, and so cannot weigh them")


def _once_forgotten(chains: Chains, before: Array, sweeps: int, pulse: Callable[[float], None]) -> Array | None:
    for _ in range(sweeps):
        chains.sweep()
        pulse(1.0)
        if _memory(before, now := _watched(chains.particles)) < _FORGOTTEN:
            return now
    return None


def _watched(particles: Particles) -> Array:
    """What must mix, a row each: the scores, the likelihood, the tested hazards, and which scores are outlying."""
    seen = dict.fromkeys(node for term in particles.target.terms for node in term.inputs if len(node.unknowns) > 1)
    # The root of a hazard shows whether its large values move, which its logarithm would hide.
    roots = [np.sqrt(np.minimum(values, 10)) for values in particles.values(seen).values() if values.ndim == 1]
    # Even one chain that stays alone in a mode shows in this. It may hold a mode that all the others should be in.
    outlying = np.abs(particles.z) > _OUTLYING
    return np.vstack([particles.z, particles.log_likelihood(), *roots, outlying])


def _dots(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("in,in->i", first, second))


def _memory(before: Array, after: Array) -> float:
    """The largest correlation between where the chains were and where they are."""
    first, second = (rows - rows.mean(axis=1, keepdims=True) for rows in (before, after))
    # What varies only by rounding has nothing to forget.
    floor = np.square(1e-9 * before.mean(axis=1)) * before.shape[1] + 1e-300
    correlations = _dots(first, second) / np.sqrt(_dots(first, first) + floor) / np.sqrt(_dots(second, second) + floor)
    return float(np.nan_to_num(correlations).max())


def _drift(before: Array, after: Array) -> float:
    """The largest shift of a mean, in standard errors. Chains that follow their target have none."""
    shifts = after - before
    return float(np.nan_to_num(np.abs(shifts.sum(axis=1)) / np.sqrt(_dots(shifts, shifts))).max())
