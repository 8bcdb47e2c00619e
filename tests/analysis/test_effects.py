"""What effects do to the figures, against closed forms and plain grids."""

import numpy as np
import pytest
from scipy import special, stats

import relcli
from tests.support.effect_studies import arrhenius, at_odds, between, span
from tests.support.studies import assert_within_error, beta, copies, exactly, fixed, gamma, run, study

SITE = {"site": {"reference": "lab", "mission": "field"}}
KNOWN_WEIBULL = {"model": "weibull", "prior": {"shape": {"fixed": 2}, "life": {"fixed": 100}}}
WEIBULL_LAW = stats.weibull_min(2, scale=100 / stats.weibull_min.ppf(0.1, 2))


def in_the_field(components, factor, system=None, tests=(), of="system", **keys):
    effects = {"e": {"of": of, "condition": "site", "factors": {"field": factor}}}
    return study(components, system, tests, **{"conditions": SITE, "effects": effects, "mission_time": 10, **keys})


def mean(result, block="system"):
    return result["blocks"][block]["posterior"]["mean"]


@pytest.mark.parametrize(
    ("condition", "law", "k"),
    [
        ({"reference": 5, "mission": 25}, {"factor": 3, "per": 10}, 9),
        ({"reference": 1, "mission": "36 months", "unit": "years"}, {"factor": 3, "per": "6 months"}, 81),
        ({"reference": 20, "mission": 30}, {"power": 2.5}, 1.5**2.5),
        ({"reference": 40, "mission": 85, "unit": "C"}, {"arrhenius": 0.7}, arrhenius(0.7, 85, 40)),
        ({"reference": 104, "mission": "358.15 K", "unit": "F"}, {"arrhenius": 0.7}, arrhenius(0.7, 85, 40)),
        ({"reference": "40 °C", "mission": "-40 F", "unit": "K"}, {"arrhenius": 0.7}, arrhenius(0.7, -40, 40)),
    ],
)
def test_a_fixed_effect_on_a_rate_stays_exact(condition, law, k):
    effects = {"e": {"of": "a", "condition": "x", **law}}
    tests = [{"of": "a", "under": {"x": condition["mission"]}, "time": 100, "failures": 3}]
    result = run(study({"a": gamma(2, 500)}, None, tests, mission_time=1, conditions={"x": condition}, effects=effects))
    assert result["run"]["method"] == "exact"
    assert result["blocks"]["a"]["failure_rate"]["mean"] == exactly(k * 5 / (500 + 100 * k))


def test_it_runs_the_whole_clock_of_a_used_unit():
    result = run(in_the_field({"a": KNOWN_WEIBULL | {"age": 30, "duty": 0.5}}, 4))
    assert mean(result) == exactly(WEIBULL_LAW.sf(4 * 35) / WEIBULL_LAW.sf(4 * 30))
    assert result["blocks"]["a"]["parameters"]["life"]["median"] == exactly(25)


def test_the_odds_are_multiplied_after_a_fix_and_before_the_common_cause_split():
    phases = [{"name": "one"}, {"name": "two", "changes": {"a": {"fix_effectiveness": 0.6}}}]
    result = run(in_the_field({"a": fixed(0.8, common_cause=0.1, demands=2)}, 5, copies(2, "a"), phases=phases))
    fails = at_odds(0.2 * 0.4, 5)
    assert mean(result) == exactly((1 - 0.1 * fails) ** 2 * (1 - (1 - (1 - 0.9 * fails) ** 2) ** 2))


def test_factors_multiply_and_reach_every_unit_of_a_type():
    stated = in_the_field({"a": gamma(2, 500), "b": {"same_as": "a"}, "c": gamma(2, 500)}, 3, of="b")
    stated["effects"]["handbook"] = {"of": "system", "factor": 2}
    rates = {name: block["failure_rate"]["mean"] for name, block in run(stated)["blocks"].items() if name in "abc"}
    assert rates == {"a": exactly(0.024), "b": exactly(0.024), "c": exactly(0.008)}


