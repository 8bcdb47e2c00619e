"""Bins of the values of a condition."""

import numpy as np
import pytest

from relcli.numerics.binning import bins_of


@pytest.mark.parametrize("seed", range(50))
def test_bins_cover_every_value_once(seed):
    rng = np.random.default_rng(seed)
    values = np.sort(np.exp(rng.normal(0, 4 * rng.random(), rng.integers(1, 300))).round(rng.integers(4)))
    bins = bins_of(values, 8)
    assert len(bins) <= 8
    assert all(len(values[each]) for each in bins)
    assert np.concatenate([values[each] for each in bins]).tolist() == values.tolist()


def test_a_few_far_values_get_a_bin_of_their_own():
    values = np.array([*np.linspace(0, 5, 600), 15.0, 15.1])
    assert values[bins_of(values, 8)[-1]].tolist() == [15.0, 15.1]


def test_the_settings_of_a_test_are_kept_whole():
    values = np.concatenate([np.linspace(heat - 1, heat + 1, 50) for heat in (85, 105, 125)])
    assert [values[each].mean() for each in bins_of(values, 8)] == pytest.approx([85, 105, 125])
