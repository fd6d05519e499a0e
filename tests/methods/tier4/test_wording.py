"""Each side of each branch in the Tier 4 wording."""

import pytest
from methods.tier4.cycles import YEAR, one_stock, recent, table, two_stocks

from catchadvice import advice
from catchadvice.methods.tier4.paper import figures, reading


@pytest.fixture
def text(words):
    return lambda cycle: words("tier4", cycle)


def test_the_example(words, example):
    paper = words("tier4", example)
    for phrase in [
        "Tier 4 assessments of Mirror Dory east and Mirror Dory west (data to 2022)",
        "**206.66 t** for Mirror Dory east and **73.08 t** for Mirror Dory west, from catch",
        "The reference period for *Zenopsis nebulosa* is 1996–2005",
        "The RBC is 76.32 t, an increase of 27.60 t",
        "above the 113.15 t removed in 2022, of which 46.79 t was landed",
        "CPUE in 2022 was above the target, for the first time since 2011",
        "Mirror Dory east and Mirror Dory west share the TAC for Mirror Dory",
        "which adds 141.73 t to the RBC before the limit. Against that, 9.60 t is taken off",
        "In 18 of the 37 years with discards, the whole reference period among them, the discards of",
        "appear to be one filled-in share of removals, 19.2%",
        "above the 129 t set for 2022",
        "no recent discard estimates for Mirror Dory west, so none are deducted for it",
        "The result for Mirror Dory east depends on how discards enter its CPUE",
        "A greater weight was discarded than landed in 2022. With the discard share held to 0.5",
        "can support the analysis, as discards exceeded landings in 2022",
        "in brackets appear to be filled in. Source: Table 2 of Sporcic (2023).",
        "No other standard period suits this stock",
        "(p = 0.004). The series cannot show how strongly they persist",
        "| 1986 | 334.560 | (79.367) | 413.927 | 0.192 | 276.903 | 1.2397 | 1.1963 | – |",
        "![Removals and CPUE of Mirror Dory west from 1986 to 2022. The target catch is 148 t.",
    ]:
        assert phrase in paper


@pytest.mark.parametrize(
    ("data", "keys", "said", "unsaid"),
    [
        (
            table(),
            {},
            [
                "Tier 4 assessment of Flathead (data to 2009)",
                "for 2010 of **200.00 t** for Flathead",
                "200.00 t, unchanged from the previous RBC.",
                "That is within the 50% limit",
                "The RBC is equal to the 200.00 t removed in 2009.",
                "do not move the RBC",
                "CPUE in 2009 was at the target, as in 2008",
                "Recent CPUE is above the limit reference point.",
                "as chosen for this stock. No discards are recorded.",
                "gives an RBC of 200.00 t in every case",
            ],
            [
                "departs from",
                "altered",
                "With and without discards",
                "Without the limit",
                "Source:",
                "set for",
                "limit on change applies",
                "what is to be done",
                "can support",
                "filled in at 0",
                "No discount",
                "share the TAC for",
            ],
        ),
        (
            table(cpue=recent(0.3), tac=500),
            {},
            [
                "for 2010 of **100.00 t** for Flathead",
                "a decrease of 200.00 t from the previous 200.00 t",
                "holds it up at 100.00 t.",
                "The RBC after the limit is below the 200.00 t",
                "Recent mean CPUE is below the limit reference point.",
                "The data for 2009 lowered recent CPUE from 0.4750 to 0.3000",
                "takes 20.00 t from the RBC",
                "at or below the limit reference point for Flathead",
                "what is to be done for Flathead",
                "For Flathead the rule calls for a larger fall, and the limit on change applies.",
                "**85.00 t**, below the 500 t set for 2009 (@tbl-tac-1).",
                "Without the limit on change it would be 0.00 t",
            ],
            ["whole of that for"],
        ),
        (
            table(cpue={"rest": 1, 2009: 0.9}, catch={"rest": 200, 2009: ""}),
            {"previous_rbc": None, "waive_discount": True, "comment": "Agreed by the *group*."},
            [
                "With no previous RBC to start from, the limit on change is not applied.",
                "The catch in 2009 is not known.",
                "between the limit and target reference points, for the first time in the series",
                "No discount is applied.",
                "Discount (waived)",
                "Agreed by the *group*.",
            ],
            ["against a previous", "the rule now gives"],
        ),
        (table(), {"previous_rbc": 0}, ["not applied to a previous RBC of zero."], []),
        (
            table(),
            {"reference_rule": 2},
            [
                "default period of rule 2",
                "half of that period's mean",
                "Target CPUE, halved",
                "holds it down to 300.00 t",
            ],
            [],
        ),
        (table(), {"reference_rule": 3}, ["in which landings passed 100 t, by rule 3"], ["half of that"]),
        (
            table(discards=dict.fromkeys(range(1998, YEAR), 20)),
            {"backfill_years": [1998, 2006]},
            [
                "but CPUE is not raised",
                "are one filled-in share of removals, 9.1%",
                "Those years are 1986–1997, and the share is the mean of 1998–2006.",
                "No such treatment moves it by more than a quarter.",
                "Discards in brackets are filled in.",
                "| 1986 | 200.000 | (20.000) |",
            ],
            ["A greater weight was discarded", "depends on how", "none are deducted", "Both CPUE series"],
        ),
        (
            table(),
            {"reference_years": [1986, 2009], "recent_years": 3},
            [
                "Years in the recent mean: 3 in place of 4.",
                "with the altered parameters",
                "recent CPUE is partly its own target",
            ],
            ["The rule in past years", "Moving a period", "tbl-past", "The data for 2009"],
        ),
    ],
)
def test_one_stock(text, make_cycle, data, keys, said, unsaid):
    paper = text(one_stock(make_cycle, data, **keys))
    assert [phrase for phrase in said if phrase not in paper] == []
    assert [phrase for phrase in unsaid if phrase in paper] == []


