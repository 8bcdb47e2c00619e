"""Funnels and ridges, against quadrature that integrates each lot or each component out."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from relcli.engine.sampler.centred import Centred
from relcli.model.priors.lots import Lot
from tests.support.effect_studies import between, lots_study, span
from tests.support.studies import assert_within_error, gamma, refusal, run, study

QUANTILES = {"lower": 0.1, "median": 0.5, "upper": 0.9}


def of_a_new_lot(trials, failures, a=49, b=1):
    """The quantiles of its reliability."""
    median, log_sd, own = np.linspace(-12, 0, 241), np.linspace(-4, 2.5, 131), np.linspace(-25, 5, 3001)
    logs = np.outer(failures, special.log_expit(own)) + np.outer(trials - failures, special.log_expit(-own))
    likelihoods = np.exp(logs - logs.max(axis=1, keepdims=True))
    weights = np.array(
        [np.log(likelihoods @ stats.norm.pdf(own[:, None], median, sd) + 1e-300).sum(axis=0) for sd in np.exp(log_sd)]
    )
    weights += (between(0.2, 2).logpdf(np.exp(log_sd)) + log_sd)[:, None]
    weights += b * special.log_expit(median) + a * special.log_expit(-median)
    weights = special.softmax(weights)

    def above(x):
        return (weights * stats.norm.sf(x, median, np.exp(log_sd)[:, None])).sum()

    return {key: special.expit(-optimize.brentq(lambda x, p=p: above(x) - p, -20, 5)) for key, p in QUANTILES.items()}


@pytest.mark.parametrize(
    ("lots", "trials", "last"),
    [(24, 50, 7), (5, 20_000, None), (30, 1500, None)],
    ids=["few failures and one bad lot", "few lots, each well known", "many such lots"],
)
def test_lots_of_any_size(lots, trials, last):
    rng = np.random.default_rng(lots)
    failures = rng.binomial(trials, special.expit(-4.5 + (0 if last else 0.8) * rng.standard_normal(lots)))
    failures[-1] = last or failures[-1]
    found = run(lots_study([trials] * lots, failures), draws=30_000)["blocks"]["system"]["posterior"]
    for key, expected in of_a_new_lot(trials, failures).items():
        assert_within_error(found, expected, key)


def test_many_well_tested_parts_that_share_one_factor():
    failures = np.random.default_rng(0).poisson(np.random.default_rng(1).gamma(4, 2.5 / 4e4, 30) * 1e6)
    stated = study(
        {f"c{index}": gamma(4, 4e4) for index in range(30)},
        tests=[{"of": f"c{index}", "time": 1e6, "failures": int(n)} for index, n in enumerate(failures)],
        effects={"handbook": {"of": "system", "factor": span(0.25, 4)}},
        mission_time=10,
    )
    k = np.linspace(1, 6, 2001)
    weights = special.softmax(
        between(0.25, 4).logpdf(k) + stats.nbinom.logpmf(failures[:, None], 4, 4e4 / (4e4 + 1e6 * k)).sum(axis=0)
    )
    reliability = (1 + 10 * k / (4e4 + 1e6 * k)) ** -float((4 + failures).sum())
    result = run(stated)
    assert_within_error(result["effects"]["handbook"]["factor"]["posterior"], weights @ k)
    assert_within_error(result["blocks"]["system"]["posterior"], weights @ reliability)


@pytest.mark.parametrize("stretch", [-0.3, 0, 0.2])
def test_centring_leaves_the_base_as_it_is(stretch):
    z = np.linspace(-40, 40, 400_001)
    x, excess = Centred(Lot(0.7), 3.0, 1.0, stretch, (), ())(z[None])
    density = stats.norm.pdf(z) * np.exp(np.minimum(excess, 700))
    inner = np.abs(z) < 6
    assert (density / np.gradient(x, z))[inner] == pytest.approx(stats.norm.pdf(x, 0, 0.7)[inner], rel=1e-3)


def jeffreys_study(law):
    return {
        "mission_time": 1,
        "conditions": {"heat": {"reference": 125, "mission": 25, "unit": "C"}},
        "effects": {"e": {"of": "a", "condition": "heat", "arrhenius": law}},
        "components": {"a": {"model": "exponential", "prior": "jeffreys"}},
        "tests": [{"of": "a", "under": {"heat": 25}, "time": 1000, "failures": 4}],
    }


def test_an_improper_prior_with_records_only_under_an_effect():
    """At the tests' own conditions the effect cancels, and the rate is Jeffreys's gamma."""
    rate = run(jeffreys_study(span(0.3, 0.5)))["blocks"]["a"]["failure_rate"]
    assert_within_error(rate, stats.gamma.median(4.5, scale=1e-3), "median")


def test_one_that_runs_away_with_the_effect_is_refused():
    assert "pulls the effects' factors towards 0" in refusal(jeffreys_study(span(0.2, 3)))
