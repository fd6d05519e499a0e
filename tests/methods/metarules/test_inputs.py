"""Checks on the procedure's inputs, and the reruns. A rerun is compared with a cycle edited by hand."""

import numpy as np
import pytest
from methods.metarules.cases import CPUE, TAGGING, bounds, cycle_parts, kin, projected, without
from scipy.stats import chi2

from catchadvice import advice
from catchadvice.methods.ctp import run as ctp
from catchadvice.methods.metarules.own_checks import TESTS, fit_test


@pytest.fixture
def by_hand(build):
    def tac(**keys):
        cycle = advice.as_cycle(build(False, name="edited", **keys))
        return pytest.approx(ctp.decide(advice.load_inputs("ctp", cycle)).unconstrained_tac)

    return tac


def reruns(result, check, years):
    return {
        one.treatment: one.outcome and one.outcome.unconstrained_tac
        for one in result.reruns
        if (one.check, one.years) == (check, years)
    }


def test_complete_inputs_raise_no_flag(review):
    result = review()
    assert {check.status for check in result.checks if check.kind in ("missing", "precision", "fit")} == {
        "within"
    }
    assert (result.reruns, result.conclusion) == ((), "no_flags")


def test_a_gap_is_missing_and_an_absent_end_is_late(review):
    check = review(tagging=without(TAGGING, 2017, 2020, 2023)).check("gene_tagging_missing")
    assert [(item.year, item.note) for item in check.outside] == [(2020, "missing"), (2023, "late")]


def test_years_before_gene_tagging_began_are_not_missing(review):
    assert review(year=2020).check("gene_tagging_missing").status == "within"
    assert review({"gene_tagging_start": 2015}, year=2020).check("gene_tagging_missing").years == (2015,)


def test_a_year_with_no_match_has_no_estimate(review):
    rows = "".join(f"{year},2,{year + 1},5000,12000,{0 if year == 2022 else 40}\n" for year in TAGGING)
    result = review(files={"gt.csv": "RelYear,RelAge,RecYear,Nrel,Nsam,Nmatch\n" + rows})
    assert [(item.year, item.note) for item in result.check("gene_tagging_missing").outside] == [
        (2022, "no match")
    ]
    assert result.check("gene_tagging_precision").status == "not_assessable"


def test_missing_cpue_is_a_finding_and_not_an_error(review, by_hand):
    cpue = CPUE | {2015: 1.0, 2021: 1.8}
    result = review(cpue=without(cpue, 2024))
    assert (result.check("cpue_missing").years, result.outcome) == ((2024,), None)
    assert "no CPUE for 2024" in result.failure
    assert result.check("pop_fit").status == "within"
    assert reruns(result, "cpue_missing", (2024,)) == {
        "without": by_hand(cpue=cpue | {2024: 1.6}),
        "filled_low": by_hand(cpue=cpue | {2024: 1.0}),
        "filled_high": by_hand(cpue=cpue | {2024: 1.8}),
    }


def test_a_missing_estimate_is_filled_from_the_projections(review, by_hand):
    low = dict.fromkeys(TAGGING, (0.9e6, 40))
    table = bounds(("gene_tagging", 2023, 4e5, 1e6, 3e6))
    found = reruns(
        review(projected(), {"projected.csv": table}, tagging=without(low, 2023)),
        "gene_tagging_missing",
        (2023,),
    )
    assert found["filled_low"] == by_hand(tagging=low | {2023: (4e5, 16)})


def test_adults_that_stop_arriving_are_late_though_juveniles_go_on(review):
    pop = kin()[0]
    assert review(pop=pop[pop[:, 1] < 2024]).check("pop_missing").status == "within"
    check = review({"kin_lag": 1}, pop=pop[pop[:, 1] < 2024]).check("pop_missing")
    assert [(item.label, item.year, item.note) for item in check.outside] == [("adults", 2024, "late")]


def test_missing_kin_samples_are_valued_by_repeating_the_last_design(review, by_hand):
    hsp = kin()[1]
    held = hsp[hsp[:, 1] < 2020]
    result = review(hsp=held)
    found = reruns(result, "hsp_missing", (2023,))
    last = held[held[:, 1] == 2019]
    typical = by_hand(hsp=np.vstack([held, last + np.array([1, 1, 0, 0])])).expected
    # Fewer pairs mean more adults.
    assert found["filled_low"] > typical > found["filled_high"]
    assert result.topics[0].worth.unconstrained_effect


