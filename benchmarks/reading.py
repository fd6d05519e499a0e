"""Time and memory to read a kin table at 1, 3 and 10 times today's size: `python benchmarks/reading.py`.

The table is simulated, with the 9,005 rows and six columns of CCSBT's POPs.csv of 2026. Time is the least CPU
time of five reads. Memory is the peak that Python and NumPy allocate in a further read, which leaves out the
workbook library's own. Exits with 1 if either grows faster than the rows, by more than noise.

Then a projection of 2,000 replicates by 30 years by 6 series is read whole in each form, in under 3 s, and
a logbook of a million shots. R writes those files, so they need Rscript. Name `kin`, `projections`
or `logbook` to run one part.
"""

import io
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl

from catchadvice.exchange.layout import Column, Layout, paths_layout
from catchadvice.exchange.reader import read_table
from catchadvice.exchange.settings import DataFile
from catchadvice.methods.ctp.reading.kin import POPS

ROWS, MULTIPLES, REPEATS, NOISE = 9005, (1, 3, 10), 5, 1.3
HEADER = ["Cohort", "CaptureYear", "CaptureCov", "CaptureSwitch", "NPOPS", "Comps"]
RANGES = [(2002, 2022), (2006, 2025), (5, 31), (0, 2), (0, 2), (100, 200_000)]
MOST_SECONDS = 3
PROJECTIONS = """
set.seed(1)
labels <- list(replicate = 1:2000, year = 2021:2050, series = paste0("S", letters[1:6]))
runs <- array(signif(rlnorm(360000), 6), lengths(labels), labels)
saveRDS(runs, "array.rds")
for (name in labels$series) write.csv(assign(name, runs[, , name]), paste0(name, ".csv"))
save(list = labels$series, file = "matrices.RData")
header <- paste(rep(labels$series, each = 30), labels$year, sep = ".", collapse = " ")
writeLines(c("2000 30", header, apply(runs, 1, paste, collapse = " ")), "run.s4")
long <- as.data.frame.table(runs, responseName = "value")
saveRDS(long, "long.rds")
write.csv(long, "long.csv", row.names = FALSE)
"""
LOGBOOK = """
set.seed(1)
n <- 1e6
shots <- data.frame(
  year = sample(1995:2024, n, TRUE), catch = round(rlnorm(n, 4), 1), effort = round(runif(n, 1, 6), 2),
  depth = sample(50:600, n, TRUE), vessel = factor(paste0("V", sample(200, n, TRUE))),
  zone = sample(LETTERS[1:6], n, TRUE), light = sample(c("day", "night"), n, TRUE)
)
saveRDS(shots, "shots.rds")
write.csv(shots, "shots.csv", row.names = FALSE)
"""


def simulated(rows):
    generator = np.random.default_rng(1)
    return np.column_stack([generator.integers(low, high, rows) for low, high in RANGES]).tolist()


def plain_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in [HEADER, *rows]).encode()


def office_text(rows):
    lines = [";".join([*map(str, row[:-1]), f"{row[-1]:,}".replace(",", ".")]) for row in rows]
    return "\r\n".join(["Kin pairs", "", ";".join(HEADER), *lines, "* Provisional"]).encode("utf-16")


def admb(rows):
    return "\n".join([str(len(rows)), *(" ".join(map(str, row[:3] + row[4:])) for row in rows)]).encode()


def workbook(rows):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Pairs")
    for row in [HEADER, *rows]:
        sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


FORMS = {"CSV": plain_csv, "UTF-16, grouped digits": office_text, "ADMB": admb, ".xlsx": workbook}


def measure(content, rows):
    """Seconds and megabytes."""
    file, seconds = DataFile(file="pairs"), []
    for _ in range(REPEATS):
        started = time.process_time()
        reading = read_table(content, POPS, file)
        seconds.append(time.process_time() - started)
    if reading.table is None or reading.table["comparisons"].tolist() != [row[-1] for row in rows]:
        sys.exit(f"The table was misread: {reading.findings.problems[:1]}")
    tracemalloc.start()
    read_table(content, POPS, file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def kin():
    print(f"{'Form':<24}{'Rows':>8}{'CPU s':>8}{'MB':>7}{'Time ×':>8}{'Memory ×':>10}")
    is_linear = True
    for name, write in FORMS.items():
        first = None
        for multiple in MULTIPLES:
            rows = simulated(ROWS * multiple)
            seconds, megabytes = measure(write(rows), rows)
            first = first or (seconds, megabytes)
            growth = seconds / first[0], megabytes / first[1]
            print(
                f"{name:<24}{len(rows):>8,}{seconds:>8.3f}{megabytes:>7.1f}{growth[0]:>8.1f}{growth[1]:>10.1f}"
            )
            is_linear &= max(growth) <= NOISE * multiple
    print("Growth is linear." if is_linear else "Growth is faster than linear.")
    return is_linear


def written_by_r(script):
    """The files that a script leaves."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["Rscript", "-e", script], cwd=folder, check=True)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def timed(reads):
    started = time.process_time()
    readings = [read_table(content, layout, DataFile(**keys)) for content, layout, keys in reads]
    if faults := [problem for reading in readings for problem in reading.findings.problems]:
        sys.exit(f"The table was refused: {faults[0]}")
    return time.process_time() - started, [reading.table for reading in readings]


def projections():
    files = written_by_r(PROJECTIONS)
    layout, names = paths_layout(Column("value", minimum=0)), [f"S{letter}" for letter in "abcdef"]
    forms = {
        "Projection program": [{"file": "run.s4", "prefix": name} for name in names],
        "A CSV matrix a series": [{"file": f"{name}.csv"} for name in names],
        "R array": [{"file": "array.rds", "prefix": name} for name in names],
        "R matrices": [{"file": "matrices.RData", "object": name} for name in names],
        "Long CSV": [{"file": "long.csv"}],
        "Long R data frame": [{"file": "long.rds"}],
    }
    long = Layout("paths", (Column("series", "text"), *layout.columns), ("series", *layout.unique))
    slowest, sums = 0, []
    for form, keys in forms.items():
        seconds, tables = timed(
            [(files[each["file"]], layout if len(keys) > 1 else long, each) for each in keys]
        )
        sums.append(sum(table["value"] @ table["year"] for table in tables))
        slowest = max(slowest, seconds)
        print(f"{form:<24}{sum(map(len, tables)):>10,} values{seconds:>7.2f} s", flush=True)
    return slowest < MOST_SECONDS and np.allclose(sums, sums[0])


def logbook():
    texts = (Column(name, "text") for name in ("vessel", "zone", "light"))
    layout = Layout(
        "shots", (Column("year", "year"), Column("catch"), Column("effort"), Column("depth"), *texts)
    )
    for name, content in written_by_r(LOGBOOK).items():
        seconds, (table,) = timed([(content, layout, {"file": name})])
        print(f"{name:<24}{len(table):>10,} shots {seconds:>7.2f} s", flush=True)
    return True


def main():
    print(f"Python {platform.python_version()}, {platform.machine()}")
    parts = {part.__name__: part for part in (kin, projections, logbook)}
    chosen = sys.argv[1:] or (list(parts) if shutil.which("Rscript") else ["kin"])
    passed = [parts[name]() for name in chosen]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
