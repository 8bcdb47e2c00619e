"""Rows of cells, whatever kind of file they came from."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeAlias


@dataclass(frozen=True)
class BrokenCell:
    """A spreadsheet error, or a formula without a stored value."""

    what: str

    def __str__(self) -> str:
        return self.what


Cell: TypeAlias = str | float | timedelta | BrokenCell
Rows: TypeAlias = Iterator[tuple[int, list[Cell]]]  # each with its line, or its row in a worksheet


def text_of(cell: Cell) -> str:
    """With stray, doubled, non-breaking and invisible spaces tidied."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())


def folded(cell: Cell) -> str:
    return unicodedata.normalize("NFC", text_of(cell)).casefold()
