"""A co-author's edits come back from Word."""

import copy
import shutil
import subprocess

import docx
import pytest
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn

from catchadvice.core import formats
from catchadvice.core.errors import InputError
from catchadvice.jobs.draft import Draft
from catchadvice.jobs.draft.from_word import propose
from catchadvice.jobs.render import render

MANUSCRIPT = """\
::: abstract
The RBC is **{{< value stocks.0.rbc format=tonnes digits=2 >}}** for {{< value year >}}, as @fig-stock-1
shows [@little2011].[^1] It rests on $S$ = {{< value stocks.0.scaling format=number digits=3 >}}.
:::

[^1]: A short note on {{< value year >}}.

# Our view {#sec-view}

The target catch is {{< value stocks.0.catch_target format=tonnes digits=1 >}} in all.

This paragraph can go.

- First point
- Second point

{{< figure stock-1 >}}

{{< table summary >}}

# The rule {#sec-rule}

{{< standard rule >}}

# Discussion {#sec-discussion}

{{< standard discussion >}}

# References {.unnumbered}

::: {#refs}
:::
"""


def retype(document, old, new, tracked=False):
    """Replaces text within one run, as a tracked change or not, and gives its paragraph."""
    text = next(
        text for text in document.element.body.iter(qn("w:t")) if old in text.text and not _in_contents(text)
    )
    run, (before, _, after) = text.getparent(), text.text.partition(old)

    def piece(words, change=None):
        made = copy.deepcopy(run)
        inner = made.find(qn("w:t"))
        inner.text = words
        inner.set(qn("xml:space"), "preserve")
        inner.tag = qn("w:delText" if change == "w:del" else "w:t")
        if change:
            made, inside = OxmlElement(change, {qn("w:id"): "77", qn("w:author"): "Ann"}), made
            made.append(inside)
        run.addprevious(made)

    piece(before)
    if tracked:
        piece(old, "w:del")
    piece(new, "w:ins" if tracked else None)
    piece(after)
    run.getparent().remove(run)


def _in_contents(text):
    return any(parent.tag == qn("w:hyperlink") for parent in text.iterancestors())


def paragraph(document, start):
    return next(one for one in document.paragraphs if one.text.startswith(start))


@pytest.fixture
def word_file(author, tmp_path):
    render(author.write(MANUSCRIPT).folder, formats=["docx"], out=tmp_path / "out")
    return tmp_path / "out/tier4.docx"


@pytest.fixture(params=["as edited", "saved again by LibreOffice"])
def saved(request, tmp_path):
    if request.param != "as edited" and not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")

    def save(document):
        document.save(tmp_path / "edited.docx")
        if request.param == "as edited":
            return tmp_path / "edited.docx"
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = [
            "soffice",
            profile,
            "--headless",
            "--convert-to",
            "docx",
            "--outdir",
            "again",
            "edited.docx",
        ]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        return tmp_path / "again/edited.docx"

    return save


def test_an_unedited_file_proposes_the_same_manuscript(author, word_file):
    proposal = propose(Draft.open("tier4", author.folder), word_file)
    assert str(proposal).startswith("There are no differences.")
    assert proposal.path.read_text(encoding="utf-8") == MANUSCRIPT


