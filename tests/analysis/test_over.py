"""`--under` and `--over`."""

import csv
import io

import numpy as np
import pytest
from scipy import optimize, stats

import relcli
from relcli.engine.posterior import Posterior
from tests.support.effect_studies import between, span
from tests.support.studies import ERRORS, STUDIES, beta, exactly, fixed, gamma, run, study

STORAGE = {"storage": {"reference": 0, "mission": 5, "unit": "years"}}


def ageing(components, factors, requirements, **keys):
    effects = {name: {"of": name, "condition": "storage", "factor": k, "per": 10} for name, k in factors.items()}
    return study(components, mission_time=1, conditions=STORAGE, effects=effects, requirements=requirements, **keys)


def limits(stated, values="0..40"):
    return run(stated, over=("storage", values))["over"]["limits"]


@pytest.mark.parametrize(("factor", "mtbf", "passes"), [(3, 50, "below"), (1 / 3, 2000, "above")])
def test_an_exact_limit(factor, mtbf, passes):
    (limit,) = limits(ageing({"a": gamma(4, 2000)}, {"a": factor}, [{"mtbf": mtbf}]))
    expected = 10 * np.log(1 / mtbf / stats.gamma.ppf(0.8, 4, scale=1 / 2000)) / np.log(factor)
    assert (limit["passes"], limit["value"], limit["mcse"], limit["until"]) == (
        passes,
        exactly(expected, 1e-5),
        0,
        None,
    )


def test_a_sampled_limit_is_within_its_error_over_any_range():
    stated = ageing({"a": fixed(0.99)}, {"a": span(1.5, 6)}, [{"reliability": 0.9}])
    expected = 10 * np.log(11) / np.log(between(1.5, 6).ppf(0.8))
    for values in ("0..40", "0..5000"):
        (limit,) = limits(stated, values)
        assert 0 < limit["mcse"] < 0.2
        assert abs(limit["value"] - expected) < ERRORS * limit["mcse"]


def test_a_requirement_that_holds_only_between_two_values():
    rate = {"model": "exponential", "prior": {"failure_rate": {"fixed": 1}}}
    stated = ageing(
        {"a": rate, "b": rate | {"duty": 1e-4}}, {"a": 0.1, "b": 10}, [{"mtbf": 20}, {"mtbf": 0.5}, {"mtbf": 99}]
    )
    inside, throughout, nowhere = limits(stated)
    ends = [
        optimize.brentq(lambda x: 0.1 ** (x / 10) + 1e-4 * 10 ** (x / 10) - 0.05, *pair) for pair in ((0, 20), (20, 40))
    ]
    assert (inside["passes"], inside["value"], inside["until"]) == ("between", *(exactly(end, 1e-5) for end in ends))
    assert [(each["passes"], each["value"]) for each in (throughout, nowhere)] == [
        ("throughout", None),
        ("nowhere", None),
    ]


def test_one_that_holds_only_outside_them(cli, write):
    """A lognormal's hazard rate rises, and then falls."""
    unit = {"model": "lognormal", "prior": {"sigma": {"fixed": 1}, "life": {"fixed": 100}}}
    stated = study({"a": unit}, mission_time=10, requirements=[{"reliability": 0.98}])
    law = stats.lognorm(1, scale=100 / stats.lognorm.ppf(0.1, 1))
    ends = [optimize.brentq(lambda x: law.sf(x + 10) / law.sf(x) - 0.98, *pair) for pair in ((1, 250), (250, 2000))]
    (limit,) = run(stated, over=("age", "0..2000"))["over"]["limits"]
    assert (limit["passes"], limit["value"], limit["until"]) == ("outside", *(exactly(end, 1e-5) for end in ends))
    assert (
        f"holds except for age between {ends[0]:.3g} and {ends[1]:.3g} hours"
        in cli("run", write("s.yaml", stated), "--over", "age=0..2000").text
    )


def test_a_requirements_own_value_beats_under_but_not_over():
    stated = ageing(
        {"a": gamma(4, 2000)}, {"a": 2}, [{"mtbf": 50}, {"name": "Old", "mtbf": 50, "under": {"storage": 30}}]
    )
    result = run(stated, under={"storage": "120 months"}, over=("storage", [20]))
    new = 1 / stats.gamma.ppf(0.8, 4, scale=1 / 2000)
    assert [each["bound"] for each in result["requirements"]] == [exactly(new / 2), exactly(new / 8)]
    assert [each["bound"] for each in result["over"]["points"][0]["requirements"]] == [exactly(new / 4)] * 2


def test_a_range_has_round_steps_and_the_last_unit_holds_for_all():
    stated = ageing({"a": gamma(4, 2000)}, {"a": 2}, [])
    for values, expected in {"3..21": [3, *range(4, 21, 2), 21], "6, 18 months": [0.5, 1.5]}.items():
        assert [point["value"] for point in run(stated, over=("storage", values))["over"]["points"]] == expected


