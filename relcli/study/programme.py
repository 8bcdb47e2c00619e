"""`requirements`, `phases`, `prior_sets`, `costs` and `accepted`."""

from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any

from relcli.errors import InputError
from relcli.model.diagram import SYSTEM
from relcli.model.priors.base import Prior
from relcli.model.study import VARIANTS, Change, Component, Metric, Phase, Requirement
from relcli.model.warnings import CODES, Acceptance
from relcli.study import fields
from relcli.study.components import Parts
from relcli.study.cursor import Cursor
from relcli.study.fields import (
    Duration,
    Name,
    OpenProbability,
    PriorSource,
    Probability,
    Spec,
    Text,
    choice,
    doc,
    shaped,
)
from relcli.study.forms.catalogue import read_fraction, read_prior


class RequirementSpec(Spec):
    name: Name = doc("What reports call it.", "")
    of: Name = doc("The block that it is on; by default the system.", SYSTEM)
    reliability: OpenProbability = doc("The reliability to exceed.", 0.0)
    mtbf: Duration = doc("The MTBF to exceed, in place of a reliability.", 0.0)
    at: Duration = doc("The time at which the reliability is required; by default the mission time.", 0.0)
    confidence: OpenProbability = doc("How probable it must be that the threshold is exceeded.", 0.8)
    goal: Annotated[Any, shaped("text")] = doc("The value aimed for, above the threshold. It serves `plan`.", None)


class PhaseSpec(Spec):
    name: Name = doc("The phase's name, which its records give as `phase`.")
    planned: OpenProbability = doc("The system reliability on the planned growth curve.", 0.0)
    carry_over: Probability = doc("The share of their weight that earlier records keep from this phase on.", 1.0)
    changes: Annotated[Any, shaped("ChangeSpec", "object")] = doc(
        "Fixes and redesigns made before it, by component.", None
    )


class ChangeSpec(Spec):
    fix_effectiveness: Annotated[Any, shaped("fraction")] = doc("The share of its failures that the fix removes.", None)
    prior: Annotated[Any, shaped("prior")] = doc("The prior of a new design.", None)
    source: PriorSource = doc("Where that prior, or the effectiveness, came from.", "")


class AcceptanceSpec(Spec):
    warning: Annotated[str, *choice(*CODES)] = doc("The code of the warning.")
    of: Name = doc("The block whose records, model or prior it concerns; by default any.", "")
    reason: Text = doc("Why the result stands all the same.")


def read_requirements(items: Sequence[Cursor], names: Collection[str], mission_time: float | None) -> list[Requirement]:
    found: dict[str, Requirement] = {}
    for cursor in items:
        with cursor.reading.going_on():
            requirement = _requirement(cursor, names, mission_time, found)
            found[requirement.name] = requirement
    return list(found.values())


def _requirement(
    cursor: Cursor, names: Collection[str], mission_time: float | None, taken: Collection[str]
) -> Requirement:
    spec, doubtful = cursor.salvage(RequirementSpec)
    if spec.of != SYSTEM:
        cursor["of"].name_among(names, "component or subsystem")
    if doubtful:
        raise InputError([])
    if bool(spec.reliability) == bool(spec.mtbf):
        cursor.refuse(
            "A requirement is on either `reliability` or `mtbf`.", "Give one of them; for both, write two requirements."
        )
    if spec.mtbf and spec.at:
        cursor.refuse("An MTBF does not depend on time, so it takes no `at`.", "Remove it.", "at")
    metric: Metric = "mtbf" if spec.mtbf else "reliability"
    threshold, goal = spec.mtbf or spec.reliability, None
    if "goal" in cursor:
        clock = cursor.reading.clock
        goal = cursor["goal"].read(
            lambda v: fields.time(v, clock) if spec.mtbf else fields.probability(v, False, False)
        )
        if goal < threshold:
            cursor.refuse(
                f"The goal, {goal:g}, is below the threshold, {threshold:g}.",
                "The goal is the higher value aimed for.",
                "goal",
            )
    if spec.name in taken:
        cursor.refuse(f"Two requirements are named '{spec.name}'.", "Rename one.", "name")
    name = spec.name or f"{spec.of} {'MTBF' if spec.mtbf else metric}"
    return Requirement(
        name=f"{name} {len(taken) + 1}" if name in taken else name,
        of=spec.of,
        metric=metric,
        threshold=threshold,
        at=None if spec.mtbf else spec.at or mission_time,
        confidence=spec.confidence,
        goal=goal,
        where=cursor.where,
    )


