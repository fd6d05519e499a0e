"""Each side of each branch of the paper. The CPUE-only fit in test_conditioning.py has the rest."""

import re

import pytest

from catchadvice import advice
from catchadvice.methods.conditioning.cautions import cautions
from catchadvice.methods.conditioning.result import Band


@pytest.fixture(scope="module")
def cycle(copy_example):
    return advice.as_cycle(copy_example())


@pytest.fixture(scope="module")
def result(cycle):
    return advice.run("conditioning", cycle)


@pytest.fixture
def say(words, cycle, result):
    return lambda block, **changes: words("conditioning", cycle, [block], result.model_copy(update=changes))


def test_the_whole_paper_cites_and_labels_every_exhibit(words, cycle, result, example):
    text = words("conditioning", cycle, result=result).partition("## Findings")[0]
    notebook = (example.parents[1] / "templates/methods/conditioning/manuscript.qmd").read_text(
        encoding="utf-8"
    )
    labels = set(re.findall(r"\{#((?:fig|tbl|sec|eq)-[\w-]+)", text + notebook))
    cited = set(re.findall(r"@((?:fig|tbl|sec|eq)-[\w-]*\w)", text))
    assert cited <= labels and {label for label in labels if label[:3] in ("fig", "tbl")} <= cited
    assert text.count("**Simulated data**") == text.count("{#fig-") + text.count("{#tbl-") - 2
    for phrase in ("of unaccounted catch over all years", "The values of M10 are weighted", "to rise by 26%"):
        assert phrase in text
    assert "{# " not in text and "the least allowed" in text and "No aerial surveys were fitted" in text


def test_the_abstract_opens_with_the_status(say, result):
    text = say("abstract")
    assert f"**{result.relative_tro.median:.1%}**" in text[:130] and "(MSY) is 26,000" in text
    assert "risen from a low" in text and "one set of assumptions" in say(
        "abstract", cells=result.cells[:1], best_cell=0
    )
    falling = say("abstract", status=result.status[:20], year=1969, above_20=0.9999, above_30=1e-5)
    assert (
        "its lowest level so far" in falling
        and "over 99%, and the chance that it exceeds 30% is under 1%" in falling
    )


def test_failed_cells_are_shown(say, result):
    failed = result.cells[0].model_copy(update={"failure": "why", "m4": None, "relative_tro": None})
    assert "1 did not converge and has no weight" in say("abstract", cells=(failed, *result.cells[1:]))
    assert "2 did not converge and have" in say("abstract", cells=(failed, failed, *result.cells[2:]))
    assert "| Failed | – |" in say("cells", cells=(failed, *result.cells[1:]))


def test_the_table_of_assumptions_has_only_values_that_were_used(say):
    text = say("methods")
    assert (
        "| SD of log recruitment | 0.4 |" in text and "set by the grid" not in text and "Aerial" not in text
    )


@pytest.mark.parametrize(
    ("stock", "fishing", "phrases"),
    [
        ((0.8, 0.5, 1.5), (0.5, 0.3, 0.8), ("stock is below", "Only the second", "settle above")),
        ((1.4, 1.1, 1.5), (1.1, 0.3, 1.8), ("stock is above", "Only the first", "settle below")),
        ((0.6, 0.5, 0.7), (1.5, 1.3, 1.8), ("support both",)),
        ((0.8, 0.5, 1.5), (1.1, 0.3, 1.8), ("Neither finding",)),
    ],
)
def test_the_discussion_claims_only_what_the_intervals_show(say, result, stock, fishing, phrases):
    stock, fishing = (Band(median=one[0], lower=one[1], upper=one[2]) for one in (stock, fishing))
    text = say("discussion", msy=result.msy_cells, tro_over_msy=stock, harvest_over_msy=fishing)
    assert all(phrase in text for phrase in phrases)


def test_an_older_sets_intervals_are_called_too_narrow(say):
    assert "too narrow" in say("yield") and "95% interval" not in say("discussion")


def test_runs_of_cohorts_are_discussed_if_longer_than_assumed(say):
    assert "longer runs" in say("discussion", deviation_autocorrelation=0.8)
    assert "longer runs" not in say("discussion", deviation_autocorrelation=0.5)


def test_other_branches(say, result):
    assert say("yield", msy_cells=None) == "" and "harvest rates at age" in say("yield", catch_shares={})
    assert "do not halve" in say("recruitment", informed_cohorts=0)
    cpue = {"fits": {"cpue": result.fits["cpue"]}, "compositions": ()}
    falling = say("fits", catchability_rise=-0.1, cpue_sd=0.3, **cpue)
    assert "to fall by 10%" in falling and "least allowed" not in falling
    assert "is the same at the end" in say("fits", catchability_rise=0.0, **cpue)
    kin = say("fits", fits={"hsp": result.fits["hsp"]}, compositions=())
    assert "## CPUE" not in kin and re.search(
        r"expects \d+ half-sibling pairs \(HSPs\) against \d+ observed\.", kin
    )


def test_cautions(result):
    def said(**changes):
        return " ".join(map(str, cautions(result.model_copy(update=changes))))

    assert said() == ""
    assert "falls 3.0% short" in said(catch_shortfall=0.03)
    piled = [row.model_copy(update={"weight": 0.95}) if row.value == 0.105 else row for row in result.axes]
    assert "The highest M10, 0.105, has 95% of the weight" in said(axes=piled)
    poor = result.fits | {"cpue": result.fits["cpue"].model_copy(update={"sdnr": 2.5})}
    assert "CPUE: the residuals are 2.5 times" in said(fits=poor)
