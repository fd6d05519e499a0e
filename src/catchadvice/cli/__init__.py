"""The command line. Commands import their work late, so that `--help` is quick."""

import sys

from catchadvice.errors import CatchAdviceError


def main() -> None:
    from catchadvice.cli.app import app

    try:
        app(prog_name="catchadvice")
    except CatchAdviceError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
