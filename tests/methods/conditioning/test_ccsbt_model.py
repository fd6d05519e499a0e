"""The model with all of CCSBT's biology at once, and with an aerial survey of the simulated stock."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from catchadvice.exchange.writing import csv_text
from catchadvice.methods.conditioning import at_age
from catchadvice.methods.conditioning import command as conditioning
from catchadvice.methods.conditioning.arrays import make_arrays
from catchadvice.methods.conditioning.cells import FittedCell, reference_set
from catchadvice.methods.conditioning.design import make_design
from catchadvice.methods.conditioning.parameters import Cell, Parameters
from catchadvice.methods.conditioning.reference_points import WITH_ERRORS, reference_points
from catchadvice.models.operating.dynamics import advance
from catchadvice.models.operating.scenario import Scenario
from catchadvice.models.operating.set_file import parse_reference_set
from catchadvice.models.operating.world import start_world

jax = pytest.importorskip("jax")

from catchadvice.methods.conditioning import fitting, likelihood, model, optimiser  # noqa: E402
from catchadvice.methods.conditioning.objective import Objective  # noqa: E402

pytestmark = pytest.mark.xdist_group("conditioning")
# Like the real survey's, its years have a gap and its errors are correlated.
YEARS, TAU, Q = np.r_[1993:2001, 2005:2022], 0.05, 0.01
COVARIANCE = 0.08**2 * 0.5 ** np.abs(YEARS[:, None] - YEARS)
ERRORS = stats.multivariate_normal(cov=COVARIANCE + TAU**2 * np.eye(len(YEARS)))
LIGHTER = {"coefficient": 3.13088e-5, "exponent": 2.9058}
SETTINGS = {
    "aerial": "conditioning/aerial.csv",
    "aerial_covariance": "conditioning/cov.csv",
    "aerial_fishery": "Surface",
    "retrospective": 1,
    "grid": {"steepness": 0.65, "psi": 1.75},
    "parameters": {
        **{"recruitment_sd": 0.4, "phi_season": 2, "phi_scaling": "yearly", "aerial_tau": TAU},
        **{"mortality": "length", "m10": {"median": 0.1, "sd": 0.6}},
    },
    "fisheries": {
        "Longline": {"season": 2, "ages": [2, 17], "block_years": 16, "change_sd": 0.2},
        "Spawning": {"season": 1, "ages": [6, 22], "direct_removal": True},
        "Surface": {"season": 1, "ages": [1, 6], "flat_top": False, "weight_at_length": LIGHTER},
    },
}
SETTINGS["fisheries"]["Longline"]["weight_at_length"] = {"coefficient": 3.3833e-6, "exponent": 3.3438}


def surveyed(numbers, weights):
    return Q * numbers[YEARS - 1950, 2:5] @ (weights[2:5] * [0.5, 1, 1])


@pytest.fixture(scope="module")
def folder(copy_example, truth):
    population = truth.world.population
    index = surveyed(population.numbers, population.weights[0]) * np.exp(ERRORS.rvs(random_state=1))
    rows = [
        {"Year": year, "Index": value} for year, value in zip(YEARS.tolist(), index.tolist(), strict=True)
    ]
    names = ["Year", *map(str, YEARS)]
    matrix = [dict(zip(names, row, strict=True)) for row in np.column_stack([YEARS, COVARIANCE]).tolist()]
    return copy_example({"aerial.csv": csv_text(rows), "cov.csv": csv_text(matrix)}, **SETTINGS)


@pytest.fixture(scope="module")
def fits():
    return []


@pytest.fixture(scope="module")
def done(folder, fits):
    def recorded(objective, *others):
        fits.append((objective, optimiser.fit_cell(objective, *others)))
        return fits[-1][1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fitting, "fit_cell", recorded)
        patch.setenv("CATCHADVICE_NO_CACHE", "1")
        return conditioning.condition(folder)


@pytest.fixture(scope="module")
def optimum(folder, read, done, fits):
    return read(folder)[0], *fits[0]


def objective_of(inputs):
    design = make_design(inputs)
    return Objective(design, make_arrays(inputs, design, inputs.grid.centre))


@pytest.mark.parametrize("form", ["power", "length"])
def test_natural_mortality_and_its_slopes(inputs, form):
    given = replace(inputs, parameters=Parameters(mortality=form, m10={"median": 0.08, "sd": 0.5}))
    design, age = make_design(given), np.arange(31.0)
    stock, point = make_arrays(given, design, Cell(0.7, 0.4, None, 1.75)).stock, np.zeros(design.size)
    point[-1], m10, lengths = 0.4, 0.08 * np.exp(0.2), inputs.mean_length[0, 0]
    if form == "power":
        power = np.log((0.4 - 0.2) / (0.4 - m10)) / np.log(1 / 3)
        expected = 0.4 - (0.4 - m10) * ((age.clip(1, 10) - 1) / 9) ** power
        assert expected[4] == pytest.approx(0.2)
    else:
        expected = m10 * lengths[10] / lengths
    expected[25:] = np.linspace(expected[25], 0.5, 6)
    step = 1e-6 * np.random.default_rng(0).standard_normal(design.size)
    value, slope = jax.jvp(jax.jit(lambda at: model.natural_mortality(at, stock)), (point,), (step,))
    assert np.asarray(value) == pytest.approx(expected)
    assert np.asarray(model.natural_mortality(point + step, stock) - value) == pytest.approx(
        np.asarray(slope), abs=1e-11
    )


def test_the_gradient_matches_differences(optimum):
    _, objective, fit = optimum
    noise = np.random.default_rng(0).standard_normal((9, len(fit.parameters)))
    point = np.array(fit.parameters) + 0.02 * noise[0]
    for direction in (*noise[1:], np.eye(len(point))[-1]):
        above, below = (objective(point + step * direction)[0] for step in (1e-6, -1e-6))
        assert objective(point)[1] @ direction == pytest.approx((above - below) / 2e-6, rel=1e-4)


def test_each_fishery_takes_its_catch_at_its_own_weights_and_a_direct_one_at_its_own_ages(optimum):
    inputs, objective, fit = optimum
    past, weights = objective.fitted(np.array(fit.parameters)).history, at_age.catch_weights(inputs)[-1]
    caught = (past.taken * past.exposed)[-1]
    assert caught[1] @ weights[0] == pytest.approx((inputs.catch + inputs.unaccounted)[-1, 0])
    shares = inputs.compositions[0].shares[-1]
    assert caught[0, 7:] == pytest.approx(
        (shares * inputs.catch[-1, 1] / (shares @ weights[1]))[7:], rel=1e-3
    )


def test_a_projection_repeats_the_fits_last_year(done):
    stock = parse_reference_set(done.path.read_bytes(), "set")
    shorter = {name: getattr(stock, name)[:, :-1] for name in ("numbers", "survival", "reproduction")}
    earlier = replace(stock, catch=stock.catch[:-1], **shorter)
    still = Scenario(estimation_error=False, process_error=False)
    population = start_world(earlier, still, 1, 0, 1).population
    advance(population, 2021, (stock.catch + stock.unaccounted)[-1])
    assert population.numbers[-1, 1:] == pytest.approx(stock.numbers[0, -1, 1:], rel=1e-5)
    assert population.tro[-1] == pytest.approx(stock.tro[0, -1], rel=1e-5)


def test_projections_start_with_the_reported_errors_in_status_and_mortality(done):
    stock = parse_reference_set(done.path.read_bytes(), "set")
    starts = [start_world(stock, Scenario(), 1, replicate, 1).population for replicate in range(900)]
    drawn = [(one.tro[-2] / one.unfished_tro, one.mortality[10]) for one in starts]
    reported = [
        [value for _, value in band] for band in (done.result.relative_tro, done.result.mortality[10])
    ]
    quantiles = np.quantile(drawn, [0.5, 0.025, 0.975], axis=0).T
    assert quantiles == pytest.approx(np.array(reported), rel=0.05)


def test_errors_at_msy_match_those_of_parameters_drawn_from_the_hessian(optimum, done):
    inputs, objective, fit = optimum
    root = np.linalg.cholesky(np.linalg.inv(objective.curvature(np.array(fit.parameters))[0]))
    logs = []
    # Half a standard error, since a curve's level is far from linear in the parameters that no data inform.
    for deviates in np.random.default_rng(0).standard_normal((70, len(root))):
        cell = FittedCell(
            inputs.grid.centre, 1.0, fit.errors, objective.fitted(fit.parameters + root @ deviates / 2)
        )
        points = reference_points(reference_set(inputs, [cell]))
        logs.append(np.log([points[f"{name}_cells"].median for name in WITH_ERRORS]))
    bands = [getattr(done.result, name) for name in WITH_ERRORS]
    reported = [np.log(band.upper / band.lower) / 3.92 for band in bands]
    assert reported == pytest.approx(2 * np.std(logs, axis=0), rel=0.25)


def test_the_aerial_likelihood_is_the_multivariate_normals_at_the_best_q(optimum):
    inputs, objective, fit = optimum
    fitted = objective.fitted(np.array(fit.parameters))
    ratios = np.log(
        inputs.aerial.index / surveyed(fitted.history.numbers, at_age.catch_weights(inputs)[-1, 2])
    )
    best = optimize.minimize_scalar(lambda log_q: ERRORS.logpdf(0 * ratios) - ERRORS.logpdf(ratios - log_q))
    assert fitted.terms["aerial"] == pytest.approx(best.fun)
    assert fitted.aerial_residuals == pytest.approx(ratios - best.x, abs=1e-6)


def test_simulated_surveys_give_a_chi_squared_misfit(optimum):
    inputs, objective, fit = optimum
    past = objective.fitted(np.array(fit.parameters)).history
    survey = make_arrays(inputs, make_design(inputs), inputs.grid.centre).aerial
    true = np.log(surveyed(past.numbers, at_age.catch_weights(inputs)[-1, 2]))
    misfit = jax.vmap(
        lambda errors: 2 * likelihood._aerial(past, survey._replace(log_index=true + errors))[1]
    )
    assert (
        stats.kstest(misfit(ERRORS.rvs(2000, random_state=2)), stats.chi2(len(YEARS) - 1).cdf).pvalue > 0.01
    )


def test_the_survey_recovers_the_juveniles_where_the_catch_samples_are_few(optimum, truth):
    inputs, _, fit = optimum
    few = tuple(replace(one, sizes=one.sizes / 100) for one in inputs.compositions)
    weights = truth.world.population.weights[0]

    def errors(covariance):
        survey = replace(inputs.aerial, covariance=covariance)
        objective = objective_of(replace(inputs, aerial=survey, compositions=few))
        found = optimiser.fit_cell(objective, optimiser.warm_start(objective, np.array(fit.parameters)), 8)
        numbers = objective.fitted(np.array(found.parameters)).history.numbers
        return np.log(surveyed(numbers, weights) / surveyed(truth.world.population.numbers, weights))

    informed, blind = errors(COVARIANCE).std(), errors(1e4 * COVARIANCE).std()
    assert informed < min(0.8 * blind, ERRORS.cov[0, 0] ** 0.5)


def test_the_paper_reports_them(folder, done, words):
    result = done.result
    full, peel = result.retrospective.peels
    assert result.retrospective.mohns_rho == pytest.approx(peel.relative_tro[-1] / full.relative_tro[-2] - 1)
    assert peel.year == 2021 and abs(result.retrospective.mohns_rho) < 0.15
    assert [one.fishery for one in result.compositions] == ["Surface", "Longline"]
    text = words("conditioning", folder)
    for phrase in (
        *("(steepness 0.65, ψ 1.75)", "M10 is estimated", "## Aerial survey", "catch of Spawning is removed"),
        *("has not revised status", "| Surface | All | 31.309 | 2.9058 |", "## Retrospective pattern"),
    ):
        assert phrase in text
    labels = set(re.findall(r"\{#((?:fig|tbl)-(?!slide)[\w-]+)", text))
    assert labels == set(re.findall(r"@((?:fig|tbl)-[\w-]*\w)", text))
