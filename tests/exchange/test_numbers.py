import pytest
from exchange.samples import CLEAN, COUNTS, FISH, SEASONS, VALUES, reading, refusal, values

from catchadvice.exchange.layout import Column, Layout


def column(*cells, name="catch", delimiter="\t"):
    rows = [("year", name), *((str(2001 + at), cell) for at, cell in enumerate(cells))]
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("delimiter", [",", ", ", ";", "\t", " ", "    ", "|", "，"])
def test_delimiters(delimiter):
    assert values(CLEAN.replace(",", delimiter)) == VALUES


@pytest.mark.parametrize("delimiter", [";", "\t", " "])
def test_decimal_commas(delimiter):
    assert values(CLEAN.replace(",", delimiter).replace(".", ",")) == VALUES


def test_excels_separator_line():
    assert values("sep=;\n" + CLEAN.replace(",", ";")) == VALUES


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["17,647.5", "1,234"], [17647.5, 1234]),
        (["17.647,5", "1.234"], [17647.5, 1234]),
        (["17 647,5", "1\u00a0234", "1\u202f234"], [17647.5, 1234, 1234]),
        (["17'647.5", "17’647"], [17647.5, 17647]),
        (["1,234", "0,987"], [1.234, 0.987]),
        (["1,234", "5.5"], [1234, 5.5]),
        (["1.234", "0.987"], [1.234, 0.987]),
        (["2.27e+4", "2.27E4", "5e-1"], [22700, 22700, 0.5]),
        (["2,27E+04"], [22700]),
        (["１２３４．５", "１，２３４．５"], [1234.5, 1234.5]),
        ([" +5 ", ".5", "5."], [5, 0.5, 5]),
        (["12.5*", "13†"], [12.5, 13]),
    ],
)
def test_spellings_of_a_number(cells, expected):
    assert values(column(*cells))["catch"] == expected


@pytest.mark.parametrize("cell", ["2270000", "2.27e+6", "2,270,000", "2.270.000", "2 270 000", "2270000.0"])
def test_spellings_of_a_count(cell):
    table = reading(column(cell, name="fish"), COUNTS).table
    assert table["fish"].tolist() == [2_270_000] and table["fish"].dtype == "int64"


@pytest.mark.parametrize("cell", ["2016.0", "2016,0", "２０１６", "2,016", "2016*", "2016年"])
def test_spellings_of_a_year(cell):
    assert values(f"year;catch\n{cell};5\n")["year"] == [2016]


def test_quoted_numbers_among_commas():
    assert values('year,catch,cpue\n2016,"1,234.5","0,5"\n') == {
        "year": [2016],
        "catch": [1234.5],
        "cpue": [0.5],
    }


@pytest.mark.parametrize(
    ("content", "by_point", "by_comma"),
    [
        (column("1,234"), 1234, 1.234),
        (column("1,234", "950"), 1234, 1.234),
        (column('"1,234"', "950", delimiter=","), 1234, 1.234),
        (column("1.234", delimiter=";"), 1.234, 1234),
        (column("1.234", "950", delimiter=","), 1.234, 1234),
    ],
)
def test_a_number_that_its_column_does_not_settle_is_refused(content, by_point, by_comma):
    message = refusal(content)
    assert "row 2, column catch" in message and "does not show which" in message
    assert 'decimal: "."' in message and 'decimal: ","' in message
    assert values(content, decimal=".")["catch"][0] == by_point
    assert values(content, decimal=",")["catch"][0] == by_comma


def test_a_doubt_is_reported_once_for_its_column():
    assert len(reading(column("1,234", "2,345", "3,456")).findings.problems) == 1


def test_a_comma_in_a_count_groups_thousands_unless_the_table_has_decimal_commas():
    assert values(column("15,389", "950", name="fish"), COUNTS)["fish"] == [15389, 950]
    assert "could be 2000 or 2" in refusal(column("2,000", name="fish"), COUNTS)
    assert "could be 1234 or 1.234" in refusal("year;fish;catch\n2016;1,234;0,5\n", ANY_WEIGHT)


ANY_WEIGHT = Layout("both", (*COUNTS.columns, Column("catch")))


