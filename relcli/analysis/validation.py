"""What can be said of a study without drawing from it."""

from dataclasses import dataclass

from relcli.analysis.diagnostics.acceptance import answered
from relcli.analysis.diagnostics.segment_checks import cannot_fail
from relcli.analysis.diagnostics.study_checks import about_the_study
from relcli.analysis.findings import StudyWarning
from relcli.engine.inference import proper_inference
from relcli.model.study import Study
from relcli.settings import Settings


@dataclass(frozen=True)
class Validated:
    path: str
    study: Study
    warnings: tuple[StudyWarning, ...]


def validate(path: str, study: Study) -> Validated:
    """Raises InputError for whatever is wrong with a study that reading it could not show."""
    proper_inference(study, Settings())
    return Validated(path, study, (*answered(study, cannot_fail(study)), *about_the_study(study)))
