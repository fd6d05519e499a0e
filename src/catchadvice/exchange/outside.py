"""Files that a cycle names outside its own folder.

A stranger's cycle could name a private file, to have it copied into a folder that is then sent back. So one
that no method can read as data is taken to be empty, and each one that is copied is named.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from catchadvice.core.errors import CatchAdviceError
from catchadvice.core.registry import METHODS
from catchadvice.exchange.cycle import Cycle, plain_path
from catchadvice.exchange.files import as_stored
from catchadvice.exchange.reader import Reader


class _Watched(dict[str, bytes]):
    """A cycle's files, and the names of those whose bytes were asked for."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        super().__init__(files)
        self.opened: set[str] = set()

    def __getitem__(self, file: str) -> bytes:
        self.opened.add(file)
        return super().__getitem__(file)


def outside_files(cycle: Cycle) -> list[str]:
    """Whether a path or a link leads there."""
    folder = cycle.path.parent.resolve()
    places = {file: as_stored(folder / plain_path(file)).resolve() for file in cycle.files}
    return [file for file, place in places.items() if not place.is_relative_to(folder)]


def _read_as_data(name: str, cycle: Cycle) -> set[str]:
    """The tables that a method could read and, if it found no fault at all, its other files too."""
    files = _Watched(cycle.files)
    reader = Reader(replace(cycle, files=files))
    with suppress(CatchAdviceError, ImportError):
        METHODS[name].reading.load(reader.cycle, reader)
        reader.stop_on_problems()
        return files.opened
    return {read.file.file for read in reader.kept}


def without_unread(cycle: Cycle, computed: Collection[str] = ()) -> Cycle:
    """With each outside file emptied, unless it is behind a `computed` paper or can be read as data."""
    unread = set(outside_files(cycle)) - {file.file for name in computed for file in cycle.files_of(name)}
    for name, section in cycle.sections.items():
        if unread & {file.file for file in cycle.files_of(name)} and not section.runs_own_code():
            unread -= _read_as_data(name, cycle)
    return replace(cycle, files={**cycle.files, **dict.fromkeys(unread, b"")}) if unread else cycle


def taken_from_outside(cycle: Cycle) -> Iterator[str]:
    """A sentence for each outside file, of a cycle that `without_unread` gave."""
    for source, whose in ((cycle, "the cycle's"), (cycle.previous, "the previous cycle's")):
        for file in outside_files(source) if source else ():
            assert source
            place = (source.path.parent / plain_path(file)).resolve()
            fate = "was copied" if source.files[file] else "could not be read as data, so its copy is empty"
            yield f"{file} is outside {whose} folder, at {place}. It {fate}."
