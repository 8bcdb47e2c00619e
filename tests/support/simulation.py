"""Simulates physical units one by one, from known parameters. Shares no code with relcli."""

from dataclasses import dataclass

import numpy as np
from scipy import stats


@dataclass
class Truth:
    """A component type. `law` is a failure probability, or a frozen SciPy distribution of lifetimes."""

    law: object
    duty: float = 1.0
    demands: int = 1
    common_cause: float = 0.0
    left_by_fix: float = 1.0

    @property
    def timed(self):
        return not isinstance(self.law, float)

    def lifetimes(self, rng, size, share=1.0, age=0.0, own_clock=False):
        """A unit that fails on demand lives for 0 or for ever."""
        share *= self.left_by_fix
        if not self.timed:
            fails = rng.random((size, 1 if own_clock else self.demands)) < share * self.law
            return np.where(fails.any(axis=1), 0.0, np.inf)
        with np.errstate(all="ignore"):
            ends = self.law.isf(np.exp(self.law.logsf(age) - rng.exponential(size=size) / share))
        return (ends - age) / (1 if own_clock else self.duty)


def exponential(rate, **keys):
    return Truth(stats.expon(scale=1 / rate), **keys)


class Missions:
    """Many missions of one system. `truths` has every unit by name; units of one type share one Truth."""

    def __init__(self, rng, truths, subsystems, size, forced=None, age=0.0):
        self.rng, self.truths, self.subsystems, self.size, self.age = rng, truths, subsystems, size, age
        self._common = {}
        self._units = {name: np.full(size, np.inf if works else 0.0) for name, works in (forced or {}).items()}

    def lifetime(self, block, units=None):
        """When a block fails, on the mission's clock."""
        units = self._units if units is None else units
        if isinstance(block, str):
            if block not in units:
                units[block] = (
                    self._unit(block) if block in self.truths else self.lifetime(self.subsystems[block], units)
                )
            return units[block]
        if "network" in block:
            return self._network(block["network"], units)
        if "standby" in block:
            return self._standby(block)
        if "copies" in block:
            members = [self.lifetime(block["of"], {}) for _ in range(block["copies"])]
        else:
            members = [
                self.lifetime(member, units) for member in block.get("series") or block.get("parallel") or block["of"]
            ]
        return np.sort(members, axis=0)[len(members) - (len(members) if "series" in block else block.get("need", 1))]

    def _struck(self, truth):
        if id(truth) not in self._common:
            never = np.full(self.size, np.inf)
            self._common[id(truth)] = (
                truth.lifetimes(self.rng, self.size, truth.common_cause, self.age) if truth.common_cause else never
            )
        return self._common[id(truth)]

    def _unit(self, name):
        truth = self.truths[name]
        return np.minimum(truth.lifetimes(self.rng, self.size, 1 - truth.common_cause, self.age), self._struck(truth))

    def _network(self, links, units):
        fed = {"start": np.full(self.size, np.inf)}
        for source, target in links * len(links):
            if source in fed:
                through = fed[source] if target == "end" else np.minimum(fed[source], self.lifetime(target, units))
                fed[target] = np.maximum(fed.get(target, 0.0), through)
        return fed["end"]

    def _standby(self, block):
        truth, standby = self.truths[block["of"]], {} if block["standby"] == "cold" else block["standby"]

        def lives(count):
            return np.array([truth.lifetimes(self.rng, self.size, 1 - truth.common_cause) for _ in range(count)])

        switch = standby.get("switch", 1.0)
        switch = 1 - self.truths[switch].law * self.truths[switch].left_by_fix if isinstance(switch, str) else switch
        running, ended = lives(block["need"]), np.full(self.size, np.inf)
        for shelf_life in lives(block["copies"] - block["need"]) / max(standby.get("dormant", 0), 1e-300):
            now = running.min(axis=0)
            usable = shelf_life > now
            ended = np.minimum(ended, np.where(usable & (self.rng.random(self.size) > switch), now, np.inf))
            running[running.argmin(axis=0), np.arange(self.size)] += np.where(usable, lives(1)[0], 0)
        return np.minimum.reduce([ended, running.min(axis=0), self._struck(truth)])
