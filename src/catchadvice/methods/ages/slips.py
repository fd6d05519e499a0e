"""The slips that would move the proportions at age."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from catchadvice.advice import detectors
from catchadvice.advice.detectors import GROSS, apart, decade, mend
from catchadvice.advice.suspects import Measure, Scrutiny, Sheet, Suspect, shown
from catchadvice.methods.ages.inputs import Export, Inputs, Method, Season
from catchadvice.methods.ages.settings import Fishery, Settings, end_year
from catchadvice.models.slicing import slicing_key

# Each rerun fits every season again.
MOST_WEIGHED = 8
NEGLIGIBLE_SHARE = 0.02
USUAL_CV_OF_LENGTH, TYPICAL_CV_OF_LENGTH = (0.02, 0.25), 0.08
# Factors by which a table's mean length, and one fish's age, may depart from those of the other fish.
MEAN_APART, FISH_APART = 1.3, 2.0
FEWEST_AGED = 4
# Standard errors by which an older age's mean length may fall short of a younger one's.
ERRORS_APART = 4.0
USUAL_SAMPLE = (50, 20_000)
# Fulton's condition factor, 100 × grams / cm³. Eels and ribbonfish lie below, and must be confirmed.
USUAL_CONDITION, TYPICAL_CONDITION = (0.3, 3.5), 1.2


def _proportions(inputs: Inputs, season: Season, method: Method) -> Sequence[float]:
    from catchadvice.methods.ages.estimates import key_estimate, mixture_estimate
    from catchadvice.methods.ages.key import Key
    from catchadvice.methods.ages.mixture import fit_mixture

    if method == "alk":
        return key_estimate(season, Key.of(season)).proportion
    return mixture_estimate(
        fit_mixture(season, method, inputs.likelihood, inputs.growth, inputs.parameters)
    ).proportion


def _measures(inputs: Inputs) -> Iterator[Measure]:
    def share(age: int, season: Season, method: str, value: float) -> Measure:
        label = f"the proportion at age {age} in {season.label}{of} ({method.replace('_', ' ')})"
        return Measure(label, value, "", NEGLIGIBLE_SHARE)

    of = f" of {inputs.name}" if inputs.name else ""
    for method, season in product(dict.fromkeys((inputs.preferred, *inputs.methods)), inputs.seasons[::-1]):
        for value, age in sorted(zip(_proportions(inputs, season, method), season.ages, strict=True))[::-1]:
            yield share(age, season, method, value)
    for season in reversed(inputs.unaged):
        means = inputs.mean_lengths[season.label]
        sliced = (
            season.numbers @ slicing_key(season.edges, np.array([*means.values()])) / season.numbers.sum()
        )
        yield from (share(age, season, "slicing", value) for age, value in zip(means, sliced, strict=True))
    for season in reversed(inputs.every_season):
        if total := inputs.catches.get(season.label):
            yield Measure(f"the catch in {season.label}{of}", round(total.fish_in(season)), "fish")


def measures(inputs: tuple[Inputs, ...]) -> list[Measure]:
    return [measure for fishery in inputs for measure in _measures(fishery)]


def _mean_lengths(inputs: Inputs) -> dict[int, float]:
    """Of the aged fish, over all seasons."""
    sums: dict[int, list[float]] = {}
    for season in inputs.seasons:
        for age, counts in zip(season.ages, season.otoliths.T, strict=True):
            total = sums.setdefault(age, [0.0, 0.0])
            total[0] += float(counts @ season.midpoints)
            total[1] += float(counts.sum())
    return {age: length / fish for age, (length, fish) in sums.items() if round(fish) >= FEWEST_AGED}


def _growth(sheet: Sheet, inputs: Inputs) -> Iterator[Suspect]:
    means, aged = sheet["mean_length"], _mean_lengths(inputs)
    seen = {at: aged[int(age)] for at, age in enumerate(sheet["age"]) if age in aged}
    off = [at for at in seen if apart(means[at], seen[at]) > MEAN_APART]
    if len(off) > max(1, len(seen) / 2):
        ratio = float(np.median([means[at] / seen[at] for at in seen]))
        why = f"The mean lengths are {shown(ratio)} times those of the aged fish, and may be in another unit."
        factor = mend(1, 1 / ratio)
        share_a_unit = USUAL_CV_OF_LENGTH[0] < np.median(sheet["sd"] / means) < USUAL_CV_OF_LENGTH[1]
        both = {"sd": sheet["sd"] * factor} if share_a_unit else {}
        yield sheet.whole("mean_length", why, means * factor, glaring=True, also=both)
        return
    for at in off:
        why = f"The mean length at age {sheet.called(at)} is {shown(means[at])} cm, but the aged fish average"
        yield sheet.cell("mean_length", at, f"{why} {shown(seen[at])} cm.", mend(means[at], seen[at]), True)
    rows = next(sheet.groups(order="age"))
    # The youngest fish grow fastest, so their step to the next age is no spike.
    is_young = len(rows) > 1 and 1 < means[rows[1]] / max(means[rows[0]], 1e-9) < GROSS / 2
    yield from detectors.in_series(sheet, "mean_length", rows[int(is_young) :], smooth=True)
    cvs, (low, high) = sheet["sd"] / np.maximum(means, 1e-9), USUAL_CV_OF_LENGTH
    if not low <= (middle := float(np.median(cvs))) <= high:
        why = f"The SDs are about {shown(100 * middle)}% of the mean lengths, where 5 to 15% is usual."
        yield sheet.whole("sd", why, sheet["sd"] * decade(middle, TYPICAL_CV_OF_LENGTH))
    yield from detectors.in_series(sheet, "sd", next(sheet.groups(order="age")))


def _ages(sheet: Sheet) -> Iterator[Suspect]:
    """A fish much older or younger than those of its length."""
    lengths = sheet["length"]
    if "age" not in sheet or np.isnan(ages := sheet["age"]).all():
        return
    aged = np.flatnonzero(~np.isnan(ages))
    for at in aged.tolist() if len(aged) > 5 * FEWEST_AGED else ():
        alike = aged[np.argsort(np.abs(lengths[aged] - lengths[at]), kind="stable")[: 5 * FEWEST_AGED]]
        peers = ages[alike[alike != at]]
        if ages[at] > FISH_APART * peers.max() + 2 or ages[at] < peers.min() / FISH_APART - 1:
            why = (
                f"This fish of {shown(lengths[at])} cm is aged {shown(ages[at])}, and those nearest in length"
            )
            likely = round(float(np.median(peers)))
            yield sheet.cell("age", at, f"{why} are {shown(peers.min())} to {shown(peers.max())}.", likely)


def _age_order(sheet: Sheet) -> Iterator[Suspect]:
    """In a printed key, a column of older fish that are clearly shorter than the younger."""
    lengths, columns = sheet["length"], []
    for age in sorted((age for age in sheet.read.table.others if age.isdecimal()), key=int):
        if (fish := (counts := np.nan_to_num(sheet[age])).sum()) >= 1:
            mean = counts @ lengths / fish
            variance = max(counts @ (lengths - mean) ** 2 / fish, (TYPICAL_CV_OF_LENGTH * mean) ** 2)
            columns.append((age, mean, variance / fish))
    for (young, longer, error), (old, shorter, other_error) in combinations(columns, 2):
        if longer - shorter > ERRORS_APART * (error + other_error) ** 0.5:
            why = f"Fish aged {young} average {shown(longer)}, and those aged {old} only {shown(shorter)}."
            yield sheet.whole(
                young, f"{why} Two columns may be swapped.", sheet[old], also={old: sheet[young]}
            )
            return


def _key_totals(sheet: Sheet) -> Iterator[Suspect]:
    """A printed key states each count twice more, in its row's total and in its column's."""
    table = sheet.read.table
    counts = {age: np.nan_to_num(sheet[age]) for age in table.others}
    excess = {age: counts[age].sum() - total for age, total in table.column_totals.items() if age in counts}
    ages = [age for age in excess if abs(excess[age]) > 0.5]
    over = np.zeros(len(sheet)) if table.row_totals is None else sum(counts.values()) - table.row_totals
    rows = np.flatnonzero(np.abs(over) > 0.5).tolist()
    if len(ages) == 1 and len(rows) > 1:
        why = f"The counts at age {ages[0]} disagree with their total, and with those of {len(rows)} rows."
        yield sheet.whole(ages[0], why, (counts[ages[0]] - np.nan_to_num(over)).clip(min=0))
        return
    for at in rows:
        age = max(ages or counts, key=lambda age: counts[age][at] * over[at] > 0 and counts[age][at])
        why = f"The counts for {sheet.called(at)} add up to {shown(abs(over[at]))}"
        why += f" {'more' if over[at] > 0 else 'less'} than their total."
        yield sheet.cell(age, at, why, max(0, counts[age][at] - over[at]))
    for age in ages if table.row_totals is None else ():
        why = f"The counts at age {age} add up to {shown(counts[age].sum())}"
        total = table.column_totals[age]
        mended = counts[age] * total / counts[age].sum() if counts[age].any() else None
        yield sheet.whole(age, f"{why}, but their total is {shown(total)}.", mended)


def _sample_size(sheet: Sheet, inputs: Inputs) -> Iterator[Suspect]:
    """The counts' sum sets the weight of the lengths against the otoliths."""
    sizes = [season.numbers.sum() for season in inputs.every_season if season.length_source == "lengths"]
    if sizes and not USUAL_SAMPLE[0] <= (size := float(np.median(sizes))) <= USUAL_SAMPLE[1]:
        why = f"A season's counts add up to {shown(size)}, which is taken as the number of fish measured."
        yield sheet.whole("count", why, sheet["count"] * decade(size, 2000))


