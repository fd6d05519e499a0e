"""The settings that differ between two cycles."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, JsonValue
from pydantic_core import to_jsonable_python

from catchadvice.core.results import Frozen
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import DataFile


class SettingChange(Frozen):
    key: str
    before: JsonValue
    after: JsonValue


def _label(item: Any) -> str | None:
    return next((str(getattr(item, key)) for key in ("name", "id") if hasattr(item, key)), None)


def _parts(value: Any, key: str) -> dict[str, Any] | None:
    """What a setting holds, by dotted key. Lists go by name where they can, so their order is no change."""
    if isinstance(value, BaseModel | dict):
        return {f"{key}.{name}" if key else str(name): item for name, item in dict(value).items()}
    if isinstance(value, tuple | list) and value and all(isinstance(item, BaseModel) for item in value):
        labels = [_label(item) for item in value]
        named = None not in labels and len(set(labels)) == len(labels)
        return {f"{key}[{labels[place] if named else place + 1}]": item for place, item in enumerate(value)}
    return None


def _all_settings(cycle: Cycle) -> dict[str, Any]:
    """Where files lie is no part of the advice, so paths become names."""
    shared = dict(cycle.settings)
    del shared["previous"]
    shared["simulated"] = sorted(DataFile(file=path).name for path in cycle.settings.simulated)
    shared["sources"] = {DataFile(file=path).name: text for path, text in cycle.settings.sources.items()}
    return shared | dict(cycle.sections)


def named_files(cycle: Cycle) -> dict[str, DataFile]:
    def walk(value: Any, key: str) -> Iterator[tuple[str, DataFile]]:
        if isinstance(value, DataFile):
            yield key, value
        else:
            for inner, item in (_parts(value, key) or {}).items():
                yield from walk(item, inner)

    return dict(walk(_all_settings(cycle), ""))


def _summary(value: Any) -> Any:
    if isinstance(value, DataFile):
        return value.name
    if isinstance(value, BaseModel) or (isinstance(value, tuple) and _parts(value, "")):
        return "given"
    return to_jsonable_python(value)


def _changes(before: Any, after: Any, key: str) -> Iterator[SettingChange]:
    if isinstance(before, DataFile) and isinstance(after, DataFile):
        before, after = (file.model_copy(update={"file": file.name}) for file in (before, after))
    if before == after:
        return
    old, new = _parts(before, key), _parts(after, key)
    old, new = (
        {} if value == () and other else own for value, own, other in ((before, old, new), (after, new, old))
    )
    if old is None or new is None:
        yield SettingChange(key=key, before=_summary(before), after=_summary(after))
    else:
        for inner in old | new:
            yield from _changes(old.get(inner), new.get(inner), inner)


def changed_settings(before: Cycle, after: Cycle) -> list[SettingChange]:
    """Defaults are filled in first, so writing one out is no change."""
    return list(_changes(_all_settings(before), _all_settings(after), ""))
