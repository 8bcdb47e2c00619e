"""`check --strict`, `accepted`, and a verdict that stands under a warning."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.studies import beta, gamma, study

LOTS = [{"of": "a", "trials": 1050, "failures": 5}, {"of": "a", "trials": 150, "failures": 12}]
CLEAN = [{"of": "a", "trials": 12, "failures": 0}]


def asking(reliability, components=None, tests=(), **keys):
    return study(components or {"a": beta(1, 1)}, tests=tests, requirements=[{"reliability": reliability}], **keys)


WARNED = {
    "records_disagree": asking(0.97, tests=LOTS),
    "thin_prior": asking(0.99, {"a": beta(1.9, 0.1)}, CLEAN),
    "passes_on_prior": asking(0.9, {"a": beta(99, 1)}),
    "prior_data_conflict": asking(0.7, {"a": beta(5, 20)}, [{"of": "a", "trials": 200, "failures": 0}]),
    "record_file": asking(0.5, tests=[{"file": "log.csv", "of": "a", "words": {"x": "fail"}}]),
    "model_misfit": asking(
        0.98, {"a": gamma(1, 50)}, [{"of": "a", "time": 1000, "failure_times": [*range(990, 998)]}], mission_time=1
    ),
    "projection": asking(
        0.9,
        tests=[CLEAN[0] | {"phase": "A"}],
        phases=[{"name": "A"}, {"name": "B", "changes": {"a": {"fix_effectiveness": 0.5}}}],
    ),
}


@pytest.mark.parametrize("code", WARNED)
def test_strict_stops_a_pass_until_the_warning_is_answered(cli, write, code):
    write("log.csv", "result\n" + "pass\n" * 9)
    plain = cli("check", write("s.yaml", WARNED[code]), "--junit", "plain.xml")
    strict = cli("check", "s.yaml", "--strict", "--junit", "strict.xml", "--format", "json")
    assert (plain.status, strict.status, strict.json["studies"][0]["passed"]) == (0, 3, False)
    assert strict.json["studies"][0]["requirements"][0]["under_warnings"] == [code]
    for name, tag in (("plain.xml", "system-out"), ("strict.xml", "error")):
        assert f"under the warning {code}" in ElementTree.parse(name).find(f".//testcase/{tag}").text

    write("s.yaml", WARNED[code] | {"accepted": [{"warning": code, "of": "a", "reason": "Seen by the board."}]})
    answered = cli("check", "s.yaml", "--strict")
    assert answered.status == 0
    assert f"under the accepted warning {code}" in answered.text
    assert f"[{code}] Accepted: Seen by the board." in answered.text


@pytest.mark.parametrize("command", [["run"], ["compare", "--prior-sensitivity"], ["plan"]])
def test_every_verdict_says_what_it_stands_under(cli, write, command):
    assert "under the warning records_disagree" in cli(*command, write("s.yaml", WARNED["records_disagree"])).text


def test_a_failure_still_exits_1_and_a_harmless_warning_0(cli, write):
    assert cli("check", write("s.yaml", asking(0.999, tests=LOTS)), "--strict").status == 1
    spare = asking(0.5, {"a": beta(1, 1), "b": beta(1, 1)}, CLEAN) | {"system": "a"}
    outcome = cli("check", write("s.yaml", spare), "--strict")
    assert (outcome.status, "unused_component" in outcome.out, "verdict is given" in outcome.text) == (0, True, False)


def test_strict_prints_its_result_whatever_the_status(cli, write):
    outcome = cli("check", write("s.yaml", {"components": {}}), "--strict", "--format", "json")
    assert (outcome.status, outcome.json["studies"][0]["passed"]) == (2, False)


@pytest.mark.parametrize(
    ("entries", "status"),
    [([{}], 0), ([{"of": "a"}], 3), ([{"of": "a"}, {"of": "twin"}], 0), ([{"of": "system"}], 3)],
)
def test_an_answer_covers_only_its_block(cli, write, entries, status):
    components = {"a": beta(1, 1), "b": beta(1, 1), "twin": {"same_as": "b"}}
    accepted = [{"warning": "records_disagree", "reason": "Recalled.", **entry} for entry in entries]
    stated = asking(0.9, components, LOTS + [lot | {"of": "b"} for lot in LOTS], accepted=accepted)
    assert cli("check", write("s.yaml", stated), "--strict", "--draws", 1000).status == status


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{warning: records_disagre, reason: x}", "3:15: .*Did you mean 'records_disagree'"),
        ("{warning: thin_prior}", "3:5: `reason` is missing"),
        ("{warning: thin_prior, reason: ' '}", "3:35: The `reason` is empty"),
        ("{warning: thin_prior, reason: x, of: z}", "3:42: There is no component or subsystem named 'z'"),
    ],
)
def test_a_bad_answer_is_refused(cli, write, entry, message):
    outcome = cli(
        "run", write("s.yaml", f"components: {{a: {{model: pass_fail, prior: uniform}}}}\naccepted:\n  - {entry}\n")
    )
    assert (outcome.status, bool(re.match(f"s.yaml:{message}", outcome.err))) == (2, True), outcome.err


def test_an_answer_to_nothing_is_pointed_out(cli, write):
    stated = asking(0.5, tests=CLEAN, accepted=[{"warning": "projection", "reason": "Old."}])
    assert "(projection) answers no warning" in cli("run", write("s.yaml", stated)).text


def test_a_pass_under_a_warning_is_annotated(cli, write, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    assert "::warning file=s.yaml" in cli("check", write("s.yaml", WARNED["thin_prior"])).out


def test_the_job_summary_keeps_within_githubs_limit(cli, write, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", write("summary.md", "x" * (2**20 - 3000)))
    requirements = [{"name": f"é{index}", "reliability": 0.5} for index in range(40)] + [{"reliability": 0.999}]
    cli("check", write("s.yaml", study({"a": beta(1, 1)}, tests=CLEAN, requirements=requirements)))
    summary = Path("summary.md").read_bytes()
    assert len(summary) <= 2**20
    assert all(words in summary.decode() for words in ("40 passed, 1 failed", "cut short", "**FAIL**"))
