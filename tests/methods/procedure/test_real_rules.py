"""What the rules of real stocks need beyond a window and a ratio."""

import csv
import math
import shutil
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
import yaml
from methods.procedure.declared import RULES, A, cycle_of, rule_text
from pytest import approx

from catchadvice import advice, api
from catchadvice.core.errors import InputError
from catchadvice.methods.procedure.evaluation import Data, evaluate
from catchadvice.methods.procedure.rule import built_in


def run(cycle):
    return advice.run("procedure", cycle)


@pytest.fixture
def case(tmp_path):
    """case(name, edit of the rule's text, **keys of the section) is a copy of one of `cases`."""

    def copy(name, edit=None, top=(), **keys):
        folder = shutil.copytree(
            Path(__file__).with_name("cases") / name, tmp_path / "2025", dirs_exist_ok=True
        )
        settings = yaml.safe_load((folder / "cycle.yml").read_text()) | dict(top)
        settings["procedure"] |= keys
        (folder / "cycle.yml").write_text(yaml.safe_dump(settings))
        if edit:
            (folder / "rule.yml").write_text((folder / "rule.yml").read_text().replace(*edit))
        return folder

    return copy


def test_a_survey_in_the_year_of_the_advice_is_queried_until_the_stock_chooses(case):
    (query,) = run(case("in-year-survey")).queries
    assert query.year == 2025 and query.worth == approx(295.22 - 700, abs=0.005)
    for lag, expected in ((0, 295.22), (1, 700)):
        result = run(case("in-year-survey", series={"index": {"data": "d.csv", "data_lag": lag}}))
        assert (result.advice, result.overridden) == (approx(expected, abs=0.005), ())
        assert query.id not in [each.id for each in result.queries]


@pytest.mark.parametrize(("lag", "lowest"), [(1, 2.0), (0, 1.0)])
def test_the_lowest_index_follows_the_lag(make_cycle, lag, lowest):
    cycle = cycle_of(make_cycle, "ices_rb", {"index": A | {2011: 1.0}}, previous_advice=100)
    result = api.run("procedure", cycle, overrides={"series.index.data_lag": lag})
    assert result.steps["trigger"] == approx(1.4 * lowest)


@pytest.mark.parametrize("mean", ["mean(a, b, c)", "(a + b + c) / 3"])
def test_a_mean_that_drops_the_other_surveys_is_queried(case, mean):
    result = run(case("mean-of-surveys-drops-year", ("mean(a, b, c)", mean)))
    (query,) = result.queries
    assert (result.advice, query.worth) == approx((212.4, 144 - 212.4)) and "`a` and `c`" in query.why
    mended = run(case("mean-of-surveys-drops-year", ("mean(", "mean_available(")))
    assert (mended.advice, mended.queries, mended.series[1].gaps) == (approx(144), (), (2024,))


def test_any_other_join_that_drops_the_newest_year_is_queried(case):
    (query,) = run(case("mean-of-surveys-drops-year", ("mean(", "median("))).queries
    assert query.worth == approx(0.06 * 2800 - 212.4)


def test_a_cycle_sets_the_gaps_of_a_built_in_rule(case):
    result = run(case("builtin-missing-survey-year"))
    assert (result.steps["r"], result.unlimited, result.advice) == approx((60.5 / 63, 480.16, 700), rel=1e-5)
    assert result.series[0].gaps == (2020,) and not result.overridden


def test_changing_the_gaps_that_a_rule_states_is_an_override(case, words):
    series = {"a": "d.csv", "b": {"data": "d.csv", "gaps": "carry"}, "c": "d.csv"}
    assert "carry, in place of skip" in words("procedure", case("mean-of-surveys-drops-year", series=series))


def test_a_forecast(case, words):
    assert run(case("forecast-year-ssb")).advice == approx(0.2 * 6200 * 6200 / 7000)
    assert "Its value for 2026 is a forecast" in words("procedure", case("forecast-year-ssb"), ["series"])


