"""Reading, tipping points, the paper's words, and the passage from one cycle to the next."""

import re

import pytest
import yaml
from methods.procedure import simulate_example
from methods.procedure.declared import A, cycle_of, rule_of, rule_text, table
from pytest import approx

from catchadvice import advice, api
from catchadvice.core.errors import InputError
from catchadvice.methods.procedure.changes import explain
from catchadvice.methods.procedure.paper.typeset import Typesetter

INDEX = {2000 + place: value for place, value in enumerate([5, 4, 3, 4, 5, 6, 6, 7, 6, 7, 8, 7, 9.0])}
RATIO = "100 * mean(last(a, 2)) / mean(between(a, 2005, 2006))"


def run(cycle):
    return advice.run("procedure", cycle)


def split_of(before, after):
    return explain(
        *(advice.load_inputs("procedure", advice.as_cycle(each)) for each in (before, after))
    ).splits[0]


@pytest.mark.parametrize(
    ("rule", "keys", "said"),
    [
        ("ices_rbf", {}, "nearest known name is `ices_rb`"),
        ("ices_rb", {"constants": {"multipler": 1}}, "nearest known name is `multiplier`"),
        ("ices_rb", {"constants": {"discard_rate": 27}}, "above the rule's maximum of 1"),
        ("ices_rb", {"constants": {"multiplier": [1, 2]}, "previous_advice": 1}, "must be a number"),
        ("ices_rb", {"series": {"indx": INDEX}}, "nearest known name is `index`"),
        ("ices_rb", {"series": {"index": INDEX | {2004: -999}}}, "row 6, column index"),
        (
            "ices_rb",
            {"series": {"index": INDEX | {2008: ""}}, "previous_advice": 1},
            "row 10, column index: Step",
        ),
        ("ices_rb", {"last_decision": 2009}, "without `previous_advice`"),
        ("ices_rfb", {"previous_advice": 1}, "needs `lengths`"),
    ],
)
def test_bad_input(make_cycle, rule, keys, said):
    with pytest.raises(InputError, match=re.escape(said)):
        run(cycle_of(make_cycle, rule, **{"series": {"index": INDEX}} | keys))


def test_a_window_past_the_cut_off_is_never_shortened_in_silence(make_cycle, words):
    cycle = cycle_of(make_cycle, rule_text("mean(between(a, 2009, 2012))"))
    assert run(cycle).advice == 9.5
    assert "cut short" in run(cycle).warnings[0] and "cut short" in words("procedure", cycle, ["abstract"])


@pytest.mark.parametrize(
    ("expression", "down", "up"),
    [
        ("latest(a)", ("at_once", -0.1, -1.4), ("at_once", 0.1, 1.4)),
        ("round(1000 * latest(a))", ("at_once", -0.1, -1400), ("at_once", 0.1, 1400)),
        ("round(1000 + latest(a))", ("at_once", -0.1, -1), ("at_once", 0.1, 1)),
        ("round(100 * latest(a), -1)", ("at_once", -0.1, -140), ("at_once", 0.1, 140)),
        ("round(100 * max(latest(a), 21), -1)", ("none", -0.95, None), ("slide", 21.05 / 14 - 1, None)),
        ("round(latest(a), -1)", ("step", 5 / 14 - 1, -10), ("step", 15 / 14 - 1, 10)),
        ("max(latest(a), 21)", ("none", -0.95, None), ("slide", 0.5, None)),
        ("max(latest(a) - 21, 0)", ("none", -0.95, None), ("slide", 0.5, None)),
        ("step(latest(a), [7, 14, 28], [1, 5, 7])", ("step", 0, -4), ("step", 1, 2)),
        ("step(latest(a), [7], [1])", ("fails", -0.5, None), ("none", 2, None)),
    ],
)
def test_tipping_points(make_cycle, words, expression, down, up):
    cycle = cycle_of(make_cycle, rule_text(expression))
    (response,) = run(cycle).tipping_points
    for point, expected in ((response.down, down), (response.up, up)):
        assert (point.kind, point.distance, point.change) == approx(expected, abs=1e-7)
    assert "2010" in words("procedure", cycle, ["tipping"])


def test_a_step_beyond_a_slope_is_found(make_cycle, words):
    cycle = cycle_of(make_cycle, rule_text("latest(a) if latest(a) >= 10 else latest(a) / 2"))
    (step,) = run(cycle).tipping_points[0].further_steps
    assert (step.distance, step.change, step.advice) == approx((10 / 14 - 1, -5, 5), abs=1e-6)
    assert "at 28.6% lower, it drops by 5.0 t" in words("procedure", cycle, ["tipping"])


