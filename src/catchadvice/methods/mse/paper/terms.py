"""Plain words for procedures, trials and statistics."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from catchadvice.core.formats import count, exact, listing, number, percent, tonnes
from catchadvice.methods.mse.paper.findings import components
from catchadvice.methods.mse.procedures.labels import COMPONENTS
from catchadvice.methods.mse.result import MseResult, TestedProcedure, TestedTrial
from catchadvice.methods.mse.statistics import DECADE, LONG_TERM, SHORT_TERM
from catchadvice.models.procedure.series import SIMULATED

_KINDS = {
    "ctp": "The Cape Town Procedure",
    "zero": "No catch",
    "constant": "A constant TAC",
    "cpue_slope": "The 2002 rule on the slope of CPUE",
    "python": "The authors' own rule, written in Python",
    "command": "The authors' own rule, run as a program",
}
# Conditions that have no phrase of their own.
_CONDITIONS = {
    "cell": "the only cell",
    "recruitment_sd": "SD of log recruitment",
    "cpue_sd": "SD of log CPUE",
    "cpue_autocorrelation": "autocorrelation of CPUE error",
    "gt_releases": "fish gene-tagged a year",
    "gt_samples": "fish scanned a year",
    "gt_extra_samples": "further fish scanned after few matches",
    "gt_minimum_matches": "matches below which more fish are scanned",
    "gt_adaptive": "further scanning after few matches",
    "gt_bias": "gene-tagging bias",
    "gt_overdispersion": "overdispersion of gene-tag matches",
    "juvenile_samples": "juveniles genotyped a year",
    "adult_samples": "adults genotyped a year",
    "hsp_retention": "share of half-sibling pairs retained",
    "hsp_max_gap": "most years between cohorts compared",
    "selectivity_block": "years between changes in selectivity",
    "selectivity_sd": "SD of changes in selectivity",
    "selectivity_correlation": "correlation of those changes between ages",
    "selectivity_gap_age": "age of the dip in selectivity",
    "selectivity_gap_width": "width of the dip in selectivity",
    "selectivity_gap_depth": "depth of the dip in selectivity",
}
_LEVELS = {
    1: "no error, on one cell",
    2: "observation error only, on one cell",
    3: "observation and process error, on one cell",
    4: "observation, process and estimation error, on one cell",
    5: "all errors, over all cells",
}
SOURCES = {"published": "Published", "default": "Assumed", "cycle": "Chosen for this test", "tuned": "Tuned"}


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def form(procedure: TestedProcedure) -> str:
    if rule := procedure.rule:
        data = [SIMULATED[feed] for feed in rule.series.values()] + [f"{rule.lengths} lengths"] * bool(
            rule.lengths
        )
        return f"{rule.title}, on {listing(dict.fromkeys(data))}" if data else rule.title
    parts = [COMPONENTS[name] for name in components(procedure) if name in COMPONENTS]
    return _KINDS.get(procedure.kind) or sentence(listing(parts))


def introduced(procedure: TestedProcedure) -> str:
    """Its name, after what it is if the name is only a code."""
    if procedure.kind == "ctp":
        return f"the Cape Town Procedure ({procedure.name})"
    if parts := [COMPONENTS[name] for name in components(procedure) if name in COMPONENTS]:
        return f"{procedure.name} ({listing(parts)})"
    return procedure.name


def limits_itself(procedure: TestedProcedure) -> bool:
    """A declared rule's limits are inside it, where the loop cannot count them."""
    management = procedure.management
    return bool(procedure.rule) and management.max_change is None and management.max_tac is None


def limits(procedure: TestedProcedure) -> str:
    management = procedure.management
    least, most = management.min_change, management.max_change
    if most is None:
        change = (
            f"Changes of at least {tonnes(least)}"
            if least
            else "Only the rule’s own"
            if procedure.rule
            else "Any change"
        )
    else:
        change = (
            f"Changes of {number(least)} to {tonnes(most)}" if least else f"Changes of up to {tonnes(most)}"
        )
    return change + ("" if management.max_tac is None else f"; TAC at most {tonnes(management.max_tac)}")


def schedule(procedure: TestedProcedure) -> str:
    management, (year, quota_year) = procedure.management, next(iter(procedure.decisions.items()))
    lag = max(management.data_lag, min(procedure.rule.data_lags.values(), default=0) if procedure.rule else 0)
    first = f"first decision in {year} for {quota_year}, on data to {year - lag}"
    return f"{management.block_years}-year blocks; {first}"


def setting(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "as fitted", True: "yes", False: "no"}[value]
    if isinstance(value, tuple):
        return ", ".join(map(setting, value))
    # Years have no thousands separator.
    return str(value) if isinstance(value, str) or (isinstance(value, int) and value < 3000) else exact(value)


