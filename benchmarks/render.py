"""Times `quarto render`, `catchadvice render` and a save in the preview, beside release 20cae57.

The release is taken from git's history. Each contender has its own project and cache, which one built-in
render fills. They take turns, so that a busy machine slows both. CPU time counts every child process.
"""

import argparse
import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "20cae57"
CYCLE = "data_exchange/example"
ONE_CELL = (
    "---\ntitle: One cell\nformat: {html: {}, typst: {}, docx: {}}\n---\n\n```{python}\nprint(1)\n```\n"
)
COMMAND = (sys.executable, "-m", "catchadvice")
# One timed piece of work, and the process whose CPU time it adds to.
Trial = tuple[Callable[[], None], psutil.Process]


@dataclass(frozen=True)
class Contender:
    source: Path
    project: Path

    def start(self, *command: str) -> subprocess.Popen[str]:
        environment = {
            "PYTHONPATH": str(self.source / "src"),
            "CATCHADVICE_CACHE": f"{self.project}-cache",
            "QUARTO_PYTHON": sys.executable,
        }
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, cwd=self.project, env=os.environ | environment, text=True, **pipes)

    def run(self, *command: str) -> None:
        process = self.start(*command)
        errors = process.communicate()[1]
        if process.returncode:
            sys.exit(errors)

    def save_prose(self, words: str = "last minute") -> None:
        with (self.project / CYCLE / "ctp.qmd").open("a", encoding="utf-8") as text:
            text.write(f"\nA remark of the {words}.\n")

    def save_markup(self) -> None:
        """Unlike plain words, this needs pandoc."""
        self.save_prose("*last* minute")

    def save_data(self) -> None:
        """Raises the last CPUE by 1%, so that the result and every figure are new."""
        file = self.project / CYCLE / "ctp" / "cpue.csv"
        *rows, last = file.read_text(encoding="utf-8").splitlines()
        year, value, *rest = last.split(",")
        rows.append(",".join([year, f"{float(value) * 1.01:.4f}", *rest]))
        file.write_text("\n".join(rows) + "\n", encoding="utf-8")


@contextmanager
def running(contender: Contender, *command: str) -> Iterator[Trial]:
    yield partial(contender.run, *command), psutil.Process()


@contextmanager
def saving(contender: Contender, save: Callable[[Contender], None]) -> Iterator[Trial]:
    server = contender.start(*COMMAND, "preview", "ctp", CYCLE)
    assert server.stdout
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(path: str) -> str:
        return direct.open(address + path).read().decode()

    def save_and_wait() -> None:
        before = get("version")
        save(contender)
        while get("version") == before:
            time.sleep(0.02)
        assert 'id="preview-error"' not in get("")

    try:
        address = server.stdout.readline().split()[-1]
        save_and_wait()
        yield save_and_wait, psutil.Process(server.pid)
    finally:
        server.terminate()
        server.communicate()


ROWS = {
    "example": ("`quarto render` of the example", lambda one: running(one, "quarto", "render")),
    "paper": (
        "`quarto render reports/ctp.qmd`",
        lambda one: running(one, "quarto", "render", "reports/ctp.qmd"),
    ),
    "cell": (
        "Quarto's defaults, on one `print` cell",
        lambda one: running(one, "quarto", "render", str(one.project.with_name("cell.qmd"))),
    ),
    "builtin": ("`catchadvice render` of the example", lambda one: running(one, *COMMAND, "render")),
    "prose": ("Save prose, until the preview serves it", lambda one: saving(one, Contender.save_prose)),
    "markup": ("Save prose with markup", lambda one: saving(one, Contender.save_markup)),
    "data": ("Save data, until the preview serves it", lambda one: saving(one, Contender.save_data)),
}


def seconds(trial: Trial) -> tuple[float, float]:
    """By the clock, and of CPU."""
    work, process = trial
    start, used = time.perf_counter(), sum(process.cpu_times()[:4])
    work()
    return time.perf_counter() - start, sum(process.cpu_times()[:4]) - used


def compare(row: str, contenders: list[Contender], repeats: int) -> str:
    label, prepare = ROWS[row]
    with ExitStack() as stack:
        trials = [stack.enter_context(prepare(one)) for one in contenders[: 1 if row == "cell" else None]]
        rounds = [list(map(seconds, trials)) for _ in range(repeats)]
    medians = [list(map(statistics.median, zip(*times, strict=True))) for times in zip(*rounds, strict=True)]
    cells = [f"{clock:.2f} s ({cpu:.2f})" for clock, cpu in medians] + [""] * (len(contenders) - len(medians))
    ratios = [then / now for now, then in zip(medians[0], medians[-1], strict=True)]
    return f"| {' | '.join([label, *cells, '' if row == 'cell' else '{:.1f} ({:.1f})'.format(*ratios)])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"Any of {', '.join(ROWS)}. Default: all.")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    rows = arguments.rows or [row for row in ROWS if shutil.which("quarto") or "uarto" not in ROWS[row][0]]
    papers = () if {"example", "builtin"} & {*rows} else ("--paper", "ctp")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "cell.qmd").write_text(ONE_CELL)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        ).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch / "release", filter="data")
        contenders = [Contender(ROOT, scratch / "today"), Contender(scratch / "release", scratch / "before")]
        for contender in contenders:
            contender.project.mkdir()
            contender.run(*COMMAND, "init", ".")
            if not (contender.project / CYCLE / "ctp.qmd").exists():
                contender.run(*COMMAND, "draft", "ctp", CYCLE)
            contender.run(*COMMAND, "render", *papers)
        print(f"| Work, by the clock (and CPU) | Today | {RELEASE} | Times faster |\n|---|---|---|---|")
        for row in rows:
            print(compare(row, contenders, arguments.repeats), flush=True)


if __name__ == "__main__":
    main()
