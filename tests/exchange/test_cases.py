"""Small cycles on made-up data, shaped like public files, and further files of each kind."""

import io
from pathlib import Path

import openpyxl
import pytest
from exchange.samples import CLEAN, COUNTS, VALUES, reading, refusal, values, warnings

from catchadvice import advice, api
from catchadvice.methods.ages.reading.layouts import FISH, KEY, LENGTHS
from catchadvice.methods.ctp.reading.indices import CPUE
from catchadvice.methods.ctp.reading.kin import POPS
from catchadvice.methods.exploratory.reading.layouts import INDEX

CASES = Path(__file__).with_name("cases")
BY_THE_KEY = pytest.approx([0.151, 0.442, 0.299, 0.107], abs=6e-4)


def found(cycle):
    report = api.check(cycle)
    return "\n".join([*map(str, report.problems), *report.warnings])


@pytest.fixture
def edited(make_cycle):
    """A case with some files replaced."""

    def edit(case, **texts):
        files = {path.name: path.read_text() for path in (CASES / case).iterdir()}
        for name, change in texts.items():
            name = next(file for file in files if file.startswith(name))
            files[name] = change(files[name]) if callable(change) else change
        return make_cycle({}, files)

    return edit


@pytest.mark.parametrize(
    "case", ["key-from-r-xtabs", "key-midpoints", "merged-season-cells", "plus-group-in-fish", "tl-header"]
)
def test_one_sample_in_many_forms(case):
    result = advice.run("ages", CASES / f"ages-{case}")
    assert [season.alk.proportion for season in result.seasons] == [BY_THE_KEY] * (1 + ("merged" in case))
    warnings = api.check(CASES / f"ages-{case}").warnings
    assert ["No season is given" in warning for warning in warnings] == [True] * ("merged" not in case)


@pytest.mark.parametrize(
    ("case", "phrase"),
    [
        ("ages-key-in-percent", "looks like percentages"),
        ("ages-length-minus-99", "`missing: [-99]`"),
        ("tier4-two-cpue-columns", '"Standardised CPUE" could be that too'),
        ("exploratory-wrong-column-suggested", "{release_year: season_ccamlr_release}"),
        ("exploratory-wrong-column-suggested", "{recapture_year: season_ccamlr_recapture}"),
        ("exploratory-wrong-column-suggested", "{recaptured: ITS HEADER}"),
    ],
)
def test_what_is_doubtful_is_told(case, phrase):
    assert phrase in found(CASES / case)


@pytest.mark.parametrize(("case", "rbc"), [("catch-beside-landings", 124.143), ("r-print-table", 99.37965)])
def test_tier4_cases(case, rbc):
    assert advice.run("tier4", CASES / f"tier4-{case}").stocks[0].rbc == pytest.approx(rbc, abs=5e-4)


def test_a_catch_that_is_neither_the_landings_nor_the_total(edited):
    cycle = edited("tier4-catch-beside-landings", s=lambda text: text.replace("250.0,", "230.0,"))
    assert '"Landings" plus discards, but is not their sum in' in found(cycle)


def test_two_affiliations():
    assert not api.check(CASES / "paper-two-affiliations").problems


def test_a_small_cpue_is_printed_to_its_figures(words):
    assert "0.0002550, against a target of 0.0003750" in words("tier4", CASES / "tier4-small-cpue-printed")


def test_readers_are_read():
    assert advice.run("ages", CASES / "ages-reader-headers").precision.otoliths > 0


def test_the_least_sd_suits_small_fish():
    (season,) = advice.run("ages", CASES / "ages-small-fish-sd-floor").seasons
    assert season.unknown_growth.proportion == pytest.approx([0.499, 0.150, 0.143, 0.208], abs=0.002)


def test_unmeasured_fish_are_left_out_and_counted(edited):
    coded = "fish: {file: fish.csv, missing: [-99]}"
    cycle = edited("ages-length-minus-99", cycle=lambda text: text.replace("fish: fish.csv", coded))
    rows = (cycle / "fish.csv").read_text().count("-99,")
    assert f'"length" is missing in {rows} rows, left out' in found(cycle)


