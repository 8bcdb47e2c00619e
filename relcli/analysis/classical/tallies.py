"""Which records belong to a block, and what they add up to."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import assert_never

from relcli.model.records import Lifetimes, Opinion, Readings, Record, TimeOnTest, Trials
from relcli.model.study import Study


def records_by_block(study: Study) -> defaultdict[str, list[Record]]:
    found: defaultdict[str, list[Record]] = defaultdict(list)
    for record in study.records:
        found[record.of].append(record)
    return found


@dataclass
class Tally:
    """Undiscounted."""

    trials: float = 0
    trial_failures: float = 0
    time: float = 0
    time_failures: float = 0
    lifetimes: float = 0
    lifetime_failures: float = 0
    readings: int = 0
    opinions: int = 0

    @classmethod
    def of(cls, records: Iterable[Record | Opinion]) -> "Tally":
        tally = cls()
        for record in records:
            match record:
                case Opinion():
                    tally.opinions += 1
                case Trials():
                    tally.trials += record.trials
                    tally.trial_failures += record.failures
                case TimeOnTest():
                    tally.time += record.time
                    tally.time_failures += record.failures
                case Lifetimes():
                    tally.lifetimes += record.units
                    tally.lifetime_failures += record.failures
                case Readings():
                    tally.readings += len(record.readings)
                case _:
                    assert_never(record)
        return tally

    @property
    def failures(self) -> float:
        return self.trial_failures + self.time_failures + self.lifetime_failures

    def phrases(self, time_unit: str) -> list[str]:
        def counted(count: float, noun: str) -> str:
            return f"{count:,.0f} {noun if count == 1 else noun + 's'}"

        phrases = [
            (self.trials, f"{counted(self.trial_failures, 'failure')} in {counted(self.trials, 'trial')}"),
            (self.time, f"{counted(self.time_failures, 'failure')} in {self.time:,.7g} {time_unit}"),
            (self.lifetimes, f"{counted(self.lifetime_failures, 'failure')} among {self.lifetimes:,.0f} units"),
            (self.readings, f"{self.readings:,} readings"),
            (self.opinions, counted(self.opinions, "opinion")),
        ]
        return [phrase for amount, phrase in phrases if amount]
