"""The basic events of an export, each with the node of the study's graph that gives its probability."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relcli.exchange.openpsa.fault_tree import BasicEvent, Complement, Group, Parameter
from relcli.model.common_cause import BetaFactor
from relcli.model.component import Component
from relcli.model.diagram import SYSTEM, in_turn, switch_of
from relcli.model.graph import Constant, Node, apply, increase
from relcli.model.mission import Mission
from relcli.model.operations import Operation
from relcli.model.quantities import Quantities
from relcli.model.structure.formula import Event, Formula
from relcli.numerics.arrays import Array


@dataclass(frozen=True)
class _AsHazard(Operation):
    """A share, carried like a reliability as minus its logarithm."""

    def __call__(self, share: Array) -> Array:
        return np.asarray(np.abs(np.log(share)))


class BasicEvents:
    """In a mission in segments there is an event for each: the failure in it of what has come through the earlier."""

    def __init__(self, quantities: Quantities) -> None:
        self._quantities, self._study = quantities, quantities.study
        self._events: dict[Hashable, BasicEvent] = {}
        self._parameters: dict[Hashable, Parameter] = {}
        self._groups = {kind: self._group(kind) for kind in self._grouped_types()}
        self.frozen: dict[str, None] = {}  # the types that have a probability for the mission, in place of a model
        self.split: dict[str, None] = {}  # the types whose common causes are spelled out
        self.mixed: dict[str, None] = {}  # the types that feel a mix of levels

    def of_unit(self, unit: Component, copy: int, name: str, leg: int | None) -> list[BasicEvent]:
        """All that can have failed one copy of it by the end of a leg. It is asked once for each."""
        if group := self._groups.get(unit.type):
            group.members.append(BasicEvent(name, unit.label, group.probability, group=group))
            return group.members[-1:]
        if not unit.shared_events or self._study.diagram.resolve(SYSTEM) == unit.name:
            return self._of_event(Event(unit.name, copy=(copy,)), name, unit.label, leg)
        self.split[unit.type] = None
        own = self._of_event(Event(unit.name, "own", copy=(copy,)), f"{name}-own", f"{unit.label or name}, alone", leg)
        shared = unit.shared_events[copy if unit.shared_events[1:] else 0]
        return [*own, *(each for event in shared for each in self.common(event, leg))]

    def common(self, event: Event, leg: int | None) -> list[BasicEvent]:
        kind = self._study.components[event.name]
        name = "-".join([kind.name, "common", *(str(place + 1) for place in event.copy)])
        return self._of_event(event, name, f"{kind.label or kind.name}, by a common cause", leg)

    def of_formula(self, formula: Formula, key: Hashable, name: str, label: str, leg: int | None) -> list[BasicEvent]:
        """For what has no expression in Open-PSA: its probability in the study's own mission."""
        quantities, mission, events = self._quantities, self._study.mission, formula.events()
        targets, found = {event.target for event in events}, []
        earlier: list[Node] = []
        for index, suffix in self._legs(leg):
            if index is not None and mission.legs[index].worn.isdisjoint(targets):
                continue
            hazard = quantities.hazard(formula, mission if index is None else mission.until(index), SYSTEM)
            if (hazard, *earlier) not in self._parameters:
                stem = self._study.components[events[0].name].type if len(events) == 1 else name
                node = increase([hazard], earlier) if earlier else hazard
                parameter = Parameter(f"{stem}{suffix}-probability", "In one mission", "probability", node)
                self._parameters[hazard, *earlier] = parameter
            event = BasicEvent(name + suffix, label, self._parameters[hazard, *earlier])
            found.append(self._events.setdefault((key, index), event))
            earlier = [hazard]
        self.mixed |= {self._study.components[each.name].type: None for each in events if self._is_mixed(each.name)}
        return found

    def _legs(self, last: int | None) -> Sequence[tuple[int | None, str]]:
        """Each index up to the last, and what it adds to a name."""
        if last is None:
            return [(None, "")]
        return [(index, f"-in-{leg.name}") for index, leg in enumerate(self._study.mission.legs[: last + 1])]

    def _is_mixed(self, name: str) -> bool:
        return not self._study.mission.conditions.mixes.keys().isdisjoint(self._study.conditions_on(name))

    def _of_event(self, event: Event, name: str, label: str, leg: int | None) -> list[BasicEvent]:
        study = self._study
        unit, found = study.components[event.name], []
        if not unit.family.has_one_parameter or self._is_mixed(unit.name):
            self.frozen[unit.type] = None
            return self.of_formula(self._quantities.logic.formulas.make(event), event, name, label, leg)
        for index, suffix in self._legs(leg):
            mission = study.mission if index is None else study.mission.only(study.mission.legs[index])
            exposure = study.exposure(unit, mission, event.target)
            if amount := exposure.time if unit.family.runs else exposure.demands:
                parameter = self._of_type(unit.type, mission)
                parameter.longest = max(parameter.longest, amount)
                basic = BasicEvent(name + suffix, label, parameter, amount, self._share(event))
                found.append(self._events.setdefault((event, index), basic))
        return found

    def _of_type(self, name: str, mission: Mission) -> Parameter:
        """Its rate, or the probability of one demand, with its fixes and under the conditions."""
        kind = self._study.components[name]
        node = self._quantities.of_event(Event(name), mission.on_the_bench().at(1.0))
        what: Literal["rate", "probability"] = "rate" if kind.family.runs else "probability"
        where = f"-in-{mission.segment.name}" if mission.segment and self._study.conditions_on(name) else ""
        return self._parameters.setdefault((name, node), Parameter(f"{name}{where}-{what}", kind.label, what, node))

    def _share(self, event: Event) -> Parameter | Complement | float:
        kind = self._study.components[self._study.components[event.name].type]
        if (share := self._quantities.share(event)) is None:
            return 1.0
        if isinstance(share, Constant):
            return float(share.value.item())
        if isinstance(kind.common_cause, BetaFactor):
            return self._beta_factor(kind.name) if event.is_shared else Complement(self._beta_factor(kind.name))
        size = len(event.copy) if event.is_shared else 1
        label = f"The share of the event that strikes a given {size} of its units"
        parameter = Parameter(f"{kind.name}-share-{size}", label, "share", apply(_AsHazard(), share))
        return self._parameters.setdefault((kind.name, size), parameter)

    def _beta_factor(self, kind: str) -> Parameter:
        node = self._quantities.common_cause(kind)
        return self._parameters.setdefault((kind, "beta"), Parameter(f"{kind}-beta-factor", "", "share", node))

    def _grouped_types(self) -> list[str]:
        """Open-PSA splits one probability for all the members, and relcli does so only for a single demand."""
        study, diagram = self._study, self._study.diagram
        if study.segments:
            return []
        blocks = [member for block in diagram.standby_blocks(SYSTEM) for member in (*in_turn(block), *switch_of(block))]
        in_standby, counts = diagram.names_in(*blocks), diagram.units(SYSTEM)
        members: dict[str, list[Component]] = {}
        for unit in study.members(SYSTEM):
            members.setdefault(unit.type, []).append(unit)

        def is_plain(unit: Component) -> bool:
            is_one_demand = unit.family.takes_demands and unit.usage.demands == 1
            return is_one_demand and unit.name not in in_standby and not self._is_mixed(unit.name)

        return [
            kind
            for kind, units in members.items()
            if (model := units[0].common_cause)
            and (isinstance(model, BetaFactor) or model.prior.known is not None)
            and all(map(is_plain, [study.components[kind], *units]))
            and sum(counts[unit.name] for unit in units) > 1
        ]

    def _group(self, kind: str) -> Group:
        model = self._study.components[kind].common_cause
        assert model
        beta_factor = self._beta_factor(kind) if isinstance(model, BetaFactor) else None
        return Group(f"{kind}-group", model, self._of_type(kind, self._study.mission), beta_factor)
