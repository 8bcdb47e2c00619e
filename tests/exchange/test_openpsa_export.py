"""An export means what the study does, or says what it lost. SCRAM is the oracle."""

import math
from xml.etree import ElementTree

import pytest

import relcli
from relcli.exchange.openpsa.export import openpsa_model
from relcli.settings import Settings
from tests.support import scram
from tests.support.random_studies import RandomStudy
from tests.support.scram import needs_scram
from tests.support.studies import (
    STUDIES,
    assert_within_error,
    beta,
    copies,
    exactly,
    fixed,
    gamma,
    lognormal,
    run,
    study,
)

WEIBULL = {"model": "weibull", "prior": {"shape": {"low": 1, "high": 3}, "life": {"low": 5, "high": 20}}}
BRIDGE = [["start", "a"], ["start", "b"], *map(list, ["ac", "bc", "ca", "cb", "ad", "be", "cd", "ce", "dc"])]
BRIDGE += [["d", "end"], ["e", "end"]]
FIVE = {name: beta(3 + index, 2) for index, name in enumerate("abcde")}
LEGS = [
    {"name": "wait", "duration": 30, "duty": {"w": 0.1}},
    {"name": "out", "duration": 4, "needs": {"parallel": [{"series": ["w", "p"]}, copies(3, "g", 2)]}},
    {"name": "back", "duration": 6, "needs": {"series": [copies(3, "g"), {"parallel": ["w", "bank"]}]}},
    {"name": "land", "duration": 1, "needs": {"parallel": ["bank", "p"]}},
]


def timed(components, system, **keys):
    return study(components, system, mission_time=10, **keys)


def trio(unit, common_cause):
    """Two of three, where one is a unit of its own and two are copies."""
    units = {"a": unit | {"common_cause": common_cause}, "b": {"same_as": "a"}, "c": beta(5, 2)}
    return timed(units, {"parallel": [{"series": ["b", "c"]}, copies(2, "a", 2)]})


DIAGRAMS = {
    "one component": study({"a": beta(3, 1, common_cause=0.3)}, "a"),
    "repeats in a vote": study(FIVE, {"need": 3, "of": [*"aabcc", "d", "same"]}, subsystems={"same": "d"}),
    "one unit twice in a vote": study(FIVE, {"parallel": ["c", {"need": 2, "of": ["a", "a", "b"]}]}),
    "nested copies": study(FIVE, copies(3, {"series": ["a", copies(3, "b", 2)]}, 2)),
    "a network with loops": study(FIVE, {"network": BRIDGE}),
    "junctions": study(
        FIVE,
        {
            "network": [["start", "a"], ["start", "b"], ["a", "j"], ["b", "j"], ["j", copies(2, "c")], ["a", "d"],
                        [copies(2, "c"), "end"], ["d", "end"]],
            "junctions": ["j"],
        },
    ),
    "a member that no path needs": study(
        {"a": beta(8, 2, common_cause=0.2), "b": {"same_as": "a"}},
        {"network": [["start", "a"], ["a", "end"], ["start", "b"], ["b", "a"]]},
    ),
    "days": study({"a": gamma(2, 30, duty=0.5), "b": beta(9, 1, demands=2.5)}, mission_time=3, time_unit="days"),
    "miles": study({"a": gamma(2, 3000)}, mission_time=500, time_unit="miles"),
    "a beta factor": trio(beta(8, 2), {"beta": [2, 8]}),
    "a beta factor of demands": trio(beta(8, 2, demands=3), 0.2),
    "a timed beta factor": trio(gamma(2, 50), {"beta": [2, 8]}),
    "a beta factor of wear": trio(WEIBULL, {"beta": [2, 8]}),
    "Greek letters": trio(beta(8, 2), {"mgl": [0.2, 0.4]}),
    "timed Greek letters": trio(gamma(2, 50), {"mgl": [0.2, 0.4]}),
    "alphas": trio(beta(8, 2), {"alpha": [0.8, 0.15, 0.05]}),
    "staggered alphas": trio(beta(8, 2), {"alpha": [0.8, 0.2, 0], "staggered": True}),
    "uncertain alphas": trio(beta(8, 2), {"alpha": [0.8, 0.15, 0.05], "weight": 10}),
    "Greek letters in nested copies": study(
        {"a": beta(8, 2, demands=2, common_cause={"mgl": [0.2, 0.3, 0.4]}), "c": beta(5, 1)},
        copies(2, {"series": ["c", copies(2, "a")]}),
    ),
    "copies of standby": timed(
        {"g": gamma(2, 30, common_cause=0.2), "h": {"same_as": "g"}, "s": beta(9, 1)},
        {"parallel": ["h", copies(2, copies(3, "g") | {"standby": {"dormant": 0.2, "switch": "s"}})]},
    ),
    "unlike standby": timed(
        {"w": WEIBULL, "g": gamma(2, 30), **FIVE}, {"series": ["a", {"standby": ["w", {"series": ["b", "g"]}]}]}
    ),
    "segments": {
        "components": {"w": WEIBULL, "p": beta(8, 2), "g": gamma(2, 30, common_cause=0.1), "s": gamma(2, 20)},
        "subsystems": {"bank": copies(2, "s") | {"standby": {"switch": 0.9}}},
        "segments": LEGS,
    },
}  # fmt: skip


