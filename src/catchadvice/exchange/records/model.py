"""The form of audit.json, from which its JSON Schema is made."""

import datetime
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationError

from catchadvice.core.errors import InputError, Problem
from catchadvice.core.hashing import json_bytes, sha256
from catchadvice.core.notices import Notice
from catchadvice.core.results import Amount, Frozen, LeftOut
from catchadvice.exchange.files import read_file
from catchadvice.exchange.office import parts_hash
from catchadvice.exchange.rendered import RECORD_FILE, UNSEALED, DamagedRecord, inside, seal_holds, with_seal

FORMAT = 3
SETTINGS_FILE = "audit/settings.json"
INDEX_FILE = "index.html"
TEXT_FOLDER = "audit/text"

Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$", description="SHA-256, in hexadecimal")]
InsidePath = Annotated[str, AfterValidator(inside), Field(description="Relative, with / between folders")]
Role = Literal["cycle", "input", "text", "settings", "result", "export", "paper", "page", "index", "project"]
Identifier = Annotated[str, Field(pattern="^[0-9a-f]{12}-[0-9a-f]{12}$", description="As in the footer")]


class Kept(Frozen):
    """A file in the rendered folder."""

    role: Role
    sha256: Hash
    paper: str | None = Field(None, description="The paper that it belongs to, if only one")
    withheld: bool = Field(False, description="Confidential, and so left out of this folder")
    parts: Hash | None = Field(None, description="For an Office file, SHA-256 of its parts, less metadata")

    @classmethod
    def of(cls, file: str, role: Role, content: bytes, paper: str | None = None) -> "Kept":
        return cls(role=role, sha256=sha256(content), paper=paper, parts=parts_hash(file, content))


class PaperRecord(Frozen):
    year: int
    identifier: Identifier
    sections: tuple[str, ...] = Field(description="The sections of the settings that it rests on")
    inputs: tuple[InsidePath, ...]
    simulated: tuple[InsidePath, ...] = Field(description="The inputs that are not real data")
    result: InsidePath
    changes: InsidePath | None = Field(description="The split of the change since the previous cycle")
    seeds: dict[str, int]
    warnings: tuple[str, ...]
    left_out: tuple[LeftOut, ...]
    revisions: dict[str, Annotated[int, Field(ge=1)]] = Field({}, description="Of each method; 1 if absent")
    amounts: tuple[Amount, ...] | None = Field(None, description="The advice; null in format 1")


class PageRecord(Frozen):
    """A paper as printed. A user's own notebook has this and no PaperRecord."""

    identifier: Identifier
    text: InsidePath = Field(description="Its text and live numbers")
    made_from: Hash = Field(description="SHA-256 of all that would make it come out otherwise")
    unmatched: dict[InsidePath, tuple[str, ...]] = Field(
        description="For each file, where it departed from the text when it was made"
    )


class OwnNotebook(Frozen):
    """What the index says of a user's own notebook."""

    title: str
    simulated: bool


class Revision(Frozen):
    """A tabled version of a paper, the first being number 0, and how it differs from the one before."""

    number: int
    changes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"Rev.{self.number}"


class Final(Frozen):
    """Marks the version that was tabled."""

    revisions: dict[str, Revision]
    open_items: tuple[str, ...] = Field(description="What was still on the checklist, under --anyway")
    answered: tuple[Notice, ...] = Field((), description="The open items that the authors gave reasons for")
    public: bool
    disclosed: tuple[str, ...] = Field((), description="Where values of the withheld files can still be read")
    replaces: tuple[Hash, ...] = Field(description="SHA-256 of the audit.json of each version revised")


class Environment(Frozen):
    product: str = Field(description="The version of catchadvice")
    commit: str | None = Field(None, pattern="^[0-9a-f]{7,64}$", description="Of catchadvice, to install")
    code: Hash = Field(description="SHA-256 of the product's source files")
    standard_text: Hash | None = Field(None, description="SHA-256 of its wording, notebooks and designs")
    python: str
    system: str
    processor: str | None = None
    fonts: Hash | None = Field(None, description="SHA-256 of the names of the fonts that a PDF could use")
    libraries: dict[str, str] = Field(description="The versions that can change a number or a paper")
    installed: dict[str, str] = Field({}, description="The version of every installed package")


class Commit(Frozen):
    commit: str
    clean: bool = Field(description="No tracked file had changed, and git tracked every file that was read")


class Git(Frozen):
    """Null where there was no repository, or no git."""

    cycle: Commit | None
    project: Commit | None


class CycleRecord(Frozen):
    year: int
    sha256: Hash = Field(description="SHA-256 of cycle.yml as written, before any path was made relative")


class CycleOrigin(CycleRecord):
    origin: Hash | None = Field(None, description="SHA-256 of the way from this folder to the cycle's")


class PreviousRecord(CycleRecord):
    record: Hash | None = Field(description="SHA-256 of that cycle's audit.json, if one was found")
    identifiers: dict[str, Identifier] = Field({}, description="Of the papers in that record")


class Record(Frozen):
    """The audit record of one folder rendered by catchadvice."""

    format: Literal[1, 2, 3]
    seal: Hash = Field(UNSEALED, description="SHA-256 of this file, with 64 zeros in place of this value")
    date: datetime.date = Field(description="The date on the papers")
    cycle: CycleOrigin
    previous: PreviousRecord | None
    papers: dict[str, PaperRecord]
    pages: dict[str, PageRecord] = {}
    notebooks: dict[str, OwnNotebook] = {}
    open_items: tuple[Notice, ...] = Field((), description="What stood between these papers and the meeting")
    final: Final | None = None
    engine: dict[str, str]
    environment: Environment
    git: Git
    templates: dict[str, Hash] = Field(description="The project's notebooks and templates")
    files: dict[InsidePath, Kept]

    def sealed(self) -> bytes:
        return with_seal(json_bytes(self.model_dump(mode="json")))

    @property
    def identifiers(self) -> dict[str, str]:
        return {name: one.identifier for name, one in (self.papers | self.pages).items()}

    def hash_of(self, file: str) -> str | None:
        return self.files[file].sha256 if file in self.files else None


def read_record(folder: Path) -> tuple[Record, bytes]:
    """A folder's record, and its bytes."""
    path = folder / RECORD_FILE
    content = read_file(path, str(path))
    try:
        return Record.model_validate_json(content), content
    except ValidationError as error:
        later = re.match(rb'\s*\{\s*"format": *(\d{1,6})\b', content)
        if later and int(later[1]) > FORMAT and seal_holds(content):
            message = f"It is in format {int(later[1])}, and this release reads up to {FORMAT}."
            raise InputError(Problem(message, "Upgrade catchadvice.", str(path))) from None
        fault = error.errors()[0]
        place = f" at `{'.'.join(map(str, fault['loc']))}`" if fault["loc"] else ""
        message = f"It is damaged{place} ({fault['msg']})."
        raise DamagedRecord(Problem(message, "Restore it from another copy.", str(path))) from None


def sealed_record(folder: Path) -> Record | None:
    """None unless the folder has a record that matches its seal."""
    try:
        record, content = read_record(folder) if (folder / RECORD_FILE).is_file() else (None, b"")
    except (InputError, OSError):
        return None
    return record if seal_holds(content) else None
