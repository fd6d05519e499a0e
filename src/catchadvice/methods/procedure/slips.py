"""The slips that would move a declared rule's advice."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

import numpy as np

from catchadvice.advice import detectors
from catchadvice.advice.detectors import GROSS, SLIGHT, apart, decade, mend
from catchadvice.advice.suspects import InputTable, Measure, Screening, Suspect, shown
from catchadvice.core.errors import InputError
from catchadvice.core.formats import exact
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.procedure import unused
from catchadvice.methods.procedure.evaluation import Outcome, evaluate
from catchadvice.methods.procedure.inputs import Inputs
from catchadvice.methods.procedure.language.syntax import COMPARISONS, Node
from catchadvice.methods.procedure.rule import BUILT_IN, Rule, built_in
from catchadvice.methods.procedure.settings import Settings
from catchadvice.methods.procedure.workings import unlimited

CONSULTS = ("metarules",)
PAST_ADVICE = Layout(
    "Past advice",
    (
        Column("year", "year"),
        Column(
            "advice",
            aliases=("ICES advice", "catch advice", "advised catch", "advice catch", "ABC", "RBC"),
            required=False,
            missing_ok=True,
        ),
        Column("tac", required=False, missing_ok=True),
    ),
    ("year",),
)
# Advice seldom departs from the last advice, or from recent catches, by more than this factor.
USUAL_CHANGE = 3.0
RECENT_YEARS = 3
# A figure from a series is in another unit if it is this many times beyond every threshold that it meets.
BEYOND_THRESHOLDS = 20.0
MOST_TRIED = 30
_IN_ORDER = (
    *(("first_capture", larger) for larger in ("asymptotic_length", "reference_length")),
    ("reference_length", "asymptotic_length"),
    *(("low", "high"), ("lower", "upper"), ("min", "max"), ("minimum", "maximum"), ("floor", "ceiling")),
    *product(("lim", "limit"), ("trigger", "target")),
)


def measures(inputs: Inputs) -> list[Measure]:
    if (outcome := evaluate(inputs.rule, inputs.data)).failed[0]:
        return []
    return [
        Measure("the advice", float(outcome.advice[0]), inputs.rule.unit),
        Measure("the advice before its limits", unlimited(outcome), inputs.rule.unit),
    ]


def _recent_catch(inputs: Inputs) -> float | None:
    catches = inputs.data.series.get("catch", {})
    recent = [catches[year] for year in sorted(catches) if year < inputs.year][-RECENT_YEARS:]
    return float(np.mean(recent)) if recent and inputs.rule.unit == "t" else None


def _past_advice(screening: Screening) -> Iterator[tuple[DataFile, dict[int, float]]]:
    """Each record of past advice. A TAC need not follow the advice, so it serves only where there is none."""
    history = getattr(screening.cycle.sections.get("metarules"), "tac_history", None)
    files = [table.read.file for key, table in screening.tables().items() if key.startswith("series.")]
    records: dict[str, list[tuple[DataFile, dict[int, float]]]] = {"advice": [], "tac": []}
    file: DataFile
    for file in {each.file: each for each in filter(None, (history, *files))}.values():
        plain = file if file is history else file.model_copy(update={"columns": {}, "units": {}})
        table = Reader(screening.cycle).read(plain, PAST_ADVICE)
        for name in records:
            if table and name in table:
                records[name].append(
                    (file, dict(zip(table["year"].tolist(), table[name].tolist(), strict=True)))
                )
    yield from records["advice"] or records["tac"]


def _previous_advice(screening: Screening, free: float) -> Iterator[Suspect]:
    inputs: Inputs = screening.inputs
    if (given := inputs.data.previous_advice) is None:
        return
    if (previous := screening.previous) and previous.inputs.year < inputs.year:
        stated = screening.left_in_force()
        stated = previous.inputs.data.previous_advice if stated is None else stated
        where = f"the {previous.inputs.year} cycle leaves it at"
        yield from detectors.against_statement(screening, "previous_advice", stated, where, 0.005)
        return
    for file, past in _past_advice(screening):
        if math.isclose(given, now := past.get(inputs.year, math.nan), rel_tol=0.005):
            return
        # Only a figure that looks miscopied from the record is doubted.
        is_stale = any(abs(given - figure) < 1 for when, figure in past.items() if when < inputs.year)
        if now > 0 and (is_stale or detectors.is_transposed(given, now) or apart(given, now) > USUAL_CHANGE):
            where = f"{file.name} has the figure for {inputs.year} as"
            yield from detectors.against_statement(screening, "previous_advice", now, where, 0.005)
    if (catch := _recent_catch(inputs)) and apart(given, catch) > USUAL_CHANGE:
        why = f"but recent catches average {shown(catch)} t"
        yield screening.setting("previous_advice", why, mend(given, catch))
    elif given and free and apart(given, free) > 2 * USUAL_CHANGE:
        yield screening.setting("previous_advice", f"but the rule now gives {shown(free)}", mend(given, free))


def _constant(screening: Screening, name: str, why: str, likely: float) -> Suspect:
    """Placed in cycle.yml if that sets it, and otherwise in the rule's file."""
    key, rule = f"constants.{name}", screening.inputs.rule
    if key in screening.values:
        return screening.setting(key, why, likely)
    value = rule.declared.constants[name].preset
    why = f"The constant `{name}` is {exact(value)}, {why}."
    return Suspect(f"procedure.{key}", value, why, likely, file=rule.file, settings={key: likely})


