import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from catchadvice.methods.ctp.rule import Indices, apply_rule, rule_of, tro_signals
from catchadvice.methods.ctp.simulated import CapeTown
from catchadvice.methods.mse.procedures.catalogue import PRESETS
from catchadvice.methods.mse.procedures.composite import Composite
from catchadvice.methods.mse.procedures.indices import (
    Adults,
    CpueTarget,
    CpueTrend,
    GeneTaggingLimit,
    GeneTaggingTrend,
    Signals,
)
from catchadvice.methods.mse.procedures.kin import KinIndex, KinSwitch, KinTarget
from catchadvice.methods.mse.procedures.simple import CpueSlope
from catchadvice.models.operating.futures import autoregression
from catchadvice.models.operating.synthetic import monitoring_of, simulate_stock
from catchadvice.models.procedure.simulated import log_slope


def seen(slope=0.0, level=1.0, tags=(1e6,) * 5, matches=(1,) * 5, year=2030):
    """Evidence of a CPUE that is `level` now, and was 1 before the projection."""
    return SimpleNamespace(
        year=year,
        current_tac=10000,
        past=SimpleNamespace(start_year=2022),
        cpue=lambda years, last=None: (
            np.ones(years) if last else level * np.exp(slope * np.arange(1 - years, 1))
        ),
        gene_tagging=lambda years: (np.array(tags, float), np.array(matches, float)),
    )


def adults(ratio, slope, z_slope=0.0, at=-5):
    """TRO of 1 in the reference years, and `ratio` at place `at`, where it grows by `slope` a year."""
    years = np.arange(-29, 0)
    return Adults(
        2002, np.where(years < -14, 1.0, ratio * np.exp(slope * (years - at))), 0.1 * np.exp(z_slope * years)
    )


def test_the_2002_rule():
    assert CpueSlope(k=1.1).prepare()(seen(0.04)) == pytest.approx(5000 + 5000 * 1.1 * 1.04)
    assert CpueSlope(weight=0).prepare()(seen(0.04)) == 10000


@pytest.mark.parametrize(("trend", "published"), [(0.07, 0.05), (0.03, 0.25)])
def test_the_published_chances_of_mistaking_the_sign_of_a_trend(trend, published):
    # Seven years, a CV of 0.2 and an autocorrelation of 0.25: CCSBT-OMMP/1809/5, section 2.1.
    errors = autoregression(0, np.random.default_rng(1).standard_normal(70_000), 0.2, 0.25).reshape(-1, 7)
    slopes = np.array([log_slope(np.exp(trend * np.arange(7) + error)) for error in errors])
    assert np.mean(slopes < 0) == pytest.approx(published, abs=0.015)


@pytest.mark.parametrize(
    ("slope", "expected"), [(-0.1, 1 - 2 * 1.25 * 0.1), (0.02, 1), (0.1, 1 + 2 * 0.75 * 0.1)]
)
def test_cpue_trend(slope, expected):
    assert CpueTrend(gain=2, asymmetry=0.25).multiplier(Signals(seen(slope))) == pytest.approx(expected)


@pytest.mark.parametrize(("level", "expected"), [(0.25, 1 / 16), (0.5, 1 / 4), (1.5, 1), (2.5, 2.25)])
def test_cpue_target(level, expected):
    component = CpueTarget(target=1.5, limit=0.5, reactivity=2)
    assert component.multiplier(Signals(seen(level=level))) == pytest.approx(expected)


def test_rh11_turns_from_target_to_trend():
    component = CpueTarget(until=2030, trend_gain=2)
    assert component.multiplier(Signals(seen(0.05, level=9))) == pytest.approx(1.1)
    assert component.multiplier(Signals(seen(0.05, level=9, year=2029))) > 4


@pytest.mark.parametrize(("mean", "expected"), [(3.5e5, 0.5**1.5), (2.6e6, 1), (5.2e6, 2**0.25)])
def test_gene_tagging_limit(mean, expected):
    evidence = seen(tags=(0, 0, 0, 2.5 * mean, 0.5 * mean), matches=(0, 0, 0, 10, 30))
    assert GeneTaggingLimit().multiplier(Signals(evidence)) == pytest.approx(expected)


def test_gene_tagging_trend_skips_years_without_an_estimate():
    tags = 1e6 * np.exp(0.1 * np.arange(5)) * [1, 0, 0, 1, 1]
    assert GeneTaggingTrend(gain=2).multiplier(Signals(seen(tags=tags))) == pytest.approx(1.2)


