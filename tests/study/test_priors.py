"""Each way of stating a prior becomes the distribution that the manual says."""

import math

import numpy as np
import pytest
from scipy import stats

import relcli
from tests.support.studies import exactly, run, study


def prior_of(model, prior, **keys):
    stated = {
        "components": {"a": {"model": model, "prior": prior, **keys}},
        "mission_time": 100,
        "requirements": [{"reliability": 0.9}],
    }
    return relcli.load(stated).components["a"].prior


@pytest.mark.parametrize(
    ("form", "a", "b"),
    [
        ("uniform", 1, 1),
        ("jeffreys", 0.5, 0.5),
        ({"mean": "90%", "sd": 0.1}, 7.2, 0.8),
        ({"mean": 0.9, "weight": 10}, 9, 1),
        ({"mode": 0.9, "weight": 10}, 10, 2),
        ({"mode": 0.9, "weight": 0}, 1, 1),
        ({"pert": [0.2, 0.5, 0.8]}, 12, 12),
        ({"trials": 40, "failures": 3, "relevance": 0.5}, 19.5, 2.5),
        ({"failure_probability": {"mean": 1e-9, "weight": 1e10}}, 1e10 - 10, 10),
    ],
)
def test_betas(form, a, b):
    prior = prior_of("pass_fail", form)
    assert [prior.a, prior.b] == exactly([a, b])


@pytest.mark.parametrize(
    ("form", "shape", "rate"),
    [
        ({"gamma": {"shape": 2, "rate": "10 days"}}, 2, 240),
        ({"mtbf": {"guess": 300}}, 1, 300 * math.log(2)),
        ({"mtbf": {"mean": 900, "sd": 450}}, 6, 4500),
        ({"failure_rate": {"mean": 1e-3, "sd": 5e-4}}, 4, 4000),
        ({"time": 3000, "failures": 4, "relevance": 0.5}, 2.5, 1500),
        ({"requirement_share": 0.25}, 1, math.log(2) * 50 / (-0.25 * math.log(0.9))),
    ],
)
def test_gammas(form, shape, rate):
    prior = prior_of("exponential", form, duty=0.5)
    assert [prior.shape, prior.rate] == exactly([shape, rate])


@pytest.mark.parametrize("seed", range(25))
def test_two_quantiles_are_met_at_any_scale(seed):
    rng = np.random.default_rng(seed)
    levels, high = [rng.uniform(0.01, 0.45), rng.uniform(0.55, 0.99)], 10 ** rng.uniform(-9, -0.05)
    values = [high / 10 ** rng.uniform(0.02, 4), high]
    quantiles = {"quantiles": dict(zip(levels, values, strict=True))}
    of_failure, of_rate, of_mtbf = (
        prior_of(model, {key: quantiles})
        for model, key in (
            ("pass_fail", "failure_probability"),
            ("exponential", "failure_rate"),
            ("exponential", "mtbf"),
        )
    )
    assert stats.beta.cdf(values, of_failure.b, of_failure.a) == exactly(levels, 1e-6)
    assert stats.gamma.cdf(values, of_rate.shape, scale=1 / of_rate.rate) == exactly(levels, 1e-6)
    assert stats.invgamma.cdf(values, of_mtbf.shape, scale=of_mtbf.rate) == exactly(levels, 1e-6)


def test_three_quantiles_are_fitted_and_the_misfit_is_shown():
    prior = prior_of("pass_fail", {"quantiles": {p: stats.beta.ppf(p, 14, 3) for p in (0.1, 0.5, 0.9)}})
    assert [prior.a, prior.b] == exactly([14, 3], 1e-5)
    assert "for 0.95" in prior_of("pass_fail", {"quantiles": {0.1: 0.6, 0.5: 0.95, 0.9: 0.96}}).note


@pytest.mark.parametrize("estimates", [[0.93, 0.97, 0.99, 0.9], [0.2, 0.9], [0.9991, 0.9995, 0.9989]])
def test_estimates_are_fitted_by_maximum_likelihood(estimates):
    prior = prior_of("pass_fail", {"estimates": estimates})
    assert [prior.a, prior.b] == exactly(list(stats.beta.fit(estimates, floc=0, fscale=1)[:2]), 1e-5)


def test_an_error_factor_is_the_95th_percentile_over_the_median():
    prior = prior_of("exponential", {"failure_rate": {"mean": 1e-4, "error_factor": 10}})
    law = stats.lognorm(prior.sigma, scale=math.exp(prior.mu))
    assert [law.mean(), law.ppf(0.95) / law.median()] == exactly([1e-4, 10])


def test_a_plain_number_is_a_fixed_range():
    seal = {"model": "weibull", "prior": {"shape": 2, "life": "10 days"}}
    found = run(study({"seal": seal}, mission_time=120), draws=100)["blocks"]["system"]["posterior"]["mean"]
    assert found == exactly(0.9**0.25)
