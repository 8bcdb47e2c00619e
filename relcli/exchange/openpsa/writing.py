"""Open-PSA as text: valid names, labels and elements."""

import re
import unicodedata
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from relcli.exchange.openpsa.markup import Element

MISSION_TIME = "mission-time"  # a parameter
TIME_UNIT = "time-unit"  # an attribute of the model, where time is not on a clock

_LONGEST_NAME = 120
_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(-[A-Za-z0-9_]+)*")


class Names:
    """Identifiers that differ even without their case, since some programs ignore it."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._repeats: dict[str, int] = {}

    def new(self, text: str) -> str:
        name = stem = identifier(text)
        while name.lower() in self._taken:
            self._repeats[stem] = self._repeats.get(stem, 1) + 1
            name = f"{stem}_{self._repeats[stem]}"
        self._taken.add(name.lower())
        return name


def identifier(text: str) -> str:
    """In ASCII, because the editions of XML disagree on which other letters a name may have."""
    if _IDENTIFIER.fullmatch(text) and len(text) <= _LONGEST_NAME:
        return text
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    parts = (re.sub(r"\W+", "_", part, flags=re.ASCII).strip("_") for part in letters[:_LONGEST_NAME].split("-"))
    name = "-".join(filter(None, parts)) or "unnamed"
    return f"_{name}" if name[0].isdigit() else name


def one_line(text: str) -> str:
    """XML cannot hold most control characters, even escaped."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in " ".join(text.split()))


def element(tag: str, *children: Element, label: str = "", **attributes: str) -> Element:
    labels = [Element("label", text=one_line(label))] if label.strip() else []
    return Element(tag, attributes, [*labels, *children])


def number(value: float) -> Element:
    return element("float", value=repr(float(value)))


def xml_text(root: Element, comments: list[str]) -> str:
    remarks = (f"<!-- {re.sub('-(?=-)', '- ', one_line(comment))} -->" for comment in comments)
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *remarks, *_lines(root, ""), ""])


def _lines(part: Element, indent: str) -> Iterator[str]:
    opening = part.tag + "".join(f" {key}={quoteattr(one_line(value))}" for key, value in part.attributes.items())
    if part.children:
        yield f"{indent}<{opening}>"
        for child in part.children:
            yield from _lines(child, f"{indent}  ")
        yield f"{indent}</{part.tag}>"
    else:
        yield f"{indent}<{opening}>{escape(part.text)}</{part.tag}>" if part.text else f"{indent}<{opening}/>"
