"""Writes the snapshots again: `python tests/snapshots/renew.py [PAPER...]`. Then read the diff."""

import json
import re
import sys
import tempfile
from pathlib import Path

import catchadvice
from catchadvice import api

HERE = Path(__file__).resolve().parent
CYCLES = ("example", "declared-rule", "logbook")
DIGITS = 6
LONGEST_LIST = 100


def _readable(value):
    """Rounded, and with each long run of numbers as its length and mean."""
    if isinstance(value, dict):
        return {key: _readable(item) for key, item in value.items()}
    if isinstance(value, float):
        return float(f"{value:.{DIGITS}g}")
    if not isinstance(value, list):
        return value
    if len(value) > LONGEST_LIST and all(isinstance(item, float) for item in value):
        return {"length": len(value), "mean": _readable(sum(value) / len(value))}
    return [_readable(item) for item in value]


def _lines(value, indent=""):
    """JSON with each short row on one line."""
    flat = json.dumps(value, ensure_ascii=False)
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if len(flat) < 200 or (
        isinstance(value, list) and not any(isinstance(x, dict | list | str) for x in items)
    ):
        return flat
    inner = indent + " "
    if isinstance(value, dict):
        rows = [f"{inner}{json.dumps(key)}: {_lines(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _lines(item, inner) for item in value) + f"\n{indent}]"
    return flat


def snapshots_of(folder):
    """By file name, the results and the Markdown of the papers in a rendered folder."""
    record, found = json.loads((folder / "audit.json").read_bytes()), {}
    for name, paper in record["papers"].items():
        found[f"{name}.json"] = _lines(_readable(json.loads((folder / paper["result"]).read_bytes()))) + "\n"
        for stem, text in json.loads((folder / record["pages"][name]["text"]).read_bytes())["text"].items():
            text = text.replace(f"catchadvice {catchadvice.__version__}", "catchadvice VERSION")
            found[f"{stem}.md"] = re.sub(r"\\([^\w\s])", r"\1", text) + "\n"
    return found


def renew(papers):
    for name in CYCLES:
        cycle = HERE.parents[1] / "data_exchange" / name
        wanted = [paper for paper in papers if f"\n{paper}:" in (cycle / "cycle.yml").read_text("utf-8")]
        if papers and not wanted:
            continue
        with tempfile.TemporaryDirectory() as out:
            folder = api.render(cycle, papers=wanted, formats=["html"], out=out).folder
            (HERE / name).mkdir(exist_ok=True)
            for file, text in snapshots_of(folder).items():
                (HERE / name / file).write_bytes(text.encode())


if __name__ == "__main__":
    renew(sys.argv[1:])
