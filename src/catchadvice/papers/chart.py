"""A figure of a paper, and the house style that all figures share.

Matplotlib is imported only to draw, so a paper whose figures are all in the cache never loads it.
"""

from __future__ import annotations

import base64
import dataclasses
import io
import math
import os
import re
import warnings
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path
from types import FunctionType, MethodType
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from catchadvice.core import cache as kept
from catchadvice.core import formats
from catchadvice.core.brand import Brand, read_brand
from catchadvice.core.brand_files import faces, family
from catchadvice.core.hashing import sha256
from catchadvice.core.results import Frozen

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_SERIES = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")
# Each is a place in matplotlib's cycle of colours, since a brand may change them. So no caption names one.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "C0", "C1", "C2", "C3", "C4", "C5"
INK, GREY, PALE = "#222222", "#777777", "#E6E6E6"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)
TEXT_WIDTH_INCHES = 6.3

# Matplotlib's own font has no Japanese, Korean or Chinese; these fill in where they are installed.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Yu Gothic", "Hiragino Sans", "Malgun Gothic", "Microsoft JhengHei")
_NEEDS_FALLBACK_FONT = re.compile("[\u1100-\u11ff\u2e80-\U0010ffff]")

STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    # Labels hold users' text, where a dollar sign is a dollar sign.
    "text.parse_math": False,
    "svg.hashsalt": "catchadvice",
}


@dataclasses.dataclass(frozen=True)
class _Look:
    """What a brand changes in a figure."""

    series: tuple[str, ...] = _SERIES
    ink: str = "#000000"
    font: str | None = None
    font_files: tuple[str, ...] = ()


_look = _Look()


