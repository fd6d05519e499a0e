"""What authors' own code can use of a paper."""

import io
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from catchadvice import advice
from catchadvice.core.errors import suggest
from catchadvice.core.options import RunOptions
from catchadvice.core.results import Result
from catchadvice.exchange.cycle import Cycle, plain_path
from catchadvice.exchange.reader import Reader
from catchadvice.exchange.settings import DataFile, leaves
from catchadvice.papers.chart import Chart, house_style
from catchadvice.papers.frames import frame_grid
from catchadvice.papers.manuscript.passages import Passages
from catchadvice.papers.markup import escape
from catchadvice.papers.wording import Exhibit

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_ROWS_SHOWN = 5


def _as_png(figure: "Figure") -> bytes:
    with house_style(), io.BytesIO() as png:
        figure.savefig(png, format="png", dpi=130)
        return png.getvalue()


class StandardFigures(Mapping[str, "Figure"]):
    """Each is drawn when it is first asked for. It then goes in `taken`, since it may be changed."""

    def __init__(self, exhibits: Callable[[], Mapping[str, Exhibit]], taken: dict[str, Chart]) -> None:
        self._exhibits, self._taken = exhibits, taken

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        exhibits = self._exhibits().items()
        return {
            label[4:]: exhibit.content for label, exhibit in exhibits if isinstance(exhibit.content, Chart)
        }

    def __getitem__(self, name: str) -> "Figure":
        name = name.removeprefix("fig-")
        if name not in self._charts:
            raise KeyError(f"The paper has no figure `{name}`. {suggest(name, self._charts)}")
        figure = self._taken.setdefault(name, self._charts[name]).figure
        # Jupyter shows a figure by itself only once pyplot has been imported.
        figure._repr_png_ = partial(_as_png, figure)  # type: ignore[attr-defined]
        return figure

    def __iter__(self) -> Iterator[str]:
        return iter(self._charts)

    def __len__(self) -> int:
        return len(self._charts)

    def __repr__(self) -> str:
        return f"Figures: {', '.join(self)}"

    def _ipython_display_(self) -> None:
        from IPython.display import Image, Markdown, display

        with tempfile.TemporaryDirectory() as scratch:
            for name, chart in (self._charts | self._taken).items():
                chart.save(Path(scratch, "figure"))
                png = Path(scratch, "figure.png").read_bytes()
                display(Markdown(f'`paper.figures["{name}"]`'), Image(png, alt=chart.alt, width=640))


class Inputs(Mapping[str, "DataFrame"]):
    """Each table as it was checked, by the setting that names its file, such as `stocks.0.data`."""

    def __init__(self, name: str, cycle: Cycle) -> None:
        self._name, self._cycle, self._reader = name, cycle, Reader(cycle)
        self._is_checked = False

    def check(self) -> None:
        if not self._is_checked:
            advice.load_inputs(self._name, self._cycle, self._reader)
            self._is_checked = True

    @cached_property
    def _frames(self) -> dict[str, "DataFrame"]:
        from pandas import DataFrame

        self.check()
        name, cycle, frames = self._name, self._cycle, {}
        tables = {kept.file.model_dump_json(): kept.table for kept in self._reader.kept}
        for section in cycle.parts(name):
            for key, file in leaves(cycle.sections.get(section), section):
                if isinstance(file, DataFile) and (table := tables.get(file.model_dump_json())) is not None:
                    frame = frames[key.removeprefix(f"{name}.")] = DataFrame(dict(table.columns))
                    frame.attrs["simulated"] = cycle.is_simulated(file)
                    frame.attrs["confidential"] = plain_path(file.file) in map(
                        plain_path, cycle.settings.confidential
                    )
        return frames

    def __getitem__(self, key: str) -> "DataFrame":
        return self._frames[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        return f"Tables: {', '.join(self)}"

    def _repr_markdown_(self) -> str:
        """The last rows of each. The workings may be published, so they show none that are confidential."""
        parts = []
        for key, frame in self.items():
            labels = [label for label in ("simulated", "confidential") if frame.attrs[label]]
            parts.append(f"**{escape(key)}**: {', '.join([f'{len(frame):,} rows', *labels])}")
            if not frame.attrs["confidential"]:
                parts.append(frame_grid(frame.tail(_ROWS_SHOWN)).markdown())
        return "\n\n".join(parts)


class Material:
    """A paper's `cycle`, `inputs`, `result` and `figures`. Each is worked out when it is first asked for.

    A change to one of the figures shows in the paper, if that is made afterwards.
    """

    def __init__(
        self, name: str, cycle: Cycle, result: Result | None, project: Path, options: RunOptions | None = None
    ) -> None:
        self.name, self.cycle, self._result, self._project = name, cycle, result, project
        self._options = options or RunOptions()
        self.changed_figures: dict[str, Chart] = {}
        self.inputs = Inputs(name, cycle)
        self.figures = StandardFigures(self._exhibits, self.changed_figures)

    @cached_property
    def result(self) -> Result:
        return self._result or advice.run(self.name, self.cycle, self._options)

    def _exhibits(self) -> Mapping[str, Exhibit]:
        return Passages(self.name, self.cycle, self.result, self._project).exhibits()
