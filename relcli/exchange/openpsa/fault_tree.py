"""The fault tree that an export writes, before it has names or distributions."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from relcli.model.common_cause import CommonCause
from relcli.model.graph import Node

MAX_STEPS = 20_000  # in spelling out one network or vote; each makes up to two gates


class TooLargeError(Exception):
    pass


@dataclass(eq=False)
class Parameter:
    """A rate's node is the rate. A probability is 1 − e^(−node), and a share e^(−node)."""

    name: str
    label: str
    kind: Literal["rate", "probability", "share"]
    node: Node
    longest: float = 0.0  # the longest time that a rate is used for


@dataclass(frozen=True)
class Complement:
    share: Parameter


@dataclass(eq=False)
class Group:
    """A type whose common causes Open-PSA splits just as relcli does."""

    name: str
    model: CommonCause
    probability: Parameter
    beta_factor: Parameter | None
    members: "list[BasicEvent]" = field(default_factory=list)  # also any that the tree turns out not to need


@dataclass(eq=False)
class BasicEvent:
    name: str
    label: str
    parameter: Parameter
    exposure: float = 1.0  # time for a rate, and demands for a probability
    share: Parameter | Complement | float = 1.0  # of the parameter
    group: Group | None = None


@dataclass(eq=False)
class Gate:
    """Occurs when `fatal` of its members have. One without members never does."""

    name: str
    fatal: int
    members: "tuple[Gate | BasicEvent, ...]"


Failure: TypeAlias = Gate | BasicEvent | None  # None where nothing can fail


def vote(name: str, fatal: int, members: Iterable[Failure]) -> Failure:
    """SCRAM wants two or more members in a gate, and each of them once."""
    possible = [member for member in members if member]
    if fatal > len(possible):
        return None
    if fatal in (1, len(possible)):
        distinct = tuple(dict.fromkeys(possible))
        return Gate(name, min(fatal, len(distinct)), distinct) if distinct[1:] else distinct[0]
    events = [{part for part in beneath(member) if isinstance(part, BasicEvent)} for member in possible]
    uses = Counter(event for own in events for event in own)
    is_apart = [any(uses[event] == 1 for event in own) for own in events]
    if all(is_apart):
        return Gate(name, fatal, tuple(possible))
    apart = [member for member, holds in zip(possible, is_apart, strict=True) if holds]
    alike = [member for member, holds in zip(possible, is_apart, strict=True) if not holds]
    return _counted_out(name, fatal, apart, alike)


def _counted_out(name: str, fatal: int, apart: list[Gate | BasicEvent], alike: list[Gate | BasicEvent]) -> Failure:
    """SCRAM 0.16 miscounts an <atleast> of which two members come to the same, so any that might are kept out of it."""
    if len(alike) * fatal > MAX_STEPS:
        raise TooLargeError
    # That so many of the members taken so far have failed.
    failed = {k: vote(f"{name}-{k}", k, apart) for k in range(max(fatal - len(alike), 1), fatal + 1)}
    for left, member in zip(reversed(range(len(alike))), alike, strict=True):
        with_it = {k + 1: vote(f"{name}-with", 2, [member, others]) for k, others in failed.items()} | {1: member}
        counts = range(max(fatal - left, 1), fatal + 1)
        failed = {k: vote(f"{name}-{k}" if left else name, 1, [with_it[k], failed[k]]) for k in counts}
    return failed[fatal]


def beneath(top: Gate | BasicEvent) -> Iterator[Gate | BasicEvent]:
    """Each once, from the top down."""
    seen: set[Gate | BasicEvent] = set()
    pending: list[Gate | BasicEvent] = [top]
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            yield part
            pending += reversed(part.members) if isinstance(part, Gate) else ()


def parameters_of(top: Gate) -> list[Parameter]:
    found: list[Parameter | float | None] = []
    for event in beneath(top):
        if isinstance(event, BasicEvent):
            share = event.share.share if isinstance(event.share, Complement) else event.share
            found += [event.parameter, share, event.group.beta_factor if event.group else None]
    return [each for each in dict.fromkeys(found) if isinstance(each, Parameter)]


def no_path(name: str, links: Iterable[tuple[int, int]], nodes: Mapping[int, Failure]) -> Failure:
    """That no path leads from 0 to −1. The nodes between are taken out in turn, and links put in to bypass each.

    That takes at most n³ gates, where a list of the paths could take 2ⁿ.
    """
    onward: dict[int, dict[int, Failure]] = {node: {} for node in (0, -1, *nodes)}  # what cuts each link
    sources: dict[int, dict[int, None]] = {node: {} for node in onward}
    for source, target in links:
        onward[source][target] = sources[target][source] = None
    left, touched, steps = list(nodes), dict.fromkeys(onward, 0), 0
    while left:
        # The fewest new links; and then away from earlier ones, which keeps the tree shallow.
        node = min(left, key=lambda each: (len(sources[each]) * len(onward[each]), touched[each]))
        left.remove(node)
        steps += len(sources[node]) * len(onward[node])
        if steps > MAX_STEPS:
            raise TooLargeError
        for target in onward[node]:
            del sources[target][node]
        for source in sources[node]:
            before = onward[source].pop(node)
            for target, after in onward[node].items():
                if target != source:
                    cut = vote(f"{name}-path", 1, [before, nodes[node], after])
                    if target in onward[source]:
                        cut = vote(f"{name}-paths", 2, [onward[source][target], cut])
                    onward[source][target], sources[target][source] = cut, None
                    touched[source] = touched[target] = max(touched[source], touched[target], touched[node] + 1)
    return onward[0][-1]
