"""The system as a risk assessment has it: with an event for each copy, each common cause and each standby block."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import count

from relcli.errors import InputError
from relcli.limits import MAX_SPELLED_OUT
from relcli.model.common_cause import AlphaFactors
from relcli.model.diagram import SYSTEM, Block, Copies, Standby, Succession, mentions
from relcli.model.quantities import logic_of
from relcli.model.structure.formula import Event, Formula
from relcli.model.structure.gates import Vote
from relcli.model.structure.logic import Logic
from relcli.model.study import Study


class FaultTree(Logic):
    """Copies are alike, so it spells out only enough of them to give the `wanted` likeliest cut sets."""

    def __init__(self, study: Study, wanted: int) -> None:
        self._study, self._wanted, self._plain = study, wanted, logic_of(study)
        self._counts = study.diagram.units(SYSTEM)
        self._of_type: dict[str, list[str]] = {}
        for unit in study.members(SYSTEM):
            self._of_type.setdefault(unit.type, []).append(unit.name)
        # The common event of a type with one unit is just a part of that unit's failures.
        struck = (unit for unit in study.members(SYSTEM) if unit.shared_events and self._units_of(unit.type) > 1)
        super().__init__(study.diagram, {unit.name: unit.shared_events for unit in struck}, (), study.places)
        # Without copies or standby the two have the same formulas, and a large decision diagram is built once.
        self.formulas, self.modules = self._plain.formulas, self._plain.modules
        self._standby_blocks: dict[Event, Formula] = {}
        self._copies_so_far = 0

    def _units_of(self, kind: str) -> int:
        return sum(self._counts[name] for name in self._of_type[kind])

    def _block(self, block: Block, replaced: Mapping[str, Formula], copy: int = 0) -> Formula:
        if not isinstance(block, Copies) or self._are_told_apart(block.member):
            return super()._block(block, replaced, copy)
        fatal = block.count - block.need + 1
        spare = next(n for n in count() if n == block.need - 1 or math.comb(fatal + n, n) >= self._wanted)
        self._copies_so_far += fatal + spare
        if self._copies_so_far > MAX_SPELLED_OUT:
            cause = f"The cut sets of this system would take over {MAX_SPELLED_OUT:,} copies, each by its own name."
            raise InputError.at(self._places[SYSTEM], cause, "Leave out --cut-sets, or ask for fewer.")
        members = [self._block(block.member, replaced, copy * block.count + index) for index in range(fatal + spare)]
        return self.formulas.make(Vote(spare + 1), members)

    def _standby(self, block: Standby | Succession, replaced: Mapping[str, Formula], copy: int) -> Formula:
        """One event, beside any common ones that also strike outside it."""
        inside: Counter[str] = Counter()
        for name, units, _ in mentions(block):
            counts = self.diagram.units(name)
            for unit in self._study.members(name):
                inside[unit.type] += units * counts[unit.name]

        def reaches_out(part: Formula) -> bool:
            return any(event.is_shared and inside[event.name] < self._units_of(event.name) for event in part.events())

        parts = self._plain.of_block(block, copy=copy).series_members()
        outward = [part.operator for part in parts if reaches_out(part)]
        if not all(isinstance(operator, Event) for operator in outward):
            raise InputError.at(
                self._places[SYSTEM],
                f"A common cause strikes a part of {self._name_of(block)} and also other units, so that block cannot "
                "be one member of a cut set.",
                "Leave out --cut-sets, or give the units in standby a type of their own.",
            )
        first, within = next(mentions(block))[:2]
        self._counts[self._name_of(block)] = self._counts[first] // within
        whole = Event(self._name_of(block), "standby", copy=(copy,))
        self._standby_blocks[whole] = self.formulas.series(part for part in parts if not reaches_out(part))
        return self.formulas.series(map(self.formulas.make, [whole, *outward]))

    def _name_of(self, block: Standby | Succession) -> str:
        named = (name for name, defined in self.diagram.blocks.items() if defined is block)
        return next(named, f"standby({', '.join(name for name, _, _ in mentions(block) if name != block.switch)})")

    def in_the_model(self, event: Event) -> Formula:
        """As the study's own logic has it."""
        return self._standby_blocks.get(event) or self.formulas.make(event)

    def label(self, event: Event) -> str:
        if not event.is_shared:
            return self._copy_label(event.name, event.copy[0] if event.copy else 0)
        model = self._study.components[event.name].common_cause
        names = dict.fromkeys(model.units) if isinstance(model, AlphaFactors) else self._of_type[event.name]
        labels = [self._copy_label(name, copy) for name in names for copy in range(self._counts[name])]
        return "+".join(sorted(labels[index] for index in event.copy or range(len(labels))))

    def _copy_label(self, name: str, copy: int) -> str:
        return f"{name}#{copy + 1}" if self._counts[name] > 1 else name
