"""A table's numbers are live, and each has the key that it was read from."""

import pytest

from catchadvice import advice
from catchadvice.core.formats import number, percent, tonnes
from catchadvice.core.project import shipped_project
from catchadvice.core.results import Frozen
from catchadvice.papers.grid import Grid, flag
from catchadvice.papers.live import numbers_in, plain
from catchadvice.papers.live_tables import keyed, with_live_numbers
from catchadvice.papers.markup import bold
from catchadvice.papers.values import Value
from catchadvice.papers.wording import Wording


class Advice(Frozen):
    tac: int = 500
    previous: int = 500
    change: float = -0.25
    limits: tuple[float, float] = (500.0, 500.0)


def live(build):
    table = with_live_numbers(build(Advice()), lambda: build(keyed(Advice(), "a")))
    assert plain(table.markdown()) == build(Advice()).markdown()
    return [(found.key, found.text) for found in numbers_in(table.markdown())]


def test_equal_values_keep_their_own_keys_and_arithmetic_has_none():
    def build(result):
        low, high = result.limits
        rows = [
            [bold(number(result.previous)), flag(tonnes(result.tac)), number(result.tac * 1)],
            [f"{number(high)} to {number(low, 1)}", percent(abs(result.change)), number(500)],
        ]
        return Grid(["A", "B", "C"], rows)

    assert live(build) == [
        *[("a.previous", "500"), ("a.tac", "500\u00a0t"), ("a.limits.1", "500")],
        *[("a.limits.0", "500.0"), ("a.change", "25%")],
    ]


@pytest.mark.parametrize("edit", [lambda text: text[:2], lambda text: str(int(text) + 1)])
def test_a_table_that_reads_its_own_text_prints_as_it_would_have(edit):
    assert live(lambda result: Grid(["A"], [[edit(number(result.tac))]])) == []


@pytest.mark.parametrize(("name", "advised"), [("ctp", "ctp.tac"), ("tier4", "tier4.tacs.0.steps.tac")])
def test_each_live_cell_of_a_paper_is_its_keys_value(example, name, advised):
    cycle = advice.as_cycle(example)
    result = advice.run(name, cycle)
    wording = Wording(name, cycle, result, shipped_project())
    blocks = (block for block in wording.blocks if block not in ("sheet", "slides"))
    shown = (exhibit.content for block in blocks for exhibit in wording.fill(block).exhibits.values())
    found = [cell for table in shown if isinstance(table, Grid) for cell in numbers_in(table.markdown())]
    assert advised in {cell.key for cell in found}
    for cell in (cell for cell in found if cell.key.startswith(f"{name}.")):
        assert Value(name, result).find(cell.key.partition(".")[2]).content == cell.value
