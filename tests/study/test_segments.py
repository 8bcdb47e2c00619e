"""Reading a mission in segments: its mistakes, its record files, and what a study that extends it keeps."""

import re

import pytest
import yaml

import relcli
from tests.support.segment_oracle import at_sites, leg, mission
from tests.support.studies import beta, codes, copies, doubts, exactly, gamma, posteriors, refusal, run, study

PARTS = {"pump": gamma(2, 900), "fan": gamma(3, 2000), "valve": beta(19, 1)}
SHELF, WARM = leg("shelf", 1000, duty={"pump": 0.01}), leg("warm_up", 2, "fan")
DELIVERY = leg("delivery", 10, {"series": ["pump", "fan", "valve"]})
FLOWN = {"shelf": 1000, "warm_up": 2, "delivery": 10}
GAUGE = {"model": "measurement", "limits": {"upper": 3}, "prior": {"mean": 0, "sd": 1, "weight": 9}}
STANDBY = copies(3, "pump") | {"standby": {"switch": "valve"}}


def plant(*tests, segments=(SHELF, WARM, DELIVERY), **keys):
    return mission(PARTS, *segments, tests=tests, **keys)


def flown(**keys):
    return plant({"of": "system", "trials": 9, "failures": 2, "segments": FLOWN} | keys)


def of(*segments, **keys):
    return plant(segments=segments, **keys)


MISTAKES = {
    "takes the place of `system`": plant(system="pump"),
    "takes the place of `mission_time`": plant(mission_time=5),
    "There are 0 segments": of(),
    "already the name of a component": of(leg("pump", 1, "pump")),
    "already the name of another segment": of(WARM, WARM),
    "is a segment, and cannot be a part": of(WARM, leg("next", 1, {"series": ["warm_up", "pump"]})),
    "No segment has `needs`": of(SHELF),
    "needs a `duration`, because 'fan' runs": of(leg("warm_up", needs="fan")),
    "Nothing runs in the segment 'shelf'": of(leg("shelf", 1000), WARM),
    "'valve' has no timed unit": of(DELIVERY | {"duty": {"valve": 1}}),
    "'pump' has no pass/fail unit": of(DELIVERY | {"demands": {"pump": 1}}),
    "Did you mean 'pump'": of(DELIVERY | {"duty": {"pmup": 1}}),
    "as large and differ": of(
        DELIVERY | {"duty": {"one": 1, "two": 2}},
        subsystems={"one": {"series": ["pump", "valve"]}, "two": {"series": ["pump", "fan"]}},
    ),
    "is demanded once at each switchover": of(leg("run", 5, STANDBY, demands={"valve": 2})),
    "not the same in every segment": of(leg("run", 5, STANDBY), leg("on", 5, STANDBY | {"need": 2})),
    "'pump' stands under `copies`": of(leg("run", 5, {"series": [copies(3, "pump"), copies(3, "pump", 2)]})),
    "over 200 spares": of(leg("run", 5, copies(300, "pump", 290)), leg("on", 5, copies(300, "pump", 20))),
    "may be in one segment only": mission({"gauge": GAUGE}, leg("one", needs="gauge"), leg("two", needs="gauge")),
    "runs at one value": of(WARM | {"under": {"site": {"hot": 0.5, "bench": 0.5}}}, **at_sites("fan", hot=2)),
    "nothing to act on": plant(**at_sites("shelf", hot=2)),
    "has no MTBF. Name a segment": plant(requirements=[{"mtbf": 5}]),
    "'delivery' has no MTBF": plant(requirements=[{"of": "delivery", "mtbf": 5}]),
    "The mission ends at 1012 hours": plant(requirements=[{"reliability": 0.5, "at": 1013}]),
    "'delivery' runs from 1002 to 1012": plant(requirements=[{"of": "delivery", "reliability": 0.5, "at": 5}]),
    "says how long each of its `segments` lasted": flown(duration=5),
    "need the length of 'shelf'": plant({"of": "system", "trials": 9, "failures": 2}),
    "need the length of 'warm_up'": flown(segments=["warm_up"]),
    "no segment named 'warmup'": flown(segments={"warmup": 2}),
    "says nothing, since 'shelf' cannot fail": flown(segments={"shelf": 2}, failures=0),
    "it needs nothing": flown(failed_in={"shelf": 1}),
    "that segment was not flown": flown(segments={"warm_up": 2}, failed_in={"delivery": 1}),
    "`failed_in` has 3 failures": flown(failed_in={"delivery": 3}),
    "must put all the failures in one segment": flown(failed_in={"delivery": 1}, causes={"pump": 1}),
    "alone does not fail 'warm_up'": flown(failed_in={"warm_up": 2}, causes={"pump": 1}),
    "alone does not fail any segment": flown(segments={"warm_up": 2}, causes={"valve": 1}),
    "took no part, or could not fail": flown(failed_in={"warm_up": 1}, without=["fan"]),
    "no mission got that far": flown(failures=9, failed_in={"delivery": 1}, disabled=["fan"]),
    "cannot work with 'fan' disabled": flown(disabled=["fan"]),
    "does not say when a block was seen": flown(passed=["fan"]),
    "Count its failures under `failed_in`": flown(causes={"delivery": 1}),
    "takes no `segments`": flown(of="warm_up"),
    "belongs to a record of `system`": flown(of="valve"),
    "cannot have lifetimes": plant({"of": "warm_up", "failed_at": [3]}),
    "need a `duration`, because 'fan'": plant({"of": "warm_up", "trials": 3, "failures": 0}),
    "in a study that has `segments`": study(
        {"a": beta(1, 1)}, tests=[{"of": "system", "trials": 1, "failures": 1, "failed_in": {"a": 1}}]
    ),
}


