"""Decides whether plain draws give a mean and a variance, and if not, finds them by other means.

1. A probability is at most 1, so large enough moments cannot hide beyond the draws.
2. Otherwise a block of independent members gets its moments from theirs, and those from closed forms or quadrature.
3. Otherwise the draws stand if their tail is light, and a screen finds little beyond it.
4. Otherwise a detail, which has had few draws, gets a long run.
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
from relcli.engine.sampler.centred import Centred
from relcli.engine.sampler.search import StuckError
from relcli.engine.scales import Scale
from relcli.engine.shard import keyed_generator
from relcli.engine.tails.composition import Composition
from relcli.engine.tails.pareto import UNRELIABLE, pareto_shape
from relcli.engine.tails.screen import Screen
from relcli.engine.tails.tilting import Tilted
from relcli.model.graph import Constant, Node, Unknown, ancestry
from relcli.model.structure.bdd import Decision
from relcli.model.structure.gates import Gate
from relcli.numerics.arrays import Array


class Emphasis(IntEnum):
    """How much work a quantity's moments are worth."""

    INCIDENTAL = -1  # one of so many that a rough mean, marked as such, will do
    DETAIL = 0  # one of many figures, which get a twentieth of the draws
    MEAN = 1  # decisions quote its mean
    VARIANCE = 2  # and other figures rest on its variance


class _Tolerance(NamedTuple):
    """For plain draws to stand."""

    variation: float  # sd / mean, above which a few draws carry the mean
    unseen_mean: float  # the share of it that may lie beyond the draws
    sd_error: float  # relative


# Each keeps the error of the least draws that such a figure gets to a few per cent.
_QUOTED = _Tolerance(variation=2.2, unseen_mean=0.005, sd_error=0.015)
_DETAIL = _Tolerance(variation=3.5, unseen_mean=0.02, sd_error=0.1)
_UNSEEN_VARIANCE = 0.1  # as a share, which would move an error by a twentieth
_FEWEST_DRAWS = 5000  # A light tail is no reason to tilt, however few draws were asked for.

_LONG_RUN, _MOST_IN_LONG_RUNS = 2**17, 200  # draws, and quantities: 200 MB at the most
_WIDELY_SPREAD = 1.5  # sd / mean, from which a quantity joins a long run
# An error of 5%, which replicates can still be trusted to tell.
_LONG_RUN_TOLERANCE = _Tolerance(variation=18.0, unseen_mean=0.02, sd_error=0.1)
_CLOSE_ENOUGH = 0.012  # the relative error of a long run's mean that no tilt need better

# The most `work` for a tilt, which keeps each to seconds: to be sure, for a variance, and for a quoted mean.
CHEAP_TILT, VARIANCE_TILT, _MEAN_TILT = 32, 120, 300
# Those for details are added up, with an overhead for each. Less is spent on those that only narrow an honest error.
_TILT_OVERHEAD, _ALL_DETAILS, _NARROWED_DETAILS = 15, 160, 45
_STEPS_AN_UNKNOWN = 20  # of a decision diagram, which cost as much as drawing one unknown
_CENTRED_WORK = 5  # for each centred unknown, since a tilt leads away from where it was centred


