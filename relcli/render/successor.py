"""Writes a study whose priors are another's posteriors."""

import json
import math
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from relcli.analysis.successor import Inherited, Successor
from relcli.model.diagram import SYSTEM, AtLeast, Block, Copies, Network, Standby
from relcli.model.families.degradation import Degradation
from relcli.model.families.life import LifePrior
from relcli.model.families.measurement import Measurement, MeasurementPrior
from relcli.model.priors.base import Prior
from relcli.model.priors.mixture import Mixture
from relcli.model.priors.scalar import Beta, Fixed, Gamma, Lognormal
from relcli.model.records import Lifetimes, Opinion, Readings, Record, Trials
from relcli.model.study import Component, Requirement
from relcli.render.document import Column, Paragraph, Part, Table, plain

LOST = (
    "Each prior stands alone, so what tests of larger blocks and shared populations said of how the components depend "
    "on each other is lost, and the system's interval may come out wider. "
    "A study that `extends` the old one loses nothing."
)
_POOR = 0.03
# To relcli these words are text, but an editor or a script that follows YAML 1.1 takes them for truth values.
_SIMPLE = re.compile(r"(?!(?i:null|true|false|yes|no|on|off|y|n)$)[A-Za-z][\w./ -]*(?<! )", re.ASCII)