@pytest.mark.parametrize(
    ("content", "layout", "phrase"),
    [
        ("year,cpue,cpue_2023\n2016,1.5,1.25\n", CPUE, '"cpue_2023" could be that too'),
        ("year,index,CPUE (GAM)\n2016,1.5,1.25\n", CPUE, "could be that too"),
        ("year,Fishing year,cpue\n2016,2017,1.25\n", CPUE, '"Fishing year" could be that too'),
        ("fl,tl,age\n30,33,2\n", FISH, '"tl" could be that too'),
        ("length,age,Scale age\n30,2,3\n", FISH, '"Scale age" could be that too'),
        ("length,age,Raised frequency\n30,2,3\n", FISH, 'resembles "count"'),
        ("length,age,n (%)\n30,2,3\n", FISH, "headed as a share"),
        ("length,age\n30,2\n31,3\n32,99\n", FISH, "`missing: [99]`"),
        ("length,age,Capture year\n30,2,2014\n", FISH, 'resembles "season"'),
        ("year,cpue\n2016,1.5\n2017,999\n", CPUE, "`missing: [999]`"),
        ("year,fish\n2016,2.000\n", COUNTS, "could group thousands"),
        ("season,length,1\n2008,80,3\n2008,Total,3\n2009,80,5\n2009,Total,6\n", KEY, "totals in row 5"),
    ],
)
def test_nothing_is_chosen_or_skipped_in_silence(content, layout, phrase):
    assert phrase in warnings(content, layout)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("year,cpue,cpue_se,Nominal CPUE,cpue_lower\n2016,1.5,0.1,3,1\n", {}),
        ("year,cpue,index\n2016,1.5,1.5\n", {}),
        ("year,cpue,index\n2016,1.5,1.2\n", {"columns": {"cpue": "cpue"}}),
        ("year,cpue,index\n2016,1.5,1.2\n", {"skip_columns": ["index"]}),
    ],
)
def test_a_column_that_is_no_rival(content, options):
    assert warnings(content, CPUE, **options) == ""


def test_a_point_that_could_group_thousands():
    content = "year,catch\n2016,441.500\n2017,380.200\n"
    assert '"441.500" under "catch"' in warnings(content)
    assert values(content, decimal=",", units={"catch": "kg"})["catch"] == [441.5, 380.2]
    assert warnings(content, decimal=".") == warnings(content + "2018,12.5\n") == ""


@pytest.mark.parametrize(
    "content",
    [
        "length,1,2\n14-15,3,0\n16–17,1,2\n",
        '"","1","2"\n"[14,16)",3,0\n"[16,18)",1,2\n',
        '"1" "2"\n"14" 3 0\n"16" 1 2\n',
        "    age\nLCat 1 2\n  14 3 0\n  16 1 2\n",
        "    \n     1 2\n  14 3 0\n  16 1 2\n",
        '"","1","2","Sum"\n"14",3,0,3\n"16",1,2,3\n"Sum",4,2,6\n',
        "Length (mm),1,2\n140 to 159,3,0\n160 to 179,1,2\n",
        "Length (lower edge),1,2\n14,3,0\n16,1,2\n",
    ],
)
def test_a_key_as_people_and_r_write_it(content):
    assert values(content, KEY) == {"length": [14, 16], "1": [3, 1], "2": [0, 2]}


@pytest.mark.parametrize("total", ["2008,Total", ",Total", "Total,", "2008 total,"])
def test_stacked_keys_with_their_totals(total):
    block = "{0},80,3,1,4\n{0},85,1,{1},{2}\n" + total + ",4,{2},{3}\n"
    content = "season,length,2,3,Total\n" + block.format(2008, 4, 5, 9) + block.format(2009, 5, 6, 10)
    assert values(content, KEY)["3"] == [1, 4, 1, 5]
    assert warnings(content, KEY) == warnings(content + "All,,8,11,19\n", KEY) == ""


