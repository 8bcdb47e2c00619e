"""Which records belong to a block, and what they add up to."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from relcli.model.records import Lifetimes, Opinion, Readings, Record, TimeOnTest, Trials
from relcli.model.study import Study


def records_by_block(study: Study) -> defaultdict[str, list[Record]]:
    found: defaultdict[str, list[Record]] = defaultdict(list)
    for record in study.records:
        found[record.of].append(record)
    return found


def last_change(study: Study, block: str, phase: int | None = None) -> int:
    """The phase in which any member of a block was last fixed or redesigned, up to `phase` if that is given."""
    if not study.phases:
        return 0
    return max((index for member in study.members(block) for index, _ in study.changes(member.name, phase)), default=0)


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
    def of(cls, records: Iterable[Record]) -> "Tally":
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
        return tally

    def phrases(self, time_unit: str) -> list[str]:
        def failed(count: float) -> str:
            return f"{count:,.0f} failure{'s' * (count != 1)}"

        phrases = [
            self.trials and f"{failed(self.trial_failures)} in {self.trials:,.0f} trial{'s' * (self.trials != 1)}",
            self.time and f"{failed(self.time_failures)} in {self.time:,.7g} {time_unit}",
            self.lifetimes and f"{failed(self.lifetime_failures)} among {self.lifetimes:,.0f} units",
            self.readings and f"{self.readings:,} readings",
            self.opinions and f"{self.opinions} opinion{'s' * (self.opinions != 1)}",
        ]
        return [phrase for phrase in phrases if isinstance(phrase, str)]
