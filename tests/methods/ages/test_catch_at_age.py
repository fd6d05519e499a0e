"""Catch at age in numbers, and the yearly account of otoliths."""

from dataclasses import replace

import numpy as np
import pytest
from methods.ages.cycles import CATCH, GROWTH, KEY, LENGTHS, cycle_of, drawn_files, estimate, without_drawing

from catchadvice import advice
from catchadvice.core.errors import InputError
from catchadvice.methods.ages.estimates import key_estimate, mixture_estimate
from catchadvice.methods.ages.inputs import LengthWeight, Parameters, TotalCatch
from catchadvice.methods.ages.intervals import key_limits
from catchadvice.methods.ages.key import Key
from catchadvice.methods.ages.mixture import fit_mixture
from catchadvice.methods.ages.raising import raise_to_catch
from catchadvice.methods.ages.simulate import draw_season

CUBIC = {"a": 2e-5, "b": 3}
MEAN_KG = 2e-5 * (20 * 80**3 + 30 * 81**3 + 40 * 85**3 + 10 * 90**3) / 100


def by_key(make_cycle, catch, **keys):
    return estimate(
        make_cycle, {"otoliths": KEY, "lengths": LENGTHS, "catch": catch}, methods=["alk"], **keys
    )


@pytest.mark.parametrize(
    "catch",
    ["fish\n10000\n", "Catch (numbers),Catch (t)\n10000,120\n", "N ('000)\n10\n", "t,mean_weight\n120,12\n"],
)
def test_an_exact_total_scales_the_proportions(make_cycle, catch):
    result = by_key(make_cycle, catch)
    found, key = result.latest.catch_at_age, result.latest.alk
    assert (*found.numbers, found.unassigned) == pytest.approx((4550, 4450, 1000))
    for name in ("se", "lower", "upper"):
        assert getattr(found, name) == pytest.approx(10000 * np.array(getattr(key, name)), abs=0.001)
    rows = result.exports()["catch_at_age"]
    assert [(row["age"], row["numbers"]) for row in rows] == [("2", 4550), ("3", 4450), ("unassigned", 1000)]


def test_the_totals_own_cv_adds_to_the_error(make_cycle):
    season = by_key(make_cycle, "fish,CV (%)\n10000,10\n").latest
    assert season.catch_at_age.se[0] == pytest.approx(4550 * np.hypot(0.1, season.alk.cv[0]))


def test_tonnes_by_the_length_samples_mean_weight(make_cycle):
    found = by_key(make_cycle, "Catch (kg)\n120000\n", length_weight=CUBIC).latest.catch_at_age
    assert (found.total, found.mean_weight_kg) == pytest.approx((120_000 / MEAN_KG, MEAN_KG))


@pytest.mark.parametrize("method", ["alk", "known_growth"])
def test_the_errors_from_tonnes_are_the_real_ones(method):
    generator, rows = np.random.default_rng(1), []
    kg = 2e-5 * CATCH.proportion @ (CATCH.mean**3 + 3 * CATCH.mean * CATCH.sd**2)
    total = TotalCatch(None, kg * 10, length_weight=LengthWeight(**CUBIC))
    for _ in range(300):
        season = draw_season(generator, CATCH, 400, 150, by_length=True)
        if method == "alk":
            fit = Key.of(season)
            found = key_estimate(season, fit, key_limits(season, fit))
        else:
            fit = fit_mixture(season, method, "conditional", GROWTH, Parameters())
            found = mixture_estimate(fit)
        raised = raise_to_catch(season, total, found, fit.influence(season), 1)
        rows.append((raised.numbers, raised.se, raised.lower, raised.upper))
    numbers, se, lower, upper = np.swapaxes(rows, 0, 1)
    truth = 10_000 * CATCH.proportion
    assert se.mean(axis=0) == pytest.approx(numbers.std(axis=0), rel=0.1)
    assert ((lower < truth) & (truth < upper)).mean(axis=0) == pytest.approx([0.95] * 3, abs=0.035)


