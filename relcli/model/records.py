"""Test records. Times are in the study's unit, on the clock of the block that was tested."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from relcli.errors import NOWHERE, Location
from relcli.model.mission import Conditions
from relcli.model.segments import Leg
from relcli.numerics.arrays import Array


@dataclass(frozen=True)
class Seen:
    """What a record says of the inside of the tested block."""

    causes: tuple[tuple[str, int], ...] = ()
    passed: tuple[str, ...] = ()
    failed: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    disabled: tuple[str, ...] = ()
    failed_in: tuple[tuple[str, int], ...] = ()  # by segment

    @property
    def uncounted(self) -> Self:
        """Without what it says of single failures."""
        return replace(self, causes=(), failed_in=())

    def with_counts(self, causes: Mapping[str, int], failed_in: Mapping[str, int]) -> Self:
        return replace(self, causes=tuple(causes.items()), failed_in=tuple(failed_in.items()))

    def by_key(self) -> dict[str, tuple[str, ...]]:
        return {
            "causes": tuple(name for name, _ in self.causes),
            "passed": self.passed,
            "failed": self.failed,
            "without": self.without,
            "disabled": self.disabled,
        }

    def in_order(self) -> Self:
        """So that the order in which the names were written makes no difference."""
        return replace(self, **{part.name: tuple(sorted(getattr(self, part.name))) for part in fields(self)})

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


@dataclass(frozen=True)
class Meter:
    """The unit that ran a stretch of time on test, and its reading at the start."""

    unit: str
    start: float
    ends_at_a_failure: bool = False  # nothing else says how long it was watched


class LastRow(NamedTuple):
    """Of the rows that a record was made from, for telling which lot came last."""

    day: float | None = None  # None if some row has no date; NaN if the dates cannot be read
    line: int = 0

    def or_later(self, other: "LastRow") -> "LastRow":
        if self.day is None or other.day is None:
            return LastRow(None, max(self.line, other.line))
        return max(self, other)


@dataclass(frozen=True, kw_only=True, eq=False)
class _Test:
    """What every kind of record has. `compare=False` marks a field in which records may differ and be added up."""

    of: str
    conditions: Conditions = Conditions()
    relevance: float = 1.0
    age: float = 0.0
    legs: tuple[Leg, ...] = ()  # of a mission in segments
    seen: Seen = Seen()
    day: int | None = None  # its date's ordinal, where the study or the command uses dates
    date: str = field(default="", compare=False)  # as written
    note: str = field(default="", compare=False)
    where: Location = field(default=NOWHERE, compare=False)
    places: Mapping[str, Location] = field(default_factory=dict, compare=False)  # of single keys, where they are known
    log: Log | None = field(default=None, compare=False)
    rows: tuple[FileRows, ...] = field(default=(), compare=False)  # in its file, but for those that tally outcomes
    last_row: LastRow = field(default=LastRow(), compare=False)

    @property
    def phase(self) -> int:
        return self.conditions.phase

    @property
    def setup(self) -> tuple[object, ...]:
        """How the test was run. Records may be added up only if this is equal, and a new field joins it unasked."""
        values = {part.name: getattr(self, part.name) for part in fields(self) if part.compare}
        seen = self.seen
        # With `failed_in`, causes belong to its one segment.
        located = (bool(seen.causes), *(name for name, _ in seen.failed_in)) if seen.failed_in else ()
        return type(self), located, *(values | {"seen": seen.uncounted}).values()

    def at(self, key: str) -> Location:
        return self.places.get(key, self.where)


@dataclass(frozen=True, kw_only=True, eq=False)
class Trials(_Test):
    trials: float = field(compare=False)
    failures: float = field(compare=False)
    duration: float | None = None

    @property
    def amount(self) -> float:
        return self.trials

    @property
    def longest(self) -> float:
        """The longest time that any unit was on test."""
        return self.duration or 0.0

    def with_counts(self, amount: float, failures: float) -> Self:
        return replace(self, trials=amount, failures=failures)

    def times(self, factor: float) -> Self:
        return self.with_counts(factor * self.trials, factor * self.failures)

    def as_lifetimes(self) -> "Lifetimes":
        """A trial of a block that has a lifetime is a unit that was inspected once."""
        return Lifetimes(
            **{part.name: getattr(self, part.name) for part in fields(_Test)},
            survived=np.array([[self.longest, self.trials - self.failures]], dtype=float),
            failed_between=np.array([[0, self.longest, self.failures]], dtype=float),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class TimeOnTest(_Test):
    time: float = field(compare=False)
    failures: float = field(compare=False)
    failure_times: tuple[float, ...] = field(default=(), compare=False)  # empty when only the count is known
    is_out_of_order: bool = field(default=False, compare=False)  # as they were written, those times rose and fell
    meter: Meter | None = field(default=None, compare=False)  # if it comes from an event log
    failure_causes: tuple[str | None, ...] = field(default=(), compare=False)  # from such a log: of each of those times

    @property
    def amount(self) -> float:
        return self.time

    @property
    def longest(self) -> float:
        return self.time

    def with_counts(self, amount: float, failures: float) -> Self:
        return replace(self, time=amount, failures=failures, failure_times=(), failure_causes=())

    def times(self, factor: float) -> Self:
        return self.with_counts(factor * self.time, factor * self.failures)


@dataclass(frozen=True, kw_only=True, eq=False)
class Lifetimes(_Test):
    failed_at: Array = field(default_factory=lambda: np.empty((0, 2)), compare=False)  # (time, count)
    survived: Array = field(default_factory=lambda: np.empty((0, 2)), compare=False)  # (time, count)
    failed_between: Array = field(default_factory=lambda: np.empty((0, 3)), compare=False)  # (from, to, count)
    # For the rows of those three in turn: the age, on the block's clock, from which each row's times count.
    entries: Array | None = field(default=None, compare=False)

    @cached_property
    def spans(self) -> tuple[Array, Array, Array]:
        """The same three with total ages for times, and each row's entry in a first column."""
        tables = (self.failed_at, self.survived, self.failed_between)
        if self.entries is None:
            failed_at, survived, between = (np.hstack([np.zeros((len(rows), 1)), rows]) for rows in tables)
            return failed_at, survived, between
        entries = np.split(self.entries, np.cumsum([len(rows) for rows in tables])[:-1])
        failed_at, survived, between = (
            np.column_stack([entry, rows[:, :-1] + entry[:, None], rows[:, -1]])
            for entry, rows in zip(entries, tables, strict=True)
        )
        return failed_at, survived, between

    @cached_property
    def failures(self) -> float:
        return float(self.failed_at[:, -1].sum() + self.failed_between[:, -1].sum())

    @cached_property
    def units(self) -> float:
        return self.failures + float(self.survived[:, -1].sum())

    @property
    def time_survived(self) -> float:
        """The total time for which the units are known to have worked."""
        return sum(float(rows[:, 0] @ rows[:, -1]) for rows in (self.failed_at, self.survived, self.failed_between))

    @property
    def longest(self) -> float:
        tables = (self.failed_at, self.survived, self.failed_between) if self.entries is None else self.spans
        return max(float(rows[:, -2].max(initial=0)) for rows in tables)

    def as_time_on_test(self) -> TimeOnTest:
        """Of a block with a constant rate, whose failures all have their times."""
        common = {part.name: getattr(self, part.name) for part in fields(_Test)}
        return TimeOnTest(**common, time=self.time_survived, failures=self.failures)

    def with_age_as_entry(self) -> Self:
        """The same record, provided that whatever ages in it runs all the time."""
        size = len(self.failed_at) + len(self.survived) + len(self.failed_between)
        earlier = np.zeros(size) if self.entries is None else self.entries
        return replace(self, age=0.0, entries=earlier + self.age) if self.age else self

    def entering_at(self, entry: float) -> Self:
        """Only the units that came under observation at that age, without saying so."""
        failed_at, survived, between = (rows[:, 0] == entry for rows in self.spans)
        return replace(
            self,
            failed_at=self.failed_at[failed_at],
            survived=self.survived[survived],
            failed_between=self.failed_between[between],
            entries=None,
        )

    def censored(self) -> Self:
        """As another failure mode sees them: each unit survived until it was last known to work."""
        survived = np.concatenate([self.failed_at, self.survived, self.failed_between[:, [0, 2]]])
        return replace(self, failed_at=self.failed_at[:0], survived=survived, failed_between=self.failed_between[:0])

    def at_duty(self, duty: float) -> Self:
        """On the clock of a member."""
        return replace(
            self,
            failed_at=self.failed_at * [duty, 1],
            survived=self.survived * [duty, 1],
            failed_between=self.failed_between * [duty, duty, 1],
            entries=None if self.entries is None else duty * self.entries,
        )

    def times(self, factor: float) -> Self:
        return replace(
            self,
            failed_at=self.failed_at * [1, factor],
            survived=self.survived * [1, factor],
            failed_between=self.failed_between * [1, 1, factor],
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Readings(_Test):
    readings: Array = field(compare=False)
    ages: Array | None = field(default=None, compare=False)  # of the unit, at each reading
    unit: str | None = None  # records that name the same unit follow one degradation path

    @property
    def failures(self) -> float:
        """A reading is no trial, even if it is out of limits."""
        return 0.0

    @property
    def longest(self) -> float:
        return 0.0 if self.ages is None else float(self.ages.max())

    def times(self, factor: float) -> Self:
        """Readings have no counts to multiply."""
        return self


@dataclass(frozen=True, kw_only=True, eq=False)
class RepairTimes(_Test):
    """They say nothing of failures, so they are no `Record`. Unlike other times, they are on the calendar."""

    times: Array = field(compare=False)
    repair: str  # whose `repair` they bear on


@dataclass(frozen=True, kw_only=True, eq=False)
class Multiplicities(_Test):
    """Of a type. With no count of demands or time, they tell only how its failures divide, and are no `Record`."""

    events: tuple[int, ...] = field(compare=False)  # that failed one unit, two units, and so on


# Unions and not a base class, so that mypy finds every place that a new kind must be handled.
Counted: TypeAlias = Trials | TimeOnTest
Record: TypeAlias = Trials | TimeOnTest | Lifetimes | Readings
SideRecord: TypeAlias = RepairTimes | Multiplicities


def rise_and_fall(times: Sequence[float]) -> bool:
    return {-1, 1} <= {(later > earlier) - (later < earlier) for earlier, later in pairwise(times)}


def latest_day(records: Sequence[Record | SideRecord]) -> int:
    return max((record.day or 0 for record in records), default=0)


@dataclass(frozen=True, eq=False)
class Opinion:
    """An expert's view of a block. It is part of the prior, and enters the likelihood as imagined trials."""

    imagined: Trials

    @property
    def of(self) -> str:
        return self.imagined.of

    @property
    def weight(self) -> float:
        return self.imagined.trials

    @property
    def mode(self) -> float:
        return 1 - self.imagined.failures / (self.weight or 1)

    def weighted(self, factor: float) -> "Opinion":
        return Opinion(self.imagined.times(factor))
