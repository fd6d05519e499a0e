"""All that exists only so that projects made by an earlier release's `init` keep working.

The baselines hold what each release gave a project, by which edits are known. `legacy/NAME.py` gives the
names which an edited block of that wording may call, and today's does not. These only grow.
"""

from importlib import import_module
from typing import Any

_MOVED = {"catchadvice.render.quarto.after_render": "catchadvice.jobs.after_quarto"}


def moved(module: str, name: str) -> Any:
    """For a module's `__getattr__`: a name that old projects import from it."""
    if f"{module}.{name}" not in _MOVED:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(_MOVED[f"{module}.{name}"]), name)