def test_logistic_regression():
    ages, trials, failures = np.array([0, 6, 12, 18]), np.array([80, 40, 30, 18]), np.array([1, 1, 3, 5])
    stated = study(
        {"a": beta(20, 1)},
        tests=[
            {"of": "a", "under": {"storage": x}, "trials": n, "failures": f}
            for x, n, f in np.column_stack([ages, trials, failures]).tolist()
        ],
        conditions={"storage": {"reference": 0, "mission": 15}},
        effects={"e": {"of": "a", "condition": "storage", "factor": span(1, 8), "per": 10}},
        requirements=[{"reliability": 0.8, "under": {"storage": 18}}],
    )
    fails, factor = np.meshgrid(np.linspace(1e-4, 0.15, 600), np.linspace(0.3, 40, 1200))
    chances = at_odds(fails[..., None], factor[..., None] ** (ages / 10))
    logs = stats.binom.logpmf(failures, trials, chances).sum(axis=-1)
    weights = special.softmax(logs + stats.beta.logpdf(fails, 1, 20) + between(1, 8).logpdf(factor))
    result = run(stated)
    assert_within_error(
        result["blocks"]["system"]["failure_probability"], (weights * at_odds(fails, factor**1.5)).sum()
    )
    assert_within_error(result["effects"]["e"]["factor"]["posterior"], (weights * factor).sum())
    assert_within_error(result["effects"]["e"]["factor"]["prior"], between(1, 8).median(), "median")
    assert_within_error(result["requirements"][0], (weights * (chances[..., -1] < 0.2)).sum(), "probability", 1e-3)
    evidence = result["conditions"]["storage"]["evidence"]
    assert [(row["low"], row["trials"], row["failures"]) for row in evidence] == list(
        zip(ages, trials, failures, strict=True)
    )
    assert evidence[-1]["expected_failures"] == pytest.approx(18 * (weights * chances[..., -1]).sum(), rel=0.1)


@pytest.mark.parametrize("each", [False, True])
def test_one_parts_field_test_moves_the_other_only_if_they_share_the_factor(each):
    tests = [{"of": "a", "under": {"site": "field"}, "time": 2000, "failures": 20}]
    stated = in_the_field({"a": gamma(8, 4000), "b": gamma(8, 4000)}, span(1, 9), tests=tests)
    stated["effects"]["e"]["each"] = each
    k = np.linspace(0.05, 60, 6000)
    evidence = stats.nbinom.logpmf(20, 8, 4000 / (4000 + 2000 * k))
    weights = special.softmax(between(1, 9).logpdf(k) + (0 if each else evidence))
    assert_within_error(run(stated)["blocks"]["b"]["posterior"], weights @ (1 + 10 * k / 4000) ** -8)


def test_traced_failures_in_time_on_test_under_a_shared_factor():
    record = {"of": "system", "under": {"site": "field"}, "time": 1000, "failures": 9, "causes": {"a": 7, "b": 2}}
    result = run(in_the_field({"a": gamma(4, 4000), "b": gamma(2, 1000, duty=0.5)}, span(1, 9), tests=[record]))
    k = np.linspace(0.05, 60, 6000)
    evidence = stats.nbinom.logpmf(7, 4, 4 / (4 + k)) + stats.nbinom.logpmf(2, 2, 2 / (2 + k))
    weights = special.softmax(between(1, 9).logpdf(k) + evidence)
    assert_within_error(result["blocks"]["b"]["failure_rate"], weights @ (4 * k / (1000 + 500 * k)))


def mixed(components, system=None, **keys):
    conditions = {"site": {"reference": "lab", "mission": {"lab": "70%", "field": 0.3}}}
    return in_the_field(components, 10, system, conditions=conditions, **keys)


