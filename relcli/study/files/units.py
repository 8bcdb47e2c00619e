"""Units of time that a file states, and those that it may have meant."""

import re
from collections.abc import Iterator, Sequence

from relcli.errors import InputError, Location
from relcli.study.clock import Clock
from relcli.study.files.headings import TIMES, Column, Header
from relcli.study.files.sheet import Cell, text_of


def _time_columns(header: Header) -> list[Column]:
    return [column for key, column in header.keys.items() if key in (*TIMES, "failure_times")]


def _is_other_unit(word: str, clock: Clock) -> bool:
    try:
        return clock.factor(word) != 1
    except ValueError:
        return False


def check_units(
    file: str, header: Header, sample: Sequence[Sequence[Cell]], clock: Clock, ignored: Sequence[str]
) -> None:
    """Refuses a heading's unit that cannot be converted, and a column of units, which would go unread."""
    for column in _time_columns(header):
        try:
            clock.factor(column.unit)
        except ValueError as error:
            raise InputError.at(Location(file, header.line, column.index + 1), *error.args) from None
    for column in header.others if _time_columns(header) else ():
        words = {text_of(row[column.index]) for row in sample if column.index < len(row)}
        units = sorted(word for word in words if _is_other_unit(word, clock))
        says_so = re.search("unit|uom", column.heading, re.IGNORECASE) or any(len(word) > 2 for word in units)
        if units and says_so and column.heading.casefold() not in map(str.casefold, ignored):
            raise InputError.at(
                Location(file, header.line, column.index + 1),
                f"The column '{column.heading}' holds units of time, such as '{units[0]}', "
                "and they would not be applied.",
                f"Put the unit in the cell (30 {units[0]}) or in the heading, as in `Time ({units[0]})`.",
            )


def unit_doubts(header: Header, clock: Clock) -> Iterator[str]:
    for column in _time_columns(header):
        for word in () if column.unit else re.split(r"[\W_]+", column.heading):
            if len(word) > 1 and _is_other_unit(word, clock):
                yield (
                    f"the column '{column.heading}' was read in {clock.unit}, because a heading's unit counts only in "
                    f"brackets. If it is in {word}, put that in brackets in the heading."
                )
