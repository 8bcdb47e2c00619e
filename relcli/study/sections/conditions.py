"""`conditions`, and the values that `mission`, `under` and the command line give them."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import WithJsonSchema

from relcli.errors import InputError
from relcli.limits import MAX_MIXED_MISSIONS
from relcli.model.conditions import LATEST, NEW, TEMPERATURE_SCALES, Asked, Condition, Mix, Under, Value, under
from relcli.model.effects import Effects
from relcli.model.laws import Arrhenius
from relcli.study.reading import fields
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.fields import Name, Probability, Spec, doc
from relcli.study.reading.measures import measure, split_measure
from relcli.study.reading.nesting import ABSENT, Nested
from relcli.study.reading.words import closest, did_you_mean, listed, shown

Stated = Annotated[Any, WithJsonSchema({"type": ["string", "number", "boolean"]})]
StatedOrMix = Stated | dict[str, Probability]

_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:\.0)?")
_SHARES_TOLERANCE = 1.5e-3  # so that thirds may be written as 0.333


class ConditionSpec(Spec):
    reference: Nested[Stated] = doc("The value that the priors describe: a number, or a level. Lots have none.", ABSENT)
    mission: Nested[StatedOrMix] = doc(
        "The value in the question, or a mix of levels by their shares; by default the reference.", ABSENT
    )
    unit: Name = doc("Of a number: years, C, V, ...", "")


def read_condition(name: str, cursor: Nested[ConditionSpec], taken: Mapping[str, str]) -> Condition:
    """`taken` says what else has each name, in lower case."""
    if not name.strip() or "=" in name:
        raise InputError.at(cursor.start, f"{shown(name)} cannot be the name of a condition.", "Rename it, without =.")
    if what := taken.get(" ".join(name.casefold().replace("_", " ").split())):
        remedy = "Rename the condition. A file's column can keep its heading, through `columns`."
        raise InputError.at(cursor.start, f"'{name}' is the name of {what}, so no condition can have it.", remedy)
    spec = cursor.get()
    reference: Value | None = None
    if spec.reference:
        reference = spec.reference.read(fields.name)
        if spec.unit or _is_number(spec.reference.value):
            reference = spec.reference.read(lambda value: measure(value, spec.unit))
    elif spec.unit:
        cursor.refuse(f"'{name}' has a `unit`, but no `reference`.", "Give the value that the priors describe.")
    return Condition(name=name, reference=reference, unit=spec.unit, where=cursor.start)


def _is_number(value: object) -> bool:
    try:
        fields.number(value)
    except ValueError:
        return False
    return True


def check_unchanged(earlier: Nested[ConditionSpec], condition: Condition) -> None:
    """A study that extends another may ask at another value. But the old priors and records keep their meaning."""
    old = read_condition(condition.name, earlier, {})
    if old != condition:
        cause = f"The `reference` and `unit` of '{condition.name}' cannot change from those at {old.where}."
        raise InputError.at(condition.where, cause, "Repeat them, and change only `mission`.")


def level_key(level: str) -> str:
    """Spellings that a spreadsheet or a typist would mix up are one level: L7 and l7, or 07 and 7."""
    text = " ".join(level.casefold().split())
    match = _WHOLE_NUMBER.fullmatch(text)
    return match[1] if match else text


@dataclass(frozen=True)
class Values:
    """Reads the values of a study's conditions. Methods that take a plain value raise ValueError(cause, remedy)."""

    effects: Effects = field(default_factory=Effects)
    _spellings: dict[str, dict[str, str]] = field(default_factory=dict)

    def _known(self, name: str) -> dict[str, str]:
        if name not in self._spellings:
            self._spellings[name] = {level_key(level): level for level in self.effects.levels(name)}
        return self._spellings[name]

    def number(self, name: str, value: object) -> float:
        condition = self.effects.conditions[name]
        number = measure(value, condition.unit)
        for law in (effect.law for effect in self.effects.of_condition(name)):
            if isinstance(law, Arrhenius) and number <= -TEMPERATURE_SCALES[law.scale][0]:
                raise ValueError(f"{condition.label(number)} is not above absolute zero.", "Check it, and its unit.")
        if number <= 0 and self.effects.is_logarithmic(name):
            raise ValueError(
                f"A `power` law needs '{name}' above 0, but it is {number:g}.", "Check it, or use `factor`."
            )
        return number

    def tested(self, name: str, value: object) -> Value:
        """In a record, which may bring a lot that no other has."""
        condition = self.effects.conditions[name]
        if isinstance(value, dict):
            raise ValueError("A test runs at one value of a condition.", "Give each value a record of its own.")
        if condition.is_numeric:
            return self.number(name, value)
        level, known = fields.name(value), self._known(name)
        if condition.reference is None:
            if level_key(level) in (NEW, LATEST):
                raise ValueError(f"'{level}' is kept for questions, and is no {name} of a record.", f"Name the {name}.")
            return known.setdefault(level_key(level), level.strip())
        if level_key(level) not in known:
            cause = f"'{level}' is no level of '{name}': it is neither the reference nor in an effect's `factors`."
            otherwise = f"Use {listed(known.values())}; or add it to `factors`, with 1 if it makes no difference."
            raise ValueError(cause, did_you_mean(level, known.values(), otherwise))
        return known[level_key(level)]

    def asked(self, name: str, value: object) -> Value:
        """In a question."""
        condition = self.effects.conditions[name]
        if condition.reference is not None:
            return self.tested(name, value)
        level, known = fields.name(value), self._known(name)
        if level_key(level) == NEW or (level_key(level) == LATEST and known):
            return level_key(level)
        if level_key(level) not in known:
            lots = f"`latest`, or one that has records: {listed(known.values(), most=8)}" if known else "add records"
            match = closest(level, [*known.values(), NEW, LATEST], 0.8) if known else None
            remedy = f"Did you mean '{match}'?" if match else f"Use `new` for one that is not tested yet, or {lots}."
            raise ValueError(f"No record is of the {name} '{level}'.", remedy)
        return known[level_key(level)]

    def condition_named(self, name: str) -> str:
        if name not in self.effects.conditions:
            remedy = "Declare it under `conditions`, and say what it does under `effects`."
            raise ValueError(
                f"There is no condition named '{name}'.", did_you_mean(name, self.effects.conditions, remedy)
            )
        return name

    def _entries(self, cursor: Cursor) -> dict[str, Cursor]:
        entries = cursor.entries("`under`")
        for name, entry in entries.items():
            Cursor(name, entry.start, cursor.reading).read(self.condition_named)
        return entries

    def of_tests(self, cursor: Cursor) -> Under:
        """The `under` of a record or a phase."""
        return under({name: self._read(self.tested, name, entry) for name, entry in self._entries(cursor).items()})

    def of_a_question(self, cursor: Cursor) -> Under:
        return under({name: self.in_a_question(name, entry) for name, entry in self._entries(cursor).items()})

    def in_a_question(self, name: str, cursor: Cursor) -> Asked:
        if not isinstance(cursor.value, dict):
            return self._read(self.asked, name, cursor)
        if self.effects.conditions[name].is_numeric:
            cursor.refuse(f"Only levels can be mixed, and '{name}' is a number.", "Give one value.")
        shares: dict[str, float] = {}
        for text, entry in cursor.entries("").items():
            level = str(self._read(self.asked, name, Cursor(text, entry.start, cursor.reading)))
            if level in shares:
                raise InputError.at(entry.start, f"The mix has '{level}' twice.", "Keep one.")
            shares[level] = entry.read(fields.probability)
        if not math.isclose(whole := sum(shares.values()), 1, abs_tol=_SHARES_TOLERANCE):
            cursor.refuse(f"The shares of '{name}' must sum to 1, but these sum to {whole:g}.", "Adjust them.")
        kept = tuple((level, share / whole) for level, share in shares.items() if share)
        return Mix(kept) if len(kept) > 1 else kept[0][0]

    @staticmethod
    def _read(read: Any, name: str, cursor: Cursor) -> Value:
        value: Value = cursor.read(lambda stated: read(name, stated))
        return value


def read_mission(stated: Mapping[str, Nested[ConditionSpec]], values: Values) -> Under:
    found: dict[str, Asked] = {}
    for name, cursor in stated.items():
        with cursor.reading.going_on():
            if mission := cursor.get().mission:
                found[name] = values.in_a_question(name, mission)
            elif (reference := values.effects.conditions[name].reference) is not None:
                found[name] = reference
            else:
                remedy = f"Give `mission: new` for a {name} that is not tested yet, `latest`, or one by its name."
                cursor.refuse(f"'{name}' has no reference, so it needs a `mission`.", remedy)
    return under(found)


def check_mixes(asked: Collection[Asked], cursor: Cursor) -> None:
    count = math.prod(len(value.shares) for value in asked if isinstance(value, Mix))
    if count > MAX_MIXED_MISSIONS:
        cause = f"These mixes make {count:,} kinds of mission, past the limit of {MAX_MIXED_MISSIONS}."
        cursor.refuse(cause, "Merge the levels that have small shares.")


def has_a_unit(level: str) -> tuple[str, str] | None:
    """The number and the unit, if a level looks like those."""
    amount, unit = split_measure(level)
    return (amount, unit) if unit and _is_number(amount) else None
