"""What stands around the data: titles, headers, totals, footnotes, comments and spare columns."""

import pytest
from exchange.samples import CLEAN, MEMBERS, VALUES, WIDE, reading, refusal, values, warnings

from catchadvice.exchange.layout import Column, Layout

HEADER, *BODY = CLEAN.splitlines()


def lines(*parts):
    return "\n".join(parts) + "\n"


SAME_AS_CLEAN = {
    "title rows": lines(
        "Table 3. Catch and CPUE, 2016 to 2018,,", "Exported,2022-08-01,", ",,", HEADER, *BODY
    ),
    "a title that names a column": lines("Catch", "", HEADER, *BODY),
    "blank rows": lines("", HEADER, "", BODY[0], ",,", "   ", *BODY[1:], ",,", ""),
    "blank columns": lines(*("," + line.replace(",", ",,") + "," for line in (HEADER, *BODY))),
    "a delimiter after each row of data": lines(HEADER, *(line + "," for line in BODY)),
    "every column of a spreadsheet": lines(*(line + "," * 16_381 for line in (HEADER, *BODY))),
    "a total": lines(HEADER, *BODY, "Total,19831.75,"),
    "a total in Japanese": lines(HEADER, *BODY, "合計,19831.75,"),
    "a mean": lines(HEADER, *BODY, "Mean 2016-2018,6610.6,1.25"),
    "footnotes": lines(HEADER, *BODY, "", "* Provisional,,", "Source: logbooks, 2022", "1,Revised in June"),
    "comments": lines("# From logbooks, all fleets", HEADER, BODY[0] + " # revised", '# 5" mesh', *BODY[1:]),
    "a header in a comment": lines("# " + HEADER, *BODY),
    "the header again": lines(HEADER, BODY[0], HEADER, *BODY[1:]),
    "a row of units": lines(HEADER, ",t,kg/shot", *BODY),
    "a row of dashes for no units": lines(HEADER, ",-,-", *BODY),
    "a second language": lines(HEADER, "年,漁獲量,指数", *BODY),
    "group names above": lines(",Fishery,Index", HEADER, *BODY),
    "case and spacing": lines(" YEAR ,Catch ,C P U E", *BODY),
    "units in brackets": lines("Year,Catch (t),CPUE [fish/1000 hooks]", *BODY),
    "full-width headers": lines("Ｙｅａｒ,Ｃａｔｃｈ（ｔ）,ＣＰＵＥ", *BODY),
    "a header over two lines of one cell": lines('Year,"Catch\n(t)",CPUE', *BODY),
    "an alias": lines("year,Landings,cpue", *BODY),
    "another order": lines(*(",".join(line.split(",")[::-1]) for line in (HEADER, *BODY))),
    "an unknown column": lines(HEADER + ",Checked by", *(line + ',"Smith, J."' for line in BODY)),
    "a sign within a remark": lines(
        "year,note,catch,cpue", *(line.replace(",", ",no # here,", 1) for line in BODY)
    ),
    "R's write.csv": lines(
        '"","year","catch","cpue"', *(f'"{at}",{line}' for at, line in enumerate(BODY, 1))
    ),
    "R's write.table": lines(
        '"year" "catch" "cpue"', *(f'"{at}",{line}' for at, line in enumerate(BODY, 7))
    ).replace(",", " "),
    "R's print": lines("  year catch cpue", *(f"{at},{line}" for at, line in enumerate(BODY, 5))).replace(
        ",", " "
    ),
    "pandas' index": lines("," + HEADER, *(f"{at},{line}" for at, line in enumerate(BODY))),
    "Markdown": lines(
        "| year | catch | cpue |", "|---|--:|--:|", *(f"|{line}|".replace(",", "|") for line in BODY)
    ),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_an_ordinary_file_reads_as_a_clean_one(form):
    assert values(SAME_AS_CLEAN[form]) == VALUES
    assert warnings(SAME_AS_CLEAN[form]) == ""


def test_rows_keep_the_numbers_that_an_editor_shows():
    content = lines("Title", "", 'year,"catch\n(t)"', "2016,5", "# remark", "2017,6")
    assert reading(content).table.rows.tolist() == [5, 7]


def test_each_skip_is_noted():
    content = lines(
        "Catch table", HEADER + ",Boat", *(line + ",x" for line in BODY), "Total,19831.75", "* Provisional"
    )
    assert reading(content).findings.notes == [
        "Columns under the header in row 2: `year`, `catch`, `cpue`.",
        "Skipped row 1: title `Catch table`.",
        "Skipped row 6: summary `Total`.",
        "Skipped row 7: footnote `* Provisional`.",
        "Skipped column: `Boat`.",
    ]


def test_unknown_names_are_mapped_in_the_settings():
    content = lines("Tahun,Tangkapan (t),cpue", *BODY)
    assert "There is no column `year`" in refusal(content, columns={"catch": "Tangkapan"})
    assert values(content, columns={"year": "tahun", "catch": "Tangkapan"}) == VALUES


def test_a_mapping_outranks_a_known_name():
    assert values("year,catch,revised\n2016,5,6\n", columns={"catch": "revised"})["catch"] == [6]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"cacth": "catch"}}, "The nearest known name is `catch`"),
        ({"columns": {"Index": "cpue"}}, "the other way round: `cpue: Index`"),
        ({"columns": {"discards": "Dumped"}}, "There is no column `Dumped`"),
        ({"skip_columns": ["cpeu"]}, "The nearest known name is `cpue`"),
        ({"units": {"year": "kg"}}, "not a column that takes a unit"),
        ({"sheet": "Data"}, "this is a text file"),
        ({"header_row": 3}, "No row names the columns"),
    ],
)
def test_a_setting_that_does_not_fit_the_file_is_refused(options, message):
    assert message in refusal(CLEAN, **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines(*BODY), "No row names the columns `year`, `catch`"),
        (lines(HEADER), "no rows of data"),
        ("year,catch,Catch\n2016,5,6\n", "could each be `catch`"),
        ("year,catch,CPUE (east),CPUE (west)\n2016,5,1,2\n", "columns: {cpue: CPUE (east)}"),
        ("year,catch (discarded)\n2016,5\n", "There is no column `catch`"),
        (lines(BODY[0], HEADER, *BODY[1:]), "row 1: It looks like data"),
        (lines(HEADER, BODY[0], "Western zone only", HEADER, BODY[1]), "may head another table"),
        (lines(HEADER, *BODY, ",19831.75,"), "row 5, column year: The value is missing"),
        (lines(HEADER, *BODY, "2019 provisional,5,1"), "row 5, column year"),
        (lines(HEADER, '2016,"5,1', *BODY[1:]), "row 2: A quotation mark"),
        ("year catch cpue\n2016 5 1\n2017 1\n", "row 3: It has 2 cells"),
        ("fleet,year,catch\n#1,2016,5\nB,2017,6\n", "row 2: It starts with #"),
        ("fleet,year,catch\nA,2016,5\nTotal,2017,6\n", "row 3: `Total` looks like a sum"),
    ],
)
def test_what_could_be_misread_is_refused(content, message):
    assert message in refusal(content)


