"""A workbook reads as it shows."""

import re

import pytest

import relcli
from tests.support.studies import beta, exactly, gamma, study
from tests.support.workbooks import edited, package, xlsx

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
COMPONENTS = {
    "pump": gamma(1, 500),
    "valve": beta(9, 1),
    "relay": beta(9, 1),
    "seal": {"model": "measurement", "limits": {"upper": 5}, "prior": "vague"},
}


@pytest.fixture
def read(write):
    def load(content, of="pump", components=COMPONENTS, **keys):
        entry = {"file": write("log.xlsx", content), "of": of, **keys}
        return relcli.load(study(components, tests=[entry], mission_time=1))

    return load


def doubts(loaded):
    return " ".join(loaded.record_files[0].doubts)


@pytest.mark.parametrize(
    ("number_format", "hours"),
    [
        ('0 "min"', 10),
        (r"0\ \m\i\n", 10),
        ('#,##0.0" days";[Red]-#,##0.0;"-"', 14_400),
        ('"about "0" min."', 10),
        ('General "min"', 10),
        ("0 [$min]", 10),
        ('[>=1000]0 "h";0 "min"', 10),
        ('0 "op. hours"', 600),
        ("#,##0.00_);(#,##0.00)", 600),
        ("0.00E+00", 600),
        ("[$-409]General", 600),
    ],
)
def test_a_unit_in_the_number_format(read, number_format, hours):
    loaded = read(xlsx([["time", "failures"], [(600, number_format), (1, '0 "failed"')]]))
    assert (loaded.records[0].time, loaded.records[0].failures, doubts(loaded)) == (exactly(hours), 1, "")


def test_equal_numbers_in_other_units_are_not_pooled(read):
    rows = [[(60, f'0 "{unit}"'), "failed"] for unit in ("min", "h", "min", "h", "min")]
    assert read(xlsx([["time", "status"], *rows])).record_files[0].time == exactly(123)


@pytest.mark.parametrize("number_format", ['0 "Std"', '0.0, "h"', '0 "h or min"'])
def test_a_format_that_is_not_understood_is_doubted(read, number_format):
    loaded = read(xlsx([["time", "failures"], [(600, number_format), 1]]))
    assert (loaded.records[0].time, "number format" in doubts(loaded)) == (600, True)


@pytest.mark.parametrize(
    ("row", "message"),
    [([(600, '0 "km"'), 1], "'km' cannot be converted"), ([600, (1, "0%")], "plain number, but it is '100%'")],
)
def test_a_format_that_shows_something_else_is_refused(read, row, message):
    with pytest.raises(relcli.InputError, match=message):
        read(xlsx([["time", "failures"], row]))


@pytest.mark.parametrize("heading", ["reading", "Reading (%)"])
@pytest.mark.parametrize("cell", [(0.048, "0.0%"), (4.8, '0.0"%"'), "4.8%"])
def test_a_percentage_is_the_number_that_is_shown(read, heading, cell):
    loaded = read(xlsx([[heading], [cell]]), "seal")
    assert (list(loaded.records[0].readings), doubts(loaded)) == ([4.8], "")


@pytest.mark.parametrize("heading", ["relevance", "Relevance (%)"])
def test_a_relevance_in_per_cent(read, heading):
    assert read(xlsx([["time", "failures", heading], [5, 0, (0.3, "0%")]])).records[0].relevance == 0.3


def test_percentages_against_limits_in_fractions_or_among_plain_numbers_are_doubted(read):
    seal = {"seal": {"model": "measurement", "limits": {"lower": 0.9}, "prior": "vague"}}
    assert "look like fractions" in doubts(read(xlsx([["reading"], [(0.85, "0%")]]), "seal", seal))
    assert "different units" in doubts(read(xlsx([["reading"], [(0.04, "0%")], [0.05]]), "seal"))
    assert "different units" in doubts(read(xlsx([["reading"], [(4, '0 "mm"')], [(5, '0 "in"')]]), "seal"))


def merging(*ranges):
    return lambda sheet: [sheet.merge_cells(cells) for cells in ranges]


def test_a_merged_cell_holds_for_each_column_and_row(read):
    table = [["result", "valve", "relay"], ["fail", "pass"], ["fail"], ["pass", "n/a"], ["Signed by the test lead"]]
    table.insert(4, [])
    loaded = read(xlsx(table, merging("B2:C3", "B4:C4", "A6:C6")), "system", duration=1)
    seen = [(record.trials, record.seen.passed, record.seen.without) for record in loaded.records]
    assert seen == [(2, ("valve", "relay"), ()), (1, (), ("valve", "relay"))]


