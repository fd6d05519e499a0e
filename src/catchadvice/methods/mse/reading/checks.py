"""Checks that need the settings and the reference set together."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.validation import Model, validate
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.settings import Settings
from catchadvice.methods.mse.study import Objective
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.procedure.simulated import Procedure

# A place under `mse` in cycle.yml. Entries of a list count from 1.
Key = tuple[str, ...]


@dataclass(frozen=True)
class Checks:
    reader: Reader
    settings: Settings
    stock: ReferenceSet

    @property
    def last_year(self) -> int:
        return self.stock.start_year + self.settings.years - 1

    def refuse(self, key: Key, message: str, remedy: str) -> None:
        place = ".".join(("mse", *key))
        self.reader.problems.append(Problem(f"`{place}`: {message}", remedy, str(self.reader.cycle.path)))

    def valid(self, model: type[Model], values: dict[str, Any], key: Key) -> Model | None:
        try:
            return validate(model, values, str(self.reader.cycle.path), ("mse", *key))
        except InputError as error:
            self.reader.problems += error.problems
            return None

    def fisheries(self, names: Iterable[str], key: Key) -> None:
        for name in names:
            if name not in self.stock.fisheries:
                self.refuse(
                    key, f"The reference set has no fishery “{name}”.", suggest(name, self.stock.fisheries)
                )

    def samples(self, names: Collection[str], key: Key) -> None:
        """That each of these fisheries can be sampled."""
        self.fisheries(names, key)
        for name, size in zip(self.stock.fisheries, self.stock.sample_sizes.tolist(), strict=True):
            if name in names and size < 1:
                self.refuse(
                    key, f"The reference set has no sample size for “{name}”.", "Leave out its samples."
                )

    def allows(self, procedure: Procedure, name: str, value: float, key: Key, remedy: str) -> None:
        try:
            procedure.with_value(name, value)
        except ValueError as error:
            reason = error.errors()[0]["msg"] if isinstance(error, ValidationError) else str(error)
            self.refuse(key, f"`{name}` cannot be {value:g}: {reason.removeprefix('Value error, ')}.", remedy)

    def schedule(self, management: Management, key: Key) -> int | None:
        """The first quota year, or None if the schedule is faulty."""
        start = self.stock.start_year
        for fault in management.faults(start, self.last_year):
            self.refuse(key, fault, "Correct the schedule.")
            return None
        first = min(management.decisions(start, self.last_year).values())
        if outside := [year for year in self.settings.fixed_tacs if not start <= year < first]:
            whose = f" of procedure {key[1]}" if key[0] == "procedures" else ""
            message = f"{outside[0]} is not from {start} to the year before the first quota block{whose}"
            message += f", in {first}."
            self.refuse(("fixed_tacs",), message, "Remove it, or decide later.")
        return first

    def objective(self, objective: Objective, first_quota_year: int, key: Key) -> None:
        if not first_quota_year < objective.year <= self.last_year:
            message = (
                f"Its year, {objective.year}, must be after the first quota year ({first_quota_year}) and no "
                f"later than the last year fished ({self.last_year})."
            )
            self.refuse(key, message, "Set its `year`, or change `years`.")
