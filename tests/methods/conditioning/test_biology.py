"""CCSBT's biology, the aerial survey and the cut-offs of a retrospective, short of any fit."""

from dataclasses import replace

import numpy as np
import pytest
from legacy.released import released_project
from scipy import integrate, stats

from catchadvice import advice
from catchadvice.core.errors import InputError
from catchadvice.methods.conditioning import at_age, retrospective
from catchadvice.methods.conditioning.arrays import make_arrays
from catchadvice.methods.conditioning.design import make_design
from catchadvice.methods.conditioning.inputs import Composition
from catchadvice.methods.conditioning.parameters import Fishery, Parameters
from catchadvice.methods.conditioning.result import Peel

SURFACE = {"season": 1, "ages": [1, 6], "flat_top": False}
FISHERIES = {
    "Longline": {"season": 2, "ages": [2, 17], "block_years": 16, "change_sd": 0.2},
    "Spawning": {"season": 1, "ages": [6, 22], "changes": [2013]},
    "Surface": SURFACE,
}
SURVEY = "Year,Index,CV\n2012,3,0.2\n2010,1,0.1\n2011,,\n2021,2,0.3\n2030,5,0.1\n"
AERIAL = {"aerial": "conditioning/aerial.csv"}
WITH_MATRIX = AERIAL | {"aerial_covariance": "conditioning/cov.csv"}
LATE = [{"coefficient": 1e-5, "exponent": 3, "above": 130}]


def fishery(name, **keys):
    return {"fisheries": FISHERIES | {name: FISHERIES[name] | keys}}


def with_fishery(inputs, name, **keys):
    return replace(inputs, fisheries=inputs.fisheries | {name: Fishery(**FISHERIES[name] | keys)})


def averaged(function, mean, sd):
    return integrate.quad(
        lambda cm: function(cm) * stats.norm.pdf(cm, mean, sd), mean - 8 * sd, mean + 8 * sd
    )[0]


def test_phi_takes_its_seasons_lengths_and_may_be_scaled_in_each_year(inputs):
    lengths = inputs.mean_length.copy()
    lengths[0] *= 1.02

    def phi(**keys):
        return at_age.reproduction(replace(inputs, mean_length=lengths, parameters=Parameters(**keys)), 1.75)

    def output(state, age):
        mean, sd = lengths[state, 1, age], inputs.sd_length[age]
        return averaged(lambda cm: cm**5.25 / (1 + 19 ** ((150 - cm) / 30)), mean, sd)

    assert phi(phi_season=2)[0, 10] == pytest.approx(output(0, 10) / output(-1, 30))
    assert phi(phi_season=2, phi_scaling="yearly")[0, 10] == pytest.approx(output(0, 10) / output(0, 30))
    assert phi()[0, 10] < phi(phi_season=2)[0, 10]


def test_a_fisherys_weight_changes_relation_above_a_mean_length(inputs):
    small = {"coefficient": 1.5577e-5, "exponent": 3.0214}
    large = {"coefficient": 1.15 * 1.8241e-7, "exponent": 3.9056, "above": 130}
    weights = at_age.catch_weights(with_fishery(inputs, "Spawning", weight_at_length=[small, large]))[-1]
    means = inputs.mean_length[-1, 0]
    first = int((means > 130).argmax())
    for age, one in ((first - 1, small), (first, large)):
        kg = one["coefficient"] * averaged(
            lambda cm, one=one: cm ** one["exponent"], means[age], inputs.sd_length[age]
        )
        assert weights[1, age] == pytest.approx(kg / 1000)
    assert weights[0] == pytest.approx(at_age.weights(inputs)[-1, 1])


