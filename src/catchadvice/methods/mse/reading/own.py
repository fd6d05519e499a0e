"""What a user's own procedure is given, and what it may answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.core.errors import InputError, Problem
from catchadvice.methods.mse.trials import by_fishery
from catchadvice.models.procedure.evidence import LENGTH_BINS, Evidence
from catchadvice.models.procedure.simulated import Procedure, SampleKind

Table = dict[str, np.ndarray]
TABLES = ("cpue", "gene_tagging", "pop", "hsp", "catch", "tac", "samples")
# Apart from the streams of the operating model and the loop.
_PROCEDURE_STREAM = 1001


@dataclass(frozen=True, eq=False)
class DecisionData:
    """Copies of the data that exist at a decision. A table maps column names to arrays, in order of year."""

    year: int
    first_quota_year: int
    current_tac: float
    seed: int
    memory: dict[str, Any]
    cpue: Table
    gene_tagging: Table
    pop: Table
    hsp: Table
    catch: Table
    tac: Table
    samples: Table


class OwnProcedure(Procedure):
    name: str
    parameters: dict[str, bool | int | float | str]
    samples: dict[str, SampleKind]

    def is_users_code(self) -> bool:
        return True

    def catch_samples(self) -> Mapping[str, SampleKind]:
        return self.samples

    def values(self) -> dict[str, Any]:
        return dict(self.parameters)

    def label(self, name: str) -> str:
        return name

    def with_value(self, name: str, value: float) -> Self:
        return self.model_copy(update={"parameters": self.parameters | {name: value}})

    def failure(self, evidence: Evidence, what: str, remedy: str, file: str | None = None) -> InputError:
        where = f"In {evidence.year}, replicate {evidence.replicate + 1}, the procedure “{self.name}”"
        return InputError(Problem(f"{where} {what}", remedy, file))

    def checked(self, answer: object, evidence: Evidence) -> float | Floats:
        """Tonnes in all or by fishery; NaN where the procedure says that it failed."""
        fisheries = evidence.past.fisheries
        amounts = (
            list(answer.values()) if isinstance(answer, Mapping) else [math.nan if answer is None else answer]
        )
        if isinstance(answer, Mapping) and (not answer or not answer.keys() <= set(fisheries)):
            remedy = f"Give one number, or tonnes for some of {', '.join(fisheries)}."
            raise self.failure(evidence, f"gave catches for {list(answer)!r:.100}.", remedy)
        tonnes = [
            float(amount) for amount in amounts if isinstance(amount, Real) and not isinstance(amount, bool)
        ]
        if len(tonnes) < len(amounts) or any(amount < 0 or math.isinf(amount) for amount in tonnes):
            remedy = "Give tonnes, 0 or more. None, NaN or NA says that a fit failed."
            raise self.failure(evidence, f"gave {answer!r:.100} for its TAC.", remedy)
        if isinstance(answer, Mapping):
            return by_fishery(dict(zip(answer, tonnes, strict=True)), fisheries)
        return tonnes[0]

    def data(self, evidence: Evidence) -> DecisionData:
        stream = np.random.SeedSequence(
            evidence.seed, spawn_key=(evidence.replicate, _PROCEDURE_STREAM, evidence.year)
        )
        kin, first, start = evidence.kin(evidence.first_year), evidence.first_year, evidence.past.start_year
        cohort, age = np.nonzero(kin.pop_comparisons)
        older, younger = np.nonzero(kin.hsp_comparisons)
        return DecisionData(
            year=evidence.year,
            first_quota_year=evidence.first_quota_year,
            current_tac=evidence.current_tac,
            # R's set.seed takes no more than 31 bits.
            seed=int(stream.generate_state(1)[0] >> 1),
            memory=evidence.memory,
            cpue=_cpue(evidence),
            gene_tagging=_gene_tagging(evidence),
            pop={
                "cohort": first + cohort,
                "adult_age": age,
                "comparisons": kin.pop_comparisons[cohort, age],
                "matches": kin.pop_matches[cohort, age],
            },
            hsp={
                "cohort1": first + older,
                "cohort2": first + younger,
                "comparisons": kin.hsp_comparisons[older, younger],
                "matches": kin.hsp_matches[older, younger],
            },
            catch=_catch(evidence),
            tac={"year": start + np.arange(len(evidence.tacs)), "tac": evidence.tacs.copy()},
            samples=self._samples(evidence),
        )

    def _samples(self, evidence: Evidence) -> Table:
        rows = [
            (year, fishery, int(LENGTH_BINS[place]) if self.samples[fishery] == "length" else place, count)
            for (year, fishery), counts in evidence.samples.items()
            for place, count in enumerate(counts.tolist())
        ]
        names = ("year", "fishery", "bin", "count")
        return {name: np.array([row[column] for row in rows]) for column, name in enumerate(names)}


def _cpue(evidence: Evidence) -> Table:
    first = int(evidence.past.monitoring.cpue[:, 0].min(initial=evidence.first_year))
    index = evidence.cpue(evidence.latest + 1 - first)
    held = np.flatnonzero(~np.isnan(index))
    return {"year": first + held, "cpue": index[held]}


def _gene_tagging(evidence: Evidence) -> Table:
    data = evidence.data
    rows = np.flatnonzero(data.gt_releases[: max(evidence.latest - evidence.first_year, 0)])
    return {
        "year": evidence.first_year + rows,
        "releases": data.gt_releases[rows],
        "samples": data.gt_samples[rows],
        "matches": data.gt_matches[rows],
        "estimate": np.where(data.gt_matches[rows] > 0, data.gt_estimates[rows], np.nan),
    }


def _catch(evidence: Evidence) -> Table:
    past = evidence.past
    tonnes = np.concatenate([past.catch, evidence.catch])
    return {
        "year": np.repeat(past.start_year - len(past.catch) + np.arange(len(tonnes)), len(past.fisheries)),
        "fishery": np.tile(past.fisheries, len(tonnes)),
        "catch": tonnes.ravel(),
    }
