"""Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006), on islands that never exchange particles.

Particles start from the unknowns' own laws, and the rest of the likelihood is raised from power 0 to 1 in steps
that keep half of them effective. They then go on as Markov chains. The islands are the independent replicates
from which every Monte Carlo error is taken.
"""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.random import Generator
from scipy import special

from relcli.engine.factors import Cluster
from relcli.engine.kernel import Kernel
from relcli.engine.mixing import drift, memory
from relcli.engine.modes import jump_between, uncovered_peaks
from relcli.engine.particles import Particles
from relcli.model.graph import Array, Unknown
from relcli.model.priors.base import Law

_KEPT = 0.5
_LEAST_WIDTH = 64
_MAX_STEPS = 400
_MAX_SWEEPS_A_STEP = 4
_MAX_FORGETTING_SWEEPS = 24
_SETTLING_ROUNDS = 7
_JUMPING_ROUNDS = 9
_FALSE_ALARMS = 0.002
_SMALLEST_MODE = 0.004  # as a share of the posterior
# Correlations between the particles before and after some sweeps.
_PARTED, _FORGOTTEN = 0.6, 0.25


class StuckError(Exception):
    """The sampler could not reach the posterior. The message completes "the sampler ..."."""

    def __init__(self, cluster: Cluster, what: str) -> None:
        super().__init__(what)
        self.cluster = cluster


class Chains:
    def __init__(
        self,
        cluster: Cluster,
        laws: Mapping[Unknown, Law],
        rng: Generator,
        shape: tuple[int, int],
        pulse: Callable[[float], None],
    ) -> None:
        """`shape` is (islands, particles on each). `pulse` hears the temperature, and may raise to stop."""
        islands, width = shape
        # Half of the particles are enough to find the way. Each leaves two at the last step.
        self._shape, self._pulse, self._final_width = (islands, max(width // 2, _LEAST_WIDTH)), pulse, width
        self.particles = particles = Particles(cluster, laws, rng, islands * self._shape[1])
        self.kernel = Kernel(particles)
        self._log_evidence = 0.0
        for _ in range(_MAX_STEPS):
            self._raise_temperature()
            self._refresh()
            if particles.temperature == 1:
                self._settle()
                self._visit_other_modes()
                return
        raise StuckError(cluster, "could not get from the priors to the data, which lie too far apart")

    def _raise_temperature(self) -> None:
        particles = self.particles
        likelihood = particles.log_likelihood().reshape(self._shape)
        if not np.isfinite(likelihood.max(axis=1)).all():
            raise StuckError(particles.cluster, "found almost no draw of the priors under which the records can happen")
        peaks = likelihood.max(axis=1, keepdims=True)
        likelihood -= peaks
        room = 1 - particles.temperature
        step = _largest_step(likelihood, room)
        particles.temperature = 1.0 if step == room else particles.temperature + step
        # Systematic resampling within each island.
        islands, width = self._shape = (self._shape[0], self._final_width if step == room else self._shape[1])
        cumulative = np.cumsum(np.exp(step * likelihood), axis=1)
        self._log_evidence += float((step * peaks + np.log(cumulative[:, -1:] / cumulative.shape[1])).mean())
        reached = np.floor(cumulative / cumulative[:, -1:] * width + particles.rng.random((islands, 1)))
        offspring = np.diff(np.minimum(reached, width), axis=1, prepend=0).astype(np.intp)
        particles.select(np.repeat(np.arange(particles.size), offspring.ravel()))

    def _refresh(self) -> None:
        """Moves the particles until the copies that resampling made have parted, and they keep up with the target."""
        before = self._resampled = self.particles.watched()
        self.kernel.tune()
        for _ in range(_MAX_SWEEPS_A_STEP):
            after = self.particles.watched()
            if self._is_drifting(before, after):
                # Proposals that were fitted to lagging particles lag too, so local steps must lead the way.
                self.kernel.add_local_moves()
            elif memory(self._resampled, after) < _PARTED:
                break
            else:
                self.kernel.try_harder()
            before = after
        self._pulse(self.particles.temperature)

    def _settle(self) -> None:
        """Runs on until the last resampling is forgotten and nothing drifts.

        Tempering leaves the particles a little behind their target. All islands share that lag, so their
        disagreement would not show it.
        """
        self.kernel.tune()
        for _ in range(_MAX_FORGETTING_SWEEPS):
            if memory(self._resampled, after := self.particles.watched()) < _FORGOTTEN:
                break
            self._sweep()
        if self._is_drifting(self._resampled, after):
            self.kernel.add_local_moves()
        if self.kernel.easy:
            return
        for doubling in range(_SETTLING_ROUNDS):
            before = self.particles.watched()
            for _ in range(4 << doubling):
                self._sweep()
            if not self._is_drifting(before, self.particles.watched()):
                return
            self.kernel.tune()
        raise StuckError(self.particles.cluster, "was still drifting when it should have settled")

    def _is_drifting(self, before: Array, after: Array) -> bool:
        # The more quantities are watched, the further one of them strays by chance.
        islands = self._shape[0]
        return bool(drift(before, after, islands) > -special.stdtrit(islands - 1, _FALSE_ALARMS / 2 / len(before)))

    def _visit_other_modes(self) -> None:
        particles = self.particles
        # The posterior is nowhere more than this many times the laws. If that is few, the start hid no mode.
        log_gain = sum(term.ceiling for term in particles.cluster.terms) - self._log_evidence
        if log_gain < np.log(particles.size * _SMALLEST_MODE):
            return
        if not (peaks := uncovered_peaks(particles, self._log_evidence)):
            return
        jump = jump_between(particles, peaks)
        for doubling in range(_JUMPING_ROUNDS):
            arrivals, departures = np.zeros((2, len(jump.modes)))
            after = jump.mode_of(particles)
            for _ in range(3 << doubling):
                jump(particles)
                before, after = after, jump.mode_of(particles)
                arrivals += np.bincount(after[after != before], minlength=len(arrivals))
                departures += np.bincount(before[after != before], minlength=len(arrivals))
                self._pulse(1.0)
            if (np.abs(arrivals - departures) <= 2 * np.sqrt(arrivals + departures)).all():
                break
            self.kernel.tune()
        else:
            raise StuckError(particles.cluster, "found rival explanations of the records, and could not weigh them")
        if doubling or arrivals.any():
            self.kernel.jumps.append(jump)
        if doubling:
            self._resampled = particles.watched()
            self._settle()

    def _sweep(self) -> None:
        self.kernel.sweep()
        self._pulse(self.particles.temperature)


def _largest_step(likelihood: Array, room: float) -> float:
    """The rise in temperature that keeps a share _KEPT of the possible particles effective."""
    wanted = _KEPT * np.isfinite(likelihood).sum()

    def keeps_enough(step: float) -> bool:
        weights = np.exp(step * likelihood)
        return bool((np.square(weights.sum(axis=1)) / np.square(weights).sum(axis=1)).sum() >= wanted)

    if keeps_enough(room):
        return room
    low, high = room * 1e-60, room
    for _ in range(12):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if keeps_enough(middle) else (low, middle)
    return low
