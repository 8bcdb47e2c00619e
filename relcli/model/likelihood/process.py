"""The failures of a series with repairable members, as one Poisson process over the stretches of many records."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcli.model.ages import History, Stretches
from relcli.model.evidence import Counts
from relcli.model.graph import Constant, Node, apply, product, scale, total
from relcli.model.lifetimes import OverTime, SumOverTimes
from relcli.model.mission import Mission
from relcli.model.quantities import Quantities
from relcli.model.records import Record, TimeOnTest
from relcli.model.structure.formula import Event, Formula
from relcli.model.study import Study
from relcli.numerics.arrays import Array, merged
from relcli.numerics.condensing import FEW_ROWS, condensed, covering

Indices = NDArray[np.intp]


def follows_a_trend(study: Study, record: Record) -> bool:
    is_timed = isinstance(record, TimeOnTest) and bool(study.repaired(record.of))
    return is_timed and any(unit.family.is_repaired for unit in study.taking_part(record))


def timed_by_type(study: Study) -> Iterator[tuple[str, TimeOnTest]]:
    """Each type that follows a trend, with each record of its time on test that has weight."""
    for record in study.records:
        if isinstance(record, TimeOnTest) and follows_a_trend(study, record) and study.weight(record):
            kinds = dict.fromkeys(unit.type for unit in study.taking_part(record) if unit.family.is_repaired)
            yield from ((kind, record) for kind in kinds)


def process_of(study: Study, record: Record) -> Hashable:
    """Equal for the records that one process can take, if the same members took part."""
    return record.of, study.as_it_matters(record.of, study.mission_of(record)).conditions


class Pace(NamedTuple):
    """How a member's age goes with the time on test."""

    duty: float
    history: History


class Parts(NamedTuple):
    """Of records: each one's index, and its start and its length in that record's time."""

    records: Indices
    start: Array
    length: Array