def _among(sheet: Sheet, column: str, rows: list[int], what: str) -> Iterator[Suspect]:
    """For values that have no order."""
    values = sheet[column][rows]
    for place, at in enumerate(rows if len(rows) > 2 else ()):
        others = np.delete(values, place)
        if not others.min() / (GROSS / 2) <= values[place] <= others.max() * (GROSS / 2):
            why = f"{what} is {shown(values[place])}, and the others are {shown(others.min())} to"
            likely = mend(values[place], float(np.median(others)))
            yield sheet.cell(column, at, f"{why} {shown(others.max())}.", likely)


def _catch(scrutiny: Scrutiny, start: str, inputs: Inputs, sheet: Sheet) -> Iterator[Suspect]:
    """The totals against each other, and the mean weight against the lengths."""
    labels = sheet.read.table["season"].tolist() if "season" in sheet else [*inputs.catches]
    rows = {label: at for at, label in enumerate(labels) if label in inputs.catches}
    for column in ("fish", "tonnes", "mean_weight"):
        yield from detectors.in_series(sheet, column, [rows[label] for label in sorted(rows, key=end_year)])
    for season in (season for season in inputs.every_season if season.label in rows):
        total, at = inputs.catches[season.label], rows[season.label]
        if not (kg := total.weight_in(season)):
            continue
        condition = 1e5 * kg / np.average(season.midpoints**3, weights=season.numbers)
        if USUAL_CONDITION[0] <= condition <= USUAL_CONDITION[1]:
            continue
        factor = 10.0 ** np.sign(TYPICAL_CONDITION - condition)
        length = round(np.average(season.midpoints, weights=season.numbers))
        why = f"a mean weight of {shown(kg)} kg in {season.label}, which is unusual for fish of {length} cm"
        if total.fish is not None:
            yield sheet.cell("fish", at, f"The fish and tonnes give {why}.", total.fish / factor)
        elif total.mean_weight_kg:
            yield sheet.cell("mean_weight", at, f"This is {why}.", kg * factor)
        else:
            likely = float(f"{scrutiny.values[start + 'length_weight.a'] * factor:.6g}")
            yield scrutiny.setting(f"{start}length_weight.a", f"and gives {why}", likely)


