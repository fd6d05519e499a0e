import re

import pytest
from audited import ROOT, ctp_cycle, stock_table, tier4_cycle

from catchadvice import advice
from catchadvice.papers import provenance as audit
from catchadvice.papers.wording import Wording

PREVIOUS = {"previous": "../earlier"}


def block(which, cycle, name="tier4"):
    cycle = advice.as_cycle(cycle)
    result = advice.run(name, cycle)
    text = Wording(name, cycle, result, ROOT).text(which, "audit.md.j2", **audit.context(name, cycle, result))
    return " ".join(re.sub(r"\\([^\w\s]|_)", r"\1", text).split())


def test_there_is_no_section_without_a_previous_cycle(make_cycle):
    assert block("changes", tier4_cycle(make_cycle)) == ""


@pytest.mark.parametrize(
    ("keys", "said", "unsaid"),
    [
        ({}, ["is unchanged from the 200.00 t of the previous cycle", "No data or setting"], ["#tbl-"]),
        (
            {"cpue": {2000: 2}},
            ["is unchanged", "None of the changes", "| CPUE revised | 0.00 | 2000 |"],
            ["#fig-"],
        ),
        (
            {"cpue": {2009: 0.3}},
            ["fell by 60.00 t", "“CPUE revised”, by −60.00 t"],
            ["Without a limit", "#fig-"],
        ),
        (
            {"year": 2011, "cpue": {2010: 2}, "catch": {1990: 1200}, "previous_rbc": 200},
            ["rose by 100.00 t", "revised” (+121.43 t)", "accounts for −128.57 t", "Steps from 200.00 t"],
            ["RBC in force", "share a row", "imulated"],
        ),
        (
            {"year": 2011, "previous_rbc": 180},
            ["from the 180.00 t in force", "own data and settings give 200.00 t"],
            [],
        ),
        ({"year": 2012, "reference_years": [2001, 2010]}, ["could not be applied apart"], []),
    ],
)
def test_why_the_rbc_changed(make_cycle, keys, said, unsaid):
    tier4_cycle(make_cycle, "earlier")
    text = block("changes", tier4_cycle(make_cycle, top=PREVIOUS, **keys))
    assert text.startswith("# Why the advice changed")
    assert [phrase for phrase in said if phrase not in text] == []
    assert [phrase for phrase in unsaid if phrase in text] == []


def test_a_simulated_previous_cycle_is_labelled(make_cycle):
    tier4_cycle(make_cycle, "earlier", top={"simulated": ["stock.csv"]})
    text = block("changes", tier4_cycle(make_cycle, cpue={2009: 2}, catch={1990: 300}, top=PREVIOUS))
    assert "previous cycle rests on simulated data" in text and text.count("**Simulated data** in the") == 2


def test_a_previous_cycle_that_gives_no_advice_is_said_to(make_cycle):
    make_cycle({"year": 2009}, name="earlier")
    cycle = tier4_cycle(make_cycle, top=PREVIOUS)
    assert "gave no such advice" in block("changes", cycle)
    tier4_cycle(make_cycle, "earlier", files={"stock.csv": stock_table(2005)})
    text = block("changes", cycle)
    assert "could not be rerun. Flathead: there is no CPUE" in text and "Shapley" not in text


def test_no_change_is_split_from_a_year_without_a_decision(make_cycle):
    ctp_cycle(make_cycle, "earlier", 2021, current_tac=16000)
    cycle = ctp_cycle(make_cycle, top=PREVIOUS)
    assert block("changes", cycle, "ctp") == ""
    assert "Random numbers came from the seed" in block("provenance", cycle, "ctp")


def test_provenance(make_cycle):
    plain = block("provenance", tier4_cycle(make_cycle, "earlier"))
    assert "| stock.csv | Not stated |" in plain
    assert not any(phrase in plain for phrase in ("left out", "Random", "previous cycle"))
    top = PREVIOUS | {"simulated": ["stock.csv"], "sources": {"stock.csv": "A & B"}}
    text = block("provenance", tier4_cycle(make_cycle, top=top, files={"stock.csv": stock_table(2011)}))
    assert "| Simulated. A & B |" in text and "left out 2 rows" in text and "previous cycle, for 2010" in text
