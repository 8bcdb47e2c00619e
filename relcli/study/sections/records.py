"""`tests`: records written in the study. Rows of a record file pass through the same checks."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from relcli.errors import InputError, Location
from relcli.model.component import Component
from relcli.model.diagram import Diagram
from relcli.model.mission import Conditions
from relcli.model.records import (
    LastRow,
    Lifetimes,
    Multiplicities,
    Opinion,
    Readings,
    Record,
    RepairTimes,
    Seen,
    SideRecord,
    Trials,
)
from relcli.model.repair import Maintenance
from relcli.model.segments import Leg
from relcli.numerics.arrays import Array
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.dates import iso_date
from relcli.study.reading.guessed_keys import AGEING
from relcli.study.reading.words import listed
from relcli.study.sections import record_data
from relcli.study.sections.calendar import Calendar
from relcli.study.sections.common_causes import check_multiplicities
from relcli.study.sections.components import Parts
from relcli.study.sections.conditions import Values
from relcli.study.sections.flown import Flown
from relcli.study.sections.record_schema import RecordSpec
from relcli.study.sections.repair import repair_of
from relcli.study.sections.trends import check_against_trends

_COMMON = {"of", "phase", "date", "note", "relevance", "under"}
_INSIDE = {"age", "causes", "passed", "failed", "without", "disabled"}
_LIVES = ("failed_at", "survived", "failed_between")
# The keys that mark each kind of record, and the others that it may have.
_KINDS: dict[tuple[str, ...], set[str]] = {
    ("trials",): {"failures", "successes", "duration", "segments", "failed_in", *_INSIDE},
    ("opinion",): {"duration", "segments", "age", "without", "disabled"},
    ("time",): {"failures", "failure_times", "failed_in", *_INSIDE},
    _LIVES: _INSIDE,
    ("readings",): {"times", "unit"},
}


@dataclass(frozen=True)
class RecordReader:
    parts: Parts
    diagram: Diagram | None
    names: Mapping[str, None]  # of every block
    phases: Sequence[str] | None  # None if they have mistakes
    default_phase: int | None = None  # for records inherited from a study without phases
    calendar: Calendar = field(default_factory=Calendar)
    values: Values = field(default_factory=Values)
    legs: Mapping[str, Leg] = field(default_factory=dict)  # of the mission, by name
    as_flown: Mapping[str, Leg | None] | None = None  # the same, for records from a study whose own were replaced
    maintenance: Maintenance = field(default_factory=Maintenance)

    def entry(self, cursor: Cursor) -> Record | Opinion | SideRecord:
        """Of `tests`, other than a file."""
        if "repair_times" in cursor:
            return self._repair_times(cursor)
        if "multiplicities" in cursor:
            return self._multiplicities(cursor)
        record = self.read(cursor)
        return Opinion(record) if isinstance(record, Trials) and "opinion" in cursor else record

    def read(self, cursor: Cursor, **given: Any) -> Record:
        """`given` holds lifetimes or readings that a file has already turned into arrays."""
        spec, common = self._parsed(cursor)
        keys = spec.model_fields_set | given.keys()
        if keys >= {"successes", "failures"} and "trials" not in keys:
            spec, keys = spec.model_copy(update={"trials": spec.successes + spec.failures}), keys | {"trials"}
        marks = _kind(cursor, keys)
        record: Record
        if marks == ("trials",):
            record = Trials(
                trials=spec.trials,
                failures=record_data.failed_trials(cursor, spec),
                duration=spec.duration or None,
                **common,
            )
        elif marks == ("opinion",):
            view = spec.opinion.get()
            record = Trials(
                trials=view.weight, failures=view.weight * (1 - view.mode), duration=spec.duration or None, **common
            )
        elif marks == ("time",):
            record = record_data.time_on_test(cursor, spec, common)
        elif marks == _LIVES:
            record = Lifetimes(
                **(given or {key: record_data.lives(getattr(spec, key)) for key in _LIVES if key in cursor}), **common
            )
        else:
            record = record_data.readings_of(cursor, spec, given, common)
        record_data.check_causes(cursor, record)
        if self.diagram:
            record = Flown(self.parts.components, self.diagram, self.legs, self.as_flown).placed(cursor, spec, record)
        self._check_against_models(cursor, record)
        if "opinion" not in keys:
            self._check_lots(cursor, record)
        return record

    def _parsed(self, cursor: Cursor) -> tuple[RecordSpec, dict[str, Any]]:
        spec, doubtful = cursor.salvage(RecordSpec)
        before = len(cursor.reading.problems)
        common = self._common(cursor, spec, doubtful)
        if doubtful or len(cursor.reading.problems) > before:
            raise InputError([])
        return spec, common

    def circumstances(self, cursor: Cursor) -> Record:
        """As a record that has no data."""
        return _without_data(self._parsed(cursor)[1])

    def _side_record(self, cursor: Cursor, mark: str, what: str) -> tuple[RecordSpec, dict[str, Any]]:
        spec, common = self._parsed(cursor)
        for key in sorted(spec.model_fields_set - (_COMMON - {"under"}) - {mark}):
            remedy = f"No condition affects {what}." if key == "under" else "Give them a record of their own."
            cursor.refuse(f"`{key}` does not belong in a record with `{mark}`.", remedy, key)
        return spec, common

    def _multiplicities(self, cursor: Cursor) -> Multiplicities:
        spec, common = self._side_record(cursor, "multiplicities", "alpha factors")
        members = self._present([spec.of])
        assert self.diagram
        check_multiplicities(cursor, self.parts.components.get(self.diagram.resolve(spec.of)), spec.multiplicities)
        common |= {"of": members[0].type, "conditions": Conditions(common["conditions"].phase)}
        return Multiplicities(events=tuple(spec.multiplicities), **common)

    def _repair_times(self, cursor: Cursor) -> RepairTimes:
        spec, common = self._side_record(cursor, "repair_times", "a repair")
        if not spec.repair_times:
            cursor.refuse("`repair_times` is empty.", "List at least one.", "repair_times")
        return self.repairs(_without_data(common), np.array(spec.repair_times), None, cursor.where)

    def repairs(self, test: Record, times: Array, cause: str | None, where: Location) -> RepairTimes:
        """Of failures in a test, which may have been traced to a cause."""
        of = cause or test.of
        members = self._present([of], () if cause else test.seen.forced)
        if cause and not {unit.name for unit in members} <= {unit.name for unit in self._present([test.of])}:
            raise InputError.at(where, f"The cause '{cause}' is not within '{test.of}'.", "Check both.")
        return RepairTimes(
            of=of,
            times=times,
            repair=repair_of(of, members, self.maintenance, where).of,
            conditions=Conditions(test.phase),
            relevance=test.relevance,
            day=test.day,
            date=test.date,
            note=test.note,
            where=where,
        )

    def is_ever_down(self, block: str) -> bool:
        return any(unit.family.has_down_time for unit in self._present([block]))

    def _common(self, cursor: Cursor, spec: RecordSpec, doubtful: set[str]) -> dict[str, Any]:
        going_on = cursor.reading.going_on
        named = [cursor[key][index] for key in _INSIDE - {"age", "causes"} for index in range(len(getattr(spec, key)))]
        named += [
            Cursor(name, entry.start, cursor.reading)
            for name, entry in (cursor["causes"].entries("") if spec.causes else {}).items()
        ]
        if spec.of:
            named.append(cursor["of"])
        elif "of" not in doubtful:
            cursor.note("The record does not say what was tested.", "Add `of`: a component, a subsystem or `system`.")
        for name in named:
            with going_on():
                name.name_among(self.names, "component or subsystem")
        phase, day = 0, None
        if not doubtful & {"phase", "date"}:
            with going_on():
                day = self.calendar.day(cursor, "opinion" in cursor)
                phase = self._phase(cursor, spec, day)
                self.calendar.check_begun(cursor, phase)
        conditions = Conditions(phase, self.calendar.phases[phase].under if self.calendar.phases else ())
        with going_on():
            conditions = conditions.with_values(self.values.of_tests(spec.under)) if spec.under else conditions
        written = iso_date(spec.date)
        passed, failed, without, disabled = (
            tuple(dict.fromkeys(names)) for names in (spec.passed, spec.failed, spec.without, spec.disabled)
        )
        return {
            "of": spec.of,
            "conditions": conditions,
            "relevance": spec.relevance,
            "age": spec.age,
            "seen": Seen(tuple(spec.causes.items()), passed, failed, without, disabled),
            "day": day.toordinal() if day else None,
            "date": spec.date,
            "last_row": LastRow(written.toordinal() if written else math.nan if spec.date else None, cursor.where.line),
            "note": spec.note,
            "where": cursor.where,
            "places": {
                key: cursor.at(key) for key in spec.model_fields_set & (_INSIDE | {"time", "phase", "failed_in"})
            },
        }

    def _phase(self, cursor: Cursor, spec: RecordSpec, day: date | None) -> int:
        if self.phases is None or (not spec.phase and self.default_phase is not None):
            return self.default_phase or 0
        if not self.phases:
            if spec.phase:
                remedy = "List them under `phases`, as [{name: DT1}, {name: OT}], or remove it."
                cursor.refuse("The record names a phase, but the study has no `phases`.", remedy, "phase")
            return 0
        if not spec.phase and self.calendar.has_ends:
            return self.calendar.phase(cursor, day)
        if not spec.phase:
            remedy = f"Add `phase`: {listed(self.phases)}. Or give the phases an `until`, and go by dates."
            cursor.refuse("The study has phases, and this record names none.", remedy)
        return self.phases.index(cursor["phase"].name_among(self.phases, "phase"))

    def ages_on_its_clock(self, block: str) -> bool:
        """Whether all that ages in a block runs for as long as the block does."""
        members = self.diagram.components(block) if self.diagram and block in self.diagram.blocks else ()
        units = (self.parts.components[name] for name in members)
        return all(unit.usage.duty == 1 for unit in units if unit.family.ages)

    def follows_a_trend(self, record: Record) -> bool:
        return self._has_trends and any(unit.family.is_repaired for unit in self.taking_part(record))

    @cached_property
    def _has_trends(self) -> bool:
        return any(unit.family.is_repaired for unit in self.parts.components.values())

    def taking_part(self, record: Record) -> list[Component]:
        return self._present([leg.name for leg in record.legs] or [record.of], record.seen.forced)

    def _present(self, blocks: Sequence[str], absent: Collection[str] = ()) -> list[Component]:
        if self.diagram is None:
            raise InputError([])
        present = {name for block in blocks for name in self.diagram.taking_part(block, absent)}
        if present & self.parts.unknown_model:
            raise InputError([])
        return [self.parts.components[name] for name in sorted(present) if name in self.parts.components]

    def _check_lots(self, cursor: Cursor, record: Record) -> None:
        effects, stated = self.values.effects, dict(record.conditions.under)
        for name, condition in effects.conditions.items():
            if condition.reference is None and name not in stated:
                for unit in self.taking_part(record):
                    if name in effects.conditions_on([unit.type]):
                        cursor.refuse(
                            f"This record does not say which {name} its '{unit.name}' is of.",
                            f"Add `under: {{{name}: ...}}`, or in a file a column '{name}'. If it is not known, "
                            f"give it a {name} of its own.",
                        )

    def _check_against_models(self, cursor: Cursor, record: Record) -> None:
        members = self.taking_part(record)
        timed = [member.name for member in members if member.family.runs]
        if self.diagram and record.of in self.legs:
            timed = Flown(self.parts.components, self.diagram, self.legs).running(record, record.of)
        if isinstance(record, Trials) and timed and not (record.duration or record.legs):
            cursor.refuse(
                f"These trials need a `duration`, because '{timed[0]}' depends on time.",
                "Give the length of one trial. It is never taken from `mission_time`, "
                "which is the question and not the evidence.",
            )
        if record.of in self.parts.components and not timed:
            for key in ("duration",) if any(member.family.ages for member in members) else ("duration", "age"):
                if getattr(record, key, None):
                    remedy = AGEING if key == "age" and members[0].family.takes_effects else "Remove it."
                    cursor.refuse(
                        f"`{key}` means nothing for '{record.of}', which does not depend on time.", remedy, key
                    )
        if repaired := [member for member in members if member.family.is_repaired]:
            check_against_trends(cursor, record, repaired)
        if isinstance(record, Lifetimes):
            for member in members:
                if not member.family.has_lifetime:
                    cause = (
                        f"Lifetimes cannot be given for '{record.of}': "
                        f"'{member.name}' is a {member.family.name} component."
                    )
                    cursor.refuse(cause, "Give `trials` instead, or list what was not exercised under `without`.")
        if isinstance(record, Readings):
            assert self.diagram
            record_data.check_readings(cursor, record, self.parts.components.get(self.diagram.resolve(record.of)))


def _kind(cursor: Cursor, keys: set[str]) -> tuple[str, ...]:
    kinds = [marks for marks in _KINDS if keys.intersection(marks)]
    if not kinds:
        cursor.refuse(
            "The record has no data.",
            "Give `trials`, `time`, `opinion`, lifetimes (`failed_at`, `survived`), `readings`, `repair_times`, "
            "`multiplicities` or `file`.",
        )
    mark = next(key for key in kinds[0] if key in keys)
    for key in sorted(keys - _COMMON - _KINDS[kinds[0]] - set(kinds[0])):
        remedy = (
            "The length of one trial is `duration`."
            if (mark, key) == ("trials", "time")
            else "Remove it, or put it in a record of its own."
        )
        cursor.refuse(f"`{key}` does not belong in a record with `{mark}`.", remedy, key)
    return kinds[0]


def _without_data(common: dict[str, Any]) -> Record:
    return Trials(trials=0, failures=0, **common)
