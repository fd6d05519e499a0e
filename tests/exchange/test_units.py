import pytest
from exchange.samples import COUNTS, FISH, WIDE, YEAR, reading, refusal, values, warnings

from catchadvice.exchange.layout import Column, Layout

RATES = Layout("rates", (YEAR, Column("rate", unit="share")))


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Catch (t)", "334.6"),
        ("Catch (MT)", "334.6"),
        ("Catch (kg)", "334600"),
        ("catch_kg", "334600"),
        ("CatchKg", "334600"),
        ("Catch in kg", "334600"),
        ("Catch ('000 t)", "0.3346"),
        ("Catch (1000 kg)", "334.6"),
    ],
)
def test_a_unit_in_the_header_is_converted(title, cell):
    assert values(f"year,{title}\n2016,{cell}\n")["catch"] == [334.6]


@pytest.mark.parametrize("title", ["kg", "kg landed", "漁獲量kg", "漁獲量（キログラム）"])
def test_a_unit_in_a_mapped_header_is_converted(title):
    assert values(f"year,{title}\n2016,1500\n", columns={"catch": title})["catch"] == [1.5]


def test_a_conversion_is_noted():
    assert (
        "Converted `catch (kg)` from `kg` to tonnes." in reading("year,catch (kg)\n2016,5\n").findings.notes
    )


def test_units_under_the_header_and_for_each_fleet():
    assert values("year,catch\n,kg\n2016,1500\n")["catch"] == [1.5]
    assert values("year,A (kg),B\n2016,1500,2\n", WIDE) == {"year": [2016], "A (kg)": [1.5], "B": [2]}


def test_lengths():
    assert values("Length (mm),age\n985,3\n", FISH)["length"] == [98.5]
    assert "units: {length: mm}" in refusal("length,age\n985,3\n1010,4\n", FISH)


@pytest.mark.parametrize(
    "unit", ["numbers", "kg/hr", "%", "x100 t", "'00 t", "M lbs", "klb", "short tons", "millions", "10^4 t"]
)
def test_a_unit_that_is_not_converted_is_refused(unit):
    assert "not a unit that can be converted" in refusal(f"year,catch ({unit})\n2016,5\n")


@pytest.mark.parametrize(
    "content",
    [
        "Annual catch (kg)\nyear,catch\n2016,1500\n",
        "Catch, kg\nyear,catch\n2016,1500\n",
        "単位：kg\nyear,catch\n2016,1500\n",
        "year,catch\n2016,1500\n* All values are kilograms\n",
        "year,catch,unit\n2016,1500,kg\n",
        "year,catch,unit\n2016,1500,kg\n2017,2,t\n",
    ],
)
def test_a_unit_given_loosely_needs_the_setting(content):
    assert "units: {catch: k" in refusal(content)
    assert values(content, units={"catch": "kg"})["catch"][0] == 1.5


@pytest.mark.parametrize("title", ["Catch (t) and CPUE (kg/hr)", "CPUE is kg per shot", "Fish over 30 kg"])
def test_kilograms_of_something_else_do_not_matter(title):
    assert warnings(f"{title}\nyear,catch\n2016,1500\n") == ""


def test_two_units_in_a_title_are_a_warning():
    assert "more than one unit" in warnings("Catch (kg) and TAC (t)\nyear,catch\n2016,1500\n")


def test_an_unmarked_catch_in_kilograms_is_refused_until_a_unit_is_given():
    content = "year,catch\n2016,334600\n"
    assert "units: {catch: kg}" in refusal(content)
    assert values(content, units={"catch": "kg"})["catch"] == [334.6]
    assert values(content, units={"catch": "t"})["catch"] == [334600]


def test_one_year_in_kilograms_is_a_warning():
    content = "year,catch\n2015,20\n2016,25\n2017,22\n2018,24000\n"
    assert "row 5 is over 100 times any other value" in warnings(content)


@pytest.mark.parametrize(("unit", "cell"), [("millions", "2.27"), ("'000", "2270"), ("10^6 fish", "2.27")])
def test_counts_in_thousands_or_millions(unit, cell):
    assert values(f"year,fish ({unit})\n2016,{cell}\n", COUNTS)["fish"] == [2_270_000]


