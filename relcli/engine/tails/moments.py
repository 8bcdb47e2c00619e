"""Decides whether plain draws give a mean and a variance, and if not, finds them by other means.

1. A probability is at most 1, so a large enough mean cannot hide beyond the draws.
2. Otherwise a block of independent members gets its moments from theirs, and those from closed forms or quadrature.
3. Otherwise the draws stand if their tail is light, and a screen finds nothing beyond it.
4. Otherwise draws are tilted into the tail.

Where that fails too, the figure is *rough*: its error is infinite.
"""

import math
from collections.abc import Iterable
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from relcli import progress
from relcli.engine.estimates import Estimate, Moments, plain_moments
from relcli.engine.factors import Factors
from relcli.engine.posterior import Posterior
from relcli.engine.sampler.search import StuckError
from relcli.engine.scales import Scale
from relcli.engine.shard import keyed_generator
from relcli.engine.tails.composition import Composition
from relcli.engine.tails.pareto import UNRELIABLE, pareto_shape
from relcli.engine.tails.screen import Screen
from relcli.engine.tails.tilting import Tilted, tilted
from relcli.model.graph import Array, Node, Unknown


class Emphasis(IntEnum):
    """How much work a quantity's moments are worth."""

    DETAIL = 0  # one of many figures, which get a twentieth of the draws
    MEAN = 1  # decisions quote its mean
    VARIANCE = 2  # and other figures rest on its variance


class _Tolerance(NamedTuple):
    variation: float  # sd / mean, above which a few draws carry the mean
    unseen_mean: float  # the share of it that may lie beyond the draws


_CLOSE, _FOR_DETAIL = _Tolerance(2.2, 0.005), _Tolerance(3.5, 0.02)
_UNSEEN_VARIANCE = 0.1
_KURTOSIS = 60.0  # above which a few draws carry the variance
_FEWEST_DRAWS = 5000  # A light tail is no reason to tilt, however few draws were asked for.
# Scores, counted with an overhead for each tilt. Only the tilts for details are added up.
_TILT_OVERHEAD, _LARGEST_TILT, _ALL_DETAILS = 10, 250, 200


class Tails:
    def __init__(self, factors: Factors, posterior: Posterior, seed: int) -> None:
        self._factors, self._posterior, self._seed = factors, posterior, seed
        self.composition, self._screen = Composition(factors), Screen(factors, posterior)
        self._tilts: dict[tuple[Node, Scale, bool, tuple[Unknown, ...]], Tilted | None] = {}
        self._spent = 0

    def moments(self, node: Node, scale: Scale, values: Array, emphasis: Emphasis) -> Moments:
        """Of a positive quantity, whose plain draws are `values`."""
        plain = plain_moments(values, bool(self._factors.clusters([node])))
        tolerance, draws = _CLOSE if emphasis else _FOR_DETAIL, max(values.size, _FEWEST_DRAWS)
        with np.errstate(all="ignore"):
            light = _are_light(values, plain, tolerance)
            unseen = (1 / draws, draws**-0.5) if scale.is_probability else (math.inf, math.inf)
            if all(sound := _are_sound(plain, light, unseen, tolerance)):
                return plain
            found = self.composition.moments(node, scale) or Moments(plain.mean.rough(), plain.sd.rough())
            found = _better(_vouched(plain, sound), found)
            if found.mean.is_rough or found.sd.is_rough:
                sound = _are_sound(plain, light, self._unseen(node, scale, values, draws), tolerance)
                found = _better(found, _vouched(plain, sound))
            with_sd = emphasis is Emphasis.VARIANCE and found.sd.is_rough
            purpose = emphasis if with_sd else min(emphasis, Emphasis.MEAN)
            if (found.mean.is_rough or with_sd) and (tilt := self.tilted(node, scale, plain, purpose)):
                weighted = tilt.moments(node, scale, with_sd, emphasis is Emphasis.DETAIL)
                # Where a tail carries the variance, the error of a mean from plain draws is itself too low.
                found = _better(weighted, found) if found.mean is plain.mean else _better(found, weighted)
            return found

    def mean_without_variance(self, node: Node, scale: Scale, values: Array) -> Estimate:
        """No number of draws gives such a mean an error, but quadrature may."""
        with np.errstate(all="ignore"):
            found = self.composition.moments(node, scale)
            return found.mean if found and not found.mean.is_rough else Estimate(float(values.mean()), math.inf)

    def _unseen(self, node: Node, scale: Scale, values: Array, draws: int) -> tuple[float, float]:
        if scale in (Scale.FAILURE_PROBABILITY, Scale.VALUE):
            return self._screen.unseen(node, scale, draws)
        # A reliability or an MTBF is high only where every member's is, so none can mask its tail.
        shape = pareto_shape(values)
        return 0.0 if shape < UNRELIABLE else math.inf, 0.0 if 2 * shape < UNRELIABLE else math.inf

    def tilted(
        self, node: Node, scale: Scale, plain: Moments, emphasis: Emphasis, also: Iterable[Unknown] = ()
    ) -> Tilted | None:
        """Weighted draws of the node's unknowns, and of those `also`. None if they cannot be had."""
        unknowns = tuple(self._factors.linked([*node.unknowns, *also]))
        with_sd = emphasis is Emphasis.VARIANCE
        key, cost = (node, scale, with_sd, unknowns), _TILT_OVERHEAD + len(unknowns)
        if key not in self._tilts and cost <= (_LARGEST_TILT if emphasis else _ALL_DETAILS - self._spent):
            self._spent += 0 if emphasis else cost
            rng = keyed_generator([self._seed], f"tilt of {min(unknown.key for unknown in node.unknowns)}")
            pulse = partial(progress.report, "Following a long tail")
            try:
                with np.errstate(all="ignore"):
                    particles = self._posterior.particles(unknowns, rng)
                    self._tilts[key] = tilted(particles, node, scale, plain, with_sd, rng, pulse)
            except StuckError:
                self._tilts[key] = None
        return self._tilts.get(key)


def kurtosis(values: Array, moments: Moments) -> float:
    if not 0 < moments.sd.value < math.inf:
        return 0.0 if moments.sd.value == 0 else math.inf
    return float(np.square(np.square((values - moments.mean.value) / moments.sd.value)).mean())


def _are_light(values: Array, plain: Moments, tolerance: _Tolerance) -> tuple[bool, bool]:
    return plain.sd.value <= tolerance.variation * plain.mean.value, kurtosis(values, plain) <= _KURTOSIS


def _are_sound(
    plain: Moments, light: tuple[bool, bool], unseen: tuple[float, float], tolerance: _Tolerance
) -> tuple[bool, bool]:
    return (
        light[0] and unseen[0] <= tolerance.unseen_mean * plain.mean.value,
        light[1] and unseen[1] <= math.sqrt(_UNSEEN_VARIANCE) * plain.sd.value,
    )


def _vouched(plain: Moments, sound: tuple[bool, bool]) -> Moments:
    return Moments(*(moment if holds else moment.rough() for moment, holds in zip(plain, sound, strict=True)))


def _better(first: Moments, second: Moments) -> Moments:
    """Each of the first unless it is rough. Of two rough ones the larger, since draws fall short of a tail."""

    def choice(one: Estimate, other: Estimate) -> Estimate:
        return other if one.is_rough and (not other.is_rough or other.value > one.value) else one

    return Moments(*map(choice, first, second))
