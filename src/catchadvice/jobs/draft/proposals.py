"""NAME.proposed.qmd, which gathers the edits of several co-authors until the authors accept it."""

from dataclasses import replace
from difflib import SequenceMatcher
from itertools import count, pairwise
from pathlib import Path

from catchadvice.core.errors import InputError
from catchadvice.exchange.authored import read_inside
from catchadvice.exchange.decoding import decode_text
from catchadvice.jobs.draft import Draft


def path_of(paper: Draft) -> Path:
    return paper.path.with_suffix(".proposed.qmd")


def _base_path(paper: Draft) -> Path:
    """A copy of the manuscript as it was when the proposal was last written."""
    return paper.path.with_name(f".{paper.name}.proposed.base")


def _read(path: Path) -> str:
    return decode_text(read_inside(path.parent, path.name), path.name)


def merged(base: str, ours: str, theirs: str) -> str | None:
    """`base` with the changes that lead to each of the others. None if both changed the same line.

    >>> merged("a\\nb\\nc\\n", "A\\nb\\nc\\n", "a\\nb\\nC\\n"), merged("a\\n", "b\\n", "c\\n")
    ('A\\nb\\nC\\n', None)
    """
    lines, edits = base.splitlines(keepends=True), set()
    for other in (text.splitlines(keepends=True) for text in (ours, theirs)):
        steps = SequenceMatcher(None, lines, other).get_opcodes()
        edits |= {
            (start, end, "".join(other[first:last]))
            for kind, start, end, first, last in steps
            if kind != "equal"
        }
    if any(later[0] < earlier[1] or later[0] == earlier[0] for earlier, later in pairwise(sorted(edits))):
        return None
    for start, end, text in sorted(edits, reverse=True):
        lines[start:end] = [text]
    return "".join(lines)


def starting_point(paper: Draft, cautions: list[str]) -> Draft:
    """The paper with any proposal that is still waiting, hand edits and all."""
    path, base = path_of(paper), _base_path(paper)
    if not path.exists():
        return paper
    text = merged(_read(base), paper.text, _read(path)) if base.exists() else None
    if text is None:
        cautions.append(
            f"{path.name} and the manuscript cannot be merged, so this proposal starts from the manuscript. "
            "If you have not yet accepted the earlier edits, bring back that Word file again."
        )
    if text is None or text == paper.text:
        return paper
    start = Draft(paper.name, paper.cycle_with(text), paper.project, paper.options)
    start.standards = paper.standards
    try:
        start.composed()
    except InputError as error:
        places = (
            (problem, str(problem.file).replace(paper.path.name, path.name)) for problem in error.problems
        )
        raise InputError(*(replace(problem, file=file) for problem, file in places)) from None
    cautions.append(f"The edits in {path.name} are kept, and these are added to them.")
    return start


def save(paper: Draft, text: str) -> list[str]:
    """An earlier proposal is kept under another name. Gives a line that says so."""
    path, lines = path_of(paper), []
    if path.exists() and (earlier := _read(path)) not in (text, paper.text):
        names = (path.with_name(f"{paper.name}.proposed-{number}.qmd") for number in count(1))
        copy = paper.save(earlier, next(name for name in names if not (name.exists() or name.is_symlink())))
        lines.append(f"The earlier proposal is now {copy.name}.")
    paper.save(text, path)
    paper.save(paper.text, _base_path(paper))
    return lines
