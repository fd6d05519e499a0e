"""What the review would notice, on the simulated stock with its real design of sampling."""

import numpy as np
import pytest

from catchadvice import advice
from catchadvice.core.errors import InputError
from catchadvice.core.options import RunOptions
from catchadvice.exchange.writing import csv_text
from catchadvice.methods.metarules.inputs import Paths
from catchadvice.methods.metarules.parameters import Thresholds
from catchadvice.methods.metarules.projections import compare_with_set
from catchadvice.methods.mse.detection import monitored, reviewed
from catchadvice.methods.mse.loop import Run, simulate
from catchadvice.models.detection import JointTest, measure
from catchadvice.models.procedure.adopted import Observed

FAILURE = {"name": "Failure", "conditions": {"recruitment_factor": 0.1, "recruitment_years": 10}}
SMALL = {"replicates": 60, "years": 8, "objective": {"year": 2027}, "procedures": ["constant"]}


@pytest.fixture
def watch(mse_cycle):
    """watch(trial's place, **keys of the section) is the data that a review would have."""

    def run(place=0, **keys):
        study = advice.load_inputs("mse", mse_cycle(**SMALL | keys))
        candidate = study.candidates[0]
        paths = simulate(study.stocks, Run.of(study, candidate, study.trials[place]))
        data = monitored(study, candidate, paths).data
        return {datum: data[datum] for datum in reviewed(study, data)}

    return run


def test_a_correct_stock_alarms_at_the_stated_rate_and_no_more_with_larger_samples(watch):
    checking, reference = Thresholds(false_alarm=0.2), watch(replicates=600)
    fresh = watch(replicates=300, seed=2)
    larger = watch(replicates=150, seed=3, conditions={"juvenile_samples": 4000, "adult_samples": 4000})
    same, more = (JointTest.of(reference, paths).alarms(checking).any(axis=1) for paths in (fresh, larger))
    # The standard error is 0.033, from the 300 paths that set the limit and the 300 judged.
    assert same.mean() == pytest.approx(0.2, abs=0.07)
    assert more.mean() < 0.2
    for chances in measure([reference, fresh], checking, 1)[1].checks.values():
        assert 0.02 < np.mean(list(chances.yearly.values())) < 0.065


def test_the_flags_counted_are_those_that_the_review_raises(watch):
    reference, trial = watch(), watch(1, trials=[FAILURE])
    thresholds, flagged = Thresholds(tail="lower", width=0.8), 0
    data = [datum for datum in reference if datum.series == "gene_tagging"]
    for number in range(60):
        others = np.arange(60) % 5 != number % 5
        paths = Paths("", 48, {"gene_tagging": {one.year: reference[one].values[others] for one in data}})
        values = {one.year: value for one in data if not np.isnan(value := trial[one].values[number])}
        observed = {"gene_tagging": Observed(values, [data[-1].year])}
        flagged += compare_with_set(paths, observed, thresholds, 1).flags
    found = measure([reference, trial], thresholds, 1)[1].checks["gene_tagging"]
    assert flagged > 200
    assert 60 * sum(found.yearly.values()) == pytest.approx(flagged)


def test_the_review_of_a_declared_rule_finds_the_power_that_testing_did(study, make_cycle, invented):
    paths = {"trials": ["Reference", "Failure"], "history": ["index"]}
    result = study(**SMALL | {"procedures": ["ices_rb"], "trials": [FAILURE], "paths": paths})
    (tested,), exports = result.detection, result.exports()
    failed = {year: values[0] for year, values in result.paths[1].values["index"].items()}
    # Reissued on another scale, which the history in the paths lets the review match.
    index = [{"year": year, "index": 3 * value} for year, value in failed.items() if year < 2029]
    files = {"index.csv": csv_text(index)} | {f"{name}.csv": csv_text(exports[name]) for name in exports}
    rule = {
        "stock": "Simulated",
        "rule": "ices_rb",
        "series": {"index": "index.csv"},
        "previous_advice": 9000,
    }
    sets = [{"name": name, "paths": f"paths-{name}.csv"} for name in ("reference", "failure")]
    section = {"projections": sets, "standardise": {"index": [2010, 2019]}}
    cycle = make_cycle({"year": 2029, "procedure": rule, "metarules": section}, files, "review")
    power = advice.run("metarules", cycle).power
    assert (power.alarm, power.direction) == (True, "low")
    for here, there in ((power.reference, tested.reference), (power.trials[0], tested.trials[0])):
        # The review takes the paths in another order, so others set each one's limits.
        assert here.any_check == pytest.approx(there.any_check.cumulative[2029], abs=0.04)
        assert here.joint == pytest.approx(there.joint.cumulative[2029], abs=0.1)


