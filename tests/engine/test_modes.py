"""Rival explanations of a conflict, against exact answers. Tempering alone follows the wrong one and shows no error."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from relcli.engine.sampler import search
from tests.support.conflict_search import compare_with_oracle
from tests.support.conflicts import conflicting_study
from tests.support.studies import assert_within_error, beta, copies, fixed, gamma, lognormal, mixture, run, study


def long_tailed(median, error_factor):
    return lognormal(median, error_factor), stats.lognorm(np.log(error_factor) / stats.norm.ppf(0.95), scale=median).pdf


def plain_beta(a, b):
    return beta(a, b), stats.beta(b, a).pdf


def rarely_bad(share):
    parts = [{"share": 1 - share, "prior": {"beta": [990, 10]}}, {"share": share, "prior": {"beta": [8, 2]}}]
    return {
        "model": "pass_fail",
        "prior": {"mixture": parts},
    }, lambda q: (1 - share) * stats.beta.pdf(q, 10, 990) + share * stats.beta.pdf(q, 2, 8)


def by_grid(densities, reliability, trials, failures, size):
    odds = np.meshgrid(*[np.geomspace(1e-10, 1e4, size)] * len(densities), sparse=True)
    fails = [axis / (1 + axis) for axis in odds]
    system = reliability(*fails)
    log_weights = stats.binom.logpmf(failures, trials, 1 - system)
    with np.errstate(divide="ignore"):
        log_weights = log_weights + sum(
            np.log(density(q) * q * (1 - q)) for density, q in zip(densities, fails, strict=True)
        )
    return np.average(system, weights=np.exp(log_weights - log_weights.max()))


SERIES = {"series": ["a", "b"]}, lambda a, b: (1 - a) * (1 - b)
COPIES = {"series": [{"copies": 2, "of": "a", "need": 1}, "b"]}, lambda a, b: (1 - a * a) * (1 - b)
PAIR = {"series": [{"parallel": ["a", "c"]}, "b"]}, lambda a, b, c: (1 - a * c) * (1 - b)
CASES = {
    "a long tail overtakes": (SERIES, [long_tailed(1e-4, 3), plain_beta(990, 10)], 100, 40),
    "inside copies": (COPIES, [long_tailed(1e-3, 3), plain_beta(990, 10)], 100, 30),
    "two modes of like mass": (COPIES, [long_tailed(1e-3, 3), plain_beta(990, 10)], 50, 20),
    "a rare part of a mixture": (SERIES, [rarely_bad(1e-4), plain_beta(495, 5)], 50, 9),
    "both of a redundant pair": (PAIR, [long_tailed(3e-3, 3), plain_beta(990, 10), long_tailed(0.03, 2)], 60, 30),
}


@pytest.mark.parametrize("case", CASES)
def test_the_mode_that_tempering_passes_by_gets_its_weight(case):
    (system, reliability), priors, trials, failures = CASES[case]
    components, densities = zip(*priors, strict=True)
    stated = study(
        dict(zip("abc", components, strict=False)), system, [{"of": "system", "trials": trials, "failures": failures}]
    )
    expected = by_grid(densities, reliability, trials, failures, 1500 if len(priors) == 2 else 200)
    assert_within_error(run(stated, draws=50_000)["blocks"]["system"]["posterior"], expected)


def under_test(components, system, trials, failures, **keys):
    duration = {"duration": keys["mission_time"]} if keys else {}
    return study(components, system, [{"of": "system", "trials": trials, "failures": failures, **duration}], **keys)


def trains(count, length, part):
    names = [[f"t{train}p{index}" for index in range(length)] for train in range(count)]
    return {name: part for train in names for name in train}, {"parallel": [{"series": train} for train in names]}


def behind_a_controller(controller, group, trials, failures, **keys):
    parts, diagram = group
    return under_test({"controller": controller} | parts, {"series": ["controller", diagram]}, trials, failures, **keys)


WEIBULL = {"model": "weibull", "prior": {"shape": {"low": 1, "high": 3}, "life": {"low": 2000, "high": 20_000}}}
RARELY_BAD = mixture((1 - 2e-5, {"beta": [20_000, 2]}), (2e-5, {"fixed": 0.7}))
RIVALS = {
    "two trains overtake": behind_a_controller(beta(5000, 5), trains(2, 4, lognormal(3e-4, 5)), 200, 20),
    "two trains share the blame": behind_a_controller(beta(10_000, 10), trains(2, 4, lognormal(1e-3, 5)), 100, 10),
    "three trains": behind_a_controller(beta(8000, 8), trains(3, 3, lognormal(3e-3, 5)), 200, 20),
    "trains that wear": behind_a_controller(beta(5000, 5), trains(2, 2, WEIBULL), 200, 20, mission_time=100),
    "three rare flaws at once": behind_a_controller(beta(12_000, 2), trains(3, 1, RARELY_BAD), 400, 14),
    "one rare flaw": under_test(
        {"a": mixture((0.999, {"beta": [999, 1]}), (0.001, {"fixed": 0.8})), "b": beta(998, 2)}, None, 20, 3
    ),
    "a second peak of one unknown": under_test({"a": lognormal(1e-6, 3), "b": fixed(0.99)}, None, 1000, 100),
    "a second peak of one lifetime": under_test({"a": WEIBULL, "b": fixed(0.99)}, None, 300, 24, mission_time=10),
    "a plateau between the peaks": under_test(
        {"a": lognormal(1e-6, 3), "b": lognormal(2e-6, 2.5), "c": fixed(0.99)}, None, 1000, 100
    ),
    "a flaw inside copies": behind_a_controller(
        beta(6000, 27),
        ({"a": mixture((1 - 1e-6, {"beta": [1e5, 18]}), (1e-6, {"beta": [22, 0.75]}))}, copies(4, "a")),
        1140,
        40,
    ),
}


@pytest.mark.parametrize("case", RIVALS)
def test_rival_explanations_match_the_convolution(case):
    assert compare_with_oracle(RIVALS[case], 1, 20_000) == ("right", "")


# `make verify` runs hundreds more, and larger ones.
@pytest.mark.parametrize("seed", [seed for seed in range(14) if len(conflicting_study(seed)["components"]) <= 14])
def test_random_conflicts_match_the_convolution(seed):
    assert compare_with_oracle(conflicting_study(seed), seed, 20_000) == ("right", "")


def test_the_search_catches_a_sampler_that_takes_only_the_route_from_the_priors(monkeypatch):
    monkeypatch.setattr(search, "_routes", lambda target, forward, rng, pulse: [forward])
    assert compare_with_oracle(RIVALS["two trains overtake"], 1, 20_000).result == "wrong"


def test_survivals_do_not_rule_out_the_vendor_that_the_failures_point_to():
    vendors = mixture((0.5, {"mtbf": {"fixed": 20_000}}), (0.5, {"mtbf": {"fixed": 400}}), model="exponential")
    intervals = [(100, 200, 3), (300, 400, 4), (500, 600, 3)]
    record = {
        "of": "system",
        "failed_between": [{"from": a, "to": b, "count": count} for a, b, count in intervals],
        "survived": [{"time": 625, "count": 4}],
    }
    stated = study({"a": vendors, "b": gamma(4, 20_000)}, None, [record], mission_time=24, requirements=[{"mtbf": 600}])
    own = np.linspace(0, 4e-3, 40_001)[1:]
    rates = np.array([[1 / 20_000], [1 / 400]]) + own
    weights = stats.gamma.pdf(own, 4, scale=1 / 20_000) * np.exp(-4 * 625 * rates)
    for start, end, count in intervals:
        weights *= (np.exp(-start * rates) - np.exp(-end * rates)) ** count
    result = run(stated)
    assert_within_error(result["requirements"][0], np.average(rates < 1 / 600, weights=weights), "probability")
    assert_within_error(result["blocks"]["a"]["mixture"][1], weights[1].sum() / weights.sum(), "share")


def test_two_lifetimes_that_could_each_be_the_early_one_get_their_weights():
    """Against importance sampling from a Student t at each of the two peaks."""
    rng = np.random.default_rng(0)
    times = np.minimum(3000 * rng.weibull(0.5, 60), 2000 * rng.weibull(6, 60)).round(2)[:, None] + 0.01
    ranges = np.array([[0.5, 4], [20, 5000], [0.7, 5], [20, 5000]])
    prior = stats.norm(np.log(ranges).mean(axis=1), np.diff(np.log(ranges))[:, 0] / (2 * stats.norm.ppf(0.975)))

    def hazard(x, time):
        """Of one part, from ln shape and ln B10."""
        return -np.log(0.9) * (time / np.exp(x[:, 1])) ** np.exp(x[:, 0])

    def log_density(x):
        hazards = hazard(x[:, :2], times), hazard(x[:, 2:], times)
        rate = (np.exp(x[:, 0]) * hazards[0] + np.exp(x[:, 2]) * hazards[1]) / times
        return (np.log(rate) - sum(hazards)).sum(axis=0) + prior.logpdf(x).sum(axis=1)

    starts = np.log([[0.5, 30, 6, 1400], [6, 1400, 0.5, 30]])
    peaks = [optimize.minimize(lambda x: -log_density(x[None])[0], start) for start in starts]
    students = [stats.multivariate_t(peak.x, 1.5 * peak.hess_inv, df=6, seed=rng) for peak in peaks]
    x = np.vstack([student.rvs(60_000) for student in students])
    with np.errstate(all="ignore"):
        log_weights = np.nan_to_num(log_density(x), nan=-np.inf) - np.logaddexp(*(t.logpdf(x) for t in students))
        weights, works = special.softmax(log_weights), np.exp(-hazard(x[:, :2], 200))
    mean = weights @ works
    components = {
        name: {"model": "weibull", "prior": {"shape": {"low": low, "high": high}, "life": {"low": 20, "high": 5000}}}
        for name, (low, high) in zip("ab", ranges[::2].tolist(), strict=True)
    }
    result = run(study(components, None, [{"of": "system", "failed_at": times[:, 0].tolist()}], mission_time=200))
    assert_within_error(result["blocks"]["a"]["posterior"], mean, oracle_error=np.linalg.norm(weights * (works - mean)))


def test_a_best_mode_that_only_one_island_finds_gives_no_verdict(cli, write, monkeypatch):
    monkeypatch.setattr(search, "_witnesses", lambda routes: 1)
    stated = RIVALS["a plateau between the peaks"] | {"requirements": [{"reliability": 0.5}]}
    outcome = cli("check", write("s.yaml", stated))
    assert (outcome.status, outcome.out) == (3, "")
    assert "may have missed the best" in outcome.err
