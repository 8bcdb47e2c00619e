"""The expressions of basic events and parameters."""

import math
import re
from dataclasses import replace
from statistics import NormalDist

from relcli.errors import InputError
from relcli.exchange.openpsa.definitions import Definition, Model
from relcli.exchange.openpsa.markup import Element
from relcli.exchange.openpsa.values import (
    OPERATIONS,
    Deviate,
    Law,
    Number,
    Quantity,
    Value,
    as_quantity,
    computed,
    order_of,
)
from relcli.limits import MAX_NESTING
from relcli.study.reading.words import did_you_mean, listed, shortened, shown

YEAR = 8760.0  # hours
_NUMBER = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")
_NOT_IN_HOURS = ("years", "years-1", "fit")
_DEVIATES = ("lognormal-deviate", "gamma-deviate", "beta-deviate", "uniform-deviate")
_OTHER_DEVIATE = ("has no like among relcli's priors", "Use a lognormal, gamma or beta deviate.")
_UNAVAILABILITY = (
    "is the unavailability of a unit that gets repaired, and no chance of failing in a mission",
    "Write an <exponential>, and add `repair` to the study; or write the value as a <float>.",
)
_OF_AN_EVENT_TREE = ("asks about an event tree", "Write the value for one sequence.")
_UNSUPPORTED = {
    "normal-deviate": _OTHER_DEVIATE,
    "histogram": _OTHER_DEVIATE,
    "GLM": _UNAVAILABILITY,
    "periodic-test": _UNAVAILABILITY,
    "extern-function": ("calls a library, and relcli runs none", "Write the value that it gives."),
    "test-initiating-event": _OF_AN_EVENT_TREE,
    "test-functional-event": _OF_AN_EVENT_TREE,
}


