"""Gathers the decision and all that explains it into one result."""

import math
from collections.abc import Iterator

from catchadvice.core.arrays import Integers, Mask
from catchadvice.core.results import LeftOut
from catchadvice.methods.ctp.alternatives import (
    model_alternatives,
    outcome_with,
    settings_range,
    window_alternatives,
)
from catchadvice.methods.ctp.cautions import data_warnings, decision_warnings
from catchadvice.methods.ctp.fit import NEARBY_SEED
from catchadvice.methods.ctp.inputs import CtpInputs, GeneTagging, HalfSiblingPairs, ParentOffspringPairs
from catchadvice.methods.ctp.parameters import CPUE_LAG, GENE_TAGGING_LAG, Parameters
from catchadvice.methods.ctp.predictions import NORMAL_QUANTILE, adult_years, kin_fits, signal_intervals
from catchadvice.methods.ctp.procedure import apply_procedure
from catchadvice.methods.ctp.quota import allocate, is_due, is_scheduled, next_decision, quota_block
from catchadvice.methods.ctp.resampling import RESAMPLING_SEED, bootstrap
from catchadvice.methods.ctp.responses import INDEX, eta_margin, margin, response, steps
from catchadvice.methods.ctp.result import (
    CtpResult,
    GeneTaggingYear,
    KinCount,
    KinLeftOut,
    KinSummary,
    ParameterValue,
    Tally,
)
from catchadvice.methods.ctp.rule import rule_of
from catchadvice.methods.ctp.selection import Selection
from catchadvice.models.close_kin.parameters import ModelParameters


def _gene_tagging(inputs: CtpInputs) -> Iterator[GeneTaggingYear]:
    """Every year from the first release to the cut-off, missing ones included."""
    window, series = inputs.parameters.gt_window(inputs.year), inputs.gene_tagging
    total = sum(series[year].matches for year in window if year in series)
    for year in range(min(series), window.stop):
        tagged = series.get(year, GeneTagging(None, 0))
        cv = lower = upper = None
        if tagged.matches and tagged.estimate:
            cv = 1 / math.sqrt(tagged.matches)
            spread = math.exp(NORMAL_QUANTILE * math.sqrt(math.log1p(cv**2)))
            lower, upper = tagged.estimate / spread, tagged.estimate * spread
        weight = tagged.matches / total if year in window else 0.0
        yield GeneTaggingYear(
            year=year,
            in_window=year in window,
            weight=weight,
            cv=cv,
            lower=lower,
            upper=upper,
            **vars(tagged),
        )


def _span(*years: Integers) -> tuple[int, int]:
    return min(int(part.min()) for part in years), max(int(part.max()) for part in years)


def _kin_summary(table: ParentOffspringPairs | HalfSiblingPairs, selection: Selection) -> KinSummary:
    def count(rows: Mask) -> KinCount:
        return KinCount(
            rows=int(rows.sum()),
            matches=round(table.matches[rows].sum()),
            comparisons=round(table.comparisons[rows].sum()),
        )

    used, compared = selection.used, selection.used & (table.comparisons > 0)
    if isinstance(table, ParentOffspringPairs):
        length_only, cohorts = used & (table.length_bin > 0), _span(table.cohort[compared])
        capture_years = _span(table.capture_year[compared])
    else:
        cohorts = _span(table.first_cohort[compared], table.second_cohort[compared])
        length_only, capture_years = used & False, None
    return KinSummary(
        read=count(used | True),
        used=count(used),
        length_only=count(length_only),
        left_out=tuple(
            KinLeftOut(reason=exclusion.reason, code=exclusion.code, **dict(count(exclusion.rows)))
            for exclusion in selection.exclusions
        ),
        cohorts=cohorts,
        capture_years=capture_years,
    )


def _left_out(inputs: CtpInputs, pop: KinSummary, hsp: KinSummary) -> Iterator[LeftOut]:
    for name, series, last in (
        ("gene_tagging", inputs.gene_tagging, inputs.year - GENE_TAGGING_LAG),
        ("cpue", inputs.cpue, inputs.year - CPUE_LAG),
    ):
        if later := sum(year > last for year in series):
            yield LeftOut(table=name, reason=f"years after {last}", rows=later)
    for name, summary in (("pop", pop), ("hsp", hsp)):
        yield from (LeftOut(table=name, reason=part.reason, rows=part.rows) for part in summary.left_out)


