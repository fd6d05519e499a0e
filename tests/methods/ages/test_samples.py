"""From each form of input to the estimates, with answers worked by hand."""

import random

import numpy as np
import pytest
from methods.ages.cycles import CATCH, KEY, LENGTHS, cycle_of, drawn_files, estimate, growth_table

from catchadvice import advice
from catchadvice.exchange.writing import csv_text
from catchadvice.methods.ages import example as example_ages
from catchadvice.methods.ages.precision import reader_precision

BY_KEY = {"methods": ["alk"]}
AGED = "length,age,count\n80,2,2\n84,2,1\n81,3,1\n85,2,1\n89,3,4\n"


def warned(result, phrase):
    return any(phrase in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "files",
    [
        {"otoliths": KEY, "lengths": LENGTHS},
        {"fish": AGED, "lengths": LENGTHS},
        {"fish": AGED + "82,,46\n86,,35\n94,,10\n"},
        {"otoliths": KEY, "fish": "length,age,n\n82,,50\n86,,40\n94,,10\n"},
        {"otoliths": KEY, "lengths": "length (mm),count\n800,20\n810,30\n850,40\n900,10\n"},
        {
            "otoliths": KEY,
            "cage_samples": "cage,length,count\nA,80,50\nB,85,40\nB,90,10\n",
            "cage_totals": "cage,fish\nA,7000\nB,7000\n",
        },
    ],
)
def test_every_form_gives_the_same_key(make_cycle, files):
    result = estimate(make_cycle, files, **BY_KEY)
    key = result.latest.alk
    assert key.proportion == pytest.approx([0.455, 0.445])
    within = 0.5**2 * 0.75 * 0.25 / 3 + 0.4**2 * 0.2 * 0.8 / 4
    between = (0.5 * 0.295**2 + 0.4 * 0.255**2 + 0.1 * 0.455**2) / 100
    assert key.se[0] == pytest.approx((within + between) ** 0.5)
    assert (key.unassigned, key.empty_bins) == (pytest.approx(0.1), (90,))
    assert warned(
        result, "unassigned: 10.0% in 2010. Its proportions sum to less than 1, here and in the exported"
    )
    assert warned(result, "under 30 fish were aged")


def test_cages_are_weighted_by_their_fish(make_cycle):
    samples = "cage,length\n" + "A,80\n" * 40 + "B,85\n" * 100
    files = {"otoliths": KEY, "cage_samples": samples, "cage_totals": "cage,fish\nA,3000\nB,1000\nC,1000\n"}
    result = estimate(make_cycle, files, **BY_KEY)
    assert result.latest.key.length_share == pytest.approx([0.75, 0.25])
    assert result.latest.effective_lengths == pytest.approx(1 / (0.75**2 / 40 + 0.25**2 / 100))
    assert (result.latest.measured, result.latest.cages) == (140, 2)
    assert warned(
        result, "cages that hold 20.0% of the fish have no length sample. The errors allow for this"
    )


def test_a_printed_key_is_spread_evenly_and_says_so(make_cycle):
    cycle = cycle_of(make_cycle, {"otoliths": KEY, "lengths": LENGTHS})
    (season,) = advice.load_inputs("ages", advice.as_cycle(cycle))[0].seasons
    assert season.otoliths[:10].ravel() == pytest.approx([0.6, 0.2] * 5 + [0.2, 0.8] * 5)
    assert warned(advice.run("ages", cycle), "spread evenly")


@pytest.mark.parametrize(("rounded", "mean"), [("nearest", 81), ("down", 81.5)])
def test_how_lengths_were_rounded(make_cycle, rounded, mean):
    result = estimate(
        make_cycle, {"fish": "length,age\n80,2\n82,2\n81,\n"}, lengths_rounded=rounded, **BY_KEY
    )
    assert result.latest.alk.mean_length == pytest.approx([mean])


def test_raised_lengths_need_an_effective_size(make_cycle):
    files = {"otoliths": KEY, "lengths": "length,count\n80,20000\n81,30000\n85,50000\n"}
    assert warned(estimate(make_cycle, files, **BY_KEY), "set `effective_sample_size`")
    assert estimate(make_cycle, files, effective_sample_size=80, **BY_KEY).latest.effective_lengths == 80


def test_a_plus_group_pools_older_fish(make_cycle):
    files = drawn_files()
    apart, pooled = (estimate(make_cycle, files, **BY_KEY, plus_age=age) for age in (None, 3))
    assert pooled.latest.alk.proportion[1] == pytest.approx(sum(apart.latest.alk.proportion[1:]))
    assert "Proportion at age 3+" in pooled.headline()


def test_row_order_does_not_matter(make_cycle):
    files, shuffled = {**drawn_files([CATCH] * 2), "growth": growth_table()}, {}
    for key, text in files.items():
        header, *rows = text.splitlines()
        shuffled[key] = "\n".join([header, *random.Random(1).sample(rows, len(rows))])
    assert estimate(make_cycle, shuffled) == estimate(make_cycle, files)


def test_seasons_are_independent_and_later_ones_are_left_out(make_cycle):
    files = drawn_files([CATCH] * 2)
    both, first = (estimate(make_cycle, files, year=year) for year in (2002, 2001))
    assert first.seasons == both.seasons[:1]
    assert {left.reason for left in first.left_out} == {"season 2002 ends after 2001"}


def test_a_season_with_no_otoliths_is_left_out(make_cycle):
    files = drawn_files()
    result = estimate(make_cycle, {**files, "lengths": files["lengths"] + "2002,90,5\n"}, **BY_KEY)
    assert len(result.seasons) == 1
    assert warned(result, "Season 2002 has no aged fish")