def test_a_quantile(case):
    assert run(case("quantile")).advice == approx(1000 * 62 / 57.7)


def test_advice_that_differs_by_year_is_carried_by_year(case, tmp_path, words):
    first = case("advice-differs-by-year")
    assert run(first).headline() == {
        "Catch advice for 2026 (t)": approx(1159.4),
        "Catch advice for 2027 (t)": approx(1153.2),
        "OFL (t)": 1240,
        "Previous advice (t)": 1000,
    }
    api.next_cycle(first, tmp_path / "2026")
    shutil.copy(first / "d.csv", tmp_path / "2026")
    between = run(tmp_path / "2026")
    assert (between.advice_by_year, between.previous_advice) == ({2026: 1159.4, 2027: 1153.2}, 1153.2)
    assert not any("previous" in query.id for query in between.queries)
    text = words("procedure", tmp_path / "2026", ["abstract"]).replace("\u00a0", " ")
    assert "in force is **1,159.40 t** for 2026 and **1,153.20 t** for 2027" in text


def test_one_years_figure_can_be_adopted(case, tmp_path):
    api.next_cycle(case("advice-differs-by-year", top={"adopted": {2027: 1100}}), tmp_path / "2026")
    section = yaml.safe_load((tmp_path / "2026/cycle.yml").read_text())["procedure"]
    assert (section["previous_by_year"], section["previous_advice"]) == ({2026: 1159.4, 2027: 1100}, 1100)


def test_the_advice_needs_a_figure_for_each_year(case):
    with pytest.raises(InputError, match="lists 2 figures, but `holds_for` is 3"):
        run(case("advice-differs-by-year", ("holds_for: 2", "holds_for: 3")))


def test_a_tipping_point_across_zero(case, words):
    cycle = case("tipping-signed-series")
    (anomaly,) = (each for each in run(cycle).tipping_points if each.series == "anomaly")
    assert (anomaly.up.kind, anomaly.up.level, anomaly.up.advice) == ("step", approx(0.2), approx(744))
    assert "beyond that level in 3 of its last 10 years" in words("procedure", cycle, ["tipping"])


def test_the_former_tipping_points_can_be_had_for_old_records(case):
    (anomaly, _) = run(case("tipping-signed-series", unbounded_tipping_points=True)).tipping_points
    assert [(each.kind, each.distance) for each in (anomaly.down, anomaly.up)] == [
        ("none", -0.95),
        ("none", 2),
    ]


def test_tipping_points_keep_within_a_series_bounds(make_cycle):
    rule = rule_text("100 if latest(a) < 20 else 50", series={"a": {"minimum": 1.4, "maximum": 17.5}})
    (response,) = run(cycle_of(make_cycle, rule, {"a": A | {2011: 3}})).tipping_points
    assert [(each.kind, each.level) for each in (response.down, response.up)] == [
        ("none", approx(1.4)),
        ("none", approx(17.5)),
    ]


def test_fishing_years(make_cycle, words):
    rule = rule_text("10 * latest(a)", advice_lag=0, fishing_years=True, holds_for=2)
    cycle = cycle_of(make_cycle, rule, {"a": {"2023/24": 5, "2024/25": 7}}, 2025)
    assert run(cycle).headline() == {"Catch advice for 2025/26–2026/27 (t)": 70}
    assert words("procedure", cycle, ["title"]) == "Dab: catch advice for 2025/26–2026/27"


def test_a_year_with_no_decision_gives_no_second_figure_unless_asked(make_cycle, words):
    def paper(**keys):
        rule = rule_text("111 * latest(a)", holds_for=3)
        cycle = cycle_of(make_cycle, rule, previous_advice=800, last_decision=2010, **keys)
        assert run(cycle).indicative == 1554
        return f"{words('procedure', cycle)} {run(cycle)}"

    assert "in force is **800" in paper() and "1,554" not in paper()
    assert "would give 1,554" in paper(show_indicative=True)


