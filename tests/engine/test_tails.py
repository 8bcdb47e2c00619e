"""Means, variances and shares that lie in a tail which plain draws seldom reach."""

import itertools

import numpy as np
import pytest
from scipy import special, stats

from relcli.engine.tails import moments
from relcli.engine.tails.pareto import pareto_shape
from tests.support import exact
from tests.support.convolution import posterior
from tests.support.studies import assert_within_error, beta, codes, copies, gamma, lognormal, mixture, run, study


def moment(median, error_factor, power):
    """Of a lognormal that is cut off at 1."""
    mu, sigma = np.log(median), np.log(error_factor) / stats.norm.ppf(0.95)
    kept = special.ndtr(-mu / sigma - power * sigma) / special.ndtr(-mu / sigma)
    return np.exp(power * mu + (power * sigma) ** 2 / 2) * kept


HANDBOOK = lognormal(1e-4, 10)
TRAIN = {"series": ["a", "b", "c"]}
WEIBULL = {"model": "weibull", "prior": {"shape": {"low": 1, "high": 4}, "life": {"low": 2000, "high": 20_000}}}
TAILS = {
    "copies of a part": study({"a": HANDBOOK}, copies(4, "a")),
    "unlike parts": study(dict.fromkeys("abcd", HANDBOOK), {"parallel": list("abcd")}),
    "copies of a train": study(dict.fromkeys("abc", HANDBOOK), copies(3, TRAIN)),
    "copies of a lifetime": study({"a": WEIBULL}, copies(3, "a"), mission_time=100),
    "masked by a light tail": study(
        dict.fromkeys("abc", lognormal(1e-6, 20)) | {"d": beta(1e12, 2)}, {"series": [copies(4, TRAIN), "d"]}
    ),
    "under system tests": study(
        dict.fromkeys("abc", lognormal(1e-3, 10)),
        {"parallel": list("abc")},
        [{"of": "system", "trials": 300, "failures": 0}],
    ),
    "two flaws, one of them rare": study(
        {
            "a": mixture((1 - 1e-5, {"beta": [4000, 3]}), (1e-5, {"fixed": 0.6})),
            "b": mixture((0.95, {"beta": [4000, 3]}), (0.05, {"fixed": 0.7})),
            "c": beta(9000, 2),
        },
        copies(3, {"series": [{"parallel": ["a", "b"]}, "c"]}, need=2),
    ),
}


@pytest.mark.parametrize("case", TAILS)
def test_a_mean_and_an_sd_that_a_tail_carries_are_right(case):
    result, truth = run(TAILS[case]), posterior(TAILS[case])
    found = result["blocks"]["system"]["failure_probability"]
    assert_within_error(found, truth.mean.value, oracle_error=truth.mean.error)
    assert_within_error(found, truth.sd.value, "sd", truth.sd.error)
    assert found["mcse"] < 0.008 * found["mean"]
    assert "rough_mean" not in codes(result)


def test_so_is_that_of_a_subsystem_of_a_prior_and_of_a_curve():
    rate = {"model": "exponential", "prior": {"failure_rate": {"median": 1e-6, "error_factor": 10}}}
    stated = study(
        {"a": rate, "b": beta(50, 1)},
        {"series": ["bank", "b"]},
        [{"of": "b", "trials": 5, "failures": 1}],
        subsystems={"bank": copies(4, "a")},
        mission_time=100,
    )
    bank = run(stated, at=[50])["blocks"]["bank"]
    z = np.linspace(-8, 12, 4001)
    rates = 1e-6 * 10 ** (z / stats.norm.ppf(0.95))
    at_100, at_50 = (np.average(np.expm1(-time * rates) ** 4, weights=stats.norm.pdf(z)) for time in (100, 50))
    assert_within_error(bank["failure_probability"], at_100)
    assert [1 - bank["prior"]["mean"], 1 - bank["curve"][0]["mean"]] == pytest.approx([at_100, at_50], rel=1e-3, abs=0)


