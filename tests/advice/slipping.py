"""Makes honest mistakes in a cycle's numbers, in memory, and says what became of each."""

import csv
import io
import random
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations

from catchadvice import advice
from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.registry import METHODS
from catchadvice.exchange.overrides import with_overrides
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile, leaves

YEAR = re.compile(r"(?i)year|cohort")
# The shared cycles, with their methods and any settings that make a run quicker.
CYCLES = {
    "sbt-2025": ("ctp", {}),
    "mirror-dory-2023": ("tier4", {}),
    "surface-2017": ("ages", {"methods": ["alk", "known_growth", "unknown_growth"], "parameters.starts": 3}),
    "toothfish-2007": (
        "exploratory",
        {"sampler": {"walkers": 32, "warmup": 100, "steps": 250, "draws": 8000}},
    ),
    "swordfish-2024": ("procedure", {}),
    "plaice-2022": ("procedure", {}),
}
# What leaves a cycle as plausible as it was, as patterns of "input, kind, place". The manual lists the same.
_MISALIGNED = r".*, (a row down|upside down), "
NEEDS_A_PREVIOUS_CYCLE = {
    "tier4": [_MISALIGNED],
    "procedure": [_MISALIGNED, r"series.index.data year, a year late"],
    "exploratory": [_MISALIGNED, r"(tag_mortality, zero|r_prior.cv, )", r"catch iuu, (÷|zero)"],
}
CANNOT_BE_CAUGHT = {
    # Two transposed figures that leave a value within its series' scatter.
    "tier4": [r"\S+ (CE|State), transposed"],
    "procedure": [r"series.index.data \w+, transposed"],
    # The sum of a length frequency is its sample size, which only its owner knows, and its shape is its own.
    "ages": [r"lengths count, . 10, whole", r"lengths \w+, upside down"],
    # With one release, fewer recaptures only say that the stock is larger. A season may be idle or short.
    "exploratory": [r"tags recaptured, (÷|zero)", r"catch legal, (zero|.*, 2007)"],
}


@dataclass(frozen=True)
class Slip:
    """`input` is a setting's key, or a file's key and a column. It changes `settings` or a file's `rows`."""

    input: str
    kind: str
    place: str
    settings: dict | None = None
    file: str | None = None
    rows: list | None = None

    def __str__(self):
        return f"{self.input}, {self.kind}, {self.place}"


def _times(factor):
    def slipped(text):
        value = float(text) * factor
        return f"{value:.10g}" if "." in text else str(round(value))

    return slipped


def _transposed(text):
    """The first two figures change places: 20647 becomes 02647, and 0.738 becomes 0.378."""
    return re.sub(r"([1-9])(\.?)(\d)", r"\3\2\1", text, count=1)


SCALES = {"× 10": _times(10), "÷ 10": _times(0.1), "× 1000": _times(1000), "÷ 1000": _times(0.001)}
IN_A_VALUE = SCALES | {"zero": _times(0), "transposed": _transposed}
IN_A_SETTING = IN_A_VALUE | {"× 100": _times(100)}


def _is_number(text):
    return text.replace(".", "", 1).isdigit()


def _rows(cycle, file):
    return list(csv.reader(line for line in cycle.files[file].decode().splitlines() if line[:1] != "#"))


