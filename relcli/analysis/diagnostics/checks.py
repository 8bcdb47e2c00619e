"""Runs every check on an assessment. A new one is listed here, and its code in `model/warnings.py`."""

from collections.abc import Mapping, Sequence

from relcli.analysis.classical.fits import own_fits
from relcli.analysis.diagnostics.acceptance import answered
from relcli.analysis.diagnostics.age_checks import beyond_the_ages_tested
from relcli.analysis.diagnostics.common_causes import multiplicity_warnings
from relcli.analysis.diagnostics.conflict import conflicts
from relcli.analysis.diagnostics.disagreement import disagreements
from relcli.analysis.diagnostics.effect_checks import about_the_question, contradicted_priors, misfits_by_condition
from relcli.analysis.diagnostics.equivalent_lives import at_the_reference
from relcli.analysis.diagnostics.goodness_of_fit import misfits
from relcli.analysis.diagnostics.lot_order import lot_order
from relcli.analysis.diagnostics.mission_fit import mission_misfits
from relcli.analysis.diagnostics.model_checks import beyond_the_times_tested, mean_lives, model_warnings
from relcli.analysis.diagnostics.repair_checks import repair_warnings
from relcli.analysis.diagnostics.segment_checks import cannot_fail, own_conditions
from relcli.analysis.diagnostics.study_checks import about_the_study, induced_prior, passes_on_prior, projections
from relcli.analysis.diagnostics.thin_priors import ThinPriors
from relcli.analysis.diagnostics.trend_fit import trend_misfits
from relcli.analysis.findings import Assessment, RequirementResult, StudyWarning
from relcli.engine.inference import Inference
from relcli.model.coverage import Coverage
from relcli.model.diagram import SYSTEM
from relcli.model.families.base import Fit
from relcli.model.study import Requirement, Study
from relcli.model.warnings import DOUBT_CODES
from relcli.settings import Settings

_OF_ONE_QUESTION = ("cannot_fail", "effect_untested", "lot_order", "passes_on_prior", "projection", "thin_prior")


def all_warnings(
    assessment: Assessment, inference: Inference, prior: Inference, fits: Mapping[str, Fit], settings: Settings
) -> tuple[StudyWarning, ...]:
    """`prior` is the inference with no records."""
    study = assessment.study
    pooled = at_the_reference(study, assessment.medians)
    of_models = model_warnings(pooled, fits if pooled is study else own_fits(pooled))
    return (
        *conflicts(prior, study),
        *multiplicity_warnings(study),
        *disagreements(study),
        *contradicted_priors(assessment.effects),
        *misfits_by_condition(study, assessment.evidence),
        *of_models,
        *beyond_the_times_tested(study, assessment.medians, settings.at, mean_lives(assessment)),
        *misfits(inference, pooled, {name for warning in of_models for name in warning.of}),
        *mission_misfits(inference),
        *trend_misfits(inference),
        *repair_warnings(study),
        *projections(study),
        *beyond_the_ages_tested(assessment, study),
        *about_the_question(study, Coverage.of(study)),
        *lot_order(study, assessment.effects),
        *induced_prior(inference.quantities, assessment.blocks[SYSTEM].prior),
        *passes_on_prior(assessment.requirements),
        *ThinPriors(study, settings).warnings(study, assessment.passing),
        *cannot_fail(study),
        *own_conditions(study, study.asked_under),
        *about_the_study(study),
    )


class OtherQuestions:
    """Warns of an assessed study under other conditions. What was found of its records holds there too."""

    def __init__(self, assessment: Assessment, coverage: Coverage, settings: Settings) -> None:
        self._assessment, self._coverage, self._thin = assessment, coverage, ThinPriors(assessment.study, settings)

    def warnings(
        self, asked: Study, passing: Sequence[Requirement], results: Sequence[RequirementResult] = ()
    ) -> tuple[StudyWarning, ...]:
        assessment = self._assessment
        found = (
            *(w for w in assessment.warnings if w.code in DOUBT_CODES and w.code not in _OF_ONE_QUESTION),
            *projections(asked),
            *beyond_the_ages_tested(assessment, asked),
            *about_the_question(asked, self._coverage),
            *lot_order(asked, assessment.effects),
            *beyond_the_times_tested(asked, assessment.medians, ()),
            *passes_on_prior(results),
            *cannot_fail(asked),
            *self._thin.warnings(asked, passing),
        )
        return answered(asked, found)
