"""Columns whose headings suggest a condition, and how a study would state it."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

from relcli.study.files.clues import Sampled
from relcli.study.files.headings import bracketed, words_of
from relcli.study.reading.clock import is_time
from relcli.study.reading.measures import temperature_scale

Kind = Literal["heat", "voltage", "storage", "lot", "site"]

_WORDS: dict[Kind, str] = {
    "heat": "temp temperature heat degrees deg degc degf celsius fahrenheit kelvin",
    "voltage": "volt volts voltage",
    "storage": "age aged stored storage shelf",
    "lot": "lot batch",
    "site": "site environment climate terrain",
}


def kind_of(heading: str) -> Kind | None:
    words = set(words_of(heading))
    if temperature_scale(bracketed(heading)):
        return "heat"
    return next((kind for kind, telling in _WORDS.items() if words.intersection(telling.split())), None)


class Suggestion(NamedTuple):
    """Words in capitals are for the user to fill in."""

    name: Kind
    heading: str
    condition: dict[str, Any]
    law: dict[str, Any]


def suggestions(columns: Iterable[Sampled]) -> Iterator[Suggestion]:
    """The first column of each kind whose values differ."""
    found: dict[Kind, Sampled] = {}
    for column in columns:
        if len(column.values) > 1 and (kind := kind_of(column.heading)):
            found.setdefault(kind, column)
    return (Suggestion(kind, column.heading, *_stated(kind, column)) for kind, column in found.items())


def _stated(kind: Kind, column: Sampled) -> tuple[dict[str, Any], dict[str, Any]]:
    words, unsure = [bracketed(column.heading), *words_of(column.heading)], {"low": "LOW", "high": "HIGH"}
    asked = {"reference": "VALUE", "mission": "VALUE"}
    match kind:
        case "heat":
            return asked | {"unit": next(filter(None, map(temperature_scale, words)), "UNIT")}, {"arrhenius": unsure}
        case "voltage":
            return asked | {"unit": words[0] or "UNIT"}, {"power": unsure}
        case "storage":
            return asked | {"reference": 0, "unit": next(filter(is_time, words), "UNIT")}, {
                "factor": unsure,
                "per": "STEP",
            }
        case "lot":
            return {"mission": "new"}, {"scatter": unsure}
        case "site":
            first, *others = column.values[:6]
            return {"reference": first, "mission": "LEVEL"}, {"factors": dict.fromkeys(others, unsure)}
