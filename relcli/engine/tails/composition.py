"""The mean and variance of a block of independent members, from those of the members.

Reliability is a straight line in each member's, so its mean is the diagram at their means, and its variance depends on
nothing but their means and variances.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relcli.engine.estimates import Estimate, Moments
from relcli.engine.factors import Factors
from relcli.engine.scales import Scale
from relcli.engine.tails.quadrature import Quadrature
from relcli.model import hazard
from relcli.model.graph import Constant, Node, scale, total
from relcli.model.operations import Add, Times
from relcli.model.structure.bdd import Decision
from relcli.model.structure.gates import Multilinear, Parallel
from relcli.numerics.arrays import Array
from relcli.numerics.partition import set_labels

_MOST_ENUMERATED = 12  # uncertain members of a gate, whose states can all be gone through for its variance
_DEEPEST_CUT = 4  # members whose errors may add up


class _Reliability(NamedTuple):
    hazard: float  # −ln of its mean
    sd: float  # NaN where it is not known
    error: float = 0.0  # relative, from quadrature

    @property
    def works(self) -> float:
        return math.exp(-self.hazard)

    @property
    def fails(self) -> float:
        return -math.expm1(-self.hazard)


class Composition:
    def __init__(self, factors: Factors) -> None:
        self._factors, self._quadrature = factors, Quadrature(factors)
        self._known: dict[tuple[Node, float], _Reliability | None] = {}

    def moments(self, node: Node, on: Scale) -> Moments | None:
        """None where they would take draws."""
        if self._factors.clusters([node]):
            return None
        if not on.is_probability:
            return self._of_sum(node) if on is Scale.VALUE else self._quadrature.moments(node, on)
        if (found := self._reliability(node, 1.0)) is None:
            return None
        mean = found.works if on is Scale.RELIABILITY else found.fails
        sd = Estimate(found.sd, found.error * found.sd if math.isfinite(found.sd) else math.inf)
        return Moments(Estimate(mean, found.error * float(np.fmin(mean, found.sd))), sd)

    @np.errstate(all="ignore")
    def mean_hazards(self, node: Node) -> dict[Node, Array] | None:
        """−ln of the mean reliability of each of a block's smallest members, if those are independent.

        Whatever is a straight line in each of their reliabilities has its mean there.
        """
        members, pending = [], [node]
        while pending:
            part = pending.pop()
            divides = isinstance(part.operation, Add | Multilinear)
            pending += part.inputs if divides else []
            members += [] if divides else [part]
        if self._factors.clusters([node]) or len(_independent_sets(members)) < len(members):
            return None
        found = {member: self._reliability(member, 1.0) for member in members}
        return {m: np.array([r.hazard]) for m, r in found.items() if r} if all(found.values()) else None

    def _of_sum(self, node: Node) -> Moments | None:
        """Of a failure rate, or any other sum."""
        if not node.unknowns:
            return Moments(Estimate(node.value.item()), Estimate(0.0)) if isinstance(node, Constant) else None
        if closed := self._factors.closed_form(node):
            mean, variance = closed[0].moments(1)
            return Moments(Estimate(mean * closed[1]), Estimate(math.sqrt(variance) * closed[1]))
        if isinstance(node.operation, Times):
            inner, factor = self._of_sum(node.inputs[0]), node.operation.factor
            return inner and Moments(*(moment.times(factor) for moment in inner))
        sets = _independent_sets(node.inputs) if isinstance(node.operation, Add) else []
        if len(sets) < 2:
            return self._quadrature.moments(node, Scale.VALUE)
        parts = [found for members in sets if (found := self._of_sum(total(members)))]
        if len(parts) < len(sets):
            return None
        means, sds = zip(*parts, strict=True)
        return Moments(
            Estimate(sum(mean.value for mean in means), sum(mean.mcse for mean in means)),
            Estimate(math.hypot(*(sd.value for sd in sds)), math.hypot(*(sd.mcse for sd in sds))),
        )

    def _reliability(self, node: Node, power: float) -> _Reliability | None:
        """Of e^(−power · node)."""
        if (node, power) not in self._known:
            self._known[node, power] = self._composed(node, power)
        return self._known[node, power]

    def _composed(self, node: Node, power: float) -> _Reliability | None:
        if isinstance(node, Constant):
            return _Reliability(power * node.value.item(), 0.0)
        if closed := self._factors.closed_form(node):
            works, fails, variance = closed[0].mission_moments(power * closed[1])
            return _Reliability(_hazard_of(works, fails), math.sqrt(variance))
        if isinstance(node.operation, Times):
            return self._reliability(node.inputs[0], power * node.operation.factor)
        gate = node.operation if isinstance(node.operation, Multilinear) and power == 1 else None
        sets = _independent_sets(node.inputs) if gate or isinstance(node.operation, Add) else []
        if len(sets) < (len(node.inputs) if gate else 2):
            return self._integrated(scale(node, power))
        members = []
        for inputs in sets:
            if (member := self._reliability(total(inputs), power)) is None:
                return None
            members.append(member)
        errors = sorted(member.error for member in members)
        if gate:
            return _through(gate, members)._replace(error=sum(errors[-_DEEPEST_CUT:]))
        return _in_series(members)._replace(error=errors[-1])

    def _integrated(self, node: Node) -> _Reliability | None:
        found = fails = self._quadrature.moments(node, Scale.FAILURE_PROBABILITY)
        if fails and fails.mean.value > 0.5:
            found = self._quadrature.moments(node, Scale.RELIABILITY)
        if not found or found.mean.is_rough:
            return None
        mean, sd = found.mean.value, math.nan if found.sd.is_rough else found.sd.value
        error = found.mean.mcse / (float(np.fmin(mean, sd)) or math.inf)
        return _Reliability(_hazard_of(1 - mean, mean) if found is fails else _hazard_of(mean, 1 - mean), sd, error)


def _hazard_of(works: float, fails: float) -> float:
    return hazard.of_failure_probability(fails) if fails < works else hazard.of_reliability(works)


def _independent_sets(nodes: Sequence[Node]) -> list[list[Node]]:
    """In their order, with those that share an unknown or a population together."""
    links = [[link for unknown in node.unknowns for link in (unknown, *unknown.parents)] for node in nodes]
    sets: dict[int, list[Node]] = {}
    for label, node in zip(set_labels(links), nodes, strict=True):
        sets.setdefault(label, []).append(node)
    return list(sets.values())


def _sd_of_product(means: Array, sds: Array) -> float:
    if not means.all():
        return 0.0
    log_spread = np.logaddexp(0, 2 * np.log(sds / means)).sum()
    return float(np.exp(np.log(means).sum() + log_spread / 2) * np.sqrt(-np.expm1(-log_spread)))


def _in_series(members: Sequence[_Reliability]) -> _Reliability:
    hazards, sds, _ = np.array(members).T
    return _Reliability(float(hazards.sum()), _sd_of_product(hazard.reliability(hazards), sds))


def _through(gate: Multilinear, members: Sequence[_Reliability]) -> _Reliability:
    hazards, sds, _ = np.array(members).T
    mean = _Reliability(gate(*hazards[:, None]).item(), math.nan)
    if isinstance(gate, Parallel):
        return mean._replace(sd=_sd_of_product(hazard.failure_probability(hazards), sds))
    if np.count_nonzero(sds) > _MOST_ENUMERATED:
        return mean._replace(sd=math.sqrt(gate.variance(hazards, sds * sds))) if isinstance(gate, Decision) else mean
    # Any members with these means and variances will do, so each gets just two values.
    states = [_two_points(member) for member in members]
    uncertain = [index for index, state in enumerate(states) if state.shape[1] > 1]
    choices = dict(
        zip(uncertain, np.arange(2 ** len(uncertain)) >> np.arange(len(uncertain))[:, None] & 1, strict=True)
    )
    values, chances = zip(*(state[:, choices.get(index, [0])] for index, state in enumerate(states)), strict=True)
    on, centre = (Scale.RELIABILITY, mean.works) if mean.works < 0.5 else (Scale.FAILURE_PROBABILITY, mean.fails)
    variance = (math.prod(chances) * np.square(on.of(gate(*values)) - centre)).sum()
    return mean._replace(sd=float(np.sqrt(variance)))


def _two_points(member: _Reliability) -> Array:
    """Rows of hazards and of their probabilities. The less likely of working and failing is 0, or one other value."""
    smaller = min(member.works, member.fails)
    if not (member.sd and smaller):
        return np.array([[member.hazard], [1.0]])
    value = min(smaller + member.sd * (member.sd / smaller), 1.0)
    if member.fails < member.works:
        hazards = [0.0, hazard.of_failure_probability(value)]
    else:
        hazards = [math.inf, hazard.of_reliability(value)]
    return np.array([hazards, [1 - smaller / value, smaller / value]])
