"""Small cycles and simulated catches for the tests of proportions at age."""

import numpy as np

from catchadvice import advice
from catchadvice.exchange.writing import csv_text
from catchadvice.methods.ages.simulate import Catch, choose_by_length
from catchadvice.papers.chart import Chart

CATCH = Catch(
    np.arange(2, 5), np.array([0.35, 0.5, 0.15]), np.array([85.0, 99, 111]), np.array([4.5, 5, 5.5])
)
GROWTH = {2: (85.0, 4.5), 3: (99.0, 5.0), 4: (111.0, 5.5)}

# By hand: the bins hold 0.5, 0.4 and 0.1 of the lengths, and the last has no otoliths.
KEY = "length,2,3,Total\n80,3,1,4\n85,1,4,5\nTotal,4,5,9\n"
LENGTHS = "length,count\n80,20\n81,30\n85,40\n90,10\n"


def growth_table(shift=0):
    return csv_text({"age": age, "mean_length": mean + shift, "sd": sd} for age, (mean, sd) in GROWTH.items())


def drawn_files(catches=(CATCH,), aged=120, measured=1500, seed=1):
    """A season for each catch, from 2001, with otoliths chosen by length."""
    generator, fish, lengths = np.random.default_rng(seed), [], []
    for season, catch in enumerate(catches, 2001):
        ages, sizes = catch.draw(generator, 3 * aged)
        fish += [
            {"season": season, "length": sizes[at], "age": ages[at]}
            for at in choose_by_length(generator, sizes, aged)
        ]
        tally = zip(*np.unique(catch.draw(generator, measured)[1], return_counts=True), strict=True)
        lengths += [{"season": season, "length": length, "count": count} for length, count in tally]
    return {"fish": csv_text(fish), "lengths": csv_text(lengths)}


def cycle_of(make_cycle, files, year=2010, **keys):
    """`files` maps a key of the section to its file's text."""
    keys["parameters"] = {"starts": 2, **keys.get("parameters", {})}
    section = {**{key: f"{key}.csv" for key in files}, **keys}
    return make_cycle({"year": year, "ages": section}, {f"{key}.csv": text for key, text in files.items()})


def without_drawing(monkeypatch):
    """Figures keep their labels and captions, and cost nothing."""
    monkeypatch.setattr(Chart, "of", lambda *_, **__: Chart(None, "A figure"))


def estimate(make_cycle, files, **keys):
    return advice.run("ages", cycle_of(make_cycle, files, **keys))
