"""Basic events as components. Those that share a parameter, or a common-cause group, are units of one type."""

import math
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from relcli.exchange.openpsa.definitions import Definition, Model, walk
from relcli.exchange.openpsa.expressions import Expressions
from relcli.exchange.openpsa.groups import Group, read_group
from relcli.exchange.openpsa.markup import Element
from relcli.exchange.openpsa.priors import prior_of
from relcli.exchange.openpsa.values import Deviate, Law, Quantity

_FROZEN = "Worked out for this mission time. If you change that, import again: it will not follow as in the model."
_OWN_TIME = "The time is not proportional to the mission's. It became a `duty`, which grows with `mission_time`."
_UNCERTAIN = (
    "relcli averages over the deviates, as SCRAM's uncertainty analysis does. "
    "SCRAM's single probability puts in their means instead, and can differ."
)


@dataclass
class _Type:
    units: dict[Definition, Law] = field(default_factory=dict)
    group: Group | None = None

    @property
    def first(self) -> Definition:
        """The unit that has the prior."""
        return next(iter(self.units))

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (*self.units[self.first].quantities, *(self.group.factors if self.group else ()))


class Components:
    def __init__(
        self, model: Model, expressions: Expressions, names: Mapping[Definition, str], mission_time: float
    ) -> None:
        self._model, self._findings, self._expressions = model, model.findings, expressions
        self._names, self._mission_time = names, mission_time
        self._owners = {inner: each for each in model.of_kind("parameter") for inner in walk(each.element)}

    def read(self, events: list[Definition]) -> dict[Definition, dict[str, Any]]:
        """The keys of each, as the study states them."""
        types = self._types(events)
        self._say_what_is_not_shared(types)
        entries: dict[Definition, dict[str, Any]] = {}
        for kind in types:
            with self._findings.going_on(), _within_range(kind.first):
                entries |= self._entries(kind)
        if any(isinstance(quantity, Deviate) for kind in types for quantity in kind.quantities):
            self._findings.remark(_UNCERTAIN)
        for event, entry in entries.items():
            notes = [*self._origins(event, entry), *self._findings.remarks_on(self._names[event])]
            entry |= {"note": " ".join(notes)} if notes else {}
        return entries

    def _types(self, events: list[Definition]) -> list[_Type]:
        types: dict[Hashable, _Type] = {}
        members: dict[Definition | None, list[Definition]] = {}
        for event in events:
            members.setdefault(event.group, []).append(event)
        for event in events:
            with self._findings.going_on():
                if not event.group:
                    law = self._law(event)
                    types.setdefault(_type_key(law) or event, _Type()).units[event] = law
                elif event is members[event.group][0]:
                    types[event.group] = self._of_group(event.group, members[event.group])
        return list(types.values())

    def _law(self, event: Definition) -> Law:
        for expression in event.element.contents("name", "role", most=1):
            return self._expressions.law(expression, event.scope)
        event.element.refuse(
            f"The basic event '{event.name}' has no probability, and relcli never guesses one.",
            'Give it an expression. If nothing is known, that is a <beta-deviate> of two <float value="1"/>.',
        )

    def _of_group(self, group: Definition, members: list[Definition]) -> _Type:
        names = [self._names[member] for member in members]
        with _within_range(group):
            found = read_group(group, len(members), self._expressions, lambda text: self._findings.remark(text, *names))
        return _Type(dict.fromkeys(members, found.law), found)

    def _say_what_is_not_shared(self, types: list[_Type]) -> None:
        users: dict[Element, dict[str, None]] = {}
        for kind in types:
            for quantity in kind.quantities:
                # A known shape or factor ties nothing together.
                is_tie = isinstance(quantity, Deviate) or quantity is kind.quantities[0]
                for source in quantity.sources if is_tie else ():
                    users.setdefault(source, {})[self._names[kind.first]] = None
        for source, names in users.items():
            if len(names) > 1:
                effect = "They share no records."
                if source.tag != "define-parameter":
                    effect = "They share no records, and vary independently, which flatters redundancy among them."
                self._findings.remark(
                    f"The parameter '{self._owners[source].name}' serves several types here, since its events differ "
                    f"in their common-cause group or in how they use it. {effect}",
                    *names,
                )

    def _entries(self, kind: _Type) -> dict[Definition, dict[str, Any]]:
        first, name = kind.first, self._names[kind.first]
        law = kind.units[first]
        key = "demands" if law.model == "pass_fail" else "duty"
        usual = self._usage(first, law, law)
        entries: dict[Definition, dict[str, Any]] = {}
        for event, own in kind.units.items():
            entry: dict[str, Any] = {"label": event.element.label} if event.element.label else {}
            if event is first:
                prior = prior_of(law, event.element, lambda text: self._findings.remark(text, name))
                entry |= {"model": law.model, "prior": prior} | ({} if math.isclose(usual, 1) else {key: usual})
                if kind.group and kind.group.common_cause is not None:
                    entry["common_cause"] = kind.group.common_cause
            else:
                usage = self._usage(event, own, law)
                entry |= {"same_as": name} | ({} if math.isclose(usage, usual) else {key: usage})
            entries[event] = entry
        return entries

    def _usage(self, event: Definition, law: Law, of_type: Law) -> float:
        """Its demands, or its duty."""
        name, is_timed = self._names[event], law.model != "pass_fail"
        if any(quantity.order != 0 for quantity in law.quantities) or (not is_timed and law.exposure.order != 0):
            self._findings.remark(_FROZEN, name)
        if not is_timed:
            return law.exposure.value
        if law.exposure.order != 1:
            self._findings.remark(_OWN_TIME, name)
        duty = law.exposure.value / self._mission_time
        if not math.isclose(law.quantity.mean, of_type.quantity.mean):
            self._findings.remark(
                "The rate is a multiple of its type's, and `duty` holds that factor. "
                "In a record of this unit alone, multiply the time by it.",
                name,
            )
            duty *= law.quantity.mean / of_type.quantity.mean
        return duty

    def _origins(self, event: Definition, entry: Mapping[str, Any]) -> list[str]:
        """What the model says of it that has no key of its own."""
        found = [f"{key}: {value}." for key, value in event.element.properties.items()]
        if event.group and "model" in entry:
            found.append(f"Common-cause group {described(event.group.element)}.")
        elif "model" in entry:
            used = (each for each in walk(event.element) if each.tag == "parameter")
            parameters = (self._model.find(each.get("name"), "parameter", event.scope) for each in used)
            found += [f"Parameter {described(each.element)}." for each in dict.fromkeys(parameters) if each]
        return found


@contextmanager
def _within_range(definition: Definition) -> Iterator[None]:
    try:
        yield
    except (ArithmeticError, ValueError):
        definition.element.refuse(f"The numbers of '{definition.name}' are out of range.", "Check their exponents.")


def described(element: Element) -> str:
    """Its name, label and attributes."""
    details = [*filter(None, [element.label]), *(f"{key}: {value}" for key, value in element.properties.items())]
    return element.get("name") + (f" ({'; '.join(details)})" if details else "")


def _type_key(law: Law) -> Hashable:
    """None if it has no parameter to share. A multiple of a rate is the same rate for longer."""
    if not law.quantity.sources and not isinstance(law.shape, Deviate):
        return None
    sizes = [] if law.model == "exponential" else [quantity.mean for quantity in law.quantities]
    return law.model, *(quantity.identity for quantity in law.quantities), *sizes
