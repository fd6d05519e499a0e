"""The cycle of a paper that is made with overrides, and what its cover says of them."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from catchadvice import advice
from catchadvice.core.context import current
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.project import find_project
from catchadvice.exchange.cycle import CYCLE_FILE, Cycle, parse_cycle, plain_path
from catchadvice.exchange.newest import newest_cycle
from catchadvice.exchange.overrides import LABEL, with_overrides
from catchadvice.exchange.settings import DataFile, data_files
from catchadvice.exchange.yaml_edit import rewritten
from catchadvice.exchange.yaml_text import parse_yaml
from catchadvice.papers.markup import escape


def by_section(overrides: Any, cycle: Cycle, names: Collection[str]) -> dict[str, Any]:
    """With each key under its section's name, which may be left out if just one of `names` has that setting.

    `overrides` may be YAML text, as a command line gives them.
    """
    try:
        overrides = (yaml.safe_load(overrides) if isinstance(overrides, str) else overrides) or {}
    except yaml.YAMLError:
        overrides = None
    if not isinstance(overrides, Mapping):
        raise InputError(Problem("They are not a dictionary.", "Write {KEY: value}, with the space.", LABEL))
    sections = {name: type(cycle.sections[name]).model_fields for name in names if name in cycle.sections}
    keyed = {}
    for key, value in overrides.items():
        first, dot, _ = str(key).partition(".")
        owners = [name for name, fields in sections.items() if first in fields or len(sections) == 1]
        if first in cycle.sections and (dot or isinstance(value, Mapping)):
            keyed[str(key)] = value
        elif len(owners) == 1:
            keyed[f"{owners[0]}.{key}"] = value
        elif owners:
            remedy = f"Start it with its section's name, as in `{owners[0]}.{key}`."
            raise InputError(Problem(f"Several papers have the setting `{first}`.", remedy, LABEL))
        else:
            known = [*cycle.sections, *(field for fields in sections.values() for field in fields)]
            raise InputError(Problem(f"No paper has the setting `{first}`.", suggest(first, known), LABEL))
    return keyed


def _changes(before: Any, after: Any, key: str) -> dict[str, list[str]]:
    """Each value that differs, as it was and as it is, by its dotted key."""
    if before == after:
        return {}
    if isinstance(before, DataFile) and isinstance(after, DataFile) and before.file != after.file:
        return {key: [before.name, after.name]}
    pairs: dict[Any, Any] = {}
    if all(isinstance(value, dict) or hasattr(value, "model_dump") for value in (before, after)):
        first, second = dict(before), dict(after)
        pairs = {name: (first.get(name), second.get(name)) for name in first | second}
    elif all(isinstance(value, list | tuple) for value in (before, after)) and len(before) == len(after):
        items = enumerate(zip(before, after, strict=True))
        pairs = {
            getattr(pair[0], "name", place): pair for place, pair in items if hasattr(pair[0], "model_dump")
        }
    if not pairs:
        return {key: [_printed(before), _printed(after)]}
    return {
        path: texts
        for name, (old, new) in pairs.items()
        for path, texts in _changes(old, new, f"{key}.{name}").items()
    }


def _printed(value: Any) -> str:
    def plain(item: Any) -> Any:
        return item.model_dump(mode="json", exclude_unset=True) if hasattr(item, "model_dump") else str(item)

    if value is None or isinstance(value, str):
        return value or "none"
    return json.dumps(value, default=plain, ensure_ascii=False).removesuffix(".0")


def what_if(cycle: Cycle, overrides: Mapping[str, Any]) -> Cycle:
    """As if its cycle.yml held these settings, from `by_section`, and listed them under `overridden`.

    A record keeps that file, so it is checked and made again like any other.
    """
    if not overrides:
        return cycle
    changed = with_overrides(cycle, next(iter(cycle.sections)), overrides)
    document, listed = parse_yaml(cycle.content, CYCLE_FILE), dict[str, list[str]]()
    for name, section in changed.sections.items():
        if differences := _changes(cycle.sections[name], section, name):
            document[name] = section.model_dump(mode="json", exclude_unset=True, by_alias=True)
            listed |= differences
    if not listed:
        return cycle
    # An official run was made with the cycle's own settings, and would stand in place of these results.
    for name in cycle.sections:
        (document[name] or {}).pop("official", None)
    document["overridden"] = {key: list(pair) for key, pair in cycle.settings.overridden.items()} | listed
    read = {plain_path(file.file) for file in data_files([changed.settings, changed.sections])}
    for key in ("simulated", "confidential", "sources"):
        if labels := getattr(changed.settings, key):
            kept = [path for path in labels if plain_path(path) in read]
            document[key] = {path: labels[path] for path in kept} if key == "sources" else kept
    made = parse_cycle(cycle.path, rewritten(cycle.content, document), changed.files.__getitem__, cycle.texts)
    if made.problems:
        raise InputError(*made.problems)
    return replace(
        cycle, content=made.content, settings=made.settings, sections=made.sections, files=made.files
    )


def notebooks_cycle(given: Cycle | str | Path | None) -> Cycle:
    """None stands for the render's cycle, or else the newest. The render's has the render's overrides."""
    context = current()
    cycle = advice.as_cycle(given or context.cycle or newest_cycle(context.project or find_project()))
    is_the_renders = context.cycle and context.cycle.resolve() == cycle.path.resolve()
    return what_if(cycle, context.overrides) if is_the_renders else cycle


def overrides_notice(cycle: Cycle) -> str:
    """As Markdown for a cover, and empty for a cycle as it was given."""
    lines = [
        f"- {escape(f'{key}: {now}, in place of {was}')}\n"
        for key, (was, now) in cycle.settings.overridden.items()
    ]
    heading = "**What if: not advice.** This paper was made with these settings changed:"
    return f"::: callout-warning\n{heading}\n\n{''.join(lines)}:::\n\n" if lines else ""
