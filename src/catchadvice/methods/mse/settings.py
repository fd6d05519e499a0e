"""The keys of a cycle's `mse` section."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from catchadvice.core.results import Frozen
from catchadvice.exchange.settings import DataFile, Section, Year
from catchadvice.methods.mse.management import Management, Tonnes
from catchadvice.methods.mse.study import Interim, Objective
from catchadvice.methods.procedure.declaration import Gaps, Lag
from catchadvice.methods.procedure.rule import BUILT_IN
from catchadvice.methods.procedure.settings import RuleSource
from catchadvice.models.detection import Checking
from catchadvice.models.procedure.simulated import SampleKind

# Keys laid over a preset's or the section's. They are checked once merged, when the section is loaded.
Changes = dict[str, Any]


class Tune(Frozen):
    """What is left out is the procedure's usual parameter and range, and the section's objective."""

    parameter: str | None = Field(None, description="The parameter to tune")
    lower: float | None = Field(None, description="The lowest value to try")
    upper: float | None = Field(None, description="The highest value to try")
    objective: Changes = Field({}, description="Where its objective differs from the section's")


class SeriesEntry(Frozen):
    simulated: str | None = Field(None, description="The simulated series behind it")
    data_lag: Lag | None = Field(None, description="Replaces the rule's for this series")
    gaps: Gaps | None = Field(None, description="Replaces the rule's for this series")


class ProcedureEntry(Frozen):
    """One of ours, a declared rule, a Python function or a program."""

    procedure: str | None = Field(None, description="One of ours, such as ctp, rh12 or constant")
    rule: RuleSource | None = Field(None, description="A rule file, or a built-in rule")
    series: dict[str, str | SeriesEntry] = Field(
        {}, description="The simulated series behind each of the rule's"
    )
    lengths: str | None = Field(None, description="The fishery whose lengths the rule takes")
    python: DataFile | None = Field(None, description="A Python file that holds your procedure")
    command: tuple[str, ...] = Field((), description="A program that is your procedure, with its arguments")
    name: str | None = Field(None, min_length=1, max_length=60, description="What the paper calls it")
    parameters: Changes = Field({}, description="Its parameters, or a rule's constants")
    management: Changes = Field({}, description="Where its timing or limits differ from the section's")
    tune: Tune | None = Field(None, description="True, or how to tune it")
    function: str | None = Field(None, description="The function in `python`, by default `decide`")
    files: tuple[DataFile, ...] = Field((), description="The files that `command` needs")
    timeout: float | None = Field(None, gt=0, le=86400, description="Seconds for each decision")
    catch_samples: dict[str, SampleKind] = Field(
        {}, description="By fishery, the samples that your procedure takes"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        """A rule may stand where one of our procedures would, and its `constants` are its parameters."""
        entry = {"procedure": value} if isinstance(value, str) else value
        if not isinstance(entry, dict):
            return entry
        entry, name = dict(entry), str(entry.get("procedure"))
        if "rule" not in entry and (name in BUILT_IN or name.lower().endswith((".yml", ".yaml"))):
            entry["rule"] = entry.pop("procedure")
        if "rule" in entry and "constants" in entry and "parameters" not in entry:
            entry["parameters"] = entry.pop("constants")
        return entry

    @field_validator("tune", mode="before")
    @classmethod
    def _from_switch(cls, value: Any) -> Any:
        return {"true": {}, "false": None}.get(str(value).lower(), value)

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        if sum(map(bool, (self.procedure, self.rule, self.python, self.command))) != 1:
            raise ValueError("give exactly one of `procedure`, `python` and `command`, or a `rule`")
        if (self.series or self.lengths) and not self.rule:
            raise ValueError("`series` and `lengths` go with `rule`")
        if self.function and not self.python:
            raise ValueError("`function` goes with `python`")
        if (self.files or self.timeout) and not self.command:
            raise ValueError("`files` and `timeout` go with `command`")
        own = self.python or self.command
        if not own and self.catch_samples:
            raise ValueError("`catch_samples` is for a procedure of your own")
        if own and not self.name:
            raise ValueError("give a procedure of your own a `name`")
        return self


class TrialEntry(Frozen):
    """A named `trial`, other `conditions`, another reference set, or any of these together."""

    trial: str | None = Field(None, description="A named trial, such as reclow5")
    name: str | None = Field(None, min_length=1, max_length=60, description="What the paper calls it")
    conditions: Changes = Field({}, description="Where it differs from the reference trial")
    reference_set: DataFile | None = Field(None, description="Another set of fitted models")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"trial": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _named(self) -> Self:
        if not self.trial and not self.name:
            raise ValueError("give `trial`, or a `name` for a trial of your own")
        return self


class PathsEntry(Frozen):
    """By default, of the first procedure on the reference trial."""

    procedure: str | None = Field(None, description="The procedure whose paths are kept")
    trials: tuple[str, ...] | None = Field(None, description="The trials on which they are kept")
    years: int = Field(10, ge=1, description="The years kept")
    replicates: int = Field(499, ge=1, description="The replicates kept")
    history: tuple[str, ...] = Field(
        (), description="Indices whose real values come before the simulated ones"
    )


class Settings(Section):
    reference_set: DataFile = Field(description="The fitted operating models")
    current_tac: Tonnes = Field(description="The TAC until the first block, but for `fixed_tacs`")
    procedures: tuple[ProcedureEntry, ...] = Field(
        (ProcedureEntry(procedure="ctp"),), min_length=1, max_length=40, description="The candidates"
    )
    trials: tuple[TrialEntry, ...] = Field((), max_length=40, description="The robustness trials")
    replicates: int = Field(2000, ge=2, le=100_000, description="For each procedure on each trial")
    years: int = Field(27, ge=2, le=100, description="The years projected")
    seed: int = Field(1, ge=0, lt=2**63, description="Of the random numbers")
    objective: Objective = Field(Objective(), description="What procedures are tuned to and judged by")
    interim: Interim = Field(Interim(), description="The interim objective")
    management: Management = Field(Management(), description="The timing of decisions, and limits on the TAC")
    conditions: Changes = Field({}, description="Those of the reference trial")
    fixed_tacs: dict[Year, Tonnes] = Field({}, description="By year, the TACs that are already set")
    historical_year: Year | None = Field(None, description="By default 1980, if the reference set has it")
    paths: PathsEntry = Field(PathsEntry(), description="The simulated data to export for a review")
    detection: Checking = Field(Checking(), description="How the yearly review would check the data")
    report_tuning_replicates: bool = Field(False, description="Tune on the replicates that are reported")

    def runs_own_code(self) -> bool:
        return any(entry.python or entry.command for entry in self.procedures)
