"""The slips that would move the catch limit."""

from collections.abc import Iterator
from dataclasses import replace

from catchadvice.advice import detectors
from catchadvice.advice.detectors import GROSS, mend
from catchadvice.advice.suspects import InputTable, Measure, Screening, Suspect, shown
from catchadvice.methods.exploratory.inputs import Inputs

# Each rerun samples the posterior again.
MOST_WEIGHED = 4
# Two runs of the sampler differ by about this share of the limit.
SAMPLING_NOISE = 0.04
# CCAMLR asks for 1 to 5 tags a tonne.
USUAL_TAGS_A_TONNE = (0.4, 8.0)
# The share of a release recaptured in a year is near the harvest rate.
MOST_RECAPTURED = 0.15
# Half of r is the harvest rate at MSY, which is seldom far from natural mortality.
USUAL_R_TO_M = (0.6, 3.0)
_RANGES = {
    "natural_mortality": (0.04, 0.6, "for a fish that this rule suits"),
    "tag_mortality": (0.03, 0.4, "for the death of newly tagged fish"),
    "tag_shedding": (0.0001, 0.03, "for the yearly loss of both tags"),
    "tag_detection": (0.5, 1, "with observers aboard"),
    "r_prior.mean": (0.04, 0.6, "for a fish that this rule suits"),
    "r_prior.cv": (0.05, 1, "for such a prior"),
    "life_history.age_at_maturity": (2, 40, "in years"),
    "process_cv.0": (0.001, 0.4, "for yearly process error"),
}


def measures(inputs: Inputs) -> list[Measure]:
    """The first process error's limit is the advice."""
    from catchadvice.methods.exploratory.assessment import first_catch_limit

    limit = first_catch_limit(inputs)
    return [Measure("the catch limit", limit, negligible=SAMPLING_NOISE * limit)]


def _catches(table: InputTable, year: int) -> Iterator[Suspect]:
    # A fishery may lie idle, and the last season may not be over.
    fished = [at for at in next(table.groups(order="year")) if table["legal"][at] > 0]
    whole = [at for at in fished if table["year"][at] < year]
    yield from detectors.in_series(table, "legal", whole, catches=True)
    largest = max(table["legal"][whole], default=0)
    for at in range(len(table)) if largest else ():
        for column in ("legal", "iuu"):
            if column in table and (value := table[column][at]) > GROSS * largest:
                why = (
                    f"{table.header(column)} is {shown(value)} t for {table.called(at)}, but no earlier legal"
                )
                yield table.cell(column, at, f"{why} catch is over {shown(largest)} t.", mend(value, largest))


def _tags(table: InputTable, inputs: Inputs) -> Iterator[Suspect]:
    legal = {catch.year: catch.legal for catch in inputs.catches}
    for rows in table.groups("release_year"):
        year, released = int(table["release_year"][rows[0]]), table["released"][rows[0]]
        if released and not legal.get(year):
            why = f"{shown(released)} tags were released in {year}, which has no legal catch."
            yield table.cell("released", rows[0], f"{why} A year may be wrong in either table.", None)
        rate = released / legal[year] if legal.get(year) and year < inputs.year else 0
        if rate and not USUAL_TAGS_A_TONNE[0] <= rate <= USUAL_TAGS_A_TONNE[1]:
            why = f"{shown(released)} tags from {shown(legal[year])} t in {year} is {shown(rate)} a tonne"
            likely, mended = round(mend(released, 2 * legal[year])), table["released"].copy()
            mended[rows] = likely
            suspect = table.cell("released", rows[0], f"{why}, where 1 to 5 is usual.", likely)
            yield replace(suspect, edit=table.edited({"released": mended}))
        for at in rows:
            scanned = legal.get(int(table["recapture_year"][at]), 0) if table["recaptured"][at] > 0 else 0
            if (found := table["recaptured"][at]) > max(3, MOST_RECAPTURED * released):
                why = f"{shown(found)} of the {shown(released)} tags of {year} came back in one year"
                likely = round(mend(found, released * MOST_RECAPTURED / 5))
                yield table.cell("recaptured", at, f"{why}, too many for a lightly fished stock.", likely)
            elif found > 2 and 0 < (stock := scanned * released / found) < max(legal.values()):
                why = f"{shown(found)} recaptures in a catch of {shown(scanned)} t imply a stock of"
                why += f" {shown(stock)} t, less than one year's catch. The year or the catch may be wrong."
                yield table.cell("recaptured", at, why, None)


def suspects(screening: Screening) -> Iterator[Suspect]:
    inputs: Inputs = screening.inputs
    tables, choices = screening.tables(), inputs.choices
    yield from detectors.against_previous(screening, carried=("current_limit", "sampler", "target_cv"))
    for key, (low, high, whose) in _RANGES.items():
        yield from detectors.in_range(screening, key, low, high, whose)
    yield from detectors.against_defaults(screening, choices.parameters, "parameters.")
    low, high = (float(f"{ratio * choices.natural_mortality:.2g}") for ratio in USUAL_R_TO_M)
    whose = f"for a natural mortality of {shown(choices.natural_mortality)}"
    yield from detectors.in_range(screening, "r_prior.mean", low, high, whose)
    largest = max(catch.legal + catch.iuu for catch in inputs.catches)
    if choices.future_iuu > GROSS * largest > 0:
        why = f"but no year's catch is over {shown(largest)} t"
        yield screening.setting("future_iuu", why, mend(choices.future_iuu, largest / 2))
    yield from _catches(tables["catch"], inputs.year)
    if "tags" in tables:
        yield from _tags(tables["tags"], inputs)
    for key, table in tables.items():
        if key.startswith("indices."):
            rows = next(table.groups(order="year"))
            yield from detectors.in_series(table, "index", rows, smooth=True)
            yield from detectors.in_series(table, "cv", rows)
