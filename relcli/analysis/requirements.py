"""Verdicts."""

import math
from collections.abc import Mapping, Sequence

from relcli.analysis.results import RequirementResult, Verdict
from relcli.engine.estimates import NOISE, Estimate
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal, reciprocal
from relcli.model import hazard
from relcli.model.graph import Node
from relcli.model.quantities import Quantities
from relcli.model.study import Requirement


def requirement_node(quantities: Quantities, requirement: Requirement) -> Node:
    """The hazard or the failure rate that must stay below `limit`."""
    if requirement.metric == "reliability":
        return quantities.block(requirement.of, quantities.mission(requirement.at))
    rate = quantities.failure_rate(requirement.of)
    assert rate
    return rate


def limit(requirement: Requirement, value: float | None = None) -> float:
    """The threshold, or another value of the requirement's metric, as a hazard or a failure rate."""
    value = requirement.threshold if value is None else value
    return 1 / value if requirement.metric == "mtbf" else hazard.of_reliability(value)


def probabilities(inference: Inference, requirements: Sequence[Requirement], draws: int) -> list[Estimate]:
    """That each requirement is met, and nothing else."""
    nodes = [requirement_node(inference.quantities, requirement) for requirement in requirements]
    marginals = inference.marginals(dict.fromkeys(nodes, draws))
    return [marginals[node].below(limit(requirement)) for node, requirement in zip(nodes, requirements, strict=True)]


def verdict(probability: Estimate, confidence: float, effective: float) -> Verdict:
    # The error that it would have at the confidence itself guards against one estimated from few draws.
    error = max(probability.mcse, math.sqrt(confidence * (1 - confidence) / effective))
    if abs(probability.value - confidence) < NOISE * error:
        return "undecided"
    # An exact probability may miss an equal confidence by rounding.
    return "pass" if probability.value >= confidence - 1e-14 else "fail"


def judge(quantities: Quantities, marginals: Mapping[Node, Marginal]) -> list[RequirementResult]:
    results = []
    for requirement in quantities.study.requirements:
        marginal = marginals[requirement_node(quantities, requirement)]
        probability = marginal.below(limit(requirement))
        bound = marginal.quantile(
            requirement.confidence, reciprocal if requirement.metric == "mtbf" else lambda h: math.exp(-h)
        )
        results.append(
            RequirementResult(
                requirement, probability, bound, verdict(probability, requirement.confidence, marginal.effective)
            )
        )
    return results
