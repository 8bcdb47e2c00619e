"""The export to JAGS. `python -m tests.verify.jags` makes the same comparison on many more studies, and for longer."""

import re
from dataclasses import replace

import numpy as np
import pytest

import relcli
from relcli.exchange.jags import gates
from relcli.exchange.jags.export import jags_export
from relcli.exchange.jags.names import Identifiers, comment
from relcli.exchange.jags.questions import MOST_BLOCKS
from relcli.model.priors.scalar import Broad
from tests.support import jags
from tests.support.effect_studies import span
from tests.support.jags import HAS_JAGS, compare, has_mixed, mean_and_error, run_jags
from tests.support.jags_studies import FEATURES, RANDOM, last_phase, life, reading
from tests.support.repair_oracle import repaired
from tests.support.studies import ERRORS, STUDIES, beta, copies, fixed, gamma, study

needs_jags = pytest.mark.skipif(not HAS_JAGS, reason="JAGS is not installed")
BRIEFLY = {"iterations": 800, "draws": 2000}
PAIR = study({"a": beta(8, 2), "b": beta(5, 1)}, None, [{"of": "system", "trials": 10, "failures": 3}])


def exported(stated, seed=1, **options):
    return jags_export(relcli.load(stated), seed, **options)


def refusal(stated):
    with pytest.raises(relcli.InputError) as caught:
        jags_export(relcli.load(stated), 1)
    (problem,) = caught.value.problems
    return problem


def test_every_bundled_study_exports_with_all_that_it_asks():
    paths = sorted(STUDIES.glob("*.yaml"))
    assert len(paths) > 20
    for path in paths:
        export = exported(path)
        assert export.notes == (), path.name
        assert max(map(len, export.files["model.bug"].splitlines())) <= 120
        assert str(STUDIES) not in export.files["model.bug"]


@needs_jags
@pytest.mark.parametrize("name", ["ageing_pumps", "cooling_plant", "pump_family", "test_fix_test", "vehicle_family"])
def test_a_bundled_study_agrees(name):
    assert compare(STUDIES / f"{name}.yaml", **BRIEFLY).disagreements == []


@needs_jags
@pytest.mark.parametrize("name", FEATURES)
def test_what_the_bundled_studies_lack_agrees(name):
    result = compare(FEATURES[name], **BRIEFLY)
    assert (result.disagreements, result.notes) == ([], ())


@needs_jags
@pytest.mark.parametrize("kind", RANDOM)
def test_a_random_study_agrees(kind):
    stated = RANDOM[kind](0)
    assert compare(stated, through=last_phase(stated), **BRIEFLY).disagreements == []


@needs_jags
def test_the_comparison_notices_one_failure_more(monkeypatch):
    worse = relcli.load(PAIR | {"tests": [{"of": "system", "trials": 10, "failures": 4}]})
    monkeypatch.setattr(
        jags, "jags_export", lambda _, seed, iterations: jags_export(worse, seed, iterations=iterations)
    )
    assert compare(PAIR, **BRIEFLY).gaps[0].errors > ERRORS


def test_chains_that_stay_apart_have_not_mixed():
    draws = np.random.default_rng(0).standard_normal((4, 1000))
    assert has_mixed(draws)
    assert not has_mixed(draws + 3 * np.arange(4)[:, None])


@needs_jags
def test_the_node_system_has_the_conjugate_posterior():
    draws = run_jags(exported(study({"a": beta(8, 2)}, "a", [{"of": "a", "trials": 10, "failures": 3}])).files)
    mean, error = mean_and_error(draws["system"])
    assert draws["system"].shape == (4, 10_000)
    assert abs(mean - 15 / 20) < ERRORS * error


