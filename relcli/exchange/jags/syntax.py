"""How numbers, calls and statements are spelled."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relcli.exchange.jags.names import WIDTH

_COMPARISON, _SUM, _PRODUCT, _ATOM = range(4)
_LARGEST = 1e300  # BUGS has no word for infinity


class Text(NamedTuple):
    text: str
    binding: int = _ATOM  # how tightly its outermost operator holds

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def numeral(value: float) -> str:
    return f"{math.copysign(_LARGEST, value) if math.isinf(value) else value + 0.0:.15g}"


def of_number(value: float) -> Text:
    return Text(numeral(value), _SUM if value < 0 else _ATOM)


def of_call(function: str, arguments: Sequence[Text]) -> Text:
    first = arguments[0]
    match function:
        case "+":
            return Text(" + ".join(each.within(_SUM) for each in arguments).replace("+ -", "- "), _SUM)
        case "*":
            return Text(" * ".join(each.within(_PRODUCT) for each in arguments), _PRODUCT)
        case "%*%":
            return Text(" %*% ".join(each.within(_PRODUCT) for each in arguments), _PRODUCT)
        case "-":
            return Text(f"{first.within(_SUM)} - {arguments[1].within(_PRODUCT)}", _SUM)
        case "/":
            return Text(f"{first.within(_PRODUCT)} / {arguments[1].within(_ATOM)}", _PRODUCT)
        case "negative":
            return Text(f"-{first.within(_PRODUCT)}", _SUM)
        case "<" | ">":
            return Text(f"{first.within(_SUM)} {function} {arguments[1].within(_SUM)}", _COMPARISON)
        case "element":
            return Text(f"{first.text}[{arguments[1].text}]")
        case _:
            return Text(f"{function}({', '.join(each.text for each in arguments)})")


def wrapped(statement: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        statement,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=f"{indent}    ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def assignment(name: str, values: Iterable[float]) -> list[str]:
    """In R's dump format, which JAGS reads data and initial values from."""
    numerals = list(map(numeral, values))
    listed = ", ".join(numerals)
    return wrapped(f'"{name}" <- c({listed})' if len(numerals) > 1 else f'"{name}" <- {listed}')