def test_the_mixtures_influence_is_what_a_refit_gives():
    season = draw_season(np.random.default_rng(1), CATCH, 1500, 120, by_length=True)
    at = int(season.numbers.argmax())
    more = replace(season, numbers=season.numbers + 0.01 * (np.arange(len(season.numbers)) == at))
    fit, refit = (
        fit_mixture(each, "unknown_growth", "joint", {}, Parameters(starts=2)) for each in (season, more)
    )
    assert fit.influence(season)[at] == pytest.approx(
        (refit.proportion - fit.proportion) * 1500 / 0.01, rel=0.01
    )


@pytest.mark.parametrize(
    ("catch", "keys", "said"),
    [
        ("tonnes\n120\n", {}, "Tonnes need a weight"),
        ("tonnes\n120\n", {"length_weight": {"a": 0.02, "b": 3}}, "for kilograms and centimetres"),
        ("tonnes,mean_weight\n120,12000\n", {}, "mean weight of 12,000 kg"),
        ("tonnes,fish\n120,10\n", {}, "mean weight of 12,000 kg"),
        ("fish\n120\n130\n", {}, "more than one catch"),
        ("cv\n0.1\n", {}, "no catch in numbers or in tonnes"),
    ],
)
def test_a_catch_that_cannot_be_raised(make_cycle, catch, keys, said):
    with pytest.raises(InputError, match=said):
        by_key(make_cycle, catch, **keys)


def test_doubtful_and_missing_totals_are_warned_of(make_cycle):
    heavy = by_key(make_cycle, "fish,tonnes\n10000,150\n", length_weight=CUBIC)
    assert any("15.0 kg, but the length sample 11.6 kg" in warning for warning in heavy.warnings)
    absent = by_key(make_cycle, "season,fish\n2009,100\n", season="2010")
    assert any("no total for 2010" in warning for warning in absent.warnings)
    assert "catch_at_age" not in absent.exports()


def test_otoliths_collected_and_read(make_cycle, words, monkeypatch):
    collected = "season,source,length,count\n2001,Farms,99,100\n"
    collected += "2002,Farms,90,3\n2002,Farms,101,1\n2002,Tagging,70,1\n"
    files = {**drawn_files(), "collected": collected, "catch": "season,fish\n2001,50000\n"}
    result = estimate(make_cycle, files)
    first, unread = result.otolith_years
    assert first.read.otoliths == sum(first.read_at_length) == 120
    assert any("lists only 100 as collected" in warning for warning in result.warnings)
    assert unread.read is None
    assert (unread.bins[0], unread.collected_at_length) == (70, (1, 0, 0, 0, 3, 0, 1))
    without_drawing(monkeypatch)
    paper = words("ages", cycle_of(make_cycle, files))
    assert "In 2002, 5 otoliths were collected, from fish of 70 to 101 cm, and none has been read." in paper
    assert "| Farms | 4 | 90–101 | 92.8 |" in paper
    assert "The catch in 2001 was 50,000 fish, of which about" in paper


@pytest.mark.parametrize(("side", "total"), [("last", 2000), ("first", 1000), (None, None)])
def test_a_catch_by_year_serves_a_split_season_once_told_which_end(make_cycle, side, total):
    section = {"otoliths": "key.csv", "lengths": "lengths.csv", "methods": ["alk"], "season": "2016/17"}
    section["catch"] = {"file": "catch.csv", "season_year": side}
    files = {"key.csv": KEY, "lengths.csv": LENGTHS, "catch.csv": "year,fish\n2016,1000\n2017,2000\n"}
    result = advice.run("ages", make_cycle({"year": 2018, "ages": section}, files))
    found = result.latest.catch_at_age
    assert (found and found.total) == total
    assert any("season_year" in (notice.remedy or "") for notice in result.notices) == (side is None)
