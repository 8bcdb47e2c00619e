"""Untrusted XML as elements that know their place. No entity is expanded, and no other file is opened."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from relcli.errors import NOWHERE, InputError, Location
from relcli.limits import MAX_ELEMENTS, MAX_MODEL_BYTES, MAX_NESTING
from relcli.study.reading.source import Source
from relcli.study.reading.words import shortened, shown

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
# Python has other codecs, which are no character sets.
_CHARACTER_SETS = ("ascii", "iso8859", "cp", "mac", "koi8", "shift_jis", "euc", "gb", "big5")
# Without `standalone`, a DOCTYPE that names a DTD makes the parser pass over unknown entities in silence.
_PROLOGUE = '<?xml version="1.0" standalone="yes"?>\n'
_DESCRIPTIONS = ("label", "attributes")


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    where: Location = NOWHERE

    def refuse(self, cause: str, remedy: str) -> NoReturn:
        raise InputError.at(self.where, cause, remedy)

    def __getitem__(self, key: str) -> str:
        if not (value := self.attributes.get(key, "").strip()):
            self.refuse(f"<{self.tag}> has no `{key}`.", f'Add {key}="...".')
        return value

    def get(self, key: str) -> str:
        return self.attributes.get(key, "").strip()

    def truth(self) -> bool:
        if self["value"] not in ("true", "false", "1", "0"):
            self.refuse(f"<{self.tag}> cannot be {shown(self['value'])}.", "Write true or false.")
        return self["value"] in ("true", "1")

    def contents(self, *keys: str, least: int = 0, most: int | None = None) -> list["Element"]:
        """Its children but for a label and attributes. Whatever else it holds might have meant something."""
        for key in self.attributes:
            if key not in keys and not key.startswith(("xmlns", "xsi:", "xml:")):
                self.refuse(f"<{self.tag}> has no attribute `{shortened(key)}` in Open-PSA.", "Correct or remove it.")
        if self.text.strip():
            cause = f"<{self.tag}> holds the loose text {shown(' '.join(self.text.split()))}."
            self.refuse(cause, 'Put words in a <label>, and a number in <float value="..."/>.')
        found = [child for child in self.children if child.tag not in _DESCRIPTIONS]
        if len(found) < least or (most is not None and len(found) > most):
            wanted = f"{least} or more" if most is None else f"{least}" if least == most else f"{least} to {most}"
            remedy = "Add what is missing." if len(found) < least else "Remove the extra ones."
            self.refuse(f"The number of elements in <{self.tag}> must be {wanted}, but is {len(found)}.", remedy)
        return found

    @property
    def label(self) -> str:
        return " ".join(word for child in self.children if child.tag == "label" for word in child.text.split())

    @property
    def properties(self) -> dict[str, str]:
        """What Open-PSA calls its attributes: names and values that mean nothing to the analysis."""
        lists = (child for child in self.children if child.tag == "attributes")
        return {entry.get("name"): entry.get("value") for each in lists for entry in each.children}


def read_xml(path: Path) -> tuple[Element, Source]:
    source = Source.read(path, MAX_MODEL_BYTES)
    text = _decoded(source).rstrip("\x1a")
    if declaration := _DECLARATION.match(text):
        # Blanked, which keeps every line and column.
        text = re.sub(r"[^\r\n]", " ", declaration[0]) + text[declaration.end() :]
    return _Parser(str(path)).parse(text), source


def _decoded(source: Source) -> str:
    """Editors change a file's encoding and leave its declaration, so UTF-8 and UTF-16 are told by the bytes."""
    declared = _DECLARED_ENCODING.match(source.data[:200])
    name = declared[1].decode() if declared else "utf-8"
    if name.lower().startswith(("utf-8", "utf8", "utf-16", "utf-32")):
        return source.data.decode(source.encoding())
    line = 1
    try:
        if codecs.lookup(name).name.startswith(_CHARACTER_SETS):
            return source.data.decode(name)
    except UnicodeDecodeError as error:
        line += source.data.count(b"\n", 0, error.start)
    except LookupError:
        pass
    cause = f"This cannot be read in the encoding that it declares, {shown(name)}."
    raise InputError.at(Location(str(source.path), line, 1), cause, "Save it as UTF-8, and declare that.")


class _Parser:
    def __init__(self, file: str) -> None:
        self._file = file
        self._expat = expat.ParserCreate("utf-8")
        self._open = [Element("")]
        self._texts: list[list[str]] = [[]]
        self._count = 0

    def parse(self, text: str) -> Element:
        parser = self._expat
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = lambda text: self._texts[-1].append(text)
        try:
            parser.Parse((_PROLOGUE + text).encode(), True)
        except expat.ExpatError as error:
            where = Location(self._file, error.lineno - 1, error.offset + 1)
            cause = f"This is not well-formed XML: {expat.ErrorString(error.code)}."
            raise InputError.at(where, cause, self._remedy(expat.ErrorString(error.code))) from None
        return self._open[0].children[0]

    def _remedy(self, error: str) -> str:
        inner = self._open[-1]
        if error == expat.errors.XML_ERROR_UNDEFINED_ENTITY:
            return "relcli expands no entities: write the text itself."
        if not self._count:
            return "Name an Open-PSA file, which starts with <opsa-mef>."
        if inner.tag and error in (expat.errors.XML_ERROR_TAG_MISMATCH, expat.errors.XML_ERROR_NO_ELEMENTS):
            return f"Close the <{shortened(inner.tag)}> of line {inner.where.line}."
        return "Check the quotes and brackets here. In text, write & as &amp; and < as &lt;."

    @property
    def _where(self) -> Location:
        return Location(self._file, self._expat.CurrentLineNumber - 1, self._expat.CurrentColumnNumber + 1)

    def _doctype(self, name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if has_declarations:
            cause = "This DOCTYPE declares entities or defaults, and relcli expands none."
            raise InputError.at(self._where, cause, "Remove it, and write the text of each entity where it is used.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, where=self._where)
        self._count += 1
        if len(self._open) > MAX_NESTING:
            element.refuse(f"This is nested deeper than the limit of {MAX_NESTING} levels.", "Flatten the formula.")
        if self._count > MAX_ELEMENTS:
            element.refuse(f"The file passes the limit of {MAX_ELEMENTS:,} elements.", "Import one tree at a time.")
        self._open[-1].children.append(element)
        self._open.append(element)
        self._texts.append([])

    def _end(self, tag: str) -> None:
        self._open.pop().text = "".join(self._texts.pop())
