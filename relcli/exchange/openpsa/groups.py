"""Common-cause groups. Each becomes one type, since relcli's common causes strike all the units of a type."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from relcli.exchange.openpsa.definitions import Definition, members_of
from relcli.exchange.openpsa.expressions import Expressions, check_probability
from relcli.exchange.openpsa.markup import Element
from relcli.exchange.openpsa.priors import Remark, share_of
from relcli.exchange.openpsa.values import Deviate, Law, Number, Quantity
from relcli.limits import MAX_GROUP
from relcli.study.reading.words import listed, shown

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_PHI_TOLERANCE = 1e-4  # of their sum, as in SCRAM


@dataclass(frozen=True)
class Group:
    law: Law  # of one member, from all causes
    common_cause: Any  # as the study states it
    factors: tuple[Quantity, ...]


def read_group(group: Definition, used: int, expressions: Expressions, remark: Remark) -> Group:
    """`used` of its members are in the tree."""
    element, size = group.element, len(members_of(group))
    parts = element.contents("name", "model")
    if (model := element["model"]) not in _MODELS:
        element.refuse(f"There is no common-cause model {shown(model)}.", f"Write {listed(_MODELS)}.")
    if [part.tag.removesuffix("s") for part in parts] != ["member", "distribution", "factor"] or size < 2:
        cause = f"The group '{group.name}' needs two or more <members>, a <distribution> and <factors>."
        element.refuse(cause, "Give each once, in that order.")
    (distribution,) = parts[1].contents(least=1, most=1)
    factors = _factors(parts[2], model, size, group.scope, expressions)
    law = expressions.law(distribution, group.scope)
    if law.model == "pass_fail" and law.exposure.value != 1:
        remark("SCRAM splits the probability of all the demands among common causes, and relcli that of each.")
    elif law.model != "pass_fail" and any(each.mean for each in factors):
        remark(_timed_split(law))
    if any(factor.order != 0 for factor in factors):
        remark("The common-cause factors were worked out for this mission time, and will not follow another.")
    if model == "beta-factor":
        return Group(law, share_of(factors[0], parts[2], remark), tuple(factors))
    if used > MAX_GROUP:
        cause = f"The group '{group.name}' has {used} members in the tree, past the limit of {MAX_GROUP}."
        element.refuse(cause, "Use a beta factor, which has no limit.")
    if any(isinstance(factor, Deviate) for factor in factors):
        remark(f"The uncertain factors of the {model} model were fixed at their means.")
    values = [factor.mean for factor in factors]
    if model != "MGL" and (not sum(values) or (model == "phi-factor" and abs(sum(values) - 1) > _PHI_TOLERANCE)):
        parts[2].refuse(f"These factors sum to {sum(values):g}.", "Make them sum to 1.")
    if used == size and model != "phi-factor":
        return Group(law, {"mgl": values} if model == "MGL" else {"alpha": [v / sum(values) for v in values]}, ())
    return _restated(law, _among(used, _shares(model, values, size)), used < size, element, remark)


def _timed_split(law: Law) -> str:
    """An event with a small share s has sQ in SCRAM, and s times the cumulative hazard in relcli."""
    time, mean = law.exposure.value, law.quantity.mean
    hazard = (time / mean) ** law.shape.mean if law.shape else time * mean
    excess = 100 * (hazard / -math.expm1(-hazard) - 1) if hazard else 0.0
    amount = f"up to {excess:.2g}%" if excess < 10 else f"up to {excess:.0f}%"
    return (
        "SCRAM splits the failure probability among common causes, and relcli the cumulative hazard, "
        f"which makes each event {amount} more likely."
    )


def _factors(part: Element, model: str, size: int, scope: str, expressions: Expressions) -> list[Quantity]:
    """From the model's lowest level up to the size of the group. The last may be left out, and are then 0."""
    lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
    found: dict[int, Quantity] = {}
    level = lowest - 1
    for factor in part.contents(least=1) if part.tag == "factors" else [part]:
        (expression,) = factor.contents("level", least=1, most=1)
        stated = factor.get("level") or str(level + 1)
        level = int(stated) if stated.isdecimal() and len(stated) < 10 else 0
        if not lowest <= level <= size or level in found:
            cause = f"The {model} model of {size} members has no place for a factor of level {shown(stated)} here."
            levels = f"one factor, of level {size}" if lowest == size else f"each level from {lowest} to {size} once"
            factor.refuse(cause, f"Give {levels}.")
        found[level] = expressions.quantity(expression, scope)
        check_probability(found[level], expression)
    if missing := [level for level in range(lowest, max(found)) if level not in found]:
        part.refuse(f"The factor of level {missing[0]} is missing.", "Give it, even if it is 0.")
    return [found.get(level, Number(0.0)) for level in range(lowest, size + 1)]


def _shares(model: str, factors: list[float], size: int) -> list[float]:
    """Q_k / Q for k from 1: the share of the one event that strikes a given set of k members."""
    if model == "phi-factor":
        return factors
    if model == "MGL":
        rhos = [1.0, *factors, 0.0]
        totals = [math.prod(rhos[:k]) * (1 - rhos[k]) for k in range(1, size + 1)]
    else:
        weighted = [k * alpha for k, alpha in enumerate(factors, 1)]
        totals = [each / sum(weighted) for each in weighted]
    return [total / math.comb(size - 1, k) for k, total in enumerate(totals)]


def _among(used: int, shares: list[float]) -> list[float]:
    """Events that differ only in members outside the tree are one to it."""
    absent = len(shares) - used
    return [sum(math.comb(absent, j) * shares[k + j] for j in range(absent + 1)) for k in range(used)]


def _restated(law: Law, shares: list[float], is_partial: bool, element: Element, remark: Remark) -> Group:
    """As multiple Greek letters, which can state any shares."""
    totals = [share * math.comb(len(shares) - 1, k) for k, share in enumerate(shares)]
    tails = [sum(totals[k:]) for k in range(len(totals))]
    letters = [later / earlier if earlier else 0.0 for earlier, later in pairwise(tails)]
    if is_partial:
        remark(
            "Some members of the group are not in the tree, so its factors were restated for the rest. "
            "That adds up the probabilities of some events, which is right to first order."
        )
    if not math.isclose(tails[0], 1, rel_tol=1e-12):
        if law.shape or (law.model == "pass_fail" and law.quantity.mean * tails[0] > 1):
            cause = f"These phi factors give each member {tails[0]:.4g} times the distribution, which no prior states."
            element.refuse(cause, "Use the MGL or the alpha-factor model.")
        remark(
            f"Each set of members has its phi factor's share, so one member fails {tails[0]:.4g} times as often as "
            "the distribution says. The prior is for that total."
        )
        law = replace(law, quantity=law.quantity.times(tails[0]))
    return Group(law, {"mgl": letters} if letters else None, ())
