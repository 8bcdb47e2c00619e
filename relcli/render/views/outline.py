"""The blocks as an indented tree, cut down to what matters when there are many."""

from collections.abc import Iterator
from typing import NamedTuple

from relcli.analysis.findings import Assessment
from relcli.model.diagram import SYSTEM, Block, kind_of, members_of
from relcli.model.study import Study

_FEW = 45  # blocks, all of which are shown
_TOP_ROWS = 25
WORST = 10


class Entry(NamedTuple):
    name: str | None  # None for a block that has no name
    depth: int
    kind: str = ""
    again: bool = False  # the same unit is shown above

    @property
    def label(self) -> str:
        remark = "as above" if self.again else self.kind
        return "  " * self.depth + " ".join(filter(None, [self.name, remark and f"({remark})"]))


def _entries(study: Study) -> list[Entry]:
    blocks, seen = study.diagram.blocks, set()

    def named(name: str, depth: int) -> Iterator[Entry]:
        kind = "segments" if name == SYSTEM and study.segments else kind_of(blocks.get(name, name))
        kind = "" if name in study.segments and not study.diagram.members(name) else kind
        yield Entry(name, depth, kind, name in seen)
        if name not in seen:
            seen.add(name)
            yield from inside(blocks[name], depth + 1) if name in blocks else ()

    def inside(block: Block, depth: int) -> Iterator[Entry]:
        for member in [block] if isinstance(block, str) else members_of(block):
            if isinstance(member, str):
                yield from named(member, depth)
            else:
                yield Entry(None, depth, kind_of(member))
                yield from inside(member, depth + 1)

    entries = list(named(SYSTEM, 0))
    for name in sorted(study.block_names, key=lambda name: -study.diagram.height(name)):
        entries += named(name, 0) if name not in seen else ()
    return entries


def outline(assessment: Assessment, everything: bool) -> list[Entry]:
    """A large study keeps its top levels, its worst components, and the blocks that have requirements."""
    study = assessment.study
    entries = _entries(study)
    if everything or len(study.block_names) <= _FEW:
        return entries
    depth = max((d for d in range(8) if sum(entry.depth <= d for entry in entries) <= _TOP_ROWS), default=-1)
    wanted = {
        SYSTEM,
        *study.segments,
        *[name for name in assessment.ranked if name in study.components][:WORST],
        *(r.of for r in study.requirements),
    }
    kept, needed_above = [], 0
    for entry in reversed(entries):
        if entry.depth <= depth or (entry.name in wanted and not entry.again) or entry.depth < needed_above:
            kept.append(entry)
            needed_above = entry.depth
    return kept[::-1]
