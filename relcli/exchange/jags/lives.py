"""The likelihood of lifetimes: survivors, failures between two inspections, and failures at known times."""

from collections.abc import Iterator

import numpy as np

from relcli.exchange.jags.blocks import Blocks
from relcli.exchange.jags.calculus import derivative, fraction, hazard_of
from relcli.exchange.jags.expressions import ZERO, Expression, column, exp, log, named
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.statement import Statement
from relcli.model.likelihood.observation import Observation
from relcli.model.records import Lifetimes
from relcli.model.structure.formula import Event, Formula
from relcli.numerics.arrays import Array

_MOST_REPEATED = 20  # failures at one time that get a row each, so that JAGS's own distribution can state them


def of_lifetimes(statement: Statement, record: Lifetimes, seen: Observation) -> Iterator[Rows]:
    failed_at, survived, between = record.spans
    for table, state in ((failed_at, _Lives.failed_at), (survived, _Lives.survived), (between, _Lives.failed_between)):
        table = table[(table[:, -1] > 0) & (table[:, -2] > table[:, 0] if state is _Lives.survived else True)]
        # A time of 0 has no logarithm, so rows that start there get formulas of their own.
        kinds = 2 * (table[:, 0] > 0) + (table[:, 1] > table[:, 0])
        for kind in np.unique(kinds):
            entries, *times, counts = table[kinds == kind].T
            yield state(_Lives(statement, record, seen, entries), [each - entries for each in times], counts)


class _Lives:
    """Some rows of one record. Their times count from their entries."""

    def __init__(self, statement: Statement, record: Lifetimes, seen: Observation, entries: Array) -> None:
        self._statement, self._record, self._seen, self._entries = statement, record, seen, entries
        self._entry = column("entry", entries) if entries.any() else ZERO
        self._mission = statement.study.mission_of(record, 1.0)

    def survived(self, times: list[Array], counts: Array) -> Rows:
        rows = self._rows("survivors", len(counts))
        rows.none("failures", column("units", counts) * self._hazard(self._seen.tested, column("time", times[0])))
        return rows

    def failed_between(self, times: list[Array], counts: Array) -> Rows:
        rows, tested = self._rows("failures between inspections", len(counts)), self._seen.tested
        start, end = column("from", times[0]) if times[0].any() else ZERO, column("to", times[1])
        before = self._hazard(tested, start)
        rise = named("rise in hazard", self._hazard(tested, end) - before)
        rows.none("earlier failures", column("units", counts) * before)
        rows.binomial("failures", counts, 1 - exp(-rise), counts)
        for cause, _ in self._seen.causes():
            rows.binomial(
                "traced", counts, fraction(self._hazard(cause, end) - self._hazard(cause, start), rise), counts
            )
        return rows

    def failed_at(self, times: list[Array], counts: Array) -> Rows:
        tested, causes = self._seen.tested, self._seen.causes()
        if not causes and (rows := self._by_distribution(tested, times[0], counts)):
            return rows
        rows, time = self._rows("failure times", len(counts), counts), column("time", times[0])
        hazard = self._hazard(tested, time)
        # The density is the rate, of the cause if that is known, times the chance of lasting so long.
        rate = derivative(self._hazard(causes[0][0], time) if causes else hazard, time)
        rows.density("failure", log(named("rate", rate)) - hazard)
        return rows

    def _by_distribution(self, tested: Formula, times: Array, counts: Array) -> Rows | None:
        """Where they are of single new units."""
        event, is_new = tested.operator, not (self._record.age or self._entries.any())
        if not (isinstance(event, Event) and is_new):
            return None
        units = Blocks(self._statement).units
        if not (distribution := units.lifetime(event, self._mission)):
            return None
        if counts.max() <= _MOST_REPEATED and np.all(counts == np.round(counts)):
            times = np.repeat(times, counts.astype(int))
            counts = np.ones(len(times))
        rows = self._rows("failure times", len(times), counts)
        rows.drawn("time", units.exposure(event, self._mission).time * times, distribution)
        return rows

    def _rows(self, kind: str, size: int, counts: Array | float = 1.0) -> Rows:
        record = self._record
        return Rows(f"{kind} of {record.of}", record.where, counts * self._statement.study.weight(record), size)

    def _hazard(self, formula: Formula, time: Expression) -> Expression:
        if time is ZERO:
            return ZERO
        works = Blocks(self._statement, time, self._entry).works(formula, self._mission, self._record.of)
        return named(f"{self._record.of if formula is self._seen.tested else 'cause'} hazard", hazard_of(works))
