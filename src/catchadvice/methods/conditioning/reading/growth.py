"""Length at age, by year and season."""

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.exchange.classes import classes
from catchadvice.exchange.layout import Table
from catchadvice.exchange.reader import Reader
from catchadvice.methods.conditioning.settings import Settings
from catchadvice.methods.ctp.reading.growth import MEAN_LENGTH, SD_LENGTH, covers_ages
from catchadvice.models.operating.reference import AGES, PLUS_AGE

# A fish of 30 is at least this long (cm) unless the table is in metres, and no longer than the reader allows.
SHORTEST_OLDEST = 10


def _places(table: Table, ages: list[float], reader: Reader) -> list[int] | None:
    if not covers_ages(table, ages, range(AGES), reader):
        return None
    return [ages.index(age) for age in range(AGES)]


def _means(settings: Settings, states: range, reader: Reader) -> Floats | None:
    table = reader.read(settings.mean_length, MEAN_LENGTH)
    if table is None or (wide := classes(table, reader)) is None:
        return None
    if (places := _places(table, wide[0].tolist(), reader)) is None:
        return None
    if set(table["season"].tolist()) != {1, 2}:
        remedy = "Give rows for the start of the year (1) and its middle (2)."
        reader.problems.append(table.problem("Its seasons are not 1 and 2.", remedy, column="season"))
        return None
    lengths, means = wide[1][:, places], np.zeros((len(states), 2, AGES))
    if lengths[:, -1].min() < SHORTEST_OLDEST:
        message = f"A length of {lengths[:, -1].min():g} cm at age {PLUS_AGE} is too small."
        reader.problems.append(table.problem(message, "Give lengths in cm.", int(lengths[:, -1].argmin())))
    for season in (1, 2):
        rows = [at for at in np.argsort(table["year"]) if table["season"][at] == season]
        # Later years' growth is not known yet, and must not change a past conditioning.
        rows = [at for at in rows if table["year"][at] < states[-1]] or rows[:1]
        nearest = np.abs(np.array(states)[:, None] - table["year"][rows]).argmin(axis=1)
        means[:, season - 1] = lengths[rows][nearest]
    return means


def read_growth(settings: Settings, states: range, reader: Reader) -> tuple[Floats, Floats] | None:
    """Means as [state, season, age], each from the nearest year given, and SDs by age."""
    means = _means(settings, states, reader)
    if settings.sd_length is None:
        return None if means is None else (means, 2 + means[-1, 0] / 30)  # Attachment D
    table = reader.read(settings.sd_length, SD_LENGTH)
    places = None if table is None else _places(table, table["age"].tolist(), reader)
    return None if means is None or table is None or places is None else (means, table["sd"][places])
