"""The papers. Each entry's parts are found by its name and imported only when used."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from catchadvice.errors import InputError, Problem, suggest


@dataclass(frozen=True)
class Method:
    """A paper, and the other sections of a cycle whose inputs it `uses`."""

    name: str
    label: str
    uses: tuple[str, ...] = ()
    package: str | None = None

    @property
    def exchange(self) -> ModuleType:
        """Has `Settings` (the section of cycle.yml) and `load(cycle, reader) -> inputs`."""
        return import_module(f"catchadvice.exchange.sections.{self.name}")

    @property
    def numerics(self) -> ModuleType:
        """Has `run(inputs, options) -> RESULT` and the class `RESULT`."""
        return import_module(f"catchadvice.{self.package or self.name}")

    @property
    def paper(self) -> ModuleType:
        """Has `context(cycle, result) -> dict`, the names that the paper's wording may use."""
        return import_module(f"catchadvice.papers.{self.name}")


METHODS = {
    method.name: method
    for method in (
        Method("ctp", "Cape Town Procedure"),
        Method("metarules", "Meta-rules review", uses=("ctp",)),
        Method("tier4", "Tier 4 assessment"),
        Method("ages", "Proportions at age"),
        Method("exploratory", "Exploratory fishery"),
        Method("conditioning", "Operating model conditioning", package="simulation.conditioning"),
        Method("mse", "Management procedure testing", package="simulation.mse"),
    )
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(Problem(f"There is no paper named `{name}`.", suggest(name, METHODS)))
    return METHODS[name]
