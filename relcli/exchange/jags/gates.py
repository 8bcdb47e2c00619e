"""The chance that a gate works, from those of its independent members."""

import math
from collections.abc import Sequence

from relcli.errors import InputError, Location
from relcli.exchange.jags.calculus import complement, fraction, hazard_of, unnamed
from relcli.exchange.jags.expressions import ONE, ZERO, Expression, call, equals, exp, named, product, total
from relcli.model.structure.bdd import Decision
from relcli.model.structure.gates import Gate, KOutOfN, Negation, Parallel, Series, Spares, Vote
from relcli.model.structure.survivors import Survivors

MOST_TERMS = 20_000  # of one gate. Nobody could read more, and JAGS would crawl.


class TooLargeError(Exception):
    """A gate has more terms than are worth writing. The message says what kind it is."""

    def refusal(self, block: str, where: Location) -> InputError:
        cause = f"JAGS cannot state '{block}' readably: its {self} would take over {MOST_TERMS:,} terms."
        return InputError.at(where, cause, "Export a copy of the study in which that part is one component.")


def works(gate: Gate, members: Sequence[Expression], label: str) -> Expression:
    match gate:
        case Series():
            return product(members)
        case Parallel():
            return 1 - product(map(complement, members))
        case Negation():
            return complement(members[0])
        case Vote(need):
            return _at_least(need, members, label)
        case KOutOfN(count, need) if need == count:
            return members[0] ** count
        case KOutOfN(count, 1):
            return 1 - complement(members[0]) ** count
        case KOutOfN(count, need):
            # The binomial's upper tail.
            return call("pbeta", members[0], need, count - need + 1)
        case Spares():
            return standby(gate, [(members[0], members[1])], label)
        case Decision():
            return _decided(gate, members, label)
        case _:
            raise TypeError(f"{gate} is no gate of a tree")


def _either(member: Expression, if_it_works: Expression, if_it_fails: Expression) -> Expression:
    return member * if_it_works + complement(member) * if_it_fails


def _at_least(need: int, members: Sequence[Expression], label: str) -> Expression:
    spare = len(members) - need
    _check_size(need * (spare + 1), "vote")
    enough = [ONE] + [ZERO] * need  # by how many of the members so far are to work
    for seen, member in enumerate(members, 1):
        for count in range(min(seen, need), max(seen - spare, 1) - 1, -1):
            enough[count] = named(f"{label} {count} of {seen}", _either(member, enough[count - 1], enough[count]))
    return unnamed(enough[need])


def _decided(diagram: Decision, members: Sequence[Expression], label: str) -> Expression:
    """Where branches share units: a decision diagram, which conditions on one member after another."""
    _check_size(diagram.size, "decision diagram")
    chances: list[Expression] = [ZERO, ONE]
    for variable, rows in diagram.levels:
        for high, low in zip(diagram.high[rows], diagram.low[rows], strict=True):
            value = _either(members[variable], chances[high], chances[low])
            chances.append(value if value is members[variable] else named(f"{label} case {len(chances) - 1}", value))
    return unnamed(chances[-1])


def standby(gate: Spares, legs: Sequence[tuple[Expression, Expression]], label: str) -> Expression:
    """Each leg has the reliability of a running unit over it, and that of the switch on one demand."""
    spares = gate.count - gate.need
    if len(legs) == 1 and equals(legs[0][1], 1):
        hazard = hazard_of(legs[0][0])
        if gate.dormant:
            # Each of need / dormant + spares imagined units is lost at the dormant rate: a binomial's tail.
            return call("pbeta", exp(-(gate.dormant * hazard)), gate.need / gate.dormant, spares + 1)
        return 1 - call("pgamma", gate.need * hazard, spares + 1, 1)
    _check_size(spares * (1 + spares * (len(legs) - 1)), "standby")
    left = {spares: ONE}  # the chance of working with so many spares
    for unit, switch in legs:
        hazard = named(f"{label} unit hazard", hazard_of(unit))
        ways: dict[int, list[Expression]] = {}
        for before, chance in left.items():
            for used, step in enumerate(_spares_used(gate, before, hazard, switch, label)):
                ways.setdefault(before - used, []).append(chance * step)
        left = {count: named(f"{label} {count} spares left", total(terms)) for count, terms in ways.items()}
    return call("min", total(left.values()), 1)


def _spares_used(gate: Spares, spares: int, hazard: Expression, switch: Expression, label: str) -> list[Expression]:
    """The chance of still working with none used, with one, and so on: a pure death process."""
    lost = (1 - exp(-(gate.dormant * hazard))) / gate.dormant if gate.dormant else hazard
    chances, reached = [], ONE
    for used in range(spares + 1):
        pace = gate.need + gate.dormant * (spares - used)
        chances.append(reached * exp(-(pace * hazard)))
        # Only the loss of a running unit calls on the switch.
        survived = gate.need * switch + (pace - gate.need)
        reached = named(f"{label} step {used + 1}", reached * lost * survived / (used + 1))
    return chances


def meets_last_need(gate: Survivors, steps: Sequence[Expression], label: str) -> Expression:
    """Of copies whose need changes, given how they met the earlier ones. Each step is one copy's reliability."""
    most = gate.count - min(gate.needs)
    _check_size(len(steps) * (most + 1) ** 2 // 2, "copies with changing needs")
    failed: dict[int, Expression] = {0: ONE}  # the chance that so many have; the last stands for any more, too
    for number, (need, step) in enumerate(zip(gate.needs, steps, strict=True)):
        before = total(failed.values())
        failed = _after_a_step(gate.count, most, failed, step, f"{label} check {number + 1}")
        was_met = gate.met[number] if number < len(gate.met) else True
        failed = {count: chance for count, chance in failed.items() if (count <= gate.count - need) == was_met}
    return fraction(total(failed.values()), before)


def _after_a_step(
    count: int, most: int, failed: dict[int, Expression], step: Expression, label: str
) -> dict[int, Expression]:
    ways: dict[int, list[Expression]] = {most + 1: [failed.get(most + 1, ZERO)]}
    fails = complement(step)
    for down in (down for down in failed if down <= most):
        alive, room = count - down, most + 1 - down
        for more in range(room):
            binomial = math.comb(alive, more) * fails**more * step ** (alive - more)
            ways.setdefault(down + more, []).append(failed[down] * binomial)
        ways[most + 1].append(failed[down] * call("pbeta", fails, room, alive - room + 1))
    return {down: named(f"{label} {down} failed", total(terms)) for down, terms in ways.items()}


def _check_size(terms: int, kind: str) -> None:
    if terms > MOST_TERMS:
        raise TooLargeError(kind)
