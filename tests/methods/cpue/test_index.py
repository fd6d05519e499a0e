"""The index, against published values, plain least squares and a known truth."""

import numpy as np
import pandas as pd
import pytest
import yaml

from catchadvice import api
from catchadvice.methods.cpue import model


def shots(size=900, seed=1):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"year": np.sort(rng.integers(2019, 2025, size))})
    frame = frame.assign(vessel=rng.integers(8, size=size), zone=rng.choice(["a", "b", "c"], size))
    frame = frame.assign(depth=rng.uniform(0, 200, size).round(), effort=rng.uniform(1, 5, size).round(2))
    return frame.assign(
        catch=(50 * frame.effort * np.exp(0.1 * frame.vessel + rng.normal(0, 0.5, size))).round(1)
    )


@pytest.fixture
def run(tmp_path):
    def run(frame, **settings):
        frame.to_csv(tmp_path / "shots.csv", index=False)
        series = {"name": "trawl", "data": "shots.csv", "factors": ["vessel", "zone"]} | settings
        document = {"format": 1, "year": 2025, "cpue": {"series": [series]}}
        (tmp_path / "cycle.yml").write_text(yaml.safe_dump(document))
        return api.run("cpue", tmp_path)

    return run


def codes(result):
    return {notice.code for notice in result.notices}


def test_the_published_index_steps_and_rbc(shared):
    cycle, data = shared / "cycles/trawl-2015", shared / "data/trawl-shots"
    result = api.run("cpue", cycle)
    (series,), published = result.series, pd.read_csv(data / "published.csv")
    assert [row.standardised for row in series.index] == pytest.approx(published.standardised_index, abs=5e-8)
    assert [row.se for row in series.index] == pytest.approx(published.standardised_se, abs=5e-9)
    assert list(series.steps[0].index.values()) == pytest.approx(published.year_only_index, abs=5e-8)
    assert list(series.steps[0].se.values()) == pytest.approx(published.year_only_se, abs=5e-9)
    steps = pd.read_csv(data / "published-steps.csv")
    for key, digits in {"adj_r2": 4, "increment": 4, "rss": 2, "mss": 4, "parameters": 0, "aic": 4}.items():
        assert [round(getattr(step, key) or 0, digits) for step in series.steps] == steps[key].fillna(
            0
        ).tolist()
    assert [round(series.index[at].nominal, 4) for at in (0, -1)] == [42.7062, 61.0603]
    assert not result.notices
    assert api.run("tier4", cycle).stocks[0].rbc == pytest.approx(230.424, abs=5e-4)


@pytest.mark.parametrize(("blank", "hooks"), [(None, 649_307 - 9647), ("zero", 649_307)])
def test_ccsbts_longline_table(shared, run, blank, hooks):
    file = str(shared / "data/ccsbt-secretariat/CEData_Longline.xlsx")
    result = run(shots(), data=file, factors=[], per=1000, blank_catch=blank)
    assert [row.nominal for row in result.series[0].index] == [pytest.approx(1665e3 / hooks)]
    assert ("blank_catch" in codes(result)) == (blank is None)


