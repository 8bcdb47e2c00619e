"""Warnings about the questions that are asked of a mission in segments."""

from collections.abc import Iterator

from relcli.analysis.diagnostics.study_checks import quoted
from relcli.analysis.findings import StudyWarning
from relcli.model.diagram import SYSTEM
from relcli.model.study import Requirement, Study


def cannot_fail(study: Study) -> Iterator[StudyWarning]:
    """A failure in storage fails no mission until something is needed, so a requirement there is met by any system."""
    for requirement in study.requirements if study.segments else ():
        if not requirement.is_steady and (finding := _why_it_cannot_fail(study, requirement)):
            message = f"The requirement '{requirement.name}' cannot be missed, and so shows nothing: {finding}"
            yield StudyWarning("cannot_fail", message, (requirement.of,), requirement.name)


def _why_it_cannot_fail(study: Study, requirement: Requirement) -> str:
    block, mission = requirement.of, study.mission_for(requirement)
    if any(study.wear(block, mission)):
        return ""
    if block in (SYSTEM, *study.segments):
        return (
            "nothing that can fail is needed by then, and a unit that fails earlier is found only when it is. Require "
            "it of the blocks that must survive; or, for a shelf life, use `--over` on the segment's duration."
        )
    if any(unit.family.is_read for unit in study.members(block)):
        return ""  # A reading can be out of its limits without any wear.
    return f"no segment runs '{block}', or demands it, by then. Add it to a segment's `needs`, `duty` or `demands`."


def own_conditions(study: Study, names: tuple[str, ...]) -> Iterator[StudyWarning]:
    """`names` are the conditions that a command has set, or varies."""
    for name in names:
        if own := [leg.name for leg in study.mission.legs if name in dict(leg.under)]:
            message = (
                f"The {name} that was asked about does not reach {quoted(own)}: a segment keeps its own `under`. To "
                "change that too, edit the segment, or give a requirement an `under`."
            )
            yield StudyWarning("segment_conditions", message, tuple(own))
