"""Writes every simulated file of the example."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from catchadvice.errors import InputError, Problem
from catchadvice.example import ages, paths, stock
from catchadvice.exchange.writing import csv_text
from catchadvice.simulation import synthetic

MARK = "Simulated"


def simulated_files(seed: int | None = None) -> dict[str, str]:
    """Each file's text, by its path in the cycle. Without a `seed`, each simulator uses its own."""
    chosen = () if seed is None else (seed,)
    tables: dict[str, Sequence[Mapping[str, object]]] = {
        **stock.simulated_tables(synthetic.simulate_stock(*chosen)),
        **{f"metarules/{name}": rows for name, rows in paths.simulated_tables(*chosen).items()},
        **{f"ages/{name}": rows for name, rows in ages.simulated_tables(*chosen).items()},
    }
    command = "catchadvice simulate-example" + ("" if seed is None else f" --seed {seed}")
    return {name: csv_text(rows, f"{MARK} by `{command}`. Not real data.") for name, rows in tables.items()}


def write(folder: Path, seed: int | None = None) -> list[Path]:
    """Replaces only files whose first line says that they are simulated, and otherwise writes nothing."""
    files = {folder / name: text for name, text in simulated_files(seed).items()}
    try:
        if real := [path for path in files if path.exists() and not _is_marked(path)]:
            message, remedy = "It is not marked as simulated, so nothing was written.", "Name another folder."
            raise InputError(*(Problem(message, remedy, str(path)) for path in real))
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(
            Problem(f"Cannot be written: {error.strerror}.", "Name another folder.", str(folder))
        ) from None
    return list(files)


def _is_marked(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(f"# {MARK}".encode())
