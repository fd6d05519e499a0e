"""Manuscripts and Word files made to stall or break their readers. benchmarks/manuscripts.py times them."""

import io
import random
import zipfile

OPENINGS = (
    *("`", "``` ", "`` `", "~~~\n", "<!--", "<!-- a -->", "{{<", "{{< value", "{{< value year >}}", "{{{<"),
    *('{{< a "', '{a="', "{a='", "{#", "{.a ", "[", "![", "![a](", "](<", "[^", "[^1]", "[^1]: ", "^[", "[@"),
    *("$", "$$", "$a\\", "@", "@a.", "#", "# a\n", ":", "::: a\n", "|", "|\n", "-|", "<a ", "\\", "\\a"),
    *(
        " ",
        "\n",
        " \n",
        "\t",
        "1",
        "1 ",
        "1,000",
        "111 ",
        "Figure 1 ",
        "[add ",
        "X",
        "?",
        "- a\n",
        "a\n",
        "*",
    ),
    *("---\n", "<!-- expanded: rule -->", "{{< standard rule >}}\n", "::: {.issue}\n:::\n", "Tier 1.", "a. "),
)
LEADS = ("", "a ", "{{< value", "::: ", "# ", "![a](", "---\n", "{", "[")

_MAIN = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_KIND = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_ELEMENTS = (
    *(
        "p",
        "p",
        "r",
        "r",
        "t",
        "t",
        "tbl",
        "tr",
        "tc",
        "sym",
        "ins",
        "del",
        "hyperlink",
        "fldChar",
        "instrText",
    ),
    *("fldSimple", "footnoteReference", "commentReference", "pPr", "rPr", "vanish", "drawing", "txbxContent"),
    *("oMath", "sdt", "altChunk", "numPr", "pStyle", "strike"),
)
_VALUES = (
    "",
    "1",
    "-1",
    "begin",
    "end",
    "Symbol",
    "F02D",
    "FFFFFFFF",
    "x",
    "HYPERLINK x",
    "\U00100000",
    "\uf8ff",
)


def manuscript(seed: int, pieces: int = 40) -> str:
    chance = random.Random(seed)
    return "".join(
        chance.choice([*OPENINGS, ">}}", "]", ")", "}", "-->", ":::\n", "\n\n"]) for _ in range(pieces)
    )


def word_file(body: str, notes: str = "", main: str = "document.xml") -> bytes:
    def links(kind: str, target: str) -> str:
        return (
            f'<Relationships><Relationship Id="a" Type="{_KIND}/{kind}" Target="{target}"/></Relationships>'
        )

    parts = {
        "_rels/.rels": links("officeDocument", f"/word/{main}"),
        f"word/{main}": f"<w:document {_MAIN}><w:body>{body}</w:body></w:document>",
        f"word/_rels/{main}.rels": links("footnotes", "notes.xml"),
        "word/notes.xml": f'<w:footnotes {_MAIN}><w:footnote w:id="1">{notes}</w:footnote></w:footnotes>',
    }
    with io.BytesIO() as content:
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
        return content.getvalue()


def paragraph(text: str) -> str:
    return f"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>"


def tangled_word_file(seed: int) -> bytes:
    """Elements in any order. Every third file also has some of its bytes changed."""
    chance = random.Random(seed)

    def element(depth: int) -> str:
        name, key = (
            chance.choice(_ELEMENTS),
            chance.choice(["id", "val", "char", "font", "fldCharType", "instr"]),
        )
        inside = "".join(element(depth - 1) for _ in range(chance.randrange(4) if depth else 0))
        return f'<w:{name} w:{key}="{chance.choice(_VALUES)}">{chance.choice(_VALUES)}{inside}</w:{name}>'

    content = bytearray(
        word_file("".join(f"<w:p>{element(4)}</w:p>{element(2)}" for _ in range(9)), element(3))
    )
    for _ in range(0 if seed % 3 else 3):
        content[chance.randrange(len(content))] = chance.randrange(256)
    return bytes(content)


def word_bombs() -> dict[str, bytes]:
    """Each is under 1 MB."""
    return {
        "one long text": word_file(paragraph("a " * 15_000_000)),
        "text within the limit of bytes": word_file(paragraph("a " * 5_000_000)),
        "empty paragraphs": word_file("<w:p/>" * 2_000_000),
        "short paragraphs": word_file(paragraph("a") * 50_000),
        "a long note, often called": word_file(
            "<w:p><w:r>" + '<w:footnoteReference w:id="1"/>' * 100_000 + "</w:r></w:p>",
            paragraph("a " * 100_000),
        ),
    }
