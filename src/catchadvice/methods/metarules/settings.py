"""The keys of the `metarules` section."""

from typing import Any, ClassVar, Literal, Self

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


class ProjectionSet(Frozen):
    """Years before `first_year` are the history to which the set was fitted, and are not compared.

    A set is `standardised` if its series are already divided by their means over the years to `standardise`.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Text
    paths: DataFile | None = None
    bounds: DataFile | None = None
    first_year: Year | None = None
    standardised: bool = False

    @model_validator(mode="after")
    def _has_one_file(self) -> Self:
        if (self.paths is None) == (self.bounds is None):
            raise ValueError("give either `paths` or `bounds`")
        return self

    @property
    def data(self) -> DataFile:
        file = self.paths or self.bounds
        assert file is not None
        return file


class CompositionSettings(Frozen):
    """The data of year y are due `lag` years later."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    data: DataFile
    kind: Literal["age", "length"]
    baseline: Span
    fishery: str | None = None
    title: Text | None = None
    lag: int = Field(1, ge=1, le=10)


class IndicatorSettings(Frozen):
    """`error` and `cv` name a column of standard errors or of CVs. Year y is due `lag` years later."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    data: Source
    column: Text | None = None
    error: Text | None = None
    cv: Text | None = None
    title: Text | None = None
    unit: Text = "Index"
    baseline: Span | None = None
    lag: int = Field(1, ge=0, le=10)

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


class Settings(Section):
    """The first of `projections` is the reference set."""

    DECISIONS: ClassVar = ("judgements", "issues", "earlier_decisions", "recommendation")

    projections: tuple[ProjectionSet, ...] = ()
    catch: DataFile | None = None
    unaccounted_catch: DataFile | None = None
    tac_history: DataFile | None = None
    member_catch: DataFile | None = None
    quota_blocks: QuotaBlocks = QuotaBlocks()
    compositions: dict[Name, CompositionSettings] = {}
    assessment: Assessment | None = None
    tuning: Tuning = Tuning()
    reviews: Schedule = Schedule()
    thresholds: Thresholds = Thresholds()
    gene_tagging_start: Year = 2016
    kin_lag: int = Field(2, ge=1, le=10)
    seed: int = Field(1, ge=0)
    judgements: tuple[FlagJudgement, ...] = ()
    issues: tuple[Issue, ...] = ()
    recommendation: Recommendation | None = None
    earlier_decisions: tuple[Decision, ...] = ()
    indicators: dict[Name, IndicatorSettings] = {}
    unaccounted_allowance: Allowance | None = None
    standardise: dict[str, Span] = {}
    adoption_year: Year | None = None
    ask_again: bool = False

    def decisions(self) -> list[Decision]:
        """Every judgement that the section holds, once each and oldest first."""
        every = [
            *self.earlier_decisions,
            *(Decision(**dict(one)) for one in self.judgements),
            *(
                Decision(**dict(one.judgement), issue=one.id, title=one.title)
                for one in self.issues
                if one.judgement
            ),
        ]
        return distinct(every)


def distinct(decisions: list[Decision]) -> list[Decision]:
    """Oldest first. Of two records of one judgement, the later in the list stands."""
    return sorted(
        {(one.check, one.issue, one.order): one for one in decisions}.values(), key=lambda one: one.order
    )
