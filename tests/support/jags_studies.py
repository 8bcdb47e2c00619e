"""Made-up studies for the comparison with JAGS: some for what the bundled studies lack, and seeded random ones."""

import numpy as np

from tests.support import trend_studies
from tests.support.effect_studies import LAWS, EffectStudy, span
from tests.support.random_studies import RandomStudy
from tests.support.repair_oracle import random_system
from tests.support.segment_oracle import random_mission
from tests.support.studies import beta, copies, gamma, lognormal, mixture, study


def life(model, shape=(0.8, 3), **keys):
    prior = {"sigma" if model == "lognormal" else "shape": span(*shape), "life": span(10, 80)}
    return {"model": model, "prior": prior, **keys}


def reading(limits, prior="vague", **keys):
    return {"model": "measurement", "limits": limits, "prior": prior, **keys}


def path(unit, readings, **keys):
    return {"of": "wear", "unit": unit, "times": [10, 20, 30], "readings": readings, **keys}


_LIVES = {
    "failed_at": [22, {"time": 47, "count": 2}, 90],
    "failed_between": [{"from": 0, "to": 30}, {"from": 30, "to": 70, "count": 2}],
    "survived": [{"time": 100, "count": 3}],
}

FEATURES = {
    "priors": study(
        {
            "spiky": beta(3, 0.1),
            "cut": lognormal(0.3, 10),
            "pooled": mixture((0.4, {"fixed": 1}), (0.3, "uniform_system"), (0.3, {"beta": [20, 2]})),
            "shared": {"model": "exponential", "prior": "uniform_system", "duty": 0.5},
            "flat": {"model": "exponential", "prior": "jeffreys"},
            **{name: {"model": "pass_fail", "prior": {"population": "family"}} for name in ("old", "older", "new")},
        },
        {"series": ["spiky", {"parallel": ["cut", "new"]}, "pooled", "shared", "flat"]},
        [
            {"of": "flat", "time": 900, "failures": 2, "relevance": 0.5},
            {"of": "old", "trials": 40, "failures": 3},
            {"of": "older", "trials": 30, "failures": 5},
            {"of": "system", "opinion": {"mode": 0.85, "weight": 7}, "duration": 10},
            {"of": "system", "trials": 12, "failures": 2, "duration": 20, "causes": {"pooled": 1}, "relevance": 0.6},
        ],
        populations={"family": "vague"},
        mission_time=10,
    ),
    "readings": study(
        {
            "drifting": reading({"lower": 4}, drift="linear", age=5),
            "skewed": reading({"lower": 0.5, "upper": 9}, distribution="lognormal"),
            "share": reading({"lower": 0.8}, distribution="beta"),
            "known": reading({"upper": 2}, {"mean": 0, "sd": 1, "weight": 5}, common_cause=0.2),
            "wear": {"model": "degradation", "limits": {"upper": 9}, "prior": "vague", "age": 25},
        },
        {"series": ["drifting", "skewed", "share", copies(2, "known"), "wear"]},
        [
            {"of": "drifting", "times": [0, 0, 10, 20, 30, 40], "readings": [6.1, 5.6, 5.9, 5.2, 5.3, 4.6]},
            {"of": "skewed", "readings": [1.2, 2.9, 2.1, 4.4, 1.7, 3.2], "relevance": 0.8},
            {"of": "share", "readings": [0.91, 0.86, 0.95, 0.89, 0.93], "relevance": 0.7},
            {"of": "known", "readings": [0.3, -0.8, 1.1]},
            path("A", [2.3, 3.9, 5.1]),
            path("B", [2.9, 4.4, 6.4]),
            path("C", [2.2, 3.1, 4.5]),
            path("D", [2.4, 4.3, 5.6]),
            path("E", [3.1, 5.2, 6.9], relevance=0.5),
            path("F", [1.8, 3.2, 3.9], relevance=0.7),
            {"of": "wear", "failed_at": [52], "survived": [45]},
        ],
        mission_time=15,
    ),
    "lifetimes": study(
        {
            "a": {"model": "weibull", "prior": {"shape": 2, "life": span(10, 80)}, "duty": 0.5, "common_cause": 0.1},
            "b": life("lognormal", (0.4, 1.2), age=8),
            "c": {"model": "weibull", "prior": {"shape": 1.3, "scale": 120}, "defective": {"beta": [6, 4]}},
            "d": gamma(3, 200),
            "e": life("gamma"),
        },
        {"series": ["line", "spares", "e"]},
        [
            {"of": "b", "phase": "first", "failed_at": [31, 58], "age": 5},
            {"of": "c", "phase": "first", "failed_at": [35], "survived": [150]},
            {"of": "pair", "phase": "first", "failed_at": [140, 95], "age": 10},
            {"of": "e", "phase": "first", "failed_at": [64], "age": 3},
            {"of": "e", "phase": "next", "failed_at": [38, 120], "survived": [90]},
            {"of": "spares", "phase": "next", "failed_at": [75, 160]},
            {"of": "line", "phase": "next", **_LIVES},
            {"of": "line", "phase": "next", "failed_at": [41], "causes": {"pair": 1}},
            {"of": "line", "phase": "next", "failed_between": [{"from": 20, "to": 50}], "causes": {"c": 1}},
        ],
        subsystems={
            "pair": {"parallel": [copies(2, "a", 2), "b"]},
            "line": {"series": ["pair", "c"]},
            "spares": copies(2, "d") | {"standby": {"dormant": 0.3}},
        },
        phases=[
            {"name": "first"},
            {"name": "next", "carry_over": 0.7, "changes": {"b": {"fix_effectiveness": {"beta": [4, 4]}}}},
        ],
        mission_time=20,
    ),
    "redundancy": study(
        {
            "pump": gamma(2, 150, common_cause={"alpha": [0.8, 0.15, 0.05], "weight": 12}),
            "relay": beta(18, 2, common_cause={"mgl": [0.2, 0.4]}),
            "mains": gamma(3, 120),
            "diesel": gamma(2, 90, duty=0.8),
            "battery": gamma(2, 60),
            "cell": {"same_as": "battery"},
            "starter": beta(12, 1),
            "breaker": beta(15, 1),
        },
        {"series": ["pumps", copies(3, "relay"), "power", "backup"]},
        [
            {"of": "pump", "multiplicities": [9, 2, 0], "relevance": 0.5},
            {"of": "pumps", "trials": 14, "failures": 3, "duration": 25},
            {"of": "power", "trials": 9, "failures": 2, "duration": 40},
            {"of": "power", "trials": 5, "failures": 2, "duration": 70},
            {"of": "backup", "failed_at": [55, 130], "survived": [150]},
        ],
        subsystems={
            "pumps": copies(3, "pump", 2),
            "power": {"standby": ["mains", {"series": ["starter", "diesel"]}], "switch": "breaker"},
            "backup": {"standby": ["battery", "cell"], "switch": 0.9},
        },
        mission_time=20,
    ),
    "segments": {
        "conditions": {"site": {"reference": "lab", "mission": {"lab": 0.3, "sea": 0.7}}},
        "effects": {"salt": {"of": ["engine", "switch", "pump"], "condition": "site", "factors": {"sea": span(1, 3)}}},
        "components": {
            "engine": gamma(3, 200),
            "pump": gamma(2, 80),
            "switch": beta(14, 1),
            "hull": life("weibull", age=6),
            "latch": beta(20, 2),
        },
        "subsystems": {"pumps": copies(2, "pump") | {"standby": {"switch": "switch"}}},
        "segments": [
            {"name": "out", "duration": 6, "needs": {"series": [copies(3, "engine", 3), "pumps"]}, "duty": {"hull": 1}},
            {"name": "work", "duration": 9, "needs": {"series": ["pumps", "latch"]}, "under": {"site": "sea"}},
            {"name": "back", "duration": 7, "needs": {"series": [copies(3, "engine", 2), "hull"]}},
        ],
        "tests": [
            {"of": "system", "segments": {"out": 5, "work": 9, "back": 8}, "trials": 9, "failures": 3}
            | {"failed_in": {"back": 1, "out": 1}},
            {"of": "system", "segments": {"out": 4, "work": 12}, "trials": 7, "failures": 2, "causes": {"pumps": 1}},
            {"of": "work", "trials": 6, "failures": 1, "duration": 10, "without": ["latch"]},
        ],
        "requirements": [{"reliability": 0.7, "at": 10}, {"of": "back", "reliability": 0.9, "under": {"site": "lab"}}],
    },
    "repair": study(
        {
            "pump": gamma(3, 900, duty=0.5, repair={"mttr": span(2, 20), "delay": span(1, 6)}),
            "belt": life("weibull"),
            "fan": gamma(2, 500),
            "trip": gamma(2, 4000, common_cause=0.1, repair={"inspected_every": 120, "mttr": 4}),
            "valve": gamma(2, 9000, repair={"inspected_every": 360}),
        },
        {"series": ["line", "fans", "guard"]},
        [
            {"of": "pump", "repair_times": [5, 11, 3], "relevance": 0.5},
            {"of": "belt", "repair_times": [1.5, 0.7, 2.2]},
            {"of": "fan", "time": 800, "failures": 3},
        ],
        subsystems={
            "line": {"series": ["pump", "belt"]},
            "fans": copies(3, "fan", 2) | {"standby": {"dormant": 0.2}},
            "guard": {"series": [copies(2, "trip"), "valve"]},
        },
        repair={"mttr": span(0.5, 6), "sigma": span(0.3, 1)},
        requirements=[
            {"availability": 0.9},
            {"of": "fans", "availability": 0.9999},
            {"of": "line", "mttr": 2.5},
            {"of": "belt", "mttf": 90},
            {"of": "pump", "mtbf": 250},
        ],
        mission_time=10,
    ),
}


def _repaired(seed):
    components, system = random_system(np.random.default_rng(seed))
    return study(components, system, mission_time=10, requirements=[{"availability": 0.9}])


def _trend(seed):
    kinds = list(trend_studies.KINDS.values())
    return kinds[seed % len(kinds)](np.random.default_rng(seed)).study


RANDOM = {
    "diagram": lambda seed: RandomStudy(seed).study,
    "effect": lambda seed: EffectStudy(LAWS[seed % len(LAWS)], seed).study,
    "trend": _trend,
    "segments": random_mission,
    "repair": _repaired,
}


def last_phase(stated):
    """So that phases of test and fix are compared too."""
    return stated["phases"][-1]["name"] if stated.get("phases") else None
