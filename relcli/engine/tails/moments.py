"""Decides whether plain draws give a mean and a variance, and if not, finds them by other means.

1. A probability is at most 1, so a large enough mean cannot hide beyond the draws.
2. Otherwise a block of independent members gets its moments from theirs, and those from closed forms or quadrature.
3. Otherwise the draws stand if their tail is light, and a screen finds nothing beyond it.
4. Otherwise a detail, which has had few draws, gets many.
5. Otherwise draws are tilted into the tail.

Where that fails too, the figure is *rough*: its error is infinite.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from relcli.engine.draws import Draws
from relcli.engine.estimates import Estimate, Moments, deviation, plain_moments
from relcli.engine.factors import Factors
from relcli.engine.posterior import Posterior
from relcli.engine.sampler.search import StuckError
from relcli.engine.scales import Scale
from relcli.engine.shard import keyed_generator
from relcli.engine.tails.composition import Composition
from relcli.engine.tails.pareto import UNRELIABLE, pareto_shape
from relcli.engine.tails.screen import Screen
from relcli.engine.tails.tilting import Tilted
from relcli.model.graph import Array, Constant, Node, Unknown, ancestry
from relcli.model.structure.bdd import Decision
from relcli.model.structure.gates import Gated


class Emphasis(IntEnum):
    """How much work a quantity's moments are worth."""

    DETAIL = 0  # one of many figures, which get a twentieth of the draws
    MEAN = 1  # decisions quote its mean
    VARIANCE = 2  # and other figures rest on its variance


class _Tolerance(NamedTuple):
    variation: float  # sd / mean, above which a few draws carry the mean
    unseen_mean: float  # the share of it that may lie beyond the draws
    sd_error: float  # relative


_CLOSE, _FOR_DETAIL = _Tolerance(2.2, 0.005, 0.015), _Tolerance(3.5, 0.02, 0.1)
_UNSEEN_VARIANCE = 0.1
_FEWEST_DRAWS = 5000  # A light tail is no reason to tilt, however few draws were asked for.
_WIDELY_SPREAD = 1.5  # sd / mean
_LONG_LOOK, _MOST_LONG_LOOKS = 2**17, 200  # draws, and quantities
# Relative errors of a mean from so many: one that needs no tilt, and one that replicates can still be trusted to tell.
_LONG_LOOK_ERROR, _HONEST_ERROR = 0.012, 0.05
# The most work for a tilt, in unknowns. The tilts for details are added up, with an overhead for each.
CHEAP_TILT, VARIANCE_TILT, _MEAN_TILT = 32, 120, 300
_STEPS_AN_UNKNOWN = 20  # of a decision diagram
_TILT_OVERHEAD, _ALL_DETAILS, _NARROWED_DETAILS = 15, 160, 45


