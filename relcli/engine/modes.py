"""Finds explanations of the records that tempering passes by, and lets the particles move to them.

When records conflict with the priors, tempering follows whichever suspect is cheapest to blame at first. Another,
whose prior has a longer tail, can overtake it only near temperature 1, when no particle is left there and all
islands agree on the wrong answer. So each suspect is pushed far along its own axis with the rest left as their laws
have them. Wherever the posterior rises to a peak that not all particles are on, scouts map it, and a jump between
the peaks lets Metropolis-Hastings settle their weights.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relcli.engine.moves import RandomWalk
from relcli.engine.particles import Particles, Profile
from relcli.engine.proposals import Proposal, fitted
from relcli.model.graph import Array, Node, Sum, Unknown, in_order

_SCOUTS = 256
_MOST_MODES = 4
_LARGEST_GROUP = 6
_FEW_UNKNOWNS = 30
# A peak may be this far below the evidence, in its logarithm, since the rest have not yet adapted to it.
_MARGIN = 30.0
_DEPTH = 8.0
_COVERED = 0.9  # the share of the particles on a peak that shows it to be the only one
_HAZARD_SHIFTS = np.linspace(-12, 36, 640)
_SD_SHIFTS = np.linspace(-16, 16, 640)


@dataclass(frozen=True)
class Peak:
    point: Mapping[Unknown, Array]  # of the suspect
    score: float
    holds: NDArray[np.bool_]  # which particles are on it


def _along(values: Mapping[Unknown, Array] | Mapping[Node, Array], unknowns: Sequence[Unknown], row: int) -> Array:
    return np.asarray(np.mean([np.atleast_2d(values[unknown])[row] for unknown in unknowns], axis=0))


@dataclass(frozen=True)
class Jump:
    """Fresh values from an even mixture of proposals, one for each mode."""

    modes: Sequence[Mapping[Unknown, Proposal]]

    def _log_densities(self, values: Callable[[Unknown], Array]) -> Array:
        return np.array(
            [sum(p.log_density(values(u)) + p.log_constant for u, p in mode.items()) for mode in self.modes]
        )

    def _log_density(self, values: Callable[[Unknown], Array]) -> Array:
        return np.asarray(np.logaddexp.reduce(self._log_densities(values), axis=0))

    def mode_of(self, particles: Particles) -> NDArray[np.intp]:
        return np.asarray(self._log_densities(particles.values.__getitem__).argmax(axis=0))

    def __call__(self, particles: Particles) -> float:
        rng = particles.rng
        counts = rng.multinomial(particles.size, np.full(len(self.modes), 1 / len(self.modes)))
        order = rng.permutation(particles.size)
        proposed = {
            u: np.concatenate([mode[u].draw(rng, n) for mode, n in zip(self.modes, counts, strict=True)], -1)[
                ..., order
            ]
            for u in self.modes[0]
        }
        return particles.step(
            proposed, self._log_density(particles.values.__getitem__) - self._log_density(proposed.__getitem__)
        )


def _suspects(particles: Particles) -> Iterator[tuple[list[Unknown], int]]:
    """Each coordinate alone, and the members of each small redundant block together."""
    for unknown in particles.cluster.unknowns:
        yield from (([unknown], row) for row in range(particles.values[unknown].size // particles.size))
    terms = {term.node for term in particles.cluster.terms}
    groups = dict.fromkeys(
        node.unknowns for node in particles.values if not isinstance(node, Sum) and node not in terms
    )
    for group in groups:
        if 1 < len(group) <= _LARGEST_GROUP and all(unknown.prior.is_hazard for unknown in group):
            yield in_order(group), 0


def _climbed(particles: Particles, profile: Profile, centre: Mapping[Unknown, Array]) -> dict[Unknown, Array]:
    """The peak nearest to where a redundant group takes all the blame. Its members need not take equal shares."""
    levels = np.linspace(min(x[0] for x in centre.values()), 4.0, 128)
    trial = {unknown: np.maximum(x, levels) for unknown, x in centre.items()}
    best = int(np.nan_to_num(profile(trial)[1], nan=-np.inf).argmax())
    for spread in (0.5, 0.4, 0.3, 0.2, 0.1):
        trial = {u: x[best] + np.append(0, spread * particles.rng.standard_normal(127)) for u, x in trial.items()}
        best = int(np.nan_to_num(np.add(*profile(trial)), nan=-np.inf).argmax())
    return {unknown: x[[best]] for unknown, x in trial.items()}


def uncovered_peaks(particles: Particles, log_evidence: float) -> list[Peak]:
    centre, typical = {}, particles.from_laws(particles.cluster.unknowns, _SCOUTS)
    for unknown in particles.cluster.unknowns:
        ordered = np.sort(typical[unknown], axis=-1)
        centre[unknown] = ordered[..., [_SCOUTS // 2]]
        if unknown.prior.is_hazard:
            # The median of a spike at 0 can be too far out to shift from.
            centre[unknown] = np.maximum(centre[unknown], ordered[[-1]] - 12)
    profile = particles.profile_about(centre)
    peaks = []
    for unknowns, row in _suspects(particles):
        shifts = _HAZARD_SHIFTS if unknowns[0].prior.is_hazard else _SD_SHIFTS * _along(typical, unknowns, row).std()
        through = {u: centre[u] for u in unknowns}
        if len(unknowns) > 1:
            through, shifts = _climbed(particles, profile, through), _HAZARD_SHIFTS - _HAZARD_SHIFTS.mean()
        ray = {unknown: np.repeat(through[unknown], len(shifts), axis=-1) for unknown in unknowns}
        for x in ray.values():
            np.atleast_2d(x)[row] += shifts
        laws, likelihood = profile(ray)
        usual = profile({unknown: centre[unknown] for unknown in unknowns})[0] if len(unknowns) > 1 else np.nanmax(laws)
        scores = np.nan_to_num(laws - usual + likelihood, nan=-np.inf, neginf=-np.inf)
        tops = 1 + np.flatnonzero(
            (scores[1:-1] > np.maximum(scores[:-2], log_evidence - _MARGIN)) & (scores[1:-1] >= scores[2:])
        )
        positions, visited = _along(ray, unknowns, row), _along(particles.values, unknowns, row)
        for top in tops:
            # The peak reaches as far as the score keeps falling, to a depth of _DEPTH.
            ends = []
            for side in (scores[top::-1], scores[top:]):
                ends.append(1 + int(np.append((np.diff(side) > 0) | (side[1:] < side[0] - _DEPTH), True).argmax()))
            low = positions[top - ends[0]] if ends[0] <= top else -np.inf
            high = positions[top + ends[1]] if top + ends[1] < len(scores) else np.inf
            holds = (low <= visited) & (visited <= high)
            if holds.mean() < _COVERED:
                peaks.append(Peak({unknown: x[..., [top]] for unknown, x in ray.items()}, float(scores[top]), holds))
    return sorted(peaks, key=lambda peak: -peak.score)[:_MOST_MODES]


def _explored(particles: Particles, peak: Peak) -> Particles:
    rng = particles.rng
    start = {
        unknown: x
        + 1e-2
        * np.minimum(particles.values[unknown].std(axis=-1, keepdims=True), 1)
        * rng.standard_normal((*x.shape[:-1], _SCOUTS))
        for unknown, x in peak.point.items()
    }
    scouts = Particles(particles.cluster, particles.laws, rng, _SCOUTS, start)
    scouts.temperature = 1.0
    others = [[unknown] for unknown in particles.cluster.unknowns if unknown not in peak.point]
    for sweep in range(16):
        adapting = others if sweep % 2 and len(others) <= _FEW_UNKNOWNS else []
        for group in (list(peak.point), *adapting):
            RandomWalk(scouts, group, 1.0)(scouts)
    return scouts


def jump_between(particles: Particles, peaks: Sequence[Peak]) -> Jump:
    """It proposes only the unknowns that differ between the modes, since each further one lowers its acceptance."""
    known = ~np.any([peak.holds for peak in peaks], axis=0)
    known |= known.sum() < 50
    samples = [{unknown: particles.values[unknown][..., known] for unknown in particles.cluster.unknowns}]
    for peak in peaks:
        scouts = _explored(particles, peak)
        samples.append({unknown: scouts.values[unknown] for unknown in particles.cluster.unknowns})

    def differs(unknown: Unknown) -> bool:
        first, *rest = (sample[unknown] for sample in samples)
        return any((np.abs(x.mean(axis=-1) - first.mean(axis=-1)) > 0.25 * first.std(axis=-1)).any() for x in rest)

    moved = [
        unknown for unknown in particles.cluster.unknowns if differs(unknown) or any(unknown in p.point for p in peaks)
    ]
    return Jump(
        [{unknown: fitted(sample[unknown], unknown.prior.is_hazard) for unknown in moved} for sample in samples]
    )
