"""Longer trials, a few units, both classical risks, and a first test."""

import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.support.effect_studies import between, span
from tests.support.studies import assert_within_error, beta, copies, exactly, gamma, study

TABULATED = 2e-4  # what the cells of an exact belief are good to
REQUIRED = [{"reliability": 0.9, "confidence": 0.8, "goal": 0.98}]
HAZARD = -np.log(0.9)


def timed(components, system=None, **keys):
    return study(components, system, mission_time=100, requirements=REQUIRED, **keys)


def ageing(model, shape, **keys):
    return {
        "model": model,
        "prior": {"sigma" if model == "lognormal" else "shape": shape, "life": span(40, 400)},
    } | keys


def least(holds, start=1):
    return next(filter(holds, itertools.count(start)))


# What a unit at the threshold does in so many missions' time.
KNOWN_SHAPES = {
    "weibull": (timed({"a": ageing("weibull", 2.5)}), lambda times: 1 - 0.9 ** (times**2.5)),
    "half duty": (timed({"a": ageing("weibull", 2.5, duty=0.5)}), lambda times: 1 - 0.9 ** (times**2.5)),
    "aged": (timed({"a": ageing("weibull", 2, age=50)}), lambda times: 1 - 0.9 ** (((times + 0.5) ** 2 - 0.25) / 2)),
    "lognormal": (
        timed({"a": ageing("lognormal", 0.7)}),
        lambda times: stats.norm.cdf(stats.norm.ppf(0.1) + np.log(times) / 0.7),
    ),
    "series": (timed({"a": gamma(2, 3000), "b": gamma(1, 2500, duty=0.4)}), lambda times: 1 - 0.9**times),
}


@pytest.mark.parametrize("kind", KNOWN_SHAPES)
def test_classical_plans_follow_a_known_shape(plan, kind):
    stated, fails = KNOWN_SHAPES[kind]
    for found in plan(stated, "--duration", 170)["plans"][:3]:
        assert found["classical"] == least(lambda n, c=found["failures"]: stats.binom.cdf(c, n, fails(1.7)) <= 0.2)
    for found in plan(stated, "--units", 5)["plans"][:3]:
        assert stats.binom.cdf(found["failures"], 5, fails(found["classical"] / 100)) == exactly(0.2, 1e-5)


def test_a_duration_is_on_the_clock_of_the_tested_block(plan):
    stated = timed({"a": ageing("weibull", 2, duty=0.25), "b": beta(99, 1)})
    stated["requirements"] = [REQUIRED[0] | {"of": "a"}]
    assert plan(stated, "--units", 4)["plans"][0]["classical"] == exactly(25 * np.sqrt(np.log(5) / 4 / HAZARD), 1e-5)


def test_units_with_a_constant_rate_against_the_conjugate_posterior(plan):
    found = plan(timed({"a": gamma(2, 1500)}), "--units", 6)["plans"][0]
    assert stats.gamma.cdf(HAZARD / 100, 2, scale=1 / (1500 + 6 * found["duration"])) == exactly(0.8, TABULATED)
    assert found["pass_probability"] == exactly((1500 / (1500 + 6 * found["duration"])) ** 2, TABULATED)


@pytest.mark.parametrize("design", [("--units", 8), ("--duration", 150)])
def test_plans_with_an_uncertain_shape_against_simulation(plan, design):
    rng, count = np.random.default_rng(0), 400_000
    shape, life = between(1.2, 3).rvs(count, rng), between(40, 400).rvs(count, rng)
    is_met = life > 100
    for found in plan(timed({"a": ageing("weibull", span(1.2, 3))}), *design)["plans"][:2]:
        failures = rng.binomial(found["trials"], 1 - 0.9 ** ((found["duration"] / life) ** shape))
        passes = failures <= found["failures"]
        for key, events in (
            ("probability", is_met[failures == found["failures"]]),
            ("pass_probability", passes),
            ("posterior_consumer_risk", ~is_met[passes]),
        ):
            assert_within_error(found | {"mcse": found["probability_mcse"]}, events.mean(), key, stats.sem(events))
        assert found["classical"] is None
        # Trials come whole, and a duration does not.
        assert 0.8 <= found["probability"] < (0.801 if design[0] == "--units" else 1)