def test_each_value_is_reviewed_when_it_would_arrive(watch):
    def lags(**keys):
        return {datum.series: datum.review - datum.year for datum in watch(replicates=5, **keys)}

    assert lags() == {"cpue": 1, "gene_tagging": 2, "pop": 2, "hsp": 2}
    assert lags(management={"cohort_lag": 4})["hsp"] == 1
    assert lags(procedures=["ices_rb"]) == {"index": 1}


def test_a_series_is_not_checked_until_it_varies(watch):
    rule = {"rule": "ices_rb", "series": {"index": "catch"}, "constants": {"index_trigger": 1}}
    assert watch(procedures=[rule], replicates=5) == {}  # it cuts by the most on every replicate
    assert min(watch(procedures=[rule], replicates=5, conditions={"implementation_sd": 0.1})).year == 2022


def test_paths_can_begin_with_the_real_index(study, invented):
    paths = {"history": ["index"], "replicates": 3}
    (kept,) = study(**SMALL | {"replicates": 4, "procedures": ["ices_rb"], "paths": paths}).paths
    year, value = invented.monitoring.cpue[-1]
    assert kept.values["index"][year] == (value,) * 3
    assert len(set(kept.values["index"][year + 1])) == 3
    with pytest.raises(InputError, match="has no index “pop”"):
        study(**SMALL | {"paths": {"history": ["pop"]}})


def test_the_result_and_the_paper(mse_cycle, words):
    other_design = {"name": "Near cohorts", "conditions": {"hsp_max_gap": 2}}
    keys = {"procedures": ["ices_rb", "constant"], "trials": [FAILURE, "cpuenocrp", "level1", other_design]}
    cycle = mse_cycle(**SMALL | keys | {"paths": {"procedure": "Constant catch"}})
    result = advice.compute("mse", cycle, RunOptions(workers=1))
    rule, constant = result.detection
    failure, creep, gaps = constant.trials
    assert list(rule.reference.checks) == ["index"]
    assert (constant.first_review, constant.last_review) == (2023, 2030)
    year = failure.stock.year
    assert failure.joint.cumulative[year - 1] <= 0.5 < failure.joint.cumulative[year]
    assert failure.years_to_detection == year - 2022
    first, tagging = failure.first_flag, failure.checks[failure.first_flag.series].cumulative
    assert tagging[first.stock.year - 1] <= 0.5 < tagging[2022 + first.years] == first.chance
    assert creep.first_flag is constant.reference.first_flag is None
    band = result.of("Constant catch", "Failure").series["relative_tro"]
    assert failure.stock.relative_tro.value == band.median[band.years.index(year)]
    assert (creep.years_to_detection, creep.stock.year, gaps.checks["hsp"].overall) == (None, 2030, 0)
    assert {row["check"] for row in result.exports()["detection"]} >= {"index_projection", "joint"}
    text = words("mse", cycle, ["detection"], result)
    assert f"detects “Failure” within {year - 2022} years in over half of the replicates. It flags" in text
    assert f"“{creep.trial}”" in text.partition("not clearly above the rate")[0].rpartition(" For ")[2]
    assert "that is not clearly above the rate of false alarms" in text
    assert "Under Constant catch" in text


def test_too_few_replicates_or_no_sampling_error_give_no_claim(study):
    assert study(**SMALL | {"replicates": 48}).detection == ()
    assert study(**SMALL | {"conditions": {"observation_error": False}}).detection == ()
