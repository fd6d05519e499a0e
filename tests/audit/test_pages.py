"""A forger redoes every hash and the seal, and the words still give the forgery away."""

import pytest
from audited import DATE, ROOT, ctp_cycle, forge, publish, tier4_cycle

from catchadvice import advice
from catchadvice.audit.tables import check_tables
from catchadvice.audit.text_match import departures
from catchadvice.audit.verify import verify
from catchadvice.exchange.records.model import read_record
from catchadvice.papers import behind, provenance
from catchadvice.papers.identity import LiveNumber, Page
from catchadvice.papers.manuscript import assemble

PAGE = "audit/text/tier4.json"


def faults(out):
    return {one.file: one.message for one in verify(out, recompute=False).findings if one.fails}


@pytest.mark.parametrize(("file", "place"), [("tier4.html", "Advice"), ("tier4.pdf", "Page 1")])
@pytest.mark.parametrize(
    "edit", [("285.7", "385.7"), ("no change", "a big cut"), ("We advise", "We never advise")]
)
def test_an_edited_paper_fails_by_file_and_place(recorded, file, place, edit):
    forge(recorded, {file: edit})
    ((name, message),) = faults(recorded).items()
    assert name == file and message.startswith(place) and all(side in message for side in edit)
    forge(recorded, {f"audit/text/{file}.txt": edit})
    assert "is lacking" in faults(recorded)[file]


def test_the_same_edit_everywhere_no_longer_fits_the_identifier_or_the_result(recorded):
    files = [PAGE, "tier4.html", "tier4.pdf", "audit/text/tier4.html.txt", "audit/text/tier4.pdf.txt"]
    forge(recorded, dict.fromkeys(files, ("285.7", "385.7")))
    found = faults(recorded)
    assert "identifier of tier4" in found["audit.json"]
    assert "tier4.stocks.0.rbc is printed as 385.7" in found[PAGE] and "gives 285.7" in found[PAGE]


def test_the_index_and_a_numbers_full_value_are_read_too(recorded):
    span = '<p><span data-key="tier4.stocks.0.rbc" data-value="300"></span>The RBC'
    forge(recorded, {"index.html": ("tier4", "nothing"), "tier4.html": ("<p>The RBC", span)})
    found = faults(recorded)
    assert "nothing" in found["index.html"] and "full value" in found["tier4.html"]
    headline = "Flathead: RBC before the limit (t) 385.71"
    forge(recorded, {"index.html": ("nothing", headline), "audit/text/index.html.txt": ("tier4", headline)})
    assert "as 285.71" in faults(recorded)["index.html"]


@pytest.mark.parametrize(
    "change",
    [
        lambda record: record.update(date="2024-09-02"),
        lambda record: record["cycle"].update(year=2011),
        lambda record: record["cycle"].update(sha256="0" * 64),
        lambda record: record["papers"]["tier4"].update(simulated=[]),
        lambda record: record["papers"]["tier4"]["amounts"][0].update(tonnes=1),
        lambda record: record.update(pages={}, format=1),
        lambda record: record["files"].pop("tier4.pdf"),
        lambda record: record["files"].pop("audit/text/tier4.pdf.txt"),
    ],
)
def test_the_records_own_fields_must_agree_with_the_cycle_and_the_page(make_cycle, tmp_path, change):
    out = publish(tier4_cycle(make_cycle, top={"simulated": ["stock.csv"]}), tmp_path / "out")
    assert not faults(out)
    forge(out, change_record=change)
    assert faults(out)


MARKDOWN = r"""Title

::: abstract
We advise 12.5 t.
:::

# Advice {#sec-advice}

We advise 12.5 t.
It follows @ito2020 (@tbl-one), where $x_y = 0.45$ in\_all years.[^a]

[^a]: Not in 2019.

::: {#tbl-one}
| Year | RBC |
|---|--:|
| 2010 | 200.5 |
| 2011 | 12.5 |

Past advice.
:::

The stock is rebuilding, and has been for some years.
"""
PRINTED = """# Page 1
Title
A. Author, 1 September 2024
Abstract
We advise 12.5 t.
Contents
1 Advice . . . 1
1 Advice
We advise 12.5 t. It follows Itô (2020) (Table 1), where 𝑥𝑦 = 0.45 in_all years.1
The stock is rebuilding, and
1Not in 2019.
Identifier abc 1
# Page 2
Table 1. Past advice.
Year RBC
2010 200.5
2011 12.5
has been for some years.
References
Itô, K. (2020). Effort. https://doi.org/10.1/x"""


