"""The figures and tables of the proportions-at-age paper."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import DataFile, data_files
from catchadvice.methods.ages.cautions import FEW_OTOLITHS, NOTABLE_SINGLES, chosen_by_length, seasons_with
from catchadvice.methods.ages.inputs import Method, Parameters
from catchadvice.methods.ages.paper import figures, reading, sliced, tables
from catchadvice.methods.ages.result import (
    FEWEST_AGED,
    LEAST_GROWTH,
    MAIN_SHARE,
    POOR_DISPERSION,
    SMALLEST_FOR_CV,
    AgesResult,
    FisheryAges,
    SeasonResult,
)
from catchadvice.methods.ages.settings import Fishery, Settings
from catchadvice.papers.markup import Md


@dataclass(frozen=True)
class About:
    """What the wording needs of one fishery beside its result. `suffix` ends its labels."""

    fishery: FisheryAges
    settings: Fishery
    suffix: Md
    is_alone: bool

    @property
    def title(self) -> str:
        return self.settings.fishery_name or self.fishery.name or ""

    @property
    def of(self) -> str:
        """For a caption or a heading."""
        return "" if self.is_alone else f" ({self.title})"

    @property
    def files(self) -> list[DataFile]:
        return list(data_files(self.settings))

    @property
    def lead(self) -> reading.Lead:
        return reading.lead(self.fishery)

    @property
    def chosen_by_length(self) -> list[str]:
        return [season.season for season in chosen_by_length(self.fishery)]

    def seasons_with(self, finding: str, method: Method | None = None) -> list[str]:
        return seasons_with(self.fishery, finding, method)

    def files_of(self, season: SeasonResult) -> list[DataFile | None]:
        """The otoliths' file first, then the others behind a season's estimates."""
        totals = self.settings.cage_totals if season.cages else None
        samples = (getattr(self.settings, source) for source in (season.otolith_source, season.length_source))
        return [*samples, totals, self.settings.growth]


def context(cycle: Cycle, result: AgesResult) -> dict[str, Any]:
    """`aged` and `unaged` pair each fishery that has such seasons with the latest of them."""
    chosen = cycle.section("ages", Settings).by_key.values()
    every = [
        About(fishery, settings, Md(f"-fishery-{place}" * (place > 1)), len(chosen) == 1)
        for place, (fishery, settings) in enumerate(zip(result.every_fishery, chosen, strict=True), 1)
    ]
    fisheries = result.every_fishery
    return {
        "figures": figures,
        "tables": tables,
        "reading": reading,
        "sliced": sliced,
        "every": every,
        "aged": [(about.fishery, about.fishery.latest, about) for about in every if about.fishery.seasons],
        "unaged": [
            (about.fishery, about.fishery.unaged[-1], about) for about in every if about.fishery.unaged
        ],
        "used": {
            method
            for fishery in fisheries
            for method in (*fishery.methods, *["slicing"] * bool(fishery.sliced))
        },
        "all_seasons": sorted(
            (season for fishery in fisheries for season in fishery.reported), key=lambda s: s.year
        ),
        "mixture_parameters": [name for name in Parameters.model_fields if name != "target_cv"],
        "few_otoliths": FEW_OTOLITHS,
        "fewest_aged": FEWEST_AGED,
        "least_growth": LEAST_GROWTH,
        "notable_singles": NOTABLE_SINGLES,
        "partial": partial,
        "main_share": MAIN_SHARE,
        "poor_dispersion": POOR_DISPERSION,
        "smallest_for_cv": SMALLEST_FOR_CV,
    }
