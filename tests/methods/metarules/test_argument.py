"""Judgements, issues and recommendations that are written in the manuscript."""

import re

import docx
import pytest
import yaml
from docx.oxml.ns import qn
from methods.metarules.cases import YEAR, csv, judgement

from catchadvice import advice
from catchadvice.audit.next_cycle import next_cycle
from catchadvice.core.errors import InputError
from catchadvice.core.project import shipped_project
from catchadvice.jobs.draft import Draft, draft, mark_reviewed
from catchadvice.jobs.draft.from_word import propose
from catchadvice.jobs.notices import blocking, cycle_notices
from catchadvice.jobs.render import render
from catchadvice.methods.metarules.history import account
from catchadvice.papers.manuscript import assemble

PROJECT = shipped_project()
BIB = "@article{itoh2025, author={Itoh, T. and Takahashi, N.}, title={Catch}, year=2025, journal={Fish}}"
JUDGEMENT = """
::: {.judgement check="catch_over_tac" years="2024" severity="low" action="monitor"}
The excess is *small* beside a TAC of {{< value ctp.current_tac >}} [@itoh2025, p. 3].[^a]
:::

[^a]: A note of ours.
"""
REASONS = "The excess is small beside a TAC of 20,000 t (Itoh and Takahashi 2025, p. 3)."
RECOMMENDATION = """
::: {.recommendation advice="no_change"}
Nothing in {{< value year >}} calls for a change.
:::

::: {.recommendation for="next_block" advice="change"}
The next block is another matter.
:::
"""
ISSUE = """
::: {.judgement issue="fleet" severity="moderate" action="investigate"}
It bears on the index.
:::

::: {.issue id="fleet" title="A smaller fleet" question="fishery"}
Fewer areas were fished, as @itoh2025 show.
:::
"""


class Reviewer:
    """An author whose 2024 catch is 2,366 t over the TAC."""

    def __init__(self, folder):
        self.folder, self.path = folder, folder / "metarules.qmd"

    def write(self, *statements):
        standard = (PROJECT / "templates/methods/metarules/manuscript.qmd").read_text("utf-8")
        self.path.write_text(
            standard.replace("# References", "".join([*statements, "\n# References"])), "utf-8"
        )
        return self

    def edit(self, file, old, new):
        text = (self.folder / file).read_text("utf-8")
        assert old in text
        (self.folder / file).write_text(text.replace(old, new), "utf-8")

    @property
    def result(self):
        return advice.run("metarules", self.folder)

    def page(self):
        return assemble("metarules", advice.as_cycle(self.folder), self.result, PROJECT).page

    def open_items(self, *codes):
        notices = blocking(cycle_notices(advice.as_cycle(self.folder), ["metarules"], PROJECT))
        return [notice for notice in notices if {notice.code, notice.kind} & {*codes}]


@pytest.fixture
def reviewer(build):
    def make(**keys):
        files = {
            "catch.csv": csv("Year,Catch", [(2022, 19_000), (2023, 19_500), (2024, 22_366)]),
            "tac.csv": csv("Year,TAC", [(year, 20_000) for year in range(2022, 2027)]),
            "ours.bib": BIB,
        }
        return Reviewer(build({"catch": "catch.csv", "tac_history": "tac.csv", **keys}, files))

    return make


def test_statements_reach_the_result_and_history_as_plain_text(reviewer):
    result = reviewer().write(JUDGEMENT, RECOMMENDATION, ISSUE).result
    view, (issue,) = result.check("catch_over_tac").judgement, result.issues
    assert (view.reasons, view.by, view.decided, view.years) == (REASONS, "authors", YEAR, (2024,))
    assert result.recommendation.reasons == f"Nothing in {YEAR} calls for a change."
    assert result.recommendation.next_block.advice == "change"
    assert issue.description == "Fewer areas were fished, as Itoh and Takahashi (2025) show."
    assert (issue.raised, issue.judgement.action) == (YEAR, "investigate")
    assert any(REASONS in (flag.judgement or "") for flag in account(result.model_dump(mode="json")).flags)


def test_they_print_once_with_live_numbers_and_reach_the_sheet_and_slides(reviewer):
    author = reviewer().write(JUDGEMENT, RECOMMENDATION, ISSUE)
    page = author.page()
    paper = page.text["metarules"]
    assert paper.count("The excess is *small*") == paper.count("A note of ours") == 1
    assert paper.index("We judge") < paper.index("The excess is") < paper.index("{#sec-conclusion}")
    assert "[@itoh2025, p. 3]" in paper and "current_tac" in {n.key for n in page.numbers if n.paper == "ctp"}
    author.edit("metarules.qmd", "calls for", "argues for")
    assert all(f"Nothing in {YEAR} argues for" in text for text in author.page().text.values())
    for summary in (page.text["metarules-sheet"], page.text["metarules-slides"]):
        assert all(
            words in summary for words in ("Itoh and Takahashi 2025", "bears on the index", "another matter")
        )


