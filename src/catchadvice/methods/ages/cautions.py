"""The warnings that go with proportions at age. Each names every season that it concerns."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from catchadvice.core.formats import listing, years
from catchadvice.core.notices import Notice, fact, open_item
from catchadvice.methods.ages.inputs import Method
from catchadvice.methods.ages.result import POOR_DISPERSION, FisheryAges, MixtureEstimate, SeasonResult

NOTABLE_UNASSIGNED = 0.001
NOTABLE_SINGLES = 0.05
FEW_OTOLITHS = 30


def _on_the_key(result: FisheryAges) -> Iterator[Notice]:
    keys = {season.season: season.alk for season in result.seasons if season.alk}
    if unassigned := [
        f"{key.unassigned:.1%} in {label}"
        for label, key in keys.items()
        if key.unassigned >= NOTABLE_UNASSIGNED
    ]:
        exported = ", here and in the exported table" if result.preferred == "alk" else ""
        yield (
            fact(
                "unassigned",
                "Some length bins hold fish but no otoliths, so the age-length key leaves a share of the "
                f"catch unassigned: {listing(unassigned)}. Its proportions sum to less than 1{exported}.",
            )
        )
    if singles := [label for label, key in keys.items() if key.single_otolith_share > NOTABLE_SINGLES]:
        yield (
            fact(
                "single_otoliths",
                f"In {listing(singles)}, over {NOTABLE_SINGLES:.0%} of the catch is in bins with one "
                "otolith. Such a bin shows no variance, so the key's standard errors are too small.",
            )
        )


def _main(season: SeasonResult) -> list[int]:
    return [season.ages.index(age) for age in season.main_ages]


def _on_a_bound(season: SeasonResult, fit: MixtureEstimate) -> bool:
    return any(fit.mean_bound[column] or fit.sd_bound[column] for column in _main(season))


def _out_of_order(season: SeasonResult, fit: MixtureEstimate) -> bool:
    means = [fit.mean_length[column] or 0.0 for column in _main(season)]
    return any(older < younger for younger, older in pairwise(means))


def _depends_on_form(season: SeasonResult, fit: MixtureEstimate) -> bool:
    other = season.other_likelihood
    return other is not None and any(
        abs(fit.proportion[column] - other.proportion[column]) > max(0.05, 2 * fit.se[column])
        for column in _main(season)
    )


FIT_CHECKS: dict[str, tuple[Callable[[SeasonResult, MixtureEstimate], bool], str]] = {
    "poor": (
        lambda _, fit: (fit.dispersion or 0) > POOR_DISPERSION,
        "the reported method fits the length data poorly, so its standard errors understate the uncertainty",
    ),
    "untested": (
        lambda _, fit: fit.dispersion is None,
        "the fit to the lengths could not be tested, as there are too few classes for its parameters",
    ),
    "bound": (
        _on_a_bound,
        "a main age's mean or SD of length is on a bound, and the standard errors treat it as known.",
    ),
    "order": (
        _out_of_order,
        "a main age has a smaller mean length than a younger one, so the two are poorly resolved",
    ),
    "rival": (
        lambda _, fit: fit.rival is not None,
        "the likelihood has a second maximum, almost as high, whose proportions lie outside the intervals",
    ),
    "wald": (
        lambda _, fit: fit.intervals == "wald",
        "the intervals are from the Hessian of the reported fit, and may be too narrow",
    ),
    "form": (
        _depends_on_form,
        "the other form of the likelihood moves a main age's proportion by more than 0.05 and two standard "
        "errors, so the way that otoliths were chosen matters",
    ),
}


def seasons_with(result: FisheryAges, finding: str, method: Method | None = None) -> list[str]:
    """Those in which one of FIT_CHECKS holds for a mixture, by default the reported method."""
    method, holds = method or result.preferred, FIT_CHECKS[finding][0]
    return [each.season for each in result.seasons if method != "alk" and holds(each, each.mixture(method))]


def chosen_by_length(result: FisheryAges) -> list[SeasonResult]:
    """Seasons whose otoliths are plainly not the random sample that the joint likelihood takes them for."""
    refitted = [each for each in result.seasons if each.other_likelihood and result.likelihood == "joint"]
    return [each for each in refitted if each.selection and each.selection.is_by_length]


def _on_the_fits(result: FisheryAges) -> Iterator[Notice]:
    for finding, (_, sentence) in FIT_CHECKS.items():
        is_asked_for = finding == result.intervals == "wald"
        if not is_asked_for and (found := seasons_with(result, finding)):
            yield fact("fit", f"In {listing(found)}, {sentence}.", subject=finding)
    if chosen := chosen_by_length(result):
        shift = max(season.likelihood_shift or 0 for season in chosen)
        yield (
            open_item(
                "chosen_by_length",
                f"In {listing(season.season for season in chosen)}, the otoliths were plainly chosen by "
                "length, but the joint likelihood takes them for a random sample, which biases the "
                "mixtures towards rare ages. The conditional likelihood moves a main age's "
                f"proportion by up to {shift:.3f}.",
                "Set `likelihood: conditional`, so that the exported tables hold the better estimates.",
            )
        )


def _on_strays(result: FisheryAges) -> Iterator[Notice]:
    if found := [
        f"{season.stray_share:.2%} in {season.season}" for season in result.seasons if season.stray_lengths
    ]:
        yield (
            fact(
                "stray_lengths",
                "Some lengths are far from every age in the otoliths, and the mixture fits leave them out: "
                f"{listing(found)}. They are misrecorded or of an age that was not sampled. The mixtures' "
                "proportions are of the other fish.",
            )
        )


def all_warnings(result: FisheryAges) -> tuple[Notice, ...]:
    found = list(_on_the_key(result))
    if few := [season.season for season in result.seasons if season.otoliths < FEW_OTOLITHS]:
        found.append(
            fact(
                "few_otoliths",
                f"In {listing(few)}, under {FEW_OTOLITHS} fish were aged: too few for reliable intervals.",
            )
        )
    found += _on_the_fits(result)
    if result.mixture:
        if spread := [season.season for season in result.seasons if season.spread]:
            found.append(
                fact(
                    "printed_key",
                    f"The otoliths for {listing(spread)} come from a printed key, so for the mixture fits "
                    "each bin's fish were spread evenly over its length classes.",
                )
            )
        found += _on_strays(result)
    if result.precision and result.precision.symmetry_p < 0.05:
        side = "older" if result.precision.second_older > result.precision.second_younger else "younger"
        found.append(
            fact(
                "reader_bias",
                f"Where two readings differ, the second is {side} more often than chance would explain.",
            )
        )
    if result.unaged:
        which = f"With no otoliths, {years(s.year for s in result.unaged)} had to be sliced. " * bool(
            result.seasons
        )
        message = (
            f"{which}Slicing smears strong cohorts over their neighbours, and cannot tell old ages apart."
        )
        found.append(fact("sliced", message))
    return tuple(found)
