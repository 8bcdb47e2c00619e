"""An imported study as YAML. It keeps the model's own forms of prior, and has comments for what has no key."""

import json
import re
import tempfile
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from relcli.errors import InputError, Location, Problem
from relcli.study.load import load_study

_DIGITS = 14  # significant, which drops the noise of arithmetic from a number
_WIDTH = 118
_PLAIN = re.compile(r"[^\W\d](?:[\w ./()-]*[\w.)])?")
# YAML 1.1, which many editors follow, takes these for truth values or for nothing.
_MISREAD = ("y", "n", "yes", "no", "on", "off", "true", "false", "null")


def as_text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {as_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    if not isinstance(value, str):
        # To YAML 1.1, 1e-06 is text.
        return re.sub(r"^(\d)e", r"\1.0e", f"{value:.{_DIGITS}g}")
    if _PLAIN.fullmatch(value) and value.lower() not in _MISREAD:
        return value
    return _printable(json.dumps(value, ensure_ascii=False))


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)


class StudyText:
    """Each line knows the place in the model that it comes from."""

    def __init__(self, where: Location) -> None:
        self._where = where
        self._lines: list[tuple[str, Location]] = []

    def __str__(self) -> str:
        return "".join(f"{line}\n" for line, _ in self._lines)

    def line(self, text: str = "", where: Location | None = None) -> None:
        self._lines.append((text, where or self._where))

    def comment(self, text: str, indent: str = "", hanging: str = "") -> None:
        lead = f"{indent}# "
        wrapper = textwrap.TextWrapper(_WIDTH, lead, lead + hanging, break_long_words=False, break_on_hyphens=False)
        for line in wrapper.wrap(_printable(text)):
            self.line(line)

    def entry(self, name: str, value: Any, where: Location, indent: str = "  ") -> None:
        """On one line if it fits, and else with a line for each key, or for each member."""
        head = f"{indent}{as_text(name)}:"
        if len(line := f"{head} {as_text(value)}") <= _WIDTH or not isinstance(value, Mapping | list):
            self.line(line, where)
            return
        self.line(head, where)
        if isinstance(value, Mapping):
            for key, item in value.items():
                self.entry(key, item, where, f"{indent}  ")
        else:
            for item in value:
                self.line(f"{indent}  - {as_text(item)}", where)

    def check(self) -> None:
        """Loads it as any study is loaded. A refusal is told at its place in the model."""
        try:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "study.yaml")
                path.write_text(str(self), "utf-8")
                load_study(path)
        except InputError as error:
            raise InputError(self._in_the_model(problem, str(path)) for problem in error.problems) from None
        except OSError as error:
            cause = f"The study cannot be checked in the temporary folder: {error.strerror}."
            raise InputError.at(self._where, cause, "Set TMPDIR to a folder with room.") from None

    def _in_the_model(self, problem: Problem, path: str) -> Problem:
        line = problem.where.line
        where = self._lines[line - 1][1] if 0 < line <= len(self._lines) else self._where
        cause = problem.cause.replace(f"'{path}'", "It")
        return Problem(where, f"The study would be refused for this. {cause}", problem.remedy)
