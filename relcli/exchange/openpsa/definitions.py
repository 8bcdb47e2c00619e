"""What a model's files define, and which definition a name refers to."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from relcli.errors import InputError, Location
from relcli.exchange.openpsa.findings import Findings
from relcli.exchange.openpsa.markup import Element, read_xml
from relcli.model.inputs import InputFile
from relcli.study.reading.words import did_you_mean, shortened, shown

EVENTS = ("gate", "basic-event", "house-event")
_DEFINITIONS = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component")
_LEAVE_OUT = "Import the fault trees without it."
_UNSUPPORTED = {
    "define-event-tree": ("an event tree", _LEAVE_OUT),
    "define-initiating-event": ("the initiating event of an event tree", _LEAVE_OUT),
    "define-rule": ("a rule of an event tree", _LEAVE_OUT),
    "define-alignment": ("an alignment", "Remove it, set the house events for one phase, and import that."),
    "define-substitution": ("a rule for rewriting cut sets", "Remove it, or state it with gates."),
    "define-extern-library": ("an external library", "Remove it, and write the values that it gives."),
    "define-extern-function": ("an external function", "Remove it, and write the values that it gives."),
}
_MOST_SUGGESTIONS = 20  # each compares a name with all the others


@dataclass(frozen=True, eq=False)
class Definition:
    kind: str  # one of EVENTS, "parameter" or "group"
    name: str
    scope: str  # the dotted path of its fault tree and components
    is_public: bool
    element: Element
    group: "Definition | None" = None  # the common-cause group that defines this basic event

    @property
    def path(self) -> str:
        return f"{self.scope}.{self.name}" if self.scope else self.name

    @property
    def reference(self) -> str:
        """What it is called from anywhere."""
        return self.name if self.is_public else self.path


@dataclass
class Model:
    findings: Findings
    files: list[InputFile] = field(default_factory=list)
    roots: list[Element] = field(default_factory=list)
    containers: list[Element] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    _public: dict[tuple[str, str], Definition] = field(default_factory=dict)  # by namespace and name
    _paths: dict[tuple[str, str], Definition] = field(default_factory=dict)
    _suggestions: int = 0

    def of_kind(self, *kinds: str) -> list[Definition]:
        return [definition for definition in self.definitions if definition.kind in kinds]

    def find(self, name: str, kind: str, scope: str = "") -> Definition | None:
        """As SCRAM does: in the container itself, then among public names, then by a full path."""
        space = _namespace(kind)
        local = self._paths.get((space, f"{scope}.{name}")) if scope else None
        found = (local, self._public.get((space, name)), self._paths.get((space, name)))
        return next((each for each in found if each and kind in (each.kind, "event")), None)

    def target(self, reference: Element, kind: str, scope: str) -> Definition:
        name = reference["name"]
        if found := self.find(name, kind, scope):
            return found
        if kind in EVENTS and (other := self.find(name, "event", scope)):
            reference.refuse(f"{shown(name)} is a {other.kind}, not a {kind}.", f"Write <{other.kind}> or <event>.")
        reference.refuse(f"No {kind} named {shown(name)} is defined.", self._hint(name, kind))

    def _hint(self, name: str, kind: str) -> str:
        remedy = "Define it, or name the file that does on the command line."
        self._suggestions += 1
        if self._suggestions > _MOST_SUGGESTIONS:
            return remedy
        known = self.of_kind(*EVENTS) if kind == "event" else self.of_kind(kind)
        if private := next((each for each in known if each.name == name), None):
            return f"It is private to '{private.scope}': write '{private.path}'."
        return f"{remedy} {did_you_mean(name, [each.reference for each in known], ' ')}".strip()

    def add(self, definition: Definition) -> None:
        space = _namespace(definition.kind)
        entries = [(self._paths, definition.path), *[(self._public, definition.name)] * definition.is_public]
        for table, name in entries:
            if first := table.get((space, name)):
                is_member = first.group or definition.group
                definition.element.refuse(
                    f"{shown(name)} is defined twice, first at {first.element.where}.",
                    "A common-cause group defines its members: remove the other." if is_member else "Rename one.",
                )
        for table, name in entries:
            table[space, name] = definition
        self.definitions.append(definition)


def _namespace(kind: str) -> str:
    return "event" if kind in EVENTS else kind


def read_model(paths: Sequence[Path], findings: Findings) -> Model:
    """Raises InputError if a file cannot be read whole, since each name that it defines would then be missed."""
    model = Model(findings)
    for path in paths:
        with findings.going_on():
            root, source = read_xml(path)
            if twin := next((file for file in model.files if file.sha256 == source.fingerprint.sha256), None):
                raise InputError.at(Location(str(path), 1, 1), f"This is the same as '{twin.path}'.", "Name it once.")
            _check_root(root, path)
            model.files.append(source.fingerprint)
            model.roots.append(root)
            for inclusion in (element for element in walk(root) if element.tag.rpartition(":")[2] == "include"):
                with findings.going_on():
                    inclusion.refuse(
                        f"XInclude asks for {shown(inclusion.get('href'))}, and relcli opens only what you name.",
                        "Remove this element, and name that file on the command line, as an <opsa-mef> of its own.",
                    )
    findings.stop_at_problems()
    for root in model.roots:
        with findings.going_on():
            _gather(model, root.contents("name"), "", True)
    return model


def walk(root: Element) -> Iterator[Element]:
    pending = [root]
    while pending:
        yield (element := pending.pop())
        pending += reversed(element.children)


def _check_root(root: Element, path: Path) -> None:
    if root.tag == "scram":
        files = [str(path.parent / each.text.strip()) for each in walk(root) if each.tag == "file"]
        times = [each.text.strip() for each in walk(root) if each.tag == "mission-time"]
        arguments = shlex.join([*files, *(["--mission-time", times[0]] if times else [])])
        cause = "This is a SCRAM project file, and relcli opens only what you name."
        root.refuse(cause, f"Name its models instead: relcli import {arguments}")
    if root.tag != "opsa-mef":
        root.refuse(f"This starts with <{shortened(root.tag)}>, so it is no Open-PSA model.", "One is an <opsa-mef>.")


def _gather(model: Model, elements: list[Element], scope: str, is_public: bool) -> None:
    for element in elements:
        with model.findings.going_on():
            _define(model, element, scope, _is_public(element, is_public))


def _is_public(element: Element, inherited: bool) -> bool:
    if (role := element.get("role")) not in ("", "public", "private"):
        element.refuse(f"A role cannot be {shown(role)}.", "Write public or private.")
    return role == "public" if role else inherited


def _define(model: Model, element: Element, scope: str, is_public: bool) -> None:
    tag = element.tag
    if tag in _DEFINITIONS:
        model.add(Definition(_DEFINITIONS[tag], element["name"], scope, is_public, element))
    elif tag == "model-data":
        _gather(model, element.contents(), scope, is_public)
    elif tag in _CONTAINERS:
        model.containers.append(element)
        _gather(model, element.contents("name", "role"), f"{scope}.{element['name']}".lstrip("."), is_public)
    elif tag == "define-CCF-group":
        group = Definition("group", element["name"], scope, is_public, element)
        model.add(group)
        for member in members_of(group):
            with model.findings.going_on():
                member.contents("name", most=0)
                model.add(Definition("basic-event", member["name"], scope, is_public, member, group))
    elif tag in _UNSUPPORTED:
        what, remedy = _UNSUPPORTED[tag]
        element.refuse(f"<{tag}> {shown(element.get('name'))} is {what}, which a study cannot hold.", remedy)
    else:
        known = [*_DEFINITIONS, *_CONTAINERS, "define-CCF-group", "model-data"]
        element.refuse(f"<{shortened(tag)}> is no definition that relcli knows.", did_you_mean(tag, known))


def members_of(group: Definition) -> list[Element]:
    return [member for part in group.element.children if part.tag == "members" for member in part.contents()]
