"""From a reliability to its complement, to its cumulative hazard, and to the rate that a failure time needs."""

from relcli.exchange.jags.expressions import (
    ONE,
    ZERO,
    Call,
    Column,
    Expression,
    Matrix,
    Named,
    Number,
    beneath,
    call,
    equals,
    is_call,
    log,
    named,
    product,
    total,
)

_TINY = 1e-300  # keeps 0 / 0 out of what cannot happen anyway


def unnamed(term: Expression) -> Expression:
    while isinstance(term, Named) and not term.section:
        term = term.value
    return term


def complement(chance: Expression) -> Expression:
    """One minus it. Where it is 1 − q, that is q itself, which JAGS may then find to be conjugate."""
    value = unnamed(chance)
    return 1 - value if is_call(value, "-") and equals(value.parts[0], 1) else 1 - chance


def fraction(part: Expression, whole: Expression) -> Expression:
    """A conditional probability or a share, which rounding must not take past 1."""
    if isinstance(whole, Number) or equals(part, 0) or part is whole:
        return part / whole
    return call("min", part / call("max", whole, _TINY), 1)


def hazard_of(reliability: Expression) -> Expression:
    """−ln of it. The members of a series are added up, so that the sum is right where the product would underflow."""
    match unnamed(reliability):
        case Call("exp", (exponent,)):
            return -exponent
        case Call("*", members):
            return total(map(hazard_of, members))
        case Call("pow", (member, count)):
            return count * hazard_of(member)
        case _:
            return -log(reliability)


def derivative(of: Expression, by: Column) -> Expression:
    slopes: dict[Expression, Expression] = {}
    for term in beneath([of]):
        if term is by:
            slopes[term] = ONE
        elif all(equals(slopes[part], 0) for part in term.parts):
            slopes[term] = ZERO
        elif isinstance(term, Named):
            slopes[term] = named(f"{term.label} slope", slopes[term.value])
        elif isinstance(term, Matrix):
            slopes[term] = Matrix(f"{term.label} slope", tuple(tuple(map(slopes.__getitem__, r)) for r in term.rows))
        else:
            assert isinstance(term, Call), "no prior depends on a record's times"
            slopes[term] = _of_call(term, [slopes[part] for part in term.parts])
    return slopes[of]


def _of_call(term: Call, slopes: list[Expression]) -> Expression:
    """Time enters a function through its first argument only, and a product of matrices through its second."""
    first, *others = arguments = term.arguments
    match term.function:
        case "+":
            return total(slopes)
        case "-":
            return slopes[0] - slopes[1]
        case "negative":
            return -slopes[0]
        case "*":
            return total(product([*arguments[:i], slope, *arguments[i + 1 :]]) for i, slope in enumerate(slopes))
        case "/":
            return (slopes[0] - term * slopes[1]) / others[0]
        case "exp":
            return term * slopes[0]
        case "log":
            return slopes[0] / first
        case "pow":
            return others[0] * first ** (others[0] - 1) * slopes[0]
        case "min":
            return call("<", first, others[0]) * slopes[0]
        case "phi":
            return call("dnorm", first, 0, 1) * slopes[0]
        case "pgamma" | "pbeta":
            return call(f"d{term.function[1:]}", *arguments) * slopes[0]
        case "mexp":
            # A generator is proportional to the time, and so commutes with its slope.
            return call("%*%", term, slopes[0])
        case "%*%":
            return call("%*%", first, slopes[1])
        case "sum":
            return call("sum", slopes[0])
        case _:
            raise TypeError(f"{term.function} has no derivative here")
