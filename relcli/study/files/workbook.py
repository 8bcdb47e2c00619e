"""XLSX files, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import repeat
from typing import IO, Any

from relcli import progress
from relcli.errors import InputError, Location
from relcli.extras import missing_extra
from relcli.limits import MAX_ROWS, MAX_WORKBOOK_BYTES
from relcli.study.cursor import Cursor
from relcli.study.files.sheet import BrokenCell, Cell, Rows, folded
from relcli.study.source import Source
from relcli.study.words import did_you_mean, listed

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]+):[A-Z]{1,3}([0-9]+)"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


class Workbook:
    def __init__(self, source: Source, cursor: Cursor, sheet: str) -> None:
        self._source = source
        with self._guarded():
            self._has_formulas = self._inspect()
            self._values = self._open(cursor, values=True)
            self.sheet = self._choose(cursor, sheet)
            self._formulas = self._open(cursor, values=False) if self._has_formulas else None

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """openpyxl fails on a damaged file in many ways, and warns of features that do not matter here."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:
            cause = f"This is not a workbook that can be read ({type(error).__name__}: {error})."
            raise InputError.at(
                Location(str(self._source.path), 1, 1), cause, "Save it again as XLSX, or as CSV."
            ) from None

    def _inspect(self) -> bool:
        """Checks the unpacked size, and says whether any cell has a formula."""
        with zipfile.ZipFile(io.BytesIO(self._source.data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
                cause = f"Unpacked, this workbook passes the limit of {MAX_WORKBOOK_BYTES // 2**20} MiB."
                raise InputError.at(Location(str(self._source.path), 1, 1), cause, "Save the sheet as CSV.")
            return any(any(_matches(_FORMULA, archive.open(name))) for name in archive.namelist())

    def _open(self, cursor: Cursor, values: bool) -> Any:
        try:
            import openpyxl
        except ImportError:
            raise missing_extra("xlsx", "Reading a workbook", cursor.at("file")) from None
        return openpyxl.load_workbook(io.BytesIO(self._source.data), read_only=True, data_only=values, keep_links=False)

    def _choose(self, cursor: Cursor, wanted: str) -> str:
        sheets = self._values.worksheets
        names = [str(sheet.title) for sheet in sheets]
        if wanted:
            found = [name for name in names if folded(name) == folded(wanted)]
            if not found:
                cursor.refuse(f"The workbook has no sheet '{wanted}'.", did_you_mean(wanted, names), "sheet")
            return found[0]
        filled = [
            str(sheet.title)
            for sheet in sheets
            if sheet.sheet_state == "visible"
            and any(any(row) for row in sheet.iter_rows(max_row=100, values_only=True))
        ]
        if len(filled) > 1:
            cursor.refuse(
                f"The workbook has several sheets: {listed(filled, 'and')}.", "Say which with `sheet`.", "file"
            )
        return (filled or names)[0]

    def unmerged(self, rows: Rows, columns: Collection[int]) -> Rows:
        """Gives each row of a merged range, in some columns, the value that only its first holds."""
        from openpyxl.utils import column_index_from_string

        ends: dict[int, dict[int, int]] = {}
        with self._guarded():
            # In its streaming mode, openpyxl does not read the merged ranges.
            for match in _matches(_MERGED, self._values[self.sheet]._get_source()):
                if (index := column_index_from_string(match[1].decode()) - 1) in columns:
                    ends.setdefault(int(match[2]), {})[index] = int(match[3])
        merged: dict[int, tuple[int, Cell]] = {}
        for line, row in rows:
            for index, (end, value) in merged.items():
                if line <= end and any(row):
                    row += [""] * (index + 1 - len(row))
                    row[index] = value
            merged |= {index: (end, row[index]) for index, end in ends.get(line, {}).items() if index < len(row)}
            yield line, row

    def rows(self) -> Rows:
        with self._guarded():
            sheets = [book[self.sheet] for book in (self._values, self._formulas) if book]
            expected = sheets[0].max_row or MAX_ROWS
            for sheet in sheets:
                # Some programs write a wrong size, which would cut rows off.
                sheet.reset_dimensions()
            formulas = sheets[1].iter_rows() if self._formulas else repeat(())
            for number, (cells, written) in enumerate(zip(sheets[0].iter_rows(), formulas, strict=False), start=1):
                if number % 1000 == 0:
                    progress.report(f"Reading {self._source.path.name}", number / expected)
                row = [_value(cell) for cell in cells]
                for index, cell in enumerate(written):
                    # A formula whose result is empty text has the type 'str'.
                    if cell.data_type == "f" and cells[index].value is None and cells[index].data_type != "str":
                        row[index] = BrokenCell("a formula with no stored value")
                yield number, row


def _matches(pattern: re.Pattern[bytes], part: IO[bytes]) -> Iterator[re.Match[bytes]]:
    """A piece at a time, since a worksheet's XML can be huge. One near the join of two pieces may come twice."""
    with part:
        tail = b""
        while chunk := part.read(2**20):
            yield from pattern.finditer(tail + chunk)
            tail = chunk[-80:]


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return BrokenCell(f"the spreadsheet error {value}")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, time):
        return timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return value if isinstance(value, timedelta) else str(value)