def test_one_whose_passage_is_deleted_prints_where_it_stands(reviewer):
    author = reviewer()
    author.path.write_text(f"# Ours\n{JUDGEMENT}", "utf-8")
    assert "The excess is *small*" in author.page().text["metarules"]


def test_markup_in_a_statement_stays_text(reviewer):
    text = "[x](javascript:go()) <kbd onclick=go()> $<kbd>[a](b)$ &#123;\n\n---\ntitle: x\n---\n\n1) A\n2) B"
    author = reviewer().write(f'::: {{.recommendation advice="change"}}\n{text}\n:::\n')
    paper = author.page().text["metarules"]
    assert not re.search(r"(?<!\\)(<kbd|&#|\]\(b)|javascript|^---$", paper, re.MULTILINE)
    assert "\n1) A\n2) B" in paper


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"low"', '"lowish"', "'moderate'"),
        ("over_tac", "over_tax", "`catch_over_tac`"),
        ("severity=", "severty=", "`severity`"),
        ('"2024"', '"24"', "2019-2021"),
        ('"2024"', '"2024" decided="2020"', "earlier_decisions"),
        ('"2024"', '"2024" closed="true"', "only the committee"),
        ("current_tac", "curent_tac", "`ctp.current_tac`"),
        ("@itoh2025", "@ito2025", "`itoh2025`"),
        ("The excess", "# Heading\n\nThe excess", "only paragraphs"),
    ],
)
def test_a_fault_names_its_line(reviewer, old, new, expected):
    with pytest.raises(InputError, match=r"metarules\.qmd, line \d+") as error:
        reviewer().write(JUDGEMENT.replace(old, new)).page()
    assert expected in str(error.value)


def test_a_judgement_in_both_places_is_refused(reviewer):
    author = reviewer(judgements=[judgement("catch_over_tac", by="authors")])
    with pytest.raises(InputError, match="given twice"):
        author.write(JUDGEMENT).page()


def test_draft_asks_for_each_flag_and_for_those_that_come_later(reviewer):
    author = reviewer()
    before = author.page().text
    text = draft("metarules", author.folder).read_text("utf-8")
    assert 'check="catch_over_tac" years="2024" severity=""' in text and ".recommendation" in text
    assert author.page().text == before
    asked = author.open_items("unjudged", "no_recommendation")
    assert {item.file for item in asked} == {"metarules.qmd"} and len(asked) == len(
        {item.id for item in asked}
    )
    with pytest.raises(InputError, match="exists already"):
        draft("metarules", author.folder)
    author.edit("cpue.csv", "2016,1.5\n", "")
    author.edit("gt.csv", "2022,1500000.0,40\n", "")
    assert 'check="gene_tagging_missing" years="2022"' in draft("metarules", author.folder).read_text("utf-8")


def test_a_recommendation_does_not_excuse_an_unjudged_flag(reviewer):
    author = reviewer().write(RECOMMENDATION)
    assert "catch_over_tac" in [item.subject for item in author.open_items("unjudged")]
    assert author.write(JUDGEMENT, RECOMMENDATION).open_items("unjudged") == []


def test_a_judgement_lapses_when_its_evidence_changes(reviewer):
    author = reviewer().write(JUDGEMENT, RECOMMENDATION)
    draft("metarules", author.folder)
    author.edit("catch.csv", "19000", "19100")
    assert author.open_items("lapsed", "unjudged") == []
    author.edit("catch.csv", "22366", "25000")
    assert len(author.open_items("lapsed")) == 1 and author.result.check("catch_over_tac").judgement is None
    assert "The excess is" not in author.page().text["metarules"]
    mark_reviewed(Draft.open("metarules", author.folder), ["catch_over_tac"])
    assert author.open_items("lapsed") == [] and author.result.check("catch_over_tac").judgement


def test_a_newly_flagged_year_is_asked_of_the_judgement_that_is_there(reviewer):
    author = reviewer().write(JUDGEMENT, RECOMMENDATION)
    author.edit("catch.csv", "19500", "21000")
    assert author.open_items("unjudged")
    assert 'years="2023, 2024"' in draft("metarules", author.folder).read_text("utf-8")
    assert len(author.open_items("lapsed")) == 1
    mark_reviewed(Draft.open("metarules", author.folder), ["catch_over_tac"])
    assert author.open_items("lapsed", "unjudged") == []


