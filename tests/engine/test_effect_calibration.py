"""Simulation-based calibration for each law of an effect. `make verify` runs it on more studies."""

import pytest

from relcli.model.laws import Arrhenius
from tests.support.effect_ranks import LEVEL, least_p_value, ranks
from tests.support.effect_studies import LAWS


@pytest.mark.parametrize("law", LAWS)
def test_the_truth_ranks_uniformly(law):
    assert least_p_value([ranks(law, seed) for seed in range(12)]) > LEVEL


def test_a_law_that_runs_the_wrong_way_is_caught(monkeypatch):
    right = Arrhenius.covariate
    monkeypatch.setattr(Arrhenius, "covariate", lambda self, values: -right(self, values))
    assert least_p_value([ranks("arrhenius", seed) for seed in range(12)]) < LEVEL