def exported(stated, draws=20_000):
    return openpsa_model(relcli.load(stated), Settings(draws=draws))


def value_of(text, name):
    """The innermost deviate or number of a parameter, as its tag and its figures."""
    parameter = ElementTree.fromstring(text).find(f".//define-parameter[@name='{name}']")
    found = next((each for each in parameter.iter() if each.tag.endswith("-deviate")), parameter)
    return found.tag, [float(each.get("value")) for each in found.iter("float")]


def refusal(source):
    with pytest.raises(relcli.InputError) as caught:
        exported(source)
    return str(caught.value)


def assert_all_agree(comparisons):
    assert comparisons
    assert [str(each) for each in comparisons if not each.agrees] == []


@needs_scram
@pytest.mark.parametrize("name", DIAGRAMS)
def test_each_kind_of_block_agrees_with_scram(name):
    assert_all_agree(scram.compare_study(DIAGRAMS[name], trials=4000, draws=1))


@needs_scram
@pytest.mark.parametrize("name", ["ship", "safety_function", "small_satellite", "cooling_plant"])
def test_bundled_studies_agree_with_scram(name):
    assert_all_agree(scram.compare_study(STUDIES / f"{name}.yaml", trials=2000, draws=1))


@needs_scram
@pytest.mark.parametrize("seed", range(1))
def test_random_studies_agree_with_scram(seed):
    assert_all_agree(scram.compare_study(RandomStudy(seed).study, trials=2000, draws=1))


@needs_scram
def test_scram_takes_extreme_posteriors():
    components = {
        "sure": gamma(1e6, 1e9),
        "nearly_sure": gamma(1500, 1e6),
        "thin": gamma(1e-3, 10),
        "bad": beta(0.5, 40),
        "wide": lognormal(0.2, 10),
        "never": fixed(1),
        "always": fixed(0),
    }
    either = {"parallel": ["bad", "wide", "always"]}
    stated = timed(components, {"series": ["sure", "nearly_sure", "thin", "never", either]})
    assert_all_agree(scram.compare_study(stated, trials=4000))


def test_a_conjugate_posterior_is_exact_and_its_type_is_one_parameter():
    tests = [{"of": "a", "trials": 10, "failures": 1}, {"of": "c", "time": 20, "failures": 3}]
    components = {"a": beta(4, 2), "b": {"same_as": "a"}, "c": gamma(2, 30)}
    text, losses = exported(timed(components, None, tests=tests, time_unit="days"))
    assert value_of(text, "a-probability") == ("beta-deviate", [3, 13])
    assert value_of(text, "c-rate") == ("gamma-deviate", exactly([5, 1 / 50 / 24]))
    assert value_of(text, "mission-time")[1] == [240]
    assert text.count('<parameter name="a-probability"/>') == 2
    assert not any("fitted" in loss or "correlation" in loss for loss in losses)


def test_a_lognormal_stays_one_until_a_record_moves_it():
    rate = {"model": "exponential", "prior": {"failure_rate": {"mean": 1e-3, "error_factor": 3}}}
    stated = timed({"a": rate, "b": rate, "c": lognormal(1e-3, 3)}, None, tests=[{"of": "b", "time": 9, "failures": 1}])
    text, losses = exported(stated)
    assert value_of(text, "a-rate") == ("lognormal-deviate", exactly([1e-3, 3, 0.95]))
    assert [value_of(text, name)[0] for name in ("b-rate", "c-probability")] == ["gamma-deviate", "lognormal-deviate"]
    assert "no deviate for the posterior of b-rate. Each is fitted" in losses[0]


