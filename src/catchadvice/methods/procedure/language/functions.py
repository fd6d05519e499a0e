"""The functions that a rule may call, and the check that each gets the kind of thing that it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from catchadvice.core.errors import suggest
from catchadvice.methods.procedure.language import arithmetic, series, smoothing
from catchadvice.methods.procedure.language.syntax import MOST_LISTED, OF_SEVERAL, ExpressionError, Node
from catchadvice.methods.procedure.language.values import Context, Value

Kind = Literal["number", "series", "list", "lengths"]
_KINDS = {
    "number": "a number",
    "series": "a series",
    "list": "a list, such as [1, 2]",
    "lengths": "`lengths`",
    "either": "a number or a series",
    "values": "a series or a list",
}
_SAME_KIND = ("mean", "median", "sum", "mean_available")
_ALLOWED = {"either": ("number", "series", "list"), "values": ("series", "list")}


@dataclass(frozen=True)
class Function:
    """`takes` has the name and kind of each argument, and the last `optional` of them may be left out.

    It `gives` a series or a list from `either` if any argument is one.
    """

    apply: Callable[..., Value]
    takes: Mapping[str, str]
    gives: str
    optional: int = 0


def _of_one_or_several(of_series: Callable[..., Value], of_several: Callable[..., Value]) -> Function:
    def apply(context: Context, *parts: Value) -> Value:
        return (of_series if len(parts) == 1 else of_several)(context, *parts)

    return Function(apply, {"s": "series"}, "number")


def _weighted_mean(context: Context, values: Value | list[Value], weights: list[Value]) -> Value:
    if isinstance(values, list):
        return arithmetic.weighted_mean(context, values, weights)
    return series.weighted_mean(context, values, weights)


_X, _S = {"x": "either"}, {"s": "series"}
FUNCTIONS = {
    "latest": Function(series.latest, _S, "number"),
    "at": Function(series.at, _S | {"year": "number"}, "number"),
    "last": Function(series.last, _S | {"n": "number"}, "series"),
    "newest": Function(series.newest, _S | {"n": "number"}, "series"),
    "between": Function(series.between, _S | {"first": "number", "last": "number"}, "series"),
    "until": Function(series.until, _S | {"last": "number"}, "series"),
    "lag": Function(series.lag, _S | {"n": "number"}, "series"),
    "where": Function(series.where, _S | {"test": "series"}, "series"),
    "years": Function(series.years_of, _S, "series"),
    "mean": _of_one_or_several(series.mean, arithmetic.average),
    "running_sum": Function(smoothing.running_sum, _S | {"n": "number"}, "series"),
    "running_mean": Function(smoothing.running_mean, _S | {"n": "number"}, "series"),
    "loess": Function(smoothing.loess, _S | {"span": "number"}, "series"),
    "mean_available": Function(smoothing.mean_available, _S, "series"),
    "quantile": Function(series.quantile, _S | {"p": "number"}, "number"),
    "weighted_mean": Function(_weighted_mean, {"s": "values", "weights": "list"}, "number"),
    "median": _of_one_or_several(series.median, arithmetic.middle),
    "sum": _of_one_or_several(series.total, arithmetic.total),
    "count": Function(series.count, _S, "number"),
    "sd": Function(series.sd, _S, "number"),
    "slope": Function(series.slope, _S, "number"),
    "min": _of_one_or_several(series.lowest, arithmetic.least),
    "max": _of_one_or_several(series.highest, arithmetic.greatest),
    "abs": Function(arithmetic.plain(abs), _X, "either"),
    "log": Function(arithmetic.log, _X, "either"),
    "exp": Function(arithmetic.exp, _X, "either"),
    "sqrt": Function(arithmetic.sqrt, _X, "either"),
    "normal_cdf": Function(arithmetic.normal_cdf, _X, "either"),
    "normal_quantile": Function(arithmetic.normal_quantile, _X, "either"),
    "round": Function(arithmetic.rounded, _X | {"decimals": "number"}, "either", optional=1),
    "floor": Function(arithmetic.floor, _X, "either"),
    "ceiling": Function(arithmetic.ceiling, _X, "either"),
    "clip": Function(arithmetic.clip, _X | {"low": "either", "high": "either"}, "either"),
    "step": Function(arithmetic.step, _X | {"edges": "list", "values": "list"}, "either"),
    "ramp": Function(arithmetic.ramp, _X | {"xs": "list", "ys": "list"}, "either"),
    "mean_length": Function(series.mean_length, {"lengths": "lengths", "from": "number"}, "series"),
    "mean_length_above": Function(
        series.mean_length_above, {"lengths": "lengths", "above": "number"}, "series"
    ),
    "capture_length": Function(series.capture_length, {"lengths": "lengths"}, "series"),
}


# These are answered once, for a stock, before the rule is applied.
SETTLED = ("given", "data_lag")


def _fault(node: Node, message: str, remedy: str) -> ExpressionError:
    return ExpressionError(message, remedy, node.start, node.end)


def _signature(node: Node) -> tuple[list[str], str]:
    """The kind that each part must be, and the kind that results."""
    size = len(node.parts)
    if node.form == "list":
        if not 0 < size <= MOST_LISTED:
            raise _fault(node, f"The list has {size} numbers.", f"Give it from 1 to {MOST_LISTED}.")
        return ["number"] * size, "list"
    if node.form == "operator" or (node.text in OF_SEVERAL and size > 1):
        return ["either"] * size, "either"
    if node.text not in FUNCTIONS:
        message, remedy = f"There is no function `{node.text}`.", suggest(node.text, [*FUNCTIONS, *SETTLED])
        raise ExpressionError(message, remedy, node.start, node.start + len(node.text))
    function = FUNCTIONS[node.text]
    if not 0 <= len(function.takes) - size <= function.optional:
        message = f"`{node.text}` is given {size} argument{'s' * (size != 1)}."
        raise _fault(node, message, f"Write `{node.text}({', '.join(function.takes)})`.")
    return list(function.takes.values())[:size], function.gives


def item_by_item(node: Node) -> list[bool]:
    """For each part of an operation, whether a list in that place is worked one item at a time."""
    return [want == "either" for want in _signature(node)[0]]


def kind_of(node: Node, known: Mapping[str, Kind]) -> Kind:
    """What an expression gives. Raises ExpressionError at an unknown name or a misfit."""
    if node.form == "number":
        return "number"
    if node.form == "name":
        if node.text not in known:
            raise _fault(
                node, f"`{node.text}` is not a series, constant or earlier step.", suggest(node.text, known)
            )
        return known[node.text]
    if node.form == "call" and node.text in SETTLED:
        if [part.form for part in node.parts] != ["name"]:
            raise _fault(node, f"`{node.text}` takes one name.", f"Write `{node.text}(NAME)`.")
        kind_of(node.parts[0], known)
        return "number"
    wanted, gives = _signature(node)
    kinds = [kind_of(part, known) for part in node.parts]
    for part, kind, want in zip(node.parts, kinds, wanted, strict=True):
        if kind not in _ALLOWED.get(want, (want,)):
            remedy = "Take a number from it with `latest` or `mean`." if kind == "series" else "Correct it."
            raise _fault(part, f"This is {_KINDS[kind]}, where {_KINDS[want]} is needed.", remedy)
    if node.form == "call" and node.text in _SAME_KIND and {"series", "number"} <= set(kinds):
        remedy = f"For the last n years, write `{node.text}(last(s, n))`."
        raise _fault(node, f"`{node.text}` is given both a series and a number.", remedy)
    if any(kind == "list" and want == "either" for kind, want in zip(kinds, wanted, strict=True)):
        if "series" in kinds:
            raise _fault(node, "This joins a list and a series.", "Take numbers from the series with `at`.")
        return "list"
    if gives == "either":
        return "series" if "series" in kinds else "number"
    return "list" if gives == "list" else "series" if gives == "series" else "number"