@pytest.mark.parametrize(("last_year", "queried"), [(2009, []), (2010, [2005])])
def test_an_odd_value_waits_while_the_rule_gives_no_figure(make_cycle, last_year, queried):
    series = {"a": {year: 10.0 + year % 3 for year in range(1998, last_year + 1)} | {2005: 110.0}}
    rule = rule_text("5 * latest(a) + at(a, 2005)", holds_for=3)
    cycle = cycle_of(make_cycle, rule, series, previous_advice=150, last_decision=2010)
    assert [query.year for query in run(cycle).queries] == queried


OFFICIAL = {
    "r": "latest(a) / 7",
    "advice": "previous_advice * r",
    "landings": {"value": "advice / 4", "unit": "t"},
}


@pytest.mark.parametrize(("figure", "follows"), [(210, True), (230, False)])
def test_the_official_figure_is_the_advice(make_cycle, words, tmp_path, figure, follows):
    official = {"source": "The working group", "values": {"steps.r": 2.1, "advice": figure}}
    cycle = cycle_of(make_cycle, rule_text(OFFICIAL), previous_advice=100, official=official)
    result = run(cycle)
    compared = result.reconciliation.values["advice"]
    assert (result.reconciliation.first_difference, compared.follows) == ("steps.r", follows)
    assert (result.advice, compared.reworked, result.amounts()[0].tonnes) == approx((200, 210, figure))
    for block in ("abstract", "sheet"):
        text = words("procedure", cycle, [block]).replace("\u00a0", " ")
        assert f"**{figure} t**" in text and "200 t" not in text and f"{figure - 100}.0%" in text
    assert f"landings is {figure / 4:.2f} t" in text
    api.next_cycle(cycle, tmp_path / "next")
    section = yaml.safe_load((tmp_path / "next/cycle.yml").read_text())["procedure"]
    assert section["previous_advice"] == figure and "official" not in section


def test_real_cycles(shared):
    cod, chum, flounder, plaice = (
        run(shared / "cycles" / name)
        for name in ("cod-2019", "chum-2025", "yellowtail-2020", "plaice-7hk-2024")
    )
    assert cod.steps["multiplier"] == approx(0.936162158695, abs=1e-12)
    assert chum.headline() == {"ABC for 2025 (fish)": approx(78006), "OFL (fish)": 390030}
    assert [each.amounts[0].tonnes for each in chum.scenarios] == approx([87756.75, 48753.75])
    assert (flounder.steps["biomass"], flounder.advice) == approx((2076.62819, 124.5977), abs=5e-5)
    found = [plaice.steps[name] for name in ("r", "mean_length", "trigger", "advice")]
    assert found == approx([0.84022234, 344.31403766, 138.83066035, 130.14623647], abs=5e-9)


def test_a_mean_length_cannot_fall_below_the_first_length_counted(shared):
    result = run(shared / "cycles/plaice-2022")
    (lengths,) = (each for each in result.tipping_points if each.series == "lengths")
    assert (lengths.down.kind, lengths.down.level) == ("none", approx(260))


def _rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_every_published_ismooth_multiplier(shared):
    surveys = {}
    for row in _rows(shared / "data/ismooth/ADIOS_ALL.csv"):
        for name, column in (("spring", "Spring"), ("fall", "Fall_lag")):
            if row[column] != "NA":
                surveys.setdefault(row["StockID"], {}).setdefault(name, {})[int(row["Year"])] = float(
                    row[column]
                )
    published = _rows(shared / "data/ismooth/multipliers.csv")
    ours = [
        evaluate(built_in("ismooth"), Data(int(row["TermYear"]), surveys[row["StockID"]], 1.0)).advice[0]
        for row in published
    ]
    assert len(ours) == 290 and ours == approx([float(row["full.data.mult"]) for row in published], abs=1e-11)


def test_the_abalone_reference(shared, make_cycle):
    series = {"a": {int(row[""]): row["sau12"] for row in _rows(shared / "data/abalone/cpue.csv")}}
    result = run(cycle_of(make_cycle, rule_text("quantile(a, 0.55)"), series, max(series["a"]) + 1))
    assert result.advice == approx(113.8970106, abs=5e-8)


