import math
from dataclasses import replace

import numpy as np
import pytest

from catchadvice import advice
from catchadvice.exchange.writing import csv_text
from catchadvice.methods.ctp import closed_loop as ctp_loop
from catchadvice.methods.ctp import run as ctp
from catchadvice.methods.ctp.simulated import CapeTown
from catchadvice.methods.mse.loop import limited
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.procedures.simple import ConstantCatch, ZeroCatch
from catchadvice.methods.mse.reading.own import OwnProcedure
from catchadvice.methods.mse.trajectories import FAILED, LIMITED, MADE
from catchadvice.methods.mse.trials import NAMED_TRIALS, Conditions, Trial
from catchadvice.models.procedure.evidence import LENGTH_BINS
from catchadvice.models.procedure.series import OBSERVED
from catchadvice.models.procedure.simulated import Procedure

FREE = {"min_change": None, "max_change": None}
STEADY = ConstantCatch(tac=17647)


def tables_of(evidence):
    return OwnProcedure(name="", parameters={}, samples={}).data(evidence)


def rows(table):
    return [
        dict(zip(table, row, strict=True)) for row in zip(*(c.tolist() for c in table.values()), strict=True)
    ]


def test_the_loop_gives_the_tac_that_the_yearly_advice_would(closed_loop, make_cycle, invented):
    seen, rule = [], CapeTown().prepare()

    def decide(evidence):
        seen.append((tables_of(evidence), rule(evidence)))
        return seen[-1][1]

    decided = closed_loop(decide, years=15).decided[0]
    assert len(seen) == 5
    for place in (1, 4):
        data, proposal = seen[place]
        pops = [
            {
                "cohort": row["cohort"],
                "capture_year": row["cohort"] + 1,
                "adult_age": row["adult_age"] + 1,
                "comparisons": row["comparisons"],
                "matches": row["matches"],
            }
            for row in rows(data.pop)
        ]
        tags = [{key: row[key] for key in ("year", "estimate", "matches")} for row in rows(data.gene_tagging)]
        tables = {"cpue": rows(data.cpue), "gene_tagging": tags, "pop": pops, "hsp": rows(data.hsp)}
        section = {name: f"{name}.csv" for name in tables}
        section |= {"current_tac": int(data.current_tac), "hsp_retention": invented.hsp_retention}
        files = {f"{name}.csv": csv_text(table) for name, table in tables.items()}
        cycle = advice.as_cycle(make_cycle({"year": data.year, "ctp": section}, files))
        yearly = ctp.decide(advice.load_inputs("ctp", cycle))
        assert yearly.unconstrained_tac == pytest.approx(proposal, abs=0.01)
        assert yearly.tac == decided[place]


@pytest.mark.parametrize("lag", [1, 3])
def test_a_procedure_sees_only_the_data_that_would_exist(closed_loop, lag):
    years = []

    def spy(evidence):
        data, latest = tables_of(evidence), evidence.year - lag
        assert data.cpue["year"].max() == data.catch["year"].max() == latest
        assert data.gene_tagging["year"].max() == latest - 1 or evidence.latest == 2021
        assert data.pop["cohort"].max() == data.hsp["cohort2"].max() == latest - 4
        assert data.tac["year"].max() == evidence.first_quota_year - 1
        # Nor do the arrays behind those tables hold anything later.
        later = latest + 1 - evidence.first_year
        assert np.isnan(evidence.data.cpue[later:]).all() and not evidence.data.adults[later:].any()
        years.append(evidence.year)
        return evidence.current_tac

    closed_loop(spy, management={"data_lag": lag, "first_decision": 2024})
    assert years == [2024, 2027, 2030]


def test_a_longer_data_lag_runs_the_ctp_as_of_its_latest_data(closed_loop):
    early = closed_loop(CapeTown(), management={"implementation_lag": 4})
    late = closed_loop(CapeTown(), management={"first_decision": 2024, "data_lag": 3})
    np.testing.assert_array_equal(early.tac, late.tac)


def test_decisions_set_their_blocks_after_the_lag(closed_loop):
    schedule = {"earlier_decisions": {2022: 2023}, "first_decision": 2024, "block_years": 2, **FREE}
    paths = closed_loop(lambda seen: seen.year, years=9, management=schedule, fixed_tacs={2022: 5})
    assert paths.tac[0].tolist() == [5, 2022, 2022, 2022, 2024, 2024, 2026, 2026, 2028]
    at_once = closed_loop(lambda seen: seen.year, years=2, management={"implementation_lag": 0, **FREE})
    assert at_once.tac[0].tolist() == [2022, 2022]