class Expressions:
    def __init__(self, model: Model, mission_time: float, clock: Definition | None = None) -> None:
        """`clock` is a parameter that stands for the mission time."""
        self._model, self._mission = model, Number(mission_time, 1, unit="hours")
        self._values: dict[Definition, Value | InputError] = {clock: self._mission} if clock else {}
        self._open: list[Definition] = []
        self._depth = 0
        self.in_other_units: list[Definition] = []  # the parameters used that are not in hours

    def law(self, element: Element, scope: str) -> Law:
        """Of an expression that is a failure probability."""
        value = self._value(element, scope)
        law = value if isinstance(value, Law) else Law("pass_fail", self._as_quantity(value, element))
        if law.model == "pass_fail":
            check_probability(law.quantity, element)
        return law if law.exposure.value else Law("pass_fail", Number(0.0, None if law.exposure.order != 0 else 0))

    def quantity(self, element: Element, scope: str) -> Quantity:
        return self._as_quantity(self._value(element, scope), element)

    def number(self, element: Element, scope: str) -> Number:
        if not isinstance(found := self.quantity(element, scope), Number):
            element.refuse("This is uncertain, and here relcli can take only a known number.", "Write its mean.")
        return found

    def _as_quantity(self, value: Value, element: Element) -> Quantity:
        try:
            found = as_quantity(value)
        except ArithmeticError:
            element.refuse("This is too large to compute.", "Check its numbers.")
        return found or element.refuse(
            "This function of a deviate has no like among relcli's priors.", "State the result as one deviate."
        )

    def _value(self, element: Element, scope: str) -> Value:
        if self._depth >= MAX_NESTING:
            cause = f"With its parameters, this expression is nested deeper than the limit of {MAX_NESTING} levels."
            element.refuse(cause, "Write the value of some part of it.")
        self._depth += 1
        try:
            value = self._evaluated(element, scope)
            if isinstance(value, Number | Deviate) and not math.isfinite(value.mean):
                raise OverflowError
            if isinstance(value, Deviate) and not (value.mean > 0 and 0 < value.spread < math.inf):
                raise OverflowError
            return value
        except (ArithmeticError, ValueError):
            cause = f"This <{element.tag}> has no value that can be computed."
            element.refuse(cause, "Look for a division by 0, or a number out of range.")
        finally:
            self._depth -= 1

    def _evaluated(self, element: Element, scope: str) -> Value:
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return Number(_constant(element))
        if tag == "parameter":
            element.contents("name", "unit", most=0)
            parameter = self._model.target(element, "parameter", scope)
            _check_unit(element, parameter.element.get("unit"))
            return self._parameter(parameter, element)
        if tag == "system-mission-time":
            element.contents("unit", most=0)
            _check_unit(element, "hours")
            return self._mission
        if tag == "exponential":
            return self._exponential(element, scope)
        if tag == "Weibull":
            return self._weibull(element, scope)
        if tag in _DEVIATES:
            arguments = element.contents(least=2, most=3 if tag == "lognormal-deviate" else 2)
            numbers = [self.number(argument, scope) for argument in arguments]
            return replace(_deviate(element, [each.value for each in numbers]), order=order_of(tag, numbers))
        if tag in ("ite", "switch"):
            return self._chosen(element, scope)
        if tag in OPERATIONS:
            count = OPERATIONS[tag][0]
            arguments = element.contents(least=1 if count is None else count, most=count)
            return computed(tag, [self._value(argument, scope) for argument in arguments]) or element.refuse(
                f"This <{tag}> of a deviate has no like among relcli's priors.", "State the result as one deviate."
            )
        if tag in _UNSUPPORTED:
            element.refuse(f"<{tag}> {_UNSUPPORTED[tag][0]}.", _UNSUPPORTED[tag][1])
        known = ["float", "parameter", "system-mission-time", "exponential", "Weibull", *_DEVIATES]
        element.refuse(f"<{shortened(tag)}> is no expression.", did_you_mean(tag, known))

    def _parameter(self, parameter: Definition, reference: Element) -> Value:
        if parameter in self._open:
            loop = " -> ".join(each.name for each in [*self._open[self._open.index(parameter) :], parameter])
            reference.refuse(f"The parameters have a cycle: {loop}.", "Give one of them a value.")
        if parameter not in self._values:
            self._open.append(parameter)
            try:
                self._values[parameter] = self._defined(parameter)
            except InputError as error:
                self._values[parameter] = error
            self._open.pop()
        if isinstance(value := self._values[parameter], InputError):
            raise InputError(value.problems)
        return value

    def _defined(self, parameter: Definition) -> Value:
        element, unit = parameter.element, parameter.element.get("unit")
        (expression,) = element.contents("name", "role", "unit", least=1, most=1)
        if unit not in ("", *_UNITS):
            element.refuse(f"Open-PSA has no unit {shown(unit)}.", f"Write {listed(_UNITS)}.")
        value = self._value(expression, parameter.scope)
        if isinstance(value, Law) and isinstance(value.quantity, Number):
            return replace(value, quantity=replace(value.quantity, parameter=value.quantity.parameter or element))
        if isinstance(value, Number):
            value = replace(value, parameter=value.parameter or element)
        if isinstance(value, Number | Deviate) and unit:
            if unit in _NOT_IN_HOURS:
                self.in_other_units.append(parameter)
            return replace(value, unit=unit)
        return value

    def _chosen(self, element: Element, scope: str) -> Value:
        if element.tag == "ite":
            *case, otherwise = element.contents(least=3, most=3)
            cases = [case]
        else:
            *stated, otherwise = element.contents(least=1)
            if stray := next((each for each in stated if each.tag != "case"), None):
                stray.refuse("Only the last part of a <switch> may be other than a <case>.", "Make it one.")
            cases = [each.contents(least=2, most=2) for each in stated]
        for condition, branch in cases:
            if (holds := self.number(condition, scope)).order != 0:
                condition.refuse("A study cannot choose an expression by the mission time.", "Keep one branch.")
            if holds.value:
                return self._value(branch, scope)
        return self._value(otherwise, scope)

    def _exponential(self, element: Element, scope: str) -> Law:
        first, second = element.contents(least=2, most=2)
        rate, time = self.quantity(first, scope), self.number(second, scope)
        if rate.mean < 0 or time.value < 0:
            element.refuse("The rate and the time of an <exponential> cannot be negative.", "Check both.")
        if (rate.unit, time.unit) == ("years-1", "years"):
            return Law("exponential", rate.times(1 / YEAR), time.times(YEAR))
        _check_agreement(element, rate, time)
        return Law("exponential", rate, time)

    def _weibull(self, element: Element, scope: str) -> Law:
        arguments = element.contents(least=4, most=4)
        scale, shape = (self.quantity(argument, scope) for argument in arguments[:2])
        start, end = (self.number(argument, scope) for argument in arguments[2:])
        if min(scale.mean, shape.mean) <= 0 or min(start.value, end.value) < 0:
            cause = "A <Weibull> needs a scale and a shape above 0, and times that are not negative."
            element.refuse(cause, "Give the scale, the shape, the time shift and the time, in that order.")
        if any(isinstance(each, Deviate) and each.kind not in ("lognormal", "gamma") for each in (scale, shape)):
            element.refuse("A Weibull's scale or shape cannot have this deviate.", "Use a lognormal or a gamma.")
        time = Number(max(end.value - start.value, 0.0), order_of("sub", [end, start]) if start.value else end.order)
        if scale.unit == end.unit == "years" and (start.unit == "years" or not start.value):
            return Law("weibull", scale.times(YEAR), time.times(YEAR), shape)
        _check_agreement(element, scale, start, end)
        return Law("weibull", scale, time, shape)