class Tails:
    def __init__(self, factors: Factors, posterior: Posterior, seed: int) -> None:
        self._factors, self._posterior, self._seed = factors, posterior, seed
        self.composition, self._screen = Composition(factors), Screen(factors, posterior)
        self._tilts: dict[tuple[Node, Scale, tuple[Unknown, ...]], Tilted | None] = {}
        self._long_runs: dict[Node, Array] = {}
        self._spent = 0.0

    @np.errstate(all="ignore")
    def moments(self, node: Node, scale: Scale, draws: Draws, emphasis: Emphasis) -> Moments:
        """Of a positive quantity."""
        values = scale.of(draws.values[node])
        plain, tolerance = (
            plain_moments(values, draws.is_chained(node)),
            _QUOTED if emphasis > Emphasis.DETAIL else _DETAIL,
        )
        certain = _vouched(plain, _most_unseen(scale, values), tolerance)
        if not _is_rough(certain):
            return plain
        exact = self.composition.moments(node, scale) or Moments(plain.mean.rough(), plain.sd.rough())
        if not _is_rough(exact):
            # Draws that reach the variance have an honest error, and pair up with those of another run.
            stands = not certain.mean.is_rough and not _exceeds(exact.sd, plain.sd)
            return Moments(plain.mean if stands else exact.mean, exact.sd)
        sampled = self._screened(node, scale, values, plain, tolerance)
        if emphasis is Emphasis.INCIDENTAL:
            return _better(exact, sampled)
        if emphasis is Emphasis.DETAIL:
            found = _better(exact, sampled)
            return _better(found, self._of_detail(node, scale, draws, sampled)) if found.mean.is_rough else found
        work, found = self.work(node), _better(exact, sampled)
        for_variance = emphasis is Emphasis.VARIANCE and found.sd.is_rough and work <= VARIANCE_TILT
        for_mean = found.mean.is_rough and work <= _MEAN_TILT
        # The screen is no proof. For the figure that matters most, a tilt is not spared where it is cheap.
        is_unproven = emphasis is Emphasis.VARIANCE and certain.mean.is_rough and exact.mean.is_rough
        to_be_sure = is_unproven and work <= CHEAP_TILT and _has_redundancy(node)
        if for_variance or for_mean or to_be_sure:
            tilt = self.tilted(node, scale, plain if for_variance else None)
            return _better(exact, _closer(sampled, tilt.moments(is_detail=False))) if tilt else found
        return found

    @np.errstate(all="ignore")
    def mean_without_variance(self, node: Node, scale: Scale, values: Array) -> Estimate:
        """No number of draws gives such a mean an error, but quadrature may."""
        found = self.composition.moments(node, scale)
        return found.mean if found and not found.mean.is_rough else Estimate(float(values.mean()), math.inf)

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
            if (tilt := self._tilts[key]) and about and not tilt.covers_variance:
                self._tilts[key] = tilt.for_variance(about)
        return self._tilts[key]

    def work(self, node: Node) -> float:
        """About what a draw of the node costs, in unknowns."""
        steps = sum(part.operation.size for part in ancestry([node]) if isinstance(part.operation, Decision))
        linked = self._factors.linked(node.unknowns)
        centred = sum(isinstance(self._factors.transport(u), Centred) for u in linked if self._factors.cluster_of(u))
        return len(linked) + _CENTRED_WORK * centred + steps / _STEPS_AN_UNKNOWN

    def _screened(self, node: Node, scale: Scale, values: Array, plain: Moments, tolerance: _Tolerance) -> Moments:
        unseen = self._screen.unseen(node, scale, plain.mean.value, max(values.size, _FEWEST_DRAWS))
        if scale in (Scale.RELIABILITY, Scale.RECIPROCAL):
            # These are also high where every hazard is a little low. No ray goes there, but the draws show that tail.
            shape = pareto_shape(values)
            unseen = (unseen[0] if shape < UNRELIABLE else math.inf, unseen[1] if 2 * shape < UNRELIABLE else math.inf)
        of_mean, of_variance = map(min, unseen, _most_unseen(scale, values))
        mean, sd = _vouched(plain, (of_mean, of_variance), tolerance)
        # Replicates that miss much of the variance understate the error of their mean.
        return Moments(Estimate(mean.value, math.hypot(mean.mcse, of_mean)) if sd.is_rough else mean, sd)

    def _of_detail(self, node: Node, scale: Scale, draws: Draws, sampled: Moments) -> Moments:
        if (long_run := self._long_run(node, draws)) is not None:
            values = scale.of(long_run)
            plain = plain_moments(values, draws.is_chained(node))
            sampled = self._screened(node, scale, values, plain, _LONG_RUN_TOLERANCE)
        if sampled.mean.relative_error <= _CLOSE_ENOUGH:
            return sampled
        # Tilts that would only narrow an honest error must leave enough for those that are needed.
        cost = _TILT_OVERHEAD + self.work(node)
        if self._spent + cost > (_ALL_DETAILS if sampled.mean.is_rough else _NARROWED_DETAILS):
            return sampled
        self._spent += cost
        tilt = self.tilted(node, scale, None)
        return _closer(sampled, tilt.moments(is_detail=True)) if tilt else sampled

    def _long_run(self, node: Node, draws: Draws) -> Array | None:
        """One run serves all the quantities that were drawn with this one and are as widely spread."""
        places = _MOST_IN_LONG_RUNS - len(self._long_runs)
        if node not in self._long_runs and places > 0 and _is_widely_spread(draws.values[node]):
            waiting = (other for other in draws.values if other is not node and other not in self._long_runs)
            nodes = [node, *(other for other in waiting if _is_widely_spread(draws.values[other]))][:places]
            # What is asked of a constant is a plain count of draws, however slowly the nodes mix.
            run = self._posterior.draw(dict.fromkeys(nodes, 1) | {Constant(0.0): _LONG_RUN})
            self._long_runs |= {other: run.values[other] for other in nodes}
        return self._long_runs.get(node)


