"""Shorthand for writing Open-PSA models, and seeded random ones."""

import numpy as np

MISSION = "<system-mission-time/>"


def tag(element, *contents, **attributes):
    """A number among the contents is a <float>. Each element starts a line."""
    opening = element + "".join(f' {key}="{value}"' for key, value in attributes.items())
    inside = "\n".join(part if isinstance(part, str) else f'<float value="{float(part)!r}"/>' for part in contents)
    return f"<{opening}>\n{inside}\n</{element}>" if contents else f"<{opening}/>"


def events(*names):
    return [tag("event", name=name) for name in names]


def gate(name, formula, *names, **attributes):
    """With names, `formula` is their connective."""
    return tag("define-gate", tag(formula, *events(*names)) if names else formula, name=name, **attributes)


def basic(name, *contents, **attributes):
    return tag("define-basic-event", *contents, name=name, **attributes)


def house(name, state):
    return tag("define-house-event", tag("constant", value=str(state).lower()), name=name)


def parameter(name, *contents, **attributes):
    """A definition, or without contents a reference."""
    return tag("define-parameter" if contents else "parameter", *contents, name=name, **attributes)


def group(name, kind, members, distribution, factors):
    lowest = {"beta-factor": len(members), "MGL": 2}.get(kind, 1)
    return tag(
        "define-CCF-group",
        tag("members", *(tag("basic-event", name=member) for member in members)),
        tag("distribution", distribution),
        tag("factors", *(tag("factor", factor, level=level) for level, factor in enumerate(factors, lowest))),
        name=name,
        model=kind,
    )


def model(*definitions, beside=()):
    return tag("opsa-mef", tag("define-fault-tree", *definitions, name="tree"), *beside)


def random_model(seed, is_uncertain=False):
    """One that carries over exactly, with shared gates, events and parameters. Its top is g0."""
    rng = np.random.default_rng(seed)
    names = [f"e{index}" for index in range(rng.integers(6, 14))]
    shared = [parameter("p", _probability(rng, is_uncertain)), parameter("rate", _rate(rng, is_uncertain))]
    definitions = [*shared, house("on", True), house("off", False)]
    definitions += [basic(name, _expression(rng, is_uncertain)) for name in names]
    for index in range(rng.integers(3)):
        members = [f"c{index}-{place}" for place in range(rng.integers(2, 5))]
        definitions.append(_group(rng, f"group{index}", members, is_uncertain))
        names += members
    unused = [str(name) for name in rng.permutation(names)]
    for index in reversed(range(rng.integers(4, 10))):
        taken = len(unused) if index == 0 else min(len(unused), rng.integers(1, 4))
        definitions.append(gate(f"g{index}", _formula(rng, unused[:taken], names)))
        unused = [*unused[taken:], f"g{index}"]
        names.append(f"g{index}")
    return model(*map(str, rng.permutation(definitions)))


def _formula(rng, needed, others):
    extra = rng.choice(others, rng.integers(1, 3), replace=False)
    arguments = events(*dict.fromkeys([*needed, *map(str, extra)]))
    if len(arguments) > 2 and rng.random() < 0.4:
        arguments[:2] = [tag(rng.choice(["and", "or"]), *arguments[:2])]
    if len(arguments) == 1:
        return arguments[0]
    if len(arguments) > 2 and rng.random() < 0.5:
        least = rng.integers(2, len(arguments))
        state = rng.choice(["", "on", "off"])
        return tag("atleast", *arguments, *(events(state) if state else ()), min=least)
    kind, neutral = [("and", "on"), ("or", "off")][rng.integers(2)]
    return tag(kind, *arguments, *(events(neutral) if rng.random() < 0.3 else ()))


def _probability(rng, is_uncertain):
    mean = rng.uniform(0.02, 0.4)
    if not is_uncertain:
        return mean
    forms = [tag("beta-deviate", 30 * mean, 30), tag("lognormal-deviate", mean / 10, 2, 0.95)]
    return forms[rng.integers(2)]


def _rate(rng, is_uncertain):
    mean = rng.uniform(2e-6, 5e-5)
    forms = [
        tag("gamma-deviate", 0.8, mean),
        tag("lognormal-deviate", mean, 3, 0.9),
        tag("lognormal-deviate", np.log(mean), 0.7),
    ]
    return forms[rng.integers(3)] if is_uncertain else mean


def _expression(rng, is_uncertain):
    forms = [
        _probability(rng, is_uncertain),
        parameter("p"),
        tag("exponential", _rate(rng, is_uncertain), MISSION),
        tag("exponential", parameter("rate"), tag("mul", rng.uniform(0.2, 2), MISSION)),
        tag("exponential", tag("div", parameter("rate"), 2), 5000),
        tag("Weibull", rng.uniform(1e4, 4e4), rng.uniform(0.6, 3), rng.choice([0, 500]), MISSION),
        tag("sub", 1, tag("pow", 0.9, rng.uniform(1, 3))),
    ]
    return forms[rng.integers(len(forms))]


def _group(rng, name, members, is_uncertain):
    kind, size = rng.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"]), len(members)
    if kind == "beta-factor":
        factors = [tag("beta-deviate", 4, 30) if is_uncertain else rng.uniform(0.02, 0.3)]
    else:
        factors = rng.uniform(0.05, 0.5, size - 1) if kind == "MGL" else rng.dirichlet([20, *[1] * (size - 1)])
    return group(name, kind, members, _probability(rng, is_uncertain and kind != "phi-factor"), factors)