def _parameter_table(parameters: Parameters) -> tuple[ParameterValue, ...]:
    return tuple(
        ParameterValue(
            name=name,
            symbol=field.title,
            description=field.description or name,
            part="model" if name in ModelParameters.model_fields else "rule",
            value=getattr(parameters, name),
            default=field.default,
        )
        for name, field in Parameters.model_fields.items()
    )


def assess(inputs: CtpInputs) -> CtpResult:
    working, parameters, year = apply_procedure(inputs), inputs.parameters, inputs.year
    decision, fit, rule = working.decision, working.fit, rule_of(parameters)
    pop, hsp = _kin_summary(inputs.pop, fit.problem.pops), _kin_summary(inputs.hsp, fit.problem.hsps)
    averaged, dropped = pop.length_only.rows > 0, any(part.code == "unaged" for part in pop.left_out)
    fits, others = kin_fits(inputs, fit), model_alternatives(inputs, averaged_over_age=averaged)
    tagging, table = tuple(_gene_tagging(inputs)), _parameter_table(parameters)
    gt_error = math.hypot(*(row.weight * row.estimate * row.cv for row in tagging if row.estimate and row.cv))
    gt_window, cpue_window = parameters.gt_window(year), parameters.cpue_window(year)
    eta_interval, lambda_interval = signal_intervals(inputs, fit)
    spread = bootstrap(inputs, fit, decision)
    return CtpResult(
        **dict(decision),
        year=year,
        left_out=tuple(_left_out(inputs, pop, hsp)),
        seeds={"nearby_starts": NEARBY_SEED, "resampling": RESAMPLING_SEED},
        quota_block=quota_block(inputs),
        scheduled=is_scheduled(year),
        due=is_due(inputs),
        next_decision=next_decision(year),
        gene_tagging=tagging,
        gt_window=(gt_window[0], gt_window[-1]),
        mean_gt_cv=gt_error / decision.mean_gt,
        cpue={when: value for when, value in sorted(inputs.cpue.items()) if when < cpue_window.stop},
        cpue_window=(cpue_window[0], cpue_window[-1]),
        cpue_scale=inputs.cpue_scale,
        ck_window=(year - parameters.ck_years + 1, year),
        pop=pop,
        hsp=hsp,
        hsp_retention=inputs.hsp_retention,
        unaged="averaged" if averaged else "dropped" if dropped else "none",
        length_bins=tuple(inputs.lengths.edges.tolist()) if averaged and inputs.lengths else None,
        parameters=parameters,
        parameter_table=table,
        overrides=tuple(row for row in table if row.value != row.default),
        convergence=fit.convergence,
        fits=fits,
        adults=adult_years(inputs, fit, max(pop.cohorts[1], hsp.cohorts[1])),
        eta_interval=eta_interval,
        lambda_interval=lambda_interval,
        steps=steps(decision),
        responses={component: response(component, decision, rule) for component in INDEX},
        margins={component: margin(component, decision, rule) for component in INDEX},
        eta_margin=eta_margin(decision, rule),
        alternatives=(*others, *window_alternatives(inputs, working)),
        kin_settings_confirmed=inputs.kin_settings_confirmed,
        show_indicative=inputs.show_indicative,
        settings_range=settings_range(others),
        at_eta_limits=tuple(
            outcome_with(inputs, working, eta=eta) for eta in (eta_interval.lower, eta_interval.upper)
        ),
        firmness=spread,
        tac_interval=spread.tac if spread else None,
        cap_probability=spread.p_cap if spread else None,
        tallies={
            name: Tally(outside=sum(count.outside for count in counts), counts=len(counts))
            for name, counts in fits
            if isinstance(counts, tuple)
        },
        allocations=allocate(inputs, decision.tac),
    ).with_notices([*data_warnings(inputs), *decision_warnings(inputs, decision, fits, others)])
