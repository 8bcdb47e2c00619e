"""The `export` command. What it writes is tested in `tests/exchange`."""

import subprocess
from pathlib import Path

import pytest

import relcli
from tests.support.jags import HAS_JAGS, mean_and_error, read_coda
from tests.support.studies import ERRORS, beta, exactly, study

STATED = study({"a": beta(8, 2), "b": beta(5, 1)}, None, [{"of": "a", "trials": 10, "failures": 3}])
MEAN = 15 / 20 * 5 / 6


@pytest.mark.skipif(not HAS_JAGS, reason="JAGS is not installed")
def test_jags_runs_in_the_folder_and_its_old_output_is_pointed_out(cli, write):
    arguments = ("export", write("s.yaml", STATED), "--to", "jags", "-o", "new/model")
    assert "earlier model" not in cli(*arguments).text
    subprocess.run(["jags", "run.cmd"], cwd="new/model", check=True, capture_output=True)
    mean, error = mean_and_error(read_coda(Path("new/model"))["system"])
    assert abs(mean - MEAN) < ERRORS * error
    assert "earlier model" in cli(*arguments).text


def test_a_fault_tree_comes_back_with_the_posteriors(cli, write):
    assert "only the posteriors" in cli("export", write("s.yaml", STATED), "--to", "openpsa", "-o", "m.xml").text
    assert cli("import", "m.xml", "-o", "back.yaml").status == 0
    assert relcli.assess("back.yaml", draws=100).summary("a").mean == exactly(15 / 20)


@pytest.mark.parametrize("engine", ["jags", "openpsa"])
def test_no_export_goes_over_the_study(cli, write, engine):
    path = write("s.yaml", STATED)
    before = Path(path).read_text()
    assert cli("export", path, "--to", engine, "-o", path).status == 2
    assert Path(path).read_text() == before
