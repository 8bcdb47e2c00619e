"""What is reported of a component beyond its reliability: its prior, parameters, mixture shares and fixes."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from relcli.analysis.results import Belief, MixtureShare, StatedPrior
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal, Summary
from relcli.model.families.base import Parameter
from relcli.model.families.constant import Exponential
from relcli.model.families.measurement import row
from relcli.model.graph import Constant, Node
from relcli.model.priors.mixture import Mixture, MixtureLaw
from relcli.model.priors.population import Member
from relcli.model.priors.scalar import Beta, Fixed, Gamma
from relcli.model.quantities import Quantities, unknown_of


def stated_prior(quantities: Quantities, name: str) -> StatedPrior:
    design, prior = quantities.study.design(name)[1], quantities.design(name).prior
    text, worth = prior.describe(), None
    if isinstance(prior, Beta):
        worth = {"trials": prior.a + prior.b}
    elif isinstance(prior, Gamma) and isinstance(design.family, Exponential):
        worth = {"time": prior.rate, "failures": prior.shape}
    elif isinstance(prior, Gamma):
        text = f"-ln R ~ {text}"
    elif isinstance(prior, Fixed) and not prior.is_probability:
        text = f"rate {text}"
    if prior.form and prior.form != text:
        text = f"{prior.form}: {text}"
    return StatedPrior(text, design.source, prior.note, worth)


def belief_nodes(quantities: Quantities, name: str) -> dict[str | None, Node]:
    """The effectiveness of each fix by its phase, and the beta factor under None; all as −ln of the probability."""
    study = quantities.study
    nodes: dict[str | None, Node] = {}
    for phase, change in study.changes(name):
        if change.effectiveness:
            nodes[study.phases[phase].name] = quantities.effectiveness(name, phase)
    if study.components[name].common_cause:
        nodes[None] = quantities.beta_factor(name)
    return nodes


class ComponentNodes:
    def __init__(self, inference: Inference, name: str) -> None:
        quantities = inference.quantities
        self._quantities, self._name = quantities, name
        self._parameters = quantities.parameters(name)
        self._beliefs = belief_nodes(quantities, name)
        self._prior, parameters = quantities.design(name)
        self._shares: list[Node] = []
        unknown = unknown_of(parameters)
        if unknown and isinstance(law := inference.factors.law(unknown), MixtureLaw):
            coupled = inference.factors.clusters([unknown])
            for index, share in enumerate(law.shares):
                self._shares.append(Node(partial(law.responsibility, index), unknown) if coupled else Constant(share))

    @property
    def nodes(self) -> list[Node]:
        return [*(parameter.node for parameter in self._parameters.values()), *self._beliefs.values(), *self._shares]

    def results(
        self, marginals: Mapping[Node, Marginal], prior: Quantities, before: Mapping[Node, Marginal]
    ) -> dict[str, Any]:
        level = self._quantities.study.credible_level
        beliefs = {
            key: Belief(
                before[node].reliability(level)[0] if node in before else None,
                marginals[self._beliefs[key]].reliability(level)[0],
            )
            for key, node in (belief_nodes(prior, self._name) if self._beliefs else {}).items()
        }
        mixture = []
        if isinstance(self._prior, Mixture):
            for stated, part, share in zip(self._prior.shares, self._prior.parts, self._shares, strict=True):
                mixture.append(MixtureShare(part.describe(), stated, marginals[share].mean()))
        return {
            "stated_prior": stated_prior(self._quantities, self._name),
            "parameters": summarised(self._parameters, marginals, level),
            "mixture": tuple(mixture),
            "fixes": {phase: belief for phase, belief in beliefs.items() if phase is not None},
            "common_cause": beliefs.get(None),
        }


def population_parameters(quantities: Quantities) -> dict[str, dict[str, Parameter]]:
    """Of the populations that have members."""
    study = quantities.study
    priors = (study.design(name)[1].prior for name in study.components) if study.populations else ()
    found = {}
    for name in dict.fromkeys(prior.name for prior in priors if isinstance(prior, Member)):
        population, node = study.populations[name], quantities.population(name)
        # A vague population's derived parameter has a tail too heavy for a mean.
        moments = [2 * (not population.form or label in ("shape", "b")) for label in population.parameter_names]
        found[name] = {label: Parameter(row(node, i), moments[i]) for i, label in enumerate(population.parameter_names)}
    return found


def summarised(
    parameters: Mapping[str, Parameter], marginals: Mapping[Node, Marginal], level: float
) -> dict[str, Summary]:
    return {name: marginals[node].summary(level, moments) for name, (node, moments) in parameters.items()}