INDEX = dict.fromkeys(range(2005, 2011), 10.0) | {2005: 5.0}


def test_a_ready_mean_length_with_its_own_m_over_k_and_no_growth_rate(make_cycle, words):
    series = {"index": INDEX, "mean_catch_length": {2009: 30, 2010: 33}}
    constants = {"first_capture": 20, "asymptotic_length": 50, "m_over_k": 1}
    cycle = cycle_of(make_cycle, "ices_rfb", series, previous_advice=100, constants=constants)
    result = run(cycle)
    assert (result.steps["target_length"], result.advice) == approx((30, 100 * 1.1 * 0.9))
    assert min(factor for factor, _ in result.tipping_points[-1].curve) == approx(20 / 33)
    assert "more precautionary 0.9" in words("procedure", cycle)


def test_surviving_discards_are_left_out_of_the_harvest_rate_and_added_to_the_advice(make_cycle, words):
    series = {"index": INDEX, "catch": {2009: 100, 2010: 100}, "discards": {2009: 20, 2010: 40}}
    series["mean_catch_length"] = {2009: 31, 2010: 29}
    constants = {"reference_length": 30, "discard_rate": 0.4, "discard_survival": 0.5}
    cycle = cycle_of(make_cycle, "ices_chr", series, previous_advice=55, constants=constants)
    steps = run(cycle).steps
    assert [steps[name] for name in ("H", "dead_catch", "advice")] == approx([9, 45, 45 / 0.8])
    assert "corresponding dead catch is 45" in words("procedure", cycle)


def test_a_buffer_that_widens_with_each_year_of_a_forecast(make_cycle, words):
    series = {"overfishing_limit": {2025: 990, 2026: 1000, 2027: 980}, "depletion": {2026: 0.45, 2027: 0.25}}
    cycle = cycle_of(make_cycle, (RULES / "p-star.yml").read_text(), series, 2025)
    abc = [limit * math.exp(NormalDist().inv_cdf(0.45) * sd) for limit, sd in ((1000, 0.5375), (980, 0.575))]
    result = run(cycle)
    assert result.advice_by_year == {2026: round(abc[0]), 2027: round(0.8 * abc[1])}
    assert list(result.other_amounts["abc"].by_year.values()) == approx(abc)
    assert result.headline()["OFL for 2027 (t)"] == 980 and result.unlimited is None
    assert {each.years for each in result.tipping_points} == {(2026,)}
    assert "The OFL is 1,000 t for 2026 and 980 t for 2027." in words("procedure", cycle).replace(
        "\u00a0", " "
    )


def test_scores_against_a_quantile(make_cycle, words):
    cpue = {year: 80.0 + (7 * year) % 31 for year in range(2003, 2025) if year != 2012}
    cycle = cycle_of(
        make_cycle, (RULES / "scores.yml").read_text(), {"cpue": cpue}, 2025, previous_advice=100
    )
    reference = np.quantile([cpue[year] for year in cpue if 2005 <= year <= 2020], 0.55)
    gradient = np.polyfit(range(4), [cpue[year] / cpue[2024] for year in range(2021, 2025)], 1)[0]
    steps = run(cycle).steps
    assert (steps["level"], steps["gradient"]) == approx((10 * cpue[2024] / reference - 5, 25 * gradient + 5))
    assert "quantile" in words("procedure", cycle)


def test_a_harvest_rate_for_the_fishing_year_that_starts_this_year(make_cycle, words):
    series = {"biomass": {2024: 1.1e6, 2025: 1e6}, "ssb": {2025: 3.8e5, 2026: 3.6e5}}
    rule = (RULES / "smoothed-harvest.yml").read_text()
    cycle = cycle_of(make_cycle, rule, series, 2025, previous_advice=210000)
    assert run(cycle).headline()["TAC for 2025/26 (t)"] == 205000
    assert "TAC for 2025/26 is **205,000" in words("procedure", cycle)