@pytest.mark.parametrize(("column", "absent"), [(0, 2019), (1, 2022)], ids=["juveniles", "adults"])
def test_a_year_that_lacks_one_stream_is_valued_about_the_full_data(review, by_hand, column, absent):
    pop = kin()[0]
    found = reruns(review(pop=pop[pop[:, column] != absent]), "pop_missing", (2022,))
    assert found["filled_low"] > by_hand(pop=pop).expected > found["filled_high"]


@pytest.mark.parametrize("lag", [4, 5, 6])
def test_cohorts_that_the_procedure_does_not_yet_use_are_not_late(review, lag):
    result = review({"kin_lag": 1}, lag=lag)
    assert [result.check(f"{name}_missing").status for name in ("pop", "hsp")] == ["within", "within"]
    assert max(result.observed["hsp"]) == 2025 - lag + 3


def test_precision_is_flagged_only_above_the_design_cv(review, by_hand):
    tagging = dict.fromkeys(TAGGING, (0.9e6, 16)) | {2022: (0.5e6, 15)}
    result = review(tagging=tagging)
    assert result.check("gene_tagging_precision").years == (2022,)
    assert reruns(result, "gene_tagging_precision", (2022,)) == {
        "without": by_hand(tagging=without(tagging, 2022)),
        "at_bound": by_hand(tagging=tagging | {2022: (0.5e6, 16)}),
    }


def test_each_flagged_value_is_rerun_without_it_and_at_its_bound(review, by_hand):
    cpue, tagging = CPUE | {2024: 2.4}, dict.fromkeys(TAGGING, (1e6, 40)) | {2023: (3e5, 60)}
    table = bounds(("cpue", 2024, 1, 1.4, 1.8), ("gene_tagging", 2023, 7e5, 1.5e6, 3e6))
    result = review(projected(), {"projected.csv": table}, cpue=cpue, tagging=tagging)
    bounded = {"cpue": CPUE | {2024: 1.8}, "tagging": tagging | {2023: (7e5, 60)}}
    assert reruns(result, "cpue_projection", (2024,)) == {
        "without": by_hand(tagging=tagging),
        "at_bound": by_hand(tagging=tagging, cpue=bounded["cpue"]),
    }
    assert reruns(result, "gene_tagging_projection", (2023,)) == {
        "without": by_hand(cpue=cpue, tagging=without(tagging, 2023)),
        "at_bound": by_hand(cpue=cpue, tagging=bounded["tagging"]),
    }
    assert reruns(result, "all", ()) == {
        "lowest": by_hand(tagging=tagging),
        "highest": by_hand(cpue=cpue, tagging=without(tagging, 2023)),
    }


def test_a_kin_count_is_rerun_with_the_model_refitted(review, by_hand):
    hsp = kin()[1]
    last = hsp[:, 1] == 2021
    doubled, count = hsp.copy(), hsp[last, 2].sum()
    doubled[last, 2] *= 2
    result = review(projected(), {"projected.csv": bounds(("hsp", 2024, 0, 1, count))}, hsp=doubled)
    assert reruns(result, "hsp_projection", (2024,)) == {
        "without": by_hand(hsp=hsp[~last]),
        "at_bound": by_hand(),
    }


def test_a_bound_between_whole_pairs_is_not_rounded(review):
    count = review().observed["hsp"][2024]
    tacs = [
        reruns(
            review(projected(), {"projected.csv": bounds(("hsp", 2024, low, 90, 99))}),
            "hsp_projection",
            (2024,),
        )["at_bound"]
        for low in (count + 1, count + 1.5, count + 2)
    ]
    assert tacs[0] > tacs[1] > tacs[2]


def test_a_year_that_the_model_cannot_explain_is_flagged(review):
    pop = kin()[0].copy()
    pop[pop[:, 1] == 2015, 3] += 2
    result = review(pop=pop)
    assert 2015 in result.check("pop_fit").years
    assert set(reruns(result, "pop_fit", (2015,))) == {"without", "at_bound"}


def test_a_fit_that_fails_is_a_flag(review):
    pop, hsp = (table.copy() for table in kin())
    pop[:, 3], hsp[:, 2] = 0, 0
    result = review(pop=pop, hsp=hsp)
    assert [result.check(name).status for name in ("pop_fit", "hsp_fit")] == ["outside", "outside"]
    assert (result.outcome, result.conclusion) == (None, "awaiting")


def test_data_drawn_from_the_fitted_means_fail_no_more_often_than_the_level():
    rng, means = np.random.default_rng(9), dict(enumerate(np.linspace(0.5, 12, 6).tolist()))
    draws = [dict(enumerate(rng.poisson(list(means.values())).tolist())) for _ in range(150)]
    tests = [fit_test("pop", "cohort", counts, means, 0.05, seed=1) for counts in draws]
    assert np.mean([test.p_deviance < 0.2 for test in tests]) == pytest.approx(0.2, abs=0.1)
    assert np.mean([test.p_worst < 0.2 for test in tests]) < 0.2


