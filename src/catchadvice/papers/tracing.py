"""A Jinja environment in which a number read from a result knows its key. It is a sandbox."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any, cast

import jinja2
from jinja2.compiler import CodeGenerator, Frame
from jinja2.sandbox import SandboxedEnvironment
from pydantic import BaseModel

from catchadvice.papers import chart, live, live_tables
from catchadvice.papers.live import Phrase, Traced
from catchadvice.papers.markup import Md, escape, tex
from catchadvice.papers.values import children, is_number

_COMPILED: dict[tuple[str, str | None, str | None], CodeType] = {}
# Wording may look into plain values and our own, but not paths, figures or arrays, which can write files.
_PLAIN = ("builtins", "catchadvice", "collections", "datetime", "jinja2", "markupsafe", "types")
_PRINTING = re.compile(
    r"catchadvice\.(core\.formats|legacy|papers\.(kit|grid|markup)|methods\.\w+\.(paper|result))"
)


def _printed(value: object) -> str:
    """Text is escaped, years pass, and any other number must have been through a formatter."""
    if isinstance(value, str):
        return escape(value.marked if isinstance(value, Phrase) else value)
    if isinstance(value, Integral | jinja2.Undefined) and not isinstance(value, bool):
        return live.with_marks(value)
    raise TypeError(f"The wording prints {value!r} without a formatter such as `number` or `tonnes`")


def _ordinary(value: Any) -> Any:
    """What a Python function is given, which may draw it or use it as a key."""
    if isinstance(value, Traced):
        return abs(value.source) if value.absolute else value.source
    if isinstance(value, str) and "\ufdd0" in value:
        return (Md if isinstance(value, Md) else str)(live.plain(value))
    return value


def _trimmed(text: object, characters: str | None = None) -> str:
    """Jinja's own `trim` forgets that a macro's output is escaped already."""
    trimmed = jinja2.filters.do_trim(cast(str, text), characters)
    return Md(trimmed) if isinstance(text, Md) else trimmed


def _is_for_printing(value: Any, holder: str) -> bool:
    """A module also holds all that it imports, which wording must not reach."""
    if not callable(value):
        return not isinstance(value, ModuleType)
    home = getattr(getattr(value, "func", value), "__module__", None) or ""
    return home.startswith("catchadvice.") and (home == holder or bool(_PRINTING.match(home)))


class _Context(jinja2.runtime.Context):
    def call(self, target: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        if isinstance(target, jinja2.runtime.Macro):
            # A macro's output is wording already, and must not be escaped a second time.
            return Md(super().call(target, *args, **kwargs))
        given = args
        named = {key: value for key, value in kwargs.items() if key not in ("_loop_vars", "_block_vars")}
        if not isinstance(getattr(target, "__self__", None), list | dict):
            args = tuple(map(_ordinary, args))
        if chart.draws(target):
            return chart.Chart.of(target, *args, **named)
        if live_tables.builds_table(target):
            keyed = map(cast(TracingEnvironment, self.environment).keyed, given)
            return live_tables.with_live_numbers(target(*args, **named), partial(target, *keyed, **named))
        return super().call(target, *args, **kwargs)


class _Generator(CodeGenerator):
    def visit_Concat(self, node: jinja2.nodes.Concat, frame: Frame) -> None:
        """Makes `~` keep the numbers that it joins live."""
        self.write("environment.joined((")
        for part in node.nodes:
            self.visit(part, frame)
            self.write(", ")
        self.write("))")


class TracingEnvironment(SandboxedEnvironment):
    context_class, code_generator_class = _Context, _Generator

    def __init__(self, loader: jinja2.BaseLoader) -> None:
        super().__init__(
            loader=loader,
            undefined=jinja2.StrictUndefined,
            finalize=_printed,
            trim_blocks=True,
            lstrip_blocks=True,
            # Jinja's own `{#` is how Markdown writes a label.
            comment_start_string="<!--",
            comment_end_string="-->",
        )
        self.filters.update(live.FILTERS, tex=tex, trim=_trimmed)
        # Each part is kept beside its key, so that its id cannot pass to another object.
        self._keys: dict[int, tuple[str, object]] = {}
        self._keyed: dict[tuple[str, int], Any] = {}

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if isinstance(obj, ModuleType | SimpleNamespace):
            safe = _is_for_printing(value, getattr(obj, "__name__", ""))
        elif isinstance(obj, BaseModel):
            safe = attr in (*type(obj).model_fields, "model_dump", "model_fields_set") or not hasattr(
                BaseModel, attr
            )
        else:
            safe = type(obj).__module__.partition(".")[0] in _PLAIN and not isinstance(obj, type)
            safe = safe and not (isinstance(obj, chart.Chart) and callable(value))
        return safe and super().is_safe_attribute(obj, attr, value)

    def trace(self, part: Any, key: str) -> Any:
        """Notes the key of `part` and of all that it holds."""
        if inside := children(part):
            self._keys.setdefault(id(part), (key, part))
        for step, content in inside.items():
            if not isinstance(content, int | float | str):
                self.trace(content, f"{key}.{step}")
        return part

    def keyed(self, argument: Any) -> Any:
        """What a function that builds a table is given, so that its numbers can be live."""
        if isinstance(argument, Traced):
            return live_tables.keyed_number(argument)
        if id(argument) in self._keys:
            place = self._keys[id(argument)][0], id(argument)
            if place not in self._keyed:
                self._keyed[place] = live_tables.keyed(argument, place[0])
            return self._keyed[place]
        return (
            type(argument)(map(self.keyed, argument))
            if type(argument) in (list, tuple)
            else _ordinary(argument)
        )

    def _traced(self, holder: object, step: object, value: Any) -> Any:
        if id(holder) not in self._keys or isinstance(value, Traced):
            return value
        if isinstance(step, int) and step < 0 and isinstance(holder, tuple | list):
            step += len(holder)
        key = f"{self._keys[id(holder)][0]}.{step}"
        if is_number(value):
            return Traced.of(value, key)
        if id(value) not in self._keys:
            return value
        # One object may stand at two keys, and Python shares equal tuples. The key that was asked for counts.
        self._keys[id(value)] = (key, value)
        if type(value) is tuple and any(map(is_number, value)):
            return tuple(self._traced(value, place, item) for place, item in enumerate(value))
        if isinstance(value, Mapping) and any(map(is_number, value.values())):
            return {name: self._traced(value, name, item) for name, item in value.items()}
        return value

    def getattr(self, obj: Any, attribute: str) -> Any:
        return self._traced(obj, attribute, super().getattr(obj, attribute))

    def getitem(self, obj: Any, argument: Any) -> Any:
        return self._traced(obj, argument, super().getitem(obj, argument))

    def joined(self, parts: Iterable[object]) -> Phrase:
        """Plain text, so a macro's output loses its escapes and is not escaped twice."""
        texts = (re.sub(r"\\(\W)", r"\1", part) if isinstance(part, Md) else part for part in parts)
        return Phrase.of("".join(map(live.with_marks, texts)))

    def compile(self, source: Any, name: Any = None, filename: Any = None, *args: Any, **named: Any) -> Any:
        """Compiles each wording once in a process."""
        if args or named or not isinstance(source, str):
            return super().compile(source, name, filename, *args, **named)
        if (source, name, filename) not in _COMPILED:
            _COMPILED[source, name, filename] = super().compile(source, name, filename)
        return _COMPILED[source, name, filename]
