"""The text of a Word file and its comments, with a remark on whatever is not understood."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from lxml import etree

from catchadvice.core.errors import InputError, Problem
from catchadvice.jobs.draft import word_package
from catchadvice.jobs.draft.word_package import Package, TooLargeError, W, local_name
from catchadvice.jobs.draft.word_symbols import sign_in

_LINK_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
EQUATION, PICTURE, TEXT_BOX = "[equation]", "[picture]", "[text box]"
# Characters for private use, with which word_blocks.py marks a file of its own making.
BLOCK_MARKS, ATOM_MARKS, ATOM_END = 0xF0000, 0x100000, "\uf8ff"

_REMOVED, _ADDED = ("del", "moveFrom"), ("ins", "moveTo")
# These hold nothing that a reader sees. Any other element that is not read gets a remark.
_UNSEEN = re.compile(
    r"\w*Pr|\w*(?:Start|End)|Fallback|tblGrid|tblPrEx|proofErr|lastRenderedPageBreak|softHyphen|fldData"
    r"|commentReference|(?:annotation|footnote|endnote)Ref|separator|continuationSeparator"
)
_HOLDERS = {*_REMOVED, *_ADDED, "r", "p", "tc", "tr", "tbl", "sdt", "sdtContent", "smartTag", "customXml"}
_HOLDERS |= {"AlternateContent", "Choice", "oMathPara", "dir", "bdo"}
_LINK_FIELD = re.compile(r"""\s*HYPERLINK\s+"?([^\s"\\][^"]*?)(?:"|\s*$)(?:\s+\\l\s+"([^"]*)")?""")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    etree.XMLSyntaxError,
    TypeError,
    ValueError,
    RuntimeError,
    EOFError,
    OSError,
    OverflowError,
)
_HEX = re.compile("[0-9A-Fa-f]{1,4}")
_UNCARRIED_LOOKS = {"highlight": "Highlighted", "u": "Underlined"}
_TEXTS = (f"{W}t", f"{W}delText")
_CHARACTERS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_WORD = re.compile(r"[+−]?[0-9]+(?:[.,][0-9]+)*|[^\W\d]+|\S")
SAME_SIGNS = str.maketrans("‘’“”‑", "''\"\"-")
# What the product puts round the authors' words.
_GENERATED = {
    "heading": re.compile(r"^(?:Appendix\s)?[A-Z0-9][0-9.]*\u2003"),
    "caption": re.compile(r"^(?:Figure|Table)\s[A-Z]?[0-9]+\.\s*|Simulated data\.\s*$"),
}


class Style(NamedTuple):
    link: str = ""
    bold: bool = False
    italic: bool = False
    strike: bool = False
    script: str = ""


@dataclass(frozen=True)
class Word:
    """A word, number or sign. An equation, picture or footnote is one too, with its `detail`."""

    text: str
    before: str
    style: Style
    detail: str = ""
    atom: int | None = None

    @property
    def key(self) -> str:
        return self.text.translate(SAME_SIGNS)


@dataclass(eq=False)
class Paragraph:
    """`kind` is text, heading, item, caption, title, row or generated. `block` is its source's number."""

    kind: str
    words: list[Word]
    level: int = 0
    block: int | None = None
    comments: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(word.key for word in self.words)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.keys)

    @property
    def text(self) -> str:
        return joined(self.words)


def joined(words: list[Word]) -> str:
    return "".join(word.before + word.text for word in words).strip()


def plain_paragraph(text: str) -> Paragraph:
    return Paragraph(
        "text",
        [Word(word[0], " " * text[word.start() - 1].isspace(), Style()) for word in _WORD.finditer(text)],
    )


def _value(element: Any, path: str) -> str | None:
    """None if there is no such property, and "1" for a switch that has no value."""
    found = element.find("/".join(W + step for step in path.split("/")))
    return None if found is None else str(found.get(f"{W}val", "1"))


Piece = tuple[str, Style, str | None]


def _is_on(value: str | None) -> bool:
    return value not in (None, "0", "false", "off", "none")


def _said(remarks: list[tuple[str, str]]) -> Iterator[str]:
    """Word may cut one stretch of text into many runs."""
    for what, runs in groupby(remarks, lambda remark: remark[0]):
        if text := " ".join(
            re.sub("[\uf8ff\U000f0000-\U0010ffff]", "", "".join(text for _, text in runs)).split()
        ):
            yield f"{what}: “{text}”"