@needs_jags
def test_a_seed_gives_the_same_draws_again_and_each_chain_its_own():
    first, again, other = (run_jags(exported(PAIR, seed, iterations=50).files)["system"] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert len({tuple(chain) for chain in (*first, *other)}) == 8


@needs_jags
def test_what_is_certain_is_stated_too():
    components = {"sure": fixed(1), "dead": fixed(0), "a": beta(4, 1)}
    components["idle"] = {"model": "exponential", "prior": {"failure_rate": {"fixed": 0}}}
    tests = [{"of": "system", "trials": 5_000_000_000, "failures": 1_000_000_000, "duration": 3}]
    stated = study(components, {"series": ["sure", "idle", {"parallel": ["dead", "a"]}]}, tests, mission_time=1)
    assert compare(stated, **BRIEFLY).disagreements == []


@needs_jags
def test_chains_start_where_the_priors_all_but_rule_out_the_records():
    components = {"a": gamma(0.001, 0.001), "b": gamma(1, 1), "c": life("weibull")}
    tests = [{"of": name, "trials": 10, "failures": 2, "duration": 9000} for name in components]
    assert compare(study(components, None, tests, mission_time=2000), **BRIEFLY).disagreements == []


@needs_jags
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_measure_makes_no_difference(unit):
    lasting = {"shape": span(1, 3), "life": {"gamma": {"shape": 4, "rate": 1 / unit}}}
    components = {"a": reading({"upper": 5 * unit}), "b": {"model": "weibull", "prior": lasting}}
    tests = [{"of": "a", "readings": [unit * value for value in (1, 2, 3, 2.5)]}]
    tests += [{"of": "system", "trials": 5, "failures": 1, "duration": 3 * unit}]
    assert compare(study(components, None, tests, mission_time=2 * unit), **BRIEFLY).disagreements == []


@needs_jags
def test_the_mttr_of_a_block_with_only_a_second_unit_of_a_common_cause_group():
    components = {"a": repaired(100, 2, common_cause=0.2), "twin": {"same_as": "a"}, "b": repaired(300, 10)}
    stated = study(components, {"series": ["twin", "b"]}, mission_time=1, requirements=[{"mttr": 5}])
    draws = run_jags(exported(stated, iterations=10).files)
    assert draws["requirement_1"] == pytest.approx((2 / 100 + 10 / 300) / (1 / 100 + 1 / 300))


@needs_jags
def test_each_design_has_alpha_factors_of_its_own():
    tests = [
        {"of": "a", "phase": "old", "multiplicities": [2, 30]},
        {"of": "system", "phase": "old", "trials": 20, "failures": 6},
        {"of": "a", "phase": "new", "multiplicities": [12, 1]},
    ]
    components = {"a": beta(8, 2, common_cause={"alpha": [0.8, 0.2], "weight": 4}), "b": beta(6, 2)}
    phases = [{"name": "old"}, {"name": "new", "changes": {"a": {"prior": {"beta": [7, 2]}}}}]
    stated = study(components, {"series": [copies(2, "a"), "b"]}, tests, phases=phases)
    assert compare(stated, **BRIEFLY).disagreements == []


AWKWARD = [
    *("model", "data", "for", "in", "var", "T", "I", "i", "c", "NA", "NULL", "TRUE", "Inf", "dbeta", "exp", "dim"),
    *("monitor", "update", "exit", "iter", "system_reliability", "r1_failures", "requirement 1"),
    *("a b", "a-b", "a_b", "a_b_2", "a b q", "2nd stage", "!?", "é", "насос", "泵"),
    *("x" * 200, "x" * 201, 'say "no" */ # }'),
]


@needs_jags
def test_any_name_gets_a_node_of_its_own():
    components = {name: beta(40 + 9 * index, 2) for index, name in enumerate(AWKWARD)}
    tests = [{"of": name, "trials": 5, "failures": 1} for name in AWKWARD]
    stated = study(
        components, None, tests, name="One */\n} model {", requirements=[{"reliability": 0.3, "name": "é\n}"}]
    )
    assert len(set(exported(stated).blocks.values())) == 1 + len(AWKWARD)
    assert compare(stated, **BRIEFLY).disagreements == []


def test_names_stay_recognisable():
    names = Identifiers()
    texts = ["fuel leak", "fuel-leak", "2nd stage", "Kühler", "α ray", "model", "!"]
    assert list(map(names.fresh, texts)) == [
        *("fuel_leak", "fuel_leak_2", "x_2nd_stage", "Kuhler", "alpha_ray", "model_2", "x")
    ]


def test_text_cannot_leave_a_comment():
    assert comment("one\ntwo\r\x00\x1b\u2028 */ /* three") == ["# one two     * / / * three"]


def test_many_records_go_into_the_data():
    times = np.random.default_rng(0).weibull(2, 500) * 100
    tests = [{"of": "a", "failed_at": times.tolist()}]
    tests += [{"of": "system", "trials": 3, "failures": i % 2, "duration": 1 + i} for i in range(60)]
    files = exported(study({"a": life("weibull"), "b": gamma(2, 100)}, None, tests, mission_time=5)).files
    assert re.findall(r"for \(i in 1:(\d+)\)", files["model.bug"]) == ["500", "60"]
    assert "~ dweib(" in files["model.bug"]
    assert len(files["model.bug"].splitlines()) < 60
    assert files["data.R"].count(",") > 600


def test_a_stand_in_for_an_improper_prior_says_so():
    flat = {"a": {"model": "exponential", "prior": "jeffreys"}}
    model = exported(study(flat, "a", [{"of": "a", "time": 100, "failures": 1}], mission_time=1)).files["model.bug"]
    assert "# A stand-in for the improper Gamma(0.5, 0).\n  a_rate ~ dgamma(0.5, 5e-11)" in model


def test_a_stand_in_does_not_hide_an_improper_posterior():
    problem = refusal(study({"a": {"model": "exponential", "prior": "jeffreys"}}, "a", mission_time=1))
    assert "time on test" in str(problem)


def test_a_standby_that_ages_is_refused_at_its_line(write):
    text = """
        mission_time: 10
        components:
          old: {model: weibull, prior: {shape: 2, life: 30}}
          new: {model: exponential, prior: {mtbf: {guess: 100}}}
        subsystems:
          belts: {standby: [old, new]}
        system: belts
    """
    problem = refusal(write("belts.yaml", text))
    assert problem.where.line == 6
    assert "standby in 'belts'" in problem.cause
    assert "'old'" in problem.cause
    assert "exponential" in problem.remedy


def test_a_gate_of_too_many_terms_is_refused(monkeypatch):
    monkeypatch.setattr(gates, "MOST_TERMS", 5)
    components = {name: beta(9, 1) for name in "abcde"}
    stated = study(components, "voter", subsystems={"voter": {"need": 3, "of": list(components)}})
    assert "'voter' readably: its vote" in refusal(stated).cause


def test_a_prior_that_the_export_does_not_know_is_refused():
    loaded = relcli.load(study({"a": gamma(2, 100)}, "a", mission_time=1))
    with pytest.raises(relcli.InputError, match="JAGS cannot state the prior broad of 'a rate'"):
        jags_export(replace(loaded, components={"a": replace(loaded.components["a"], prior=Broad(0.0))}), 1)


def test_a_requirement_that_is_an_integral_is_left_out_and_said_to_be():
    requirements = [{"mttf": 50, "name": "Long life"}, {"reliability": 0.9}]
    export = exported(study({"a": life("weibull")}, copies(2, "a"), mission_time=5, requirements=requirements))
    note = "The requirement 'Long life' is not monitored: the MTTF of 'system' is an integral over time."
    assert export.notes == (note,)
    assert f"# {note}" in export.files["model.bug"]
    assert export.requirements == {1: ("requirement_2", "requirement_2_met")}


def test_a_large_study_monitors_its_highest_blocks():
    components = {f"part {index}": beta(99, 1) for index in range(60)}
    export = exported(study(components, "all", subsystems={"all": {"series": list(components)}}))
    assert list(export.blocks)[:3] == ["system", "all", "part 0"]
    assert len(export.blocks) == MOST_BLOCKS
    assert export.notes == ("The lowest 22 of the 62 blocks are not monitored.",)