def test_edits_and_comments_come_back_and_untouched_numbers_stay_live(author, word_file, saved):
    document, target = docx.Document(word_file), formats.number(author.result.stocks[0].catch_target, 1)
    retype(document, "rests on", "hangs upon", tracked=True)
    retype(document, target, "999.9")
    retype(document, "Our view", "What we think")
    retype(document, "harvest control rule of", "catch rule of", tracked=True)
    gone = paragraph(document, "This paragraph can go")._element
    gone.getparent().remove(gone)
    paragraph(document, "Second point").insert_paragraph_before("A *new* one").add_run(" indeed").bold = True
    document.add_comment(paragraph(document, "A Tier 4 result").runs[0], "Too strong --> soften?", "Ann")
    document.tables[-1].cell(1, 0).text = "Dory"

    proposal = propose(Draft.open("tier4", author.folder), saved(document))
    text = proposal.path.read_text(encoding="utf-8")
    assert (author.folder / "tier4.qmd").read_text(encoding="utf-8") == MANUSCRIPT
    abstract = " ".join(MANUSCRIPT.splitlines()[1:3]).replace("rests on", "hangs upon")
    for kept in (abstract, "[^1]: A short note", "# What we think {#sec-view}", "A \\*new\\* one **indeed**"):
        assert kept in text
    assert "can go" not in text and text.count("<!-- expanded: rule p") == 1 and "catch rule of" in text
    assert "{{< standard discussion >}}\n\n<!-- comment from Ann: Too strong" in text
    assert (
        len(proposal.overtyped) == 1
        and "999.9" in proposal.overtyped[0]
        and "catch_target" in proposal.overtyped[0]
    )
    assert len(proposal.not_carried) == 1 and "a table" in proposal.not_carried[0]
    assert len(proposal.differences) == 7 and all("every equation" in one for one in proposal.cautions)
    assert len(author.write(text).items("comment")) == 3 and author.items("error", "stale") == []


@pytest.mark.parametrize("tracked", [True, False])
def test_what_has_changed_since_the_file_was_sent_is_kept(author, word_file, tmp_path, tracked):
    document = docx.Document(word_file)
    retype(document, "rests on", "hangs upon", tracked)
    retype(document, "This paragraph can go", "This paragraph must stay", tracked)
    for equation in document.element.body.xpath(".//m:oMath"):
        equation.getparent().remove(equation)
    notes = next(part for part in document.part.package.parts if part.partname.endswith("footnotes.xml"))
    notes._blob = notes.blob.replace(b"short", b"short" if tracked else b"brief")
    document.save(tmp_path / "edited.docx")
    later = (
        MANUSCRIPT.replace("The RBC is", "Our RBC is").replace("This paragraph can go.\n\n", "") + "\nMore.\n"
    )
    author.write(later).edit("east.csv", "0.7316", "0.8")

    proposal = propose(
        Draft.open("tier4", author.folder), tmp_path / "edited.docx", None if tracked else word_file
    )
    expected = later.replace("rests on", "hangs upon")
    if not tracked:
        note = "A short note on {{< value year >}}."
        expected = expected.replace(f"[^1]: {note}", "").replace(
            "[^1]", f"^[{note.replace('short', 'brief')}]"
        )
    assert proposal.path.read_text(encoding="utf-8").split() == expected.split()
    assert not (proposal.overtyped or proposal.not_carried)
    assert "{+must stay+}" in proposal.cautions[-1]


def test_a_file_that_is_not_from_word_is_refused(author):
    with pytest.raises(InputError, match="not a Word file"):
        propose(Draft.open("tier4", author.folder), author.folder / "east.csv")


def test_paragraphs_and_exhibits_can_be_moved_split_and_deleted(author, word_file, tmp_path):
    document = docx.Document(word_file)
    caption = paragraph(document, "Figure")._element
    picture = caption.getprevious()
    discussion = next(
        one for one in document.paragraphs if one.style.name == "Heading 1" and "Discussion" in one.text
    )
    discussion._element.addnext(caption)
    discussion._element.addnext(picture)
    retype(document, "The change is from", "Each change is from")
    retype(document, "Tier 4 assessment of", "Our look at")
    table = document.tables[-1]._element
    whole = paragraph(document, "The target catch")
    whole.insert_paragraph_before("Targets", style="Heading 2")
    whole.insert_paragraph_before(f"Put first. {whole.text}")
    whole.text = "Then something else altogether."
    table.getparent().insert(
        table.getparent().index(table) + 1, document.add_paragraph("After the table.")._element
    )
    standard = paragraph(document, "A Tier 4 result")._element
    while standard.xpath("string(.)") != "References":
        standard, moving = next(standard.itersiblings(qn("w:p"))), standard
        whole._element.addprevious(moving)
    document.save(tmp_path / "edited.docx")

    proposal = propose(Draft.open("tier4", author.folder), tmp_path / "edited.docx")
    text = proposal.path.read_text(encoding="utf-8")
    assert not (proposal.not_carried or proposal.overtyped or proposal.cautions)
    assert text.startswith('---\ntitle: "Our look at')
    assert "## Targets\n\nPut first. The target catch is {{< value stocks.0.catch_target" in text
    assert "{#sec-discussion}\n\n{{< figure stock-1 >}}\n\n# References" in text
    assert "in all.\n\n{{< standard discussion >}}\n\n" in text
    assert text.count("{{< figure") == 1 and '" >}}\n\nAfter the table.\n\n# The rule' in text
    assert (
        "Each change is from" in author.write(text).words() and 'caption="The {{< value year >}} RBC' in text
    )


