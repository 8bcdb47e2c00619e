"""What is reported of a component beyond its reliability: its prior, parameters, mixture shares and fixes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from relcli.analysis.assessment.effects import moments_of_k
from relcli.analysis.findings import ComponentResult, MixtureShare, PriorAndPosterior, StatedPrior
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal, Summary
from relcli.model.families.base import Fit, Parameter
from relcli.model.graph import Constant, Node, apply, unknown_of
from relcli.model.operations import Row
from relcli.model.priors.mixture import Mixture, MixturePosterior, Responsibility
from relcli.model.quantities import Quantities


def stated_prior(quantities: Quantities, name: str) -> StatedPrior:
    design, prior = quantities.study.design(name)[1], quantities.design(name).prior
    is_rate = design.family.prior_kind == "rate"
    text = prior.describe_as(is_rate)
    if prior.form and prior.form != text:
        text = f"{prior.form}: {text}"
    return StatedPrior(text, design.source, prior.note, prior.worth(is_rate))


class ShareNodes(NamedTuple):
    """A component's probabilities that the records can move, each as minus its logarithm."""

    fixes: dict[str, Node]  # the effectiveness of each, by its phase
    common_cause: list[Node]  # the beta factor, or the alpha factors
    defective: Node | None

    @classmethod
    def of(cls, quantities: Quantities, name: str) -> "ShareNodes":
        study = quantities.study
        fixed_in = [phase for phase, change in study.changes(name) if change.effectiveness]
        fixes = {study.phases[phase].name: quantities.effectiveness(name, phase) for phase in fixed_in}
        unit = study.components[name]
        return cls(
            fixes,
            quantities.common_shares(name),
            quantities.defective(name) if unit.defective else None,
        )

    @property
    def nodes(self) -> list[Node]:
        return [*self.fixes.values(), *self.common_cause, *filter(None, [self.defective])]


@dataclass(frozen=True)
class ComponentNodes:
    quantities: Quantities
    name: str
    parameters: Mapping[str, Parameter | None]
    shares: ShareNodes
    mixture: Sequence[Node]  # whose means are its parts' shares
    found: Mapping[str, Node]  # by phase of test and fix: its hazard there
    remaining: Node | None

    @classmethod
    def of(cls, inference: Inference, name: str) -> Self:
        quantities = inference.quantities
        parameters, shares = quantities.parameters(name), ShareNodes.of(quantities, name)
        for key, parameter in parameters.items():
            if parameter and parameter.is_a_time:
                of_k = moments_of_k(inference, name, -1, inference.study.mission)
                parameters[key] = parameter._replace(moments=min(parameter.moments, of_k))
        mixture: list[Node] = []
        unknown = unknown_of(quantities.design(name).parameters)
        if unknown and isinstance(base := inference.factors.base(unknown), MixturePosterior):
            is_sampled = inference.factors.clusters([unknown])
            for index, share in enumerate(base.shares):
                mixture.append(Node(Responsibility(base, index), unknown) if is_sampled else Constant(share))
        kind = inference.study.components[name].type
        found = {
            phase.name: quantities.hazard_in_tests(kind, index)
            for index, phase in enumerate(inference.study.phases)
            if phase.test_and_fix and kind in phase.test_and_fix.effectiveness
        }
        return cls(quantities, name, parameters, shares, mixture, found, quantities.left_by_fixes(name))

    @property
    def nodes(self) -> list[Node]:
        return [
            *(parameter.node for parameter in self.parameters.values() if parameter),
            *self.shares.nodes,
            *self.mixture,
            *self.found.values(),
            *filter(None, [self.remaining]),
        ]

    def result(
        self,
        after: Mapping[Node, Marginal],
        untested: Quantities,
        before: Mapping[Node, Marginal],
        fit: Fit | None,
        failures: float,
    ) -> ComponentResult:
        """`before` has the marginals of the nodes of `untested`, which is the study without its records."""
        level, shares = self.quantities.study.credible_level, self.shares
        earlier = dict(zip(shares.nodes, ShareNodes.of(untested, self.name).nodes, strict=True))

        def moved(node: Node) -> PriorAndPosterior:
            prior = before.get(earlier[node])
            return PriorAndPosterior(prior.reliability(level)[0] if prior else None, after[node].reliability(level)[0])

        prior = self.quantities.design(self.name).prior
        parts = zip(prior.parts, prior.shares, self.mixture, strict=True) if isinstance(prior, Mixture) else ()
        return ComponentResult(
            stated_prior=stated_prior(self.quantities, self.name),
            fixes={phase: moved(node) for phase, node in shares.fixes.items()},
            common_cause=tuple(map(moved, shares.common_cause)),
            defective=moved(shares.defective) if shares.defective else None,
            mixture=tuple(MixtureShare(part.describe(), stated, after[node].mean()) for part, stated, node in parts),
            parameters={key: p and after[p.node].summary(level, p.moments) for key, p in self.parameters.items()},
            fit=fit.parameters() if fit else {},
            improving=next((after[p.node].below(1.0) for p in self.parameters.values() if p and p.shows_trend), None),
            failures=failures,
            found={phase: after[node].mean_failure_probability() for phase, node in self.found.items()},
            remaining=after[self.remaining].mean() if self.remaining else None,
        )


def population_parameters(quantities: Quantities) -> dict[str, dict[str, Parameter]]:
    """Of the populations that have members."""
    study = quantities.study
    names = (study.design(name)[1].prior.population_name for name in study.components) if study.populations else ()
    found = {}
    for name in dict.fromkeys(filter(None, names)):
        population, node = study.populations[name], quantities.population(name)
        found[name] = {
            label: Parameter(apply(Row(index), node), 2 if population.has_mean(label) else 0)
            for index, label in enumerate(population.parameter_names)
        }
    return found


def summarised(
    parameters: Mapping[str, Parameter], marginals: Mapping[Node, Marginal], level: float
) -> dict[str, Summary]:
    return {name: marginals[each.node].summary(level, each.moments) for name, each in parameters.items()}
