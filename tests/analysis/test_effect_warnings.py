"""The ways in which an effect could give a pass that the records do not support."""

import numpy as np
import pytest
from scipy import stats

import relcli
from tests.support.effect_studies import arrhenius, lots_study, span
from tests.support.studies import beta, codes, gamma, run, study

SITE = {"site": {"reference": "lab", "mission": "field"}}
HEAT = {"heat": {"reference": 40, "mission": 40, "unit": "C"}}


def trials(of, count, failures, **under):
    return {"of": of, "trials": count, "failures": failures, "under": under}


def by_site(tests, each=False, factor=None, **keys):
    factors = {"field": factor or span(1, 3), "dock": span(1, 2)}
    effects = {"e": {"of": "system", "each": each, "condition": "site", "factors": factors}}
    keys = {"conditions": SITE, "requirements": [{"reliability": 0.8}], **keys}
    return study(
        {"a": beta(2, 1), "b": beta(2, 1)},
        tests=[trials("a", 900, 9), trials("b", 900, 9), *tests],
        effects=effects,
        **keys,
    )


def warned(stated, code, **options):
    return [warning for warning in run(stated, 2000, **options)["warnings"] if warning["code"] == code]


@pytest.mark.parametrize(
    ("stated", "of"),
    [
        (by_site([trials("system", 20, 0, site="dock")]), [["system"]]),
        (by_site([trials("a", 20, 0, site="field")]), []),
        (by_site([trials("a", 20, 0, site="field")], each=True), [["b"]]),
        (by_site([trials("a", 20, 0, site="field") | {"relevance": 0}]), [["system"]]),
        (by_site([trials("a", 0, 0, site="field")]), [["system"]]),
        (by_site([{"of": "a", "opinion": {"mode": 0.99, "weight": 9}, "under": {"site": "field"}}]), [["system"]]),
        (by_site([trials("system", 20, 0, site="field") | {"without": ["b"]}], each=True), [["b"]]),
        (by_site([], factor=2), []),
        (lots_study([50], [1], mission="L0"), [["a"]]),
        (lots_study([50, 50], [1, 0]), []),
    ],
)
def test_an_untested_effect(stated, of):
    assert [warning["of"] for warning in warned(stated, "effect_untested")] == of


def test_strict_stops_such_a_pass_until_it_is_answered(cli, write):
    assert cli("check", "--strict", write("s.yaml", by_site([]))).status == 3
    for of, status in ((["system"], 0), (["a", "b"], 0), (["a"], 3)):
        accepted = [{"warning": "effect_untested", "of": name, "reason": "From the last programme."} for name in of]
        assert cli("check", "--strict", write("s.yaml", by_site([], accepted=accepted))).status == status


def test_a_requirements_own_level_puts_only_it_in_doubt():
    requirements = [{"reliability": 0.8}, {"name": "Afield", "reliability": 0.8, "under": {"site": "field"}}]
    result = run(by_site([], requirements=requirements), 2000, under={"site": "lab"})
    assert [each["under_warnings"] for each in result["requirements"]] == [[], ["effect_untested"]]


def heated(component, tests, energy=None, **keys):
    effects = {"e": {"of": "a", "condition": "heat", "arrhenius": energy or span(0.4, 0.8)}}
    return study({"a": component}, tests=tests, **{"conditions": HEAT, "effects": effects, "mission_time": 100, **keys})


def on_test(heat, time=1000, failures=2):
    return {"of": "a", "under": {"heat": heat}, "time": time, "failures": failures}


def test_an_improper_prior_with_all_its_records_at_one_other_value():
    jeffreys = {"model": "exponential", "prior": "jeffreys"}
    assert warned(heated(jeffreys, [on_test(85)]), "effect_untested")
    for quiet in (heated(jeffreys, [on_test(85), on_test(60)]), heated(jeffreys, [on_test(85)], 0.6)):
        assert not warned(quiet, "effect_untested")


@pytest.mark.parametrize(("heat", "is_outside"), [(59, True), (60, False), ("185 F", False), (86, True)])
def test_a_value_outside_the_records(heat, is_outside):
    stated = heated(gamma(2, 9000), [on_test(60), on_test(85)])
    assert bool(warned(stated, "extrapolation", under={"heat": heat})) == is_outside


