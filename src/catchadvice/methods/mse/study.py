"""The checked inputs of a closed-loop test."""

from dataclasses import dataclass, field

from pydantic import Field

from catchadvice.core.results import Frozen
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.procedures.catalogue import Dial
from catchadvice.methods.mse.trials import Trial
from catchadvice.models.detection import Checking
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.procedure.evidence import Past
from catchadvice.models.procedure.simulated import Procedure

REFERENCE_TRIAL = "Reference"


class Objective(Frozen):
    """A `probability` that TRO is above `depletion` times unfished at the start of `year`."""

    depletion: float = Field(0.3, gt=0, lt=1, description="The target, as a share of unfished TRO")
    year: int = Field(2035, description="The year by which to reach it")
    probability: float = Field(0.5, gt=0, lt=1, description="The probability of reaching it")
    tolerance: float = Field(0.005, gt=0, lt=0.5, description="How near to that probability tuning must come")

    def met_by(self, probability: float) -> bool:
        return abs(probability - self.probability) <= self.tolerance + 1e-12


class Interim(Frozen):
    """A second objective for the same year, which is reported but not tuned to."""

    depletion: float = Field(0.2, gt=0, lt=1, description="The level, as a share of unfished TRO")
    probability: float = Field(0.7, gt=0, lt=1, description="The least probability of being above it")


@dataclass(frozen=True, eq=False)
class Candidate:
    """Tuned if it has a `dial`. `sources` says where each parameter's value came from."""

    name: str
    kind: str
    procedure: Procedure
    management: Management = Management()  # noqa: RUF009
    dial: Dial | None = None
    objective: Objective = Objective()  # noqa: RUF009
    sources: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PathRequest:
    """The simulated data to keep for the meta-rules review, and the series whose real `history` goes too."""

    procedure: str
    trials: tuple[str, ...]
    years: int
    replicates: int
    history: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Study:
    """The first stock and the first trial are the reference, on which candidates are tuned.

    `current_tac` and `fixed_tacs` hold until the first block. Its decision moves from the last of them.
    """

    year: int
    stocks: tuple[ReferenceSet, ...]
    current_tac: int
    candidates: tuple[Candidate, ...]
    trials: tuple[Trial, ...] = (Trial(REFERENCE_TRIAL),)
    replicates: int = 2000
    years: int = 27
    seed: int = 1
    management: Management = Management()  # noqa: RUF009
    objective: Objective = Objective()  # noqa: RUF009
    interim: Interim = Interim()  # noqa: RUF009
    fixed_tacs: dict[int, int] = field(default_factory=dict)
    historical_year: int | None = None
    paths: PathRequest | None = None
    report_tuning_replicates: bool = False
    detection: Checking = Checking()  # noqa: RUF009

    @property
    def start_year(self) -> int:
        return self.stocks[0].start_year

    @property
    def last_year(self) -> int:
        """The last year fished. The stock is followed to the start of the next."""
        return self.start_year + self.years - 1

    @property
    def first_quota_year(self) -> int:
        return min(self.management.decisions(self.start_year, self.last_year).values())


def past_of(stock: ReferenceSet) -> Past:
    return Past(stock.start_year, stock.fisheries, stock.monitoring, stock.catch, stock.hsp_retention)
