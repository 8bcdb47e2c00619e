"""`system` and `subsystems`: the block diagram."""

from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, Literal, TypeAlias, get_args

from pydantic import Field

from relcli.errors import InputError, Location, Problem
from relcli.limits import MAX_COPIES, MAX_DIAGRAM_DEPTH, MAX_SPARES
from relcli.model.diagram import (
    NOTHING,
    SYSTEM,
    AtLeast,
    Block,
    Copies,
    Diagram,
    Network,
    Standby,
    Succession,
    members_of,
)
from relcli.study.reading import fields
from relcli.study.reading.cursor import Cursor, keys_of
from relcli.study.reading.fields import Name, PositiveCount, Probability, Spec, doc
from relcli.study.reading.nesting import ABSENT, Nested, OneOf
from relcli.study.reading.words import closest, shown
from relcli.study.sections.common_causes import form_groups
from relcli.study.sections.components import Parts
from relcli.study.sections.networks import read_network
from relcli.study.sections.standby import standby_mistakes

BlockSpec = Annotated[Any, OneOf("block", lambda: [Name, *_SPECS])]
Blocks = Nested[list[BlockSpec]]
Need = Nested[PositiveCount | Literal["all"]]
Switch = Nested[Probability | Name]


class SeriesSpec(Spec):
    series: Blocks = doc("Blocks that must all work.")


class ParallelSpec(Spec):
    parallel: Blocks = doc("Blocks of which one must work.")


class VoteSpec(Spec):
    need: Need = doc("How many must work, or `all`.")
    of: Blocks = doc("The blocks, as a list.")


class StandbySpec(Spec):
    dormant: Probability = doc("A waiting spare's failure rate, as a share of the running rate.", 0.0)
    switch: Switch = doc("The chance that a switchover works, or a pass/fail component.", ABSENT)


class CopiesSpec(Spec):
    copies: PositiveCount = doc("How many physical units there are.")
    of: Nested[BlockSpec] = doc("The block of which they are copies.")
    need: Need = doc("How many must work, or `all`.")
    standby: Nested[Literal["cold"] | StandbySpec] = doc("The spares wait: `cold`, or {dormant, switch}.", ABSENT)


class SuccessionSpec(Spec):
    standby: Blocks = doc("Components, or series of them. The first runs, and each takes over from the one before.")
    switch: Switch = doc("The chance that a changeover works, or a pass/fail component.", ABSENT)


class NetworkSpec(Spec):
    network: Nested[list[Annotated[list[BlockSpec], Field(min_length=2, max_length=2)]]] = doc(
        "One-way links [from, to] between blocks, leading from start to end."
    )
    junctions: Nested[list[Name]] = doc("Names for points of the network that cannot fail.", ABSENT)


_Structure: TypeAlias = SeriesSpec | ParallelSpec | VoteSpec | CopiesSpec | SuccessionSpec | NetworkSpec
_SPECS: tuple[type[_Structure], ...] = get_args(_Structure)
_GATES = ("and", "or", "all", "any", "either", "both", "all_of", "any_of", "one_of", "and_gate", "or_gate")


