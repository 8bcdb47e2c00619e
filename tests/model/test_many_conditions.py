"""Records at thousands of values of a condition are thinned. The likelihood must stay SciPy's of every row."""

import numpy as np
import pytest
from scipy import special, stats

import relcli
from relcli.engine.inference import Inference
from relcli.model.effects import EffectKey
from relcli.model.evidence import LogShare
from relcli.model.graph import Program, apply
from relcli.model.likelihood.records import contributions
from tests.support.effect_studies import arrhenius, at_odds, span
from tests.support.studies import beta, gamma, study, table

SIZE = 700
WEIBULL = {"model": "weibull", "prior": {"shape": span(1, 4), "life": span(300, 30_000)}}
RNG = np.random.default_rng(3)
HEAT, LOAD, LENGTHS = RNG.uniform(60, 140, SIZE).round(4), RNG.uniform(1, 3, SIZE).round(4), RNG.uniform(100, 900, SIZE)
CHANCE, OTHER_CHANCE = RNG.random((2, SIZE))
TOLERANCE = 0.015  # the range of 40 draws of an error whose sd is 0.002, and a little more


def at_posterior_draws(components, has_load=False):
    """relcli's log-likelihood at draws of its posterior, and there: each type's parameters, and k for each row."""
    effects = {"heat": {"of": "a", "condition": "heat", "arrhenius": span(0.2, 0.8)}}
    conditions = {"heat": {"reference": 80, "unit": "C"}}
    if has_load:
        effects["load"], conditions["load"] = {"of": "a", "condition": "load", "power": span(0.5, 3)}, {"reference": 2}
    tests = [{"file": "log.csv", "of": "system"}]
    inference = Inference.of(
        relcli.load(study(components, None, tests, mission_time=1, conditions=conditions, effects=effects)), 1
    )
    quantities = inference.quantities
    found = contributions(quantities)
    terms = [term.node for term, _ in found.tables]
    terms += [apply(counts, node) for node, counts in found.counts.items() if counts]
    terms += [apply(LogShare(count), cause, whole) for (cause, whole, _), count in found.traced.items()]
    particles = inference.posterior.particles(list(quantities.unknowns), np.random.default_rng(0))
    given = particles.target.coordinates(particles.z[:, :40])[0]

    def values(node):
        return Program([node])(given)[0][..., None]

    k = arrhenius(values(quantities.effect(EffectKey("heat"))), HEAT, 80)
    k = k * (LOAD / 2) ** values(quantities.effect(EffectKey("load"))) if has_load else k
    return sum(Program(terms)(given)), [values(quantities.design(name).parameters) for name in components], k


def assert_same_but_for_a_constant(ours, by_row):
    assert np.ptp(by_row.sum(axis=1)) > 1
    assert np.ptp(ours - by_row.sum(axis=1)) < TOLERANCE


@pytest.mark.parametrize("has_load", [False, True])
def test_trials_of_a_series_with_traced_failures(write, has_load):
    own = at_odds(0.05, arrhenius(0.4, HEAT, 80) * ((LOAD / 2) ** 1.5 if has_load else 1))
    failed = 1 - (1 - own) * 0.95 > CHANCE
    causes = np.where(failed & (OTHER_CHANCE < 0.6), np.where(own > CHANCE, "a", "b"), "")
    columns = [HEAT, np.where(failed, "fail", "pass"), causes, LOAD]
    write("log.csv", table("heat,result,cause" + (",load" if has_load else ",other"), *columns))
    ours, (a, b), k = at_posterior_draws({"a": beta(20, 1), "b": beta(20, 1)}, has_load)
    a = -np.log1p(-at_odds(-np.expm1(-a), k))
    shares = np.select([causes == "a", causes == "b"], [a / (a + b), b / (a + b)], 1.0)
    assert_same_but_for_a_constant(ours, np.where(failed, np.log(-np.expm1(-a - b) * shares), -a - b))


def test_time_on_test(write):
    failures = stats.poisson.ppf(CHANCE, 2e-4 * arrhenius(0.4, HEAT, 80) * LENGTHS).astype(int)
    write("log.csv", table("heat,time,failures", HEAT, LENGTHS, failures))
    ours, (rate,), k = at_posterior_draws({"a": gamma(1, 3000)})
    assert_same_but_for_a_constant(ours, stats.poisson.logpmf(failures, rate * k * LENGTHS))


@pytest.mark.parametrize("kind", ["exact", "aged", "inspected", "trials"])
def test_lifetimes(write, kind):
    truth = stats.weibull_min(2.2, scale=1500 / arrhenius(0.4, HEAT, 80))
    entries = LENGTHS * OTHER_CHANCE / 2 * (kind == "aged")
    lives = truth.isf(truth.sf(entries) * CHANCE)
    failed, times = lives < LENGTHS, np.minimum(lives, LENGTHS)
    status = np.where(failed, "left" if kind == "inspected" else "failed", "censored")
    if kind == "trials":
        write("log.csv", table("heat,duration,result", HEAT, LENGTHS, np.where(failed, "fail", "pass")))
    else:
        write(
            "log.csv", table("heat,entry,time,status", HEAT, entries, LENGTHS if kind == "inspected" else times, status)
        )
    ours, ((shape, log_scale),), k = at_posterior_draws({"a": WEIBULL})
    law = stats.weibull_min(shape, scale=np.exp(log_scale) / k)
    of_failures = law.logpdf(times) if kind in ("exact", "aged") else law.logcdf(LENGTHS)
    assert_same_but_for_a_constant(ours, np.where(failed, of_failures, law.logsf(LENGTHS)) - law.logsf(entries))


def test_trials_that_saw_a_member_fail(write):
    a_failed = at_odds(0.2, arrhenius(0.4, HEAT, 80)) > CHANCE
    failed = a_failed & (OTHER_CHANCE < 0.3)
    write("log.csv", table("heat,result,a", HEAT, *(np.where(each, "fail", "pass") for each in (failed, a_failed))))
    stated = study(
        {"a": beta(4, 1), "b": beta(4, 1)},
        {"parallel": ["a", "b"]},
        [{"file": "log.csv", "of": "system"}],
        conditions={"heat": {"reference": 80, "unit": "C"}},
        effects={"heat": {"of": "a", "condition": "heat", "arrhenius": 0.4}},
    )
    blocks = relcli.assess(stated, draws=20_000).to_dict()["blocks"]
    fails = np.linspace(0.05, 0.5, 2001)
    by_row = stats.bernoulli.logpmf(a_failed, at_odds(fails[:, None], arrhenius(0.4, HEAT, 80)))
    expected = {
        "a": special.softmax(by_row.sum(axis=1) + stats.beta.logpdf(fails, 1, 4)) @ fails,
        "b": (1 + failed.sum()) / (5 + a_failed.sum()),
    }
    for name, mean in expected.items():
        found = blocks[name]["failure_probability"]
        assert abs(found["mean"] - mean) < 5 * found["mcse"] + 1e-4
