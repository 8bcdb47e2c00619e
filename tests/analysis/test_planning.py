import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from relcli.analysis.planning import allocation
from tests.support.studies import (
    ERRORS,
    STUDIES,
    assert_within_error,
    beta,
    copies,
    exactly,
    fixed,
    gamma,
    lognormal,
    study,
)

# Exact beliefs are tabulated on cells that are good to about this.
TABULATED = 2e-4


def shortest(a, b, threshold, failures):
    return next(n for n in itertools.count(failures) if stats.beta.sf(threshold, a + n - failures, b + failures) >= 0.8)


def test_the_shortest_plans_and_their_risks_for_a_beta(plan):
    result = plan(study({"a": beta(18, 2)}, requirements=[{"reliability": 0.88, "goal": 0.93}]))
    for failures, found in enumerate(result["plans"][:4]):
        n = shortest(18, 2, 0.88, failures)

        def passing(low, high, n=n, failures=failures):
            return integrate.quad(lambda r: stats.beta.pdf(r, 18, 2) * stats.binom.cdf(failures, n, 1 - r), low, high)[
                0
            ]

        assert (found["failures"], found["trials"]) == (failures, n)
        assert found["classical"] == next(m for m in itertools.count(1) if stats.binom.cdf(failures, m, 0.12) <= 0.2)
        assert found["pass_probability"] == exactly(stats.betabinom.cdf(failures, n, 2, 18), TABULATED)
        assert found["posterior_consumer_risk"] == exactly(passing(0, 0.88) / passing(0, 1), TABULATED)
        assert found["posterior_producer_risk"] == exactly(
            (stats.beta.sf(0.93, 18, 2) - passing(0.93, 1)) / (1 - passing(0, 1)), TABULATED
        )


def test_the_time_to_show_an_mtbf(plan):
    for failures, found in enumerate(
        plan(study({"a": gamma(2, 1400)}, mission_time=1, requirements=[{"mtbf": 600}]))["plans"][:4]
    ):
        time = optimize.brentq(
            lambda t, c=failures: stats.gamma.cdf(1 / 600, 2 + c, scale=1 / (1400 + t)) - 0.8, 0, 1e5
        )
        assert found["time"] == exactly(time, TABULATED)
        assert found["classical"] == exactly(300 * stats.chi2.ppf(0.8, 2 * failures + 2))


@pytest.mark.parametrize("threshold", [0.8, 0.99], ids=["near", "far in the tail"])
def test_a_sampled_plan_matches_the_closed_form(plan, threshold):
    # Beta(19, 2) × Beta(21, 3) is Beta(19, 5).
    for failures, found in enumerate(
        plan(study({"a": beta(19, 2), "b": beta(21, 3)}, requirements=[{"reliability": threshold}]))["plans"][:4]
    ):
        assert found["trusted"]
        after = [
            stats.beta.sf(threshold, 19 + n - failures, 5 + failures) for n in (found["trials"] - 1, found["trials"])
        ]
        assert_within_error({"mean": found["probability"], "mcse": found["probability_mcse"]}, after[1])
        assert after[0] < 0.8 + ERRORS * found["probability_mcse"]
        assert found["probability_mcse"] < 0.01


def test_a_given_plan_has_its_operating_characteristic(plan):
    result = plan(
        study({"a": gamma(3, 900)}, mission_time=10, requirements=[{"reliability": 0.95}]),
        "--time",
        "20 days",
        "--failures",
        2,
    )
    (found,) = result["plans"]
    assert found["pass_probability"] == exactly(stats.nbinom.cdf(2, 3, 900 / 1380), TABULATED)
    for point in result["operating_characteristic"]:
        assert point["pass_probability"] == exactly(stats.poisson.cdf(2, -48 * np.log(point["value"])))


@pytest.mark.parametrize(
    ("component", "advice"),
    [
        (beta(99, 1), "passes only under the warning passes_on_prior"),
        (beta(14, 1), "Test the system for"),
        (beta(30, 10), "almost surely be failed"),
        (fixed(0.8), "No test of a sensible length"),
    ],
)
def test_the_advice_fits_the_standing(plan, component, advice):
    assert advice in plan(study({"a": component}, requirements=[{"reliability": 0.9}]))["advice"]


def expected_sd(priors, amounts):
    """Of a series of betas. The mean after n trials has n / (n + a + b) of the prior's variance."""
    laws = [stats.beta(a, b) for a, b in priors]
    known = [
        law.mean() ** 2 + law.var() * n / (n + a + b) for law, n, (a, b) in zip(laws, amounts, priors, strict=True)
    ]
    return np.sqrt(np.prod([law.moment(2) for law in laws]) - np.prod(known))


PRIORS = [(9, 3), (20, 2), (6, 1)]
THREE = study(dict(zip("abc", itertools.starmap(beta, PRIORS), strict=True)))
# An sd from 40,000 draws has a relative standard error of about 1 / sqrt(2 × 40,000).
SD_ERROR = ERRORS / np.sqrt(80_000)


@pytest.mark.parametrize(
    "amounts", [(10, 0, 0), (4, 6, 3), (300, 200, 100)], ids=["one", "enumerated", "by regression"]
)
def test_what_more_trials_would_buy(plan, amounts):
    result = plan(THREE, *(f"--add={name}={n}" for name, n in zip("abc", amounts, strict=True)))
    assert result["expected_sd"] == exactly(expected_sd(PRIORS, amounts), SD_ERROR)
    assert result["sd_now"] == exactly(expected_sd(PRIORS, (0, 0, 0)), SD_ERROR)


