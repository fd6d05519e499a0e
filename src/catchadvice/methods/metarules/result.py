"""What the review finds."""

from typing import Literal

from catchadvice.core.results import Frozen, Result
from catchadvice.methods.metarules.details import (
    Composition,
    ExcludedPairs,
    FitTest,
    Indicator,
    Power,
    Repeated,
    Series,
    Sources,
    TacDecision,
    Tonnes,
)
from catchadvice.methods.metarules.parameters import (
    Decision,
    FlagJudgement,
    Issue,
    Recommendation,
    Thresholds,
    Tuning,
)
from catchadvice.methods.metarules.protocol.result import ProtocolResult
from catchadvice.models.procedure.adopted import Description
from catchadvice.models.procedure.adopted import Outcome as Outcome

Status = Literal["within", "outside", "not_assessable"]
Kind = Literal[
    "missing", "precision", "revised", "fit", "projection", "status", "indicator",
    "composition", "year", "block", "member", "rebuilding", "statistic", "test",
]  # fmt: skip
Standing = Literal["awaiting", "judged", "closed"]
Trend = Literal["new", "continuing", "closed", "unassessed"]
Verdict = Literal["flagged", "open", "clear", "partly", "unknown"]


class Evidence(Frozen):
    """One value against its limits. `expected` is the projected median, the earlier value or the TAC.

    For a catch, `excess` is over the TAC, and `allowance` is the excess that testing allowed for. For a
    value outside the reference set's range, `covered_by` has the trials that hold it, if any was compared.
    """

    year: int
    status: Status
    label: str = ""
    value: float | None = None
    expected: float | None = None
    lower: float | None = None
    upper: float | None = None
    percentile: float | None = None
    note: str = ""
    excess: Tonnes | None = None
    allowance: Tonnes = 0
    covered_by: tuple[str, ...] | None = None

    @property
    def is_high(self) -> bool:
        return self.value is not None and self.upper is not None and self.value > self.upper

    @property
    def crossed(self) -> float | None:
        """The limit that the value lies beyond."""
        is_low = self.value is not None and self.lower is not None and self.value < self.lower
        return self.upper if self.is_high else self.lower if is_low else None

    @property
    def difference(self) -> float | None:
        return None if self.value is None or self.expected is None else self.value - self.expected


class Check(Frozen):
    """`years` are those outside, and `unassessed` those that could not be assessed, for the `reason` given.

    `open_years` are the years outside that await the committee. `history_years` are those from before the
    procedure's adoption, or that an earlier meeting reviewed. `left_open` is the year of a meeting that did
    not close the matter. `on_inputs` marks a check of the state of the procedure's own data.
    """

    id: str
    title: str
    question: str
    kind: Kind
    subject: str
    status: Status
    years: tuple[int, ...] = ()
    unassessed: tuple[int, ...] = ()
    threshold: float | None = None
    evidence: tuple[Evidence, ...] = ()
    reason: str = ""
    standing: Standing | None = None
    open_years: tuple[int, ...] = ()
    judgement: FlagJudgement | None = None
    history_years: tuple[int, ...] = ()
    left_open: int | None = None
    on_inputs: bool = False

    @property
    def is_flagged(self) -> bool:
        """Outside, in some year that is not history."""
        return self.status == "outside" and (not self.years or self.years != self.history_years)

    @property
    def outside(self) -> tuple[Evidence, ...]:
        return tuple(item for item in self.evidence if item.status == "outside")

    @property
    def was_made(self) -> bool:
        """For one year at least."""
        return self.status == "outside" or any(item.status == "within" for item in self.evidence)

    @property
    def at_issue(self) -> tuple[Evidence, ...]:
        """What is outside and not yet history. A block's evidence is dated by its first year."""
        return tuple(item for item in self.outside if item.year not in self.history_years)


class Band(Frozen):
    """One year of a fan chart. Quartiles need whole paths."""

    year: int
    lower: float
    median: float
    upper: float
    quartiles: tuple[float, float] | None = None


