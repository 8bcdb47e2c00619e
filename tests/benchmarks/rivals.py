"""The same models for JAGS, SCRAM and Botts's loop."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from tests.benchmarks.timing import Timing, timed

CORES = 2
BURN_IN = 1000


def _jags_model(stated):
    """Priors are on the failure probabilities, since JAGS stops where a density is infinite at 1."""
    index = {name: position for position, name in enumerate(stated["components"], start=1)}

    def reliability(block):
        if isinstance(block, str):
            return f"p[{index[block]}]" if block in index else block
        if "parallel" in block:
            return "(1 - {})".format(" * ".join(f"q[{index[member]}]" for member in block["parallel"]))
        return "prod(p)" if block["series"] == list(index) else " * ".join(map(reliability, block["series"]))

    lines = [f"for (i in 1:{len(index)}) {{ q[i] ~ dbeta(b[i], a[i]); p[i] <- 1 - q[i] }}"]
    lines += [
        f"{name} <- {reliability(block)}"
        for name, block in {**stated.get("subsystems", {}), "system": stated["system"]}.items()
    ]
    # A script cannot monitor `system`, which is one of its commands.
    lines.append("R <- system")
    lines += [f"y[{k}] ~ dbin({test['of']}, {test['trials']})" for k, test in enumerate(stated["tests"], start=1)]
    a, b = zip(*(component["prior"]["beta"] for component in stated["components"].values()), strict=True)
    data = {"a": a, "b": b, "y": [test["trials"] - test["failures"] for test in stated["tests"]]}
    return "model {\n" + "\n".join(lines) + "\n}\n", "".join(
        f"{key} <- c({', '.join(map(str, values))})\n" for key, values in data.items()
    )


def _effective_size(chain):
    """By Geyer's initial positive sequence of autocorrelations."""
    spectrum = np.abs(np.fft.rfft(chain - chain.mean(), 2 * len(chain))) ** 2
    covariance = np.fft.irfft(spectrum)[: len(chain) // 2 * 2]
    pairs = (covariance / covariance[0]).reshape(-1, 2).sum(axis=1)
    return len(chain) / (2 * pairs[: np.argmax(pairs < 0)].sum() - 1)


def jags(stated, iterations, wanted):
    """The time to `wanted` effective draws, scaled from `iterations` on each core; and the mean with its error."""
    model, data = _jags_model(stated)
    Path("model.bug").write_text(model)
    Path("data.R").write_text(data)

    def run(length):
        for core in range(CORES):
            Path(f"start{core}.R").write_text(f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {core + 1}\n')
            steps = [
                'model in "model.bug"',
                'data in "data.R"',
                "compile, nchains(1)",
                f'parameters in "start{core}.R"',
                "initialize",
            ]
            steps += [f"update {BURN_IN}", "monitor R", f"update {length}", f"coda *, stem(core{core})", "exit"]
            Path(f"script{core}").write_text("\n".join(steps) + "\n")
        return timed(*(["jags", f"script{core}"] for core in range(CORES)))

    start, whole = run(1), run(iterations)
    chains = np.array([np.loadtxt(f"core{core}chain1.txt")[:, 1] for core in range(CORES)])
    effective = sum(map(_effective_size, chains))
    seconds = start.seconds + (whole.seconds - start.seconds) * wanted / effective
    return Timing(seconds, whole.megabytes, ""), chains.mean(), chains.std() / np.sqrt(effective)


def scram(stated, trials):
    """Its uncertainty analysis, with cut sets held to order 1 so that listing them costs nothing."""
    root = ElementTree.Element("opsa-mef")
    tree = ElementTree.SubElement(root, "define-fault-tree", name="tree")

    def define(name, block):
        members = block.get("series") or block.get("parallel") or block["of"]
        kind = (
            ("or", {})
            if "series" in block
            else ("and", {})
            if "parallel" in block
            else ("atleast", {"min": str(len(members) - block["need"] + 1)})
        )
        gate = ElementTree.SubElement(ElementTree.SubElement(tree, "define-gate", name=name), *kind)
        for position, member in enumerate(members):
            if not isinstance(member, str):
                define(f"{name}x{position}", member)
            ElementTree.SubElement(gate, "event", name=member if isinstance(member, str) else f"{name}x{position}")

    for name, block in {"system": stated["system"], **stated["subsystems"]}.items():
        define(name, block)
    for name, component in stated["components"].items():
        deviate = ElementTree.SubElement(ElementTree.SubElement(tree, "define-basic-event", name=name), "beta-deviate")
        for value in reversed(component["prior"]["beta"]):
            ElementTree.SubElement(deviate, "float", value=str(value))
    ElementTree.ElementTree(root).write("tree.xml")
    options = [
        "--bdd",
        "--limit-order",
        "1",
        "--probability",
        "true",
        "--uncertainty",
        "true",
        "--num-trials",
        str(trials),
    ]
    timing = timed(["scram", *options, "tree.xml"])
    mean, sd = (float(re.search(rf'<{tag} value="(.*?)"', timing.output)[1]) for tag in ("mean", "standard-deviation"))
    return timing, mean, sd / np.sqrt(trials)


def botts_procedure_3(component_trials, draws):
    """One candidate at a time, as he prints it."""
    rng, kept = np.random.default_rng(0), []
    posteriors = [999 + int(trials) for trials in component_trials]
    while len(kept) < draws:
        candidate = 1.0
        for successes in posteriors:
            candidate *= rng.beta(successes, 0.5)
        if rng.binomial(2, candidate) == 2:
            kept.append(candidate)
    return np.array(kept)