class _BlockReader:
    def __init__(
        self, parts: Parts, named: Collection[str], segments: Collection[str], quantities: Mapping[str, tuple[int, int]]
    ) -> None:
        self._parts, self._segments, self._quantities = parts, segments, quantities
        self._names = dict.fromkeys([*parts.components, *(name for name in named if name not in (SYSTEM, *segments))])
        self.uses: list[tuple[str, Location]] = []  # of the block that is being read
        self.standby: list[tuple[Standby | Succession, Location]] = []

    def block(self, cursor: Cursor) -> Block:
        """A block with a mistake is noted and read as empty, so that its siblings are still checked."""
        with cursor.reading.going_on():
            return self._block(cursor)
        return AtLeast(0, ())

    def _name(self, cursor: Cursor) -> str:
        if str(cursor.value) in self._segments:
            cause = f"'{cursor.value}' is a segment, and cannot be a part of another block."
            cursor.refuse(cause, "Name what it needs as a subsystem, and use that.")
        name = cursor.name_among(self._names, "component or subsystem")
        self.uses.append((name, cursor.where))
        return name

    def _single(self, cursor: Cursor) -> str:
        """A name where only one unit can stand."""
        name = self._name(cursor)
        if name in self._quantities:
            cause = (
                f"In the parts list '{name}' has a quantity of {self._quantities[name][0]}, and here it must be one."
            )
            cursor.refuse(cause, f"Name a subsystem that is just '{name}', or make its quantity 1.")
        return name

    def _block(self, cursor: Cursor) -> Block:
        if isinstance(cursor.value, list):
            cursor.refuse(
                "A list alone does not say how its blocks combine.", "Write {series: [...]} or {parallel: [...]}."
            )
        if not isinstance(cursor.value, dict):
            name = self._name(cursor)
            return Copies(*self._quantities[name], name, is_listed=True) if name in self._quantities else name
        if gate := next((key for key in cursor.value if str(key).lower() in _GATES), None):
            # A fault tree's AND is a diagram's OR, so naming one meaning could turn a series into redundancy.
            cursor.refuse(
                f"`{gate}` is not a kind of block: it could speak of working or of failing.",
                "Use `series` if the block fails when any member fails (a fault tree's OR gate), "
                "and `parallel` if it fails only when all do (an AND gate).",
            )
        keys = {closest(str(key), [key for spec in _SPECS for key in keys_of(spec)]) for key in cursor.value}
        kind = max(_SPECS, key=lambda spec: len(keys & keys_of(spec).keys()))
        if "copies" not in keys and isinstance(cursor.value.get("standby"), list):
            kind = SuccessionSpec
        if not keys & keys_of(kind).keys():
            remedy = "Use {series}, {parallel}, {need, of}, {copies, of, need}, {standby} or {network}."
            cursor.refuse(f"{{{', '.join(map(str, cursor.value))}}} is not a kind of block.", remedy)
        spec: _Structure = cursor.parse(kind)
        match spec:
            case SeriesSpec():
                members = self._members(spec.series)
                return AtLeast(len(members), members)
            case ParallelSpec():
                return AtLeast(1, self._members(spec.parallel))
            case VoteSpec():
                members = self._members(spec.of)
                return AtLeast(_need(spec.need, len(members)), members)
            case CopiesSpec():
                return self._copies(cursor, spec)
            case SuccessionSpec():
                block = Succession(self._members(spec.standby), self._switch(spec.switch))
                self.standby.append((block, cursor.where))
                return block
            case NetworkSpec():
                return read_network(spec.network, spec.junctions, [*self._names, *self._segments], self.block)

    def _members(self, stated: Blocks) -> tuple[Block, ...]:
        members = tuple(map(self.block, stated.each()))
        if not members:
            stated.refuse(f"`{stated.key}` is empty.", "List at least one block.")
        return members

    def _copies(self, cursor: Cursor, spec: CopiesSpec) -> Block:
        member, need = self.block(spec.of), _need(spec.need, spec.copies)
        if spec.copies > MAX_COPIES:
            cursor.refuse(
                f"{spec.copies:,} copies pass the limit of {MAX_COPIES:,}.",
                "Model a group of them as one component.",
                "copies",
            )
        if not spec.standby or member == AtLeast(0, ()):
            return Copies(spec.copies, need, member)
        if isinstance(spec.of.value, str) and spec.of.value in self._quantities:
            cause = f"'{spec.of.value}' already stands for all its copies in the parts list."
            cursor.refuse(cause, "Make its quantity 1 there, and give the number here.", "of")
        if spec.copies - need > MAX_SPARES:
            cursor.refuse(f"{spec.copies - need:,} spares pass the limit of {MAX_SPARES:,}.", "Use fewer.", "copies")
        standby = spec.standby
        if standby.value != "cold" and not isinstance(standby.value, dict):
            standby.refuse(
                f"`standby` cannot be {shown(standby.value)}.",
                "Write `cold`, or {dormant: 0.1, switch: 0.99} for warm spares.",
            )
        stated = StandbySpec() if standby.value == "cold" else standby.parse(StandbySpec)
        block = Standby(spec.copies, need, member, stated.dormant, self._switch(stated.switch))
        self.standby.append((block, spec.of.where))
        return block

    def _switch(self, cursor: Switch) -> str | float:
        if not cursor:
            return 1.0
        if str(cursor.value) not in self._names and str(cursor.value)[:1] in "0123456789.-+":
            return cursor.read(fields.probability)
        name = self._single(cursor)
        unit = self._parts.components.get(name)
        if not (unit and (unit.family.takes_demands or name in self._parts.unknown_model)):
            cursor.refuse(f"The switch '{name}' is not a pass/fail component.", "Name one, or give a probability.")
        if unit.usage.demands != 1:
            cursor.refuse(
                f"The switch '{name}' has `demands`, but is demanded once at each switchover.", "Remove its `demands`."
            )
        return name


def _need(stated: Cursor, count: int) -> int:
    need = count if stated.value == "all" else stated.read(lambda value: fields.count(value, 1))
    if need > count:
        cause = f"`need` is {need}, but there are only {count} to draw on."
        stated.refuse(cause, f"Give a number from 1 to {count}, or `all`.")
    return need


