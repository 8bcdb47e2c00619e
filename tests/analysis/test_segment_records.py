"""What tests of a mission in segments do to the posterior, against quadrature over an enumerated likelihood."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import special, stats

from tests.support.segment_oracle import Enumeration, at_sites, leg, mission, rate
from tests.support.studies import assert_within_error, beta, codes, copies, exactly, fixed, gamma, run, table

SEGMENTS = [
    leg("store", 200, duty={"pumps": 0.05, "fan": 0.1}),
    leg("prime", 5, {"series": ["fan", "pumps"]}, under={"site": "hot"}),
    leg("run", 20, {"series": [copies(2, "pump", 2), "valve", "fan"]}),
]
REST = {"subsystems": {"pumps": copies(2, "pump", 1)}, **at_sites(["pump", "valve"], hot=3)}
WHOLE = {"store": 300, "prime": 10, "run": 15}


def known(pump, fan, flown=None, site=None):
    segments = (
        [each | {"duration": flown[each["name"]]} for each in SEGMENTS if each["name"] in flown] if flown else None
    )
    segments = [each | {"under": {"site": site}} if site else each for each in segments or SEGMENTS]
    return Enumeration(mission({"pump": rate(pump), "fan": rate(fan), "valve": fixed(0.9)}, *segments, **REST))


def likelihood(pump, fan, record):
    flown = record.get("segments") or {record["of"]: record["duration"]}
    truth, causes = known(pump, fan, flown, record.get("under", {}).get("site")), record.get("causes", {})
    forced = dict.fromkeys(record.get("without", ()), True)
    located = record.get("failed_in", {})
    kinds = {(next(iter(located), None), cause): count for cause, count in causes.items()}
    kinds |= {(name, None): count - sum(causes.values()) for name, count in located.items()}
    kinds[None, None] = record["failures"] - sum(kinds.values())
    chance = truth.chance(truth.through(forced=forced)) ** (record["trials"] - record["failures"])
    chance *= math.prod(truth.of_a_failure(*kind, forced) ** count for kind, count in kinds.items() if count)
    return chance ** record.get("relevance", 1)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"failed_in": {"prime": 1, "run": 3}},
        {"causes": {"fan": 3, "valve": 1}},
        {"causes": {"pumps": 2}},
        {"failed_in": {"run": 5}, "causes": {"fan": 2, "valve": 1}, "relevance": 0.5},
        {"without": ["valve"], "under": {"site": "bench"}},
        {"segments": {"store": 900, "run": 5}, "causes": {"fan": 1}},
        {"of": "prime", "segments": None, "duration": 30, "causes": {"pumps": 2}},
    ],
    ids=str,
)
def test_the_posterior_is_that_of_the_enumerated_likelihood(keys):
    record = {"of": "system", "segments": WHOLE, "trials": 16, "failures": 5} | keys
    record = {key: value for key, value in record.items() if value is not None}
    parts = {"pump": gamma(6, 2000), "fan": gamma(4, 2000), "valve": fixed(0.9)}
    result = run(mission(parts, *SEGMENTS, tests=[record], **REST))
    axes = [zip(*special.roots_genlaguerre(14, shape - 1), strict=True) for shape in (6, 4)]
    points = [(x / 2000, y / 2000, u * v) for (x, u), (y, v) in product(*axes)]
    weights = [weight * likelihood(pump, fan, record) for pump, fan, weight in points]
    totals = np.array([[(t := known(x, y)).chance(t.through(2)), t.chance(t.through())] for x, y, _ in points])
    assert_within_error(result["blocks"]["system"]["posterior"], np.average(totals[:, 1], weights=weights))
    assert_within_error(result["segments"][1]["cumulative"], np.average(totals[:, 0], weights=weights))
    assert_within_error(result["blocks"]["run"]["posterior"], np.average(totals[:, 1] / totals[:, 0], weights=weights))


def one_rate(*tests, prior=None, **keys):
    segments = [leg("store", 1000, duty={"a": 0.01}), leg("use", 10, "a", duty={"a": 0.5})]
    return mission({"a": prior or gamma(2, 300)}, *segments, tests=tests, **keys)


def test_time_on_test_in_a_segment_is_conjugate_and_makes_jeffreys_proper():
    prior = {"model": "exponential", "prior": "jeffreys"}
    blocks = run(one_rate({"of": "use", "time": 800, "failures": 3}, prior=prior))["blocks"]
    assert blocks["use"]["mtbf"]["median"] == exactly(1 / (0.5 * stats.gamma.median(3.5, scale=1 / 400)))
    assert blocks["use"]["posterior"]["mean"] == exactly((400 / 415) ** 3.5)
    assert blocks["use"]["classical"]["mtbf"]["estimate"] == exactly(800 / 3)
    assert blocks["use"]["classical"]["reliability"] is None
    assert blocks["system"]["mtbf"] is None


def test_a_record_never_takes_a_length_from_the_mission():
    record = {"of": "system", "segments": {"store": 4000, "use": 20}, "trials": 9, "failures": 0}
    assert run(one_rate(record))["blocks"]["a"]["failure_rate"]["mean"] == exactly(2 / (300 + 9 * 50))


def test_where_nothing_is_timed_a_list_will_do_and_no_list_means_all():
    tests = [
        {"of": "system", "trials": 4, "failures": 0},
        {"of": "system", "segments": ["arm"], "trials": 5, "failures": 1},
    ]
    stated = mission({"a": beta(8, 2)}, leg("arm", needs="a"), leg("fire", needs="a", demands={"a": 2}), tests=tests)
    assert run(stated)["blocks"]["system"]["posterior"]["mean"] == exactly(stats.beta(8 + 12 + 4, 3).moment(3))


def test_hundreds_of_missions_of_their_own_lengths_give_the_posterior_of_all_their_rows(write):
    rng, count = np.random.default_rng(3), 300
    stored, used = rng.uniform(100, 3000, count).round(1), rng.uniform(2, 30, count).round(1)
    lost = rng.random(count) < -np.expm1(-0.003 * (0.02 * stored + used))
    rows = table("store,use,result,failed in", stored, used, np.where(lost, "fail", "pass"), np.where(lost, "use", ""))
    segments = [leg("store", 1000, duty={"a": 1}, under={"site": "depot"}), leg("use", 10, "a")]
    sites = at_sites("a", depot={"low": 0.004, "high": 0.1})
    tests = [{"of": "system", "file": str(write("log.csv", rows))}]
    result = run(mission({"a": gamma(2, 500)}, *segments, tests=tests, **sites))
    scores = np.linspace(-6, 6, 121)
    rates, k = np.meshgrid(np.linspace(1e-5, 0.015, 300), 0.02 * np.exp(scores * math.log(5) / stats.norm.ppf(0.975)))
    hazards = rates[..., None] * (k[..., None] * stored + used)
    logs = np.where(lost, np.log(-np.expm1(-hazards)), -hazards).sum(axis=-1)
    weights = np.exp(logs - logs.max()) * stats.gamma.pdf(rates, 2, scale=1 / 500) * stats.norm.pdf(scores)[:, None]
    expected = np.average(np.exp(-rates * (1000 * k + 10)), weights=weights)
    assert_within_error(result["blocks"]["system"]["posterior"], expected)


def test_failures_that_pile_up_in_one_segment_are_a_conflict_though_their_total_is_not():
    parts = {"a": beta(80, 20), "b": beta(995, 5)}

    def warnings(**failed_in):
        tests = [{"of": "system", "trials": 40, "failures": 8, "failed_in": failed_in}]
        return codes(run(mission(parts, leg("boost", needs="a"), leg("land", needs="b"), tests=tests), draws=2000))

    assert "prior_data_conflict" in warnings(land=7, boost=1)
    assert "prior_data_conflict" not in warnings(land=1, boost=7)


def test_an_effect_is_untested_until_a_mission_flies_its_segment():
    segments = [leg("store", 1000, duty={"a": 1}, under={"site": "depot"}), leg("use", 10, "a")]

    def warnings(flown):
        tests = [{"of": "system", "segments": flown, "trials": 9, "failures": 1}]
        stated = mission(
            {"a": gamma(2, 500)}, *segments, tests=tests, **at_sites("a", depot={"low": 0.01, "high": 0.1})
        )
        return codes(run(stated, draws=2000))

    assert "effect_untested" in warnings({"use": 10})
    assert {"effect_untested", "extrapolation"}.isdisjoint(warnings({"store": 800, "use": 10}))


def test_only_whole_missions_of_the_same_lengths_give_the_system_a_classical_figure():
    flown = [{"store": 1000, "use": 10}, {"store": 10, "use": 10}, {"use": 10}]
    tests = ({"of": "system", "segments": each, "trials": 10, "failures": 2 - i} for i, each in enumerate(flown))
    classical = run(one_rate(*tests), draws=1000)["blocks"]["system"]["classical"]
    assert classical["reliability"]["estimate"] == exactly(0.8)
    assert classical["left_out"] == ["trials of another length than the mission", "trials of only some segments"]


def test_without_records_of_its_own_the_classical_figure_follows_the_members_through_the_segments():
    blocks = run(one_rate({"of": "a", "time": 500, "failures": 2}), draws=1000)["blocks"]
    assert blocks["system"]["classical"]["reliability"]["estimate"] == exactly(math.exp(-15 * 2 / 500))


def misfits(write, stored, lost):
    log = write("log.csv", table("store,result", stored.round(1), np.where(lost, "fail", "pass")))
    result = run(one_rate({"of": "system", "file": str(log), "segments": {"use": 10}}), draws=500)
    return " ".join(warning["message"] for warning in result["warnings"] if warning["code"] == "model_misfit")


def test_missions_that_go_bad_are_seen_though_no_two_are_alike(write):
    stored = np.random.default_rng(0).uniform(500, 1500, 100)
    assert "the missions get worse" in misfits(write, stored, np.arange(100) >= 92)


def test_wear_out_in_storage_that_the_model_lacks_is_seen(write):
    stored = np.random.default_rng(0).uniform(100, 2000, 200)
    assert "or more in 'store'" in misfits(write, stored, stored > 1850)


def test_missions_that_follow_the_model_are_seldom_said_to_miss_it(write):
    """At a level of 0.5%, two false alarms in 20 studies would come once in 200 times."""
    logs = ((rng.uniform(100, 9000, 60), rng.random(60)) for rng in map(np.random.default_rng, range(20)))
    alarms = [misfits(write, stored, chance < -np.expm1(-0.005 * (0.01 * stored + 5))) for stored, chance in logs]
    assert sum(map(bool, alarms)) <= 1


def test_failures_that_had_to_be_written_apart_do_not_disagree_with_the_successes():
    flown = {"of": "system", "segments": {"use": 10}}
    traced = flown | {"trials": 6, "failures": 6, "failed_in": {"use": 6}, "causes": {"a": 6}}
    assert "records_disagree" not in codes(run(one_rate(flown | {"trials": 80, "failures": 0}, traced), draws=500))


def test_missions_that_were_lost_early_are_not_expected_to_fail_later():
    """A log has the later segment only for the missions that reached it."""
    early = {"of": "system", "segments": ["boost"], "trials": 300, "failures": 300, "failed_in": {"boost": 300}}
    late = {"of": "system", "trials": 300, "failures": 60, "failed_in": {"land": 60}}
    stated = mission(
        {"a": beta(50, 50), "b": beta(800, 200)}, leg("boost", needs="a"), leg("land", needs="b"), tests=[early, late]
    )
    assert "prior_data_conflict" not in codes(run(stated, draws=2000))
