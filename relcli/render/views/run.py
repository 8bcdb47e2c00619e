"""An assessment as JSON and as CSV rows."""

from collections.abc import Iterator
from typing import Literal

from relcli.analysis.findings import (
    Assessment,
    AvailabilityResult,
    BlockResult,
    ComponentResult,
    Importance,
    PriorAndPosterior,
    RequirementResult,
)
from relcli.engine.estimates import Estimate
from relcli.engine.summaries import Summary, finite
from relcli.model.common_cause import AlphaFactors, CommonCause
from relcli.model.diagram import SYSTEM
from relcli.model.study import Study
from relcli.render.document import CsvRow
from relcli.render.views.availability import availability_rows, down_time_rows, maintenance_json
from relcli.render.views.cut_sets import cut_set_rows
from relcli.render.views.effects import conditions_json, effect_rows, effects_json
from relcli.render.views.json_parts import (
    classical_json,
    error_of,
    optional_summary,
    provenance,
    record_files_json,
    requirement_json,
    summary_json,
    summary_row,
    value_of,
    warnings_json,
)
from relcli.render.views.segments import segment_json, segment_rows
from relcli.results.common import SummaryJson
from relcli.results.run import (
    BlockJson,
    ChanceJson,
    ClassicalJson,
    ComponentJson,
    CurvePointJson,
    GroupCauseJson,
    GroupJson,
    ImportanceJson,
    JudgedRequirementJson,
    MethodJson,
    MixturePartJson,
    RunJson,
    ShareJson,
    TrendShapeJson,
)


def _parameters(component: ComponentResult) -> dict[str, TrendShapeJson | SummaryJson | None]:
    found: dict[str, TrendShapeJson | SummaryJson | None] = {
        k: optional_summary(v) for k, v in component.parameters.items()
    }
    if (chance := component.improving) and (shape := found["shape"]):
        found["shape"] = TrendShapeJson(**dict(shape), below_one=chance.value, below_one_mcse=error_of(chance))
    return found


def _chance(mean: Estimate) -> ChanceJson:
    return ChanceJson(mean=mean.value, mcse=error_of(mean))


def _share(share: PriorAndPosterior) -> ShareJson:
    return ShareJson(prior=optional_summary(share.prior), posterior=summary_json(share.posterior))


def _common_cause(model: CommonCause | None, component: ComponentResult) -> ShareJson | GroupCauseJson | None:
    shares = list(map(_share, component.common_cause))
    if isinstance(model, AlphaFactors):
        return GroupCauseJson(alpha=shares, staggered=model.is_staggered, mgl=list(model.letters) or None)
    return shares[0] if shares else None


def _importance(importance: Importance) -> ImportanceJson:
    return ImportanceJson(
        birnbaum=value_of(importance.birnbaum),
        birnbaum_mcse=error_of(importance.birnbaum),
        improvement=value_of(importance.improvement),
        improvement_mcse=error_of(importance.improvement),
        uncertainty_share=value_of(importance.uncertainty_share),
        uncertainty_share_mcse=error_of(importance.uncertainty_share),
        fussell_vesely=value_of(importance.fussell_vesely),
        fussell_vesely_mcse=error_of(importance.fussell_vesely),
        risk_achievement=value_of(importance.risk_achievement),
        risk_achievement_mcse=error_of(importance.risk_achievement),
        risk_reduction=value_of(importance.risk_reduction),
        risk_reduction_mcse=error_of(importance.risk_reduction),
    )


def _any_block(block: BlockResult, study: Study) -> BlockJson:
    classical, component, repaired = block.classical, block.component, block.availability or AvailabilityResult()
    group: Literal["segment", "subsystem"] = "segment" if block.name in study.segments else "subsystem"
    return BlockJson(
        kind="component" if component else "system" if block.name == SYSTEM else group,
        prior=optional_summary(block.prior),
        posterior=summary_json(block.posterior),
        failure_probability=summary_json(block.failure_probability),
        mtbf=optional_summary(block.mtbf),
        failure_rate=optional_summary(block.failure_rate),
        mtbf_clock=None if block.mtbf is None else "operating" if component else "mission",
        mttf=optional_summary(block.mttf),
        availability=optional_summary(repaired.availability),
        unavailability=optional_summary(repaired.unavailability),
        no_availability=repaired.why_none or None,
        mean_up_time=optional_summary(repaired.mean_up_time),
        mean_down_time=optional_summary(repaired.mean_down_time),
        mttr=optional_summary(repaired.mttr),
        prior_worth=component.stated_prior.worth if component else None,
        parameters=_parameters(component) if component else {},
        curve=[CurvePointJson(time=point.time, **dict(summary_json(point.reliability))) for point in block.curve],
        classical=ClassicalJson(
            **dict(classical_json(classical)),
            basis=classical.basis if classical.reliability else None,
            left_out=list(classical.left_out),
        ),
        importance=_importance(block.importance) if block.importance else None,
    )


