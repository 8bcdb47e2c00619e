"""Bad input gets its place, its cause and a remedy, each once."""

import re

import pytest

BASE = """\
mission_time: 10
components:
  a: {model: pass_fail, prior: uniform}
  b: {model: pass_fail, prior: uniform}
  c: {model: pass_fail, prior: uniform}
  t: {model: exponential, prior: {mtbf: {guess: 50}}}
subsystems:
  pair: {parallel: [b, c]}
"""


def with_component(text):
    return f"mission_time: 10\ncomponents:\n  a: {text}\n"


def with_prior(text, model="pass_fail"):
    return with_component(f"{{model: {model}, prior: {text}}}")


def with_system(text):
    return f"{BASE}system: {text}\n"


def with_key(text):
    return with_system("{series: [a, pair, t]}") + text + "\n"


def with_record(text):
    return with_key(f"tests: [{text}]")


def on_system(text):
    return with_record(f"{{of: system, duration: 5, {text}}}")


# A ^ marks where the message must point.
MISTAKES = [
    ("^", "not a study"),
    ("components: {a: {model: pass_fail, prior: uniform}}\nformat: ^2\n", "newer relcli"),
    ("components:\n^\ta: 1\n", "tab"),
    ("components: {a: [1, 2^}\n", "not valid YAML"),
    ("components: {a: ^*nowhere}\n", "No anchor"),
    ("components: ^!!python/object:os.system {}\n", "tag"),
    (with_prior("uniform") + "---\n^name: again\n", "second YAML document"),
    (with_prior("uniform") + "  ^a: {same_as: a}\n", "twice.*line 3"),
    (with_key("^misson_time: 3").replace("mission_time: 10\n", ""), "Did you mean 'mission_time'"),
    ("components:\n  ^a: {model: exponential, prior: jeffreys}\n", "mission_time"),
    (with_component("{model: ^“pass_fail”, prior: uniform}"), "smart quote"),
    (with_component("{model: ^passfail, prior: uniform}"), "Did you mean 'pass_fail'"),
    (with_component("{model: pass_fail, prior: uniform, duty: ^0.5}"), "depends on time"),
    (with_component("{model: pass_fail, prior: uniform, demands: ^true}"), "must be a number"),
    (with_component("{model: pass_fail, prior: uniform, ^source:expert}"), "space after the colon"),
    (with_component("{same_as: ^a}"), "circle: a -> a"),
    (with_component("{model: measurement, prior: vague, limits: ^{lower: 5, upper: 4}}"), "not below"),
    (with_component("{model: measurement, prior: ^vague, limits: {upper: 4}}"), "at least 2 readings"),
    (with_component("{model: degradation, prior: ^vague, limits: {upper: 4}}"), "at least 3 units"),
    (with_prior("^vague", "weibull"), "1 failure time"),
    (with_prior("^jeffreys", "exponential"), "improper.*time on test"),
    (with_prior("{mean: ^0,9, weight: 5}"), "decimal point"),
    (with_prior("^0.9"), "fixed: 0.9"),
    (with_prior("^{mean: 0.9}"), "mean, sd.*mean, weight"),
    (with_prior("{mean: 0.9, sd: ^0.4}"), "below 0.3"),
    (with_prior("{mean: ^90, weight: 5}"), "percentage with its sign"),
    (with_prior("{mode: 0.9, ^wieght: 5}"), "Did you mean 'weight'"),
    (with_prior("{beta: [^.nan, 1]}"), "must be a number"),
    (with_prior("{quantiles: ^{0.1: 0.9, 0.9: 0.8}}"), "must rise"),
    (with_prior("{mixture: ^[{share: 0.5, prior: uniform}, {share: 0.3, prior: jeffreys}]}"), "sum to 0.8"),
    (with_prior("{mixture: [{share: 1, prior: ^jeffreys}]}", "exponential"), "proper"),
    (with_prior("{mtbf: ^100}", "exponential"), "guess: 100.*fixed: 100"),
    (with_prior("{mtbf: {guess: ^5 miles}}", "exponential"), "cannot be converted"),
    (with_prior("{population: ^none}"), "no population"),
    (with_system("{series: [a, ^piar, t]}"), "Did you mean 'pair'"),
    (with_system("^[a, b]"), "series"),
    (with_system("{need: ^3, of: [a, b]}"), "only 2"),
    (with_system("{series: [{copies: 2, of: a, need: 1}, ^a]}"), "same_as"),
    (with_system("{copies: 3, of: ^a, need: 2, standby: cold}"), "exponential"),
    (with_system("{network: ^[[start, a], [b, a], [b, end]]}"), "No path leads"),
    (with_system("{network: [[start, a], [a, end], [a, ^b], [b, a]]}"), "No path.*uses 'b'"),
    (BASE + "  ^x: {series: [a, y]}\n  y: {parallel: [x, t]}\nsystem: x\n", "x -> y -> x"),
    (with_key("requirements: [^{mtbf: 100}]"), "no MTBF"),
    (with_key("requirements: [{reliability: 0.9, goal: ^0.8}]"), "below the threshold"),
    (with_key("prior_sets: {^weaker: {a: jeffreys}}"), "built-in"),
    (with_key("costs: {a: ^-1}"), "negative"),
    (with_key("phases: [{name: A}]\ntests: [^{of: a, trials: 1, failures: 0}]"), "names none"),
    (with_key("phases: [{name: DT1}]\ntests: [{of: a, trials: 1, failures: 0, phase: ^DT2}]"), "no phase named"),
    (with_key("phases: [{name: A, changes: {^z: {fix_effectiveness: 0.5}}}]"), "no component named"),
    (with_key("phases: [{name: A, changes: {a: {fix_effectiveness: ^1.5}}}]"), "between 0 and 1"),
    (
        with_key(
            "phases: [{name: A, changes: {t: {fix_effectiveness: 1}}}]\ntests: [^{of: t, phase: A, time: 9, "
            "failures: 1}]"
        ),
        "cannot fail",
    ),
    (
        with_prior("^jeffreys", "exponential")
        + (
            "phases: [{name: A, changes: {a: {fix_effectiveness: {beta: [2, 0.4]}}}}]\ntests: [{of: a, phase: A, "
            "time: 9, failures: 1}]\n"
        ),
        "before its fix",
    ),
    (with_record("{of: a, trials: ^1,000, failures: 1}"), "without commas"),
    (with_record("{of: t, failed_at: [900, ^1,200]}"), "without commas"),
    (with_record("{of: a, trials: 10, ^falures: 1}"), "Did you mean 'failures'"),
    (with_record("{of: a, trials: 10, failures: ^11}"), "is 11, but `trials` is only 10"),
    (with_record("{of: a, trials: ^2.5, failures: 1}"), "whole number"),
    (with_record("{of: a, time: ^5, failures: 1}"), "exponential"),
    (with_record("^{of: system, trials: 5, failures: 1}"), "duration"),
    (with_record("{of: t, time: 5, failure_times: ^[2, 7]}"), "after the test's end"),
    (with_record("{of: t, survived: [^-4]}"), "negative"),
    (with_record("{of: t, failed_between: [^{from: 9, to: 4}]}"), "before `to`"),
    (with_record("^{of: system, failed_at: [3]}"), "'a' is a pass_fail"),
    (with_record("{file: ^nowhere.csv}"), "no file"),
    (with_record("{of: pair, trials: 2, failures: 0, passed: ^[a]}"), "not inside"),
    (on_system("trials: 5, failures: 1, failed: ^[a]"), "has a success"),
    (on_system("trials: 5, failures: 1, passed: ^[a, b, t]"), "cannot fail"),
    (on_system("trials: 5, failures: 1, causes: ^{a: 2}"), "only 1"),
    (on_system("trials: 5, failures: 1, causes: ^{b: 1}"), "inside redundancy"),
    (on_system("trials: 5, failures: 1, causes: ^{a: 1}, without: [a]"), "cannot be a cause"),
    (on_system("trials: 1, failures: 1, passed: [b], failed: ^[pair]"), "cannot happen"),
    (with_prior("{fixed: 1}") + "tests: [^{of: a, trials: 3, failures: 1}]\n", "cannot fail"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_a_mistake_is_told_once_at_its_place(cli, write, text, message):
    before = text[: text.index("^")].split("\n")
    outcome = cli("validate", write("s.yaml", text.replace("^", "").encode()))
    assert (outcome.status, outcome.out) == (2, "")
    (line,) = outcome.err.splitlines()
    assert line.startswith(f"s.yaml:{len(before)}:{len(before[-1]) + 1}: ")
    assert re.search(message, line)


def test_independent_mistakes_are_all_told_in_one_go(cli, write):
    text = """
        mission_tme: 10
        components:
          a: {model: pass_fail, prior: {mean: 0.9, sd: 0.5}, sorce: expert}
          b: {model: exponential, prior: {mtbf: 5}}
        system: {series: [a, b]}
        tests:
          - {of: a, trials: 3, failures: 4}
          - {of: z, trials: 3, failures: 0}
          - {of: system, trials: 3, failures: 0, duration: 1, failed: [a]}
        requirements: [{reliability: 80}]
        """
    assert [int(line.split(":")[1]) for line in cli("run", write("s.yaml", text)).err.splitlines()] == [
        1,
        3,
        3,
        4,
        7,
        8,
        9,
        10,
    ]


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("a: " + "[" * 5000 + "]" * 5000, "100 levels"),
        (
            "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60)),
            "2,000,000 values",
        ),
        (BASE + "".join(f"  s{i}: s{i + 1}\n" for i in range(300)) + "  s300: a\nsystem: s0\n", "100 blocks"),
        ("#" * (16 * 2**20 + 1), "16 MiB"),
    ],
    ids=["nesting", "aliases", "depth", "size"],
)
def test_a_limit_is_named(cli, write, text, limit):
    outcome = cli("run", write("s.yaml", text.encode()))
    assert outcome.status == 2
    assert limit in outcome.err