def test_interactions_and_nested_factors_against_plain_least_squares(run):
    frame = shots().assign(port=lambda frame: frame.vessel // 3)
    (series,) = run(frame, factors=["vessel", "port", {"column": "depth", "width": 50}, "zone:depth"]).series
    cell = frame.zone + (frame.depth // 50).astype(str)
    year, *rest = (pd.get_dummies(column).to_numpy(float) for column in (frame.year, frame.vessel, cell))
    design, response = np.hstack([year[:, 1:], *rest]), np.log(frame.catch / frame.effort)
    effects, _, rank, _ = np.linalg.lstsq(design, response)
    rss = ((response - design @ effects) ** 2).sum()
    se = np.sqrt(np.diag(np.linalg.pinv(design.T @ design, 1e-12))[:5] * rss / (len(frame) - rank))
    index = np.exp([0, *effects[:5] + se**2 / 2])
    assert [row.standardised for row in series.index] == pytest.approx(index / index.mean())
    assert [row.se for row in series.index] == pytest.approx([0, *se])
    assert (series.steps[-1].parameters, series.steps[-1].rss) == (rank, pytest.approx(rss))
    assert series.steps[2].overall_influence == pytest.approx(0, abs=1e-9)
    # The influences are the whole of the difference from the geometric mean.
    influence = np.prod([list(step.influence.values()) for step in series.steps[1:]], axis=0)
    ratios = [row.geometric_mean for row in series.index] / influence / np.exp([0, *effects[:5]])
    assert ratios == pytest.approx(ratios[0])


def test_canonical_errors_cover_the_truth():
    rng, truth, year = np.random.default_rng(2), np.linspace(0.3, -0.3, 6), np.repeat(np.arange(6), 60)
    vessel = year + rng.integers(5, size=360)
    fits = [model.fit(truth[year] + vessel / 9 + rng.normal(size=360), year, [vessel]) for _ in range(400)]
    full = [fit.steps[-1] for fit in fits]
    assert (
        0.93
        < np.mean([abs(s.effects - s.effects.mean() - truth) < 1.96 * s.canonical_se for s in full])
        < 0.97
    )


def test_the_order_of_rows_and_the_spelling_of_codes_do_not_matter(run):
    frame = shots()
    other = frame.assign(zone=np.where(frame.index % 2, frame.zone.str.upper(), frame.zone)).sample(frac=1)
    first, second = ([row.standardised for row in run(each).series[0].index] for each in (frame, other))
    assert first == pytest.approx(second)


def test_each_record_is_accounted_for(run):
    frame = shots()
    frame.loc[:2, "catch"], frame.loc[3, "catch"], frame.loc[4, "effort"] = 0, None, 0
    frame.loc[5:6, "zone"], frame.loc[899, "year"] = None, 2025
    result = run(frame)
    (series,), usable = result.series, frame.drop([3, 4]).query("year == 2019")
    dropped = {"later than 2024": 1, "no effort": 1, "blank catch": 1, "zero catch": 3, "no zone": 2}
    assert (series.dropped, series.records_read, series.records_used) == (dropped, 900, 892)
    assert series.index[0].nominal == pytest.approx(usable.catch.sum() / usable.effort.sum())
    assert codes(result) == {"blank_catch", "no_effort"}


@pytest.mark.parametrize(
    ("factors", "said"),
    [
        (["vessel", "era"], "cannot tell era from the year"),
        (["vessel", "sum"], "cannot tell sum, together with vessel, from"),
        (["zone:year"], "`year` cannot be a factor"),
        (["zone", "Zone"], "listed twice"),
        (["skipper"], "no column `skipper`"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused(run, factors, said):
    frame = shots().assign(era=lambda frame: frame.year > 2021, sum=lambda frame: frame.year + frame.vessel)
    with pytest.raises(api.InputError, match=said):
        run(frame, factors=factors)


@pytest.mark.parametrize(
    ("code", "spoil"),
    [
        ("zero_share", lambda f: f.assign(catch=f.catch.mask((f.year > 2022) & (f.index % 3 == 0), 0))),
        ("change_of_unit", lambda f: f.assign(effort=f.effort.mask(f.year == 2024, f.effort * 60))),
        ("repeated_records", lambda f: pd.concat([f, f[f.year == 2024]])),
        ("wild_records", lambda f: f.assign(catch=f.catch.mask(f.index == 9, f.catch * 1000))),
        ("weak_link", lambda f: f.assign(vessel=f.vessel + 10 * ((f.year == 2024) & (f.index < 899)))),
        ("ends_early", lambda f: f[f.year < 2024]),
    ],
)
def test_what_would_mislead_is_raised(run, code, spoil):
    assert code in codes(run(spoil(shots())))


def test_a_steady_share_of_zeros_is_not_raised(run):
    assert not run(shots().assign(catch=lambda frame: frame.catch.mask(frame.index % 3 == 0, 0))).notices


def test_one_vessels_year_is_withheld(run):
    result = run(shots().query("year != 2020 or vessel == 3"))
    row = result.series[0].index[1]
    assert (row.catch, row.effort, row.nominal, row.geometric_mean) == (None,) * 4
    assert row.standardised and 2020 not in result.series[0].steps[0].index and "withheld" in codes(result)


def test_a_code_with_a_leading_zero_is_the_same_level(run):
    frame = shots()
    padded = frame.assign(
        vessel=frame.vessel.astype(str).mask(frame.year == 2024, "0" + frame.vessel.astype(str))
    )
    assert run(padded).series[0].values == run(frame).series[0].values


def test_text_among_a_factors_numbers_is_raised(run):
    frame = shots().assign(zone=lambda frame: (frame.index % 3).astype(str))
    assert not run(frame).notices
    frame.loc[7, "zone"] = "Z1"
    (notice,) = run(frame).notices
    assert notice.code == "mixed_codes" and "row 9" in notice.message
    assert "label_misspelt" in codes(run(frame, data={"file": "shots.csv", "where": {"zone": [1, 2]}}))
