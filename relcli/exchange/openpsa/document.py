"""A fault tree as the elements of an Open-PSA model."""

import math
from collections.abc import Mapping

from relcli.exchange.openpsa.fault_tree import BasicEvent, Complement, Gate, Group, Parameter, beneath
from relcli.exchange.openpsa.markup import Element
from relcli.exchange.openpsa.writing import MISSION_TIME, TIME_UNIT, Names, element, identifier, number
from relcli.model.common_cause import AlphaFactors
from relcli.model.study import Study
from relcli.study.reading.clock import Clock, is_time


def hours_in_a_unit(study: Study) -> float:
    """1 where time is not on a clock, and so stays in its own unit."""
    return Clock("hours").factor(study.time_unit) if is_time(study.time_unit) else 1.0


class Document:
    def __init__(self, study: Study, top: Gate, values: Mapping[Parameter, Element]) -> None:
        parts = list(beneath(top))
        groups = {part.group: None for part in parts if isinstance(part, BasicEvent) and part.group}
        self._study, self._values, self._groups = study, values, list(groups)
        self._parts = list(dict.fromkeys([*parts, *(member for group in groups for member in group.members)]))
        events, parameters = Names(), Names()
        parameters.new(MISSION_TIME)
        # A name of the study's own that is already valid is never taken by one that was made up.
        own = {*study.components, *study.diagram.blocks}
        in_order = sorted(self._parts, key=lambda part: part.name not in own or identifier(part.name) != part.name)
        self._names: dict[Gate | BasicEvent | Parameter, str] = {part: events.new(part.name) for part in in_order}
        self._names |= {parameter: parameters.new(parameter.name) for parameter in values}
        self._group_names = Names()

    @property
    def renamed(self) -> list[str]:
        """The study's names that had to change."""
        own = {*self._study.components, *self._study.diagram.blocks}
        names = {self._names[part] for part in self._parts}
        return list(dict.fromkeys(part.name for part in self._parts if part.name in own and part.name not in names))

    def root(self) -> Element:
        study = self._study
        events = [part for part in self._parts if isinstance(part, BasicEvent)]
        gates = (self._gate(part) for part in self._parts if isinstance(part, Gate))
        groups = map(self._group, self._groups)
        data = [self._event(event) for event in events if not event.group]
        data += [self._parameter(parameter) for parameter in self._values]
        unit = element("attributes", element("attribute", name=TIME_UNIT, value=study.time_unit))
        return element(
            "opsa-mef",
            *([] if is_time(study.time_unit) else [unit]),
            element("define-fault-tree", *gates, *groups, name=identifier(study.name), label=study.description),
            element("model-data", *data, *self._mission_time()),
            label=study.name,
        )

    def _mission_time(self) -> list[Element]:
        """A parameter, since SCRAM would take its own <system-mission-time> to be a year."""
        if all(parameter.kind != "rate" for parameter in self._values):
            return []
        time = number(self._study.mission.time * hours_in_a_unit(self._study))
        return [element("define-parameter", time, name=MISSION_TIME, **self._unit("hours"))]

    def _unit(self, unit: str) -> dict[str, str]:
        return {"unit": unit} if is_time(self._study.time_unit) else {}

    def _reference(self, part: Gate | BasicEvent | Parameter) -> Element:
        tag = "gate" if isinstance(part, Gate) else "basic-event" if isinstance(part, BasicEvent) else "parameter"
        return element(tag, name=self._names[part])

    def _label(self, part: Gate | BasicEvent, label: str = "") -> str:
        """With the name, if its text had to change."""
        is_changed = identifier(part.name) != part.name
        return ": ".join(filter(None, [part.name if is_changed else "", label]))

    def _gate(self, gate: Gate) -> Element:
        members = [self._reference(member) for member in gate.members]
        if len(members) < 2:
            formula = members[0] if members else element("constant", value="false")
        elif gate.fatal in (1, len(members)):
            formula = element("or" if gate.fatal == 1 else "and", *members)
        else:
            formula = element("atleast", *members, min=str(gate.fatal))
        return element("define-gate", formula, name=self._names[gate], label=self._label(gate))

    def _event(self, event: BasicEvent) -> Element:
        value = self._reference(event.parameter)
        match event.share:
            case Parameter():
                value = element("mul", self._reference(event.share), value)
            case Complement(share):
                value = element("mul", element("sub", number(1), self._reference(share)), value)
            case float():
                value = value if event.share == 1 else element("mul", number(event.share), value)
        if event.parameter.kind == "rate":
            time, duty = element("parameter", name=MISSION_TIME), event.exposure / self._study.mission.time
            value = element("exponential", value, time if duty == 1 else element("mul", number(duty), time))
        elif event.exposure != 1:
            value = element("sub", number(1), element("pow", element("sub", number(1), value), number(event.exposure)))
        return element("define-basic-event", value, name=self._names[event], label=self._label(event, event.label))

    def _parameter(self, parameter: Parameter) -> Element:
        name, unit = self._names[parameter], self._unit("hours-1") if parameter.kind == "rate" else {}
        return element("define-parameter", self._values[parameter], name=name, label=parameter.label, **unit)

    def _group(self, group: Group) -> Element:
        members = group.members
        if group.beta_factor:
            model, factors = "beta-factor", {len(members): self._reference(group.beta_factor)}
        else:
            assert isinstance(group.model, AlphaFactors)
            model, values = _factors(group.model)
            factors = {level: number(value) for level, value in enumerate(values, len(members) - len(values) + 1)}
        # A member has no definition of its own to hold its label.
        labels = dict.fromkeys(self._label(member, member.label) for member in members)
        return element(
            "define-CCF-group",
            element("members", *map(self._reference, members)),
            element("distribution", self._reference(group.probability)),
            element("factors", *(element("factor", value, level=str(level)) for level, value in factors.items())),
            name=self._group_names.new(group.name),
            model=model,
            label="; ".join(filter(None, labels)),
        )


def _factors(model: AlphaFactors) -> tuple[str, list[float]]:
    """Open-PSA's alphas are for tests that are not staggered. The others are the multiple Greek letters."""
    alphas = list(model.prior.means)
    if not model.is_staggered:
        return "alpha-factor", alphas
    tails = [math.fsum(alphas[size:]) for size in range(len(alphas))]
    return "MGL", list(model.letters) or [tails[k] / tails[k - 1] if tails[k] else 0.0 for k in range(1, len(tails))]
