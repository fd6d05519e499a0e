"""The review on CCSBT's own data, and on the example."""

import pytest
import yaml
from methods.metarules.cases import csv

from catchadvice import advice
from catchadvice.core.errors import InputError


@pytest.fixture(scope="module")
def sbt(shared):
    return advice.run("metarules", shared / "cycles" / "sbt-2025")


def real_cycle(shared, year, current_tac, metarules=None, **ctp):
    data = shared / "data" / "ccsbt-2026"
    files = {"gene_tagging": "GTs.csv", "cpue": "cpue.csv", "pop": "POPs_v1.csv", "hsp": "HSPs.csv"}
    section = {key: str(data / name) for key, name in files.items()}
    section |= {"current_tac": current_tac, "hsp_retention": 0.684, **ctp}
    return {"year": year, "ctp": section} | ({} if metarules is None else {"metarules": metarules})


def test_catch_exceeded_the_tac_in_2013_alone(sbt):
    check = sbt.check("catch_over_tac")
    assert (check.status, check.years) == ("outside", (2013,))
    assert check.outside[0].difference == pytest.approx(342.2, abs=0.05)
    assert check.evidence[-1].year == 2024


def test_removals_exceeded_the_tac_in_the_reference_years(sbt):
    check = sbt.check("removals_over_tac")
    assert check.years == (2010, 2013, 2014, 2015, 2016, 2018, 2021, 2022, 2023)
    assert check.outside[-1].difference == pytest.approx(883.4, abs=0.05)


def test_gene_tagging_lacks_2020_and_is_imprecise_in_2023(sbt):
    assert sbt.check("gene_tagging_missing").years == (2020,)
    precision = sbt.check("gene_tagging_precision")
    assert precision.years == (2023,)
    assert round(precision.outside[0].value, 2) == 0.27


def test_projection_checks_are_not_assessable_without_projections(sbt):
    assert [check.status for check in sbt.checks if check.kind == "projection"] == ["not_assessable"] * 4


def test_the_review_counts_the_procedures_pairs_and_gives_its_tac(sbt):
    assert [sum(sbt.observed[series].values()) for series in ("pop", "hsp")] == [109, 157]
    assert (sbt.outcome.tac, sbt.tac_in_force, sbt.conclusion) == (23647, 20647, "awaiting")


def test_the_paper_says_that_years_are_model_years_and_draws_no_conclusion(shared, sbt, words):
    text = words("metarules", shared / "cycles" / "sbt-2025", ["abstract", "removals", "conclusion"], sbt)
    assert "model year or calendar year, not by members' quota years" in text
    assert "no change is recommended" not in text.lower()


def test_the_cpue_revision_is_worth_3000_t(shared, make_cycle):
    """The 2022 series is not public. Its published mean of 1.76 is all that the rule used."""
    old = {"cpue.csv": csv("Year,CPUE", [(year, 1.76) for year in range(2018, 2022)])}
    make_cycle(real_cycle(shared, 2022, 17647, cpue="cpue.csv"), old, name="2022")
    result = advice.run(
        "metarules", make_cycle(real_cycle(shared, 2025, 20647, {}) | {"previous": "../2022"})
    )
    effects = {one.series: one for one in result.revisions}
    assert (effects["cpue"].before.tac, effects["cpue"].after.tac) == (20647, 17647)
    assert [effects[series].effect for series in ("gene_tagging", "pop", "hsp", "all")] == [0, 0, 0, -3000]
    flagged = [check.id for check in result.having("outside") if check.kind == "revised"]
    assert flagged == ["cpue_revised"]


def test_young_fish_appear_in_the_indonesian_catch_from_2013(shared, make_cycle):
    ages = {"data": str(shared / "data/ccsbt-2026/age_freq.csv"), "kind": "age", "fishery": 5}
    compositions = {"late": ages | {"baseline": [1995, 2012]}, "early": ages | {"baseline": [2001, 2008]}}
    result = advice.run(
        "metarules", make_cycle(real_cycle(shared, 2025, 20647, {"compositions": compositions}))
    )
    for name in compositions:
        check = result.check(f"composition_{name}")
        young = [item.year for item in check.outside if item.label == "small" and item.is_high]
        assert young[:2] == [2013, 2014]
        assert check.unassessed == (2022, 2023, 2024)


def test_adults_with_no_age_stop_the_review_as_they_do_the_procedure(shared, make_cycle):
    cycle = real_cycle(shared, 2025, 20647, {}, pop=str(shared / "data/ccsbt-2026/POPs.csv"))
    with pytest.raises(InputError, match="unaged: drop"):
        advice.run("metarules", make_cycle(cycle))
    cycle["ctp"]["unaged"] = "drop"
    assert any("were dropped" in warning for warning in advice.run("metarules", make_cycle(cycle)).warnings)


def test_the_example_shows_all_three_statuses_on_labelled_paths(example, words):
    result = advice.run("metarules", example)
    assert {check.status for check in result.checks} == {"within", "outside", "not_assessable"}
    assert result.projections[0].paths >= 39
    assert "Simulated data" in words("metarules", example, ["monitoring"], result)
    settings = yaml.safe_load((example / "cycle.yml").read_text(encoding="utf-8"))
    for one in settings["metarules"]["projections"]:
        assert one["paths"] in settings["simulated"]
