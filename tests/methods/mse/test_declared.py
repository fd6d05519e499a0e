"""Declared rules as candidates."""

from dataclasses import replace

import numpy as np
import pytest

from catchadvice import advice
from catchadvice.core.errors import InputError
from catchadvice.exchange.writing import csv_text
from catchadvice.methods.mse.loop import Run, simulate
from catchadvice.methods.mse.study import past_of
from catchadvice.models.operating.synthetic import monitoring_of
from catchadvice.models.procedure import series

SLOPE = """
title: The 2002 rule
data_lag: 1
holds_for: 3
series: {longline: {label: longline index}}
constants: {k: {value: 1, label: control parameter}, span: 10}
steps:
  trend: slope(log(last(longline, span)))
  advice: previous_advice * (0.5 + 0.5 * k * (1 + trend))
"""
AS_OURS = {"implementation_lag": 2, "min_change": 100, "max_change": 3000}


def slope(text=SLOPE, **keys):
    entry = {"rule": "rule.yml", "series": {"longline": "cpue"}, **keys}
    return {"procedures": [entry], "with_files": {"rule.yml": text}}


def test_the_2002_rule_declared_matches_ours_when_both_are_tuned(study):
    tune = {"parameter": "k", "lower": 0.3, "upper": 2}
    keys = slope(management=AS_OURS, tune=tune)
    keys["procedures"].append({"procedure": "cpue_slope", "tune": tune})
    result = study(**keys, replicates=20, objective={"depletion": 0.25})
    theirs, ours = result.procedures
    assert theirs.tuning.met and theirs.tuning.tried == ours.tuning.tried
    assert result.of("The 2002 rule").statistics == result.of("CPUE slope").statistics


def test_a_constant_that_counts_years_is_tuned_over_whole_numbers(study):
    result = study(**slope(tune={"parameter": "span", "lower": 3, "upper": 20}))
    assert all(value % 1 == 0 for value, _ in result.procedures[0].tuning.tried)
    assert not result.performance[0].failed_decisions


@pytest.mark.parametrize(
    ("entry", "decisions"),
    [
        ({"procedure": "ices_rb"}, {2022: 2023, 2024: 2025}),
        ({"procedure": "iccat_swordfish"}, {2022: 2023, 2025: 2026}),
        (
            {
                "rule": "ices_rfb",
                "lengths": "Longline",
                "constants": {"first_capture": 100, "reference_length": 130, "multiplier": 0.95},
                "management": {"first_decision": 2023},
            },
            {2023: 2024, 2025: 2026},
        ),
    ],
)
def test_built_in_rules_keep_their_timing_and_no_replicate_affects_another(mse_cycle, entry, decisions):
    design = advice.load_inputs("mse", mse_cycle(procedures=[entry]))
    run = Run.of(design, design.candidates[0], design.trials[0])
    assert decisions.items() <= run.management.decisions(2022, 2035).items()
    together, alone = (
        simulate(design.stocks, run),
        simulate(design.stocks, replace(run, replicates=range(2, 3))),
    )
    assert together.tac[2].tolist() == alone.tac[0].tolist()
    assert not together.outcome.any() and np.ptp(together.tac[:, -1])


def test_the_loop_gives_the_yearly_advice_and_paths_under_the_rules_names(study, make_cycle, invented):
    result = study(procedures=["ices_rb"])
    (paths,) = result.paths
    assert set(paths.values) == {"index", "relative_tro", "tac"}
    index = dict(invented.monitoring.cpue.tolist()) | {
        year: each[1] for year, each in paths.values["index"].items()
    }
    tacs = dict(enumerate(result.performance[0].worms["tac"][1], 2022))
    section = {"stock": "Simulated", "rule": "ices_rb", "series": {"index": "index.csv"}}
    section |= {"previous_advice": tacs[2030], "constants": {"adoption_year": 2022}}
    files = {"index.csv": csv_text([{"year": int(year), "index": value} for year, value in index.items()])}
    yearly = advice.run("procedure", make_cycle({"year": 2030, "procedure": section}, files, "yearly"))
    assert yearly.advice == pytest.approx(tacs[2031], abs=0.5)


@pytest.mark.parametrize("name", sorted(series.SIMULATED.keys() - {"catch"}))
def test_real_years_are_counted_as_simulated_ones_are(truth, invented, name):
    past = replace(past_of(invented), monitoring=monitoring_of(truth.world, 2022))
    simulated = dict(enumerate(series.observed(truth.world.data, 0, name), series.first_year(name, 1950)))
    real = series.real(past, name)
    assert len(real) > 3 and real == pytest.approx({year: simulated[year] for year in real})


