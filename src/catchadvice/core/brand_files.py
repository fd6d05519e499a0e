"""Writes a brand in the forms that the filter, Typst and the style sheet read."""

import io
import json
import re
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from catchadvice.core import cache
from catchadvice.core.brand import COLOURS, LOGO_SIZES, Brand, Font, Logo
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import sha256
from catchadvice.core.results import Frozen

# Matplotlib carries these, so every machine has them.
_CARRIED = {
    "DejaVu Sans": r"DejaVuSans(-\w+)?",
    "DejaVu Serif": r"DejaVuSerif(-\w+)?",
    "DejaVu Sans Mono": r"DejaVuSansMono(-\w+)?",
    "STIXGeneral": r"STIXGeneral\w*",
}
_CSS_FONTS = {"base": "body", "headings": "h1, h2, h3, h4, .subtitle, .head", "monospace": "code"}
_LOGO_PIXELS = (1800, 450)
# The bits of OS/2 fsType by which a font's licence forbids embedding, or allows only pictures of its letters.
_RESTRICTED, _BITMAP_ONLY = 0x2, 0x200


@dataclass(frozen=True)
class Face:
    """One file of a font, unpacked. `family` is the name in the file, which programs go by.

    `line_height` is that of single spacing, in ems.
    """

    family: str
    weight: int
    italic: bool
    variable: bool
    embeddable: bool
    line_height: float
    content: bytes

    @property
    def file_name(self) -> str:
        return f"{sha256(self.content)[:12]}.{'otf' if self.content.startswith(b'OTTO') else 'ttf'}"


class _Picture(Frozen):
    png_hex: str


def _face(path: Path) -> Face:
    from fontTools.ttLib import TTFont

    content = path.read_bytes()
    try:
        font = TTFont(io.BytesIO(content), recalcTimestamp=False)
        if font.flavor:
            font.flavor, unpacked = None, io.BytesIO()
            font.save(unpacked)
            content = unpacked.getvalue()
        names, about = font["name"], font["OS/2"]
        family, lines = names.getDebugName(16) or names.getDebugName(1), font["hhea"]
        line_height = (lines.ascent - lines.descent + lines.lineGap) / font["head"].unitsPerEm
    # fontTools raises many kinds for a damaged file, and ImportError for WOFF2 without brotli.
    except Exception:
        remedy = "Give it as a TTF, OTF or WOFF file."
        raise InputError(Problem("This font cannot be read.", remedy, path.name)) from None
    embeddable = about.fsType & 0xF != _RESTRICTED and not about.fsType & _BITMAP_ONLY
    italic, variable = bool(about.fsSelection & 1), "fvar" in font
    return Face(family, about.usWeightClass, italic, variable, embeddable, line_height, content)


def faces(font: Font) -> list[Face]:
    """The regular one comes first. There are none for a font of the machine."""
    files = list(font.files)
    if not files and font.family in _CARRIED:
        package = find_spec("matplotlib")
        assert package and package.origin
        carried = sorted((Path(package.origin).parent / "mpl-data/fonts/ttf").glob("*.ttf"))
        files = [path for path in carried if re.fullmatch(_CARRIED[font.family], path.stem)]
    return sorted(map(_face, files), key=lambda face: (face.italic, abs(face.weight - 400)))


def family(font: Font) -> str:
    """Less any sign that Typst, CSS or pandoc would act on."""
    name = faces(font)[0].family if font.files else font.family
    return re.sub(r"[^\w .+&-]", "", name)


def _drawn(svg: bytes) -> bytes:
    key = f"logo {sha256(svg)}"
    if (kept := cache.fetch(key, _Picture)) is None:
        import typst

        page = "#set page(width: auto, height: auto, margin: 0pt, fill: none)\n"
        source = f'{page}#image(bytes(({",".join(map(str, svg))},)), format: "svg", height: 1in)'
        png = typst.compile(source.encode(), format="png", ppi=_LOGO_PIXELS[1])
        assert isinstance(png, bytes)
        cache.keep(key, kept := _Picture(png_hex=png.hex()))
    return bytes.fromhex(kept.png_hex)


