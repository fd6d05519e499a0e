"""Tables as ICES, NOAA, R and Excel users keep them: read rightly, or told of with a remedy that works."""

import io
import re

import openpyxl
import pytest
import xlwt
import yaml
from exchange.samples import CLEAN, SERIES, VALUES, edited, ods, refusal, values, warnings

from catchadvice import api
from catchadvice.exchange.layout import Column, Layout
from catchadvice.methods.ages.reading.layouts import FISH, KEY, LENGTHS
from catchadvice.methods.tier4.reading import LAYOUT as TIER4

INDEX = Layout("index", (Column("year", "year"), Column("index")), ("year",))


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def following(text):
    """The options that the first remedy in a message asks for."""
    return yaml.safe_load(re.search(r"set `([^`]+)` for this file", text)[1])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Landings (lbs)", "2,000,000"),
        ("landings_pounds", "2000000"),
        ("Landings (1000s lbs ww)", "2000"),
        ("Landings (x1000 lb)", "2000"),
        ("Catch (million pounds)", "2"),
    ],
)
def test_pounds(header, cell):
    assert values(f"Year;{header}\n2016;{cell}\n")["catch"] == [907.18474]


@pytest.mark.parametrize("title", ["Landings in pounds", "Catches in hundreds of tonnes", "Catch (x100 t)"])
def test_a_title_with_another_unit(title):
    assert "is not in tonnes" in refusal(f"{title}\n{CLEAN}")


@pytest.mark.parametrize("title", ["CPUE (lbs per hook)", "Vessels (> 100 t)", "Shots in 100 m of water"])
def test_a_title_with_no_other_unit(title):
    assert values(f"{title}\n{CLEAN}") == VALUES


@pytest.mark.parametrize("word", ["cwt", "boxes", "$000", "000s", "gutted"])
def test_an_unknown_word_in_place_of_a_unit(word):
    content = f"year,catch ({word})\n2016,5\n"
    assert f'has "{word}" in place of a unit' in warnings(content)
    assert warnings(content, units={"catch": "t"}) == ""


@pytest.mark.parametrize("words", ["live weight", "t; area 104", "t; 4X 5Y", "2", "ICES estimate"])
def test_a_remark_in_place_of_a_unit(words):
    content = f"year,catch ({words})\n2016,5\n"
    assert values(content)["catch"] == [5] and warnings(content) == ""


def formatted_xlsx(code):
    book = openpyxl.Workbook()
    book.active.append(["year", "catch"])
    book.active.append([2016, 0.5])
    book.active["B2"].number_format = code
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def formatted_xls(code):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for at, (title, value) in enumerate((("year", 2016), ("catch", 0.5))):
        sheet.write(0, at, title)
        sheet.write(1, at, value, xlwt.easyxf(num_format_str=code if at else "0"))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("write", [formatted_xlsx, formatted_xls])
def test_a_unit_that_only_the_number_format_shows(write):
    assert 'formatted to show "%"' in warnings(write("0%"))
    assert 'formatted to show "kg"' in warnings(write('#,##0.0 "kg"'))
    assert warnings(write('#,##0.0 "kg"'), units={"catch": "kg"}) == ""
    assert warnings(write('_-* #,##0.0 "t"_-;[Red]-#,##0')) == ""


def test_a_percentage_in_an_open_document():
    def as_percentage(text):
        return re.sub(r'"float"(?=[^>]*"0.5")', '"percentage"', text)

    book = edited(ods({"Data": [["year", "catch"], [2016, 0.5]]}), {"content.xml": as_percentage})
    assert 'formatted to show "%"' in warnings(book)


@pytest.mark.parametrize(
    ("content", "layout", "phrase"),
    [
        ("Year,Index,Revised index\n2016,1.5,1.25", INDEX, '"Revised index" could be that too'),
        ("Year,Catch,CPUE,Index\n2016,5,1.5,1.25", TIER4, '"Index" could be that too'),
        ("Year,Landings,BMS landings,CPUE\n2016,5,1,1.5", TIER4, 'may belong in "Landings"'),
        ("Year,Landings,Recreational (mt),CPUE\n2016,5,1,1.5", TIER4, 'may belong in "Landings"'),
        ("Year,Catch,D/C,CPUE\n2016,5,0.1,1.5", TIER4, "Work out `discards` from it"),
        ("Year,Catch,CPUE (hours/t)\n2016,5,1.5", TIER4, "effort per catch"),
        ("year,catch,cpue,cpuegam\n2016,5,1.5,1.25", TIER4, '"cpuegam" could be that too'),
        ("Year,Total,Trawl,Net,Discards,CPUE\n2016,50,30,20,5,1.5", TIER4, "sum of the 2 columns"),
        ("LngtCode,LngtClass,Age\n1,30,2\n.,310,2", FISH, 'differ in "LngtCode"'),
        ("Length,Number,SubFactor\n30,2,10", LENGTHS, 'may belong in "Number"'),
        ("Date,Length,Age\n1/5/2019,30,2\n1/5/2020,31,2\n1/5/2021,32,3", FISH, 'differ in "Date"'),
        ("Species,Length,Age\npike,30,2\nperch,15,4", FISH, 'differ in "Species"'),
        ("Year,Trawl,Net,Total,Discards,CPUE\n2016,30,20,50,5,1.5", TIER4, "sum of the 2 columns"),
    ],
)
def test_a_skipped_column_that_matters_is_told_of_until_it_is_settled(content, layout, phrase):
    told = warnings(content, layout)
    assert phrase in told
    assert phrase not in warnings(content, layout, **following(told))


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("index,Year,Catch,CPUE\n0,2016,5,1.5\n1,2017,6,1.25", TIER4),
        ("Year,Trawl,Net,Total,Discards,CPUE\n2016,30,20,55,5,1.5", TIER4),
        ("Year,Trawl,Discards,Total,CPUE\n2016,30,20,50,1.5", TIER4),
        ("Species,Length,Age\nPike,30,2\npike,35,4\n,36,4", FISH),
    ],
)
def test_a_skipped_column_that_does_not_matter(content, layout):
    assert warnings(content, layout) == ""


