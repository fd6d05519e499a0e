"""Decodes what R's saveRDS() and save() write, as plain data. Nothing in the file is run.

The format is that of "R Internals", section 1.8. Functions and environments are stepped over.
"""

import bz2
import gzip
import io
import lzma
import re
import struct
import zlib
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from catchadvice.exchange import limits

NA_INTEGER = -(2**31)
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open}
_START = re.compile(rb"(RD[XAB][23]\n)?(X\n\0{3}[\x02\x03]|A\r?\n[23]\r?\n\d{6}|B\n[\x02\x03]\0{3})")
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1, _UTF_8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
_MOST_GZIP_RATIO = 1032
_TWO_INTEGERS = struct.Struct(">ii").unpack_from


class Type(IntEnum):
    """R's own numbers for its types."""

    SYMBOL, PAIRS, FUNCTION, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, CHARACTERS, LOGICAL = range(1, 11)
    INTEGER, REAL, COMPLEX, TEXT, DOTS = range(13, 18)
    LIST, EXPRESSION, BYTECODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
    COMPACT, ATTRIBUTED_PAIRS, ATTRIBUTED_CALL = range(238, 241)
    SHARED_CODE, SHARED_CODE_DEFINITION = range(243, 245)
    PERSISTENT, PACKAGE, NAMESPACE = range(247, 250)
    REFERENCE = 255


_LINKED = (Type.PAIRS, Type.FUNCTION, Type.PROMISE, Type.CALL, Type.DOTS)
# NULL, the standard environments, and the marks of a missing argument.
_EMPTY = (241, 242, 250, 251, 252, 253, 254)
_NUMBERS = {Type.LOGICAL: ">i4", Type.INTEGER: ">i4", Type.REAL: ">f8", Type.COMPLEX: ">c16", Type.RAW: "u1"}


class UnsupportedError(ValueError):
    """A sound file in a form that is not read."""


@dataclass
class RObject:
    """`values` is an array of numbers, or a list of texts (None for NA) or of objects."""

    type: int
    values: Any = ()
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    def attribute(self, name: str) -> list[Any]:
        return list(self.attributes[name].values) if name in self.attributes else []

    def by_name(self) -> dict[str, "RObject"]:
        """A list's members, numbered from 1 where they have no name, or an S4 object's slots."""
        if self.type == Type.S4:
            return self.attributes
        if self.type not in (Type.LIST, Type.PAIRS):
            return {}
        names = self.attribute("names") or [""] * len(self.values)
        members = enumerate(zip(names, self.values, strict=True), 1)
        return {name or str(place): member for place, (name, member) in members}