def logo_png(logo: Logo) -> bytes:
    """Every format takes a PNG, and a PNG can name no other file."""
    from PIL import Image

    content, png = logo.path.read_bytes(), io.BytesIO()
    try:
        picture = Image.open(io.BytesIO(_drawn(content) if logo.path.suffix.lower() == ".svg" else content))
        picture.thumbnail(_LOGO_PIXELS)
        picture.convert("RGBA").save(png, "png", compress_level=3)
    except (OSError, RuntimeError, ValueError, Image.DecompressionBombError):
        remedy = "Save it as PNG, JPEG or SVG."
        raise InputError(Problem("This logo cannot be read.", remedy, logo.path.name)) from None
    return png.getvalue()


def _for_typst(brand: Brand, families: dict[str, str]) -> str:
    """It follows templates/typst/brand.typ, which holds the defaults."""
    values = {role: f'rgb("{brand.colour(role)}")' for role in (*COLOURS, "headings", "link")}
    values |= {f"{role}-font": f'("{name}",)' for role, name in families.items()}
    values |= {"size": f"{brand.size}pt"} if brand.size else {}
    # Typst's leading is the gap between capitals on one line and the next.
    values |= {"leading": f"{brand.line_height - 0.7:.2f}em"} if brand.line_height else {}
    values["headings-weight"] = '"bold"' if brand.bold_headings else '"regular"'
    values["headings-style"] = '"italic"' if brand.italic_headings else '"normal"'
    return f"#let house = house + ({', '.join(f'{key}: {value}' for key, value in values.items())})\n"


def style_sheet(brand: Brand) -> str:
    """Rules that follow those of paper.css."""
    names = {"primary": "accent", "secondary": "muted", "foreground": "ink"}
    rules = [f":root {{ --{names.get(role, role)}: {colour}; }}" for role, colour in brand.colours.items()]
    for role, font in brand.fonts.items():
        fallback = "monospace" if role == "monospace" else "sans-serif" if "Sans" in font.family else "serif"
        rules.append(f'{_CSS_FONTS[role]} {{ font-family: "{family(font)}", {fallback}; }}')
    rules += (
        [f"@media screen {{ body {{ font-size: {1.06 * brand.size / 11:.2f}rem; }} }}"] if brand.size else []
    )
    rules += [f"body:not(.sheet) {{ line-height: {brand.line_height}; }}"] if brand.line_height else []
    rules += [] if brand.bold_headings else ["h1, h2, h3, h4 { font-weight: normal; }"]
    rules += ["h1, h2, h3, h4 { font-style: italic; }"] if brand.italic_headings else []
    return "".join(f"{rule}\n" for rule in rules)


def with_brand(files: dict[str, bytes], brand: Brand) -> dict[str, bytes]:
    """`files` are the filters and designs, by their paths within templates/."""
    if "word/reference.dotx" in files:
        files = files | {"word/reference.docx": files["word/reference.dotx"]}
    if not brand.file:
        return files
    logos = {size: logo for size in LOGO_SIZES if (logo := brand.logo(size))}
    pictures = {logo: logo_png(logo) for logo in logos.values()}
    for_filter = {"imprint": brand.imprint, "logos": {size: logo.alt for size, logo in logos.items()}}
    families = {role: family(font) for role, font in brand.fonts.items()}
    return {
        **files,
        **{f"brand/{size}.png": pictures[logo] for size, logo in logos.items()},
        **{f"brand/{face.file_name}": face.content for font in brand.fonts.values() for face in faces(font)},
        "brand/brand.json": json.dumps(for_filter).encode(),
        "typst/brand.typ": files["typst/brand.typ"] + _for_typst(brand, families).encode(),
        "html/paper.css": files["html/paper.css"] + b"\n" + style_sheet(brand).encode(),
    }
