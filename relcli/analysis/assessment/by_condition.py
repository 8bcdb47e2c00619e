"""The evidence at each value of each condition, beside what the posterior expects there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from relcli.analysis.classical.tallies import Tally
from relcli.analysis.diagnostics.expected_failures import Failures, failures_of
from relcli.analysis.findings import ConditionEvidence
from relcli.engine.draws import Draws
from relcli.model.conditions import Condition, Value
from relcli.model.graph import Node
from relcli.model.mission import Setting
from relcli.model.quantities import Quantities
from relcli.model.records import Record
from relcli.model.study import Study
from relcli.numerics.binning import bins_of

_MOST_BINS = 8  # of a number


def values_in(study: Study, record: Record, condition: str) -> list[Setting]:
    """A mission in segments may meet several."""
    if not study.bears_on(record, condition):
        return []
    if record.legs:
        return study.values_met(record.of, study.mission_of(record), record.seen.forced).get(condition, [])
    return [dict(study.mission_of(record).conditions.under)[condition]]


def _is_stated(record: Record, condition: str) -> bool:
    return any(condition in dict(under) for under in (record.conditions.under, *(leg.under for leg in record.legs)))


def value_in(study: Study, record: Record, condition: str) -> Value:
    (value,) = values_in(study, record, condition)
    assert isinstance(value, float | str)
    return value


def by_value(study: Study, condition: Condition, records: Sequence[Record]) -> list[tuple[list[Value], list[Record]]]:
    """Each value, or each bin of them, with its records. A reference that was not stated keeps a row of its own."""
    groups: defaultdict[tuple[Value, bool], list[Record]] = defaultdict(list)
    for record in records:
        groups[value_in(study, record, condition.name), _is_stated(record, condition.name)].append(record)
    unstated = [([value], own) for (value, is_stated), own in groups.items() if not is_stated]
    stated = {value: own for (value, is_stated), own in groups.items() if is_stated}
    order = {level: index for index, level in enumerate(study.effects.levels(condition.name))}
    values = sorted(stated, key=lambda value: value if isinstance(value, float) else order[value])
    bins = [[value] for value in values]
    if condition.is_numeric and values:
        numbers = np.log(np.array(values)) if study.effects.is_logarithmic(condition.name) else np.array(values)
        bins = [values[near] for near in bins_of(numbers, _MOST_BINS)]
    return [*unstated, *((each, [record for value in each for record in stated[value]]) for each in bins)]


@dataclass(frozen=True)
class _Group:
    condition: Condition
    block: str
    values: Sequence[Value]
    records: Sequence[Record]
    counts: Sequence[Failures]


@dataclass(frozen=True)
class EvidenceNodes:
    study: Study
    groups: Sequence[_Group]

    @classmethod
    def of(cls, quantities: Quantities) -> "EvidenceNodes":
        study, groups = quantities.study, []
        for name, condition in study.effects.conditions.items():
            by_block: defaultdict[str, list[Record]] = defaultdict(list)
            for record in study.records:
                if len(values_in(study, record, name)) == 1:
                    by_block[record.of].append(record)
            for block in filter(by_block.__contains__, study.block_names):
                for values, records in by_value(study, condition, by_block[block]):
                    counts = list(failures_of(quantities, study, block, records))
                    groups.append(_Group(condition, block, values, records, counts))
        return cls(study, groups)

    @property
    def nodes(self) -> list[Node]:
        return [count.expected for group in self.groups for count in group.counts]

    def results(self, draws: Draws) -> Iterator[ConditionEvidence]:
        for group in self.groups:
            values = [draws.values[count.expected].ravel() for count in group.counts]
            expected = [float(np.median(drawn)) for drawn in values]
            tails = [min(count.tails(drawn)) for count, drawn in zip(group.counts, values, strict=True)]
            worst = int(np.argmin(tails)) if tails else None
            yield ConditionEvidence(
                condition=group.condition,
                block=group.block,
                low=group.values[0],
                high=group.values[-1],
                is_stated=_is_stated(group.records[0], group.condition.name),
                records=len(group.records),
                tally=Tally.of(group.records),
                expected=sum(expected) if all(self.study.weight(r) == 1 for r in group.records) else None,
                tail=1.0 if worst is None else tails[worst],
                finding="" if worst is None else group.counts[worst].against(expected[worst]),
            )
