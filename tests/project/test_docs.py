"""The README and the manual tell the truth."""

import re
import shlex
import shutil

import pytest
import yaml

import relcli
from relcli.model.warnings import CODES
from tests.support.studies import ROOT, STUDIES, beta, gamma, study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"\d[\d,]*(?:\.\d+)?"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def shape(text):
    return " ".join(re.sub("-{2,}", "-", re.sub(NUMBER, "§", text)).split())


def assert_shows(output, excerpt):
    """Word for word. Another platform draws other random numbers, so a figure may be a few last digits off."""
    flat = " ".join(re.sub("-{2,}", "-", output).split())
    found = re.search(re.escape(shape(excerpt)).replace("§", f"({NUMBER})"), flat)
    assert found, (excerpt, output)
    for figure, printed in zip(re.finditer(NUMBER, excerpt), found.groups(), strict=True):
        shown = figure[0]
        # A small whole number is a count, unless it is a percentage.
        assert shown == printed or not re.fullmatch(r"\d\d?,?", shown) or excerpt[figure.end() :].startswith("%")
        step = max(10.0 ** -len(text.partition(".")[2]) for text in (shown, printed))
        assert float(printed.replace(",", "")) == pytest.approx(float(shown.replace(",", "")), abs=4 * step), (
            excerpt,
            output,
        )


def test_a_count_must_be_shown_exactly():
    assert_shows("1 passed, at 0.651 and 74%", "1 passed, at 0.652 and 75%")
    with pytest.raises(AssertionError):
        assert_shows("0 passed, 1 failed", "1 passed, 0 failed")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_each_command_prints_what_is_shown(cli, write, page):
    shutil.copytree(STUDIES, "studies")
    for block in blocks(page, "yaml"):
        if named := re.match(r"# (\w+\.yaml)\n", block):
            write(named[1], block)
    for block in blocks(page, "console"):
        command, shown = block.split("\n", 1)
        outcome = cli(*shlex.split(command)[2:])
        assert outcome.status == 0
        for excerpt in filter(str.strip, re.split(r"(?m)^\.\.\.$", shown)):
            assert_shows(outcome.out, excerpt)


def test_whole_studies_are_valid(cli, write):
    studies = [block for page in PAGES for block in blocks(page, "yaml") if re.search("(?m)^components:", block)]
    assert len(studies) > 5
    for text in studies:
        assert cli("validate", write("s.yaml", text)).err == ""


def examples(text, column):
    rows = [line.split(" | ") for line in text.splitlines() if line.startswith("| ")]
    return [yaml.safe_load(match[1]) for row in rows if (match := re.fullmatch(r"`([^`]*)`", row[column].strip("| ")))]


def test_the_example_priors_become_what_is_said():
    _, *sections = re.split(
        "## (?:Pass/fail|Exponential) components|## Forms for both", (ROOT / "docs/priors.md").read_text()
    )
    for model, section in zip(("pass_fail", "exponential"), sections, strict=False):
        for form, becomes in re.findall(r"(?m)^\| `(.*?)` \| (.*) \|$", section):
            stated = study(
                {"a": {"model": model, "prior": yaml.safe_load(form)}},
                mission_time=1,
                requirements=[{"reliability": 0.9}],
            )
            described = relcli.load(stated).components["a"].prior.describe()
            assert not re.match(r"(Beta|Gamma)\(", becomes) or becomes.startswith(described)


def test_the_example_records_and_diagrams_are_valid(cli, write):
    page = ROOT / "docs/records.md"
    records = examples(page.read_text().split("## Kinds")[0], -1)
    assert len(records) > 10
    assert cli("validate", write("s.yaml", yaml.safe_load(blocks(page, "yaml")[0]) | {"tests": records})).err == ""
    components = {name: beta(9, 1) for name in "ABCDE"} | dict.fromkeys(["pump", "spare"], gamma(1, 9))
    for text in blocks(ROOT / "docs/diagrams.md", "yaml"):
        assert cli("validate", write("s.yaml", study(components, mission_time=1) | yaml.safe_load(text))).err == ""


def test_the_example_record_files_have_the_layouts_that_are_said(write):
    voltage = {"model": "measurement", "limits": {"upper": 6}, "prior": "vague"}
    components = {"valve": beta(9, 1), "pump": gamma(1, 99), "fan": gamma(1, 99), "voltage": voltage}
    files = [
        {"file": write(f"{index}.csv", text)} for index, text in enumerate(blocks(ROOT / "docs/record-files.md", "csv"))
    ]
    stated = study(
        components,
        {"series": ["valve", "pumps", "voltage"]},
        files,
        subsystems={"pumps": {"series": ["pump", "fan"]}},
        mission_time=1,
    )
    layouts = [file["layout"] for file in relcli.assess(stated, draws=100).to_dict()["record_files"]]
    assert layouts == ["summary", "trial log", "life data", "readings"]


def test_the_example_parts_list_and_stretches_are_read_as_is_said(write):
    page = ROOT / "docs/parts-lists.md"
    write("bom.csv", blocks(page, "csv")[0])
    (file,) = relcli.assess(write("s.yaml", blocks(page, "yaml")[0]), draws=100).to_dict()["record_files"]
    assert (file["parts"], file["assemblies"]) == (3, 1)
    ends = {"file": write("ends.csv", blocks(ROOT / "docs/event-logs.md", "csv")[0])}
    log = {"file": write("log.csv", "unit,time\nV1,4687\n"), "of": "a", "layout": "events", "ends": ends}
    stated = study({"a": gamma(1, 99)}, tests=[log], mission_time=1, phases=[{"name": "DT"}, {"name": "OT"}])
    records = [(record.phase, record.time, record.failures) for record in relcli.load(stated).records]
    assert records == [(0, 4687, 1), (1, 4413, 0), (0, 4109, 0)]


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(blocks(ROOT / "docs/python.md", "python")[0], {})
    assert capsys.readouterr().out.splitlines()[2] == "fail"


def test_every_warning_is_in_the_manual():
    assert [code for code in CODES if f"`{code}`" not in (ROOT / "docs/warnings.md").read_text()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall("(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
