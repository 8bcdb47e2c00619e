"""Availability, up and down times, and proof tests, against brute force."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, special, stats

from relcli.model.availability.proof_tests import in_ticks, rule
from tests.support.repair_oracle import from_the_generator, markov, random_system, repaired, simulated, spelled_out
from tests.support.studies import ERRORS, assert_within_error, copies, exactly, fixed, gamma, refusal, run, study

FIGURES = ("availability", "mean_up_time", "mean_down_time")


def blocks(components, system=None, **keys):
    return run(study(components, system, **{"mission_time": 10, **keys}), 1000)["blocks"]


def figures(block):
    return [block[key]["mean"] for key in FIGURES]


@pytest.mark.parametrize("seed", range(25))
def test_a_random_diagram_agrees_with_its_markov_chain(seed):
    components, system = random_system(np.random.default_rng(seed))
    assert figures(blocks(components, system)["system"]) == exactly(markov(*spelled_out(components, system)), 1e-7)


def test_a_bridge_agrees_with_its_markov_chain():
    components = {name: repaired(50 + 20 * index, 9 - index) for index, name in enumerate("ABCDE")}
    links = [["start", "A"], ["start", "B"], ["A", "C"], ["B", "D"], ["A", "E"], ["E", "D"], ["C", "end"], ["D", "end"]]
    paths = {"need": 1, "of": [{"need": len(path), "of": list(path)} for path in ("AC", "BD", "AED")]}
    assert figures(blocks(components, {"network": links})["system"]) == exactly(markov(*spelled_out(components, paths)))


@pytest.mark.parametrize(("count", "need", "dormant"), [(2, 1, 0), (5, 2, 0.3), (4, 3, 1), (40, 30, 0.1)])
def test_standby_is_a_birth_and_death_chain(count, need, dormant):
    up, down, sound = 300 / 0.5, 70 + 20, np.arange(count + 1)
    failing = (np.minimum(sound, need) + dormant * np.maximum(sound - need, 0)) / up
    expected = from_the_generator(np.diag(failing[1:], -1) + np.diag((count - sound[:-1]) / down, 1), sound >= need)
    unit = {"a": repaired(300, 70, duty=0.5, repair={"delay": 20})}
    assert figures(blocks(unit, copies(count, "a", need) | {"standby": {"dormant": dormant}})["system"]) == exactly(
        expected, 1e-7
    )
    if dormant == 1:
        assert figures(blocks(unit, copies(count, "a", need))["system"]) == exactly(expected)


def test_lifetimes_and_lognormal_repairs_agree_with_a_simulation_in_time():
    repair = {"mttr": 12, "sigma": 0.8, "delay": 5}
    components = {
        "a": {"model": "weibull", "duty": 0.5, "age": 70, "prior": {"shape": 3, "scale": 40}, "repair": repair},
        "b": {"model": "lognormal", "prior": {"sigma": 0.5, "life": 200, "fraction": 0.5}, "repair": {"mttr": 6}},
    }
    found = blocks(components, {"series": [copies(3, "a", 2), "b"]}, usage={"amount": 12, "per": "1 day"})["system"]
    mending = stats.lognorm(0.8, loc=5, scale=12 * math.exp(-(0.8**2) / 2))
    units = dict.fromkeys(range(3), (stats.weibull_min(3, scale=40 * 2 * 2), mending))
    units["b"] = stats.lognorm(0.5, scale=200 * 2), stats.expon(scale=6)
    rng = np.random.default_rng(0)

    def works(states):
        return (sum(states[index].astype(int) for index in range(3)) >= 2) & states["b"]

    runs = np.array([simulated(rng, units, works, 1_000_000) for _ in range(32)])
    assert (np.abs(runs.mean(axis=0) - figures(found)[:2]) < ERRORS * stats.sem(runs)).all()
    assert stats.sem(runs)[0] < 2e-4


def test_the_nines_of_deep_redundancy_are_kept():
    found = blocks({"a": repaired(1e6, 1)}, copies(4, "a"))["system"]
    assert found["unavailability"]["mean"] == exactly((1 / (1e6 + 1)) ** 4)
    assert found["mean_down_time"]["mean"] == exactly(1 / 4)
    for shape, count in ((2, 80), (0.01, 3)):
        beyond_floats = blocks({"a": gamma(shape, 1e6, repair={"mttr": 1})}, copies(count, "a"))
        assert beyond_floats["system"]["mean_down_time"] is None


def test_a_mix_has_the_means_of_availability_and_frequency():
    found = blocks(
        {"a": repaired(100, 10), "b": repaired(400, 2)},
        conditions={"site": {"reference": "lab", "mission": {"lab": 0.75, "sea": 0.25}}},
        effects={"k": {"of": "a", "condition": "site", "factors": {"sea": 4}}},
    )["system"]
    rates, shares = np.array([1 / 100, 4 / 100]), np.array([0.75, 0.25])
    up = 1 / (1 + 10 * rates) / (1 + 2 / 400)
    availability, frequency = shares @ up, shares @ (up * (rates + 1 / 400))
    assert figures(found) == exactly([availability, availability / frequency, (1 - availability) / frequency])
    assert found["mttr"]["mean"] == exactly(np.average([10, 2], weights=[shares @ rates, 1 / 400]))


def test_a_power_law_a_fix_and_copies_weigh_in_the_mttr():
    ageing = {"model": "power_law", "age": 400, "prior": {"shape": 2, "mtbf": 200, "at": 100}, "repair": {"mttr": 9}}
    found = blocks(
        {"a": ageing, "b": repaired(100, 2, duty=0.5), "c": fixed(0.9)},
        {"series": ["a", copies(3, "b", 3), "c"]},
        phases=[{"name": "A"}, {"name": "B", "changes": {"b": {"fix_effectiveness": 0.6}}}],
    )["system"]
    rates = np.array([4 / 200, 0.5 * 0.4 / 100])
    assert found["mttr"]["mean"] == exactly(np.average([9, 2], weights=rates * [1, 3]))
    assert found["availability"]["mean"] == exactly(1 / (1 + 9 * rates[0]) / (1 + 2 * rates[1]) ** 3)


def test_a_common_cause_weighs_in_the_mttr_of_a_block_with_only_the_second_unit_of_its_type():
    components = {"a": repaired(100, 2, common_cause=0.2), "twin": {"same_as": "a"}, "b": repaired(300, 10)}
    found = blocks(components, {"series": ["twin", "b"]})["system"]
    assert found["mttr"]["mean"] == exactly(np.average([2, 10], weights=[1 / 100, 1 / 300]))


def test_miles_become_hours_by_the_usage():
    found = blocks(
        {"a": repaired(3000, "90 min", repair={"delay": "2 days"})},
        time_unit="miles",
        usage={"amount": 8760 / 2, "per": "1 year"},
    )
    assert figures(found["system"]) == figures(found["a"]) == exactly([6000 / 6049.5, 6000, 49.5])


@pytest.mark.parametrize(
    ("intervals", "mtbf"),
    [
        ((24, 720, 8640), 5e4),
        ((4, 6, 12), 30),
        ((6, 10, 30), 2),
        ((7, 7, 21), 1e9),
        ((2, 6, 9), 50),
        ((24, 730, 87_600), 3e4),
    ],
)
def test_proof_tests_agree_with_the_integral(intervals, mtbf):
    longest = math.lcm(*intervals)
    components = {name: repaired(mtbf, repair={"inspected_every": t}) for name, t in zip("abc", intervals, strict=True)}
    components |= {"d": repaired(3 * mtbf, 0.5), "e": repaired(9 * mtbf, 1, repair={"inspected_every": longest})}
    voting = {"need": 2, "of": ["a", "b", "c"]}
    found = blocks(components, {"series": [{"parallel": ["voting", "d"]}, "e"]}, subsystems={"voting": voting})

    def of_voting(time):
        a, b, c = -np.expm1(-(time % np.array(intervals)) / mtbf)
        return a * b + a * c + b * c - 2 * a * b * c

    def of_system(time):
        both, last = of_voting(time) * 0.5 / (3 * mtbf + 0.5), -math.expm1(-time / 9 / mtbf - math.log1p(1 / 9 / mtbf))
        return both + last - both * last

    edges = sorted({time for interval in intervals for time in range(0, longest + 1, interval)})
    for name, down in (("voting", of_voting), ("system", of_system)):
        expected = sum(integrate.quad(down, *piece, epsabs=0)[0] for piece in pairwise(edges)) / longest
        assert found[name]["unavailability"]["mean"] == exactly(expected, 1e-7)
        assert found[name]["mean_up_time"] is found[name]["mean_down_time"] is None


def test_a_daily_test_within_ten_years_takes_few_points():
    ticks, tick = in_ticks([24, 8760, 87_600], 87_600)
    rows = rule(ticks, 3)
    assert (len(rows), tick) == (27, 24)
    assert rows[:, -1] @ rows[:, :-1] ** 2 == exactly(np.square(ticks) / 3)


def test_an_uncertain_pfd_has_its_closed_form():
    shape, rate, interval = 0.8, 9000, 4000
    unit = gamma(shape, rate, repair={"inspected_every": interval})
    found = run(study({"a": unit}, copies(2, "a"), mission_time=1))["blocks"]["system"]

    def down(time):
        return 1 - 2 * (1 + time / rate) ** -shape + (1 + 2 * time / rate) ** -shape

    assert_within_error(found["unavailability"], integrate.quad(down, 0, interval)[0] / interval)


def test_an_uncertain_availability_has_its_closed_form():
    stated = study({"a": gamma(4, 900, repair={"mttr": 8})}, mission_time=1, requirements=[{"availability": 0.95}])
    result, rate = run(stated), stats.gamma(4, scale=1 / 900)
    assert_within_error(result["requirements"][0], rate.cdf((1 / 0.95 - 1) / 8), "probability")
    assert_within_error(result["blocks"]["a"]["availability"], (900 / 8) ** 4 * special.hyperu(4, 4, 900 / 8))
    assert result["blocks"]["a"]["mean_up_time"]["mean"] == exactly(900 / 3)


@pytest.mark.parametrize(("shape", "has_mean"), [(1.5, False), (9, True)])
def test_a_mean_up_time_is_given_only_where_it_exists(shape, has_mean):
    """A pair's is U²/2D + U."""
    found = run(study({"a": gamma(shape, 900, repair={"mttr": 5})}, copies(2, "a"), mission_time=1))["blocks"]["system"]
    assert (found["mean_up_time"]["mean"] is not None) == has_mean
    if has_mean:
        assert_within_error(found["mean_up_time"], 900**2 / 56 / 10 + 900 / 8)