@pytest.mark.parametrize("says", MISTAKES)
def test_a_mistake_is_refused_at_its_place_with_its_cause(says, write):
    message = refusal(write("study.yaml", yaml.safe_dump(MISTAKES[says])))
    assert says in message
    assert re.search(r"study\.yaml:\d+:\d+: ", message)


def test_a_segment_may_say_outright_that_nothing_runs():
    assert run(of(leg("shelf", 1000, duty=0), WARM), draws=100)["segments"][1]["end"] == 1002


def test_a_requirement_share_counts_all_the_time_that_a_unit_runs():
    parts = PARTS | {"pump": {"model": "exponential", "prior": {"requirement_share": 1}}}
    result = run(mission(parts, SHELF, DELIVERY, requirements=[{"reliability": 0.9}]), draws=1000)
    assert result["blocks"]["pump"]["prior"]["median"] == exactly(0.9)


def test_uniform_system_is_over_the_whole_mission():
    result = run(
        mission({"a": {"model": "exponential", "prior": "uniform_system"}}, leg("s", 9, duty=2), leg("u", 1, "a"))
    )
    assert result["blocks"]["system"]["posterior"]["upper"] == exactly(0.9)


WRITTEN = [
    {"of": "system", "segments": {"shelf": "2 years", "warm_up": 2, "delivery": 10}, "trials": 2, "failures": 0},
    {"of": "system", "segments": {"warm_up": 3}, "trials": 1, "failures": 1, "failed_in": {"warm_up": 1}},
    {
        "of": "system",
        "segments": {"warm_up": 2, "delivery": 5},
        "trials": 2,
        "failures": 2,
        "failed_in": {"delivery": 2},
        "causes": {"valve": 1, "pump": 1},
    },
    {"of": "valve", "trials": 1, "failures": 0},
]
LOG = """of,Shelf (years),Warm up,delivery,result,Failed in,cause
system,2,2,10,pass,,
system,2,2,10,pass,,
system,,3,,fail,Warm_up,
system,,2,5,fail,delivery,valve
system,,2,5,fail,delivery,pump
valve,,,,pass,,
"""
SUMMARY = """of,Stored,warm_up,delivery,trials,failures,failed_in,causes
,years,h,h,,,,
system,2,2,10,2,0,,
system,-,3,,1,1,warm_up,
system,,2,5,2,2,delivery: 2,valve; pump
valve,,,,1,0,,
"""


@pytest.mark.parametrize(("text", "keys"), [(LOG, {}), (SUMMARY, {"columns": {"shelf": "Stored"}})])
def test_a_file_says_what_the_same_records_say_in_the_study(text, keys, write):
    read, written = posteriors(plant({"file": str(write("log.csv", text)), **keys})), posteriors(plant(*WRITTEN))
    for name, figures in written.items():
        assert read[name]["mean"] == pytest.approx(figures["mean"], rel=1e-6)


