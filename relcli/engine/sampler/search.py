"""Finds every region in which a posterior has weight, without guessing what kinds of mode it may have.

No region can have more than (the likelihood's ceiling / the evidence) times its probability under the base
distributions. Where that *headroom* is small, rejection sampling (von Neumann, 1951) gives exact draws, and nothing
need be sought. Otherwise islands anneal towards the posterior by many paths: from the bases as they are, and with
those of each block flattened in turn.
"""

import math
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from relcli.engine.sampler.annealing import Arrivals, anneal, systematic
from relcli.engine.sampler.target import Group, Target, possible
from relcli.numerics.arrays import Array, add
from relcli.progress import Report

_PILOT_DRAWS = 8192  # enough to tell a headroom of 24 to about 5%
_LITTLE_HEADROOM = math.log(
    24
)  # the draws that rejection sampling may take for each that it keeps; a search costs more
_FEWEST_EFFECTIVE = 100  # of the pilot's draws, for them to stand for the path from the bases

# Islands, and particles on each. Modes are missed island by island, so many small ones find more than a few large.
_FORWARD_ISLANDS, _FORWARD_PARTICLES = 2, 256
_FLATTENED_ISLANDS, _FLATTENED_PARTICLES = 24, 48  # in one round
_MOST_FLATTENED = 20  # unknowns on one island: with more, their joint bulk drowns the modes in which few stand out

# The sd of a flattened score.
_LEAST_SPREAD, _WIDEST_SPREAD = 3.0, 300.0
_WIDEST_GUESS = 40.0  # while the headroom is known only from the ceiling
_NEGLIGIBLE_MODE = 8.0  # a mode with e^−8 of the posterior is below the Monte Carlo error
_SPREADS_TO_A_MODE = 1.5  # at most, so that about one flattened particle in seven lies further out

_LEAST_MOVES, _MOST_MOVES = 5, 14  # after each step in temperature; between these, as many as the spread
# The deeper in the bases' tails a mode can lie, the fewer islands find it. Each so much headroom takes another round.
_HEADROOM_A_ROUND, _MOST_ROUNDS = 9.0, 5
# In the logarithm of the evidence. An island's estimate may be several too low, but is seldom much too high.
_AGREES, _HOPELESS = 4.0, 20.0
_NEARBY = 2.0  # in every score, for two islands to count as being in one mode
_WITNESSES = 4  # islands that must agree with the best, or it may have been found by luck, and a better one missed
_FURTHER_ROUNDS, _MORE_MOVES = 4, 1.5  # to find them, each with so many times the moves of the last


class StuckError(Exception):
    """No answer can be vouched for. The message completes "the sampler ..."."""


class Found(NamedTuple):
    """Scores from every region that matters, though after a search not yet in the right proportions."""

    scores: Array
    islands: int  # 0 where the headroom showed that there was nothing to look for


def search(target: Target, count: int, rng: Generator, report: Report) -> Found:
    pilot, log_weights = _from_the_bases(target, rng)
    log_evidence = _log_evidence(log_weights)
    if target.ceiling - log_evidence < _LITTLE_HEADROOM and not target.centred:
        return Found(_by_rejection(target, pilot, log_weights, count, rng), 0)
    weights = np.exp(log_weights - log_weights.max())[None]
    islands, particles = _FORWARD_ISLANDS, _FORWARD_PARTICLES
    if weights.sum() ** 2 > _FEWEST_EFFECTIVE * np.square(weights).sum():
        # One step takes the bases' draws all the way.
        scores = pilot[:, systematic(weights, islands * particles, rng).reshape(islands, particles)]
        forward = Arrivals(scores, np.full(islands, log_evidence), scores, float(log_weights.max()))
    else:
        forward = anneal(target, np.ones((target.dimension, islands)), particles, _LEAST_MOVES, rng, report)
    routes = _routes(target, forward, rng, report)
    return Found(_pooled(routes, count, rng), sum(len(route.log_evidence) for route in routes))


def is_near_its_bases(target: Target, rng: Generator) -> bool:
    """Whether rejection sampling will do."""
    return target.ceiling - _log_evidence(_from_the_bases(target, rng)[1]) < _LITTLE_HEADROOM


def _log_evidence(log_weights: Array) -> float:
    return float(special.logsumexp(log_weights)) - math.log(len(log_weights))


def _from_the_bases(target: Target, rng: Generator) -> tuple[Array, Array]:
    """Scores, and their log weights: their log-likelihoods, but for what centring makes up for."""
    z = rng.standard_normal((target.dimension, _PILOT_DRAWS))
    coordinates, excess = target.coordinates(z)
    return z, possible(add(target.log_likelihood(coordinates), *(excess[unknown] for unknown in target.centred)))


def _by_rejection(target: Target, z: Array, log_likelihood: Array, count: int, rng: Generator) -> Array:
    kept = np.empty((target.dimension, 0))
    while True:
        kept = np.hstack([kept, z[:, np.log(rng.random(z.shape[1])) < log_likelihood - target.ceiling]])
        if kept.shape[1] >= count:
            return kept[:, :count]
        z, log_likelihood = _from_the_bases(target, rng)


