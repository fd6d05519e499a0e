"""What a protocol finds."""

from typing import Literal

from catchadvice.core.results import Frozen
from catchadvice.methods.metarules.details import Share
from catchadvice.models.detection import Chances


class CriterionResult(Frozen):
    """`met` is None where it lacks its data, for the `reason` given. `checks` are those that it raises.

    For a test that compares two numbers, `value` is the first and the limit is the second, which itself
    meets a test that `includes_limit`. `years` are those read. `false_alarm` and `detection` are the shares
    of the reference set's and of each trial's paths that would meet it at this review, and `by_review` has
    those shares for every set and review.
    """

    label: str
    question: str
    tier: str
    kind: Literal["statistic", "test", "check"]
    checks: tuple[str, ...] = ()
    series: tuple[str, ...] = ()
    years: tuple[int, ...] = ()
    tail: Literal["both", "lower", "upper"] | None = None
    level: Share | None = None
    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    includes_limit: bool = False
    met: bool | None = None
    reason: str = ""
    false_alarm: Share | None = None
    detection: dict[str, Share] = {}
    by_review: dict[str, dict[int, Share]] = {}


class Limits(Frozen):
    year: int
    lower: float
    median: float
    upper: float


class Envelope(Frozen):
    """The middle `level` of the reference paths."""

    series: str
    level: Share
    bands: tuple[Limits, ...]


class SetAlarms(Frozen):
    """On one set of paths, by review. An `alarm` is any finding but the one made when no criterion is met.

    `findings` has the chance of each finding at this review, in the order of the outcomes.
    """

    name: str
    alarm: Chances
    findings: tuple[Share, ...]


class ProtocolResult(Frozen):
    """`finding` is the words of the `outcome` (counted from 0), and says so if it is `incomplete`.

    `tiers` counts the criteria met. `alarms` begins with the reference set, and rests on the criteria that
    could be `simulated`; the others are taken as never met. `false_alarm` and `detection` are at this review.
    """

    title: str
    source: str | None
    is_built_in: bool
    questions: dict[str, str]
    criteria: dict[str, CriterionResult]
    tiers: dict[str, int]
    outcome: int
    outcomes: tuple[str, ...]
    finding: str
    is_alarm: bool
    incomplete: tuple[str, ...]
    envelopes: tuple[Envelope, ...]
    simulated: tuple[str, ...]
    alarms: tuple[SetAlarms, ...]
    false_alarm: Share | None
    detection: dict[str, Share]
