"""`plan --test-under`."""

import numpy as np
import pytest
from scipy import special, stats

from tests.support.effect_studies import at_odds, between, span
from tests.support.studies import assert_within_error, beta, exactly, gamma, study

HOT = ("--test-under", "site=oven")


def oven(components, factor, requirement, **keys):
    effects = {"e": {"of": "a", "condition": "site", "factors": {"oven": factor}}}
    conditions = {"site": {"reference": "room"}}
    return study(components, mission_time=1, conditions=conditions, effects=effects, requirements=[requirement], **keys)


@pytest.fixture
def plan(cli, write):
    return lambda stated, *options: (
        cli("plan", write("s.yaml", stated), *options, "--draws", 40_000, "--format", "json").json
    )


def test_a_fixed_factor_shortens_time_on_test_by_that_factor(plan):
    stated = oven({"a": gamma(2, 1500)}, 8, {"mtbf": 1000})
    for usual, hot in zip(plan(stated)["plans"], plan(stated, *HOT)["plans"], strict=True):
        assert (hot["time"], hot["classical"]) == (exactly(usual["time"] / 8, 1e-6), exactly(usual["classical"] / 8))
        assert hot["pass_probability"] == exactly(usual["pass_probability"], 1e-6)


def test_a_fixed_factor_on_the_odds(plan):
    result = plan(oven({"a": beta(30, 1)}, 5, {"reliability": 0.98}), *HOT, "--trials", 20, "--failures", 1)
    assert result["plans"][0]["classical"] == next(
        n for n in range(99) if stats.binom.cdf(1, n, at_odds(0.02, 5)) <= 0.2
    )
    for point in result["operating_characteristic"]:
        assert point["pass_probability"] == exactly(stats.binom.cdf(1, 20, at_odds(1 - point["value"], 5)), 1e-4)


def test_an_uncertain_factor(plan):
    result = plan(oven({"a": gamma(2, 1500)}, span(2, 20), {"mtbf": 1000}), *HOT, "--time", 300, "--failures", 1)
    k = np.geomspace(0.3, 200, 3000)
    prior = special.softmax(between(2, 20).logpdf(k) + np.log(k))
    outcomes = [prior * stats.nbinom.pmf(n, 2, 1500 / (1500 + 300 * k)) for n in (0, 1)]
    met = [weights @ stats.gamma.cdf(1e-3, 2 + n, scale=1 / (1500 + 300 * k)) for n, weights in enumerate(outcomes)]
    (found,) = result["plans"]
    figures = found | {"mcse": found["probability_mcse"]}
    assert_within_error(figures, met[1] / outcomes[1].sum(), "probability")
    assert_within_error(figures, np.sum(outcomes), "pass_probability")
    assert_within_error(figures, 1 - sum(met) / np.sum(outcomes), "posterior_consumer_risk")
    assert (found["classical"], result["operating_characteristic"], result["test_under"]) == (
        None,
        [],
        {"site": "oven"},
    )


def test_no_classical_plan_where_a_fixed_factor_reaches_only_one_member(plan):
    stated = oven({"a": gamma(2, 3000), "b": gamma(2, 3000)}, 8, {"mtbf": 1000})
    assert plan(stated, *HOT, "--time", 300)["plans"][0]["classical"] is None


def test_a_test_runs_under_its_requirements_conditions(plan):
    stated = oven({"a": gamma(2, 1500)}, 8, {"mtbf": 125, "under": {"site": "oven"}})
    assert plan(stated)["plans"][0]["time"] == exactly(
        plan(oven({"a": gamma(2, 1500)}, 8, {"mtbf": 1000}), *HOT)["plans"][0]["time"], 1e-6
    )


def test_further_tests_and_a_budget(plan):
    stated = oven({"a": gamma(2, 1500)}, 8, {"mtbf": 1000}, costs={"a": 1})
    usual = plan(stated, "--add", "a=4000")
    for hot in (plan(stated, "--add", "a=500", *HOT), plan(stated, "--budget", 500, *HOT)):
        assert_within_error(hot, usual["expected_sd"], "expected_sd", usual["expected_sd_mcse"])


def test_a_condition_that_the_tested_block_does_not_feel_is_refused(cli, write):
    stated = oven({"a": gamma(2, 3000), "b": gamma(2, 3000)}, 8, {"of": "b", "mtbf": 1000})
    outcome = cli("plan", write("s.yaml", stated), *HOT)
    assert (outcome.status, "No effect of 'site' acts on 'b'" in outcome.err) == (2, True)