def _led_by(primary: str) -> tuple[str, ...]:
    """The palette with this colour first, a paler one last, and blue in place of the one most like it.

    >>> _led_by("#c85000")[:3]
    ('#c85000', '#0072B2', '#009E73')
    """

    def distance(other: str) -> float:
        return math.dist(bytes.fromhex(primary[1:]), bytes.fromhex(other[1:]))

    nearest = min(_SERIES[:-1], key=distance)
    paler = "#" + bytes((part + 255) // 2 for part in bytes.fromhex(primary[1:])).hex()
    return (primary, *(_SERIES[0] if colour == nearest else colour for colour in _SERIES[1:-1]), paler)


def use_brand(project: Path) -> Brand:
    """Gives the project's brand to the figures that this process draws from now on."""
    global _look
    brand = read_brand(project)
    font, files = brand.fonts.get("base"), []
    # Matplotlib keeps a font's path, so the file must outlast any private copy of the project.
    for face in faces(font) if font and font.files else ():
        files.append(str(path := kept.cache_folder() / "fonts" / face.file_name))
        if not path.is_file() or path.read_bytes() != face.content:
            path.parent.mkdir(parents=True, exist_ok=True)
            (part := path.with_suffix(f".{os.getpid()}")).write_bytes(face.content)
            part.replace(path)
    series = _led_by(brand.colours["primary"]) if "primary" in brand.colours else _SERIES
    _look = _Look(series, brand.colour("foreground"), family(font) if font else None, tuple(files))
    return brand


def brand_style() -> dict[Any, Any]:
    """Matplotlib's settings for the colours and fonts."""
    from matplotlib.font_manager import fontManager

    for path in sorted({*_look.font_files} - {font.fname for font in fontManager.ttflist}):
        fontManager.addfont(path)
        # Of two fonts with one name, matplotlib takes the earlier.
        fontManager.ttflist.sort(key=lambda font: font.fname not in _look.font_files)
    installed = set(fontManager.get_font_names())
    fonts = [font for font in (_look.font, "DejaVu Sans", *_FALLBACK_FONTS) if font in installed]
    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    return {
        "font.family": fonts,
        "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in (*_look.series, INK, GREY)]})",
        **dict.fromkeys(inked, _look.ink),
    }


def house_style() -> Any:
    """A context in which neither a user's matplotlibrc nor the notebook's engine shapes a figure."""
    import matplotlib.style

    return matplotlib.style.context(["default", STYLE, brand_style()])


def panels(rows: int = 1, columns: int = 1, height: float = 2.9, **options: Any) -> tuple[Figure, list[Any]]:
    """A figure of the text's width and `height` inches (8 at most), with its axes in reading order."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(TEXT_WIDTH_INCHES, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def legend(axes: Any, columns: int = 4) -> None:
    """One panel's legend, above the whole figure."""
    axes.figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def whole_ticks(axis: Axis, most: int = 8) -> None:
    """For years and ages, which have no halves."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def thousands(axis: Axis) -> None:
    axis.set_major_formatter(lambda value, _: formats.exact(round(value, 9)))


class Drawing(Frozen):
    """A chart as files. `png` is in base64, and is for versions of Word that cannot show the SVG."""

    alt: str
    svg: str
    png: str | None


class Chart:
    """A figure and its alt text, which says what the figure shows in this result."""

    def __init__(self, figure: Figure, alt: str) -> None:
        self._figure, self._alt = figure, alt

    @property
    def figure(self) -> Figure:
        return self._figure

    @property
    def alt(self) -> str:
        return self._alt

    @staticmethod
    def of(draw: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        """What `draw` gives, in the house style. A lone chart is not drawn until it is needed."""
        if draw.__annotations__["return"] in (Chart, "Chart"):
            return _Deferred(partial(draw, *arguments, **named))
        with house_style():
            return draw(*arguments, **named)

    def _drawing(self, for_word: bool) -> Drawing:
        svg, png = io.BytesIO(), io.BytesIO()
        with house_style(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            self.figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
            if for_word:
                self.figure.set_layout_engine(None)
                self.figure.savefig(png, format="png", dpi=170, pil_kwargs={"compress_level": 3})
        encoded = base64.b64encode(png.getvalue()).decode()
        return Drawing(alt=self.alt, svg=svg.getvalue().decode(), png=encoded or None)

    def save(self, stem: Path, for_word: bool = True) -> None:
        """Writes STEM.svg, and STEM.png if `for_word`."""
        drawing = self._drawing(for_word)
        stem.with_suffix(".svg").write_bytes(drawing.svg.encode())
        if for_word and drawing.png:
            stem.with_suffix(".png").write_bytes(base64.b64decode(drawing.png))


def draws(target: object) -> bool:
    """Whether it is a function that is declared to return charts."""
    return isinstance(target, FunctionType | MethodType) and bool(
        re.search(r"\bChart\b", str(target.__annotations__.get("return")))
    )


def _described(value: object) -> object:
    """All that a value holds. Raises TypeError for one that could hold more, or that could read a file."""
    if value is None or isinstance(value, str | int | float | bytes):
        return repr(value)
    if isinstance(value, BaseModel):
        return type(value).__qualname__, value.model_dump_json()
    if isinstance(value, list | tuple | range):
        return [_described(item) for item in value]
    if isinstance(value, Mapping):
        return _described(list(value.items()))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
        return type(value).__qualname__, _described(fields)
    if isinstance(value, MethodType):
        return _described([value.__func__, value.__self__])
    # The cache's own key covers the package's code, and no other.
    if isinstance(value, FunctionType):
        name = f"{value.__module__}.{value.__qualname__}"
        if name.startswith("catchadvice.") and "<" not in name:
            return name
    raise TypeError(type(value))


@cache
def _drawing_libraries() -> list[str]:
    return [version(library) for library in ("matplotlib", "pillow")]


class _Deferred(Chart):
    """A call that gives a chart. Its files are kept by function, arguments, code and libraries."""

    def __init__(self, call: partial[Chart]) -> None:
        self._call, self._handed_out = call, False

    @cached_property
    def _chart(self) -> Chart:
        with house_style():
            return self._call()

    @cached_property
    def _key(self) -> str | None:
        try:
            call = _described([self._call.func, self._call.args, self._call.keywords])
        except (TypeError, ValueError):
            return None
        look = _look.series, _look.ink, _look.font, [Path(file).name for file in _look.font_files]
        return f"figure {sha256(repr([call, look]).encode())} {_drawing_libraries()}"

    @cached_property
    def _kept(self) -> Drawing | None:
        return kept.fetch(self._key, Drawing) if self._key else None

    @property
    def figure(self) -> Figure:
        self._handed_out = True
        return self._chart.figure

    @property
    def alt(self) -> str:
        return (self._kept or self._chart).alt

    def _drawing(self, for_word: bool) -> Drawing:
        # Whoever has asked for the figure may have changed it.
        untouched = not self._handed_out
        if untouched and self._kept and (self._kept.png or not for_word):
            return self._kept
        drawing = self._chart._drawing(for_word)
        self._kept = drawing
        # Which fallback fonts a machine has is no part of the key.
        if untouched and self._key and not _NEEDS_FALLBACK_FONT.search(drawing.svg):
            kept.keep(self._key, drawing)
        return drawing
