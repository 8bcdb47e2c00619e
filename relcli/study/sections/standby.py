"""What a standby block may hold. That is known only once every subsystem has been read."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from relcli.errors import Location, Problem
from relcli.limits import MAX_IN_TURN
from relcli.model.common_cause import AlphaFactors
from relcli.model.component import Component
from relcli.model.diagram import Block, Diagram, Standby, Succession, describe_block, in_turn
from relcli.model.structure.formula import Event

Mistake = tuple[str, str]  # the cause and the remedy

_APART = "model the common cause as a component in series with the block, which errs on the safe side."


def standby_mistakes(
    diagram: Diagram, components: Mapping[str, Component], stated: list[tuple[Standby | Succession, Location]]
) -> Iterator[Problem]:
    for block, where in stated:
        members = [[components[name] for name in diagram.components_in(member)] for member in in_turn(block)]
        found = [
            mistake for pair in zip(in_turn(block), members, strict=True) for mistake in _of_member(diagram, *pair)
        ]
        if isinstance(block, Standby):
            found = found or [*_of_copies(block, members[0]), *_of_a_group(block, members[0])]
        else:
            found = found or [*_of_size(len(members)), *_of_common_causes(members)]
        yield from (Problem(where, *mistake) for mistake in found[:1])


def _of_member(diagram: Diagram, member: Block, units: list[Component]) -> Iterator[Mistake]:
    if not diagram.is_a_series(member):
        yield (
            f"A member of `standby` must be a component or a series of them, and '{describe_block(member)}' is not.",
            "List each of its alternatives as a member. For hot spares, use `parallel` or remove `standby`.",
        )
    for unit in units:
        if not (unit.family.has_lifetime or unit.family.takes_demands):
            yield (
                f"'{unit.name}' is a {unit.family.name} component, and `standby` takes only lifetimes and pass/fail.",
                "Put it in series with the block, or give it another model.",
            )


def _of_copies(block: Standby, units: list[Component]) -> Iterator[Mistake]:
    other = next((unit for unit in units if not unit.family.has_constant_rate), None)
    if other and (block.need > 1 or block.dormant):
        yield (
            f"`standby` of copies with a `need` above 1, or with `dormant`, takes only exponential components, and "
            f"'{other.name}' is not one.",
            "Only those have no memory. Use `need: 1` and no `dormant`; for hot spares, remove `standby`.",
        )
    yield from _of_size(block.count) if other else ()


def _of_size(count: int) -> Iterator[Mistake]:
    if count > MAX_IN_TURN:
        yield (
            f"{count:,} members of `standby` pass the limit of {MAX_IN_TURN}.",
            "Use fewer. Copies of exponential components may be many more.",
        )


def _of_a_group(block: Standby, units: list[Component]) -> Iterator[Mistake]:
    """In a group of two, the one common event strikes both copies."""
    for unit in units if block.count > block.need else ():
        if isinstance(unit.common_cause, AlphaFactors) and unit.family.runs and unit.common_cause.size > 2:
            yield _too_partial(unit, f"Use a beta factor, or {_APART}")


def _of_common_causes(members: list[list[Component]]) -> Iterator[Mistake]:
    """It is enough to know that an event struck by the end, unless a member that it spares then takes over."""
    for member, following in pairwise(members):
        struck = {event for unit in following for event in _sure_to_strike(unit)}
        for unit in member:
            if unit.family.runs and not {event for events in unit.shared_events for event in events} <= struck:
                yield _too_partial(unit, f"Give a beta factor, and put the members of that type last; or {_APART}")


def _sure_to_strike(unit: Component) -> set[Event]:
    return set.intersection(*map(set, unit.shared_events)) if unit.shared_events else set()


def _too_partial(unit: Component, remedy: str) -> Mistake:
    return (
        f"A common cause can strike '{unit.name}' and spare a later member of this `standby`, and relcli cannot follow "
        "when it does.",
        remedy,
    )
