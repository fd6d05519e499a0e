"""A procedure that is a program, which exchanges text files with the loop (CCSBT 2002, paragraph 57)."""

import csv
import math
import os
import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import Field

from catchadvice.core.arrays import Floats
from catchadvice.exchange.decoding import decode_text
from catchadvice.exchange.files import read_file
from catchadvice.methods.mse.reading.own import TABLES, DecisionData, OwnProcedure
from catchadvice.models.procedure.evidence import Evidence
from catchadvice.models.procedure.simulated import Rule

ANSWER, MEMORY, LOG = "tac.txt", "memory.txt", "output.log"
RESERVED = {ANSWER, MEMORY, LOG, *(f"{name}.csv" for name in (*TABLES, "decision", "parameters"))}
_DECISION = ("year", "first_quota_year", "current_tac", "seed")
_FORMS = f"Write one number to {ANSWER}, NA if a fit failed, or a line of `fishery,tonnes` for each fishery."


class OwnProgram(OwnProcedure):
    """Each decision runs `command`, with no shell, in a new folder that holds `files` and the data."""

    command: tuple[str, ...]
    files: dict[str, bytes] = Field(repr=False)
    timeout: float

    def prepare(self) -> Rule:
        return self._decide

    def _decide(self, evidence: Evidence) -> float | Floats:
        with tempfile.TemporaryDirectory(prefix="catchadvice-", ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch)
            self._write(folder, self.data(evidence))
            self._run(folder, evidence)
            if not (folder / ANSWER).exists():
                raise self.failure(evidence, f"wrote no {ANSWER}.{_last_words(folder)}", _FORMS)
            if (folder / MEMORY).exists():
                evidence.memory[MEMORY] = read_file(folder / MEMORY, MEMORY)
            text = decode_text(read_file(folder / ANSWER, ANSWER), ANSWER)
        try:
            answer = parse_answer(text)
        except (ValueError, csv.Error):
            raise self.failure(evidence, f"wrote {text.strip()!r:.100} to {ANSWER}.", _FORMS) from None
        return self.checked(answer, evidence)

    def _write(self, folder: Path, data: DecisionData) -> None:
        for name, content in self.files.items():
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o700)
        if MEMORY in data.memory:
            (folder / MEMORY).write_bytes(data.memory[MEMORY])
        _write_table(folder / "decision.csv", {name: [getattr(data, name)] for name in _DECISION})
        _write_table(folder / "parameters.csv", {"name": self.parameters, "value": self.parameters.values()})
        for name in TABLES:
            columns = getattr(data, name)
            _write_table(
                folder / f"{name}.csv", {title: values.tolist() for title, values in columns.items()}
            )

    def _run(self, folder: Path, evidence: Evidence) -> None:
        program, *arguments = self.command
        own = program.removeprefix("./")
        try:
            with (folder / LOG).open("wb") as log:
                status = subprocess.run(
                    [folder / own if own in self.files else program, *arguments],
                    cwd=folder,
                    # Bytecode left by one run could outlive an edit to a module that the program imports.
                    env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    timeout=self.timeout,
                ).returncode
        except subprocess.TimeoutExpired:
            raise self.failure(
                evidence, f"ran for over {self.timeout:g} s.", "Raise its `timeout`."
            ) from None
        except (OSError, ValueError) as error:
            remedy = (
                "Give `command` as a list, such as [Rscript, rule.R], and list your own files under `files`."
            )
            reason = getattr(error, "strerror", error)
            raise self.failure(evidence, f"could not start {program}: {reason}.", remedy) from None
        if status:
            remedy = f"Mend it, or have it write NA to {ANSWER} where a fit fails."
            raise self.failure(evidence, f"ended with status {status}.{_last_words(folder)}", remedy)


def _write_table(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """For a program to read, so every number is exact and no text is altered."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "NA" if math.isnan(value) else int(value) if value.is_integer() else value
    return value


def _last_words(folder: Path) -> str:
    words = " ".join(read_file(folder / LOG, LOG)[-400:].decode(errors="replace").split())
    return f" Its output ended: {words!r}." if words else ""


def parse_answer(text: str) -> float | dict[str, float]:
    """Raises ValueError on anything else.

    >>> parse_answer(" 1.8e4\\r\\n"), parse_answer("NA"), parse_answer('fishery,tonnes\\n"A, B",5')
    (18000.0, nan, {'A, B': 5.0})
    """
    delimiter = next((mark for mark in ";\t" if mark in text), ",")
    lines = [line.rstrip(delimiter + " ") for line in text.splitlines()]
    rows = [[cell.strip() for cell in row] for row in csv.reader(filter(None, lines), delimiter=delimiter)]
    if len(rows) == 1 and len(rows[0]) == 1:
        return _number(rows[0][0])
    rows = rows[1:] if rows and rows[0][0].lower() == "fishery" else rows
    tonnes = {name: _number(amount) for name, amount in rows}
    if not rows or len(tonnes) < len(rows):
        raise ValueError
    return tonnes


def _number(text: str) -> float:
    return math.nan if text.upper() == "NA" else float(text)
