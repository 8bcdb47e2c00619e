"""Exact posteriors of small pass/fail studies, by polynomial expansion. Shares no code with relcli."""

import itertools
import math
from collections import defaultdict
from decimal import Decimal, localcontext
from fractions import Fraction


def works(block, state, subsystems=None):
    """Whether a block, as a study writes it, works when its components are in `state`."""
    if isinstance(block, str):
        return state[block] if block in state else works(subsystems[block], state, subsystems)
    if "network" in block:
        reached = {"start"}
        for _ in block["network"]:
            reached |= {b for a, b in block["network"] if a in reached and (b == "end" or works(b, state, subsystems))}
        return "end" in reached
    members = block.get("series") or block.get("parallel") or block["of"]
    need = len(members) if "series" in block else block.get("need", 1)
    return sum(works(member, state, subsystems) for member in members) >= need


def states(names):
    return (dict(zip(names, bits, strict=True)) for bits in itertools.product((False, True), repeat=len(names)))


def probability(event, reliabilities):
    """Of an event on the components' states, by enumerating them. Reliabilities may be arrays."""
    return sum(
        math.prod(reliabilities[name] if up else 1 - reliabilities[name] for name, up in state.items())
        for state in states(list(reliabilities))
        if event(state)
    )


def posterior_mean(priors, trials, event):
    """E[P(event)] after `trials`, a list of (event, how often it was seen), under Beta(a, b) priors by name.

    A polynomial is kept as {how often each component worked: coefficient}; every term has the same degree.
    """
    names = list(priors)

    def times(polynomial, seen):
        ways = [tuple(state.values()) for state in states(names) if seen(state)]
        product = defaultdict(int)
        for powers, coefficient in polynomial.items():
            for way in ways:
                product[tuple(map(sum, zip(powers, way, strict=True)))] += coefficient
        return product

    def rising(base, count):
        return math.prod((Fraction(base) + step for step in range(count)), start=Fraction(1))

    def expectation(polynomial, degree):
        moments = [
            [float(rising(a, k) * rising(b, degree - k) / rising(a + b, degree)) for k in range(degree + 1)]
            for a, b in priors.values()
        ]
        return sum(
            c * math.prod(table[k] for table, k in zip(moments, powers, strict=True))
            for powers, c in polynomial.items()
        )

    likelihood, degree = {(0,) * len(names): 1}, sum(count for _, count in trials)
    for seen, count in trials:
        for _ in range(count):
            likelihood = times(likelihood, seen)
    return expectation(times(likelihood, event), degree + 1) / expectation(likelihood, degree)


def series_failure_probabilities(priors, successes, failures):
    """The posterior mean of 1 − R, for a tested series of betas and for its first member, in long arithmetic."""
    with localcontext(prec=60 + 8 * failures):
        betas = [(Decimal(a), Decimal(b)) for a, b in priors]
        moment, totals = Decimal(1), [Decimal(0)] * 3
        for k in range(failures + 1):
            # (1 − R)^failures expands into powers of R, whose moments are products over the members.
            steps = [(a + successes + k) / (a + b + successes + k) for a, b in betas]
            term = (-1) ** k * math.comb(failures, k) * moment
            totals = [
                total + term * factor for total, factor in zip(totals, (1, math.prod(steps), steps[0]), strict=True)
            ]
            moment *= math.prod(steps)
        return float(1 - totals[1] / totals[0]), float(1 - totals[2] / totals[0])
