"""The project's `_brand.yml`, in Quarto's format: an institute's logos, colours, fonts and imprint."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.notices import Notice, fact

BRAND_FILES = ("_brand.yml", "_brand.yaml", "_brand/_brand.yml", "_brand/_brand.yaml")
LOGO_SIZES = ("small", "medium", "large")
FONT_ROLES = ("base", "headings", "monospace")
PLACEHOLDERS = ("authors", "year", "title", "number", "meeting")
COLOURS = {
    "foreground": "#000000",
    "primary": "#14466b",
    "secondary": "#555555",
    "warning": "#d55e00",
    "danger": "#8a2c00",
}
_THEME_COLOURS = (*COLOURS, "background", "tertiary", "success", "info", "light", "dark", "link")
_LIGHT_WEIGHTS = ("thin", "extra-light", "ultra-light", "light", "normal", "regular", "medium")
# In points. A browser's `rem` stands for the usual size of our type.
_UNITS = {"pt": 1, "px": 0.75, "rem": 11, "em": 11, "%": 0.11}
_SIZES, _LINE_HEIGHTS = (8, 14), (1, 2)


@dataclass(frozen=True)
class Logo:
    path: Path
    alt: str


@dataclass(frozen=True)
class Font:
    """Without `files`, a font of the machine."""

    family: str
    files: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Brand:
    """Holds only what the file gives, so the default is the standard design.

    `colours` has the keys of COLOURS, `headings` and `link`. `imprint` has lines of text with PLACEHOLDERS.
    """

    file: str = ""
    name: str = ""
    imprint: Mapping[str, str] = field(default_factory=dict)
    logos: Mapping[str, Logo] = field(default_factory=dict)
    colours: Mapping[str, str] = field(default_factory=dict)
    fonts: Mapping[str, Font] = field(default_factory=dict)
    size: float | None = None
    line_height: float | None = None
    bold_headings: bool = True
    italic_headings: bool = False
    files: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()

    def colour(self, role: str) -> str:
        return self.colours.get(role) or COLOURS.get(role) or self.colour("primary")

    def tint(self, role: str) -> str:
        """Pale enough to lie behind text."""
        parts = bytes.fromhex(self.colour(role)[1:])
        return "#" + bytes(round(255 - 0.08 * (255 - part)) for part in parts).hex()

    def logo(self, size: str) -> Logo | None:
        return next((self.logos[name] for name in (size, "medium", *LOGO_SIZES) if name in self.logos), None)


def _keys(value: object, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _keys(item, (*path, str(step)))
    elif value is not None:
        yield path


class _Reader:
    """Notes each key that it takes, so that the rest can be named."""

    def __init__(self, project: Path, file: str) -> None:
        self.project, self.file = project, file
        self.taken: set[tuple[str, ...]] = set()
        self.files, self.notices = [file], list[Notice]()
        try:
            self.given = dict(yaml.safe_load((project / file).read_bytes()) or {})
        except (yaml.YAMLError, TypeError, ValueError) as error:
            mark = getattr(error, "problem_mark", None)
            place = f"{file}, line {mark.line + 1}" if mark else file
            remedy = "Correct it. Put quotes round text that holds a colon or starts with a brace."
            raise InputError(Problem("Each entry must be written as `name: value`.", remedy, place)) from None

    def fault(self, key: tuple[str, ...], message: str, remedy: str) -> InputError:
        return InputError(Problem(message, remedy, f"{self.file}, `{'.'.join(key)}`"))

    def tell(self, key: tuple[str, ...], message: str, remedy: str) -> None:
        self.notices.append(fact("brand", f"{self.file}: {message}", remedy, subject=".".join(key)))

    def look(self, *key: str) -> Any:
        value: Any = self.given
        for step in key:
            items = enumerate(value) if isinstance(value, list) else ()
            items = value.items() if isinstance(value, dict) else items  # type: ignore[assignment]
            value = next((item for name, item in items if str(name) == step), None)
        return value

    def text(self, *key: str, within: str | None = None) -> str:
        """A value that may stand alone, or be the `within` of a mapping."""
        if within and isinstance(self.look(*key), dict):
            key = (*key, within)
        value = self.look(*key)
        if isinstance(value, dict | list):
            raise self.fault(key, "This must be one piece of text.", "Put quotes round it.")
        self.taken.add(key)
        return "" if value is None else str(value).strip()

    def path(self, key: tuple[str, ...], given: str) -> Path | None:
        if re.match(r"(https?|ftp|data):", given):
            self.tell(key, f"{given} is not used, as nothing is fetched.", "Save the file in the project.")
            return None
        folder = self.project if given.startswith("/") else (self.project / self.file).parent
        path = Path(os.path.normpath(folder.resolve() / given.replace("\\", "/").lstrip("/")))
        if not all(place.is_relative_to(self.project.resolve()) for place in (path, path.resolve())):
            raise self.fault(key, f"{given} is outside the project, and so off the record.", "Copy it in.")
        if not path.is_file():
            raise self.fault(key, f"There is no file {given}.", f"Give its path from {self.file}.")
        self.files.append(path.relative_to(self.project.resolve()).as_posix())
        if re.search(r"(^|/)(\.|[^/]*_files/|_work/)", self.files[-1]):
            message = f"{given} is named as working files are, which the record leaves out."
            raise self.fault(key, message, "Move it to a folder such as `brand`.")
        return path

    def colour(self, *key: str) -> str | None:
        from PIL import ImageColor

        if key[0] == "color" and self.look(*key) is None and key[1] in self._names("color"):
            raise self.fault(key, "It has no value.", 'Put quotes round a colour such as "#005a70".')
        name, seen = self.text(*key, within="light"), {key}
        while alias := next(
            (
                place
                for place in [("color", "palette", name), *[("color", name)] * (name in _THEME_COLOURS)]
                if place not in seen and self.look(*place)
            ),
            None,
        ):
            name = self.text(*alias, within="light")
            seen.add(alias)
        try:
            return "#" + bytes(ImageColor.getrgb(COLOURS.get(name, name))[:3]).hex() if name else None
        except ValueError:
            remedy = 'Give one such as "#005a70", or a name from `color.palette`.'
            raise self.fault(key, f"`{name}` is not a colour.", remedy) from None

    def _names(self, *key: str) -> list[str]:
        return list(map(str, found)) if isinstance(found := self.look(*key), dict) else []

    def _places(self, *key: str) -> list[str]:
        if not isinstance(items := self.look(*key) or [], list):
            raise self.fault(key, "This must be a list.", "Start each entry with a dash.")
        return [str(place) for place in range(len(items))]

    def colours(self) -> dict[str, str]:
        found = {role: self.colour("color", role) for role in (*COLOURS, "link")}
        for role in ("headings", "link"):
            found[role] = self.colour("typography", role, "color") or found.get(role)
        if self.colour("color", "background") not in (None, "#ffffff"):
            self.tell(("color", "background"), "`color.background` is not used, as pages are white.", "")
        return {role: colour for role, colour in found.items() if colour}

    def logos(self, institute: str) -> dict[str, Logo]:
        found, is_one = {}, isinstance(self.look("logo"), str)
        for size in LOGO_SIZES:
            key: tuple[str, ...] = ("logo",) if is_one else ("logo", size)
            if self.look(*key, "light"):
                key = (*key, "light")
            name = self.text(*key, within="path")
            if self.look("logo", "images", name):
                key = ("logo", "images", name)
                name = self.text(*key, within="path")
            alt = self.text(*key, "alt") or (f"Logo of {institute}" if institute else "Logo")
            if name and (path := self.path(key, name)):
                found[size] = Logo(path, alt)
        return found

    def font(self, role: str) -> Font | None:
        if not (family := self.text("typography", role, within="family")):
            return None
        files = []
        for place in self._places("typography", "fonts"):
            key = ("typography", "fonts", place)
            if self.text(*key, "family") != family:
                continue
            if (source := self.text(*key, "source")) in ("google", "bunny"):
                message = f"{family} is not fetched from {source}, so only a machine that has it can show it."
                self.tell(key, message, "Save its files in the project, and list them under `source: file`.")
            for number in self._places(*key, "files"):
                files.append(self.path(key, self.text(*key, "files", number, within="path")))
            # A font's own files say which weight and style each is.
            self.taken.update(_keys(self.look(*key), key))
        return Font(family, tuple(filter(None, files)))

    def measure(self, name: str, units: Mapping[str, float], limits: tuple[int, int]) -> float | None:
        key = ("typography", "base", name)
        if not (given := self.text(*key)):
            return None
        found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z%]*)", given)
        if found and limits[0] <= (value := float(found[1]) * units.get(found[2], 0)) <= limits[1]:
            return round(value, 2)
        remedy = f"Give one from {limits[0]} to {limits[1]}{'pt' * ('pt' in units)}."
        self.tell(key, f"`{'.'.join(key)}` is not used, as the pages cannot take {given}.", remedy)
        return None

    def imprint(self, name: str) -> dict[str, str]:
        found = {"institute": name}
        for part in ("address", "citation", "copyright", "disclaimer"):
            found[part] = self.text("meta", part)
            for word in {*re.findall(r"\{(\w+)\}", found[part])} - {*PLACEHOLDERS}:
                raise self.fault(("meta", part), f"Nothing fills {{{word}}}.", suggest(word, PLACEHOLDERS))
        return {part: text for part, text in found.items() if text}

    def name_the_rest(self) -> None:
        # A palette and a list of images are stores to choose from.
        stores = (("color", "palette"), ("logo", "images"))
        unused = (key for key in _keys(self.given) if key not in self.taken and key[:2] not in stores)
        if names := dict.fromkeys(f"`{'.'.join(key[:3])}`" for key in unused):
            message = f"The papers make no use of {', '.join(names)}."
            self.tell(("unused",), message, "docs/reference/style.md lists the keys that they use.")

    def brand(self) -> Brand:
        name = self.text("meta", "name", within="full") or self.text("meta", "name", "short")
        weight = self.text("typography", "headings", "weight") or "bold"
        fonts = {role: font for role in FONT_ROLES if (font := self.font(role))}
        parts: dict[str, Any] = {
            "imprint": self.imprint(name),
            "logos": self.logos(name),
            "colours": self.colours(),
            "size": self.measure("size", _UNITS, _SIZES),
            "line_height": self.measure("line-height", {"": 1, "em": 1, "%": 0.01}, _LINE_HEIGHTS),
            "bold_headings": int(weight) >= 600 if weight.isdecimal() else weight not in _LIGHT_WEIGHTS,
            "italic_headings": self.text("typography", "headings", "style") in ("italic", "oblique"),
        }
        self.name_the_rest()
        files, notices = tuple(dict.fromkeys(self.files)), tuple(dict.fromkeys(self.notices))
        return Brand(self.file, name, fonts=fonts, files=files, notices=notices, **parts)


def read_brand(project: Path) -> Brand:
    file = next((file for file in BRAND_FILES if (project / file).is_file()), None)
    return _Reader(project, file).brand() if file else Brand()
