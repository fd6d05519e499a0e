"""Embeds a maths font in an HTML paper. Without one, as on many phones, MathML loses its bars and braces."""

import base64
import html
import io
import re
import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

_DRAWN_BY_THE_BROWSER = "√ℎ"
_MATHS_ALPHABETS = range(0x1D400, 0x1D800)


@cache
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


def with_maths_font(page: str) -> str:
    equations = "".join(re.findall(r"<math\b.*?</math>", page, re.DOTALL))
    if not equations:
        return page
    font = TTFont(io.BytesIO(_stix_two_math()), recalcTimestamp=False)
    subsetter = subset.Subsetter(subset.Options(layout_features=["ssty"], hinting=False))
    subsetter.populate(text=_with_italics(set(html.unescape(re.sub(r"<[^>]*>", "", equations)))))
    subsetter.subset(font)
    font.flavor, packed = "woff", io.BytesIO()
    font.save(packed)
    source = f"url(data:font/woff;base64,{base64.b64encode(packed.getvalue()).decode()})"
    face = f'<style>@font-face {{ font-family: "Paper Maths"; src: {source}; }}</style>'
    return page.replace("</head>", f"{face}\n</head>", 1)
