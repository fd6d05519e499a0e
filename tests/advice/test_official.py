"""The official run is the advice, and ours is set beside it."""

import pytest
from audited import ctp_cycle, tier4_cycle

from catchadvice import api


def with_values(make_cycle, values, name="cycle", **keys):
    return ctp_cycle(make_cycle, name, official={"source": "The committee", "values": values}, **keys)


def test_the_2022_run_shows_other_data_and_another_method(shared, words):
    cycle = shared / "cycles/sbt-2022-official"
    result = api.run("ctp", cycle)
    found = result.reconciliation
    assert (found.first_difference, result.tac, result.amounts()[0].tonnes) == ("mean_cpue", 17647, 20647)
    assert [found.values[key].follows for key in ("mean_cpue", "delta_cpue", "tac")] == [None, False, True]
    assert found.values["delta_cpue"].reworked == pytest.approx(0.2155, abs=5e-5)
    for block in ("abstract", "sheet", "slides", "discussion"):
        assert "**20,647 t**" in words("ctp", cycle, [block])


def test_a_difference_is_open_until_it_is_answered_and_the_official_figure_is_carried(make_cycle):
    cycle = with_values(make_cycle, {"tac": 19000}, shares={"A": 50, "B": 50})
    (item,) = (one for one in api.check(cycle, final=True).notices if one.code == "official_differs")
    assert item.is_open and [row.tonnes for row in api.run("ctp", cycle).allocations] == [9500, 9500]
    for value, is_open in ((item.value, False), (item.value + 1, True)):
        top = {"confirmed": [{"item": item.id, "value": value, "reason": "Other data"}]}
        report = api.check(with_values(make_cycle, {"tac": 19000}, top=top), final=True)
        assert [one.is_open for one in report.notices if one.id == item.id] == [is_open]
    following = (api.next_cycle(cycle, cycle.with_name("next")).folder / "cycle.yml").read_text("utf-8")
    assert "current_tac: 19000" in following and "official" not in following


def test_agreement_is_one_sentence_in_place_of_the_caveat(make_cycle, words):
    plain = ctp_cycle(make_cycle, "plain")
    ours = api.run("ctp", plain)
    cycle = with_values(make_cycle, {"delta_ck": round(ours.delta_ck, 4), "tac": ours.tac})
    assert "not been confirmed" in words("ctp", plain) and "confirmed" not in words("ctp", cycle)
    assert "agrees with the official run" in words("ctp", cycle, ["abstract"])


def test_an_official_rbc_carries_through_to_the_tac(make_cycle, words):
    cycle = tier4_cycle(make_cycle, previous_rbc=100)
    official = {"source": "The agency", "values": {"stocks.0.cpue_recent": 0.8, "stocks.0.rbc": 131.43}}
    result = api.run("tier4", cycle, overrides={"official": official})
    assert result.reconciliation.values["stocks.0.rbc"].follows
    assert [one.tonnes for one in result.amounts()] == pytest.approx([131.43, 0.85 * 131.43])
    assert "**131.43 t**" in words("tier4", cycle, ["abstract"], result)


def test_an_unknown_step_is_refused_with_the_known_ones(make_cycle):
    with pytest.raises(api.InputError, match=r"no step `delta_cpu`. The nearest known name is `delta_cpue`"):
        api.run("ctp", with_values(make_cycle, {"delta_cpu": 0.2}))


def test_each_scenario_has_its_headline(make_cycle):
    cycle = ctp_cycle(make_cycle, scenarios={"Small steps": {"parameters.max_change": 150}})
    result = api.run("ctp", cycle)
    (scenario,) = result.scenarios
    assert (
        scenario.headline
        == api.run("ctp", cycle, overrides=scenario.overrides).headline()
        != result.headline()
    )
    with pytest.raises(api.InputError, match=r"scenario “Typo”.*max_chnage"):
        api.run("ctp", ctp_cycle(make_cycle, "typo", scenarios={"Typo": {"parameters.max_chnage": 1}}))
