"""A `file` entry of `tests`: opens the file, finds its table and reads the records."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Annotated

from relcli.errors import InputError, Location
from relcli.limits import MAX_COLUMNS, MAX_RECORD_FILE_BYTES
from relcli.model.records import Lifetimes, Readings, Record, TimeOnTest, Trials
from relcli.model.study import InputFile, RecordFile
from relcli.study.cursor import Cursor, keys_of
from relcli.study.fields import Name, choice, doc
from relcli.study.files.cells import Cells, cell_name
from relcli.study.files.delimited import Delimited
from relcli.study.files.headings import COUNTS, KEYS, Header, Headings
from relcli.study.files.layouts import Layouts
from relcli.study.files.numbers import MARKS, Numbers
from relcli.study.files.outcomes import MEANINGS, Outcomes, meaning_of
from relcli.study.files.rows import Table
from relcli.study.files.sheet import Rows
from relcli.study.files.totals import Totals
from relcli.study.files.units import check_units, unit_doubts
from relcli.study.files.workbook import Workbook
from relcli.study.records import Circumstances, RecordReader
from relcli.study.source import Source
from relcli.study.words import did_you_mean
from relcli.study.yaml_tree import YamlMap

_ROWS_ABOVE_HEADER = 50
_ADDED_UP = (*COUNTS, "time", "reading", "causes", "failure_times")


class FileSpec(Circumstances):
    file: Name = doc("A CSV, TSV or XLSX file of records, relative to this study.")
    sheet: Name = doc("The worksheet, if there are several.", "")
    columns: dict[Name, Name] = doc("The file's own heading for a key or a block.", {})
    ignore: list[Name] = doc("Headings of columns that are not data.", [])
    decimal: Annotated[str, *choice(*MARKS)] = doc("The decimal mark, where the file does not show it.", "")
    words: dict[Name, Name] = doc("What the file's own words for an outcome mean.", {})
    totals: Annotated[str, *choice("last", "none")] = doc("Whether the last row is a total, where that is unclear.", "")


def read_record_file(cursor: Cursor, reader: RecordReader) -> tuple[list[Record], RecordFile, InputFile]:
    spec = cursor.parse(FileSpec)
    outcomes = Outcomes(_words(cursor, spec))
    for key in spec.columns:
        if key not in KEYS and key not in reader.names:
            raise InputError.at(
                cursor["columns"][key].start,
                f"'{key}' is neither a key of a record file nor a block.",
                did_you_mean(key, [*KEYS, *reader.names]),
            )
    source = Source.read(
        Path(os.path.normpath(cursor.folder / spec.file.replace("\\", "/"))), MAX_RECORD_FILE_BYTES, cursor.at("file")
    )
    file = str(source.path)
    headings = Headings(file, reader.names, spec.columns, spec.ignore)
    header, rows, delimiter, workbook = _open(source, cursor, spec, headings)
    layout = headings.settle(header)
    if workbook:
        # A merged label holds for all its rows, but a merged count or time must not be counted again.
        rows = workbook.unmerged(rows, {column.index for key, column in header.keys.items() if key not in _ADDED_UP})

    table = Table(file, header, layout, Totals(file, header, [*reader.names, *(reader.phases or ())], spec.totals))
    table.fill(rows, source.data.count(b"\n") if delimiter else 0, may_spill=delimiter in (",", ";"))
    check_units(file, header, table.sample, cursor.reading.clock, spec.ignore)
    numbers = Numbers(cursor.reading.clock, spec.decimal, delimiter, table.numbers())
    cells = Cells(
        _circumstances(cursor), file, header, numbers, outcomes, {"blocks": reader.names, "phases": reader.phases or ()}
    )
    table.finish(cells.to_number)
    if not table.count:
        raise InputError.at(
            Location(file, header.line, 1),
            "There are no records below these headings.",
            "Check the file, or remove it from `tests`.",
        )
    layouts = Layouts(cells, reader, cursor.reading)
    records = layouts.records(layout, table)
    unheaded = [f"column {cell_name(0, index)[:-1]} (no heading)" for index in sorted(table.unheaded)]
    skipped = [f"{layouts.skipped:,} of the rows had no reading or were marked to skip"] if layouts.skipped else []
    report = RecordFile(
        path=source.path.as_posix(),
        sheet=workbook.sheet if workbook else None,
        layout=layout,
        rows=table.count,
        trials=_total(
            r.trials if isinstance(r, Trials) else r.units for r in records if isinstance(r, Trials | Lifetimes)
        ),
        time=_total(
            r.time if isinstance(r, TimeOnTest) else r.time_survived
            for r in records
            if isinstance(r, TimeOnTest | Lifetimes)
        ),
        failures=_total(r.failures for r in records if isinstance(r, Trials | TimeOnTest | Lifetimes)),
        readings=sum(len(record.readings) for record in records if isinstance(record, Readings)) or None,
        unused_columns=(*(column.heading for column in header.others), *unheaded),
        notes=(*table.notes, *skipped),
        doubts=tuple(unit_doubts(header, cursor.reading.clock)),
    )
    return records, report, source.fingerprint


def _total(values: Iterable[float]) -> float | None:
    values = list(values)
    return sum(values) if values else None


def _words(cursor: Cursor, spec: FileSpec) -> dict[str, str]:
    meanings = {}
    for word, stated in spec.words.items():
        if not (meaning := meaning_of(stated)):
            cursor["words"].refuse(f"'{stated}' is not an outcome.", did_you_mean(stated, MEANINGS), word)
        meanings[word] = meaning
    return meanings


def _circumstances(cursor: Cursor) -> Cursor:
    """The entry with only the keys that fill in what the rows leave out."""
    kept = YamlMap()
    for key in keys_of(Circumstances):
        if key in cursor:
            kept[key], kept.keys_at[key], kept.values_at[key] = cursor[key].value, cursor[key].start, cursor.at(key)
    return replace(cursor, value=kept)


def _open(
    source: Source, cursor: Cursor, spec: FileSpec, headings: Headings
) -> tuple[Header, Rows, str, Workbook | None]:
    """The header, the rows below it, the delimiter of a text file or the workbook."""
    workbook = None
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        cursor.refuse(
            f"'{source.path}' is an old XLS workbook, or is protected by a password.", "Save it as XLSX or CSV.", "file"
        )
    if source.data.startswith(b"PK\x03\x04"):
        workbook = Workbook(source, cursor, spec.sheet)
        readings = {"": workbook.rows()}
    elif spec.sheet:
        cursor.refuse(f"'{source.path}' is not a workbook, so it has no sheets.", "Remove `sheet`.", "sheet")
    else:
        text = Delimited(source)
        readings = {delimiter: text.rows(delimiter) for delimiter in text.delimiters}
    found = {
        delimiter: _find_header(rows, headings, str(source.path), len(readings) > 1)
        for delimiter, rows in readings.items()
    }
    delimiter = max(found, key=lambda delimiter: _merit(found[delimiter]))
    header = found[delimiter]
    if not (header and header.layouts):
        raise headings.no_header(header)
    return header, readings[delimiter], delimiter, workbook


def _merit(header: Header | None) -> tuple[bool, int, int]:
    return (
        (bool(header.layouts), len(header.keys) + len(header.blocks), len(header.cells)) if header else (False, -1, 0)
    )


def _find_header(rows: Rows, headings: Headings, file: str, tentative: bool) -> Header | None:
    """The first row that has a layout's headings; failing that, the one that comes nearest."""
    best = None
    # With the wrong delimiter, quotes fall in the wrong places.
    with suppress(*([InputError] if tentative else [])):
        for line, row in islice(rows, _ROWS_ABOVE_HEADER):
            if len(row) > MAX_COLUMNS and any(row[MAX_COLUMNS:]):
                raise InputError.at(
                    Location(file, line, MAX_COLUMNS + 1),
                    f"The file passes the limit of {MAX_COLUMNS:,} columns.",
                    "Remove those that are not data.",
                )
            header = headings.read(line, row)
            if any(header.cells) and _merit(header) > _merit(best):
                best = header
            if header.layouts:
                break
    return best