def test_the_deviance_test_agrees_with_chi_square_for_large_counts():
    counts = dict(enumerate(np.random.default_rng(8).poisson(400, 12).tolist()))
    test = fit_test("pop", "cohort", counts, dict.fromkeys(counts, 400.0), 0.05, seed=1)
    assert test.p_deviance == pytest.approx(chi2.sf(test.deviance, 12), abs=0.02)


def test_a_spread_misfit_fails_the_deviance_test_alone():
    counts = {group: 100 + (-1) ** group * 20 for group in range(20)}
    test = fit_test("pop", "cohort", counts, dict.fromkeys(counts, 100.0), 0.05, seed=1)
    assert test.fails and test.p_deviance < 0.05 / TESTS < test.p_worst


class TestRevisions:
    @pytest.fixture
    def since(self, build, review):
        def compare(old=None, **new):
            build(False, name="old", **{"year": 2024} | (old or {}))
            return review(previous="../old", **new)

        return compare

    def test_new_years_are_not_revisions(self, since):
        result = since({"cpue": without(CPUE, 2024)}, cpue=CPUE | {2024: 3.0})
        assert {check.status for check in result.checks if check.kind == "revised"} == {"within"}
        assert {one.effect for one in result.revisions} == {0}
        assert (result.previous_year, result.changes) == (2024, None)

    def test_a_revision_is_valued_in_both_runs(self, since, by_hand):
        cpue = CPUE | {2022: 1.8}
        result = since(cpue=cpue)
        assert result.check("cpue_revised").years == (2022,)
        (effect,) = (one for one in result.revisions if one.series == "cpue")
        assert effect.before.unconstrained_tac == by_hand(year=2024)
        assert effect.after.unconstrained_tac == by_hand(year=2024, cpue=cpue)
        assert reruns(result, "cpue_revised", (2022,)) == {
            "unrevised": by_hand(),
            "without": by_hand(),
            "at_bound": by_hand(cpue=CPUE | {2022: 1.5 * 1.05}),
        }

    def test_a_small_revision_is_flagged_only_if_it_moves_the_tac(self, since):
        assert since(cpue=CPUE | {2016: 1.55}).check("cpue_revised").status == "within"
        assert since(cpue=CPUE | {2022: 1.55, 2023: 1.55}).check("cpue_revised").years == (2022, 2023)

    def test_a_longer_cohort_lag_withdraws_nothing(self, since):
        result = since(lag=5)
        assert {item.note for item in result.check("hsp_revised").evidence} == {""}

    def test_a_withdrawn_value_is_flagged(self, since):
        outside = since(tagging=without(TAGGING, 2017)).check("gene_tagging_revised").outside
        assert {(item.year, item.note) for item in outside} == {(2017, "withdrawn")}

    def test_a_late_value_that_moves_the_tac_is_flagged(self, since):
        result = since({"tagging": without(TAGGING, 2022)}, tagging=TAGGING | {2022: (1e5, 200)})
        assert result.check("gene_tagging_revised").years == (2022,)

    def test_juveniles_that_arrive_late_do_not_revise_their_sampling_year(self, since):
        pop = kin()[0]
        check = since({"pop": pop[pop[:, 0] < 2020]}).check("pop_revised")
        assert (check.status, {item.note for item in check.evidence}) == ("within", {""})

    def test_a_new_retention_is_a_revision_with_no_year_to_leave_out(self, build, make_cycle, by_hand, words):
        build(False, name="old", year=2024)
        settings, files = cycle_parts(previous="../old")
        settings["ctp"]["hsp_retention"] = 0.6
        cycle = make_cycle(settings, files)
        result = advice.run("metarules", cycle)
        assert "retained has moved from 0.7 to 0.6" in words("metarules", cycle, ["inputs"])
        assert [item.label for item in result.check("hsp_revised").outside] == ["retention"]
        assert reruns(result, "hsp_revised", (2023,)) == {"unrevised": by_hand()}

    def test_undoing_a_kin_revision_keeps_the_new_year(self, since, by_hand):
        hsp = kin()[1]
        revised = hsp.copy()
        revised[hsp[:, 1] == 2015, 2] += 1
        result = since({"hsp": hsp[hsp[:, 1] < 2021]}, hsp=revised)
        assert reruns(result, "hsp_revised", (2018,))["unrevised"] == by_hand()
