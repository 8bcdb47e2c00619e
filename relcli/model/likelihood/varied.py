"""Records at many values of numeric conditions, or with legs of many lengths, as the rows of one table."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcli.model.graph import Node, apply, scale, total
from relcli.model.life_table import thinned_over_conditions
from relcli.model.lifetimes import OverTime, SumOverTimes
from relcli.model.mission import Mission
from relcli.model.operations import Exponentiate
from relcli.model.quantities import Quantities
from relcli.model.records import Lifetimes, Record, TimeOnTest, Trials
from relcli.model.study import Study
from relcli.numerics.arrays import Array, merged
from relcli.numerics.condensing import matching

# Up to so many values get nodes of their own, which a move of the sampler need not all work out again.
FEW_VALUES = 20
_FEW_LIFETIMES = 400  # in all. With more, one table is quicker than one for each value.


class Axes(NamedTuple):
    """The numeric conditions, and the legs' lengths, in which some records differ."""

    names: list[str]
    are_logarithmic: list[bool]
    places: Array  # (records, conditions): each value, or its logarithm, in which a likelihood is then smooth

    @classmethod
    def of(cls, study: Study, records: Iterable[Record]) -> "Axes":
        values = [study.mission_of(record).settings for record in records]
        names = [name for name in values[0] if any(other[name] != values[0][name] for other in values)]
        logs = [study.effects.is_logarithmic(name) for name in names]
        places = np.array([[each[name] for name in names] for each in values], dtype=float)
        places[:, logs] = np.log(places[:, logs])
        return cls(names, logs, places)

    def opened(self, mission: Mission) -> tuple[Mission, list[Node]]:
        """With a placeholder for each place."""
        holders = [Node() for _ in self.names]
        values = (
            Node(Exponentiate(), n) if is_log else n for n, is_log in zip(holders, self.are_logarithmic, strict=True)
        )
        return mission.with_settings(dict(zip(self.names, values, strict=True))), holders


class Sum(NamedTuple):
    node: Node
    error: Node | None = None  # of thinning its rows


@dataclass(frozen=True, eq=False)
class Varied:
    """Trials, or times on test, of one block that differ only in their counts, lengths and numeric conditions."""

    quantities: Quantities
    records: Sequence[tuple[Trials | TimeOnTest, float]]

    @cached_property
    def axes(self) -> Axes:
        return Axes.of(self.quantities.study, (record for record, _ in self.records))

    @cached_property
    def _missions(self) -> list[Mission]:
        study = self.quantities.study
        return [study.mission_of(r, r.longest if isinstance(r, Trials) else 0.0) for r, _ in self.records]

    def each(self, quantity: Callable[[Mission], Node]) -> tuple[OverTime, Array]:
        """A quantity over placeholders, and for each record the row of their values with a weight of 1."""
        lengths, clock = [0.0 if mission.legs else mission.time for mission in self._missions], Node()
        mission, holders = self.axes.opened(self._missions[0])
        over = OverTime.of(clock, [quantity(mission.over(clock) if np.ptp(lengths) else mission)], leading=holders)
        return over, np.column_stack([self.axes.places, lengths, np.ones(len(lengths))])

    def sum(self, counts: Iterable[float], quantity: Callable[[Mission], Node], cells: int) -> Sum:
        """Of a quantity in each record's mission, times its count and its weight."""
        weights = np.array([weight * count for (_, weight), count in zip(self.records, counts, strict=True)])
        by_mission: defaultdict[Mission, float] = defaultdict(float)
        for index in np.flatnonzero(weights):
            by_mission[self._missions[index]] += float(weights[index])
        if len(by_mission) <= FEW_VALUES:
            return Sum(total([scale(quantity(mission), weight) for mission, weight in by_mission.items()]))
        over, rows = self.each(quantity)
        rows = merged(np.column_stack([rows[:, :-1], weights])[weights > 0])
        kept = matched(self.quantities, over, rows, lambda values: values[0, 0])
        kept = thinned_over_conditions(rows, len(self.axes.names), cells) if kept is None else kept
        few, whole = (apply(SumOverTimes(each, (), over), *over.inputs) for each in (kept, rows))
        return Sum(few, None if kept is rows else total([few, scale(whole, -1)]))