def test_stray_lengths_do_not_move_the_mixture(make_cycle):
    files = drawn_files()
    strays = {**files, "lengths": files["lengths"] + "2001,170,8\n"}
    clean, result = (estimate(make_cycle, each) for each in (files, strays))
    assert result.latest.unknown_growth.proportion == pytest.approx(clean.latest.unknown_growth.proportion)
    assert warned(result, "leave them out: 0.53% in 2001")
    kept = estimate(make_cycle, strays, parameters={"stray_distance": None})
    assert kept.latest.unknown_growth.proportion != pytest.approx(
        clean.latest.unknown_growth.proportion, abs=0.02
    )


def test_warnings_about_the_reported_fit(make_cycle):
    files = {**drawn_files(), "growth": growth_table(8)}
    assert warned(estimate(make_cycle, files, preferred="known_growth"), "fits the length data poorly")
    assert warned(estimate(make_cycle, files, parameters={"mean_bound": 0.01}), "is on a bound")
    assert not warned(estimate(make_cycle, files, likelihood="conditional"), "In 2001")
    swapped = {**files, "fish": files["fish"].replace(",2\n", ",5\n")}
    assert warned(
        estimate(make_cycle, swapped, methods=["unknown_growth"]), "smaller mean length than a younger"
    )
    few = estimate(make_cycle, drawn_files(aged=400, measured=60), methods=["unknown_growth"])
    assert warned(few, "the way that otoliths were chosen matters")


def test_reader_precision_by_hand():
    found = reader_precision([(2, 2)] * 6 + [(2, 3)] * 3 + [(5, 3)])
    assert found.average_percent_error == pytest.approx((3 * 0.5 / 2.5 + 1 / 4) / 10)
    assert (found.agreement, found.within_one_year, found.symmetry_p) == pytest.approx((0.6, 0.9, 10 / 16))
    assert reader_precision([(0, 0)]).average_percent_error == 0


def test_readings_from_a_file(make_cycle):
    fish = "length,age,read 1,read 2,count\n80,2,2,2,5\n81,3,2,3,7\n82,,1,4,1\n83,2,2,,9\n"
    result = estimate(make_cycle, {"fish": fish}, **BY_KEY)
    assert result.precision.pairs == ((1, 4, 1), (2, 2, 5), (2, 3, 7))
    assert warned(result, "the second is older more often")
    assert warned(result, "1 of the otoliths that were read twice has no final age")


def test_the_export(make_cycle):
    files = {"otoliths": KEY, "lengths": LENGTHS}
    result = estimate(make_cycle, files, season="2008-09", **BY_KEY)
    (row,) = result.exports()["age_freq"]
    size = (0.455 * 0.545 + 0.445 * 0.555) / sum(se**2 for se in result.latest.alk.se)
    assert list(row.values()) == pytest.approx([6, 2009, round(size, 2), 2, 3, 0, 0, 0.455, 0.445, *[0] * 37])
    chosen = {"fishery": 5, "sample_size": 30, "min_age": 0, "max_age": 7}
    (row,) = estimate(make_cycle, files, export=chosen, **BY_KEY).exports()["age_freq"]
    assert list(row.values())[:5] == [5, 2010, 30, 0, 7]


def test_the_example_is_what_its_simulator_draws_and_is_recovered(example):
    for name, rows in example_ages.simulated_tables().items():
        mark, text = (example / "ages" / name).read_text().split("\n", 1)
        assert (mark.startswith("# Simulated"), text) == (True, csv_text(rows))
    for season in advice.run("ages", example).seasons[1:]:
        fit, (truth, _) = season.unknown_growth, example_ages.TRUTH[season.season]
        assert all(abs(p - true) < 3 * se for p, se, true in zip(fit.proportion, fit.se, truth, strict=True))


def test_more_otoliths_are_shared_among_bins_as_the_present_ones_are(make_cycle):
    season = estimate(make_cycle, {"otoliths": KEY, "lengths": LENGTHS}, methods=["alk"]).latest
    first, second = np.array([4, 5]) * season.plan.sizes[-1] / 9
    within = 0.5**2 * 0.75 * 0.25 / (first - 1) + 0.4**2 * 0.2 * 0.8 / (second - 1)
    between = (0.5 * 0.295**2 + 0.4 * 0.255**2 + 0.1 * 0.455**2) / 100
    assert season.plan.needs[0].cvs[-1] == pytest.approx((within + between) ** 0.5 / 0.455)


def test_wald_intervals_are_symmetric_in_the_logit(make_cycle):
    key = estimate(make_cycle, {"otoliths": KEY, "lengths": LENGTHS}, intervals="wald", **BY_KEY).latest.alk
    reach = 1.959964 * key.se[0] / (0.455 * 0.545)
    logits = [np.log(end / (1 - end)) for end in (key.lower[0], key.upper[0])]
    assert logits == pytest.approx(np.log(0.455 / 0.545) + np.array([-reach, reach]))


def test_a_key_whose_bins_are_two_classes_wide(make_cycle):
    files = {"otoliths": "length,2,3\n80,3,1\n84,1,4\n", "lengths": "length,count\n80,20\n82,40\n84,40\n"}
    season = estimate(make_cycle, files, key_bin_cm=4, length_bin_cm=2, **BY_KEY).latest
    assert season.alk.proportion[0] == pytest.approx(0.6 * 0.75 + 0.4 * 0.2)
