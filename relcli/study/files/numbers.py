"""Numbers as spreadsheets write them: either decimal mark, and any usual thousands separator.

Only `1,500` and its like can be read two ways. The file's other numbers decide, or the user does.
"""

import re
from collections.abc import Iterable
from datetime import timedelta

from relcli.study import fields
from relcli.study.clock import Clock, split_unit
from relcli.study.files.sheet import Cell, text_of

_TWO_WAYS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}([{group} '’])(?:[0-9]{{2,3}}\1)*[0-9]{{3}})"
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
_HOURS_MINUTES_SECONDS = re.compile(r"([0-9]{1,9}):([0-5][0-9]):([0-5][0-9])")
_SIMPLE = re.compile(r"[0-9]{1,15}")
MARKS = {"point": ".", "comma": ","}


def _digits(cell: Cell) -> tuple[str, str]:
    text = text_of(cell).replace("−", "-")
    return (text[:-1].strip(), "%") if text.endswith("%") else split_unit(text)


class Numbers:
    """Methods raise ValueError(cause, remedy)."""

    def __init__(self, clock: Clock, stated: str, delimiter: str, cells: Iterable[tuple[Cell, bool]]) -> None:
        """`cells` are the file's numbers, each with whether it is a count."""
        self._clock, self._stated, self._delimiter = clock, MARKS.get(stated), delimiter
        self._marks: set[str] = set()
        for cell, is_count in () if stated else cells:
            if isinstance(cell, str) and ("," in cell or "." in cell):
                self._learn(_digits(cell)[0], is_count)

    def _learn(self, digits: str, is_count: bool) -> None:
        if match := _TWO_WAYS.fullmatch(digits):
            # A count has no decimals, unless a program padded it with a point and zeros.
            if is_count and not (digits.endswith(".000") and self._delimiter != ";"):
                self._marks.add("." if match[1] == "," else ",")
        elif len(fitting := [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(digits)]) == 1:
            self._marks.add(fitting[0])

    def _mark(self, digits: str) -> str | None:
        if self._stated:
            return self._stated
        if not (match := _TWO_WAYS.fullmatch(digits)):
            return next((mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(digits)), None)
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if not self._marks and match[1] == "." and self._delimiter != ";":
            return "."
        whole, decimal = digits.replace(match[1], ""), float(digits.replace(",", "."))
        first, second = ("point", "comma") if match[1] == "," else ("comma", "point")
        raise ValueError(
            f"'{digits}' could be {whole} or {decimal:g}, and nothing else in the file decides it.",
            f"Add `decimal: {first}` beside `file` for {whole}, or `decimal: {second}` for {decimal:g}.",
        )

    def _split(self, cell: Cell) -> tuple[float, str]:
        if isinstance(cell, float):
            return fields.number(cell), ""
        if isinstance(cell, timedelta):
            return cell.total_seconds(), "s"
        if isinstance(cell, str) and _SIMPLE.fullmatch(cell):
            return float(cell), ""
        if clock := _HOURS_MINUTES_SECONDS.fullmatch(text_of(cell)):
            return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3]), "s"
        digits, unit = _digits(cell)
        mark = self._mark(digits)
        if not (mark and _PATTERNS[mark].fullmatch(digits) and re.match(r"[-+]?[.,]?[0-9]", digits)):
            remedy = "Check it against `decimal`." if self._stated and digits[:1].isdigit() else "Correct the cell."
            raise ValueError(f"This must be a number, but it is '{text_of(cell)}'.", remedy)
        return fields.number(re.sub(rf"[^0-9eE+{mark}-]", "", digits).replace(",", ".")), unit

    def plain(self, cell: Cell, heading_unit: str = "") -> float:
        value, unit = self._split(cell)
        if unit and unit != heading_unit:
            raise ValueError(f"This must be a plain number, but it is '{text_of(cell)}'.", f"Remove the '{unit}'.")
        return value

    def share(self, cell: Cell, heading_unit: str) -> float:
        value, unit = self._split(cell)
        if heading_unit == "%" and not unit and 0 < value <= 1:
            raise ValueError(
                f"Under a heading in %, {value:g} could be {value:g}% or {100 * value:g}%.",
                "Take the % out of the heading.",
            )
        return fields.probability(f"{value}%" if "%" in (unit, heading_unit) else self.plain(cell))

    def time(self, cell: Cell, heading_unit: str) -> float:
        value, unit = self._split(cell)
        return fields.time(value * self._clock.factor(unit or heading_unit), self._clock, zero=True)
