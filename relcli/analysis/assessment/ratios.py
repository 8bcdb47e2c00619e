"""The measures of importance that risk assessments use, each a ratio of the system's mean failure probabilities."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from relcli.analysis.findings import Importance
from relcli.engine.estimates import Estimate
from relcli.engine.inference import Inference
from relcli.engine.tails.moments import Emphasis
from relcli.errors import InputError, UntrustworthyError
from relcli.model.diagram import SYSTEM
from relcli.model.structure.formula import WORKS

_CLOSE_ENOUGH = 0.02  # a relative error
_ROUNDING = 1e-8  # of the failure probability: a smaller remainder has lost its digits
_MOST_DRAWN = 40  # blocks. Only in a wide redundancy does each of so many take away half of the risk.
_MOST_STEPS = 1_000_000  # of building decision diagrams for them


def with_ratios(
    inference: Inference, whole: Estimate, measures: Mapping[str, Importance], draws: int
) -> dict[str, Importance]:
    """`whole` is the system's mean failure probability.

    What is left of it with a block working is `whole` less the block's improvement. Where little is left, that
    difference is mostly error, and the system is evaluated again.
    """
    found, unclear = dict(measures), []
    for name, own in measures.items() if whole.value else ():
        if not (own.birnbaum and own.improvement):
            continue
        share, rise = _over(own.improvement, whole), _over(own.birnbaum.minus(own.improvement), whole)
        achievement = Estimate(min(1 + max(rise.value, 0.0), 1 / whole.value), rise.mcse)
        found[name] = replace(
            own,
            fussell_vesely=replace(share, value=min(share.value, 1.0)),
            risk_achievement=achievement if math.isfinite(achievement.value) else None,
        )
        if share.value < 0.5 or 1 - share.value > max(share.mcse / _CLOSE_ENOUGH, _ROUNDING):
            worth = 1 / (1 - share.value)
            found[name] = replace(found[name], risk_reduction=Estimate(worth, share.mcse * worth**2))
        else:
            unclear.append(name)
    for name, left in _left_with(inference, unclear[:_MOST_DRAWN], draws).items():
        worth_of_it = _over(whole, left) if left.value else None
        found[name] = replace(found[name], fussell_vesely=_over(left, whole).complement(), risk_reduction=worth_of_it)
    return found


def _over(part: Estimate, whole: Estimate) -> Estimate:
    value = part.value / whole.value
    return Estimate(value, math.hypot(part.mcse / whole.value, whole.times(value / whole.value).mcse))


def _left_with(inference: Inference, names: list[str], draws: int) -> dict[str, Estimate]:
    """The system's mean failure probability with each block working."""
    quantities, mission, nodes, steps = inference.quantities, inference.study.mission, {}, 0
    for name in names:
        # What is left of a diagram may be more tangled than the whole.
        with suppress(InputError):
            formula = WORKS if name == SYSTEM else quantities.formula(SYSTEM, mission, {name: WORKS})
            if steps < _MOST_STEPS or formula is WORKS:
                nodes[name] = quantities.hazard(formula, mission, SYSTEM)
                steps += quantities.logic.modules.steps_for(formula)
    with suppress(UntrustworthyError):
        marginals = inference.marginals(
            dict.fromkeys(nodes.values(), draws), dict.fromkeys(nodes.values(), Emphasis.INCIDENTAL)
        )
        return {name: marginals[node].mean_failure_probability() for name, node in nodes.items()}
    return {}
