"""An assessment as JSON and as CSV rows. Keys that have been released keep their meaning."""

import sys
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy
import scipy

from relcli.analysis.results import Assessment, Belief, BlockResult, Caution, Importance, RequirementResult
from relcli.engine.estimates import Estimate
from relcli.engine.summaries import Summary, finite
from relcli.model.diagram import SYSTEM
from relcli.model.study import Study
from relcli.render.document import CsvRow, Views
from relcli.render.run_tables import run_document
from relcli.version import __version__

JSON_FORMAT = 1
_SUMMARY_COLUMNS = ("mean", "sd", "median", "lower", "upper", "mcse")
_MEASURES = ("birnbaum", "improvement", "uncertainty_share")


def fields_of(value: object) -> dict[str, Any] | None:
    return None if value is None else dict(vars(value))


def estimate_json(key: str, estimate: Estimate | None) -> dict[str, float | None]:
    return {
        key: finite(estimate.value) if estimate else None,
        f"{key}_mcse": finite(estimate.mcse) if estimate else None,
    }


def change_json(change: Estimate) -> dict[str, Any]:
    return {"change": change.value, "mcse": finite(change.mcse), "within_noise": change.is_noise}


def provenance(study: Study, seed: int, draws: int) -> dict[str, Any]:
    python = ".".join(map(str, sys.version_info[:3]))
    return {
        "seed": seed,
        "draws": draws,
        "versions": {"relcli": __version__, "python": python, "numpy": numpy.__version__, "scipy": scipy.__version__},
        "files": [asdict(file) for file in study.files],
    }


def _belief(belief: Belief) -> dict[str, Any]:
    return {"prior": fields_of(belief.prior), "posterior": fields_of(belief.posterior)}


def _importance(importance: Importance | None) -> dict[str, Any] | None:
    if importance is None:
        return None
    return {key: value for name in _MEASURES for key, value in estimate_json(name, getattr(importance, name)).items()}


def _block(block: BlockResult, study: Study) -> dict[str, Any]:
    classical, prior, unit = block.classical, block.stated_prior, study.components.get(block.name)
    result = {
        "kind": "component" if unit else SYSTEM if block.name == SYSTEM else "subsystem",
        **{
            key: fields_of(getattr(block, key))
            for key in ("prior", "posterior", "failure_probability", "mtbf", "failure_rate")
        },
        "mtbf_clock": None if block.mtbf is None else "operating" if unit else "mission",
        "prior_worth": prior.worth if prior else None,
        "parameters": {name: fields_of(summary) for name, summary in block.parameters.items()},
        "curve": [{"time": point.time, **vars(point.reliability)} for point in block.curve],
        "classical": {
            "reliability": fields_of(classical.reliability),
            "mtbf": fields_of(classical.mtbf),
            "basis": classical.basis if classical.reliability else None,
            "left_out": classical.left_out,
        },
        "importance": _importance(block.importance),
    }
    if unit is None or prior is None:
        return result | {"members": study.diagram.members(block.name)}
    return result | {
        "model": unit.family.name,
        "same_as": unit.same_as,
        "label": unit.label or None,
        "source": prior.source,
        "prior_distribution": prior.distribution,
        "prior_note": prior.note or None,
        "maximum_likelihood": {name: finite(value) for name, value in block.fit.items()} or None,
        "mixture": [
            {"distribution": part.distribution, "prior_share": part.prior, **estimate_json("share", part.posterior)}
            for part in block.mixture
        ],
        "fix_effectiveness": {phase: _belief(belief) for phase, belief in block.fixes.items()},
        "common_cause": _belief(block.common_cause) if block.common_cause else None,
    }


def requirement_json(result: RequirementResult) -> dict[str, Any]:
    return {
        **{key: getattr(result.requirement, key) for key in ("name", "of", "metric", "threshold", "at", "confidence")},
        "probability": result.probability.value,
        "mcse": result.probability.mcse,
        **estimate_json("prior_probability", result.prior_probability),
        **estimate_json("bound", result.bound),
        "verdict": result.verdict,
    }


