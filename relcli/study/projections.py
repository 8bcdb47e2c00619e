"""What a study's plan must allow: the figures that its phases are held to, and the tests that are still to come."""

from collections.abc import Iterator
from dataclasses import replace

from relcli.errors import Problem
from relcli.model.conditions import Mix
from relcli.model.diagram import SYSTEM, in_turn
from relcli.model.metrics import METRICS
from relcli.model.phases import Phase
from relcli.model.quantities import Quantities
from relcli.model.study import Study


def with_tests_to_come(study: Study) -> Study:
    """They run under the mission's conditions, but for a phase's own. Another question does not change them."""

    def settled(phase: Phase) -> Phase:
        asked = {name: value for name, value in study.mission.conditions.under if isinstance(value, float | str | Mix)}
        return replace(phase, under=tuple(sorted((asked | dict(phase.under)).items()))) if phase.test_and_fix else phase

    return replace(study, phases=tuple(map(settled, study.phases)))


def mistakes_in_the_plan(study: Study) -> Iterator[Problem]:
    quantities = Quantities(study)
    for phase in study.phases:
        if phase.planned and (missing := METRICS[phase.planned.metric].why_missing(quantities, SYSTEM)):
            yield Problem(phase.planned.where, missing[0], "Give the planned reliability.")
        if phase.test_and_fix and (mistake := _why_not_projected(study, phase, phase.test_and_fix.is_timed)):
            yield Problem(phase.test_and_fix.where, *mistake)


def _why_not_projected(study: Study, phase: Phase, is_timed: bool) -> tuple[str, str] | None:
    if is_timed and study.segments:
        return "A mission in segments has no `time` on test.", "Give `trials`, each of one whole mission."
    for unit in study.members(SYSTEM) if is_timed else ():
        if not unit.family.has_constant_rate:
            cause = f"`time` is for a system of components with constant rates, and '{unit.name}' has none."
            return cause, "Give `trials`, each of one mission."
    for block in study.diagram.standby_blocks(SYSTEM):
        first, *others = study.diagram.components_in(*in_turn(block))
        if others or not study.components[first].family.has_constant_rate:
            return (
                f"In the standby of '{first}' a spare is tried only once another unit has failed, and relcli cannot "
                "project which types the tests will find.",
                "Project a study without that block, or make it copies of one exponential component.",
            )
        if isinstance(switch := block.switch, str):
            return (
                f"The switch '{switch}' is tried only once a unit has failed, and relcli cannot project whether the "
                "tests will find it.",
                "Give that `switch` as a probability, which no fix then changes.",
            )
    for name, value in phase.under:
        if isinstance(value, Mix) and name in study.conditions_on(SYSTEM):
            cause = f"The mission's {name} is a mix, and what the tests of {phase.name} find depends on which they get."
            return cause, f"Give the phase its own, as `under: {{{name}: {value.shares[0][0]}}}`."
    return None
