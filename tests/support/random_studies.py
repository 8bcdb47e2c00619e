"""Random studies whose true parameters come from their own priors, and whose records are simulated from those."""

from collections import Counter

import numpy as np
from scipy import stats

from tests.support.simulation import Missions, Truth, exponential

MISSION = 10.0
_Z = stats.norm.ppf([0.95, 0.975])


def random_block(rng, names, depth=2):
    """Names may repeat, which makes shared units."""
    if depth == 0 or len(names) == 1 or rng.random() < 0.2:
        return str(rng.choice(names))
    if len(names) >= 4 and rng.random() < 0.15:
        a, b, c, d = map(str, rng.choice(names, 4, replace=False))
        return {"network": [["start", a], ["start", b], [a, c], [b, d], [c, d], [d, c], [a, d], [c, "end"], [d, "end"]]}
    members = [random_block(rng, names, depth - 1) for _ in range(rng.integers(2, 4))]
    return [{"series": members}, {"parallel": members}, {"need": 2, "of": members}][rng.integers(3)]


class RandomStudy:
    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.components, self.truths, self.tests, self._normals = {}, {}, [], {}
        self._family = rng.lognormal(np.log([20, 2]), np.log(2) / _Z[1])
        for name in ("a", "b", "c", "d"):
            self.components[name], self.truths[name] = self._component(name, rng.integers(9))
        self.components["e"], self.truths["e"] = {"same_as": "d"}, self.truths["d"]
        self.components["spare"], self.truths["spare"] = self._component("spare", 4)
        self.components["lone"], self.truths["lone"] = self._component("lone", rng.integers(4))
        for name in ("d", "spare"):
            if rng.random() < 0.3:
                self.components[name]["common_cause"], self.truths[name].common_cause = {"beta": [2, 8]}, rng.beta(2, 8)
        standby = {"standby": {"dormant": 0.2, "switch": 0.9}} if rng.random() < 0.5 else {}
        self.subsystems = {
            "core": {"parallel": [random_block(rng, list("abcde")), random_block(rng, list("abcde"), 1)]},
            "bank": {"copies": 3, "of": "spare", "need": 2, **standby},
            "system": {"series": ["lone", "core", "bank"]},
        }
        self.phases = [{"name": "one", "planned": 0.5}, {"name": "two"}] if rng.random() < 0.4 else []
        self._records("one")
        if self.phases:
            self._change()
            self._records("two")

    @property
    def study(self):
        subsystems = dict(self.subsystems)
        return {
            "mission_time": MISSION,
            "populations": {"family": {"a": {"low": 10, "high": 40}, "b": {"low": 1, "high": 4}}},
            "components": self.components,
            "system": subsystems.pop("system"),
            "subsystems": subsystems,
            "tests": self.tests,
            "phases": self.phases,
            "requirements": [{"reliability": 0.6}],
            "costs": {"lone": 1, "spare": 0.1, "system": 5},
        }

    def true_reliability(self, block, size=40_000):
        if block in self.truths:
            return float((self.truths[block].lifetimes(self.rng, size) > MISSION).mean())
        return float((self._missions(size).lifetime(block) > MISSION).mean())

    def _missions(self, size, **keys):
        return Missions(self.rng, self.truths, self.subsystems, size, **keys)

    def _component(self, name, kind):
        rng, duty = self.rng, float(self.rng.choice([1, 0.5]))
        if kind < 4:
            prior, fails = self._pass_fail(kind)
            demands = int(rng.integers(1, 3))
            return {"model": "pass_fail", "prior": prior, "demands": demands}, Truth(float(fails), demands=demands)
        if kind == 4:
            prior, rate = {"gamma": {"shape": 2, "rate": 100}}, rng.gamma(2, 1 / 100)
            if rng.random() < 0.4:
                prior, rate = (
                    {"failure_rate": {"median": 0.015, "error_factor": 3}},
                    rng.lognormal(np.log(0.015), np.log(3) / _Z[0]),
                )
            return {"model": "exponential", "prior": prior, "duty": duty}, exponential(rate, duty=duty)
        if kind == 5:
            sd = np.sqrt(6 / rng.chisquare(6))
            self._normals[name] = stats.norm(rng.normal(0, sd / np.sqrt(6)), sd)
            stated = {"model": "measurement", "limits": {"upper": 1.3}, "prior": {"mean": 0, "sd": 1, "weight": 6}}
            return stated, Truth(float(self._normals[name].sf(1.3)))
        model, family = [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("gamma", stats.gamma)][kind - 6]
        shape, life = rng.lognormal(np.log([1.4, 6]), np.log([2, 3]) / _Z[1])
        prior = {
            "sigma" if model == "lognormal" else "shape": {"low": 0.7, "high": 2.8},
            "life": {"low": 2, "high": 18},
        }
        return {"model": model, "prior": prior, "duty": duty}, Truth(
            family(shape, scale=life / family.ppf(0.1, shape)), duty
        )

    def _pass_fail(self, kind):
        rng = self.rng
        if kind == 0:
            return {"beta": [6, 0.7]}, rng.beta(0.7, 6)
        if kind == 1:
            fails = rng.lognormal(np.log(0.08), np.log(4) / _Z[0], 50)
            return {"failure_probability": {"median": 0.08, "error_factor": 4}}, fails[fails < 1][0]
        if kind == 2:
            parts = [{"share": 0.6, "prior": {"beta": [40, 1]}}, {"share": 0.4, "prior": {"beta": [8, 3]}}]
            return {"mixture": parts}, rng.beta(1, 40) if rng.random() < 0.6 else rng.beta(3, 8)
        return {"population": "family"}, 1 - rng.beta(*self._family)

    def _change(self):
        self.truths["spare"].left_by_fix = 1 - self.rng.beta(3, 3)
        changes = {"spare": {"fix_effectiveness": {"beta": [3, 3]}}}
        if self.rng.random() < 0.5:
            changes["lone"], self.truths["lone"].left_by_fix = (
                {"fix_effectiveness": {"beta": [4, 2]}},
                1 - self.rng.beta(4, 2),
            )
        else:
            changes["lone"], self.truths["lone"].law = {"prior": {"beta": [9, 1]}}, float(self.rng.beta(1, 9))
        self.phases[1]["changes"] = changes

    def _records(self, phase):
        records = [self._own(name) for name in self.components if self.rng.random() < 0.5]
        records += [*self._traced(), *self._checked(), *self._bank_lifetimes()]
        self.tests += [record | ({"phase": phase} if self.phases else {}) for record in records]

    def _own(self, name):
        rng, truth, kind = self.rng, self.truths[name], self.components[name].get("same_as", name)
        if kind in self._normals:
            return {"of": name, "readings": self._normals[kind].rvs(4, random_state=rng).tolist()}
        if self.components[kind]["model"] == "exponential" and rng.random() < 0.5:
            return {"of": name, "time": 150, "failures": int(rng.poisson(150 * truth.left_by_fix / truth.law.mean()))}
        lives = truth.lifetimes(rng, 6, age=2.0, own_clock=True)
        if not truth.timed:
            return {"of": name, "trials": 6, "failures": int((lives == 0).sum())}
        return {"of": name, "age": 2, **_as_lifetimes(lives)}

    def _traced(self):
        """System trials in which some failures are traced, by competing hazards."""
        failures = int((self._missions(15).lifetime("system") <= MISSION).sum())
        hazards = -np.log([self.true_reliability(name, 20_000) + 1e-9 for name in ("lone", "core", "bank")]).clip(
            max=-1e-9
        )
        found = self.rng.choice(["lone", "core", "bank"], self.rng.binomial(failures, 0.5), p=hazards / hazards.sum())
        yield {
            "of": "system",
            "trials": 15,
            "failures": failures,
            "duration": MISSION,
            "causes": dict(Counter(map(str, found))),
        }

    def _checked(self):
        """Trials of the core in which one member is inspected whatever the outcome, and one may take no part."""
        inside = [name for name in "abcde" if f"'{name}'" in str(self.subsystems["core"])]
        seen, *others = map(str, self.rng.permutation(inside))
        key = str(self.rng.choice(["without", "disabled"]))
        missions = self._missions(12, forced=dict.fromkeys(others[:1], key == "without"))
        outcomes = Counter(zip(missions.lifetime("core") <= 15, missions.lifetime(seen) <= 15, strict=True))
        for (failed, broken), count in outcomes.items():
            inside_keys = {"failed" if broken else "passed": [seen], key: others[:1]}
            yield {"of": "core", "trials": count, "failures": count * int(failed), "duration": 15, **inside_keys}

    def _bank_lifetimes(self):
        if self.rng.random() < 0.4:
            yield {"of": "bank", **_as_lifetimes(self._missions(4).lifetime("bank"))}


def _as_lifetimes(lives):
    """Watched until 20, inspected at 40, and then stopped."""
    return {
        "failed_at": lives[lives <= 20].tolist(),
        "failed_between": [{"from": 20, "to": 40, "count": int(((lives > 20) & (lives <= 40)).sum())}],
        "survived": [{"time": 40, "count": int((lives > 40).sum())}],
    }


def random_tree(rng, events, gates):
    """The events' names, and the subsystems of a fault tree in which both are shared. The last is the top."""
    names, subsystems = [f"e{index}" for index in range(events)], {}
    for index in range(gates):
        near = names[index * events // gates :][:6] + names[:2]
        members = rng.choice(near, min(rng.integers(1, 4), len(near)), replace=False).tolist()
        members += [f"g{index - 1}", f"g{rng.integers(index)}"] if index else []
        subsystems[f"g{index}"] = {str(rng.choice(["series", "parallel"])): list(dict.fromkeys(members))}
    return names, subsystems
