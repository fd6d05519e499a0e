"""Tables of the data, the settings and the fit."""

from collections.abc import Callable
from functools import partial

from catchadvice.core.formats import exact, number, percent, significant
from catchadvice.methods.exploratory.result import ExploratoryResult, Interval
from catchadvice.papers.grid import Grid
from catchadvice.papers.markup import Md

_MOST_FIT_ROWS = 30


def share(value: float) -> str:
    """A setting as a percentage, with the decimals that it was given.

    >>> share(0.05), share(0.025)
    ('5%', '2.5%')
    """
    return f"{exact(100 * value)}%"


def _with_range(value: Interval, printed: Callable[[float], str]) -> str:
    return f"{printed(value.median)} ({printed(value.lower)}–{printed(value.upper)})"


def catches(result: ExploratoryResult) -> Grid:
    decimals = int(any(weight % 1 for catch in result.catches for weight in (catch.legal, catch.iuu)))
    rows = [(str(catch.year), catch.legal, catch.iuu) for catch in result.catches]
    rows.append(("Total", sum(row[1] for row in rows), sum(row[2] for row in rows)))
    return Grid(
        ["Year", "Legal (t)", "IUU (t)", "Total (t)"],
        [
            [label, *(number(part, decimals) for part in (legal, iuu, legal + iuu))]
            for label, legal, iuu in rows
        ],
    )


def releases(result: ExploratoryResult) -> Grid:
    columns = {"Recaptures fitted": "fitted", "Recaptured in the same year": "same_season"}
    if result.choices.max_years_at_liberty:
        columns["Too long at liberty"] = "past_liberty"
    rows = [
        [
            str(row.year),
            number(row.released),
            number(row.tags_per_tonne, 1),
            *(number(getattr(row, name)) for name in columns.values()),
        ]
        for row in result.releases
    ]
    return Grid(["Year of release", "Released", "Tags per tonne", *columns], rows)


def fixed_values(result: ExploratoryResult) -> Grid:
    choices = result.choices
    rows = [
        ("Shape of the production curve", "m", choices.shape),
        ("Natural mortality (a year)", "M", choices.natural_mortality),
    ]
    if result.releases:
        rows += [("Share of IUU catch taken before the legal fishery", r"\kappa", choices.iuu_before_legal)]
    rows += [
        ("Tagging mortality (once, as a rate)", r"M_{\mathrm{tag}}", choices.tag_mortality),
        ("Tag shedding (a year)", r"\mu", choices.tag_shedding),
        ("Chance that a recaptured tag is found and reported", "d", choices.tag_detection),
        ("Dispersion of recaptures", r"\phi", choices.dispersion),
    ]
    if choices.mean_weight_kg:
        rows.append(("Mean weight of a fish (kg)", "w", choices.mean_weight_kg))
    return Grid(
        ["Quantity", "Symbol", "Value"],
        [[name, Md(f"${symbol}$"), exact(value)] for name, symbol, value in rows],
        "lcr",
    )


def estimates(result: ExploratoryResult) -> Grid:
    labels = {"r": Md("Intrinsic rate of increase, $r$"), "K": Md("Carrying capacity, $K$ (t)")}
    rows = []
    for each in result.estimates:
        printed = significant if each.name == "K" else partial(number, decimals=3)
        prior = f"{printed(each.prior_median)} ({printed(each.prior_lower)}–{printed(each.prior_upper)})"
        rows.append(
            [
                labels.get(each.name, each.name),
                prior,
                _with_range(each.posterior, printed),
                number(each.cv, 2),
            ]
        )
    return Grid(["Parameter", "Prior", "Posterior", "Posterior CV"], rows)


def diagnostics(result: ExploratoryResult) -> Grid:
    rows = [
        [
            Md(f"${each.name}$") if each.name in ("r", "K") else each.name,
            number(each.r_hat, 4),
            significant(each.bulk_ess),
            significant(each.tail_ess),
        ]
        for each in result.convergence.diagnostics
    ]
    return Grid(["Parameter", "R-hat", "Effective size, bulk", "Effective size, tails"], rows)


def _harvest(rate: Interval) -> str:
    return (
        _with_range(rate, lambda value: number(100 * value, 1 if rate.median >= 0.002 else 2))
        if rate.upper
        else "0"
    )


def stock(result: ExploratoryResult) -> Grid:
    rows = [
        [
            str(row.year),
            _with_range(row.biomass, significant),
            _with_range(row.status, partial(number, decimals=2)),
            _harvest(row.legal_harvest),
            _harvest(row.iuu_harvest),
        ]
        for row in result.stock
    ]
    return Grid(["Year", "Biomass (t)", Md("Share of $K$"), "Legal harvest (%)", "IUU harvest (%)"], rows)


def lists_every_row(result: ExploratoryResult) -> bool:
    return result.tag_fit is not None and len(result.tag_fit.rows) <= _MOST_FIT_ROWS


def recaptures(result: ExploratoryResult) -> Grid:
    assert result.tag_fit
    rows = [
        [
            str(row.release_year),
            str(row.recapture_year or "All"),
            number(row.observed),
            _with_range(row.expected, partial(number, decimals=1)),
            f"{number(row.lowest_count)}–{number(row.highest_count)}",
        ]
        for row in (result.tag_fit.rows if lists_every_row(result) else result.tag_fit.by_release)
    ]
    return Grid(["Released in", "Recaptured in", "Observed", "Expected", "Range of counts"], rows, "llrrr")


def indices(result: ExploratoryResult) -> Grid:
    rows = [
        [
            index.name,
            " / ".join(percent(part) for _, part in index.model.timing),
            f"Mean {exact(prior.mean)}, CV {exact(prior.cv)}"
            if (prior := index.model.q_prior)
            else "Flat in logarithms",
            _with_range(index.catchability, partial(significant, digits=2)),
            _with_range(index.process_error, partial(number, decimals=2))
            if index.model.process_error is None
            else f"{exact(index.model.process_error)}, fixed",
        ]
        for index in result.indices
    ]
    return Grid(
        ["Index", "Timing", Md("Prior on $q$"), Md("Catchability, $q$"), "Process error"], rows, "lllrr"
    )


def petersen(result: ExploratoryResult) -> Grid:
    model = {row.year: row.biomass.median for row in result.stock}
    rows = [
        [
            str(row.year),
            number(row.tags_available, 1),
            number(row.recaptured),
            number(row.catch, int(bool(row.catch % 1))),
            significant(row.biomass),
            number(row.cv, 2),
            significant(model[row.year]),
        ]
        for row in result.petersen
    ]
    header = [
        "Year",
        "Tags available",
        "Recaptured",
        "Legal catch (t)",
        "Petersen (t)",
        "CV",
        "Model median (t)",
    ]
    return Grid(header, rows)