def _most_unseen(scale: Scale, values: Array) -> tuple[float, float]:
    """As `Screen.unseen`, if whatever the draws missed were as large as it can be."""
    chance = 1 / max(values.size, _FEWEST_DRAWS)
    return (chance, math.sqrt(chance)) if scale.is_probability else (math.inf, math.inf)


def _vouched(plain: Moments, unseen: tuple[float, float], tolerance: _Tolerance) -> Moments:
    """Each as it is if its draws have a light tail, and little can lie beyond them; and otherwise rough."""
    mean, sd = plain
    mean_holds = sd.value <= tolerance.variation * mean.value and unseen[0] <= tolerance.unseen_mean * mean.value
    sd_holds = sd.relative_error <= tolerance.sd_error and unseen[1] <= math.sqrt(_UNSEEN_VARIANCE) * sd.value
    return Moments(mean if mean_holds else mean.rough(), sd if sd_holds else sd.rough())


def _is_widely_spread(values: Array) -> bool:
    """Whether it or its reciprocal is. Of a quantity that kept only its means, nothing can be said."""
    return values.shape[1] > 1 and any(deviation(x) > _WIDELY_SPREAD * x.mean() > 0 for x in (values, 1 / values))


def _has_redundancy(node: Node) -> bool:
    return any(isinstance(part.operation, Gate) for part in ancestry([node]))


def _exceeds(true_sd: Estimate, seen_sd: Estimate) -> bool:
    return not true_sd.is_rough and true_sd.value > (1 + _UNSEEN_VARIANCE) * seen_sd.value


def _closer(sampled: Moments, weighted: Moments) -> Moments:
    """Each from the weighted draws, unless plain draws that see as much of the variance give it more closely."""

    def choice(plain: Estimate, tilted: Estimate) -> Estimate:
        agrees = tilted.minus(plain).is_noise and not _exceeds(weighted.sd, sampled.sd)
        return plain if agrees and plain.mcse < tilted.mcse else tilted

    return _better(Moments(*map(choice, sampled, weighted)), sampled)


def _is_rough(moments: Moments) -> bool:
    return moments.mean.is_rough or moments.sd.is_rough


def _better(first: Moments, second: Moments) -> Moments:
    """Each of the first unless it is rough. Of two rough ones the larger, since draws fall short of a tail."""

    def choice(one: Estimate, other: Estimate) -> Estimate:
        is_larger = other.value > one.value or math.isnan(one.value)
        return other if one.is_rough and (is_larger or not other.is_rough) else one

    return Moments(*map(choice, first, second))