class _Document:
    """`absent` are the kinds of tracked change whose text does not count. Only our own file `is_marked`."""

    def __init__(self, package: Package, absent: tuple[str, ...], is_marked: bool) -> None:
        self._package, self.absent, self._is_marked = package, absent, is_marked
        self._characters = self._paragraph_count = 0
        self._remarks: list[tuple[str, str]] = []
        # For each field that is open, its instruction.
        self._fields: list[str] = []
        self._notes: dict[tuple[str, str], tuple[str, list[tuple[str, str]]]] = {}
        main = next(
            (part for kind, part in package.relationships("").values() if kind == "officeDocument"), ""
        )
        self.body, related = self._part(main).find(f"{W}body"), package.relationships(main)
        parts = list(dict.fromkeys(related.values()))
        styles = (style for kind, part in parts if kind == "styles" for style in self._part(part))
        self._styles = {style.get(f"{W}styleId"): style for style in styles if style.get(f"{W}styleId")}
        self.comments: dict[str, str] = {}
        self.margins = ""
        for kind, part in parts:
            if kind in ("footer", "header", "footnotes", "endnotes", "comments"):
                self._links = package.relationships(part)
                self._take(kind, self._part(part))
        self._links, self._fields = related, []

    def _part(self, name: str) -> Any:
        root = self._package.xml(name)
        for change in list(root.iter(*(W + kind for kind in self.absent))):
            change.clear()
        return root

    def _take(self, kind: str, root: Any) -> None:
        for item in [root] if kind in ("footer", "header") else root:
            text = self._plain_text(item)
            if kind == "comments":
                remarks = "".join(f" {remark}" for remark in _said(self._remarks))
                self.comments[item.get(f"{W}id")] = (
                    f"{item.get(f'{W}author') or 'a co-author'}: {text}{remarks}"
                )
            elif kind.endswith("notes"):
                self._notes[f"{kind[:-1]}Reference", item.get(f"{W}id")] = text, self._remarks
            else:
                self.margins += f" {text}"
            self._remarks = []

    def _plain_text(self, element: Any) -> str:
        """A link's address follows it, and struck text stands between tildes."""
        parts = []
        for (link, strike), run in groupby(
            self._pieces(element, Style()), lambda piece: (piece[1].link, piece[1].strike)
        ):
            text = "".join(text for text, _, _ in run)
            parts.append(f"{'~~' * strike}{text}{'~~' * strike}{f' ({link})' * (link not in ('', text))}")
        return " ".join("".join(parts).split())

    def _count(self, text: str) -> str:
        self._characters += len(text)
        if self._characters > word_package.MOST_CHARACTERS:
            raise TooLargeError(f"{word_package.MOST_CHARACTERS:,} characters")
        return text

    def _setting(self, run: Any, key: str) -> Any:
        """A run's own property, or else that of its style or of its paragraph's."""
        if (own := run.find(f"{W}rPr/{W}{key}")) is not None:
            return own
        paragraph = next(run.iterancestors(f"{W}p"), run)
        for name in (_value(run, "rPr/rStyle"), _value(paragraph, "pPr/pStyle")):
            for _ in range(10):
                if (style := self._styles.get(name)) is None:
                    break
                if (found := style.find(f"{W}rPr/{W}{key}")) is not None:
                    return found
                name = _value(style, "basedOn")
        return None

    def _has(self, run: Any, *keys: str) -> bool:
        settings = (self._setting(run, key) for key in keys)
        return any(setting is not None and _is_on(setting.get(f"{W}val", "1")) for setting in settings)

    def _run(self, run: Any, link: str) -> Iterator[Piece]:
        fields = (_LINK_FIELD.match(instruction) for instruction in self._fields[-3:])
        link = link or next(("#".join(filter(None, found.groups())) for found in fields if found), "")
        bold, italic = (_is_on(_value(run, f"rPr/{key}")) for key in "bi")
        script = {"superscript": "^", "subscript": "~"}.get(_value(run, "rPr/vertAlign") or "", "")
        fonts = self._setting(run, "rFonts")
        style = Style(link, bold, italic, self._has(run, "strike", "dstrike"), script)
        pieces = list(self._pieces(run, style, "" if fonts is None else fonts.get(f"{W}ascii", "")))
        text = "".join(text for text, _, _ in pieces)
        if self._has(run, "vanish"):
            self._remarks.append(("Hidden text, which is left out", text))
            return
        looks = [words for key, words in _UNCARRIED_LOOKS.items() if _is_on(_value(run, f"rPr/{key}"))]
        self._remarks += [(f"{words} text, which is carried as plain", text) for words in looks if not link]
        self._remarks += [("Struck text, which is still there, between ~~", text)] * style.strike
        yield from pieces

    def _sign(self, font: str, code: int, style: Style) -> Piece:
        if self._is_marked and (code >= BLOCK_MARKS or code == ord(ATOM_END)):
            return chr(code), style, None
        sign = sign_in(font, code)
        return (
            (sign, style, None)
            if sign
            else (f"[symbol {font[:40]} {code:04X}]".replace("  ", " "), style, "")
        )

    def _field(self, element: Any) -> None:
        if local_name(element) != "fldChar":
            self._fields[-1:] = [
                (instruction + (element.text or ""))[:2000] for instruction in self._fields[-1:]
            ]
        elif element.get(f"{W}fldCharType") == "begin":
            self._fields.append("")
        elif element.get(f"{W}fldCharType") == "end":
            del self._fields[-1:]

    def _object(self, element: Any, style: Style) -> Iterator[Piece]:
        """An equation is known by its sorted symbols, since each program writes its layout in its own way."""
        if local_name(element) == "oMath":
            symbols = unicodedata.normalize("NFKC", self._count("".join(element.itertext()))).replace(
                "−", "-"
            )
            yield EQUATION, style, "".join(sorted(re.findall("[A-Za-z0-9+<>≤≥-]", symbols)))
        elif (box := element.find(f".//{W}txbxContent")) is not None and (text := self._plain_text(box)):
            yield f"{TEXT_BOX[:-1]}: {text}]", style, ""
        elif local_name(element) != "pict" or element.find(".//{*}imagedata") is not None:
            yield PICTURE, style, ""

    def _pieces(self, element: Any, style: Style, font: str = "") -> Iterator[Piece]:
        """Each character with None, and each whole object with its detail."""
        for child in element:
            name = local_name(child)
            if child.tag in _TEXTS:
                yield from (self._sign(font, ord(sign), style) for sign in self._count(child.text or ""))
            elif name == "sym":
                code = child.get(f"{W}char", "")
                yield self._sign(
                    child.get(f"{W}font", ""), int(code, 16) if _HEX.fullmatch(code) else 0, style
                )
            elif name in _CHARACTERS:
                yield _CHARACTERS[name], style, None
            elif name in ("oMath", "drawing", "pict", "object"):
                yield from self._object(child, style)
            elif name in ("fldChar", "instrText", "delInstrText"):
                self._field(child)
            elif (name, child.get(f"{W}id")) in self._notes:
                note, remarks = self._notes[name, child.get(f"{W}id")]
                self._remarks += [(what, self._count(text)) for what, text in remarks]
                yield f"^[{self._count(note)}]", Style(), note
            elif name == "hyperlink":
                address = self._links.get(child.get(_LINK_ID), ("", ""))[1]
                anchor = f"#{child.get(f'{W}anchor')}" if address and child.get(f"{W}anchor") else ""
                yield from self._pieces(child, style._replace(link=self._count(address + anchor)))
            elif name == "fldSimple":
                self._fields.append(child.get(f"{W}instr", "")[:2000])
                yield from self._pieces(child, style)
                del self._fields[-1:]
            elif child.tag == f"{W}r":
                yield from self._run(child, style.link)
            elif name in _HOLDERS:
                yield from self._pieces(child, style, font)
                yield from [(" ", Style(), None)] * (name == "p")
            elif not _UNSEEN.fullmatch(name):
                self._remarks.append(
                    (
                        f"Something that is not understood ({name[:40]})",
                        self._count("".join(child.itertext())) or "…",
                    )
                )

    def _paragraph(self, read: list[Piece], elements: list[Any], kind: str, level: int = 0) -> Paragraph:
        paragraph, pieces, atom = Paragraph(kind, [], level), [], None
        for text, style, detail in read:
            if text == ATOM_END or ord(text[0]) >= ATOM_MARKS:
                atom = None if text == ATOM_END else ord(text) - ATOM_MARKS
            elif ord(text[0]) >= BLOCK_MARKS:
                paragraph.block = None if kind == "row" else ord(text) - BLOCK_MARKS
            else:
                pieces.append((text, style, detail, atom))
        line = "".join(text if detail is None else "\ufffc" for text, _, detail, _ in pieces)
        if kind in _GENERATED:
            line = _GENERATED[kind].sub(lambda part: " " * len(part[0]), line)
        for word in _WORD.finditer(line):
            # Half a word may be struck out, or raised.
            for _, places in groupby(
                range(*word.span()), lambda at: (pieces[at][1].strike, pieces[at][1].script)
            ):
                first, *rest = places
                text, style, detail, atom = pieces[first]
                gap = line[first - 1 : first]
                before = gap if gap == "\u00a0" else " " * gap.isspace()
                shown = line[first : first + 1 + len(rest)] if detail is None else text
                paragraph.words.append(Word(shown, before, style, detail or "", atom))
        self._paragraph_count += bool(paragraph.words)
        if len(paragraph.words) > word_package.MOST_WORDS_IN_PARAGRAPH:
            raise TooLargeError(f"{word_package.MOST_WORDS_IN_PARAGRAPH:,} words and signs in one paragraph")
        if self._paragraph_count > word_package.MOST_PARAGRAPHS:
            raise TooLargeError(f"{word_package.MOST_PARAGRAPHS:,} paragraphs and rows")
        marks = (mark.get(f"{W}id") for element in elements for mark in element.iter(f"{W}commentReference"))
        paragraph.comments = [self.comments.pop(mark) for mark in marks if mark in self.comments]
        paragraph.remarks, self._remarks = list(_said(self._remarks)), []
        return paragraph

    def _kind(self, element: Any) -> tuple[str, int]:
        named = self._styles.get(_value(element, "pPr/pStyle"))
        style = "" if named is None else (_value(named, "name") or "").lower()
        if heading := re.fullmatch("heading ([1-6])", style):
            return "heading", int(heading[1])
        if style.startswith(("toc", "contents", "footer")):
            return "generated", 0
        if style.endswith("caption") or style == "title":
            return style.split()[-1], 0
        if _value(element, "pPr/numPr/numId") not in (None, "0") or style.startswith("list "):
            level = _value(element, "pPr/numPr/ilvl") or ""
            return "item", int(level) if level in list("012345678") else 0
        return "text", 0

    def paragraphs(self, parent: Any) -> Iterator[Paragraph]:
        waiting: list[Any] = []
        pieces: list[Piece] = []
        kind = "text", 0
        for element in parent:
            name = local_name(element)
            if name == "p":
                kind = kind if pieces else self._kind(element)
                waiting.append(element)
                pieces += self._pieces(element, Style())
                # Where a paragraph's own end is deleted, it runs on into the next.
                if not any(_value(element, f"pPr/rPr/{mark}") for mark in self.absent):
                    yield self._paragraph(pieces, waiting, *kind)
                    waiting, pieces = [], []
            elif name == "tr":
                if not _value(element, f"trPr/{self.absent[0]}"):
                    yield self._paragraph(list(self._pieces(element, Style())), [element], "row")
            elif name in _HOLDERS:
                yield from self.paragraphs(element)
            elif not _UNSEEN.fullmatch(name):
                yield self._paragraph(list(self._pieces([element], Style())), [element], "text")
        if waiting:
            yield self._paragraph(pieces, waiting, *kind)


def read_word(
    content: bytes, label: str, tracked: bool = True, is_marked: bool = False
) -> tuple[list[Paragraph], str]:
    """Its paragraphs, with or without their `tracked` changes, and the text of its headers and footers.

    Empty paragraphs and the contents are left out, but no comment or remark is.
    """
    kept: list[Paragraph] = []
    last = first = Paragraph("text", [])
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            document = _Document(Package(archive), _REMOVED if tracked else _ADDED, is_marked)
        for paragraph in document.paragraphs(document.body):
            if paragraph.words and paragraph.kind != "generated":
                kept.append(last := paragraph)
            else:
                last.comments += paragraph.comments
                last.remarks += paragraph.remarks if paragraph.kind != "generated" else []
    except TooLargeError as error:
        remedy = "Give the paper alone, with nothing long pasted into it."
        raise InputError(Problem(f"It has more than can be read: over {error}.", remedy, label)) from None
    except _DAMAGE:
        raise InputError(
            Problem("It is not a Word file.", "Save it as .docx, with no password.", label)
        ) from None
    for paragraph in kept[:1]:
        paragraph.comments += [*first.comments, *document.comments.values()]
        paragraph.remarks += first.remarks
    return kept, document.margins
