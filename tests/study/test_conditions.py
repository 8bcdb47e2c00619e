"""Reading conditions and effects, in a study and in its files."""

import datetime

import openpyxl
import pytest

import relcli
from tests.support.effect_studies import span
from tests.support.studies import beta, doubts, gamma, refusal, run, study

SOUND = """
conditions:
  site: {reference: lab, mission: field}
  heat: {reference: 40, mission: 55, unit: C}
  lot: {mission: new}
effects:
  use: {of: system, condition: site, factors: {field: {low: 1, high: 4}}}
  wear: {of: a, condition: heat, arrhenius: {low: 0.4, high: 1}}
  batches: {of: b, condition: lot, scatter: {low: 0.1, high: 1.5}}
components:
  a: {model: pass_fail, prior: uniform}
  b: {model: pass_fail, prior: uniform}
  gauge: {model: measurement, limits: {upper: 5}, prior: {mean: 4, sd: 0.3, weight: 10}}
system: {series: [a, b, gauge]}
tests:
  - {of: a, under: {site: field, heat: 70}, trials: 30, failures: 1}
  - {of: system, under: {lot: A}, trials: 10, failures: 1}
requirements: [{reliability: 0.5}]
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "says"),
    [
        (", unit: C}", "}", 7, "needs a temperature scale"),
        ("reference: 40, mission: 55, unit: C", "reference: 40 C", 7, "Write it as {reference: 40, unit: C}"),
        ("heat: 70}", "heat: 70 years}", 15, "'years' cannot be converted"),
        ("heat: 70}", "heat: -300}", 15, "not above absolute zero"),
        ("site: field, heat", "site: feild, heat", 15, "Did you mean 'field'?"),
        ("site: field, heat", "sight: field, heat", 15, "no condition named 'sight'"),
        ("site: field, heat", "site: {field: 1}, heat", 15, "one value"),
        ("under: {lot: A}, ", "", 16, "does not say which lot its 'b' is of"),
        ("{lot: A}", "{lot: new}", 16, "kept for questions"),
        ("under: {lot: A}", "lot: A", 16, "Write it as `under: {lot: A}`"),
        ("mission: new", "mission: B", 4, "No record is of the lot 'B'"),
        ("{mission: new}", "{}", 4, "needs a `mission`"),
        ("{mission: new}", "{reference: A}", 8, "the median lot"),
        ("mission: field", "mission: {field: 0.6, lab: 0.3}", 2, "sum to 0.9"),
        ("mission: 55", "mission: {50: 0.5, 60: 0.5}", 3, "Only levels can be mixed"),
        ("reference: lab, ", "", 2, "has no `reference`"),
        ("{field: {low", "{lab: 2, field: {low", 6, "its factor is 1"),
        ("effects:", "  spare: {reference: 1}\neffects:", 5, "No effect uses the condition 'spare'"),
        ("effects:", "  age: {reference: 1}\neffects:", 5, "a key of a record"),
        ("effects:", "  Gauge: {reference: 1}\neffects:", 5, "the name of a block"),
        ("of: a, condition", "of: [a, gauge], condition", 7, "No factor can act on 'gauge'"),
        ("arrhenius: {", "power: 2, arrhenius: {", 7, "exactly one of"),
        ("arrhenius: {", "factor: {", 7, "`per: 10`"),
        ("arrhenius: {", "per: 18 F, factor: {", 7, "a difference"),
        ("arrhenius: {", "per: 10, arrhenius: {", 7, "`per` belongs with `factor`"),
        ("arrhenius: {low: 0.4, high: 1}", "factors: {70: 2}", 7, "`factors` is for levels"),
        ("of: a, condition", "of: a, each: yes, condition", 7, "true or false"),
        ("0.5}]", "0.5, under: {lot: Z}}]", 17, "No record is of the lot 'Z'"),
        ("a: {model: pass_fail,", "a: {age: 9, model: pass_fail,", 10, "under: {storage: 12}"),
        ("a: {model: pass_fail,", "a: {ageing: 2, model: pass_fail,", 10, "condition: storage"),
        ("trials: 30,", "age: 9, trials: 30,", 15, "condition: storage"),
        ("trials: 30,", "acceleration: 9, trials: 30,", 15, "arrhenius"),
        ("trials: 30,", "environment: sea, trials: 30,", 15, "condition: site"),
    ],
)
def test_one_mistake_gets_one_message_at_its_line(cli, write, old, new, line, says):
    assert SOUND.count(old) == 1
    outcome = cli("validate", write("s.yaml", SOUND.replace(old, new)))
    assert (outcome.status, outcome.err.count("\n")) == (2, 1), outcome.err
    assert outcome.err.startswith(f"s.yaml:{line}:")
    assert says in outcome.err


def test_a_measurement_within_a_block_is_passed_over_with_a_note(cli, write):
    assert "It passes over gauge" in cli("run", write("s.yaml", SOUND), "--draws", 100).text


def test_a_later_study_may_ask_elsewhere_but_not_move_the_reference(write):
    write("base.yaml", SOUND)
    later = "extends: base.yaml\nconditions: {heat: {reference: %s, mission: 20, unit: C}}"
    assert dict(relcli.load(write("s.yaml", later % 40)).mission.conditions.under)["heat"] == 20
    assert "cannot change" in refusal(write("s.yaml", later % 41))


def with_file(name="log.csv", component=None, **entry):
    conditions = {"heat": {"reference": 40, "unit": "C"}, "site": {"reference": "lab"}}
    effects = {
        "wear": {"of": "a", "condition": "heat", "arrhenius": 0.5},
        "use": {"of": "a", "condition": "site", "factors": {"max": 2, "field": 3}},
    }
    tests = [{"file": name, "of": "a", **entry}]
    return study({"a": component or gamma(1, 99)}, None, tests, mission_time=1, conditions=conditions, effects=effects)


def values(stated, name="heat"):
    return [dict(record.conditions.under).get(name) for record in relcli.load(stated).records]


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("Heat,time,failures\n80,9,1\n-40,9,0", {}),
        ("heat (°F),time,failures\n176,9,1\n-40,9,0", {}),
        ("heat,time,failures\n353.15 K,9,1\n−40 °C,9,0", {}),
        ("heat,time,failures\n[F],[h],\n176,9,1\n-40,9,0", {}),
        ("heat;time;failures\n80,0;9;1\n-40,0;9;0", {}),
        ("Oven (F),time,failures\n176,9,1\n-40,9,0", {"columns": {"heat": "Oven (F)"}}),
        ("Oven (F),time,failures\n176,9,1\n-40,9,0", {"columns": {"heat": "Oven"}}),
        ("Oven (set point),time,failures\n80,9,1\n-40,9,0", {"columns": {"heat": "Oven (set point)"}}),
        ("heat,time,failures\n,9,1\n-40,9,0", {"under": {"heat": 80}}),
        ("heat,time,status\n80,9,failed\n80,7,censored\n-40,9,censored", {}),
        ("heat,result\n80,pass\n80,fail\n-40,pass", {"duration": 1}),
    ],
)
def test_a_column_in_any_layout_and_any_unit(write, text, entry):
    write("log.csv", text)
    assert values(with_file(**entry)) == [80, -40]
    assert doubts(with_file(**entry)) == ""


def test_a_workbook_with_merged_labels_and_a_unit_in_its_number_format(folder):
    book = openpyxl.Workbook()
    for row in (["heat", "time", "failures"], [176, 9, 1], [None, 8, 0]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active["A2"].number_format = '0 "°F"'
    book.save("log.xlsx")
    assert values(with_file("log.xlsx")) == [80, 80]


def test_a_level_that_is_spelt_like_a_total_is_data(write):
    write("log.csv", "site,time,failures\nLAB,9,1\nMax,8,0\nTotal,17,1")
    assert values(with_file(under={"heat": 50}), "site") == ["lab", "max"]


@pytest.mark.parametrize(
    ("text", "entry", "says"),
    [
        ("heat,time,failures\n80,9,1\n,9,0", {}, "so it was taken at the reference, 40 C"),
        ("Temperature,time,failures\n80,9,1\n90,9,0", {}, "columns: {heat: Temperature}"),
        ("Where,time,failures\nlab,9,1\nField,9,0", {}, "columns: {site: Where}"),
        ("DegreesF,time,failures\n80,9,1\n90,9,0", {"columns": {"heat": "DegreesF"}}, "If it is in F"),
    ],
)
def test_rows_that_may_have_been_misplaced_are_doubted(write, text, entry, says):
    write("log.csv", text)
    assert says in doubts(with_file(**entry))


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("heat (years),time,failures\n80,9,1", "log.csv:1:1: 'years' cannot be converted"),
        ("time,failures,site\n9,1,sea", "log.csv:2:3: Cell C2 (site): 'sea' is no level"),
        ("Test site,time,failures\nfield,9,1", "may mean `site`"),
    ],
)
def test_mistakes_in_a_file(write, text, says):
    write("log.csv", text)
    assert says in refusal(with_file())


def test_an_event_logs_stretches_carry_the_conditions(write):
    write("log.csv", "unit,time,site\nV1,100,lab\nV1,700,field\n")
    write("ends.csv", "unit,time,site\nV1,400,lab\nV1,900,field\nV2,300,field\n")
    stated = with_file(layout="events", ends={"file": "ends.csv"})
    assert [(record.time, record.failures) for record in relcli.load(stated).records] == [(400, 1), (500, 1), (300, 0)]
    assert values(stated, "site") == ["lab", "field", "field"]
    assert "span 'lab' and 'field'" in refusal(with_file(layout="events", ends=900))


def test_a_unit_with_no_row_in_the_log_has_nothing_to_give_its_condition(write):
    write("log.csv", "unit,time,site\nV1,100,field\n")
    assert "taken at the reference, lab" in doubts(with_file(layout="events", ends={"V1": 900, "V2": 900}))


def of_lots(tests, **keys):
    effects = {"e": {"of": "a", "condition": "lot", "scatter": span(0.2, 1)}}
    return study(
        {"a": beta(9, 1), "b": beta(9, 1)},
        None,
        tests,
        conditions={"lot": {"mission": "latest"}},
        effects=effects,
        **keys,
    )


def latest(stated, **options):
    return run(stated, 100, **options)["conditions"]["lot"]["mission"]


def lot(name, of="a", **keys):
    return {"of": of, "under": {"lot": name}, "trials": 9, "failures": 0, **keys}


def test_the_latest_lot_goes_by_date_if_all_have_one():
    dated = [lot("A", date="2026-03-01"), lot("B", date="2026-01-01"), lot("C", "b")]
    assert latest(of_lots(dated)) == "A"
    assert latest(of_lots([*dated, lot("D"), lot("B")])) == "B"
    assert latest(of_lots(dated[:2]), as_of=datetime.date(2026, 2, 1)) == "B"
    assert "cannot be put in order" in refusal(of_lots([lot("A", date="March"), lot("B", date="April")]))


def test_the_latest_lot_is_that_of_the_phase_asked_about():
    stated = of_lots([lot("A", phase="DT"), lot("B", phase="OT")], phases=[{"name": "DT"}, {"name": "OT"}])
    assert [latest(stated, through=phase) for phase in ("DT", "OT")] == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lot,result\nA,pass\nB,pass\nA,pass", "A"),
        ("lot,result,count\nA,pass,9\nB,pass,9\nA,fail,2", "A"),
        ("lot,result,date\nA,pass,25/01/2026\nB,pass,01/03/2026\nA,pass,02/02/2026", "B"),
        ("lot,result\n07,pass\nB,pass\n7,pass", "07"),
    ],
)
def test_the_latest_lot_among_rows_that_are_pooled(write, text, expected):
    assert latest(of_lots([{"file": write("log.csv", text), "of": "a"}])) == expected


def test_a_study_around_a_table_points_to_its_stress_columns(cli, write):
    write("lives.csv", "Temp (C),Lot,Hours,Status\n85,A,900,failed\n125,B,200,failed\n125,A,500,censored\n")
    assert "differ in 'Temp (C)' and 'Lot'" in cli("init", "--from", "lives.csv").text
    with open("study.yaml") as file:
        assert "#   heat: {reference: VALUE, mission: VALUE, unit: C}" in file.read()
