"""The review's thresholds, and what people record: assessments, review dates and judgements."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from catchadvice.core.results import Frozen
from catchadvice.models.detection import Checking


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("it is blank")
    return text.strip()


def _runs_forward(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give the first year and then the last")
    return span


Year = Annotated[int, Field(ge=1800, le=2300)]
Span = Annotated[tuple[Year, Year], AfterValidator(_runs_forward)]
Share = Annotated[float, Field(ge=0, le=1)]
Text = Annotated[str, AfterValidator(_not_blank)]
Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_-]*$")]


class Thresholds(Checking):
    """None of these defaults is an adopted value."""

    comparisons_tolerance: Share = Field(
        0.1, description="The share by which kin comparisons may differ from those projected"
    )
    gene_tagging_cv: float = Field(0.25, gt=0, le=1, description="The design CV of a gene-tagging estimate")
    revision_tolerance: Share = Field(
        0.05, description="The share by which a past value may be revised without a flag"
    )
    fit_level: float = Field(
        0.05, ge=0.005, le=0.5, description="The significance level of the tests of the adult model's fit"
    )
    catch_tolerance: Share = Field(
        0, description="The share by which catch may exceed the TAC without a flag"
    )
    composition_width: float = Field(
        0.95,
        ge=0.5,
        le=0.999,
        description="The chance that a year like the baseline's raises no flag on composition",
    )
    rebuilding_tolerance: Share = Field(
        0.1, description="How far the chance of rebuilding may lie from that at tuning"
    )


class Schedule(Frozen):
    last_assessment: Year | None = Field(None, description="The year of the last stock assessment")
    last_procedure_review: Year | None = Field(
        None, description="The year of the last review of the procedure"
    )
    assessment_interval: int = Field(3, ge=1, le=20, description="The years between assessments")
    procedure_interval: int = Field(6, ge=1, le=20, description="The years between reviews of the procedure")


class QuotaBlocks(Frozen):
    """Blocks of `length` years, one of which begins in `start`."""

    start: Year = Field(2024, description="The first year of any one block")
    length: int = Field(3, ge=1, le=20, description="The years in a block")

    def first_year(self, year: int) -> int:
        return year - (year - self.start) % self.length


class Interval(Frozen):
    lower: float = Field(ge=0, le=2, description="The lower limit")
    median: float = Field(ge=0, le=2, description="The median")
    upper: float = Field(ge=0, le=2, description="The upper limit")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.lower <= self.median <= self.upper:
            raise ValueError("lower, median and upper must be in rising order")
        return self


class Assessment(Frozen):
    """The latest assessment: its median TRO in `year` over unfished TRO, and its chance of the target."""

    year: Year = Field(description="The year of the estimate")
    relative_tro: float | None = Field(
        None, gt=0, le=2, description="Median total reproductive output over its unfished level"
    )
    rebuilding_probability: Share | None = Field(None, description="The chance of reaching the target")


class Tuning(Frozen):
    """What was expected at tuning. `relative_tro` is the range projected then, by year."""

    target: float = Field(
        0.3, gt=0, le=1, description="The rebuilding target, as a share of unfished reproductive output"
    )
    target_year: Year = Field(2035, description="The year by which it is to be reached")
    rebuilding_probability: Share = Field(
        0.5, description="The chance of that to which the procedure was tuned"
    )
    relative_tro: dict[Year, Interval] = Field(
        {}, description="By year, the range of relative reproductive output projected at tuning"
    )


class Judgement(Frozen):
    """What a committee decided at its meeting in the year `decided`, or what the authors put to it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    decided: Year = Field(description="The year of the meeting")
    severity: Literal["none", "low", "moderate", "high"] = Field(description="How severe the matter is")
    action: Literal["none", "monitor", "investigate", "review_procedure", "change_tac"] = Field(
        description="What is to be done"
    )
    reasons: Text = Field(description="Why. It prints as typed")
    closed: bool = Field(False, description="Whether the committee closed the matter")
    by: Literal["committee", "authors"] = Field("committee", description="Whose judgement it is")

    @model_validator(mode="after")
    def _only_the_committee_closes(self) -> Self:
        if self.closed and self.by == "authors":
            raise ValueError("only the committee closes a matter, so remove `closed` or `by: authors`")
        return self

    @property
    def order(self) -> tuple[int, bool]:
        """The authors write before the meeting."""
        return self.decided, self.by == "committee"


class FlagJudgement(Judgement):
    """`years` are the flagged years that it covers."""

    check: str = Field(description="The check that it judges")
    years: tuple[Year, ...] | None = Field(None, description="The flagged years that it covers")
    evidence: str | None = Field(None, description="Names the values judged. It lapses when they change")

    @model_validator(mode="after")
    def _closed_names_its_years(self) -> Self:
        if self.closed and not self.years:
            raise ValueError("a closed judgement must list the flagged `years` that it covers")
        return self


class Issue(Frozen):
    """A concern that no check can see."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    id: Name = Field(description="A short name for it")
    title: Text = Field(description="Its heading in the paper")
    question: Text = Field(description="The question of the review under which it falls")
    raised: Year = Field(description="The year in which it was first raised")
    description: Text = Field(description="What the concern is. It prints as typed")
    judgement: Judgement | None = Field(None, description="The latest judgement on it")

    @property
    def is_closed(self) -> bool:
        return bool(self.judgement and self.judgement.closed)


class Decision(Judgement):
    """A judgement from an earlier year, on either a `check` or an `issue`."""

    check: str | None = Field(None, description="The check that was judged")
    issue: Name | None = Field(None, description="The issue that was judged")
    title: Text | None = Field(None, description="What to call it in the paper")
    years: tuple[Year, ...] | None = Field(None, description="The flagged years that it covers")
    evidence: str | None = Field(None, description="Names the values judged. It lapses when they change")

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        if (self.check is None) == (self.issue is None):
            raise ValueError("give either `check` or `issue`")
        return self


class Advice(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    advice: Literal["no_change", "change"] = Field(description="Whether to change the TAC")
    reasons: Text = Field(description="Why. It prints as typed")


class Recommendation(Advice):
    """The authors' advice on next year's TAC, and apart from that on the calculation for the next block."""

    next_block: Advice | None = Field(None, description="The advice on the calculation for the next block")


class Allowance(Frozen):
    """The unaccounted catch that testing allowed for each year: the sum of its parts.

    `share_of_catch` is of the whole reported catch, or by fishery. A bare number is `tonnes`.
    """

    tonnes: float = Field(0, ge=0, description="Tonnes a year")
    share_of_tac: Share = Field(0, description="A share of the TAC")
    share_of_catch: Share | dict[str, Share] = Field(
        0.0, description="A share of the reported catch, in all or by fishery"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_tonnes(cls, value: Any) -> Any:
        return {"tonnes": value} if isinstance(value, int | float) else value
