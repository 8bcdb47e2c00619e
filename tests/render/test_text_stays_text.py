"""Users' text is never markup, an escape code, a formula or a command."""

import csv
import io
import re
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.studies import beta, study

NAMES = [
    "[bold]x[/bold]",
    "\x1b[31mred\x07",
    "a|b <script>alert(1)</script>",
    "=1+1",
    "+a",
    "-a",
    "@a",
    "$x^{$",
    "a\n::error::b",
]


@pytest.fixture
def hostile(write):
    requirements = [{"name": name, "of": name, "reliability": 0.99} for name in NAMES]
    return write(
        "s.yaml",
        study({name: beta(9, 1, note=name) for name in NAMES}, requirements=requirements, name="::stop-commands::x"),
    )


def test_in_a_terminal(cli, hostile):
    out = cli("run", hostile, "--draws", 1000).out
    assert "[bold]x[/bold]" in out
    assert not re.search("[\x00-\x09\x0b-\x1f]", out)


def test_in_markdown(cli, hostile):
    out = cli("run", hostile, "--draws", 1000, "--format", "markdown").out
    assert "a\\|b &lt;script>" in out
    for table in re.findall(r"(?m)(?:^\|.*\n)+", out):
        assert len({len(re.findall(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1


def test_in_csv(cli, hostile):
    out = cli("run", hostile, "--draws", 100, "--format", "csv", "--save-draws", "d.csv").out
    cells = {row["block"] for row in csv.DictReader(io.StringIO(out))}
    for found in (cells, set(next(csv.reader(Path("d.csv").read_text().splitlines())))):
        assert {"'=1+1", "'+a", "'-a", "'@a"} <= found


def test_in_junit(cli, hostile):
    cli("check", hostile, "--draws", 1000, "--junit", "j.xml")
    assert len(ElementTree.parse("j.xml").findall(".//testcase/failure")) == len(NAMES)


def test_in_github_annotations(cli, hostile, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    commands = [
        line for line in cli("check", hostile, "--draws", 1000).out.splitlines() if line.lstrip().startswith("::")
    ]
    assert len(commands) == len(NAMES)
    assert all(line.startswith("::error file=s.yaml,line=") and line.count("::") == 2 for line in commands)


def test_on_the_page_and_in_its_figures(cli, hostile):
    assert cli("report", hostile, "--draws", 1000).status == 0
    page = Path("report.html").read_text()
    assert "<script" not in page
    assert "\x1b" not in page
    figures = [ElementTree.fromstring(b64decode(data)) for data in re.findall(r'base64,([^"]+)', page)]
    assert "$x^{$" in {element.text for figure in figures for element in figure.iter()}
