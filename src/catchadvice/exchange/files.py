"""Bytes from users' files, and text from those bytes."""

from pathlib import Path

from catchadvice.errors import InputError, Problem


def read_file(path: Path, label: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        remedy = "Check the path; those in cycle.yml are relative to that file."
        raise InputError(Problem(f"Cannot be read: {error.strerror}.", remedy, label)) from None


def decode_text(content: bytes, label: str) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(Problem("It is not UTF-8 text.", "Save it as UTF-8.", label)) from None
