"""The likelihood of time on test: a Poisson process, whose rate may follow a trend."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from relcli.exchange.jags.blocks import Blocks
from relcli.exchange.jags.calculus import fraction
from relcli.exchange.jags.expressions import ZERO, Expression, column, log, named, total
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.statement import Statement
from relcli.model.ages import History
from relcli.model.likelihood.observation import Observation
from relcli.model.records import TimeOnTest
from relcli.model.structure.formula import Event, Formula
from relcli.numerics.arrays import Array

Counted = Mapping[Event, int]  # the events of a series, each with the number of its copies


class TimedRecord:
    def __init__(self, statement: Statement, record: TimeOnTest, seen: Observation, weight: float) -> None:
        self._statement, self._record, self._seen, self._weight = statement, record, seen, weight
        self._mission = statement.study.mission_of(record, 1.0)
        # Members that were seen to pass still ran; the failures fall to the rest.
        self._spared = {event for name in record.seen.passed for event in seen.part(name).events()}

    def rows(self) -> Iterator[Rows]:
        record, study = self._record, self._statement.study
        every = self._seen.tested.events_in_series()
        follows_a_trend = any(study.components[event.name].family.is_repaired for event in every)
        if follows_a_trend and record.failure_times:
            rows = self._rows("time on test")
            rows.none("other failures", self._expected(Blocks(self._statement), every))
            yield from (rows, *self._failure_times())
        else:
            yield self._counted(every)

    def _counted(self, every: Counted) -> Rows:
        record, rows, blocks = self._record, self._rows("time on test"), Blocks(self._statement)
        suspects = self._suspects(self._seen.tested)
        rows.none("failures of those passed", self._expected(blocks, {e: every[e] for e in every if e in self._spared}))
        traced = {name: (self._suspects(self._seen.cause(name)), n) for name, n in record.seen.causes if n}
        blamed = [event for events, _ in traced.values() for event in events]
        if traced and sum(n for _, n in traced.values()) == record.failures and len(set(blamed)) == len(blamed):
            # With every failure traced, each cause is a Poisson process of its own.
            for name, (events, count) in traced.items():
                rows.poisson(f"failures of {name}", count, self._expected(blocks, events))
            rows.none("other failures", self._expected(blocks, {e: suspects[e] for e in suspects if e not in blamed}))
            return rows
        expected = named(f"{record.of} expected failures", self._expected(blocks, suspects))
        rows.poisson("failures", record.failures, expected)
        for name, (events, count) in traced.items():
            rows.binomial(f"traced to {name}", count, fraction(self._expected(blocks, events), expected), count)
        return rows

    def _failure_times(self) -> Iterator[Rows]:
        """Each brings the rate, when it came, of whatever may have caused it."""
        record, by_cause = self._record, defaultdict[str | None, list[float]](list)
        for index, time in enumerate(record.failure_times):
            by_cause[record.failure_causes[index] if record.failure_causes else None].append(time)
        for cause, times in by_cause.items():
            rows, blocks = self._rows("failure times", len(times)), Blocks(self._statement)
            rates = []
            for event, count in self._suspects(self._seen.cause(cause) if cause else self._seen.tested).items():
                duty, history = blocks.units.exposure(event, self._mission).time, self._history(event)
                ages = column(f"{event.name} age", history.age(self._running_time(duty, np.array(times))))
                rates.append(count * duty * blocks.units.in_service(event, self._mission).rate(ages))
            rows.density("failure", log(total(rates)))
            yield rows

    def _expected(self, blocks: Blocks, events: Counted) -> Expression:
        """Their failures in the whole record."""
        study, time = self._statement.study, self._record.time
        steady = {event: n for event, n in events.items() if not study.components[event.name].family.is_repaired}
        terms = [blocks.rate(steady.items(), self._mission) * blocks.units.value("time", time)]
        for event in (event for event in events if event not in steady):
            if not (duty := blocks.units.exposure(event, self._mission).time):
                continue
            unit = blocks.units.in_service(event, self._mission)
            # While n prototypes that share their fixes run, each has 1/n of the failures.
            stretches = self._history(event).stretches(self._running_time(duty, np.zeros(1)), np.array([duty * time]))
            for start, length, share in zip(stretches.start, stretches.length, stretches.share, strict=True):
                ages = (
                    column(f"{event.name} from", start) if start else ZERO,
                    column(f"{event.name} to", start + length),
                )
                terms.append(events[event] * (1 if share == 1 else column("share", share)) * unit.expected(*ages))
        return total(terms)

    def _suspects(self, formula: Formula) -> dict[Event, int]:
        return {event: count for event, count in formula.events_in_series().items() if event not in self._spared}

    def _history(self, event: Event) -> History:
        return self._statement.study.history(event.name, self._record.phase)

    def _running_time(self, duty: float, times: Array) -> Array:
        record = self._record
        return record.age + duty * ((record.meter.start if record.meter else 0.0) + times)

    def _rows(self, kind: str, size: int = 1) -> Rows:
        return Rows(f"{kind} of {self._record.of}", self._record.where, self._weight, size)
