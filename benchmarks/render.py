"""Times warm renders: the CTP paper in three formats by each engine, then the whole example."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 3


def render_seconds(*arguments: str, cache: Path | None = None) -> float:
    """Wall time of the whole command, start-up and audit record included."""
    with tempfile.TemporaryDirectory() as out:
        environment = {**os.environ, **({"CATCHADVICE_CACHE": str(cache)} if cache else {})}
        command = [sys.executable, "-m", "catchadvice", "render", "--out", out, *arguments]
        start = time.perf_counter()
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - start


def warm_median(*arguments: str) -> float:
    render_seconds(*arguments)
    return statistics.median(render_seconds(*arguments) for _ in range(REPEATS))


def main() -> None:
    builtin = warm_median("--paper", "ctp")
    print(f"CTP paper, built-in engine: {builtin:.1f} s")
    if shutil.which("quarto"):
        quarto = warm_median("--paper", "ctp", "--engine", "quarto")
        print(f"CTP paper, Quarto: {quarto:.1f} s, {quarto / builtin:.1f} times as long")
    else:
        print("Quarto is not on PATH, so there is no comparison.")
    print(f"Whole example, results cached: {warm_median():.1f} s")
    with tempfile.TemporaryDirectory() as empty:
        print(f"Whole example, results computed afresh: {render_seconds(cache=Path(empty)):.1f} s")


if __name__ == "__main__":
    main()
