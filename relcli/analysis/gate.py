"""The gate: whether studies meet their requirements, as written or under every counted variant."""

from dataclasses import dataclass

from relcli.analysis.assessment import assess
from relcli.analysis.results import Assessment, Verdict
from relcli.analysis.sensitivity import Sensitivity, under_variants
from relcli.errors import InputError, UntrustworthyError
from relcli.model.study import Study
from relcli.settings import Settings


@dataclass(frozen=True)
class Checked:
    path: str
    assessment: Assessment | None = None
    sensitivity: Sensitivity | None = None
    error: InputError | UntrustworthyError | None = None

    def under_variants(self, index: int) -> dict[str, Verdict]:
        """One requirement's verdict under each counted variant. One that could not be computed leaves it undecided."""
        outcomes = self.sensitivity.counted if self.sensitivity else {}
        return {
            name: outcome.assessment.verdicts[index] if outcome.assessment else "undecided"
            for name, outcome in outcomes.items()
        }

    @property
    def verdicts(self) -> list[Verdict]:
        """The worst of each requirement's."""
        order: list[Verdict] = ["fail", "undecided", "pass"]
        written = self.assessment.verdicts if self.assessment else []
        return [
            min([verdict, *self.under_variants(index).values()], key=order.index)
            for index, verdict in enumerate(written)
        ]


def check(path: str, study: Study, settings: Settings, robust: bool) -> Checked:
    if not study.requirements:
        remedy = "Add one, as in `requirements: [{reliability: 0.8, confidence: 0.8}]`."
        raise InputError.at(study.where, "The study has no requirement to check.", remedy)
    if not robust:
        return Checked(path, assess(study, settings))
    sensitivity = under_variants(study, settings, assess(study, settings), counted_only=True)
    return Checked(path, sensitivity.as_written, sensitivity)
