"""The columns of a record file that say which segments a mission flew."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from relcli.model.records import Record, Trials

FLOWN = frozenset(["yes", "y", "x", "flown", "true"])  # of a segment whose length does not matter
NOT_FLOWN = frozenset(["no", "n", "not flown", "false"])


def doubts(records: Sequence[Record], needing: Sequence[str]) -> Iterator[str]:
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
