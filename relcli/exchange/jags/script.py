"""The files beside the model: its data, each chain's start, and the script that runs them."""

from collections.abc import Mapping, Sequence

import numpy as np

from relcli.exchange.jags.expressions import Unknown
from relcli.exchange.jags.syntax import assignment
from relcli.numerics.arrays import Array

MODEL, DATA, SCRIPT = "model.bug", "data.R", "run.cmd"
INDEX = "CODAindex.txt"  # JAGS writes it
# `system` is a command of JAGS's scripts, so `monitor system` is a syntax error. This node is equal to it.
SYSTEM_ALIAS = "system_reliability"
# Iterations to tune the samplers, and as many again to forget the start. A short run gets fewer.
_WARM_UP, _LEAST_WARM_UP = 1000, 200


def data_file(data: Mapping[str, Array]) -> str:
    return text_of([line for name, values in data.items() for line in assignment(name, values.tolist())])


def start_files(unknowns: Mapping[str, Unknown], seed: int, chains: int) -> dict[str, str]:
    """Chains start apart, and from the priors or the scale of the records: never from relcli's answer."""
    files = {}
    for chain in range(1, chains + 1):
        rng = np.random.default_rng([seed, chain])
        lines = ['".RNG.name" <- "base::Mersenne-Twister"', f'".RNG.seed" <- {rng.integers(1, 2**31)}']
        for name, unknown in unknowns.items():
            if unknown.start:
                lines += assignment(name, rng.uniform(*unknown.start, unknown.size or 1).tolist())
        files[f"inits{chain}.R"] = text_of(lines)
    return files


def script(starts: Sequence[str], has_data: bool, has_matrices: bool, nodes: Sequence[str], iterations: int) -> str:
    warm_up = min(_WARM_UP, max(iterations // 2, _LEAST_WARM_UP))
    return text_of(
        [
            f"# In this folder: jags {SCRIPT}",
            *(["# For the matrix exponential.", "load msm"] if has_matrices else []),
            f'model in "{MODEL}"',
            *([f'data in "{DATA}"'] if has_data else []),
            f"compile, nchains({len(starts)})",
            *(f'parameters in "{name}", chain({chain})' for chain, name in enumerate(starts, 1)),
            "initialize",
            f"adapt {warm_up}",
            f"update {warm_up}",
            *(f"monitor {node}" for node in nodes),
            f"update {iterations}",
            "coda *",
            "# A script cannot monitor a node that is named like one of its commands, so the index gets that name now.",
            f'system sed "s/^{SYSTEM_ALIAS} /system /" {INDEX} > CODAindex.new && mv CODAindex.new {INDEX}',
            "exit",
        ]
    )


def text_of(lines: Sequence[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