def test_the_retrospective_is_what_each_year_would_give(make_cycle):
    past = run(cycle_of(make_cycle, rule_text(RATIO))).retrospective
    assert {each.year: each.advice for each in past} == approx(
        {year: 100 * (A[year - 1] + A[year - 2]) / 6 for year in range(2007, 2012)}
    )


def test_next_carries_the_advice_until_it_is_due(make_cycle, tmp_path, words):
    first = cycle_of(make_cycle, "ices_rb", {"index": INDEX}, previous_advice=100)
    api.next_cycle(first, tmp_path / "2012")
    section = yaml.safe_load((tmp_path / "2012/cycle.yml").read_text())["procedure"]
    assert (section["previous_advice"], section["last_decision"]) == (70, 2011)
    assert section["constants"] == {"adoption_year": 2011}
    between = run(tmp_path / "2012")
    assert (between.due, between.advice, between.advice_years, between.indicative) == (
        False,
        70,
        (2012, 2013),
        49,
    )
    assert not between.amounts()[0].due
    assert "No advice is due in 2012" in words("procedure", tmp_path / "2012")

    api.next_cycle(tmp_path / "2012", tmp_path / "2013")
    due = run(tmp_path / "2013")
    assert (due.due, due.previous_advice, due.advice_years, due.overdue_since) == (
        True,
        70,
        (2014, 2015),
        None,
    )


def test_between_decisions_the_data_may_lag(make_cycle, words):
    text = rule_text(RATIO, holds_for=5)
    cycle = cycle_of(
        make_cycle, text, year=2014, previous_advice=80, last_decision=2011, show_indicative=True
    )
    assert (run(cycle).advice, run(cycle).indicative, run(cycle).amounts()) == (80, None, ())
    assert "do not allow an indicative figure" in words("procedure", cycle)


def test_a_skipped_decision_is_named(make_cycle, tmp_path):
    made = api.next_cycle(cycle_of(make_cycle, rule_text("5")), tmp_path / "later", year=2013)
    assert any("due in 2012" in line for line in made.review)
    assert run(made.folder).overdue_since == 2012


def test_a_change_of_scale_takes_no_share(make_cycle):
    text, index = rule_text(RATIO), {year: value for year, value in A.items() if year < 2010}
    before = cycle_of(make_cycle, text, {"a": index}, 2010, "before")
    rescaled = {year: 270 * value for year, value in A.items()}
    split = split_of(before, cycle_of(make_cycle, text, {"a": rescaled}))
    assert {share.label: share.tonnes for share in split.shares} == approx(
        {"New years of data": 100, "A series rescaled": 0}
    )


def test_each_cause_has_its_share_and_the_limit_its_own(make_cycle):
    text = rule_text("clip(latest(a) + at(a, 2005) + k + previous_advice, 0, 100)", constants={"k": 1})
    before = cycle_of(make_cycle, text, year=2010, name="before", previous_advice=10)
    after = cycle_of(make_cycle, text, {"a": A | {2005: 4.0}}, previous_advice=90, constants={"k": 4})
    split = split_of(before, after)
    expected = {"new_years": 9, "previous_advice": 80, "a_revised": 2, "constants.k": 3}
    assert {share.key: share.tonnes for share in split.shares} == approx(expected)
    assert (split.change, split.limit_effect) == approx((82, -12))


def test_a_changed_rule_is_a_cause(make_cycle):
    before, after = (cycle_of(make_cycle, rule_text(f"{k} * latest(a)"), name=f"c{k}") for k in (1, 3))
    assert [(share.key, share.tonnes) for share in split_of(before, after).shares] == [("rule", 28)]


def test_other_units_are_not_tonnes(make_cycle, words):
    text = rule_text(
        {"advice": {"value": "latest(a) / 40", "unit": "pots per boat"}}, quantity="effort limit"
    )
    cycle = cycle_of(make_cycle, text, previous_advice=0.3)
    said = words("procedure", cycle)
    assert "0.350 pots per boat" in said and not re.search(r"\d t\b|tonne|\(t\)", said)
    assert run(cycle).amounts()[0].unit == "pots per boat"


def test_an_override_is_declared_and_a_filled_constant_is_not(make_cycle, words):
    text = rule_text("k * j * latest(a)", constants={"k": 2, "j": None})
    assert not run(cycle_of(make_cycle, text, constants={"k": 2, "j": 3})).overridden
    cycle = cycle_of(make_cycle, text, constants={"k": 5, "j": 3})
    for block in ("notices", "advice", "sheet", "slides"):
        assert "5, in place of 2" in words("procedure", cycle, [block])


def test_a_series_in_tonnes_is_converted(make_cycle):
    cycle = cycle_of(make_cycle, rule_text("latest(a)", series={"a": {"unit": "tonnes"}}))
    (cycle / "data.csv").write_text(table(**{"a (kg)": {2010: 5000}}))
    assert run(cycle).advice == 5


