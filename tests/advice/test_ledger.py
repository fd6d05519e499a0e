"""Every reader of what was adopted, and of what changed, agrees."""

import pytest
from audited import publish, stock_table, tier4_cycle

from catchadvice import advice, api
from catchadvice.advice.comparison import in_words
from catchadvice.advice.ledger import ledger
from catchadvice.core.project import shipped_project
from catchadvice.papers.manuscript import assemble


def following(cycle, year):
    new = api.next_cycle(cycle, cycle.with_name(str(year))).folder
    (new / "stock.csv").write_text(stock_table(year - 1))
    return new


@pytest.mark.parametrize(("key", "tonnes"), [("Flathead RBC", 150), ("flathead", 150), ("Flathead RBC", 0)])
def test_an_adopted_figure_is_carried_and_not_queried(make_cycle, key, tonnes):
    new = following(tier4_cycle(make_cycle, "2010", top={"adopted": {key: tonnes}}), 2011)
    result = api.run("tier4", new)
    assert result.stocks[0].previous_rbc == tonnes and not result.queries
    assert api.run("tier4", new, overrides={"stocks.0.previous_rbc": 200}).queries[0].likely == tonnes


def test_after_a_correction_the_published_figure_stands_and_every_list_has_the_open_item(
    make_cycle, tmp_path
):
    old = tier4_cycle(make_cycle, "2010")
    publish(old, tmp_path / "_output/2010")
    new = following(old, 2011)
    for cycle, last in ((old, 2009), (new, 2010)):
        (cycle / "stock.csv").write_text(stock_table(last, {2009: 1.2}))
    report = api.check(new, final=True)
    assert not report.queries and not report.is_final
    (item,) = (one for one in report.notices if one.code == "previous_edited")
    with pytest.raises(api.InputError) as refused:
        api.finalise(new, out=tmp_path / "final")
    assert str(item) in str(refused.value)
    entry = ledger(advice.as_cycle(new), "tier4")[0]
    assert (entry.year, entry.in_force, entry.published) == (2010, 200, True)


def test_a_paper_measures_every_change_from_the_figure_in_force(make_cycle):
    cycle = advice.as_cycle(following(tier4_cycle(make_cycle, "2010", top={"adopted": 190}), 2011))
    text = assemble("tier4", cycle, advice.run("tier4", cycle), shipped_project()).page.text["tier4"]
    assert "rose by 10.00 t, from the 190.00 t in force" in " ".join(text.replace("\\", "").split())


def test_a_revision_is_told_in_words(make_cycle):
    before, after = (
        advice.as_cycle(tier4_cycle(make_cycle, name, **keys))
        for name, keys in (("a", {}), ("b", {"cpue": {2008: 2}, "catch": {2009: 1}}))
    )
    assert in_words(before, after, "tier4") == ["Flathead: 2008 CPUE revised", "Flathead: 2009 catch revised"]
