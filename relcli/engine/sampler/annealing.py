"""Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006) on islands that each take a path of their own.

An island starts from the base distributions, with some of them *flattened*: replaced by a normal of a wide spread, and
in a mixture by even odds for each part. As its inverse temperature t goes from 0 to 1, it follows

    (flattened bases)^(1 − t) · (the bases that they replaced)^t · (the other bases) · likelihood^t.

With nothing flattened this is the usual path from the priors to the data. With flattened bases, a mode in their far
tails has particles from the start, and its cost under the priors comes in no faster than its gain in likelihood.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

from relcli.engine.sampler.target import Target, possible
from relcli.numerics.arrays import Array
from relcli.progress import Report

# The moves work in single precision, which is quicker, and plenty for a search.
Floats = NDArray[np.floating]

_ESS_RATIO = 0.5  # the effective sample size that each rise in t leaves, as a share of the particles; the usual choice
_MAX_STEPS = 300  # in t. An island that has not arrived by then is given up.
_BISECTIONS = 13  # in the logarithm of a rise, for all islands at once, which SciPy's root finders cannot do
_LEAST_RISE = 1e-4  # as a share of t
_SCOUTING_T = 0.25  # At this t a mode with a millionth of the posterior still has a thirtieth of the particles.
# A move's size, and the share of the scores that it changes, are drawn evenly in their logarithms. Each exponent is
# drawn from a range that starts below 0, which gives extra weight to a fresh draw and to all the scores.
_SMALLEST_STEP = 0.04  # where 1 is a fresh draw
_STEP_EXPONENTS, _SHARE_EXPONENTS = (-0.4, 1.0), (-0.3, 1.2)
_CENTRED_EVERY = 3  # moves, one is about the middle of the bases, from where every mode is in reach
_SIGNIFICANT = 4.0  # standard errors of an island's mean. A mean that chance could have given would only add noise.
_OFFSETS = 2**15  # places to start in the random numbers that the moves share


class Arrivals(NamedTuple):
    """Scores have shape (dimension, islands, particles)."""

    scores: Array
    log_evidence: Array  # of each island; −∞ for one that did not arrive
    scouts: Array  # copies that were taken at _SCOUTING_T, and cooled in whatever mode they were in
    best_fit: float  # the highest log-likelihood that was met on the way


class _State(NamedTuple):
    """The log density at t is fixed + t · tempered."""

    z: Floats  # (dimension, islands, particles)
    fixed: Array  # (islands, particles)
    tempered: Array
    best_fit: float


class _Noise(NamedTuple):
    """Drawing these would be a third of the work. A search needs no fresh ones, only a new place to start in them."""

    normals: Floats
    uniforms: Floats


@dataclass(frozen=True, eq=False)
class _Paths:
    """The densities that the islands follow."""

    target: Target
    is_flat: NDArray[np.bool_]  # (dimension, islands, 1)
    spreads: Array  # (dimension, islands)
    choices: list[int]  # the rows of the scores that choose a stratum
    cuts: Array

    @classmethod
    def of(cls, target: Target, spreads: Array) -> Self:
        # A flattened score that chooses a stratum stays standard normal, and is cut at 0 in place of its own cut.
        choices = [row for row, cut in enumerate(target.cuts) if cut is not None]
        cuts = np.array([target.cuts[row] for row in choices])[:, None, None]
        kept = spreads.copy()
        kept[choices] = 1
        return cls(target, (spreads > 1)[..., None], kept, choices, cuts)

    @cached_property
    def precision(self) -> Array:
        return self.spreads[..., None] ** -2.0

    @cached_property
    def counts(self) -> Array:
        """Of each island's flattened scores, and of its others."""
        return np.asarray(np.maximum([self.is_flat.sum(axis=0), (~self.is_flat).sum(axis=0)], 1))

    def state(self, scores: Floats, best_fit: float) -> _State:
        target, shape, z = self.target, scores.shape[1:], scores.astype(float)
        squares = z * z
        fixed = -0.5 * np.einsum("dip,di->ip", squares, self.precision[..., 0])
        tempered = np.log(self.spreads).sum(axis=0)[:, None] - 0.5 * squares.sum(axis=0) - fixed
        if self.choices:
            flat, even = self.is_flat[self.choices], z[self.choices]
            log_shares = np.where(even > 0, special.log_ndtr(-self.cuts), special.log_ndtr(self.cuts))
            tempered += (flat * (log_shares + math.log(2))).sum(axis=0)
            z[self.choices] += flat * self.cuts
        values, excess = target.coordinates(z.reshape(len(z), -1))
        log_likelihood = target.log_likelihood(values).reshape(shape)
        tempered += log_likelihood
        for unknown, extra in excess.items():
            # A centred unknown starts from its normal approximation, and not from its base.
            flat = self.is_flat[target.rows[unknown].start] | (unknown in target.centred)
            fixed += np.where(flat, 0.0, extra.reshape(shape))
            tempered += np.where(flat, extra.reshape(shape), 0.0)
        return _State(scores, possible(fixed), possible(tempered), max(best_fit, float(log_likelihood.max())))

    def target_scores(self, state: _State) -> Array:
        z, even = state.z.astype(float), state.z[self.choices]
        side = np.where(even > 0, -1.0, 1.0)
        log_tail = special.log_ndtr(side * self.cuts) + special.log_ndtr(side * even) + math.log(2)
        z[self.choices] = np.where(self.is_flat[self.choices], side * special.ndtri_exp(log_tail), even)
        return z


