"""Drafting, expanding, the checklist, and the move to the next cycle."""

import base64
import json
import re
import shutil
import zlib
from dataclasses import replace

import pytest
from authoring import PROJECT

from catchadvice import advice
from catchadvice.core import formats
from catchadvice.core.errors import InputError
from catchadvice.core.options import RunOptions
from catchadvice.jobs.draft import Draft, draft, expand, mark_reviewed, update
from catchadvice.jobs.draft.offer import on_offer
from catchadvice.papers.manuscript.assembly import page_of
from catchadvice.papers.manuscript.checklist import _slips, carried_forward
from catchadvice.papers.manuscript.expansion import expanded
from catchadvice.papers.manuscript.source import Source
from catchadvice.papers.manuscript.standard_text import as_prose, paragraphs_of
from catchadvice.papers.manuscript.typed import Candidates, typed_numbers
from catchadvice.papers.values import Value

PAPERS = ("ctp", "metarules", "tier4", "ages", "exploratory", "conditioning", "mse", "procedure")
# The render of the example has computed these results already.
with_the_example = pytest.mark.xdist_group("example")


def opened(author):
    return Draft.open("tier4", author.folder)


def words(paper):
    """With no escapes, but for those in equations."""
    text = " ".join(page_of(paper, PROJECT).text[paper.name].split())
    return re.sub(r"\\(\W)|(\$\$.*?\$\$|\$.*?\$)", r"\1\2", text)


@pytest.fixture(scope="module")
def standard(example):
    """standard(name) is the example's paper with the standard manuscript."""
    cycles = [
        replace(advice.as_cycle(folder), texts={}) for folder in (example, example.with_name("declared-rule"))
    ]
    return lambda name: Draft(
        name, next(one for one in cycles if name in one.sections), PROJECT, RunOptions()
    )


def test_an_untouched_draft_is_the_same_paper_and_is_never_replaced(author):
    before = author.html()
    draft("tier4", author.folder)
    assert author.html() == before
    with pytest.raises(InputError, match="exists already"):
        draft("tier4", author.folder)


@with_the_example
@pytest.mark.parametrize("name", PAPERS)
def test_expanding_every_passage_changes_no_word_and_keeps_every_number_live(standard, name):
    paper = standard(name)
    before, text = paper.composed(), paper.text
    for part in reversed(before.parts):
        if part.kind == "standard" and part.shown:
            text = text[: part.start] + expanded(before, part, paper.standards) + text[part.end :]
    after = paper.composed(text)
    assert words(after) == words(before)
    assert list(_slips(after.source)) == []
    assert set(page_of(after, PROJECT).numbers) == set(page_of(before, PROJECT).numbers)


@with_the_example
@pytest.mark.parametrize("name", PAPERS)
def test_expanding_every_other_paragraph_changes_no_word(standard, name):
    paper = standard(name)
    before, text = paper.composed(), paper.text
    for part in reversed(before.parts):
        if part.kind == "standard" and part.shown and part.name != "provenance":
            prose = [as_prose(paragraph, before.passages) for paragraph in paragraphs_of(part.shown)]
            new = expanded(before, part, paper.standards, dict(list(enumerate(prose))[::2]))
            text = text[: part.start] + new + text[part.end :]
    assert words(paper.composed(text)) == words(before)


@with_the_example
@pytest.mark.parametrize("name", PAPERS)
def test_any_section_can_be_deleted(standard, name):
    paper = standard(name)
    for section in re.finditer(r"^(#+) .*\n(?:(?!#+ |\1# ).*\n|\1#.*\n)*", paper.text, re.MULTILINE):
        rest = paper.composed(paper.text.replace(section[0], ""))
        text = page_of(rest, PROJECT).text[name]
        references = {label.lower() for label in re.findall(r"(?<!\\)@((?i:sec|fig|tbl|eq)-[\w-]*\w)", text)}
        assert references <= set(re.findall(r"\{#([\w-]+)", text.lower()))
        assert [sentence for _, sentence in rest.dropped] == [], section[0]


