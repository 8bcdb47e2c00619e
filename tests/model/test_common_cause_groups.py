"""Alpha factors and multiple Greek letters, against enumeration of the units that their events strike."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from tests.support import exact
from tests.support.random_studies import random_block
from tests.support.studies import (
    assert_within_error,
    beta,
    codes,
    copies,
    exactly,
    failing,
    fixed,
    known_rate,
    refusal,
    run,
    study,
)


def share(model, size):
    """Q_k / Q, by the formulas of NUREG/CR-5485."""
    if "mgl" in model:
        rho = [1, *model["mgl"], 0]
        return math.prod(rho[:size]) * (1 - rho[size]) / math.comb(len(rho) - 2, size - 1)
    alpha = model["alpha"]
    each = alpha[size - 1] / math.comb(len(alpha) - 1, size - 1)
    return each if model.get("staggered") else size * each / sum(k * value for k, value in enumerate(alpha, 1))


def chance_of(is_failed, units, strikes):
    """`strikes` gives the probability of the event of a set of units."""
    down = {frozenset(): 1.0}
    for struck in (frozenset(each) for size in range(1, len(units) + 1) for each in combinations(units, size)):
        before, down, chance = down, {}, strikes(struck)
        for state, weight in before.items():
            down[state] = down.get(state, 0.0) + weight * (1 - chance)
            down[state | struck] = down.get(state | struck, 0.0) + weight * chance
    return sum(weight for state, weight in down.items() if is_failed(state))


def group(first, names):
    return {names[0]: first, **{name: {"same_as": names[0]} for name in names[1:]}}


@pytest.mark.parametrize("seed", range(24))
def test_random_diagrams_of_a_group_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    names = list("abcdef"[: rng.integers(2, 7)])
    model = {"alpha": rng.dirichlet(np.ones(len(names))).tolist(), "staggered": bool(seed % 3)}
    model = {"mgl": rng.uniform(0, 1, len(names) - 1).tolist()} if seed % 3 == 2 else model
    is_timed = seed % 2
    first = known_rate(0.3, common_cause=model) if is_timed else fixed(0.8, demands=2, common_cause=model)
    part = random_block(rng, names[:-1]) if names[2:] else "a"
    system = {"need": 2, "of": [{"series": [part]}, {"need": 2, "of": names}, names[-1]]}
    blocks = run(study(group(first, names), system, mission_time=1))["blocks"]

    def strikes(struck):
        own = share(model, len(struck))
        return 1 - math.exp(-0.3 * own) if is_timed else 1 - (1 - 0.2 * own) ** 2

    def fails(**forced):
        return chance_of(
            lambda down: not exact.works(system, {n: n not in down for n in names} | forced), names, strikes
        )

    assert blocks["system"]["failure_probability"]["mean"] == exactly(fails())
    assert blocks["a"]["importance"]["birnbaum"] == pytest.approx(fails(a=False) - fails(a=True), abs=1e-12)
    assert blocks["a"]["failure_probability"]["mean"] == exactly(1 - math.exp(-0.3) if is_timed else 0.36)


def test_copies_of_copies_and_a_twin_are_all_units_of_the_group():
    model = {"alpha": [0.8, 0.1, 0.05, 0.03, 0.02]}
    parts = {"a": fixed(0.7, common_cause=model), "twin": {"same_as": "a"}, "valve": fixed(0.9)}
    subsystems = {"pair": copies(2, "a"), "train": {"series": ["pair", "valve"]}}
    stated = study(parts, {"series": [copies(2, "train"), "twin"]}, subsystems=subsystems)

    def chance(event):
        return chance_of(event, range(5), lambda struck: 0.3 * share(model, len(struck)))

    def works_with(pairs):
        return chance(lambda down: 4 not in down and sum(not {2 * i, 2 * i + 1} <= down for i in (0, 1)) == pairs)

    assert failing(stated) == exactly(1 - 0.9 * works_with(1) - 0.99 * works_with(2))
    assert failing(stated, "pair") == exactly(chance(lambda down: {0, 1} <= down))


def test_greek_letters_of_one_are_a_beta_factor():
    def stated(model):
        return study(
            {"a": known_rate(0.01, common_cause=model)}, copies(4, "a", 2), mission_time=30, repair={"mttr": 5}
        )

    letters, factor = (run(stated(model))["blocks"]["system"] for model in ({"mgl": [0.1, 1, 1]}, 0.1))
    for key in ("failure_probability", "unavailability", "mean_up_time"):
        assert letters[key]["mean"] == exactly(factor[key]["mean"])


def test_each_event_is_a_further_unit_of_an_availability():
    model = {"alpha": [0.7, 0.2, 0.1]}
    stated = study({"a": known_rate(0.01, common_cause=model)}, copies(3, "a", 2), mission_time=1, repair={"mttr": 20})
    result = run(stated)
    expected = chance_of(
        lambda down: len(down) > 1, "abc", lambda struck: 1 - 1 / (1 + 0.2 * share(model, len(struck)))
    )
    assert result["blocks"]["system"]["unavailability"]["mean"] == exactly(expected)
    assert [cause["is_common_cause"] for cause in result["maintenance"]["down_time"]["causes"]] == [True, False]


def test_in_segments_an_event_runs_only_when_one_of_its_own_units_does():
    model = {"alpha": [0.6, 0.3, 0.1]}
    segments = [
        {"name": "one", "duration": 10, "needs": "a"},
        {"name": "two", "duration": 20, "needs": {"parallel": ["b", "c"]}},
    ]
    stated = {"components": group(known_rate(0.02, common_cause=model), "abc"), "segments": segments}

    def strikes(struck):
        """Whatever strikes 'a' in the first segment ends the mission, so this is of the second alone."""
        return 0.0 if struck == {"a"} else 1 - math.exp(-0.02 * 20 * share(model, len(struck)))

    second = chance_of(lambda down: {"b", "c"} <= down, "abc", strikes)
    assert failing(stated) == exactly(1 - math.exp(-0.2) * (1 - second))


def test_starters_of_a_group_in_standby():
    model = {"alpha": [0.6, 0.3, 0.1]}
    parts = {"starter": fixed(0.7, common_cause=model), "engine": known_rate(0.01)}
    system = {"copies": 3, "of": {"series": ["starter", "engine"]}, "need": 1, "standby": "cold"}
    expected = sum(
        chance_of(lambda down, left=left: len(down) == 3 - left, "abc", lambda struck: 0.3 * share(model, len(struck)))
        * stats.poisson.sf(left - 1, 1.0)
        for left in range(4)
    )
    assert failing(study(parts, system, mission_time=100)) == exactly(expected)


def learning(tests, weight=10, **keys):
    pump = fixed(0.7, common_cause={"alpha": [0.7, 0.2, 0.1], "weight": weight})
    return study({"pump": pump}, copies(3, "pump"), tests, **keys)


def alphas(result, which="posterior"):
    return [each[which] for each in result["blocks"]["pump"]["common_cause"]["alpha"]]


def test_event_counts_update_the_alphas_exactly_at_their_weights():
    tests = [
        {"of": "pump", "multiplicities": [20, 4, 2], "relevance": 0.5, "phase": "one"},
        {"of": "pump", "multiplicities": [5, 1, 0], "phase": "two"},
    ]
    stated = learning(tests, phases=[{"name": "one"}, {"name": "two", "carry_over": 0.5}])
    for options, counts in (({}, [17, 4, 1.5]), ({"through": "one"}, [17, 4, 2])):
        result = run(stated, **options)
        for found, own in zip(alphas(result), counts, strict=True):
            law = stats.beta(own, sum(counts) - own)
            assert (found["mean"], found["upper"], found["mcse"]) == (exactly(law.mean()), exactly(law.ppf(0.9)), 0)
    assert [each["mean"] for each in alphas(result, "prior")] == pytest.approx([0.7, 0.2, 0.1])


def with_trials():
    """With draws of the alphas, and the weights that the group's trials give them."""
    stated = learning([{"of": "pump", "multiplicities": [3, 0, 1]}, {"of": "system", "trials": 30, "failures": 7}])
    draws = np.random.default_rng(0).dirichlet([10, 2, 2], 400_000).T
    fails = chance_of(lambda down: len(down) == 3, "abc", lambda struck: 0.3 * share({"alpha": draws}, len(struck)))
    return stated, draws, fails, fails**7 * (1 - fails) ** 23


