"""What an expression can come to, and the arithmetic on those that a study can still state."""

import math
import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Literal, TypeAlias

from relcli.exchange.openpsa.markup import Element


@dataclass(frozen=True)
class Number:
    value: float
    order: int | None = 0  # the power of the mission time to which it is proportional, if there is one
    parameter: Element | None = None  # that it is the value of
    unit: str = ""

    @property
    def mean(self) -> float:
        return self.value

    @property
    def sources(self) -> tuple[Element, ...]:
        return (self.parameter,) if self.parameter else ()

    @property
    def identity(self) -> Hashable:
        return self.parameter or self.value

    def times(self, factor: float) -> "Number":
        return replace(self, value=factor * self.value)


@dataclass(frozen=True)
class Deviate:
    """`factor` times a random number. Wherever it is used it takes the same value."""

    kind: Literal["lognormal", "gamma", "beta", "product"]
    parameters: tuple[float, float]  # μ and σ; shape and scale; α and β; or the mean and the spread
    sources: tuple[Element, ...]  # the deviates in the file that it is made of
    identity: Hashable
    factor: float = 1.0
    order: int | None = 0
    unit: str = ""

    @property
    def mean(self) -> float:
        a, b = self.parameters
        match self.kind:
            case "lognormal":
                return self.factor * math.exp(a + b * b / 2)
            case "gamma":
                return self.factor * a * b
            case "beta":
                return self.factor * a / (a + b)
            case "product":
                return self.factor * a

    @property
    def spread(self) -> float:
        """Its variance over the square of its mean."""
        a, b = self.parameters
        match self.kind:
            case "lognormal":
                return math.expm1(b * b)
            case "gamma":
                return 1 / a
            case "beta":
                return b / (a * (a + b + 1))
            case "product":
                return b

    @property
    def is_beta(self) -> bool:
        return self.kind == "beta" and self.factor == 1

    def times(self, factor: float) -> "Deviate":
        return replace(self, factor=factor * self.factor)


Quantity: TypeAlias = Number | Deviate


@dataclass(frozen=True)
class Law:
    """A failure probability, in the terms of a component."""

    model: Literal["pass_fail", "exponential", "weibull"]
    quantity: Quantity  # the probability of one demand, the rate, or the scale
    exposure: Number = Number(1.0)  # the demands, or the time
    shape: Quantity | None = None

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (self.quantity, self.shape) if self.shape else (self.quantity,)


@dataclass(frozen=True)
class Survival:
    """(1 − probability) ^ demands."""

    probability: Deviate
    demands: Number = Number(1.0)


Value: TypeAlias = Quantity | Law | Survival

_FUNCTIONS = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")


def _chain(step: Callable[[float, float], float], *numbers: float) -> float:
    return reduce(step, numbers)


# Each with its number of arguments, or None for one or more.
OPERATIONS: dict[str, tuple[int | None, Callable[..., float]]] = {
    **{name: (1, getattr(math, name)) for name in (*_FUNCTIONS, "ceil", "floor")},
    "pi": (0, lambda: math.pi),
    "neg": (1, operator.neg),
    "abs": (1, abs),
    "not": (1, operator.not_),
    "pow": (2, math.pow),
    "mod": (2, lambda a, b: math.fmod(int(a), int(b))),
    "eq": (2, operator.eq),
    "df": (2, operator.ne),
    "lt": (2, operator.lt),
    "gt": (2, operator.gt),
    "leq": (2, operator.le),
    "geq": (2, operator.ge),
    "add": (None, partial(_chain, operator.add)),
    "sub": (None, partial(_chain, operator.sub)),
    "mul": (None, partial(_chain, operator.mul)),
    "div": (None, partial(_chain, operator.truediv)),
    "min": (None, partial(_chain, min)),
    "max": (None, partial(_chain, max)),
    "mean": (None, lambda *numbers: sum(numbers) / len(numbers)),
    "and": (None, lambda *numbers: all(numbers)),
    "or": (None, lambda *numbers: any(numbers)),
}


def order_of(operation: str, arguments: Sequence[Quantity]) -> int | None:
    orders = [argument.order for argument in arguments if argument.order is not None]
    if len(orders) < len(arguments):
        return None
    if not any(orders):
        return 0
    if operation in ("mul", "div"):
        return orders[0] + (1 if operation == "mul" else -1) * sum(orders[1:])
    return orders[0] if operation in ("add", "sub", "min", "max", "mean") and len(set(orders)) == 1 else None


def as_quantity(value: Value) -> Quantity | None:
    """None if it is no number and no deviate."""
    match value:
        case Number() | Deviate():
            return value
        case Survival(beta, Number(1.0)) if beta.is_beta:
            return replace(beta, parameters=beta.parameters[::-1], identity=("complement", beta.identity))
        case Law(model, Number(stated), exposure, None | Number() as shape):
            order = 0 if all(each.order == 0 for each in (*value.quantities, exposure)) else None
            if model == "pass_fail":
                return Number(1 - (1 - stated) ** exposure.value, order)
            hazard = (exposure.value / stated) ** shape.value if shape else stated * exposure.value
            return Number(-math.expm1(-hazard), order)
        case _:
            return None


def computed(operation: str, arguments: Sequence[Value]) -> Value | None:
    """None if it is a function of deviates that no prior states. Raises what the arithmetic does."""
    quantities = [quantity for quantity in map(as_quantity, arguments) if quantity]
    numbers = [quantity.value for quantity in quantities if isinstance(quantity, Number)]
    if len(numbers) == len(arguments):
        return Number(float(OPERATIONS[operation][1](*numbers)), order_of(operation, quantities))
    match operation, arguments:
        case "sub", [Number(1.0), Deviate() as probability]:
            return Survival(probability)
        case "pow", [Survival(probability, Number(1.0)), Number() as demands] if demands.value > 0:
            return Survival(probability, demands)
        case "sub", [Number(1.0), Survival(probability, demands)]:
            return Law("pass_fail", probability, demands)
        case "min", [Deviate() as beta, Number(1.0)] | [Number(1.0), Deviate() as beta] if beta.is_beta:
            return beta
        case "mul" | "div", _ if len(quantities) == len(arguments):
            return _scaled(operation, quantities)
        case _:
            return None


def _scaled(operation: str, quantities: Sequence[Quantity]) -> Quantity | None:
    if operation == "div" and any(isinstance(divisor, Deviate) for divisor in quantities[1:]):
        return None
    deviates = [quantity for quantity in quantities if isinstance(quantity, Deviate)]
    sources = tuple(source for deviate in deviates for source in deviate.sources)
    factor = OPERATIONS[operation][1](*(q.value if isinstance(q, Number) else q.factor for q in quantities))
    if factor < 0 or len(set(sources)) < len(sources):
        return None
    if factor == 0:
        return Number(0.0)
    order, identity = order_of(operation, quantities), frozenset(deviate.identity for deviate in deviates)
    if len(deviates) == 1:
        return replace(deviates[0], factor=factor, order=order, unit="")
    if all(deviate.kind == "lognormal" for deviate in deviates):
        mus, sigmas = zip(*(deviate.parameters for deviate in deviates), strict=True)
        return Deviate("lognormal", (sum(mus), math.hypot(*sigmas)), sources, identity, factor, order)
    mean = math.prod(deviate.mean / deviate.factor for deviate in deviates)
    spread = math.expm1(sum(math.log1p(deviate.spread) for deviate in deviates))
    return Deviate("product", (mean, spread), sources, identity, factor, order)
