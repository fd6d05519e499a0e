"""What a reader must be told before using the advice."""

from collections.abc import Iterator

from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.exploratory.result import ExploratoryResult

_MATERIAL_ERROR = 0.05


def _about_priors(result: ExploratoryResult) -> Iterator[Notice]:
    highest, growth = result.k_bounds[-1], result.estimates[0]
    if highest.outcome is None:
        yield fact(
            "bound_run_failed",
            f"The run with the bound on K at {highest.k_max:,.0f} t did not converge, so it is not known "
            "whether a higher bound would change the advice.",
        )
    elif result.bound_matters:
        yield fact(
            "bound_matters",
            f"The advice depends on the upper bound on K, which is an assumption: raising it from "
            f"{result.choices.k_max:,.0f} t to {highest.k_max:,.0f} t moves the limit from "
            f"{result.base.catch_limit:,} t to {highest.outcome.catch_limit:,} t.",
        )
    if growth.conflicts_with_prior:
        yield fact(
            "prior_conflict",
            f"The posterior median of r, {growth.posterior.median:.3f}, is outside the central 95% of "
            "its prior, so the data and the prior conflict.",
        )
    for index in result.indices:
        if index.presses_on_bound:
            yield open_item(
                "process_error_bound",
                f"The process error of {index.name} presses on its upper bound, so the model may give "
                "that index too much weight.",
                "Raise `process_error_max`.",
                subject=index.name,
            )


def _about_tags(result: ExploratoryResult) -> Iterator[Notice]:
    fit = result.tag_fit
    if fit and not fit.total.observed:
        yield fact(
            "no_recapture",
            "No tag has been recaptured, so the tags set no upper limit on the size of the stock.",
        )
    if fit and fit.total.is_outside:
        yield fact(
            "recaptures_outside",
            f"The {fit.total.observed:,} recaptures are outside the model's 95% range of "
            f"{fit.total.lowest_count:,} to {fit.total.highest_count:,}, so they conflict with the "
            "priors or the other data.",
        )
    if fit and fit.dispersion and fit.dispersion.is_too_low:
        yield open_item(
            "overdispersed",
            f"The recaptures vary {fit.dispersion.estimate:.1f} times as much as binomial counts, but "
            f"`dispersion` is {result.choices.dispersion:g}. The stock may be less well known, and the "
            "limit lower, than this run shows.",
            "Raise `dispersion`.",
            value=round(fit.dispersion.estimate, 1),
        )
    if result.unlisted and result.unlisted.is_material:
        yield open_item(
            "recaptures_unlisted",
            "The tag table gives no count for some years with a legal catch, in which the model "
            f"expects {result.unlisted.expected:,.1f} recaptures. Those years are not fitted. If no tag "
            "came back in them, the stock is underestimated.",
            "Add rows of 0, or set `unlisted_recaptures: zero`.",
            value=round(result.unlisted.expected),
        )


def _about_limits(result: ExploratoryResult) -> Iterator[Notice]:
    for limit in result.catch_limits:
        case = f"With a process error CV of {100 * limit.process_cv:.10g}%,"
        if not limit.rules_met:
            yield fact(
                "rule_broken_unfished",
                f"{case} the {limit.binding_rule} rule is broken even with no legal catch.",
                subject=limit.process_cv,
            )
        elif (limit.monte_carlo_error or 0) > max(1, _MATERIAL_ERROR * limit.catch_limit):
            yield open_item(
                "monte_carlo_error",
                f"{case} the limit of {limit.catch_limit:,} t has a Monte Carlo error of "
                f"{limit.monte_carlo_error:,.1f} t.",
                "Raise `sampler.steps` and `sampler.draws`.",
                subject=limit.process_cv,
            )


def cautions(result: ExploratoryResult) -> tuple[Notice, ...]:
    return (*_about_priors(result), *_about_tags(result), *_about_limits(result))
