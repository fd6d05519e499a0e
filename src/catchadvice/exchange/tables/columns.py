"""Decides what each column of a sheet is."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise, product

from catchadvice.core.errors import suggest
from catchadvice.exchange.layout import Column, Layout
from catchadvice.exchange.settings import DataFile
from catchadvice.exchange.tables.cells import Sheet, counts_up, filled, is_comment, is_missing, is_number_like
from catchadvice.exchange.tables.findings import Findings, quote, setting, skipping, yaml_quoted
from catchadvice.exchange.tables.headers import Header, is_skipped, labelling, match, position_of, same_text
from catchadvice.exchange.tables.names import ALIKE, is_another_quantity, is_inverted, is_part, key, likeness
from catchadvice.exchange.tables.rows import SUM
from catchadvice.exchange.tables.units import split_unit

_REMARKS = re.compile(r"(note|comment|remark|source|status|unit|flag|method)s?|blank|備考|비고|keterangan")
_WHOLE = re.compile(r"(?<!\S)[0-9]{1,4}( [0-9]{1,4}){4,}(?!\S)")
# Rows that differ in one of these do not belong together. LngtCode is the unit of length in ICES surveys.
_KIND = re.compile(r"(species|spp?|spec|taxon|(fish)?stock|scientific|common|lngt)(name|code|id|keylabel)?")
_ROW_NAMES = re.compile(r"|x|x1|1|unnamed0|rownames?|index|id|no")


@dataclass(frozen=True)
class Placed:
    """A column of the file that is read. `role` is `named`, `other` or `total`."""

    position: int
    title: str
    column: Column
    role: str

    @property
    def name(self) -> str:
        """What a Table calls it."""
        return self.column.name if self.role == "named" else self.title


def check_settings(layout: Layout, file: DataFile, findings: Findings) -> None:
    names = [column.name for column in (*layout.columns, layout.others) if column]
    for column in layout.columns:
        titles = (column.name, file.columns.get(column.name, column.name))
        if column.required and any(same_text(name, title) for name in file.sum_over for title in titles):
            message = f"`sum_over` has `{titles[1]}`, which the {layout.title} table needs."
            findings.refuse(message, "List only the columns whose rows are to be added together.")
    for name, title in file.columns.items():
        if name not in names:
            remedy = (
                f"Write it the other way round: `{title}: {name}`."
                if title in names and not get_close_matches(name, [title], cutoff=0.75)
                else suggest(name, names)
            )
            findings.refuse(f"`columns` has `{name}`, which the {layout.title} table does not.", remedy)


def refuse_headerless(sheet: Sheet, layout: Layout, file: DataFile, findings: Findings) -> None:
    """Says why no row could be the header."""
    rows = [texts for cells in sheet.rows[:200] if (texts := filled(cells)) and not is_comment(cells)]
    if not rows:
        findings.refuse("It is empty, or holds only comments.", "Export the table again.")
        return
    required = [column for column in layout.columns if column.required]
    wanted = ", ".join(f"`{file.columns.get(column.name, column.name)}`" for column in required)
    remedy = f"Add a header row. If it has other names for them, {_mapping(required[0].name)}."
    if sheet.r_object is not None and counts_up(sheet.rows[0][1:]):
        remedy = (
            "In R, name its columns or give it years, as in `colnames(x) <- 2019:2030`, and save it again."
        )
    if layout.headerless:
        remedy += " An ADMB table starts with its number of rows."
    first = next(texts for texts in rows if 2 * len(texts) > max(map(len, rows)))
    has_row_names = any(filled(cells[1:]) == first and not filled(cells[:1]) for cells in sheet.rows[:200])
    if has_row_names and len(required) == 2 and sheet.r_object is None:
        remedy = f"To choose the column, {_mapping(required[1].name, first[0])}, or name another."
    message = f"No row names the columns {wanted}. The table starts {quote(', '.join(first))}."
    findings.refuse(message, _reshaping(sheet, layout, file) or remedy, file.header_row)


def _reshaping(sheet: Sheet, layout: Layout, file: DataFile) -> str | None:
    """The remedy for a table whose names run down the page, or whose years or lengths run across it."""
    rows = [texts for cells in sheet.rows[:200] if (texts := filled(cells))]
    runs = (run[0] for row in rows if (run := _WHOLE.search(" ".join(row)[:500])))
    numbers = list(map(int, next(runs, "").split()))[1:]
    # Small numbers across a key are its ages, which belong there.
    is_across = numbers and numbers[0] > 9 and all(0 < b - a <= 10 for a, b in pairwise(numbers))
    if is_across or len(match([row[0] for row in rows], layout, file)) > 1:
        return "The table seems to run across the page. Transpose it, so that names head the columns."
    return None


def _mapping(name: str, title: str = "ITS HEADER") -> str:
    return setting(f"columns: {{{name}: {yaml_quoted(title)}}}")


def _spare(header: Header, file: DataFile) -> dict[int, str]:
    taken = {at for found in header.matches.values() for at in found} | labelling(header, file)
    cells = enumerate(header.cells)
    return {at: cell for at, cell in cells if at not in taken and key(cell) and not is_skipped(cell, file)}


def _likeliest(absent: list[Column], spare: list[str], file: DataFile) -> dict[str, tuple[float, str]]:
    """For each absent column, the spare header most like it. No header serves two."""
    scores = [
        (likeness(title, column, *filter(None, [file.columns.get(column.name)])), column.name, title)
        for column in absent
        for title in spare[:200]
        # To offer `CPUE (log)` for the CPUE would lead to a wrong result.
        if not column.required or is_another_quantity(title) <= is_another_quantity(column.name)
    ]
    chosen: dict[str, tuple[float, str]] = {}
    for score, name, title in sorted(scores, key=lambda each: -each[0]):
        if score >= 0.6 and name not in chosen and all(title != other for _, other in chosen.values()):
            chosen[name] = score, title
    return chosen


def check_header(sheet: Sheet, header: Header, layout: Layout, file: DataFile, findings: Findings) -> None:
    absent = [column for column in layout.columns if column.name not in header.matches]
    spare = _spare(header, file).values()
    likeliest = _likeliest(absent, [t for t in spare if not any(is_part(t, c) for c in layout.columns)], file)
    for column in layout.columns:
        name, found = column.name, header.matches.get(column.name, [])
        score, likely = likeliest.get(name, (0, "ITS HEADER"))
        if len(found) > 1:
            titles = " and ".join(quote(header.cells[at]) for at in found)
            remedy = f"Keep one, or {_mapping(name, header.cells[found[0]])}."
            if same_text(*(header.cells[at] for at in found[:2])):
                remedy = "Keep one, or rename the other. Join two tables that stand side by side."
            findings.refuse(f"{titles} could each be `{name}`.", remedy, header.row)
        elif not found and (column.required or name in file.columns):
            listed = quote(", ".join(filled(header.cells)), 120)
            message = f"There is no column `{file.columns.get(name, name)}` in {listed}."
            remedy = f"Add it. If it has another name, {_mapping(name, likely)}."
            findings.refuse(message, _reshaping(sheet, layout, file) or remedy, header.row)
        elif not found and name in match(list(header.above), layout, file):
            findings.query(
                "repeated_header",
                f'"{name}" heads several columns, so none of them was read.',
                "Give it one column.",
                subject=name,
            )
        elif not found and (part := next((title for title in spare if is_part(title, column)), None)):
            findings.query(
                "column_not_read",
                f'"{part}" was not read.',
                f"Work out `{name}` from it, or {skipping(part)}.",
                subject=part,
            )
        elif found and name not in file.columns and is_inverted(header.cells[found[0]]):
            title = header.cells[found[0]]
            findings.query(
                "reciprocal_cpue",
                f'"{title}" is headed as effort per catch, which falls as the stock grows.',
                f"Give its reciprocal. If it is catch per effort, {_mapping(name, title)}.",
                subject=title,
            )
        elif not found and score >= ALIKE:
            findings.query(
                "column_not_read",
                f'the column "{likely}" was not read, though it resembles "{name}".',
                f"To read it, {_mapping(name, likely)}; if not, list it under `skip_columns`.",
                subject=likely,
            )
    for name in file.skip_columns:
        if not any(same_text(name, cell) for cell in header.cells):
            findings.refuse(
                f"`skip_columns` has `{name}`, which is not a header.", suggest(name, header.cells)
            )


def _is_row_names(position: int, header: Header, cells: Sequence[str]) -> bool:
    leading = not any(header.cells[:position]) and position < min(
        found[0] for found in header.matches.values()
    )
    title = header.cells[position]
    return (
        leading and title != "1" and bool(_ROW_NAMES.fullmatch(key(title))) and len(set(cells)) == len(cells)
    )


def check_unread(
    header: Header, cells: list[Sequence[str]], placed: list[Placed], file: DataFile, findings: Findings
) -> None:
    """A skipped column that could serve for one that was read, adds to it, or tells stocks apart."""
    read = {each.position for each in placed}
    skipped = dict([(at, title) for at, title in _spare(header, file).items() if at not in read][:200])
    for (at, title), each in product(skipped.items(), [each for each in placed if each.role == "named"]):
        is_alike = likeness(title, each.column) >= ALIKE and not is_another_quantity(title)
        is_missed = is_part(title, each.column) and each.column.name != "discards"
        if not (is_alike or is_missed) or not any(map(is_number_like, cells[at])):
            continue
        is_open = each.column.name not in file.columns and cells[at] != cells[each.position]
        if is_missed:
            findings.query(
                "column_not_read",
                f'"{title}" was not read, though it may belong in "{each.title}".',
                f"Work it in if so, and {skipping(title)}.",
                subject=title,
            )
        elif is_open and not (key(title) == "index" and counts_up(cells[at])):
            findings.query(
                "rival_column",
                f'"{each.title}" was read as {each.column.name}, though "{title}" could be that too.',
                f"To choose, {_mapping(each.column.name, each.title)}, or name the other.",
                subject=title,
            )
    is_undated = all(each.column.kind not in ("year", "season") for each in placed)
    for at, title in skipped.items():
        if is_undated and key(title).endswith("date"):
            # One season may touch two years.
            is_mixed = len(set(re.findall(r"\b(?:19|20)\d\d\b", " ".join(set(cells[at]))))) > 2
        else:
            kinds = {cell.strip().lower() for cell in cells[at]} if _KIND.fullmatch(key(title)) else set()
            is_mixed = len(kinds - {"", "na"}) > 1
        if is_mixed:
            kept = f"{yaml_quoted(title)}: {yaml_quoted(cells[at][0].strip())}"
            findings.query(
                "rows_pooled",
                f'the rows are read together, though they differ in "{title}".',
                f"To keep some, {setting(f'where: {{{kept}}}')}. To pool them, {skipping(title)}.",
                subject=title,
            )


def place_columns(
    header: Header, cells: list[Sequence[str]], layout: Layout, file: DataFile, findings: Findings
) -> list[Placed]:
    named = {header.matches[c.name][0]: c for c in layout.columns if c.name in header.matches}
    placed, skipped, others = [], [], layout.others
    labels = labelling(header, file)
    keys = [cells[at] for at, column in named.items() if column.name in layout.unique]
    is_long = bool(others and keys) and len(set(zip(*keys, strict=True))) < len(keys[0]) / 2
    # A long table has one column for what a wide one spreads over many.
    sole = file.columns.get(others.name) if others and others.name not in header.matches else None
    if others and sole and position_of(sole, header) is None:
        findings.refuse(f"There is no column {quote(sole)}.", suggest(sole, filled(header.cells)), header.row)
    for at, title in enumerate(header.cells):
        given = (cell for cell in cells[at] if not is_missing(cell))
        if at in named:
            placed.append(Placed(at, title, named[at], "named"))
            may_number_rows = len(cells[at]) > {"index": 2, "number": 9, "n": 9}.get(key(title), math.inf)
            # Fish keep their numbers when the sheet is sorted.
            in_order = sorted(cells[at], key=lambda cell: cell.zfill(9)) if may_number_rows else ()
            if in_order and named[at].name not in file.columns and counts_up(in_order):
                remedy = f"List it under `skip_columns`, or {_mapping(named[at].name)}."
                findings.refuse("It holds row numbers.", remedy, header.row, title)
        elif at in labels or (not title and next(given, None) is None):
            continue
        elif sole and at != position_of(sole, header):
            skipped.append(quote(title))
        elif _is_row_names(at, header, cells[at]):
            skipped.append("row names")
        elif not others or is_skipped(title, file) or _is_remarks(title, cells[at], others, is_long):
            skipped.append(quote(title) if title else f"number {at + 1}, which has no name")
            if others and title and not is_skipped(title, file) and not _REMARKS.fullmatch(key(title)):
                findings.query(
                    "column_of_words",
                    f'the column "{title}" holds words and no numbers, so it is left out.',
                    f"If that is right, {skipping(title)}.",
                    subject=title,
                )
        elif not title:
            findings.refuse(
                f"Column {at + 1} holds numbers but has no name.", "Name it, or remove it.", header.row
            )
        elif not sole and SUM.fullmatch(split_unit(title)[0]):
            total = Column(others.name, missing_ok=True, unit=others.unit, plausible=others.plausible)
            placed.append(Placed(at, title, total, "total"))
        else:
            placed.append(Placed(at, title, others, "other"))
    for title, times in Counter(each.title for each in placed if each.role == "other").items():
        if times > 1:
            findings.refuse(
                f"{times} columns are named {quote(title)}.", "Give each its own name.", header.row
            )
    if len(totals := [quote(each.title) for each in placed if each.role == "total"]) > 1:
        remedy = f"Keep one, or {setting('skip_columns')}."
        findings.refuse(f"{' and '.join(totals)} could each be the total.", remedy, header.row)
    if skipped:
        more = f" and {len(skipped) - 20} more" if len(skipped) > 20 else ""
        findings.note(f"Skipped column{'s' * (len(skipped) > 1)}: {', '.join(skipped[:20])}{more}.")
    return placed


def _is_remarks(title: str, cells: Sequence[str], others: Column, is_long: bool) -> bool:
    """In a wide table, a column of words alone, under a header that is not an age or a length."""
    given = [cell for cell in set(cells) if not is_missing(cell)]
    if not others.is_numeric or is_number_like(title):
        return False
    # Where years repeat, a column of codes may have a number among them.
    if is_long and sum(map(is_number_like, given)) < len(given) / 2:
        return True
    if not given or any(cell.startswith("#") or not re.search(r"[^\W\d]", cell) for cell in given):
        return not given and bool(_REMARKS.fullmatch(key(title)))
    return not all(re.match(r"\s*\d", cell) for cell in given)
