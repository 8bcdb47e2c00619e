"""The JSON Schema of a study, from the same classes that validate one."""

from typing import Any

from relcli.model.families.constant import PassFail
from relcli.study import blocks, components, programme, records
from relcli.study.fields import Spec
from relcli.study.files.record_file import FileSpec
from relcli.study.forms import catalogue, probability, ranges, rate
from relcli.study.forms.base import Forms
from relcli.study.layers import StudySpec

_PERCENT = {"type": "string", "pattern": r"^[0-9.eE+-]+ ?%?$"}
# YAML 1.1 readers give text for a number such as 1e-6.
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"^[-+]?[0-9.]+[eE][-+]?[0-9]+$"}


def _ref(name: str) -> dict[str, Any]:
    return {"$ref": f"#/definitions/{name}"}


def _linked(schema: Any) -> Any:
    """Turns each `shape` into a reference, and drops what only Python needs."""
    if isinstance(schema, list):
        return [_linked(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    linked = {key: _linked(value) for key, value in schema.items() if key not in ("title", "default")}
    if isinstance(shape := linked.get("shape"), str):
        return {"allOf": [_ref(shape)]} | {key: value for key, value in linked.items() if key != "shape"}
    if linked.get("type") == "number":
        return {"anyOf": [linked, _NUMBER_AS_TEXT]} | {key: linked[key] for key in linked.keys() & {"description"}}
    return linked


def _of(spec: type[Spec]) -> dict[str, Any]:
    schema = spec.model_json_schema()
    schema.pop("description", None)
    for field in schema["properties"].values():
        field.pop("propertyNames", None)
    return dict(_linked(schema))


def _any_of(*choices: Forms[Any]) -> list[dict[str, Any]]:
    named = list(dict.fromkeys(name for forms in choices for name in forms.named))
    forms = dict.fromkeys(form for forms in choices for form in forms.forms)
    return [*([{"enum": named}] if named else []), *map(_of, forms)]


def json_schema() -> dict[str, Any]:
    others = Forms(
        "", (ranges.ShapeAndLife, ranges.SigmaAndLife, ranges.EarlierReadings), {"vague": PassFail().vague_prior()}
    )
    alternatives: dict[str, list[dict[str, Any]]] = {
        "number": [{"type": "number"}, _NUMBER_AS_TEXT],
        "probability": [{"type": "number", "minimum": 0, "maximum": 1}, _PERCENT],
        "ratio": [{"type": "number", "exclusiveMinimum": 0}, _PERCENT],
        "time": [{"type": "number", "minimum": 0}, {"type": "string", "pattern": r"^[0-9.]"}],
        "text": [{"type": ["string", "number", "boolean"]}],
        "need": [{"type": "integer", "minimum": 1}, {"const": "all"}],
        "link": [{"type": "array", "items": _ref("text"), "minItems": 2, "maxItems": 2}],
        "standby": [{"const": "cold"}, _of(blocks.StandbySpec)],
        "block": [_ref("text"), *map(_of, blocks.BLOCK_SPECS)],
        "record": [_of(records.RecordSpec), _of(FileSpec)],
        "lifetime": [_ref("time"), _of(records.CountedTime)],
        "prior": _any_of(catalogue.PASS_FAIL, catalogue.EXPONENTIAL, others),
        "prior_set": [{"type": "object", "additionalProperties": _ref("prior")}],
        "fraction": [_ref("probability"), *_any_of(catalogue.FRACTION)],
        "failure_probability": _any_of(probability.OF_FAILURE),
        "mtbf": _any_of(rate.OF_MTBF),
        "failure_rate": _any_of(rate.OF_RATE),
        "range": _any_of(ranges.RANGE),
        "time_range": _any_of(ranges.TIME_RANGE),
        "population": _any_of(catalogue.POPULATION),
    }
    specs: tuple[type[Spec], ...] = (
        components.ComponentSpec,
        components.LimitsSpec,
        programme.RequirementSpec,
        programme.PhaseSpec,
        programme.ChangeSpec,
        programme.AcceptanceSpec,
        records.IntervalSpec,
        catalogue.MixturePart,
        probability.ModeAndWeight,
        rate.ShapeAndTime,
        ranges.ShapeAndRate,
    )
    study = _of(StudySpec)
    for section in study["properties"].values():
        if "type" in section and section["type"] in ("array", "object"):
            section["type"] = [section["type"], "null"]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "relcli study",
        **study,
        "definitions": {name: {"anyOf": choices} for name, choices in alternatives.items()}
        | {spec.__name__: _of(spec) for spec in specs},
    }
