"""A study's diagram and posteriors as an Open-PSA model, and what that loses."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from relcli.engine.inference import Inference
from relcli.exchange.openpsa.deviates import Stated, posteriors
from relcli.exchange.openpsa.document import Document, hours_in_a_unit
from relcli.exchange.openpsa.fault_tree import BasicEvent, Gate, Parameter, beneath, parameters_of
from relcli.exchange.openpsa.findings import some_of
from relcli.exchange.openpsa.spelling import Spelling
from relcli.exchange.openpsa.writing import MISSION_TIME, xml_text
from relcli.model.diagram import SYSTEM
from relcli.model.study import Study
from relcli.settings import Settings
from relcli.study.reading.clock import is_time

_POOR_MATCH = 0.03  # a gap between distribution functions that could move a probability by as many points


class Exported(NamedTuple):
    text: str
    losses: list[str]  # as sentences. They are in the text too, as comments.


def openpsa_model(study: Study, settings: Settings) -> Exported:
    """Raises InputError for what a fault tree cannot state. The diagram is not solved, so it may be too tangled to."""
    inference = Inference.of(study, settings.seed)
    inference.factors.require_proper()
    spelling = Spelling(inference.quantities)
    top = spelling.top()
    stated = posteriors(inference, parameters_of(top), settings, hours_in_a_unit(study))
    document = Document(study, top, {parameter: each.expression for parameter, each in stated.items()})
    losses = [
        *_of_the_posterior(inference, stated),
        *_of_the_diagram(study, spelling, top),
        *_of_the_study(study, stated, document.renamed),
    ]
    sources = [f"From {file.path}, SHA-256 {file.sha256}" for file in study.files]
    opening = f"Exported by relcli. The top event, '{SYSTEM}', is the failure of the mission."
    return Exported(xml_text(document.root(), [opening, *sources, *losses]), losses)


def dependent(inference: Inference, parameters: Sequence[Parameter]) -> list[Parameter]:
    """Those that share an unknown with another, or whose unknowns a record ties to another's."""
    users: dict[Hashable, set[Parameter]] = {}
    for parameter in parameters:
        for tie in inference.factors.ties(parameter.node):
            users.setdefault(tie, set()).add(parameter)
    tied = {parameter for found in users.values() if len(found) > 1 for parameter in found}
    return [parameter for parameter in parameters if parameter in tied]


def _of_the_posterior(inference: Inference, stated: Mapping[Parameter, Stated]) -> Iterator[str]:
    if tied := dependent(inference, list(stated)):
        yield (
            f"The correlation between {some_of([each.name for each in tied])} is lost. In the study they are tied by "
            "tests of larger blocks or by unknowns that they share, and here each varies alone. "
            "The system's interval will differ, and its mean may."
        )
    if gaps := {parameter.name: each.gap for parameter, each in stated.items() if each.is_fitted}:
        poor = [name for name, gap in gaps.items() if gap > _POOR_MATCH]
        yield (
            f"Open-PSA has no deviate for the posterior of {some_of(list(gaps))}. Each is fitted by the mean and sd "
            f"of its reliability, with a distribution function within {max(gaps.values()):.3f} of the posterior's."
            + (f" That is a poor match for {some_of(poor)}." if poor else "")
        )
    tags = {each.expression.tag for parameter, each in stated.items() if parameter.kind == "probability"}
    if "lognormal-deviate" in tags:
        yield "A lognormal on a probability is not cut off at 1, which raises its mean by 0.1% at most."
    if any(each.expression.tag != "float" for each in stated.values()):
        yield (
            "SCRAM's single probability puts in the mean of each deviate, and need not be the system's posterior mean. "
            "For that, turn on its `uncertainty` option."
        )


def _of_the_diagram(study: Study, spelling: Spelling, top: Gate) -> Iterator[str]:
    events = spelling.events
    if study.segments:
        yield (
            "A fault tree has no segments. Each unit has a basic event for each segment that wears it: "
            "its failure there, given that it came through those before."
        )
    if spelling.standby:
        yield (
            f"A static fault tree has no standby, so each of these is a basic event, with the block's probability for "
            f"this mission alone: {some_of(list(spelling.standby))}. Its members are in no cut set."
        )
    if events.frozen:
        yield (
            f"The model of {some_of(list(events.frozen))} is lost. "
            "What is left is a failure probability that holds for this mission alone."
        )
    if events.mixed:
        yield (
            f"The probability of {some_of(list(events.mixed))} is a mean over the mission's mix of levels. That all "
            "units meet the same level is lost, which flatters redundancy."
        )
    if events.split:
        yield (
            f"The common causes of {some_of(list(events.split))} are basic events, and no group: "
            "a group would not split their failures as the study does."
        )
    if any(isinstance(part, BasicEvent) and part.group for part in beneath(top)):
        yield "SCRAM ignores the common-cause groups unless its `ccf` option is on."


def _of_the_study(study: Study, stated: Mapping[Parameter, Stated], renamed: list[str]) -> Iterator[str]:
    if any(parameter.kind == "rate" for parameter in stated):
        unit = "hours" if is_time(study.time_unit) else study.time_unit
        yield (
            f"Times and rates are in {unit}. The mission's length is the parameter '{MISSION_TIME}', "
            "and SCRAM's own option for it has no effect."
        )
    if study.effects:
        yield "Conditions and effects are lost: every figure is for the mission's own conditions."
    if study.phases:
        yield f"The phases are lost: every figure is for the design as of {study.phases[-1].name}."
    if study.maintenance:
        yield "Repair is left out. The top event's probability is the mission's unreliability, and no unavailability."
    used = study.diagram.below(SYSTEM)
    types = {study.components[name].type for name in used if name in study.components}
    if unused := [name for name in study.block_names[1:] if name not in used and name not in types]:
        yield f"Left out, as no part of the system: {some_of(unused)}."
    if renamed:
        yield f"Renamed, to be valid and distinct in Open-PSA: {some_of(renamed)}."
    yield "The priors, the records, the requirements and the notes are left out: only the posteriors are written."