@pytest.mark.parametrize(
    ("ratio", "risks", "multiple", "failures"),
    [(3, "0.1,0.1", 9.3, 5), (3, "20%,20%", 4.3, 2), (1.5, ".2,.2", 21.5, 17)],
)
def test_mil_hdbk_781_plans_xv_d_xvii_d_and_xi_d(plan, ratio, risks, multiple, failures):
    stated = study({"a": gamma(2, 2000)}, mission_time=1, requirements=[{"mtbf": 1000, "goal": 1000 * ratio}])
    found = plan(stated, "--risks", risks)["two_risk_plan"]
    # The handbook rounds its lengths up to a tenth of the MTBF.
    assert (np.ceil(found["time"] / 100) / 10, found["failures"]) == (multiple, failures)
    assert found["producer_risk"] == exactly(stats.poisson.sf(failures, found["time"] / 1000 / ratio), 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_two_risk_plan_of_trials_is_the_shortest_by_brute_force(plan, seed):
    rng = np.random.default_rng(seed)
    poor, (consumers, producers) = round(rng.uniform(0.05, 0.4), 3), rng.uniform(0.03, 0.3, 2).round(3)
    good = round(poor / rng.uniform(1.6, 5), 3)

    def allowed(n):
        counts = np.arange(n)
        return counts[(stats.binom.cdf(counts, n, poor) <= consumers) & (stats.binom.sf(counts, n, good) <= producers)]

    stated = study({"a": beta(2, 1)}, requirements=[{"reliability": 1 - poor, "goal": 1 - good}])
    found, trials = (
        plan(stated, "--risks", f"{consumers},{producers}")["two_risk_plan"],
        least(lambda n: allowed(n).size),
    )
    assert (found["trials"], found["failures"]) == (trials, allowed(trials)[0])


def test_the_two_risk_plan_on_units_holds_both_risks(plan):
    found = plan(KNOWN_SHAPES["weibull"][0], "--units", 8, "--risks", "0.1,0.15")["two_risk_plan"]

    def passes(reliability, failures, duration):
        return stats.binom.cdf(failures, 8, 1 - reliability ** ((duration / 100) ** 2.5))

    assert passes(0.9, found["failures"], found["duration"]) == exactly(0.1, 1e-5)
    assert passes(0.98, found["failures"], found["duration"]) >= 0.85
    stricter = optimize.brentq(lambda duration: passes(0.9, found["failures"] - 1, duration) - 0.1, 1, 1000)
    assert passes(0.98, found["failures"] - 1, stricter) < 0.85


def first_test(*names):
    components = {name: {"model": "exponential", "prior": "jeffreys"} for name in names}
    return study(components, mission_time=1, requirements=[{"mtbf": 500, "confidence": 0.9}])


def test_a_first_test_under_jeffreys_has_the_length_of_a_chi_square_bound(plan):
    result = plan(first_test("a"))
    assert result["requirement"]["verdict"] is None
    for found in result["plans"]:
        assert found["time"] == exactly(250 * stats.chi2.ppf(0.9, 2 * found["failures"] + 1), 1e-3)
        assert found["pass_probability"] is found["posterior_consumer_risk"] is found["posterior_producer_risk"] is None


def test_a_first_test_of_a_series_has_half_a_failure_for_each_member(plan):
    for found in plan(first_test("a", "b", "c"))["plans"][:3]:
        shown = stats.gamma.cdf(found["time"] / 500, found["failures"] + 1.5)
        assert_within_error(found | {"mcse": found["probability_mcse"]}, shown, "probability", TABULATED)


@pytest.mark.parametrize("names", ["a", "ab"])
def test_a_first_test_on_a_few_units(plan, names):
    for found in plan(first_test(*names), "--units", 4)["plans"]:

        def density(hazard, failures=found["failures"]):
            return hazard ** (len(names) / 2 - 1) * stats.binom.pmf(failures, 4, -np.expm1(-hazard))

        met, unmet = (
            integrate.quad(density, *ends)[0] for ends in itertools.pairwise([0, found["duration"] / 500, 60])
        )
        assert_within_error(found | {"mcse": found["probability_mcse"]}, met / (met + unmet), "probability", TABULATED)


def test_the_instructions_are_those_of_the_test_that_was_worked_out(cli, write):
    def said(unit, mission, *options):
        stated = timed({"a": unit}, conditions={"site": {"reference": "lab", "mission": mission}})
        stated["effects"] = {"wear": {"of": "a", "condition": "site", "factors": {"arctic": {"fixed": 5}}}}
        return cli("plan", write("s.yaml", stated), "--draws", 1000, *options).text

    old, mix = ageing("weibull", 2, age=50), {"lab": 0.7, "arctic": 0.3}
    assert "aged under the test's conditions" in said(old, "lab", "--units", 5, "--test-under", "site=arctic")
    assert "as old as the mission's" in said(old, "lab", "--add", "a=5")
    assert "Time on test is divided" in said(gamma(2, 900), mix, "--time", 500)
    assert "Each trial takes its site at random" in said(gamma(2, 900), mix, "--units", 5)


SEGMENTS = {"components": {"a": gamma(2, 900)}, "segments": [{"name": "fly", "duration": 2, "needs": "a"}]}


@pytest.mark.parametrize(
    ("stated", "options", "cause"),
    [
        (study({"a": beta(9, 1)}, copies(2, "a")), "--duration 5", "depends on time"),
        (study({"a": beta(9, 1)}), "--units 5", "depends on time"),
        (SEGMENTS, "--duration 5", "no one length"),
        (timed({"a": gamma(2, 900)}), "--units 3 --time 50", "different questions"),
        (timed({"a": gamma(2, 900)}), "--units 3 --add a=50", "different questions"),
        (timed({"a": gamma(2, 900)}), "--budget 3 --duration 50", "costs"),
        (timed({"a": gamma(2, 900)}), "--for passing", "Add --budget"),
        (timed({"a": gamma(2, 900)}), "--risks 0.1", "two numbers"),
        (timed({"a": gamma(2, 900)}), "--risks 0,0.1", "--risks"),
        (first_test("a"), "--risks 0.1,0.1", "needs a `goal`"),
    ],
)
def test_what_cannot_be_planned_is_refused(cli, write, stated, options, cause):
    outcome = cli("plan", write("s.yaml", {"requirements": REQUIRED} | stated), *options.split())
    assert (outcome.status, cause in " ".join(outcome.err.split())) == (2, True)