def _is_a_change(node: Node, rule: Rule) -> bool:
    """Whether it is a relative change: `a / b - 1`, `(a - b) / b`, or the size of one."""
    if node.form == "name":
        return node.text in rule.trees and _is_a_change(rule.trees[node.text], rule)
    if node.text in ("abs", "negate", "min", "max", "clip"):
        return any(_is_a_change(part, rule) for part in node.parts[:2])
    texts = [part.text for part in node.parts]
    return (node.text, texts) == ("-", ["/", "1"]) or (node.text, texts[:1]) == ("/", ["-"])


def _shares(rule: Rule) -> Iterator[str]:
    """The names that stand where a share should: beside 1 in a sum, or as a bound on a relative change."""
    for node in (node for tree in rule.trees.values() for node in tree.walk() if node.parts):
        parts = [part.parts[0] if part.text == "negate" else part for part in node.parts]
        if (node.text in ("+", "-") and parts[0].text == "1") or (
            node.text in (*COMPARISONS, "min", "max", "clip")
            and any(_is_a_change(part, rule) for part in parts)
        ):
            yield from (part.text for part in parts if part.form == "name")


def _constants(screening: Screening, outcome: Outcome, free: float) -> Iterator[Suspect]:
    """Each is held against other statements of it, its use, and where its decimal point puts the advice."""
    inputs: Inputs = screening.inputs
    data, rule = inputs.data, outcome.rule
    others = [("the built-in rule of that title has", built_in(name)) for name in BUILT_IN]
    others += [
        ("the previous cycle's rule has", before.inputs.rule) for before in [screening.previous] if before
    ]
    usual, shares = data.previous_advice or _recent_catch(inputs), set(_shares(rule))
    for name, constant in islice(rule.declared.constants.items(), 2 * MOST_TRIED):
        preset, value = constant.preset, data.constants.get(name, constant.preset)
        if not isinstance(value, float) or not value or name not in rule.inputs:
            continue
        for whose, other in others:
            stated = (
                other.declared.constants.get(name) if other.declared.title == rule.declared.title else None
            )
            if stated and isinstance(stated.value, float) and value == preset != stated.value:
                yield _constant(screening, name, f"but {whose} {exact(stated.value)}", stated.value)
        if isinstance(preset, float) and preset and apart(value, preset) >= GROSS:
            yield _constant(screening, name, f"where the rule has {exact(preset)}", preset)
        elif name in shares and 2 <= value <= 100:
            yield _constant(screening, name, "but the rule uses it as a share, not a percentage", value / 100)
        elif usual and apart(free, usual) > USUAL_CHANGE and (value != preset or rule.file not in BUILT_IN):
            for likely in (float(f"{value * 10.0**power:.12g}") for power in (1, -1, 2, -2, 3, -3)):
                tried = evaluate(inputs.rule, replace(data, constants={**data.constants, name: likely}))
                if not tried.failed[0] and apart(unlimited(tried), usual) < 2:
                    why = f"which gives {shown(free)} before any limit, against {shown(usual)} lately"
                    yield _constant(screening, name, why, likely)
                    break


