"""What trials of a mission in segments contribute to the likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, NoReturn

import numpy as np

from relcli.model.evidence import Counts, LogShare
from relcli.model.graph import Constant, Node, apply, total
from relcli.model.hazard import failure_probability
from relcli.model.likelihood.collector import Collector
from relcli.model.likelihood.observation import Observation
from relcli.model.likelihood.terms import Term
from relcli.model.likelihood.varied import Varied
from relcli.model.mission import Mission
from relcli.model.operations import Operation
from relcli.model.records import Counted
from relcli.model.structure.checks import Check
from relcli.model.structure.formula import FAILS, WORKS
from relcli.numerics.arrays import Array, add


class Failure(NamedTuple):
    """What is known of one."""

    leg: str | None
    cause: str | None


def failures_in(record: Counted) -> dict[Failure, float]:
    causes, located = record.seen.causes, record.seen.failed_in
    # With both, all the failures came in one segment.
    found = {Failure(located[0][0] if located else None, cause): float(count) for cause, count in causes}
    traced = sum(found.values())
    found |= {Failure(name, None): count - traced for name, count in located}
    found[Failure(None, None)] = record.failures - sum(found.values())
    return {failure: count for failure, count in found.items() if count}


@dataclass(frozen=True)
class _ShareOfFailures(Operation):
    """The logarithm of a cause's share of a mission's failures, where it may have come in any of several legs.

    It takes the mission's hazard; and for each leg the hazard before it, its own, and the cause's within it.
    """

    count: float

    def __call__(self, whole: Array, *legs: Array) -> Array:
        chances = (
            np.where(own > 0, np.exp(-before) * failure_probability(own) * np.fmin(cause / own, 1), 0.0)
            for before, own, cause in zip(legs[::3], legs[1::3], legs[2::3], strict=True)
        )
        return LogShare(self.count)(add(*chances), failure_probability(whole))


class _Flight:
    """The hazards that one record's outcomes depend on."""

    def __init__(self, into: Collector, record: Counted, observed: Observation, mission: Mission) -> None:
        self._quantities, self._logic, self._observed = into.quantities, into.quantities.logic, observed
        self._record, self._mission = record, mission
        self._needs = [Check(observed.part(leg.name), index) for index, leg in enumerate(mission.legs)]

    def before(self, index: int | None = None) -> Node:
        """Of the legs before one; by default of all."""
        formula = self._logic.all_of(self._mission.legs, self._needs[:index])
        return self._quantities.hazard(formula, self._mission, self._record.of)

    def within(self, index: int, cause: str | None = None) -> Node:
        """Of a leg, or of a block by its end, given success in the earlier ones."""
        last = Check(self._observed.cause(cause), index) if cause else self._needs[index]
        return self._quantities.in_leg(self._mission, [*self._needs[:index], last])

    def legs_of(self, failure: Failure) -> list[int]:
        """Those that it may have come in. Raises InputError if there is none."""
        mission, cause = self._mission, failure.cause
        legs = [index for index, leg in enumerate(mission.legs) if failure.leg in (None, leg.name)]
        if not (legs := list(filter(self._can_be_reached, legs))):
            reason = f"This record has a failure in '{failure.leg}', but no mission got that far."
            self._observed.refuse("failed_in", reason, "Check `disabled` and `failed_in`.")
        if not (possible := [index for index in legs if self._can_fail(index)]):
            self._refuse_leg(failure.leg or mission.legs[-1].name)
        if cause is None:
            return possible
        where = f"'{failure.leg}'" if failure.leg else "any segment that was flown"
        if self._observed.cause(cause) is WORKS or cause in self._record.seen.disabled:
            self._observed.refuse_idle_cause(cause)
        if not (fatal := [index for index in possible if self._alone_fails(cause, index)]):
            self._observed.refuse(
                "causes",
                f"'{cause}' cannot be a cause: its failure alone does not fail {where}.",
                "Check `segments` and `failed_in`. Inside redundancy, name the group as a subsystem and give that.",
            )
        if not (found := [index for index in fatal if self._can_fail(index, cause)]):
            reason = (
                f"'{cause}' cannot be a cause: it rested since it was last known to work, and so cannot fail {where}."
            )
            self._observed.refuse("causes", reason, "Check `failed_in`, and the segments' `duty` and `demands`.")
        return found

    def _can_be_reached(self, index: int) -> bool:
        hazard = self.before(index)
        return not isinstance(hazard, Constant) or hazard.value[0] < np.inf

    def _can_fail(self, index: int, cause: str | None = None) -> bool:
        hazard = self.within(index, cause)
        return not isinstance(hazard, Constant) or hazard.value[0] > 0

    def _alone_fails(self, cause: str, index: int) -> bool:
        logic, failed = self._logic, Check(self._observed.cause(cause), index)
        if set(failed.formula.events()).isdisjoint(self._needs[index].formula.events()):
            return False
        return logic.tree(logic.all_of(self._mission.legs, [self._needs[index]], failed), self._record.of) is FAILS

    def _refuse_leg(self, name: str) -> NoReturn:
        if not self._quantities.study.diagram.members(name):
            cause = f"A failure in '{name}' is impossible: it needs nothing, so what fails in it is found only later."
            self._observed.refuse("failed_in", cause, "Give the segment in which the mission failed, or leave it out.")
        cause = f"A failure in '{name}' is impossible here: what it needs took no part, or could not fail by then."
        self._observed.refuse("failed_in", cause, "Check `failed_in`, `without`, and the segment's length and `duty`.")

    def says(self, failure: Failure, count: float) -> tuple[list[tuple[Node, Counts]], Node]:
        """What so many such failures add: counts on hazards, and the logarithm of their cause's share."""
        legs = self.legs_of(failure)
        counts = [(self.before(), Counts(failed=count))]
        if len(legs) == 1 and failure != (None, None):
            counts = [(self.before(legs[0]), Counts(count)), (self.within(legs[0]), Counts(failed=count))]
        return counts, self._share(failure.cause, legs, count) if failure.cause else Constant(0.0)

    def _share(self, name: str, indices: Sequence[int], count: float) -> Node:
        legs = [(self.before(index), self.within(index), self.within(index, name)) for index in indices]
        if len(legs) > 1:
            return apply(_ShareOfFailures(count), self.before(), *(node for leg in legs for node in leg))
        ((_, own, cause),) = legs
        return Constant(0.0) if cause is own else apply(LogShare(count), cause, own)


