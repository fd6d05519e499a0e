"""The closed-loop section of a cycle: its reference sets, candidates and trials."""

from collections import Counter
from collections.abc import Sequence

from catchadvice import advice
from catchadvice.core.errors import InputError, suggest
from catchadvice.core.notices import fact, open_item
from catchadvice.exchange.cycle import Cycle, plain_path
from catchadvice.exchange.reader import Reader
from catchadvice.methods.mse.reading.candidates import read_candidate
from catchadvice.methods.mse.reading.checks import Checks
from catchadvice.methods.mse.reading.trials import read_trials
from catchadvice.methods.mse.settings import Settings
from catchadvice.methods.mse.study import Candidate, PathRequest, Study
from catchadvice.methods.mse.trials import Trial
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.operating.set_file import read_reference_set

__all__ = ["Settings", "load"]

HISTORICAL_YEAR = 1980
CONSULTS = ("conditioning",)


def load(cycle: Cycle, reader: Reader) -> Study:
    """Runs none of the cycle's own code."""
    settings = cycle.section("mse", Settings)
    stock = read_reference_set(settings.reference_set, reader)
    reader.stop_on_problems()
    assert stock is not None
    checks = Checks(reader, settings, stock)
    _check_years(checks, cycle.year_of("mse"))
    stocks, trials = read_trials(checks)
    read = [read_candidate(checks, place, stocks, trials) for place in range(len(settings.procedures))]
    candidates = [candidate for candidate in read if candidate]
    _check_names(checks, "procedures", [candidate.name for candidate in candidates])
    _check_names(checks, "trials", [trial.name for trial in trials])
    reader.stop_on_problems()
    _note_outdated_sets(cycle, reader)
    return Study(
        year=cycle.year_of("mse"),
        stocks=stocks,
        current_tac=settings.current_tac,
        candidates=tuple(candidates),
        trials=trials,
        replicates=settings.replicates,
        years=settings.years,
        seed=settings.seed,
        management=settings.management,
        objective=settings.objective,
        interim=settings.interim,
        fixed_tacs=settings.fixed_tacs,
        historical_year=_historical_year(checks, stocks),
        paths=_paths(checks, candidates, trials),
        report_tuning_replicates=settings.report_tuning_replicates,
        detection=settings.detection,
    )


def _note_outdated_sets(cycle: Cycle, reader: Reader) -> None:
    """A set that this cycle fits for itself may be older than the cycle's data or settings."""
    fitted = getattr(cycle.sections.get("conditioning"), "reference_set", None)
    if fitted and plain_path(fitted.file) in {plain_path(file.file) for file in cycle.files_of("mse")}:
        try:
            advice.load_inputs("conditioning", cycle)
        except InputError as error:
            reader.notices += [
                open_item(
                    "outdated_set", f"These tests use a reference set that `conditioning` refuses. {problem}"
                )
                for problem in error.problems
                if problem.file == fitted.file
            ]


def _check_years(checks: Checks, year: int) -> None:
    settings, start = checks.settings, checks.stock.start_year
    first_quota_year = checks.schedule(settings.management, ("management",))
    if first_quota_year is not None:
        checks.objective(settings.objective, first_quota_year, ("objective",))
        _note_unfixed_years(checks, range(start, first_quota_year))
    if start > year:
        checks.reader.notices.append(
            fact(
                "later_data",
                f"The reference set was fitted to data to {start - 1}, which did not exist for advice in "
                f"{year}.",
            )
        )


def _note_unfixed_years(checks: Checks, years: range) -> None:
    settings, fixed = checks.settings, checks.settings.fixed_tacs
    tacs = settings.management.standing_tacs(years, settings.current_tac, fixed)
    checks.reader.notices += [
        open_item(
            "tac_unfixed",
            f"`fixed_tacs` has no {year}, so its TAC is taken as {tac:,} t. Add the year to say which it is.",
            subject=year,
        )
        for year, tac in zip(years, tacs, strict=True)
        if year not in fixed and fixed.get(year - 1, settings.current_tac) != settings.current_tac
    ]


def _check_names(checks: Checks, key: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            checks.refuse((key,), f"{count} have the name “{name}”.", "Give each its own `name`.")


def _historical_year(checks: Checks, stocks: Sequence[ReferenceSet]) -> int | None:
    given, held = (
        checks.settings.historical_year,
        range(max(s.first_year for s in stocks), stocks[0].start_year),
    )
    if given is not None and given not in held:
        message = f"The fitted years are {held.start} to {held.stop - 1}."
        checks.refuse(("historical_year",), message, "Choose one of them.")
    year = given or HISTORICAL_YEAR
    return year if year in held else None


def _paths(checks: Checks, candidates: list[Candidate], trials: tuple[Trial, ...]) -> PathRequest:
    """A review needs simulated observations, so a trial without observation error gives no paths."""
    entry, names = checks.settings.paths, [candidate.name for candidate in candidates]
    procedure = names[0] if entry.procedure is None else entry.procedure
    if procedure not in names:
        checks.refuse(
            ("paths", "procedure"), f"No procedure has the name “{procedure}”.", suggest(procedure, names)
        )
    else:
        feeds = candidates[names.index(procedure)].procedure.reviewed_series()
        indices = [name for name, feed in feeds.items() if not feed.startswith(("pop", "hsp"))]
        for name in entry.history:
            if name not in indices:
                checks.refuse(
                    ("paths", "history"), f"“{procedure}” has no index “{name}”.", suggest(name, indices)
                )
    known = {trial.name: trial for trial in trials}
    known |= {
        given.trial: trial
        for given, trial in zip(checks.settings.trials, trials[1:], strict=True)
        if given.trial and not given.name
    }
    for name in entry.trials or ():
        if name not in known:
            checks.refuse(("paths", "trials"), f"No trial has the name “{name}”.", suggest(name, known))
        elif not known[name].conditions.observation_error:
            message = f"“{name}” has no observation error, so real data cannot be compared with its paths."
            checks.refuse(("paths", "trials"), message, "Leave it out.")
    wanted = trials[:1] if entry.trials is None else [known[name] for name in entry.trials if name in known]
    kept = tuple(trial.name for trial in wanted if trial.conditions.observation_error)
    return PathRequest(procedure, kept, entry.years, entry.replicates, entry.history)
