"""The `value` shortcode: from it to a live number, and back."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from catchadvice import advice
from catchadvice.core import formats
from catchadvice.core.errors import suggest
from catchadvice.core.markdown import Token
from catchadvice.core.registry import METHODS
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle
from catchadvice.papers.live import (
    DEFAULT_DIGITS,
    FORMATTERS,
    Format,
    LiveNumber,
    marked_years,
    numbers_in,
    replace_in_equations,
    replace_numbers,
)
from catchadvice.papers.manuscript.source import Source
from catchadvice.papers.markup import escape
from catchadvice.papers.values import Value, children, is_number

_SWITCHES = {"unit": "unit", "signed": "signed", "abs": "absolute"}
_FEWEST_DIGITS, _MOST_DIGITS = -6, 12  # -2 rounds to hundreds


class Values:
    """The values that one paper can quote: those of its own `result`, and of the cycle's other papers."""

    def __init__(self, name: str, cycle: Cycle, result: Result | None) -> None:
        self.name, self.cycle, self.own = name, cycle, Value(name, result)

    def root(self, paper: str) -> Value | None:
        if paper == self.name:
            return self.own
        return Value(paper, advice.run(paper, self.cycle)) if paper in self.cycle.sections else None

    def value(self, key: str) -> Value | None:
        """`key` is a path in this paper's result, or another paper's name and a path in that."""
        paper, _, path = key.partition(".")
        if found := self.own.find(key):
            return found
        root = self.root(paper)
        return root.find(path) if root else None


def check_arguments(source: Source, code: Token, options: Collection[str], example: str) -> bool:
    """Whether it has one name, and no other options than these."""
    if len(code.words) != 1:
        remedy = f"Write it as in `{{{{< {code.name} {example} >}}}}`, with straight quotes round any text."
        source.report(code.start, f"`{code.name}` takes one name.", remedy)
    for option in code.options.keys() - options:
        source.report(code.start, f"`{code.name}` has no option `{option}`.", suggest(option, options))
    return len(code.words) == 1 and code.options.keys() <= set(options)


def _chosen_format(source: Source, code: Token, usual: Format) -> Format:
    name = code.options.get("format", usual.formatter)
    if name not in FORMATTERS:
        source.report(code.start, f"There is no format `{name}`.", suggest(name, FORMATTERS))
        return usual
    chosen = usual if name == usual.formatter else Format(name, DEFAULT_DIGITS.get(name))
    if (digits := code.options.get("digits")) is not None:
        if ("format" not in code.options and name == "significant") or name not in DEFAULT_DIGITS:
            chosen = Format("number")
        least = 1 if chosen.formatter == "significant" else _FEWEST_DIGITS
        if digits not in map(str, range(least, _MOST_DIGITS + 1)):
            remedy = f"Give a whole number from {least} to {_MOST_DIGITS}."
            source.report(code.start, f"`digits` cannot be `{digits}`.", remedy)
            return usual
        chosen = replace(chosen, digits=int(digits))
    for option in _SWITCHES.keys() & code.options.keys():
        given = code.options[option].lower()
        if given not in ("true", "false"):
            source.report(code.start, f"`{option}` cannot be `{given}`.", "Give `true` or `false`.")
        chosen = replace(chosen, **{_SWITCHES[option]: given == "true"})  # type: ignore[arg-type]
    return chosen


def _report_unknown(source: Source, code: Token, values: Values) -> None:
    key = code.words[0]
    paper, _, path = key.partition(".")
    own = values.own
    if root := None if own.child(paper) else values.root(paper):
        known = root.nearest(path)
    elif paper in METHODS and not own.child(paper):
        source.report(code.start, f"The cycle has no `{paper}` section.", "Add one, or remove this value.")
        return
    else:
        known = [near.partition(".")[2] for near in own.nearest(key)]
        known += [f"{other}.{path}" for other in values.cycle.sections if path]
        known = [near for near in known if values.value(near)] or known
    remedy = suggest(key, [_key_for(f"{values.name}.{near}", values) for near in known])
    if "<!-- expanded: " in source.text[: code.start]:
        remedy += f" If the data have changed, run `catchadvice draft {values.name} CYCLE --update`."
    source.report(code.start, f"There is no value `{key}`.", remedy)


