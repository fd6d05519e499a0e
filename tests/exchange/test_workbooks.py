import datetime

import pytest
from exchange.samples import (
    ROWS,
    SEASONS,
    VALUES,
    WORKBOOKS,
    edited,
    ods,
    reading,
    refusal,
    values,
    xls,
    xlsx,
)

each_kind = pytest.mark.parametrize("workbook", WORKBOOKS)
NOTES = [["Prepared for the data exchange"]]


@each_kind
def test_the_sheet_is_found_and_the_others_are_noted(workbook):
    found = reading(content := workbook({"Read me": NOTES, "Data": ROWS, "Empty": []}))
    assert values(content) == VALUES
    assert found.table.sheet == "Data" and "Skipped sheets: `Read me`, `Empty`." in found.findings.notes


@each_kind
def test_two_sheets_that_fit_need_a_name(workbook):
    content = workbook({"2021": ROWS[:2], "2022": ROWS})
    assert "set `sheet: 2021`" in refusal(content)
    assert values(content, sheet=2022) == VALUES
    assert "It has no sheet `2023`, only `2021`, `2022`" in refusal(content, sheet="2023")


@each_kind
def test_a_hidden_sheet_is_read_only_by_name(workbook):
    content = workbook({"Data": ROWS, "Old": ROWS[:2]}, hidden=["Old"])
    assert values(content) == VALUES
    assert values(content, sheet="old")["year"] == [2016]


@each_kind
def test_no_sheet_fits(workbook):
    assert "No visible sheet has the columns" in refusal(workbook({"A": NOTES, "B": NOTES}))


@each_kind
def test_a_table_away_from_the_corner_keeps_the_sheets_row_numbers(workbook):
    rows = [[], [None, "Table 1"], [], *([None, *row] for row in ROWS), [None, 2019, "lost", 1]]
    assert "table, sheet Data, row 8, column catch: `lost`" in refusal(workbook({"Data": rows}))


@each_kind
def test_stored_numbers_have_no_locale_and_text_does(workbook):
    rows = [["year", "catch"], [2016, 1.234], ["2017", "1.234,5"], [2018, 1e-05]]
    assert values(workbook({"Data": rows}), decimal=",")["catch"] == [1.234, 1234.5, 1e-05]
    assert "could be 1234 or 1.234" in refusal(workbook({"Data": [*rows[:2], [2017, "1,234"]]}))


@each_kind
def test_a_season_that_became_a_date_is_refused(workbook):
    content = workbook({"Data": [["season", "fish"], [datetime.date(2011, 12, 1), 5]]})
    assert "takes 2011/12 for a date" in refusal(content, SEASONS)


@pytest.mark.parametrize("workbook", [xlsx, xls])
def test_an_error_cell_is_not_a_missing_value(workbook):
    assert "row 5, column catch: It holds the spreadsheet error `#REF!`" in refusal(
        workbook({"Data": [*ROWS, [2019, "#REF!", 1]]})
    )


def test_an_error_cell_from_libreoffice():
    def spoil(xml):
        namespace = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
        cell = 'office:value-type="string"><text:p>#DIV/0!'
        return xml.replace(cell, f'{namespace} office:string-value="" calcext:value-type="error" {cell}')

    content = edited(ods({"Data": [*ROWS, [2019, "#DIV/0!", 1]]}), {"content.xml": spoil})
    assert "row 5, column catch: It holds the spreadsheet error `#DIV/0!`" in refusal(content)


def test_a_formula_gives_its_stored_result_or_is_refused():
    content = xlsx({"Data": [["year", "catch"], [2016, "=2+3"]]})
    assert "Its formula has no stored result" in refusal(content)

    def calculate(xml):
        return xml.replace("<v />", "<v>5</v>").replace("<v></v>", "<v>5</v>")

    assert values(edited(content, {"xl/worksheets/sheet1.xml": calculate}))["catch"] == [5]


@each_kind
def test_a_workbook_cut_short_is_refused(workbook):
    content = workbook({"Data": ROWS})
    assert "It is damaged" in refusal(content[: len(content) // 3])


@each_kind
def test_the_sheet_with_the_labels_of_where_is_chosen(workbook):
    long = [["Stock", "year", "Weight"], ["Cod", 2016, 5]]
    content = workbook({"Long": long, "Wide": [["", 2016, 2017, 2018], ["TAC", 1, 2, 3]]})
    assert "sheet Long" in refusal(content, where={"Stock": "Cod"})