def test_an_override_names_its_stock(text, make_cycle):
    paper = text(two_stocks(make_cycle, table(), table(), limit_ratio=0.4))
    assert "share of the target: 0.4 in place of 20/48, for West." in paper
    assert "above the limit reference point for every stock" in paper
    assert "none are deducted for them" in paper


def test_many_stocks_with_their_own_tacs(text, make_cycle):
    stocks = [{"name": name, "data": "stock.csv", "reference_rule": 1} for name in "ABC"]
    paper = text(make_cycle({"year": YEAR, "tier4": {"stocks": stocks}}, {"stock.csv": table()}))
    assert "Tier 4 assessments of 3 stocks" in paper
    assert "170.00 t for A, 170.00 t for B and 170.00 t for C." in paper


def test_figures_draw_filled_discards_and_gaps(make_cycle):
    data = table(discards=dict.fromkeys(range(1998, YEAR), 20), cpue={"rest": 1, 2000: ""})
    cycle = one_stock(make_cycle, data, backfill_years=[1998, 2006], include_discards=True)
    (stock,) = advice.run("tier4", cycle).stocks
    removals, cpue = figures.removals_and_cpue(stock).figure.axes
    assert {bars.get_label(): len(bars) for bars in removals.containers} == {
        "Landed": 24,
        "Discarded": 12,
        "Discards filled in": 12,
    }
    assert [str(value) for value in cpue.lines[0].get_ydata()].count("nan") == 1


def test_a_tac_that_two_tables_print_is_compared_with_both_stocks_together(text, make_cycle):
    data = table(tac={"rest": 500, 2007: 400, 2008: 350, 2009: 300})
    stocks = [{"name": name, "data": "stock.csv", "reference_rule": 1} for name in "AB"]
    paper = text(make_cycle({"year": YEAR, "tier4": {"stocks": stocks}}, {"stock.csv": data}))
    assert paper.count("300 t set for 2009") == 1
    assert "cover A and B together" in paper and "add up to 340.00 t, which is above it" in paper


def test_the_range_is_of_rbcs_that_include_discards(words, example):
    east = advice.run("tier4", example).stocks[0]
    least = min(case.rbc for case in reading.with_discards(east))
    assert least > min(case.rbc for case in east.discard_cases)
    assert f"between {least:.2f} t and 269.90 t" in words("tier4", example, ["stocks"])
    assert east.change_from_latest_year + east.change_from_revisions == pytest.approx(east.change)


def test_a_rule_for_a_stock_with_another_past_is_left_out_of_the_range(example):
    east, west = advice.run("tier4", example).stocks
    assert {case.rule for case in east.reference_cases} - {
        case.rule for case in reading.like_periods(east)
    } == {2}
    assert [case.rule for case in reading.like_periods(west)] == [None, 3]


def test_catches_by_sector_are_drawn(make_cycle):
    (stock,) = advice.run("tier4", one_stock(make_cycle, table(state=40, non_trawl=15))).stocks
    drawn = {line.get_label(): line.get_ydata()[0] for line in figures.sectors(stock).figure.axes[0].lines}
    assert drawn == {"All removals": 200, "State": 40, "Non-trawl": 15}