def _with_rows(cycle, file, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return replace(cycle, files={**cycle.files, file: text.getvalue().encode()})


def _in_one_year(header, columns):
    """The newest year's part of a table that has many rows to a year."""
    for title, years in columns.items():
        if YEAR.search(title) and 1 < len(set(years)) < len(years) / 3:
            for kind in ("× 10", "÷ 10"):
                scaled = [
                    SCALES[kind](text) if year == max(years) and _is_number(text) else text
                    for year, text in zip(years, columns[header], strict=True)
                ]
                yield f"one year {kind}", f"{title} {max(years)}", {header: scaled}


def _in_table(cycle, key, file, chance, cells):
    headers, *rows = _rows(cycle, file)
    columns = dict(zip(headers, map(list, zip(*rows, strict=True)), strict=True))

    def slip(header, kind, place, changed):
        slipped = [headers, *zip(*(columns | changed).values(), strict=True)]
        return Slip(f"{key} {header}", kind, place, file=file, rows=slipped)

    measured = []
    for header, values in columns.items():
        filled = [at for at, text in enumerate(values) if _is_number(text) and float(text)]
        if not filled:
            continue
        # Advice leans on the last rows and the largest values, so those are drawn more often.
        pools = [filled[-4:], sorted(filled, key=lambda at: -float(values[at]))[:4], filled] * cells
        for kind, change in IN_A_VALUE.items():
            for at in {chance.choice(pool) for pool in chance.sample(pools, cells)}:
                slipped = [*values[:at], change(values[at]), *values[at + 1 :]]
                yield slip(header, kind, " ".join(rows[at])[:50], {header: slipped})
        if YEAR.search(header):
            for kind, shift in (("a year late", 1), ("a year early", -1)):
                yield slip(header, kind, "whole", {header: [str(int(text) + shift) for text in values]})
        elif len(filled) > 1:
            measured.append(header)
            for kind, change in SCALES.items():
                scaled = [change(text) if _is_number(text) else text for text in values]
                yield slip(header, kind, "whole", {header: scaled})
            yield slip(header, "a row down", "whole", {header: ["", *values[:-1]]})
            yield slip(header, "a row up", "whole", {header: [*values[1:], ""]})
            yield slip(header, "upside down", "whole", {header: values[::-1]})
            yield slip(
                header,
                "filled down",
                "whole",
                {header: [*values[:-3], *[values[-4 if len(values) > 3 else 0]] * 3][: len(values)]},
            )
            if len(filled) == len(values):
                for kind, is_falling in (("sorted up", False), ("sorted down", True)):
                    yield slip(header, kind, "whole", {header: sorted(values, key=float, reverse=is_falling)})
            yield from (slip(header, *made) for made in _in_one_year(header, columns))
    for first, second in combinations(measured, 2):
        yield slip(first, "swapped", second, {first: columns[second], second: columns[first]})
    if measured and len(rows) > 2:
        copied = {header: [*columns[header][:-1], columns[header][-2]] for header in measured}
        yield slip(measured[0], "last row copied", "whole", copied)


def slips(name, cycle, seed, cells=1):
    """Each kind of slip in each stated setting, in `cells` cells of each column, and in the whole column."""
    chance, section = random.Random(seed), cycle.sections[name]
    stated = {key[1:] for key, _ in leaves(section.model_dump(exclude_unset=True), "")}
    given = {key[1:]: value for key, value in leaves(section, "")}
    for key, value in given.items():
        twin = key.replace("stocks.0.", "stocks.1.")
        if isinstance(value, DataFile) and value.file.endswith(".csv"):
            yield from _in_table(cycle, key, value.file, chance, cells)
            if twin != key and twin in given:
                yield Slip(key, "swapped", twin, {key: given[twin].file, twin: value.file})
        elif (
            key in stated and type(value) in (int, float) and value and not re.match("sampler|.*starts", key)
        ):
            kinds = IN_A_SETTING | ({"complement": lambda text: 1 - float(text)} if value < 1 else {})
            for kind, change in kinds.items():
                yield Slip(key, kind, str(value), {key: type(value)(float(change(str(value))))})
            if twin != key and twin in stated:
                yield Slip(key, "swapped", twin, {key: given[twin], twin: value})


def a_year_earlier(name, cycle):
    """The same cycle without each table's newest year, to stand as its `previous`."""
    year = cycle.year_of(name) - 1
    for file in cycle.files_of(name):
        headers, *rows = _rows(cycle, file.file) if file.file.endswith(".csv") else [[""]]
        if headers[0].lower() in ("year", "relyear"):
            cycle = _with_rows(cycle, file.file, [headers, *(row for row in rows if int(row[0]) < year)])
    return with_overrides(cycle, name, {"year": year})


def _headline(name, inputs):
    """Each TAC, RBC or catch limit after its limits, or each proportion at age."""
    figures = METHODS[name].slips.measures(inputs)
    return {figure.label: figure.value for figure in figures if " before " not in figure.label}


def _sampled(made, most, seed):
    """At most so many slips of each input."""
    chance, by_input = random.Random(seed), defaultdict(list)
    for slip in made:
        by_input[slip.input].append(slip)
    return [
        slip for some in by_input.values() for slip in chance.sample(some, min(most or len(some), len(some)))
    ]


def queries_of(name, cycle):
    reader = Reader(cycle)
    return advice.queries_on(name, advice.load_inputs(name, cycle, reader), reader)


def sweep(folder, **options):
    name, quicker = CYCLES[folder.name]
    return fates_of(name, with_overrides(advice.as_cycle(folder), name, quicker), **options)


def fates_of(name, cycle, *, seed=2026, cells=1, most=None, with_previous=False):
    """The slips by their fate: refused, queried, harmless, listed (silent, as is known) or silent."""
    cycle = replace(cycle, previous=a_year_earlier(name, cycle)) if with_previous else cycle
    listed = CANNOT_BE_CAUGHT.get(name, []) + ([] if with_previous else NEEDS_A_PREVIOUS_CYCLE.get(name, []))

    def examined(slipped, tables=()):
        reader = Reader(slipped, tables)
        inputs = advice.load_inputs(name, slipped, reader)
        reader.kept += tables
        queries = {(query.id, query.value) for query in advice.queries_on(name, inputs, reader)}
        return inputs, reader.kept, queries

    def fate(slip):
        unread = [read for read in tables if read.file.file != slip.file]
        slipped = (
            _with_rows(cycle, slip.file, slip.rows)
            if slip.file
            else with_overrides(cycle, name, slip.settings)
        )
        inputs, _, queries = examined(slipped, unread)
        if queries - known:
            return "queried", 0
        after = _headline(name, inputs)
        # A proportion is measured against the whole catch, and anything else against itself.
        move = max(
            abs(after.get(key, 0) - value) / (1 if name == "ages" else value or 1)
            for key, value in before.items()
        )
        is_listed = any(re.match(pattern, str(slip)) for pattern in listed)
        return "harmless" if move < 0.05 else "listed" if is_listed else "silent", move

    inputs, tables, known = examined(cycle)
    before, fates = _headline(name, inputs), defaultdict(list)
    for slip in _sampled(slips(name, cycle, seed, cells), most, seed):
        try:
            outcome, move = fate(slip)
        except CatchAdviceError:
            outcome, move = "refused", 0
        fates[outcome].append(f"{slip}: {move:.0%}")
    return fates