def test_trials_of_the_group_move_the_alphas_too():
    stated, draws, fails, weights = with_trials()
    result = run(stated)
    for found, own in ((result["blocks"]["system"]["failure_probability"], fails), (alphas(result)[2], draws[2])):
        mean = np.average(own, weights=weights)
        assert_within_error(found, mean, oracle_error=np.linalg.norm(weights * (own - mean)) / weights.sum())


def test_a_successor_inherits_the_alphas(cli, write):
    counted = learning([{"of": "pump", "multiplicities": [20, 5, 1]}])
    assert cli("init", "--from", write("old.yaml", counted), "new.yaml").status == 0
    assert [each["mean"] for each in alphas(run("new.yaml"))] == pytest.approx(np.array([27, 7, 2]) / 36)
    stated, draws, _, weights = with_trials()
    assert cli("init", "--from", write("tested.yaml", stated), "next.yaml").status == 0
    # The means are of 20,000 effective draws.
    means = np.average(draws, axis=1, weights=weights)
    assert [each["mean"] for each in alphas(run("next.yaml"))] == pytest.approx(means, abs=5 * 0.12 / 140)


def test_sensitivity_scales_the_weight(cli, write):
    stated = learning([{"of": "pump", "multiplicities": [20, 0, 0]}], weight=20, requirements=[{"reliability": 0.9}])
    (found,) = cli("compare", "--prior-sensitivity", write("s.yaml", stated), "--format", "json").json["studies"]
    half = run(learning(stated["tests"], weight=10))["blocks"]["system"]["posterior"]
    assert_within_error(
        found["variants"]["weaker"]["blocks"]["system"]["posterior"], half["mean"], "mean", half["mcse"]
    )


