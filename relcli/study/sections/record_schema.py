"""The keys of a record."""

from relcli.study.forms.probability import ModeAndWeight
from relcli.study.reading.fields import (
    CalendarDuration,
    Count,
    Duration,
    Name,
    Number,
    Probability,
    Spec,
    Text,
    Time,
    doc,
)
from relcli.study.reading.nesting import ABSENT, Nested
from relcli.study.sections.conditions import Stated

# Only a study that has segments knows these, so any other may use the words for its own conditions and columns.
OF_SEGMENTS = ("segments", "failed_in")
# No file has these columns, so conditions and columns may have such names.
ONLY_IN_THE_STUDY = ("repair_times", "multiplicities")


class Circumstances(Spec):
    """The keys that any kind of record may have, and that may stand beside `file`."""

    of: Name = doc("The component or subsystem that was tested, or `system`.", "")
    phase: Name = doc("The phase that the test belongs to.", "")
    date: Text = doc("When it was run, as 2026-03-31.", "")
    note: Text = doc("Anything that a reviewer should know.", "")
    relevance: Probability = doc("The power to which its likelihood is raised.", 1.0)
    under: Nested[dict[str, Stated]] = doc("The conditions that it ran under; by default their references.", ABSENT)
    age: Time = doc("The operating time that each timed unit had survived before the test.", 0.0)
    duration: Duration = doc("The length of one trial, where a timed component takes part.", 0.0)
    segments: Nested[dict[str, Time | None] | list[Name]] = doc(
        "Of a mission in segments: those that were flown, each with its length.", ABSENT
    )
    unit: Name = doc("Degradation: the unit that was read.", "")
    passed: list[Name] = doc("Blocks that were checked, and seen working, in every trial.", [])
    failed: list[Name] = doc("Blocks that were checked, and seen failed, in every trial.", [])
    without: list[Name] = doc("Blocks that were not exercised. They count as working.", [])
    disabled: list[Name] = doc("Blocks that were absent or switched off. They count as failed.", [])


class CountedTime(Spec):
    time: Time = doc("The lifetime.")
    count: Count = doc("How many units.", 1)


class IntervalSpec(Spec):
    start: Time = doc("When they were last seen working; 0 if never.", alias="from")
    to: Duration = doc("When they were found failed.")
    count: Count = doc("How many units.", 1)


Lives = Nested[list[Time | CountedTime]]


class RecordSpec(Circumstances):
    trials: Count = doc("The number of trials.", 0)
    failures: Count = doc("The number of failures.", 0)
    successes: Count = doc("The number of successes, in place of `failures`.", 0)
    opinion: Nested[ModeAndWeight] = doc("An expert's view of the whole block.", ABSENT)
    time: Duration = doc("The time on test of an exponential component, or a series of them.", 0.0)
    failure_times: list[Duration] = doc("When the failures came, counted from the record's start.", [])
    failed_at: Lives = doc("Lifetimes that ended in failure: times, or {time, count}.", ABSENT)
    survived: Lives = doc("Times that units survived: times, or {time, count}.", ABSENT)
    failed_between: Nested[list[IntervalSpec]] = doc("Failures found at inspections.", ABSENT)
    readings: list[Number] = doc("Measured values.", [])
    times: list[Time] = doc("The unit's age at each reading.", [])
    repair_times: list[CalendarDuration] = doc("How long each repair took, without any wait for it.", [])
    multiplicities: list[Count] = doc("Of a type: how many events failed one unit, two units, and so on.", [])
    causes: dict[Name, Count] = doc("How many of the failures were traced to each block.", {})
    failed_in: dict[Name, Count] = doc("How many of the failures came in each segment.", {})