def add_missions(into: Collector, record: Counted, weight: float) -> None:
    observed, successes = into.observed(record), record.amount - record.failures
    flight = _Flight(into, record, observed, into.study.mission_of(record))
    observed.check_outcomes(flight.before(), successes > 0, record.failures > 0)
    into.found.count(record.of, flight.before(), Counts(weight * successes))
    for failure, count in failures_in(record).items():
        counted, share = flight.says(failure, weight * count)
        for node, counts in counted if weight else ():
            into.found.count(record.of, node, counts)
        if weight and share.unknowns:
            into.found.tables.append((Term(share, (record.of,), 0.0), False))


def add_varied_missions(into: Collector, pool: Varied) -> None:
    """What `add_missions` adds, summed over records that differ in their lengths or in numeric conditions."""
    records = [record for record, _ in pool.records]
    failures = list(map(failures_in, records))
    # With no weight, one of each outcome adds nothing but is checked against the diagram.
    for record in {(r.failures < r.amount, *own): r for r, own in zip(records, failures, strict=True)}.values():
        add_missions(into, record, 0.0)
    observed = into.observed(records[0])

    def log_chance(failure: Failure | None, mission: Mission) -> Node:
        flight = _Flight(into, records[0], observed, mission)
        if failure is None:
            return apply(Counts(1), flight.before())
        counted, share = flight.says(failure, 1)
        return total([*(apply(counts, node) for node, counts in counted), share])

    outcomes: dict[Failure | None, list[float]] = {None: [record.amount - record.failures for record in records]}
    for failure in dict.fromkeys(failure for own in failures for failure in own):
        outcomes[failure] = [own.get(failure, 0.0) for own in failures]
    for outcome, counts in outcomes.items():
        into.add_table(records[0].of, pool.sum(counts, partial(log_chance, outcome), into.quantities.cells))
