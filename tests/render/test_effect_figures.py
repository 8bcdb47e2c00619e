"""The report's figures of conditions."""

import re
from pathlib import Path

import numpy as np
import pytest

import relcli
from relcli.analysis.assessment.assess import Posteriors, assess_from
from relcli.analysis.report.curves import curve, usual_sweeps
from relcli.analysis.report.stress_levels import probability_plot
from relcli.settings import Settings
from tests.support.effect_studies import arrhenius
from tests.support.studies import STUDIES, beta, study

FEW = Settings(draws=1000)
HOSTILE = "<b>$x{0}$"


def test_the_curve_has_the_systems_own_tests_on_it():
    loaded = relcli.load(STUDIES / "stockpile.yaml")
    posteriors, (sweep,) = Posteriors.of(loaded, FEW), usual_sweeps(loaded)
    found = curve(posteriors, assess_from(posteriors, FEW), FEW, sweep)
    assert (sweep.values[0], sweep.values[-1]) == (0, 24)
    observed = [(value, figure.estimate) for value, figure in found.observed]
    assert observed == [(0, pytest.approx(23 / 24)), (6, 1), (12, pytest.approx(0.9)), (18, pytest.approx(13 / 18))]
    assert sorted(found.tested_at) == [0, 6, 9, 10, 12, 15, 18]


def test_a_known_weibull_is_a_straight_line_at_each_stress():
    unit = {"model": "weibull", "prior": {"shape": {"fixed": 2}, "life": {"fixed": 900}}}
    stated = study(
        {"a": unit},
        tests=[{"of": "a", "under": {"heat": heat}, "failed_at": [100, 300]} for heat in (60, 90)],
        mission_time=100,
        conditions={"heat": {"reference": 40, "unit": "C"}},
        effects={"e": {"of": "a", "condition": "heat", "arrhenius": 0.3}},
    )
    loaded = relcli.load(stated)
    plot = probability_plot(Posteriors.of(loaded, FEW).after, loaded.components["a"], {})
    for level, heat in zip(plot.levels, (90, 60), strict=True):
        expected = 2 * np.log(arrhenius(0.3, heat, 40) * plot.times / 900) + np.log(-np.log(0.9))
        assert plot.height(level.modelled) == pytest.approx(expected)
        assert level.observed[1].tolist() == [0.25, 0.75]


def test_the_page_has_each_figure_and_keeps_names_as_text(cli, write):
    under = [{HOSTILE: x, "lot": f"{HOSTILE}{x}"} for x in (1, 2)]
    stated = study(
        {"a": {"model": "exponential", "prior": {"mtbf": {"fixed": 50}}}, "b": beta(90, 1)},
        tests=[{"of": "a", "under": values, "failed_at": [10, 30]} for values in under],
        mission_time=1,
        conditions={HOSTILE: {"reference": 1, "mission": 3, "unit": HOSTILE}, "lot": {"mission": "new"}},
        effects={
            HOSTILE: {"of": "a", "condition": HOSTILE, "power": 1},
            "f": {"of": "a", "condition": "lot", "scatter": 0.3},
        },
        requirements=[{"reliability": 0.9}],
    )
    options = ("--draws", 100, "--figures", "out", "--under", f"{HOSTILE}=2.5", "--over", f"{HOSTILE}=1..9")
    assert cli("report", write("s.yaml", stated), *options).status == 0
    kinds = {re.sub(r"\d+-(\w+).*", r"\1", path.name) for path in Path("out").iterdir()}
    page = Path("report.html").read_text()
    assert kinds >= {"over", "lots", "stress"}
    assert "<b>" not in page
    assert all(text in page for text in ("Evidence by condition", "The requirement holds up to", "--under"))
