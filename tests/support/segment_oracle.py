"""Missions in segments by brute force, straight from a study's mapping. Nothing here uses relcli.

The components have fixed priors, and the only condition is `site`, with fixed factors.
"""

import math
from collections import defaultdict

import numpy as np

from tests.support.random_studies import random_block
from tests.support.studies import copies, fixed


def rate(value, **keys):
    return {"model": "exponential", "prior": {"failure_rate": {"fixed": value}}, **keys}


def weibull(shape, scale, **keys):
    prior = {"shape": {"fixed": shape}, "life": {"fixed": scale}, "fraction": -math.expm1(-1)}
    return {"model": "weibull", "prior": prior, **keys}


def mission(components, *segments, tests=(), **keys):
    return {"components": components, "segments": list(segments), "tests": list(tests), **keys}


def leg(name, duration=None, needs=None, **keys):
    stated = {"name": name, "duration": duration, "needs": needs}
    return {key: value for key, value in stated.items() if value is not None} | keys


def at_sites(of, mission=None, **factors):
    site = {"reference": "bench"} | ({"mission": mission} if mission else {})
    return {"conditions": {"site": site}, "effects": {"place": {"of": of, "condition": "site", "factors": factors}}}


class Wear:
    """What each segment does to each unit."""

    def __init__(self, stated):
        self.stated, self.segments, self.subsystems = stated, stated["segments"], stated.get("subsystems", {})
        self.components = {
            name: {**stated["components"].get(own.get("same_as"), {}), **own, "type": own.get("same_as", name)}
            for name, own in stated["components"].items()
        }

    def names(self, block):
        if isinstance(block, str):
            return self.names(self.subsystems[block]) if block in self.subsystems else {block}
        linked = [name for link in block.get("network", ()) for name in link if name not in ("start", "end")]
        inner = block.get("series") or block.get("parallel") or block.get("of", linked)
        return set().union(*map(self.names, inner if isinstance(inner, list) else [inner]))

    def amount(self, name, segment):
        """Its duty, or its demands."""
        key = "demands" if self.components[name]["model"] == "pass_fail" else "duty"
        holders = [block for block in segment.get(key, {}) if name in self.names(block)]
        if holders:
            return segment[key][min(holders, key=lambda block: len(self.names(block)))]
        return self.components[name].get(key, 1) if name in self.names(segment.get("needs", {})) else 0

    def factor(self, name, segment):
        effect = self.stated.get("effects", {}).get("place")
        if not effect or self.components[name]["type"] not in effect["of"]:
            return 1
        site = segment.get("under", {}).get("site", self.stated["conditions"]["site"].get("mission"))
        return effect["factors"].get(site, 1)

    def survival(self, name, part="whole"):
        """To the end of each segment: of the whole unit, its `own` part, or its type's `common` event."""
        unit = self.components[name]
        beta, prior = unit.get("common_cause", 0), unit["prior"]
        share = {"whole": 1, "own": 1 - beta, "common": beta}[part]
        kin = [other for other, own in self.components.items() if own["type"] == name] if part == "common" else [name]
        amounts = np.array([max(self.amount(other, segment) for other in kin) for segment in self.segments])
        k = np.array([self.factor(name, segment) for segment in self.segments])
        if unit["model"] == "pass_fail":
            odds = k * (1 / prior["fixed"] - 1)
            return np.cumprod((1 - share * odds / (1 + odds)) ** amounts)
        start = unit.get("age", 0) * self.factor(name, {})
        clock = start + np.cumsum(k * amounts * [segment.get("duration", 0) for segment in self.segments])
        if unit["model"] == "exponential":
            return np.exp(-share * prior["failure_rate"]["fixed"] * (clock - start))
        shape, scale = prior["shape"]["fixed"], prior["life"]["fixed"]
        return np.exp(-share * ((clock / scale) ** shape - (start / scale) ** shape))

    def at_the_end(self, name):
        """A unit has its whole failure probability, unless its common event also runs while it does not."""
        unit = self.components[name]
        kin = [other for other, own in self.components.items() if own["type"] == unit["type"]]
        is_outrun = any(self.amount(other, s) > self.amount(name, s) for other in kin for s in self.segments)
        if "common_cause" in unit and is_outrun:
            return self.survival(name, "own")[-1] * self.survival(unit["type"], "common")[-1]
        return self.survival(name)[-1]


