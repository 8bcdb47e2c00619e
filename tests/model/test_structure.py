"""Diagrams against enumeration, and against simulation of their units."""

import sys
from itertools import product

import numpy as np
import pytest
from scipy import stats

import relcli
from relcli.model.quantities import logic_of
from relcli.model.structure import bdd, modules, search
from tests.support import exact
from tests.support.random_studies import random_block, random_tree
from tests.support.simulation import Missions, Truth, exponential
from tests.support.studies import ERRORS, assert_within_error, beta, exactly, fixed, known_rate, refusal, run, study


@pytest.mark.parametrize("seed", range(40))
def test_random_diagrams_with_shared_units_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    reliabilities = dict(zip("abcdefg", rng.uniform(0.3, 0.99, 7).tolist(), strict=True))
    subsystems = {"inner": {"series": [random_block(rng, list("abcdefg")), "a"]}}
    system = {
        "need": int(rng.integers(1, 4)),
        "of": ["inner", *(random_block(rng, [*"abcdefg", "inner"], 3) for _ in range(2))],
    }
    result = run(study({name: fixed(value) for name, value in reliabilities.items()}, system, subsystems=subsystems))

    def reliability(given, **forced):
        return exact.probability(lambda state: exact.works(system, state | forced, subsystems), given)

    assert result["blocks"]["system"]["posterior"]["mean"] == exactly(reliability(reliabilities))
    for name in [*reliabilities, "inner"]:
        working, failed = (reliability(reliabilities, **{name: state}) for state in (True, False))
        importance = result["blocks"][name]["importance"] or {"birnbaum": 0, "improvement": 0}
        assert importance["birnbaum"] == pytest.approx(working - failed, abs=1e-12)
        assert importance["improvement"] == pytest.approx(working - reliability(reliabilities), abs=1e-12)
    everything = dict.fromkeys(reliabilities, True)
    assert result["single_points_of_failure"] == [
        n for n in reliabilities if not exact.works(system, everything | {n: False}, subsystems)
    ]


def test_a_shared_unit_keeps_the_digits_of_a_tiny_failure_probability():
    components = {name: {"model": "pass_fail", "prior": {"failure_probability": {"fixed": 1e-10}}} for name in "abc"}
    system = {"parallel": [{"series": ["a", "b"]}, {"series": ["b", "c"]}, {"series": ["a", "c"]}]}
    assert run(study(components, system))["blocks"]["system"]["failure_probability"]["mean"] == exactly(3e-20)


@pytest.mark.parametrize("reliability", [0.5, 0.95, 0.999])
def test_many_copies_are_a_binomial_tail(reliability):
    system = run(study({"a": fixed(reliability)}, {"copies": 1000, "of": "a", "need": 950}))["blocks"]["system"]
    assert system["posterior"]["mean"] == exactly(stats.binom.sf(949, 1000, reliability))
    assert system["failure_probability"]["mean"] == exactly(stats.binom.cdf(949, 1000, reliability))


def test_same_unit_same_type_and_separate_components_all_differ():
    law = stats.beta(3, 2)
    cases = [
        ({}, "a", law.mean()),
        ({"b": {"same_as": "a"}}, "b", law.moment(2)),
        ({"b": beta(3, 2)}, "b", law.mean() ** 2),
    ]
    for extra, second, expected in cases:
        assert_within_error(
            run(study({"a": beta(3, 2), **extra}, {"series": ["a", second]}))["blocks"]["system"]["posterior"], expected
        )


SIMULATED = {
    "cold standby": {"copies": 3, "of": "pump", "need": 1, "standby": "cold"},
    "warm standby": {"copies": 5, "of": "pump", "need": 2, "standby": {"dormant": 0.4, "switch": "relay"}},
    "standby with a common cause": {"copies": 3, "of": "fan", "need": 1, "standby": {"dormant": 0.1, "switch": 0.9}},
    "common cause across copies and a twin": {
        "parallel": [{"copies": 3, "of": {"series": ["valve", "fan"]}, "need": 2}, "twin"]
    },
    "common causes within a redundant copy": {"copies": 2, "of": {"parallel": ["valve", "fan"]}, "need": 2},
    "copies of copies": {"copies": 2, "of": {"series": ["relay", {"copies": 3, "of": "valve", "need": 2}]}, "need": 1},
}