def with_runs(document, start, xml):
    for element in parse_xml(f"<w:p {nsdecls('w', 'r')}>{xml}</w:p>"):
        paragraph(document, start)._element.append(element)


def run(text, look=""):
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def test_signs_links_and_struck_text_are_carried_and_the_rest_is_listed(author, word_file, tmp_path):
    document, symbol = docx.Document(word_file), '<w:r><w:sym w:font="{}" w:char="{}"/></w:r>'.format
    field = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'.format
    signs = run(" It is ") + symbol("Symbol", "F02D") + run("5% and effort is ")
    signs += run("£", '<w:rFonts w:ascii="Symbol"/>') + run(" 20 days") + symbol("Wingdings", "F0FC")
    link = field("begin") + '<w:r><w:instrText> HYPERLINK "https://example.org/a b" </w:instrText></w:r>'
    link += field("separate") + run(" see") + field("end")
    others = run(" in") + run("deed", "<w:strike/>") + run(" secret", "<w:vanish/>") + "<w:r><w:ruby/></w:r>"
    with_runs(document, "This paragraph can go", signs + link + others)
    linked = paragraph(document, "First point")
    address = document.part.relate_to(
        "https://example.org/first", RELATIONSHIP_TYPE.HYPERLINK, is_external=True
    )
    wrapper = OxmlElement("w:hyperlink", {qn("r:id"): address})
    wrapper.extend(run._element for run in linked.runs)
    linked._element.append(wrapper)
    document.save(tmp_path / "edited.docx")

    proposal = propose(Draft.open("tier4", author.folder), tmp_path / "edited.docx")
    text = proposal.path.read_text(encoding="utf-8")
    assert "It is −5% and effort is ≤ 20 days [see](<https://example.org/a%20b>) in~~deed~~\n" in text
    assert "- [First point](<https://example.org/first>)" in text
    expected = ("Wingdings F0FC", "Struck text", "left out: “secret”", "(ruby)")
    assert [any(part in line for line in proposal.not_carried) for part in expected] == [True] * 4
    assert len(author.write(text).items("comment")) == 4 and "secret" not in author.words()


def test_the_edits_of_several_co_authors_and_by_hand_all_merge(author, word_file, tmp_path):
    def returned(name, *edits):
        document = docx.Document(word_file)
        for edit in edits:
            retype(document, *edit)
        paragraph(document, "This paragraph").insert_paragraph_before(f"{name} adds a thought.")
        document.save(tmp_path / f"{name}.docx")
        return propose(Draft.open("tier4", author.folder), tmp_path / f"{name}.docx")

    returned(
        "Ann", ("rests on", "hangs upon"), ("harvest control rule of", "catch rule of"), ("can go", "may go")
    )
    author.edit("tier4.proposed.qmd", "Second point", "Second thought")
    first = (author.folder / "tier4.proposed.qmd").read_text("utf-8")
    edits = ("The RBC is", "Our RBC is"), ("A Tier 4 result", "Any such result"), ("can go", "must go")
    proposal = returned("Ben", *edits)
    text = proposal.path.read_text("utf-8")
    assert (author.folder / "tier4.proposed-1.qmd").read_text("utf-8") == first
    assert "[-may-] {+must+}" in proposal.not_carried[0]
    assert returned("Ben", *edits).path.read_text("utf-8") == text
    words = author.write(text).words()
    kept = (
        "hangs upon",
        "catch rule of",
        "Second thought",
        "Our RBC",
        "Any such result",
        "Ann adds",
        "Ben adds",
    )
    assert [words.count(part) for part in kept] == [1] * len(kept) and author.items("stale") == []
