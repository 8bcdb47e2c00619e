"""Members that run in turn, against closed forms, SciPy's quadrature and simulated lives."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import relcli
from tests.support.effect_studies import between
from tests.support.studies import (
    ERRORS,
    assert_within_error,
    codes,
    copies,
    exactly,
    failing,
    fixed,
    gamma,
    known_rate,
    refusal,
    run,
    study,
)

PROMISED = 1e-3  # of the failure probability


def aging(model, shape, scale, **keys):
    """A component, and SciPy's distribution of its life."""
    law = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}[model](shape, scale=scale)
    prior = {"sigma" if model == "lognormal" else "shape": shape, "life": float(law.ppf(0.1))}
    return {"model": model, "prior": prior, **keys}, law


def in_turn(components, time, **keys):
    return study(components, {"standby": list(components), **keys}, mission_time=time)


def two_lives(first, second, time):
    cuts = np.clip([*first.ppf([0.01, 0.5, 0.99]), *(time - second.ppf([0.01, 0.5, 0.99])), time / 2], 0, time)
    ends = first.cdf(np.unique([0, *cuts, time]))
    return sum(integrate.quad(lambda p: second.cdf(time - first.ppf(p)), a, b, epsabs=0)[0] for a, b in pairwise(ends))


@pytest.mark.parametrize("time", [1e-6, 1, 300, 3000])
def test_unlike_rates_are_a_hypoexponential(time):
    rates = [0.001, 0.004, 0.02]
    stated = in_turn({name: known_rate(rate) for name, rate in zip("abc", rates, strict=True)}, time)
    weights = [math.prod(other / (other - rate) for other in rates if other != rate) for rate in rates]
    works = sum(weight * math.exp(-rate * time) for weight, rate in zip(weights, rates, strict=True))
    assert run(stated)["blocks"]["system"]["posterior"]["mean"] == exactly(works)
    assert failing(stated) == exactly(math.prod(rates) * time**3 / 6 if time < 1 else 1 - works, 1e-6)


@pytest.mark.parametrize("hazard", [1e-8, 0.3, 40, 600])
def test_equal_rates_are_an_erlang(hazard):
    system = run(in_turn(dict.fromkeys("abcde", known_rate(hazard)), 1))["blocks"]["system"]
    assert system["failure_probability"]["mean"] == exactly(stats.poisson.sf(4, hazard))
    assert system["posterior"]["mean"] == exactly(stats.poisson.cdf(4, hazard))