class Projection(Frozen):
    """The observations against one set. The shares and `expected_flags` need whole paths.

    `max_gaps` has the most years between compared cohorts in the set (None if unstated) and in the data,
    where the two may differ.
    """

    name: str
    paths: int | None
    from_testing: bool = False
    bands: dict[str, tuple[Band, ...]]
    evidence: dict[str, tuple[Evidence, ...]]
    compared: int
    flags: int
    expected_flags: float | None = None
    share_with_any_flag: float | None = None
    share_with_as_many: float | None = None
    standardised: dict[str, tuple[int, ...]] = {}
    max_gaps: tuple[int | None, int] | None = None
    effort_unstated: tuple[str, ...] = ()


class Rerun(Frozen):
    """The procedure with a flagged input treated otherwise. With no `outcome` it gave no TAC.

    It is no test if it changes nothing that the rule reads.
    """

    check: str
    years: tuple[int, ...]
    treatment: Literal["without", "at_bound", "filled_low", "filled_high", "unrevised", "lowest", "highest"]
    value: float | None = None
    outcome: Outcome | None
    is_test: bool = True


class Revision(Frozen):
    """The previous cycle's run, before and after one series (or `all`) is brought up to date.

    Unless it `was_due`, that run was only indicative.
    """

    series: str
    year: int
    before: Outcome | None
    after: Outcome | None
    effect: Tonnes | None = None
    was_due: bool = True


class ReviewedIssue(Issue):
    standing: Standing


class Change(Frozen):
    """A flag or issue against the previous cycle. `years` are those flagged for the first time."""

    id: str
    title: str
    trend: Trend
    years: tuple[int, ...] = ()


class Unjudged(Frozen):
    """A flag, or an issue of the authors' own, that needs a judgement."""

    check: str | None = None
    issue: str | None = None
    title: str
    years: tuple[int, ...] = ()


class Due(Frozen):
    """Where no `last` review is on record, `from_adoption` counts from the procedure's adoption."""

    review: Literal["indicators", "assessment", "procedure"]
    interval: int
    last: int | None
    next: int | None
    state: Literal["due", "overdue", "later", "unknown"]
    from_adoption: "Due | None" = None


class Worth(Frozen):
    """The range of some reruns' TACs, and their largest effects after and before the limits on change."""

    lowest: Tonnes
    highest: Tonnes
    effect: Tonnes | None
    unconstrained_effect: Tonnes | None
    failed: int


class Topic(Frozen):
    """One of this year's issues: checks on one matter. `excess` is tonnes taken beyond those allowed.

    `revision` is what today's values would have done to the previous cycle's run. A topic that is not
    flagged is here because someone has a view on it, or because it was `left_open` in that year.
    """

    id: str
    title: str
    question: str
    checks: tuple[str, ...]
    is_flagged: bool
    years: tuple[int, ...]
    worth: Worth | None
    excess: Tonnes | None
    revision: Revision | None
    left_open: int | None = None
    also_bears_on: tuple[str, ...] = ()


class Answer(Frozen):
    """One question. `passed` and `unmade` are its checks that raise no issue.

    It is `open` if an issue stands with no new flag, and `partly` clear if some check was not made in full.
    It is `touched_by` the topics of other questions that may bear on it.
    """

    question: str
    text: str
    verdict: Verdict
    issue_count: int
    passed: tuple[str, ...]
    unmade: tuple[str, ...]
    touched_by: tuple[str, ...]


