"""The data rows of a file: like rows pooled, and what is not data set aside."""

from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from relcli import progress
from relcli.errors import InputError, Location
from relcli.limits import MAX_ROWS
from relcli.numerics.arrays import Array
from relcli.study.files.appearance import Appearance
from relcli.study.files.headings import Column, Header
from relcli.study.files.selection import Selection
from relcli.study.files.sheet import Cell, Line, Rows, text_of
from relcli.study.files.totals import Totals
from relcli.study.files.vocabulary import COUNTS, NAMED_BY, SUMMARY, is_a_number
from relcli.study.reading.dates import read_days

K = TypeVar("K")

# The first rows of a summary keep their order, date and note: the order of time on test matters to a growth fit.
KEPT_APART = 2_000
_SAMPLE_CELLS = 100_000


class Row(NamedTuple):
    lines: Sequence[int]  # of all rows of its kind
    cells: dict[str, Cell]  # by key
    blocks: dict[str, Cell]
    whole: Sequence[Cell] = ()  # unless it was pooled

    @property
    def line(self) -> int:
        return self.lines[0]

    @property
    def repeats(self) -> int:
        return len(self.lines)


class Table:
    def __init__(self, file: str, header: Header, layout: str, totals: Totals) -> None:
        self._file, self._header, self._totals = file, header, totals
        self._apart = KEPT_APART if layout == SUMMARY else MAX_ROWS if layout in NAMED_BY else 0
        self._keys = header.data_keys
        self._pooled: dict[tuple[Cell, ...], array[int]] = {}  # to their lines
        self._single: list[Line] = []
        self._recent: list[Line] = []
        self.dates: dict[Cell, array[int]] = {}  # to their lines, whether or not those were kept
        self.sample: list[Line] = []  # the first rows, whole
        self._ends_in_data = True  # `where` kept the last row
        self.count = 0
        self.notes: list[str] = []
        self.unheaded: set[int] = set()
        self.unfilled = {column.index for column in header.others}  # the unused columns that hold nothing

    def fill(self, rows: Rows, size: int, may_spill: bool, appearance: Appearance, selection: Selection) -> None:
        """With `may_spill`, a cell past the last heading may be half of a number or a name with a comma in it."""
        header, width = self._header.cells, 1 + max(i for i, heading in enumerate(self._header.cells) if heading)
        blank, used = [index for index in range(width) if not header[index]], self._header.used
        pick, pooled = itemgetter(*used, used[0]), self._pooled
        date, sampled = self._header.date, max(_SAMPLE_CELLS // width, 200)
        previous: Line | None = None
        last: Line | None = None
        above: Line | None = None
        for line, row in rows:
            if line > MAX_ROWS:
                cause = f"The file passes the limit of {MAX_ROWS:,} rows."
                raise InputError.at(Location(self._file, line, 1), cause, "Split it, or use a `count` column.")
            if line % 20_000 == 0 and size:
                progress.report(f"Reading {self._file}", line / size)
            joined = "".join(map(str, row)).lower()
            if not joined or joined.isspace():
                continue
            if above and line > above[0] + 1 and self._totals.is_remark(row):
                self._skip(line, "a remark")
                continue
            if len(row) != width or blank:
                self._fit(line, row, width, blank, may_spill)
            if row[used[0]] == header[used[0]] and [text_of(cell) for cell in row] == header[:width]:
                continue
            if self._totals.is_labelled(line, row, joined, above[1] if above else None):
                self._skip(line)
                continue
            if line in appearance.merged:
                appearance.fill_across(line, row, self._header)
            above = line, row
            if date:
                _lines_of(self.dates, row[date.index]).append(line)
            if selection.columns and not selection.keeps(line, row):
                continue
            if len(self.sample) < sampled:
                self.sample.append((line, row))
            if self.unfilled:
                self.unfilled = {index for index in self.unfilled if row[index] == ""}
            # The last row waits, since it may be a total without a label.
            previous, last = last, (line, row)
            if previous is None:
                continue
            self.count += 1
            if self.count <= self._apart:
                self._single.append(previous)
            else:
                _lines_of(pooled, pick(previous[1])).append(previous[0])
        self._recent = [entry for entry in (previous, last) if entry]
        self._ends_in_data = last is not None and above is not None and last[0] == above[0]

    def _fit(self, line: int, row: list[Cell], width: int, blank: list[int], may_spill: bool) -> None:
        row += [""] * (width - len(row))
        for index in [*blank, *range(width, len(row))]:
            if text_of(row[index]):
                if may_spill and index >= width:
                    cause = f"This row has a cell, '{text_of(row[index])}', past the last heading."
                    remedy = "Put quotes around a value that holds the separator, or give the column a heading."
                    raise InputError.at(Location(self._file, line, index + 1), cause, remedy)
                self.unheaded.add(index)

    def _skip(self, line: int, what: str = "a total") -> None:
        if len(self.notes) < 20:
            self.notes.append(f"row {line} is {what}, and was left out")

    def finish(self, number: Callable[[str, Cell], float]) -> None:
        """Sets aside the totals that only their arithmetic gives away."""
        if not self._recent:
            return
        last = self._recent.pop()
        if self._totals.stated == "last":
            totals = [] if self.notes or not self._ends_in_data else [last[0]]
        else:
            earlier = self._single if self.count <= self._apart else []
            totals = self._totals.unlabelled([*earlier, last], self._recent, partial(self._sum, number), number)
        for line in totals:
            self._skip(line)
        self._single = [entry for entry in (*self._single, last) if entry[0] not in totals]
        self.sample = [entry for entry in self.sample if entry[0] not in totals]
        self.count += 1 - len(totals)

    def lines(self) -> set[int]:
        """Those that count as data."""
        return {line for line, _ in self._single}.union(*self._pooled.values())

    def days(self, default: str, orders: Sequence[bool]) -> Array | None:
        """Each row's date in days, by its line; NaN if it has none. `default` is the date beside `file`."""
        dates = {cell: text_of(cell) or default for cell in self.dates}
        days = read_days(filter(None, [*dates.values(), default]), orders)
        if not days or not self.count:
            return None
        last = max([*(line for line, _ in self._single), *(lines[-1] for lines in self._pooled.values())])
        by_line = np.full(1 + last, days.get(default, np.nan))
        for cell, lines in self.dates.items():
            by_line[[line for line in lines if line < len(by_line)]] = days.get(dates[cell], np.nan)
        return by_line

    def _sum(self, number: Callable[[str, Cell], float], key: str) -> float:
        return sum(row.repeats * number(key, row.cells[key]) for row in self if text_of(row.cells[key]))

    def numbers(self, measured: Collection[str]) -> Iterator[tuple[Cell, bool]]:
        """Every cell that should hold a number, with whether it is a count. `measured` are the keys of conditions."""
        for key, column in self._header.keys.items():
            if is_a_number(key) or key in measured:
                position = self._keys.index(key)
                yield from ((cells[position], key in COUNTS) for cells in self._pooled)
                yield from ((row[column.index], key in COUNTS) for _, row in (*self._single, *self._recent))

    def column(self, column: Column) -> list[Cell]:
        """Of a layout whose rows are kept whole."""
        return [row[column.index] for _, row in self._single]

    def __iter__(self) -> Iterator[Row]:
        yield from map(self._row, self._single[: self._apart])
        for cells, lines in self._pooled.items():
            blocks = dict(zip(self._header.blocks, cells[len(self._keys) :], strict=False))
            yield Row(lines, dict(zip(self._keys, cells, strict=False)), blocks)
        yield from map(self._row, self._single[self._apart :])

    def _row(self, entry: Line) -> Row:
        line, row = entry
        keys, blocks = self._header.keys, self._header.blocks
        cells = {key: row[column.index] for key, column in keys.items()}
        return Row((line,), cells, {name: row[column.index] for name, column in blocks.items()}, row)


def _lines_of(groups: "dict[K, array[int]]", key: K) -> "array[int]":
    if (lines := groups.get(key)) is None:
        lines = groups[key] = array("I")
    return lines