def test_lengths_are_sliced_midway_between_ages_and_serve_the_nearest_years(inputs):
    means, shares = np.broadcast_to(80.0 + 8 * np.arange(31), inputs.mean_length.shape), np.zeros((2, 25))
    # The bins from 98 to 102 cm, which the cut at 100 halves, and from 110 to 114.
    shares[0, 4] = shares[1, 7] = 1
    sample = Composition(
        "Spawning", "length", np.array([1970, 1981]), np.ones(2), shares, np.zeros((2, 2), int)
    )
    direct = replace(inputs, mean_length=means, compositions=(sample,))
    removed = at_age.removed_shares(with_fishery(direct, "Spawning", ages=[0, 30]), "Spawning")
    assert removed[:26, 2:4] == pytest.approx(0.5) and removed[26:, 4] == pytest.approx(1)
    assert at_age.removed_shares(direct, "Spawning")[:, 6] == pytest.approx(1)


def test_overcatch_moves_fish_from_age_two_to_three_and_on_to_four(copy_example, read, inputs):
    keys = fishery("Surface", age_shift="conditioning/shift.csv")
    shifted, reader = read(copy_example({"shift.csv": "Year,Share\n2019,0.2\n2020,0\n"}, **keys))
    before, after = (one.compositions[1].shares for one in (inputs, shifted))
    two, three, four = before[-3, 2:5]
    moved = three + 0.2 * two
    assert after[-3, 2:5] == pytest.approx([0.8 * two, 0.8 * moved, four + 0.2 * moved])
    assert np.delete(after, -3, 0) == pytest.approx(np.delete(before, -3, 0))
    assert [*map(str, reader.notices)] == ["shift.csv has no row for 2021, so no ages are shifted."]


def test_short_fish_are_pooled_alike_in_the_samples_and_the_predictions(copy_example, read, inputs):
    pooled = read(copy_example(**fishery("Longline", pool_below=106)))[0]
    before, after = (
        make_arrays(one, make_design(one), one.grid.centre).compositions for one in (inputs, pooled)
    )
    rows = before.fisheries == 0
    for old, new in ((before.shares, after.shares), (before.keys, after.keys)):
        # The sixth bin is that from 102 to 106 cm.
        assert (
            new[rows][..., 5] == pytest.approx(old[rows][..., :6].sum(axis=-1))
            and not new[rows][..., :5].any()
        )
        assert np.array_equal(new[rows][..., 6:], old[rows][..., 6:]) and np.array_equal(
            new[~rows], old[~rows]
        )


def test_aerial_errors_come_from_cvs_or_a_matrix_in_any_order(copy_example, read):
    survey = read(copy_example({"aerial.csv": SURVEY}, **AERIAL))[0].aerial
    assert survey.years.tolist() == [2010, 2012, 2021] and survey.index.tolist() == [1, 3, 2]
    assert np.expm1(survey.covariance) == pytest.approx(np.diag([0.01, 0.04, 0.09]))
    matrix = "Year,2021,2010,2012\n2012,0,0.01,0.04\n2021,0.09,0,0\n2010,0,0.02,0.01\n"
    survey = read(copy_example({"aerial.csv": SURVEY, "cov.csv": matrix}, **WITH_MATRIX))[0].aerial
    assert survey.covariance.tolist() == [[0.02, 0.01, 0], [0.01, 0.04, 0], [0, 0, 0.09]]


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({"aerial.csv": "Year,Index\n2010,1\n2011,2\n"}, AERIAL, "sampling errors are not given"),
        ({"aerial.csv": "Year,Index,CV\n2010,1,0.1\n2011,2,\n"}, AERIAL, "row 3, column CV: It is blank"),
        ({"aerial.csv": "Year,Index,CV\n2010,0,0.1\n2011,2,0.1\n"}, AERIAL, "cannot be 0"),
        ({"aerial.csv": "Year,Index,CV\n2010,1,0.1\n"}, AERIAL, "under two values"),
        (
            {"aerial.csv": SURVEY, "cov.csv": "Year,2010,2012\n2010,1,0\n2012,0,1\n"},
            WITH_MATRIX,
            "column for 2021",
        ),
        (
            {"aerial.csv": SURVEY, "cov.csv": "Year,2010,2012,2021\n2010,1,2,0\n2012,2,1,0\n2021,0,0,1\n"},
            WITH_MATRIX,
            "positive semi-definite",
        ),
        ({}, {"aerial_fishery": "Surface"}, "go with `aerial`"),
        ({"aerial.csv": SURVEY}, AERIAL | {"aerial_fishery": "Longline"}, "is in season 1"),
        ({}, {"parameters": {"mortality": "length"}}, "`m0` follows from M10"),
        ({}, {"parameters": {"m10": {"median": 0.1, "sd": 0.5}}, "grid": {"m10": 0.1}}, "`m10` is estimated"),
        ({}, {"parameters": {"mortality": "power"}, "grid": {"m0": 0.15}}, "above `m4` and `m10`"),
        ({}, fishery("Spawning", direct_removal=True), "no `selectivity` and no blocks"),
        ({}, fishery("Longline", direct_removal=True, block_years=None), "name another as `cpue_fishery`"),
        ({}, fishery("Longline", pool_below=105), "must be an edge of `length_bins`"),
        ({}, fishery("Surface", direct_removal=True, pool_below=106), "is for fitted lengths"),
        ({}, fishery("Surface", weight_at_length=LATE), "give the first no `above`"),
        (
            {"s.csv": "Year,Share\n2019,0.2\n"},
            fishery("Longline", age_shift="conditioning/s.csv"),
            "no age comp",
        ),
    ],
)
def test_refusals(copy_example, read, files, keys, message):
    with pytest.raises(InputError, match=message):
        read(copy_example(files, **keys))