@pytest.mark.parametrize("place", ["cycle.yml", "metarules.qmd"])
def test_one_that_notes_no_evidence_lapses_too_and_draft_does_not_renew_it(reviewer, place):
    typed = {"judgements": [judgement("catch_over_tac", by="authors", reasons="The excess is small.")]}
    author = reviewer(**typed) if "yml" in place else reviewer().write(JUDGEMENT)
    assert author.open_items("lapsed") == []
    author.edit("catch.csv", "22366", "25000")
    draft("metarules", author.folder)
    assert [item.file for item in author.open_items("lapsed")] == [place]
    author.edit(place, "small", "large")
    assert author.open_items("lapsed") == []


@pytest.mark.parametrize("place", ["cycle.yml", "metarules.qmd"])
def test_a_stale_figure_and_a_placeholder_are_open_items(reviewer, place):
    text = "The increase of 2,897 t is below the cap, with a TAC of 20,000 t in 2 of 95% of years. TBC"
    author = reviewer(
        **{"recommendation": {"advice": "no_change", "reasons": text}} if "yml" in place else {}
    )
    if "qmd" in place:
        author.write(f'::: {{.recommendation advice="no_change"}}\n{text}\n:::\n')
    found = {
        (item.code, item.subject, item.file)
        for item in author.open_items("typed", "unmatched", "placeholder")
    }
    assert found == {
        ("unmatched", "2,897 t", place),
        ("typed", "20,000 t", place),
        ("placeholder", "TBC", place),
    }


def test_next_keeps_last_years_words_with_last_years_numbers(reviewer, tmp_path):
    closed = JUDGEMENT.replace('"monitor"', '"none" by="committee" closed="true"').replace("[^a]", "[^b]")
    author = reviewer().write(JUDGEMENT, closed, RECOMMENDATION, ISSUE)
    later = Reviewer(next_cycle(author.folder, tmp_path / "later").folder)
    section = yaml.safe_load((later.folder / "cycle.yml").read_text("utf-8"))["metarules"]
    assert [(view["reasons"], view["closed"]) for view in section["judgements"]] == [(REASONS, True)]
    assert {view["reasons"] for view in section["earlier_decisions"]} == {REASONS, "It bears on the index."}
    text = later.path.read_text("utf-8")
    assert f'.issue raised="{YEAR}" id="fleet"' in text and not re.search(r"\.judgement|\.recomm|\[\^", text)
    later.edit("cycle.yml", "current_tac: 2", "current_tac: 3")
    result = later.result
    assert result.check("catch_over_tac").standing == "closed" and result.recommendation is None
    assert {change.id: change.trend for change in result.changes}["fleet"] == "continuing"


def test_a_decision_added_after_next_is_still_seen(reviewer, tmp_path):
    author = reviewer()
    later = Reviewer(next_cycle(author.folder, tmp_path / "later").folder)
    author.write(JUDGEMENT.replace('"monitor"', '"none" by="committee" closed="true"'))
    assert [view.reasons for view in later.result.earlier_decisions] == [REASONS]


def test_an_edit_in_word_changes_the_statement_and_so_the_result(reviewer, tmp_path):
    author = reviewer().write(JUDGEMENT, RECOMMENDATION, ISSUE)
    render(author.folder, papers=["metarules"], formats=["docx"], out=tmp_path / "out")
    document = docx.Document(tmp_path / "out/metarules.docx")
    edits = {
        "calls for": "argues for",
        "The excess is": "This excess is",
        "of low severity": "of high severity",
    }
    edits |= {"yearly search": "annual search"}
    for text in document.element.body.iter(qn("w:t")):
        for old in [old for old in edits if old in text.text]:
            text.text = text.text.replace(old, edits.pop(old))
    document.save(tmp_path / "edited.docx")
    proposal = propose(Draft.open("metarules", author.folder), tmp_path / "edited.docx")
    text = proposal.path.replace(author.path).read_text("utf-8")
    view = author.result.check("catch_over_tac").judgement
    assert not edits and not proposal.not_carried and text.count("<!-- expanded") == 1
    assert (view.severity, view.reasons) == ("high", REASONS.replace("The", "This"))
    assert "{{< value ctp.current_tac >}} [@itoh2025, p. 3]" in text
    assert all(f"Nothing in {YEAR} argues for" in words for words in author.page().text.values())