@pytest.mark.parametrize(
    ("proposal", "rules", "expected"),
    [
        (10099, {}, (10000, False)),
        (10100.5, {}, (10101, False)),
        (20000, {}, (13000, True)),
        (-5, {}, (7000, True)),
        (-5, FREE, (0, False)),
        (12500, {"max_tac": 12000}, (12000, True)),
        (10000, {"max_tac": 5000}, (5000, True)),
        (math.inf, {}, (13000, True)),
    ],
)
def test_limits(proposal, rules, expected):
    assert limited(10000, proposal, Management(**rules)) == expected


@pytest.mark.parametrize(
    "fixed", [{2024: 20647, 2025: 20647, 2026: 23647}, {2024: 20647, 2025: 23647}, {2022: 20647, 2023: 23647}]
)
def test_the_first_decision_moves_from_the_tac_in_force(study, fixed):
    cut = {"procedure": "constant", "parameters": {"tac": 17647}, "management": {"max_change": 3000}}
    result = study(procedures=[cut], fixed_tacs=fixed, management={"first_decision": 2025})
    (case,) = result.performance
    assert case.series["tac"].median[4:9] == (23647, 20647, 20647, 20647, 17647)
    assert (case.value("first_change"), case.value("largest_cut")) == (-3000, 3000)
    assert any("is taken as 23,647 t" in warning for warning in result.warnings) == (2026 not in fixed)


@pytest.mark.parametrize(
    ("keys", "lags"),
    [
        ({"procedures": ["ctp"]}, 5),
        ({"procedures": [{"procedure": "ctp", "parameters": {"cohort_lag": 4}}]}, 4),
        ({"procedures": ["ctp"], "management": {"cohort_lag": 6}}, 6),
    ],
)
def test_the_ctp_fits_the_cohorts_of_its_lag(mse_cycle, closed_loop, monkeypatch, keys, lags):
    (candidate,) = advice.load_inputs("mse", mse_cycle(**keys)).candidates
    fits, advise = [], ctp_loop.advise
    monkeypatch.setattr(ctp_loop, "advise", lambda *given: fits.append(advise(*given)) or fits[-1])
    closed_loop(candidate.procedure, years=3)
    assert len(fits[0].optimum.estimates) == 2 * (2022 - lags - 2001) + 1


@pytest.mark.parametrize(("fixed", "then"), [(13000, 10000), (13001, 13001)])
def test_the_current_tac_follows_a_fixed_one_only_within_the_largest_change(fixed, then):
    assert Management().standing_tacs(range(2022, 2024), 10000, {2022: fixed}) == [fixed, then]


@pytest.mark.parametrize(
    ("earlier", "sound"),
    [
        ({2022: 2022}, True),
        ({2022: 2025}, True),
        ({2022: 2026}, False),
        ({2024: 2025}, False),
        ({2023: 2022}, False),
    ],
)
def test_earlier_decisions_come_first_and_take_effect_in_order(earlier, sound):
    assert (Management(first_decision=2024, earlier_decisions=earlier).faults(2022, 2040) == []) == sound


def test_a_failed_decision_keeps_the_tac_and_is_counted(closed_loop):
    answers = {2022: 18000, 2025: math.nan, 2028: 0, 2031: 15200}
    paths = closed_loop(lambda evidence: answers[evidence.year])
    assert paths.decided[0].tolist() == [18000, 18000, 15000, 15200]
    assert paths.outcome[0].tolist() == [MADE, FAILED, LIMITED, MADE]


def test_catch_follows_the_shares_and_unaccounted_catch_comes_on_top(closed_loop):
    conditions = {"catch_shares": {"Longline": 3, "Surface": 1}, "unaccounted_share": 0.2}
    paths = closed_loop(STEADY, conditions=conditions | {"unaccounted_tonnes": {"Spawning": 100}})
    np.testing.assert_allclose(paths.catch[0], np.tile([0.75 * 17647, 0, 0.25 * 17647], (12, 1)))
    np.testing.assert_allclose(paths.unaccounted, 0.2 * 17647 + 100)
    honest = closed_loop(STEADY, conditions=conditions | {"unaccounted_share": 0})
    assert paths.relative_tro[0, -1] < honest.relative_tro[0, -1]


def test_a_procedure_may_split_its_tac(closed_loop, invented):
    paths = closed_loop(lambda evidence: np.array([4000.0, 0, 4000]), years=4)
    np.testing.assert_allclose(paths.catch[0, 1], 17647 * invented.catch_shares())
    np.testing.assert_allclose(paths.catch[0, 2], [14647 / 2, 0, 14647 / 2])


def test_a_split_of_nothing_closes_the_fishery(closed_loop):
    paths = closed_loop(lambda evidence: np.zeros(3), years=4, management=FREE)
    assert paths.catch[0, 2:].tolist() == [[0, 0, 0]] * 2


