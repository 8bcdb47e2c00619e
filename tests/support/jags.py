"""Runs JAGS on an exported study, and holds its draws against relcli's answer."""

import math
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import relcli
from relcli.exchange.jags.export import SYSTEM_FAILS, jags_export
from relcli.model.metrics import METRICS
from relcli.study.load import as_it_stood
from tests.support.studies import ERRORS

HAS_JAGS = shutil.which("jags") is not None
BATCHES = 10  # in each chain. Few and long, so that their means are independent even where a chain mixes slowly.
CODA_ROUNDING = 5e-6  # It keeps six significant digits.
# A share of the draws that is this rare has too few of them for its own standard error to be trusted.
FEWEST_DRAWS = 30
# Effective draws of the system. Chains that mix worse have errors so wide that they would agree with anything.
FEWEST_EFFECTIVE = 100


class JagsError(Exception):
    """JAGS stopped. The message is what it printed."""


def run_jags(files):
    """Each monitored node's draws, with a row for each chain."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text, "utf-8")
        done = subprocess.run(
            ["jags", "run.cmd"], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, check=False
        )
        # Its exit status is 0 even after a syntax error.
        if not (folder / "CODAindex.txt").exists():
            raise JagsError((done.stdout + done.stderr).decode(errors="replace")[-600:])
        return read_coda(folder)


def read_coda(folder):
    chains = np.array([np.loadtxt(path, usecols=1) for path in sorted(folder.glob("CODAchain*.txt"))])
    index = (line.split() for line in (folder / "CODAindex.txt").read_text().splitlines())
    return {node: chains[:, int(first) - 1 : int(last)] for node, first, last in index}


def mean_and_error(draws):
    """By batch means. Chains that disagree with each other widen the error."""
    kept = draws[:, : draws.shape[1] // BATCHES * BATCHES]
    means = kept.reshape(len(draws) * BATCHES, -1).mean(axis=1)
    return float(means.mean()), float(means.std(ddof=1) / math.sqrt(len(means)))


def has_mixed(draws):
    return not np.ptp(draws) or FEWEST_EFFECTIVE * mean_and_error(draws)[1] ** 2 <= draws.var()


class Gap(NamedTuple):
    figure: str
    ours: float
    theirs: float
    error: float  # the standard error of their difference
    rounding: float

    @property
    def errors(self):
        """How many standard errors apart they are, beyond CODA's rounding."""
        beyond = max(abs(self.ours - self.theirs) - self.rounding, 0.0)
        if math.isnan(beyond):
            return math.inf
        return beyond / self.error if self.error else math.inf if beyond else 0.0

    def __str__(self):
        return f"{self.figure}: relcli {self.ours:.6g}, JAGS {self.theirs:.6g}, {self.errors:.1f} standard errors apart"


class Comparison(NamedTuple):
    gaps: list[Gap]  # the first is of the system's mean
    notes: tuple[str, ...]
    seconds: float  # that JAGS took
    has_mixed: bool

    @property
    def worst(self):
        return max(self.gaps, key=lambda gap: gap.errors)

    @property
    def disagreements(self):
        found = [str(gap) for gap in self.gaps if gap.errors > ERRORS]
        return found if self.has_mixed else [*found, "JAGS's chains mix too badly to tell"]


def compare(stated, seed=1, iterations=None, draws=100_000, through=None):
    """The mean of every monitored block, the system's quantiles, and each requirement's probability and bound."""
    study = relcli.load(stated)
    export = jags_export(as_it_stood(study, through), seed, iterations=iterations)
    started = time.monotonic()
    theirs = run_jags(export.files)
    seconds = time.monotonic() - started
    ours = relcli.assess(study, seed=seed, draws=draws, through=through).to_dict()
    gaps = [_of_mean(name, ours["blocks"][name]["posterior"], theirs[node]) for name, node in export.blocks.items()]
    fails = ours["blocks"]["system"]["failure_probability"]
    gaps.append(_of_mean("system's failure probability", fails, theirs[SYSTEM_FAILS]))
    tail = (1 - study.credible_level) / 2
    for key, share in (("lower", tail), ("median", 0.5), ("upper", 1 - tail)):
        figure = f"the system's {key} failure probability"
        gaps.append(_of_quantile(figure, fails[key], fails[f"{key}_mcse"], share, theirs[SYSTEM_FAILS]))
    for index, (value, is_met) in export.requirements.items():
        gaps += _of_requirement(ours["requirements"][index], theirs[value], theirs[is_met])
    return Comparison(gaps, export.notes, seconds, has_mixed(theirs[SYSTEM_FAILS]))


def _of_mean(figure, summary, draws):
    mean, error = mean_and_error(draws)
    return Gap(figure, summary["mean"], mean, math.hypot(error, summary["mcse"]), CODA_ROUNDING * abs(mean) + 1e-15)


def _of_share(figure, share, share_error, draws):
    mean, error = mean_and_error(draws.astype(float))
    if min(mean, 1 - mean) * draws.size < FEWEST_DRAWS:
        error = max(error, math.sqrt(FEWEST_DRAWS) / draws.size)
    return Gap(figure, share, mean, math.hypot(error, share_error), 0.0)


def _of_requirement(required, values, is_met):
    name, confidence = required["name"], required["confidence"]
    yield _of_share(f"the probability of '{name}'", required["probability"], required["mcse"], is_met)
    if required["bound"] is not None:
        below = confidence if METRICS[required["metric"]].better == "below" else 1 - confidence
        yield _of_quantile(f"the bound of '{name}'", required["bound"], required["bound_mcse"], below, values)


def _of_quantile(figure, value, error, share, draws):
    """By the share of JAGS's draws below it. Its own error moves that share by the draws that it spans."""
    distance, rounding = np.abs(draws - value), CODA_ROUNDING * value + 1e-15
    spanned = float(np.mean((distance > rounding) & (distance <= rounding + error))) / 2
    gap = _of_share(f"the share below {figure}", share, spanned, draws < value - rounding)
    # A fixed prior puts many draws on the quantile itself, and any of them may count as below it.
    ties = float(np.mean(distance <= rounding))
    return gap._replace(theirs=gap.theirs + ties / 2, rounding=ties / 2)
