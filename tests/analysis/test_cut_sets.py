"""Cut sets and the importance ratios, against enumeration."""

import math

import numpy as np
import pytest
from scipy import stats

from relcli.analysis.assessment import cut_sets, importance
from tests.support import exact
from tests.support.random_studies import random_block, random_tree
from tests.support.studies import (
    ERRORS,
    assert_within_error,
    beta,
    copies,
    exactly,
    failing,
    fixed,
    gamma,
    known_rate,
    run,
    study,
)

NAMES = list("abcdefgh")


def minimal_cut_sets(system, names=NAMES):
    cuts = [{n for n in names if not state[n]} for state in exact.states(names) if not exact.works(system, state)]
    return [tuple(sorted(cut)) for cut in cuts if not any(other < cut for other in cuts)]


def found(stated, count=100):
    return {tuple(each["members"]): each["probability"] for each in run(stated, cut_sets=count)["cut_sets"]}


def random_system(rng):
    return {"need": int(rng.integers(1, 4)), "of": [random_block(rng, NAMES, 3) for _ in range(3)]}


@pytest.mark.parametrize("seed", range(30))
def test_all_cut_sets_and_ratios_of_random_diagrams(seed):
    rng = np.random.default_rng(seed)
    system, fails = random_system(rng), dict(zip(NAMES, (10 ** rng.uniform(-3, -0.3, 8)).tolist(), strict=True))
    stated = study({name: fixed(1 - q) for name, q in fails.items()}, system)
    expected = {cut: math.prod(map(fails.get, cut)) for cut in minimal_cut_sets(system)}
    assert found(stated) == exactly(expected)
    assert list(found(stated, 3)) == sorted(expected, key=expected.get, reverse=True)[:3]

    def risk(**forced):
        reliabilities = {name: 1 - q for name, q in fails.items()}
        return exact.probability(lambda state: not exact.works(system, state | forced), reliabilities)

    for name, block in run(stated)["blocks"].items():
        if name != "system" and (ratios := block["importance"]):
            working, failed = risk(**{name: True}), risk(**{name: False})
            assert ratios["fussell_vesely"] == pytest.approx(1 - working / risk(), abs=1e-9)
            assert ratios["risk_achievement"] == exactly(failed / risk(), 1e-6)
            assert ratios["risk_reduction"] == (exactly(risk() / working, 1e-6) if working else None)


@pytest.mark.parametrize("seed", range(8))
def test_units_of_one_type_are_ranked_by_their_joint_moments(seed):
    rng = np.random.default_rng(seed)
    types = {"a": stats.beta(1, 12), "b": stats.beta(8, 60)}
    parts = {"a": beta(12, 1), "b": beta(60, 8)} | {name: {"same_as": "ab"[i % 2]} for i, name in enumerate(NAMES[2:])}
    system = random_system(rng)

    def mean(cut):
        kinds = [parts[name].get("same_as", name) for name in cut]
        return math.prod(law.moment(kinds.count(kind)) for kind, law in types.items())

    result = run(study(parts, system), cut_sets=3)
    for each, best in zip(result["cut_sets"], sorted(map(mean, minimal_cut_sets(system)))[::-1], strict=False):
        assert_within_error(each, mean(each["members"]), "probability")
        assert_within_error(each, best, "probability")
    assert result["cut_set_candidates"] is None


def test_a_shared_effect_can_put_a_pair_before_a_single_unit():
    parts = {"a": known_rate(0.01), "b": known_rate(0.01), "c": known_rate(0.0015)}
    effects = {"handbook": {"of": ["a", "b"], "factor": {"low": 0.05, "high": 20}}}
    stated = study(parts, {"series": ["c", {"parallel": ["a", "b"]}]}, mission_time=1, effects=effects)
    law = stats.norm(0, math.log(20) / stats.norm.ppf(0.975))
    pair = law.expect(lambda x: math.expm1(-0.01 * math.exp(min(x, 50))) ** 2)
    (first,) = run(stated, cut_sets=1)["cut_sets"]
    assert first["members"] == ["a", "b"]
    assert_within_error(first, pair, "probability")


def test_a_search_that_ends_early_says_so(monkeypatch, cli, write):
    monkeypatch.setattr(cut_sets, "_CANDIDATES", 3)
    parts = {name: beta(9, 1) for name in NAMES}
    stated = study(parts, {"need": 6, "of": NAMES}, [{"of": "system", "trials": 9, "failures": 2}])
    assert "could come higher" in cli("run", write("s.yaml", stated), "--cut-sets", 2, "--draws", 2000).text


def test_a_mix_is_the_mean_of_the_products():
    conditions = {"site": {"reference": "lab", "mission": {"lab": 0.75, "arctic": 0.25}}}
    effects = {"cold": {"of": "a", "condition": "site", "factors": {"arctic": 10}}}
    stated = study({"a": known_rate(0.01)}, copies(2, "a"), mission_time=1, conditions=conditions, effects=effects)
    assert found(stated) == exactly({("a#1", "a#2"): 0.75 * math.expm1(-0.01) ** 2 + 0.25 * math.expm1(-0.1) ** 2})


