"""Advice and wording that must not mislead."""

import pytest

from tests.support.studies import beta, gamma, study

UNIFORM = {"model": "pass_fail", "prior": "uniform"}
HIGH = [{"reliability": 0.98, "confidence": 0.9}]


@pytest.fixture
def plan(cli, write):
    return lambda stated, *more: cli("plan", write("s.yaml", stated), "--draws", 5000, *more)


def trials(of, count, failures, **keys):
    return {"of": of, "trials": count, "failures": failures, **keys}


def test_a_system_that_never_failed_is_not_blamed(plan):
    text = plan(study({"a": UNIFORM}, tests=[trials("a", 3, 0)], requirements=HIGH)).text
    # With s successes and a uniform prior, P(R > 0.98) is 1 − 0.98^(s + 1).
    needed = next(n for n in range(999) if 1 - 0.98 ** (n + 4) >= 0.9)
    assert f"Test the system for {needed} trials with no failure" in text
    assert "improv" not in text.lower()


def test_the_textbook_plan_is_not_called_bad(plan):
    stated = study({"a": UNIFORM}, requirements=[{"reliability": 0.95, "confidence": 0.95}])
    assert "not a good plan" not in plan(stated, "--trials", 59).text
    assert "not a good plan" in plan(stated | {"tests": [trials("a", 20, 6)]}, "--trials", 59).text


@pytest.mark.parametrize(
    ("tests", "estimate"),
    [
        ([trials("system", 10, 4)], "0.600"),
        ([trials("a", 10, 2), trials("b", 10, 1)], "0.720"),
        ([trials("a", 200, 1), trials("b", 2, 0)], None),
        ([trials("system", 100, 6, relevance=0.01), trials("system", 3, 0)], None),
    ],
)
def test_blame_rests_on_the_records_alone(plan, tests, estimate):
    text = plan(study(dict.fromkeys("abc", UNIFORM), tests=tests, requirements=HIGH)).text
    assert ("Improve the system" in text) == bool(estimate)
    assert (f"The records alone put the system at {estimate}" in text) == bool(estimate)


def test_failures_in_trials_of_another_length_count_too(plan):
    tests = [trials("a", 10, 6, duration=2)]
    assert "Improve" in plan(study({"a": gamma(1, 20)}, tests=tests, mission_time=1, requirements=HIGH)).text


def test_a_pass_on_the_prior_does_not_end_testing(plan):
    stated = study({"a": gamma(0.001, 0.001)}, mission_time=1, requirements=[{"mtbf": 1000}])
    text = plan(stated).text
    assert ("No more testing" in text, "[thin_prior]" in text, "1,610 hours with no failure" in text) == (
        False,
        True,
        True,
    )
    for more in ([], ["--add", "a=100"]):
        found = plan(stated, *more, "--format", "json").json
        assert {warning["code"] for warning in found["warnings"]} == {"passes_on_prior", "thin_prior"}


def test_a_plan_on_a_thin_prior_says_so_beforehand(plan):
    stated = study({"a": beta(1.9, 0.1)}, tests=[trials("a", 2, 0)], requirements=[{"reliability": 0.99}])
    assert "likely to draw the warning thin_prior" in plan(stated).text


def test_the_other_requirements_are_named(plan):
    low, high = {"name": "Low", "reliability": 0.8}, {"name": "High", "reliability": 0.999}
    stated = study({"a": beta(1, 1)}, tests=[trials("a", 30, 0)])
    text = plan(stated | {"requirements": [low, high]}).text
    assert ("No more testing" in text, "'High' is not met" in text) == (False, True)
    assert "No more testing is needed" in plan(stated | {"requirements": [low]}).text


def test_a_plan_that_just_reaches_the_confidence_shows_it_plainly(plan):
    text = plan(study({"a": gamma(2, 1000)}, mission_time=1, requirements=[{"mtbf": 1000}])).text
    assert (text.count(" 80.0% "), "80.00" in text) == (4, False)


@pytest.mark.parametrize("duty", [1, 0.002])
def test_an_mtbf_says_which_clock_it_is_on(cli, write, duty):
    requirements = [{"mtbf": 5000 / duty}, {"of": "a", "mtbf": 100}]
    write("s.yaml", study(dict.fromkeys("ab", gamma(3, 9000, duty=duty)), mission_time=9, requirements=requirements))
    text = cli("run", "s.yaml").text
    said = [
        "hours of mission time (in which its members run for 0.2% of the time)" in text,
        "100 hours of its own operating time" in text,
        "That of system is in mission time" in text,
        "Times on test are in hours of mission time" in cli("plan", "s.yaml", "--draws", 1000).text,
    ]
    assert said == [duty != 1] * 4
    blocks = cli("run", "s.yaml", "--format", "json").json["blocks"]
    assert [blocks[name]["mtbf_clock"] for name in ("system", "a")] == ["mission", "operating"]


@pytest.mark.parametrize(("times", "trend"), [([50, 70, 80, 90], "(getting worse)"), ([1, 2, 5, 30], "(growth)")])
def test_a_rising_failure_rate_is_called_so(cli, write, times, trend):
    tests = [{"of": "system", "phase": "DT", "time": 100, "failure_times": times}]
    stated = study({"a": gamma(1, 20)}, tests=tests, mission_time=1, phases=[{"name": "DT"}])
    assert trend in cli("growth", write("s.yaml", stated)).text
