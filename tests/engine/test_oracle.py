"""The convolution oracle judges the sampler, so it is itself held to closed forms and plain grids."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

from tests.support import exact
from tests.support.conflicts import conflicting_study
from tests.support.convolution import posterior


def pass_fail(prior):
    return {"model": "pass_fail", "prior": prior}


def under_test(components, system, trials, failures):
    tests = [{"of": "system", "trials": trials, "failures": failures}]
    return {"components": components, "system": system, "tests": tests}


@pytest.mark.parametrize(("trials", "failures"), [(400, 120), (2000, 0)])
def test_a_series_of_betas_under_conflict(trials, failures):
    priors = [(5000, 5), (3000, 0.1), (4000, 300)]
    components = {f"part_{index}": pass_fail({"beta": list(prior)}) for index, prior in enumerate(priors)}
    result = posterior(under_test(components, {"series": list(components)}, trials, failures))
    mean, _ = exact.series_failure_probabilities(priors, trials - failures, failures)
    assert result.mean.value == pytest.approx(mean, rel=1e-5)


def test_a_prior_tail_below_the_smallest_float():
    # Beta(a, b) in series with Beta(a + b, c) is Beta(a, b + c).
    components = {"seal": pass_fail({"beta": [20_000, 2]}), "pump": pass_fail({"beta": [20_002, 3]})}
    result = posterior(under_test(components, {"series": ["seal", "pump"]}, 2000, 1900), cells=900)
    failure = stats.beta(1905, 20_100)
    assert stats.beta(5, 20_000).sf(failure.mean()) == 0
    assert result.mean.value == pytest.approx(failure.mean(), rel=1e-5)
    assert result.sd.value == pytest.approx(failure.std(), rel=1e-3)
    assert result.log_evidence.value == pytest.approx(
        special.betaln(1905, 20_100) - special.betaln(5, 20_000), abs=0.01
    )
    for level in (0.01, 0.3, 0.8):
        assert result.probability_above(1 - failure.ppf(level)).value == pytest.approx(level, abs=3e-4)
        assert failure.cdf(result.failure_quantile(level).value) == pytest.approx(level, abs=3e-4)


def test_redundancy_with_a_tested_subsystem():
    priors = {"a": (30, 1), "b": (9, 0.5), "c": (200, 2)}
    subsystems, system = {"pair": {"parallel": ["a", "b"]}}, {"series": ["pair", "c"]}
    study = under_test({name: pass_fail({"beta": list(prior)}) for name, prior in priors.items()}, system, 6, 3)
    study["tests"].append({"of": "pair", "trials": 2, "failures": 1})

    def seen(block, working):
        return lambda state: exact.works(block, state, subsystems) == working

    trials = [(seen(system, True), 3), (seen(system, False), 3), (seen("pair", True), 1), (seen("pair", False), 1)]
    mean = exact.posterior_mean(priors, trials, seen(system, False))
    assert posterior(study | {"subsystems": subsystems}).mean.value == pytest.approx(mean, rel=1e-6)


def test_a_mean_that_the_tail_carries():
    median, sigma = 1e-5, np.log(10) / stats.norm.ppf(0.95)
    valve = pass_fail({"failure_probability": {"median": median, "error_factor": 10}})
    result = posterior({"components": {"valve": valve}, "system": {"copies": 3, "of": "valve", "need": 1}})

    def moment(power):
        kept = stats.norm.cdf(-np.log(median) / sigma - power * sigma)
        return median**power * np.exp((power * sigma) ** 2 / 2) * kept

    assert result.mean.value / moment(3) == pytest.approx(1, rel=1e-5)
    assert result.sd.value**2 / (moment(6) - moment(3) ** 2) == pytest.approx(1, rel=1e-5)


def test_point_masses_stay_put():
    mixture = [{"share": 0.999, "prior": {"fixed": 0.999}}, {"share": 0.001, "prior": {"fixed": 0.8}}]
    components = {"latch": pass_fail({"mixture": mixture}), "spring": pass_fail({"fixed": 0.99})}
    result = posterior(under_test(components, {"series": ["latch", "spring"]}, 20, 3))
    sound, flawed = (share * r**17 * (1 - r) ** 3 for share, r in ((0.999, 0.999 * 0.99), (0.001, 0.8 * 0.99)))
    for threshold in (0.7921, 0.9, 0.989):
        assert result.probability_above(threshold).value == pytest.approx(sound / (sound + flawed))


def test_a_rare_flaw_beside_a_beta():
    mixture = [{"share": 0.999, "prior": {"beta": [999, 1]}}, {"share": 0.001, "prior": {"fixed": 0.8}}]
    components = {"latch": pass_fail({"mixture": mixture}), "spring": pass_fail({"beta": [998, 2]})}

    def moment(power):
        latch = Fraction(999, 1000) * Fraction(999, 999 + power) + Fraction(1, 1000) * Fraction(4, 5) ** power
        return latch * Fraction(998 * 999, (998 + power) * (999 + power))

    def evidence(failures):
        return sum((-1) ** k * math.comb(failures, k) * moment(17 + k) for k in range(failures + 1))

    result = posterior(under_test(components, {"series": ["latch", "spring"]}, 20, 3))
    assert result.mean.value == pytest.approx(float(evidence(4) / evidence(3)), rel=1e-7)


def test_time_on_test():
    components = {"fan": {"model": "exponential", "prior": {"gamma": {"shape": 0.3, "rate": 900}}}}
    tests = [{"of": "fan", "time": 4100, "failures": 7}]
    result = posterior({"mission_time": 100, "components": components, "tests": tests})
    assert result.mean.value == pytest.approx(1 - (5000 / 5100) ** 7.3, rel=1e-6)


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_lifetimes_under_conflict(model):
    prior = {"shape" if model == "weibull" else "sigma": {"low": 0.8, "high": 2}, "life": {"low": 3000, "high": 12_000}}
    study = under_test({"bearing": {"model": model, "prior": prior}}, "bearing", 200, 60) | {"mission_time": 100}
    study["tests"].append({"of": "bearing", "failed_at": [5000], "survived": [{"time": 8000, "count": 3}]})

    x, y = np.linspace(-14, 14, 300)[:, None], np.linspace(-22, 8, 400)
    shape = np.sqrt(0.8 * 2) * (2 / 0.8) ** (x / (2 * stats.norm.ppf(0.975)))
    life = 6000 * 4 ** (y / (2 * stats.norm.ppf(0.975)))
    family = stats.weibull_min if model == "weibull" else stats.lognorm
    law = family(shape, scale=life / family.ppf(0.1, shape))
    log_weights = stats.norm.logpdf(x) + stats.norm.logpdf(y) + law.logpdf(5000) + 3 * law.logsf(8000)
    log_weights += 140 * law.logsf(100) + 60 * law.logcdf(100)

    result = posterior(study)
    assert result.mean.value == pytest.approx(np.sum(special.softmax(log_weights) * law.cdf(100)), rel=1e-4)
    cell = (x[1, 0] - x[0, 0]) * (y[1] - y[0])
    assert result.log_evidence.value == pytest.approx(special.logsumexp(log_weights) + np.log(cell), abs=1e-3)


def test_a_shared_unit_is_refused():
    study = {"components": {"a": pass_fail({"beta": [9, 1]})}, "system": {"parallel": ["a", "a"]}}
    with pytest.raises(ValueError, match="twice"):
        posterior(study)


def test_a_seed_fixes_its_study():
    assert conflicting_study(1) == conflicting_study(1) != conflicting_study(2)