class Tails:
    def __init__(self, factors: Factors, posterior: Posterior, seed: int) -> None:
        self._factors, self._posterior, self._seed = factors, posterior, seed
        self.composition, self._screen = Composition(factors), Screen(factors, posterior)
        self._tilts: dict[tuple[Node, Scale, tuple[Unknown, ...]], Tilted | None] = {}
        self._long_draws: dict[Node, Array] = {}
        self._spent = 0.0

    @np.errstate(all="ignore")
    def moments(self, node: Node, scale: Scale, draws: Draws, emphasis: Emphasis) -> Moments:
        """Of a positive quantity."""
        values = scale.of(draws.values[node])
        plain = plain_moments(values, draws.is_chained(node))
        tolerance, count = _CLOSE if emphasis else _FOR_DETAIL, max(values.size, _FEWEST_DRAWS)
        light = plain.sd.value <= tolerance.variation * plain.mean.value, plain.sd.relative_error <= tolerance.sd_error
        at_most = (1 / count, count**-0.5) if scale.is_probability else (math.inf, math.inf)
        found = _vouched(plain, light, at_most, tolerance)
        if _is_rough(found) and (composed := self.composition.moments(node, scale)):
            found = _better(found, composed)
        sampled = found
        if _is_rough(found):
            sampled = _vouched(plain, light, self._unseen(node, scale, values, count), tolerance)
        is_detail, longer = emphasis is Emphasis.DETAIL, None
        if is_detail and _better(found, sampled).mean.is_rough and (longer := self._longer_look(node, scale, draws)):
            sampled = _better(sampled, longer) if longer.mean.relative_error <= _LONG_LOOK_ERROR else sampled
        best = _better(found, sampled)
        if not _is_rough(found) or (is_detail and not best.mean.is_rough):
            return best
        work = self.work(node)
        with_sd = emphasis is Emphasis.VARIANCE and best.sd.is_rough and work <= VARIANCE_TILT
        # The screen is no proof. For the figure that matters most, a tilt is not spared where it is cheap.
        checks = emphasis is Emphasis.VARIANCE and found.mean.is_rough and work <= CHEAP_TILT and _has_redundancy(node)
        tilts = (best.mean.is_rough or with_sd or checks) and (not is_detail or self._affords(work, longer))
        if tilts and work <= _MEAN_TILT and (tilt := self.tilted(node, scale, plain if with_sd else None)):
            best = _better(found, _closer(sampled, tilt.moments(is_detail)))
        return _better(best, longer) if longer else best

    def work(self, node: Node) -> float:
        """About what a draw of the node costs, in unknowns."""
        gates = (part.gate for part in ancestry([node]) if isinstance(part, Gated))
        steps = sum(gate.size for gate in gates if isinstance(gate, Decision))
        return len(self._factors.linked(node.unknowns)) + steps / _STEPS_AN_UNKNOWN

    def _affords(self, work: float, longer: Moments | None) -> bool:
        """A tilt for a detail. Those that would only narrow an honest error must leave enough for the others."""
        is_needed = longer is None or longer.mean.is_rough
        cost = _TILT_OVERHEAD + work
        if self._spent + cost > (_ALL_DETAILS if is_needed else _NARROWED_DETAILS):
            return False
        self._spent += cost
        return True

    def _longer_look(self, node: Node, scale: Scale, draws: Draws) -> Moments | None:
        """From one long run for all the quantities that were drawn with this one and are as widely spread."""
        if node not in self._long_draws:
            spread = [other for other, values in draws.values.items() if _is_widely_spread(values)]
            nodes = [other for other in spread if other not in self._long_draws]
            if node not in nodes or len(self._long_draws) >= _MOST_LONG_LOOKS:
                return None
            nodes = list(dict.fromkeys([node, *nodes]))[: _MOST_LONG_LOOKS - len(self._long_draws)]
            self._long_draws |= self._posterior.draw(dict.fromkeys(nodes, 1) | {Constant(0.0): _LONG_LOOK}).values
        values = scale.of(self._long_draws[node])
        plain = plain_moments(values, draws.is_chained(node))
        light = plain.mean.relative_error <= _HONEST_ERROR, plain.sd.relative_error <= _HONEST_ERROR
        return _vouched(plain, light, self._unseen(node, scale, values, values.size), _FOR_DETAIL)

    def mean_without_variance(self, node: Node, scale: Scale, values: Array) -> Estimate:
        """No number of draws gives such a mean an error, but quadrature may."""
        with np.errstate(all="ignore"):
            found = self.composition.moments(node, scale)
            return found.mean if found and not found.mean.is_rough else Estimate(float(values.mean()), math.inf)

    def _unseen(self, node: Node, scale: Scale, values: Array, draws: int) -> tuple[float, float]:
        if scale in (Scale.FAILURE_PROBABILITY, Scale.VALUE):
            return self._screen.unseen(node, scale, float(values.mean()), draws)
        # A reliability or an MTBF is high only where every member's is, so none can mask its tail.
        shape = pareto_shape(values)
        return 0.0 if shape < UNRELIABLE else math.inf, 0.0 if 2 * shape < UNRELIABLE else math.inf

    @np.errstate(all="ignore")
    def tilted(self, node: Node, scale: Scale, about: Moments | None, also: Iterable[Unknown] = ()) -> Tilted | None:
        """For the mean, and with rough moments to go `about`, for the variance too. None if it cannot be had.

        It draws the node's unknowns, and those `also`.
        """
        unknowns = tuple(self._factors.linked([*node.unknowns, *also]))
        key = (node, scale, unknowns)
        with suppress(StuckError):
            if key not in self._tilts:
                self._tilts[key] = None
                rng = keyed_generator([self._seed], f"tilt of {min(unknown.key for unknown in node.unknowns)}")
                self._tilts[key] = Tilted.for_mean(self._posterior.particles(unknowns, rng), node, scale, rng)
            if (tilt := self._tilts.get(key)) and about and not tilt.covers_variance:
                self._tilts[key] = tilt.for_variance(about)
        return self._tilts.get(key)


def _is_widely_spread(values: Array) -> bool:
    """Whether it or its reciprocal is. Of a quantity that kept only its means, nothing can be said."""
    return values.shape[1] > 1 and any(deviation(x) > _WIDELY_SPREAD * x.mean() > 0 for x in (values, 1 / values))


def _vouched(plain: Moments, light: tuple[bool, bool], unseen: tuple[float, float], tolerance: _Tolerance) -> Moments:
    """Each as it is if its draws have a light tail, and little can lie beyond them; and otherwise rough."""
    mean, sd = plain
    return Moments(
        mean if light[0] and unseen[0] <= tolerance.unseen_mean * mean.value else mean.rough(),
        sd if light[1] and unseen[1] <= math.sqrt(_UNSEEN_VARIANCE) * sd.value else sd.rough(),
    )


def _has_redundancy(node: Node) -> bool:
    return any(isinstance(part, Gated) for part in ancestry([node]))


def _closer(sampled: Moments, weighted: Moments) -> Moments:
    """Each from the weighted draws, unless plain draws that see as much of the variance give it more closely."""
    sees_less = not weighted.sd.is_rough and weighted.sd.value > sampled.sd.value * (1 + _UNSEEN_VARIANCE)

    def choice(plain: Estimate, tilted: Estimate) -> Estimate:
        agrees = tilted.minus(plain).is_noise and not sees_less
        return plain if agrees and plain.mcse < tilted.mcse else tilted

    return _better(Moments(*map(choice, sampled, weighted)), sampled)


def _is_rough(moments: Moments) -> bool:
    return moments.mean.is_rough or moments.sd.is_rough


def _better(first: Moments, second: Moments) -> Moments:
    """Each of the first unless it is rough. Of two rough ones the larger, since draws fall short of a tail."""

    def choice(one: Estimate, other: Estimate) -> Estimate:
        return other if one.is_rough and (not other.is_rough or other.value > one.value) else one

    return Moments(*map(choice, first, second))
