"""The keys of a rule file."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from catchadvice.core.results import Frozen
from catchadvice.methods.procedure.language.symbols import symbol_tex
from catchadvice.methods.procedure.language.syntax import MOST_LISTED

MOST_STEPS = 200
TONNES = "t"


def _setting(value: Any) -> Any:
    if isinstance(value, str) and value in ("true", "false"):
        return value == "true"
    items = value if isinstance(value, list | tuple) else [value]
    if not 0 < len(items) <= MOST_LISTED or not all(isinstance(item, int | float) for item in items):
        raise ValueError(f"give a number, true or false, or a list of up to {MOST_LISTED} numbers")
    return value


def _typesettable(symbol: str) -> str:
    if symbol_tex(symbol) is None:
        raise ValueError("write a symbol such as r, alpha, I_trigger, bar(L) or C_{y+1}")
    return symbol


def _unit(unit: str) -> str:
    return TONNES if re.fullmatch(r"(?i)(metric )?tonnes?|metric tons?", unit) or unit == "mt" else unit


Setting = Annotated[bool | float | tuple[float, ...], BeforeValidator(_setting)]
Text = Annotated[str, Field(min_length=1, max_length=300)]
Unit = Annotated[str, Field(min_length=1, max_length=40), AfterValidator(_unit)]
Lag = Annotated[int, Field(ge=-10, le=20)]
AdviceLag = Annotated[int, Field(ge=0, le=10)]
Gaps = Literal["error", "skip", "interpolate", "carry"]


class Described(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    label: Text | None = Field(None, description='What the paper calls it, as it would follow "the"')
    symbol: Annotated[str, AfterValidator(_typesettable)] | None = Field(
        None, description="Its symbol in equations, such as alpha, I_trigger or bar(L)"
    )
    unit: Unit | None = Field(None, description="Its unit. The advice is in tonnes by default")


class Series(Described):
    data_lag: Lag | None = Field(None, description="Replaces the rule's for this series")
    other_lags: tuple[Lag, ...] = Field((), description="Lags that a stock may choose, with no override")
    gaps: Gaps | None = Field(None, description="Replaces the rule's for this series")
    minimum: float | None = Field(None, description="The lowest possible value")
    maximum: float | None = Field(None, description="The highest possible value")
    within: tuple[str, str] | None = Field(
        None, description="Two constants between which tipping points are sought, or else the observed range"
    )


class Constant(Described):
    """With neither a `value` nor a `default`, the cycle fills it."""

    value: Setting | None = Field(None, description="The adopted value")
    default: Setting | None = Field(None, description="A value that a stock may replace")
    minimum: float | None = Field(None, description="The lowest value that a cycle may give")
    maximum: float | None = Field(None, description="The highest value that a cycle may give")

    @model_validator(mode="before")
    @classmethod
    def _from_value(cls, value: Any) -> Any:
        return value if isinstance(value, dict | cls) else {"value": value}

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        if self.value is not None and self.default is not None:
            raise ValueError("give `value` or `default`, not both")
        return self

    @property
    def preset(self) -> Setting | None:
        return self.default if self.value is None else self.value


class Step(Described):
    value: str = Field(description="The expression")
    freeze: str | None = Field(None, description="A constant into which `next` writes this step's value")
    headline: bool | None = Field(
        None, description="Report this amount beside the advice. True by default for a step named `ofl`"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_expression(cls, given: Any) -> Any:
        if isinstance(given, cls):
            return given
        step = dict(given) if isinstance(given, dict) else {"value": given}
        for alias in ("expression", "expr", "formula"):
            if alias in step and "value" not in step:
                step["value"] = step.pop(alias)
        if isinstance(step.get("value"), list):
            step["value"] = f"[{', '.join(map(str, step['value']))}]"
        return step


class Check(Frozen):
    test: str = Field(description="An expression that should be true")
    message: Text = Field(description="What to say if it is not")
    stops: bool = Field(True, description="Whether the rule then gives no advice, or the paper only says so")


class Declaration(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    title: Text = Field(description="The rule's name")
    source: Text | None = Field(None, description="Where it was adopted")
    description: str | None = Field(None, max_length=2000, description="How it works, for the paper")
    quantity: Text = Field("catch advice", description="What the advice is called, such as TAC")
    data_lag: Lag = Field(description="Advice in year y uses data to y less this. Negative for a forecast")
    advice_lag: AdviceLag = Field(1, description="Advice made in year y applies from y plus this")
    holds_for: int = Field(ge=1, le=20, description="The years that the advice covers")
    fishing_years: bool = Field(
        False, description="Advice is for years such as 2025/26, which counts as 2025"
    )
    gaps: Gaps = Field("error", description="How to treat a year with no value")
    series: dict[str, Series] = Field({}, max_length=30, description="The yearly series, by name")
    constants: dict[str, Constant] = Field({}, max_length=MOST_STEPS, description="The constants, by name")
    steps: dict[str, Step] = Field(max_length=MOST_STEPS, description="In order. One is named `advice`")
    checks: tuple[Check, ...] = Field((), max_length=30, description="When the rule does not apply")

    @field_validator("series", "constants", mode="before")
    @classmethod
    def _from_names(cls, given: Any) -> Any:
        if isinstance(given, list) and all(isinstance(name, str) for name in given):
            return {name: {} for name in given}
        if isinstance(given, dict):
            return {name: {} if each is None else each for name, each in given.items()}
        return {} if given is None else given
