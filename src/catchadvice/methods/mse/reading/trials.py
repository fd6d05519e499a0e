"""Builds the trials of a section. Each starts from the reference trial's conditions."""

from typing import Any

from catchadvice.core.errors import suggest
from catchadvice.core.notices import open_item
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.mse.reading.checks import Checks, Key
from catchadvice.methods.mse.study import REFERENCE_TRIAL
from catchadvice.methods.mse.trials import NAMED_TRIALS, Conditions, NamedTrial, Trial
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.operating.set_file import read_reference_set


def read_trials(checks: Checks) -> tuple[tuple[ReferenceSet, ...], tuple[Trial, ...]]:
    """The reference sets, and the trials. The lists are whole only if no problem was found."""
    settings, stocks = checks.settings, {checks.settings.reference_set.file: checks.stock}
    reference = _conditions(checks, settings.conditions, checks.stock, ("conditions",))
    trials = [Trial(REFERENCE_TRIAL, reference or Conditions())]
    for place, entry in enumerate(settings.trials, 1):
        key, file = ("trials", str(place)), entry.reference_set or settings.reference_set
        named = NAMED_TRIALS.get(entry.trial.lower()) if entry.trial else NamedTrial("", {})
        if named is None:
            checks.refuse(
                key, f"There is no trial `{entry.trial}`.", suggest(entry.trial or "", NAMED_TRIALS)
            )
            continue
        if file.file not in stocks and (other := _other_stock(checks, file, key)):
            stocks[file.file] = other
        if file.file not in stocks:
            continue
        # A fault of the reference conditions is reported once.
        values = (settings.conditions if reference else {}) | named.conditions | entry.conditions
        if conditions := _conditions(checks, values, stocks[file.file], (*key, "conditions")):
            position = list(stocks).index(file.file)
            trials.append(
                Trial(entry.name or named.title, conditions, position, file.name if position else None)
            )
            if conditions == reference and not position:
                checks.reader.notices.append(
                    open_item(
                        "trial_as_reference",
                        f"The trial “{trials[-1].name}” is the same as the reference trial.",
                        subject=trials[-1].name,
                    )
                )
    return tuple(stocks.values()), tuple(trials)


def _other_stock(checks: Checks, file: DataFile, key: Key) -> ReferenceSet | None:
    stock, main = read_reference_set(file, checks.reader), checks.stock
    if stock and (stock.start_year, stock.fisheries) != (main.start_year, main.fisheries):
        message = (
            f"{file.file} must start in {main.start_year} and have the fisheries {', '.join(main.fisheries)}."
        )
        checks.refuse(key, message, "Condition it on the same years and fisheries as the main set.")
        return None
    return stock


def _conditions(checks: Checks, values: dict[str, Any], stock: ReferenceSet, key: Key) -> Conditions | None:
    known = len(checks.reader.problems)
    conditions = checks.valid(Conditions, values, key)
    if conditions is None:
        return None
    checks.fisheries([*(conditions.catch_shares or {}), *conditions.unaccounted_tonnes], key)
    if not (
        stock.catch_shares().any()
        if conditions.catch_shares is None
        else any(conditions.catch_shares.values())
    ):
        checks.refuse(key, "No fishery has a share of the TAC.", "Give `catch_shares`, with one above 0.")
    if conditions.cell is not None and conditions.cell >= len(stock.steepness):
        checks.refuse(
            key, f"There is no cell {conditions.cell}.", f"Choose from 0 to {len(stock.steepness) - 1}."
        )
    return conditions if len(checks.reader.problems) == known else None
