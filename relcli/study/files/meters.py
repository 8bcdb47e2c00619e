"""Whether times that get summed look like readings of a meter, which would count the same hours many times."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from relcli.study.files.headings import Column, bare
from relcli.study.files.sheet import Cell, folded

_METER = re.compile(r"odo|\w*odometer|(hour|hr)?met(er|re)|hobbs|cum|cumul\w*|accumulated")
_UNIT_WORDS = (
    "unit serial sn s/n id tag asset item article vehicle truck car bus van tail aircraft ship hull locomotive "
    "machine equipment system engine rig prototype device"
)
# How rarely chance may put the times in such an order: for a column that names units, and for any other.
_RARE, _VERY_RARE = 1 / 20, 1 / 100


class Entry(NamedTuple):
    time: float
    block: str
    survived: bool | None  # None in a summary
    cells: Sequence[Cell]


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare(heading))
    return re.findall(r"s/n|[^\W\d_]+", spaced.casefold())


def meter_sign(time: Column, labels: Iterable[Column], entries: Sequence[Entry], blocks: Collection[str]) -> str | None:
    """What suggests a meter. `labels` are the columns that might say which unit a row is of."""
    if len(entries) < 2:
        return None
    if any(_METER.fullmatch(word) for word in _words(time.heading)):
        return "their heading says so"
    unit_words = {*_UNIT_WORDS.split(), *map(folded, blocks)}
    each_of_another_unit = False
    for column in labels:
        names_units = not unit_words.isdisjoint(_words(column.heading))
        units = _grouped(entries, list(_owners(entries, column)))
        each_of_another_unit |= names_units and len(units) == len(entries)
        if _follow_a_meter(units, entries, names_units):
            return f"they only rise within each '{column.heading}'"
    if entries[0].survived is None and not each_of_another_unit:
        summaries = _grouped(entries, [entry.block for entry in entries])
        rising = [rows for rows in summaries if _is_ordered(rows, strictly=True, either_way=False)]
        if any(_chance_of_order([rows]) <= _RARE / len(summaries) for rows in rising):
            return "they only rise from row to row"
    return None


def _owners(entries: Sequence[Entry], column: Column) -> Iterator[tuple[str, str]]:
    """A unit's name is often written only on its first row."""
    name = ""
    for entry in entries:
        name = folded(entry.cells[column.index]) or name
        yield entry.block, name


def _grouped(entries: Sequence[Entry], keys: Sequence[Hashable]) -> list[list[Entry]]:
    groups = defaultdict(list)
    for entry, key in zip(entries, keys, strict=True):
        groups[key].append(entry)
    return list(groups.values())


def _is_ordered(rows: Sequence[Entry], strictly: bool, either_way: bool = True) -> bool:
    """A log may have its newest row first. A unit may be last seen working at the reading of its last failure."""
    steps = [(second.time - first.time, first.survived != second.survived) for first, second in pairwise(rows)]
    return any(
        all(sign * step > 0 or (step == 0 and (last_look or not strictly)) for step, last_look in steps)
        for sign in ((1, -1) if either_way else (1,))
    )


def _chance_of_order(groups: Iterable[Sequence[Entry]]) -> float:
    return math.exp(-sum(math.lgamma(len(rows) + 1) for rows in groups))


def _follow_a_meter(units: list[list[Entry]], entries: Sequence[Entry], names_units: bool) -> bool:
    repeated = [rows for rows in units if len(rows) > 1]
    rising = all(_is_ordered(rows, strictly=True, either_way=False) for rows in repeated)
    if not (repeated and (rising or all(_is_ordered(rows[::-1], True, False) for rows in repeated))):
        return False
    limit = _RARE if names_units else _VERY_RARE
    chance = _chance_of_order(repeated) if rising else 2 * _chance_of_order(repeated)
    if chance > limit:
        return False
    # Sorting leaves any lifetimes in order. But only a meter makes each unit's one survivor its longest time.
    closed = all(
        [row.survived for row in (rows if rising else rows[::-1])] == [False] * (len(rows) - 1) + [True]
        for rows in repeated
    )
    unlikely_by_sorting = closed and math.prod(1 / len(rows) for rows in repeated) <= _RARE
    by_status = _grouped(entries, [(entry.block, entry.survived) for entry in entries])
    if all(_is_ordered(rows, strictly=False) for rows in by_status):
        return names_units and (unlikely_by_sorting or (len(units) == 1 and closed))
    if names_units:
        return True
    # Lifetimes are often sorted within each supplier or stress, whose rows then stand together.
    position = {id(entry): index for index, entry in enumerate(entries)}
    together = all(position[id(rows[-1])] - position[id(rows[0])] == len(rows) - 1 for rows in repeated)
    return not together or (unlikely_by_sorting and len({max(row.time for row in rows) for rows in repeated}) > 1)