def differences(trial: TestedTrial) -> list[str]:
    """A phrase for each way in which the trial differs."""
    now = trial.conditions
    lasting = "" if now.catchability_years is None else f" for {count(now.catchability_years, 'year')}"
    delayed = f", after {count(now.catchability_delay, 'year')}" if now.catchability_delay else ""
    phrases = {
        ("level",): f"level {now.level} of the 2002 hierarchy: {_LEVELS[now.level]}",
        ("recruitment_factor", "recruitment_years"): (
            f"mean recruitment times {exact(now.recruitment_factor)} "
            f"for {count(now.recruitment_years, 'year')}"
        ),
        ("catchability_factor", "catchability_years", "catchability_delay"): (
            f"CPUE catchability times {exact(now.catchability_factor)}{lasting}{delayed}"
        ),
        ("catch_shares",): "the TAC shared "
        + listing(f"{percent(share)} to {name}" for name, share in trial.catch_shares.items() if share),
        ("unaccounted_share",): f"unaccounted catch of {percent(trial.unaccounted_share, 1)} of the TAC",
        (
            "unaccounted_tonnes",
        ): f"fixed unaccounted catch of {tonnes(sum(now.unaccounted_tonnes.values()))} a year",
        (
            "implementation_sd",
        ): f"catch straying from the TAC with a log SD of {exact(now.implementation_sd)}",
        ("cpue_sd_floor",): f"an SD of log CPUE of at least {exact(now.cpue_sd_floor)}",
        ("effort_creep",): f"effort creep of {exact(100 * now.effort_creep)}% a year"
        if now.effort_creep
        else "no effort creep",
        ("gt_bias_trend",): f"gene-tagging bias changing by {exact(100 * now.gt_bias_trend)}% a year",
        (
            "selectivity_drift",
        ): f"selectivity drifting to older ages at {exact(now.selectivity_drift)} a block",
        ("selectivity_alternation",): (
            f"bimodal and recent selectivity by turns, every {count(now.selectivity_alternation, 'year')}"
            if now.selectivity_alternation
            else "no alternation of selectivity"
        ),
    }
    said = [phrase for keys, phrase in phrases.items() if set(keys) & set(trial.changes)]
    said += [
        f"{_CONDITIONS.get(key, key.replace('_', ' '))}: {setting(getattr(now, key))}"
        for key in trial.changes
        if not any(key in keys for keys in phrases)
    ]
    return ["other fits of the operating model"] * bool(trial.reference_set) + said


def described(trial: TestedTrial, otherwise: str) -> str:
    return sentence("; ".join(differences(trial)) or otherwise)


class Statistic(NamedTuple):
    label: str
    show: Callable[..., str]


two = partial(number, decimals=2)
three = partial(number, decimals=3)
rate = partial(percent, decimals=1)


def _year(value: float | None) -> str:
    return "Not reached" if value is None else str(round(value))


def statistics_of_stock(result: MseResult) -> dict[str, Statistic]:
    start, first = result.start_year, result.first_quota_year
    target, end = result.objective.year, result.last_year + 1
    goal, interim = (f"{exact(level.depletion)}" for level in (result.objective, result.interim))
    period = f"{first}–{target}"
    return {
        "p_objective": Statistic(f"P(relative TRO > {goal} in {target})", three),
        "p_interim": Statistic(f"P(relative TRO > {interim} in {target})", three),
        "p_above_start": Statistic(f"P(TRO higher in {target} than {start})", three),
        "p_still_rising": Statistic(f"P(TRO higher in {target + SHORT_TERM} than {target})", three),
        "p_above_msy": Statistic(f"P(TRO above MSY level), {max(end + 1 - DECADE, start)}–{end}", three),
        "status": Statistic(f"Relative TRO in {target}", two),
        "status_end": Statistic(f"Relative TRO in {end}", two),
        "lowest_status": Statistic(f"Lowest relative TRO to {target}", two),
        "growth": Statistic(f"TRO in {target} over {start}", two),
        "growth_end": Statistic(f"TRO in {end} over {start}", two),
        "tro_trend": Statistic(f"Yearly trend in TRO, {period}", rate),
        "interim_year": Statistic(
            f"First year with {percent(result.interim.probability)} above {interim}", _year
        ),
        "msy_year": Statistic("First year with half above MSY level", _year),
    }


def statistics_of_tac(result: MseResult) -> dict[str, Statistic]:
    start, first = result.start_year, result.first_quota_year
    target, end = result.objective.year, result.last_year + 1
    period = f"{first}–{target}"
    return {
        "mean_tac": Statistic(f"Mean TAC, {period} (t)", number),
        "mean_tac_later": Statistic(f"Mean TAC after {target} (t)", number),
        "tac_10th": Statistic(f"10th percentile of TAC, {period} (t)", number),
        "first_change": Statistic("Change at the first decision (t)", partial(number, signed=True)),
        "aav_later": Statistic(f"AAV at later decisions, to {target}", rate),
        "largest_cut": Statistic(f"Largest cut to {target} (t)", number),
        "largest_cut_ever": Statistic(f"Largest cut to {end - 1} (t)", number),
        "p_rises_then_fall": Statistic("P(a fall, after two rises)", three),
        "p_rises_then_fall_beta": Statistic("The same, as a beta posterior", two),
        "cpue_ratio": Statistic(f"CPUE, {first}–{first + DECADE - 1} over {start}", two),
    }


def statistics_of_2002(result: MseResult) -> dict[str, Statistic]:
    y = result.first_quota_year
    short, long = (f"{y}–{y + years - 1}" for years in (SHORT_TERM, LONG_TERM))
    historical = Statistic(f"Spawning biomass, {result.objective.year} over {result.historical_year}", two)
    return {
        "mean_catch_5": Statistic(f"Mean catch, {short} (t)", number),
        "mean_catch_20": Statistic(f"Mean catch, {long} (t)", number),
        "aav_catch": Statistic(f"AAV of yearly catch, {long}, with the step into {y}", rate),
        "catch_change": Statistic(f"Yearly change in catch, {long}", rate),
        **({"biomass_over_historical": historical} if result.historical_year else {}),
        "biomass_growth_5": Statistic(f"Spawning biomass, {y + SHORT_TERM} over {y}", two),
        "biomass_growth_20": Statistic(f"Spawning biomass, {y + LONG_TERM} over {y}", two),
        "potential_growth_20": Statistic(f"Spawning potential, {y + LONG_TERM} over {y}", two),
        "years_potential_lower": Statistic(f"Share of years with potential below {y}’s", two),
        "surplus_production": Statistic(f"Surplus production in {result.start_year} (t)", number),
    }