def test_a_mission_runs_wholly_at_one_level_of_a_mix():
    rate = {"model": "exponential", "prior": {"failure_rate": {"fixed": 0.01}}}
    blocks = run(mixed({"a": rate, "b": rate, "c": KNOWN_WEIBULL}, {"parallel": ["a", "b"]}, of=["a", "b", "c"]))[
        "blocks"
    ]
    shares, fails = np.array([0.7, 0.3]), -np.expm1(-np.array([0.1, 1.0]))
    assert blocks["system"]["posterior"]["mean"] == exactly(1 - shares @ fails**2)
    assert blocks["a"]["mtbf"]["mean"] == exactly(1 / 0.037)
    assert blocks["a"]["importance"]["birnbaum"] == exactly(shares @ fails)
    assert blocks["a"]["importance"]["improvement"] == exactly(shares @ fails**2)
    assert blocks["c"]["parameters"]["life"] is None
    assert blocks["c"]["parameters"]["shape"]["mean"] == 2


def test_mixes_are_independent():
    stated = mixed({"a": fixed(0.9)})
    stated["conditions"]["crew"] = {"reference": "old", "mission": {"old": 0.5, "green": 0.5}}
    stated["effects"]["f"] = {"of": "a", "condition": "crew", "factors": {"green": 2}}
    assert mean(run(stated)) == exactly(1 - np.array([0.35, 0.35, 0.15, 0.15]) @ at_odds(0.1, np.array([1, 2, 10, 20])))


def test_the_units_of_one_mission_are_of_one_new_lot():
    effects = {"e": {"of": "a", "condition": "lot", "scatter": 1.2}}
    result = run(study({"a": fixed(0.9)}, copies(2, "a"), conditions={"lot": {"mission": "new"}}, effects=effects))
    both = stats.norm(0, 1.2).expect(lambda x: at_odds(0.1, np.exp(x)) ** 2, lb=-15, ub=15)
    assert_within_error(result["blocks"]["system"]["failure_probability"], both)


def test_classical_figures_pool_only_what_matches_the_mission():
    tests = [
        {"of": name, "under": {"site": site}, "trials": 20, "failures": failures}
        for name in "ab"
        for site, failures in (("lab", 1), ("field", 5))
    ]
    stated = in_the_field({"a": beta(9, 1), "b": beta(9, 1)}, span(1, 9), tests=tests, of="a")
    blocks, in_the_lab = run(stated, 100)["blocks"], run(stated, 100, under={"site": "lab"})["blocks"]
    estimates = [block["classical"]["reliability"]["estimate"] for block in (blocks["a"], blocks["b"], in_the_lab["a"])]
    assert estimates == [exactly(0.75), exactly(0.85), exactly(0.95)]
    assert blocks["a"]["classical"]["left_out"] == ["tests under other conditions than the mission's"]


@pytest.mark.parametrize(
    ("condition", "law", "has_mean_rate", "has_mean_mtbf"),
    [
        ({"reference": 40, "mission": 80, "unit": "C"}, {"arrhenius": span(0.1, 0.2)}, False, True),
        ({"reference": 40, "mission": 20, "unit": "C"}, {"arrhenius": span(0.1, 0.2)}, True, False),
        ({"reference": 0, "mission": 20}, {"factor": span(1, 2), "per": 10}, True, True),
        ({"reference": 0, "mission": 20}, {"factor": {"gamma": {"shape": 1.5, "rate": 1}}, "per": 10}, True, False),
        ({"mission": "new"}, {"scatter": span(0.1, 0.3)}, False, False),
        ({"mission": "new"}, {"scatter": 0.3}, True, True),
    ],
)
def test_a_mean_that_an_effects_tail_makes_infinite_is_null(condition, law, has_mean_rate, has_mean_mtbf):
    effects = {"e": {"of": "a", "condition": "x", **law}}
    block = run(study({"a": gamma(9, 900)}, mission_time=1, conditions={"x": condition}, effects=effects), 1000)[
        "blocks"
    ]["a"]
    assert (block["failure_rate"]["mean"] is not None, block["mtbf"]["mean"] is not None) == (
        has_mean_rate,
        has_mean_mtbf,
    )