def test_segments_beside_a_file_fill_in_those_that_have_no_column(write):
    entry = {
        "file": str(write("log.csv", "delivery,result\n10,pass\n,pass\n")),
        "of": "system",
        "segments": {"shelf": 9, "warm_up": 2},
    }
    flights = [[leg.name for leg in record.legs] for record in relcli.load(plant(entry)).records]
    assert flights == [["shelf", "warm_up", "delivery"], ["shelf", "warm_up"]]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("warm_up,delivery,result\n2,0,pass\n", "log.csv:2:2: Cell B2 (delivery): A length of 0"),
        ("warm_up,delivery,result\n2,yes,pass\n", "log.csv:2:2: These trials need the length of 'delivery'"),
        ("warm_up,delivery,result\n,,pass\n", "No segment was flown"),
        ("warm_up,Delivery time,result\n2,5,pass\n", "may mean `delivery`"),
        ("warm_up,result,Segment\n2,fail,warm_up\n", "may mean `failed_in`"),
        ("of,warm_up,result\nvalve,2,pass\n", "log.csv:2:2: This row has a length of 'warm_up'"),
        ("warm_up,result,failed_in\n2,pass,warm_up\n", "Only a trial that failed"),
    ],
)
def test_a_doubtful_log_is_refused(text, says, write):
    assert says in refusal(plant({"of": "system", "file": str(write("log.csv", text))}))


def test_a_log_that_stops_at_each_failure_must_say_where_the_last_ones_came(write):
    rows = "warm_up,delivery,result{}\n2,10,pass\n2,,fail\n2,10,fail{}\n"
    said = [
        doubts(plant({"of": "system", "file": str(write("log.csv", rows.format(*more)))}))
        for more in (("", ""), (",failed_in", ",delivery"))
    ]
    assert "log.csv:4 failed in 'delivery'" in said[0]
    assert not said[1]


def test_a_column_of_times_that_may_be_a_segment_nobody_flew_is_warned_of(write):
    log = write("log.csv", "Depot (years),warm_up,delivery,result\n3,2,10,pass\n")
    assert "`columns: {shelf: Depot (years)}`" in doubts(plant({"of": "system", "file": str(log)}))


def test_a_study_without_segments_keeps_their_words_for_itself(write):
    log = write("log.csv", "result,failed_in,segments\npass,,3\nfail,flight,2\n")
    assert "record_file" not in codes(run(study({"a": beta(1, 1)}, tests=[{"of": "a", "file": str(log)}]), draws=100))


def test_records_keep_their_conditions_when_an_extending_study_moves_a_segment(write):
    record, sites = {"of": "warm_up", "time": 500, "failures": 1}, at_sites("fan", hot=4, cold=0.5)
    write("base.yaml", yaml.safe_dump(plant(record, segments=[WARM | {"under": {"site": "hot"}}], **sites)))
    moved = write(
        "moved.yaml", yaml.safe_dump({"extends": "base.yaml", "segments": [WARM | {"under": {"site": "cold"}}]})
    )
    assert run(moved, draws=100)["blocks"]["warm_up"]["failure_rate"]["mean"] == exactly(0.5 * 4 / (2000 + 4 * 500))


def extended(write, base, segments):
    write("base.yaml", yaml.safe_dump(base))
    return write("later.yaml", yaml.safe_dump({"extends": "base.yaml", "segments": segments}))


def test_earlier_missions_get_no_credit_for_a_segment_that_is_added_later(write):
    base = mission(
        {"a": beta(8, 2), "b": beta(9, 1)},
        leg("fire", needs="a"),
        tests=[{"of": "system", "trials": 60, "failures": 0}],
    )
    blocks = run(extended(write, base, [leg("fire", needs="a"), leg("recover", needs="b")]), draws=100)["blocks"]
    assert [blocks[name]["posterior"]["mean"] for name in "ab"] == exactly([68 / 70, 0.9])


@pytest.mark.parametrize(
    "segments",
    [
        [SHELF | {"duty": {"pump": 1}}, WARM, DELIVERY],
        [SHELF, WARM | {"needs": "pump"}, DELIVERY],
        [WARM, SHELF, DELIVERY],
    ],
)
def test_a_segment_that_earlier_records_flew_cannot_be_changed_under_them(segments, write):
    assert "would change what this record says" in refusal(extended(write, flown(), segments))


def test_segments_replace_an_earlier_system_unless_that_has_records(write):
    base, segments = study({"a": beta(8, 2)}, tests=[{"of": "a", "trials": 5, "failures": 0}]), [leg("fire", needs="a")]
    assert run(extended(write, base, segments), draws=100)["blocks"]["fire"]["posterior"]["mean"] == exactly(13 / 15)
    base["tests"][0]["of"] = "system"
    assert "would change what this record says" in refusal(extended(write, base, segments))


def test_a_row_with_no_condition_leaves_each_segment_its_own(write):
    log = write("log.csv", "warm_up,site,result\n2,,pass\n2,bench,pass\n")
    stated = plant(
        {"of": "system", "file": str(log)}, segments=[WARM | {"under": {"site": "hot"}}], **at_sites("fan", hot=10)
    )
    assert not doubts(stated)
    assert run(stated, draws=100)["blocks"]["fan"]["failure_rate"]["mean"] == exactly(3 / (2000 + 20 + 2))