def test_it_costs_one_posterior(monkeypatch):
    settled, settle = [], Posterior._settle
    monkeypatch.setattr(Posterior, "_settle", lambda self, *given: settled.append(settle(self, *given)))
    counts = []
    for over in (None, ("storage", "0..30")):
        run(STUDIES / "stockpile.yaml", over=over)
        counts.append(len(settled) - sum(counts))
    assert counts[0] == counts[1] > 0


def test_the_sentence_the_table_and_the_rows(cli):
    command = ("run", STUDIES / "stockpile.yaml", "--over", "storage=0..30", "--draws", 20_000)
    (limit,) = cli(*command, "--format", "json").json["over"]["limits"]
    assert f"The requirement holds up to {limit['value']:.1f} years in storage." in cli(*command).text
    assert "30 x" in cli(*command, "--format", "markdown").out
    rows = list(csv.DictReader(io.StringIO(cli(*command, "--format", "csv").out)))
    assert [float(row["value"]) for row in rows if row["quantity"] == "limit"] == [limit["value"]]


def test_a_limit_beyond_the_records_or_on_an_untested_effect_says_so(cli, write):
    stated = ageing(
        {"a": beta(9, 1)},
        {"a": span(1.5, 6)},
        [{"reliability": 0.9}],
        tests=[{"of": "a", "trials": 500, "failures": 2}],
    )
    text = cli("run", write("s.yaml", stated), "--under", "storage=0", "--over", "storage=0..40", "--draws", 2000).text
    assert "This is said under the warnings effect_untested and extrapolation." in text


@pytest.mark.parametrize(
    ("option", "value", "says"),
    [
        ("--under", "storage", "The value is missing"),
        ("--under", "storge=3", "Did you mean 'storage'?"),
        ("--under", "storage=3 C", "cannot be converted"),
        ("--over", "storage=9..3", "from a lower value to a higher"),
        ("--over", "storage=0,1,000", "A comma here parts two values"),
        ("--over", "age=0..9", "No component of this study has a model that ages"),
    ],
)
def test_mistakes(cli, option, value, says):
    outcome = cli("run", STUDIES / "stockpile.yaml", option, value)
    assert outcome.status == 2
    assert says in " ".join(outcome.err.split())


def test_levels_have_no_range():
    with pytest.raises(ValueError, match="nothing lies between"):
        relcli.assess(STUDIES / "vehicle_family.yaml", over=("crew", "testers..soldiers"))


@pytest.mark.parametrize("command", [["check"], ["compare", "--prior-sensitivity"], ["growth"], ["plan"]])
def test_every_command_that_computes_takes_under(cli, write, command):
    stated = ageing({"a": gamma(4, 2000)}, {"a": 2}, [{"mtbf": 50}], phases=[{"name": "DT"}])
    assert "(storage 30 years)" in cli(*command, write("s.yaml", stated), "--under", "storage=30").text


@pytest.mark.parametrize(
    ("factor", "edge", "says"), [(3, 14.29, "up to 14.2 years"), (1 / 3, 14.21, "from 14.3 years")]
)
def test_a_limit_is_rounded_to_the_side_that_holds(cli, write, factor, edge, says):
    mtbf = 1 / stats.gamma.ppf(0.8, 4, scale=1 / 2000) / factor ** (edge / 10)
    stated = ageing({"a": gamma(4, 2000)}, {"a": factor}, [{"mtbf": float(mtbf)}])
    assert says in cli("run", write("s.yaml", stated), "--over", "storage=0..40").out


def test_a_list_of_values_names_the_warnings_that_its_passes_stand_under(cli, write):
    stated = ageing({"a": beta(99, 1)}, {"a": span(1.5, 3)}, [{"reliability": 0.9}])
    first = cli("run", write("s.yaml", stated), "--over", "storage=0,5", "--draws", 2000).out.split("\n\n")[1]
    assert "effect_untested" in first


def test_only_one_condition_varies(cli, write):
    path = write("s.yaml", ageing({"a": beta(99, 1)}, {"a": 2}, []))
    outcome = cli("run", path, "--over", "storage=0,5", "--over", "storage=1,2")
    assert (outcome.status, "given twice" in outcome.err) == (2, True)


@pytest.mark.parametrize("options", [{"over": "storage=0,5"}, {"under": "storage=5"}, {"under": {"storage": {1: 1}}}])
def test_a_question_of_the_wrong_shape_is_a_value_error(options):
    with pytest.raises(ValueError, match=r"must be|one value"):
        relcli.assess(ageing({"a": beta(99, 1)}, {"a": 2}, []), **options)
