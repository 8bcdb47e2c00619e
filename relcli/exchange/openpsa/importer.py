"""A study from a coherent Open-PSA fault tree."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from relcli.errors import InputError
from relcli.exchange.openpsa.components import Components, described
from relcli.exchange.openpsa.definitions import EVENTS, Definition, Model, read_model, walk
from relcli.exchange.openpsa.expressions import YEAR, Expressions
from relcli.exchange.openpsa.findings import Findings
from relcli.exchange.openpsa.gates import Tree, Vote, read_tree
from relcli.exchange.openpsa.study_text import StudyText, as_text
from relcli.exchange.openpsa.writing import MISSION_TIME, TIME_UNIT
from relcli.model.diagram import END, START, SYSTEM

_RESERVED = (SYSTEM, START, END)


@dataclass(frozen=True)
class Imported:
    text: str  # of the study file
    top: str
    components: int
    subsystems: int
    remarks: tuple[str, ...]  # what was left out, or is not quite as in the model. They are in the text too.


def import_study(paths: Sequence[Path], top: str | None = None, mission_time: float | None = None) -> Imported:
    """`mission_time` is in hours. Raises InputError with all that cannot be carried over."""
    findings = Findings()
    model = read_model(paths, findings)
    tree = None
    with findings.going_on():
        tree = read_tree(model, top)
    if tree is None:
        raise InputError(findings.problems)
    clock, time = (None, mission_time) if mission_time else _own_clock(model)
    names, expressions = _names(model, tree), Expressions(model, time, clock)
    components = Components(model, expressions, names, time).read(tree.events)
    findings.stop_at_problems()

    is_timed = any(entry.get("model", "pass_fail") != "pass_fail" for entry in components.values())
    if not (mission_time or clock) and (is_timed or _reads_the_clock(model)):
        findings.remark(f"The mission time is SCRAM's default, {YEAR:g} h. For another, give --mission-time.")
    if expressions.in_other_units:
        findings.remark(
            "Not in hours. A rate and its time that are both in years were converted; "
            "anything else is used as it stands, as in SCRAM.",
            *(parameter.reference for parameter in expressions.in_other_units),
        )
    text = StudyText(tree.top.element.where)
    _write_opening(text, model, tree, time if is_timed or mission_time else None)
    _write_blocks(text, tree, components, names)
    text.check()
    return Imported(str(text), tree.top.name, len(components), len(tree.gates) - 1, tuple(findings.remarks))


def _reads_the_clock(model: Model) -> bool:
    return any(element.tag == "system-mission-time" for root in model.roots for element in walk(root))


def _own_clock(model: Model) -> tuple[Definition | None, float]:
    """Open-PSA has no place for the mission time, so a model that must keep it has a parameter, as an export does."""
    found = model.find(MISSION_TIME, "parameter")
    if found and found.element.get("unit") in ("", "hours") and not _reads_the_clock(model):
        # A mistake in it is told where it is used.
        with suppress(InputError):
            (stated,) = found.element.contents("name", "role", "unit", least=1, most=1)
            if (time := Expressions(model, YEAR).number(stated, found.scope).value) > 0:
                return found, time
    return None, YEAR


def _names(model: Model, tree: Tree) -> dict[Definition, str]:
    """Each keeps its own, with its path in front where a private one is not unique."""
    kept = [*tree.gates, *tree.events]
    counts = Counter(each.name for each in model.of_kind(*EVENTS))
    names = {each: each.name if counts[each.name] == 1 else each.reference for each in kept}
    taken = set(names.values())
    for each, name in names.items():
        if name in _RESERVED and each is not tree.top:
            while names[each] in taken:
                names[each] += "_"
            model.findings.remark(f"Renamed, since relcli reserves '{name}'.", names[each])
    return names


def _write_opening(text: StudyText, model: Model, tree: Tree, mission_time: float | None) -> None:
    text.comment("Imported from Open-PSA. A gate's OR is a series here, and its AND a parallel.")
    for file in model.files:
        text.comment(f"From {file.path}, SHA-256 {file.sha256}")
    for element in (*model.roots, *model.containers):
        if element.properties or (element.label and element is not model.roots[0]):
            text.comment(described(element).strip())
    for remark in model.findings.remarks:
        text.comment(f"- {remark}", hanging="  ")
    root = model.roots[0]
    text.line(f"name: {as_text(root.label or root.get('name') or tree.top.scope.partition('.')[0] or tree.top.name)}")
    if tree.top.element.label:
        text.line(f"description: {as_text(tree.top.element.label)}")
    if unit := root.properties.get(TIME_UNIT):
        text.line(f"time_unit: {as_text(unit)}")
    if mission_time:
        text.line(f"mission_time: {as_text(mission_time)}{'' if unit else ' h'}")


def _write_blocks(
    text: StudyText, tree: Tree, components: Mapping[Definition, Any], names: Mapping[Definition, str]
) -> None:
    def block(failure: Vote | Definition) -> Any:
        if isinstance(failure, Definition):
            return names[failure]
        members = list(map(block, failure.members))
        if failure.fatal in (1, len(members)):
            return {"series" if failure.fatal == 1 else "parallel": members}
        return {"need": len(members) - failure.fatal + 1, "of": members}

    def of_gate(gate: Definition) -> Any:
        failure = tree.gates[gate]
        # A block that is only another name for a unit would have its undivided probability, and not its events'.
        return {"series": [block(failure)]} if isinstance(failure, Definition) and failure.group else block(failure)

    text.line()
    text.line("components:")
    for event, entry in components.items():
        text.entry(names[event], entry, event.element.where)
    top, *others = tree.gates
    if others:
        text.line()
        text.line("subsystems:")
    for gate in others:
        if gate.element.label or gate.element.properties:
            text.comment(described(gate.element), "  ")
        text.entry(names[gate], of_gate(gate), gate.element.where)
    text.line()
    text.comment(f"The top gate: {described(top.element)}")
    text.entry(SYSTEM, of_gate(top), top.element.where, "")
    text.line()
    text.comment("Add records below, like the one shown. They cannot move a `fixed` prior: give that a spread first.")
    text.line("tests:")
    first, entry = next(iter(components.items()))
    data = {"pass_fail": {"trials": 50}, "exponential": {"time": 10_000}}.get(entry["model"])
    record = {**data, "failures": 1} if data else {"failed_at": [800], "survived": [1000]}
    text.line(f"  # - {as_text({'of': names[first], **record})}")
