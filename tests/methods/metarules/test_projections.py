import numpy as np
import pytest
from methods.metarules.cases import CPUE, TAGGING, bounds, paths, paths_csv, projected, without
from scipy import stats

from catchadvice import advice
from catchadvice.methods.metarules.inputs import Paths
from catchadvice.methods.metarules.parameters import Thresholds
from catchadvice.methods.metarules.projections import compare_with_set
from catchadvice.models.detection import rescale_counts
from catchadvice.models.procedure.adopted import Observed

YEARS = range(2016, 2025)


def held_out(worlds, thresholds):
    """Each path in turn is the data, against the others."""
    for index, world in enumerate(worlds):
        others = np.delete(worlds, index, axis=0)
        source = Paths("set", len(others), {"cpue": dict(zip(YEARS, others.T, strict=True))})
        observed = {"cpue": Observed(dict(zip(YEARS, world.tolist(), strict=True)), YEARS)}
        yield compare_with_set(source, observed, thresholds, seed=1)


@pytest.mark.parametrize(("width", "tail"), [(0.95, "both"), (0.8, "both"), (0.9, "lower"), (0.9, "upper")])
def test_data_drawn_from_the_paths_is_flagged_at_the_nominal_rate(width, tail):
    worlds = np.exp(np.random.default_rng(7).normal(0, 0.1, (120, len(YEARS))).cumsum(axis=1))
    results = list(held_out(worlds, Thresholds(width=width, tail=tail)))
    assert sum(one.flags for one in results) / sum(one.compared for one in results) == pytest.approx(
        1 - width
    )
    for level in (0.05, 0.2):
        assert np.mean([one.share_with_as_many < level for one in results]) <= level + 0.02


def test_fresh_draws_are_flagged_at_the_nominal_rate():
    rng, flags = np.random.default_rng(11), []
    for _ in range(400):
        worlds = rng.lognormal(0, 0.3, (200, len(YEARS)))
        flags.append(next(held_out(worlds, Thresholds())).flags)
    assert np.mean(flags) / len(YEARS) == pytest.approx(0.05, abs=0.011)  # three standard errors


def test_nine_independent_checks_raise_a_flag_37_percent_of_the_time_and_nine_alike_5():
    rng = np.random.default_rng(3)
    independent = next(held_out(rng.lognormal(size=(20_000, 9)), Thresholds()))
    alike = next(held_out(np.tile(rng.lognormal(size=(20_000, 1)), 9), Thresholds()))
    assert independent.share_with_any_flag == pytest.approx(1 - 0.95**9, abs=0.01)
    assert alike.share_with_any_flag == pytest.approx(0.05, abs=0.001)
    assert independent.expected_flags == pytest.approx(alike.expected_flags)


@pytest.mark.parametrize("ratio", [0.25, 4])
def test_rescaled_counts_match_counts_simulated_with_the_comparisons_made(ratio):
    rng = np.random.default_rng(5)
    rate, planned = rng.lognormal(np.log(1e-6), 0.25, 20_000), rng.uniform(8e6, 12e6, 20_000)
    rescaled = rescale_counts(rng.poisson(rate * planned).astype(float), planned, ratio * 1e7, rng)
    direct = rng.poisson(rate * ratio * 1e7)
    assert stats.ks_2samp(rescaled, direct).statistic < 0.02
    assert rescaled.std() == pytest.approx(direct.std(), rel=0.03)


def test_more_sampling_than_projected_raises_no_flag(review):
    plain = review()
    count, made = plain.observed["hsp"][2024], 6 * 1_500_000
    draws = np.random.default_rng(2).poisson(count / 5, 199)
    alone = paths("hsp", [2024], draws)
    stated = review(
        projected("paths"),
        {"projected.csv": paths_csv(alone, paths("hsp_comparisons", [2024], [made / 5] * 199))},
    )
    unstated = review(projected("paths"), {"projected.csv": paths_csv(alone)})
    assert stated.check("hsp_projection").status == "within"
    assert unstated.check("hsp_projection").status == "outside"
    assert any("how many comparisons" in warning for warning in unstated.warnings)


@pytest.mark.parametrize(
    ("gap", "status", "said"),
    [
        (6, "within", ""),
        (20, "not_assessable", "up to 20 years apart, and the data up to 6"),
        (3, "not_assessable", "up to 3 years apart, and the data up to 6"),
        (None, "within", "design behind the projections is not known"),
    ],
)
def test_half_siblings_are_compared_only_on_the_datas_own_design(build, words, gap, status, said):
    rows = [*paths("hsp", [2024], range(39)), *paths("hsp_comparisons", [2024], [9e6] * 39)]
    cycle = build(projected("paths"), {"projected.csv": paths_csv(rows, paths("hsp_max_gap", [2024], [gap]))})
    result = advice.run("metarules", cycle)
    assert (result.check("hsp_projection").status, result.projections[0].compared) == (
        status,
        status == "within",
    )
    text = words("metarules", cycle, ["caveats"], result)
    assert said in text and bool(text) == bool(said) == any("apart" in one for one in result.warnings)


def test_the_first_cohorts_fit_any_wider_design(review):
    rows = [*paths("hsp", [2011, 2012], range(39)), *paths("hsp_max_gap", [2011], [20])]
    check = review(projected("paths"), {"projected.csv": paths_csv(rows)}).check("hsp_projection")
    assert [item.status for item in check.evidence[:2]] == ["within", "not_assessable"]


