"""The benchmark's studies. All are made up."""

import itertools

import numpy as np

from tests.support.studies import beta, study


def flat_series(size, prior, trials, failures):
    components = {f"c{index}": beta(*prior) for index in range(size)}
    return study(components, tests=[{"of": "system", "trials": trials, "failures": failures}])


def levels():
    """Twenty tested subsystems of five components, under a tested system."""
    priors = {"a": (60, 0.5), "b": (60, 0.5), "c": (8, 1), "d": (8, 1), "e": (60, 0.5)}
    components = {f"{part}{i}": beta(*prior) for i in range(20) for part, prior in priors.items()}
    subsystems = {f"s{i}": {"series": [f"a{i}", f"b{i}", {"parallel": [f"c{i}", f"d{i}"]}, f"e{i}"]} for i in range(20)}
    tests = [{"of": f"s{i}", "trials": 48 + i % 3, "failures": 1 + i % 4} for i in range(20)]
    return study(
        components,
        {"series": list(subsystems)},
        [*tests, {"of": "system", "trials": 25, "failures": 10}],
        subsystems=subsystems,
    )


MULTILEVEL = {
    "twenty": flat_series(20, (40, 0.6), 13, 3),
    "levels": levels(),
    "wide": flat_series(200, (999, 0.5), 100, 40),
}


def botts(size):
    """The setting of his Table 1: a few successful trials of each component, and two of the system."""
    trials = np.random.default_rng(size).poisson(5, size)
    stated = flat_series(size, (999, 0.5), 2, 0)
    stated["tests"] += [{"of": f"c{index}", "trials": int(count), "failures": 0} for index, count in enumerate(trials)]
    return stated, trials


def many_components(size):
    components = {f"c{index}": beta(99_999, 0.5) for index in range(size)}
    return study(
        components,
        tests=[{"of": name, "trials": 5 + index % 50, "failures": 0} for index, name in enumerate(components)],
    )


def fault_tree():
    """61 events under votes of four trains that share their feeds: a decision diagram of some thousands of nodes."""
    names = (f"e{index}" for index in itertools.count())
    master, sources, valves = next(names), [next(names) for _ in range(12)], [next(names) for _ in range(12)]
    feeds = {f"feed{i}": {"parallel": [sources[i], {"series": [valves[i], sources[(i + 5) % 12]]}]} for i in range(12)}
    votes = {}
    for stage in range(3):
        trains = [
            [
                next(names),
                {"parallel": [next(names), next(names)]},
                f"feed{(4 * stage + i) % 12}",
                f"feed{(4 * stage + 3 * i + 5) % 12}",
            ]
            for i in range(4)
        ]
        votes[f"stage{stage}"] = {"need": 3, "of": [{"series": train} for train in trains]}
    system = {"series": [master, {"need": 2, "of": list(votes)}]}
    return study({f"e{index}": beta(99, 1) for index in range(61)}, system, subsystems=feeds | votes)
