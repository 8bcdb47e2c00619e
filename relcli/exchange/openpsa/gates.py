"""A fault tree's gates as blocks. An OR of failures is a series, and an AND is a parallel."""

import graphlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from relcli.errors import NOWHERE, InputError
from relcli.exchange.openpsa.definitions import EVENTS, Definition, Model, walk
from relcli.exchange.openpsa.findings import some_of
from relcli.exchange.openpsa.markup import Element
from relcli.study.reading.words import did_you_mean, listed, shortened, shown

_REFERENCES = (*EVENTS, "event")
_INCOHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")


@dataclass(frozen=True)
class Vote:
    """Fails when `fatal` of its members have."""

    fatal: int
    members: "tuple[Vote | Definition, ...]"


Failure: TypeAlias = Vote | Definition | bool  # a truth value where it is certain


@dataclass(frozen=True)
class Tree:
    top: Definition
    gates: dict[Definition, Vote | Definition]  # from the top down
    events: list[Definition]


def read_tree(model: Model, top_name: str | None) -> Tree:
    """After a mistake in a gate, which is among the findings, it has only the events that are still to be checked."""
    uses = {gate: list(_used_by(model, gate)) for gate in model.of_kind("gate")}
    order = _from_the_bottom(uses)
    top = _top(model, uses, top_name)
    wanted, reader = _reached(top, uses), _GateReader(model)
    before = len(model.findings.problems)
    for gate in filter(wanted.__contains__, order):
        reader.read(gate)
    if len(model.findings.problems) > before:
        return Tree(top, {}, [event for event in model.of_kind("basic-event") if event in wanted])
    if isinstance(certain := reader.failures[top], bool):
        top.element.refuse(
            f"By its house events and constants alone, '{top.name}' {'always' if certain else 'never'} occurs.",
            "That leaves nothing to assess: change them, or choose another gate with --top.",
        )
    live = {gate: failure for gate, failure in reader.failures.items() if not isinstance(failure, bool)}
    kept = _reached(top, {gate: list(_named_in(failure)) for gate, failure in live.items()})
    _say_what_is_left_out(model, top, wanted, kept)
    gates = {gate: live[gate] for gate in kept if gate in live}
    return Tree(top, gates, [event for event in model.of_kind("basic-event") if event in kept])


def _kind(reference: Element) -> str:
    return reference.get("type") or "event" if reference.tag == "event" else reference.tag


def _used_by(model: Model, gate: Definition) -> Iterator[Definition]:
    for element in walk(gate.element):
        if element.tag in _REFERENCES and (found := model.find(element.get("name"), _kind(element), gate.scope)):
            yield found


def _named_in(failure: Vote | Definition) -> Iterator[Definition]:
    if isinstance(failure, Definition):
        yield failure
    else:
        for member in failure.members:
            yield from _named_in(member)


def _from_the_bottom(uses: dict[Definition, list[Definition]]) -> list[Definition]:
    try:
        return [each for each in graphlib.TopologicalSorter(uses).static_order() if each in uses]
    except graphlib.CycleError as error:
        loop: list[Definition] = error.args[1][::-1]
        path = " -> ".join(gate.name for gate in loop[:20]) + (" -> ..." if loop[20:] else "")
        loop[0].element.refuse(f"The gates have a cycle: {path}.", "A gate cannot be among its own causes.")


def _reached(top: Definition, uses: dict[Definition, list[Definition]]) -> dict[Definition, None]:
    """Depth first, which is how a tree is read."""
    found: dict[Definition, None] = {}
    pending = [top]
    while pending:
        if (each := pending.pop()) not in found:
            found[each] = None
            pending += reversed(uses.get(each, ()))
    return found


def _top(model: Model, uses: dict[Definition, list[Definition]], name: str | None) -> Definition:
    if not uses:
        model.findings.stop_at_problems()
        raise InputError.at(model.roots[0].where, "The model has no gate.", "Name the file of its fault tree too.")
    used = {each for found in uses.values() for each in found}
    tops = [gate for gate in uses if gate not in used]
    names = [gate.reference for gate in tops]
    if name is None:
        if tops[1:]:
            # A slip in a reference leaves the gate that was meant as a second top.
            for gate in uses:
                _GateReader(model).check_names(gate)
            tops[1].element.refuse(f"The model has several top gates: {some_of(names)}.", "Choose one with --top NAME.")
        return tops[0]
    private = [gate for gate in uses if gate.name == name]
    if found := model.find(name, "gate") or (private[0] if len(private) == 1 else None):
        return found
    if private:
        remedy = f"Write {listed(gate.path for gate in private)}."
        raise InputError.at(NOWHERE, f"--top: Several gates are named {shown(name)}.", remedy)
    remedy = did_you_mean(name, [gate.reference for gate in uses], f"At the top there is {some_of(names)}.")
    raise InputError.at(NOWHERE, f"--top: There is no gate named {shown(name)}.", remedy)