def value_text(source: Source, code: Token, values: Values) -> str:
    """The Markdown for a `value` shortcode, with its numbers marked."""
    if not check_arguments(source, code, ("digits", "format", *_SWITCHES), "tac"):
        return ""
    key = code.words[0]
    value = values.value(key)
    if value is None:
        _report_unknown(source, code, values)
    elif is_number(value.content):
        return value.live(_chosen_format(source, code, value.usual)).marked()
    elif isinstance(value.content, str):
        return escape(value.content)
    elif value.content is None:
        source.report(code.start, f"`{key}` has no value in this cycle.", "Reword the sentence.")
    elif years := _as_years(value):
        return years
    elif isinstance(value.content, tuple | list) and value.content and all(map(is_number, value.content)):
        return formats.listing(
            one.live(_chosen_format(source, code, one.usual)).marked() for one in value.leaves()
        )
    else:
        inside = next(iter(children(value.content)), None)
        remedy = f"Name a part of it, such as `{key}.{inside}`." if inside else "Say it in words."
        source.report(code.start, f"`{key}` is not one number or text.", remedy)
    return ""


def _as_years(value: Value) -> str:
    """A range or list of years, marked. Empty if it is anything else."""
    items = list(value.leaves()) if isinstance(value.content, tuple | list) else []
    if not (
        items and all(map(is_number, value.content)) and all(one.usual.formatter == "year" for one in items)
    ):
        return ""
    marks = {item.content: item.live().marked() for item in items}
    return "–".join(marks.values()) if value.is_pair else marked_years(marks)


def _key_for(key: str, values: Values) -> str:
    paper, _, path = key.partition(".")
    root = values.root(paper)
    return f"{paper}.{root.lasting_path(path) if root else path}".removeprefix(f"{values.name}.")


def shortcode(key: str, *options: str) -> str:
    return " ".join(("{{< value", key if re.fullmatch(r"[\w.:-]+", key) else f'"{key}"', *options, ">}}"))


def with_shortcodes(text: str, values: Values) -> str:
    """Marked text with a shortcode for each number. A whole list of years is one, so that it can grow."""
    for key in dict.fromkeys(_key_for(number.key.rpartition(".")[0], values) for number in numbers_in(text)):
        if (value := values.value(key)) and len(numbers_in(years := _as_years(value))) > 1:
            text = text.replace(years, shortcode(key))
    write = partial(shortcode_for, values=values)
    return replace_numbers(replace_in_equations(text, write), write)


def shortcode_for(number: LiveNumber, values: Values) -> str:
    """The shortest `value` shortcode that prints `number` as it stands."""
    key = _key_for(number.key, values)
    value = values.value(key)
    if not value or value.key != number.key:
        return escape(number.text)
    usual, wanted, options = value.usual, number.format, []
    # Without `Printed`, the usual format depends on the value, and so could change with the data.
    is_settled = value.printed or isinstance(value.content, int)
    if wanted.formatter == "number" and not is_settled:
        usual = Format("number")
    elif wanted.formatter != usual.formatter or not is_settled or wanted.formatter == "significant":
        options.append(f"format={wanted.formatter}")
        if wanted.formatter != usual.formatter or not is_settled:
            usual = Format(wanted.formatter, DEFAULT_DIGITS.get(wanted.formatter))
    if wanted.digits != usual.digits:
        options.append(f"digits={wanted.digits}")
    for option, field in _SWITCHES.items():
        if getattr(wanted, field) != getattr(usual, field):
            options.append(f"{option}={str(getattr(wanted, field)).lower()}")
    return shortcode(key, *options)
