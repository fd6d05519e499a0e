"""The `procedure` section of cycle.yml."""

import re
from typing import Annotated, Any

from pydantic import ConfigDict, Field, WrapValidator, model_validator

from catchadvice.core.errors import suggest
from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section, Year
from catchadvice.exchange.sources import Source, names_export
from catchadvice.methods.procedure.declaration import AdviceLag, Declaration, Gaps, Lag, Setting, Text, Unit
from catchadvice.methods.procedure.rule import BUILT_IN

FILES = {"rule": Declaration}


def _file_or_name(given: Any, _: Any) -> DataFile | str:
    if given in BUILT_IN:
        return str(given)
    if isinstance(given, str) and re.fullmatch(r"[\w -]+", given):
        raise ValueError(f"name a .yml file or a built-in rule. {suggest(given, BUILT_IN)}")
    return DataFile.model_validate(given)


RuleSource = Annotated[DataFile | str, WrapValidator(_file_or_name)]


class SeriesSettings(Frozen):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    data: Source = Field(description="A table with a `year` column")
    column: str | None = Field(None, description="The column of values, by default the series' name")
    label: Text | None = Field(None, description="Replaces the rule's")
    unit: Unit | None = Field(None, description="Replaces the rule's, or is converted to it")
    data_lag: Lag | None = Field(None, description="Replaces the rule's. 0 takes in this year's value")
    gaps: Gaps | None = Field(None, description="How to treat a year with no value")

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        if isinstance(value, dict) and "file" in value and "data" not in value:
            keys = ", ".join(f"{key}: ..." for key in value if key in DataFile.model_fields)
            raise ValueError(f"put the file's keys under `data`, as in `{{data: {{{keys}}}}}`")
        return {"data": value} if isinstance(value, str) or names_export(value) else value


class Settings(Section):
    stock: Text = Field(description="The stock's name")
    rule: RuleSource = Field(description="A rule file, or the name of a built-in rule")
    series: dict[str, SeriesSettings] = Field({}, description="The data for each of the rule's series")
    lengths: DataFile | None = Field(None, description="A table of `year`, `length` and `numbers`")
    constants: dict[str, Setting] = Field({}, description="Fill the rule's blanks, or override its values")
    previous_advice: float | None = Field(None, ge=0, description="The advice in force, in its last year")
    previous_by_year: dict[Year, Annotated[float, Field(ge=0)]] = Field(
        {}, description="The advice in force, if it differs by year"
    )
    last_decision: Year | None = Field(
        None, description="The year in which the previous advice was made. Without it, advice is due"
    )
    advice_lag: AdviceLag | None = Field(None, description="Replaces the rule's")
    fishing_years: bool | None = Field(None, description="Replaces the rule's")
    show_indicative: bool = Field(False, description="Give the rule's figure in a year with no decision")
    unbounded_tipping_points: bool = Field(
        False, description="Scale every series from −95% to +200%, possible or not, as release 20cae57 did"
    )