class Review(Result):
    """`changes` is None where there is no earlier review to compare with.

    `conclusion` is the committee's and `recommendation` the authors'. `rescaled` has the factor by which a
    series whose scale the rule ignores has moved. `standing` is the review in one sentence.
    `reviewed_worth` is of the flags on inputs that are history, which still enter the calculation.
    `advice` is None unless a decision is due, and is the official run's if `is_official`. `outcome` is always
    our own run, which the paper quotes only if it `shows_outcome`.
    """

    checks: tuple[Check, ...]
    issues: tuple[ReviewedIssue, ...]
    conclusion: Literal["awaiting", "change", "no_change", "no_flags"]
    tac_in_force: Tonnes | None
    tac_year: int | None
    current_tac: Tonnes | None
    outcome: Outcome | None
    failure: str | None
    observed: dict[str, dict[int, float]]
    projections: tuple[Projection, ...]
    reruns: tuple[Rerun, ...]
    revisions: tuple[Revision, ...]
    fit_tests: tuple[FitTest, ...]
    excluded_pairs: tuple[ExcludedPairs, ...]
    compositions: tuple[Composition, ...]
    previous_year: int | None
    changes: tuple[Change, ...] | None
    reviews: tuple[Due, ...]
    next_decision: int
    procedure: Description
    series: dict[str, Series]
    thresholds: Thresholds
    tuning: Tuning
    indicators: tuple[Indicator, ...]
    rescaled: dict[str, float]
    carried_forward: tuple[Repeated, ...]
    topics: tuple[Topic, ...]
    issue_count: int
    worth: Worth | None
    together: Worth | None
    reviewed_worth: Worth | None
    recommendation: Recommendation | None
    earlier_decisions: tuple[Decision, ...]
    standing: str
    power: Power | None = None
    tac_history: dict[int, Tonnes] = {}
    protocol: ProtocolResult
    answers: tuple[Answer, ...]
    unjudged: tuple[Unjudged, ...]
    advice: Tonnes | None
    is_official: bool
    shows_outcome: bool
    tac_decisions: tuple[TacDecision, ...]
    sources: Sources | None

    def check(self, name: str) -> Check:
        return {check.id: check for check in self.checks}[name]

    def find(self, name: str) -> Check | None:
        """None where the protocol does not make that check."""
        return next((check for check in self.checks if check.id == name), None)

    def having(self, status: Status) -> list[Check]:
        return [check for check in self.checks if check.status == status]

    @property
    def compares_with_testing(self) -> bool:
        """Whether any check was made beyond those on the data's own completeness and quality."""
        return any(check.was_made and not check.on_inputs for check in self.checks)

    @property
    def open_issues(self) -> list[ReviewedIssue]:
        return [issue for issue in self.issues if issue.standing != "closed"]

    @property
    def awaiting(self) -> list[Check | ReviewedIssue]:
        items: list[Check | ReviewedIssue] = [*self.checks, *self.issues]
        return [item for item in items if item.standing == "awaiting"]

    def headline(self) -> dict[str, float | int | str]:
        conclusions = {
            "awaiting": "awaiting the committee",
            "change": "the committee advises changing the TAC",
            "no_change": "the committee advises no change",
            "no_flags": "no open flag in the checks that could be made",
        }
        quantity = self.procedure.quantity
        in_force = f"{quantity[0].upper()}{quantity[1:]} in force ({self.procedure.unit})"
        advised = self.recommendation and self.recommendation.advice.replace("_", " ")
        return {
            **({} if self.tac_in_force is None else {in_force: self.tac_in_force}),
            "Checks outside": len(self.having("outside")),
            "Checks within": len(self.having("within")),
            "Checks not assessable": len(self.having("not_assessable")),
            **({} if self.protocol.is_built_in else {"Finding": self.protocol.finding}),
            "Conclusion": conclusions[self.conclusion],
            **({"Authors' recommendation": advised} if advised else {}),
        }

    def exports(self) -> dict[str, list[dict[str, float | int | str | None]]]:
        unused = {"label", "excess", "allowance", "covered_by"}
        compared = [
            {"set": projection.name, "series": series, **item.model_dump(exclude=unused)}
            for projection in self.projections
            for series, items in projection.evidence.items()
            for item in items
        ]
        return {
            "checks": [
                check.model_dump(include={"id", "question", "status", "threshold", "standing", "reason"})
                | {"years": " ".join(map(str, check.years))}
                for check in self.checks
            ],
            "evidence": [
                {"check": check.id, **item.model_dump(exclude={"covered_by"})}
                for check in self.checks
                for item in check.evidence
            ],
            **({"projections": compared} if compared else {}),
        }
