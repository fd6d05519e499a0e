"""Tells of whatever in a project's brand will not show in its papers."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from catchadvice.core.brand import Brand, read_brand
from catchadvice.core.brand_files import faces
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.notices import Notice, fact, fault
from catchadvice.core.quarto_settings import shared_metadata
from catchadvice.core.templates import template


def _of_fonts(brand: Brand) -> Iterator[tuple[str, str]]:
    for font in dict.fromkeys(brand.fonts.values()):
        if not (found := faces(font)):
            import typst

            if font.family.casefold() not in map(str.casefold, typst.Fonts().families()):
                yield (
                    f"This machine has no font {font.family}, so the PDF and the figures keep their own.",
                    "Save its files in the project, and list them under `source: file`.",
                )
        elif any(face.variable for face in found):
            yield (
                f"{font.family} is a variable font, which Word and the figures show in one weight.",
                "List its static files: regular, bold, italic and bold italic.",
            )
        elif not all(face.embeddable for face in found):
            yield f"The licence of {font.family} forbids embedding, so HTML and Word files only name it.", ""


def require_offline(project: Path) -> None:
    """Quarto reads the brand too, unless it is told not to, and the settings of an earlier release do not."""
    file = read_brand(project).file
    is_read = file and shared_metadata(project).get("brand") is not False
    if is_read and re.search(rb"source:\W*(google|bunny)", (project / file).read_bytes()):
        message = f"Quarto would fetch the fonts of {file} from the web."
        raise InputError(
            Problem(message, "Add `brand: false`. catchadvice applies the brand.", "_quarto.yml")
        )
    if is_read:
        message = f"Quarto reads {file} too, and may refuse it or add to the design."
        print(f"Warning: {message} Add `brand: false` to _quarto.yml.", file=sys.stderr)


def brand_notices(project: Path) -> list[Notice]:
    try:
        brand = read_brand(project)
        told = list(_of_fonts(brand))
    except InputError as error:
        return [*map(fault, error.problems)]
    if (brand.colours or brand.fonts) and b"brand.typ" not in template(
        project, "typst/design.typ"
    ).read_bytes():
        message = "The PDF takes no colour or font from it, as templates/typst/design.typ is an older design."
        told.append((message, "Delete that file, or make your changes again in today's."))
    notices = [fact("brand", f"{brand.file}: {message}", remedy) for message, remedy in told]
    if shared_metadata(project).get("brand"):
        message = "The papers make no use of `brand` in _quarto.yml."
        notices.append(fact("brand", message, "Put the brand in _brand.yml, and set `brand: false`."))
    return [*brand.notices, *notices]
