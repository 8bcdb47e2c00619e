"""What some further tests would buy, and which to buy with a budget."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from relcli.analysis.assessment.assess import Posteriors, assess_from
from relcli.analysis.findings import Assessment, RequirementResult
from relcli.analysis.planning.allocation import affordable, best_for_passing, best_split
from relcli.analysis.planning.other_conditions import check_felt
from relcli.analysis.planning.preposterior import Preposterior, Test
from relcli.analysis.planning.prospects import Goal, Prospect, Prospects
from relcli.analysis.planning.tested import Design, as_tested, check_length, lasting, rate_to_test, refuse_to_plan
from relcli.engine.estimates import Estimate
from relcli.errors import NOWHERE, InputError
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import OfRepair, limit, metric_of, requirement_node
from relcli.model.mission import Mission
from relcli.model.quantities import Quantities
from relcli.model.study import Requirement, Study
from relcli.settings import Settings

_FEWER_OF_A_TEST = 20  # than the effective draws of the reliability
_FEWER_OF_A_REQUIREMENT = 5


@dataclass(frozen=True)
class Purchase:
    tests: Mapping[str, float]
    cost: float | None  # None if some block has no cost
    expected_sd: Estimate
    reduction: float  # the share by which the sd is expected to fall
    prospect: Prospect


@dataclass(frozen=True)
class FurtherTests:
    assessment: Assessment  # of the study today
    settings: Settings
    of: str  # the block whose uncertainty is measured
    timed: Mapping[str, bool]  # whether a block's amount is a time
    design: Design
    missions: Mapping[str, Mission]  # what each block's tests put it through
    sd_now: Estimate
    width_now: Estimate  # of the credible interval
    chosen: Purchase
    budget: float | None = None
    system_only: Purchase | None = None
    at: float | None = None  # the length of the mission that is measured, if a requirement gives another
    to_pass: RequirementResult | None = None  # the one that the budget was spent for

    @property
    def study(self) -> Study:
        return self.assessment.study


def is_bought_by_time(study: Study, block: str) -> bool:
    return block in study.components and study.components[block].family.has_constant_rate


def _test(quantities: Quantities, block: str, timed: bool, mission: Mission) -> Test:
    if timed:
        return Test(block, True, rate_to_test(quantities, block, mission, "Give a number of trials."))
    return Test(block, False, quantities.block(block, mission))


def _missions_of_tests(
    study: Study, requirement: Requirement | None, timed: Mapping[str, bool], design: Design
) -> dict[str, Mission]:
    """A trial is one demand of a pass/fail component, and otherwise one mission or the design's duration."""
    mission = study.mission.wholly_under(requirement.under if requirement else ()).wholly_under(design.under)
    demanded = {name for name, unit in study.components.items() if unit.family.takes_demands}
    missions = {
        block: mission.on_the_bench() if block in demanded else as_tested(study, block, mission, is_timed)
        for block, is_timed in timed.items()
    }
    if not design.duration:
        return missions
    trials = [block for block, is_timed in timed.items() if not is_timed]
    if not trials:
        cause = "--duration is the length of a trial, and --add gives only time on test."
        raise InputError.at(NOWHERE, cause, "An amount of an exponential component is a time. Leave --duration out.")
    running = [block for block in trials if study.runs(block)]
    for block in running or trials:
        check_length(study, block, "--duration")
    return missions | {block: lasting(study, block, missions[block], design.duration) for block in running}


