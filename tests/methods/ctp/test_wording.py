"""Each side of each branch in the Cape Town Procedure's wording."""

import re
import shutil

import pytest
import yaml

from catchadvice import advice
from catchadvice.core.results import Query


@pytest.fixture(scope="module")
def result(example):
    return advice.run("ctp", example)


@pytest.fixture(scope="module")
def altered(example, tmp_path_factory):
    """altered(cpue, gt, **keys) is the example's kin data with flat indices."""

    def make(cpue=1.0, gt=1.5e6, skip_year=None, **keys):
        folder = tmp_path_factory.mktemp("ctp")
        shutil.copytree(example / "ctp", folder / "ctp")
        (folder / "ctp/cpue.csv").write_text(
            "year,cpue\n" + "".join(f"{y},{cpue}\n" for y in range(2010, 2022))
        )
        years = [year for year in range(2016, 2021) if year != skip_year]
        rows = "".join(f"{year},{gt:.0f},30\n" for year in years)
        (folder / "ctp/gene_tagging.csv").write_text("year,estimate,matches\n" + rows)
        section = yaml.safe_load((example / "cycle.yml").read_text(encoding="utf-8"))["ctp"]
        section = {**section, "shares": {}, "set_asides": {}, **keys}
        (folder / "cycle.yml").write_text(yaml.safe_dump({"format": 1, "year": 2022, "ctp": section}))
        return folder

    return make


NO_KIN_TERM = {"ck_gain_rebuilding": 0, "ck_gain_rebuilt": 0}


@pytest.mark.parametrize(
    ("inputs", "phrases"),
    [
        (
            {"cpue": 2.2},
            [
                "20,647 t** a year for 2024–2026, an increase of 3,000 t on the current 17,647 t",
                "the change is held to 3,000 t",
                "above the upper threshold of 1.42, and adds",
                "must first undo",
                "The CPUE component has the largest effect",
                "only the maximum change brings them all to 20,647 t",
                "adopted, but none of the other settings tried changes the TAC.",
                "would still apply unless mean CPUE were more than",
            ],
        ),
        (
            {"gt": 0.6e6},
            [
                "a decrease of 3,000 t from the current 17,647 t",
                "call for a decrease of",
                "below the lower threshold of 1.00 million, and takes off",
                "The gene-tagging component has the largest effect",
            ],
        ),
        (
            {"cpue": 1.5},
            [
                "so it applies in full",
                "no constraint applies",
                "the TAC runs from",
                "any fall | any rise",
                "effect: it adds",
            ],
        ),
        (
            {"cpue": 1.425, "parameters": NO_KIN_TERM},
            ["unchanged from the current TAC", "less than the minimum change", "would jump by 100 t"],
        ),
        (
            {"parameters": NO_KIN_TERM},
            ["call for no change", "between the thresholds of 0.45 and 1.42, and changes nothing"],
        ),
        (
            {"cpue": 0.3, "current_tac": 1000, "parameters": {"cpue_gain_rebuilding": 5}},
            ["therefore set to zero", "only an improvement"],
        ),
    ],
)
def test_the_advice_is_put_in_the_right_words(words, altered, inputs, phrases):
    text = words("ctp", altered(**inputs), ["abstract", "calculation", "margins", "settings", "discussion"])
    for phrase in phrases:
        assert phrase in text


def test_the_cover_names_each_departure(words, altered, example):
    assert words("ctp", example, ["notices"]) == ""
    rule = words("ctp", altered(parameters={"max_change": 2000}), ["notices", "abstract"])
    assert "This is not the adopted procedure." in rule
    assert "2,000, in place of the adopted 3,000" in rule
    assert "with altered parameters" in rule
    model = words("ctp", altered(parameters={"q_hsp": 1, "phi": [1] * 25}, cpue_scale=1.1), ["notices"])
    assert "departs from the usual one" in model
    assert "1, in place of the published 0.9" in model
    assert "the authors' own" in model
    assert "multiplied by 1.1" in model


def test_unconfirmed_settings_are_said_beside_the_first_tac(words, altered):
    doubt = "The settings of the close-kin model have not been confirmed"
    assert words("ctp", altered(cpue=2.2), ["abstract", "sheet"]).count(doubt) == 2
    assert "confirmed" not in words("ctp", altered(kin_settings_confirmed=True))


def test_a_year_with_no_decision_gives_only_the_tac_in_force(words, altered):
    cycle = altered(cpue=2.2, year=2021, shares={"A": 1})
    result = advice.run("ctp", cycle)
    text = words("ctp", cycle) + str(result)
    assert "**17,647 t** a year, stands" in text and result.tac == 20647
    assert not re.search(r"\b2\d,\d{3}\b(?!,)|ndicative TAC", text)


def test_a_year_with_no_decision_recommends_nothing(words, altered):
    cycle = altered(year=2021, shares={"A": 1}, show_indicative=True)
    text, result = words("ctp", cycle), advice.run("ctp", cycle)
    assert "is due in 2021: the next is in 2022" in text and "Of the indicative TAC" in text
    assert "stands whatever" not in text and "last set" in text
    assert "ecommend" not in text + str(result.headline()) and "2023–2025" not in text
    assert [(amount.due, amount.years) for amount in result.amounts()] == [(False, None)]
    called = advice.run("ctp", altered(year=2021, quota_block=[2023, 2023]))
    assert [(amount.due, amount.years) for amount in called.amounts()] == [(True, (2023, 2023))]


