"""What can be asked of a mission in segments: other durations and conditions, plans, growth, and every command."""

import json
import math

import pytest
import yaml
from scipy import special, stats

import relcli
from tests.support.segment_oracle import at_sites, leg, mission, rate, weibull
from tests.support.studies import STUDIES, assert_within_error, beta, codes, exactly, gamma, run

STORE, USE = leg("store", 1000, duty={"a": 0.01}), leg("use", 10, "a")


def stored(*requirements, segments=(STORE, USE), **keys):
    return mission({"a": gamma(5, 2000)}, *segments, requirements=list(requirements), **keys)


@pytest.fixture
def answer(cli, write):
    def of(command, stated, *options):
        outcome = cli(command, str(write("study.yaml", yaml.safe_dump(stated))), *options, "--format", "json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return of


def test_a_shelf_life_is_where_the_requirement_stops_passing():
    (limit,) = run(stored({"reliability": 0.9}), over=("store", "0..5000"))["over"]["limits"]
    longest = -math.log(0.9) / stats.gamma.ppf(0.8, 5, scale=1 / 2000)
    assert (limit["passes"], limit["value"]) == ("below", exactly((longest - 10) / 0.01, 1e-5))


def test_a_requirement_keeps_its_place_in_its_segment_as_an_earlier_one_varies():
    points = run(stored({"reliability": 0.9, "at": 1005}), over=("store", [100, 3000]))["over"]["points"]
    assert [point["requirements"][0]["at"] for point in points] == [105, 3005]
    assert points[0]["requirements"][0]["probability"] == exactly(special.gammainc(5, -2000 * math.log(0.9) / 6))


def test_a_requirement_stays_as_far_into_the_segment_that_varies():
    points = run(stored({"reliability": 0.9, "at": 1005}), over=("use", [2, 50]))["over"]["points"]
    assert [point["requirements"][0]["at"] for point in points] == [1002, 1005]


def test_a_requirements_own_condition_reaches_every_segment_as_it_varies():
    def asked(site):
        segments, requirement = [USE | {"under": {"site": "cold"}}], {"reliability": 0.9, "under": {"site": site}}
        return stored(requirement, segments=segments, **at_sites("a", hot=3, cold=0.5))

    (point,) = run(asked("bench"), over=("site", ["hot"]))["over"]["points"]
    assert point["requirements"][0]["bound"] == exactly(run(asked("hot"))["requirements"][0]["bound"])


def test_a_boundary_belongs_to_the_segment_that_ends_there():
    segments = [leg("one", 0.1, "a"), leg("two", 0.2, "a"), leg("three", 1, "b")]
    curve = run(mission({"a": rate(1), "b": beta(1, 1)}, *segments), at=[0.3, 0.3001])["blocks"]["system"]["curve"]
    assert_within_error(curve[0], math.exp(-0.3))
    assert_within_error(curve[1], math.exp(-0.3) / 2)
    with pytest.raises(ValueError, match=r"The mission ends at 1\.3 hours"):
        run(mission({"a": rate(1), "b": beta(1, 1)}, *segments), at=[2])


def test_a_requirement_overrides_a_segments_conditions_and_a_command_does_not():
    segments = [STORE | {"under": {"site": "cold"}}, USE]
    asked = [{"reliability": 0.9}, {"reliability": 0.9, "under": {"site": "hot"}}]
    result = run(stored(*asked, segments=segments, **at_sites("a", hot=3, cold=0.5)), under={"site": "hot"})
    bounds = [math.exp(-time * stats.gamma.ppf(0.8, 5, scale=1 / 2000)) for time in (0.5 * 10 + 3 * 10, 3 * 20)]
    assert [each["bound"] for each in result["requirements"]] == exactly(bounds)
    assert "segment_conditions" in codes(result)


@pytest.mark.parametrize("option", [{"under": {"site": "hot"}}, {"over": ("site", "hot,cold")}])
def test_a_condition_that_every_segment_sets_cannot_be_asked_about_unless_a_unit_has_an_age(option):
    def with_age(age):
        return mission(
            {"a": weibull(2, 99, age=age)}, USE | {"under": {"site": "cold"}}, **at_sites("a", hot=3, cold=0.5)
        )

    with pytest.raises(ValueError, match="would change nothing"):
        run(with_age(0), **option)
    result = run(with_age(10), **option)
    asked = result["over"]["points"][0] if "over" in option else result
    assert asked["blocks"]["system"]["posterior"]["mean"] == exactly(math.exp((30 / 99) ** 2 - (35 / 99) ** 2))


@pytest.mark.parametrize("requirement", [{"at": 500}, {"of": "store"}, {"of": "idle"}])
def test_a_requirement_that_nothing_can_miss_does_not_pass_a_strict_check(requirement, cli, write):
    stated = stored({"reliability": 0.99} | requirement, accepted=[{"warning": "passes_on_prior", "reason": "known"}])
    stated["components"] |= {"idle": gamma(1, 1)}
    outcome = cli("check", "--strict", str(write("study.yaml", yaml.safe_dump(stated))))
    assert (outcome.status, "cannot_fail" in outcome.out) == (3, True)


def test_a_plan_for_the_mission_is_of_whole_missions(answer):
    plans = answer("plan", stored({"reliability": 0.95}))["plans"]
    needed = stats.gamma.ppf(0.8, 5) * 20 / -math.log(0.95)
    assert plans[0]["trials"] == math.ceil((needed - 2000) / 20)
    assert plans[0]["classical"] == math.ceil(math.log(0.2) / math.log(0.95))


def test_a_plan_for_a_segment_is_on_new_units_as_its_records_are(answer):
    stated = stored({"of": "use", "reliability": 0.95})
    (plan,) = answer("plan", stated, "--trials", "40")["plans"]
    after = run(stated | {"tests": [{"of": "use", "trials": 40, "failures": 0, "duration": 10}]})
    assert plan["probability"] == exactly(after["requirements"][0]["probability"], 1e-4)
    assert plan["pass_probability"] == exactly((2000 / 2400) ** 5, 1e-4)


def test_a_plan_for_a_segments_mtbf_is_in_its_own_time(answer):
    stated = stored({"of": "use", "mtbf": 1000}, segments=[STORE, USE | {"duty": {"a": 0.5}}])
    first = answer("plan", stated)["plans"][0]
    assert first["time"] == exactly((stats.gamma.ppf(0.8, 5) * 500 - 2000) / 0.5, 1e-3)
    assert first["classical"] == exactly(-1000 * math.log(0.2))


def test_trials_of_a_segment_cannot_show_what_only_an_earlier_one_wears(answer):
    segments = [leg("store", 1000, duty={"a": 1}), leg("use", 10, {"series": ["a", "b"]}, duty={"a": 0})]
    stated = mission(
        {"a": gamma(1, 3000), "b": beta(99, 1)}, *segments, requirements=[{"of": "use", "reliability": 0.9}]
    )
    assert [plan["trials"] for plan in answer("plan", stated, "--draws", "4000")["plans"]] == [None] * 4


def test_a_fix_in_a_later_phase_acts_in_every_segment(answer):
    phases = [{"name": "DT"}, {"name": "OT", "changes": {"a": {"fix_effectiveness": 0.6}}}]
    tests = [
        {"of": "system", "phase": p, "segments": {"store": 3000, "use": 10}, "trials": 10, "failures": 0}
        for p in ("DT", "OT")
    ]
    found = [
        phase["blocks"]["system"]["posterior"]["mean"]
        for phase in answer("growth", stored(phases=phases, tests=tests))["phases"]
    ]
    assert found == exactly([(2400 / 2420) ** 5, (2560 / 2568) ** 5])


def test_a_successor_of_the_missile_has_its_segments_and_its_answer(cli, folder):
    assert cli("init", "--from", str(STUDIES / "missile.yaml"), "-o", "next.yaml").status == 0
    old, new = (run(path, draws=4000) for path in (STUDIES / "missile.yaml", folder / "next.yaml"))
    assert [(each["name"], each["end"]) for each in new["segments"]] == [(s["name"], s["end"]) for s in old["segments"]]
    system = old["blocks"]["system"]["posterior"]
    assert_within_error(new["blocks"]["system"]["posterior"], system["mean"], oracle_error=system["mcse"])


def test_two_studies_are_told_apart_by_their_segments(cli, write):
    paths = [write(f"{n}.yaml", yaml.safe_dump(stored(segments=[STORE | {"duration": n}, USE]))) for n in (10, 99)]
    assert "duration of store" in cli("compare", *map(str, paths)).out


def test_the_tables_and_the_report_show_each_segment_in_its_own_unit(cli, write, folder):
    segments = [STORE | {"duration": "15 years"}, USE | {"name": "<b>use</b>", "duration": "90 s"}]
    path = str(write("study.yaml", yaml.safe_dump(stored({"reliability": 0.01}, segments=segments))))
    text = " ".join(cli("run", path).out.split())
    assert "store 15 years 1 1" in text
    assert "<b>use</b> 90 s" in text
    assert "more of the failures arise in store" in text
    assert cli("report", path, "-o", "page.html", "--draws", "2000").status == 0
    page = (folder / "page.html").read_text()
    assert all(
        words in page for words in ("own scale of time", "does to each unit", "What &lt;b&gt;use&lt;/b&gt; needs")
    )
    assert "Reliability by store" in page
    assert "<b>use" not in page


def test_draws_of_the_segments_multiply_to_those_of_the_system():
    result = relcli.assess(STUDIES / "missile.yaml", draws=2000)
    product = math.prod(result.draws(name) for name in ("storage", "carry", "launch", "flight"))
    assert product == exactly(result.draws())
