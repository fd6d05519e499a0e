"""Small cycles, and recorded folders whose papers are a line of text, for testing the audit trail quickly."""

import datetime
import json
from pathlib import Path

from catchadvice import advice
from catchadvice.audit.carry import with_unchanged
from catchadvice.audit.publish import staged_output
from catchadvice.audit.record import Render, record_render
from catchadvice.core.formats import tonnes
from catchadvice.core.hashing import sha256
from catchadvice.exchange.records.model import Record
from catchadvice.exchange.writing import csv_text
from catchadvice.papers.identity import LiveNumber, make_page

ROOT = Path(__file__).resolve().parents[1]
DATE, ENGINE = datetime.date(2024, 9, 1), {"name": "stand-in"}


def stock_table(last=2009, cpue=(), catch=()):
    """CPUE is 1 and the catch 200 t, but in the years given."""
    rows = [
        f"{year},{dict(catch).get(year, 200)},{dict(cpue).get(year, 1.0)}" for year in range(1986, last + 1)
    ]
    return "\n".join(["year,catch,cpue", *rows]) + "\n"


def tier4_cycle(make_cycle, name="cycle", year=2010, cpue=(), catch=(), top=(), files=(), **keys):
    stock = {"name": "Flathead", "data": "stock.csv", "reference_years": [1986, 1995], **keys}
    settings = {"year": year, **dict(top), "tier4": {"stocks": [stock]}}
    return make_cycle(settings, {"stock.csv": stock_table(year - 1, cpue, catch), **dict(files)}, name)


def ctp_cycle(make_cycle, name="cycle", year=2022, cpue=(), top=(), files=(), sections=(), **keys):
    """The example's kin and tags, with a CPUE of 1 to 2015 and 1.5 after it, but in the years given."""
    source = ROOT / "data_exchange" / "example" / "ctp"
    tables = {f"{key}.csv": (source / f"{key}.csv").read_bytes() for key in ("gene_tagging", "pop", "hsp")}
    series = [f"{when},{dict(cpue).get(when, 1.5 if when > 2015 else 1)}" for when in range(1990, year)]
    tables["cpue.csv"] = "\n".join(["year,cpue", *series]) + "\n"
    section = {file[:-4]: file for file in tables} | {"current_tac": 17647, "hsp_retention": 0.746, **keys}
    settings = {"year": year, **dict(top), "ctp": section, **dict(sections)}
    return make_cycle(settings, tables | dict(files), name)


def pdf_of(lines):
    """The least that a PDF reader takes for a page of text."""
    shown = " ".join(f"({line}) Tj T*" for line in lines).replace("\u00a0", " ")
    font = "<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    return (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        f"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents 4 0 R/Resources{font}>>endobj\n"
        f"4 0 obj<<>>stream\nBT /F 9 Tf 12 TL 20 700 Td {shown} ET\nendstream\nendobj\n"
        "trailer<</Root 1 0 R>>\n"
    ).encode()


def publish(
    cycle,
    out,
    names=None,
    formats=("html", "pdf"),
    project=ROOT,
    advice_is="no change",
    results=None,
    revisions=(),
    open_items=(),
):
    """A name that is no section of the cycle stands for a user's own notebook."""
    cycle = advice.as_cycle(cycle)
    names, pages = names or list(cycle.sections), {}
    results = results or {name: advice.run(name, cycle) for name in names if name in cycle.sections}
    date = cycle.settings.date or DATE
    with staged_output(out) as stage:
        for name in names:
            said, numbers = [f"We advise {advice_is}."], []
            if name == "tier4":
                printed = tonnes(results[name].stocks[0].rbc, 1)
                numbers = [
                    LiveNumber(
                        paper=name,
                        key="stocks.0.rbc",
                        filters=[("tonnes", 1, False, False, True)],
                        printed=printed,
                    )
                ]
                said.append(f"The RBC is {printed}.")
            text = {name: "\n\n".join(["Title", "# Advice", *said])}
            pages[name] = make_page(name, cycle, results.get(name), project, text, numbers)
            lines = [*said, f"{date.day} {date:%B %Y}", f"Identifier {pages[name].identifier}"]
            if (revision := dict(revisions).get(name)) and revision.number:
                lines[-1] += f" {revision.label}"
            html = "<h1>Advice</h1>" + "".join(f"<p>{line}</p>" for line in lines)
            for kind in formats:
                (stage / f"{name}.{kind}").write_bytes(
                    html.encode() if kind == "html" else pdf_of(["Advice", *lines])
                )
            for key, rows in results[name].exports().items() if name in results else ():
                (stage / f"{name}-{key}.csv").write_bytes(csv_text(rows).encode())
        made = with_unchanged(
            stage, Render(cycle, project, ENGINE, date, out, results, pages, tuple(open_items))
        )
        (stage / "index.html").write_text(" ".join(sorted(made.pages)))
        record_render(stage, made)
    return out


def snapshot(folder):
    """Every file's bytes, and None for each folder."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


def record_of(out):
    return json.loads((out / "audit.json").read_bytes())


def forge(out, edits=(), change_record=lambda record: None):
    """Replaces text in files, then updates their hashes and the seal, as a careful forger would."""
    record = record_of(out)
    for file, (old, new) in dict(edits).items():
        content = (out / file).read_bytes()
        assert old.encode() in content
        (out / file).write_bytes(content.replace(old.encode(), new.encode()))
        record["files"][file]["sha256"] = sha256((out / file).read_bytes())
    change_record(record)
    (out / "audit.json").write_bytes(Record.model_validate(record).sealed())