def _out_of_order(screening: Screening) -> Iterator[Suspect]:
    """A pair of constants whose names say which is the smaller."""
    inputs: Inputs = screening.inputs
    presets = {name: constant.preset for name, constant in inputs.rule.declared.constants.items()}
    values = {
        name: value for name, value in {**presets, **inputs.data.constants}.items() if type(value) is float
    }
    for name, (smaller, larger) in product(values, _IN_ORDER):
        other = re.sub(rf"(?<![a-z]){smaller}(?![a-z])", larger, name)
        if other != name and other in values and values[name] > values[other] > 0:
            for blamed, against, side in ((other, name, "below"), (name, other, "above")):
                if blamed in inputs.data.constants or blamed == name:
                    why = f"which is {side} `{against}`, {exact(values[against])}"
                    likely = mend(values[blamed], values[against] * (1.5 if blamed == other else 1 / 1.5))
                    yield replace(_constant(screening, blamed, why, likely), glaring=True)


def _stated_twice(screening: Screening, outcome: Outcome) -> Iterator[Suspect]:
    """A constant that stands in for a calculation, where the cycle gives that calculation's constants too."""
    rule, data = screening.inputs.rule, screening.inputs.data
    for step, tree in rule.trees.items():
        if (tree.form, tree.text) != ("operator", "if") or tree.parts[0].text != "given":
            continue
        name = tree.parts[1].text
        if name != tree.parts[0].parts[0].text or type(value := data.constants.get(name)) is not float:
            continue
        others = {other: given for other, given in data.constants.items() if other != name}
        only_there = set(tree.parts[2].names()) - set().union(
            *(outcome.rule.needs(each) for each in outcome.rule.trees)
        )
        if only_there & others.keys():
            with suppress(InputError):
                worked = float(evaluate(rule, replace(data, constants=others)).numbers(step)[0])
                if worked > 0 and apart(value, worked) > detectors.REVISED:
                    why = f"but the other constants give {shown(worked)} for it"
                    yield _constant(screening, name, why, float(f"{worked:.6g}"))


def _multiplied(tables: dict[str, InputTable], rule: Rule) -> Iterator[Suspect]:
    """A series in thousands is multiplied out, unless the rule says that it wants thousands."""
    for name, table in tables.items():
        if (factor := table.checked.factors.get(name)) and not rule.described(name).unit:
            why = f"{table.header(name)} was multiplied by {shown(factor)}, as `{name}` has no unit."
            why += " Give the series the `unit` that the rule's constants are in."
            yield table.whole(name, why, table[name] / factor)


def _off_the_scale(inputs: Inputs, outcome: Outcome, tables: dict[str, InputTable]) -> Iterator[Suspect]:
    """A figure in proportion to one series, which lies far beyond the rule's thresholds for it."""
    rule, data = outcome.rule, outcome.data
    nodes = (node for tree in rule.trees.values() for node in tree.walk() if len(node.parts) > 1)
    for node in islice(
        (each for each in nodes if each.text in (*COMPARISONS, "min", "step", "ramp")), MOST_TRIED
    ):
        parts = node.parts[:2] if node.text in ("step", "ramp") else node.parts
        free = [(part, names) for part in parts if (names := rule.rests_on(part) & data.series.keys())]
        if len(free) != 1 or len(free[0][1]) != 1:
            continue
        (part, (name,)), fixed = free[0], [each for each in parts if each is not free[0][0]]
        bounds = [bound for each in fixed for bound in outcome.figures(each) if bound > 0]
        for figure in outcome.figures(part) if bounds else ():
            nearest = float(np.clip(figure, min(bounds), max(bounds)))
            if figure > 0 and apart(figure, nearest) > BEYOND_THRESHOLDS:
                factor, table = decade(figure, nearest), tables.get(name)
                scaled = {year: value * factor for year, value in data.series[name].items()}
                mended = replace(data, series={**data.series, name: scaled})
                if not np.allclose(evaluate(rule, mended).figures(part), figure * factor, atol=0):
                    continue
                why = f"gives {shown(figure)} where the rule's nearest threshold is {shown(nearest)}."
                if table:
                    why = f"{table.header(name)} {why} It may be in another unit."
                    yield table.whole(name, why, table[name] * factor)
                else:
                    why = f"The series `{name}` {why} The section that makes it may give it on another scale."
                    key, value = f"procedure.series.{name}", float(f"{figure:.8g}")
                    yield Suspect(key, value, why, inputs=replace(inputs, data=mended))


