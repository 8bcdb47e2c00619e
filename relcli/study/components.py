"""`components` and `populations`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from relcli.errors import InputError
from relcli.model.families.base import Family
from relcli.model.families.constant import Exponential, PassFail
from relcli.model.families.degradation import Degradation
from relcli.model.families.life import GammaLife, LognormalLife, Weibull
from relcli.model.families.measurement import Limits, Measurement
from relcli.model.priors.population import Population, ReliabilityPopulation
from relcli.model.study import Component, Requirement
from relcli.study.cursor import Cursor
from relcli.study.fields import Name, Number, Positive, PriorSource, Ratio, Spec, Text, Time, choice, doc, shaped
from relcli.study.forms.base import Setting
from relcli.study.forms.catalogue import read_fraction, read_population, read_prior
from relcli.study.words import listed

_PLAIN: dict[str, Family] = {
    family.name: family for family in (PassFail(), Exponential(), Weibull(), LognormalLife(), GammaLife())
}
_MODELS = (*_PLAIN, Measurement.name, Degradation.name)
_OF_THE_TYPE = ("model", "prior", "source", "common_cause", "limits", "drift", "start")


class LimitsSpec(Spec):
    lower: Number = doc("The lowest reading that passes.", -math.inf)
    upper: Number = doc("The highest reading that passes.", math.inf)


class ComponentSpec(Spec):
    model: Annotated[str, *choice(*_MODELS)] = doc("How the component fails.", "")
    prior: Annotated[Any, shaped("prior")] = doc("What was believed before these tests.", None)
    source: PriorSource = doc("Where the prior came from.", "")
    label: Text = doc("A longer name, for reports.", "")
    note: Text = doc("Anything that a reviewer should know.", "")
    demands: Positive = doc("Pass/fail: the uses in one mission.", 1.0)
    duty: Ratio = doc("Timed: how long it runs, as a multiple of the mission: 0.3, or 30%, for three tenths.", 1.0)
    age: Time = doc("Timed: the operating time already behind it.", 0.0)
    same_as: Name = doc("In place of model and prior: another physical unit of that component's type.", "")
    common_cause: Annotated[Any, shaped("fraction")] = doc(
        "The share of failures that strike all units of the type.", None
    )
    limits: Annotated[Any, shaped("LimitsSpec")] = doc("Measurement and degradation: what passes.", None)
    drift: Annotated[str, *choice("linear")] = doc("Measurement: the mean is a line in age.", "")
    start: Number = doc("Degradation: the reading of a new unit. Learned if left out.", 0.0)


@dataclass
class Parts:
    """The components of a study. One with a mistake has a stand-in, so that the rest can still be checked."""

    components: dict[str, Component] = field(default_factory=dict)
    populations: dict[str, Population | None] = field(default_factory=dict)
    requirements: Sequence[Requirement] | None = ()
    unknown_model: set[str] = field(default_factory=set)

    def setting(self, component: Component) -> Setting:
        return Setting(component.family, component.duty, self.populations, self.requirements)


def read_parts(
    components: Mapping[str, Cursor], populations: Mapping[str, Cursor], requirements: Sequence[Requirement] | None
) -> Parts:
    parts = Parts(requirements=requirements, unknown_model=set(components))
    specs: dict[str, tuple[ComponentSpec, set[str]]] = {}
    for name, cursor in components.items():
        parts.components[name] = Component(
            name=name, family=PassFail(), prior=PassFail().vague_prior(), where=cursor.start
        )
        with cursor.reading.going_on():
            specs[name] = cursor.salvage(ComponentSpec)
    for name, cursor in populations.items():
        parts.populations[name] = None
        with cursor.reading.going_on():
            parts.populations[name] = _population(name, cursor, [spec for spec, _ in specs.values()])
    for name, (spec, doubtful) in specs.items():
        if not spec.same_as and "same_as" not in doubtful:
            with components[name].reading.going_on():
                _read_type(name, components[name], spec, doubtful, parts)
    for name, (spec, _) in specs.items():
        if spec.same_as:
            with components[name].reading.going_on():
                _read_unit(name, components, specs, parts)
    return parts


def _population(name: str, cursor: Cursor, specs: list[ComponentSpec]) -> Population:
    """Whether `vague` is a population of rates or of reliabilities shows only in its members."""
    population = read_population(cursor)
    first = next(
        (spec for spec in specs if isinstance(spec.prior, dict) and str(spec.prior.get("population")) == name), None
    )
    models = (
        [first.model] if first else [spec.model for spec in specs if spec.model in (PassFail.name, Exponential.name)]
    )
    return ReliabilityPopulation.vague() if population.form and set(models) == {PassFail.name} else population


def _read_type(name: str, cursor: Cursor, spec: ComponentSpec, doubtful: set[str], parts: Parts) -> None:
    if not spec.model:
        if "model" not in doubtful:
            cursor.note(
                f"'{name}' has no `model`.",
                f"Give {listed(_MODELS)}; or `same_as` another component. Under `extends`, "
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
        **_use(cursor, spec, family, doubtful),
    )
    if "prior" in cursor:
        with cursor.reading.going_on():
            component = replace(component, prior=read_prior(cursor["prior"], parts.setting(component)))
    elif "prior" not in doubtful:
        reference = family.vague_prior().form
        cursor.note(
            f"'{name}' has no `prior`, and relcli never guesses one.",
            f"If nothing is known, write `prior: {reference}`.",
            "prior",
        )
    if "common_cause" in cursor:
        with cursor.reading.going_on():
            component = replace(component, common_cause=read_fraction(cursor["common_cause"]))
    parts.components[name] = component
    parts.unknown_model.discard(name)


def _family(cursor: Cursor, spec: ComponentSpec, doubtful: set[str]) -> Family:
    owners = {
        "limits": (Measurement.name, Degradation.name),
        "drift": (Measurement.name,),
        "start": (Degradation.name,),
    }
    for key, models in owners.items():
        if key in spec.model_fields_set and spec.model not in models:
            cursor.note(
                f"`{key}` belongs to a {listed(models)} component, not to a {spec.model} one.", "Remove it.", key
            )
    if spec.model in _PLAIN:
        return _PLAIN[spec.model]
    if doubtful & {"limits", "drift"}:
        raise InputError([])
    if not spec.limits:
        cursor.refuse(f"A {spec.model} component needs `limits`.", "Give {lower: ...}, {upper: ...} or both.", "limits")
    stated = cursor["limits"].parse(LimitsSpec)
    if stated.lower >= stated.upper:
        cursor.refuse(
            f"The lower limit, {stated.lower:g}, is not below the upper, {stated.upper:g}.", "Swap them.", "limits"
        )
    limits = Limits(stated.lower, stated.upper)
    if spec.model == Measurement.name:
        return Measurement(limits, bool(spec.drift))
    start = spec.start if "start" in spec.model_fields_set else None
    if start is not None and not limits.lower < start < limits.upper:
        cursor.note(
            f"A path that starts at {start:g} is not within the limits.", "Check `start` and `limits`.", "start"
        )
    return Degradation(limits, start)


def _use(cursor: Cursor, spec: ComponentSpec, family: Family, doubtful: set[str]) -> dict[str, Any]:
    """Those of `demands`, `duty` and `age` that are given, if the model has them."""
    allowed = ("duty", "age") if family.timed else ("demands",) if isinstance(family, PassFail) else ()
    given = [key for key in ("demands", "duty", "age") if key in spec.model_fields_set - doubtful]
    for key in given:
        if key not in allowed:
            owner = "a pass/fail component" if key == "demands" else "a component that depends on time"
            cursor.note(
                f"`{key}` belongs to {owner}, not to this {family.name} one.", "Remove it, or change the model.", key
            )
    return {key: getattr(spec, key) for key in given if key in allowed}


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
        unit = replace(unit, **_use(cursors[link], specs[link][0], unit.family, specs[link][1]))
    parts.components[name] = replace(
        unit, name=name, same_as=chain[-1], label=spec.label, note=spec.note, where=cursor.start
    )
    parts.unknown_model.discard(name)
