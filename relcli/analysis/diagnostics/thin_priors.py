"""Passes that rest on a prior with less than half a failure.

Beta(a, b) with b below ½ piles its weight at a reliability of exactly 1, and a gamma of such a shape at a rate of 0.
It looks weak, yet a few successes then seem to show any requirement. Jeffreys's ½ is the least that is safe.
"""

from collections.abc import Iterator, Sequence

from relcli.analysis.diagnostics.cautions import quoted
from relcli.analysis.requirements import probabilities
from relcli.analysis.results import Caution, RequirementResult
from relcli.analysis.variants import thickened
from relcli.engine.inference import Inference
from relcli.errors import UntrustworthyError
from relcli.model.study import Study
from relcli.settings import Settings


def thin_types(study: Study) -> list[str]:
    thicker = thickened(study)
    return [
        unit.name
        for unit in study.types
        if (unit, study.changes(unit.name)) != (thicker.components[unit.name], thicker.changes(unit.name))
    ]


def thin_priors(study: Study, settings: Settings, results: Sequence[RequirementResult]) -> Iterator[Caution]:
    passing = [result.requirement for result in results if result.verdict == "pass"]
    if not passing:
        return
    if not (thin := thin_types(study)):
        return
    thicker = thickened(study)
    try:
        chances = [p.value for p in probabilities(Inference.of(thicker, settings.seed), passing, settings.draws)]
    except UntrustworthyError:
        chances = []
    for index, requirement in enumerate(passing):
        if chances and chances[index] >= requirement.confidence:
            continue
        within = {member.type for member in study.members(requirement.of)}
        names = [name for name in thin if name in within] or thin
        outcome = f"its probability falls to {_below(chances[index])}" if chances else "it could not be computed"
        yield Caution(
            "thin_prior",
            f"The requirement '{requirement.name}' passes on a prior of {quoted(names)} that holds less than half a "
            f"failure, and so all but claims perfection. With half a failure {outcome}. State the prior as "
            "{mode, weight}, as an earlier test or as `jeffreys`, or test more.",
            tuple(names),
            requirement.name,
        )


def _below(probability: float) -> str:
    """Rounded down, so that it is not shown to reach the confidence."""
    return f"{int(100 * probability)}%" if probability < 0.9 else f"{int(1000 * probability) / 10}%"
