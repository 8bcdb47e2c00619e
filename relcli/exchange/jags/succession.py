"""Unlike members that run in turn. At constant rates, which of them is running is a Markov chain."""

from collections.abc import Sequence
from typing import NamedTuple

from relcli.exchange.jags.calculus import complement
from relcli.exchange.jags.expressions import ONE, ZERO, Expression, Matrix, call


class Turns(NamedTuple):
    """Over a mission, or one leg of it."""

    switch: Expression  # its reliability at one changeover
    starts: Sequence[Expression]  # the chance that each member does
    hazards: Sequence[Expression]  # of each, were it to run throughout


def in_turn(legs: Sequence[Turns], label: str) -> Expression:
    """The chance that some member is running at the end."""
    if not legs:
        return ONE
    running: Expression = call("c", *_takes_over(legs[0], 0, ONE))
    for leg in legs:
        rows = [
            (*[ZERO] * index, -hazard, *(hazard * chance for chance in _takes_over(leg, index + 1, leg.switch)))
            for index, hazard in enumerate(leg.hazards)
        ]
        running = call("%*%", running, call("mexp", Matrix(f"{label} generator", tuple(rows))))
    return call("min", call("sum", running), 1)


def _takes_over(leg: Turns, first: int, is_tried: Expression) -> list[Expression]:
    """For each member from the `first` to be tried: the chance that it is the one that starts."""
    chances = []
    for start in leg.starts[first:]:
        chances.append(is_tried * start)
        is_tried = is_tried * complement(start) * leg.switch
    return chances
