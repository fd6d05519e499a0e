"""The keys of a protocol file."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from catchadvice.core.results import Frozen
from catchadvice.methods.metarules.parameters import Text
from catchadvice.methods.procedure.declaration import Gaps

# A criterion of this tier is shown, but raises no flag.
INFORMATION = "information"
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$", max_length=60)]
Level = Annotated[float, Field(ge=0.5, le=0.999)]
Tail = Literal["both", "lower", "upper"]


class Criterion(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    label: Text | None = Field(None, description="What the paper calls it")
    question: Name = Field(description="The question that it helps to answer")
    tier: Name = Field(description="The group in which it is counted; `information` raises no flag")
    statistic: str | None = Field(None, description="An expression, met beyond the reference paths' limit")
    tail: Tail | None = Field(None, description="The side on which a statistic has its limit")
    level: Level | None = Field(None, description="The share of reference paths within a statistic's limits")
    test: str | None = Field(None, description="An expression, met when it is true")
    check: str | None = Field(None, description="One of the review's checks; * stands for any letters")
    gaps: Gaps = Field("error", description="How an expression treats a missing year")

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if [self.statistic, self.test, self.check].count(None) != 2:
            raise ValueError("give one of `statistic`, `test` and `check`")
        if self.statistic is not None and None in (self.tail, self.level):
            raise ValueError("a `statistic` needs its `tail` (lower, upper or both) and `level`")
        if self.statistic is None and (self.tail or self.level):
            raise ValueError("only a `statistic` has a `tail` and `level`")
        return self

    @property
    def expression(self) -> str | None:
        return self.test if self.statistic is None else self.statistic


class Outcome(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    when: str | None = Field(None, description="An expression in the criteria and the tiers' counts")
    finding: Text = Field(description="What the review then finds, as a sentence")


class Declaration(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    title: Text = Field(description="The protocol's name")
    source: Text | None = Field(None, description="Where its adopted text is")
    levels: tuple[Level, ...] = Field((), max_length=5, description="The envelopes to draw")
    joint_test: bool = Field(False, description="Whether to show the joint test of all the series")
    questions: dict[Name, Text] = Field(min_length=1, max_length=12, description="In the paper's order")
    criteria: dict[Name, Criterion] = Field(min_length=1, max_length=60, description="By name")
    outcomes: tuple[Outcome, ...] = Field(
        min_length=1, max_length=20, description="The first that holds is the finding"
    )

    @model_validator(mode="after")
    def _always_has_a_finding(self) -> Self:
        if [outcome.when is None for outcome in self.outcomes] != [False] * (len(self.outcomes) - 1) + [True]:
            raise ValueError("give every outcome a `when` except the last, which holds when no other does")
        return self
