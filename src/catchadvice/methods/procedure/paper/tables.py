"""The paper's tables."""

from collections.abc import Iterable, Iterator

from catchadvice.core import formats
from catchadvice.methods.procedure.paper.printing import (
    capital,
    decimals,
    move,
    setting,
    step_value,
    with_unit,
)
from catchadvice.methods.procedure.paper.typeset import Typesetter
from catchadvice.methods.procedure.result import ProcedureResult, Response, TippingPoint
from catchadvice.papers.grid import Grid, flag
from catchadvice.papers.markup import Md, bold

MOST_PAST_STEPS = 5
_ORIGINS = {"rule": "The rule", "stock": "This stock", "overridden": "Overridden"}


def _symbol(maths: Typesetter, name: str) -> Md:
    return Md(f"${maths.symbols[name]}$")


def _less_plain_symbols(grid: Grid) -> Grid:
    """Without the second column, if each symbol is only its label again."""
    if any(
        row[1] and row[1].lower() not in (rf"$\text{{{row[0].lower()}}}$", r"$\text{advice}$")
        for row in grid.rows
    ):
        return grid
    header, *rows = ([row[0], *row[2:]] for row in (grid.header, *grid.rows))
    return Grid(header, rows, grid.align[1:])


def _step_rows(result: ProcedureResult, maths: Typesetter) -> Iterator[tuple[str, list[str]]]:
    """Each row after its step's name. An amount that differs by year has a row for each."""
    yearly = {name: amount.by_year for name, amount in result.other_amounts.items()}
    yearly["advice"] = result.advice_by_year if result.due else {}
    for step in result.workings:
        if maths.rule.kinds[step.name] != "number" and step.name not in yearly:
            continue
        if maths.alias(step.name) == "year":
            continue
        figures: dict[str, float | None] = {
            f" for {result.period(year, year)}": each for year, each in yearly.get(step.name, {}).items()
        }
        for when, figure in (figures or {"": step.value}).items():
            label = with_unit(step.label + when, maths.rule.unit_of(step.name))
            value = step_value(maths.rule, result, step.name, figure)
            if step.name == "advice":
                label, value = bold(label if result.due else f"{label}, indicative"), bold(value)
            yield step.name, [label, _symbol(maths, step.name), value]


def steps(result: ProcedureResult, maths: Typesetter) -> Grid:
    rows = [row for _, row in _step_rows(result, maths)]
    return _less_plain_symbols(Grid(["Step", "Symbol", "Value"], rows, "llr"))


def main_steps(result: ProcedureResult, maths: Typesetter, most: int = 8) -> Grid:
    """The steps nearest to the advice, for a sheet or a slide."""
    near = {"advice", *maths.rule.trees["advice"].names()}
    near |= {name for step in near if step in maths.rule.trees for name in maths.rule.trees[step].names()}
    rows = [[row[0], row[-1]] for name, row in _step_rows(result, maths) if name in near]
    return Grid(["Step", "Value"], rows[-most:])


def constants(result: ProcedureResult, maths: Typesetter) -> Grid:
    rows = [
        [
            with_unit(each.label, maths.rule.described(each.name).unit),
            "" if isinstance(each.value, bool | tuple) else _symbol(maths, each.name),
            flag(_ORIGINS[each.origin]) if each.origin == "overridden" else _ORIGINS[each.origin],
            setting(maths.rule, each.name, each.value),
        ]
        for each in result.constants
    ]
    return _less_plain_symbols(Grid(["Constant", "Symbol", "Set by", "Value"], rows, "lllr"))


def _tipping(result: ProcedureResult, response: Response, point: TippingPoint) -> str:
    def amount(value: float | None, signed: bool = False) -> str:
        return f"{formats.number(value, decimals(result), signed)}{formats.NO_BREAK}{result.unit}"

    reached = move(response, point)
    if point.kind == "none" and not point.distance:
        return "Not possible"
    return {
        "step": f"At {reached}, a step of {amount(point.change, True)}",
        "slide": f"Starts to change at {reached}",
        "at_once": "At once" if point.change is None else f"{amount(point.change, True)} at {reached}",
        "fails": f"No answer from {reached}",
        "none": f"No change as far as {reached}",
    }[point.kind]


def tipping_points(result: ProcedureResult) -> Grid:
    rows = [
        [
            capital(each.label),
            formats.years(each.years),
            _tipping(result, each, each.down),
            _tipping(result, each, each.up),
        ]
        for each in result.tipping_points
    ]
    return Grid(["Series", "Years moved", "If lower", "If higher"], rows, "llll", (20, 15, 32, 33))


def retrospective(result: ProcedureResult, maths: Typesetter) -> Grid:
    """With the last few steps that differ from year to year."""
    varied = [
        step
        for step in result.workings
        if step.name in maths.rule.needs("advice") - {"advice"}
        and len({past.steps.get(step.name) for past in result.retrospective}) > 1
    ]
    varied = [step for step in varied if not maths.rule.declared.steps[step.name].freeze][-MOST_PAST_STEPS:]
    columns = [[past.steps.get(step.name) for past in result.retrospective] for step in varied]
    places = [
        decimals(result) if step.unit == result.unit else _places(each)
        for step, each in zip(varied, columns, strict=True)
    ]
    rows = [
        [
            str(past.year),
            *(formats.number(each[row], place) for each, place in zip(columns, places, strict=True)),
            formats.number(past.advice, decimals(result)),
        ]
        for row, past in enumerate(result.retrospective)
    ]
    header = [
        "Year",
        *(with_unit(step.label, step.unit) for step in varied),
        with_unit(result.quantity, result.unit),
    ]
    return Grid(header, rows)


def data(result: ProcedureResult, most: int = 6) -> list[Grid]:
    """The years that the rule reads, in tables of at `most` so many series."""
    columns = [(each.label, each.unit, each.values) for each in result.series if each.values and each.windows]
    read = {year for each in result.series for window in each.windows for year in window.years}
    for step in result.workings:
        if step.values and not any(step.values.items() <= values.items() for _, _, values in columns):
            columns.append((step.label, step.unit, step.values))
    read &= {year for _, _, values in columns for year in range(min(values), max(values) + 1)}
    years, grids = range(min(read, default=0), max(read, default=-1) + 1), []
    for start in range(0, len(columns) if read else 0, most):
        some = columns[start : start + most]
        places = [_places(values.values()) for _, _, values in some]
        rows = [
            [
                str(year),
                *(
                    formats.number(values.get(year), place)
                    for (_, _, values), place in zip(some, places, strict=True)
                ),
            ]
            for year in years
        ]
        grids.append(Grid(["Year", *(with_unit(label, unit) for label, unit, _ in some)], rows))
    return grids


def _places(values: Iterable[float | None]) -> int:
    """Decimals that give the largest value four figures, unless all are whole."""
    known = [value for value in values if value is not None]
    if all(value % 1 == 0 for value in known):
        return 0
    largest = max(map(abs, known))
    return min(max(0, 3 - int(f"{largest:e}".split("e")[1])), 10)