def test_a_subsystem_under_system_tests_gets_its_tail():
    parts = {"a": lognormal(1e-4, 10), "b": beta(50, 1)}
    tests = [{"of": "system", "trials": 10, "failures": 1}]
    found = run(study(parts, {"series": ["bank", "b"]}, tests, subsystems={"bank": copies(4, "a")}))["blocks"]["bank"]
    z = np.linspace(-8, 6.5, 4001)
    fails = (1e-4 * 10 ** (z / stats.norm.ppf(0.95))) ** 4
    # E[R^k] of the beta is 50 / (50 + k).
    likelihood = (1 - fails) ** 9 * 50 / 59 - (1 - fails) ** 10 * 50 / 60
    assert_within_error(found["failure_probability"], np.average(fails, weights=stats.norm.pdf(z) * likelihood))
    assert found["failure_probability"]["mcse"] < 0.008 * found["failure_probability"]["mean"]


def test_the_mtbf_and_the_rate_under_a_wide_lognormal():
    prior = {"failure_rate": {"median": 1e-6, "error_factor": 100}}
    block = run(study({"a": {"model": "exponential", "prior": prior}}, mission_time=1))["blocks"]["a"]
    law = stats.lognorm(np.log(100) / stats.norm.ppf(0.95))
    assert_within_error(block["failure_rate"], 1e-6 * law.mean())
    assert_within_error(block["mtbf"], 1e6 * law.mean())
    assert_within_error(block["mtbf"], 1e6 * law.std(), "sd")


def test_a_rare_good_part_of_a_mixture_carries_the_mean_mtbf_of_a_series():
    parts = [(1 - 1e-6, {"gamma": {"shape": 10, "rate": 1e4}}), (1e-6, {"gamma": {"shape": 10, "rate": 1e12}})]
    components = {"a": mixture(*parts, model="exponential"), "b": gamma(10, 1e12), "c": gamma(10, 1e12)}
    mtbf = run(study(components, mission_time=1))["blocks"]["system"]["mtbf"]
    # With the rare part the rate is Gamma(30, 1e12). With the other, b and c add a few parts in a hundred million.
    assert_within_error(mtbf, 1e-6 * 1e12 / 29 + 1e4 / 9)


def test_it_also_carries_a_small_mean_reliability_under_system_tests():
    components = {"a": mixture((1 - 1e-6, {"beta": [10, 1e8]}), (1e-6, {"beta": [5, 5]})), "b": beta(9, 1)}
    found = run(study(components, tests=[{"of": "system", "trials": 1, "failures": 1}]))["blocks"]["system"]
    first, second = (
        ((1 - 1e-6) * stats.beta(10, 1e8).moment(k) + 1e-6 * stats.beta(5, 5).moment(k)) * stats.beta(9, 1).moment(k)
        for k in (1, 2)
    )
    assert_within_error(found["posterior"], (first - second) / (1 - first))


SKEWED = {"a": (1e-4, 10), "b": (2e-4, 5), "c": (5e-5, 10)}


@pytest.mark.parametrize("tests", [[], [{"of": "system", "trials": 1, "failures": 1, "relevance": 1e-9}]])
def test_shares_of_uncertainty_under_skewed_priors(tests):
    """A record that weighs nothing leaves the answer as it is, but leaves it to the sampler."""
    blocks = run(study({name: lognormal(*prior) for name, prior in SKEWED.items()}, tests=tests))["blocks"]
    means, squares = (np.array([moment(*prior, power) for prior in SKEWED.values()]) for power in (1, 2))
    spreads = (squares - means**2) / (1 - means) ** 2
    for name, spread in zip(SKEWED, spreads, strict=True):
        importance = blocks[name]["importance"]
        assert_within_error(importance, spread / np.expm1(np.log1p(spreads).sum()), "uncertainty_share")
        assert importance["uncertainty_share_mcse"] < 0.01


def test_importance_within_copies_follows_the_curve_of_their_tail():
    stated = study({"a": lognormal(1e-3, 10), "b": lognormal(1e-6, 10)}, {"series": [copies(3, "a"), "b"]})
    blocks = run(stated)["blocks"]
    variances = [moment(m, 10, 2 * power) - moment(m, 10, power) ** 2 for m, power in ((1e-3, 3), (1e-6, 1))]
    assert_within_error(blocks["a"]["importance"], variances[0] / sum(variances), "uncertainty_share")
    assert_within_error(blocks["a"]["importance"], moment(1e-3, 10, 3) * (1 - moment(1e-6, 10, 1)), "improvement")


