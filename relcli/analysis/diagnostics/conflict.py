"""Whether a block's records agree with what the priors, and the records beneath it, predict.

The statistic is the number of failures. Given the hazards it is taken as binomial for trials and Poisson for time,
and its two tail probabilities are averaged over the posterior that leaves the block's own records out.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from relcli.analysis.results import Caution
from relcli.engine.inference import Inference
from relcli.errors import UntrustworthyError
from relcli.model import lifetimes
from relcli.model.families.measurement import MeasurementPrior
from relcli.model.graph import Array, Node, Program, apply, scale, total
from relcli.model.hazard import failure_probability
from relcli.model.priors.population import Member
from relcli.model.quantities import Quantities
from relcli.model.records import Lifetimes, Opinion, Readings, Record, TimeOnTest, Trials
from relcli.model.structure.formula import FAILS, WORKS
from relcli.model.study import Study

_TAIL = 0.01
_SCREENING_DRAWS, _CONFIRMING_DRAWS = 2_000, 20_000
_MOST_MEMBERS = 40  # of populations, each of which takes an inference of its own
_ADVICE = (
    "Check the records and the diagram; if they are right, weaken the priors or lower the `relevance` of old tests."
)


@dataclass(frozen=True)
class _Check:
    block: str
    failures: float
    trials: float | None  # None for time on test and lifetimes
    expected: Node  # failures, given the hazards

    def tail(self, expected: Array, weights: Array | None = None) -> float:
        failures, trials, one = self.failures, self.trials, np.ones_like(expected)
        if trials is None:
            tails = special.gammainc(failures, expected) if failures else one, special.gammaincc(failures + 1, expected)
        else:
            chance = np.minimum(expected / trials, 1)
            tails = (
                special.betainc(failures, trials - failures + 1, chance) if failures else one,
                special.betainc(trials - failures, failures + 1, 1 - chance) if failures < trials else one,
            )
        return min(float(np.average(tail, weights=weights)) for tail in tails)


def conflicts(prior: Inference, study: Study) -> list[Caution]:
    """`prior` is the inference with no records but opinions."""
    tested: defaultdict[str, list[Record]] = defaultdict(list)
    for record in study.records:
        if not isinstance(record, Opinion) and study.weight(record):
            tested[record.of].append(record)
    level = _TAIL / max(len(tested), 1)
    found = [caution for name in tested for caution in _of_readings(study, name, tested[name], level)]
    for blocks, given in _rounds(study, list(tested)):
        try:
            inference = prior if given is None else Inference.of(replace(study, records=given), prior.seed)
            checks = [check for name in blocks for check in _checks(inference.quantities, study, name, tested[name])]
            found += _failing(
                inference, [check for check in checks if inference.factors.is_proper(check.expected)], level
            )
        except UntrustworthyError:
            names = ", ".join(f"'{name}'" for name in blocks[:8])
            found.append(
                Caution(
                    "conflict_unchecked",
                    f"The records of {names} could not be checked against what lies beneath them.",
                    tuple(blocks),
                )
            )
    return found


def _rounds(study: Study, tested: list[str]) -> Iterator[tuple[list[str], tuple[Record, ...] | None]]:
    """The blocks that can be checked together, and the records that predict them."""
    height = study.diagram.height

    def is_member(name: str) -> bool:
        return name in study.components and isinstance(study.components[name].prior, Member)

    members = list(filter(is_member, tested))
    if len(members) > _MOST_MEMBERS:
        members = []
    for name in members:
        # A member of a population is predicted by the other members.
        yield [name], tuple(r for r in study.records if isinstance(r, Opinion) or (r.of != name and is_member(r.of)))
    heights = sorted(set(map(height, tested)))
    for level in heights:
        beneath = tuple(record for record in study.records if isinstance(record, Opinion) or height(record.of) < level)
        yield (
            [name for name in tested if height(name) == level and name not in members],
            None if level == heights[0] else beneath,
        )


def _checks(quantities: Quantities, study: Study, name: str, records: Sequence[Record]) -> Iterator[_Check]:
    chances: defaultdict[Node, float] = defaultdict(float)
    timed: list[Node] = []
    trials = trial_failures = time_failures = 0.0
    for record in records:
        weight = study.weight(record)
        tested = quantities.logic.works(
            name, {block: WORKS if works else FAILS for block, works in record.seen.forced.items()}
        )
        if isinstance(record, Trials):
            chances[quantities.hazard(tested, quantities.in_test(record, record.duration or 0.0), name)] += (
                weight * record.trials
            )
            trials, trial_failures = trials + weight * record.trials, trial_failures + weight * record.failures
        elif isinstance(record, TimeOnTest) and (
            rate := quantities.rate(tested, quantities.in_test(record, 1.0), name)
        ):
            timed.append(scale(rate, weight * record.time))
            time_failures += weight * record.failures
        elif isinstance(record, Lifetimes) and record.units:
            time = Node()
            over_time = lifetimes.OverTime(time, [quantities.hazard(tested, quantities.in_test(record, time), name)])
            table = lifetimes.LifeTable.pooled([(record, weight)])
            timed.append(apply(partial(_hazard_met, over_time, table), *over_time.inputs))
            time_failures += weight * record.failures
    if trials:
        expected = total([scale(apply(failure_probability, node), count) for node, count in chances.items()])
        yield _Check(name, min(trial_failures, trials), trials, expected)
    if timed:
        yield _Check(name, time_failures, None, total(timed))


def _hazard_met(over_time: lifetimes.OverTime, table: lifetimes.LifeTable, *values: Array) -> Array:
    """The cumulative hazard that the units went through, whose expectation is the number of failures."""
    result: Array = np.zeros(1)
    for weights, ((end,),) in over_time.blocks(table.survived, values):
        result = result + lifetimes.weighted_sum(weights, end)
    for weights, ((before,), (after,)) in over_time.blocks(table.failed, values):
        rise = np.clip(np.nan_to_num(after - before), 1e-9, 700)
        result = result + lifetimes.weighted_sum(weights, before + np.where(rise < 1e-4, 0, 1 - rise / np.expm1(rise)))
    return np.minimum(result, 1e300)


def _failing(inference: Inference, checks: list[_Check], level: float) -> Iterator[Caution]:
    sampled = []
    for check in checks:
        if (outcome := _by_quadrature(inference, check, level)) is None:
            sampled.append(check)
        elif outcome[0] < level:
            yield _caution(check, *outcome)
    # A few draws clear most blocks. They can miss a prior's rare tail, so the rest get more.
    for count, threshold in ((_SCREENING_DRAWS, 3 * level), (_CONFIRMING_DRAWS, level)):
        if not sampled:
            return
        draws = inference.draw({check.expected: count for check in sampled})
        values = {check: draws.values[check.expected].ravel() for check in sampled}
        tails = {check: check.tail(values[check]) for check in sampled}
        sampled = [check for check in sampled if tails[check] < threshold]
        if count * level >= 8 and all(tails[check] < level / 3 for check in sampled):
            break
    for check in sampled:
        yield _caution(check, tails[check], float(np.median(values[check])))


def _by_quadrature(inference: Inference, check: _Check, level: float) -> tuple[float, float] | None:
    """The tail probability (or a lower bound that clears it) and the median prediction, for one exact unknown."""
    if len(check.expected.unknowns) != 1:
        return None
    (unknown,) = check.expected.unknowns
    law = inference.factors.exact_law(unknown)
    if law is None:
        return None
    program = Program([check.expected])

    def expected_at(probabilities: Sequence[float]) -> Array:
        return program({unknown: np.log([max(law.quantile(p), 1e-300) for p in probabilities])})[0]

    rough = expected_at([0.1, 0.5, 0.9])
    if (tail := 0.3 * check.tail(rough)) < level:
        scores = np.linspace(-7, 7, 281)
        tail = check.tail(expected_at(special.ndtr(scores)), np.exp(-0.5 * scores**2))
    return tail, float(rough[1])


def _odds(tail: float) -> str:
    return "below 1 in 10,000" if tail < 1e-4 else f"of about {tail:.1g}"


def _caution(check: _Check, tail: float, expected: float) -> Caution:
    seen = f"{check.failures:.6g} failure{'s' * (check.failures != 1)}" + (
        f" in {check.trials:.6g} trials" if check.trials else ""
    )
    return Caution(
        "prior_data_conflict",
        f"The tests of '{check.block}' disagree with what the priors and the records beneath it predict: {seen}, "
        f"where about {float(f'{expected:.2g}'):g} would be expected. "
        f"So large a gap has a probability {_odds(tail)}. {_ADVICE}",
        (check.block,),
    )


def _of_readings(study: Study, name: str, records: Sequence[Record], level: float) -> Iterator[Caution]:
    """Under a normal-inverse-χ² prior the readings' mean is Student's t, and their variance F."""
    if name not in study.components:
        return
    since, design = study.design(name)
    prior, readings = design.prior, [r.readings for r in records if isinstance(r, Readings) and r.phase >= since]
    if not (isinstance(prior, MeasurementPrior) and prior.weight and readings):
        return
    values = np.concatenate(readings)
    tail = special.stdtr(
        prior.weight, -abs(values.mean() - prior.mean) / (prior.sd * math.sqrt(1 / prior.weight + 1 / len(values)))
    )
    if len(values) > 1:
        tail = min(tail, special.fdtrc(len(values) - 1, prior.weight, values.var(ddof=1) / prior.sd**2))
    if tail < level:
        yield Caution(
            "prior_data_conflict",
            f"The readings of '{name}' (mean {values.mean():.4g}, sd {values.std():.3g}) disagree with its prior (mean "
            f"{prior.mean:.4g}, sd {prior.sd:.3g}). So large a gap has a probability {_odds(tail)}. {_ADVICE}",
            (name,),
        )
