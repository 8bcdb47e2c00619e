"""Shorthand for writing studies and checking their results."""

from pathlib import Path

import pytest

import relcli

ROOT = Path(__file__).parents[2]
STUDIES = ROOT / "studies"
# A sound figure lies this far out about once in 50,000, allowing for an error that is estimated from 32 replicates.
ERRORS = 5


def beta(a, b, **keys):
    return {"model": "pass_fail", "prior": {"beta": [a, b]}, **keys}


def fixed(reliability, **keys):
    return {"model": "pass_fail", "prior": {"fixed": reliability}, **keys}


def lognormal(median, error_factor, **keys):
    form = {"median": median, "error_factor": error_factor}
    return {"model": "pass_fail", "prior": {"failure_probability": form}, **keys}


def mixture(*parts, model="pass_fail"):
    """Each part is a share and a prior."""
    return {"model": model, "prior": {"mixture": [{"share": share, "prior": prior} for share, prior in parts]}}


def copies(count, block, need=1):
    return {"copies": count, "of": block, "need": need}


def gamma(shape, rate, **keys):
    return {"model": "exponential", "prior": {"gamma": {"shape": shape, "rate": rate}}, **keys}


def study(components, system=None, tests=(), **keys):
    """By default the components are in series."""
    return {"components": components, "system": system or {"series": list(components)}, "tests": list(tests), **keys}


def run(stated, draws=20_000, **options):
    return relcli.assess(stated, draws=draws, **options).to_dict()


def exactly(value, relative=1e-9):
    return pytest.approx(value, rel=relative, abs=0)


def assert_within_error(figures, expected, key="mean", oracle_error=0.0):
    """A sampled figure against the truth, by the error that it claims for itself."""
    error = (figures["mcse" if key in ("mean", "probability") else f"{key}_mcse"] ** 2 + oracle_error**2) ** 0.5
    assert abs(figures[key] - expected) <= ERRORS * error + 1e-9 * abs(expected), (figures[key], expected, error)


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def table(heading, *columns):
    """As the text of a CSV file."""
    return "\n".join([heading, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


def posteriors(stated, **options):
    return {name: block["posterior"] for name, block in run(stated, draws=1000, **options)["blocks"].items()}


def refusal(stated, **options):
    with pytest.raises(relcli.InputError) as caught:
        run(stated, draws=100, **options)
    return str(caught.value)


def doubts(stated, **options):
    """What the `record_file` warnings say."""
    found = run(stated, draws=100, **options)["warnings"]
    return " ".join(warning["message"] for warning in found if warning["code"] == "record_file")


def known_rate(rate, **keys):
    return {"model": "exponential", "prior": {"failure_rate": {"fixed": rate}}, **keys}


def failing(stated, block="system", **options):
    """Its mean failure probability."""
    return run(stated, **options)["blocks"][block]["failure_probability"]["mean"]