def test_lengths_are_those_of_the_fisherys_season(closed_loop, invented):
    def mean(kind):
        seen = []

        class Sampler(Procedure):
            def catch_samples(self):
                return {"Longline": kind}

            def prepare(self):
                return lambda evidence: seen.append(evidence.samples) or 17647

        closed_loop(Sampler(), years=6, conditions={"level": 1})
        sizes = invented.mean_length[1] if kind == "age" else LENGTH_BINS + 2.5
        return np.average(sizes, weights=seen[-1][2022, "Longline"])

    assert mean("length") == pytest.approx(mean("age"), abs=0.2)


def test_implementation_error_has_a_mean_of_one(closed_loop):
    # At this SD, a median of one would give a mean of 1.13.
    small = {"current_tac": 1000, "monitored": False, "conditions": {"implementation_sd": 0.5}}
    paths = closed_loop(ConstantCatch(tac=1000), 100, years=20, **small)
    ratio = paths.catch.sum(axis=2) / paths.tac
    assert (ratio.mean(), np.log(ratio).std()) == pytest.approx((1, 0.5), abs=0.035)


def test_a_stock_that_cannot_yield_the_tac_falls_short(closed_loop):
    paths = closed_loop(ConstantCatch(tac=300_000), management=FREE)
    assert paths.shortfall[0, 0] == pytest.approx(0, abs=1e-12) and paths.shortfall[0, -1] > 0.5
    assert np.isfinite(paths.biomass).all() and paths.relative_tro[0, -1] < 0.02


@pytest.mark.parametrize(
    ("level", "varies"),
    [(1, set()), (2, {"data"}), (3, {"data", "future"}), (4, {"data", "future", "start"})],
)
def test_each_level_of_the_hierarchy_adds_one_kind_of_error(closed_loop, level, varies):
    paths = closed_loop(STEADY, 4, conditions={"level": level})
    parts = {
        "data": paths.observed[:, 5, 0],
        "future": paths.recruitment[:, 5],
        "start": paths.relative_tro[:, 0],
    }
    assert {name for name, values in parts.items() if np.ptp(values)} == varies
    assert set(paths.cell) == {1}


def test_at_the_last_level_any_run_of_replicates_holds_the_cells_in_their_shares(closed_loop, invented):
    stock = replace(invented, draws=np.repeat([0, 1, 2], [200, 1500, 300]))
    cells = np.array([Trial("All").cell(stock, replicate) for replicate in range(2000)])
    assert np.bincount(cells).tolist() == [200, 1500, 300]
    assert max(np.abs(np.bincount(run) - [10, 75, 15]).max() for run in cells.reshape(-1, 100)) <= 2
    assert closed_loop(STEADY, 20, years=3, stock=stock).cell.tolist() == cells[:20].tolist()


def test_random_numbers_are_common_to_procedures_and_horizons(closed_loop):
    fished, rested = closed_loop(STEADY, 3, years=5), closed_loop(ZeroCatch(), 3, management=FREE)
    np.testing.assert_array_equal(fished.observed[:, :2], rested.observed[:, :2])
    np.testing.assert_array_equal(fished.recruitment[:, :3], rested.recruitment[:, :3])
    assert not rested.catch[:, 2:].any()
    assert not np.isin(closed_loop(STEADY, 3, years=5, seed=2).recruitment, fished.recruitment).any()


def test_named_trials_have_their_effects(closed_loop):
    def over_reference(name):
        base = {"level": 1}
        ours, theirs = (
            closed_loop(STEADY, conditions=base | more) for more in (NAMED_TRIALS[name].conditions, {})
        )
        observed = dict(zip(OBSERVED, (ours.observed[0] / theirs.observed[0]).T, strict=True))
        return observed | {"recruits": ours.recruitment[0] / theirs.recruitment[0]}

    assert over_reference("reclow5")["recruits"][:6] == pytest.approx([0.5] * 5 + [1], abs=0.02)
    assert over_reference("rechigh")["recruits"][:6] == pytest.approx([1.5] * 5 + [1], abs=0.02)
    assert over_reference("cpueupq")["cpue"] == pytest.approx([1.25] * 12)
    assert over_reference("updownq")["cpue"] == pytest.approx([1.5] * 5 + [1] * 7)
    assert over_reference("cpuenocrp")["cpue"] == pytest.approx(np.exp(-0.005 * np.arange(1, 13)))
    assert over_reference("gtqtr")["gene_tagging"] == pytest.approx(1.01 ** np.arange(12))
    assert over_reference("selrev")["cpue"][-1] < 0.99
    alternating = np.abs(np.log(over_reference("selalt")["cpue"]))
    assert alternating[:5].min() > alternating[5:10].max()


def test_the_high_cpue_cv_is_a_floor(invented):
    trial = Trial("High", Conditions(**NAMED_TRIALS["cpuehcv"].conditions))
    stock = replace(invented, cpue_sd=np.array([0.2, 0.4, 0.2]))
    assert [trial.scenario(stock, cell).cpue_sd for cell in (0, 1)] == [0.3, None]
