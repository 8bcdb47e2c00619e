import pytest

from relcli.engine.estimates import Estimate
from relcli.render import numbers


@pytest.mark.parametrize(
    ("value", "complement", "error", "written"),
    [
        (0.7329, None, 0, "0.733"),
        (0.7329, None, 0.004, "0.73"),
        (0.99996, None, 0, "0.999960"),
        (0.99996, None, 0.01, "0.99996"),
        (1.0, 1.0002e-19, 3e-22, "1 - 1.0e-19"),
        (2.5e-7, None, 0, "2.5e-7"),
        (1.0, 0.0, 0, "1"),
    ],
)
def test_a_reliability_has_the_digits_that_its_error_supports(value, complement, error, written):
    assert numbers.reliability(value, complement, error) == written


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (0.0, 1e-5, "< 0.003%"),
        (1.0, 1e-5, "> 99.997%"),
        (0.7107, 0.0014, "71%"),
        (0.7107, 0.0, "71.1%"),
        (0.79996, 0.0, "79.996%"),
        (1 - 1e-12, 0.0, "> 99.9999%"),
    ],
)
def test_a_probability_is_never_a_false_0_or_1_or_the_confidence(value, error, written):
    assert numbers.chance(Estimate(value, error), beside=0.8) == written


def test_other_numbers():
    assert [numbers.number(3626.67), numbers.number(3626.67, 40), numbers.number(None)] == [
        "3,627",
        "3,600",
        "infinite",
    ]
    assert numbers.change(Estimate(0.002, 0.001)) == "none"