def anneal(target: Target, spreads: Array, particles: int, moves: int, rng: Generator, report: Report) -> Arrivals:
    """An island for each column of `spreads`, which is 1 where a base is kept; and so many moves after each step."""
    paths = _Paths.of(target, spreads)
    z = paths.spreads[..., None] * rng.standard_normal((*spreads.shape, particles))
    noise = _Noise(rng.standard_normal(z.size + _OFFSETS, np.float32), rng.random(z.size + _OFFSETS, np.float32))
    state = paths.state(z.astype(np.float32), -np.inf)
    scouts = state.z
    t, log_evidence = np.zeros((2, spreads.shape[1], 1))
    for _ in range(_MAX_STEPS):
        next_t, weights, log_mean_weight = _reweighted(state, t)
        log_evidence += log_mean_weight
        state = _rejuvenated(paths, _resampled(state, weights, rng), next_t, moves, noise, rng)
        scouts = np.where((t < _SCOUTING_T) & (next_t == _SCOUTING_T), state.z, scouts)
        t = next_t
        report(float(t.mean()))
        if (t == 1).all():
            break
    arrived = paths.target_scores(state)
    if paths.is_flat.any():
        state = _rejuvenated(paths, paths.state(scouts, state.best_fit), np.ones_like(t), 2 * moves, noise, rng)
    return Arrivals(arrived, np.where(t == 1, log_evidence, -np.inf)[:, 0], paths.target_scores(state), state.best_fit)


def _reweighted(state: _State, t: Array) -> tuple[Array, Array, Array]:
    """Each island's next t, its particles' weights there, and the log of the evidence that it gains."""
    peak = state.tempered.max(axis=1, keepdims=True)
    # An island on which the records are impossible throughout has nothing to go on.
    centred = np.where(np.isfinite(peak), state.tempered - peak, 0.0)
    next_t = _next_t(centred, t)
    weights = np.where(np.isfinite(centred), np.exp((next_t - t) * centred), 0.0)
    gain = (next_t - t) * peak + np.log(weights.mean(axis=1, keepdims=True))
    return next_t, weights, np.where(next_t > t, gain, 0.0)


