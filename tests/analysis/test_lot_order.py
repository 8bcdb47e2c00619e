"""The order of lots, where it makes `new` or `latest` the wrong question."""

import math

import numpy as np
import pytest
from scipy import stats

from relcli.analysis.diagnostics.lot_order import _chance_of_the_rise
from tests.support.effect_studies import lots_study
from tests.support.studies import codes, run

RISING = [1, 2, 3, 6, 10, 16, 25, 36]


def is_warned_of(stated):
    return "lot_order" in codes(run(stated, 1000))


@pytest.mark.parametrize(
    ("failures", "mission", "expected"),
    [
        (RISING, "new", True),
        (RISING, "latest", False),
        (RISING[::-1], "new", False),
        ([10, 2, 36, 6, 1, 25, 3, 16], "new", False),
    ],
)
def test_a_new_lot_after_lots_that_get_worse(failures, mission, expected):
    assert is_warned_of(lots_study([200] * 8, failures, (1, 1), mission=mission)) == expected


def test_lots_that_only_get_smaller_are_no_trend():
    assert not is_warned_of(lots_study(range(800, 0, -100), [0] * 8, (1, 1)))


def test_the_chance_of_a_rise_is_that_of_all_orders():
    logs = np.array([0.1, -0.4, 0.9, 0.3, 1.5, 0.8, 1.9])
    exact = stats.permutation_test([logs], lambda x: x @ np.arange(7), permutation_type="pairings", n_resamples=np.inf)
    chance = (exact.null_distribution >= exact.statistic - 1e-9).mean()
    assert _chance_of_the_rise(logs) == pytest.approx(chance, abs=4 * math.sqrt(chance / 20_000))


@pytest.mark.parametrize(
    ("key", "values", "expected"),
    [
        ("phase", ["OT", "DT", "DT"], True),
        ("phase", ["DT", "DT", "OT"], False),
        ("date", ["2024-01-01", None, "2022-01-01"], True),
        ("date", ["2024-01-01", "2023-01-01", None], True),
        ("date", ["2022-01-01", "2023-01-01", None], False),
        ("date", ["2024-01-01", "2023-01-01", "2022-01-01"], False),
    ],
)
def test_a_latest_lot_that_phases_or_dates_contradict(key, values, expected):
    stated = lots_study([50] * 3, [5, 1, 0], scatter=(0.4, 0.6), mission="latest")
    stated["tests"] = [
        test | ({key: value} if value else {}) for test, value in zip(stated["tests"], values, strict=True)
    ]
    stated |= {"phases": [{"name": "DT"}, {"name": "OT"}]} if key == "phase" else {}
    assert is_warned_of(stated) == expected


def test_growth_names_the_latest_lot_of_each_phase(cli, write):
    stated = lots_study([50] * 2, [0, 5], scatter=(0.4, 0.6), mission="latest")
    stated["phases"] = [{"name": "DT"}, {"name": "OT"}]
    stated["tests"] = [test | {"phase": phase} for test, phase in zip(stated["tests"], ["DT", "OT"], strict=True)]
    text = " ".join(cli("growth", write("s.yaml", stated), "--draws", 500).out.split())
    assert "System reliability by phase" in text
    assert "DT (lot L0) and OT (lot L1)" in text


def test_only_a_lot_with_no_record_is_said_to_count_as_new(cli, write):
    stated = lots_study([50] * 2, [0, 5], scatter=(0.4, 0.6), mission="L1")
    stated["components"]["b"], stated["system"] = stated["components"]["a"], {"series": ["a", "b"]}
    stated["effects"]["batches"] |= {"of": "system", "each": True}
    stated["effects"]["rework"] = {"of": "a", "condition": "lot", "factors": {"L0": 2}}
    text = " ".join(cli("run", write("s.yaml", stated), "--draws", 500).out.split())
    assert "No record of b is of lot L1" in text
    assert "No record of a is" not in text
