"""What a release offered keeps working, and its files keep their meaning."""

import math
from operator import attrgetter
from pathlib import Path

import pytest
import yaml

import relcli
from relcli.cli.main import build_app
from tests.support import contract
from tests.support.studies import ERRORS, assert_within_error, exactly, run

FROZEN = Path(__file__).parent / "release_0_1_0"
PROMISED = yaml.safe_load((FROZEN / "promised.yaml").read_text("utf-8"))
DRAWS = 4000


@pytest.fixture(autouse=True)
def in_the_frozen_folder(folder, monkeypatch):
    monkeypatch.chdir(FROZEN)


def test_every_flag_is_there_with_its_default():
    offered = contract.flags(build_app())
    for command, flags in PROMISED["flags"].items():
        assert flags.items() <= offered[command].items()


def test_the_python_api_takes_the_same_calls():
    assert set(PROMISED["api"]["names"]) <= set(relcli.__all__)
    for name, parameters in PROMISED["api"]["parameters"].items():
        assert contract.parameters(attrgetter(name)(relcli))[: len(parameters)] == parameters
    result = relcli.assess(relcli.load("studies/ship.yaml"), draws=DRAWS)
    for kind, value in (("Verdict", result.requirements[0]), ("Summary", result.summary("MP", "mtbf"))):
        assert isinstance(value, getattr(relcli, kind))
        assert all(hasattr(value, field) for field in PROMISED["api"]["fields"][kind])
    assert (result.blocks[0], result.draws("MP", failure_probability=True).shape) == ("system", (DRAWS,))


@pytest.mark.parametrize("line", PROMISED["commands"])
def test_a_command_keeps_its_status_its_json_and_its_columns(cli, line):
    promised, outcome = PROMISED["commands"][line], cli(*line.split(), "--format", "json")
    assert outcome.status == promised["status"]
    assert set(promised["json"]) - set(contract.key_paths(outcome.json)) == set()
    headings = cli(*line.split(), "--format", "csv").out.split("\n")[0].split(",")
    # New columns may come between the old ones.
    assert [heading for heading in headings if heading in promised["csv"].split(",")] == promised["csv"].split(",")


@pytest.mark.parametrize("path", PROMISED["results"])
def test_a_study_keeps_its_meaning(path):
    promised, result = PROMISED["results"][path], run(path, DRAWS)
    assert_within_error(result["blocks"]["system"]["posterior"], promised["mean"][0], oracle_error=promised["mean"][1])
    for found, (probability, error) in zip(result["requirements"], promised["probabilities"], strict=True):
        # Draws that all fall on one side claim too small an error, so the binomial one is the least.
        least = math.sqrt(probability * (1 - probability) / DRAWS) if found["mcse"] else 0
        assert abs(found["probability"] - probability) <= ERRORS * math.hypot(max(found["mcse"], least), error) + 1e-9


def test_every_record_file_is_read_whole(cli):
    reports = cli("validate", "files/all.yaml", "--format", "json").json["studies"][0]["record_files"]
    assert [report["path"] for report in reports] == list(PROMISED["record_files"])
    for report in reports:
        promised = dict(PROMISED["record_files"][report["path"]])
        assert report["layout"] == promised.pop("layout")
        assert {key: report[key] for key in promised} == exactly(promised)