def _next_t(log_weights: Array, t: Array) -> Array:
    """The highest that keeps the effective sample size (Jasra, Stephens, Doucet and Tsagaris, 2011)."""
    wanted = _ESS_RATIO * np.isfinite(log_weights).sum(axis=1, keepdims=True)

    def keeps_enough(rise: Array) -> NDArray[np.bool_]:
        weights = np.exp(rise * log_weights)
        ess = np.square(weights.sum(axis=1, keepdims=True)) / np.square(weights).sum(axis=1, keepdims=True)
        return np.asarray(ess >= wanted)

    stop = np.where(t < _SCOUTING_T, _SCOUTING_T, 1.0)
    low, high = np.maximum(t * _LEAST_RISE, 1e-300), stop - t + 1e-300
    arrives = keeps_enough(high)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low) * np.sqrt(high)
        enough = keeps_enough(middle)
        low, high = np.where(enough, middle, low), np.where(enough, high, middle)
    return np.where(arrives | (t == 1), stop, np.minimum(t + low, stop))


def systematic(weights: Array, count: int, rng: Generator) -> NDArray[np.intp]:
    """Systematic resampling (Kitagawa, 1996) of each row, as `count` indices into the flattened weights."""
    cumulative = np.cumsum(weights, axis=1)
    reached = np.floor(cumulative / cumulative[:, -1:] * count + rng.random((len(weights), 1)))
    offspring = np.diff(np.minimum(reached, count), axis=1, prepend=0).astype(np.intp)
    return np.repeat(np.arange(weights.size), offspring.ravel()).reshape(-1, count)


def _resampled(state: _State, weights: Array, rng: Generator) -> _State:
    """Within each island."""
    index = systematic(weights, weights.shape[1], rng).ravel()
    z = state.z.reshape(len(state.z), -1).take(index, axis=1).reshape(state.z.shape)
    fixed, tempered = (values.take(index).reshape(values.shape) for values in (state.fixed, state.tempered))
    return _State(z, fixed, tempered, state.best_fit)


def _rejuvenated(paths: _Paths, state: _State, t: Array, moves: int, noise: _Noise, rng: Generator) -> _State:
    """By turns about the middle of the bases, and about the island's own mean."""
    spread = ((t + (1 - t) * paths.precision) ** -0.5).astype(np.float32)
    for move in range(moves):
        mean = state.z.mean(axis=2, keepdims=True)
        is_own = (np.square(mean / spread) > _SIGNIFICANT**2 / state.z.shape[2]) & (move % _CENTRED_EVERY > 0)
        z, log_correction = _proposed(paths, state.z, mean * is_own, spread, noise, rng)
        new = paths.state(z, state.best_fit)
        log_ratio = new.fixed - state.fixed + t * (new.tempered - state.tempered) + log_correction
        accepted = log_ratio > np.log(rng.random(log_ratio.shape))
        state = _State(
            np.where(accepted, new.z, state.z),
            np.where(accepted, new.fixed, state.fixed),
            np.where(accepted, new.tempered, state.tempered),
            new.best_fit,
        )
    return state


def _proposed(
    paths: _Paths, z: Floats, centre: Floats, spread: Floats, noise: _Noise, rng: Generator
) -> tuple[Floats, Floats]:
    """A Crank-Nicolson step (Cotter and others, 2013) of some scores, and the log of its Hastings correction."""
    each_particle = z.shape[1:]
    exponents = np.clip(rng.uniform(*_SHARE_EXPONENTS, (2, *each_particle)), 0, None)
    flat_share, other_share = (paths.counts**-exponents).astype(np.float32)
    step = np.minimum(_SMALLEST_STEP ** rng.uniform(*_STEP_EXPONENTS, each_particle), 1.0).astype(np.float32)
    uniforms, normals = (
        pool[rng.integers(_OFFSETS) :][: z.size].reshape(z.shape) for pool in (noise.uniforms, noise.normals)
    )
    before = (z - centre) / spread
    change = (np.sqrt(1 - step * step) - 1) * before + step * normals
    change *= uniforms < np.where(paths.is_flat, flat_share, other_share)
    return z + spread * change, 0.5 * np.einsum("dip,dip->ip", change, 2 * before + change)