def test_a_rule_sees_each_series_only_to_its_lag(study):
    rule = """
title: Echo
data_lag: 1
holds_for: 1
series: {catch: {}, gene_tagging: {data_lag: 2, gaps: skip}, hsp: {data_lag: 2}}
steps:
  advice: latest(catch) - 100 + 0 * latest(hsp) * mean(last(gene_tagging, 3))
"""
    (case,) = study(procedures=["rule.yml"], with_files={"rule.yml": rule}).performance
    assert case.series["tac"].median[:7:2] == (17647, 17547, 17447, 17347)
    with pytest.raises(InputError, match=r"In 2022: .*2021"):
        study(procedures=["rule.yml"], with_files={"rule.yml": rule.replace("hsp: {data_lag: 2}", "hsp: {}")})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (slope(series={}), "needs `longline`.*one of cpue, gene_tagging"),
        (slope(series={"longline": "aerial"}), "simulates no `aerial`"),
        (slope(constants={"kk": 2}), "no constant `kk`. The nearest known name is `k`"),
        (slope(constants={"span": 60}), "In 2022: Step `trend`"),
        (slope(tune=True), "needs a `parameter`"),
        ({"procedures": [{"rule": "ices_rb", "tune": {"upper": 3}}]}, "the rule's maximum is 2"),
        ({"procedures": ["ices_rfb"]}, "needs `lengths`"),
    ],
)
def test_a_rule_that_cannot_be_tested_is_refused_before_anything_runs(mse_cycle, keys, message):
    with pytest.raises(InputError, match=message):
        advice.load_inputs("mse", mse_cycle(**keys))


def test_the_review_of_a_declared_rule_reads_its_paths(study, make_cycle, invented):
    result = study(procedures=["ices_rb"], replicates=40)
    index = dict(invented.monitoring.cpue.tolist()) | {2022: 1.8, 2023: 0.2}
    files = {
        "index.csv": csv_text([{"year": int(year), "index": value} for year, value in index.items()]),
        "paths.csv": csv_text(result.exports()["paths-reference"]),
    }
    procedure = {
        "stock": "Simulated",
        "rule": "ices_rb",
        "series": {"index": "index.csv"},
        "previous_advice": 9000,
    }
    settings = {
        "procedure": procedure,
        "metarules": {"projections": [{"name": "Tested", "paths": "paths.csv"}]},
    }
    review = advice.run("metarules", make_cycle({"year": 2024, **settings}, files, "review"))
    assert review.check("index_projection").years == (2023,)
    assert not any("was not used" in warning for warning in review.warnings)


@pytest.mark.parametrize(("own", "warns"), [({}, True), ({"max_change": None}, False)])
def test_a_stated_limit_that_a_rule_escapes_is_told(study, own, warns):
    result = study(**slope(management=own), management={"max_change": 500}, replicates=2)
    assert any("`management.max_change` does not apply" in one for one in result.warnings) is warns


@pytest.mark.parametrize(
    ("timing", "advice_step", "decision", "first_years"),
    [
        (
            "data_lag: 0",
            "previous_advice * exp(slope(log(last(loess(last(mean_available(a, b), 20), 0.5), 3))))",
            2024,
            [2025],
        ),
        ("data_lag: 1\nadvice_lag: 0", "9000 * latest(running_mean(a, 3)) / quantile(b, 0.55)", 2024, [2024]),
        ("data_lag: 1", "3000 * latest(running_sum(a, 3)) * [1, 0.9]", 2024, [2025, 2026]),
        ("data_lag: -1", "9000 * at(a, year + 1)", 2024, [2025]),
    ],
)
def test_the_loop_follows_a_rules_own_timing(
    study, make_cycle, invented, timing, advice_step, decision, first_years
):
    rule = f"title: Own\n{timing}\nholds_for: 2\nseries: [a, b]\nsteps:\n  advice: {advice_step}\n"
    feeds = {"a": "cpue", "b": {"simulated": "cpue", "gaps": "skip"}}
    result = study(procedures=[{"rule": "rule.yml", "series": feeds}], with_files={"rule.yml": rule})
    paths = {
        name: {year: row[1] for year, row in rows.items()} for name, rows in result.paths[0].values.items()
    }
    index = {int(year): value for year, value in invented.monitoring.cpue.tolist()} | paths["a"]
    # The loop's forecast is of no change.
    index[decision + 1] = index[decision]
    files = {"a.csv": csv_text([{"year": year, "a": value, "b": value} for year, value in index.items()])}
    section = {"stock": "Simulated", "rule": "rule.yml", "series": {"a": "a.csv", "b": "a.csv"}}
    section["previous_advice"] = paths["tac"][first_years[0] - 1]
    cycle = make_cycle({"year": decision, "procedure": section}, files | {"rule.yml": rule}, "yearly")
    amounts = advice.run("procedure", cycle).amounts()
    assert [amount.years[0] for amount in amounts] == first_years
    assert [paths["tac"][year] for year in first_years] == pytest.approx(
        [each.tonnes for each in amounts], abs=0.5
    )
