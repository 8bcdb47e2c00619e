"""The two ways in which relcli refuses: the input is wrong, or no answer can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, order=True, slots=True)
class Location:
    """A place in an input file. Lines and columns count from 1; line 0 means the file as a whole."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file


NOWHERE = Location("")


@dataclass(frozen=True)
class Problem:
    where: Location
    cause: str
    remedy: str = ""

    def __str__(self) -> str:
        place = f"{self.where}: " if self.where.file else ""
        return f"{place}{self.cause} {self.remedy}".rstrip()


class InputError(Exception):
    """Mistakes in a study, a record file or the command line, each reported once."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(dict.fromkeys(problems), key=lambda problem: problem.where))
        super().__init__("\n".join(map(str, self.problems)))

    @classmethod
    def at(cls, where: Location, cause: str, remedy: str = "") -> "InputError":
        return cls([Problem(where, cause, remedy)])


class UntrustworthyError(Exception):
    """The input is valid, but the computation did not reach an answer that can be relied on."""
