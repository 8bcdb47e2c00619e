"""The answer by date: the study as of the end of each month, quarter or year that has a record."""

import calendar
from collections.abc import Callable
from datetime import date

from relcli import progress
from relcli.analysis.assessment.assess import assess
from relcli.analysis.growth import Period
from relcli.errors import InputError
from relcli.model.study import Study
from relcli.settings import Settings

_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def end_of(day: date, by: str) -> date:
    month = -(-day.month // _MONTHS[by]) * _MONTHS[by]
    return date(day.year, month, calendar.monthrange(day.year, month)[1])


def _name(end: date, by: str) -> str:
    return {"month": f"{end:%Y-%m}", "quarter": f"{end.year} Q{end.month // 3}", "year": str(end.year)}[by]


def periods(study: Study, by: str, as_of: Callable[[date], Study], settings: Settings) -> list[Period]:
    """`study` has its dates read, and `as_of` reads it again without the records after a day."""
    days = {record.day for record in study.every_record}
    ends = sorted({end_of(date.fromordinal(day), by) for day in days if day})
    if not ends:
        raise InputError.at(
            study.where, "--by follows the records by their dates, and there are none.", "Leave it out."
        )

    def period(end: date) -> Period:
        found = Period(name=_name(end, by), end=end)
        try:
            then = as_of(min(end, study.as_of or end))
            then = then.through(study.last_phase) if then.last_phase > study.last_phase else then
            return found.with_assessment(assess(then, settings))
        except InputError as error:
            return found.with_problem(error)

    return progress.each("Assessing the periods", period, ends)
