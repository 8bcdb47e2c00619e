"""How a worksheet looks, beyond the values in its cells: what is merged, and what is hidden."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import IO

from relcli.study.files.headings import Header
from relcli.study.files.outcomes import meaning_of
from relcli.study.files.sheet import Cell, Rows, text_of

# In its streaming mode, openpyxl reads none of these.
_MARKS = re.compile(
    rb"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]+):([A-Z]{1,3})([0-9]+)["']"""
    rb"""|<(?:\w+:)?(?:row|col)\s([^>]*?hidden=["'](?:1|true)["'][^>]*)>"""
)
_PLACE = re.compile(rb"""\b(r|min|max)=["']([0-9]+)""")
_LONGEST_TAG = 400


def matches(pattern: re.Pattern[bytes], part: IO[bytes]) -> Iterator[re.Match[bytes]]:
    """A piece at a time, since a worksheet's XML can be huge. One near the join of two pieces may come twice."""
    with part:
        tail = b""
        while chunk := part.read(2**20):
            yield from pattern.finditer(tail + chunk)
            tail = chunk[-_LONGEST_TAG:]


@dataclass
class Appearance:
    """A text file has none."""

    merged: dict[int, dict[int, tuple[int, int]]] = field(default_factory=dict)  # first row and column, to the last
    hidden: set[int] = field(default_factory=set)  # rows
    hidden_columns: set[tuple[int, int]] = field(default_factory=set)  # the first and last of each run

    @classmethod
    def of(cls, worksheet: IO[bytes]) -> "Appearance":
        from openpyxl.utils import column_index_from_string

        found = cls()
        for match in matches(_MARKS, worksheet):
            if match[1]:
                first, last = (column_index_from_string(letters.decode()) - 1 for letters in match.group(1, 3))
                found.merged.setdefault(int(match[2]), {})[first] = (int(match[4]), last)
            elif b"r" in (place := dict(_PLACE.findall(match[5]))):
                found.hidden.add(int(place[b"r"]))
            elif len(place) == 2:
                found.hidden_columns.add((int(place[b"min"]) - 1, int(place[b"max"]) - 1))
        return found

    def filled_down(self, rows: Rows, columns: Collection[int]) -> Rows:
        """Gives the later rows of a merged range, in some columns, the value that only its first cell holds."""
        held: dict[int, tuple[int, Cell]] = {}
        for line, row in rows:
            for index, (end, value) in held.items():
                if line <= end and any(row):
                    row += [""] * (index + 1 - len(row))
                    row[index] = value
            for first, (end, last) in self.merged.get(line, {}).items():
                if first < len(row):
                    held |= {index: (end, row[first]) for index in columns if first <= index <= last}
            yield line, row

    def fill_across(self, line: int, row: list[Cell], header: Header) -> None:
        """The same for the first row's other columns."""
        outcomes = [column for key, column in header.keys.items() if key in ("result", "status")]
        takes_outcomes = [column.index for column in (*outcomes, *header.blocks.values())]
        is_alone = sum(map(bool, map(text_of, row))) == 1
        for first, (_, last) in self.merged.get(line, {}).items():
            text = text_of(row[first]) if first < len(row) else ""
            # An outcome is no cause or count, and anything else that is alone in its row is a banner.
            is_outcome = first in takes_outcomes or meaning_of(text)
            if not text or (is_alone and not is_outcome):
                continue
            for index in takes_outcomes if is_outcome else header.used:
                if first < index <= last:
                    row[index] = row[first]
