"""Runs the tests in a new environment with each dependency at the lowest version that `pyproject.toml` allows."""

import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[2]


def floors():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return [stated.replace(">=", "==") for stated in project["dependencies"] + project["optional-dependencies"]["all"]]


def main():
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts" if sys.platform == "win32" else "bin", "python")
        install = ["pip", "install", "--quiet", "--disable-pip-version-check", "--editable", ".[all,dev]", *floors()]
        subprocess.run([python, "-m", *install], cwd=ROOT, check=True)
        print("Testing with", ", ".join(floors()), flush=True)
        return subprocess.run([python, "-m", "pytest", "-q", "-n", "auto"], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