@pytest.mark.parametrize("case", SIMULATED)
def test_standby_and_common_cause_match_simulated_units(case):
    components = {
        "pump": known_rate(0.02, duty=0.5),
        "fan": known_rate(0.006, common_cause=0.3),
        "valve": fixed(0.85, demands=2, common_cause=0.2),
        "twin": {"same_as": "valve"},
        "relay": fixed(0.8),
    }
    truths = {"pump": exponential(0.02, duty=0.5), "fan": exponential(0.006, common_cause=0.3), "relay": Truth(0.2)}
    truths["valve"] = truths["twin"] = Truth(0.15, demands=2, common_cause=0.2)
    survived = Missions(np.random.default_rng(0), truths, {}, 400_000).lifetime(SIMULATED[case]) > 100
    system = run(study(components, SIMULATED[case], mission_time=100))["blocks"]["system"]
    assert abs(system["posterior"]["mean"] - survived.mean()) < ERRORS * stats.sem(survived)
    assert system["posterior"]["mean"] + system["failure_probability"]["mean"] == exactly(1)


def test_cold_standby_keeps_a_tiny_failure_probability():
    system = {"copies": 4, "of": "a", "need": 1, "standby": "cold"}
    assert run(study({"a": known_rate(1e-6)}, system, mission_time=1))["blocks"]["system"]["failure_probability"][
        "mean"
    ] == exactly(stats.poisson.sf(3, 1e-6))


def test_the_importance_of_a_copied_name_is_that_of_all_its_units():
    blocks = run(study({"a": fixed(0.9), "b": fixed(0.8)}, {"series": [{"copies": 2, "of": "a", "need": 1}, "b"]}))[
        "blocks"
    ]
    assert blocks["a"]["importance"]["birnbaum"] == exactly(0.8)
    assert blocks["a"]["importance"]["improvement"] == exactly(0.8 * 0.01)


@pytest.mark.parametrize("twin", [False, True])
def test_the_share_of_uncertainty_matches_its_definition(twin):
    a, b = stats.beta(9, 3), stats.beta(12, 2)
    power = 1 + twin
    components = {"a": beta(9, 3), "b": beta(12, 2), **({"c": {"same_as": "a"}} if twin else {})}
    whole = a.moment(2 * power) * b.moment(2) - (a.moment(power) * b.mean()) ** 2
    expected = (a.moment(2 * power) - a.moment(power) ** 2) * b.mean() ** 2 / whole
    assert_within_error(run(study(components))["blocks"]["a"]["importance"], expected, "uncertainty_share")


def test_a_tangled_diagram_is_refused_by_its_shared_units(monkeypatch):
    monkeypatch.setattr(bdd, "MAX_DECISION_NODES", 300)
    rng, names = np.random.default_rng(0), [f"e{index}" for index in range(30)]
    system = {"series": [{"parallel": rng.choice(names, 3, replace=False).tolist()} for _ in range(60)]}
    with pytest.raises(relcli.InputError, match=r"too tangled.*shared units are e\d"):
        run(study({name: fixed(0.9) for name in names}, system))


def test_a_decision_diagram_may_be_deeper_than_the_recursion_limit():
    limit = sys.getrecursionlimit()
    count, builder = 2 * limit, bdd.Builder(2 * limit)
    units = [builder.branch(index, bdd.TRUE, bdd.FALSE) for index in range(count)]
    odd, even = (builder.fold(bdd.FALSE, units[first::2]) for first in (0, 1))
    neither = builder.finished(builder.negate(builder.combine(bdd.TRUE, odd, even)))
    fails = -np.expm1(-limit * 1e-4)
    assert np.exp(-neither(*[np.array([1e-4])] * count)[0]) == exactly(fails**2)
    assert sys.getrecursionlimit() == limit


def test_the_deepest_diagram_with_a_shared_unit_at_every_level():
    levels = 48
    subsystems = {"level0": {"parallel": ["shared", "part0"]}}
    for level in range(1, levels):
        inner = {"parallel": [f"level{level - 1}", f"part{level}"]}
        subsystems[f"level{level}"] = {"series": [inner, {"parallel": ["shared", f"other{level}"]}]}
    names = ["shared", "part0", *(f"{kind}{level}" for level in range(1, levels) for kind in ("part", "other"))]
    stated = study(dict.fromkeys(names, fixed(0.9)), f"level{levels - 1}", subsystems=subsystems)
    without_it = 0.9
    for _ in range(1, levels):
        without_it = 0.9 * (1 - 0.1 * (1 - without_it))
    assert run(stated, 100)["blocks"]["system"]["posterior"]["mean"] == exactly(0.9 + 0.1 * without_it)


def ladder(order):
    """Each a is paired with its b. A decision diagram that reads every a first doubles in size with each."""
    pairs = {"parallel": [{"series": [f"a{index}", f"b{index}"]} for index in range(20)]}
    sides = [{"need": 2, "of": [f"{side}{index}" for index in range(20)]} for side in "ab"]
    return {"series": [[*sides, pairs][index] for index in order]}


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
def test_the_order_of_members_does_not_decide_whether_a_diagram_is_solved(order):
    components = {f"{side}{index}": fixed(0.1) for side in "ab" for index in range(20)}
    counts = np.zeros((3, 3, 2))  # of working a and b, up to 2; and whether some pair works
    counts[0, 0, 0] = 1
    for _ in range(20):
        before, counts = counts, np.zeros_like(counts)
        for (a, b, paired), (up_a, up_b) in product(np.ndindex(3, 3, 2), np.ndindex(2, 2)):
            chance = (0.9, 0.1)[up_a] * (0.9, 0.1)[up_b]
            counts[min(a + up_a, 2), min(b + up_b, 2), paired | (up_a & up_b)] += before[a, b, paired] * chance
    assert run(study(components, ladder(order)))["blocks"]["system"]["posterior"]["mean"] == exactly(counts[2, 2, 1])


