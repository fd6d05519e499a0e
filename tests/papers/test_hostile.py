"""The manuscript and Word readers give an answer or a clear error, whatever they are given."""

from contextlib import suppress

import hostile
import pytest

from catchadvice.core.errors import InputError
from catchadvice.core.markdown import Markdown
from catchadvice.jobs.draft.word_text import read_word
from catchadvice.papers.manuscript.source import Source
from catchadvice.papers.manuscript.typed import typed_numbers


def test_every_character_keeps_its_place_and_every_token_lies_in_the_text():
    for text in map(hostile.manuscript, range(300)):
        marked = Markdown(text)
        assert [len(line) for line in marked.prose.split("\n")] == [len(line) for line in text.split("\n")]
        for token in (*marked.not_prose, *marked.shortcodes, *marked.divs, *marked.blocks):
            assert 0 <= token.start <= token.inside[0] <= token.inside[1] <= token.end <= len(text), text
        with suppress(InputError):
            assert all(text[number.offset].isdigit() for number in typed_numbers(Source("", text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("`" * 1000 + "\n", "never closed"),
        ("{{< value" + " " * 20_000, "not whole"),
        ("a" * 500_001, "500,000 characters"),
        ("# a\n" * 5001, "5,000 shortcodes"),
    ],
    ids=["backticks", "spaces", "characters", "headings"],
)
def test_what_once_stalled_is_a_fault(author, text, expected):
    with pytest.raises(InputError, match=expected):
        author.write(text).assemble()
    assert expected in author.items("fault")[0]


def test_code_ends_at_a_run_of_its_own_length_within_its_paragraph():
    marked = Markdown("``a`b`` and `c\n\nd` " + "`" * 1000 + " @e")
    assert [marked.inside(code) for code in marked.tokens("code")] == ["a`b"]
    assert [reference.name for reference in marked.tokens("reference")] == ["e"]


def test_word_online_names_its_parts_otherwise():
    body = '<w:p><w:r><w:t>Ours</w:t><w:footnoteReference w:id="1"/></w:r></w:p>'
    content = hostile.word_file(body, hostile.paragraph("A note"), "document2.xml")
    assert [paragraph.text for paragraph in read_word(content, "a.docx")[0]] == ["Ours^[A note]"]


def test_a_small_word_file_cannot_unpack_without_limit():
    for content in hostile.word_bombs().values():
        assert len(content) < 1_000_000
        with pytest.raises(InputError, match="more than can be read"):
            read_word(content, "a.docx")


def test_a_tangled_word_file_is_read_or_refused():
    read = []
    for seed in range(150):
        with suppress(InputError):
            read += read_word(hostile.tangled_word_file(seed), "a.docx")[0]
    assert len(read) > 100 and all(paragraph.block is None for paragraph in read)