def test_a_hot_test_reaches_as_far_as_its_time_times_k():
    tests = [on_test(40, 1, 0), on_test(100, 100, 0)]
    equal = 1 + 100 * arrhenius(0.6, 100, 40)
    assert not warned(heated(gamma(2, 9000), tests, 0.6, mission_time=1.9 * equal), "extrapolation")
    assert warned(heated(gamma(2, 9000), tests, 0.6, mission_time=2.1 * equal), "extrapolation")


@pytest.mark.parametrize("factor", [span(1, 2), 1.5])
def test_many_kind_tests_do_not_hide_that_the_harsh_ones_went_worse(factor):
    (warning, *_) = warned(by_site([trials("a", 20, 6, site="field")], factor=factor), "prior_data_conflict")
    assert "At site field, the records of 'a' disagree" in warning["message"]


def test_records_that_take_an_effect_far_outside_its_prior():
    found = warned(by_site([trials("system", 5000, 900, site="field")], factor=span(1, 2)), "prior_data_conflict")
    assert any("against a prior of 1 to 2" in warning["message"] for warning in found)


def test_a_law_that_the_records_do_not_follow():
    """Failures rise at both ends, which Arrhenius's law cannot give."""
    tests = [on_test(heat, 10_000, failures) for heat, failures in ((0, 30), (40, 10), (60, 25), (80, 70))]
    (warning,) = warned(heated(gamma(1, 1000), tests, span(0.05, 0.8)), "model_misfit")
    assert "try another law" in warning["message"]


def test_wear_out_shows_in_lifetimes_that_each_have_a_temperature_of_their_own():
    rng = np.random.default_rng(0)
    heats = rng.uniform(40, 120, 60)
    lives = stats.weibull_min(3, scale=9000 / arrhenius(0.6, heats, 40)).rvs(random_state=rng)
    tests = [{"of": "a", "under": {"heat": heat}, "failed_at": [life]} for heat, life in zip(heats, lives, strict=True)]
    assert any(
        "show wear-out" in warning["message"] for warning in warned(heated(gamma(1, 9000), tests), "model_misfit")
    )


def test_only_a_condition_that_affects_a_block_tells_its_records_apart():
    stated = by_site([trials(name, 100, 12, site="field") for name in "ab"], factor=span(2, 30))
    stated["effects"]["e"]["of"] = "a"
    assert [warning["of"] for warning in warned(stated, "records_disagree")] == [["b"]]


def test_a_thin_gamma_on_a_factor():
    stated = by_site([], factor={"gamma": {"shape": 0.05, "rate": 0.01}})
    assert "thin_prior" in codes(run(stated, 2000))


def test_a_few_failures_at_the_missions_value_do_not_hide_in_a_bin():
    ages = np.linspace(0, 5, 60).tolist()
    tests = [trials("a", 10, int(index % 8 == 0), storage=age) for index, age in enumerate(ages)]
    stated = study(
        {"a": beta(1, 1)},
        tests=[*tests, trials("a", 6, 3, storage=15)],
        conditions={"storage": {"reference": 0, "mission": 15}},
        effects={"e": {"of": "a", "condition": "storage", "factor": span(1, 2), "per": 10}},
    )
    (warning,) = warned(stated, "model_misfit")
    assert "At storage 15, " in warning["message"]


def in_an_oven(prior, tests, **keys):
    effects = {"e": {"of": "a", "condition": "heat", "arrhenius": span(0.6, 1)}}
    tests = [{"of": "a", "time": 500, "failures": 4, "under": {"heat": heat}, **more} for heat, more in tests]
    components = {"a": {"model": "exponential", "prior": prior}}
    return study(components, tests=tests, mission_time=10, conditions=HEAT, effects=effects, **keys)


@pytest.mark.parametrize(("second", "count"), [(125.2, 1), (105, 0)])
def test_values_that_hardly_differ_are_one_value(second, count):
    assert len(warned(in_an_oven("jeffreys", [(125, {}), (second, {})]), "effect_untested")) == count


def test_the_values_of_an_old_design_do_not_cover_a_new_one():
    phases = [{"name": "A"}, {"name": "B", "changes": {"a": {"prior": "jeffreys"}}}]
    stated = in_an_oven("jeffreys", [(100, {"phase": "A"}), (125, {"phase": "B"})], phases=phases)
    (warning,) = warned(stated, "effect_untested")
    assert "all its records have heat 125 C" in warning["message"]


def test_a_vague_population_says_why_records_under_an_effect_do_not_count():
    with pytest.raises(relcli.InputError, match="the effect 'e' puts an uncertain factor"):
        run(in_an_oven({"population": "P"}, [(125, {})], populations={"P": "vague"}))
