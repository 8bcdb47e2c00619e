import numpy as np
import pytest
from scipy import optimize, stats

from relcli.analysis import sensitivity
from relcli.errors import UntrustworthyError
from tests.support.studies import assert_within_error, beta, exactly, fixed, gamma, study

TRUSTING = study(
    {"a": beta(38, 2)}, tests=[{"of": "a", "trials": 10, "failures": 2}], requirements=[{"reliability": 0.85}]
)


@pytest.fixture
def compare(cli, write):
    return lambda stated, *more: cli(
        "compare", "--prior-sensitivity", write("s.yaml", stated), "--draws", 20_000, *more
    )


def result_of(compare, stated):
    return compare(stated, "--format", "json").json["studies"][0]


def test_each_variant_is_the_posterior_under_its_priors(compare):
    result = result_of(compare, TRUSTING | {"prior_sets": {"sceptic": {"a": "uniform"}}})
    priors = {
        "as_written": (38, 2),
        "weaker": (19, 1),
        "stronger": (76, 4),
        "jeffreys": (0.5, 0.5),
        "uniform_system": (1, 1),
        "sceptic": (1, 1),
    }
    for name, (a, b) in priors.items():
        assert_within_error(
            result["variants"][name]["requirements"][0], stats.beta.sf(0.85, a + 8, b + 2), "probability"
        )
    assert result["robust"] is False
    assert "hangs on the prior of a" in result["conclusion"]


def test_the_break_even_is_where_the_probability_crosses_the_confidence(compare):
    crossing = optimize.brentq(lambda w: stats.beta.sf(0.85, 38 * w + 8, 2 * w + 2) - 0.8, 0.01, 1)
    limits = result_of(compare, TRUSTING)["break_even"]
    # It is shown to two digits.
    assert limits["fall"]["weight"] == exactly(crossing, 0.01)
    assert (limits["rise"]["weight"], limits["rise"]["searched_to"]) == (None, 64)


def test_a_sampled_break_even_has_the_error_that_it_claims(compare):
    stated = study({"a": beta(38, 2), "b": beta(99, 1)}, tests=TRUSTING["tests"], requirements=[{"reliability": 0.84}])

    def margin(weight):
        others = stats.beta.ppf((np.arange(4000) + 0.5) / 4000, 99 * weight, weight)
        return stats.beta.sf(0.84 / others, 38 * weight + 8, 2 * weight + 2).mean() - 0.8

    crossing, seeds = optimize.brentq(margin, 0.01, 1), range(16)
    falls = [
        compare(stated, "--format", "json", "--seed", seed).json["studies"][0]["break_even"]["fall"] for seed in seeds
    ]
    low, high = stats.chi2.ppf([0.0005, 0.9995], len(seeds))
    assert low < sum(((fall["weight"] - crossing) / fall["weight_mcse"]) ** 2 for fall in falls) < high


def test_the_ranking_puts_the_leaned_on_prior_first_and_noise_as_none(compare):
    components = {"tested": beta(0.5, 0.5), "assumed": beta(200, 2), "known": fixed(0.999)}
    stated = study(
        components, tests=[{"of": "tested", "trials": 100, "failures": 3}], requirements=[{"reliability": 0.9}]
    )
    result = result_of(compare, stated)
    assert [entry["component"] for entry in result["ranking"]] == ["assumed", "tested"]
    assert result["ranking"][1]["probabilities"][0] == {"change": 0, "mcse": 0, "within_noise": True}
    assert result["one_at_a_time"]["known"]["kept_priors"] == {"known": "it is fixed"}


def test_a_component_that_cannot_take_a_variant_keeps_its_prior(compare):
    stated = study({"a": gamma(2, 100), "b": beta(9, 1)}, mission_time=10)
    variant = result_of(compare, stated)["variants"]["jeffreys"]
    assert list(variant["kept_priors"]) == ["a"]
    assert_within_error(variant["blocks"]["system"]["posterior"], 0.5 * (100 / 110) ** 2)
    assert "the stated prior stays for a" in compare(stated).text


def test_opinions_scale_with_the_priors_and_leave_the_vague_variants(compare):
    stated = study(
        {"a": {"model": "pass_fail", "prior": "uniform"}}, tests=[{"of": "a", "opinion": {"mode": 1, "weight": 8}}]
    )
    means = {
        name: variant["blocks"]["system"]["posterior"]["mean"]
        for name, variant in result_of(compare, stated)["variants"].items()
    }
    assert means == exactly(
        {"as_written": 9 / 10, "weaker": 5 / 6, "stronger": 17 / 18, "jeffreys": 0.5, "uniform_system": 0.5}
    )


def test_a_variant_that_cannot_be_computed_does_not_sink_the_rest(compare, cli, monkeypatch):
    assess = sensitivity.assess

    def failing(stated, settings, whole=True):
        if stated.components["a"].prior.form == "uniform_system":
            raise UntrustworthyError("stuck")
        return assess(stated, settings, whole)

    monkeypatch.setattr(sensitivity, "assess", failing)
    result = result_of(compare, TRUSTING | {"requirements": [{"reliability": 0.5}]})
    assert (result["variants"]["uniform_system"]["error"], result["robust"]) == ("stuck", None)
    assert cli("check", "--robust", "s.yaml").status == 3


def test_check_robust_counts_every_variant_but_jeffreys(cli, write):
    assert [cli("check", write("s.yaml", TRUSTING), *flag).status for flag in ([], ["--robust"])] == [0, 1]
    components = {name: beta(60, 1) for name in "abcdefgh"}
    write(
        "s.yaml",
        study(components, tests=[{"of": "system", "trials": 12, "failures": 0}], requirements=[{"reliability": 0.75}]),
    )
    result = cli("compare", "--prior-sensitivity", "--draws", 5000, "--format", "json").json["studies"][0]
    assert (result["variants"]["jeffreys"]["requirements"][0]["verdict"], result["robust"]) == ("fail", True)
    assert cli("check", "--robust", "--draws", 5000).status == 0


def test_studies_side_by_side(cli, write):
    for name, a in (("a.yaml", 18), ("b.yaml", 8)):
        write(name, study({"x": beta(a, 2), "y": beta(9, 1)}, requirements=[{"reliability": 0.7}]))
    differences = cli("compare", "a.yaml", "b.yaml", "--format", "json").json["differences"]
    assert differences["inputs"] == {"prior of x": ["Beta(18, 2)", "Beta(8, 2)"]}
    assert differences["blocks"]["y"][1]["within_noise"]
    change = differences["blocks"]["system"][1]
    assert_within_error({"mean": change["change"], "mcse": change["mcse"]}, -0.09)
    assert "prior of x" in cli("compare", "a.yaml", "b.yaml").out


def test_records_that_differ_only_in_detail_are_still_shown_to_differ(cli, write):
    for name in "xy":
        write(
            f"{name}.yaml",
            study(
                {"x": beta(9, 1), "y": beta(9, 1)},
                tests=[{"of": "system", "trials": 5, "failures": 1, "causes": {name: 1}}],
            ),
        )
    assert list(cli("compare", "--draws", 1000, "--format", "json").json["differences"]["inputs"]) == [
        "records of system, in detail"
    ]