def check_probability(quantity: Quantity, element: Element) -> None:
    if not 0 <= quantity.mean <= 1:
        what = "its mean is" if isinstance(quantity, Deviate) else "it is"
        element.refuse(f"This must be between 0 and 1, but {what} {quantity.mean:g}.", "Check its numbers.")


def _constant(element: Element) -> float:
    element.contents("value", most=0)
    if element.tag == "bool":
        return float(element.truth())
    text = element["value"]
    if not _NUMBER.fullmatch(text):
        element.refuse(f"This must be a number, but it is {shown(text)}.", "Write it like 1500, 0.25 or 1e-6.")
    if element.tag == "int" and not float(text).is_integer():
        element.refuse(f"An <int> cannot be {shown(text)}.", "Write <float>.")
    return float(text)


def _check_unit(reference: Element, unit: str) -> None:
    if reference.get("unit") not in ("", unit):
        cause = f"This asks for the unit {shown(reference.get('unit'))}, but the value has {shown(unit or None)}."
        reference.refuse(cause, "Make the two agree. Nothing is converted.")


def _check_agreement(element: Element, *arguments: Quantity) -> None:
    """SCRAM converts no unit, so where they differ its number is not the one that the model means."""
    units = [argument.unit for argument in arguments]
    if "fit" in units or ({"years", "years-1"} & {*units} and {"hours", "hours-1"} & {*units}):
        element.refuse(
            f"This <{element.tag}> has the units {listed(filter(None, units), 'and')}, which SCRAM would not convert.",
            "State rates per hour and times in hours. Or remove the `unit`, to use the numbers as they stand.",
        )


def _deviate(element: Element, numbers: list[float]) -> Deviate:
    tag, sources = element.tag, (element,)
    first, second = numbers[:2]
    if tag == "uniform-deviate":
        if first != 0 or second <= 0:
            element.refuse(f"A <{tag}> that does not start at 0 {_OTHER_DEVIATE[0]}.", _OTHER_DEVIATE[1])
        return Deviate("beta", (1.0, 1.0), sources, element, factor=second)
    if tag != "lognormal-deviate":
        if min(numbers) <= 0:
            element.refuse(f"Both numbers of a <{tag}> must be above 0.", "Check them.")
        return Deviate("beta" if tag == "beta-deviate" else "gamma", (first, second), sources, element)
    if len(numbers) == 2:
        if second <= 0:
            remedy = "Give μ and σ; or the mean, the error factor and its level, such as 0.95."
            element.refuse(f"The σ of a <{tag}> must be above 0.", remedy)
        return Deviate("lognormal", (first, second), sources, element)
    if not (first > 0 and second > 1 and 0.5 < numbers[2] < 1):
        cause = f"A <{tag}> needs a mean above 0, an error factor above 1, and a level between 0.5 and 1."
        element.refuse(cause, "Give them in that order.")
    sigma = math.log(second) / NormalDist().inv_cdf(numbers[2])
    return Deviate("lognormal", (math.log(first) - sigma**2 / 2, sigma), sources, element)
