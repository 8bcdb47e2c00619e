"""Records that differ only in their times, gathered so that one node of the graph can take them all."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from relcli.model.graph import Node
from relcli.model.hazard import failure_probability
from relcli.model.life_table import CELLS, LifeTable, Weighted
from relcli.model.lifetimes import OverTime
from relcli.model.likelihood.varied import Axes, Varied, matched, pool_conditions
from relcli.model.quantities import Quantities
from relcli.model.records import Lifetimes, Record, Trials
from relcli.model.structure.formula import Formula
from relcli.model.study import Study
from relcli.numerics.arrays import Array, merged

# Up to so many lengths or ages of trials get nodes of their own, on which more of the update is exact.
_FEW_TIMES = 20

VariedTrials = Sequence[tuple[Trials, float]]


class Pooled(NamedTuple):
    singles: list[tuple[Record, float]]
    by_length: list[VariedTrials]
    by_conditions: list[Varied]
    over_conditions: set[Record]  # those of the singles that are lifetimes to share a table with other conditions


def pooled(quantities: Quantities, weighted: Iterable[tuple[Record, float]]) -> Pooled:
    study = quantities.study
    rest, by_conditions, lives = pool_conditions(quantities, _aged_trials_as_lifetimes(study, list(weighted)))
    singles, by_length = _pool_trials(study, rest)
    return Pooled([*singles, *lives], by_length, by_conditions, {record for record, _ in lives})


def _pool_trials(
    study: Study, weighted: Iterable[tuple[Record, float]]
) -> tuple[list[tuple[Record, float]], list[VariedTrials]]:
    """The records to take one by one, and the sets of like trials that have many different lengths."""
    records = list(weighted)
    as_it_matters = cache(study.as_it_matters)
    like: defaultdict[Hashable, list[tuple[Trials, float]]] = defaultdict(list)
    for record, weight in records:
        if isinstance(record, Trials) and record.duration:
            mission = as_it_matters(record.of, study.mission_of(record))
            like[record.of, mission, record.seen.uncounted].append((record, weight))
    pools = [pool for pool in like.values() if len({record.duration for record, _ in pool}) > _FEW_TIMES]
    taken = {record for pool in pools for record, _ in pool}
    return [entry for entry in records if entry[0] not in taken], list(pools)


def _aged_trials_as_lifetimes(study: Study, records: list[tuple[Record, float]]) -> list[tuple[Record, float]]:
    """Where they are at many different ages."""
    ages: defaultdict[str, set[float]] = defaultdict(set)
    for record, _ in records:
        if isinstance(record, Trials) and not (record.legs or record.of in study.segments):
            ages[record.of].add(record.age)
    blocks = {name for name in ages if len(ages[name]) > _FEW_TIMES and study.ages(name) and study.has_lifetime(name)}

    def converted(record: Record) -> Record:
        if not (isinstance(record, Trials) and record.of in blocks) or record.seen.passed or record.seen.failed:
            return record
        is_one_cause = all(count in (0, record.failures) for _, count in record.seen.causes)
        return record.as_lifetimes() if is_one_cause else record

    return [(converted(record), weight) for record, weight in records]


def by_length(pool: VariedTrials, counts: Iterable[float]) -> Array:
    """Sorted (length, weight) rows, from a count for each record."""
    rows = np.array([(record.longest, weight * count) for (record, weight), count in zip(pool, counts, strict=True)])
    return merged(rows[rows[:, 1] > 0])


def on_one_curve(study: Study, record: Lifetimes) -> Lifetimes:
    """With its `age` as each row's entry, where that says the same. Records of any ages then share a table."""
    if not record.age and record.entries is None:
        return record
    mission = study.mission_of(record, 1.0)
    duties = {mission.exposure(unit).time for unit in study.taking_part(record) if unit.family.ages}
    if not duties:
        return replace(record, age=0.0, entries=None)
    return record.with_age_as_entry() if duties == {1} else record


def tabulated(
    quantities: Quantities, records: Weighted, formulas: Sequence[Formula], cells: int
) -> tuple[LifeTable, OverTime]:
    """Of records that share their mission, but for numeric conditions. They are lifetimes of the first formula."""
    first, clock, axes = records[0][0], Node(), Axes.of(quantities.study, (record for record, _ in records))
    has_entries = any(record.entries is not None for record, _ in records)
    since = Node() if has_entries and (axes.names or not quantities.is_plain_series(formulas[0])) else None
    mission, holders = axes.opened(quantities.study.mission_of(first).over(clock, since))
    hazards = [quantities.hazard(formula, mission, first.of) for formula in formulas]
    over_time = OverTime.of(clock, hazards, [*holders, *filter(None, [since])])
    if holders:
        whole = LifeTable.over_conditions(records, axes.places, has_entries, CELLS[-1])
        if cells == CELLS[-1]:
            return whole, over_time
        survived = matched(quantities, over_time, whole.survived, lambda hazards: hazards[0, 0])
        failed = matched(quantities, over_time, whole.failed, _terms_of_failures)
        if survived is None or failed is None:
            return LifeTable.over_conditions(records, axes.places, has_entries, cells), over_time
        return LifeTable(survived, failed), over_time
    return (LifeTable.by_entry if since else LifeTable.pooled)(records, cells), over_time


def _terms_of_failures(hazards: Array) -> Array:
    """The hazard before each failure, and the log of its chance: by its cause, if there is one."""
    before, after = hazards
    rise, *of_cause = after - before
    return np.hstack([before[0], np.log(failure_probability(rise) * (of_cause[0] / rise if of_cause else 1))])
