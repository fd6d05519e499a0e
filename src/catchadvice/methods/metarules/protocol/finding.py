"""Runs a protocol, from its criteria to its finding. Only the checks that it names can raise a flag."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from catchadvice.core.formats import listing
from catchadvice.methods.metarules.inputs import ReviewInputs
from catchadvice.methods.metarules.protocol import chances
from catchadvice.methods.metarules.protocol.declaration import INFORMATION
from catchadvice.methods.metarules.protocol.evidence import Lacking, Worked, Working, limits_of
from catchadvice.methods.metarules.protocol.protocol import Protocol
from catchadvice.methods.metarules.protocol.result import CriterionResult, Envelope, Limits, ProtocolResult
from catchadvice.methods.metarules.protocol.series import Monitoring
from catchadvice.methods.metarules.result import Check, Evidence
from catchadvice.methods.metarules.verdict import blank, lacking, settle


@dataclass(frozen=True)
class ProtocolRun:
    """One review under its protocol."""

    inputs: ReviewInputs
    _reasons: dict[str, str] = field(default_factory=dict)

    @property
    def protocol(self) -> Protocol:
        return self.inputs.protocol

    @cached_property
    def _monitoring(self) -> Monitoring:
        return Monitoring(self.inputs)

    @cached_property
    def _workings(self) -> dict[str, Working]:
        criteria = self.protocol.declared.criteria
        return {
            name: Working(criteria[name], expression, self._monitoring)
            for name, expression in self.protocol.expressions.items()
        }

    @cached_property
    def _worked(self) -> dict[str, Worked]:
        worked = {}
        for name, working in self._workings.items():
            try:
                worked[name] = working.on_data()
            except Lacking as reason:
                self._reasons[name] = str(reason)
        return worked

    def _series(self, name: str) -> list[str]:
        return [self._monitoring.names[series] for series in self.protocol.expressions[name].names]

    def _check(self, name: str) -> Check:
        """It is dated by the newest year that it reads."""
        criterion, series = self.protocol.declared.criteria[name], self._series(name)
        kind: Any = "test" if criterion.statistic is None else "statistic"
        check = blank(name, self.protocol.label(name), criterion.question, kind, series[0], criterion.level)
        if not (worked := self._worked.get(name)):
            return lacking(check, self._reasons[name])
        year = max((year for read in worked.years.values() for year in read), default=self.inputs.year - 1)
        status = "outside" if worked.met else "within"
        item = Evidence(year=year, status=status, value=worked.value, **worked.limits._asdict())
        return settle(check, [item], "")

    def own_checks(self) -> list[Check]:
        """A check for each `statistic` and `test`."""
        return list(map(self._check, self._workings))

    def _taken(self, name: str, checks: Sequence[Check]) -> list[Check]:
        criterion = self.protocol.declared.criteria[name]
        return [check for check in checks if check.id == name and name in self._workings] or [
            check
            for check in checks
            if check.kind not in ("statistic", "test") and self.protocol.takes(criterion, check)
        ]

    def kept(self, checks: Sequence[Check]) -> tuple[Check, ...]:
        """The checks that can raise a flag, each under the question of the first criterion that takes it."""
        asked: dict[int, str] = {}
        for name, criterion in self.protocol.declared.criteria.items():
            for check in self._taken(name, checks) if criterion.tier != INFORMATION else ():
                asked.setdefault(id(check), criterion.question)
        return tuple(
            check.model_copy(update={"question": question})
            for question in self.protocol.declared.questions
            for check in checks
            if asked.get(id(check)) == question
        )

    def moves(self, check: Check) -> tuple[dict[str, tuple[int, ...]], dict[str, dict[int, float]]]:
        """The years that a criterion reads, and the nearest data that would not meet it."""
        names, years = self._monitoring.names, self._worked[check.id].years
        moved = self._workings[check.id].least_move(years)
        return {names[key]: read for key, read in years.items()}, {
            names[key]: new for key, new in moved.items()
        }

    def excesses(self) -> dict[str, float]:
        """For each criterion on catch and the TAC that is met, the excess in the years that it reads."""
        data, found = self._monitoring.data, {}
        for name, worked in self._worked.items():
            for taken in ("catch", "removals") if worked.met and "tac" in worked.years else ():
                years = set(worked.years.get(taken, ())) & data[taken].keys() & data["tac"].keys()
                if excess := sum(max(data[taken][year] - data["tac"][year], 0) for year in years):
                    found[name] = excess
        return found

    def _criterion(self, name: str, checks: Sequence[Check]) -> CriterionResult:
        """A flag that is only history does not meet it."""
        criterion, worked = self.protocol.declared.criteria[name], self._worked.get(name)
        unmade = [check for check in checks if check.status == "not_assessable"]
        met = (
            worked.met if worked else any(check.is_flagged for check in checks) or (None if unmade else False)
        )
        items = [
            item for check in checks for item in check.at_issue or check.evidence if item.value is not None
        ]
        shown = (
            items[-1].model_dump(include={"value", "lower", "upper"}) if items and len(checks) == 1 else {}
        )
        if name in self._workings:
            series = self._series(name)
            years = {year for read in worked.years.values() for year in read} if worked else set()
        else:
            series = list(dict.fromkeys(check.subject for check in checks if check.subject))
            years = {item.year for check in checks for item in (check.at_issue if met else check.evidence)}
        return CriterionResult(
            label=criterion.label or (checks[0].title if len(checks) == 1 else self.protocol.label(name)),
            **criterion.model_dump(include={"question", "tier", "tail", "level"}),
            kind="check" if criterion.check else checks[0].kind,
            checks=[check.id for check in checks],
            series=series,
            years=sorted(years),
            includes_limit=bool(worked and worked.includes_limit),
            met=met,
            reason=unmade[0].reason if met is None else "",
            **shown,
        )

    def _with_chances(self, found: CriterionResult, simulated: chances.Simulated) -> CriterionResult:
        year, reviews = self.inputs.year, chances.reviews_shown(self._monitoring, [simulated])
        by_review = {
            paths.name: {
                review: share
                for review in reviews
                if (share := chances.share_met(simulated.met(paths, review))) is not None
            }
            for paths in self._monitoring.sets
        }
        now = {name: shares[year] for name, shares in by_review.items() if year in shares}
        false_alarm = now.pop(self._monitoring.sets[0].name, None)
        detection = {} if false_alarm is None else now
        return found.model_copy(
            update={"false_alarm": false_alarm, "detection": detection, "by_review": by_review}
        )

    def _envelopes(self) -> Iterator[Envelope]:
        for reference in self._monitoring.sets[:1]:
            for name, years in reference.projected.items():
                paths = {year: reference.series[name].get(year) for year in years}
                for level in sorted(set(self.protocol.declared.levels)):
                    bands = [
                        Limits(year=year, median=np.nanmedian(values), **limits._asdict())
                        for year, values in paths.items()
                        if values is not None and (limits := limits_of(values, level, "both"))
                    ]
                    if bands:
                        yield Envelope(series=self._monitoring.names[name], level=level, bands=bands)

    def _words(self, place: int, incomplete: Mapping[str, CriterionResult]) -> str:
        words = self.protocol.declared.outcomes[place].finding
        if not incomplete:
            return words
        names = listing(f"“{criterion.label}”" for criterion in incomplete.values())
        return (
            f"{words}{'.' * words[-1].isalnum()} The finding is incomplete, as {names} could not be assessed."
        )

    def result(self, checks: Sequence[Check]) -> ProtocolResult:
        """From every check that was made, with its judgements."""
        declared, year = self.protocol.declared, self.inputs.year
        taken = {name: own for name in declared.criteria if (own := self._taken(name, checks))}
        simulated = chances.simulated(self._monitoring, self._workings, taken)
        criteria = {name: self._criterion(name, own) for name, own in taken.items()}
        criteria |= {name: self._with_chances(criteria[name], simulated[name]) for name in simulated}
        counted = {name: found for name, found in criteria.items() if found.tier != INFORMATION}
        incomplete = {name: found for name, found in counted.items() if found.met is None}
        met = {name: np.array([float(bool(found.met))]) for name, found in criteria.items()}
        place = int(chances.outcome_of(self.protocol, year, met)[0])
        simulated = {name: criterion for name, criterion in simulated.items() if name in counted}
        alarms = chances.protocol_alarms(self.protocol, self._monitoring, simulated)
        return ProtocolResult(
            **declared.model_dump(include={"title", "source", "questions"}),
            is_built_in=self.protocol.is_built_in,
            criteria=criteria,
            tiers={
                tier: sum(bool(found.met) for found in criteria.values() if found.tier == tier)
                for tier in dict.fromkeys(found.tier for found in criteria.values())
            },
            outcome=place,
            outcomes=[outcome.finding for outcome in declared.outcomes],
            finding=self._words(place, incomplete),
            is_alarm=place != chances.outcome_of(self.protocol, year, {})[0],
            incomplete=list(incomplete),
            envelopes=list(self._envelopes()),
            simulated=list(simulated),
            alarms=alarms,
            false_alarm=alarms[0].alarm.yearly.get(year) if alarms else None,
            detection={
                trial.name: trial.alarm.yearly[year] for trial in alarms[1:] if year in trial.alarm.yearly
            },
        )
