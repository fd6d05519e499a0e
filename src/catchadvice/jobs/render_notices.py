"""What a finished render must tell its user, since the papers look well enough without it."""

from collections.abc import Iterator
from pathlib import Path

from catchadvice.audit.extraction import _PDFIUM
from catchadvice.audit.record import Render
from catchadvice.core.registry import METHODS
from catchadvice.papers.handover import Handover
from catchadvice.papers.own import notebook_file


def _other_cycle(name: str, made: Render, reports: Path) -> Iterator[str]:
    used = [Path(cycle) for _, cycle in Handover.read(reports, name).uses]
    if used and made.cycle.path.resolve() not in used:
        yield (
            f"reports/{notebook_file(made.project, name).name} took its results from {used[0].parent}, "
            "and none from this cycle. "
            "To follow the render, set `cycle` only in a cell with `#| tags: [parameters]`."
        )


def _missing_characters(pdf: Path) -> Iterator[str]:
    """Typst prints a box for a character that no font has, and says nothing."""
    import pypdfium2

    document = pypdfium2.PdfDocument(pdf.read_bytes())
    for number, page in enumerate(document, 1):
        characters = page.get_textpage()
        count = characters.count_chars()
        # Such a box has the code 0, and is left out of the page's text.
        if len(characters.get_text_range()) < count and any(
            not pypdfium2.raw.FPDFText_GetUnicode(characters, place) for place in range(count)
        ):
            yield (
                f"{pdf.name}, page {number}: A character prints as a box, as no font on this machine has it. "
                "Install one, such as Noto Sans CJK, or reword it."
            )
            break
    document.close()


def render_notices(names: list[str], made: Render, stage: Path, reports: Path) -> Iterator[str]:
    for name in names:
        if name not in METHODS:
            yield from _other_cycle(name, made, reports)
        if (pdf := stage / f"{name}.pdf").is_file():
            with _PDFIUM:
                yield from list(_missing_characters(pdf))