@pytest.mark.parametrize(
    ("expression", "tex"),
    {
        "1 - (2 - 3) * -4": r"1 - \left(2 - 3\right) \times \left(-4\right)",
        "1 - (2 + 3)": r"1 - \left(2 + 3\right)",
        "(1 / 2) ** (3 + 1e-3)": r"{\left(\frac{1}{2}\right)}^{3 + 1 \times 10^{-3}}",
        "latest(lag(a, 2) * b)": r"a_{y-3} \times b_{y-1}",
        "mean(last(lag(a, 2), 3))": r"\underset{y-5 \le t \le y-3}{\operatorname{mean}}\left(a_{t}\right)",
        "sum(between(a, 2001, year - 2))": r"\underset{2001 \le t \le y-2}{\sum}\left(a_{t}\right)",
        "step(year, [0, 5], [1, 2])": r"\begin{cases} 1 & \text{if } 0 \le y < 5 \\ "
        r"2 & \text{if } y \ge 5 \end{cases}",
    }.items(),
)
def test_equations(expression, tex):
    assert Typesetter(rule_of(expression), {}).equations("advice") == [rf"\text{{advice}} = {tex}"]


def test_a_rule_without_data_and_steps_named_as_functions_have_papers(make_cycle, words):
    steps = {"last": "2 * a", "mean": "mean(last)", "one": "k", "two": "k", "advice": "mean + one + two"}
    said = words("procedure", cycle_of(make_cycle, rule_text(steps, constants={"k": 1})), ["rule"])
    assert "text{one} = k" in said and "text{two} = k" in said
    section = {"stock": "Dab", "rule": "rule.yml"}
    fixed = make_cycle({"year": 2011, "procedure": section}, {"rule.yml": rule_text("500", series=[])})
    assert "for 2012 is **500 t**" in words("procedure", fixed)


def test_a_wide_equation_is_set_in_parts():
    lines = Typesetter(rule_of(" + ".join(["previous_advice"] * 12)), {}).equations("advice")
    assert len(lines) > 2 and sum(line.count("previous advice") for line in lines) == 12


def test_the_example_is_what_its_simulator_writes_and_is_labelled(example, words):
    folder = example.with_name("declared-rule")
    tables = simulate_example.tables()
    assert tables == {name: (folder / name).read_text() for name in tables}
    assert set(advice.as_cycle(folder).settings.simulated) == set(tables)
    assert "Simulated data" in words("procedure", folder, ["series"])
    assert not api.check(folder).problems


def test_the_manual_gives_what_it_says(example, make_cycle):
    guide = (example.parents[1] / "docs/methods/procedure.md").read_text("utf-8")
    rule, settings = re.findall(r"```yaml\n(.*?)```", guide, re.DOTALL)
    indices = (example.with_name("declared-rule") / "indices.csv").read_bytes()
    result = run(make_cycle(yaml.safe_load(settings), {"rule.yml": rule, "indices.csv": indices}))
    assert f"the level is {result.steps['level']:.3f}, and the TAC {result.advice:,.0f} t" in guide


@pytest.mark.parametrize("source", ["data.csv", {"data": "data.csv", "column": "first"}])
def test_diff_finds_a_revision_in_each_series_of_a_shared_file(make_cycle, source):
    def cycle(name, values):
        columns = {"a" if isinstance(source, str) else "first": values, "b": A}
        section = {"stock": "Dab", "rule": "rule.yml", "series": {"a": source, "b": "data.csv"}}
        files = {"rule.yml": rule_text("latest(a) + latest(b)"), "data.csv": table(**columns)}
        return make_cycle({"year": 2011, "procedure": section}, files, name)

    a, b = api.diff(cycle("old", A), cycle("new", A | {2010: 15.0})).tables
    assert [(one.before, one.after) for one in a.revised] == [(14, 15)] and not b.revised


def test_a_file_given_in_place_of_a_series_is_told_where_it_goes(make_cycle):
    section = {"stock": "Dab", "rule": "ices_rb", "series": {"index": {"file": "a.csv", "where": {"x": 1}}}}
    with pytest.raises(InputError, match=re.escape("{data: {file: ..., where: ...}}")):
        run(make_cycle({"year": 2011, "procedure": section}, {"a.csv": table(index=A)}))


def test_advice_by_year_says_that_only_its_first_year_is_examined(make_cycle, words):
    rule = rule_text("latest(a) * [1, 0.9]", holds_for=2)
    old, new = (cycle_of(make_cycle, rule, year=year, name=str(year)) for year in (2009, 2011))
    assert "first year is compared: 2010 and 2012" in api.diff(old, new).notes[0]
    assert "later years were not examined" in words("procedure", new, ["tipping"])
