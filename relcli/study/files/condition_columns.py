"""The columns of a record file that give conditions: their units, and the signs that one went unread."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Self

import numpy as np

from relcli.errors import InputError, Location
from relcli.model.conditions import Condition
from relcli.model.effects import Effects
from relcli.model.mission import Setting
from relcli.model.records import LastRow, Record
from relcli.numerics.arrays import Array
from relcli.study.files.cells import Cells
from relcli.study.files.headings import Column, Header, Headings, bare, bracketed, words_of
from relcli.study.files.numbers import possible_values
from relcli.study.files.rows import Table
from relcli.study.files.sheet import spaced, text_of
from relcli.study.files.stresses import kind_of
from relcli.study.files.units import is_measure
from relcli.study.files.vocabulary import UNDER
from relcli.study.reading.clock import is_time, is_unit, split_unit
from relcli.study.reading.measures import converted, temperature_scale
from relcli.study.sections.conditions import level_key
from relcli.study.sections.records import RecordReader


def settle_units(file: str, header: Header, effects: Effects) -> None:
    """`columns` may give a heading whole, with its brackets. What is in them counts if it is a unit."""
    for name, column in header.conditions.items():
        condition, unit = effects.conditions[name], column.unit or bracketed(column.heading)
        if not (condition.is_numeric and unit):
            continue
        try:
            converted(1.0, unit, condition.unit)
        except ValueError as error:
            if column.unit or is_unit(unit) or is_measure(unit) or temperature_scale(unit):
                where = Location(file, header.units_line or header.line, column.index + 1)
                raise InputError.at(where, *error.args) from None
        else:
            header.keys[UNDER + name] = replace(column, unit=unit)


def _is_other_unit(word: str, unit: str) -> bool:
    """A single letter is a unit only of a temperature."""
    try:
        return (len(word) > 1 or bool(temperature_scale(word))) and converted(1.0, word, unit) != 1
    except ValueError:
        return False


def unit_doubts(header: Header, effects: Effects) -> Iterator[str]:
    for name, column in header.conditions.items():
        unit = effects.conditions[name].unit
        # Several words in the brackets are a remark, like "set point".
        if unit and not column.unit and len((unknown := bracketed(column.heading)).split()) == 1:
            yield (
                f"the column '{column.heading}' was read in {unit}, because '{unknown}' is no unit that relcli knows. "
                f"Put the unit in the brackets, or below them in a row of units."
            )
            continue
        for word in () if column.unit else words_of(column.heading):
            if _is_other_unit(word, unit):
                yield (
                    f"the column '{column.heading}' was read in {unit}, because a heading's unit counts only in "
                    f"brackets. If it is in {temperature_scale(word) or word}, put that in brackets in the heading."
                )


def doubts(tables: Sequence[tuple[Cells, Table]], records: Sequence[Record], reader: RecordReader) -> Iterator[str]:
    """Of records that no column gave a value. `tables` are all that they were made from."""
    effects = reader.values.effects
    for name, condition in effects.conditions.items():
        column = next(filter(None, (cells.header.conditions.get(name) for cells, _ in tables)), None)
        if column:
            yield from _overruled(tables, name, column)
        unread = [r for r in records if not (column and name in dict(r.conditions.under))]
        # A row that gives none leaves each segment its own value.
        unread = [r for r in unread if not (column and any(name in dict(leg.under) for leg in r.legs))]
        unread = [r for r in unread if name in effects.conditions_on(unit.type for unit in reader.taking_part(r))]
        if not unread or condition.reference is None:
            continue
        if not column:
            used = {dict(record.conditions.under).get(name) for record in unread}
            yield from _look_alikes(tables, condition, used, effects)
            continue
        place = f"{PurePath(unread[0].where.file).name}:{unread[0].where.line}"
        yield (
            f"nothing under '{column.heading}' gives the {name} of the record at {place}"
            f"{f', or of {len(unread) - 1:,} more' if unread[1:] else ''}, so it was taken at the reference, "
            f"{condition.label(condition.reference)}. Fill it in; or, if that is right, add "
            f"`under: {{{name}: {condition.reference}}}` beside `file`."
        )


def _others(tables: Sequence[tuple[Cells, Table]]) -> Iterator[tuple[Headings, Table, Column]]:
    for cells, table in tables:
        yield from (
            (cells.headings, table, other) for other in cells.header.others if not cells.headings.ignores(other)
        )


def _overruled(tables: Sequence[tuple[Cells, Table]], name: str, column: Column) -> Iterator[str]:
    for headings, _, other in _others(tables):
        if spaced(bare(other.heading)) == spaced(name):
            yield (
                f"the column '{other.heading}' had no effect, since '{column.heading}' gives the {name}. If that is "
                f"right, add {headings.ignoring(other)}."
            )


def _look_alikes(
    tables: Sequence[tuple[Cells, Table]], condition: Condition, used: Collection[Setting | None], effects: Effects
) -> Iterator[str]:
    """`used` has the values that the study gave the records, and None where it gave none."""
    taken = "as the study states"
    if None in used:
        taken = f"at the reference, {condition.label(condition.reference or 0.0)}"
    for headings, table, other in _others(tables):
        if _may_hold(other, table, condition, effects) and (None in used or _says_otherwise(other, table, used)):
            yield (
                f"the column '{other.heading}' had no effect, so every record was taken {taken}. If it gives "
                f"'{condition.name}', add {headings.mapping(**{condition.name: other.heading})}; if not, add "
                f"{headings.ignoring(other)}."
            )


def _says_otherwise(column: Column, table: Table, used: Collection[Setting | None]) -> bool:
    """Whether a cell has none of the values used."""
    levels = {level_key(value) for value in used if isinstance(value, str)}
    for text in filter(None, {text_of(row[column.index]) for _, row in table.sample}):
        numbers = possible_values(split_unit(text)[0], "")
        if level_key(text) not in levels and not any(number in used for number in numbers):
            return True
    return False


def _may_hold(column: Column, table: Table, condition: Condition, effects: Effects) -> bool:
    cells = {level_key(text_of(row[column.index])) for _, row in table.sample} - {""}
    if not condition.is_numeric:
        levels = {level_key(level) for level in effects.levels(condition.name)[1:]}
        return any(not level.isdigit() for level in cells & levels)
    unit = condition.unit
    kind = "heat" if temperature_scale(unit) else "storage" if is_time(unit) else "voltage" if unit[-1:] == "V" else ""
    has_its_unit = bool(unit) and not is_time(unit) and bracketed(column.heading) == unit
    return bool(cells) and (kind_of(column.heading) == kind or has_its_unit)


@dataclass(frozen=True)
class LastRows:
    """Places records among a file's rows, in a study that has lots."""

    matter: bool
    days: Array | None = None  # by line; NaN for a row that has no date
    are_unreadable: bool = False

    @classmethod
    def in_table(cls, cells: Cells, table: Table, date: str, orders: Sequence[bool]) -> Self:
        """`date` is the one beside `file`."""
        if all(condition.reference is not None for condition in cells.values.effects.conditions.values()):
            return cls(False)
        days = table.days(date, orders)
        return cls(True, days, days is None and all(text_of(cell) or date for cell in table.dates or [""]))

    def of(self, lines: Sequence[int]) -> LastRow:
        if self.days is None or np.isnan(days := self.days[list(lines)]).any():
            return LastRow(math.nan if self.are_unreadable else None, max(lines))
        return LastRow(*max(zip(days.tolist(), lines, strict=True)))