def test_a_count_in_thousands_may_have_a_fraction_so_its_comma_is_in_doubt():
    assert "could be 2952 or 2.952" in refusal("year;fish (thousands)\n2016;2,952\n", COUNTS)


def test_a_factor_that_is_used_both_ways_is_refused():
    assert "multiplied" in refusal("year,fish (x1000)\n2016,5\n", COUNTS)


def test_shares_and_per_cent():
    assert values("year,rate (%)\n2016,24\n", RATES)["rate"] == [0.24]
    assert values("year,rate\n2016,24%\n2017,0.1\n", RATES)["rate"] == [0.24, 0.1]
    assert "they may be shares" in refusal("year,rate (%)\n2016,0.24\n", RATES)


def series(unit):
    return Layout("series", (YEAR, Column("x", unit=unit)))


@pytest.mark.parametrize(
    ("title", "unit", "expected"),
    [
        ("x (t)", "'000 t", 0.062),
        ("x (t)", "kg", 62_000),
        ("x_kt", "thousand tonnes", 62),
        ("x_thousand_t", "t", 62_000),
        ("x (million t)", "kt", 62_000),
        ("x (t)", "Mt", 0.000062),
        ("x (Mt)", "Mt", 62),
        ("x (mm)", "cm", 6.2),
        ("x (cm)", "mm", 620),
        ("x (millions)", "millions", 62),
        ("x (thousands)", "thousand fish", 62),
        ("x ('000)", "millions", 0.062),
        ("x_millions", "fish", 62e6),
        ("x in thousands", "fish", 62_000),
        ("x (billions)", "million recruits", 62_000),
        ("x (numbers)", "thousands", 0.062),
        ("x (t/haul)", "kg per tow", 62_000),
        ("x (kg h-1)", "kg/hour", 62),
        ("x (%)", "%", 62),
        ("x", "millions", 62),
        ("x (t)", "relative", 62),
    ],
)
def test_a_column_is_converted_to_any_unit_that_is_wanted(title, unit, expected):
    table = reading(f"year,{title}\n2016,62\n", series(unit)).table
    assert table["x"].tolist() == [expected]
    assert table.units["x"] == ("t" if unit == "relative" else unit)


@pytest.mark.parametrize(
    ("stated", "unit"),
    [
        ("t", "millions"),
        ("'000 t", "thousands"),
        ("fish", "kg"),
        ("kg/hr", "kg/tow"),
        ("kg/tow", "kt"),
        ("inches", "mm"),
        ("x1000", "fish"),
        ("Mt", "kt"),
    ],
)
def test_another_quantity_is_refused(stated, unit):
    assert "can be converted" in refusal(f"year,x ({stated})\n2016,62\n", series(unit))


@pytest.mark.parametrize(
    ("content", "unit", "key", "expected"),
    [
        ("Biomass in tonnes\nyear,x\n2016,62\n", "'000 t", "tonnes", 0.062),
        ("Abundance (thousands)\nyear,x\n2016,62\n", "millions", "thousands", 0.062),
        ("year,x,unit\n2016,62,millions\n", "fish", "millions", 62e6),
    ],
)
def test_a_loose_unit_is_refused_with_the_key_that_settles_it(content, unit, key, expected):
    assert f"`units: {{x: {key}}}`" in refusal(content, series(unit))
    assert values(content, series(unit), units={"x": key})["x"] == [expected]


def test_a_column_with_no_wanted_unit_carries_the_files():
    assert reading("year,x\n,kg/tow\n2016,62\n", series(None)).table.units == {"x": "kg/tow"}
    assert reading("year,x\n2016,62\n", series(None), units={"x": "mm"}).table.units == {"x": "mm"}
    assert reading("year,x (millions)\n2016,62\n", series(None)).table.factors == {"x": 1e6}
    assert values("year,fish_billions\n2016,2\n", COUNTS)["fish"] == [2e9]
    assert values("year,fish (x1000)\n2016,2\n", COUNTS, units={"fish": "thousands"})["fish"] == [2000]
