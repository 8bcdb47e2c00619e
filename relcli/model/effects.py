"""Effects: uncertain factors that carry evidence from the conditions of a test to those of the mission."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcli.errors import NOWHERE, InputError, Location, Problem
from relcli.model.conditions import LATEST, NEW, Condition, Mix
from relcli.model.laws import Arrhenius, Factors, Law, LogLinear, Power, Regression, Rescale, Scatter
from relcli.model.mission import Conditions, Setting


@dataclass(frozen=True, kw_only=True)
class Effect:
    name: str
    of: tuple[str, ...]  # the blocks, as stated
    types: tuple[str, ...]  # the component types within them that it acts on
    passed_over: tuple[str, ...] = ()  # and those that no factor can act on
    each: bool = False  # whether every type has unknowns of its own
    condition: str | None = None
    law: Law
    source: str | None = None
    note: str = ""
    where: Location = field(default=NOWHERE, compare=False)

    @property
    def is_fixed(self) -> bool:
        """Whether its k is known at every value."""
        return not isinstance(self.law, Scatter) and all(p.known is not None for p in self.law.priors.values())

    @property
    def owners(self) -> tuple[str | None, ...]:
        """The `kind` in the keys of its unknowns: each type, or None where they share them."""
        return self.types if self.each else (None,)

    def is_a_lot(self, key: "EffectKey") -> bool:
        return key.level is not None and isinstance(self.law, Scatter)


class EffectKey(NamedTuple):
    """Names one unknown of an effect."""

    effect: str
    kind: str | None = None  # the type, where each has its own
    level: str | None = None  # None for the law's one parameter


@dataclass(frozen=True, eq=False)
class Effects:
    """A study's conditions, and what they do."""

    conditions: Mapping[str, Condition] = field(default_factory=dict)
    by_name: Mapping[str, Effect] = field(default_factory=dict)
    # For each condition of lots: those that have a record, even one that is not in use.
    lots: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    latest: Mapping[str, str | Problem] = field(default_factory=dict)  # what LATEST stands for, or why it cannot

    def __bool__(self) -> bool:
        return bool(self.by_name)

    def __iter__(self) -> Iterator[Effect]:
        return iter(self.by_name.values())

    @cached_property
    def _by_type(self) -> dict[str, list[Effect]]:
        found: dict[str, list[Effect]] = {}
        for effect in self:
            for kind in effect.types:
                found.setdefault(kind, []).append(effect)
        return found

    def on(self, kind: str) -> list[Effect]:
        return self._by_type.get(kind, [])

    def of_condition(self, name: str) -> list[Effect]:
        return [effect for effect in self if effect.condition == name]

    def conditions_on(self, kinds: Iterable[str]) -> tuple[str, ...]:
        """Those that affect any of these types."""
        return tuple(sorted({effect.condition for kind in kinds for effect in self.on(kind) if effect.condition}))

    def is_logarithmic(self, name: str) -> bool:
        """Whether a numeric condition acts by ratios, and so must be above 0."""
        return any(isinstance(effect.law, Power) for effect in self.of_condition(name))

    def levels(self, name: str) -> tuple[str, ...]:
        """Those that a condition is known to have."""
        if (reference := self.conditions[name].reference) is None:
            return self.lots.get(name, ())
        laws = (effect.law for effect in self.of_condition(name))
        stated = (level for law in laws if isinstance(law, Factors) for level, _ in law.by_level)
        return tuple(dict.fromkeys([str(reference), *stated]))

    def settled(self, conditions: Conditions, names: Iterable[str]) -> Conditions:
        """With just these conditions: each at its reference unless it is stated, and the latest lot by its name."""
        stated = dict(conditions.under)
        values = ((name, stated.get(name, self.conditions[name].reference)) for name in names)
        return replace(conditions, under=tuple((n, self._named(n, v)) for n, v in values if v is not None))

    def _named(self, name: str, value: Setting) -> Setting:
        if self.conditions[name].reference is not None:
            return value
        if isinstance(value, Mix):
            return Mix(tuple((str(self._named(name, level)), share) for level, share in value.shares))
        found = self.latest.get(name, NEW) if value == LATEST else value
        if isinstance(found, Problem):
            raise InputError([found])
        return found

    def keys(self, kind: str, conditions: Conditions) -> Iterator[tuple[EffectKey, Setting | None]]:
        """What gives a type its factors under settled conditions with no mix, each with its condition's value."""
        values = dict(conditions.under)
        for effect in self.on(kind):
            value = values.get(effect.condition or "")
            # A placeholder stands for many numbers.
            if not isinstance(value, float | str | None) or effect.law.acts_at(value):
                yield (
                    EffectKey(effect.name, kind if effect.each else None, value if isinstance(value, str) else None),
                    value,
                )

    def factor(self, kind: str, conditions: Conditions, values: Mapping[EffectKey, float] | None = None) -> float:
        """A type's k at given values of the unknowns, or else at the middle of their priors."""
        k = 1.0
        for key, value in self.keys(kind, conditions):
            law = self.by_name[key.effect].law
            prior = None if isinstance(law, Scatter) else law.priors[key.level]
            parameter = (values or {}).get(key, math.exp(prior.centre) if prior else 1.0)
            k *= law(np.array([parameter]), np.array([value])).item() if isinstance(law, Regression) else parameter
        return k

    def with_priors(self, change: Rescale) -> "Effects":
        changed = {effect.name: replace(effect, law=effect.law.with_priors(change)) for effect in self}
        return replace(self, by_name=changed)

    def describe(self, conditions: Conditions) -> list[str]:
        """Each value, after its condition's name."""
        named = ((self.conditions[name], self._named(name, value)) for name, value in conditions.under)
        return [condition.describe(value) for condition, value in named if isinstance(value, float | str | Mix)]

    def statement(self, effect: Effect) -> str:
        """All that a study says of it."""
        priors = (f"{level or effect.law.key} {prior.describe_range()}" for level, prior in effect.law.priors.items())
        by, each = f" by {effect.condition}" if effect.condition else "", "each of " if effect.each else ""
        return f"on {each}{', '.join(effect.types)}{by}: {', '.join(priors)}{self.step(effect)}"

    def step(self, effect: Effect) -> str:
        """What its parameter is for, or in."""
        if isinstance(effect.law, LogLinear) and effect.condition:
            return f" per {self.conditions[effect.condition].label(effect.law.per)}"
        return " eV" if isinstance(effect.law, Arrhenius) else ""