def _flow(value: Any) -> str:
    """YAML on one line, leaving out the keys whose value is None."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items() if item is not None) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str):
        quoted = re.sub(
            r"[\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]",
            lambda m: f"\\u{ord(m[0]):04x}",
            json.dumps(value, ensure_ascii=False),
        )
        return value if _SIMPLE.fullmatch(value) else quoted
    return f"{value:.15g}"


def _range(prior: Prior) -> dict[str, Any]:
    if isinstance(prior, Lognormal):
        return dict(zip(("low", "high"), prior.central_range, strict=True))
    if isinstance(prior, Gamma):
        return {"gamma": {"shape": prior.shape, "rate": prior.rate}}
    assert isinstance(prior, Fixed)
    return {"fixed": prior.value}


def _form(prior: Prior) -> Any:
    match prior:
        case Prior(form="vague"):
            return "vague"
        case Beta():
            return {"beta": [prior.a, prior.b]}
        case Fixed(is_probability=True):
            return {"failure_probability": {"fixed": -math.expm1(-prior.value)}}
        case Fixed():
            return {"failure_rate": _range(prior)}
        case Mixture():
            return {
                "mixture": [
                    {"share": share, "prior": _form(part)}
                    for share, part in zip(prior.shares, prior.parts, strict=True)
                ]
            }
        case LifePrior():
            return {
                prior.family.shape_name: _range(prior.first),
                "life": _range(prior.second),
                "fraction": prior.fraction,
            }
        case MeasurementPrior():
            return {"mean": prior.mean, "sd": prior.sd, "weight": prior.weight}
    return _range(prior)


def _origin(inherited: Inherited) -> str:
    if inherited.gap is None:
        return "its old prior, with its records carried over"
    if not inherited.gap:
        return "exact"
    return f"fitted; its distribution function is within {inherited.gap:.3f}" + ", a poor match" * (
        inherited.gap > _POOR
    )


def _component(unit: Component, result: Successor) -> dict[str, Any]:
    kind, family = result.study.components[unit.type], unit.family
    usual = kind if unit.same_as else Component(name="", family=family, prior=unit.prior)
    use = {key: getattr(unit, key) for key in ("demands", "duty", "age") if getattr(unit, key) != getattr(usual, key)}
    if unit.same_as:
        return {"same_as": unit.same_as, "label": unit.label or None, **use, "note": unit.note or None}
    inherited, common = result.priors[unit.name], result.common_causes.get(unit.name)
    limits = vars(family.limits) if isinstance(family, Measurement | Degradation) else {}
    return {
        "label": unit.label or None,
        "model": family.name,
        "limits": {key: value for key, value in limits.items() if math.isfinite(value)} or None,
        "drift": "linear" if isinstance(family, Measurement) and family.drifts else None,
        "start": family.start if isinstance(family, Degradation) else None,
        **use,
        "prior": _form(inherited.prior),
        "common_cause": _form(common.prior) if common else None,
        "source": unit.source if inherited.gap is None or not result.study.records else "test",
        "note": f"From the posterior of {result.study.name}: {_origin(inherited)}. {unit.note}".strip(),
    }


def _block(block: Block) -> Any:
    match block:
        case AtLeast(need, members):
            inner = list(map(_block, members))
            return (
                {"series": inner}
                if need == len(inner)
                else {"parallel": inner}
                if need == 1
                else {"need": need, "of": inner}
            )
        case Copies():
            return {"copies": block.count, "of": _block(block.member), "need": block.need}
        case Standby():
            return {
                "copies": block.count,
                "of": block.unit,
                "need": block.need,
                "standby": {"dormant": block.dormant, "switch": block.switch},
            }
        case Network():
            return {"network": block.links}
    return block


def _record(record: Record) -> dict[str, Any]:
    data: dict[str, Any] = {}
    match record:
        case Opinion():
            data = {
                "opinion": {"mode": 1 - record.failures / (record.trials or 1), "weight": record.trials},
                "duration": record.duration,
            }
        case Trials():
            data = {"trials": record.trials, "failures": record.failures, "duration": record.duration}
        case Lifetimes():
            data = {
                key: [{"time": time, "count": count} for time, count in getattr(record, key)]
                for key in ("failed_at", "survived")
            }
            data["failed_between"] = [
                {"from": start, "to": end, "count": count} for start, end, count in record.failed_between
            ]
        case Readings():
            data = {
                "unit": record.unit,
                "times": None if record.times is None else list(record.times),
                "readings": list(record.readings),
            }
    return {
        "of": record.of,
        **data,
        "age": record.age or None,
        "relevance": None if record.relevance == 1 else record.relevance,
    }


def _requirement(requirement: Requirement, mission_time: float | None) -> dict[str, Any]:
    at = None if requirement.at == mission_time else requirement.at
    return {
        "name": requirement.name,
        "of": requirement.of,
        requirement.metric: requirement.threshold,
        "at": at,
        "confidence": requirement.confidence,
        "goal": requirement.goal,
    }


def successor_yaml(result: Successor) -> str:
    study = result.study

    def lines() -> Iterator[str]:
        opening = f"The priors here are the posteriors of {plain(study.name)}. {LOST}"
        yield from textwrap.wrap(opening, 110, initial_indent="# ", subsequent_indent="# ")
        yield from (f"# From {plain(file.path)}, SHA-256 {file.sha256}" for file in study.files)
        top = {
            "name": f"After {study.name}",
            "time_unit": study.time_unit,
            "mission_time": study.mission_time,
            "credible_level": study.credible_level,
        }
        yield from (f"{key}: {_flow(value)}" for key, value in top.items() if value)
        yield "\ncomponents:"
        for name, unit in study.components.items():
            yield f"  {_flow(name)}:"
            yield from (
                f"    {key}: {_flow(value)}" for key, value in _component(unit, result).items() if value is not None
            )
        if subsystems := [name for name in study.diagram.blocks if name != SYSTEM]:
            yield "\nsubsystems:"
            yield from (f"  {_flow(name)}: {_flow(_block(study.diagram.blocks[name]))}" for name in subsystems)
        yield f"\nsystem: {_flow(_block(study.diagram.blocks[SYSTEM]))}"
        if study.requirements:
            yield "\nrequirements:"
            yield from (
                f"  - {_flow(_requirement(requirement, study.mission_time))}" for requirement in study.requirements
            )
        if study.costs:
            yield f"\ncosts: {_flow(study.costs)}"
        yield "\n# Add only new records: the old ones are already counted.\ntests:"
        yield from (f"  - {_flow(_record(record))}" for record in result.records)

    return "\n".join(lines()) + "\n"


def successor_document(result: Successor) -> list[Part]:
    named = {**result.priors, **{f"{name} (common cause)": found for name, found in result.common_causes.items()}}
    rows = [[name, inherited.prior.describe(), _origin(inherited)] for name, inherited in named.items()]
    return [
        Table([Column(title, prose=True) for title in ("Component", "New prior", "Match to the posterior")], rows),
        Paragraph(LOST),
    ]
