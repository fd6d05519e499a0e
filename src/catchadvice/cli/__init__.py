"""The command line. Commands import their work late, so that `--help` is quick."""

import codecs
import gc
import io
import signal
import sys

from catchadvice.core.errors import CatchAdviceError, InputError, Problem

# A redirected console on Windows is cp1252, which has no minus sign.
_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "→": "->", "×": "x", "…": "...", "\u00a0": " ", "\u202f": " "}
    | {"“": '"', "”": '"', "‘": "'", "’": "'"}
)


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(_PLAIN_SIGNS)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


def main() -> None:
    gc.set_threshold(100_000)  # collecting during imports costs a third of a second
    from catchadvice.cli.app import app

    # A console's code page may lack a letter in a user's text.
    codecs.register_error("in_ascii", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="in_ascii")
    # Leaving by an exception removes temporary folders and stops kernels.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="catchadvice")
    except CatchAdviceError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    except OSError as error:
        remedy = "Free some space, or check who may write there, and try again."
        print(
            Problem(f"{error.strerror or error}.", remedy, error.filename and str(error.filename)),
            file=sys.stderr,
        )
        sys.exit(InputError.exit_status)