@np.errstate(all="ignore")
def matched(quantities: Quantities, over: OverTime, rows: Array, terms: Callable[[Array], Array]) -> Array | None:
    """So many rows as there are cells, that give the same sums as all at the pilot's draws. None without such draws.

    `terms` takes what `by_row` gives, and has a column for each sum.
    """
    if (inputs := over.at_draws(quantities.pilot)) is None:
        return None
    if len(rows) <= quantities.cells:
        return rows
    values = terms(over.by_row(rows, inputs))
    return matching(rows, values, quantities.cells) if np.isfinite(values).all() else None


def has_axes(study: Study) -> bool:
    return bool(study.segments) or any(condition.is_numeric for condition in study.effects.conditions.values())


def pool_conditions(
    quantities: Quantities, weighted: Iterable[tuple[Record, float]]
) -> tuple[list[tuple[Record, float]], list[Varied], list[tuple[Lifetimes, float]]]:
    """The records to take as usual; and the counts, and the lifetimes, that are at too many values for that."""
    study, entries = quantities.study, list(weighted)
    if not has_axes(study):
        return entries, [], []
    like: defaultdict[Hashable, list[tuple[Record, Record, float]]] = defaultdict(list)
    has_rate = {name: quantities.has_constant_rate(quantities.logic.works(name)) for name in {r.of for r, _ in entries}}
    for record, weight in entries:
        if pooled := _as_pooled(record, has_rate[record.of]):
            like[type(pooled).__name__, record.of, _but_for_numbers(study, pooled)].append((record, pooled, weight))
    counts, lives = [], []
    taken: set[Record] = set()
    for group in like.values():
        values = {(study.mission_of(record).conditions, record.legs) for record, *_ in group}
        if many := [(r, weight) for _, r, weight in group if isinstance(r, Lifetimes)]:
            rows = sum(len(r.failed_at) + len(r.survived) + len(r.failed_between) for r, _ in many)
            if len(values) > (1 if rows > _FEW_LIFETIMES else FEW_VALUES):
                lives += many
                taken.update(record for record, *_ in group)
        elif len(values) > FEW_VALUES:
            counts.append(Varied(quantities, [(r, w) for _, r, w in group if isinstance(r, Trials | TimeOnTest)]))
            taken.update(record for record, *_ in group)
    return [entry for entry in entries if entry[0] not in taken], counts, lives


def _as_pooled(record: Record, has_rate: bool) -> Record | None:
    """None for a record that must be taken on its own."""
    if isinstance(record, Trials):
        return record
    if record.seen.passed or record.seen.failed:
        return None
    if isinstance(record, Lifetimes):
        if has_rate and not len(record.failed_between):
            return record.as_time_on_test()
        return record if all(count in (0, record.failures) for _, count in record.seen.causes) else None
    return record if has_rate and isinstance(record, TimeOnTest) else None


def _but_for_numbers(study: Study, record: Record) -> Hashable:
    """Lifetimes of any age can share a table, through their entries."""
    mission = study.as_it_matters(record.of, study.mission_of(record))
    numbers = {name: 0.0 for name, value in mission.conditions.under if isinstance(value, float)}
    # In a leg of no length, what is timed cannot fail.
    numbers |= {leg.name: float(bool(leg.length)) for leg in mission.legs}
    mission = replace(mission, age=0.0) if isinstance(record, Lifetimes) else mission
    return mission.with_settings(numbers), record.seen.uncounted


def curve_of(study: Study, record: Lifetimes, over_conditions: bool) -> Hashable:
    """Equal for the lifetimes of a block that can share a table."""
    return (_but_for_numbers(study, record), record.age) if over_conditions else study.mission_of(record)
