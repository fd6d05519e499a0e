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
Question = Literal["inputs", "dynamics", "fishery", "removals", "rebuilding"]


class Thresholds(Checking):
    """None of these defaults is an adopted value."""

    comparisons_tolerance: Share = 0.1
    gene_tagging_cv: float = Field(0.25, gt=0, le=1)
    revision_tolerance: Share = 0.05
    fit_level: float = Field(0.05, ge=0.005, le=0.5)
    catch_tolerance: Share = 0
    composition_width: float = Field(0.95, ge=0.5, le=0.999)
    rebuilding_tolerance: Share = 0.1


class Schedule(Frozen):
    last_assessment: Year | None = None
    last_procedure_review: Year | None = None
    assessment_interval: int = Field(3, ge=1, le=20)
    procedure_interval: int = Field(6, ge=1, le=20)


class QuotaBlocks(Frozen):
    """Blocks of `length` years, one of which begins in `start`."""

    start: Year = 2024
    length: int = Field(3, ge=1, le=20)

    def first_year(self, year: int) -> int:
        return year - (year - self.start) % self.length


class Interval(Frozen):
    lower: float = Field(ge=0, le=2)
    median: float = Field(ge=0, le=2)
    upper: float = Field(ge=0, le=2)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.lower <= self.median <= self.upper:
            raise ValueError("lower, median and upper must be in rising order")
        return self


class Assessment(Frozen):
    """The latest assessment: its median TRO in `year` over unfished TRO, and its chance of the target."""

    year: Year
    relative_tro: float | None = Field(None, gt=0, le=2)
    rebuilding_probability: Share | None = None


class Tuning(Frozen):
    """What was expected at tuning. `relative_tro` is the range projected then, by year."""

    target: float = Field(0.3, gt=0, le=1)
    target_year: Year = 2035
    rebuilding_probability: Share = 0.5
    relative_tro: dict[Year, Interval] = {}


class Judgement(Frozen):
    """What a committee decided at its meeting in the year `decided`, or what the authors put to it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    decided: Year
    severity: Literal["none", "low", "moderate", "high"]
    action: Literal["none", "monitor", "investigate", "review_procedure", "change_tac"]
    reasons: Text
    closed: bool = False
    by: Literal["committee", "authors"] = "committee"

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

    check: str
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

    id: Name
    title: Text
    question: Name
    raised: Year
    description: Text
    judgement: Judgement | None = None

    @property
    def is_closed(self) -> bool:
        return bool(self.judgement and self.judgement.closed)


class Decision(Judgement):
    """A judgement from an earlier year, on either a `check` or an `issue`."""

    check: str | None = None
    issue: Name | None = None
    title: Text | None = None
    years: tuple[Year, ...] | None = Field(None, description="The flagged years that it covers")
    evidence: str | None = Field(None, description="Names the values judged. It lapses when they change")

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        if (self.check is None) == (self.issue is None):
            raise ValueError("give either `check` or `issue`")
        return self


class Advice(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    advice: Literal["no_change", "change"]
    reasons: Text


class Recommendation(Advice):
    """The authors' advice on next year's TAC, and apart from that on the calculation for the next block."""

    next_block: Advice | None = None


class Allowance(Frozen):
    """The unaccounted catch that testing allowed for each year: the sum of its parts.

    `share_of_catch` is of the whole reported catch, or by fishery. A bare number is `tonnes`.
    """

    tonnes: float = Field(0, ge=0)
    share_of_tac: Share = 0
    share_of_catch: Share | dict[str, Share] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _from_tonnes(cls, value: Any) -> Any:
        return {"tonnes": value} if isinstance(value, int | float) else value
