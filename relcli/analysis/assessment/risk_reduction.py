"""The risk reduction worth: how many times less often the system would fail if a block never did."""

import math
from collections.abc import Mapping
from contextlib import suppress

from relcli.engine.estimates import Estimate
from relcli.engine.inference import Inference
from relcli.engine.tails.moments import Emphasis
from relcli.errors import InputError, UntrustworthyError
from relcli.model.diagram import SYSTEM
from relcli.model.structure.formula import WORKS

_CLOSE_ENOUGH = 0.02  # a relative error
_ROUNDING = 1e-8  # of the failure probability: a smaller remainder has lost its digits
_MOST_DRAWN = 40  # blocks. Only in a wide redundancy does each of so many take away half of the risk.


def risk_reductions(
    inference: Inference, whole: Estimate, improvements: Mapping[str, Estimate], draws: int
) -> dict[str, Estimate]:
    """`whole` is the system's mean failure probability. A block is left out where its worth is infinite, or unknown.

    What is left of that probability is `whole` less the block's improvement. Where little is left, that difference is
    mostly error, and the system is evaluated again with the block working.
    """
    quantities, found, unclear = inference.quantities, {}, []
    for name, improvement in improvements.items() if whole.value else ():
        share = improvement.value / whole.value
        error = share * math.hypot(improvement.relative_error, whole.relative_error) if share else 0.0
        if share < 0.5 or 1 - share > max(error / _CLOSE_ENOUGH, _ROUNDING):
            found[name] = Estimate(1 / (1 - share), error / (1 - share) ** 2)
        elif name != SYSTEM:
            unclear.append(name)
    mission, nodes = inference.study.mission, {}
    for name in unclear[:_MOST_DRAWN]:
        # What is left of a diagram may be more tangled than the whole.
        with suppress(InputError):
            nodes[name] = quantities.hazard(quantities.formula(SYSTEM, mission, {name: WORKS}), mission, SYSTEM)
    with suppress(UntrustworthyError):
        marginals = inference.marginals(
            dict.fromkeys(nodes.values(), draws), dict.fromkeys(nodes.values(), Emphasis.INCIDENTAL)
        )
        for name, node in nodes.items():
            if (left := marginals[node].mean_failure_probability()).value:
                worth = whole.value / left.value
                found[name] = Estimate(worth, worth * math.hypot(whole.relative_error, left.relative_error))
    return found
