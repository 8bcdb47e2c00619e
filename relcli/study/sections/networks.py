"""`network`: links between blocks and junctions."""

from collections.abc import Callable, Collection

from relcli.errors import InputError
from relcli.model.diagram import END, START, Block, Network, describe_block, reached
from relcli.study.reading.cursor import Cursor

Links = tuple[tuple[Block, Block], ...]


def read_network(stated: Cursor, points: Cursor, taken: Collection[str], block: Callable[[Cursor], Block]) -> Network:
    """`taken` are the study's names, which no junction may have."""
    reading, links = stated.reading, []
    before = len(reading.problems)
    junctions = _junctions(points, taken)
    first_use: dict[Block, Cursor] = dict(junctions.items())

    def node(end: Cursor) -> Block:
        is_point = not isinstance(end.value, dict | list) and str(end.value) in (START, END, *junctions)
        return str(end.value) if is_point else block(end)

    for link in stated.items("`network`"):
        with reading.going_on():
            ends, mistakes = link.items("A link"), len(reading.problems)
            if len(ends) != 2:
                link.refuse(f"A link has two ends, and this has {len(ends)}.", "Write each as [from, to].")
            source, target = map(node, ends)
            is_sound = len(reading.problems) == mistakes
            if is_sound and (source in (END, target) or target == START or (source, target) == (START, END)):
                link.refuse(
                    f"A link cannot lead from '{describe_block(source)}' to '{describe_block(target)}'.",
                    "Links lead from start, through blocks, to end.",
                )
            links.append((source, target))
            first_use.setdefault(source, ends[0])
            first_use.setdefault(target, ends[1])
    if len(reading.problems) > before:
        raise InputError([])
    if END not in reached(tuple(links), START):
        stated.refuse("No path leads from start to end.", "Links are one-way, written [from, to]: check their order.")
    if END in reached(tuple(link for link in links if link[1] in (END, *junctions)), START):
        stated.refuse(
            "A path leads from start to end through junctions alone, so this network can never fail.",
            "Put a block on that path.",
        )
    for unused in _unused(tuple(links), [node for node in first_use if node not in (START, END)]):
        remedy = "Links are one-way: add those that it lacks, or remove it."
        if not isinstance(unused, str):
            remedy += " A block is the same node only where it is written the same: a subsystem's name is safer."
        first_use[unused].note(f"No path from start to end uses '{describe_block(unused)}'.", remedy)
    return Network(tuple(links), tuple(junctions))


def _junctions(points: Cursor, taken: Collection[str]) -> dict[str, Cursor]:
    found = {}
    for point in points.items("`junctions`"):
        name = point.name_among([str(point.value)], "junction")
        if name in (START, END, *taken):
            point.refuse(f"The junction '{name}' has a name that is taken.", "Give it one of its own.")
        found[name] = point
    return found


def _unused(links: Links, nodes: list[Block]) -> list[Block]:
    """Those that cannot be reached, lead nowhere, or hang off the network by a single other node."""

    def cut_off(removed: Block | None) -> tuple[set[Block], set[Block]]:
        kept = tuple(link for link in links if removed not in link)
        backwards = tuple((target, source) for source, target in kept)
        return set(nodes) - set(reached(kept, START)), set(nodes) - set(reached(backwards, END))

    unused = set.union(*cut_off(None))
    # The second test takes time in proportion to nodes × links.
    for removed in nodes if len(nodes) * len(links) < 1e6 else ():
        unused |= set.intersection(*cut_off(removed)) - {removed}
    return [node for node in nodes if node in unused]