def _block(block: BlockResult, study: Study) -> ComponentJson | GroupJson:
    if (component := block.component) is None:
        return GroupJson(**dict(_any_block(block, study)), members=list(study.diagram.members(block.name)))
    unit, prior = study.components[block.name], component.stated_prior
    return ComponentJson(
        **dict(_any_block(block, study)),
        model=unit.family.name,
        same_as=unit.same_as,
        label=unit.label or None,
        source=prior.source,
        prior_distribution=prior.distribution,
        prior_note=prior.note or None,
        maximum_likelihood={name: finite(value) for name, value in component.fit.items()} or None,
        mixture=[
            MixturePartJson(
                distribution=part.distribution,
                prior_share=part.prior,
                share=value_of(part.posterior),
                share_mcse=error_of(part.posterior),
            )
            for part in component.mixture
        ],
        fix_effectiveness={phase: _share(fix) for phase, fix in component.fixes.items()},
        common_cause=_common_cause(unit.common_cause, component),
        defective=_share(component.defective) if component.defective else None,
        age=study.mission.exposure(unit).age,
        failures=component.failures,
        found={phase: _chance(chance) for phase, chance in component.found.items()},
        remaining=_chance(component.remaining) if component.remaining else None,
    )


def doubt_codes(assessment: Assessment, result: RequirementResult) -> list[str]:
    return list(dict.fromkeys(warning.code for warning in assessment.doubts(result.requirement)))


def run_json(assessment: Assessment) -> RunJson:
    study, effective = assessment.study, assessment.effective_draws
    return RunJson(
        name=study.name,
        time_unit=study.time_unit,
        mission_time=study.mission.time or None,
        credible_level=study.credible_level,
        through=study.phases[-1].name if study.phases else None,
        projected=study.is_projected,
        requirements=[
            JudgedRequirementJson(**dict(requirement_json(result)), under_warnings=doubt_codes(assessment, result))
            for result in assessment.requirements
        ],
        warnings=warnings_json(assessment.warnings),
        blocks={name: _block(block, study) for name, block in assessment.blocks.items()},
        segments=list(map(segment_json, assessment.segments)),
        populations={
            name: {key: summary_json(summary) for key, summary in found.items()}
            for name, found in assessment.populations.items()
        },
        conditions=conditions_json(assessment),
        effects=effects_json(assessment.effects),
        maintenance=maintenance_json(assessment),
        single_points_of_failure=list(assessment.single_points_of_failure),
        record_files=record_files_json(study),
        run=MethodJson(
            **dict(provenance(study, assessment.seed, assessment.draws)),
            effective_draws=assessment.draws if effective is None else round(effective),
            method=assessment.method,
        ),
    )


def _block_rows(block: BlockResult, study: Study) -> Iterator[CsvRow]:
    def row(quantity: str, summary: Summary | None = None, at: float | None = None, **more: object) -> CsvRow:
        return {"block": block.name, "quantity": quantity, "at": at, **summary_row(summary), **more}

    over_the_mission = {
        "posterior": block.posterior,
        "prior": block.prior,
        "failure_probability": block.failure_probability,
    }
    yield from (row(key, summary, study.mission.time or None) for key, summary in over_the_mission.items())
    parameters = block.component.parameters if block.component else {}
    others = {
        "mtbf": block.mtbf,
        "failure_rate": block.failure_rate,
        "mttf": block.mttf,
        "defective": block.component and block.component.defective and block.component.defective.posterior,
        **{f"parameter_{k}": v for k, v in parameters.items()},
    }
    if block.component and isinstance(study.components[block.name].common_cause, AlphaFactors):
        others |= {f"alpha_{size}": share.posterior for size, share in enumerate(block.component.common_cause, 1)}
    yield from (row(key, summary) for key, summary in others.items() if summary)
    yield from availability_rows(block.name, block.availability)
    if block.component and (improving := block.component.improving):
        yield row("shape_below_one", estimate=improving.value, mcse=error_of(improving))
    yield from (row("curve", point.reliability, point.time) for point in block.curve)
    yield from (row(f"classical_{key}", **dict(figure)) for key, figure in classical_json(block.classical) if figure)
    measures = dict(_importance(block.importance)) if block.importance else {}
    for key, value in measures.items():
        if value is not None and not key.endswith("_mcse"):
            yield row(key, estimate=value, mcse=measures[f"{key}_mcse"])


def run_rows(assessment: Assessment) -> list[CsvRow]:
    """A row for each quantity of each block, each requirement, warning, unknown of an effect and segment."""
    rows = [row for block in assessment.blocks.values() for row in _block_rows(block, assessment.study)]
    for result in assessment.requirements:
        figures = dict(requirement_json(result))
        keys = ("name", "metric", "at", "threshold", "confidence", "probability", "mcse", "bound", "verdict")
        rows.append({"block": figures["of"], "quantity": "requirement", **{key: figures[key] for key in keys}})
    rows += (
        {"quantity": "warning", "name": warning.code, "message": warning.message, "accepted": warning.reason}
        for warning in assessment.warnings
    )
    others = (effect_rows, segment_rows, down_time_rows, cut_set_rows)
    return [*rows, *(row for more in others for row in more(assessment))]
