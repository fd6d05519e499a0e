"""The worst CPU time and the memory of the manuscript and Word readers, on hostile input.

python benchmarks/manuscripts.py [CHARACTERS] [SEEDS]
"""

import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from catchadvice.core.errors import InputError
from catchadvice.core.options import RunOptions
from catchadvice.core.project import shipped_project
from catchadvice.exchange.cycle import load_cycle
from catchadvice.jobs.draft import Draft
from catchadvice.jobs.draft.word_blocks import Blocks
from catchadvice.jobs.draft.word_text import read_word
from catchadvice.papers.manuscript.assembly import page_of
from catchadvice.papers.manuscript.checklist import carried_forward, checklist

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import hostile

MOST_SECONDS, MOST_BYTES = 1_200, 3_000_000_000
CYCLE = (
    "format: 1\nyear: 2023\ntier4: {stocks: [{name: Dory, data: east.csv, reference_years: [1986, 1995]}]}"
)


def read(folder: Path, text: str) -> None:
    """All that `check`, `next` and `draft` do with a manuscript."""
    (folder / "tier4.qmd").write_text(text, "utf-8")
    cycle = load_cycle(folder)
    checklist(cycle, "tier4", shipped_project())
    carried_forward(cycle)
    paper = Draft("tier4", cycle, shipped_project(), RunOptions()).composed()
    page_of(paper, shipped_project())
    Blocks(paper).marked()


def report(title: str, cases: dict[str, Callable[[], object]]) -> None:
    times = {}
    for name, case in cases.items():
        start = time.process_time()
        with suppress(InputError):
            case()
        times[name] = time.process_time() - start
    worst = "; ".join(f"{name} {times[name]:.2f} s" for name in sorted(times, key=times.__getitem__)[:-7:-1])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"{title}: {len(cases)} cases, peak {peak} MB. Slowest: {worst}", flush=True)


def main(characters: int = 100_000, seeds: int = 2_000) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "cycle.yml").write_text(CYCLE)
        shutil.copy(
            shipped_project() / "data_exchange/example/tier4/mirror-dory-east.csv", folder / "east.csv"
        )
        read(folder, "Once, so that no case pays for the imports.")
        pairs = [("a ", opening) for opening in hostile.OPENINGS]
        pairs += [(lead, opening) for lead in hostile.LEADS for opening in (" ", "\n", ":", "`")]
        texts = {repr(pair): pair[0] + pair[1] * (characters // len(pair[1])) + "a" for pair in pairs}
        report("Repeated marks", {name: partial(read, folder, text) for name, text in texts.items()})
        report(
            "Random manuscripts",
            {f"seed {seed}": partial(read, folder, hostile.manuscript(seed)) for seed in range(seeds)},
        )
    files = {f"seed {seed}": hostile.tangled_word_file(seed) for seed in range(seeds)} | hostile.word_bombs()
    report("Word files", {name: partial(read_word, content, name) for name, content in files.items()})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
