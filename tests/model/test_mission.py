"""One value says what a unit goes through, so nothing that differs in it is merged."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import pytest

import relcli
from relcli.analysis.classical.figures import from_own_records
from relcli.analysis.diagnostics.disagreement import disagreements
from relcli.model.likelihood.records import contributions
from relcli.model.mission import Conditions, Exposure, Mission, Usage
from relcli.model.quantities import Quantities
from relcli.study.files.layouts import _pooled
from tests.support.studies import beta, gamma, study

WEIBULL = {"model": "weibull", "prior": {"shape": {"low": 1, "high": 3}, "life": {"low": 10, "high": 100}}}


@dataclass(frozen=True)
class Hot(Conditions):
    """Stands for any condition that is added later."""

    heat: float = 125.0


def with_the_last_record_hot(loaded):
    *others, last = loaded.records
    return replace(loaded, records=(*others, replace(last, conditions=Hot())))


def test_a_test_of_a_component_is_on_its_own_clock_and_a_mission_on_its_usage():
    unit = SimpleNamespace(name="a", usage=Usage(demands=3, duty=0.25, age=40))
    assert Mission(8).exposure(unit) == Exposure(time=2, age=40, demands=3)
    assert Mission(8, age=5).exposure(unit) == Exposure(time=2, age=5, demands=3)
    assert Mission(8).on_the_bench().exposure(unit) == Exposure(time=8, age=0, demands=1)


def test_units_share_a_node_exactly_when_what_matters_to_them_is_the_same():
    parts = {"switch": beta(9, 1, demands=2), "pump": gamma(2, 100), "shaft": WEIBULL}
    quantities = Quantities(relcli.load(study(parts, mission_time=10)))

    def unmoved_by(other):
        return [name for name in parts if quantities.block(name, other) is quantities.block(name, Mission(10))]

    assert unmoved_by(Mission(20)) == ["switch"]
    assert unmoved_by(Mission(10, age=3)) == ["switch", "pump"]
    assert unmoved_by(Mission(10, Hot())) == []


def test_lifetimes_under_other_conditions_are_not_pooled():
    loaded = relcli.load(study({"a": WEIBULL}, None, [{"of": "a", "failed_at": [t]} for t in (20, 30)], mission_time=9))
    terms = [len(contributions(Quantities(found)).tables) for found in (loaded, with_the_last_record_hot(loaded))]
    assert terms == [1, 2]


def test_counts_under_other_conditions_are_not_added_up_compared_or_taken_as_the_missions():
    tests = [{"of": "a", "trials": 100, "failures": failures} for failures in (1, 40)]
    like = relcli.load(study({"a": beta(1, 1)}, None, tests))
    unlike = with_the_last_record_hot(like)
    assert [[record.failures for record in _pooled(found.records)] for found in (like, unlike)] == [[41], [1, 40]]
    assert [len(list(disagreements(found))) for found in (like, unlike)] == [1, 0]
    assert from_own_records(Quantities(unlike), "a", unlike.records).reliability.estimate == pytest.approx(0.99)


def test_an_unknown_kind_of_record_is_never_passed_over():
    loaded = relcli.load(study({"a": beta(1, 1)}))

    class Repairs:
        of, phase, relevance = "a", 0, 1.0

    with pytest.raises(AssertionError, match="Repairs"):
        contributions(Quantities(replace(loaded, records=(Repairs(),))))
