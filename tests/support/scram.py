"""SCRAM as an oracle: another program's answer to the same fault tree."""

import math
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import pytest

import relcli
from relcli.engine.inference import proper_inference
from relcli.exchange.openpsa.deviates import value_of
from relcli.exchange.openpsa.document import Document, hours_in_a_unit
from relcli.exchange.openpsa.export import dependent, openpsa_model
from relcli.exchange.openpsa.fault_tree import parameters_of
from relcli.exchange.openpsa.importer import import_study
from relcli.exchange.openpsa.spelling import Spelling
from relcli.exchange.openpsa.writing import number, xml_text
from relcli.settings import Settings
from relcli.study.load import as_it_stood
from tests.support.open_psa import random_model
from tests.support.studies import ERRORS

HAS_SCRAM = shutil.which("scram") is not None
needs_scram = pytest.mark.skipif(not HAS_SCRAM, reason="scram is not installed")

PRINTED = 5.1e-6  # the relative error of six significant digits
# An import that says one of these has another number than its model, and so is not held to it.
INEXACT = ("with the same mean and sd", "vary independently", "cuts the lognormal off")


@dataclass(frozen=True)
class Comparison:
    what: str
    relcli: float
    scram: float
    error: float = 0.0  # the standard error of their difference

    @property
    def agrees(self):
        return abs(self.relcli - self.scram) <= ERRORS * self.error + PRINTED * abs(self.relcli)

    def __str__(self):
        return f"{self.what} {self.relcli:.6g} {'=' if self.agrees else 'DIFFERS FROM'} {self.scram:.6g}"


def _report(text, *options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.xml")
        path.write_text(text, "utf-8")
        # The limit only shortens the list of cut sets. The probability comes from the whole decision diagram.
        command = ["scram", path, "--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1", *options]
        done = subprocess.run(command, capture_output=True, check=False, timeout=300)
    assert done.returncode == 0, done.stderr.decode()
    return ElementTree.fromstring(done.stdout)


def probability(text, *options):
    """Of the model's one top event, exactly."""
    (top,) = _report(text, *options).iter("sum-of-products")
    return float(top.get("probability"))


def uncertainty(text, trials):
    """The mean and the sd of that probability over the deviates."""
    (measure,) = _report(text, "--uncertainty", "true", "--num-trials", str(trials), "--seed", "1").iter("measure")
    return tuple(float(measure.find(key).get("value")) for key in ("mean", "standard-deviation"))


def imported(text):
    """The study, and the remarks on it."""
    with tempfile.TemporaryDirectory() as folder:
        model, study = Path(folder, "model.xml"), Path(folder, "study.yaml")
        model.write_text(text, "utf-8")
        result = import_study([model])
        study.write_text(result.text, "utf-8")
        return relcli.load(study), result.remarks


def failure_of(study, draws):
    """The mean and sd of the system's failure probability, and the error of that mean."""
    inference = proper_inference(study, Settings())
    node = inference.quantities.block("system")
    marginal = inference.marginals({node: draws})[node]
    mean = marginal.mean_failure_probability()
    return mean.value, marginal.reliability_sd().value, mean.mcse


def _means(what, study, sampled, trials):
    (mean, sd, mcse), (other, other_sd) = failure_of(study, trials), sampled
    return Comparison(what, mean, other, math.hypot(mcse, max(sd, other_sd) / math.sqrt(trials)))


def compare_random_model(seed, trials=0):
    """With `trials`, it has deviates."""
    text = random_model(seed, is_uncertain=bool(trials))
    study, _ = imported(text)
    if trials:
        return [_means("mean", study, uncertainty(text, trials), trials)]
    return [Comparison("exact", failure_of(study, 100)[0], probability(text))]


def at_draws(study, count):
    """With every parameter at one joint draw, nothing is lost, and the tree must give that draw's probability."""
    inference = proper_inference(study, Settings())
    top, system = Spelling(inference.quantities).top(), inference.quantities.block("system")
    parameters, hours = parameters_of(top), hours_in_a_unit(study)
    draws = inference.draw({system: 100}, [parameter.node for parameter in parameters]).values
    for index in range(count):
        values = {each: number(value_of(each, draws[each.node][index, 0], hours)) for each in parameters}
        text = xml_text(Document(study, top, values).root(), [])
        yield Comparison("draw", -math.expm1(-draws[system][index, 0]), probability(text))


def compare_study(source, trials, draws=2):
    """The tree at some draws; the mean, if no correlation is lost; and the mean once it is imported again."""
    study = as_it_stood(relcli.load(source), None)
    found = list(at_draws(study, draws))
    text, _ = openpsa_model(study, Settings(draws=5 * trials))
    sampled, inference = uncertainty(text, trials), proper_inference(study, Settings())
    if not dependent(inference, parameters_of(Spelling(inference.quantities).top())):
        found.append(_means("mean", study, sampled, trials))
    again, remarks = imported(text)
    if not any(sign in remark for sign in INEXACT for remark in remarks):
        found.append(_means("imported again", again, sampled, trials))
    return found
