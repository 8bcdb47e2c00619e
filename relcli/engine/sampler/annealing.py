"""Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006) on islands that each take a route of their own.

An island starts from the laws, with some of them *flattened*: replaced by a normal of a wide spread, and in a
mixture by even odds for each part. As its temperature t goes from 0 to 1, it follows

    (flattened laws)^(1 − t) · (the laws that they replaced)^t · (the other laws) · likelihood^t.

With nothing flattened this is the usual route from the priors to the data. With flattened laws, a mode in their far
tails has particles from the start, and its cost under the priors comes in no faster than its gain in likelihood.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

from relcli.engine.sampler.target import Target, possible
from relcli.model.graph import Array

# The moves work in single precision, which is quicker, and plenty for a search.
Floats = NDArray[np.floating]

_ESS_KEPT = 0.5  # the share of an island's particles that each rise in temperature leaves effective
_MAX_STEPS = 300
_SMALLEST_STEP = 0.04  # of a move, where 1 is a fresh draw
# At this temperature a mode with a millionth of the posterior still has a thirtieth of the particles.
_WARM = 0.25
_OFFSETS = 2**15  # places to start in the random numbers that the moves share
_CHANCE = 4.0  # standard errors of an island's mean


class Arrivals(NamedTuple):
    """Scores have shape (dimension, islands, particles)."""

    scores: Array
    log_evidence: Array  # of each island; −∞ for one that did not arrive
    scouts: Array  # copies that were taken while warm, and cooled in whatever mode they were in
    best_fit: float  # the highest log-likelihood that was met on the way


class _Islands:
    def __init__(self, target: Target, spreads: Array, particles: int, rng: Generator) -> None:
        """`spreads`, of shape (dimension, islands), is 1 where a law is kept."""
        self._target, self._rng = target, rng
        self._flat = (spreads > 1)[..., None]
        # A flattened score that chooses a stratum stays standard normal, and is cut at 0 in place of its own cut.
        self._choices = [row for row, cut in enumerate(target.cuts) if cut is not None]
        self._cuts = np.array([target.cuts[row] for row in self._choices])[:, None, None]
        spreads = spreads.copy()
        spreads[self._choices] = 1
        self._precision = spreads[..., None] ** -2.0
        self._log_spread = np.log(spreads).sum(axis=0)[:, None]
        z = spreads[..., None] * rng.standard_normal((*spreads.shape, particles))
        self._counts = np.maximum([self._flat.sum(axis=0), (~self._flat).sum(axis=0)], 1)
        # Drawing these would be a third of the work. A search needs no fresh ones, only a new place to start in them.
        self._normals = rng.standard_normal(z.size + _OFFSETS, np.float32)
        self._uniforms = rng.random(z.size + _OFFSETS, np.float32)
        self.best_fit = -np.inf
        self.put_at(z.astype(np.float32))

    def put_at(self, z: Floats) -> None:
        self.z = z
        self._fixed, self.tempered = self._log_densities(z)

    def scores(self) -> Array:
        """As the target has them."""
        z, even = self.z.astype(float), self.z[self._choices]
        side = np.where(even > 0, -1.0, 1.0)
        log_tail = special.log_ndtr(side * self._cuts) + special.log_ndtr(side * even) + math.log(2)
        z[self._choices] = np.where(self._flat[self._choices], side * special.ndtri_exp(log_tail), even)
        return z

    def _log_densities(self, scores: Floats) -> tuple[Array, Array]:
        """The target's is fixed + t · tempered."""
        target, shape, z = self._target, scores.shape[1:], scores.astype(float)
        squares = z * z
        fixed = -0.5 * np.einsum("dip,di->ip", squares, self._precision[..., 0])
        tempered = self._log_spread - 0.5 * squares.sum(axis=0) - fixed
        if self._choices:
            flat, even = self._flat[self._choices], z[self._choices]
            log_shares = np.where(even > 0, special.log_ndtr(-self._cuts), special.log_ndtr(self._cuts))
            tempered += (flat * (log_shares + math.log(2))).sum(axis=0)
            z[self._choices] += flat * self._cuts
        values, excess = target.coordinates(z.reshape(len(z), -1))
        log_likelihood = target.log_likelihood(values).reshape(shape)
        self.best_fit = max(self.best_fit, float(log_likelihood.max()))
        tempered += log_likelihood
        for unknown, extra in excess.items():
            flat = self._flat[target.rows[unknown].start]
            fixed += np.where(flat, 0.0, extra.reshape(shape))
            tempered += np.where(flat, extra.reshape(shape), 0.0)
        return possible(fixed), possible(tempered)

    def resample(self, weights: Array) -> None:
        """Systematically, within each island."""
        index = systematic(weights, weights.shape[1], self._rng).ravel()
        self.z = self.z.reshape(len(self.z), -1).take(index, axis=1).reshape(self.z.shape)
        self._fixed, self.tempered = (v.take(index).reshape(v.shape) for v in (self._fixed, self.tempered))

    def rejuvenate(self, temperature: Array, moves: int) -> None:
        """By turns about the middle of the laws, from where every mode is in reach, and about the island's own mean."""
        spread = ((temperature + (1 - temperature) * self._precision) ** -0.5).astype(np.float32)
        for move in range(moves):
            mean = self.z.mean(axis=2, keepdims=True)
            # A mean that chance could have given would only add noise.
            own = (np.square(mean / spread) > _CHANCE**2 / self.z.shape[2]) & (move % 3 > 0)
            self._move(temperature, mean * own, spread)

    def _move(self, temperature: Array, centre: Floats, spread: Floats) -> None:
        """A Crank-Nicolson step (Cotter and others, 2013) of some scores. Each particle draws how many, and how far."""
        rng, shape = self._rng, self.z.shape
        # Both are spread evenly in their logarithms, with extra weight on all the scores and on a fresh draw.
        shares = (self._counts ** -np.clip(rng.uniform(-0.3, 1.2, (2, *shape[1:])), 0, None)).astype(np.float32)
        step = np.minimum(_SMALLEST_STEP ** rng.uniform(-0.4, 1, shape[1:]), 1.0).astype(np.float32)
        uniforms, normals = (
            pool[rng.integers(_OFFSETS) :][: self.z.size].reshape(shape) for pool in (self._uniforms, self._normals)
        )
        before = (self.z - centre) / spread
        change = (np.sqrt(1 - step * step) - 1) * before + step * normals
        change *= uniforms < np.where(self._flat, shares[0], shares[1])
        z = self.z + spread * change
        fixed, tempered = self._log_densities(z)
        log_ratio = fixed - self._fixed + temperature * (tempered - self.tempered)
        log_ratio += 0.5 * np.einsum("dip,dip->ip", change, 2 * before + change)
        accepted = log_ratio > np.log(rng.random(shape[1:]))
        self.z = np.where(accepted, z, self.z)
        self._fixed, self.tempered = np.where(accepted, fixed, self._fixed), np.where(accepted, tempered, self.tempered)