def test_counts_that_refute_the_alphas_are_a_conflict():
    assert "prior_data_conflict" in codes(run(learning([{"of": "pump", "multiplicities": [2, 3, 12]}], weight=200)))
    assert "prior_data_conflict" not in codes(run(learning([{"of": "pump", "multiplicities": [14, 3, 3]}], weight=200)))


def test_counts_that_contradict_each_other_are_warned_of():
    def warned(*counts):
        return "records_disagree" in codes(run(learning([{"of": "pump", "multiplicities": each} for each in counts])))

    assert warned([1000, 5, 0], [10, 0, 10])
    assert not warned([100, 5, 1], [20, 2, 1], [0, 0, 0])


def test_the_counts_of_an_old_design_stay_with_it():
    tests = [
        {"of": "pump", "multiplicities": [200, 10, 1], "phase": "old"},
        {"of": "pump", "multiplicities": [1, 1, 1], "phase": "new"},
    ]
    stated = learning(tests, phases=[{"name": "old"}, {"name": "new", "changes": {"pump": {"prior": "jeffreys"}}}])
    for options, counts in (({}, [8, 3, 2]), ({"through": "old"}, [207, 12, 2])):
        assert [each["mean"] for each in alphas(run(stated, **options))] == exactly(np.divide(counts, sum(counts)))


def test_a_column_of_multiplicities_is_not_passed_over(write):
    path = write("pump.csv", 'of,trials,failures,multiplicities\npump,400,10,"3,0,7"\n')
    assert "record_file" in codes(run(learning([{"file": str(path)}])))


def test_alphas_in_the_wrong_order_are_suspect():
    stated = study({"a": beta(99, 1, common_cause={"alpha": [0.01, 0.04, 0.95]})}, copies(3, "a"))
    assert "suspect_share" in codes(run(stated))


@pytest.mark.parametrize(("need", "points"), [(1, []), (2, ["common cause of a"])])
def test_a_common_cause_is_a_single_point_only_if_one_event_is_enough(need, points):
    stated = study({"a": fixed(0.9, common_cause={"alpha": [0.9, 0.1, 0]})}, copies(3, "a", need))
    assert run(stated)["single_points_of_failure"] == points


@pytest.mark.parametrize(
    ("model", "system", "keys", "message"),
    [
        ({"alpha": [0.9, 0.2]}, copies(2, "a"), {}, "sum to 1.1"),
        ({"alpha": [0.9, 0.1]}, copies(3, "a"), {}, "needs 3 values, and not 2"),
        ({"mgl": [0.1, 0.2]}, copies(2, "a"), {}, "needs 1 value"),
        ({"mgl": [0.1] * 8}, copies(9, "a"), {}, "2 to 8 units"),
        ({"mgl": []}, "a", {}, "2 to 8 units"),
        ({"mgl": [0.1], "weight": 5}, copies(2, "a"), {}, "goes with `alpha`"),
        ({"alpha": [1, 0], "weight": 5}, copies(2, "a"), {}, "may be 0"),
        ({"alphas": [0.9, 0.1]}, copies(2, "a"), {}, "Did you mean 'alpha'"),
        ({"alpha": [0.9, 0.1]}, copies(2, "a"), {"tests": [{"of": "a", "multiplicities": [3, 1]}]}, "have a `weight`"),
        ({"alpha": [0.9, 0.1], "weight": 5}, copies(2, "a"), {"tests": [{"of": "a", "multiplicities": [3]}]}, "not 1"),
        ({"mgl": [0.1]}, copies(2, "a"), {"subsystems": {"rig": copies(3, "a")}}, "more units of 'a'"),
        ({"mgl": [0.1, 0.2]}, copies(3, "a") | {"standby": "cold"}, {}, "spare a later member"),
    ],
)
def test_mistakes_are_refused(model, system, keys, message):
    assert message in refusal(study({"a": known_rate(0.01, common_cause=model)}, system, mission_time=1) | keys)