def _lengths(screening: Screening, table: InputTable, outcome: Outcome) -> Iterator[Suspect]:
    rule, year = outcome.rule, outcome.data.year
    cut_off = rule.cut_off("lengths", year)
    held = [rows for rows in table.groups("year", order="length") if table["year"][rows[0]] <= cut_off]
    captures = []
    for rows in sorted(held, key=lambda rows: table["year"][rows[0]])[-RECENT_YEARS - 1 :]:
        yield from detectors.in_series(table, "numbers", rows, counts=True)
        yield from detectors.stragglers(table, "length", rows)
        numbers = table["numbers"][rows]
        captures.append(table["length"][rows][np.argmax(numbers >= numbers.max() / 2)])
    calls = (node for tree in rule.trees.values() for node in tree.walk() if node.form == "call")
    for start in {node.parts[1].text for node in calls if node.text.startswith("mean_length")}:
        value = screening.values.get(f"constants.{start}")
        if value and captures and apart(value, capture := float(np.median(captures))) > SLIGHT:
            why = f"but the catch first reaches half its commonest length's numbers at {shown(capture)}"
            yield _constant(screening, start, why, mend(value, capture))


def _odd_values(screening: Screening, tables: dict[str, InputTable], outcome: Outcome) -> Iterator[Suspect]:
    inputs: Inputs = screening.inputs
    for name, table in tables.items():
        cut_off = inputs.rule.cut_off(name, inputs.year)
        rows = [at for at in next(table.groups(order="year")) if table["year"][at] <= cut_off]
        yield from detectors.as_a_straight_line(screening, table, name, rows)
        yield from detectors.in_series(table, name, rows, catches=name == "catch")
        yield from detectors.jumps(table, name, rows)
    if "lengths" in (found := screening.tables()):
        yield from _lengths(screening, found["lengths"], outcome)


def suspects(screening: Screening) -> Iterator[Suspect]:
    inputs: Inputs = screening.inputs
    outcome, found = evaluate(inputs.rule, inputs.data), screening.tables()
    tables = {
        name: found[f"series.{name}.data"] for name in inputs.data.series if f"series.{name}.data" in found
    }
    free = math.nan if outcome.failed[0] else unlimited(outcome)
    yield from _multiplied(tables, inputs.rule)
    yield from unused.newer_values(inputs, screening.cycle.section("procedure", Settings).series)
    yield from unused.dropped_years(inputs, outcome)
    yield from _off_the_scale(inputs, outcome, tables)
    yield from _out_of_order(screening)
    yield from _stated_twice(screening, outcome)
    yield from _previous_advice(screening, free)
    yield from detectors.against_previous(
        screening, carried=("previous_advice", "previous_by_year", "last_decision")
    )
    yield from _constants(screening, outcome, free)
    lagged = [
        (table, name)
        for name, table in tables.items()
        if inputs.rule.cut_off(name, 0) == -1 and not inputs.rule.declared.series[name].other_lags
    ]
    yield from detectors.a_year_late(lagged, inputs.year)
    # Between decisions the rule may give no figure. An odd value then moves nothing, and can wait.
    is_idle = outcome.failed[0] and not inputs.due
    yield from (odd for odd in _odd_values(screening, tables, outcome) if odd.glaring or not is_idle)
