"""`common_cause`, and the records that count how many units each event failed."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from relcli.errors import Problem
from relcli.limits import MAX_GROUP
from relcli.model.common_cause import AlphaFactors, BetaFactor, CommonCause
from relcli.model.component import Component
from relcli.model.diagram import SYSTEM, Diagram
from relcli.model.priors.dirichlet import Dirichlet
from relcli.study.forms.catalogue import Fraction, read_fraction
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.fields import Flag, Positive, Probability, Spec, doc
from relcli.study.reading.nesting import OneOf
from relcli.study.reading.words import closest

_ROUNDING = 0.001 + 1e-12  # by which published alphas may miss a sum of one


class GreekLettersSpec(Spec):
    mgl: list[Probability] = doc("The multiple Greek letters β, γ, …: one fewer than the type has units.")


class AlphaFactorsSpec(Spec):
    alpha: list[Probability] = doc("The shares of events that fail one unit, two units, and so on up to all.")
    staggered: Flag = doc("Whether the units are tested one at a time.", False)
    weight: Positive = doc("How many events the alphas are worth. Without it they are certain.", 0.0)


CommonCauseForm = Annotated[Any, OneOf("common_cause", lambda: [Fraction, GreekLettersSpec, AlphaFactorsSpec])]


def read_common_cause(cursor: Cursor) -> CommonCause:
    keys = [str(key) for key in cursor.value] if isinstance(cursor.value, dict) else []
    if "mgl" in map(str.lower, keys):
        for key in filter(cursor.__contains__, ("weight", "staggered")):
            cursor.refuse(f"`{key}` goes with `alpha`, and not with `mgl`.", "Remove it, or state alpha factors.", key)
        return AlphaFactors.from_greek_letters(cursor.parse(GreekLettersSpec).mgl)
    if not any(closest(key, ["alpha"]) for key in keys):
        return BetaFactor(read_fraction(cursor))
    spec = cursor.parse(AlphaFactorsSpec)
    if abs((whole := math.fsum(spec.alpha)) - 1) > _ROUNDING:
        remedy = "Each is a share of all events, the first of those that fail one unit alone."
        cursor.refuse(f"The values of `alpha` sum to {whole:.6g}, and not to 1.", remedy, "alpha")
    if spec.weight and not all(spec.alpha):
        cursor.refuse("With `weight`, no `alpha` may be 0.", "Give it a small value, which records can move.", "alpha")
    return AlphaFactors(Dirichlet(tuple(value / whole for value in spec.alpha), spec.weight or None), spec.staggered)


def form_groups(diagram: Diagram, components: dict[str, Component], places: Mapping[str, Cursor]) -> list[Problem]:
    """Tells each type with `mgl` or `alpha` which units it has."""
    members: dict[str, list[str]] = {}
    for unit in components.values():
        if isinstance(unit.common_cause, AlphaFactors):
            members.setdefault(unit.type, []).append(unit.name)
    if not members:
        return []
    counts, problems = diagram.units(SYSTEM), []
    for kind, names in members.items():
        model = components[kind].common_cause
        assert isinstance(model, AlphaFactors)
        if mistake := _of_the_size(kind, model, sum(counts[name] for name in names)):
            problems.append(Problem(components[kind].where, *mistake))
            continue
        model = replace(model, units=tuple(name for name in names for _ in range(counts[name])))
        components.update({name: replace(components[name], common_cause=model) for name in names})
    for block in diagram.blocks.keys() - diagram.below(SYSTEM) if not problems else ():
        own = diagram.units(block)
        problems += (
            Problem(
                places[block].start,
                f"'{block}' has more units of '{name}' than the system, whose common causes they would not share.",
                "Build it from the system's own units of that type.",
            )
            for names in members.values()
            for name in names
            if own[name] > counts[name]
        )
    return problems


def _of_the_size(kind: str, model: AlphaFactors, count: int) -> tuple[str, str] | None:
    key, fewer = ("mgl", 1) if model.letters or (model.size == 1 and model.is_staggered) else ("alpha", 0)
    if not 2 <= count <= MAX_GROUP:
        cause = f"`{key}` is for a type with 2 to {MAX_GROUP} units in the system, and '{kind}' has {count:,}."
        return cause, "Check its `copies` and `same_as`, or use a beta factor."
    if count != model.size:
        values = "1 value" if count - fewer == 1 else f"{count - fewer} values"
        cause = f"'{kind}' has {count} units in the system, so `{key}` needs {values}, and not {model.size - fewer}."
        return cause, "Copies and `same_as` units all count."
    return None


def check_multiplicities(cursor: Cursor, unit: Component | None, events: list[int]) -> None:
    model = unit and unit.common_cause
    if not (unit and isinstance(model, AlphaFactors) and model.prior.weight):
        cursor.refuse(
            "`multiplicities` inform alpha factors that have a `weight`, and this block has none.",
            "Name a component with `common_cause: {alpha: [...], weight: ...}`.",
            "of",
        )
    if len(events) != model.size:
        cursor.refuse(
            f"'{unit.type}' has {model.size} alpha factors, so it needs as many counts, and not {len(events)}.",
            "Count the events that failed one unit, two units, and so on up to all. Write 0 where there were none.",
            "multiplicities",
        )