def test_one_cell_typed_in_another_locale_is_refused():
    assert "row 3" in refusal(column("0.9", "1,234", "1.1"))
    assert "row 3, column catch: `1,5` does not fit the decimal point" in refusal(column("0.9", "1,5", "1.1"))
    assert "that cycle.yml sets" in refusal(column("0.9"), decimal=",")


@pytest.mark.parametrize(
    "content",
    [
        "year,catch\n2016,1,234\n",
        "year,catch\n2016,950,5\n",
        "year,catch,notes\n2016,1,234,\n2017,1,310,\n",
        "year,catch,cpue,\n2016,1,234,0.5\n2017,950,0.5,\n",
        "year,catch,cpue,discards\n2016,1,234,0.5\n2017,950,0.7\n",
        "year,catch,cpue,discards\n2016,1,234,0.5,\n2017,1,310,0.6,\n2018,950,0.7,\n",
        "year catch\n2016 1 234\n",
    ],
)
def test_a_number_split_by_the_delimiter_never_shifts_its_row(content):
    assert "row 2" in refusal(content)


def test_the_delimiter_setting_vouches_for_ragged_rows():
    content = "year,catch,discards\n2016,334,120\n2017,350\n"
    assert 'delimiter: ","' in refusal(content)
    assert values(content, delimiter=",")["discards"] == [120, None]


@pytest.mark.parametrize(
    "cell",
    [
        "abc",
        "c. 5",
        "<5",
        "5 t",
        "1-2",
        "(5)",
        "1,23,4",
        "inf",
        "1e999",
        "10³",
        "0x10",
        "1_000",
        "5%",
        "#REF!",
    ],
)
def test_what_is_not_a_number_is_refused_where_it_stands(cell):
    assert "row 3, column catch: " in refusal(column("1", cell, "2"))


@pytest.mark.parametrize("cell", ["", " ", "NA", "n/a", "NaN", "#N/A", "-", "–", "—", "－", "."])
def test_missing_values(cell):
    assert values(column("1", cell, "2"))["catch"] == [1, None, 2]
    assert "row 3, column fish: The value is missing" in refusal(column("1", cell, name="fish"), COUNTS)


def test_other_codes_for_missing_are_named_in_the_settings():
    content = column("1", "-999", "n.d.")
    assert refusal(content).count("set `missing`") == 2
    assert values(content, missing=["-999", "N.D."])["catch"] == [1, None, None]


@pytest.mark.parametrize(
    ("cell", "reason"), [("2.5", "not a whole number"), ("-3", "negative"), ("1e30", "too large")]
)
def test_a_count_is_whole_and_in_range(cell, reason):
    assert reason in refusal(column(cell, name="fish"), COUNTS)


def test_a_year_has_four_digits():
    assert "Write the year in four digits" in refusal("year,catch\n16,5\n")


@pytest.mark.parametrize(
    "cell", ["2016/17", "2016-2017", "2016–17", "2016 / 2017", "２０１６／１７", '="2016/17"']
)
def test_spellings_of_a_season(cell):
    assert values(f"season,fish\n{cell},5\n1999/00,6\n2018.0,7\n", SEASONS)["season"] == [
        "2016/17",
        "1999/00",
        "2018",
    ]


@pytest.mark.parametrize("cell", ["2016/18", "Dec-11", "16/17"])
def test_what_is_not_a_season(cell):
    assert "is not a season" in refusal(f"season,fish\n{cell},5\n", SEASONS)


def test_a_season_where_a_year_is_needed_asks_which_end():
    content = "year,catch\n2016/17,5\n2017-2018,6\n"
    assert "season_year: first" in refusal(content)
    assert values(content, season_year="first")["year"] == [2016, 2017]
    assert values(content, season_year="last")["year"] == [2017, 2018]


@pytest.mark.parametrize("length", ["", "abc", "25 cm approx"])
@pytest.mark.parametrize("row", [2, 3, 4])
def test_one_bad_length_is_named_in_any_row(length, row):
    rows = ["length,age", "20,3", "21,", "22,4"]
    rows[row - 1] = f"{length},{'' if length else 5}"
    assert f"table, row {row}, column length: " in refusal("\n".join(rows), FISH)