@pytest.mark.parametrize("component", ["gt_limit", "gt_trend"])
def test_no_gene_tagging_is_a_failed_decision(component):
    procedure = Composite.model_validate({"cpue_trend": {}, component: {}})
    assert math.isnan(procedure.prepare()(seen(tags=(0,) * 5, matches=(0,) * 5)))


LAG_4 = SimpleNamespace(cohort_lag=4)


@pytest.mark.parametrize(
    ("ratio", "slope", "expected"),
    [
        (1.0, 0.01, 1 + 2 * (0.01 - (2 ** (1 / 28) - 1))),
        (1.0, 0.05, 1),
        (2.1, -0.05, 1),
        (3.3, -0.05, (0.75 + 0.25 * 1.5) ** 0.5),
        (3.3, 0.05, (1.1 * 0.75 + 0.25 * 1.5) ** 0.5),
    ],
)
def test_the_five_branches_of_rh8(ratio, slope, expected):
    component = KinTarget(gain=2, buffer=0.1, reactivity=0.5)
    assert component.multiplier(Signals(LAG_4, adults(ratio, slope))) == pytest.approx(expected)


def test_rising_adult_mortality_cuts_the_tac():
    assert KinTarget(z_gain=2).multiplier(Signals(LAG_4, adults(2, 0, 0.05))) == pytest.approx(0.9)


@pytest.mark.parametrize("ratio", [1.2, 1.5, 1.55, 2.0])
def test_the_close_kin_term_of_rh12_is_the_one_that_was_adopted(ratio):
    model, rule = adults(ratio, 0.02, at=-1), rule_of(CapeTown())
    adopted = apply_rule(1, Indices(2e6, 1, *tro_signals(model.tro, rule)[2:]), rule)
    component = KinSwitch(gamma=1.5, reference_last_year=2014)
    assert component.multiplier(Signals(None, model, component.rebuilt(model))) == pytest.approx(
        1 + adopted.delta_ck
    )


def test_components_combine_as_a_product_or_a_sum():
    parts = {
        "cpue_trend": {"gain": 3, "gain_rebuilt": 1, "weight": 0.5},
        "gt_limit": {"power_low": 1, "low": 2e6},
        "kin_switch": {"gain": 1, "gain_rebuilt": 1, "lambda_min": 0},
    }
    signals = Signals(seen(0.1), adults(1, 0.2), rebuilt=0.5)
    assert Composite.model_validate(parts).combine(signals) == pytest.approx(1.1 * 1.2 * 0.5)
    assert Composite.model_validate(parts | {"form": "sum"}).combine(signals) == pytest.approx(1.3 * 0.5)


def test_two_negative_factors_do_not_raise_the_tac():
    procedure = Composite.model_validate({"cpue_trend": {"gain": 50}, "gt_trend": {"gain": 50}})
    assert procedure.prepare()(seen(-0.2, tags=(5, 4, 3, 2, 1))) == 0


@pytest.mark.parametrize(("pairs", "tolerance"), [("pop", 0.03), ("hsp", 0.2), ("both", 0.1)])
def test_the_close_kin_index_follows_true_tro(closed_loop, invented, pairs, tolerance):
    component, found = KinIndex(pairs=pairs, gamma=1), []

    def record(evidence):
        found.append((component.relative_index(Signals(evidence)), component.multiplier(Signals(evidence))))
        return 5000

    # With no sampling error in the past either, the index shows only its bias.
    exact = replace(invented, monitoring=monitoring_of(simulate_stock(noisy=False).world, 2022))
    paths = closed_loop(record, years=24, conditions={"level": 1}, stock=exact)
    reference = invented.relative_tro[1, 2003 - invented.first_year :][:10].mean()
    index, multiplier = found[-1]
    assert index == pytest.approx(paths.relative_tro[0, 13:17].mean() / reference, rel=tolerance)
    assert multiplier == pytest.approx(0.75 + 0.25 * index / 1.05)


@pytest.mark.parametrize("name", [name for name in PRESETS if name not in ("zero", "composite")])
def test_every_candidate_runs_and_its_usual_parameter_moves_the_catch(study, name):
    parameter, *ends = PRESETS[name].dial[:3]
    *groups, key = parameter.split(".")
    entries = []
    for value in (1000, 20000) if name == "constant" else ends:
        given = {groups[0]: {key: value}} if groups else {key: value}
        entries.append({"procedure": name, "name": str(value), "parameters": given})
    one, other = study(procedures=entries, replicates=2).performance
    assert abs(one.value("mean_tac") - other.value("mean_tac")) > 1000
    assert one.decisions == 8 and one.failed_decisions == other.failed_decisions == 0