def test_an_open_query_is_named_with_its_worth_wherever_the_tac_is_given(words, example, result):
    query = Query(id="ctp.cpue.2021", file="cpue.csv", value=9, why="It is large.", worth=-1200)
    doubt = "CPUE series, where a value may be in error; its correction would move the TAC by 1,200 t."
    for block in ("abstract", "sheet", "slides"):
        assert doubt in words("ctp", example, [block], result.model_copy(update={"queries": (query,)}))
    assert "in error" not in words("ctp", example, ["abstract"], result)


def test_the_sheet_and_slides_escape_nothing_twice(words, example, result):
    assert "\\" not in words("ctp", example, ["sheet", "slides"], result)


def test_a_change_near_a_limit_is_not_rounded_onto_it(words, example, result):
    for change, said in ((3000.3, "of 3,000.3 t. That exceeds"), (3001.3, "of 3,001 t. That exceeds")):
        near = result.model_copy(update={"unconstrained_change": change})
        assert said in words("ctp", example, ["calculation"], near)


def test_the_spread_says_whether_cpue_varied(words, altered):
    assert "with CPUE taken as exact" in words("ctp", altered(cpue=1.6, cpue_cv=0), ["abstract"])
    text = words("ctp", altered(cpue=1.6, cpue_cv=0.2), ["abstract", "firmness"])
    assert "with a CV of 0.2" in text and "taken as exact" not in text
    assert "stands whatever their precision" in text


def test_cpue_has_the_error_of_its_own_scatter_by_default(shared, words):
    spread = advice.run("ctp", shared / "cycles/sbt-2025").firmness
    assert spread.cpue_cv == pytest.approx(0.157, abs=0.001) and 0.79 < spread.p_cap < 0.89
    assert "would be" not in words("ctp", shared / "cycles/sbt-2025", ["abstract", "firmness", "discussion"])


def test_either_kind_of_pair_that_stops_early_is_named(words, example, result):
    early = result.model_copy(update={"pop": result.pop.model_copy(update={"cohorts": (2002, 2015)})})
    assert "The POPs stop short" in words("ctp", example, ["close_kin"], early)
    assert "stop short" not in words("ctp", example, ["close_kin"], result)


def test_a_missing_gene_tagging_year_is_said(words, altered):
    assert "no estimate for 2018, which therefore has" in words(
        "ctp", altered(skip_year=2018), ["gene_tagging"]
    )
    assert "no estimate" not in words("ctp", altered(), ["gene_tagging"])


def test_shares_appear_only_where_given(words, altered, example):
    assert "Member A" in words("ctp", example, ["shares"])
    assert words("ctp", altered(), ["shares"]) == ""


def test_simulated_data_are_marked_under_what_they_feed(words, example):
    assert "**Simulated data**" in words("ctp", example, ["cpue"])
    assert "Simulated" not in words("ctp", example, ["gene_tagging"])


def _around(result, lower, upper):
    return {"lambda_interval": result.lambda_interval.model_copy(update={"lower": lower, "upper": upper})}


def test_branches_on_the_state_of_the_stock(words, example, result):
    def said(block, **changes):
        return words("ctp", example, [block], result.model_copy(update=changes))

    rebuilding = said("calculation", eta=-0.2, rebuilt_weight=0.0, lambda_ck=0.01, lambda_threshold=0.001)
    assert "20.0% below the procedure's target, so the stronger" in rebuilding
    assert "above the 0.10% required" in rebuilding
    rebuilt = said("calculation", eta=0.2, rebuilt_weight=1.0, lambda_ck=-0.01)
    assert "20.0% above the procedure's target, so the weaker" in rebuilt
    assert "no more than the" in rebuilt
    assert "part of the way" in said("calculation", rebuilt_weight=0.5)
    assert "includes zero" in said("tro", **_around(result, -0.1, 0.1))
    assert "+1.0% to +10.0% a year." in said("tro", **_around(result, 0.01, 0.1))
    assert "failed under every alternative" in said("settings", settings_range=None)


def test_branches_on_adults_with_only_a_length(words, example, result):
    def said(**changes):
        return words("ctp", example, ["notices", "close_kin"], result.model_copy(update=changes))

    assert "no age" not in said(unaged="none")
    assert said(unaged="dropped").count("Adults with a length but no age are dropped") == 2
    assert "edges at 120, 150 and 200 cm" in said(unaged="averaged", length_bins=(120, 150, 200))


def test_unaged_adults_without_a_match_are_explained(words, example, result):
    fits = result.fits.model_copy(update={"pop_by_length": result.fits.pop_by_cohort})
    assert "No adult with only a length" in words(
        "ctp", example, ["fit"], result.model_copy(update={"fits": fits})
    )
    assert "No adult with only a length" not in words("ctp", example, ["fit"])