def test_a_banner_and_an_outcome_spread_no_further_than_they_make_sense(read):
    readings = read(
        xlsx([["Lot", "reading"], [2025], [1, 4.5], ["Lot 2"], [2, 4.0]], merging("A2:B2", "A4:B4")), "seal"
    )
    assert sorted(readings.records[0].readings) == [4.0, 4.5]
    log = read(xlsx([["result", "cause"], ["pass"], ["fail", "valve"]], merging("A2:B2")), "system", duration=1)
    assert (log.record_files[0].trials, log.records[0].seen.causes) == (2, (("valve", 1),))


def test_columns_that_are_not_read_as_they_show_are_doubted(read):
    def hide(sheet):
        sheet.column_dimensions["A"].hidden = True

    assert "spans several columns" in doubts(read(xlsx([["reading"], [4, 6], [3, 7]], merging("A1:B1")), "seal"))
    assert "'time' was read, though it is hidden" in doubts(read(xlsx([["time", "failures"], [5, 0]], hide)))


def test_a_merged_total_is_still_a_total(read):
    table = [["Lot", "of", "trials", "failures"], [1, "valve", 10, 1], [2, "valve", 20, 0], ["Total", None, 30, 1]]
    assert read(xlsx(table, merging("A4:B4"))).record_files[0].trials == 30


def test_a_wrong_dimension_hides_no_sheet(read):
    def add_the_visible_sheet(sheet):
        sheet.sheet_state = "hidden"
        visible = sheet.parent.create_sheet("Now")
        visible["B2"], visible["C2"], visible["B3"], visible["C3"] = "time", "failures", 100, 7
        sheet.parent.active = 1

    content = xlsx([["time", "failures"], [9000, 0]], add_the_visible_sheet)
    content = edited(content, "xl/worksheets/sheet2.xml", '<dimension ref="[^"]*"', '<dimension ref="A1"')
    (report,) = read(content).record_files
    assert (report.sheet, report.time, report.failures) == ("Now", 100, 7)


def test_a_hidden_sheet_is_read_only_with_a_warning(read):
    def hide(sheet):
        sheet.sheet_state, sheet.parent.active = "hidden", 1

    content = xlsx([["time", "failures"], [9000, 0]], hide, Empty=[])
    assert ["hidden sheet" in doubts(read(content, **keys)) for keys in ({}, {"sheet": "Sheet"})] == [True, False]


def test_hidden_rows_are_counted_and_named(read):
    def hide(sheet):
        for line in (3, 5, 9):
            sheet.row_dimensions[line].hidden = True

    loaded = read(xlsx([["result"], ["pass"], ["fail"], ["pass"], ["pass"]], hide), "valve")
    assert loaded.record_files[0].trials == 4
    assert "hidden or filtered out were counted: 2 of 4 (row 3 and 5)" in doubts(loaded)


def with_stored(*results, asks_for_calculation=True):
    content = xlsx([["time", "failures", "note"], *([100, "=2+2", "=A1"] for _ in results)])
    stored = iter(value for result in results for value in (result, 0))
    content = edited(content, SHEET, r"<v ?/>|<v></v>", lambda _: f"<v>{next(stored)}</v>")
    return content if asks_for_calculation else edited(content, BOOK, 'fullCalcOnLoad="1"', "")


def test_formulas_that_nobody_calculated_are_refused(read):
    with pytest.raises(relcli.InputError, match=r"log.xlsx:2:2: Cell B2.*formula that was never calculated"):
        read(with_stored(0, 0))


def test_a_calculated_zero_is_a_zero(read):
    loaded = read(with_stored(0, 0, asks_for_calculation=False))
    assert (loaded.record_files[0].failures, doubts(loaded)) == (0, "")


@pytest.mark.parametrize(("results", "is_doubted"), [((0, 0), True), ((4, 0), False)])
def test_zeros_that_libreoffice_saved_may_still_be_placeholders(read, results, is_doubted):
    content = with_stored(*results, asks_for_calculation=False)
    content = edited(content, "docProps/app.xml", "<Application>[^<]*", "<Application>LibreOffice/7.4")
    assert ("formulas such as B2" in doubts(read(content))) == is_doubted


def test_results_that_a_script_stored_are_read_with_a_warning(read):
    loaded = read(with_stored(4, 0))
    assert (loaded.record_files[0].failures, "formulas such as B2" in doubts(loaded)) == (4, True)


STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/main"
FOREIGN = {
    "ODS": package({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": "<a/>"}),
    "strict OOXML": edited(
        xlsx([["result"]]), BOOK, "http://schemas.openxmlformats.org/spreadsheetml/2006/main", STRICT
    ),
    "XLSB": package({"xl/workbook.bin": ""}),
    "web page": b"<html><table></table></html>",
    "old XLS": b"\xd0\xcf\x11\xe0",
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_another_format_is_named(read, kind):
    with pytest.raises(relcli.InputError, match=f"{re.escape(kind)}.*XLSX"):
        read(FOREIGN[kind])
