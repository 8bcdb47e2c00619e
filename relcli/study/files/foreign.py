"""Formats that relcli does not read, known by their first bytes, so that a refusal can name them."""

import zipfile

_PARTS = {
    "content.xml": "an OpenDocument file (ODS)",
    "xl/workbook.bin": "a binary workbook (XLSB)",
    "Index/Document.iwa": "an Apple Numbers file",
    "word/document.xml": "a Word document",
}
_MARKUP = {
    b"urn:oasis:names:tc:opendocument": "a flat OpenDocument file (FODS)",
    b"urn:schemas-microsoft-com:office:spreadsheet": "an XML Spreadsheet 2003 file",
    b"<html": "a web page",
}
_STRICT = b"purl.oclc.org/ooxml/"
REMEDY = "Save it as an ordinary Excel workbook (XLSX), or as CSV."


def foreign_format(data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "an old XLS workbook, or is protected by a password"
    if data.startswith(b"%PDF-"):
        return "a PDF document"
    head = data[:4096].lower().lstrip(b"\xef\xbb\xbf \t\r\n")
    if head.startswith((b"<?xml", b"<!doctype", b"<html")):
        return next((name for mark, name in _MARKUP.items() if mark in head), "an XML document")
    return None


def foreign_package(archive: zipfile.ZipFile) -> str | None:
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        with archive.open("xl/workbook.xml") as part:
            return "a Strict Open XML (strict OOXML) workbook" if _STRICT in part.read(4096) else None
    return next((name for part, name in _PARTS.items() if part in names), None)
