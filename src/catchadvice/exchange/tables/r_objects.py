"""The data frame, matrix or array that an R file holds, as a sheet of cells."""

import datetime
import lzma
import math
import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.exchange import limits
from catchadvice.exchange.tables.cells import Date, Exact, Sheet, excess
from catchadvice.exchange.tables.findings import quote, setting, yaml_quoted
from catchadvice.exchange.tables.r_format import NA_INTEGER, RObject, Type, UnsupportedError, decode
from catchadvice.exchange.tables.values import year_in_header

R_SUFFIXES = (".rds", ".rdata", ".rda")
_VECTORS = (Type.LOGICAL, Type.INTEGER, Type.REAL, Type.TEXT)
_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
_DEEPEST_LIST = 4
_SAVE_AGAIN = "In R, save the one table again with saveRDS(), or with write.csv()."


def _special_text(value: float, vector: RObject, classes: list[str]) -> str:
    """What is stored as a number, and is not one."""
    if math.isnan(value) or value == NA_INTEGER:
        return ""
    if vector.type == Type.LOGICAL:
        return "TRUE" if value else "FALSE"
    if math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    if "Date" in classes:
        return Date(datetime.date(1970, 1, 1) + datetime.timedelta(days=value))
    return Date(datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=value))


def _cells(vector: RObject) -> NDArray[Any]:
    """A factor gives its labels, never its codes."""
    if vector.type == Type.TEXT:
        return np.array([text or "" for text in vector.values], dtype=object)
    classes, values = vector.attribute("class"), vector.values
    if "factor" in classes:
        labels = np.array(["", *(text or "" for text in vector.attribute("levels"))], dtype=object)
        return np.asarray(labels[np.maximum(values, 0)])
    if "integer64" in classes:
        whole = values.view(">i8")
        values = np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    distinct, places = np.unique(values, return_inverse=True)
    texts = np.empty(len(distinct), dtype=object)
    texts[:] = [Exact(repr(value).removesuffix(".0")) for value in distinct.tolist()]
    is_special = ~np.isfinite(distinct) | (distinct == NA_INTEGER) | (vector.type == Type.LOGICAL)
    for at in np.flatnonzero(is_special | ("Date" in classes or "POSIXct" in classes)).tolist():
        texts[at] = _special_text(distinct[at].item(), vector, classes)
    return np.asarray(texts[places])


def _unit(vector: RObject) -> str:
    """The `units` attribute, as FLR and the units package set it."""
    given = vector.attributes.get("units", RObject(Type.TEXT))
    parts = [part.values for part in given.values] if given.type == Type.LIST else [given.values]
    texts = [" ".join(text for text in part if isinstance(text, str) and text != "NA") for part in parts]
    return "/".join(filter(None, texts))


def _is_frame(found: RObject) -> bool:
    """A data frame, or a list of named vectors of one length."""
    if found.type != Type.LIST or "names" not in found.attributes:
        return False
    lengths = {
        len(each.values) if each.type in _VECTORS and not _is_table(each) else 0 for each in found.values
    }
    return "data.frame" in found.attribute("class") or (
        len(lengths) == 1 and min(*lengths, len(found.values)) > 1
    )


def _is_table(found: RObject) -> bool:
    """A data frame, an array, a time series, or a vector named by years."""
    if found.type not in _VECTORS:
        return _is_frame(found)
    return not {"dim", "tsp"}.isdisjoint(found.attributes) or _are_years(found.attribute("names"))


def _are_years(labels: Sequence[str | None]) -> bool:
    return bool(labels) and all(year_in_header(label or "") for label in labels)


def _tables(found: RObject, path: tuple[str, ...] = ()) -> Iterator[tuple[str, RObject]]:
    if _is_table(found):
        yield "$".join(path), found
    elif len(path) < _DEEPEST_LIST:
        for name, member in found.by_name().items():
            yield from _tables(member, (*path, name))


def _check_size(rows: int, columns: int, label: str) -> None:
    if too_many := excess(rows, columns):
        raise InputError(Problem(too_many, "Save only the rows and columns that are needed.", label))


def _frame_columns(frame: RObject, prefix: str = "") -> Iterator[tuple[str, RObject]]:
    """A matrix or a data frame within one is spread out, as write.csv() does. A list is left out."""
    for name, column in zip(frame.attribute("names"), frame.values, strict=True):
        if _is_frame(column):
            yield from _frame_columns(column, f"{prefix}{name}.")
        elif column.type in _VECTORS and len(shape := column.attribute("dim")) == 2 and shape[1] > 1:
            rows = int(shape[0])
            for at, title in enumerate(_dimensions(column)[1][1]):
                yield (
                    f"{prefix}{name}.{title}",
                    RObject(column.type, column.values[at * rows : (at + 1) * rows]),
                )
        elif column.type in _VECTORS:
            unit = f" ({_unit(column)})" if _unit(column) else ""
            yield f"{prefix}{name or ''}{unit}", column


