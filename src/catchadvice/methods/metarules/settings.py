"""The keys of the `metarules` section."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section, Year
from catchadvice.exchange.sources import Source, names_export
from catchadvice.methods.metarules.parameters import (
    Allowance,
    Assessment,
    Decision,
    FlagJudgement,
    Issue,
    Name,
    QuotaBlocks,
    Recommendation,
    Schedule,
    Span,
    Text,
    Thresholds,
    Tuning,
)
from catchadvice.methods.metarules.protocol.declaration import Declaration

Tonnes = Annotated[float, Field(ge=0)]
Comparisons = Annotated[float, Field(gt=0)]

FILES = {"protocol": Declaration}


class ProjectionSet(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Text = Field(description="What the paper calls the set")
    paths: DataFile | None = Field(
        None, description="Whole paths, with a row for each series, year and replicate"
    )
    bounds: DataFile | None = Field(
        None, description="Lower limit, median and upper limit, by series and year"
    )
    series: dict[str, DataFile] = Field({}, description="Whole paths, with a file for each series")
    comparisons: dict[str, Comparisons | dict[Year, Comparisons]] = Field(
        {}, description="For each kin count, the comparisons behind it: one number, or one a year"
    )
    max_gap: int | None = Field(None, ge=1, description="The most years between half-siblings' cohorts")
    first_year: Year | None = Field(None, description="Earlier years are history, and are not compared")
    standardised: bool = Field(False, description="Its series are already divided as in `standardise`")
    from_testing: bool = Field(False, description="It was made when the procedure was tested and tuned")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if sum(map(bool, (self.paths, self.bounds, self.series))) != 1:
            raise ValueError("give either `paths` or `bounds`, or else `series`")
        return self

    @property
    def files(self) -> list[DataFile]:
        return [*filter(None, (self.paths, self.bounds)), *self.series.values()]


class CompositionSettings(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    data: Source = Field(description="Counts or shares by year and class, or `{from: ages.age_freq}`")
    kind: Literal["age", "length"] = Field(description="What the classes are")
    baseline: Span = Field(description="The first and last years with which later ones are compared")
    fishery: str | None = Field(None, description="Which to take, from a table of several")
    title: Text | None = Field(None, description="What the paper calls it")
    lag: int = Field(1, ge=1, le=10, description="Years until a year's data are due")


class IndicatorSettings(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    data: Source = Field(description="A table with a row a year, or another section's index")
    column: Text | None = Field(None, description="The indicator's column, if there are several")
    error: Text | None = Field(None, description="A column of standard errors")
    cv: Text | None = Field(None, description="A column of CVs")
    title: Text | None = Field(None, description="What the paper calls it")
    unit: Text = Field("Index", description="The label of its axis")
    baseline: Span | None = Field(
        None, description="The first and last years; by default all but the last three"
    )
    lag: int = Field(1, ge=0, le=10, description="Years until a year's value is due")

    @model_validator(mode="before")
    @classmethod
    def _from_export(cls, value: Any) -> Any:
        """An export brings its own errors."""
        if isinstance(value, dict) and "from" in value:
            value = {key: item for key, item in value.items() if key != "from"} | {
                "data": {"from": value["from"]}
            }
        if isinstance(value, dict) and names_export(value.get("data")) and not value.get("column"):
            return value | {"column": "index", "cv": "cv"}
        return value

    @model_validator(mode="after")
    def _one_kind_of_error(self) -> Self:
        if self.error and self.cv:
            raise ValueError("give `error` or `cv`, but not both")
        return self


class NonMembers(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    columns: tuple[Text, ...] = Field(
        min_length=1, description="The columns of `unaccounted_catch`, or else of `catch`, that are theirs"
    )
    set_aside: dict[Year, Tonnes] = Field({}, description="The tonnes kept back for them, by year")


class ProjectedTro(Frozen):
    year: Year = Field(description="When the projection was made")
    median: float = Field(gt=0, le=2, description="Of the spawning stock in the target year, over unfished")


class Settings(Section):
    DECISIONS: ClassVar = ("judgements", "issues", "earlier_decisions", "recommendation")

    protocol: DataFile | None = Field(None, description="The body's own protocol; by default, CCSBT's review")
    projections: tuple[ProjectionSet, ...] = Field(
        (), description="The reference set, then robustness trials"
    )
    catch: DataFile | None = Field(None, description="Reported tonnes, with a column a fishery")
    unaccounted_catch: DataFile | None = Field(None, description="Other removals, with a column a source")
    non_members: NonMembers | None = Field(None, description="Their catch, and what was set aside for it")
    tac_history: DataFile | None = Field(None, description="The TAC in each year, to next year")
    member_catch: DataFile | None = Field(None, description="Each member's allocation and catch, by year")
    quota_blocks: QuotaBlocks = Field(QuotaBlocks(), description="The years over which a TAC holds")
    compositions: dict[Name, CompositionSettings] = Field({}, description="Ages or lengths of the catch")
    assessment: Assessment | None = Field(None, description="The latest stock assessment")
    projected_tro: ProjectedTro | None = Field(None, description="The latest projection to the target year")
    tuning: Tuning = Field(Tuning(), description="What was expected when the procedure was tuned")
    reviews: Schedule = Field(Schedule(), description="When the periodic reviews were last held")
    thresholds: Thresholds = Field(Thresholds(), description="What raises a flag")
    gene_tagging_start: Year = Field(2016, description="No earlier release counts as missing")
    kin_lag: int = Field(2, ge=1, le=10, description="Years until a kin sample is due")
    seed: int = Field(1, ge=0, description="For the tests of fit, and for ties among kin counts")
    judgements: tuple[FlagJudgement, ...] = Field(
        (), description="The authors' and the committee's, on flags"
    )
    issues: tuple[Issue, ...] = Field((), description="Concerns that no check can see")
    recommendation: Recommendation | None = Field(None, description="The authors' advice")
    earlier_decisions: tuple[Decision, ...] = Field((), description="The judgements of earlier years")
    indicators: dict[Name, IndicatorSettings] = Field({}, description="Series that the rule does not use")
    unaccounted_allowance: Allowance | None = Field(None, description="The unaccounted catch in testing")
    standardise: dict[str, Span] = Field({}, description="By series, the years whose mean sets its scale")
    adoption_year: Year | None = Field(None, description="Flags in earlier years are history")
    ask_again: bool = Field(False, description="Only a closed judgement makes history of a flag")
    keep_open: bool = Field(True, description="A matter stays among the issues until the committee closes it")
    catch_covers_removals: bool = Field(
        True, description="An excess of catch that a meeting reviewed makes history of that year's removals"
    )
    together: Literal["every_flag", "values"] = Field(
        "every_flag",
        description="Which flags are taken together; `values` leaves out gaps and revisions undone",
    )

    def decisions(self) -> list[Decision]:
        """Every judgement that the section holds, once each and oldest first."""
        every = [
            *self.earlier_decisions,
            *(Decision(**dict(view)) for view in self.judgements),
            *(
                Decision(**dict(issue.judgement), issue=issue.id, title=issue.title)
                for issue in self.issues
                if issue.judgement
            ),
        ]
        return distinct(every)


def distinct(decisions: list[Decision]) -> list[Decision]:
    """Oldest first. Of two records of one judgement, the later in the list stands."""
    return sorted(
        {(decision.check, decision.issue, decision.order): decision for decision in decisions}.values(),
        key=lambda one: one.order,
    )