@dataclass(frozen=True)
class _Market:
    """What some kinds of test would tell."""

    nothing: FurtherTests  # with none bought
    value: Preposterior
    prospects: Prospects

    @classmethod
    def of(
        cls,
        study: Study,
        settings: Settings,
        requirement: Requirement | None,
        timed: Mapping[str, bool],
        design: Design,
    ) -> Self:
        if requirement and isinstance(metric_of(requirement), OfRepair):
            refuse_to_plan(requirement)
        check_felt(study, timed, design.under)
        missions, posteriors = _missions_of_tests(study, requirement, timed, design), Posteriors.of(study, settings)
        inference, quantities = posteriors.after, posteriors.after.quantities
        of = requirement.of if requirement else SYSTEM
        target = quantities.block(of, study.mission_for(requirement) if requirement else None)
        tests = [_test(quantities, block, is_timed, missions[block]) for block, is_timed in timed.items()]
        assessment = assess_from(posteriors, settings)
        goals = {r.name: Goal(requirement_node(quantities, r), limit(r), r.confidence) for r in study.requirements}
        wanted = {test.node: max(settings.draws // _FEWER_OF_A_TEST, 1) for test in tests}
        wanted |= {goal.node: settings.draws // _FEWER_OF_A_REQUIREMENT for goal in goals.values()}
        draws = inference.draw(wanted | {target: settings.draws})
        value = Preposterior.of(inference, draws, target, tests, settings.draws)
        prospects = Prospects.of(draws, target, tests, goals, study.credible_level, settings.seed)
        # With no tests, the verdicts are today's.
        today = {
            result.requirement.name: Estimate(float(result.verdict == "pass")) for result in assessment.requirements
        }
        none = Purchase({}, 0.0, value.sd, 0.0, Prospect(today, prospects.after({}).width))
        nothing = FurtherTests(assessment, settings, of, timed, design, missions, value.sd, none.prospect.width, none)
        return cls(replace(nothing, at=requirement.at if requirement else None), value, prospects)

    def purchase(self, tests: Mapping[str, float]) -> Purchase:
        study, value = self.nothing.study, self.value
        priced = not self.nothing.design.duration and all(
            block in study.costs and value.tests[block].timed == is_bought_by_time(study, block) for block in tests
        )
        cost = sum(study.costs[block] * amount for block, amount in tests.items()) if priced else None
        if not any(tests.values()):
            return replace(self.nothing.chosen, tests=tests, cost=cost)
        expected = value.expected_sd(tests)
        reduction = 1 - expected.value / value.sd.value if value.sd.value else 0.0
        return Purchase(tests, cost, expected, reduction, self.prospects.after(tests))


def add_tests(
    study: Study,
    settings: Settings,
    requirement: Requirement | None,
    amounts: Mapping[str, float],
    timed: Mapping[str, bool],
    design: Design,
) -> FurtherTests:
    market = _Market.of(study, settings, requirement, timed, design)
    return replace(market.nothing, chosen=market.purchase(amounts))


def spend_budget(
    study: Study, settings: Settings, requirement: Requirement | None, budget: float, design: Design, for_passing: bool
) -> FurtherTests:
    """For the least uncertainty; or for passing the requirement, which by default is the first that does not yet."""
    if not study.costs:
        remedy = "Price one trial of each block that could be tested, as in `costs: {seeker: 2, system: 50}`."
        raise InputError.at(study.where, "--budget needs `costs`, and the study has none.", remedy)
    if for_passing and not study.requirements:
        raise InputError.at(study.where, "--for passing needs a requirement.", "Add one under `requirements`.")
    if budget / min(study.costs.values()) > 1e12:
        raise InputError.at(NOWHERE, "The budget buys more than 1e12 tests.", "Give it in the same money as `costs`.")
    market = _Market.of(
        study, settings, requirement, {block: is_bought_by_time(study, block) for block in study.costs}, design
    )
    rivals = [market.purchase({SYSTEM: affordable(budget, study.costs[SYSTEM])})] if SYSTEM in study.costs else []
    result = replace(market.nothing, budget=budget, system_only=next(iter(rivals), None))
    if not for_passing:
        best = market.purchase(best_split(market.value, study.costs, budget))
        return replace(result, chosen=min([best, *rivals], key=lambda each: each.expected_sd.value))
    judged = [each for each in result.assessment.requirements if requirement in (None, each.requirement)]
    aim = next((each for each in judged if each.verdict != "pass"), judged[0])
    name = aim.requirement.name
    split = {} if aim.verdict == "pass" else best_for_passing(market.value, market.prospects, name, study.costs, budget)
    chosen = max([market.purchase(split), *rivals], key=lambda each: each.prospect.passing[name].value)
    return replace(result, chosen=chosen, to_pass=aim)
