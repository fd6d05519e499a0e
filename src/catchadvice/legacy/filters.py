"""What the filters of release 3bf5609 cannot do, and so must not be given."""

import re
from pathlib import Path

from catchadvice.core.templates import template

# They would print what a profile hides, and set a layout as one column.
UNCOVERED = re.compile(
    r"^:{3,}.*(panel-|layout|column-|#(thm|lem|cor|prp|def|exm|exr|lst)-)|\bcontent-(visible|hidden)\b"
)


def _is_old(main: Path) -> bool:
    return (
        main.is_file() and b"The notebook has no cover. Call paper.front() in its first" in main.read_bytes()
    )


def has_old_filters(project: Path) -> bool:
    """They need `paper.front()` in every notebook, so a user's own notebook is no paper to them."""
    return _is_old(template(project, "filters/paper.lua"))


def never_rendered_own_notebooks(project: Path) -> bool:
    """Until it is upgraded, such a project may keep notebooks in reports/ that are no papers."""
    return _is_old(project / "templates" / "filters" / "paper.lua")