def test_a_subset_as_r_prints_it():
    rows = "".join(f"{at} {line}\n" for at, line in zip((3, 8, 12), CLEAN.splitlines()[1:], strict=True))
    assert values("   year catch cpue\n" + rows.replace(",", " ")) == VALUES
    assert values("   length count\n3      14     2\n9      15     5\n", LENGTHS)["length"] == [14, 15]


@pytest.mark.parametrize(
    ("content", "layout", "phrase"),
    [
        (
            "length,count\n10-14,1\n15-19,2\n20-29,3\n",
            LENGTHS,
            "row 4, column length: `20-29` is not as wide",
        ),
        ("length,count\n10,1\n11+,2\n", LENGTHS, "open-ended"),
        ('length,count\n"(10,15]",1\n', LENGTHS, "right = FALSE"),
        ('"","count"\n"1",5\n"2",7\n"3",2\n', LENGTHS, "There is no column `length`"),
        ("length,age\n30,2\n31,2\n999,3\n", FISH, "`missing: [999]`"),
        ("year,index,cv\n2016,1.5,20\n", INDEX, 'units: {cv: "%"}'),
        ("length,age\n30,2.5\n", FISH, "not a whole number"),
        ("length,age,number\n" + "".join(f"30,2,{n}\n" for n in range(1, 12)), FISH, "row numbers"),
        ("# A tibble: 16 x 2\n  length count\n1 14 3\n", LENGTHS, "write.csv"),
        ("tl,sl,age\n30,28,2\n", FISH, "could each be `length`"),
        ("season,length,age\n2016,30,2\n" + ",31,2\n" * 5, FISH, "rows 3-7, as if cells had been merged"),
        ("year,index,cv\n2016,1.1,20\n2017,0.9,25\n", INDEX, 'units: {cv: "%"}'),
    ],
)
def test_the_remedy_fits_the_fault(content, layout, phrase):
    message = refusal(content, layout)
    assert phrase in message and "swapped" not in message and "\n" not in message


def test_a_merged_quantity_is_not_given_to_each_row():
    book = openpyxl.Workbook()
    for row in (["year", "catch", "discards"], [2016, 5, 2], [2017, 6, None]):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(stream := io.BytesIO())
    assert reading(stream.getvalue()).table is None
    assert "column discards: Its cells are merged over row 3" in refusal(stream.getvalue())


@pytest.mark.parametrize(
    ("file", "text", "phrase"),
    [
        ("lengths", "length,count\n20,9\n21,20\n22,30\n24,40\n26,25\n30,9\n", "unequal in width"),
        ("lengths", "length,count\n20,20.5\n21,39.5\n22,40\n", "looks like percentages"),
        ("key", "length,1,2,3\n14,60,10,0\n16,40,70,33\n18,0,20,67\n", "every column"),
        ("key", "length,1,2\n15,3,0\n17,1,2\n", "look like midpoints"),
        ("key", "length,1,2+\n14,3,0\n16,1,2\n", "Set `plus_age: 2`"),
    ],
)
def test_values_that_contradict_their_header(edited, file, text, phrase):
    assert phrase in found(edited("ages-key-from-r-xtabs", **{file: text}))


def test_a_plus_group_needs_its_setting(edited):
    cycle = edited("ages-plus-group-in-fish", cycle=lambda text: text.replace("plus_age: 4", "plus_age: 6"))
    assert "Set `plus_age: 4`" in found(cycle)


def test_close_kin_counts_with_no_header_and_no_count_of_rows():
    content = "2002 2010 8 0 145\n2003 2011 9 1 1299\n"
    assert values(content, POPS) == values("2\n" + content, POPS)
    assert "taken as cohort, capture_year, age, matches, comparisons" in warnings(content, POPS)


@pytest.mark.parametrize("cycle", ["mirror-dory-2023", "surface-2017", "snapper", "toothfish-2007"])
def test_real_tables_raise_no_doubt(shared, cycle):
    assert [line for line in found(shared / "cycles" / cycle).splitlines() if line.startswith("In ")] == []
