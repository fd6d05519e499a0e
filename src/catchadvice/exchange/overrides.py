"""A cycle with some settings or tables replaced, in memory alone."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import sha256
from catchadvice.exchange.cycle import Cycle, plain_path
from catchadvice.exchange.files import read_file
from catchadvice.exchange.settings import DataFile, data_files, leaves
from catchadvice.exchange.validation import validate

LABEL = "overrides"


def _is_frame(value: object) -> bool:
    return hasattr(value, "to_csv")


def _flattened(overrides: Mapping[Any, Any], within: tuple[str, ...] = ()) -> dict[tuple[str, ...], Any]:
    flat: dict[tuple[str, ...], Any] = {}
    for key, value in overrides.items():
        path = (*within, str(key)) if within else tuple(str(key).split("."))
        flat |= _flattened(value, path) if isinstance(value, Mapping) and value else {path: value}
    return flat


def _plain(value: Any) -> Any:
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _by_place(document: Any, path: tuple[str, ...]) -> tuple[str, ...]:
    """With each item of a list by its place from 0, where `path` has its name or counts from the end."""
    if not path or not isinstance(document, dict | list):
        return path
    if isinstance(document, dict):
        return (path[0], *_by_place(document.get(path[0]), path[1:]))
    for place, item in enumerate(document):
        if path[0] in (str(place), str(place - len(document)), isinstance(item, dict) and item.get("name")):
            return (str(place), *_by_place(item, path[1:]))
    return path


def _put(document: Any, path: tuple[str, ...], value: Any, whole: str) -> None:
    step: Any = path[0]
    if isinstance(document, list):
        if not step.isdecimal() or int(step) >= len(document):
            remedy = f"Give an item's `name`, or its place from 0 to {len(document) - 1}."
            raise InputError(Problem(f"In `{whole}`, the list has no item `{step}`.", remedy, LABEL))
        step = int(step)
    elif not isinstance(document, dict):
        raise InputError(Problem(f"In `{whole}`, nothing is named `{step}`.", "Shorten the key.", LABEL))
    elif len(path) > 1 and document.get(step) is None:
        document[step] = {}
    if len(path) > 1:
        _put(document[step], path[1:], value, whole)
    else:
        document[step] = value


def _frame_as_file(frame: Any, key: str, replaced: object, files: dict[str, bytes]) -> dict[str, Any]:
    """As CSV, so that it meets every check that a file would."""
    content = frame.to_csv(index=any(frame.index.names), lineterminator="\n").encode()
    name = f"{key} (DataFrame {sha256(content)[:8]})"
    files[name] = content
    described: dict[str, Any] = {"file": name, "delimiter": ",", "decimal": "."}
    if not isinstance(replaced, DataFile):
        return described
    headers = [str(header) for header in (*frame.index.names, *getattr(frame, "columns", ()))]
    return described | {
        "columns": {column: header for column, header in replaced.columns.items() if header in headers},
        "skip_columns": [header for header in replaced.skip_columns if header in headers],
        # pandas writes -999 in a column of decimals as -999.0.
        "missing": [
            *replaced.missing,
            *(f"{code}.0" for code in replaced.missing if code.lstrip("-").isdecimal()),
        ],
        "season_year": replaced.season_year,
    }


def _units_in_doubt(key: str, units: dict[str, str]) -> InputError:
    message = (
        f"The file that `{key}` replaces is read with `units`, and a DataFrame does not say if it has them."
    )
    remedy = f"Add `'{key}.units': {units}` if it does, or `'{key}.units': {{}}` if it is converted already."
    return InputError(Problem(message, remedy, LABEL))


def with_overrides(cycle: Cycle, name: str, overrides: Mapping[str, Any], held_only: bool = False) -> Cycle:
    """Keys are those of the section `name`, nested or dotted, or start with another section's name.

    If `held_only`, they may name only files that the cycle holds, which its record keeps.
    """
    if not isinstance(overrides, Mapping):
        raise InputError(Problem("They are not a dictionary.", 'Write {"KEY": value}.', LABEL))
    documents: dict[str, Any] = {}
    changes = {}
    for path, value in _flattened(overrides).items():
        part, *rest = path if len(path) > 1 and path[0] in cycle.sections else (name, *path)
        if part not in documents:
            documents[part] = cycle.require(part).model_dump(mode="json", exclude_unset=True, by_alias=True)
        changes[_by_place(documents, (part, *rest))] = value
    files, simulated = dict(cycle.files), list(cycle.settings.simulated)
    # A table is replaced before any setting within it.
    for path in sorted(changes, key=len):
        key, value = ".".join(path), changes[path]
        if _is_frame(value):
            replaced = dict(leaves(cycle.sections[path[0]], path[0])).get(key)
            value = _frame_as_file(value, key, replaced, files)
            if isinstance(replaced, DataFile):
                if replaced.units and not any(
                    other[: len(path) + 1] == (*path, "units") for other in changes
                ):
                    raise _units_in_doubt(key, replaced.units)
                simulated += [value["file"]] * cycle.is_simulated(replaced)
        _put(documents, path, _plain(value), key)
    sections = dict(cycle.sections) | {
        part: validate(type(cycle.sections[part]), document, LABEL, (part,), first=0)
        for part, document in documents.items()
    }
    for file in data_files(sections):
        if file.file not in files and held_only:
            remedy = "A scenario changes settings. For other data, make a copy of the cycle."
            raise InputError(Problem(f"No section reads {file.file}.", remedy, LABEL))
        if file.file not in files:
            files[file.file] = read_file(cycle.path.parent / plain_path(file.file), file.file)
    settings = cycle.settings.model_copy(update={"simulated": tuple(simulated)})
    return replace(cycle, settings=settings, sections=sections, files=files)