class Outcomes(Wear):
    """Weighted outcomes, each of which says in which segment every physical unit fails."""

    weights: np.ndarray

    def __init__(self, stated):
        super().__init__(stated)
        # By a unit's name, part and copy: the segment's index in each outcome, or one past the last if it never fails.
        self.failures = defaultdict(lambda: np.zeros(1))
        for segment in self.segments:
            self.works(segment.get("needs"), 0)

    def works(self, block, index, forced=None, copy=()):
        forced = forced or {}
        if block is None or (isinstance(block, str) and block in forced):
            return np.array([forced.get(block, True)])
        if isinstance(block, str) and block in self.subsystems:
            return self.works(self.subsystems[block], index, forced, copy)
        if isinstance(block, str):
            unit = self.components[block]
            common = self.failures[unit["type"], "common", ()] if "common_cause" in unit else math.inf
            return np.minimum(self.failures[block, "own", copy], common) > index
        if "network" in block:
            reached = {"start": np.array([True])}
            for source, target in block["network"] * len(block["network"]):
                is_up = target == "end" or self.works(target, index, forced, copy)
                reached[target] = reached.get(target, False) | (reached.get(source, np.array([False])) & is_up)
            return reached["end"]
        if "copies" in block:
            inner = [self.works(block["of"], index, forced, (*copy, number)) for number in range(block["copies"])]
        else:
            members = block.get("series") or block.get("parallel") or block["of"]
            inner = [self.works(member, index, forced, copy) for member in members]
        need = 1 if "parallel" in block else block.get("need", "all")
        return sum(each.astype(int) for each in inner) >= (len(inner) if need == "all" else need)

    def through(self, count=None, forced=None):
        needs = (self.works(each.get("needs"), index, forced) for index, each in enumerate(self.segments[:count]))
        return math.prod(needs, start=np.ones(len(self.weights), dtype=bool)).astype(bool)

    def chance(self, outcomes):
        return float((self.weights * outcomes).sum())

    def of_a_failure(self, segment=None, cause=None, forced=None):
        """Its probability, by the rule that causes compete within the segment in which it came."""
        whole = 0.0
        for index, each in enumerate(self.segments):
            reached, needed = self.through(index, forced), self.works(each.get("needs"), index, forced)
            before, after = self.chance(reached), self.chance(reached & needed)
            if segment not in (None, each["name"]) or after >= before:
                continue
            spared = self.works(cause, index, forced) if cause else needed
            if not self.chance(needed & ~spared):
                whole += (before - after) * math.log(self.chance(reached & spared) / before) / math.log(after / before)
        return whole


class Enumeration(Outcomes):
    def __init__(self, stated):
        super().__init__(stated)
        chances = {key: -np.diff([1, *self.survival(*key[:2]), 0]) for key in self.failures}
        grids = np.meshgrid(*(np.flatnonzero(own) for own in chances.values()), indexing="ij")
        self.failures = {key: grid.ravel() for key, grid in zip(chances, grids, strict=True)}
        self.weights = math.prod(chances[key][grid] for key, grid in self.failures.items())


class Simulation(Outcomes):
    def __init__(self, stated, rng, count):
        super().__init__(stated)
        self.weights = np.full(count, 1 / count)
        self.failures = {key: (rng.random((count, 1)) < self.survival(*key[:2])).sum(axis=1) for key in self.failures}


def random_mission(seed, most_units=8):
    """With shared units, changing redundancy, hidden failures, copies, common causes and conditions."""
    rng = np.random.default_rng(seed)
    while True:
        stated = _random_mission(rng)
        if len(Outcomes(stated).failures) <= most_units:
            return stated


def _random_component(rng):
    uniform, kind = rng.uniform, rng.integers(3)
    timed = {"duty": float(rng.choice([1, 0.4]))}
    if kind == 0:
        return fixed(uniform(0.75, 0.98), demands=int(rng.integers(1, 3)))
    aged = timed | {"age": float(rng.choice([0, 15]))}
    return rate(uniform(0.002, 0.02), **timed) if kind == 1 else weibull(uniform(0.7, 3), uniform(40, 150), **aged)


def _random_mission(rng):
    components = {name: _random_component(rng) for name in ("a", "b", "c", "p", "q")}
    components["d"] = {"same_as": "a"}
    for name in ("a", "p"):
        components[name] |= {"common_cause": 0.2} if rng.random() < 0.4 else {}
    member = ["p", {"series": ["p", "q"]}, {"parallel": ["p", "q"]}][rng.integers(3)]
    count, names, segments = int(rng.integers(2, 4)), ["a", "b", "c", "d", "pair"], []
    for index in range(rng.integers(2, 5)):
        needs, group = random_block(rng, names, 1), copies(count, "unit", int(rng.integers(1, count + 1)))
        needs = [needs, {"series": [needs, group]}, {"parallel": [needs, group]}, group][rng.integers(4)]
        segment = leg(f"s{index}", rng.uniform(2, 20), None if index == 0 and rng.random() < 0.3 else needs)
        for name in rng.choice(["a", "b", "c", "d", "p"], rng.integers(0, 3), replace=False).tolist():
            key = "demands" if components.get(components[name].get("same_as", name))["model"] == "pass_fail" else "duty"
            segment.setdefault(key, {})[name] = float(rng.choice([0, 0.5, 2]))
        segments.append(segment | ({"under": {"site": str(rng.choice(["hot", "cold"]))}} if rng.random() < 0.5 else {}))
    sites = at_sites(["a", "p"], str(rng.choice(["bench", "hot"])), hot=2.5, cold=0.3)
    stated = mission(components, *segments, subsystems={"pair": {"parallel": ["b", "c"]}, "unit": member}, **sites)
    wear = Wear(stated)
    is_idle = any(not any(wear.amount(name, segment) for name in components) for segment in segments)
    return _random_mission(rng) if is_idle else stated
