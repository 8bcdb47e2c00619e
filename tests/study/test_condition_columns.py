"""Columns that give a condition, or should have."""

import pytest

import relcli
from tests.support.studies import doubts, gamma, study


def heated(**entry):
    return study(
        {"a": gamma(1, 100)},
        tests=[{"file": "log.csv", "of": "a", **entry}],
        mission_time=1,
        conditions={"heat": {"reference": 40, "unit": "C"}},
        effects={"e": {"of": "a", "condition": "heat", "arrhenius": 0.7}},
    )


@pytest.mark.parametrize(
    ("headings", "cells", "entry", "says"),
    [
        ("Oven (Fahr)", "104", {"columns": {"heat": "Oven (Fahr)"}}, "'Fahr' is no unit"),
        ("Oven (F)", "104", {"columns": {"heat": "Oven (F)"}}, None),
        ("Temperature", "20", {"under": {"heat": 120}}, "'Temperature' had no effect"),
        ("Temperature", "120.0", {"under": {"heat": 120}}, None),
        ("Temperature", "20", {"under": {"heat": 120}, "ignore": ["Temperature"]}, None),
        ("heat,Oven", "40,100", {"columns": {"heat": "Oven"}}, "since 'Oven' gives the heat"),
    ],
)
def test_a_column_that_may_be_misread_is_warned_of(write, headings, cells, entry, says):
    write("log.csv", f"time,failures,{headings}\n1000,1,{cells}\n")
    found = doubts(heated(**entry))
    assert says in found if says else not found


def test_a_heading_of_the_log_gives_the_condition_of_its_ends_too(write):
    write("log.csv", "unit,time,Oven\nA,100,80\n")
    write("ends.csv", "unit,time,Oven (F)\nA,500,176\nB,5000,68\n")
    stated = heated(layout="events", under={"heat": 80}, columns={"heat": "Oven"}, ends={"file": "ends.csv"})
    assert [dict(record.conditions.under)["heat"] for record in relcli.load(stated).records] == pytest.approx([80, 20])
