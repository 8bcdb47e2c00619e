"""Missions in segments with known reliabilities, against enumeration and simulation."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import linalg, stats

from tests.support.segment_oracle import Enumeration, Simulation, at_sites, leg, mission, random_mission, rate, weibull
from tests.support.studies import ERRORS, copies, exactly, fixed, refusal, run, study


def means(result, key="posterior"):
    return {name: block[key]["mean"] for name, block in result["blocks"].items()}


def totals(result):
    return [segment["cumulative"]["mean"] for segment in result["segments"]]


@pytest.mark.parametrize("seed", range(60))
def test_every_figure_is_that_of_enumerating_where_each_unit_fails(seed):
    stated = random_mission(seed)
    truth, result = Enumeration(stated), run(stated, draws=100)
    through = [truth.chance(truth.through(count)) for count in range(len(stated["segments"]) + 1)]
    assert totals(result) == exactly(through[1:])
    for segment, (before, after) in zip(result["segments"], pairwise(through), strict=True):
        assert means(result)[segment["name"]] == exactly(after / before)
        assert (segment["failure_share"] or 0) * (1 - through[-1]) == pytest.approx(before - after, abs=1e-12)
    for name, block in result["blocks"].items():
        if name in stated["components"]:
            assert block["posterior"]["mean"] == exactly(truth.at_the_end(name))
        if block["importance"] and name != "system":
            working, failed = (truth.chance(truth.through(forced={name: state})) for state in (True, False))
            assert block["importance"]["birnbaum"] == pytest.approx(working - failed, abs=1e-12)
            assert block["importance"]["improvement"] == pytest.approx(working - through[-1], abs=1e-12)
            left = truth.chance(~truth.through(forced={name: True}))
            assert block["importance"]["risk_reduction"] == (
                exactly(truth.chance(~truth.through()) / left, 1e-7) if left else None
            )


@pytest.mark.parametrize("seed", range(100, 110))
def test_a_time_on_the_clock_cuts_the_mission_short(seed):
    stated = random_mission(seed)
    first, second, *_ = segments = stated["segments"]
    times = [first["duration"], first["duration"] + second["duration"] / 4]
    cuts = [[first], [first, second | {"duration": second["duration"] / 4}]]
    curve = run(stated, draws=100, at=times)["blocks"]["system"]["curve"]
    for point, cut in zip(curve, cuts, strict=True):
        truth = Enumeration(stated | {"segments": [*cut, *segments[len(cut) :]]})
        assert point["mean"] == exactly(truth.chance(truth.through(len(cut))))


@pytest.mark.parametrize("seed", range(4))
def test_many_copies_whose_need_changes_agree_with_a_simulation_of_each(seed):
    rng, count = np.random.default_rng(seed), 100_000
    parts = {"cell": weibull(1.6, 120, age=10, common_cause=0.01), "fuse": fixed(0.99), "spare": rate(0.01)}
    groups = [copies(14, "string", int(need)) for need in rng.integers(8, 14, 5)]
    needs = [{"parallel": [group, "spare"]} if rng.random() < 0.6 else group for group in groups]
    segments = (leg(f"s{index}", rng.uniform(4, 12), need) for index, need in enumerate(needs))
    stated = mission(parts, *segments, subsystems={"string": {"series": ["cell", "fuse"]}})
    flown = Simulation(stated, rng, count)
    for index, total in enumerate(totals(run(stated, draws=100))):
        assert abs(flown.chance(flown.through(index + 1)) - total) < ERRORS * math.sqrt(total * (1 - total) / count)


def test_standby_keeps_its_spares_used_up_and_its_switch_feels_each_segment():
    parts = {"pump": rate(0.01), "selector": fixed(0.95), "ejector": rate(0.004)}
    pumps = copies(4, "pump", 2) | {"standby": {"dormant": 0.25, "switch": "selector"}}
    segments = [
        leg("drain", 40, {"parallel": ["pumps", "ejector"]}, under={"site": "cold"}),
        leg("settle", 30, "ejector"),
        leg("refill", 50, "pumps", duty={"pumps": 0.5}, under={"site": "hot"}),
    ]
    stated = mission(parts, *segments, subsystems={"pumps": pumps}, **at_sites("pumps", hot=4, cold=0.5))

    def step(k, time):
        """Between the states of 2, 1 and 0 spares."""
        switch, running = 1 / (1 + k * 0.05 / 0.95), 2 * 0.01 * k
        waiting = 0.25 * 0.01 * k * np.array([2, 1, 0])
        return linalg.expm(time * (np.diag(-running - waiting) + np.diag(running * switch + waiting[:2], 1)))

    pumping = (step(0.5, 40) @ step(4, 25))[0].sum()
    assert means(run(stated, draws=100))["system"] == exactly(pumping * math.exp(-0.004 * 70))


def test_one_segment_is_the_plain_mission_and_so_are_its_halves():
    parts = {"a": weibull(2, 90, age=20, duty=0.5), "b": rate(0.01, common_cause=0.1), "c": {"same_as": "b"}}
    links = [["start", "a"], ["start", "b"], ["a", "c"], ["b", "c"], ["a", "end"], ["c", "end"]]
    plain = means(run(study(parts, {"network": links}, mission_time=30), draws=100))
    for lengths in ([30], [10, 20]):
        segments = (leg(f"s{length}", length, {"network": links}) for length in lengths)
        found = means(run(mission(parts, *segments), draws=100))
        assert {name: found[name] for name in plain} == exactly(plain)


def test_a_short_segment_after_a_long_one_keeps_its_digits():
    parts = {"seal": rate(1e-5), "a": rate(1e-7), "b": rate(1e-7)}
    stated = mission(parts, leg("store", "15 years", "seal"), leg("fly", "90 s", {"parallel": ["a", "b"]}))
    assert means(run(stated, draws=100), "failure_probability")["fly"] == exactly(math.expm1(-1e-7 / 40) ** 2)


def test_a_segment_that_cannot_fail_has_a_failure_probability_of_exactly_0():
    parts = {"a": rate(0.013), "b": rate(0.007), "c": rate(0.003)}
    both = leg("both", 7, {"series": ["a", {"parallel": ["b", "c"]}]})
    stated = mission(parts, both, leg("either", 3, {"parallel": ["a", "b"]}, duty={"a": 0}))
    assert means(run(stated, draws=100), "failure_probability")["either"] == 0


def test_each_mission_of_a_mix_runs_at_one_level_but_for_a_segment_with_its_own():
    sites = at_sites("a", {"hot": 0.3, "bench": 0.7}, hot=5, cold=0.1)
    segments = [leg("out", 10, "a"), leg("wait", 100, duty={"a": 1}, under={"site": "cold"}), leg("back", 20, "a")]
    result = run(mission({"a": rate(0.004)}, *segments, **sites), draws=100)
    out, back = (
        0.3 * math.exp(-0.004 * (5 * t + w)) + 0.7 * math.exp(-0.004 * (t + w)) for t, w in ((10, 0), (30, 10))
    )
    assert totals(result) == exactly([out, out, back])
    assert means(result)["back"] == exactly(back / out)
    assert result["blocks"]["back"]["mtbf"]["mean"] == exactly(1 / (0.004 * (0.3 * 5 + 0.7)))


def test_the_gain_of_a_segment_is_from_the_failures_that_arise_in_it():
    stated = mission({"a": rate(0.001)}, leg("store", 100, duty={"a": 1}), leg("use", 10, "a"))
    store, use = run(stated, draws=100)["segments"]
    assert (store["failure_share"], use["failure_share"]) == exactly((0, 1))
    assert [store["gain"], use["gain"]] == exactly([math.exp(-t) - math.exp(-0.11) for t in (0.01, 0.1)])


def test_a_drifting_reading_is_taken_at_the_end_of_its_segment():
    gauge = {"model": "measurement", "limits": {"upper": 14}, "drift": "linear", "prior": "vague"}
    tests = [{"of": "gauge", "readings": [10, 10.9, 12.2, 12.8, 11.4, 10.3], "times": [0, 10, 20, 30, 15, 5]}]
    segments = [leg("store", 30, duty={"gauge": 1}), leg("use", 8, "gauge"), leg("after", 50, "a", duty={"gauge": 1})]
    used = run(mission({"gauge": gauge, "a": fixed(1)}, *segments, tests=tests))["blocks"]["system"]["posterior"]
    line = stats.linregress(tests[0]["times"], tests[0]["readings"])
    spread = line.stderr * math.sqrt(
        6 * np.var(tests[0]["times"]) * (1 + 1 / 6) + (38 - np.mean(tests[0]["times"])) ** 2
    )
    assert abs(used["mean"] - stats.t.cdf((14 - line.intercept - 38 * line.slope) / spread, 4)) < ERRORS * used["mcse"]


def test_copies_that_outlive_a_common_cause_are_refused_where_they_are_too_many_to_spell_out():
    parts = {"a": rate(0.01, common_cause=0.1), "b": rate(0.01)}
    segments = (leg(f"need {need}", 5, copies(40, {"parallel": ["a", "b"]}, need)) for need in (39, 30))
    assert "can outlive a common cause" in refusal(mission(parts, *segments))