def _frame_rows(frame: RObject, label: str) -> list[list[str]]:
    columns = list(_frame_columns(frame))
    row_names = frame.attributes.get("row.names")
    if row_names and (row_names.type == Type.TEXT or _are_years(list(map(str, row_names.values[:3])))):
        columns.insert(0, ("", row_names))
    _check_size(max((len(column.values) for _, column in columns), default=0), len(columns), label)
    cells = [_cells(column).tolist() for _, column in columns]
    return [[name for name, _ in columns], *map(list, zip(*cells, strict=True))]


def _dimensions(array: RObject) -> list[tuple[str, list[str]]]:
    """Each dimension's name and labels. Where it has no labels, they count from 1."""
    shape = [int(size) for size in array.attribute("dim")] or [len(array.values)]
    given = array.attributes.get("dimnames", RObject(Type.LIST, [RObject(0)] * len(shape)))
    names = given.attribute("names") or [""] * len(shape)
    labels = [list(each.values) for each in given.values]
    if timing := array.attribute("tsp"):
        names[0], labels[0] = "year", [f"{timing[0] + at / timing[2]:.7g}" for at in range(shape[0])]
    elif "dim" not in array.attributes:
        labels[0] = array.attribute("names")
    return [
        (name or "", [text or "NA" for text in texts] or [str(at + 1) for at in range(size)])
        for name, texts, size in zip(names, labels, shape, strict=True)
    ]


def _array_rows(array: RObject, label: str, years_across: bool) -> list[list[str]]:
    """One dimension runs across: the years, unless they are the rows of a matrix, or else the last."""
    if len(array.values) > limits.CELLS or not len(array.values):
        _check_size(len(array.values), 1, label)
        return []
    dimensions = _dimensions(array)
    if len(dimensions) == 1 and not _are_years(dimensions[0][1]):
        dimensions.append(("", ["Freq" if "table" in array.attribute("class") else "value"]))
    dated = [at for at, (_, labels) in enumerate(dimensions) if _are_years(labels)]
    is_matrix = len(dimensions) == 2 and not years_across
    across = dated[-1] if dated and not is_matrix else len(dimensions) - 1
    down = [
        (name or ("" if len(dimensions) == 2 else f"dim{at + 1}"), labels)
        for at, (name, labels) in enumerate(dimensions)
        if at != across
    ]
    titles = dimensions[across][1]
    _check_size(len(array.values) // len(titles), len(titles), label)
    cells = _cells(array).reshape([len(labels) for _, labels in dimensions], order="F")
    rows = np.moveaxis(cells, across, -1).reshape(-1, len(titles)).tolist()
    keys = product(*(labels for _, labels in down))
    header = [*(name for name, _ in down), *titles]
    return [header, *([*key, *row] for key, row in zip(keys, rows, strict=True))]


def _chosen(tables: dict[str, RObject], wanted: str | None, label: str) -> tuple[str, RObject]:
    if not tables:
        raise InputError(Problem("It holds no data frame, matrix or array.", _SAVE_AGAIN, label))
    listed = quote(", ".join(tables), 300)
    if wanted is None:
        if len(tables) == 1:
            return next(iter(tables.items()))
        remedy = f"To choose, {setting(f'object: {yaml_quoted(next(iter(tables)))}')}, or name another."
        raise InputError(Problem(f"It holds {len(tables):,} tables: {listed}.", remedy, label))
    path = re.sub(r"""\[\[["']?(.*?)["']?\]\]""", r"$\1", wanted).replace("@", "$").lstrip("$")
    inner = [name for name in tables if name.endswith(f"${path}") or name.startswith(f"{path}$")]
    if path in tables or len(inner) == 1:
        name = path if path in tables else inner[0]
        return name, tables[name]
    if list(tables) == [""]:
        raise InputError(
            Problem("`object` is set, but it holds one table, with no name.", "Remove the key.", label)
        )
    raise InputError(
        Problem(f"It has no table {quote(wanted)}, only {listed}.", suggest(path, tables), label)
    )


# A projection file is read once for each of its series.
@lru_cache(maxsize=1)
def r_sheet(content: bytes, wanted: str | None, label: str, years_across: bool) -> Sheet:
    try:
        name, table = _chosen(dict(_tables(decode(content))), wanted, label)
        rows = _frame_rows(table, label) if _is_frame(table) else _array_rows(table, label, years_across)
    except InputError:
        raise
    except OverflowError:
        message = f"It expands past the limit of {limits.R_BYTES / 1e6:g} MB."
        raise InputError(Problem(message, _SAVE_AGAIN, label)) from None
    except (*_DAMAGE, struct.error, zlib.error, lzma.LZMAError) as error:
        message = (
            "It is damaged, or is not an R file that is compressed with gzip, bzip2 or xz, or not at all."
        )
        if isinstance(error, UnsupportedError):
            message = "It is not in R's usual binary form, as when it is saved with `ascii = TRUE`."
        raise InputError(Problem(message, _SAVE_AGAIN, label)) from None
    return Sheet(rows, r_object=name, unit=_unit(table))