def _of_fishery(scrutiny: Scrutiny, start: str, settings: Fishery, inputs: Inputs) -> Iterator[Suspect]:
    """`start` begins each of its keys."""
    sheets = {
        key.removeprefix(start): sheet for key, sheet in scrutiny.sheets().items() if key.startswith(start)
    }
    if "lengths" in sheets and "length" not in sheets["lengths"]:
        # Its lengths run across the page, where these detectors do not look.
        del sheets["lengths"]
    yield from detectors.against_defaults(scrutiny, settings.parameters, f"{start}parameters.")
    if "growth" in sheets:
        yield from _growth(sheets["growth"], inputs)
    if "catch" in sheets:
        yield from _catch(scrutiny, start, inputs, sheets["catch"])
    if "otoliths" in sheets:
        yield from _key_totals(sheets["otoliths"])
        yield from _age_order(sheets["otoliths"])
    if "lengths" in sheets and not settings.effective_sample_size:
        yield from _sample_size(sheets["lengths"], inputs)
    for key, sheet in sheets.items():
        if key in ("otoliths", "lengths", "fish", "cage_samples"):
            for rows in sheet.groups("season"):
                yield from detectors.stragglers(sheet, "length", rows)
            yield from _ages(sheet)
            for rows in sheet.groups("season", "cage", "age", order="length"):
                for column in ("count", *sheet.read.table.others):
                    yield from detectors.in_series(sheet, column, rows, counts=True, tails=True)
    if totals := sheets.get("cage_totals"):
        for rows in totals.groups("season"):
            yield from _among(totals, "fish", rows, "The number of fish in this cage")


def suspects(scrutiny: Scrutiny) -> Iterator[Suspect]:
    yield from detectors.against_previous(scrutiny, carried=("export", "main_ages", *Export.model_fields))
    fisheries = scrutiny.cycle.section("ages", Settings).by_key.items()
    for (start, settings), inputs in zip(fisheries, scrutiny.inputs, strict=True):
        yield from _of_fishery(scrutiny, start, settings, inputs)