def test_a_year_whose_juveniles_are_not_yet_used_is_not_compared(review):
    table = bounds(*(("pop", year, 0, 5, 50) for year in (2023, 2024)))
    check = review(projected(), {"projected.csv": table}, lag=5).check("pop_projection")
    assert [item.year for item in check.evidence] == [2023]


@pytest.mark.parametrize(
    ("assumed", "status", "upper"), [(10e6, "within", 90), (5e6, "not_assessable", None)]
)
def test_bounds_on_kin_hold_only_near_the_comparisons_projected(review, assumed, status, upper):
    table = bounds(("hsp", 2024, 0, 10, 100), ("hsp_comparisons", 2024, assumed, assumed, assumed))
    check = review(projected(), {"projected.csv": table}).check("hsp_projection")
    assert (check.status, check.evidence[0].upper) == (status, upper)


def test_limits_percentile_and_joint_share_by_hand(review):
    table = paths_csv(paths("cpue", [2023, 2024], np.arange(1, 200) / 100))
    result = review(projected("paths"), {"projected.csv": table}, cpue=CPUE | {2024: 1.955})
    inside, outside = result.check("cpue_projection").evidence
    assert (inside.lower, inside.expected, inside.upper) == (0.05, 1.0, 1.95)
    assert inside.percentile == pytest.approx(100 * 149.5 / 199)
    assert (inside.status, outside.status) == ("within", "outside")
    assert result.projections[0].share_with_as_many == pytest.approx(10 / 199)


@pytest.mark.parametrize(("tail", "years"), [("both", (2023, 2024)), ("lower", (2023,)), ("upper", (2024,))])
def test_the_tail_setting(review, tail, years):
    table = bounds(("cpue", 2022, 1, 1.2, 1.5), ("cpue", 2023, 1.6, 2, 3), ("cpue", 2024, 1, 1.2, 1.4))
    result = review(projected() | {"thresholds": {"tail": tail}}, {"projected.csv": table})
    assert result.check("cpue_projection").years == years
    assert result.projections[0].share_with_as_many is None


@pytest.mark.parametrize(("against", "status"), [("reference", "outside"), ("any_set", "within")])
def test_a_robustness_trial_that_covers_a_value_is_named(review, against, status):
    files = {
        "projected.csv": bounds(("cpue", 2024, 1, 1.2, 1.4)),
        "High.csv": bounds(("cpue", 2024, 1.3, 2, 3)),
    }
    check = review(projected("bounds", "High") | {"thresholds": {"against": against}}, files).check(
        "cpue_projection"
    )
    assert (check.status, check.evidence[0].note) == (status, "inside High")


@pytest.mark.parametrize(
    ("rows", "cpue", "note"),
    [
        (paths("cpue", [2023, 2024], np.linspace(1, 2, 39)), without(CPUE, 2024), "no observation"),
        (paths("cpue", [2022, 2023], np.linspace(1, 2, 39)), CPUE, "not projected"),
        (paths("cpue", [2024], np.linspace(1, 2, 38)), CPUE, "too few paths"),
        (paths("cpue", [2024], [*np.linspace(1, 2, 38), None]), CPUE, "too few paths"),
    ],
)
def test_missing_data_is_never_a_pass(review, rows, cpue, note):
    result = review(projected("paths"), {"projected.csv": paths_csv(rows)}, cpue=cpue)
    check = result.check("cpue_projection")
    assert (check.status, check.unassessed, check.evidence[-1].note) == ("not_assessable", (2024,), note)
    assert result.check("pop_projection").status == "not_assessable"


def test_a_gap_that_has_left_the_window_no_longer_blocks_a_pass(review):
    table = bounds(*(("gene_tagging", year, 1e6, 1.5e6, 2e6) for year in range(2017, 2030)))
    check = review(projected(), {"projected.csv": table}, tagging=without(TAGGING, 2018)).check(
        "gene_tagging_projection"
    )
    assert (check.status, check.unassessed, check.evidence[-1].year) == ("within", (2018,), 2023)


def test_the_order_of_rows_does_not_matter(review):
    rng = np.random.default_rng(4)
    rows = [
        *paths("pop", [2023, 2024], rng.poisson(5, 60)),
        *paths("pop_comparisons", [2023, 2024], rng.integers(2e6, 3e6, 60)),
        *paths("cpue", [2024], rng.uniform(1, 2, 60)),
    ]
    shuffled = [rows[index] for index in rng.permutation(len(rows))]
    first, second = (
        review(projected("paths"), {"projected.csv": paths_csv(one)}) for one in (rows, shuffled)
    )
    assert first == second


def test_history_in_a_set_is_not_compared_with_itself(review):
    table = paths_csv(
        paths("cpue", [2021, 2022], [1.49] * 39), paths("cpue", [2023, 2024], np.linspace(1, 2, 39))
    )
    result = review(projected("paths"), {"projected.csv": table})
    assert [item.year for item in result.check("cpue_projection").evidence] == [2023, 2024]
    assert any("(2021 to 2022) were taken as history" in warning for warning in result.warnings)
    section = {"projections": [{"name": "A", "paths": "projected.csv", "first_year": 2024}]}
    result = review(section, {"projected.csv": table})
    assert [item.year for item in result.check("cpue_projection").evidence] == [2024]
    assert ("earlier than 2024", 3 * 39) in [(one.reason, one.rows) for one in result.left_out]
    assert [(row["set"], row["year"]) for row in result.exports()["projections"]] == [("A", 2024)]