def test_counts_that_are_something_else():
    assert "cumulative" in warnings(table("Length,Freq", [(20 + at, at**2) for at in range(12)]), LENGTHS)
    assert "a multiple" in warnings("length,age,n (x100)\n30,2,3", FISH)
    assert "row numbers" in refusal(
        table("n,Length,Age", [(5 * at % 12 + 1, 30, 2) for at in range(12)]), FISH
    )


def test_the_headers_of_r_excel_and_ices():
    assert values('"","Var1","Freq"\n"1","18",4\n"2","19",7', LENGTHS) == {
        "length": [18, 19],
        "count": [4, 7],
    }
    pivot = "Count of Age,Column Labels\nRow Labels,1,2,(blank),Grand Total\n15,4,,,4\n20,3,5,,8"
    assert values(pivot, KEY) == {"length": [15, 20], "1": [4, 3], "2": [None, 5]}
    ices = values("Year,Wanted catch,Unwanted catch,LPUE\n2016,50,5,1.5", TIER4)
    assert ices == {"year": [2016], "catch": [50], "discards": [5], "cpue": [1.5]}
    console = "> print(d)\n  year catch\n1 2016   5.5\n2 2017   6.0\n> "
    assert values(console) == {"year": [2016, 2017], "catch": [5.5, 6]}
    assert "open-ended" in refusal("length,count\n90,4\n> 100,2", LENGTHS)


@pytest.mark.parametrize(
    ("content", "layout", "phrase"),
    [
        (",15,20,25,30,35\n1,4,3,0,0,0\n2,0,1,5,2,0", KEY, "Transpose it"),
        ("From,To,1,2,3,4,5\n15,19,4,3,0,0,0", KEY, "{length: ITS HEADER}"),
        ("Length (upper),1,2\n20,4,0\n25,3,1", KEY, "{length: ITS HEADER}"),
        ("Year,Catch,CPUE (log)\n2016,5,0.2", TIER4, "{cpue: ITS HEADER}"),
        ("Year class,Index\n2016,5", INDEX, "{year: ITS HEADER}"),
        ("Year,Catch,,Year,CPUE\n2016,5,,2017,1.5", TIER4, "side by side"),
        ("year,catch\n2016,5\n2017,6\n2010-2014,5.5", SERIES, "`skip_rows`"),
        (
            table("Sex,Length,n", [(s, n, n) for s in "FM" for n in range(30, 35)]),
            LENGTHS,
            "`sum_over: [Sex]`",
        ),
        (table("LCat,age,Freq", [(n, a, 0) for a in (1, 2) for n in range(5)]), KEY, "each `age` a column"),
    ],
)
def test_a_remedy_fits_the_fault(content, layout, phrase):
    told = refusal(content, layout)
    assert phrase in told and "\n" not in told


def test_a_refusal_shows_where_its_setting_goes(make_cycle):
    def check(data):
        stock = {"name": "Bream", "data": data, "reference_years": [2010, 2014]}
        rows = [(f"{year}/{year - 1999}", 100 + year % 7, 1 + year % 3 / 10) for year in range(2009, 2023)]
        settings = {"format": 1, "year": 2024, "tier4": {"stocks": [stock]}}
        files = {"cycle.yml": yaml.safe_dump(settings), "my data.csv": table("Year,Catch,CPUE", rows)}
        return api.check(make_cycle({}, files)).problems

    (problem,) = check("my data.csv")
    example = yaml.safe_load(re.search(r"replace its name with `([^`]+)`", problem.remedy)[1])
    assert example == {"file": "my data.csv", "season_year": "first"}
    assert not check(example | {"season_year": "last"})