def test_a_member_that_fails_at_once_leaves_the_digits_of_the_others():
    stated = in_turn({"a": known_rate(1e-9), "b": known_rate(1e11), "c": known_rate(1e-9)}, 1)
    assert failing(stated) == exactly(stats.poisson.sf(1, 1e-9), 1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_two_lives_of_any_model_match_quadrature(seed):
    rng = np.random.default_rng(seed)
    members = []
    for model in rng.choice(["weibull", "lognormal", "gamma"], 2):
        shape = 10 ** rng.uniform(*((-1.3, 0.4) if model == "lognormal" else (-0.55, 1.2)))
        members.append(aging(str(model), shape, 10 ** rng.uniform(0, 2)))
    (a, first), (b, second) = members
    share = 10 ** rng.uniform(-4, -0.05)
    time = float(first.ppf(share) + second.ppf(share))
    assert failing(in_turn({"a": a, "b": b}, time)) == exactly(two_lives(first, second, time), PROMISED)


@pytest.mark.parametrize("shapes", [(0.3, 0.3, 0.3), (0.5, 8, 2, 0.7), (25, 25, 25), (1.5,) * 20])
@pytest.mark.parametrize("chance", [1e-12, 1e-3, 0.9])
def test_gamma_lives_of_one_scale_add_their_shapes(shapes, chance):
    components = {f"u{index}": aging("gamma", shape, 7.0)[0] for index, shape in enumerate(shapes)}
    assert failing(in_turn(components, stats.gamma.ppf(chance, sum(shapes), scale=7))) == exactly(chance, PROMISED)


def test_a_life_with_almost_no_scatter_is_placed_exactly():
    (sharp, first), (broad, second) = aging("lognormal", 0.002, 37.3), aging("weibull", 3, 100)
    assert failing(in_turn({"a": sharp, "b": broad}, 60)) == exactly(two_lives(first, second, 60), PROMISED)


def test_the_far_tail_of_a_shape_does_not_stop_a_run():
    unit = {"model": "weibull", "prior": {"shape": {"low": 1, "high": 4}, "scale": {"low": 50, "high": 200}}}
    tests = [{"of": "system", "trials": 10, "failures": 1, "duration": 120}]
    stated = study({"a": unit}, copies(2, "a") | {"standby": "cold"}, tests, mission_time=100)
    rng, share = np.random.default_rng(0), (np.arange(300)[:, None] + 0.5) / 300
    shape, scale = (between(*ends).rvs(20_000, rng) for ends in ((1, 4), (50, 200)))

    def fails_by(time):
        first = -np.expm1(-((time / scale) ** shape))
        left = np.maximum(time - scale * (-np.log1p(-share * first)) ** (1 / shape), 0)
        return first * -np.expm1(-((left / scale) ** shape)).mean(axis=0)

    weights, works = stats.binom.pmf(1, 10, fails_by(120)), 1 - fails_by(100)
    mean = np.average(works, weights=weights)
    error = np.linalg.norm(weights * (works - mean)) / weights.sum()
    assert_within_error(run(stated, 1000)["blocks"]["system"]["posterior"], mean, oracle_error=4 * error)


@pytest.mark.parametrize("kind", ["standby", "parallel"])
@pytest.mark.parametrize(("seen", "is_projected"), [("without", True), ("disabled", False)])
def test_a_record_that_hides_a_spare_does_not_test_its_fix(kind, seen, is_projected):
    stated = study(
        {"a": gamma(2, 900), "b": gamma(2, 500)},
        {kind: ["a", "b"]},
        [{"of": "system", "phase": "two", "trials": 1, "failures": 0, "duration": 100, seen: ["a"]}],
        mission_time=100,
        phases=[{"name": "one"}, {"name": "two", "changes": {"b": {"fix_effectiveness": 0.9}}}],
    )
    assert ("projection" in codes(run(stated, 1000))) == is_projected


def test_lives_too_sharp_to_add_get_no_answer():
    sharp = aging("lognormal", 1e-6, 30)[0]
    with pytest.raises(relcli.UntrustworthyError, match="too little scatter"):
        run(in_turn({"a": sharp, "b": sharp}, 60.00001))


@pytest.mark.parametrize("shape", [1.0, 2.5])
def test_starts_switches_duties_and_ages_match_simulated_lives(shape):
    engine, law = aging("weibull", shape, 120, duty=0.5, age=40)
    components = {
        "relay": fixed(0.9),
        "mains": known_rate(0.02),
        "starter": fixed(0.85, demands=2),
        "engine": engine if shape != 1 else known_rate(1 / 120, duty=0.5),
        "pump": known_rate(0.003),
        "flare": fixed(0.6),
        "breaker": fixed(0.8),
    }
    members = [
        {"series": ["relay", "mains"]},
        {"series": ["starter", "engine", {"copies": 2, "of": "pump", "need": 2}]},
    ]
    stated = study(components, {"standby": [*members, "flare"], "switch": "breaker"}, mission_time=100)
    rng, size = np.random.default_rng(0), 1_000_000
    running = (law.isf(rng.random(size) * law.sf(40)) - 40) / 0.5
    first = rng.exponential(50, size) * (rng.random(size) < 0.9)
    second = np.minimum(running, rng.exponential(1 / 0.006, size)) * (rng.random(size) < 0.85**2)
    saved = rng.random(size) < 0.8 * 0.6
    works = (first > 100) | ((rng.random(size) < 0.8) & ((first + second > 100) | saved))
    assert abs(failing(stated) - (1 - works.mean())) < ERRORS * stats.sem(works)


def test_copies_of_a_train_are_the_same_as_so_many_members():
    parts = {"s": fixed(0.9), "e": aging("weibull", 2, 80)[0], "t": {"same_as": "s"}, "f": {"same_as": "e"}}
    listed = {"standby": [{"series": ["s", "e"]}, {"series": ["t", "f"]}], "switch": 0.95}
    copied = {"copies": 2, "of": {"series": ["s", "e"]}, "need": 1, "standby": {"switch": 0.95}}
    assert failing(study(parts, copied, mission_time=99)) == exactly(failing(study(parts, listed, mission_time=99)))


def test_warm_copies_of_a_series_have_the_sum_of_its_rates():
    def warm(parts, member):
        block = {"copies": 4, "of": member, "need": 2, "standby": {"dormant": 0.2, "switch": 0.9}}
        return failing(study(parts, block, mission_time=100))

    series = warm({"a": known_rate(0.002), "b": known_rate(0.006, duty=0.5)}, {"series": ["a", "b"]})
    assert series == exactly(warm({"a": known_rate(0.005)}, "a"))


def test_a_common_cause_of_the_last_members_and_one_of_their_starters():
    parts = {
        "grid": known_rate(0.01),
        "start_a": fixed(0.8, common_cause=0.25),
        "start_b": {"same_as": "start_a"},
        "diesel_a": known_rate(0.02, common_cause=0.3),
        "diesel_b": {"same_as": "diesel_a"},
    }
    system = {"standby": ["grid", *({"series": [f"start_{side}", f"diesel_{side}"]} for side in "ab")]}
    rng, size = np.random.default_rng(0), 1_000_000
    own = sum(rng.exponential(1 / 0.014, size) * (rng.random(size) > 0.15) for _ in "ab") * (rng.random(size) > 0.05)
    grid = rng.exponential(100, size)
    works = np.maximum(grid, np.minimum(grid + own, rng.exponential(1 / 0.006, size))) > 100
    assert abs(failing(study(parts, system, mission_time=100)) - (1 - works.mean())) < ERRORS * stats.sem(works)


def flown(parts, block, second, **keys):
    segments = [{"name": "one", "duration": 40, "needs": "block"}, {"name": "two", "duration": 60, "needs": "block"}]
    return {
        "components": parts,
        "subsystems": {"block": block},
        "segments": [segments[0], segments[1] | second],
        **keys,
    }


@pytest.mark.parametrize("engine", [known_rate(0.02), aging("weibull", 2, 50, age=10)[0]], ids=["constant", "wearing"])
def test_spares_stay_used_up_and_are_started_once_over_segments(engine):
    parts = {"relay": fixed(0.9), "mains": known_rate(0.01), "starter": fixed(0.8), "engine": engine, "s": fixed(0.9)}
    block = {"standby": [{"series": ["relay", "mains"]}, {"series": ["starter", "engine"]}], "switch": "s"}
    for second, time in (({}, 100), ({"duty": {"block": 0.5}}, 70)):
        assert failing(flown(parts, block, second)) == exactly(failing(study(parts, block, mission_time=time)), 1e-4)
    hot = {"conditions": {"site": {"reference": "lab"}}}
    hot["effects"] = {"heat": {"of": ["mains", "engine"], "condition": "site", "factors": {"hot": 2}}}
    faster = failing(flown(parts, block, {"under": {"site": "hot"}}, **hot))
    assert faster == exactly(failing(study(parts, block, mission_time=160)), 1e-4)


def test_constant_rates_may_change_apart_from_segment_to_segment():
    parts, block = {"a": known_rate(0.01), "b": known_rate(0.02)}, {"standby": ["a", "b"]}
    in_first = integrate.quad(lambda u: 0.01 * math.exp(-0.01 * u - 0.02 * (40 - u) - 0.06 * 60), 0, 40)[0]
    in_second = integrate.quad(lambda u: 0.01 * math.exp(-0.01 * u - 0.06 * (100 - u)), 40, 100)[0]
    assert failing(flown(parts, block, {"duty": {"b": 3}})) == exactly(1 - math.exp(-1) - in_first - in_second)
    parts["b"] = aging("weibull", 2, 50)[0]
    assert "do not change in step" in refusal(flown(parts, block, {"duty": {"b": 3}}))


@pytest.mark.parametrize("spare", [known_rate(0.02), aging("gamma", 1.0, 50)[0]], ids=["chain", "convolution"])
def test_trials_and_lifetimes_of_the_block_move_its_members(spare):
    def works(rate, time):
        return (0.02 * np.exp(-rate * time) - rate * np.exp(-0.02 * time)) / (0.02 - rate)

    def density(rate, time):
        return 0.02 * rate * (np.exp(-rate * time) - np.exp(-0.02 * time)) / (0.02 - rate)

    rates = np.linspace(1e-6, 0.1, 20_000)
    weights = stats.gamma.pdf(rates, 3, scale=1 / 300) * works(rates, 80) ** 7 * (1 - works(rates, 80)) ** 3
    weights *= density(rates, 130) * density(rates, 45) * works(rates, 200)
    tests = [
        {"of": "system", "trials": 10, "failures": 3, "duration": 80},
        {"of": "system", "failed_at": [130, 45], "survived": [200]},
    ]
    blocks = run(in_turn({"a": gamma(3, 300), "b": spare}, 100) | {"tests": tests}, 4000)["blocks"]
    assert_within_error(blocks["system"]["posterior"], np.average(works(rates, 100), weights=weights), "mean", 1e-4)
    assert_within_error(blocks["a"]["failure_rate"], np.average(rates, weights=weights), "mean", 1e-6)


def test_the_mean_life_is_the_sum_of_the_members():
    (a, first), (b, second) = aging("weibull", 3, 100), aging("lognormal", 0.8, 40)
    mttf = run(in_turn({"a": a, "b": b}, 100, switch=0.9), mttf=True)["blocks"]["system"]["mttf"]["mean"]
    assert mttf == exactly(first.mean() + 0.9 * second.mean(), PROMISED)


def test_importance_and_classical_figures_of_members():
    tests = [{"of": "a", "time": 1000, "failures": 10}, {"of": "b", "time": 500, "failures": 5}]
    stated = in_turn({"a": known_rate(0.01), "b": known_rate(0.01)}, 100, switch=0.9) | {"tests": tests}
    result = run(stated)
    blocks, alone = result["blocks"], math.exp(-1)
    assert blocks["a"]["importance"]["birnbaum"] == exactly(1 - 0.9 * alone)
    assert blocks["b"]["importance"]["birnbaum"] == exactly(0.9 * (1 - alone))
    assert blocks["system"]["classical"]["reliability"]["estimate"] == exactly(1.9 * alone)
    assert result["single_points_of_failure"] == []


def test_a_disabled_spare_learns_nothing():
    record = {"of": "system", "trials": 9, "failures": 0, "duration": 10, "disabled": ["b"]}
    blocks = run(in_turn({"a": gamma(2, 100), "b": gamma(2, 100)}, 10) | {"tests": [record]})["blocks"]
    assert [blocks[name]["failure_rate"]["mean"] for name in "ab"] == [exactly(2 / 190), exactly(2 / 100)]


PARTS = {
    "a": known_rate(0.01),
    "b": known_rate(0.01),
    "c": known_rate(0.01, common_cause=0.1),
    "d": {"same_as": "c"},
    "w": aging("weibull", 2, 50)[0],
    "p": {"model": "power_law", "prior": {"shape": 1.2, "mtbf": 50, "at": 10}},
}
TRIAL = {"of": "system", "trials": 2, "failures": 1, "duration": 5}
PROJECTED = [{"name": "next", "test_and_fix": {"trials": 5, "effectiveness": 0.7}}]


@pytest.mark.parametrize(
    ("system", "keys", "message"),
    [
        ({"standby": ["a", "a"]}, {}, "used elsewhere"),
        ({"parallel": [{"standby": ["a", "b"]}, "b"]}, {}, "used elsewhere"),
        ({"standby": ["a", {"parallel": ["b", "w"]}]}, {}, "component or a series"),
        ({"standby": ["a", "p"]}, {}, "power_law"),
        ({"standby": []}, {}, "empty"),
        ({"standby": ["a", "b"], "switch": "w"}, {}, "not a pass/fail"),
        ({"standby": ["a", "b"], "dormant": 0.1}, {}, "Unknown key 'dormant'"),
        ({"standby": ["c", "d", "a"]}, {}, "spare a later member"),
        ({"copies": 3, "of": "w", "need": 1, "standby": {"dormant": 0.1}}, {}, "only exponential"),
        ({"copies": 21, "of": "w", "need": 1, "standby": "cold"}, {}, "limit of 20"),
        ({"standby": ["a", "b"]}, {"tests": [TRIAL | {"failed": ["a"]}]}, "how long it ran"),
        ({"standby": ["a", "b"]}, {"phases": PROJECTED}, "cannot project"),
        ({"standby": ["a", "b"]}, {"repair": {"mttr": 2}, "requirements": [{"availability": 0.9}]}, "one exponential"),
    ],
)
def test_what_cannot_be_computed_is_refused(system, keys, message):
    assert message in refusal(study(PARTS, system, mission_time=10) | keys)
