"""Embeds in an HTML page the fonts of its equations and of the brand, so that it reads the same offline."""

import base64
import html
import io
import re
import string
import unicodedata
from collections.abc import Iterator
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from catchadvice.core import cache
from catchadvice.core.brand import Brand, read_brand
from catchadvice.core.brand_files import faces, family
from catchadvice.core.hashing import sha256
from catchadvice.core.results import Frozen

_DRAWN_BY_THE_BROWSER = "√ℎ"
_MATHS_ALPHABETS = range(0x1D400, 0x1D800)


class _Subset(Frozen):
    woff_base64: str


def _stix_two_math() -> bytes:
    """STIX Two Math (SIL Open Font License), as the ziamath package ships it."""
    package = find_spec("ziamath")
    assert package and package.origin
    return (Path(package.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf").read_bytes()


def _with_italics(characters: set[str]) -> str:
    """A browser sets a one-letter name with the letter's mathematical italic, which is another character."""
    plain = {unicodedata.normalize("NFKC", character) for character in characters}
    italics = [
        chr(code)
        for code in _MATHS_ALPHABETS
        if unicodedata.name(chr(code), "").startswith("MATHEMATICAL ITALIC")
        and unicodedata.normalize("NFKC", chr(code)) in plain
    ]
    return "".join([*characters, *italics, _DRAWN_BY_THE_BROWSER])


def _font_face(description: str, content: bytes, characters: str, features: list[str]) -> str:
    """A CSS rule that holds as much of the font as these characters need."""
    key = f"font {sha256(content)} {sorted(set(characters))} {version('fonttools')}"
    if (kept := cache.fetch(key, _Subset)) is None:
        from fontTools import subset
        from fontTools.ttLib import TTFont

        font = TTFont(io.BytesIO(content), recalcTimestamp=False)
        options = subset.Options(layout_features=features, hinting=False)
        options.drop_tables += ["FFTM"]
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=characters)
        subsetter.subset(font)
        font.flavor, packed = "woff", io.BytesIO()
        font.save(packed)
        cache.keep(key, kept := _Subset(woff_base64=base64.b64encode(packed.getvalue()).decode()))
    return f"@font-face {{ {description}; src: url(data:font/woff;base64,{kept.woff_base64}); }}"


def _characters(markup: str) -> set[str]:
    """With every digit, a subset outlasts a change in the numbers."""
    return {*html.unescape(re.sub(r"<[^>]*>", "", markup)), *"0123456789.,−"}


def _maths_font(page: str) -> Iterator[str]:
    """Without one, as on many phones, MathML loses its bars and braces."""
    if equations := "".join(re.findall(r"<math\b.*?</math>", page, re.DOTALL)):
        characters = _with_italics(_characters(equations))
        yield _font_face('font-family: "Paper Maths"', _stix_two_math(), characters, ["ssty"])


def _brand_fonts(page: str, brand: Brand) -> Iterator[str]:
    for font in dict.fromkeys(brand.fonts.values()):
        characters = "".join(_characters(page)) + string.printable
        for face in (face for face in faces(font) if face.embeddable):
            weight, style = "1 1000" if face.variable else face.weight, "italic" if face.italic else "normal"
            description = f'font-family: "{family(font)}"; font-weight: {weight}; font-style: {style}'
            yield _font_face(description, face.content, characters, ["kern", "liga", "lnum", "tnum"])


def with_fonts(page: str, project: Path) -> str:
    rules = "\n".join([*_maths_font(page), *_brand_fonts(page, read_brand(project))])
    return page.replace("</head>", f"<style>{rules}</style>\n</head>", 1) if rules else page
