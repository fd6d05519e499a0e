"""The Quarto engine."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import psutil
import yaml

from catchadvice import legacy
from catchadvice.core.errors import InputError, Problem
from catchadvice.core.project import EXTENSION
from catchadvice.core.quarto_settings import flattened, shared_metadata
from catchadvice.core.templates import template
from catchadvice.papers.handover import WORK_FOLDER
from catchadvice.papers.own import notebook_file
from catchadvice.render import builtin
from catchadvice.render.job import FORMATS, Job
from catchadvice.render.options import Uncovered
from catchadvice.render.pandoc import plain_message
from catchadvice.render.parameters import given_parameters

_KERNEL_FLAGS = ("--execute-daemon", "--execute-dir", "--execute-debug")
# _quarto.yml includes this file, and Quarto reads its settings again after this step.
SETTINGS = Path("reports") / WORK_FOLDER / "absent.yml"
LIST_JUPYTER_FILES = "Add `reports/*.ipynb` to the list `render` in _quarto.yml."
_KERNEL_COMMAND = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]


def find_quarto() -> str:
    quarto = shutil.which("quarto") or shutil.which("quarto", path=Path(sys.executable).parent)
    if not quarto:
        raise InputError(Problem("Quarto is not on PATH.", "Install it, or leave out `--engine quarto`."))
    return quarto


def describe() -> dict[str, str]:
    version = "unknown"
    with suppress(InputError, OSError):
        version = subprocess.run([find_quarto(), "--version"], capture_output=True, text=True).stdout.strip()
    return {"name": "quarto", "quarto": version}


@dataclass(frozen=True)
class Invocation:
    """What was typed after `quarto`, and in which folder."""

    arguments: Sequence[str] = ()
    folder: Path = Path()

    @property
    def command(self) -> str:
        return self.arguments[0] if self.arguments else ""

    def values(self, *flags: str) -> list[str]:
        words = [part for word in self.arguments for part in word.split("=", int(word.startswith("--")))]
        return [value for flag, value in pairwise(words) if flag in flags]

    @property
    def parameters(self) -> dict[str, Any]:
        """
        >>> Invocation(["render", "-P", "cycle:cycles/2025"]).parameters
        {'cycle': 'cycles/2025'}
        """
        files = [self.folder / file for file in self.values("--execute-params")]
        return given_parameters(self.values("-P", "--execute-param"), files[-1] if files else None)

    @property
    def formats(self) -> list[str]:
        """By our names for them."""
        named = [kind for value in self.values("--to", "-t") for kind in value.split(",")]
        if not named or {"all", "default"} & {*named}:
            return [*FORMATS]
        return ["pdf" if kind == "typst" else kind for kind in named]

    @property
    def asks_for_kernel(self) -> bool:
        return any(word.startswith(_KERNEL_FLAGS) or word == "--execute" for word in self.arguments)


def invocation() -> Invocation:
    """That of the Quarto which started this process. It tells its scripts neither command nor parameters."""
    with suppress(psutil.Error):
        for parent in psutil.Process().parents():
            words = parent.cmdline()
            for place, word in enumerate(words):
                if Path(word).name in ("quarto.js", "quarto.ts"):
                    return Invocation(words[place + 1 :], Path(parent.cwd()))
    return Invocation()


def _own_kernel_path(job: Job) -> Path:
    """A Jupyter data folder whose `python3` kernel is this interpreter, ahead of any other."""
    kernel = job.project / ".jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    specification = {"argv": _KERNEL_COMMAND, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(specification), encoding="utf-8")
    return kernel.parents[1]


def run_before_quarto(job: Job) -> bool:
    """Runs each notebook once for all formats, and leaves its Markdown for the filter.

    Quarto would start a kernel for each format of each. It can be stopped from that only for a whole render,
    so this returns False if any notebook has something that only Quarto covers.
    """
    if not _filter_reads_markdown(job.project):
        run_jupyter_files(job)
        return False
    try:
        builtin.run_notebooks(job)
    except Uncovered as error:
        # Quarto does not run an .ipynb file, but shows whatever outputs were saved in it.
        if job.workings or any(".ipynb" in (problem.file or "") for problem in error.problems):
            raise
        first = error.problems[0]
        print(f"{first.file}: {first.message} So Quarto runs the cells, for each format.", file=sys.stderr)
        run_jupyter_files(job)
        return False
    return True


def run_jupyter_files(job: Job) -> None:
    """For a render in which Quarto runs the other notebooks itself."""
    for name in job.names:
        for ending in (".md", ".json"):
            (job.work / f"{name}{ending}").unlink(missing_ok=True)
    names = tuple(name for name in job.names if notebook_file(job.project, name).suffix == ".ipynb")
    if names and not _filter_reads_markdown(job.project):
        message = "Under Quarto, this project's own filters would show the outputs that were saved in it."
        raise InputError(Problem(message, "Use `catchadvice render`.", f"reports/{names[0]}.ipynb"))
    builtin.run_notebooks(replace(job, names=names))


def lists_jupyter_files(project: Path) -> bool:
    return ".ipynb" in str(shared_metadata(project).get("project"))


def _filter_reads_markdown(project: Path) -> bool:
    """An edited filter of an earlier release does not."""
    return b"already_run" in template(project, "filters/paper.lua").read_bytes()


def write_settings(project: Path, has_run: bool, left_out: Sequence[Path] = ()) -> None:
    """What Quarto is to add to _quarto.yml, for one command. `has_run` is from `run_before_quarto`."""
    # Quarto 1.7 looks for the brand's fonts from wherever it was started, so it needs their full path.
    settings: dict[str, Any] = {"font-paths": [(project.resolve() / EXTENSION / "brand").as_posix()]}
    if left_out:
        settings["project"] = {"render": [f"!{file.relative_to(project).as_posix()}" for file in left_out]}
    if has_run:
        settings["execute"] = {"enabled": False}
    filters = {key for key in flattened(shared_metadata(project)) if "filters" in key.split(".")}
    # A filter that users have added must see the body.
    if has_run and filters == {"filters.1.at", "filters.1.path"}:
        put_back = {"at": "post-render", "path": f"{EXTENSION}/filters/put-back.lua"}
        settings |= {"set-body-aside": True, "filters": [put_back]}
    (project / SETTINGS).parent.mkdir(exist_ok=True)
    (project / SETTINGS).write_text(yaml.safe_dump(settings), encoding="utf-8")


def render_papers(job: Job) -> dict[str, str]:
    """Renders the job, and returns the engine's name and version."""
    environment = {
        **os.environ,
        **job.environment,
        "NO_COLOR": "1",
        "QUARTO_PYTHON": sys.executable,
        "JUPYTER_PATH": str(_own_kernel_path(job)),
    }
    files = [notebook_file(job.project, name) for name in job.names]
    if any(file.suffix == ".ipynb" for file in files) and not lists_jupyter_files(job.project):
        raise InputError(
            Problem("Quarto would take an .ipynb file to be no part of the project.", LIST_JUPYTER_FILES)
        )
    job.context.model_copy(update={"drives_quarto": True}).write(job.project)
    given = [f"{name}:{json.dumps(value, ensure_ascii=False)}" for name, value in job.parameters.items()]
    has_run = run_before_quarto(job)
    running = ["--no-execute"] if has_run else [word for text in given for word in ("-P", text)]
    # Within a project, Quarto 1.7 takes one format or all of them, and no list.
    targets = [("--to", "typst" if kind == "pdf" else kind) for kind in job.formats]
    for file, target in product(files, [()] if set(job.formats) == set(FORMATS) else targets):
        notebook = f"reports/{file.name}"
        command = [find_quarto(), "render", notebook, *target, "--output-dir", "_output"]
        write_settings(job.project, has_run)
        done = subprocess.run(
            [*command, *running],
            cwd=job.project,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            tail = "\n".join(done.stderr.splitlines()[-25:])
            message = plain_message(done.stderr) or f"Quarto failed:\n{tail}\n"
            raise InputError(Problem(message, "No paper was written.", notebook))
        for warning in dict.fromkeys(re.findall(r"^catchadvice warning: (.*)", done.stderr, re.MULTILINE)):
            print(f"{notebook}: {warning}", file=sys.stderr)
        for paper in (job.project / "_output" / "reports").iterdir():
            if paper.stem == file.stem and paper.suffix[1:] in job.formats:
                paper.replace(job.reports / paper.name)
    return describe()


__getattr__ = partial(legacy.moved, __name__)
