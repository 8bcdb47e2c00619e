import json
import os
import textwrap
from dataclasses import dataclass
from pathlib import Path

import pytest

# Before NumPy is imported: the tests already use every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise ValueError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)

    @property
    def text(self):
        """Standard output with its line breaks undone."""
        return " ".join(self.out.split())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder, and an environment that does not change the output."""
    monkeypatch.chdir(tmp_path)
    for name in ("COLUMNS", "GITHUB_ACTIONS", "GITHUB_STEP_SUMMARY", "GITHUB_WORKSPACE", "RELCLI_DEBUG"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def write(folder):
    def write_file(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            content = json.dumps(content, indent=1, ensure_ascii=False)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return name

    return write_file


@pytest.fixture
def cli(folder, capsys):
    from relcli.cli.main import execute

    def run(*arguments):
        capsys.readouterr()
        status = execute([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def plan(cli, write):
    return lambda stated, *more: cli("plan", write("s.yaml", stated), "--format", "json", *more).json
