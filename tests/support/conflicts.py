"""Random series-parallel studies with made-up data, whose system tests often conflict with their priors.

`convolution.posterior` solves every one. To aim the tests, each block carries a rough tail: ln P(Q > q) on a grid of q.
"""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

MISSION = 100.0
LOG_Q = np.linspace(-30, 0, 301)[:-1]
Q = np.exp(LOG_Q)
HAZARD = -np.log1p(-Q)
Z_95, Z_975 = special.ndtri([0.95, 0.975])


class Block(NamedTuple):
    diagram: object
    log_tail: np.ndarray

    @property
    def median(self):
        return Q[np.argmin(np.abs(self.log_tail - np.log(0.5)) - 1e-9 * LOG_Q)]


def conflicting_study(seed):
    return _Author(seed).study()


def _rounded(value):
    return float(f"{value:.3g}")


def _series(blocks):
    if len(blocks) == 1:
        return blocks[0]
    # One member carries a series' tail, while the others stay where they are.
    log_tail = np.minimum(special.logsumexp([block.log_tail for block in blocks], axis=0), 0)
    log_tail[sum(block.median for block in blocks) > Q] = 0
    return Block({"series": [block.diagram for block in blocks]}, log_tail)


def _parallel(blocks):
    log_tail = blocks[0].log_tail
    for block in blocks[1:]:
        # The likeliest way to make up each product of two failure probabilities.
        rest = np.interp(LOG_Q[:, None] - LOG_Q, LOG_Q, block.log_tail, right=-np.inf)
        log_tail = np.maximum((log_tail + rest).max(axis=1), -1e4)
    return Block({"parallel": [block.diagram for block in blocks]}, log_tail)


def _copies(block, copies, need):
    unit = special.betaincinv(copies - need + 1, need, Q)
    log_tail = np.interp(np.log(unit), LOG_Q, block.log_tail)
    return Block({"copies": copies, "of": block.diagram, "need": need}, log_tail)