@dataclass(frozen=True, eq=False)
class Process:
    quantities: Quantities
    tested: Formula
    records: Sequence[TimeOnTest]

    @cached_property
    def mission(self) -> Mission:
        return self.quantities.study.mission_of(self.records[0], 1.0)

    @cached_property
    def events(self) -> dict[Event, int]:
        return dict(self.tested.events_in_series())

    @cached_property
    def paces(self) -> dict[Event, Pace]:
        """Of the members that follow a trend."""
        study, found = self.quantities.study, {}
        for event in self.events:
            unit = study.components[event.name]
            if unit.family.is_repaired and (duty := self.mission.exposure(unit, event.target).time):
                found[event] = Pace(duty, study.history(unit.name, self.records[0].phase))
        return found

    @cached_property
    def whole(self) -> Parts:
        count = len(self.records)
        return Parts(np.arange(count), np.zeros(count), np.array([record.time for record in self.records], dtype=float))

    @cached_property
    def _starts(self) -> Array:
        return np.array([(record.age, record.meter.start if record.meter else 0.0) for record in self.records]).T

    def running_times(self, pace: Pace, records: Indices, times: Array) -> Array:
        ages, meters = self._starts[:, records]
        return np.asarray(ages + pace.duty * (meters + times))

    def ages(self, pace: Pace, records: Indices, times: Array) -> Array:
        return pace.history.age(self.running_times(pace, records, times))

    def stretches(self, pace: Pace, parts: Parts) -> Stretches:
        return pace.history.stretches(self.running_times(pace, parts.records, parts.start), pace.duty * parts.length)

    def constant_rate(self, events: Iterable[Event]) -> Node:
        """Of those among some members that follow no trend."""
        quantities, make = self.quantities, self.quantities.logic.formulas.make
        steady = (event for event in events if quantities.study.components[event.name].family.has_constant_rate)
        return total([scale(quantities.of_tree(make(event), self.mission), self.events[event]) for event in steady])

    def expected(self, events: Collection[Event], weights: Array) -> Node:
        """The failures of some members in all the records, each with its weight."""
        trends = (self._expected_of(event, weights) for event in events if event in self.paces)
        return total([scale(self.constant_rate(events), float(weights @ self.whole.length)), *trends])

    def _expected_of(self, event: Event, weights: Array) -> Node:
        runs, start, length, share = self.stretches(self.paces[event], self.whole)
        rows = np.column_stack([start, length, self.events[event] * weights[runs] * share])
        rows = merged(rows[(rows[:, 1] > 0) & (rows[:, 2] > 0)])
        new, later = condensed(rows[rows[:, 0] == 0, 1:]), rows[rows[:, 0] > 0]
        age, span, terms = Node(), Node(), []
        if len(later) > FEW_ROWS:
            # Many stretches become an integral of the intensity over the units at risk.
            points = covering(np.column_stack([later[:, 0], later[:, 0] + later[:, 1], later[:, 2]]))
            intensity = self.quantities.intensity(event, self.mission, age)
            terms, later = [_summed(product(intensity, age), [age], points)], later[:0]
        rows = np.concatenate([np.column_stack([np.zeros(len(new)), new]), later])
        return total([*terms, _summed(self.quantities.expected(event, self.mission, age, span), [age, span], rows)])

    def log_rates(self, events: Collection[Event], records: Indices, times: Array, weights: Array) -> Node:
        """The weighted sum, over failures, of the logarithm of some members' rate. One at least follows a trend."""
        trends = [event for event in events if event in self.paces]
        holders = {self.paces[event]: Node() for event in trends}
        rates = [
            scale(
                self.quantities.intensity(e, self.mission, holders[self.paces[e]]), self.events[e] * self.paces[e].duty
            )
            for e in trends
        ]
        rows = merged(np.column_stack([*(self.ages(pace, records, times) for pace in holders), weights]))
        ratios = rows[:, :-1] / rows[:, :1]
        if np.allclose(ratios, ratios[0], rtol=1e-12, atol=0):
            few = condensed(rows[:, [0, -1]])
            rows = np.column_stack([few[:, :1] * ratios[0], few[:, 1]])
        rate = total([self.constant_rate(events), *rates])
        return _summed(apply(Counts(events=1), rate), list(holders.values()), rows)

    def log_counts(self, events: Collection[Event], weights: Array) -> Node:
        """The weighted sum, over records, of the logarithm of the failures that some members expect."""
        node, holders, columns = self._by_part(events, self.whole)
        return _summed(apply(Counts(events=1), node), holders, merged(np.column_stack([columns, weights])[weights > 0]))

    def by_part(self, parts: Parts) -> tuple[OverTime, Array]:
        """The failures that all the members expect, and for each part its row with a weight of 1."""
        node, (*leading, clock), columns = self._by_part(self.events, parts)
        return OverTime.of(clock, [node], leading), np.column_stack([columns, np.ones(len(columns))])

    def _by_part(self, events: Collection[Event], parts: Parts) -> tuple[Node, list[Node], Array]:
        """Their failures over placeholders, and the placeholders' values in each part."""
        length = Node()
        terms, holders, columns = [product(self.constant_rate(events), length)], [length], [parts.length]
        for event in filter(self.paces.__contains__, events):
            runs, *values = self.stretches(self.paces[event], parts)
            place = np.arange(len(runs)) - np.searchsorted(runs, runs)
            # On a shared clock some parts have more stretches than others, and the rest get empty ones.
            table = np.zeros((place.max() + 1, len(values), len(parts.length)))
            table[place, :, runs] = np.column_stack(values)
            for stretch in table:
                start, span, share = Node(), Node(), Node()
                expected = self.quantities.expected(event, self.mission, start, span)
                terms.append(scale(product(expected, share), self.events[event]))
                holders += [start, span, share]
                columns += list(stretch)
        return total(terms), holders, np.column_stack(columns)


def _summed(node: Node, holders: Sequence[Node], rows: Array) -> Node:
    """Over rows that have a value for each placeholder, and a weight."""
    if not len(rows):
        return Constant(0.0)
    over_time = OverTime.of(holders[-1], [node], holders[:-1])
    return apply(SumOverTimes(rows, (), over_time), *over_time.inputs)
