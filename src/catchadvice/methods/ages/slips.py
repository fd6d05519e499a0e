"""The slips that would move the proportions at age."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from catchadvice.advice import detectors
from catchadvice.advice.detectors import GROSS, apart, decade, mend
from catchadvice.advice.suspects import InputTable, Measure, Screening, Suspect, shown
from catchadvice.methods.ages.inputs import Export, Inputs, Method, Season
from catchadvice.methods.ages.settings import Fishery, Settings, end_year
from catchadvice.models.slicing import slicing_key

# Each rerun fits every season again.
MOST_WEIGHED = 8
NEGLIGIBLE_SHARE = 0.02
# The catches of a young fishery leap about, and were checked long ago.
RECENT_SEASONS = 25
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


def _growth(table: InputTable, inputs: Inputs) -> Iterator[Suspect]:
    means, aged = table["mean_length"], _mean_lengths(inputs)
    seen = {at: aged[int(age)] for at, age in enumerate(table["age"]) if age in aged}
    off = [at for at in seen if apart(means[at], seen[at]) > MEAN_APART]
    if len(off) > max(1, len(seen) / 2):
        ratio = float(np.median([means[at] / seen[at] for at in seen]))
        why = f"The mean lengths are {shown(ratio)} times those of the aged fish, and may be in another unit."
        factor = mend(1, 1 / ratio)
        share_a_unit = USUAL_CV_OF_LENGTH[0] < np.median(table["sd"] / means) < USUAL_CV_OF_LENGTH[1]
        both = {"sd": table["sd"] * factor} if share_a_unit else {}
        yield table.whole("mean_length", why, means * factor, glaring=True, also=both)
        return
    for at in off:
        why = f"The mean length at age {table.called(at)} is {shown(means[at])} cm, but the aged fish average"
        yield table.cell("mean_length", at, f"{why} {shown(seen[at])} cm.", mend(means[at], seen[at]), True)
    rows = next(table.groups(order="age"))
    # The youngest fish grow fastest, so their step to the next age is no spike.
    is_young = len(rows) > 1 and 1 < means[rows[1]] / max(means[rows[0]], 1e-9) < GROSS / 2
    yield from detectors.in_series(table, "mean_length", rows[int(is_young) :], smooth=True)
    cvs, (low, high) = table["sd"] / np.maximum(means, 1e-9), USUAL_CV_OF_LENGTH
    if not low <= (middle := float(np.median(cvs))) <= high:
        why = f"The SDs are about {shown(100 * middle)}% of the mean lengths, where 5 to 15% is usual."
        yield table.whole("sd", why, table["sd"] * decade(middle, TYPICAL_CV_OF_LENGTH))
    yield from detectors.in_series(table, "sd", next(table.groups(order="age")))


def _ages(table: InputTable) -> Iterator[Suspect]:
    """A fish much older or younger than those of its length."""
    lengths = table["length"]
    if "age" not in table or np.isnan(ages := table["age"]).all():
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
            yield table.cell("age", at, f"{why} are {shown(peers.min())} to {shown(peers.max())}.", likely)


def _age_order(table: InputTable) -> Iterator[Suspect]:
    """In a printed key, a column of older fish that are clearly shorter than the younger."""
    lengths, columns = table["length"], []
    for age in sorted((age for age in table.checked.others if age.isdecimal()), key=int):
        if (fish := (counts := np.nan_to_num(table[age])).sum()) >= 1:
            mean = counts @ lengths / fish
            variance = max(counts @ (lengths - mean) ** 2 / fish, (TYPICAL_CV_OF_LENGTH * mean) ** 2)
            columns.append((age, mean, variance / fish))
    for (young, longer, error), (old, shorter, other_error) in combinations(columns, 2):
        if longer - shorter > ERRORS_APART * (error + other_error) ** 0.5:
            why = f"Fish aged {young} average {shown(longer)}, and those aged {old} only {shown(shorter)}."
            yield table.whole(
                young, f"{why} Two columns may be swapped.", table[old], also={old: table[young]}
            )
            return


def _key_totals(table: InputTable) -> Iterator[Suspect]:
    """A printed key states each count twice more, in its row's total and in its column's."""
    checked = table.checked
    counts = {age: np.nan_to_num(table[age]) for age in checked.others}
    excess = {age: counts[age].sum() - total for age, total in checked.column_totals.items() if age in counts}
    ages = [age for age in excess if abs(excess[age]) > 0.5]
    over = np.zeros(len(table)) if checked.row_totals is None else sum(counts.values()) - checked.row_totals
    rows = np.flatnonzero(np.abs(over) > 0.5).tolist()
    if len(ages) == 1 and len(rows) > 1:
        why = f"The counts at age {ages[0]} disagree with their total, and with those of {len(rows)} rows."
        yield table.whole(ages[0], why, (counts[ages[0]] - np.nan_to_num(over)).clip(min=0))
        return
    for at in rows:
        age = max(ages or counts, key=lambda age: counts[age][at] * over[at] > 0 and counts[age][at])
        why = f"The counts for {table.called(at)} add up to {shown(abs(over[at]))}"
        why += f" {'more' if over[at] > 0 else 'less'} than their total."
        yield table.cell(age, at, why, max(0, counts[age][at] - over[at]))
    for age in ages if checked.row_totals is None else ():
        why = f"The counts at age {age} add up to {shown(counts[age].sum())}"
        total = checked.column_totals[age]
        mended = counts[age] * total / counts[age].sum() if counts[age].any() else None
        yield table.whole(age, f"{why}, but their total is {shown(total)}.", mended)


def _sample_size(table: InputTable, inputs: Inputs) -> Iterator[Suspect]:
    """The counts' sum sets the weight of the lengths against the otoliths."""
    sizes = [season.numbers.sum() for season in inputs.every_season if season.length_source == "lengths"]
    if sizes and not USUAL_SAMPLE[0] <= (size := float(np.median(sizes))) <= USUAL_SAMPLE[1]:
        why = f"A season's counts add up to {shown(size)}, which is taken as the number of fish measured."
        yield table.whole("count", why, table["count"] * decade(size, 2000))


