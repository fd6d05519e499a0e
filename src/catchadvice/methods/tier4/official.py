"""The steps by which an official run is compared with ours."""

from collections.abc import Iterator
from math import fsum

from catchadvice.core.reconciliation import Step
from catchadvice.methods.tier4.inputs import Inputs
from catchadvice.methods.tier4.result import IndicativeTac, StockResult, Tier4Result
from catchadvice.methods.tier4.rule import limit_change, scaling_at


def _of_stock(stock: StockResult, place: int) -> Iterator[Step]:
    rule = stock.parameters
    for key, name, needs, work in (
        ("cpue_target", "target CPUE", (), None),
        ("cpue_limit", "limit CPUE", ("cpue_target",), lambda target: rule.limit_ratio * target),
        ("cpue_recent", "recent CPUE", (), None),
        ("scaling", "scaling factor", ("cpue_recent", "cpue_target", "cpue_limit"), scaling_at),
        ("catch_target", "target catch", (), None),
        ("rbc", "RBC before the limit", ("scaling", "catch_target"), lambda scaling, catch: scaling * catch),
        (
            "rbc_limited",
            "RBC",
            ("rbc",),
            lambda rbc: limit_change(rbc, stock.previous_rbc, rule.max_change)[0],
        ),
        ("weighted_discards", "expected discards", (), None),
    ):
        yield Step(
            f"stocks.{place}.{key}",
            f"the {name} of {stock.name}",
            getattr(stock, key) or 0.0,
            tuple(f"stocks.{place}.{need}" for need in needs),
            work,
            is_advice=key.startswith("rbc"),
        )


def _of_tac(tac: IndicativeTac, place: int, names: list[str]) -> Step:
    def work(*values: float) -> float:
        remainder = fsum(values[::2]) - fsum(values[1::2]) - tac.steps.state_catch
        return (1 - tac.discount_rate) * max(0.0, remainder)

    needs = (
        f"stocks.{names.index(name)}.{key}"
        for name in tac.stocks
        for key in ("rbc_limited", "weighted_discards")
    )
    return Step(
        f"tacs.{place}.steps.tac", f"the TAC for {tac.name}", tac.steps.tac, (*needs,), work, is_advice=True
    )


def steps(inputs: Inputs, result: Tier4Result) -> Iterator[Step]:
    for place, stock in enumerate(result.stocks):
        yield from _of_stock(stock, place)
    for place, tac in enumerate(result.tacs):
        yield _of_tac(tac, place, [stock.name for stock in result.stocks])
