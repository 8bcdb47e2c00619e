"""What dates mean to a study: `half_life`, the phases' `until`, and the date that it is assessed as of."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from relcli.model.phases import Phase, phases_begun
from relcli.model.records import Lifetimes, Record, SideRecord
from relcli.study.reading import fields
from relcli.study.reading.clock import Clock, split_unit
from relcli.study.reading.cursor import Cursor

_DAYS = Clock("days")
_FEW_TESTS = 4  # of which the last may well be the largest
_SHORTEST_PLAIN = 30  # days. A smaller number of hours was probably meant as days or months.


@dataclass(frozen=True)
class Calendar:
    as_of: date | None = None
    half_life: float | None = None  # in days
    phases: Sequence[Phase] = ()
    known: int | None = None  # how many of them the study that is being read has, where others extend it
    needed_by: str = ""  # any other option of the command that goes by dates

    @property
    def has_ends(self) -> bool:
        return any(phase.until for phase in self.phases)

    @property
    def use(self) -> str:
        """What needs the records' dates. If nothing does, they are not read."""
        of_the_study = "`half_life`" if self.half_life else "`until`" if self.has_ends else ""
        return self.needed_by or ("--as-of" if self.as_of else of_the_study)

    def day(self, record: Cursor, is_opinion: bool) -> date | None:
        if not self.use or (is_opinion and "date" not in record):
            return None
        if "date" not in record:
            record.refuse(f"This record has no `date`, which {self.use} needs.", "Add one, like 2026-03-31.")
        return record["date"].read(fields.day)

    def phase(self, record: Cursor, day: date | None) -> int:
        """Of a record that names none. An opinion with no date holds from the start."""
        if day is None:
            return 0
        found = next((index for index, phase in enumerate(self.phases) if phase.until and day <= phase.until), None)
        own = self.phases[: phases_begun(self.phases[: self.known])]
        if own and not own[-1].until and (found is None or found >= len(own)):
            return len(own) - 1
        if found is None and (last := self.phases[-1]).until:
            cause = f"This record is of {day}, but the last phase, {last.name}, ended on {last.until}."
            record.refuse(cause, "Add a phase for it, or take away that `until`.", "date")
        return len(self.phases) - 1 if found is None else found

    def check_begun(self, record: Cursor, phase: int) -> None:
        if self.phases and phase >= (first := phases_begun(self.phases)):
            name, ahead = self.phases[phase].name, self.phases[first].name
            why = "has `test_and_fix`" if name == ahead else f"follows {ahead}, which has `test_and_fix`"
            record.refuse(
                f"This record is of {name}, which {why}, and so is still to come.",
                f"Once {ahead} has begun, take away its `test_and_fix`, and state each fix that was made under "
                "`changes`.",
                "phase" if "phase" in record else "date",
            )

    def doubts(self, records: Sequence[Record]) -> Iterator[tuple[str, str]]:
        """Each with its block."""
        lives: defaultdict[str, list[Lifetimes]] = defaultdict(list)
        for record in records if self.use else ():
            if isinstance(record, Lifetimes):
                lives[record.of].append(record)
        yield from self._between_open_phases(records)
        for block, own in lives.items():
            is_sorted = self.has_ends and len({record.phase for record in own}) > 1
            if (self.half_life or is_sorted or not all(map(self.keeps, own))) and _are_dated_by_their_ends(own):
                yield (
                    block,
                    f"The lifetimes of '{block}' seem to be dated by when each ended, so {self.use} treats failures "
                    "and survivors differently, and a unit's whole life goes with its last day. Give all the units "
                    "of a test one date, such as its start.",
                )

    def _between_open_phases(self, records: Sequence[Record]) -> Iterator[tuple[str, str]]:
        by_date = (record for record in records if self.has_ends and "phase" not in record.places and record.phase)
        for block, index in dict.fromkeys((record.of, record.phase) for record in by_date):
            before, phase = self.phases[index - 1 : index + 1]
            # A phase of a study that this one extends has its records there.
            if not before.until and before.where.file == phase.where.file:
                yield (
                    block,
                    f"Records of '{block}' went to {phase.name} by their dates, but may be of "
                    f"{before.name}, which has no `until`. Give it one, or give those records their `phase`.",
                )

    def keeps(self, record: Record | SideRecord) -> bool:
        return not (self.as_of and record.day and record.day > self.as_of.toordinal())


def _are_dated_by_their_ends(lives: Sequence[Lifetimes]) -> bool:
    """Where tests are dated whole, most failures share a date with survivors, and those are not all on the last."""
    failures: Counter[int] = Counter()
    survivors: Counter[int] = Counter()
    for record in lives:
        failures[record.day or 0] += round(record.failures)
        survivors[record.day or 0] += round(record.units - record.failures)
    apart = sum(count for day, count in failures.items() if not survivors[day])
    are_still_running = len(failures) > _FEW_TESTS and 2 * survivors[max(survivors)] > survivors.total()
    return len(failures) > 1 and (2 * apart > failures.total() or are_still_running)


def read_half_life(stated: Cursor) -> float:
    """In days. It is calendar time, whatever the study's own clock counts."""
    amount, unit = split_unit(str(stated.value))
    stated.with_value(amount).read(fields.positive)
    own, remedy = stated.reading.clock.unit, "Give it with its unit, as in `6 months` or `2 years`."
    try:
        days = fields.time(f"{amount} {unit or own}", _DAYS)
    except ValueError:
        stated.refuse("`half_life` is a time on the calendar.", remedy)
    if not unit and _DAYS.factor(own) < 1 and days < _SHORTEST_PLAIN:
        stated.refuse(f"Without a unit, this `half_life` would be only {amount} {own}.", remedy)
    return days