def _routes(target: Target, forward: Arrivals, rng: Generator, report: Report) -> list[Arrivals]:
    routes, groups, further = [forward], _groups_to_flatten(target.groups), 0
    # The ceiling can be far above what any values reach. The first round spreads widely enough to show what that is.
    reached = _reached_by_centring(target, forward)
    widest = min(_spread_for(target.ceiling - forward.log_evidence.max() - reached), _WIDEST_GUESS)
    spread = _spread_for(_headroom(routes) - reached)
    while further <= _FURTHER_ROUNDS:
        spreads = _spreads(target, groups, (max(spread / 2, _LEAST_SPREAD), max(spread, widest)), rng)
        moves = round(float(np.clip(spread, _LEAST_MOVES, _MOST_MOVES)) * _MORE_MOVES**further)
        routes.append(anneal(target, spreads, _FLATTENED_PARTICLES, moves, rng, report))
        if not any(np.isfinite(route.log_evidence).any() for route in routes):
            raise StuckError("found no values under which the records can happen")
        widest = spread = _spread_for(headroom := _headroom(routes) - reached)
        if len(routes) - 0.5 >= min(headroom / _HEADROOM_A_ROUND, _MOST_ROUNDS):
            if _witnesses(routes) >= _WITNESSES:
                return routes
            further += 1
    raise StuckError("kept finding new explanations of the records, and may have missed the best")


def _reached_by_centring(target: Target, forward: Arrivals) -> float:
    """What the posterior costs the bases of the centred unknowns. The islands start with that much behind them."""
    if not target.centred:
        return 0.0
    excess = target.coordinates(forward.scores.reshape(target.dimension, -1))[1]
    return max(-float(np.nan_to_num(np.median(add(*(excess[unknown] for unknown in target.centred))))), 0.0)


def _headroom(routes: list[Arrivals]) -> float:
    """In logarithms, by the best fit so far, and by an evidence that more than one island found."""
    evidence = np.sort(np.concatenate([route.log_evidence for route in routes]))[-2]
    return max(route.best_fit for route in routes) - float(evidence) if evidence > -np.inf else math.inf


def _spread_for(headroom: float) -> float:
    """A mode that matters costs the bases little more than the headroom, which bounds its distance."""
    distance = math.sqrt(2 * (max(headroom, 0) + _NEGLIGIBLE_MODE))
    return float(np.clip(distance / _SPREADS_TO_A_MODE, _LEAST_SPREAD, _WIDEST_SPREAD))


def _witnesses(routes: list[Arrivals]) -> int:
    """The islands that ended where the best did, or somewhere about as good."""
    evidence = np.concatenate([route.log_evidence for route in routes])
    centres = np.hstack([route.scores.mean(axis=2) for route in routes])
    nearby = np.abs(centres - centres[:, [evidence.argmax()]]).max(axis=0) < _NEARBY
    return int((evidence > evidence.max() - np.where(nearby, _HOPELESS, _AGREES)).sum())


def _spreads(target: Target, groups: list[Group], limits: tuple[float, float], rng: Generator) -> Array:
    """Of each score on each island, of shape (dimension, islands)."""
    spreads = np.ones((target.dimension, max(_FLATTENED_ISLANDS, len(groups))))
    for column, index in zip(spreads.T, cycle(rng.permutation(len(groups))), strict=False):
        unknowns = groups[index].unknowns
        chosen = [unknowns[index] for index in rng.permutation(len(unknowns))[:_MOST_FLATTENED]]
        column[target.rows_of(chosen)] = math.exp(rng.uniform(*np.log(limits)))
    return spreads


def _groups_to_flatten(root: Group) -> list[Group]:
    """A turn for each group down to those that can be flattened whole, and more turns for the root.

    The root reaches every mode. A part on its own has fewer rivals for the particles.
    """
    groups, level = [], [root]
    while level:
        parts = [part for group in level for part in group.parts]
        groups += [part for part in parts if part.parts or len(root.unknowns) > _MOST_FLATTENED]
        level = [part for part in parts if len(part.unknowns) > _MOST_FLATTENED]
    return groups + [root] * (2 * len(groups) + 1 if len(root.unknowns) <= _MOST_FLATTENED else len(root.parts))


def _pooled(routes: list[Arrivals], count: int, rng: Generator) -> Array:
    """Of the islands that are not hopeless: half from their particles, and half from their scouts."""
    least = max(route.log_evidence.max() for route in routes) - _HOPELESS
    kept = [scores[:, route.log_evidence > least] for route in routes for scores in (route.scores, route.scouts)]
    pool = np.hstack([scores.reshape(len(scores), -1) for scores in kept])
    return pool[:, rng.permutation(systematic(np.ones((1, pool.shape[1])), count, rng)[0])]
