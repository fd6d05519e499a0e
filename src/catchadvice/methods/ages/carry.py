"""Growth lasts; the samples gain a season."""

from typing import Any

from catchadvice.advice.carrying import Carried
from catchadvice.exchange.cycle import Cycle
from catchadvice.exchange.settings import data_files
from catchadvice.methods.ages.settings import Settings


def carry(cycle: Cycle, document: dict[str, Any], notes: Carried) -> None:
    for start, fishery in cycle.section("ages", Settings).by_key.items():
        notes.renew += data_files([value for key, value in fishery if key != "growth"])
        if fishery.season:
            notes.review.append(
                f"`ages.{start}season` dates any file with no season column as {fishery.season}."
            )
