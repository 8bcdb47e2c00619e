"""What a parts list gives a study. It stands apart from the reader, which most studies need not load."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from relcli.model.diagram import SYSTEM, Diagram
from relcli.model.inputs import InputFile, RecordFile
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.words import listed


class Quantity(NamedTuple):
    copies: int
    need: int


@dataclass(frozen=True)
class PartsList:
    """Without what the study's own blocks replace."""

    components: Mapping[str, Cursor] = field(default_factory=dict)
    assemblies: Mapping[str, Cursor] = field(default_factory=dict)
    quantities: Mapping[str, Quantity] = field(default_factory=dict)  # of those that are more than one
    placed: Collection[str] = ()  # the names that have a parent
    expected: Sequence[str] = ()  # the names that the system should hold
    account: RecordFile | None = None
    file: InputFile | None = None

    def account_in(self, diagram: Diagram) -> RecordFile:
        """A row that is added to the list does not join a block that the study spells out."""
        assert self.account
        outside = [name for name in self.expected if name not in diagram.below(SYSTEM)]
        doubt = (
            f"some parts are not in the system: {listed(outside, 'and', 8)}. Name them in the study's diagram, "
            "or leave them out with `where`."
        )
        return replace(self.account, doubts=(*self.account.doubts, doubt)) if outside else self.account