def systematic(weights: Array, count: int, rng: Generator) -> NDArray[np.intp]:
    """Systematic resampling of each row, as `count` indices into the flattened weights."""
    cumulative = np.cumsum(weights, axis=1)
    reached = np.floor(cumulative / cumulative[:, -1:] * count + rng.random((len(weights), 1)))
    offspring = np.diff(np.minimum(reached, count), axis=1, prepend=0).astype(np.intp)
    return np.repeat(np.arange(weights.size), offspring.ravel()).reshape(-1, count)


def anneal(
    target: Target, spreads: Array, particles: int, moves: int, rng: Generator, pulse: Callable[[float], None]
) -> Arrivals:
    """An island for each column of `spreads`, and so many moves after each step. `pulse` hears the mean temperature."""
    islands = _Islands(target, spreads, particles, rng)
    warm = islands.z
    temperature, log_evidence = np.zeros((2, spreads.shape[1], 1))
    for _ in range(_MAX_STEPS):
        peak = islands.tempered.max(axis=1, keepdims=True)
        # An island on which the records are impossible throughout has nothing to go on.
        centred = np.where(np.isfinite(peak), islands.tempered - peak, 0.0)
        reached = _next_temperature(centred, temperature)
        weights = np.where(np.isfinite(centred), np.exp((reached - temperature) * centred), 0.0)
        gain = (reached - temperature) * peak + np.log(weights.mean(axis=1, keepdims=True))
        log_evidence += np.where(reached > temperature, gain, 0.0)
        islands.resample(weights)
        islands.rejuvenate(reached, moves)
        warm = np.where((temperature < _WARM) & (reached == _WARM), islands.z, warm)
        temperature = reached
        pulse(float(temperature.mean()))
        if (temperature == 1).all():
            break
    arrived = islands.scores()
    if (spreads > 1).any():
        islands.put_at(warm)
        islands.rejuvenate(np.ones_like(temperature), 2 * moves)
    log_evidence = np.where(temperature == 1, log_evidence, -np.inf)[:, 0]
    return Arrivals(arrived, log_evidence, islands.scores(), islands.best_fit)


def _next_temperature(log_weights: Array, temperature: Array) -> Array:
    """The highest that keeps enough of the possible particles effective, by bisection for all islands at once."""
    wanted = _ESS_KEPT * np.isfinite(log_weights).sum(axis=1, keepdims=True)

    def keeps_enough(rise: Array) -> NDArray[np.bool_]:
        weights = np.exp(rise * log_weights)
        effective = np.square(weights.sum(axis=1, keepdims=True)) / np.square(weights).sum(axis=1, keepdims=True)
        return np.asarray(effective >= wanted)

    stop = np.where(temperature < _WARM, _WARM, 1.0)
    low, high = np.maximum(temperature * 1e-4, 1e-300), stop - temperature + 1e-300
    arrives = keeps_enough(high)
    for _ in range(13):
        middle = np.sqrt(low) * np.sqrt(high)
        enough = keeps_enough(middle)
        low, high = np.where(enough, middle, low), np.where(enough, high, middle)
    return np.where(arrives | (temperature == 1), stop, np.minimum(temperature + low, stop))