def test_weaker_and_stronger_scale_an_effect_and_jeffreys_leaves_it(cli, write):
    path = write("s.yaml", in_the_field({"a": fixed(0.99)}, span(1, 9), requirements=[{"reliability": 0.95}]))
    variants = cli("compare", "--prior-sensitivity", path, "--format", "json").json["studies"][0]["variants"]
    score = np.log((0.05 / 0.95) / (0.01 / 0.99) / 3) / between(1, 9).args[0]
    for name, weight in {"as_written": 1, "weaker": 0.5, "stronger": 2, "jeffreys": 1}.items():
        assert_within_error(variants[name]["requirements"][0], stats.norm.cdf(score * np.sqrt(weight)), "probability")


def test_a_phase_gives_its_records_their_conditions_and_growth_keeps_them_apart(cli, write):
    phases = [{"name": "DT"}, {"name": "OT", "under": {"site": "field"}}]
    tests = [
        {"of": "system", "phase": "DT", "time": 1000, "failures": 2},
        {"of": "system", "phase": "OT", "time": 100, "failures": 3},
        {"of": "system", "phase": "OT", "under": {"site": "lab"}, "time": 500, "failures": 1},
    ]
    result = cli(
        "growth", write("s.yaml", in_the_field({"a": gamma(1, 100)}, 4, tests=tests, phases=phases)), "--format", "json"
    ).json
    rates = [phase["blocks"]["a"]["failure_rate"]["mean"] for phase in result["phases"]]
    assert rates == [exactly(4 * 3 / 1100), exactly(4 * 7 / 2000)]
    assert "leaves out 2 of the records, which ran under other conditions" in result["crow_amsaa_note"]


def test_compare_shows_what_differs_in_conditions_and_effects(cli, write):
    first, second = in_the_field({"a": beta(9, 1)}, span(1, 4)), in_the_field({"a": beta(9, 1)}, span(1, 9))
    second["conditions"] = {"site": {"reference": "lab"}}
    inputs = cli("compare", write("a.yaml", first), write("b.yaml", second), "--draws", 100, "--format", "json").json
    assert inputs["differences"]["inputs"] == {
        "site in the mission": ["site field", "site lab"],
        "effect e": ["on a by site: field 1 to 4", "on a by site: field 1 to 9"],
    }


def test_a_successor_keeps_what_an_effect_ties_together_and_fits_the_rest(cli, write):
    tests = [
        {"of": "a", "trials": 50, "failures": 1},
        {"of": "pair", "under": {"site": "field"}, "trials": 20, "failures": 4},
        {"of": "c", "trials": 30, "failures": 2},
    ]
    components = {"a": beta(9, 1), "b": {"model": "pass_fail", "prior": "uniform_system"}, "c": beta(9, 1)}
    old = in_the_field(
        components, span(1, 9), {"series": ["pair", "c"]}, tests, "a", subsystems={"pair": {"series": ["a", "b"]}}
    )
    old["requirements"] = [{"reliability": 0.7, "under": {"site": {"lab": 0.5, "field": 0.5}}}]
    assert cli("init", "--from", write("old.yaml", old), "new.yaml").status == 0
    new = relcli.load("new.yaml")
    assert [record.of for record in new.records] == ["a", "pair"]
    assert new.components["c"].prior.describe() == "Beta(37, 3)"
    before, after = (run(each)["requirements"][0] for each in (old, new))
    assert before["under"] == after["under"]
    assert_within_error(after, before["probability"], "probability", before["mcse"])


def test_a_successors_priors_are_at_the_reference(cli, write):
    old = in_the_field(
        {"a": gamma(1, 100)}, 4, tests=[{"of": "a", "under": {"site": "field"}, "time": 100, "failures": 2}]
    )
    old["effects"]["handbook"] = {"of": "a", "factor": 2}
    cli("init", "--from", write("old.yaml", old), "new.yaml")
    assert relcli.load("new.yaml").components["a"].prior.describe() == "Gamma(3, 900)"
    assert mean(run("new.yaml")) == exactly(mean(run(old)))