class _Author:
    def __init__(self, seed):
        self.seed, self.rng = seed, np.random.default_rng(seed)
        self.components, self.subsystems, self.tests = {}, {}, []
        self.scene = self._pick(duel=0.4, gross=0.2, mild=0.12, agreeing=0.08, too_few=0.08, untested=0.12)
        self.timed = self._chance(0.5)

    def _chance(self, probability):
        return self.rng.random() < probability

    def _pick(self, **weights):
        shares = np.array(list(weights.values()), dtype=float)
        return str(self.rng.choice(list(weights), p=shares / shares.sum()))

    def _between(self, low, high):
        return _rounded(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def _count(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def study(self):
        parts = self._count(20, 50) if self._chance(1 / 8) else self._count(2, 14)
        members = self._members(parts)
        system = _series(members)
        if self.scene != "untested":
            self._trials("system", *self._system_test(system, members))
        study = {"name": f"Conflict {self.seed} ({self.scene})", "components": self.components}
        if self.timed:
            study["mission_time"] = MISSION
        if self.subsystems:
            study["subsystems"] = self.subsystems
        return study | {"system": system.diagram, "tests": self.tests}

    def _members(self, parts):
        """The blocks of the top series."""
        if self.scene == "untested" and self._chance(0.7):
            # With no single part to mask it, the tail of the redundancy carries the mean.
            if parts > 6:
                return self._groups(parts, 1e-4)
            return [_copies(self._train(parts, 1e-4), self._count(3, 4), 1)]
        level = self._between(0.01, 0.1) if self.scene == "too_few" else self._between(2e-4, 5e-3)
        # The first part is never fixed, so something is always unknown.
        members = [self._part(level, "heavy" if self.scene == "duel" or self._chance(0.5) else "lognormal")]
        singles = self._count(0, (parts - 1) // 3) if parts > 3 else self._count(0, parts - 1)
        if self.scene == "duel":
            level /= self._between(1, 20)
        members += [self._unit(level / (1 + singles)) for _ in range(singles)]
        return members + self._groups(parts - 1 - singles, level * self._between(0.3, 3))

    def _groups(self, parts, level):
        groups = []
        while parts:
            size = parts if parts <= 14 and self._chance(0.7) else self._count(1, min(parts, 20))
            groups.append(self._sometimes_tested(self._group(size, level)))
            parts -= size
        return groups

    def _group(self, parts, level):
        if parts == 1 or (parts <= 6 and self._chance(0.25)):
            copies = self._count(2, 4)
            return _copies(self._train(parts, level), copies, self._count(1, copies - 1))
        trains = min(max(self._count(2, 4) if self._chance(0.5) else 2, -(-parts // 6)), parts)
        sizes = [parts // trains + (index < parts % trains) for index in range(trains)]
        # More trains get weaker parts, or the group would never be a suspect.
        level = min(level * 4 ** (trains - 2), 0.05)
        return _parallel([self._sometimes_tested(self._train(size, level), 0.04) for size in sizes])

    def _train(self, parts, level):
        if parts >= 3 and self._chance(0.2):
            nested = self._count(2, parts - 1)
            return _series([self._group(nested, min(5 * level, 0.1)), self._train(parts - nested, level)])
        return _series([self._unit(level) for _ in range(parts)])

    def _unit(self, level):
        if self._chance(0.08):
            copies = self._count(2, 4)
            return _copies(self._part(level), copies, self._count(1, copies))
        return self._part(level)

    def _sometimes_tested(self, block, probability=0.15):
        if not self._chance(probability):
            return block
        name = f"group_{len(self.subsystems) + 1}"
        self.subsystems[name] = block.diagram
        trials = int(self._between(10, 300))
        self._trials(name, trials, self.rng.binomial(trials, self._observed(block.median)))
        return Block(name, block.log_tail)

    def _observed(self, median):
        """The failure probability behind a record beneath the system, which now and then has a conflict of its own."""
        return min(median * (self._between(3, 100) if self._chance(0.25) else 1), 0.5)

    def _trials(self, name, trials, failures):
        record = {"of": name, "trials": int(trials), "failures": int(failures)}
        if self.timed and name not in self.components:
            record["duration"] = MISSION
        self.tests.append(record)

    def _part(self, level, kind=None):
        name = f"part_{len(self.components) + 1}"
        level = min(level * self._between(0.4, 2.5), 0.2)
        # A loose prior takes the blame so cheaply that it would settle a duel.
        loose = 0.1 if self.scene == "duel" else 1
        kind = kind or self._pick(
            lognormal=5, heavy=2, mixture=1.2, fixed=0.4, loose=loose, spiky=loose, lifetime=1.2 * loose * self.timed
        )
        if kind == "lifetime":
            return Block(name, self._lifetime(name, level))
        exponential = self.timed and self._chance(0.4)
        prior, log_tail = self._prior(kind, level, exponential)
        self.components[name] = {"model": "exponential" if exponential else "pass_fail", "prior": prior}
        if kind != "fixed" and self._chance(0.08 if self.scene == "duel" else 0.2):
            missions = int(self._between(5, 500))
            failures = int(self.rng.binomial(missions, self._observed(level)))
            if exponential:
                self.tests.append({"of": name, "time": missions * MISSION, "failures": failures})
            else:
                self._trials(name, missions, failures)
        return Block(name, log_tail)

    def _prior(self, kind, level, exponential):
        """A prior whose failure probability is about `level`, and its tail."""
        if kind == "mixture":
            return self._mixture(level, exponential)
        if kind == "fixed":
            prior = {"mtbf": {"fixed": _rounded(MISSION / level)}} if exponential else {"fixed": 1 - _rounded(level)}
            return prior, np.where(level > Q, 0, -1e4)
        if kind == "lognormal":
            error_factor = self._between(2, 10)
            log_tail = special.log_ndtr((np.log(level) - LOG_Q) * Z_95 / np.log(error_factor))
            form = {"median": _rounded(level / MISSION if exponential else level), "error_factor": error_factor}
            return {"failure_rate" if exponential else "failure_probability": form}, log_tail
        failures = self._between(*{"heavy": (2, 30), "loose": (0.7, 2), "spiky": (0.05, 0.6)}[kind])
        missions = _rounded(failures / level)
        if exponential:
            prior = {"gamma": {"shape": failures, "rate": _rounded(missions * MISSION)}}
            tail = special.gammaincc(failures, missions * HAZARD)
        else:
            prior = {"beta": [missions, failures]}
            tail = special.betaincc(failures, missions, Q)
        # Where the tail underflows, its leading term takes over.
        return prior, np.where(tail > 1e-300, np.log(np.maximum(tail, 1e-300)), -690 - missions * HAZARD)

    def _mixture(self, level, exponential):
        share = self._between(1e-6, 0.1)
        good, good_tail = self._prior(self._pick(heavy=3, lognormal=1, fixed=0.5), level, exponential)
        bad, bad_tail = self._prior(self._pick(fixed=2, heavy=1, loose=1), self._between(0.02, 0.5), exponential)
        prior = {"mixture": [{"share": 1 - share, "prior": good}, {"share": share, "prior": bad}]}
        return prior, np.logaddexp(np.log1p(-share) + good_tail, np.log(share) + bad_tail)

    def _lifetime(self, name, level):
        weibull = self._chance(0.6)
        slope = self._between(0.8, 3)  # the Weibull's shape, or 1 / sigma
        standard = stats.gumbel_l if weibull else stats.norm
        origin = standard.ppf(0.1)
        life = MISSION * np.exp((origin - standard.ppf(level)) / slope)
        life_factor = self._between(1.3, 4)
        prior = {
            "shape" if weibull else "sigma": self._range(slope if weibull else 1 / slope, self._between(1.1, 2)),
            "life": self._range(life, life_factor),
        }
        self.components[name] = {"model": "weibull" if weibull else "lognormal", "prior": prior}
        if self._chance(0.4):
            variates = standard.rvs(size=self._count(3, 8), random_state=self.rng)
            times = life * np.exp((variates - origin) / slope)
            end = _rounded(life * self._between(0.5, 4))
            record = {"of": name}
            if any(times < end):
                record["failed_at"] = sorted(_rounded(time) for time in times[times < end])
            if any(times >= end):
                record["survived"] = [{"time": end, "count": int(sum(times >= end))}]
            self.tests.append(record)
        sd = slope * np.log(life_factor) / Z_975
        return special.log_ndtr((standard.ppf(level) - standard.ppf(Q)) / sd)

    @staticmethod
    def _range(centre, factor):
        return {"low": _rounded(centre / factor), "high": _rounded(centre * factor)}

    def _system_test(self, system, members):
        if self.scene == "duel":
            return self._duel(system, members)
        trials = int(self._between(100 if self.scene == "too_few" else 10, 2000))
        excess = {"gross": (15, 300), "mild": (3, 12), "agreeing": (0.7, 1.4), "too_few": (0.005, 0.2)}[self.scene]
        failures = self.rng.binomial(trials, min(system.median * self._between(*excess), 0.7))
        if self.scene == "gross":
            failures = max(failures, self._count(3, 8))
        return trials, failures

    def _duel(self, system, members):
        """A result that the light-tailed first part explains about as well as the best of the others."""
        light = members[0]
        rival = np.max([member.log_tail for member in members[1:]], axis=0)
        candidates = []
        for _ in range(8):
            trials = int(self._between(30, 2000))
            failures = np.arange(min(int(4 * system.median * trials) + 4, trials // 2), trials // 2 + 1)[:, None]
            log_likelihood = failures * LOG_Q - (trials - failures) * HAZARD
            by_light, by_rival = log_likelihood + light.log_tail, log_likelihood + rival
            lead = by_rival.max(axis=1) - by_light.max(axis=1)
            # Peaks far apart are the ones that a sampler cannot walk between.
            apart = LOG_Q[by_rival.argmax(axis=1)] - LOG_Q[by_light.argmax(axis=1)]
            miss = np.abs(lead - self.rng.uniform(-1, 3)) + 2 * np.maximum(1 - np.abs(apart), 0)
            candidates.append((miss.min(), trials, failures[miss.argmin(), 0]))
        _, trials, failures = min(candidates)
        # Sometimes the long tail wins outright, though the first few failures point at the light one.
        return trials, min(int(failures * self._between(1.2, 3)), trials) if self._chance(0.25) else failures
