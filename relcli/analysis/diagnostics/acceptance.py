"""Matches a study's `accepted` entries with its warnings."""

from collections.abc import Iterable
from dataclasses import replace

from relcli.analysis.findings import StudyWarning
from relcli.model.study import Study
from relcli.model.warnings import Acceptance


def _subject(study: Study, block: str) -> str:
    """Another name for a block, or another unit of a type, has the same records, model and prior."""
    name = study.diagram.resolve(block)
    return study.components[name].type if name in study.components else name


def _answers(study: Study, warning: StudyWarning) -> list[Acceptance]:
    """A warning about several blocks needs an answer for each."""
    offered = [entry for entry in study.accepted if entry.warning == warning.code]
    choices = [{_subject(study, block) for block in warning.of}]
    if warning.code in ("passes_on_prior", "effect_untested"):
        # The prior of a block is made of those of its members.
        choices.append({member.type for block in warning.of for member in study.members(block)})
    for subjects in choices:
        specific = [entry for entry in offered if entry.of and _subject(study, entry.of) in subjects]
        if specific and {_subject(study, entry.of) for entry in specific if entry.of} == subjects:
            return specific
    return [entry for entry in offered if entry.of is None]


def answered(study: Study, warnings: Iterable[StudyWarning]) -> tuple[StudyWarning, ...]:
    return tuple(replace(warning, answers=tuple(_answers(study, warning))) for warning in warnings)
