"""`effects`."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Annotated

from relcli.errors import InputError
from relcli.model.conditions import Condition
from relcli.model.diagram import Diagram
from relcli.model.effects import Effect, Effects
from relcli.model.laws import Arrhenius, Everywhere, Factors, Law, LogLinear, Power, Scatter
from relcli.study.forms.base import Form
from relcli.study.forms.catalogue import read_multiplier
from relcli.study.forms.ranges import RANGE
from relcli.study.reading import fields
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.fields import Flag, Name, PriorSource, Spec, Text, doc
from relcli.study.reading.measures import difference, temperature_scale
from relcli.study.reading.nesting import ABSENT, Nested
from relcli.study.reading.words import listed
from relcli.study.sections.components import Parts
from relcli.study.sections.conditions import Stated, Values, has_a_unit, level_key

_Range = Annotated[Form, RANGE]
_LAWS = ("factors", "factor", "power", "arrhenius", "scatter")


class EffectSpec(Spec):
    of: Nested[Name | list[Name]] = doc("The block, or the blocks, on all of whose component types it acts.")
    each: Flag = doc("Whether every type has unknowns of its own. By default they share them.", False)
    condition: Name = doc("What it depends on. Without one, `factor` holds in tests and missions alike.", "")
    factors: Nested[dict[str, _Range]] = doc("The factor at each level; it is 1 at any other.", ABSENT)
    factor: Nested[_Range] = doc("The factor for each `per` by which a number exceeds its reference.", ABSENT)
    per: Nested[Stated] = doc("The step of the condition that `factor` is for.", ABSENT)
    power: Nested[_Range] = doc("The exponent of the condition's ratio to its reference.", ABSENT)
    arrhenius: Nested[_Range] = doc("The activation energy in eV, for a temperature.", ABSENT)
    scatter: Nested[_Range] = doc("The sd of the logarithm of the factor from lot to lot.", ABSENT)
    source: PriorSource = doc("Where its prior came from.", "")
    note: Text = doc("Anything that a reviewer should know.", "")


def read_effect(
    name: str, cursor: Nested[EffectSpec], conditions: Mapping[str, Condition], parts: Parts, diagram: Diagram | None
) -> Effect:
    spec = cursor.get()
    stated = [key for key in _LAWS if getattr(spec, key)]
    if len(stated) != 1:
        laws = listed(f"`{key}`" for key in _LAWS)
        cursor.refuse(f"An effect needs exactly one of {laws}.", "For several laws, write an effect for each.")
    condition = None
    if spec.condition:
        condition = conditions[cursor["condition"].read(Values(Effects(conditions)).condition_named)]
    elif stated != ["factor"] or spec.per:
        cursor.refuse(f"`{'per' if spec.per else stated[0]}` needs a `condition`.", "Name one of `conditions`.")
    if spec.per and stated != ["factor"]:
        cursor.refuse(f"`per` belongs with `factor`, and not with `{stated[0]}`.", "Remove it.", "per")
    law = _law(stated[0], cursor, spec, condition) if condition else Everywhere(read_multiplier(spec.factor))
    of = _blocks(spec.of, parts, diagram)
    within = (parts.components[member] for block in of for member in (diagram.components(block) if diagram else ()))
    families = {unit.type: unit.family for unit in within}
    kinds = [kind for kind in parts.components if kind in families]
    if kinds and not any(family.takes_effects for family in families.values()):
        _refuse_readings(spec.of, kinds[0], parts)
    return Effect(
        name=name,
        of=of,
        types=tuple(kind for kind in kinds if families[kind].takes_effects),
        passed_over=tuple(kind for kind in kinds if not families[kind].takes_effects),
        each=spec.each,
        condition=spec.condition or None,
        law=law,
        source=spec.source or None,
        note=spec.note,
        where=cursor.start,
    )


def _blocks(stated: Cursor, parts: Parts, diagram: Diagram | None) -> tuple[str, ...]:
    items = stated.items("`of`") if isinstance(stated.value, list) else [stated]
    if not items:
        stated.refuse("`of` names no block.", "Give a component, a subsystem or `system`.")
    if diagram is None:
        return ()
    names = []
    for item in items:
        names.append(item.name_among([*parts.components, *diagram.blocks], "component or subsystem"))
        if not diagram.components(names[-1]):
            cause = f"The segment '{names[-1]}' needs nothing, so an effect has nothing to act on in it."
            item.refuse(cause, "Name the units here, and give the segment its conditions with `under`.")
        if names[-1] in parts.components and not parts.components[names[-1]].family.takes_effects:
            _refuse_readings(item, names[-1], parts)
    return tuple(dict.fromkeys(names))


def _refuse_readings(cursor: Cursor, name: str, parts: Parts) -> None:
    cursor.refuse(
        f"No factor can act on '{name}': a {parts.components[name].family.name} component has no clock or odds.",
        "Take it out of `of`, and give only readings that were taken under the mission's conditions.",
    )


def _law(key: str, cursor: Cursor, spec: EffectSpec, condition: Condition) -> Law:
    name, reference = condition.name, condition.reference
    if key == "scatter":
        if reference is not None:
            cause = f"Under `scatter` the priors describe the median {name}, but '{name}' has a `reference`."
            cursor.refuse(cause, f"Remove that, at {condition.where}.", key)
        return Scatter(read_multiplier(spec.scatter))
    if key == "factors":
        if condition.is_numeric:
            cause = f"`factors` is for levels, and '{name}' is a number, since its `reference` is one."
            cursor.refuse(cause, "Use `factor` with `per`, `power` or `arrhenius`; or give the levels names.", key)
        return _factors(spec.factors, condition)
    if not isinstance(reference, float):
        remedy = f"Use `factors`, or give '{name}' a number as its `reference`."
        if measured := has_a_unit(reference or ""):
            remedy = "Write it as {{reference: {}, unit: {}}}.".format(*measured)
        cursor.refuse(f"`{key}` needs a number, and '{name}' has levels.", remedy, key)
    if key == "power":
        return Power(read_multiplier(spec.power), reference)
    if key == "arrhenius":
        if (scale := temperature_scale(condition.unit)) is None:
            cause = f"Arrhenius's law needs a temperature scale, and '{name}' has none."
            cursor.refuse(cause, f"Give it `unit: C`, `K` or `F`, at {condition.where}.", key)
        return Arrhenius(read_multiplier(spec.arrhenius), reference, scale)
    if not spec.per:
        cursor.refuse(f"Nothing says what step of '{name}' this factor is for.", "Add it, as in `per: 10`.", key)
    return LogLinear(
        read_multiplier(spec.factor), reference, spec.per.read(lambda value: difference(value, condition.unit))
    )


def _factors(stated: Cursor, condition: Condition) -> Factors:
    entries = stated.entries("`factors`")
    if not entries:
        stated.refuse("`factors` names no level.", "Write it as {LEVEL: {low: 1, high: 4}}.")
    for level, entry in entries.items():
        Cursor(level, entry.start, stated.reading).read(fields.name)
        if level_key(level) == level_key(str(condition.reference)) and condition.reference is not None:
            cause = f"'{level}' is the reference, which the priors describe, so its factor is 1."
            raise InputError.at(entry.start, cause, "Remove it, or choose another reference.")
    return Factors(tuple((level, read_multiplier(entry)) for level, entry in entries.items()))


def check_conditions(effects: Effects, stated: Mapping[str, Cursor], named: Collection[str]) -> None:
    """Notes what is wrong with a condition, given its effects. An effect with a mistake may name those `named`."""
    for name, condition in effects.conditions.items():
        cursor, own = stated[name], effects.of_condition(name)
        with cursor.reading.going_on():
            if name in named:
                continue
            if not own:
                remedy = "Say what it does under `effects`, or remove it."
                raise InputError.at(cursor.start, f"No effect uses the condition '{name}'.", remedy)
            if condition.reference is None and not any(isinstance(effect.law, Scatter) for effect in own):
                cursor.refuse(f"'{name}' has no `reference`.", "Give the level that the priors describe.")
            if condition.is_numeric:
                cursor["reference"].read(partial(Values(effects).number, name))
            spellings: dict[str, str] = {}
            for effect in own:
                for level in filter(None, effect.law.priors):
                    if (other := spellings.setdefault(level_key(level), level)) != level:
                        cause = f"The level '{level}' of '{name}' is also written '{other}'."
                        raise InputError.at(effect.where, cause, "Spell it one way.")
