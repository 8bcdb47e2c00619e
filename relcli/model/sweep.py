"""One question, asked again as a condition, a segment's duration or the units' age varies."""

import math
from dataclasses import dataclass, replace

from relcli.model.conditions import Condition, Under, Value
from relcli.model.segments import ends
from relcli.model.study import Study

AGE = "age"  # of every timed component; no condition can have this name

_MOST_STEPS = 12


def _round_step(width: float) -> float:
    size = 10.0 ** math.floor(math.log10(width / _MOST_STEPS))
    return next(size * digit for digit in (1, 2, 2.5, 5, 10, 20) if width / (size * digit) <= _MOST_STEPS)


@dataclass(frozen=True)
class Sweep:
    name: str
    values: tuple[Value, ...]
    is_range: bool = False  # whether the values are steps from one end to the other

    @classmethod
    def between(cls, name: str, low: float, high: float, unit: float = 1.0) -> "Sweep":
        """By steps that are round in a unit of that size."""
        step = unit * _round_step((high - low) / unit)
        inner = (float(f"{index * step:.12g}") for index in range(math.ceil(low / step), math.floor(high / step) + 1))
        return cls(name, (low, *(x for x in inner if low + step / 4 < x < high - step / 4), high), True)

    @classmethod
    def rounded(cls, name: str, low: float, high: float) -> "Sweep":
        """With round ends too. It starts no lower, since the law may not hold there."""
        step = _round_step(high - low)
        first, last = (float(f"{end * step:.12g}") for end in (math.ceil(low / step), math.ceil(high / step)))
        return cls.between(name, first if first - low < step / 4 else float(f"{low:.3g}"), last)

    def condition(self, study: Study) -> Condition:
        if self.name in (AGE, *study.segments):
            return Condition(name=self.name, reference=0.0, unit=study.time_unit)
        return study.effects.conditions[self.name]

    def asked_at(self, study: Study, value: Value) -> Study:
        """The value holds for every requirement, whatever its own `under` says."""
        if self.name in study.segments:
            return _with_duration(study, self.name, float(value))
        if self.name == AGE:
            return replace(study, mission=replace(study.mission, age=float(value)))

        def overridden(stated: Under) -> Under:
            # With segments the entry must stay, since only a requirement's value replaces theirs.
            entries = ((name, value if name == self.name else own) for name, own in stated)
            return tuple(entry for entry in entries if study.segments or entry[0] != self.name)

        requirements = tuple(replace(each, under=overridden(each.under)) for each in study.requirements)
        return replace(study, mission=study.mission.under([(self.name, value)]), requirements=requirements)


def _with_duration(study: Study, segment: str, duration: float) -> Study:
    """A requirement's `at` stays as far into its own segment, or a longer storage would swallow the flight's."""
    old, new = study.mission, study.mission.with_settings({segment: duration})

    def moved(time: float | None) -> float | None:
        if time is None or time == old.time:
            return time and new.time
        *earlier, last = old.at(time).legs
        index = len(earlier)
        start, end = [0.0, *ends(new.legs)][index : index + 2]
        return end if last == old.legs[index] else min(start + last.time, end)

    return replace(study, mission=new, requirements=tuple(replace(r, at=moved(r.at)) for r in study.requirements))
