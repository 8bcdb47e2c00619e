"""Expressions of the BUGS language. Python's operators build them, and fold what is certain."""

import math
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from relcli.numerics.arrays import Array

Term: TypeAlias = "Expression | float"


class Expression:
    @property
    def parts(self) -> "tuple[Expression, ...]":
        return ()

    def __add__(self, other: Term) -> "Expression":
        return total([self, other])

    def __radd__(self, other: float) -> "Expression":
        return total([other, self])

    def __sub__(self, other: Term) -> "Expression":
        return _difference(self, expression(other))

    def __rsub__(self, other: float) -> "Expression":
        return _difference(Number(other), self)

    def __mul__(self, other: Term) -> "Expression":
        return product([self, other])

    def __rmul__(self, other: float) -> "Expression":
        return product([other, self])

    def __truediv__(self, other: Term) -> "Expression":
        return _quotient(self, expression(other))

    def __rtruediv__(self, other: float) -> "Expression":
        return _quotient(Number(other), self)

    def __pow__(self, other: Term) -> "Expression":
        if equals(other, 0) or equals(self, 1):
            return ONE
        return self if equals(other, 1) else call("pow", self, other)

    def __neg__(self) -> "Expression":
        if isinstance(self, Number):
            return Number(-self.value)
        return self.parts[0] if is_call(self, "negative") else call("negative", self)

    def at(self, index: Term) -> "Expression":
        """An element of a vector, counted from 1."""
        return call("element", self, index)


@dataclass(frozen=True, eq=False)
class Number(Expression):
    value: float


@dataclass(frozen=True, eq=False)
class Column(Expression):
    """A number that may differ between records. Those that differ in nothing else share a loop."""

    label: str
    values: Array


@dataclass(frozen=True, eq=False)
class Call(Expression):
    """Of an operator, a function or a distribution."""

    function: str
    arguments: tuple[Expression, ...]

    @property
    def parts(self) -> tuple[Expression, ...]:
        return self.arguments


@dataclass(frozen=True, eq=False)
class Named(Expression):
    """A logical node."""

    label: str
    value: Expression
    section: str = ""  # the heading that it stands under. Without one, it stands where it is first used.
    note: str = ""

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (self.value,)


@dataclass(frozen=True, eq=False)
class Matrix(Expression):
    """A square one. BUGS has no way to write it in place, so it is a node."""

    label: str
    rows: tuple[tuple[Expression, ...], ...]

    @property
    def parts(self) -> tuple[Expression, ...]:
        return tuple(entry for row in self.rows for entry in row)


@dataclass(frozen=True, eq=False)
class Summed(Expression):
    """Over the values of its columns. It has a loop of its own, and so cannot be part of a record's."""

    label: str
    summand: Expression
    note: str


@dataclass(frozen=True, eq=False)
class Unknown(Expression):
    """A stochastic node that is not observed; or with `size`, a vector of them."""

    label: str
    distribution: Call
    section: str
    start: tuple[float, float] | None = None  # where chains begin. Without it JAGS takes a value typical of the prior.
    note: str = ""
    size: int = 0
    at_most: float | None = None  # where the distribution is cut off

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (self.distribution,)


ZERO: Expression = Number(0.0)
ONE: Expression = Number(1.0)


def expression(term: Term) -> Expression:
    return term if isinstance(term, Expression) else Number(float(term))


def equals(term: Term, value: float) -> bool:
    """Whether it is known to, in every record."""
    known = expression(term)
    return isinstance(known, Number) and known.value == value


def is_call(term: Expression, function: str) -> bool:
    return isinstance(term, Call) and term.function == function


def call(function: str, *arguments: Term) -> Call:
    return Call(function, tuple(map(expression, arguments)))


def column(label: str, values: Array | float) -> Column:
    return Column(label, np.atleast_1d(np.asarray(values, dtype=float)))


def named(label: str, value: Term, section: str = "", note: str = "") -> Expression:
    """A 0 or a 1 gets no name, so that it can be folded."""
    if equals(value, 0) or equals(value, 1):
        return expression(value)
    return Named(label, expression(value), section, note)


def total(terms: Iterable[Term]) -> Expression:
    kept = [expression(term) for term in terms if not equals(term, 0)]
    if len(kept) < 2:
        return kept[0] if kept else ZERO
    numbers = [term.value for term in kept if isinstance(term, Number)]
    return Number(sum(numbers)) if len(numbers) == len(kept) else call("+", *kept)


def product(terms: Iterable[Term]) -> Expression:
    kept = [expression(term) for term in terms if not equals(term, 1)]
    if any(equals(term, 0) for term in kept):
        return ZERO
    if len(kept) < 2:
        return kept[0] if kept else ONE
    numbers = [term.value for term in kept if isinstance(term, Number)]
    return Number(math.prod(numbers)) if len(numbers) == len(kept) else call("*", *kept)


def _difference(first: Expression, second: Expression) -> Expression:
    if isinstance(first, Number) and isinstance(second, Number):
        return Number(first.value - second.value)
    if equals(second, 0):
        return first
    if equals(first, 0):
        return -second
    if equals(first, 1) and is_call(second, "-") and equals(second.parts[0], 1):
        return second.parts[1]
    return call("-", first, second)


def _quotient(first: Expression, second: Expression) -> Expression:
    if equals(first, 0) or equals(second, 1):
        return first
    if equals(second, 0):
        return Number(math.inf)
    if isinstance(first, Number) and isinstance(second, Number):
        return Number(first.value / second.value)
    return ONE if first is second else call("/", first, second)


def exp(term: Expression) -> Expression:
    if is_call(term, "log"):
        return term.parts[0]
    return Number(math.exp(term.value)) if isinstance(term, Number) else call("exp", term)


def log(term: Expression) -> Expression:
    if isinstance(term, Number):
        return Number(math.log(term.value) if term.value else -math.inf)
    return call("log", term)


def beneath(roots: Iterable[Expression], known: Container[Expression] = ()) -> Iterator[Expression]:
    """Each expression once and after its parts, without entering the `known`. No diagram is too deep for it."""
    seen: set[Expression] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        term, is_ready = pending.pop()
        if is_ready:
            yield term
        elif term not in seen and term not in known:
            seen.add(term)
            pending.append((term, True))
            pending += ((part, False) for part in reversed(term.parts))
