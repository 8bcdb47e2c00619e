"""`components` and `populations`."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

from relcli.errors import InputError
from relcli.model.component import Component
from relcli.model.families.base import Family
from relcli.model.families.catalogue import DISTRIBUTIONS, FAMILIES, every_family
from relcli.model.families.constant import PassFail
from relcli.model.families.readings import Limits
from relcli.model.mission import Mission, Usage
from relcli.model.priors.conjugate import UNIFORM_SYSTEM
from relcli.model.priors.population import VAGUE_RELIABILITIES, Population
from relcli.model.study import Requirement
from relcli.study.forms.base import Form, Setting
from relcli.study.forms.catalogue import AnyPrior, Fraction, read_fraction, read_population, read_prior
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.fields import Flag, Name, Number, Positive, PriorSource, Ratio, Spec, Text, Time, choice, doc
from relcli.study.reading.guessed_keys import AGEING
from relcli.study.reading.nesting import ABSENT, Nested
from relcli.study.reading.words import listed
from relcli.study.sections.common_causes import CommonCauseForm, read_common_cause
from relcli.study.sections.repair import RepairSpec

# The keys that only some families have, and the field of the family that each fills.
OPTIONS = {
    "limits": "limits",
    "drift": "drifts",
    "start": "start",
    "defective": "has_defectives",
    "concurrent": "is_concurrent",
}
_OF_THE_TYPE = ("model", "prior", "source", "common_cause", "distribution", "repair", *OPTIONS)


class LimitsSpec(Spec):
    lower: Number = doc("The lowest reading that passes.", -math.inf)
    upper: Number = doc("The highest reading that passes.", math.inf)


class ComponentSpec(Spec):
    model: Annotated[str, *choice(*FAMILIES)] = doc("How the component fails.", "")
    prior: Nested[AnyPrior] = doc("What was believed before these tests.", ABSENT)
    source: PriorSource = doc("Where the prior came from.", "")
    label: Text = doc("A longer name, for reports.", "")
    note: Text = doc("Anything that a reviewer should know.", "")
    demands: Positive = doc("Pass/fail: the uses in one mission.", 1.0)
    duty: Ratio = doc("Timed: how long it runs, as a multiple of the mission: 0.3, or 30%, for three tenths.", 1.0)
    age: Time = doc("Timed: the operating time behind it. For a power law, by default as far as its records go.", 0.0)
    same_as: Name = doc("In place of model and prior: another physical unit of that component's type.", "")
    common_cause: Nested[CommonCauseForm] = doc(
        "The share of failures that strike all units of the type; or {mgl}, or {alpha}.", ABSENT
    )
    defective: Nested[Fraction] = doc("With a lifetime: the share of units that can fail in this way.", ABSENT)
    repair: Nested[RepairSpec] = doc("Timed: how long its type is down after a failure.", ABSENT)
    concurrent: Flag = doc("Power law: its records are of prototypes that ran side by side, and shared fixes.", False)
    distribution: Annotated[str, *choice(*DISTRIBUTIONS)] = doc("Measurement: that of its readings.", "normal")
    limits: Nested[LimitsSpec] = doc("Measurement and degradation: what passes.", ABSENT)
    drift: Annotated[str, *choice("linear")] = doc("Measurement: the mean is a line in age.", "")
    start: Number = doc("Degradation: the reading of a new unit. Learned if left out.", 0.0)


@dataclass
class Parts:
    """The components of a study. One with a mistake has a stand-in, so that the rest can still be checked."""

    components: dict[str, Component] = field(default_factory=dict)
    populations: dict[str, Population | None] = field(default_factory=dict)
    requirements: Sequence[Requirement] | None = ()
    unknown_model: set[str] = field(default_factory=set)
    mission: Mission = Mission()
    repairs: dict[str, Nested[RepairSpec]] = field(default_factory=dict)  # of the types that state one

    def setting(self, component: Component) -> Setting:
        def running(time: float) -> float:
            return self.mission.at(time).exposure(component).time

        in_segments = running if self.mission.legs else None
        return Setting(component.family, component.usage, self.populations, self.requirements, in_segments)


def read_parts(
    components: Mapping[str, Nested[ComponentSpec]],
    populations: Mapping[str, Nested[Form]],
    requirements: Sequence[Requirement] | None,
    mission: Mission,
) -> Parts:
    parts = Parts(requirements=requirements, unknown_model=set(components), mission=mission)
    specs: dict[str, tuple[ComponentSpec, set[str]]] = {}
    for name, cursor in components.items():
        parts.components[name] = Component(
            name=name, family=PassFail(), prior=PassFail().vague_prior(), where=cursor.start
        )
        with cursor.reading.going_on():
            specs[name] = cursor.salvaged()
    for name, stated in populations.items():
        parts.populations[name] = None
        with stated.reading.going_on():
            parts.populations[name] = _population(name, stated, [spec for spec, _ in specs.values()])
    for name, (spec, doubtful) in specs.items():
        if not spec.same_as and "same_as" not in doubtful:
            with components[name].reading.going_on():
                _read_type(name, components[name], spec, doubtful, parts)
    for name, (spec, _) in specs.items():
        if spec.same_as:
            with components[name].reading.going_on():
                _read_unit(name, components, specs, parts)
    return parts


def _population(name: str, stated: Nested[Form], specs: list[ComponentSpec]) -> Population:
    """Whether `vague` is a population of rates or of reliabilities shows only in its members."""
    population = read_population(stated)
    members = [spec for spec in specs if "population" in spec.prior and str(spec.prior["population"].value) == name]
    kinds = {FAMILIES[spec.model].prior_kind for spec in members[:1] or specs if spec.model}
    is_of_reliabilities = "probability" in kinds and "rate" not in kinds
    return VAGUE_RELIABILITIES if population.form and is_of_reliabilities else population


def _read_type(name: str, cursor: Cursor, spec: ComponentSpec, doubtful: set[str], parts: Parts) -> None:
    if not spec.model:
        if "model" not in doubtful:
            cursor.note(
                f"'{name}' has no `model`.",
                f"Give {listed(FAMILIES)}; or `same_as` another component. Under `extends`, "
                "an entry replaces the old one whole.",
                "model",
            )
        return
    family = _family(cursor, spec, doubtful)
    component = Component(
        name=name,
        family=family,
        prior=family.vague_prior(),
        source=spec.source or None,
        label=spec.label,
        note=spec.note,
        where=cursor.start,
        prior_where=cursor.at("prior"),
        usage=_usage(cursor, spec, family, doubtful, Usage()),
        has_age_reached=family.is_repaired and "age" not in cursor,
    )
    if spec.prior:
        with cursor.reading.going_on():
            component = replace(component, prior=read_prior(spec.prior, parts.setting(component)))
    elif "prior" not in doubtful:
        reference = family.vague_prior().form
        cursor.note(
            f"'{name}' has no `prior`, and relcli never guesses one.",
            f"If nothing is known, write `prior: {reference}`.",
            "prior",
        )
    if spec.common_cause:
        with cursor.reading.going_on():
            component = replace(component, common_cause=read_common_cause(spec.common_cause))
    if spec.defective and family.has_lifetime:
        with cursor.reading.going_on():
            component = replace(component, defective=read_fraction(spec.defective))
            if UNIFORM_SYSTEM in component.prior.parts:
                cause = "`uniform_system` shares out a constant rate, which a component with `defective` has not."
                cursor.refuse(cause, "State the failure rate of the defective units.", "prior")
    parts.repairs |= {name: spec.repair} if spec.repair else {}
    parts.components[name] = component
    parts.unknown_model.discard(name)


def _options(family: type[Family]) -> list[str]:
    names = {part.name for part in dataclasses.fields(family)}
    return [key for key, name in OPTIONS.items() if name in names]


def _family(cursor: Cursor, spec: ComponentSpec, doubtful: set[str]) -> Family:
    kind = FAMILIES[spec.model]
    if "distribution" in spec.model_fields_set:
        if DISTRIBUTIONS[spec.distribution].name != spec.model:
            cause = f"`distribution` is for measurement components, and not for {spec.model} ones."
            cursor.refuse(cause, "Remove it. That of a lifetime is its `model`.", "distribution")
        kind = DISTRIBUTIONS[spec.distribution]
    own = _options(kind)
    for key in OPTIONS:
        if key in spec.model_fields_set and key not in own:
            owners = listed(other.title() for other in every_family() if key in _options(other))
            cursor.note(f"`{key}` is for {owners} components, and not for {kind.title()} ones.", "Remove it.", key)
    if doubtful & {*own, "distribution"} - {"start"}:
        raise InputError([])
    values = {
        "limits": _limits(cursor, spec) if "limits" in own else None,
        "drift": bool(spec.drift),
        "start": spec.start if "start" in spec.model_fields_set else None,
        "defective": bool(spec.defective),
        "concurrent": spec.concurrent,
    }
    family = kind(**{OPTIONS[key]: values[key] for key in own})
    for key, cause, remedy in family.mistakes():
        cursor.note(cause, remedy, key)
    return family


def _limits(cursor: Cursor, spec: ComponentSpec) -> Limits:
    if not spec.limits.value:
        cursor.refuse(f"A {spec.model} component needs `limits`.", "Give {lower: ...}, {upper: ...} or both.", "limits")
    stated = spec.limits.get()
    if stated.lower >= stated.upper:
        cursor.refuse(
            f"The lower limit, {stated.lower:g}, is not below the upper, {stated.upper:g}.", "Swap them.", "limits"
        )
    return Limits(stated.lower, stated.upper)


def _usage(cursor: Cursor, spec: ComponentSpec, family: Family, doubtful: set[str], inherited: Usage) -> Usage:
    """With those of `demands`, `duty` and `age` that are given, if the model has them."""
    allowed = {"demands": family.takes_demands, "duty": family.runs, "age": family.runs or family.ages}
    given = [key for key in allowed if key in spec.model_fields_set - doubtful]
    for key in given:
        if not allowed[key]:
            owner = "a pass/fail component" if key == "demands" else "a component that depends on time"
            remedy = AGEING if key == "age" and family.takes_effects else "Remove it, or change the model."
            cursor.note(f"`{key}` belongs to {owner}, not to this {family.name} one.", remedy, key)
    return replace(inherited, **{key: getattr(spec, key) for key in given if allowed[key]})


def _read_unit(
    name: str, cursors: Mapping[str, Cursor], specs: Mapping[str, tuple[ComponentSpec, set[str]]], parts: Parts
) -> None:
    cursor, spec = cursors[name], specs[name][0]
    for key in _OF_THE_TYPE:
        if key in cursor:
            cursor.note(
                f"A `same_as` unit takes its `{key}` from its type.",
                f"Remove it, or state it on '{spec.same_as}'.",
                key,
            )
    chain = [name]
    while chain[-1] in specs and specs[chain[-1]][0].same_as:
        following = cursors[chain[-1]]["same_as"].name_among(cursors, "component")
        if following in chain:
            loop = chain[chain.index(following) :]
            first = loop.index(min(loop))
            path = " -> ".join([*loop[first:], *loop[:first], loop[first]])
            cursors[loop[first]].refuse(
                f"`same_as` goes in a circle: {path}.", "Give one of them a model and a prior.", "same_as"
            )
        chain.append(following)
    if chain[-1] in parts.unknown_model:
        return
    unit = parts.components[chain[-1]]
    for link in reversed(chain[:-1]):
        link_spec, doubtful = specs[link]
        usage = _usage(cursors[link], link_spec, unit.family, doubtful, unit.usage)
        unit = replace(unit, usage=usage, has_age_reached=unit.has_age_reached and "age" not in cursors[link])
    parts.components[name] = replace(
        unit, name=name, same_as=chain[-1], label=spec.label, note=spec.note, where=cursor.start
    )
    parts.unknown_model.discard(name)
