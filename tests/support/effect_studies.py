"""Made-up studies with an effect of each law. Their truths come from their own priors, with k worked out afresh."""

import numpy as np
from scipy import special, stats

from tests.support.studies import beta, gamma

BOLTZMANN = 8.617333262e-5
MISSION = 10.0
LAWS = ("factors", "factor", "power", "arrhenius", "scatter", "everywhere")
WEIBULL = {"model": "weibull", "prior": {"shape": {"low": 1, "high": 3}, "life": {"low": 10, "high": 60}}}


def between(low, high):
    """The lognormal of a range."""
    return stats.lognorm(np.log(high / low) / 2 / stats.norm.ppf(0.975), scale=np.sqrt(low * high))


def span(low, high):
    return {"low": low, "high": high}


def arrhenius(energy, celsius, reference):
    return np.exp(energy / BOLTZMANN * (1 / (reference + 273.15) - 1 / (celsius + 273.15)))


def at_odds(fails, k):
    return special.expit(special.logit(fails) + np.log(k))


def lots_study(trials, failures, prior=(49, 1), scatter=(0.2, 2), mission="new"):
    return {
        "conditions": {"lot": {"mission": mission}},
        "effects": {"batches": {"of": "a", "condition": "lot", "scatter": span(*scatter)}},
        "components": {"a": beta(*prior)},
        "tests": [
            {"of": "a", "under": {"lot": f"L{index}"}, "trials": int(n), "failures": int(f)}
            for index, (n, f) in enumerate(zip(trials, failures, strict=True))
        ],
    }


# By law: the condition, the values tested, the law's keys, the range of its unknown, and k from that and a value.
_SETUPS = {
    "factors": (
        {"reference": "lab", "mission": "field"},
        ["lab", "field"],
        {"factors": {"field": span(1, 5)}},
        (1, 5),
        lambda unknown, x: unknown if x == "field" else 1.0,
    ),
    "factor": (
        {"reference": 2, "mission": 15},
        [2, 8, 20],
        {"factor": span(0.8, 4), "per": 10},
        (0.8, 4),
        lambda unknown, x: unknown ** ((x - 2) / 10),
    ),
    "power": (
        {"reference": 20, "mission": 15},
        [25, 30, 40],
        {"power": span(0.8, 3)},
        (0.8, 3),
        lambda unknown, x: (x / 20) ** unknown,
    ),
    "arrhenius": (
        {"reference": 40, "mission": 30, "unit": "C"},
        [50, 70, 90],
        {"arrhenius": span(0.1, 0.5)},
        (0.1, 0.5),
        lambda unknown, x: arrhenius(unknown, x, 40),
    ),
    "scatter": ({"mission": "B"}, list("ABCDE"), {"scatter": span(0.3, 1.5)}, (0.3, 1.5), None),
    "everywhere": (None, [None], {"factor": span(0.3, 3)}, (0.3, 3), lambda unknown, x: unknown),
}


class EffectStudy:
    """A pass/fail part, an exponential and a Weibull in series, tested alone and together."""

    def __init__(self, law, seed):
        self._rng = rng = np.random.default_rng([seed, LAWS.index(law)])
        condition, values, keys, ends, factor = _SETUPS[law]
        each = bool(rng.integers(2))
        self._fails, self._rate = rng.beta(2, 30), rng.gamma(3, 1 / 600)
        shape, life = (between(*pair).rvs(random_state=rng) for pair in ((1, 3), (10, 60)))
        self._life = stats.weibull_min(shape, scale=life / stats.weibull_min.ppf(0.1, shape))
        unknowns = between(*ends).rvs(3, random_state=rng)
        lots = [dict(zip(values, np.exp(sd * rng.standard_normal(len(values))), strict=True)) for sd in unknowns]
        own = [0, 1, 2] if each else [0, 0, 0]
        self._k = lambda x: [factor(unknowns[index], x) if factor else lots[index][x] for index in own]
        self.unknown, self.kind = unknowns[0], "a" if each else None
        self.level = "field" if law == "factors" else None
        self.reliabilities = self._reliabilities(condition and condition["mission"])
        under = [{"under": {"x": value}} if condition else {} for value in values]
        self.study = {
            "mission_time": MISSION,
            "conditions": {"x": condition} if condition else {},
            "effects": {"e": {"of": "system", "each": each, **keys, **({"condition": "x"} if condition else {})}},
            "components": {"a": beta(30, 2), "b": gamma(3, 600), "c": WEIBULL},
            "system": {"series": list("abc")},
            "tests": [record | stated for x, stated in zip(values, under, strict=True) for record in self._records(x)],
        }

    def _reliabilities(self, x):
        ka, kb, kc = self._k(x)
        parts = [1 - at_odds(self._fails, ka), np.exp(-kb * self._rate * MISSION), self._life.sf(kc * MISSION)]
        return dict(zip("abc", parts, strict=True)) | {"system": np.prod(parts)}

    def _records(self, x):
        rng, (_, kb, kc), works = self._rng, self._k(x), self._reliabilities(x)
        lives = self._life.rvs(5, random_state=rng) / kc
        return [
            {"of": "a", "trials": 40, "failures": int(rng.binomial(40, 1 - works["a"]))},
            {"of": "b", "time": 400, "failures": int(rng.poisson(400 * kb * self._rate))},
            {"of": "c", "failed_at": lives[lives < 60].tolist(), "survived": [60] * int((lives >= 60).sum())},
            {"of": "system", "trials": 10, "duration": MISSION, "failures": int(rng.binomial(10, 1 - works["system"]))},
        ]
