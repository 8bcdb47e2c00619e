"""The columns of a record file that say which segments a mission flew."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from relcli.model.records import Record, Trials
from relcli.study.files.headings import Header, Headings, bracketed
from relcli.study.reading.clock import is_unit

FLOWN = frozenset(["yes", "y", "x", "flown", "true"])  # of a segment whose length does not matter
NOT_FLOWN = frozenset(["no", "n", "not flown", "false"])


def unplaced_failures(records: Sequence[Record], needing: Sequence[str]) -> Iterator[str]:
    """A log that leaves out the segments after a failure says where each failure came, but only for the early ones.

    `needing` are the segments that can fail.
    """
    missions = [record for record in records if isinstance(record, Trials) and record.legs]
    courses = {record: tuple(leg.name for leg in record.legs if leg.name in needing) for record in missions}
    excess: defaultdict[tuple[str, ...], float] = defaultdict(float)  # of failures over successes
    for record in missions:
        excess[courses[record]] += 2 * record.failures - record.trials
    cut_short = {course for course, count in excess.items() if count >= 0}
    for record in missions:
        course, located = courses[record], sum(count for _, count in record.seen.failed_in)
        if record.failures > located and any(course[:length] in cut_short for length in range(1, len(course))):
            line = next((rows.lines[0] for rows in record.rows if rows.failures), record.where.line)
            yield (
                f"some failed missions stop short, as if at their failure. If so, the one at "
                f"{PurePath(record.where.file).name}:{line} failed in '{course[-1]}', but it was read as "
                "failing in any segment. Add a column `failed_in`."
            )
            return


def unread_lengths(header: Header, headings: Headings, records: Sequence[Record]) -> Iterator[str]:
    """A column of times that was not read, where no mission flew some segment."""
    flown = {leg.name for record in records for leg in record.legs}
    missing = [name for name in headings.segments if name not in flown] if flown else []
    for column in header.others if missing else ():
        if is_unit(bracketed(column.heading)) and not headings.is_accounted_for(column):
            yield (
                f"the column '{column.heading}' had no effect, and no row flew '{missing[0]}'. If it has the length of "
                f"a segment, name it as in {headings.mapping(**{missing[0]: column.heading})}; if not, add "
                f"{headings.ignoring(column)}."
            )
