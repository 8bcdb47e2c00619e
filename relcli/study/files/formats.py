"""What a workbook's number format shows beside a number: a per cent sign, or a unit."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from relcli.study.files.sheet import Formatted

# Quoted text, an escaped character, padding, a bracket, the word General, an exponent, or any one character.
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general)|[Ee][+-]|.')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?[0-9]+(?:\.[0-9]+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_SCALED = re.compile(r"[0#?],+(?![0#?,])")


class _Section(NamedTuple):
    label: str
    percent: bool
    condition: tuple[str, float] | None


def as_shown(value: float, number_format: str | None) -> float | Formatted:
    sections = _sections(number_format or "")
    if any(section.condition for section in sections):
        fitting = (s for s in sections if s.condition is None or _TESTS[s.condition[0]](value, s.condition[1]))
        section = next(fitting, sections[0])
    else:
        # The other sections are for negative numbers and for zero, and often leave the unit out.
        section = sections[0]
    return Formatted(value, section.label, section.percent) if section.label else value


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[str]) -> _Section:
    condition = next((match for token in tokens if (match := _CONDITION.fullmatch(token))), None)
    words = re.findall(r"[^\W\d_]+|%", "".join(map(_literal, tokens)))
    # Commas after the last digit show the number in thousands, which the label then names.
    if words and _SCALED.search("".join(token for token in tokens if len(token) == 1)):
        words.insert(0, "thousands:")
    return _Section(" ".join(words), "%" in tokens, (condition[1], float(condition[2])) if condition else None)


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return token if len(token) == 1 else " "
