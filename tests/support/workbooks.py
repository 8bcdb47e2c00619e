"""Workbooks as spreadsheets and scripts write them."""

import io
import re
import zipfile

import openpyxl


def xlsx(table, change=None, **more_sheets):
    """A cell may be a pair of its value and its number format. `change` gets the first sheet."""
    book = openpyxl.Workbook()
    for line, row in enumerate(table, start=1):
        for column, cell in enumerate(row, start=1):
            value, number_format = cell if isinstance(cell, tuple) else (cell, None)
            made = book.active.cell(line, column, value)
            if number_format:
                made.number_format = number_format
    for title, other in more_sheets.items():
        book.create_sheet(title).append(other)
    if change:
        change(book.active)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def package(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edited(content, part, pattern, replacement):
    """With a substitution in the XML of one part."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts[part], count = re.subn(pattern, replacement, parts[part])
    assert count
    return package(parts)