def test_birnbaum_importance_in_parallel_is_the_product_of_the_other_means():
    importance = run(TAILS["unlike parts"])["blocks"]["a"]["importance"]
    assert_within_error(importance, moment(1e-4, 10, 1) ** 3, "birnbaum")


LADDER = [["start", "p0"], ["start", "p1"], ["p12", "end"], ["p13", "end"]]
LADDER += [[f"p{i}", f"p{j}"] for i in range(12) for j in (i + 2, i + 3 - 2 * (i % 2)) if j - i != 3 or i % 4 == 0]
GATES = {"a vote": {"need": 3, "of": [f"p{i}" for i in range(5)]}, "a decision diagram": {"network": LADDER}}


@pytest.mark.parametrize("case", GATES)
def test_the_variance_of_independent_members_matches_the_sum_over_their_states(case):
    names = [f"p{i}" for i in range(5 if case == "a vote" else 14)]
    laws = [stats.beta(0.3 + 0.1 * index, 500) for index in range(len(names))]
    stated = study({name: beta(*law.args[::-1]) for name, law in zip(names, laws, strict=True)}, GATES[case])
    states = itertools.product([True, False], repeat=len(names))
    fails = np.array(
        [not exact.works(GATES[case], dict(zip(names, state, strict=True)), {}) for state in states], float
    )
    fails = paired = single = fails.reshape([2] * len(names))
    for law in laws:
        q, square = law.mean(), law.moment(2)
        both = np.array([[1 - 2 * q + square, q - square], [q - square, square]])
        single, paired = np.tensordot([1 - q, q], single, 1), np.moveaxis(np.tensordot(both, paired, 1), 0, -1)
    found = run(stated)["blocks"]["system"]["failure_probability"]
    expected = [float(single), np.sqrt((fails * paired).sum() - single**2)]
    assert [found["mean"], found["sd"]] == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_mean_that_cannot_be_found_has_no_error_and_says_so(cli, write, monkeypatch):
    monkeypatch.setattr(moments.Tails, "tilted", lambda *arguments: None)
    name = write("s.yaml", TAILS["copies of a train"] | {"requirements": [{"reliability": 0.999999}]})
    result = cli("run", name, "--format", "json").json
    system = result["blocks"]["system"]
    assert [system["failure_probability"]["mcse"], system["posterior"]["mcse"], system["posterior"]["sd_mcse"]] == [
        None
    ] * 3
    assert result["blocks"]["a"]["importance"]["uncertainty_share_mcse"] is None
    assert ("rough_mean" in codes(result), result["requirements"][0]["verdict"]) == (True, "pass")
    text = cli("run", name).text
    assert "System reliability is ~1 - " in text
    assert "The system's mean is not to be trusted" in text
    plan = cli("plan", name, "--add", "a=100", "--format", "json").json
    assert (plan["sd_now_mcse"], plan["expected_sd_mcse"]) == (None, None)
    assert "not to be trusted" in cli("plan", name, "--add", "a=100").text
    for command in (
        ["compare", "--prior-sensitivity", name],
        ["compare", name, name],
        ["report", name, "-o", "r.html"],
    ):
        assert cli(*command, "--draws", 2000).status == 0


def test_errors_of_tilted_means_over_many_seeds_are_the_size_that_is_claimed():
    stated, seeds = TAILS["under system tests"], range(12)
    truth = posterior(stated).mean.value
    found = [run(stated, 2000, seed=seed)["blocks"]["system"]["failure_probability"] for seed in seeds]
    low, high = stats.chi2.ppf([0.0005, 0.9995], len(seeds)) * 31 / 29
    assert low < sum(((figures["mean"] - truth) / figures["mcse"]) ** 2 for figures in found) < high


@pytest.mark.parametrize("shape", [-0.3, 0.2, 0.9])
def test_the_pareto_shape_is_recovered(shape):
    draws = stats.genpareto(shape).rvs(100_000, np.random.default_rng(0))
    # From the 948 largest, its standard error is (1 + shape) / √948.
    assert pareto_shape(draws) == pytest.approx(shape, abs=5 * (1 + shape) / 948**0.5)