def test_copies_and_common_events_have_their_own_names():
    parts = {
        "a": fixed(0.9, common_cause={"mgl": [0.2, 0.25]}),
        "b": {"same_as": "a"},
        "c": fixed(0.7, common_cause=0.1),
    }
    own, pair, three = 0.08, 0.0075, 0.005
    assert found(study(parts, {"series": [{"parallel": [copies(2, "a"), "b"]}, "c"]})) == exactly(
        {
            ("c",): 0.3,
            ("a#1+a#2+b",): three,
            ("a#1", "a#2", "b"): own**3,
            **dict.fromkeys([("a#1+a#2", "b"), ("a#1", "a#2+b"), ("a#1+b", "a#2")], own * pair),
            **dict.fromkeys([("a#1+a#2", "a#1+b"), ("a#1+a#2", "a#2+b"), ("a#1+b", "a#2+b")], pair**2),
        }
    )


def test_a_million_copies_are_not_all_spelled_out():
    leading = found(study({"a": fixed(0.999)}, copies(1_000_000, "a", 999_997)), 20)
    assert list(leading.values()) == [exactly(1e-12)] * 20
    assert {len(set(members)) for members in leading} == {4}


def test_a_standby_block_is_one_member():
    parts = {name: known_rate(0.01) for name in "abd"} | {"c": known_rate(0.02, common_cause=0.1)}
    subsystems = {"spares": copies(2, "c") | {"standby": "cold"}, "pair": {"standby": ["a", "b"]}}
    system = {"parallel": [copies(2, "pair"), "spares", {"standby": ["d"]}]}
    stated = study(parts, system, mission_time=10, subsystems=subsystems)
    assert found(stated) == exactly({("pair#1", "pair#2", "spares", "standby(d)"): failing(stated)})


def test_a_common_cause_that_reaches_beyond_standby_stays_a_member():
    parts = {"a": known_rate(0.01, common_cause=0.1), "b": {"same_as": "a"}}
    subsystems = {"spares": copies(2, "a") | {"standby": "cold"}}
    leading = found(study(parts, {"parallel": ["spares", "b"]}, mission_time=10, subsystems=subsystems))
    own = stats.poisson.sf(1, 0.09) * stats.poisson.sf(0, 0.09)
    assert leading == exactly({("a#1+a#2+b",): -math.expm1(-0.01), ("b", "spares"): own})


def test_every_format_has_them_and_segments_have_none(cli, write):
    path = write("s.yaml", study({"a": fixed(0.9), "=b": fixed(0.8)}, {"parallel": ["a", "=b"]}))
    assert "=b, a 0.0200 1.0" in cli("run", path, "--cut-sets", 1).text
    assert "'=b; a" in cli("run", path, "--cut-sets", 1, "--format", "csv").out
    assert cli("run", path, "--format", "json").json["cut_sets"] is None
    flown = {"components": {"a": gamma(1, 9)}, "segments": [{"name": "s", "duration": 1, "needs": "a"}]}
    outcome = cli("run", write("flown.yaml", flown), "--cut-sets", 1)
    assert (outcome.status, "segments has no cut sets" in outcome.err) == (2, True)


@pytest.mark.parametrize(("seed", "chance"), [(0, 0.05), (1, 0.05), (2, 1e-4), (3, None)])
def test_simulated_importance_agrees_with_forcing(monkeypatch, seed, chance):
    rng = np.random.default_rng(seed)
    names, subsystems = random_tree(rng, 14, 16)
    parts = dict.fromkeys(names, fixed(1 - chance) if chance else beta(12, 1))
    parts |= {"x": parts["e0"] | {"common_cause": 0.2}, "y": {"same_as": "x"}}
    bridge = [["start", "x"], ["start", "g9"], ["x", "j"], ["g9", "j"], ["j", "g7"], ["j", "y"], ["g7", "end"]]
    network = {"network": [*bridge, ["y", "end"]], "junctions": ["j"]}
    stated = study(parts, {"need": 2, "of": ["g15", "g14", network]}, subsystems=subsystems)
    forced = run(stated)["blocks"]
    monkeypatch.setattr(importance, "_forced", lambda *_: {})
    compared = 0
    for name, block in run(stated)["blocks"].items():
        for key in ("birnbaum", "improvement") if block["importance"] else ():
            if error := block["importance"][f"{key}_mcse"]:
                error = math.hypot(error, forced[name]["importance"][f"{key}_mcse"])
                assert abs(block["importance"][key] - forced[name]["importance"][key]) < ERRORS * error
                compared += 1
    assert compared > 8
