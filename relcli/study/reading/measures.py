"""The units of numeric conditions. Functions raise ValueError(cause, remedy)."""

import re

from relcli.model.conditions import TEMPERATURE_SCALES
from relcli.study.reading import fields
from relcli.study.reading.clock import Clock, is_time, split_unit

_SCALE_NAMES = {"C": "c|celsius|centigrade|℃", "K": "k|kelvins?", "F": "f|fahrenheit|℉"}
_SYMBOL = re.compile(r"(.*\d\.?)\s*([°º%℃℉].*)")
_DIGITS = 12  # that a value keeps, so that 176 F is the very same as 80 C


def temperature_scale(unit: str) -> str | None:
    """A key of TEMPERATURE_SCALES."""
    word = re.sub(r"^(°|º|deg(rees?|s|\.)?)\s*", "", unit.strip().casefold())
    return next((scale for scale, names in _SCALE_NAMES.items() if re.fullmatch(names, word)), None)


def split_measure(text: str) -> tuple[str, str]:
    """'85 °C' as ('85', '°C')."""
    match = _SYMBOL.fullmatch(text.strip())
    return (match[1], match[2]) if match else split_unit(text)


def converted(number: float, unit: str, to: str) -> float:
    """A value in a condition's unit."""
    scale, other = temperature_scale(unit), temperature_scale(to)
    if scale and other:
        (offset, step), (other_offset, other_step) = TEMPERATURE_SCALES[scale], TEMPERATURE_SCALES[other]
        number = round((number + offset) * step / other_step - other_offset, _DIGITS - 3)
    else:
        number *= _factor(unit, to)
    return float(f"{number:.{_DIGITS}g}") + 0.0


def _factor(unit: str, to: str) -> float:
    if not unit:
        return 1.0
    if not to:
        raise ValueError(f"This is in '{unit}', but the condition has no `unit`.", "Give it one, or a plain number.")
    try:
        # Case tells mV from MV.
        if {unit[0], to[0]} != {"m", "M"} or len(unit) > 3:
            return Clock(to).factor(unit)
    except ValueError:
        pass
    others = ", or in C, K or F" if temperature_scale(to) else ", or in another unit of time" if is_time(to) else ""
    raise ValueError(f"'{unit}' cannot be converted to the condition's unit, {to}.", f"Give it in {to}{others}.")


def _parts(value: object) -> tuple[float, str]:
    amount, unit = split_measure(value.replace("−", "-")) if isinstance(value, str) else (value, "")
    return fields.number(amount), unit


def measure(value: object, to: str) -> float:
    """A number in a condition's unit, or with a unit of its own."""
    return converted(*_parts(value), to)


def difference(value: object, to: str) -> float:
    """A step of a condition. Ten degrees are not the temperature of ten degrees, so no scale converts."""
    amount, unit = _parts(value)
    scale, own = temperature_scale(unit), temperature_scale(to)
    if scale and own and scale != own:
        raise ValueError(f"This is a difference, which is not converted from {unit} to {to}.", f"Give it in {to}.")
    return fields.positive(amount if scale and own else amount * _factor(unit, to))
