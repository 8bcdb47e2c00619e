"""The assessment of a study. Sensitivity, growth and comparison are this same assessment of a changed study."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from relcli.analysis.assessment.availability import AvailabilityNodes, RepairNodes, down_time
from relcli.analysis.assessment.by_condition import EvidenceNodes
from relcli.analysis.assessment.components import ComponentNodes, ShareNodes, population_parameters, summarised
from relcli.analysis.assessment.cut_sets import leading_cut_sets
from relcli.analysis.assessment.effects import effect_results, reported_keys
from relcli.analysis.assessment.importance import importance_nodes
from relcli.analysis.assessment.rates import mttf_summary, rate_summaries
from relcli.analysis.assessment.ratios import with_ratios
from relcli.analysis.assessment.segments import RiskNodes, cumulative_nodes, running_totals
from relcli.analysis.assessment.single_points import single_points_of_failure
from relcli.analysis.assessment.verdicts import judge
from relcli.analysis.classical.figures import classical_figures
from relcli.analysis.classical.fits import fitted_hazards, own_fits, with_fitted_mtbfs
from relcli.analysis.classical.tallies import Tally, failures_by_type, records_by_block
from relcli.analysis.diagnostics.acceptance import answered
from relcli.analysis.diagnostics.checks import all_warnings
from relcli.analysis.diagnostics.study_checks import rough_means
from relcli.analysis.findings import Assessment, BlockResult, CurvePoint, Importance, RequirementResult
from relcli.engine.inference import Inference, proper_inference
from relcli.engine.summaries import Marginal
from relcli.engine.tails.moments import Emphasis
from relcli.errors import UntrustworthyError
from relcli.limits import MAX_DRAWS
from relcli.model.coverage import Coverage
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Node
from relcli.model.metrics import Mttf, limit, requirement_node
from relcli.model.study import Study
from relcli.settings import Settings

_CLOSER_LOOK = 10  # times the draws, for a verdict that is too close to call
_FEWER_FOR_A_PART = 5  # for a requirement on another block than the system


class Posteriors(NamedTuple):
    after: Inference
    before: Inference  # with no records

    @classmethod
    def of(cls, study: Study, settings: Settings) -> "Posteriors":
        return cls.around(proper_inference(study, settings), settings)

    @classmethod
    def around(cls, after: Inference, settings: Settings) -> "Posteriors":
        study = after.study
        return cls(after, Inference.of(study.before_testing(), settings.seed) if study.every_record else after)

    def asking(self, study: Study) -> "Posteriors":
        after = self.after.asking(study)
        return Posteriors(after, after if self.before is self.after else self.before.asking(study.before_testing()))


def assess(study: Study, settings: Settings, whole: bool = True) -> Assessment:
    """Unless `whole`, only the system and the requirements are assessed."""
    return assess_from(Posteriors.of(study, settings), settings, whole)


def assess_from(posteriors: Posteriors, settings: Settings, whole: bool = True) -> Assessment:
    assessor = _Assessor(posteriors, settings)
    results = assessor.judged(whole)
    return assessor.assessment(results, assessor.prior_marginals(whole), whole)


def assess_each(posteriors: Posteriors, studies: Sequence[Study], settings: Settings) -> list[Assessment]:
    """The system and the requirements of studies that ask other questions of one posterior, from the same draws."""
    after, before = posteriors
    assessors = [_Assessor(posteriors.asking(study), settings) for study in studies]
    wanted = {node: count for assessor in assessors for node, count in assessor.wanted().items()}
    # To follow the long tail of each mean would cost a posterior for each.
    emphases = dict.fromkeys(wanted, Emphasis.INCIDENTAL)
    marginals = after.marginals(wanted, emphases)
    close = [node for assessor in assessors for node in assessor.too_close(assessor.judge(marginals))]
    with suppress(UntrustworthyError):
        marginals |= after.marginals(dict.fromkeys(close, min(_CLOSER_LOOK * settings.draws, MAX_DRAWS)), emphases)
    nodes = (node for assessor in assessors for node in assessor.prior_nodes(False))
    few = dict.fromkeys(nodes, settings.fewer_draws)
    priors = marginals if before is after else before.marginals(few, dict.fromkeys(few, Emphasis.INCIDENTAL))
    return [assessor.assessment(assessor.judge(marginals), priors, False) for assessor in assessors]


class _Assessor:
    def __init__(self, posteriors: Posteriors, settings: Settings) -> None:
        (self._inference, self._prior), self._settings = posteriors, settings
        self._study, self._quantities = self._inference.study, self._inference.quantities
        self._level = self._study.credible_level
        self._marginals: dict[Node, Marginal] = {}
        self._repaired: dict[str, AvailabilityNodes] = {}

    def _availability(self, *names: str) -> list[AvailabilityNodes]:
        """Nothing, in a study with no repair."""
        for name in names if self._study.maintenance else ():
            if name not in self._repaired:
                self._repaired[name] = AvailabilityNodes.of(self._quantities, name)
        return [self._repaired[name] for name in names if name in self._repaired]

    @cached_property
    def _coverage(self) -> Coverage:
        return Coverage.of(self._study)

    @cached_property
    def _mttfs(self) -> dict[str, Node]:
        """One over the MTTF of each block that is asked for it, and has one."""
        study, metric = self._study, Mttf()
        asked = [requirement.of for requirement in study.requirements if requirement.metric == metric.name]
        names = study.block_names if self._settings.mttf else asked
        return {n: self._quantities.inverse_mttf(n) for n in names if not metric.why_missing(self._quantities, n)}

    @property
    def _integrals(self) -> set[Node]:
        """Each draw of these costs too much for their tails to be followed."""
        return {node for name, node in self._mttfs.items() if node is not self._quantities.failure_rate(name)}

    def assessment(self, results: list[RequirementResult], before: Mapping[Node, Marginal], whole: bool) -> Assessment:
        study = self._study
        system, rate = self._marginals[self._quantities.block(SYSTEM)], self._quantities.failure_rate(SYSTEM)
        priors = (before.get(requirement_node(self._prior.quantities, result.requirement)) for result in results)
        results = [
            replace(result, prior_probability=prior.below(limit(result.requirement)) if prior else None)
            for result, prior in zip(results, priors, strict=True)
        ]
        assessment = Assessment(
            study=study,
            seed=self._settings.seed,
            draws=self._settings.draws,
            effective_draws=None if system.exact else system.effective,
            method=self._method(),
            requirements=tuple(results),
            system=system,
            system_rate=self._marginals[rate] if rate else None,
            blocks={},
        )
        if whole:
            assessment = self._in_full(assessment, before)
        else:
            assessment = replace(assessment, blocks={SYSTEM: self._block(SYSTEM, before)})
        return replace(assessment, warnings=answered(study, [*assessment.warnings, *rough_means(assessment.blocks)]))

    def _method(self) -> str:
        if self._inference.factors.clusters([self._quantities.block(SYSTEM)]):
            return "sequential Monte Carlo"
        return "exact" if self._inference.exact(self._quantities.block(SYSTEM)) else "independent draws"

    def _hazards(self, name: str) -> list[Node]:
        """A block's hazard over the mission, then at each time of the curve."""
        return [self._quantities.block(name, self._study.mission.at(time)) for time in (None, *self._settings.at)]

    def wanted(self) -> dict[Node, int]:
        """The effective draws of the system and of the requirements."""
        quantities, settings = self._quantities, self._settings
        nodes = [requirement_node(quantities, requirement) for requirement in self._study.requirements]
        wanted = dict.fromkeys(nodes, max(settings.fewer_draws, settings.draws // _FEWER_FOR_A_PART))
        on_system = [
            node for node, requirement in zip(nodes, self._study.requirements, strict=True) if requirement.of == SYSTEM
        ]
        rate = quantities.failure_rate(SYSTEM)
        if SYSTEM in self._mttfs:
            wanted.setdefault(self._mttfs[SYSTEM], settings.fewer_draws)
        for node in (node for each in self._availability(SYSTEM) for node in each.nodes):
            wanted.setdefault(node, max(settings.fewer_draws, settings.draws // _FEWER_FOR_A_PART))
        return wanted | dict.fromkeys([*self._hazards(SYSTEM), *([rate] if rate else []), *on_system], settings.draws)

    def judge(self, marginals: dict[Node, Marginal]) -> list[RequirementResult]:
        self._marginals = marginals
        return judge(self._quantities, marginals)

    def too_close(self, results: list[RequirementResult]) -> list[Node]:
        return [requirement_node(self._quantities, r.requirement) for r in results if r.verdict == "undecided"]

    def judged(self, whole: bool) -> list[RequirementResult]:
        """Draws the system and the requirements, and draws more for a verdict that is too close to call."""
        wanted = self.wanted()
        emphases = dict.fromkeys(wanted, Emphasis.MEAN) | dict.fromkeys(self._integrals, Emphasis.INCIDENTAL)
        asked = self._availability(SYSTEM, *(requirement.of for requirement in self._study.requirements))
        emphases |= dict.fromkeys((node for each in asked for node in each.incidental), Emphasis.INCIDENTAL)
        # The shares of uncertainty rest on the system's variance.
        emphases[self._quantities.block(SYSTEM)] = Emphasis.VARIANCE if whole else Emphasis.MEAN
        results = self.judge(self._inference.marginals(wanted, emphases))
        if close := self.too_close(results):
            with suppress(UntrustworthyError):
                more = dict.fromkeys(close, min(_CLOSER_LOOK * self._settings.draws, MAX_DRAWS))
                results = self.judge(self._inference.marginals(wanted | more, emphases))
        return results

    def _detail_draws(self, inference: Inference, nodes: list[Node]) -> int:
        """Independent draws of a small study cost so little that it gets more than the least."""
        generous = 0 if inference.factors.clusters(nodes) else self._settings.draws // len(self._study.block_names)
        return max(self._settings.fewer_draws, generous)

    def prior_marginals(self, whole: bool) -> dict[Node, Marginal]:
        if self._prior is self._inference:
            # Without records the two are one distribution, and must show the same figures.
            return self._marginals
        nodes = self.prior_nodes(whole)
        return self._prior.marginals(dict.fromkeys(nodes, self._detail_draws(self._prior, nodes)))

    def prior_nodes(self, whole: bool) -> list[Node]:
        quantities, names = self._prior.quantities, self._study.block_names if whole else [SYSTEM]
        nodes = [quantities.block(name) for name in names]
        nodes += [requirement_node(quantities, requirement) for requirement in self._study.requirements]
        nodes += [
            node for name in names if name in self._study.components for node in ShareNodes.of(quantities, name).nodes
        ]
        return nodes + [quantities.effect(key) for key in (reported_keys(self._study, self._coverage) if whole else ())]

    def _in_full(self, assessment: Assessment, before: Mapping[Node, Marginal]) -> Assessment:
        study, inference, quantities = self._study, self._inference, self._quantities
        components = {name: ComponentNodes.of(inference, name) for name in study.components}
        populations, risks = population_parameters(quantities), RiskNodes.of(quantities)
        importance = importance_nodes(inference, risks.nodes)
        hazards = [node for name in study.block_names for node in self._hazards(name)] + cumulative_nodes(quantities)
        others = [rate for name in study.block_names if (rate := quantities.failure_rate(name))]
        others += [node for component in components.values() for node in component.nodes]
        others += [parameter.node for parameters in populations.values() for parameter in parameters.values()]
        keys = reported_keys(study, self._coverage)
        others += map(quantities.effect, keys)
        others += self._mttfs.values()
        incidental = {quantities.effect(key) for key in keys if study.effects.by_name[key.effect].is_a_lot(key)}
        incidental |= {node for component in components.values() for node in component.found.values()}
        incidental |= self._integrals
        repairs = [RepairNodes.of(quantities, repair) for repair in study.maintenance.in_use]
        others += [node for each in repairs for node in each.parameters.values()]
        for each in self._availability(*study.block_names):
            others += each.nodes
            incidental.update(each.incidental)
        evidence = EvidenceNodes.of(quantities)
        sampled = [
            [node for node in nodes if node not in self._marginals and not inference.exact(node)]
            for nodes in (hazards, others)
        ]
        wanted = dict.fromkeys([*importance.drawn, *sampled[0]], self._detail_draws(inference, hazards))
        draws = inference.draw(wanted, [*sampled[1], *evidence.nodes], importance.averaged)
        for node in (*hazards, *others):
            if node not in self._marginals:
                emphasis = Emphasis.INCIDENTAL if node in incidental else Emphasis.DETAIL
                self._marginals[node] = inference.marginal(node, draws, emphasis)

        blocks = {name: self._block(name, before) for name in study.block_names}
        segments = list(running_totals(quantities, self._marginals))
        measures: Mapping[str, Importance] = {}
        if self._settings.importance:
            measures, means = importance.results(draws, self._marginals)
            failure = blocks[SYSTEM].mean_failure_probability
            measures = with_ratios(inference, failure, measures, self._settings.fewer_draws)
            segments = list(risks.added_to(segments, means))
        fits = own_fits(study)
        classical = with_fitted_mtbfs(study, fits, classical_figures(quantities, fitted_hazards(study, fits)))
        records, failures = records_by_block(study), failures_by_type(study)
        for name, block in blocks.items():
            component = None
            if name in components:
                kind, untested = study.components[name].type, self._prior.quantities
                component = components[name].result(self._marginals, untested, before, fits.get(kind), failures[kind])
            blocks[name] = replace(
                block,
                classical=classical[name],
                importance=measures.get(name),
                tests=Tally.of(records[name]),
                component=component,
            )
        assessment = replace(
            assessment,
            blocks=blocks,
            segments=tuple(segments),
            populations={name: summarised(found, self._marginals, self._level) for name, found in populations.items()},
            effects=effect_results(self._coverage, (inference, self._marginals), (self._prior, before)),
            evidence=tuple(evidence.results(draws)),
            repairs=tuple(each.result(inference, self._marginals) for each in repairs),
            down_time=down_time(inference, self._repaired) if study.maintenance else None,
            cut_sets=leading_cut_sets(inference, self._marginals, self._settings),
            single_points_of_failure=single_points_of_failure(study),
        )
        return replace(assessment, warnings=all_warnings(assessment, inference, self._prior, fits, self._settings))

    def _block(self, name: str, before: Mapping[Node, Marginal]) -> BlockResult:
        mission, *curve = (self._marginals[node] for node in self._hazards(name))
        posterior, failure_probability = mission.reliability(self._level)
        prior = before.get(self._prior.quantities.block(name))
        priors = prior.reliability(self._level) if prior else (None, None)
        rate, life = self._quantities.failure_rate(name), self._mttfs.get(name)
        rates = (
            rate_summaries(self._inference, name, rate, self._marginals[rate], self._level) if rate else (None, None)
        )
        repaired = (each.result(self._inference, self._marginals, rates[0]) for each in self._availability(name))
        return BlockResult(
            name=name,
            posterior=posterior,
            failure_probability=failure_probability,
            mean_failure_probability=mission.mean_failure_probability(),
            prior=priors[0],
            prior_failure_probability=priors[1],
            mtbf=rates[0],
            failure_rate=rates[1],
            mttf=mttf_summary(self._inference, name, life, self._marginals[life], self._level) if life else None,
            availability=next(repaired, None),
            curve=tuple(
                CurvePoint(time, *point.reliability(self._level))
                for time, point in zip(self._settings.at, curve, strict=True)
            ),
        )