def test_everything_on_the_list_can_be_used(author):
    codes = re.findall(r"\{\{< .*? >\}\}", "\n".join(on_offer(opened(author))))
    assert {"{{< standard summary >}}", "{{< figure stock-1 >}}", "{{< table summary >}}"} < set(codes)
    assert len(author.write("\n\n".join(codes)).assemble().page.numbers) > 50


def test_a_block_file_is_folded_in_once_and_still_prints_as_typed(author):
    (author.folder / "tier4-discussion.md").write_text("Our *view* of {{< env HOME >}} <b>here</b>.")
    before = author.html().partition("Our <em>view")[2].partition("</p>")[0]
    draft("tier4", author.folder)
    assert before and author.html().count(f"Our <em>view{before}</p>") == 1
    author.edit("tier4-discussion.md", "Our", "Their")
    with pytest.raises(InputError, match="changed since it was folded"):
        author.words()


def test_a_revision_that_changes_what_an_expanded_passage_would_say_is_listed(author):
    expand(opened(author), ["summary"])
    author.edit("tier4.qmd", "The RBC is", "We find an RBC of")
    author.edit("east.csv", "0.7316", "0.7317")
    assert author.items("stale", "typed", "error") == []
    author.edit("cycle.yml", "137.77", "900")
    (item,) = author.items("stale")
    then, now = (" ".join(re.findall(f"{when}: .*", item)) for when in ("Then", "Now"))
    assert "within the 50% limit" in then and "450.00" in now and "--reviewed summary" in item
    mark_reviewed(opened(author), ["summary"])
    assert author.items("stale") == [] and "We find an RBC of" in author.words()


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("cycle.yml", "137.77", "900"), ("east.csv", "0.7316", "0.01"), ("east.csv", "0.7316", "9")],
)
def test_an_update_gives_what_a_fresh_expansion_would(author, file, old, new):
    def expanded_afresh():
        (author.folder / "tier4.qmd").unlink(missing_ok=True)
        return expand(opened(author), ["abstract", "summary", "stocks"]).read_text(encoding="utf-8")

    expanded_afresh()
    for change in ((old, new), (f"{new}\n", f"{old}\n") if file == "cycle.yml" else (f",{new},", f",{old},")):
        author.edit(file, *change)
        assert author.items("stale", "error")
        update(opened(author))
        assert author.items("stale", "error") == []
        assert opened(author).text == expanded_afresh()


def test_an_update_leaves_reworded_text_alone_and_on_the_checklist_even_without_its_marker(author):
    expand(opened(author), ["summary"])
    author.edit("tier4.qmd", "within the", "inside the")
    author.edit("tier4.qmd", re.search("<!-- expanded: .*", opened(author).text)[0], "")
    author.edit("cycle.yml", "137.77", "900")
    assert "{{< value" in update(opened(author))[-1].partition("--reviewed summary")[2]
    assert "inside the" in author.words() and len(author.items("stale")) == 1


def test_numbers_in_equations_and_shares_of_a_change_expand_live(author):
    shutil.copytree(author.folder, author.folder.with_name("before"))
    author.edit("cycle.yml", "year: 2023", "year: 2023\nprevious: ../before")
    author.edit("east.csv", "0.7316", "0.8")
    paper = opened(author)
    marks = [paper.passages.value(key).live().marked() for key in ("year", "stocks.0.rbc")]
    written = as_prose(rf"$x_{{{marks[0]}}} = \text{{{marks[1]}}}$", paper.passages)
    assert written.startswith("$x_{{{< value year >}}} = {{< value stocks.0.rbc")
    assert "{{< value changes.splits.0." in expand(paper, ["changes"]).read_text("utf-8")
    author.edit("east.csv", ",0.8,", ",0.81,")
    change = author.result.stocks[0].rbc - advice.run("tier4", author.cycle.previous).stocks[0].rbc
    assert f"by +{change:.2f} t" in author.words()
    assert 'data-key="changes' not in author.html()


