"""Describes a tabled folder as an RO-Crate 1.1, so that a repository can index it."""

from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from catchadvice.core.formats import listing
from catchadvice.core.hashing import json_bytes
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.records.model import Record
from catchadvice.exchange.rendered import RECORD_FILE

CRATE_FILE = "ro-crate-metadata.json"
_PROFILE = "https://w3id.org/ro/crate/1.1"
_OFFICE = "application/vnd.openxmlformats-officedocument"
# Python's own table differs between systems.
_MEDIA = {
    **{".html": "text/html", ".csv": "text/csv", ".txt": "text/plain", ".md": "text/markdown"},
    **{".pdf": "application/pdf", ".json": "application/json", ".yml": "application/yaml"},
    ".docx": f"{_OFFICE}.wordprocessingml.document",
    ".pptx": f"{_OFFICE}.presentationml.presentation",
}


def _links(entities: list[dict[str, Any]]) -> list[dict[str, str]]:
    return [{"@id": entity["@id"]} for entity in entities]


def _file(path: str, record: Record) -> dict[str, Any]:
    kept, simulated = (
        record.files.get(path),
        {one for paper in record.papers.values() for one in paper.simulated},
    )
    page = record.pages.get(kept.paper or "") if kept and kept.role == "paper" else None
    described = {
        "@id": quote(path),
        "@type": ["File", "Report"] if page else "File",
        "name": PurePosixPath(path).name,
        "encodingFormat": _MEDIA.get(PurePosixPath(path).suffix),
        "sha256": kept and kept.sha256,
        "identifier": page and page.identifier,
        "description": "Simulated data" if path in simulated else None,
    }
    return {key: value for key, value in described.items() if value}


def crate(record: Record, cycle: Cycle) -> bytes:
    """audit.json holds this file's hash, and so is listed here without one."""
    files = [_file(path, record) for path, kept in record.files.items() if not kept.withheld]
    own = [author for name in record.papers for author in cycle.sections[name].authors or ()]
    names = dict.fromkeys(author.name for author in (*cycle.settings.authors, *own))
    people = [{"@id": f"#author-{at}", "@type": "Person", "name": name} for at, name in enumerate(names, 1)]
    papers = listing(METHODS[name].label if name in METHODS else name for name in record.pages)
    description = [
        f"{papers}, as tabled{f' at {cycle.settings.meeting}' if cycle.settings.meeting else ''}.",
        "It holds the inputs, the results and an audit record, which `catchadvice verify` checks.",
        "It rests on simulated data." * any(paper.simulated for paper in record.papers.values()),
        "Confidential inputs are withheld." * any(kept.withheld for kept in record.files.values()),
    ]
    software = {"@id": "#catchadvice", "@type": "SoftwareApplication", "name": "catchadvice"}
    parts = [*files, _file(RECORD_FILE, record)]
    root = {
        "@id": "./",
        "@type": "Dataset",
        "name": f"Catch advice, {record.cycle.year}",
        "description": " ".join(filter(None, description)),
        "datePublished": record.date.isoformat(),
        "license": "No licence is stated. Ask the authors.",
        "author": _links(people),
        "hasPart": _links(parts),
        "mentions": {"@id": "#render"},
    }
    action = {
        "@id": "#render",
        "@type": "CreateAction",
        "name": "catchadvice finalise",
        "instrument": {"@id": software["@id"]},
        "object": _links([one for one in files if one["@id"].startswith("audit/inputs/")]),
        "result": _links([one for one in files if "identifier" in one]),
    }
    descriptor = {"@id": CRATE_FILE, "@type": "CreativeWork", "about": {"@id": "./"}}
    graph = [descriptor | {"conformsTo": {"@id": _PROFILE}}, root, *parts, *people, action]
    context = [f"{_PROFILE}/context", {"sha256": "http://schema.org/sha256"}]
    return json_bytes(
        {"@context": context, "@graph": [*graph, software | {"version": record.environment.product}]}
    )
