"""Whether times that get summed look like readings of a meter, which would count the same hours many times."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from relcli.study.files.headings import Column, words_of
from relcli.study.files.sheet import Cell, folded

_METER = re.compile(r"\b(odo|\w*odometer|(hour|hr)?met(er|re)|hobbs|cum|cumul\w*|accum\w*|to date)\b")
_UNIT_WORDS = (
    "unit serial sn s/n vin id tag asset item article vehicle truck car bus van tail aircraft ship hull locomotive "
    "machine equipment system engine prototype device"
)
# With one of these, a heading names a group of units or an event: Lot ID, Engine type.
_OTHER_WORDS = "lot batch type model make class group supplier vendor site order ticket report event incident test run"
# How rarely chance may put the times in such an order: for a column that names units, and for any other.
_RARE, _VERY_RARE = 1 / 20, 1 / 100


class Entry(NamedTuple):
    time: float
    block: str
    survived: bool | None  # None in a summary
    cells: Sequence[Cell]


Entries = Sequence[Entry]


def names_a_meter(column: Column) -> bool:
    return bool(_METER.search(" ".join(words_of(column.heading))))


def meter_sign(time: Column, labels: Iterable[Column], entries: Entries, blocks: Collection[str]) -> str | None:
    """What suggests a meter. `labels` are the columns that might say which unit a row is of."""
    if len(entries) < 2:
        return None
    if names_a_meter(time):
        return "their heading says so"
    unit_words = {*_UNIT_WORDS.split(), *map(folded, blocks)}
    each_of_another_unit = False
    for column in labels:
        words = set(words_of(column.heading))
        names_units = bool(words & unit_words) and words.isdisjoint(_OTHER_WORDS.split())
        units = _grouped(entries, _owners(entries, column))
        each_of_another_unit |= names_units and len(units) == len(entries)
        # A log may have its newest row first.
        for ordered, orders_tried in ((units, 1), ([rows[::-1] for rows in units], 2)):
            is_rare = orders_tried * _chance_of_rising(ordered) <= (_RARE if names_units else _VERY_RARE)
            if is_rare and (names_units or not _may_be_sorted(ordered, entries)):
                return f"they only rise within each '{column.heading}'"
    if entries[0].survived is None and not each_of_another_unit:
        summaries = _grouped(entries, (entry.block for entry in entries))
        if any(_chance_of_rising([rows]) <= _RARE / len(summaries) for rows in summaries):
            return "they only rise from row to row"
    return None


def _owners(entries: Entries, column: Column) -> Iterator[tuple[str, str]]:
    """A unit's name is often written only on its first row."""
    name = ""
    for entry in entries:
        name = folded(entry.cells[column.index]) or name
        yield entry.block, name


def _grouped(entries: Entries, keys: Iterable[Hashable]) -> list[list[Entry]]:
    groups = defaultdict(list)
    for entry, key in zip(entries, keys, strict=True):
        groups[key].append(entry)
    return list(groups.values())


def _chance_of_rising(groups: Iterable[Entries]) -> float:
    """That unrelated times would be in rising order in every group; 1 if these are not. A meter may stand still."""
    log_orders = 0.0
    for rows in groups:
        rises = sum(second.time > first.time for first, second in pairwise(rows))
        if any(second.time < first.time for first, second in pairwise(rows)) or 2 * rises < len(rows) - 2:
            return 1.0
        log_orders += math.lgamma(rises + 2)
    return math.exp(-log_orders)


def _is_sorted(rows: Entries) -> bool:
    times = [row.time for row in rows]
    return sorted(times) in (times, times[::-1])


def _may_be_sorted(groups: Sequence[Entries], entries: Entries) -> bool:
    """Whether these could be lifetimes, sorted as a whole or within each supplier or stress."""
    if all(map(_is_sorted, _grouped(entries, ((entry.block, entry.survived) for entry in entries)))):
        return True
    position = {id(entry): index for index, entry in enumerate(entries)}
    together = all(abs(position[id(rows[-1])] - position[id(rows[0])]) == len(rows) - 1 for rows in groups)
    # A meter's log ends with each unit's one last reading. A life test stops many units at one time.
    closed = all([row.survived for row in rows] == [False] * (len(rows) - 1) + [True] for rows in groups)
    return together and not (closed and len({rows[-1].time for rows in groups}) > 1)
