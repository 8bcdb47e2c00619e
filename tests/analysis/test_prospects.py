"""How a study may stand after further tests, against enumeration of conjugate outcomes."""

import itertools

import numpy as np
import pytest
from scipy import stats

from relcli.analysis.planning.demonstration import Request
from relcli.analysis.planning.tested import Design
from relcli.analysis.report.dossier import dossier
from relcli.settings import Settings
from relcli.study.load import load_study
from tests.support.effect_studies import between, span
from tests.support.studies import ERRORS, assert_within_error, beta, exactly, gamma, study

POINTS = (np.arange(2000) + 0.5) / 2000


def assert_passes(result, name, expected):
    assert abs(result["pass_probability"][name] - expected) <= ERRORS * result["pass_probability_mcse"][name] + 1e-9


def after(a, b, trials):
    """The chance of each number of failures, and the posteriors of the reliability."""
    failures = np.arange(trials + 1)
    return stats.betabinom.pmf(failures, trials, b, a), stats.beta(a + trials - failures, b + failures)


# The longest leaves so few draws with any weight that the outcomes are ranked instead.
@pytest.mark.parametrize("trials", [5, 60, 200_000])
def test_trials_of_one_component(plan, trials):
    requirements = [{"name": "hard", "reliability": 0.85}, {"name": "easy", "reliability": 0.7, "confidence": 0.9}]
    result = plan(study({"a": beta(17, 3)}, requirements=requirements), "--add", f"a={trials}")
    chances, laws = after(17, 3, trials)
    assert_passes(result, "hard", chances @ (laws.sf(0.85) >= 0.8))
    assert_passes(result, "easy", chances @ (laws.sf(0.7) >= 0.9))
    assert_within_error(result, chances @ (laws.ppf(0.9) - laws.ppf(0.1)), "expected_width")


def test_time_on_test_for_an_mtbf(plan):
    stated = study({"a": gamma(3, 2000)}, mission_time=50, requirements=[{"name": "r", "mtbf": 550}])
    result, failures = plan(stated, "--add", "a=4000"), np.arange(200)
    chances, laws = stats.nbinom.pmf(failures, 3, 2000 / 6000), stats.gamma(3 + failures, scale=1 / 6000)
    assert_passes(result, "r", chances @ (laws.cdf(1 / 550) >= 0.8))
    assert_within_error(result, chances @ (np.exp(-50 * laws.ppf(0.1)) - np.exp(-50 * laws.ppf(0.9))), "expected_width")


@pytest.mark.parametrize("time", [3e4, 3e5, 1e8])
def test_the_width_under_a_skewed_belief(plan, time):
    result = plan(study({"a": gamma(0.15, 300)}, mission_time=10), "--add", f"a={time}")
    failures = stats.nbinom.ppf((np.arange(20_000) + 0.5) / 20_000, 0.15, 300 / (300 + time))
    best, worst = (np.exp(-10 * stats.gamma.ppf(p, 0.15 + failures, scale=1 / (300 + time))) for p in (0.1, 0.9))
    assert_within_error(result, np.mean(best - worst), "expected_width")


@pytest.mark.parametrize("budget", [100, 10_000])
def test_a_small_test_is_advised_where_it_is_the_likeliest_to_pass(plan, budget):
    stated = study({"a": gamma(2, 500)}, mission_time=10, requirements=[{"name": "r", "mtbf": 175}], costs={"a": 1})
    result, shortest = plan(stated, "--budget", budget, "--for", "passing"), 175 * stats.gamma.ppf(0.8, 2) - 500
    assert shortest <= result["tests"]["a"] < 2 * shortest
    assert_passes(result, "r", (500 / (500 + result["tests"]["a"])) ** 2)


def test_longer_trials_count_for_more(plan):
    unit = {"model": "weibull", "prior": {"shape": 2, "life": span(40, 400)}}
    stated = study({"a": unit}, mission_time=100, requirements=[{"name": "r", "reliability": 0.9}])
    life = between(40, 400).ppf(POINTS)
    joint = stats.binom.pmf(np.arange(7)[:, None], 6, 1 - 0.9 ** ((250 / life) ** 2))
    passes = joint @ (life > 100) >= 0.8 * joint.sum(axis=1)
    assert_passes(plan(stated, "--add", "system=6", "--duration", 250), "r", joint.mean(axis=1) @ passes)


PAIR = study(
    {"a": beta(9, 1), "b": beta(16, 2)}, requirements=[{"name": "r", "reliability": 0.75}], costs={"a": 2, "b": 3}
)


def chance_of_the_pair(first, second):
    (of_a, laws_a), (of_b, laws_b) = after(9, 1, first), after(16, 2, second)
    needed = 0.75 / laws_a.ppf(POINTS[2::5, None])
    return of_a @ (laws_b.sf(needed[:, :, None]).mean(axis=0) >= 0.8) @ of_b


def test_tests_of_two_components(plan):
    assert_passes(plan(PAIR, "--add", "a=12", "--add", "b=7"), "r", chance_of_the_pair(12, 7))


def test_a_budget_for_passing_finds_a_split_as_good_as_the_best(plan):
    result = plan(PAIR, "--budget", 24, "--for", "passing")
    splits = [split for split in itertools.product(range(13), range(9)) if np.dot(split, [2, 3]) <= 24]
    chosen = chance_of_the_pair(*(int(result["tests"].get(name, 0)) for name in "ab"))
    assert (result["to_pass"], result["cost"] <= 24) == ("r", True)
    assert_passes(result, "r", chosen)
    assert_passes(result, "r", max(itertools.starmap(chance_of_the_pair, splits)))


def test_the_figures_of_a_plan_in_a_report():
    loaded = load_study(study({"a": beta(17, 3)}, requirements=[{"reliability": 0.85}]))
    found = dossier(loaded, Settings(draws=20000), None, Request(loaded.requirements[0], Design(False), 24, 2)).plan
    ((_, curve),) = found.curves
    assert curve == pytest.approx(stats.binom.cdf(2, 24, -np.expm1(-found.grid)))
    assert [outlook.amount for outlook in found.outlooks] == [0, 12, 24, 48, 96]
    for outlook in found.outlooks[1:]:
        chances, laws = after(17, 3, int(outlook.amount))
        assert outlook.failures == np.searchsorted(np.cumsum(chances), 0.5)
        assert outlook.passing.value == exactly(chances @ (laws.sf(0.85) >= 0.8), 1e-3)
        assert outlook.quantiles == exactly([laws.ppf(p)[outlook.failures] for p in (0.1, 0.5, 0.9)], 1e-3)


def test_the_page_has_the_plan_only_when_asked(cli, write, folder):
    path = write("s.yaml", PAIR)
    assert cli("report", path, "--trials", 5).status == 2
    assert cli("report", path, "--plan", "--trials", 5, "--draws", 1000).status == 0
    page = (folder / "report.html").read_text("utf-8")
    assert all(text in page for text in ("Test plan", "operating characteristic", "tests of several sizes"))
