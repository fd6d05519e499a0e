"""The three test procedures of CCSBT (2002), paragraphs 32 and 33."""

from pydantic import Field

from catchadvice.methods.mse.management import MOST_TONNES
from catchadvice.models.procedure.evidence import Evidence, Past
from catchadvice.models.procedure.simulated import Procedure, Rule, cpue_gaps, log_slope


class ZeroCatch(Procedure):
    def prepare(self) -> Rule:
        return lambda evidence: 0.0


class ConstantCatch(Procedure):
    tac: float = Field(ge=0, le=MOST_TONNES)

    def prepare(self) -> Rule:
        return lambda evidence: self.tac


class CpueSlope(Procedure):
    """C′ = (1 − v) C + v k C (1 + λ), with `weight` for v."""

    weight: float = Field(0.5, ge=0, le=1)
    k: float = Field(1.0, ge=0, le=100)
    years: int = Field(10, ge=2, le=50)

    def prepare(self) -> Rule:
        return self._decide

    def _decide(self, evidence: Evidence) -> float:
        slope = log_slope(evidence.cpue(self.years))
        return evidence.current_tac * (1 - self.weight + self.weight * self.k * (1 + slope))

    def gaps(self, past: Past, latest: int, last_cohort: int) -> list[str]:
        return cpue_gaps(past, latest, self.years)
