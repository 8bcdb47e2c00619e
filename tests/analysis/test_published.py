"""The bundled studies against their papers. A printed figure is good to half its last digit."""

import math

import pytest

from tests.support import exact
from tests.support.studies import ERRORS, STUDIES, assert_within_error, run


def assert_as_printed(figures, **printed):
    for key, value in printed.items():
        assert abs(figures[key] - value) <= 0.005 + ERRORS * figures["mcse" if key == "mean" else f"{key}_mcse"]


def test_the_ship_gives_table_3_of_fronczyk_and_freeman():
    result = run(STUDIES / "ship.yaml", draws=100_000)
    blocks = result["blocks"]
    assert_as_printed(blocks["system"]["posterior"], mean=0.15, lower=0.05, upper=0.27)
    assert_as_printed(blocks["MP"]["posterior"], mean=0.73, lower=0.54, upper=0.90)
    assert_as_printed(blocks["SSDG"]["posterior"], mean=0.31, lower=0.11, upper=0.54)
    assert_as_printed(blocks["MCS"]["posterior"], mean=0.83, lower=0.66, upper=0.96)
    # Their APS interval, (0.62, 0.91), comes from sampling: Beta(10, 3) gives (0.614, 0.904).
    assert_as_printed(blocks["APS"]["posterior"], mean=0.77)
    assert round(blocks["SSDG"]["mtbf"]["mean"]) == 697
    assert round(blocks["MCS"]["classical"]["mtbf"]["bound"]) == 2796
    assert round(blocks["system"]["classical"]["reliability"]["estimate"], 2) == 0.18
    assert result["requirements"][0]["probability"] < 1e-4


def test_the_priors_that_their_text_describes_do_not_give_their_table(cli):
    variants = cli("compare", "--prior-sensitivity", STUDIES / "ship.yaml", "--draws", 10_000, "--format", "json").json[
        "studies"
    ][0]["variants"]
    rate = math.log(2) * 720 / (-0.3333 * math.log(0.8))
    expected = (
        10
        / 13
        * math.prod(
            ((rate + time) / (rate + time + 720)) ** (1 + failures)
            for time, failures in ((4500, 1), (2000, 3), (4500, 0))
        )
    )
    found = variants["as_described"]["blocks"]["system"]["posterior"]
    assert_within_error(found, expected)
    assert_as_printed(found, mean=0.46)


def test_their_two_component_chain():
    result = run(STUDIES / "two_components.yaml", draws=100_000)
    assert_as_printed(result["blocks"]["system"]["posterior"], mean=0.69, lower=0.52, upper=0.84)
    assert_as_printed(result["blocks"]["second"]["posterior"], mean=0.92, lower=0.811, upper=0.99)
    assert round(result["requirements"][0]["probability"], 1) == 0.2


@pytest.mark.parametrize(
    ("name", "successes", "failures", "printed"),
    [("series", 0, 0, 0.660), ("series_8_system_tests", 7, 1, 0.717), ("series_24_system_tests", 23, 1, None)],
)
def test_burke_and_harmans_series_follows_their_inputs_not_their_tables(name, successes, failures, printed):
    after_component_tests = [(7.2 + 8, 0.8 + 2), (22.864 + 11, 1.083 + 1), (9.988 + 5, 1.76 + 1)]
    expected = 1 - exact.series_failure_probabilities(after_component_tests, successes, failures)[0]
    found = run(STUDIES / f"{name}.yaml", draws=100_000)["blocks"]["system"]["posterior"]
    assert_within_error(found, expected)
    # They print means about 0.01 lower than their own inputs give.
    assert printed is None or 0.005 < found["mean"] - printed < 0.015
