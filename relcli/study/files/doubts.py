"""What was read from a file as written, but may not have been meant so. Each doubt ends a sentence "In FILE, ..."."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from relcli.model.families.readings import ReadingsFamily
from relcli.model.records import Lifetimes, Readings, Record, Trials
from relcli.numerics.arrays import Array
from relcli.study.files.cells import Cells, cell_name
from relcli.study.files.headings import Header, Headings, bare, words_of
from relcli.study.files.meters import Entry, meter_sign, names_a_meter
from relcli.study.files.numbers import Numbers, possible_values
from relcli.study.files.outcomes import LIFE_OUTCOMES, Outcomes
from relcli.study.files.rows import Table
from relcli.study.files.selection import Selection
from relcli.study.files.sheet import HARD_RECALCULATION, Cell, folded, text_of
from relcli.study.files.vocabulary import COUNTS, LIFE_DATA, RECORD_KEYS, SUMMARY, TRIAL_LOG
from relcli.study.files.workbook import Workbook
from relcli.study.reading.cursor import keys_of
from relcli.study.reading.guessed_keys import AGEING
from relcli.study.reading.words import listed
from relcli.study.sections.record_schema import OF_SEGMENTS, RecordSpec
from relcli.study.sections.records import RecordReader

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):\d\d(:\d\d)?")
_NO_AGES = ("date", "no", "number", "id", "by")
_WHY_IDLE = {
    "age": "nothing that was tested has a model that ages, so old and new units count alike",
    "duration": "nothing that was tested depends on time, so long and short trials count alike",
    "unit": "only a degradation component tells units apart",
}


def idle_headings(header: Header, layout: str, headings: Headings, table: Table) -> Iterator[str]:
    """Columns that are named like a key, and were not read."""
    keys = {*RECORD_KEYS, *keys_of(RecordSpec)} - {"date", "note", *(() if headings.segments else OF_SEGMENTS)}
    keys.remove("repair_times")  # `repair_columns.py` knows what to advise
    for column in header.others:
        if headings.is_accounted_for(column) or column.index in table.unfilled or column == header.numbering:
            continue
        if folded(bare(column.heading)).replace(" ", "_") in keys:
            yield (
                f"the column '{column.heading}' had no effect, though it is named like a key: this {layout} file "
                f"does not read it. If it is not data, add {headings.ignoring(column)}."
            )


def idle_entries(header: Header, layout: str, headings: Headings, table: Table) -> Iterator[str]:
    """Units that entered aged are taken for new ones if their column goes unread."""
    for column in header.others if layout == LIFE_DATA and not header.keys.keys() & {"entry", "age"} else ():
        words = set(words_of(column.heading))
        is_like = len(words) > 1 and words & {"entry", "entered"} and words.isdisjoint(_NO_AGES)
        has_numbers = any(possible_values(row[column.index], "") for _, row in table.sample)
        if is_like and has_numbers and not headings.is_accounted_for(column):
            yield (
                f"the column '{column.heading}' had no effect. If it has the ages at which units came under "
                f"observation, add {headings.mapping(entry=column.heading)}; if not, add {headings.ignoring(column)}."
            )


def selected_outcomes(header: Header, layout: str, selection: Selection, outcomes: Outcomes) -> Iterator[str]:
    """Rows that are chosen by how they came out are no sample."""
    keys = {column.index: key for key, column in header.keys.items()} if layout in (LIFE_DATA, TRIAL_LOG) else {}
    for column, text in selection.deciding:
        key = keys.get(column.index)
        if key == "cause" or (key in ("result", "status") and outcomes.meaning(text) in ("pass", *LIFE_OUTCOMES)):
            yield (
                f"`where` chooses rows by '{column.heading}', which says how they came out, so the rest are no fair "
                "sample. To assess one failure mode, keep all rows, and make each mode a component of a series."
            )
            return


def idle(header: Header, records: Sequence[Record], reader: RecordReader) -> list[str]:
    """The keys that some record states, and that bear on none."""
    stated: dict[str, bool] = {}
    seen = set()
    for record in records:
        given = (
            bool(record.age) or ("age" in header.keys and isinstance(record, Lifetimes) and record.entries is not None),
            isinstance(record, Trials) and bool(record.duration),
            isinstance(record, Readings) and bool(record.unit),
        )
        if any(given) and (kind := (record.of, record.seen.without, record.seen.disabled, given)) not in seen:
            seen.add(kind)
            families = [member.family for member in reader.taking_part(record)]
            bears = (
                any(family.ages for family in families),
                any(family.runs for family in families),
                any(family.follows_units for family in families),
            )
            for key, is_given, matters in zip(_WHY_IDLE, given, bears, strict=True):
                if is_given:
                    stated[key] = stated.get(key, False) or matters
    return [key for key, matters in stated.items() if not matters]


def idle_keys(header: Header, keys: Sequence[str]) -> Iterator[str]:
    for key in keys:
        if column := header.keys.get(key):
            yield (
                f"the column '{column.heading}' had no effect: {_WHY_IDLE[key]}. "
                f"Change the model; or, if that is right, add `ignore: [{bare(column.heading)}]`."
                + (
                    f" {AGEING} Then name the column with `columns: {{storage: {column.heading}}}`."
                    if key == "age"
                    else ""
                )
            )
        elif key == "age":
            yield f"the `age` beside `file` had no effect: {_WHY_IDLE[key]}. Change the model, or remove it. {AGEING}"


def unmatched_words(outcomes: Outcomes) -> Iterator[str]:
    if outcomes.unmatched:
        words = listed([f"'{word}'" for word in outcomes.unmatched.values()])
        yield (
            f"no outcome is written {words}, so that entry of `words` had no effect. `words` reads only results, "
            "statuses and the columns of blocks. Correct it, or remove it."
        )


def summed_meter(
    header: Header,
    layout: str,
    table: Table,
    cells: Cells,
    days: Array | None,
) -> Iterator[str]:
    if layout not in (SUMMARY, LIFE_DATA) or "time" not in header.keys:
        return
    time, status, block = header.keys["time"], header.keys.get("status"), header.keys.get("of")
    entries, rows = [], table.sample
    if layout == SUMMARY and days is not None and not np.isnan(days[[line for line, _ in rows]]).any():
        rows = sorted(rows, key=lambda row: days[row[0]])
    for _, row in rows:
        # A row that has no time, or has a mistake, says nothing here.
        with suppress(ValueError):
            outcome = _outcome(cells, row[status.index] if status else "") if layout == LIFE_DATA else None
            if outcome != "skip":
                survived = outcome == "censored" if outcome else None
                name = folded(row[block.index]) if block else ""
                entries.append(Entry(cells.to_number("time", row[time.index]), name, survived, row))
    labels = [column for column in header.others if column.index not in table.unfilled]
    if sign := meter_sign(time, labels, entries, cells.names["blocks"]):
        yield (
            f"the times under '{time.heading}' look like readings of a meter, because {sign}. They were summed as "
            "separate stretches, which would count the same running many times. If a unit has several readings, give "
            "each row the time since its last one, or read the file with `layout: events`. If not, answer this warning "
            "under `accepted`."
        )


def _outcome(cells: Cells, status: Cell) -> str:
    if cells.is_block(status) and not cells.outcomes.meaning(status):
        return "fail"
    return cells.outcomes.read(status if text_of(status) else cells.outcomes.default, LIFE_OUTCOMES)


def running_totals(header: Header, table: Table) -> Iterator[str]:
    """In the other columns that are summed, only the heading can tell."""
    for key, column in header.keys.items():
        if key in (*COUNTS, "duration") and table.count > 1 and names_a_meter(column):
            yield (
                f"the heading '{column.heading}' speaks of a running total, but its rows were counted one by one. "
                "Give each row only what it adds."
            )


def times_of_day(header: Header, table: Table) -> Iterator[str]:
    time = header.keys.get("time")
    if time is None or header.date is None or time.unit or folded(time.heading) != "time":
        return
    cells = [cell for _, row in table.sample if text_of(cell := row[time.index])]
    if cells and all(_TIME_OF_DAY.fullmatch(text_of(cell)) for cell in cells):
        yield (
            f"the column '{time.heading}' stands beside dates and never reaches 24:00, so it may hold times of day. "
            "They were read as durations. If that is right, head the column `Time (hh:mm)`."
        )


def reading_units(header: Header, numbers: Numbers, records: Sequence[Record], reader: RecordReader) -> Iterator[str]:
    column = header.keys.get("reading")
    if column is None:
        return
    shown = numbers.reading_units | {column.unit}
    # A cell that shows no unit is in its column's, but a percentage is stored on another scale.
    if len(shown - {""}) > 1 or numbers.reading_units >= {"", "%"}:
        units = listed(sorted(f"'{unit}'" if unit else "none" for unit in shown), "and")
        yield f"the readings show different units ({units}), and none was converted. Give them all in one."
    for record in records if "%" in numbers.reading_units else ():
        family = reader.taking_part(record)[0].family
        if isinstance(record, Readings) and isinstance(family, ReadingsFamily):
            limit = max(abs(end) for end in (family.limits.lower, family.limits.upper, 0.0) if math.isfinite(end))
            # The limit is nearer, by ratio, to the fractions than to the percentages.
            if 0 < 10 * limit < np.median(np.abs(record.readings)):
                yield (
                    f"the readings are percentages, read as shown (4.5% as 4.5), but the limits of '{record.of}' "
                    "look like fractions. If so, state the limits in per cent."
                )
                return


def unseen(workbook: Workbook, header: Header, table: Table) -> Iterator[str]:
    """What was counted, though someone who opens the workbook would see something else."""
    if workbook.is_hidden:
        yield f"the hidden sheet '{workbook.sheet}' was read, since no other has anything in it. Name it with `sheet`."
    lines = table.lines() if workbook.appearance.hidden or workbook.unverified else set()
    if hidden := sorted(lines & workbook.appearance.hidden):
        yield (
            f"rows that are hidden or filtered out were counted: {len(hidden):,} of {len(lines):,} "
            f"(row {listed(map(str, hidden), 'and', 6)}). To leave them out, delete them; to keep them, show them."
        )
    for index in header.used:
        heading = header.cells[index]
        if any(first <= index <= last for first, last in workbook.appearance.hidden_columns):
            yield f"the column '{heading}' was read, though it is hidden. Check that it is the right one, and show it."
        _, last = workbook.appearance.merged.get(header.line, {}).get(index, (0, index))
        if any(index < other <= last for other in table.unheaded):
            yield (
                f"the heading '{heading}' spans several columns, and only the first was read. "
                "Put the values in one column, or give the others headings of their own."
            )
    doubtful = (cell_name(min(found), i) for i in header.used if (found := lines & workbook.unverified.get(i, set())))
    if cell := next(doubtful, None):
        yield (
            f"formulas such as {cell} may hold what a script stored, and not their results. Recalculate the whole "
            f"workbook ({HARD_RECALCULATION}) and save it. If they are right, paste them as values."
        )