def test_likely_slips_are_listed(author):
    author.write("See Figure 2, Table 3 of @little2011 and [Table 1]{.fixed}:\n- one\n\n#Next\n\n- a\n- b\n")
    assert [item.split(": ")[1][:11] for item in author.items("slip")] == [
        "“Figure 2” ",
        "“#Next” pri",
        "This list p",
    ]


@pytest.mark.parametrize(("passage", "expected"), [("sumary", "`summary`"), ("provenance", "must follow")])
def test_a_passage_that_cannot_be_expanded_leaves_no_file(author, passage, expected):
    with pytest.raises(InputError, match=expected):
        expand(opened(author), [passage])
    assert not (author.folder / "tier4.qmd").exists()


def test_typed_results_are_listed_with_their_shortcodes_and_other_numbers_are_not(author):
    rbc = author.result.stocks[0].rbc
    author.write(
        f"In 2023, 3 of 12 boats took 987.6 t, or [{rbc:.2f} t]{{.fixed}}.\n\nIt is {rbc:.1f} tonnes. TODO\n"
    )
    (item,) = author.items("typed")
    assert item.startswith("tier4.qmd, line 3: ") and len(author.items("placeholder")) == 1
    author.write(re.search(r"\{\{<.*?>\}\}", item)[0])
    assert author.words().endswith(f"{rbc:.1f} t")


def test_of_two_equal_values_the_advice_is_offered_and_the_other_is_named(author):
    author.edit("cycle.yml", "137.77", "100")
    stock = author.result.stocks[0]
    author.write(f"We recommend {stock.rbc_limited:.0f} t.")
    (item,) = author.items("typed")
    assert stock.rbc == stock.rbc_limited and "stocks.0.rbc_limited" in item and "equals `rbc`" in item


def test_last_cycles_number_is_listed_and_carried_for_review(author):
    typed = formats.tonnes(author.result.stocks[0].rbc, 2)
    author.write(
        f"In 2023 it is {typed}, at {{{{< value stocks.0.scaling >}}}}.\n\n![Map](map.svg)",
        **{"map.svg": "<svg/>"},
    )
    files, (absent, review) = carried_forward(author.cycle)
    assert "leaves out `abstract`, " in absent.message
    assert set(files) == {"tier4.qmd", "map.svg"} and "“2023” and “" in str(review)
    shutil.copytree(author.folder, author.folder.with_name("before"))
    author.edit("cycle.yml", "year: 2023", "year: 2023\nprevious: ../before")
    author.edit("east.csv", "0.7316", "0.9")
    assert "last cycle's `tier4.stocks.0.rbc" in author.items("typed")[0]


def test_next_lists_neither_the_number_in_a_name_nor_untouched_standard_text(author):
    expand(opened(author), ["rule", "methods"])
    assert carried_forward(author.cycle)[1] == []
    author.edit("tier4.qmd", "harvest control rule of", "Tier 4 rule, 12 years old, of")
    assert [item.message for item in carried_forward(author.cycle)[1]] == ["Review the typed “12”."]


def test_an_item_of_a_series_is_offered_only_for_its_year():
    root = Value("paper", {"cpue": {1990 + year: 1.11 + year for year in range(9)}})
    found = [
        Candidates([root], []).match(one) for one in typed_numbers(Source("", "It is 3.11. In 1992, 3.11."))
    ]
    assert root.find("cpue.-1").key == "paper.cpue.1998"
    assert [one and one[1].key for one in found] == [None, None, "paper.cpue.1992"]