def test_a_fit_keeps_the_mean_and_sd_and_a_system_test_is_said_to_be_lost():
    stated = timed({"a": beta(4, 2), "b": gamma(2, 30)}, None)
    stated["tests"] = [{"of": "system", "trials": 12, "failures": 5, "duration": 10}]
    (text, losses), blocks = exported(stated, draws=500_000), run(stated, draws=20_000)["blocks"]
    failures, successes = value_of(text, "a-probability")[1]
    assert_within_error(blocks["a"]["posterior"], successes / (successes + failures), oracle_error=5e-4)
    shape, size = value_of(text, "b-rate")[1]
    first, second = ((1 + n * 10 * size) ** -shape for n in (1, 2))
    assert_within_error(blocks["b"]["posterior"], first, oracle_error=5e-4)
    assert_within_error(blocks["b"]["posterior"], math.sqrt(second - first**2), "sd", oracle_error=5e-4)
    assert losses[0].startswith("The correlation between a-probability and b-rate is lost.")
    assert all(loss in text for loss in losses)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("segments", "A fault tree has no segments"),
        ("unlike standby", "has no standby"),
        ("a beta factor of wear", "The model of a is lost"),
        ("a timed beta factor", "common causes of a are basic events"),
        ("alphas", "its `ccf` option"),
        ("miles", "Times and rates are in miles"),
        ("nested copies", "no part of the system: c, d and e"),
    ],
)
def test_each_loss_is_told(name, said):
    assert said in " ".join(exported(DIAGRAMS[name], 1000).losses)


def test_a_mix_of_levels_keeps_each_mean_and_is_said_to_be_lost():
    stated = timed({"a": {"model": "exponential", "prior": {"failure_rate": {"fixed": 0.01}}}}, copies(2, "a"))
    stated["conditions"] = {"site": {"reference": "mild", "mission": {"mild": 0.7, "arctic": 0.3}}}
    stated["effects"] = {"cold": {"of": "a", "condition": "site", "factors": {"arctic": 4}}}
    text, losses = exported(stated)
    assert value_of(text, "a-probability")[1] == exactly([1 - 0.7 * math.exp(-0.1) - 0.3 * math.exp(-0.4)])
    assert any("all units meet the same level is lost" in loss for loss in losses)


@pytest.mark.parametrize("name", ["days", "miles", "a beta factor", "Greek letters", "alphas", "a network with loops"])
def test_it_imports_back_as_the_same_study(name):
    old, (new, _) = relcli.load(DIAGRAMS[name]), scram.imported(exported(DIAGRAMS[name]).text)
    (mean, _, error), (other, _, other_error) = (scram.failure_of(each, 20_000) for each in (old, new))
    assert_within_error({"mean": other, "mcse": other_error}, mean, oracle_error=error)
    assert len(new.types) == len(old.types)
    assert (new.time_unit, new.mission.time) == {"days": ("hours", 72), "miles": ("miles", 500)}.get(name, ("hours", 0))


def test_text_stays_text():
    names = ["pump A", "pump_A", "Pump_a", "1st--stage.", "泵", "阀", "<x>&\"'", "a-1", "mission-time", "é\x01"]
    label = "]]> <b>&amp; --> \x07\x1b[0m\nüber"
    components = {name: beta(50, 1, label=label) for name in names} | {"a": gamma(1, 99)}
    stated = timed(components, {"series": [*names, copies(2, "a")]}, name="<!-- x", description="a & b")
    text, losses = exported(stated)
    root = ElementTree.fromstring(text)
    found = {event.get("name"): event.findtext("label") for event in root.iter("define-basic-event")}
    assert len({name.lower() for name in found}) == len(names) + 2
    assert found["pump_A"] == found["a-1"] == r"]]> <b>&amp; --> \x07\x1b[0m über"
    assert found["unnamed"].startswith("泵: ]]>")
    assert root.findtext("label") == "<!-- x"
    assert any(loss.startswith("Renamed") and "pump A" in loss for loss in losses)
    assert len(scram.imported(text)[0].components) == len(found)
    assert not scram.HAS_SCRAM or 0 < scram.probability(text) < 1


def test_too_many_copies_are_refused_at_their_line(write):
    text = """
        components: {a: {model: pass_fail, prior: uniform}}
        subsystems:
          array: {copies: 1000, of: {copies: 1000, of: a, need: 900}, need: 1}
        system: array
    """
    assert refusal(write("s.yaml", text)).startswith("s.yaml:3:3: Spelled out, 'array' has 1,000,000 basic events")


def test_too_dense_a_network_is_refused():
    names = [f"n{index}" for index in range(45)]
    links = [[a, b] for a in ["start", *names] for b in [*names, "end"] if a != b and [a, b] != ["start", "end"]]
    assert "steps to spell out" in refusal(study({name: fixed(0.5) for name in names}, {"network": links}))


def test_a_common_cause_into_a_part_of_a_standby_is_refused():
    components = {"a": gamma(2, 30, common_cause=0.1), "b": {"same_as": "a"}, "c": gamma(2, 30)}
    stated = timed(components, {"parallel": ["b", "pair"]}, subsystems={"pair": {"standby": ["c", "a"]}})
    assert "A common cause of 'a' strikes a part of the standby in 'pair'" in refusal(stated)


def test_an_improper_posterior_is_refused():
    assert "improper" in refusal(timed({"a": {"model": "exponential", "prior": "jeffreys"}}, "a"))
