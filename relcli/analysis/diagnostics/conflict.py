"""Whether a block's records agree with what the priors, and the records beneath it, predict.

The statistic is the number of failures. Given the hazards it is taken as binomial for trials and Poisson for time,
and its two tail probabilities are averaged over the posterior that leaves the block's own records out. This is the
predictive check of Box (1980), made level by level as in Evans and Moshonov (2006).
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from relcli.analysis.diagnostics.expected_failures import Failures, failures_by_segment, failures_of
from relcli.analysis.findings import StudyWarning
from relcli.engine.inference import Inference
from relcli.errors import UntrustworthyError
from relcli.model.graph import Node, Program
from relcli.model.quantities import Quantities
from relcli.model.records import Record
from relcli.model.study import Study
from relcli.numerics.arrays import Array

_TAIL = 0.01  # shared among the tested blocks
_TAIL_AFTER_CHANGES = 0.005  # shared among the blocks and their changes
_SCREENING_DRAWS, _CONFIRMING_DRAWS = 2_000, 20_000
_SCREENING_MARGIN = 3  # a screened tail must differ from the level by this factor to be taken as settled
_FEWEST_IN_THE_TAIL = 8  # draws expected there, for a screen to settle a conflict
_LEAST_SHARE = 0.3  # of the average at three quantiles, which a tail probability cannot be far below
_MOST_MEMBERS = 40  # of populations, each of which takes an inference of its own
_ADVICE = (
    "Check the records and the diagram; if they are right, weaken the priors or lower the `relevance` of old tests."
)
_AFTER_CHANGES = "If a change did harm, give a new `prior` with it. If the conditions differ, give an effect."


@dataclass(frozen=True)
class _Check:
    count: Failures
    since: str = ""  # the phase of a change, after which only too many failures are a conflict
    among: int = 0  # for the failures in one segment: how many segments share the system's level

    @property
    def expected(self) -> Node:
        return self.count.expected

    def tail(self, expected: Array, weights: Array | None = None) -> float:
        more, fewer = self.count.tails(expected, weights)
        return more * self.among if self.among else more if self.since else min(more, fewer)


def conflicts(prior: Inference, study: Study) -> list[StudyWarning]:
    """`prior` is the inference with no records."""
    tested: defaultdict[str, list[Record]] = defaultdict(list)
    for record in study.records:
        if study.weight(record):
            tested[record.of].append(record)
    level = _TAIL / max(len(tested), 1)
    found = [warning for name in tested for warning in _by_family(study, name, tested[name], level)]
    for blocks, given in _rounds(study, list(tested)):
        try:
            inference = prior if given is None else Inference.of(replace(study, records=given), prior.seed)
            checks = [check for name in blocks for check in _checks(inference.quantities, study, name, tested[name])]
            found += _failing(
                inference, [check for check in checks if inference.factors.is_proper(check.expected)], level
            )
        except UntrustworthyError:
            found.append(_unchecked(blocks, "what lies beneath them"))
    warned = {name for warning in found for name in warning.of}
    return found + _after_changes(study, {name: tested[name] for name in tested if name not in warned}, prior.seed)


def _after_changes(study: Study, tested: Mapping[str, Sequence[Record]], seed: int) -> list[StudyWarning]:
    """In the sum over all phases, many good early tests would hide that a fix or a new design has failed."""
    later: defaultdict[int, defaultdict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    first = min((record.phase for record in study.records), default=0)
    for name, records in tested.items():
        changed = {phase: study.last_change(name, phase) for phase in {record.phase for record in records}}
        for record in records:
            if changed[record.phase] > first:
                later[changed[record.phase]][name].append(record)
    found: list[StudyWarning] = []
    for phase, blocks in sorted(later.items()):
        earlier = replace(study, records=tuple(record for record in study.records if record.phase < phase))
        try:
            inference = Inference.of(earlier, seed)
            checks = [
                replace(check, since=study.phases[phase].name)
                for name, records in blocks.items()
                for check in _checks(inference.quantities, study, name, records)
                if inference.factors.is_proper(check.expected)
            ]
            found += _failing(inference, checks, _TAIL_AFTER_CHANGES / sum(map(len, later.values())))
        except UntrustworthyError:
            found.append(_unchecked(list(blocks), "those of the phases before"))
    return found


def _unchecked(blocks: Sequence[str], against: str) -> StudyWarning:
    names = ", ".join(f"'{name}'" for name in blocks[:8])
    return StudyWarning(
        "conflict_unchecked", f"The records of {names} could not be checked against {against}.", tuple(blocks)
    )


def _rounds(study: Study, tested: list[str]) -> Iterator[tuple[list[str], tuple[Record, ...] | None]]:
    """The blocks that can be checked together, and the records that predict them."""
    height = study.diagram.height

    def is_member(name: str) -> bool:
        return name in study.components and study.components[name].prior.population_name is not None

    members = list(filter(is_member, tested))
    if len(members) > _MOST_MEMBERS:
        members = []
    for name in members:
        # A member of a population is predicted by the other members.
        yield [name], tuple(r for r in study.records if r.of != name and is_member(r.of))
    heights = sorted(set(map(height, tested)))
    for level in heights:
        beneath = tuple(record for record in study.records if height(record.of) < level)
        yield (
            [name for name in tested if height(name) == level and name not in members],
            None if level == heights[0] else beneath,
        )


def _checks(quantities: Quantities, study: Study, name: str, records: Sequence[Record]) -> Iterator[_Check]:
    yield from map(_Check, failures_of(quantities, study, name, records))
    by_segment = list(failures_by_segment(quantities, study, records))
    yield from (_Check(count, among=len(by_segment)) for count in by_segment)


def _failing(inference: Inference, checks: list[_Check], level: float) -> Iterator[StudyWarning]:
    sampled = []
    for check in checks:
        if (outcome := _by_quadrature(inference, check, level)) is None:
            sampled.append(check)
        elif outcome[0] < level:
            yield _warning(check, *outcome)
    # A few draws clear most blocks. They can miss a prior's rare tail, so the rest get more.
    for count, threshold in ((_SCREENING_DRAWS, _SCREENING_MARGIN * level), (_CONFIRMING_DRAWS, level)):
        if not sampled:
            return
        draws = inference.draw({check.expected: count for check in sampled})
        values = {check: draws.values[check.expected].ravel() for check in sampled}
        tails = {check: check.tail(values[check]) for check in sampled}
        sampled = [check for check in sampled if tails[check] < threshold]
        if count * level >= _FEWEST_IN_THE_TAIL and all(tails[check] < level / _SCREENING_MARGIN for check in sampled):
            break
    for check in sampled:
        yield _warning(check, tails[check], float(np.median(values[check])))


def _by_quadrature(inference: Inference, check: _Check, level: float) -> tuple[float, float] | None:
    """The tail probability (or a lower bound that clears it) and the median prediction, for one exact unknown."""
    if len(check.expected.unknowns) != 1:
        return None
    (unknown,) = check.expected.unknowns
    posterior = inference.factors.exact_posterior(unknown)
    if posterior is None:
        return None
    program = Program([check.expected])

    def expected_at(probabilities: Sequence[float]) -> Array:
        return program({unknown: np.log([max(posterior.quantile(p), 1e-300) for p in probabilities])})[0]

    rough = expected_at([0.1, 0.5, 0.9])
    if (tail := _LEAST_SHARE * check.tail(rough)) < level:
        scores = np.linspace(-7, 7, 281)
        tail = check.tail(expected_at(special.ndtr(scores)), np.exp(-0.5 * scores**2))
    return tail, float(rough[1])


def odds(tail: float) -> str:
    return "below 1 in 10,000" if tail < 1e-4 else f"of about {tail:.1g}"


def _warning(check: _Check, tail: float, expected: float) -> StudyWarning:
    block, seen = check.count.block, check.count.against(expected)
    finding, advice = "disagree with what the priors and the records beneath it predict", _ADVICE
    if check.since:
        finding, advice = f"since the changes of {check.since} are worse than earlier phases predict", _AFTER_CHANGES
    tests = f"The missions' failures in '{block}'" if check.among else f"The tests of '{block}'"
    return StudyWarning(
        "prior_data_conflict",
        f"{tests} {finding}: {seen}. So large a gap has a probability {odds(tail)}. {advice}",
        (block,),
    )


def _by_family(study: Study, name: str, records: Sequence[Record], level: float) -> Iterator[StudyWarning]:
    if name not in study.components:
        return
    since, design = study.design(name)
    found = design.family.conflict(name, design.prior, [record for record in records if record.phase >= since])
    if found and found.probability < level:
        message = f"{found.finding} So large a gap has a probability {odds(found.probability)}. {_ADVICE}"
        yield StudyWarning("prior_data_conflict", message, (name,))