def test_each_cause_has_the_share_that_would_be_saved_without_it():
    def stated(a=100, b=200, delay=6):
        components = {"a": repaired(a, common_cause=0.25), "b": repaired(b)}
        return study(components, {"series": [copies(2, "a"), "b"]}, mission_time=1, repair={"mttr": 4, "delay": delay})

    def down(own=0.0075, common=0.0025, b=0.005, time=10):
        return 1 - (1 - (own * time / (1 + own * time)) ** 2) / (1 + common * time) / (1 + b * time)

    found = run(stated(), 100)["maintenance"]["down_time"]
    assert [(each["component"], each["is_common_cause"]) for each in found["causes"]] == [
        ("b", False),
        ("a", True),
        ("a", False),
    ]
    expected = [1 - down(**{key: 0}) / down() for key in ("b", "common", "own")]
    assert [each["share"] for each in found["causes"]] == exactly(expected)
    assert found["delay_share"] == exactly(1 - down(time=4) / down())


A, STARTER, INSPECTED = repaired(100, 5), fixed(0.9), repaired(100, repair={"inspected_every": 10})
WITHOUT = {
    "has no `repair`": ({"a": A, "b": repaired(50)}, None),
    "only timed components": ({"a": A, "b": STARTER}, "b"),
    "'a' is backed up by": ({"a": A, "b": STARTER}, {"parallel": ["a", "b"]}),
    "'c' is backed up by": ({"c": A, "a": A, "b": STARTER}, {"need": 2, "of": ["c", "a", "b"]}),
    "'a' is backed up": (
        {"a": A, "b": STARTER, "c": A},
        {"network": [["start", "a"], ["start", "b"], ["a", "c"], ["b", "c"], ["c", "end"]]},
    ),
    "has inspected members": ({"a": INSPECTED, "b": STARTER}, None),
    "a switch that can fail": ({"a": A}, copies(2, "a") | {"standby": {"switch": 0.99}}),
    "is in standby": ({"a": INSPECTED}, copies(2, "a") | {"standby": "cold"}),
    "has `defective`": ({"a": A | {"defective": 0.1}}, None),
    "no MTBF at age 0": (
        {"a": {"model": "power_law", "prior": {"shape": 2, "mtbf": 9, "at": 9}, "repair": {"mttr": 1}}},
        None,
    ),
}


@pytest.mark.parametrize("why", WITHOUT)
def test_a_block_without_availability_says_why(why):
    system = blocks(*WITHOUT[why])["system"]
    assert system["availability"] is None
    assert why in system["no_availability"]
    assert why in refusal(study(*WITHOUT[why], mission_time=1, requirements=[{"availability": 0.9}]))


def test_a_starter_in_each_of_two_trains_is_no_backup():
    components = {"a": A, "b": STARTER}
    assert figures(blocks(components, copies(2, {"series": ["a", "b"]}))["system"])[0] == exactly(1 - (5 / 105) ** 2)


def test_segments_have_no_availability_but_their_components_have_an_mttr():
    result = run({"components": {"a": A}, "segments": [{"name": "fly", "duration": 2, "needs": "a"}]}, 100)["blocks"]
    assert all("segments" in block["no_availability"] for block in result.values())
    assert (result["system"]["mttr"], result["a"]["mttr"]["mean"]) == (None, 5)
