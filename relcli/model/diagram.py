"""The block diagram as the study states it."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

SYSTEM = "system"
START = "start"
END = "end"


@dataclass(frozen=True)
class AtLeast:
    """Works when `need` of its members do: all of them in series, one in parallel."""

    need: int
    members: "tuple[Block, ...]"


@dataclass(frozen=True)
class Copies:
    count: int
    need: int
    member: "Block"
    is_listed: bool = False  # it is a row of a parts list, whose name stands for all the copies


@dataclass(frozen=True)
class Standby:
    """`need` copies of a component, or of a series, run; the rest wait, failing at `dormant` times the rate."""

    count: int
    need: int
    member: "Block"
    dormant: float = 0.0
    switch: str | float = 1.0


@dataclass(frozen=True)
class Succession:
    """Standby of unlike members, each a component or a series. One runs, and the next starts when it fails."""

    members: "tuple[Block, ...]"
    switch: str | float = 1.0


@dataclass(frozen=True)
class Network:
    """One-way links between blocks and junctions, from START to END. Blocks that are equal are one node."""

    links: "tuple[tuple[Block, Block], ...]"
    junctions: tuple[str, ...] = ()  # nodes that cannot fail

    @property
    def members(self) -> "tuple[Block, ...]":
        nodes = dict.fromkeys(node for link in self.links for node in link)
        return tuple(node for node in nodes if node not in (START, END, *self.junctions))


Block: TypeAlias = str | AtLeast | Copies | Standby | Succession | Network
NOTHING = AtLeast(0, ())  # what a segment needs if it has no `needs`


def mentions(block: Block, units: int = 1, copied: bool = False) -> Iterator[tuple[str, int, bool]]:
    """Each name in a block, how many units it stands for there, and whether it is copied or in standby."""
    match block:
        case str():
            yield block, units, copied
        case AtLeast() | Network():
            for member in block.members:
                yield from mentions(member, units, copied)
        case Copies():
            yield from mentions(block.member, units * block.count, True)
        case Standby():
            yield from mentions(block.member, units * block.count, True)
            yield from ((name, units, True) for name in switch_of(block))
        case Succession():
            for member in members_of(block):
                yield from mentions(member, units, True)


def switch_of(block: Standby | Succession) -> tuple[str, ...]:
    """Its switch, if that is a component."""
    return (block.switch,) if isinstance(block.switch, str) else ()


def in_turn(block: Standby | Succession) -> tuple[Block, ...]:
    """Its members without the switch, and with copies as one."""
    return (block.member,) if isinstance(block, Standby) else block.members


def members_of(block: Block) -> tuple[Block, ...]:
    """The blocks directly within a block. A name has none: its definition is in the diagram."""
    match block:
        case str():
            return ()
        case AtLeast() | Network():
            return block.members
        case Copies():
            return (block.member,)
        case Standby() | Succession():
            return (*in_turn(block), *switch_of(block))


def kind_of(block: Block) -> str:
    """How a block combines its members, in a few words."""
    match block:
        case AtLeast(0):
            return "needs nothing"
        case AtLeast(need, members):
            return "series" if need == len(members) else "parallel" if need == 1 else f"{need} of {len(members)}"
        case Copies(count, need):
            return f"{'all' if need == count else need} of {count} copies"
        case Standby(count, need, _, dormant):
            return f"{need} of {count}, {'warm' if dormant else 'cold'} standby"
        case Succession():
            return "standby"
        case Network():
            return "network"
        case str():
            return ""


def describe_block(block: Block) -> str:
    match block:
        case AtLeast():
            inside = ", ".join(map(describe_block, block.members))
        case Copies():
            inside = describe_block(block.member)
        case Standby():
            inside = f"{describe_block(block.member)}, dormant {block.dormant:g}, switch {block.switch}"
        case Succession():
            switch = "" if block.switch == 1 else f", switch {block.switch}"
            inside = " then ".join(map(describe_block, block.members)) + switch
        case Network():
            inside = ", ".join(" > ".join(map(describe_block, link)) for link in block.links)
        case str():
            return block
    return f"{kind_of(block)} ({inside})"


@dataclass(frozen=True, eq=False)
class Diagram:
    """The subsystems and SYSTEM by name, without cycles. Any other name is a component.

    In a mission in segments, each segment is the block that it needs, and SYSTEM is their series. That says which units
    take part and which are fatal from the start. It is not the mission's logic, which also asks when each is needed.
    """

    blocks: Mapping[str, Block]
    segments: tuple[str, ...] = ()

    def members(self, name: str) -> tuple[str, ...]:
        """The names that a block's own definition uses."""
        return self._members.get(name, ())

    def below(self, name: str) -> frozenset[str]:
        """Every name beneath a block, at any depth."""
        if name not in self.blocks:
            return frozenset()
        if name not in self._below:
            members = self.members(name)
            self._below[name] = frozenset(members).union(*map(self.below, members))
        return self._below[name]

    def taking_part(self, name: str, absent: Collection[str]) -> frozenset[str]:
        """A block and the names beneath it, but for those that are absent and what only they hold."""
        if not absent:
            return self.below(name) | {name}
        found, pending = set(), [name]
        while pending:
            if (block := pending.pop()) not in found and block not in absent:
                found.add(block)
                pending += self.members(block)
        return frozenset(found)

    def in_series(self, name: str) -> list[str]:
        """A block and the names beneath it, not under `copies`, that it cannot work without by their series alone."""
        found: dict[str, None] = {}
        pending: list[Block] = [name]
        while pending:
            block = pending.pop()
            if isinstance(block, str) and block not in found:
                found[block] = None
                pending.append(self.blocks.get(block, block))
            elif isinstance(block, AtLeast) and block.need == len(block.members):
                pending += reversed(block.members)
        return list(found)

    def components(self, name: str) -> list[str]:
        return sorted(self.below(name) - self.blocks.keys()) if name in self.blocks else [name]

    def resolve(self, name: str) -> str:
        """Follows blocks that are only another name."""
        while isinstance(block := self.blocks.get(name), str):
            name = block
        return name

    def height(self, name: str) -> int:
        """0 for a component; otherwise one more than its highest member."""
        if name in self.blocks and name not in self._heights:
            self._heights[name] = 1 + max(map(self.height, self.members(name)), default=0)
        return self._heights.get(name, 0)

    def units(self, name: str) -> Counter[str]:
        """How many physical units each name within a block stands for."""
        units = Counter({name: 1})
        for block in sorted(self.below(name) | {name}, key=lambda block: (-self.height(block), block)):
            if block in self.blocks:
                for member, count, _ in mentions(self.blocks[block], units[block]):
                    units[member] = max(units[member], count)
        return units

    def copied(self, name: str) -> frozenset[str]:
        """The names within a block that stand under `copies` or in standby, or serve as a switch."""
        if name not in self._copied:
            inside = (self.below(name) | {name}) & self.blocks.keys()
            tops = {member for block in inside for member, _, copied in mentions(self.blocks[block]) if copied}
            self._copied[name] = frozenset(tops).union(*map(self.below, tops))
        return self._copied[name]

    def listed_copies(self, name: str) -> Mapping[str, Copies]:
        """By their names, the rows of a parts list within a block that have a quantity and are in no other copies."""
        if name not in self._listed:
            outer = ({name, *self.below(name)} - self.copied(name)) & self.blocks.keys()
            found, pending = {}, [self.blocks[block] for block in outer]
            while pending:
                block = pending.pop()
                if isinstance(block, AtLeast):
                    pending += block.members
                elif isinstance(block, Copies) and block.is_listed and isinstance(block.member, str):
                    found[block.member] = block
            self._listed[name] = found
        return self._listed[name]

    def standby_blocks(self, name: str) -> Iterator[Standby | Succession]:
        """Within a block, at any depth."""
        for inner in sorted(({name} | self.below(name)) & self.blocks.keys()):
            yield from standby_within(self.blocks[inner])

    def names_in(self, *blocks: Block) -> set[str]:
        """At any depth."""
        names = {name for block in blocks for name, _, _ in mentions(block)}
        return names.union(*map(self.below, names))

    def components_in(self, *blocks: Block) -> list[str]:
        return sorted(self.names_in(*blocks) - self.blocks.keys())

    def is_a_series(self, block: Block) -> bool:
        """Whether it is a component, or has only series down to its components."""
        match block:
            case str():
                return block not in self.blocks or self.is_a_series(self.blocks[block])
            case AtLeast():
                return block.need == len(block.members) and all(map(self.is_a_series, block.members))
            case Copies():
                return block.need == block.count and self.is_a_series(block.member)
            case Standby() | Succession() | Network():
                return False

    def is_self_contained(self, name: str) -> bool:
        """Whether the system reaches what lies beneath this block only through it."""
        inside = self.below(name)
        return all(user == name or user in inside for member in inside for user in self._users.get(member, ()))

    @cached_property
    def _members(self) -> dict[str, tuple[str, ...]]:
        return {
            name: tuple(dict.fromkeys(member for member, _, _ in mentions(block)))
            for name, block in self.blocks.items()
        }

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users: dict[str, list[str]] = {}
        for name in self.below(SYSTEM) | {SYSTEM}:
            for member in self.members(name):
                users.setdefault(member, []).append(name)
        return users

    @cached_property
    def _below(self) -> dict[str, frozenset[str]]:
        return {}

    @cached_property
    def _copied(self) -> dict[str, frozenset[str]]:
        return {}

    @cached_property
    def _listed(self) -> dict[str, dict[str, Copies]]:
        return {}

    @cached_property
    def _heights(self) -> dict[str, int]:
        return {}


def standby_within(block: Block) -> Iterator[Standby | Succession]:
    """In a definition, without following its names."""
    if isinstance(block, Standby | Succession):
        yield block
    for member in members_of(block):
        yield from standby_within(member)


def reached(links: tuple[tuple[Block, Block], ...], origin: Block) -> list[Block]:
    """The nodes that links lead to from `origin`, breadth first: an order that keeps a decision diagram small."""
    targets: dict[Block, list[Block]] = {}
    for source, target in links:
        targets.setdefault(source, []).append(target)
    order, seen = [origin], {origin}
    for name in order:
        fresh = [target for target in dict.fromkeys(targets.get(name, ())) if target not in seen]
        order += fresh
        seen.update(fresh)
    return order