def departed(text):
    works = {"ito2020": r"author={It{\^o}, K.}, title={Effort}, year=2020, doi={10.1/x}}"}
    page = Page(identifier="abc", sources="", text={"a": MARKDOWN}, cover=r"A\. Author", works=works)
    return departures(page, "a", "a.pdf", text.splitlines(), DATE, None)


def test_a_layout_may_move_floats_and_notes_and_add_numbers_and_references():
    assert departed(PRINTED) == ()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("some years.", "some years. Close it.", "Page 2: “Close it. References"),
        ("\nThe stock", "\nWe advise 12.5 t.\nThe stock", "is not in the paper"),
        ("12.5 t. It", "22.5 t. It", "“We advise 12.5 t. It follows” is lacking"),
        ("Abstract\nWe advise 12.5", "Abstract\nWe advise 22.5", "22.5"),
        ("2010 200.5", "2010 200.51", "“200.51” is not in the paper"),
        ("2010 200.5", "2010 -200.5", "“-200.5” is not in the paper"),
        ("2010 200.5", "2009 300.5\n2010 200.5", "“2009 300.5” is not in the paper"),
        ("2010 200.5\n2011 12.5", "2011 12.5\n2010 200.5", "out of its place"),
        ("rebuilding, and\n", "rebuilding, and never\n", "“never"),
        ("= 0.45", "= 0.95", "0.95"),
        ("Itô (2020) (", "Itô (2021) (", "2021"),
        ("A. Author", "B. Writer", "B. Writer"),
        ("1Not in 2019.\n", "", "“Not in 2019.” is lacking"),
    ],
)
def test_nothing_may_be_added_changed_moved_or_dropped(old, new, said):
    assert old in PRINTED and said in " ".join(departed(PRINTED.replace(old, new)))


def test_a_sentence_added_to_the_page_and_its_recorded_text_fails_or_is_quoted(recorded):
    edit = ("no change.", "no change. Close the fishery.")
    forge(recorded, {"tier4.html": edit, "audit/text/tier4.html.txt": edit})
    fault = "Advice: “Close the fishery.” is not in the paper"
    assert faults(recorded) == {"tier4.html": f"{fault}."}
    forge(recorded, (), lambda record: record["pages"]["tier4"]["unmatched"]["tier4.html"].append(fault))
    assert [one.message for one in verify(recorded, recompute=False).findings if fault in one.message]


def test_a_tables_cells_are_set_again_from_the_result(make_cycle, tmp_path):
    cycle = advice.as_cycle(tier4_cycle(make_cycle, cpue={2009: 2}))
    results = {"tier4": advice.run("tier4", cycle)}
    page = assemble("tier4", cycle, results["tier4"], ROOT).page
    record = read_record(publish(cycle, tmp_path / "out"))[0]
    agreeing, findings = check_tables("tier4", page, record, {}, cycle, results)
    assert agreeing >= 3 and findings == []
    text = page.text["tier4"].replace("| 2009 | 200", "| 2009 | 900")
    forged = page.model_copy(update={"text": {"tier4": text}})
    (found,) = check_tables("tier4", forged, record, {}, cycle, results)[1]
    assert found.fails and "2009; 900" in found.message and "gives 2009; 200" in found.message
    reworded = record.model_copy(update={"templates": {"templates/methods/tier4/wording.md.j2": "0" * 64}})
    # With other wording, or with a table of the authors' own under that label, a difference proves nothing.
    (found,) = check_tables("tier4", forged, reworded, {}, cycle, results)[1]
    assert not found.fails and "only as text" in found.message
    own = {"audit/inputs/tier4.qmd": b"{{< table data-1.csv >}}"}
    assert check_tables("tier4", forged, record, own, cycle, results)[1] == []


def test_a_number_names_only_the_files_that_move_it(make_cycle):
    cycle = advice.as_cycle(ctp_cycle(make_cycle))
    result = advice.run("ctp", cycle)
    numbers = [
        LiveNumber(paper="ctp", key=key, filters=(), printed="")
        for key, value in dict(result).items()
        if isinstance(value, int | float)
    ]
    sources = behind.sources(numbers, cycle, lambda _: result, {"ctp": provenance.sources("ctp", cycle)})
    assert sources["ctp.mean_cpue"] == "cpue.csv (2018–2021)"
    assert "cpue.csv (2018–2021)" in sources["ctp.tac"]
    assert sources["ctp.current_tac"] == behind.NO_FILE and "hsp.csv" in sources["ctp.eta"]
    other = advice.run("ctp", ctp_cycle(make_cycle, "other", cpue={2021: 1.9}))
    for key, files in sources.items():
        # The maximum change holds the TAC still.
        moves = key in ("ctp.tac", "ctp.change") or getattr(other, key[4:]) != getattr(result, key[4:])
        assert moves == ("cpue.csv" in files), key