def read_diagram(
    definitions: Mapping[str, Cursor],
    parts: Parts,
    quantities: Mapping[str, tuple[int, int]],
    loose: Sequence[str],
    segments: tuple[str, ...],
) -> Diagram | None:
    """`definitions` holds the subsystems, the segments and SYSTEM. None if the diagram has a cycle or is too deep.

    A name in `quantities` stands for so many copies, of which so many are needed. If there are `loose` names, the
    system is the series of those that no subsystem uses.
    """
    reader = _BlockReader(parts, definitions, segments, quantities)
    reading = definitions[SYSTEM].reading
    before = len(reading.problems)
    blocks: dict[str, Block] = {}
    uses: dict[str, list[tuple[str, Location]]] = {}
    for name, cursor in definitions.items():
        if name == SYSTEM and loose:
            held = {member for found in uses.values() for member, _ in found}
            cursor = cursor.with_value({"series": [member for member in loose if member not in held] or loose[:1]})
        reader.uses = uses[name] = []
        if name == SYSTEM and segments:
            blocks[name] = AtLeast(len(segments), segments)
        else:
            blocks[name] = NOTHING if name in segments and cursor.value is None else reader.block(cursor)
    diagram = Diagram(blocks, segments)
    with reading.going_on():
        depths: dict[str, int] = {}
        for name in blocks:
            _check_depth(diagram, [name], depths, definitions)
        used = {member for name in blocks for member in diagram.members(name)}
        twice = [problem for segment in segments for problem in _copied_twice(diagram, segment, uses)]
        for root in [name for name in blocks if name not in used and not (twice and name == SYSTEM)]:
            twice += _copied_twice(diagram, root, uses)
        reading.problems += dict.fromkeys(twice)
        if len(reading.problems) == before and not parts.unknown_model:
            of_groups = form_groups(diagram, parts.components, definitions)
            reading.problems += of_groups or standby_mistakes(diagram, parts.components, reader.standby)
        return diagram
    return None


def _nesting(block: Block) -> int:
    return 1 + max((_nesting(member) for member in members_of(block) if not isinstance(member, str)), default=0)


def _check_depth(diagram: Diagram, path: list[str], depths: dict[str, int], definitions: Mapping[str, Cursor]) -> int:
    name = path[-1]
    if name in diagram.blocks and name not in depths:
        if name in path[:-1]:
            loop = " -> ".join(path[path.index(name) :])
            raise InputError.at(
                definitions[name].start, f"The diagram has a cycle: {loop}.", "A block cannot contain itself."
            )
        depth = len(path)
        if depth <= MAX_DIAGRAM_DEPTH:
            below = [_check_depth(diagram, [*path, member], depths, definitions) for member in diagram.members(name)]
            depth = depths[name] = _nesting(diagram.blocks[name]) + max(below, default=0)
        if depth > MAX_DIAGRAM_DEPTH:
            cause = f"The diagram is nested deeper than the limit of {MAX_DIAGRAM_DEPTH} blocks."
            raise InputError.at(definitions[name].start, cause, "List the members of a long series in one block.")
    return depths.get(name, 0)


def _copied_twice(diagram: Diagram, root: str, uses: Mapping[str, list[tuple[str, Location]]]) -> list[Problem]:
    """Each `copies` block, member of standby and switch is a scope; a name must keep to one scope, or to none.

    In different segments, so many copies of the same block are the same units, whatever their `need`.
    """
    if not diagram.copied(root):
        return []
    in_segments = root == SYSTEM and bool(diagram.segments)
    scopes: dict[str, set[object]] = {}

    def visit(block: Block, scope: object) -> None:
        match block:
            case str():
                is_new = block not in scopes
                scopes.setdefault(block, set()).add(scope)
                if is_new and block in diagram.blocks:
                    visit(diagram.blocks[block], scope)
            case AtLeast() | Network():
                for member in block.members:
                    visit(member, scope)
            case Copies():
                visit(block.member, (scope, block.count, block.member) if in_segments else object())
            case Standby() | Succession():
                for place, member in enumerate(members_of(block)):
                    visit(member, (scope, block, place) if in_segments else object())

    visit(root, None)
    places = {name: where for block in scopes for name, where in uses.get(block, ()) if len(scopes.get(name, ())) > 1}
    if in_segments:
        remedy = "Give every segment the same `copies` and `of`: only `need` may differ, and not that of standby."
        cause = (
            "'{}' stands under `copies` or in standby, or is a switch, and its block is not the same in every segment."
        )
        return [Problem(where, cause.format(name), remedy) for name, where in places.items()]
    return [
        Problem(
            where,
            f"'{name}' stands under `copies` or in standby, or is a switch, so it cannot also be used elsewhere in the "
            "diagram.",
            "For another unit of the same type, declare a component with `same_as`. "
            "A shared unit goes outside `copies`.",
        )
        for name, where in places.items()
    ]
