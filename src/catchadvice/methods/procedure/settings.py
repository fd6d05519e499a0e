"""The `procedure` section of cycle.yml."""

import re
from typing import Annotated, Any

from pydantic import ConfigDict, Field, WrapValidator, model_validator

from catchadvice.core.errors import suggest
from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section, Year
from catchadvice.exchange.sources import Source, names_export
from catchadvice.methods.procedure.declaration import Lag, Setting, Text, Unit
from catchadvice.methods.procedure.rule import BUILT_IN


def _file_or_name(given: Any, _: Any) -> DataFile | str:
    if given in BUILT_IN:
        return str(given)
    if isinstance(given, str) and re.fullmatch(r"[\w -]+", given):
        raise ValueError(f"name a .yml file or a built-in rule. {suggest(given, BUILT_IN)}")
    return DataFile.model_validate(given)


RuleSource = Annotated[DataFile | str, WrapValidator(_file_or_name)]


class SeriesSettings(Frozen):
    """`column` defaults to the series' name. `label`, `unit` and `data_lag` replace the rule's."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    data: Source
    column: str | None = None
    label: Text | None = None
    unit: Unit | None = None
    data_lag: Lag | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"data": value} if isinstance(value, str) or names_export(value) else value


class Settings(Section):
    """`last_decision` is the year in which `previous_advice` was made. Without it, advice is due."""

    stock: Text
    rule: RuleSource
    series: dict[str, SeriesSettings] = {}
    lengths: DataFile | None = None
    constants: dict[str, Setting] = {}
    previous_advice: float | None = Field(None, ge=0)
    last_decision: Year | None = None
