"""The data rows of a file: like rows pooled, and totals set aside."""

import math
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from operator import itemgetter
from typing import NamedTuple

from relcli import progress
from relcli.errors import InputError, Location
from relcli.limits import MAX_ROWS
from relcli.study.files.headings import SUMMARY, Header
from relcli.study.files.sheet import Cell, Rows, folded, text_of

COUNTS = ("trials", "failures", "successes", "count")
TIMES = ("time", "duration", "age", "from", "to")
NUMBERS = (*COUNTS, *TIMES, "reading", "relevance")
# The first rows of a summary keep their order, date and note: the order of time on test matters to a growth fit.
KEPT_APART = 2_000

_TOTAL_WORDS = r"(?:grand |sub[- ]?)?totals?|totaux|totale|sum|summe|gesamt|overall|mean|average|median|σ"
_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS})\b.*|.* (?:sub)?totals?:?")
_ONLY_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS}) ?[:=]?")
_MAYBE_TOTAL = re.compile("tota|sum|gesamt|overall|mean|average|median|σ")


class Row(NamedTuple):
    line: int  # of the first of its kind
    repeats: int
    cells: dict[str, Cell]  # by key
    blocks: dict[str, Cell]


class Table:
    """`totals` is the user's word on the last row: `last`, `none`, or nothing."""

    def __init__(self, file: str, header: Header, layout: str, names: Collection[str], totals: str) -> None:
        self._file, self._header, self._totals = file, header, totals
        self._names = {folded(name) for name in names}
        self._apart = KEPT_APART if layout == SUMMARY else 0
        self._keys = [key for key in header.keys if key not in ("date", "note")]
        self._used = [header.keys[key].index for key in self._keys] + [
            column.index for column in header.blocks.values()
        ]
        self._pooled: dict[tuple[Cell, ...], int] = {}  # to the first line
        self._repeats: dict[int, int] = {}  # beyond the first, by that line
        self._single: list[tuple[int, list[Cell]]] = []
        self._recent: list[tuple[int, list[Cell]]] = []
        self.count = 0
        self.notes: list[str] = []
        self.unheaded: set[int] = set()

    def fill(self, rows: Rows, size: int, may_spill: bool) -> None:
        """With `may_spill`, a cell past the last heading may be half of a number or a name with a comma in it."""
        header, width = self._header.cells, 1 + max(i for i, heading in enumerate(self._header.cells) if heading)
        blank = [index for index in range(width) if not header[index]]
        pick, pooled, repeats = itemgetter(*self._used, self._used[0]), self._pooled, self._repeats
        previous = last = None
        for line, row in rows:
            if line > MAX_ROWS:
                raise InputError.at(
                    Location(self._file, line, 1),
                    f"The file passes the limit of {MAX_ROWS:,} rows.",
                    "Split it, or use a `count` column.",
                )
            if line % 20_000 == 0 and size:
                progress.report(f"Reading {self._file}", line / size)
            joined = "".join(map(str, row)).lower()
            if not joined or joined.isspace():
                continue
            if len(row) != width or blank:
                self._fit(line, row, width, blank, may_spill)
            if row[self._used[0]] == header[self._used[0]] and [text_of(cell) for cell in row] == header[:width]:
                continue
            if self._totals != "none" and _MAYBE_TOTAL.search(joined) and self._is_labelled_total(line, row):
                self._skip(line)
                continue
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
        # A label past the last heading can still mark a total.
        if len(row) > width and not any(_TOTAL.fullmatch(folded(cell)) for cell in row[width:]):
            del row[width:]

    def _skip(self, line: int) -> None:
        if len(self.notes) < 20:
            self.notes.append(f"row {line} is a total, and was left out")

    def _is_labelled_total(self, line: int, row: list[Cell]) -> bool:
        keys = self._header.keys
        labels = [i for i, cell in enumerate(row) if _TOTAL.fullmatch(word := folded(cell)) and word not in self._names]
        if not labels:
            return False
        if any(index in self._used for index in labels):
            # "Total loss" as a result or a cause is a mistake to report, not a row to drop.
            words = [keys[key].index for key in ("result", "status", "cause") if key in keys]
            return any(i not in words or _ONLY_TOTAL.fullmatch(folded(row[i])) for i in labels if i in self._used)
        # The label stands in a column of remarks, so the rest of the row must tell.
        for key in ("result", "status"):
            if key in keys:
                return not re.search(r"[^\W\d]|^[01]$", folded(row[keys[key].index]))
        named = "of" in keys and bool(text_of(row[keys["of"].index]))
        plain = any(_ONLY_TOTAL.fullmatch(folded(row[index])) for index in labels)
        if named != plain:
            return plain
        if "of" in keys and not named:
            return True
        cause = f"'{text_of(row[labels[0]])}' may mark a totals row."
        remedy = "If it does, delete the row. If it is data, add `totals: none` beside `file`."
        raise InputError.at(Location(self._file, line, labels[0] + 1), cause, remedy)

    def finish(self, number: Callable[[str, Cell], float]) -> None:
        """Takes the last row as data, unless it is the sum of the others."""
        if not self._recent:
            return
        line, row = last = self._recent.pop()
        if (self._totals == "last" and not self.notes) or (
            not self._totals and self._is_plain_total(line, row, number)
        ):
            self._skip(line)
        else:
            self.count += 1
            self._single.append(last)

    def _is_plain_total(self, line: int, row: list[Cell], number: Callable[[str, Cell], float]) -> bool:
        keys = self._header.keys
        figures = {
            key: row[keys[key].index]
            for key in ("time", "reading", *COUNTS)
            if key in keys and text_of(row[keys[key].index])
        }
        words = [column.index for key, column in keys.items() if key in ("of", "result", "status", "unit")]
        if self.count < 2 or not figures or any(text_of(row[index]) for index in words):
            return False
        with suppress(ValueError):
            for key, cell in figures.items():
                total = sum(
                    other.repeats * number(key, other.cells[key]) for other in self if text_of(other.cells[key])
                )
                if not math.isclose(total, number(key, cell), rel_tol=1e-9):
                    return False
            above = self._recent[0][1]
            labels = [
                index for index, cell in enumerate(above[: len(row)]) if index not in self._used and text_of(cell)
            ]
            if words or any(not text_of(row[index]) for index in labels):
                return True
            if not any(re.search(r"\d", text_of(row[index])) for index in labels):
                cause = "The last row is the sum of those above it, so it could be a total or one more record."
                remedy = "Add `totals: last` beside `file` to leave it out, or `totals: none` to count it."
                raise InputError.at(Location(self._file, line, 1), cause, remedy)
        return False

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
