"""Lays out a reliability block diagram: boxes joined by wires from left to right. Inches, with y downwards."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from relcli.model.diagram import (
    END,
    START,
    AtLeast,
    Block,
    Copies,
    Diagram,
    Network,
    Standby,
    Succession,
    kind_of,
    reached,
)
from relcli.render.document import plain

Point = tuple[float, float]

_GAP, _PAD, _TITLE = 0.2, 0.12, 0.2
LINE_HEIGHT, _LETTER = 0.14, 0.072
_MOST_BRANCHES = 12


@dataclass(frozen=True)
class Mark:
    """A rectangle's points are two opposite corners."""

    kind: Literal["box", "frame", "wire", "arrow", "vote", "junction"]
    points: tuple[Point, ...]
    text: str = ""
    name: str = ""  # of the block that a box stands for


@dataclass
class Drawing:
    width: float = 0.0
    height: float = 0.0
    entry: float = 0.0  # the y at which the wire comes in on the left
    exit: float = 0.0
    marks: list[Mark] = field(default_factory=list)

    def put(self, other: "Drawing", x: float, y: float) -> None:
        self.marks += [
            Mark(m.kind, tuple((px + x, py + y) for px, py in m.points), m.text, m.name) for m in other.marks
        ]
        self.width, self.height = max(self.width, x + other.width), max(self.height, y + other.height)

    def wire(self, *points: Point) -> None:
        self.marks.append(Mark("wire", points))


_JUNCTION = Drawing(0.08, 0.08, 0.04, 0.04, [Mark("junction", ((0.04, 0.04),))])


def _box(text: str, name: str = "") -> Drawing:
    lines = textwrap.wrap(plain(text), 16, max_lines=3, placeholder="…") or [""]
    width = max(0.62, 0.16 + _LETTER * max(map(len, lines)))
    height = 0.12 + LINE_HEIGHT * (len(lines) + bool(name))
    return Drawing(
        width, height, height / 2, height / 2, [Mark("box", ((0, 0), (width, height)), "\n".join(lines), name)]
    )


def _framed(inner: Drawing, title: str) -> Drawing:
    title = textwrap.shorten(plain(title), 44, placeholder="…")
    top, width = _TITLE + _PAD / 2, max(inner.width, _LETTER * len(title)) + 2 * _PAD
    frame = Drawing(width, inner.height + top + _PAD, inner.entry + top, inner.exit + top)
    frame.marks.append(Mark("frame", ((0, 0), (frame.width, frame.height)), title))
    left = (width - inner.width) / 2
    frame.wire((0, frame.entry), (left, frame.entry))
    frame.wire((left + inner.width, frame.exit), (width, frame.exit))
    frame.put(inner, left, top)
    return frame


def _row(members: Sequence[Drawing]) -> Drawing:
    tops, level = [], 0.0
    for member in members:
        tops.append(level - member.entry)
        level += member.exit - member.entry
    row = Drawing(entry=-min(tops), exit=level - min(tops))
    for index, (member, top) in enumerate(zip(members, tops, strict=True)):
        x, y = row.width + _GAP * bool(index), top - min(tops)
        row.wire((row.width, y + member.entry), (x, y + member.entry))
        row.put(member, x, y)
    return row


def _series(members: Sequence[Drawing], room: float) -> Drawing:
    """One that is too long goes on in further rows, like a line of text."""
    groups: list[list[Drawing]] = [[]]
    for member in members:
        if groups[-1] and sum(other.width + _GAP for other in groups[-1]) + member.width > room - _GAP:
            groups.append([])
        groups[-1].append(member)
    rows = [_row(group) for group in groups]
    if len(rows) == 1:
        return rows[0]
    right = max(row.width for row in rows) + 2 * _GAP
    whole = Drawing(right, 0, rows[0].entry)
    whole.wire((0, whole.entry), (_GAP, whole.entry))
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        y = whole.height + _GAP * bool(whole.height)
        whole.put(row, _GAP, y)
        whole.exit, turn, between = y + row.exit, right - _GAP / 2, whole.height + _GAP / 2
        if following:
            back = whole.height + _GAP + following.entry
            whole.wire(
                (_GAP + row.width, whole.exit),
                (turn, whole.exit),
                (turn, between),
                (_GAP / 2, between),
                (_GAP / 2, back),
                (_GAP, back),
            )
        else:
            whole.wire((_GAP + row.width, whole.exit), (right, whole.exit))
    return whole


