"""Which lot came last."""

import math
from collections.abc import Sequence

from relcli.errors import Problem
from relcli.model.records import Record


def lot_of(record: Record, condition: str) -> str:
    return str(dict(record.conditions.under)[condition])


def in_time_order(records: Sequence[Record]) -> list[Record]:
    """By date if all have one, or else as they are listed. The rows of one file stand where it is listed."""
    is_dated = all(record.last_row.day is not None for record in records)
    listed: dict[object, int] = {}

    def order(record: Record) -> tuple[float, int, int]:
        day, line = record.last_row
        return (day or 0) if is_dated else 0, listed.setdefault(record.log or record, len(listed)), line

    return sorted(records, key=order)


def latest_lot(condition: str, records: Sequence[Record]) -> str | Problem:
    days = [record.last_row.day for record in records]
    for record, day in zip(records, days, strict=True) if None not in days else ():
        if math.isnan(day or 0):
            cause = f"The latest {condition} goes by the records' dates, and these cannot be put in order."
            return Problem(record.where, cause, f"Write them like 2026-03-31, or name the {condition} itself.")
    return lot_of(in_time_order(records)[-1], condition)
