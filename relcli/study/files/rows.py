"""The data rows of a file: like rows pooled, and what is not data set aside."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from relcli import progress
from relcli.errors import InputError, Location
from relcli.limits import MAX_ROWS
from relcli.study.files.headings import COUNTS, NUMBERS, SUMMARY, Header
from relcli.study.files.sheet import Cell, Line, Rows, text_of
from relcli.study.files.totals import Totals

# The first rows of a summary keep their order, date and note: the order of time on test matters to a growth fit.
KEPT_APART = 2_000
_SAMPLE = 200


class Row(NamedTuple):
    line: int  # of the first of its kind
    repeats: int
    cells: dict[str, Cell]  # by key
    blocks: dict[str, Cell]


class Table:
    def __init__(self, file: str, header: Header, layout: str, totals: Totals) -> None:
        self._file, self._header, self._totals = file, header, totals
        self._apart = KEPT_APART if layout == SUMMARY else 0
        self._keys = [key for key in header.keys if key not in ("date", "note")]
        self._pooled: dict[tuple[Cell, ...], int] = {}  # to the first line
        self._repeats: dict[int, int] = {}  # beyond the first, by that line
        self._single: list[Line] = []
        self._recent: list[Line] = []
        self.sample: list[list[Cell]] = []
        self.count = 0
        self.notes: list[str] = []
        self.unheaded: set[int] = set()

    def fill(self, rows: Rows, size: int, may_spill: bool) -> None:
        """With `may_spill`, a cell past the last heading may be half of a number or a name with a comma in it."""
        header, width = self._header.cells, 1 + max(i for i, heading in enumerate(self._header.cells) if heading)
        blank, used = [index for index in range(width) if not header[index]], self._header.used
        pick, pooled, repeats = itemgetter(*used, used[0]), self._pooled, self._repeats
        previous: Line | None = None
        last: Line | None = None
        for line, row in rows:
            if line > MAX_ROWS:
                cause = f"The file passes the limit of {MAX_ROWS:,} rows."
                raise InputError.at(Location(self._file, line, 1), cause, "Split it, or use a `count` column.")
            if line % 20_000 == 0 and size:
                progress.report(f"Reading {self._file}", line / size)
            joined = "".join(map(str, row)).lower()
            if not joined or joined.isspace():
                continue
            if last and line > last[0] + 1 and self._totals.is_remark(row):
                self._skip(line, "a remark")
                continue
            if len(row) != width or blank:
                self._fit(line, row, width, blank, may_spill)
            if row[used[0]] == header[used[0]] and [text_of(cell) for cell in row] == header[:width]:
                continue
            if self._totals.is_labelled(line, row, joined, last[1] if last else None):
                self._skip(line)
                continue
            if len(self.sample) < _SAMPLE:
                self.sample.append(row)
            # The last row waits, since it may be a total without a label.
            previous, last = last, (line, row)
            if previous is None:
                continue
            self.count += 1
            if self.count <= self._apart:
                self._single.append(previous)
            elif (first := pooled.setdefault(pick(previous[1]), previous[0])) != previous[0]:
                repeats[first] = repeats.get(first, 0) + 1
        self._recent = [entry for entry in (previous, last) if entry]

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
            totals = [] if self.notes else [last[0]]
        else:
            earlier = self._single if self.count <= self._apart else []
            totals = self._totals.unlabelled([*earlier, last], self._recent, partial(self._sum, number), number)
        for line in totals:
            self._skip(line)
        self._single = [entry for entry in (*self._single, last) if entry[0] not in totals]
        self.count += 1 - len(totals)

    def _sum(self, number: Callable[[str, Cell], float], key: str) -> float:
        return sum(row.repeats * number(key, row.cells[key]) for row in self if text_of(row.cells[key]))

    def numbers(self) -> Iterator[tuple[Cell, bool]]:
        """Every cell that should hold a number, with whether it is a count."""
        for key, column in self._header.keys.items():
            if key in NUMBERS:
                position = self._keys.index(key)
                yield from ((cells[position], key in COUNTS) for cells in self._pooled)
                yield from ((row[column.index], key in COUNTS) for _, row in (*self._single, *self._recent))

    def __iter__(self) -> Iterator[Row]:
        header = self._header
        singles = [
            Row(
                line,
                1,
                *({name: row[column.index] for name, column in part.items()} for part in (header.keys, header.blocks)),
            )
            for line, row in self._single
        ]
        yield from singles[: self._apart]
        for cells, line in self._pooled.items():
            blocks = dict(zip(header.blocks, cells[len(self._keys) :], strict=False))
            yield Row(line, 1 + self._repeats.get(line, 0), dict(zip(self._keys, cells, strict=False)), blocks)
        yield from singles[self._apart :]