class _GateReader:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.failures: dict[Definition, Failure] = {}

    def read(self, gate: Definition) -> None:
        """After every gate that it uses."""
        with self._model.findings.going_on():
            (formula,) = gate.element.contents("name", "role", least=1, most=1)
            self.failures[gate] = self._formula(formula, gate)

    def check_names(self, gate: Definition) -> None:
        for element in walk(gate.element):
            if element.tag in _REFERENCES:
                with self._model.findings.going_on():
                    self._target(element, gate)

    def _formula(self, element: Element, gate: Definition) -> Failure:
        """One with a mistake is noted and read as false, so that its siblings are still checked."""
        with self._model.findings.going_on():
            if element.tag in _REFERENCES:
                return self._event(self._target(element, gate))
            if element.tag == "constant":
                element.contents("value", most=0)
                return element.truth()
            return self._connective(element, gate)
        return False

    def _target(self, reference: Element, gate: Definition) -> Definition:
        reference.contents("name", *["type"] * (reference.tag == "event"), most=0)
        if (kind := _kind(reference)) not in _REFERENCES:
            reference.refuse(f"An event's type cannot be {shown(kind)}.", f"Write {listed(EVENTS)}.")
        return self._model.target(reference, kind, gate.scope)

    def _event(self, event: Definition) -> Failure:
        if event.kind == "house-event":
            return _state(event)
        below = self.failures.get(event)
        return below if isinstance(below, bool) else event

    def _connective(self, element: Element, gate: Definition) -> Failure:
        tag = element.tag
        if tag in _INCOHERENT:
            for argument in element.children:
                self._formula(argument, gate)
            element.refuse(
                f"The gate '{gate.name}' uses <{tag}>. A block diagram has no {tag.upper()}: "
                "in it, a failure never helps.",
                "Restate the gate with and, or and atleast, or choose a gate without it with --top.",
            )
        if tag not in ("and", "or", "atleast"):
            remedy = did_you_mean(tag, ["and", "or", "atleast", "constant", *_REFERENCES])
            element.refuse(f"<{shortened(tag)}> is no formula.", remedy)
        arguments = element.contents(*["min"] * (tag == "atleast"), least=1)
        members = [self._formula(argument, gate) for argument in arguments]
        if tag != "atleast":
            members = list(dict.fromkeys(members))
            return _vote(1 if tag == "or" else len(members), members)
        seen: set[Definition] = set()
        for argument, member in zip(arguments, members, strict=True):
            if isinstance(member, Definition) and argument.tag in _REFERENCES:
                if member in seen:
                    argument.refuse(f"'{member.name}' is twice in this <atleast>.", "List each event once.")
                seen.add(member)
        stated = element["min"].removeprefix("+")
        if not (stated.isdecimal() and len(stated) < 10 and int(stated) <= len(members)):
            cause = f"`min` is {shown(stated)}, and this <atleast> has {len(members)} to draw on."
            element.refuse(cause, f"Give a whole number up to {len(members)}.")
        return _vote(int(stated), members)


def _state(house_event: Definition) -> bool:
    """False unless it says otherwise, as in SCRAM."""
    for constant in house_event.element.contents("name", "role", most=1):
        if constant.tag != "constant":
            constant.refuse(
                f"A house event cannot be a <{shortened(constant.tag)}>.", 'Write <constant value="true"/>.'
            )
        constant.contents("value", most=0)
        return constant.truth()
    return False


def _vote(fatal: int, members: list[Failure]) -> Failure:
    uncertain = tuple(member for member in members if not isinstance(member, bool))
    fatal -= sum(member is True for member in members)
    if not 0 < fatal <= len(uncertain):
        return fatal <= 0
    return Vote(fatal, uncertain) if uncertain[1:] else uncertain[0]


def _say_what_is_left_out(
    model: Model, top: Definition, wanted: dict[Definition, None], kept: dict[Definition, None]
) -> None:
    remark = model.findings.remark
    for each in model.of_kind(*EVENTS):
        if each not in wanted:
            remark(f"Left out, as no part of '{top.name}'.", each.reference)
        elif each.kind == "house-event":
            state = "true" if _state(each) else "false"
            remark(
                f"Set to {state}. A house event is no component, and its value is worked into the gates.",
                each.reference,
            )
        elif each not in kept:
            remark("Left out, since house events and constants settle the matter.", each.reference)
