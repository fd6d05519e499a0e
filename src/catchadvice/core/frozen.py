"""The base of the values that pass between stages: settings in, results out."""

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    """Plain, immutable and JSON-safe. NaN is refused, so a missing value must be None."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