def _type_named(name: str, entry: Cursor, parts: Parts) -> Component:
    """The component that a key names, which must be a type of its own."""
    key = Cursor(name, entry.start, entry.reading)
    component = parts.components[key.name_among(parts.components, "component")]
    if name in parts.unknown_model:
        raise InputError([])
    if component.same_as:
        key.refuse(
            f"'{name}' is another unit of '{component.same_as}', and shares its prior and fixes.",
            f"Name '{component.same_as}' instead.",
        )
    return component


def read_phases(items: Sequence[Cursor], parts: Parts, first: Phase | None) -> list[Phase] | None:
    """None if some phase could not be read, so that records are not blamed for naming it."""
    phases = [first] if first else []
    for cursor in items:
        with cursor.reading.going_on():
            spec, _ = cursor.salvage(PhaseSpec)
            if any(phase.name == spec.name for phase in phases):
                cursor.refuse(f"Two phases are named '{spec.name}'.", "Rename one.", "name")
            changes = {}
            for name, entry in (cursor["changes"].entries("`changes`") if "changes" in cursor else {}).items():
                with cursor.reading.going_on():
                    changes[name] = _change(entry, _type_named(name, entry, parts), parts)
            phases.append(
                Phase(
                    name=spec.name,
                    planned=spec.planned or None,
                    carry_over=spec.carry_over,
                    changes=changes,
                    where=cursor.where,
                )
            )
    return phases if len(phases) == len(items) + bool(first) else None


def _change(cursor: Cursor, component: Component, parts: Parts) -> Change:
    spec = cursor.parse(ChangeSpec)
    if ("prior" in cursor) == ("fix_effectiveness" in cursor):
        cursor.refuse("A change is either a fix or a new design.", "Give one of `fix_effectiveness` and `prior`.")
    if "prior" in cursor:
        return Change(
            prior=read_prior(cursor["prior"], parts.setting(component)),
            source=spec.source or None,
            where=cursor.at("prior"),
        )
    if not component.family.takes_fixes:
        cause = f"A fix cannot say how the readings of the {component.family.name} component '{component.name}' change."
        cursor.refuse(cause, "Make it a new design with `prior`, and give readings of that.")
    return Change(
        effectiveness=read_fraction(cursor["fix_effectiveness"]), source=spec.source or None, where=cursor.where
    )


def read_prior_sets(sets: Mapping[str, Cursor], parts: Parts) -> dict[str, dict[str, Prior]]:
    found: dict[str, dict[str, Prior]] = {}
    for set_name, cursor in sets.items():
        with cursor.reading.going_on():
            if set_name in VARIANTS:
                raise InputError.at(
                    cursor.start, f"'{set_name}' is the name of a built-in variant.", "Rename the prior set."
                )
            found[set_name] = {}
            for name, entry in cursor.entries("A prior set").items():
                with cursor.reading.going_on():
                    found[set_name][name] = read_prior(entry, parts.setting(_type_named(name, entry, parts)))
    return found


def read_costs(costs: Mapping[str, Cursor], names: Collection[str]) -> dict[str, float]:
    found = {}
    for name, cursor in costs.items():
        with cursor.reading.going_on():
            Cursor(name, cursor.start, cursor.reading).name_among(names, "component or subsystem")
            found[name] = cursor.read(fields.positive)
    return found


def read_accepted(items: Sequence[Cursor], names: Collection[str]) -> list[Acceptance]:
    found = []
    for cursor in items:
        with cursor.reading.going_on():
            spec = cursor.parse(AcceptanceSpec)
            if not spec.reason.strip():
                cursor.refuse("The `reason` is empty.", "Say why the result stands, for a reviewer to judge.", "reason")
            block = cursor["of"].name_among(names, "component or subsystem") if spec.of else None
            found.append(Acceptance(warning=spec.warning, reason=spec.reason.strip(), of=block, where=cursor.where))
    return found