def test_risk_reduction_is_of_the_means_and_null_where_no_failure_would_be_left():
    components = {"a": beta(90, 10), "b": beta(95, 5), "c": beta(9990, 10), "d": beta(80, 20)}
    blocks = run(study(components, {"series": [{"parallel": ["a", "d"]}, "b", "c"]}))["blocks"]
    whole = 1 - 0.98 * 0.95 * 0.999
    assert_within_error(blocks["a"]["importance"], whole / (1 - 0.95 * 0.999), "risk_reduction")
    assert_within_error(blocks["b"]["importance"], whole / (1 - 0.98 * 0.999), "risk_reduction")
    pair = run(study(components, {"series": [{"parallel": ["a", "d"]}, "c"]}))["blocks"]
    assert_within_error(pair["d"]["importance"], (1 - 0.98 * 0.999) / 0.001, "risk_reduction")
    assert run(study(components, {"parallel": ["a", "d"]}))["blocks"]["a"]["importance"]["risk_reduction"] is None


def test_a_network_takes_any_block_and_junctions():
    pair, spares = {"parallel": ["a", "b"]}, {"copies": 3, "of": "c", "need": 2}
    links = [["start", pair], ["start", "d"], [pair, "bus"], ["d", "bus"], ["bus", spares], ["bus", "a"]]
    network = {"network": [*links, [spares, "end"], ["a", "end"]], "junctions": ["bus"]}
    parts = {name: fixed(value) for name, value in zip("abcd", (0.6, 0.7, 0.8, 0.9), strict=True)}
    expected = 0.6 + 0.4 * (1 - 0.3 * 0.1) * stats.binom.sf(1, 3, 0.8)
    assert run(study(parts, network))["blocks"]["system"]["posterior"]["mean"] == exactly(expected)


@pytest.mark.parametrize(
    ("links", "junctions", "message"),
    [
        ([["start", "j"], ["j", "end"], ["start", "a"], ["a", "end"]], ["j"], "junctions alone"),
        ([["start", "a"], ["a", "end"]], ["j"], "uses 'j'"),
        ([["start", "a"], ["a", "end"]], ["a"], "is taken"),
        ([["start", "j"], ["j", "a"], ["a", "end"]], [], "no component or subsystem named 'j'"),
    ],
)
def test_mistaken_junctions_are_refused(links, junctions, message):
    assert message in refusal(study({"a": fixed(0.9)}, {"network": links, "junctions": junctions}))


@pytest.mark.parametrize("seed", range(12))
def test_a_shared_decision_diagram_gives_every_subsystem_and_its_importance(monkeypatch, seed):
    monkeypatch.setattr(modules, "_WORTH_SHARING", 0)
    monkeypatch.setattr(search, "_FEW_NODES", 0)
    rng = np.random.default_rng(seed)
    names, subsystems = random_tree(rng, 9, 12)
    reliabilities = dict(zip(names, rng.uniform(0.3, 0.99, 9).tolist(), strict=True))
    blocks = run(study({n: fixed(r) for n, r in reliabilities.items()}, "g11", subsystems=subsystems))["blocks"]

    def reliability(block, **forced):
        return exact.probability(lambda state: exact.works(block, state | forced, subsystems), reliabilities)

    for name in subsystems:
        assert blocks[name]["posterior"]["mean"] == exactly(reliability(name))
        birnbaum = reliability("g11", **{name: True}) - reliability("g11", **{name: False})
        assert blocks[name]["importance"]["birnbaum"] == pytest.approx(birnbaum, abs=1e-12)


def test_units_that_always_stand_together_take_one_variable():
    trains = [[f"e{train}_{index}" for index in range(30)] for train in range(3)]
    pairs = [{"series": [*trains[first], {"series": trains[second]}]} for first, second in ((0, 1), (1, 2), (2, 0))]
    stated = relcli.load(study({name: fixed(0.99) for train in trains for name in train}, {"parallel": pairs}))
    logic = logic_of(stated)
    assert len(logic.tree(logic.works("system"), "system").members) == 3
    train = 0.99**30
    assert run(stated)["blocks"]["system"]["posterior"]["mean"] == exactly(3 * train**2 - 2 * train**3)