def _parallel(members: Sequence[Drawing], vote: str = "") -> Drawing:
    right = max(member.width for member in members) + 2 * _GAP
    whole, entries, exits = Drawing(right), [], []
    for member in members:
        x, y = (right - member.width) / 2, whole.height + _PAD * bool(whole.height)
        whole.put(member, x, y)
        entries.append(y + member.entry)
        exits.append(y + member.exit)
        whole.wire((_GAP / 3, entries[-1]), (x, entries[-1]))
        whole.wire((x + member.width, exits[-1]), (right - _GAP / 3, exits[-1]))
    whole.entry, whole.exit = (entries[0] + entries[-1]) / 2, (exits[0] + exits[-1]) / 2
    whole.width += (0.2 + _LETTER * len(vote)) * bool(vote)
    whole.wire((0, whole.entry), (_GAP / 3, whole.entry), (_GAP / 3, entries[0]), (_GAP / 3, entries[-1]))
    whole.wire(
        (whole.width, whole.exit),
        (right - _GAP / 3, whole.exit),
        (right - _GAP / 3, exits[0]),
        (right - _GAP / 3, exits[-1]),
    )
    if vote:
        whole.marks.append(Mark("vote", (((right + whole.width) / 2, whole.exit),), vote))
    return whole


def _network(network: Network, drawn: Mapping[Block, Drawing]) -> Drawing:
    """Each block stands in the column of its distance from the start."""
    depth: dict[Block, int] = {START: 0}
    for name in reached(network.links, START):
        depth |= {target: depth[name] + 1 for source, target in network.links if source == name and target not in depth}
    # A block that leads to another of its own column, and not back, gets a column before it.
    for source, target in network.links:
        if target != END and depth[source] == depth[target] and (target, source) not in network.links:
            depth = {
                name: d
                + (
                    d > depth[source]
                    or name == target
                    or (d == depth[source] and (name, END) in network.links and name != source)
                )
                for name, d in depth.items()
            }
    del depth[START], depth[END]
    columns = [[(name, drawn[name]) for name in depth if depth[name] == level] for level in sorted(set(depth.values()))]
    pitch = 0.3 + max(box.height for column in columns for _, box in column)
    height = pitch * max(map(len, columns))
    whole = Drawing(0.0, height, height / 2, height / 2)
    boxes: dict[Block, tuple[float, float, Drawing]] = {}
    for column in columns:
        x = whole.width + 2 * _GAP
        for row, (name, box) in enumerate(column):
            boxes[name] = (x, (row + 0.5) * height / len(column), box)
            whole.put(box, x, boxes[name][1] - box.entry)
    whole.width += 2 * _GAP
    boxes |= {START: (0, height / 2, Drawing()), END: (whole.width, height / 2, Drawing())}
    for source, target in network.links:
        (x, y, box), (to_x, to_y, to_box) = boxes[source], boxes[target]
        if x == to_x:
            side, inset = 1 if to_y > y else -1, min(0.3, box.width / 2, to_box.width / 2)
            points = ((x + inset, y + side * box.entry), (x + inset, to_y - side * to_box.entry))
        else:
            points = (
                ((x + box.width, y + box.exit - box.entry), (to_x, to_y))
                if x < to_x
                else ((x, y), (to_x + to_box.width, to_y))
            )
        whole.marks.append(Mark("arrow", points))
    return whole


def lay_out(diagram: Diagram, name: str, room: float, closed: Collection[str] = ()) -> Drawing:
    """The subsystems in `closed` are drawn as single boxes."""

    def draw(block: Block, room: float) -> Drawing:
        match block:
            case str() if block in diagram.blocks and block not in closed:
                inner = diagram.blocks[block]
                if isinstance(inner, Copies | Standby | Succession):
                    return copies(inner, room, f"{block}: ")
                return _framed(draw(inner, room - 2 * _PAD), block)
            case str():
                return _box(block, block)
            case AtLeast(need, members) if need == len(members):
                return _series([draw(member, room - 2 * _GAP) for member in members], room)
            case AtLeast(need, members):
                return branches(members, room, f"{need}/{len(members)}" if need > 1 else "")
            case Network():
                nodes = {m: _box(m, m) if isinstance(m, str) else draw(m, room / 2) for m in block.members}
                return _network(block, nodes | dict.fromkeys(block.junctions, _JUNCTION))
            case Copies() | Standby() | Succession():
                return copies(block, room)

    def branches(members: Sequence[Block], room: float, vote: str) -> Drawing:
        shown = members if len(members) <= _MOST_BRANCHES else members[: _MOST_BRANCHES - 1]
        rest = [_box(f"{len(members) - len(shown)} more")] if len(shown) < len(members) else []
        return _parallel([*(draw(member, room - 0.9) for member in shown), *rest], vote)

    def copies(block: Copies | Standby | Succession, room: float, prefix: str = "") -> Drawing:
        if isinstance(block, Succession):
            inner = branches(block.members, room - 2 * _PAD, "in turn")
        else:
            inner = draw(block.member, room - 2 * _PAD)
        if not isinstance(block, Copies) and isinstance(block.switch, str):
            inner = _row([_box(f"switch: {block.switch}", block.switch), inner])
        return _framed(inner, prefix + kind_of(block))

    return _row([Drawing(), draw(diagram.blocks[name], room - 2 * _GAP), Drawing()])
