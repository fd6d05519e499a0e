"""Tables of the proportions-at-age paper. NA marks an age with no otolith in a season."""

from collections.abc import Callable, Sequence

from catchadvice.core.formats import MISSING, exact, number, percent
from catchadvice.methods.ages.inputs import Method
from catchadvice.methods.ages.paper import reading
from catchadvice.methods.ages.result import (
    POOR_DISPERSION,
    Bound,
    FisheryAges,
    LengthSummary,
    Precision,
    SeasonResult,
)
from catchadvice.papers import kit
from catchadvice.papers.grid import Grid, flag
from catchadvice.papers.markup import bold

NOT_SAMPLED = "NA"
_MARKS: dict[Bound, str] = {"lower": "#", "upper": "*", None: ""}
_LENGTH_SOURCES = {"fish": "Single fish", "lengths": "Length classes", "cage_samples": "Tow cages"}


def _without_blank_columns(header: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> Grid:
    kept = [at for at in range(len(header)) if any(row[at] != MISSING for row in rows)]
    align = "".join("l" if at < left else "r" for at in kept)
    return Grid([header[at] for at in kept], [[row[at] for at in kept] for row in rows], align)


def samples(result: FisheryAges, most: int = 0) -> Grid:
    rows = [
        [
            season.season,
            _LENGTH_SOURCES[season.length_source],
            number(season.cages),
            percent(season.sampled_share) if season.sampled_share < 1 else MISSING,
            number(season.measured),
            number(season.effective_lengths),
            number(season.otoliths),
            "–".join(dict.fromkeys(map(result.age_label, (season.ages[0], season.ages[-1])))),
        ]
        for season in result.seasons[-most:]
    ]
    header = [
        "Season",
        "Lengths from",
        "Cages",
        "Their share",
        "Measured",
        "Effective number",
        "Otoliths",
        "Ages",
    ]
    return _without_blank_columns(header, rows, left=2)


def otolith_years(result: FisheryAges) -> Grid:
    """Sources have rows of their own where a season has more than one."""

    def cells(found: LengthSummary | None) -> list[str]:
        if found is None:
            return [MISSING] * 3
        return [
            number(found.otoliths),
            f"{exact(found.shortest)}–{exact(found.longest)}",
            number(found.mean_length, 1),
        ]

    rows = []
    for year in result.otolith_years:
        parts = year.sources if len(year.sources) > 1 else ()
        source = "All" if parts else year.sources[0].source if year.sources else MISSING
        rows.append([year.season, source, *cells(year.collected), *cells(year.read)])
        rows += [["", part.source or "Not stated", *cells(part), "", "", ""] for part in parts]
    lengths = ["Lengths (cm)", "Mean (cm)"]
    return _without_blank_columns(["Season", "Source", "Collected", *lengths, "Read", *lengths], rows, left=2)


def catch_at_age(result: FisheryAges, season: SeasonResult) -> Grid:
    found, cvs = season.catch_at_age, season.estimate(result.preferred).cv
    assert found is not None
    rows = [
        [
            result.age_label(age),
            number(found.numbers[at]),
            number(found.se[at]),
            MISSING if cvs[at] is None else kit.interval(found.lower[at], found.upper[at]),
        ]
        for at, age in enumerate(season.ages)
    ]
    rows += [["Unassigned", number(found.unassigned), "", ""]] * (found.unassigned >= 0.5)
    rows.append(
        [bold("Total"), bold(number(found.total)), number(found.total_se) if found.total_se else "", ""]
    )
    return Grid(["Age", "Fish", "SE", "95% interval"], rows)


def catch_by_season(result: FisheryAges, ages: Sequence[int]) -> Grid:
    """Each season's numbers, over their standard errors."""
    rows = []
    for season in result.seasons:
        if found := season.catch_at_age:
            numbers, errors = (
                [number(values[season.ages.index(age)]) if age in season.ages else absent for age in ages]
                for values, absent in ((found.numbers, NOT_SAMPLED), (found.se, ""))
            )
            rows.append([season.season, *numbers, number(found.total), number(found.tonnes)])
            rows.append(["SE", *errors, number(found.total_se) if found.total_se else "", MISSING])
    return _without_blank_columns(["Season", *map(result.age_label, ages), "All fish", "Catch (t)"], rows)


def key(result: FisheryAges, season: SeasonResult, ages: Sequence[int], with_lengths: bool) -> Grid:
    """The bins that hold an otolith of these ages or, `with_lengths`, any fish of the length sample."""
    columns, whole = [season.ages.index(age) for age in ages], len(ages) == len(season.ages)
    rows = [
        [
            exact(edge),
            *(number(counts[at]) if counts[at] else "" for at in columns),
            number(sum(counts)),
            *[percent(lengths, 1)] * with_lengths,
        ]
        for edge, counts, lengths in zip(
            season.key.bins, season.key.otoliths, season.key.length_share, strict=True
        )
        if any(counts[at] for at in columns) or (with_lengths and lengths and (whole or not any(counts)))
    ]
    totals = [*(number(season.otoliths_at_age[at]) for at in columns), number(season.otoliths)]
    rows.append([bold(cell) for cell in ("Total", *totals, *[""] * with_lengths)])
    header = ["Length (cm)", *map(result.age_label, ages), "All ages", *["Lengths"] * with_lengths]
    widths = [2, *[1] * len(ages), 1.6, *[2] * with_lengths]
    return Grid(header, rows, widths=widths if len(ages) > 6 else ())


def precision(result: FisheryAges) -> Grid:
    def line(label: str, found: Precision) -> list[str]:
        return [
            label,
            number(found.otoliths),
            percent(found.average_percent_error, 2),
            percent(found.agreement, 1),
            percent(found.within_one_year, 1),
            number(found.second_older),
            number(found.second_younger),
        ]

    rows = [line(season.season, season.precision) for season in result.seasons if season.precision]
    if result.precision and len(rows) > 1:
        rows.append([bold(cell) for cell in line("All", result.precision)])
    header = ["Season", "Read twice", "APE", "Agreement", "Within a year", "Second older", "Second younger"]
    return Grid(header, rows)


def latest(result: FisheryAges, lead: reading.Lead) -> Grid:
    season = result.latest
    first, others = lead.estimate(season), reading.beside_lead(result, lead)
    sliced = reading.sliced_beside(result)
    rows = [
        [
            result.age_label(age),
            number(season.otoliths_at_age[at]),
            bold(number(first.proportion[at], 3)),
            number(first.se[at], 3),
            MISSING if first.cv[at] is None else kit.interval(first.lower[at], first.upper[at], 3),
            number(first.cv[at], 2),
            *(number(season.estimate(method).proportion[at], 3) for method in others),
            *[number(sliced.get(age), 3)] * bool(sliced),
        ]
        for at, age in enumerate(season.ages)
    ]
    beside = [*others.values(), *["Slicing"] * bool(sliced)]
    widths = [5, 9, 12, 7, 16, 6, *[11] * len(beside)] if beside else ()
    return Grid(["Age", "Otoliths", lead.label, "SE", "95% interval", "CV", *beside], rows, widths=widths)


def fisheries(every: Sequence[FisheryAges]) -> Grid:
    """Each one's latest season."""
    rows = []
    for fishery in every:
        season = fishery.reported[-1]
        otoliths, caught = season.otoliths if isinstance(season, SeasonResult) else None, season.catch_at_age
        rows.append(
            [
                fishery.name or "",
                season.season,
                reading.LABELS[fishery.preferred] if otoliths else "Slicing",
                number(season.effective_lengths),
                number(otoliths),
                number(caught.tonnes if caught else None),
                number(caught.total if caught else None),
            ]
        )
    header = ["Fishery", "Season", "Method", "Lengths", "Otoliths", "Catch (t)", "Fish"]
    return _without_blank_columns(header, rows, left=3)


def other_samples(result: FisheryAges) -> Grid:
    rows = [
        [
            found.season,
            found.kind.capitalize(),
            found.source or MISSING,
            number(found.samples),
            f"{exact(found.shortest)}–{exact(found.longest)}",
            number(found.mean_length, 1),
        ]
        for found in result.other_samples
    ]
    header = ["Season", "Sample", "Source", "Collected", "Lengths (cm)", "Mean (cm)"]
    return _without_blank_columns(header, rows, left=3)


def _by_season(result: FisheryAges, ages: Sequence[int], cell: Callable[[SeasonResult, int], str]) -> Grid:
    rows = [
        [
            season.season,
            *(cell(season, season.ages.index(age)) if age in season.ages else NOT_SAMPLED for age in ages),
        ]
        for season in result.seasons
    ]
    return Grid(
        ["Season", *map(result.age_label, ages)], rows, widths=[1.3, *[1] * len(ages)] * (len(ages) > 3)
    )


def proportions(result: FisheryAges, method: Method, ages: Sequence[int]) -> Grid:
    grid = _by_season(result, ages, lambda season, at: number(season.estimate(method).proportion[at], 4))
    if method != "alk":
        return grid
    unassigned = [number(season.alk.unassigned, 4) for season in result.seasons if season.alk]
    rows = [[*row, cell] for row, cell in zip(grid.rows, unassigned, strict=True)]
    return Grid([*grid.header, "Unassigned"], rows, widths=grid.widths and [*grid.widths, 1.6])


def mean_lengths(result: FisheryAges, method: Method, ages: Sequence[int]) -> Grid:
    def cell(season: SeasonResult, at: int) -> str:
        if not season.is_well_aged(season.ages[at]):
            return MISSING
        mark = "" if method == "alk" else _MARKS[season.mixture(method).mean_bound[at]]
        return mark + number(season.estimate(method).mean_length[at], 1)

    return _by_season(result, ages, cell)


def sd_lengths(result: FisheryAges, method: Method, ages: Sequence[int]) -> Grid:
    def cell(season: SeasonResult, at: int) -> str:
        if not season.is_well_aged(season.ages[at]):
            return MISSING
        fit = season.mixture(method)
        return _MARKS[fit.sd_bound[at]] + number(fit.sd_length[at], 1 + (fit.sd_length[at] < 1))

    return _by_season(result, ages, cell)


def cvs(result: FisheryAges, method: Method, ages: Sequence[int]) -> Grid:
    return _by_season(result, ages, lambda season, at: number(season.estimate(method).cv[at], 2))


def length_at_age(result: FisheryAges, method: Method, ages: Sequence[int]) -> Grid:
    """Each season's means, over their SDs where there are any."""
    means = mean_lengths(result, method, ages)
    if method == "alk":
        return means
    pairs = zip(means.rows, sd_lengths(result, method, ages).rows, strict=True)
    return Grid(
        means.header, [row for mean, sd in pairs for row in (mean, ["SD", *sd[1:]])], widths=means.widths
    )


def key_errors(result: FisheryAges, ages: Sequence[int]) -> Grid:
    return _by_season(result, ages, lambda season, at: number(season.estimate("alk").se[at], 4))


def one_season(result: FisheryAges, method: Method) -> Grid:
    """With one season, the tables by season become columns of one."""
    ages = result.latest.ages
    columns = {"Mean length (cm)": mean_lengths(result, method, ages)}
    if method != "alk":
        columns["SD (cm)"] = sd_lengths(result, method, ages)
    if "alk" in result.methods:
        columns["SE of the key"] = key_errors(result, ages)
    cells = zip(map(result.age_label, ages), *(grid.rows[0][1:] for grid in columns.values()), strict=True)
    return Grid(["Age", *columns], [list(row) for row in cells])


def likelihoods(result: FisheryAges) -> Grid:
    ages, rows = reading.leading_ages(result, 4), []
    for season in result.seasons:
        if result.mixture and season.other_likelihood:
            both = (season.estimate(result.mixture).proportion, season.other_likelihood.proportion)
            cells = [
                number(form[season.ages.index(age)], 3) if age in season.ages else NOT_SAMPLED
                for age in ages
                for form in (both if result.likelihood == "joint" else both[::-1])
            ]
            rows.append([season.season, *cells])
    header = [f"Age {result.age_label(age)}, {form}" for age in ages for form in ("joint", "cond.")]
    return Grid(["Season", *header], rows)


def fits(result: FisheryAges) -> Grid:
    def cell(season: SeasonResult, method: Method) -> str:
        fit = season.mixture(method)
        dispersion = number(fit.dispersion, 1)
        is_poor = (fit.dispersion or 0) > POOR_DISPERSION
        return (flag if is_poor else str)(f"{dispersion} ({percent(fit.misfit)})")

    methods = reading.mixtures(result)
    rows = [[season.season, *(cell(season, method) for method in methods)] for season in result.seasons]
    return Grid(["Season", *(reading.LABELS[method] for method in methods)], rows)


def _needed(count: int | None, season: SeasonResult) -> str:
    if count is None:
        return f"over {number(season.plan.most)}"
    return "met" if count <= season.otoliths else number(count)


def otolith_needs(result: FisheryAges) -> Grid:
    season, rows = result.latest, []
    for need in reading.supported_needs(season):
        found = reading.share(season, result.preferred, need.age)
        assert found is not None
        cells = [result.age_label(need.age), number(found.value, 3), number(found.cv, 2)]
        cells += [_needed(count, season) for count in (need.as_sampled, need.as_caught)]
        rows.append([bold(cell) for cell in cells] if need.age in season.main_ages else cells)
    return Grid(["Age", "Proportion", "CV now", "Spread as now", "Spread as the catch"], rows)


def growth(result: FisheryAges) -> Grid:
    rows = [
        [result.age_label(age), number(mean, 1), number(sd, 1 + (sd < 1))]
        for age, (mean, sd) in result.growth.items()
    ]
    return Grid(["Age", "Mean length (cm)", "SD (cm)"], rows)