def test_a_missing_source_is_listed(author):
    assert author.items("source") == []
    author.edit("cycle.yml", "sources:\n  east.csv: Sporcic (2023)\n", "")
    assert "east.csv" in author.items("source")[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_manuscript_saved_on_windows_is_read_and_keeps_its_line_ends(author, encoding):
    text = "---\r\ntitle: Pérez’s view\r\n---\r\n\r\n{{< standard discussion >}}\r\n"
    before = author.write(text.encode(encoding)).words()
    written = expand(opened(author), ["discussion"]).read_bytes()
    assert before.startswith("Pérez’s view") and author.words() == before
    assert written.count(b"\n") == written.count(b"\r\n")


def test_one_paragraph_is_expanded_and_the_rest_of_its_passage_stays_standard(author):
    before = author.words()
    text = expand(opened(author), ["harvest control rule of"]).read_text("utf-8")
    key = re.search(r"<!-- expanded: rule (p\w+) -->", text)[1]
    assert f'rule before="{key}"' in text and f'rule after="{key}"' in text and "$$" not in text
    assert author.words() == before and key in (author.folder / "tier4.standard.md").read_text("utf-8")
    author.edit("tier4.qmd", "harvest control rule of", "catch rule of")
    expand(opened(author), ["rule:2"])
    assert author.words() == before.replace("harvest control rule of", "catch rule of", 1)
    assert author.items("stale", "fault") == []
    assert set(carried_forward(author.cycle)[0]) == {"tier4.qmd", "tier4.standard.md"}


def test_a_reworded_paragraph_follows_its_standard_text_and_never_prints_twice(author):
    expand(opened(author), ["stocks:1", "summary:3"])
    author.edit("cycle.yml", "137.77", "900")
    assert author.items("stale")
    update(opened(author))
    words = author.words()
    assert author.items("stale", "fault") == []
    (author.folder / "tier4.qmd").unlink()
    assert author.words() == words


def test_without_its_kept_text_a_paragraph_is_listed_only_once_the_standard_moves(author):
    expand(opened(author), ["summary:3"])
    (author.folder / "tier4.standard.md").unlink()
    assert author.items("stale") == []
    author.edit("cycle.yml", "137.77", "900")
    assert "is lost from tier4.standard.md" in author.items("stale")[0]


@pytest.mark.parametrize(
    ("request_", "expected"),
    [("rule:99", "Name one"), ("of the", "Several"), ("no such words", "No standard")],
)
def test_a_paragraph_must_be_named_plainly(author, request_, expected):
    with pytest.raises(InputError, match=expected):
        expand(opened(author), [request_])


def test_packed_text_of_an_earlier_release_is_read_and_then_moved_out(author):
    whole = expand(opened(author), ["summary"]).read_text("utf-8")
    (standard,) = opened(author).standards.kept.values()
    packed = base64.b64encode(zlib.compress(json.dumps(standard.sentences).encode())).decode()
    (author.folder / "tier4.standard.md").unlink()
    author.write(whole.replace(f" {standard.key}", "") + f"\n<!-- as expanded: summary {packed} -->\n")
    assert author.items("stale") == []
    assert carried_forward(author.cycle)[0]["tier4.qmd"].decode() == whole
    author.edit("cycle.yml", "137.77", "900")
    assert "Then: " in author.items("stale")[0]
    update(opened(author))
    assert "as expanded" not in opened(author).text and author.items("stale") == []


def test_expanding_keeps_a_link_and_a_mode(author):
    target = author.folder / "ours.txt"
    target.write_text("{{< standard discussion >}}\n")
    target.chmod(0o640)
    (author.folder / "tier4.qmd").symlink_to("ours.txt")
    assert expand(opened(author), ["discussion"]).is_symlink()
    assert "expanded" in target.read_text("utf-8") and target.stat().st_mode & 0o777 == 0o640


def test_a_scenario_prints_though_an_older_manuscript_does_not_place_it(author):
    author.edit("cycle.yml", "tier4:\n", "tier4:\n  scenarios: {Lower: {stocks.0.previous_rbc: 50}}\n")
    words = author.write("# Ours\n\nText.\n\n# Annex {.appendix}\n\nMore.\n").words()
    assert words.index("Text.") < words.index("Lower") < words.index("Annex")
    assert len(author.items("unplaced")) == 1
