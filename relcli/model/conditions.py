"""The conditions that tests and missions run under: a temperature, an age in storage, a site, a lot."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import TypeAlias

from relcli.errors import NOWHERE, Location

# What a question may name in place of a lot that has records.
NEW, LATEST = "new", "latest"

# A temperature in kelvin is (its value + the offset) times the step.
TEMPERATURE_SCALES = {"C": (273.15, 1.0), "K": (0.0, 1.0), "F": (459.67, 5 / 9)}


@dataclass(frozen=True)
class Mix:
    """Each mission runs wholly at one of these levels."""

    shares: tuple[tuple[str, float], ...]


Value: TypeAlias = float | str  # a number, or a level
Asked: TypeAlias = Value | Mix
Under: TypeAlias = tuple[tuple[str, Asked], ...]  # by the conditions' names, in their alphabetical order


def under(values: Mapping[str, Asked]) -> Under:
    return tuple(sorted(values.items()))


@dataclass(frozen=True, kw_only=True)
class Condition:
    name: str
    reference: Value | None  # what the priors describe; None for lots, where they describe the median one
    unit: str = ""
    where: Location = field(default=NOWHERE, compare=False)

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.reference, float)

    def label(self, value: Asked) -> str:
        """A value, without the condition's name."""
        if isinstance(value, Mix):
            return ", ".join(f"{100 * share:.4g}% {level}" for level, share in value.shares)
        if isinstance(value, str):
            return value
        unit = self.unit.removesuffix("s") if value == 1 and len(self.unit) > 3 else self.unit
        return f"{value:.6g} {unit}".strip()

    def describe(self, value: Asked) -> str:
        if self.reference is None and value == NEW:
            return f"a new {self.name}"
        return f"{self.name} {self.label(value)}"


def combinations(mixes: Mapping[str, Mix]) -> Iterator[tuple[dict[str, str], float]]:
    """Each choice of a level from every mix, with its share. The mixes are independent."""
    for choice in product(*(mix.shares for mix in mixes.values())):
        levels, shares = zip(*choice, strict=True) if choice else ((), ())
        yield dict(zip(mixes, levels, strict=True)), math.prod(shares)
