"""Test records. Times are in the study's unit, on the clock of the block that was tested."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from relcli.errors import NOWHERE, Location
from relcli.model.graph import Array


@dataclass(frozen=True)
class Seen:
    """What a record says of the inside of the tested block."""

    causes: tuple[tuple[str, int], ...] = ()
    passed: tuple[str, ...] = ()
    failed: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    disabled: tuple[str, ...] = ()

    def by_key(self) -> dict[str, tuple[str, ...]]:
        return {
            "causes": tuple(name for name, _ in self.causes),
            "passed": self.passed,
            "failed": self.failed,
            "without": self.without,
            "disabled": self.disabled,
        }

    @property
    def forced(self) -> dict[str, bool]:
        """The blocks that took no part, and whether each counts as working."""
        return dict.fromkeys(self.without, True) | dict.fromkeys(self.disabled, False)


@dataclass(frozen=True, eq=False)
class FileRows:
    """Rows of a file that have the same counts, and were added up in one record."""

    lines: Sequence[int]
    amount: float  # the trials, or the time, of each
    failures: float


@dataclass(frozen=True, eq=False)
class Log:
    """A record file as one entry of `tests` read it."""

    days: Array | None = None  # each row's date, by its line; NaN where it has none
    is_tally: bool = False  # its rows count outcomes, so their order and sizes say nothing


@dataclass(frozen=True, kw_only=True, eq=False)
class Record:
    of: str
    phase: int = 0  # index into the study's phases
    relevance: float = 1.0
    age: float = 0.0
    seen: Seen = Seen()
    date: str = ""
    note: str = ""
    where: Location = NOWHERE
    places: Mapping[str, Location] = field(default_factory=dict)  # of single keys, where they are known
    log: Log | None = None
    rows: tuple[FileRows, ...] = ()  # of trials or time on test in a file, but for rows that tally outcomes

    def at(self, key: str) -> Location:
        return self.places.get(key, self.where)


@dataclass(frozen=True, kw_only=True, eq=False)
class Trials(Record):
    trials: float
    failures: float
    duration: float | None = None

    @property
    def amount(self) -> float:
        return self.trials


@dataclass(frozen=True, kw_only=True, eq=False)
class Opinion(Trials):
    """An expert's view as imagined trials. It belongs to the prior."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TimeOnTest(Record):
    time: float
    failures: int
    failure_times: tuple[float, ...] = ()  # empty when only the count is known

    @property
    def amount(self) -> float:
        return self.time


@dataclass(frozen=True, kw_only=True, eq=False)
class Lifetimes(Record):
    failed_at: Array = field(default_factory=lambda: np.empty((0, 2)))  # rows of (time, count)
    survived: Array = field(default_factory=lambda: np.empty((0, 2)))  # rows of (time, count)
    failed_between: Array = field(default_factory=lambda: np.empty((0, 3)))  # rows of (from, to, count)

    @property
    def failures(self) -> float:
        return float(self.failed_at[:, -1].sum() + self.failed_between[:, -1].sum())

    @property
    def units(self) -> float:
        return self.failures + float(self.survived[:, -1].sum())

    @property
    def time_survived(self) -> float:
        """The total time for which the units are known to have worked."""
        return sum(float(rows[:, 0] @ rows[:, -1]) for rows in (self.failed_at, self.survived, self.failed_between))


@dataclass(frozen=True, kw_only=True, eq=False)
class Readings(Record):
    readings: Array
    times: Array | None = None
    unit: str | None = None  # records that name the same unit follow one degradation path