def warning_json(warning: Caution) -> dict[str, Any]:
    return {
        "code": warning.code,
        "message": warning.message,
        "of": warning.of,
        "requirement": warning.requirement,
        "accepted": warning.reason,
    }


def doubt_codes(assessment: Assessment, result: RequirementResult) -> list[str]:
    return list(dict.fromkeys(warning.code for warning in assessment.doubts(result.requirement)))


def run_json(assessment: Assessment) -> dict[str, Any]:
    study, effective = assessment.study, assessment.effective_draws
    return {
        "format": JSON_FORMAT,
        "name": study.name,
        "time_unit": study.time_unit,
        "mission_time": study.mission_time,
        "credible_level": study.credible_level,
        "through": study.phases[-1].name if study.phases else None,
        "requirements": [
            {**requirement_json(result), "under_warnings": doubt_codes(assessment, result)}
            for result in assessment.requirements
        ],
        "warnings": [warning_json(warning) for warning in assessment.warnings],
        "blocks": {name: _block(block, study) for name, block in assessment.blocks.items()},
        "populations": {
            name: {key: vars(summary) for key, summary in found.items()}
            for name, found in assessment.populations.items()
        },
        "single_points_of_failure": assessment.single_points_of_failure,
        "record_files": [asdict(file) for file in study.record_files],
        "run": {
            **provenance(study, assessment.seed, assessment.draws),
            # An exact answer is as good as any number of draws.
            "effective_draws": assessment.draws if effective is None else round(effective),
            "method": assessment.method,
        },
    }


def summary_row(summary: Summary | None) -> dict[str, float | None]:
    return {key: getattr(summary, key, None) for key in _SUMMARY_COLUMNS}


def _block_rows(block: BlockResult, study: Study) -> Iterator[CsvRow]:
    def row(quantity: str, summary: Summary | None = None, at: float | None = None, **more: object) -> CsvRow:
        return {"block": block.name, "quantity": quantity, "at": at, **summary_row(summary), **more}

    for key in ("posterior", "prior", "failure_probability"):
        yield row(key, getattr(block, key), study.mission_time)
    summaries = {
        "mtbf": block.mtbf,
        "failure_rate": block.failure_rate,
        **{f"parameter_{k}": v for k, v in block.parameters.items()},
    }
    yield from (row(key, summary) for key, summary in summaries.items() if summary)
    yield from (row("curve", point.reliability, point.time) for point in block.curve)
    for key in ("reliability", "mtbf"):
        if figure := getattr(block.classical, key):
            yield row(f"classical_{key}", **vars(figure))
    for key in _MEASURES:
        if estimate := getattr(block.importance, key, None):
            yield row(key, estimate=estimate.value, mcse=finite(estimate.mcse))


def requirement_rows(assessment: Assessment) -> list[CsvRow]:
    return [{"study": assessment.study.name, **requirement_json(result)} for result in assessment.requirements]


def run_rows(assessment: Assessment) -> list[CsvRow]:
    """A row for each quantity of each block, each requirement and each warning."""
    rows = [row for block in assessment.blocks.values() for row in _block_rows(block, assessment.study)]
    for result in assessment.requirements:
        figures = requirement_json(result)
        kept = {
            key: figures[key]
            for key in ("name", "metric", "at", "threshold", "confidence", "probability", "mcse", "bound", "verdict")
        }
        rows.append({"block": figures["of"], "quantity": "requirement", **kept})
    return rows + [
        {"quantity": "warning", "name": warning.code, "message": warning.message, "accepted": warning.reason}
        for warning in assessment.warnings
    ]


def run_views(assessment: Assessment, everything: bool = False) -> Views:
    return Views(
        lambda: run_document(assessment, everything), lambda: run_json(assessment), lambda: run_rows(assessment)
    )