@pytest.mark.parametrize(
    ("keys", "part"),
    [
        ({"parameters": {"recruitment_sd": 0.4, "phi_season": 2}}, "`parameters`"),
        (fishery("Surface", direct_removal=True), "`fisheries`"),
        ({"retrospective": 1}, "`retrospective`"),
        (AERIAL, "`aerial`"),
    ],
)
def test_a_set_is_out_of_date_once_a_newer_setting_is_used(copy_example, keys, part):
    with pytest.raises(InputError, match=f"changed since it was fitted: {part}\\."):
        advice.run("conditioning", copy_example({"aerial.csv": SURVEY}, **keys))


def test_the_releases_set_is_up_to_date_and_can_give_the_msy_that_it_was_saved_with(tmp_path):
    cycle = released_project(tmp_path) / "data_exchange/example"
    today, saved = (
        advice.run("conditioning", cycle, overrides={"conditioning": {"saved_msy": flag}})
        for flag in (False, True)
    )
    assert (round(today.msy_cells.median, -2), round(saved.msy_cells.median, -2)) == (26000, 24500)
    assert today.relative_tro == saved.relative_tro


def test_cutting_back_gives_what_an_earlier_year_would_read(copy_example, read):
    now, then = (read(copy_example({"aerial.csv": SURVEY}, year=year, **AERIAL))[0] for year in (2022, 2019))
    assert retrospective.cut_back(now, 2019).fingerprints() == then.fingerprints()
    assert retrospective.obstacle(retrospective.cut_back(now, 1995)) == "Spawning has no earlier samples"


def test_mohns_rho_is_the_mean_relative_error_of_the_last_estimates():
    peels = [
        Peel(year=4, relative_tro=(1, 0.5, 0.4, 0.2), age_two=(2, 4, 1)),
        Peel(year=3, relative_tro=(1, 0.9, 0.5), age_two=(9, 3)),
        Peel(year=2, relative_tro=(1, 0.45), age_two=(1,)),
        Peel(year=1, failure="why"),
    ]
    found = retrospective.summarise(peels)
    assert (found.mohns_rho, found.mohns_rho_age_two) == pytest.approx(((0.25 - 0.1) / 2, (-0.25 - 0.5) / 2))
    assert found.largest_error_age_two == pytest.approx(0.5)
    assert retrospective.summarise(peels[::3]).mohns_rho is None