def _among(table: InputTable, column: str, rows: list[int], what: str) -> Iterator[Suspect]:
    """For values that have no order."""
    values = table[column][rows]
    for place, at in enumerate(rows if len(rows) > 2 else ()):
        others = np.delete(values, place)
        if not others.min() / (GROSS / 2) <= values[place] <= others.max() * (GROSS / 2):
            why = f"{what} is {shown(values[place])}, and the others are {shown(others.min())} to"
            likely = mend(values[place], float(np.median(others)))
            yield table.cell(column, at, f"{why} {shown(others.max())}.", likely)


def _catch(screening: Screening, start: str, inputs: Inputs, table: InputTable) -> Iterator[Suspect]:
    """The totals against each other, and the mean weight against the lengths."""
    labels = table.checked["season"].tolist() if "season" in table else [*inputs.catches]
    rows = {label: at for at, label in enumerate(labels) if label in inputs.catches}
    recent = [rows[label] for label in sorted(rows, key=end_year)[-RECENT_SEASONS:]]
    for column in ("fish", "tonnes", "mean_weight"):
        yield from detectors.in_series(table, column, recent)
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
            yield table.cell("fish", at, f"The fish and tonnes give {why}.", total.fish / factor)
        elif total.mean_weight_kg:
            yield table.cell("mean_weight", at, f"This is {why}.", kg * factor)
        else:
            likely = float(f"{screening.values[start + 'length_weight.a'] * factor:.6g}")
            yield screening.setting(f"{start}length_weight.a", f"and gives {why}", likely)


def _of_fishery(screening: Screening, start: str, settings: Fishery, inputs: Inputs) -> Iterator[Suspect]:
    """`start` begins each of its keys."""
    tables = {
        key.removeprefix(start): table for key, table in screening.tables().items() if key.startswith(start)
    }
    if "lengths" in tables and "length" not in tables["lengths"]:
        # Its lengths run across the page, where these detectors do not look.
        del tables["lengths"]
    yield from detectors.against_defaults(screening, settings.parameters, f"{start}parameters.")
    if "growth" in tables:
        yield from _growth(tables["growth"], inputs)
    if "catch" in tables:
        yield from _catch(screening, start, inputs, tables["catch"])
    if "otoliths" in tables:
        yield from _key_totals(tables["otoliths"])
        yield from _age_order(tables["otoliths"])
    if "lengths" in tables and not settings.effective_sample_size:
        yield from _sample_size(tables["lengths"], inputs)
    for key, table in tables.items():
        if key in ("otoliths", "lengths", "fish", "cage_samples"):
            for rows in table.groups("season"):
                yield from detectors.stragglers(table, "length", rows)
            yield from _ages(table)
            for rows in table.groups("season", "cage", "age", order="length"):
                for column in ("count", *table.checked.others):
                    yield from detectors.in_series(table, column, rows, counts=True, tails=True)
    if totals := tables.get("cage_totals"):
        for rows in totals.groups("season"):
            yield from _among(totals, "fish", rows, "The number of fish in this cage")


def suspects(screening: Screening) -> Iterator[Suspect]:
    yield from detectors.against_previous(screening, carried=("export", "main_ages", *Export.model_fields))
    fisheries = screening.cycle.section("ages", Settings).by_key.items()
    for (start, settings), inputs in zip(fisheries, screening.inputs, strict=True):
        yield from _of_fishery(screening, start, settings, inputs)