class _Decoder:
    def __init__(self, data: bytes, start: int) -> None:
        self.data, self.at = data, start
        self.references: list[RObject] = []
        self.expanded = 0
        version, _, _ = self.integer(), self.integer(), self.integer()
        self.encoding = self.take(self.integer()).decode() if version > 2 else "utf-8"

    def take(self, size: int) -> bytes:
        if not 0 <= size <= len(self.data) - self.at:
            raise EOFError
        self.at += size
        return self.data[self.at - size : self.at]

    def integer(self) -> int:
        return int.from_bytes(self.take(4), "big", signed=True)

    def length(self) -> int:
        if (length := self.integer()) < 0:
            raise OverflowError
        return length

    def decoded(self, raw: bytes, flags: int) -> str:
        own = "cp1252" if flags & _LATIN_1 else "utf-8" if flags & _UTF_8 else self.encoding
        for encoding in (own, "utf-8"):
            try:
                return raw.decode(encoding)
            except (UnicodeError, LookupError):
                continue
        return raw.decode("latin-1")

    def texts(self, count: int) -> list[str | None]:
        """Each distinct text is decoded once, as a logbook repeats a few of them a million times."""
        data, at = self.data, self.at
        known: dict[bytes, str] = {}
        texts: list[str | None] = []
        for _ in range(count):
            flags, size = _TWO_INTEGERS(data, at)
            at += 8
            if size < 0:
                texts.append(None)
                continue
            raw = data[at : at + size]
            at += size
            if raw not in known:
                known[raw] = self.decoded(raw, flags)
            texts.append(known[raw])
        self.at = at
        return texts

    def linked(self, flags: int) -> RObject:
        """A chain of pairs, read in a loop since a workspace may be longer than Python recurses."""
        first, names, values = flags & 0xFF, [], []
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item() if flags & _HAS_TAG else None
            names.append(tag.values[0] if tag and tag.type == Type.SYMBOL else "")
            values.append(self.item())
            flags = self.integer()
        self.item(flags)
        return RObject(first, values, {"names": RObject(Type.TEXT, names)})

    def compact(self) -> RObject:
        """R stores 1:10, a vector that is known to be sorted, and as.character(1:10) in short forms."""
        form, state, attributes = self.item().values[0].values[0], self.item(), self.item().by_name()
        if form in ("compact_intseq", "compact_realseq"):
            count, first, step = state.values.tolist()
            self.expanded += int(count)
            if not 0 <= count <= self.expanded <= limits.CELLS:
                raise OverflowError
            return RObject(Type.REAL, first + step * np.arange(int(count)), attributes)
        if form == "deferred_string":
            numbers = state.values[0].values.tolist()
            texts = [None if np.isnan(value) or value == NA_INTEGER else f"{value:.15g}" for value in numbers]
            return RObject(Type.TEXT, texts, attributes)
        if form.startswith("wrap_"):
            return RObject(state.values[0].type, state.values[0].values, attributes)
        return RObject(Type.COMPACT)

    def skip_bytecode(self) -> None:
        self.item()
        for _ in range(self.length()):
            if (kind := self.integer()) == Type.BYTECODE:
                self.skip_bytecode()
            else:
                self.skip_compiled_call(kind)

    def skip_compiled_call(self, kind: int) -> None:
        while True:
            if kind == Type.SHARED_CODE:
                self.integer()
                return
            if kind == Type.SHARED_CODE_DEFINITION:
                _, kind = self.integer(), self.integer()
            if kind in (Type.ATTRIBUTED_CALL, Type.ATTRIBUTED_PAIRS):
                self.item()
            elif kind not in (Type.CALL, Type.PAIRS):
                self.item()
                return
            self.item()
            self.skip_compiled_call(self.integer())
            kind = self.integer()

    def remembered(self, kind: int) -> RObject:
        """What a later part of the file may refer back to."""
        self.references.append(found := RObject(kind))
        if kind == Type.SYMBOL:
            found.values = self.texts(1)
        elif kind == Type.ENVIRONMENT:
            self.integer()
            for _ in ("enclosure", "frame", "hash table", "attributes"):
                self.item()
        elif kind == Type.POINTER:
            self.item(), self.item()
        elif kind != Type.WEAK_REFERENCE:
            self.integer()
            self.texts(self.length())
        return found

    def item(self, flags: int | None = None) -> RObject:
        flags = self.integer() if flags is None else flags
        if (number := flags & 0xFF) in _EMPTY:
            return RObject(number)
        found = RObject(kind := Type(number))
        if kind == Type.REFERENCE:
            return self.references[(flags >> 8 or self.integer()) - 1]
        if kind in _LINKED:
            return self.linked(flags)
        if kind == Type.COMPACT:
            return self.compact()
        if kind in (Type.SYMBOL, Type.ENVIRONMENT, Type.PERSISTENT, Type.PACKAGE, Type.NAMESPACE):
            return self.remembered(kind)
        if kind in _NUMBERS:
            form = np.dtype(_NUMBERS[kind])
            found.values = np.frombuffer(self.take(self.length() * form.itemsize), form)
        elif kind == Type.TEXT:
            found.values = self.texts(self.length())
        elif kind in (Type.LIST, Type.EXPRESSION):
            found.values = [self.item() for _ in range(self.length())]
        elif kind in (Type.SPECIAL, Type.BUILTIN, Type.CHARACTERS):
            self.take(max(self.integer(), 0))
        elif kind in (Type.POINTER, Type.WEAK_REFERENCE):
            found = self.remembered(kind)
        elif kind == Type.BYTECODE:
            self.integer()
            self.skip_bytecode()
        if flags & _HAS_ATTRIBUTES:
            found.attributes = self.item().by_name()
        return found


def _unpacked(content: bytes, most: int) -> bytes:
    for mark, opener in _OPENERS.items():
        if content.startswith(mark):
            with opener(io.BytesIO(content)) as stream:
                return bytes(stream.read(most))
    return content[:most]


def is_r_file(content: bytes) -> bool:
    try:
        return _START.match(_unpacked(content, 30)) is not None
    except (OSError, EOFError, lzma.LZMAError, zlib.error):
        return False


def decode(content: bytes) -> RObject:
    """An .rds file's object, or a workspace as a list. Raises OverflowError past `limits.R_BYTES`."""
    # A gzip file ends with its size, which spares unpacking one that is too large.
    stated = int.from_bytes(content[-4:], "little") if content.startswith(b"\x1f\x8b") else 0
    if limits.R_BYTES < stated < _MOST_GZIP_RATIO * len(content):
        raise OverflowError
    data = _unpacked(content, limits.R_BYTES + 1)
    if len(data) > limits.R_BYTES:
        raise OverflowError
    start = _START.match(data)
    if not start or not start[2].startswith(b"X"):
        raise UnsupportedError
    return _Decoder(data, start.start(2) + 2).item()