@pytest.mark.parametrize("title", ["CPUE (CV)", "CPUE (log)", "CPUE (nominal)", "cpuee"])
def test_a_column_that_only_resembles_another_is_not_read_for_it(title):
    content = f"year,catch,{title}\n2016,5,0.2\n"
    assert "cpue" not in values(content)
    assert f'"{title}" was not read' in warnings(content)
    assert values(content, columns={"cpue": title})["cpue"] == [0.2]


def test_a_name_that_spans_two_columns_is_not_given_to_the_first():
    content = "Year,Catch,,CPUE,\n,Discards,Landings,Nominal,Modelled\n2016,5,100,1.1,1.5\n"
    assert values(content) == {"year": [2016], "catch": [100], "discards": [5]}
    assert '"cpue" heads several columns' in warnings(content)
    assert values(content, columns={"cpue": "Modelled"})["cpue"] == [1.5]


def test_row_numbers_headed_index_are_not_an_abundance_index():
    layout = Layout("index", (Column("year", "year"), Column("index", aliases=("cpue",))))
    content = "index,year,cpue\n0,2016,1.5\n1,2017,1.2\n2,2018,0.9\n"
    assert "It holds row numbers" in refusal(content, layout)
    assert values(content, layout, columns={"index": "cpue"})["index"] == [1.5, 1.2, 0.9]


def test_a_key_as_printed_has_its_ages_in_a_second_row():
    key = Layout("key", (Column("length"),), others=Column("otoliths", "integer", missing_ok=True))
    table = reading("Length,Age,,Total\n,1,2,\n60,2,,2\n65,1,3,4\nTotal,3,3,6\n", key).table
    assert list(table.others) == ["1", "2"] and table.others["1"].tolist() == [2, 1]
    assert table.row_totals.tolist() == [2, 4] and table.column_totals == {"1": 3, "2": 3}


def test_rows_left_out_by_a_setting_are_told_if_they_hold_data():
    assert values(CLEAN, skip_rows=[3])["year"] == [2016, 2018]
    assert "row 3 are left out" in warnings(CLEAN, skip_rows=[3])
    assert warnings(CLEAN + ",5,\n", skip_rows=[5]) == ""


def test_one_short_row_among_full_ones_is_a_warning():
    content = lines(HEADER, *(f"{year},5,1" for year in range(2001, 2010)), "2010,1")
    assert "absent from row 11" in warnings(content)


def test_a_total_that_does_not_add_up_shows_a_lost_row():
    assert "adds up to 2,184.5, not 19,831.75" in warnings(lines(HEADER, *BODY[:2], "Total,19831.75,"))


@pytest.mark.parametrize("label", ["Total", "All members", "合計"])
def test_a_total_among_members_is_not_a_member(label):
    content = f"year,member,catch\n2016,A,5\n2016,B,6\n2016,{label},11\n"
    assert values(content, MEMBERS)["member"] == ["A", "B"]


def test_every_other_column_of_a_wide_table_is_a_fleet():
    content = ",Year,New Zealand,All others,Total,Notes\n0,2016,5,6,11,revised\n"
    assert values(content, WIDE) == {"year": [2016], "New Zealand": [5], "All others": [6]}
    assert warnings(content, WIDE) == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Year,A,B,Global\n2016,5,100,105\n2017,6,100,106\n2018,7,90,97\n", "would be counted twice"),
        ("Year,Longline total,Surface\n2016,5,100\n", "not the sum of the other columns"),
        ("Year,A,A\n2016,5,6\n", "2 columns are named `A`"),
        ("Year,,A\n2016,5,6\n", "Column 2 holds numbers but has no name"),
    ],
)
def test_a_wide_table_counts_each_fleet_once(content, message):
    assert message in refusal(content, WIDE)


def test_a_fleet_with_words_for_numbers_is_not_dropped_in_silence():
    assert '"Korea" holds words' in warnings("Year,Japan,Korea\n2016,5,to come\n", WIDE)
    assert warnings("Year,Japan,Korea\n2016,5,to come\n", WIDE, skip_columns=["Korea"]) == ""
