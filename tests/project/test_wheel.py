import os
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support.studies import ROOT


def test_a_built_wheel_runs_outside_the_checkout(folder):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", "dist", ROOT],
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(Path("dist").iterdir())).extractall("site")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        return subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, text=True, env=environment
        ).stdout

    assert python("-c", "import relcli; print(relcli.__file__)").startswith(str(folder))
    python("-m", "relcli", "init", "--example", "drone_flights")
    python("-m", "relcli", "report", "drone_flights.yaml", "--draws", "500")
    assert "Survey drone" in Path("report.html").read_text()