def test_system_trials_and_time_on_test(plan):
    assert plan(study({"a": beta(19, 2), "b": beta(21, 3)}), "--add", "system=30")["expected_sd"] == exactly(
        expected_sd([(19, 5)], [30]), SD_ERROR
    )
    failures = np.arange(300)
    means = (1500 / 1600) ** (2 + failures)
    left = (500 / 700) ** 2 - stats.nbinom.pmf(failures, 2, 500 / 1500) @ means**2
    assert plan(study({"a": gamma(2, 500)}, mission_time=100), "--add", "a=1000 h")["expected_sd"] == exactly(
        np.sqrt(left), SD_ERROR
    )


@pytest.mark.parametrize("small", [150, 0], ids=["searched whole", "by exchanges"])
@pytest.mark.parametrize(("costs", "budget"), [((1, 1, 1), 10), ((3, 1, 5), 22), ((7, 2, 11), 45)])
def test_the_budget_search_matches_exhaustive_enumeration(plan, monkeypatch, costs, budget, small):
    monkeypatch.setattr(allocation, "_SMALL", small)
    splits = [
        split
        for split in itertools.product(*(range(budget // cost + 1) for cost in costs))
        if np.dot(split, costs) <= budget
    ]
    result = plan(THREE | {"costs": dict(zip("abc", costs, strict=True))}, "--budget", budget)
    chosen = [result["tests"].get(name, 0) for name in "abc"]
    assert result["cost"] == np.dot(chosen, costs) <= budget
    assert expected_sd(PRIORS, chosen) <= min(expected_sd(PRIORS, split) for split in splits) * (1 + SD_ERROR / ERRORS)


def test_a_budget_is_shown_against_system_tests_alone(cli):
    result = cli("plan", STUDIES / "series.yaml", "--budget", 100, "--draws", 20_000, "--format", "json").json
    assert result["system_only"]["tests"] == {"system": 10}
    assert result["expected_sd"] <= result["system_only"]["expected_sd"] < result["sd_now"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--requirement", "system reliabilty"], "Did you mean 'system reliability'"),
        (["--budget", "10"], "needs `costs`"),
        (["--time", "50"], "cannot be measured in time"),
        (["--add", "a=5 h"], "cannot be measured in time"),
        (["--add", "a=-5"], "negative"),
        (["--add", "a"], "BLOCK=AMOUNT"),
        (["--trials", "3", "--failures", "4"], "4 failures in 3 trials"),
        (["--trials", "3", "--budget", "4"], "different questions"),
    ],
)
def test_bad_requests(cli, write, arguments, message):
    outcome = cli("plan", write("s.yaml", THREE | {"requirements": [{"reliability": 0.5}]}), *arguments)
    assert outcome.status == 2
    assert message in outcome.err


def learned(median, error_factor, trials, power):
    """For q^power under a lognormal: its mean, its mean square, and the mean square of its mean given the failures."""
    z = np.linspace(-9, 12, 3001)
    q = median * error_factor ** (z / stats.norm.ppf(0.95))
    q, weights = q[q < 1], stats.norm.pdf(z[q < 1]) / stats.norm.pdf(z[q < 1]).sum()
    joint = stats.binom.pmf(np.arange(trials + 1)[:, None], trials, q) * weights
    return (
        weights @ q**power,
        weights @ q ** (2 * power),
        ((joint @ q**power) ** 2 / (joint.sum(axis=1) + 1e-300)).sum(),
    )


@pytest.mark.parametrize(
    "parts",
    [
        [(1e-3, 10, 100, 2)],
        [(1e-3, 5, 1000, 3)],
        [(1e-3, 10, 20, 1), (1e-2, 5, 30, 1)],
        [(1e-3, 10, 2000, 1), (1e-2, 5, 1000, 1)],
    ],
    ids=["few outcomes", "many outcomes", "two short tests", "two long tests"],
)
def test_the_worth_of_tests_where_rare_bad_outcomes_carry_the_variance(plan, parts):
    components = {f"p{index}": lognormal(*part[:2]) for index, part in enumerate(parts)}
    system = copies(parts[0][3], "p0") if len(parts) == 1 else {"parallel": list(components)}
    added = [word for name, part in zip(components, parts, strict=True) for word in ("--add", f"{name}={part[2]}")]
    result = plan(study(components, system), *added)
    mean, square, known = np.prod([learned(*part) for part in parts], axis=0)
    # The oracle's grid meets the cut at 1 only to within a step.
    for key, expected in (("sd_now", (square - mean**2) ** 0.5), ("expected_sd", (square - known) ** 0.5)):
        assert_within_error(result, expected, key, oracle_error=1e-3 * expected)
        assert result[f"{key}_mcse"] < 0.01 * expected


def test_time_on_test_is_planned_for_the_requirements_own_time(plan):
    stated = study({"a": gamma(2, 500)}, "a", mission_time=10, requirements=[{"reliability": 0.9, "at": 100}])
    # With no failure in 2,000 hours more, the rate is a Gamma(2, 2500).
    expected = stats.gamma.cdf(-np.log(0.9) / 100, 2, scale=1 / 2500)
    (rated,) = plan(stated, "--time", 2000)["plans"]
    assert rated["posterior_consumer_risk"] == pytest.approx(1 - expected, abs=TABULATED)
