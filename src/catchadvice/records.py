"""Bases of the frozen values that pass between stages: settings in, results out."""

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    """Plain, immutable and JSON-safe. NaN is refused, so a missing value must be None."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class LeftOut(Frozen):
    """Rows of an input that a method did not use."""

    table: str
    reason: str
    rows: int


class Result(Frozen):
    """What every method returns, beside its own values."""

    year: int
    warnings: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    seeds: dict[str, int] = {}

    def headline(self) -> dict[str, float | int | str]:
        """The few labelled values that `catchadvice run` and the index page show."""
        raise NotImplementedError

    def exports(self) -> dict[str, list[dict[str, float | int | str | None]]]:
        """Tables for other programs, by name. A render writes each as PAPER-NAME.csv."""
        return {}
