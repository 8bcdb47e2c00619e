"""The CI recipes and the pre-commit hook, run as they are written."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.studies import ROOT, beta, study
from tests.verify.lowest import floors

GITHUB, GITLAB, _ = map(
    yaml.safe_load, re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/ci.md").read_text(), re.DOTALL)[-3:]
)
SCRIPTS = {
    "github": [step["run"] for step in GITHUB["jobs"]["reliability"]["steps"] if "run" in step],
    "gitlab": GITLAB["reliability"]["script"],
}
(HOOK,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
SOUND = study({"a": beta(1, 1)}, tests=[{"of": "a", "trials": 50, "failures": 0}], requirements=[{"reliability": 0.9}])
UNTESTED = SOUND | {"components": {"a": beta(99, 1)}, "tests": []}


@pytest.mark.skipif(not (shutil.which("git") and shutil.which("bash")), reason="needs git and bash")
@pytest.mark.parametrize("service", SCRIPTS)
@pytest.mark.parametrize(
    ("on_main", "proposed", "status"), [(None, SOUND, 0), ("broken", SOUND, 0), (SOUND, UNTESTED, 3)]
)
def test_a_recipe_on_a_pull_request(write, folder, service, on_main, proposed, status):
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)

    write("origin/studies/ship.yaml" if on_main else "origin/README", on_main or "")
    for arguments in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Start"]):
        git("-C", "origin", *arguments)
    git("clone", "origin", "work")
    write("work/studies/ship.yaml", proposed)
    variables = {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "GITHUB_STEP_SUMMARY": str(folder / "summary.md"),
        "CI_MERGE_REQUEST_IID": "1",
        **dict.fromkeys(["RUNNER_TEMP", "TMPDIR"], str(folder)),
    }
    script = "\n".join(line for line in SCRIPTS[service] if not line.startswith("pip install"))
    done = subprocess.run(["bash", "-ec", script], cwd="work", env=os.environ | variables, capture_output=True)
    assert done.returncode == status, done.stderr
    summary = Path("summary.md").read_bytes() if Path("summary.md").exists() else b""
    assert (b"side by side" in done.stdout + summary) == (on_main == SOUND)


def test_the_hook_runs_on_every_commit_and_takes_every_study(cli, write):
    assert (HOOK["always_run"], "files" in HOOK) == (True, False)
    write("one.yaml", SOUND)
    write("openapi.yaml", "openapi: 3.1.0\ncomponents: {}\n")
    write("studies/two.yaml", SOUND | {"tests": [{"file": "LOG.CSV", "of": "a"}]})
    write("studies/LOG.CSV", "result\npass\n")
    arguments = shlex.split(HOOK["entry"])[1:]
    assert cli(*arguments).status == 0
    Path("studies/LOG.CSV").unlink()
    assert cli(*arguments).status == 2


def test_every_dependency_has_a_floor_and_the_hook_has_the_same():
    assert all("==" in floor for floor in floors())
    assert {stated.replace(">=", "==") for stated in HOOK["additional_dependencies"]} <= set(floors())
