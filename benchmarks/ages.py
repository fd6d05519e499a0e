"""Times sixteen seasons of proportions at age by every method: `python benchmarks/ages.py`.

With `--recovery`, reports instead how well each estimator recovers known proportions, with `--some-cages`
how well when a third of the cages are sampled, and with
`--subsample FILE` how well it does on subsamples of fish that were all aged (a CSV of length, then age).
"""

import argparse
import os
import platform
import statistics
import time
from itertools import product

import numpy as np

from catchadvice.methods.ages import run as ages
from catchadvice.methods.ages.assessment import estimate_of, robust_limits
from catchadvice.methods.ages.inputs import METHODS, Inputs, Parameters
from catchadvice.methods.ages.intervals import wald_limits
from catchadvice.methods.ages.key import Key
from catchadvice.methods.ages.mixture import fit_mixture
from catchadvice.methods.ages.result import MAIN_SHARE
from catchadvice.methods.ages.samples import Binning, LengthSample, OtolithSample, build_season
from catchadvice.methods.ages.simulate import Catch, choose_by_length, draw_caged_season, draw_season

SEASONS, MEASURED, AGED, CAGES, TARGET_SECONDS, REPEATS = 16, 3000, 125, 20, 10, 5
MEASURES = "bias, root mean square error, coverage of 95% intervals"
CATCH = Catch(
    ages=np.arange(1, 9),
    proportion=np.array([0.01, 0.38, 0.47, 0.09, 0.025, 0.012, 0.008, 0.005]),
    mean=np.array([62.0, 86, 99, 109, 119, 128, 136, 143]),
    sd=np.array([4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5]),
)
# Ages 2 to 4 under two SDs apart, as in the published fit to 2016/17. No setting was chosen on this catch.
OVERLAPPING = Catch(
    ages=np.arange(1, 7),
    proportion=np.array([0.005, 0.55, 0.35, 0.07, 0.02, 0.005]),
    mean=np.array([62.0, 93, 101, 109, 116, 122]),
    sd=np.array([4, 4.8, 4.5, 4.8, 5.5, 6]),
)


def growth_of(catch):
    return dict(zip(catch.ages.tolist(), zip(catch.mean, catch.sd, strict=True), strict=True))


def simulated(seasons):
    generator = np.random.default_rng(1)
    drawn = [draw_season(generator, CATCH, MEASURED, AGED, True, 2002 + step) for step in range(seasons)]
    return (Inputs(drawn[-1].year, tuple(drawn), METHODS, "unknown_growth", growth_of(CATCH)),)


def speed():
    inputs, wall, processor = simulated(SEASONS), [], []
    ages.run(inputs)
    for _ in range(REPEATS):
        started = time.perf_counter(), time.process_time()
        ages.run(inputs)
        wall.append(time.perf_counter() - started[0])
        processor.append(time.process_time() - started[1])
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"{SEASONS} seasons of {MEASURED} lengths and {AGED} otoliths, up to {len(CATCH.ages)} ages")
    print(f"Methods: {', '.join(METHODS)} and the conditional refit; {inputs[0].parameters.starts} starts")
    print(
        f"Median of {REPEATS} warm runs: {statistics.median(wall):.2f} s (target: under {TARGET_SECONDS} s)"
    )
    print(f"Processor time: {statistics.median(processor):.2f} s")


def scores(season, found, wanted, truth):
    """At each age: the error, and whether the interval and Wald's hold the truth. An unread age is missed."""
    wald = wald_limits(np.array(found.proportion), np.square(found.se))
    by_age = dict(
        zip(season.ages, np.array([found.proportion, found.lower, found.upper, *wald]).T, strict=True)
    )
    value, lower, upper, least, most = np.array([by_age.get(age, [0] * 5) for age in wanted]).T
    return value - truth, (lower < truth) & (truth < upper), (least < truth) & (truth < most)


def report(label, rows):
    error, covered, by_wald = np.swapaxes(rows, 0, 1)
    columns = error.mean(axis=0), np.sqrt((error**2).mean(axis=0)), covered.mean(axis=0), by_wald.mean(axis=0)
    cells = "   ".join(" ".join(f"{value:6.3f}" for value in column) for column in columns)
    print(f"  {label:<16}{cells}", flush=True)


def estimates(season, growth):
    """As a run makes them, but from two starts and with no sampling plan, to save time."""
    inputs, key = Inputs(2000, (season,), METHODS, "alk", growth), Key.of(season)
    fits = {each: fit_mixture(season, each, "joint", growth, Parameters(starts=2)) for each in METHODS[1:]}
    limits = robust_limits(inputs, season, key, fits)
    for method, estimator in {"alk": key, **fits}.items():
        yield method, estimate_of(season, estimator, limits[method])


def recovery(seasons, catch):
    main = catch.proportion >= MAIN_SHARE
    print(f"{seasons} seasons a design. At ages {catch.ages[main]}: {MEASURES}; the same of Wald intervals")
    for caged, by_length in product((False, True), (True, False)):
        generator, rows, fallbacks = np.random.default_rng([2018, caged, by_length]), {}, 0
        for _ in range(seasons):
            if caged:
                season, truth = draw_caged_season(generator, catch, CAGES, AGED, by_length)
            else:
                season, truth = draw_season(generator, catch, MEASURED, AGED, by_length), catch.proportion
            for method, found in estimates(season, growth_of(catch)):
                rows.setdefault(method, []).append(scores(season, found, catch.ages[main], truth[main]))
                fallbacks += found.intervals != "robust"
        design = f"Otoliths chosen {'by length' if by_length else 'at random'}{', cages' * caged}"
        print(f"{design}; {fallbacks} fits fell back to Wald intervals")
        for method, found in rows.items():
            report(method, found)


def some_cages(seasons, catch, sampled=10, cages=30):
    main = catch.proportion >= MAIN_SHARE
    print(f"{sampled} of {cages} cages sampled. At ages {catch.ages[main]}: {MEASURES}; of Wald intervals")
    for aged_from in (sampled, cages):
        generator, rows = np.random.default_rng([2026, aged_from]), {}
        for _ in range(seasons):
            season, truth = draw_caged_season(generator, catch, cages, AGED, True, sampled, aged_from)
            for method, found in estimates(season, growth_of(catch)):
                rows.setdefault(method, []).append(scores(season, found, catch.ages[main], truth[main]))
        print(f"{seasons} seasons, with otoliths from {aged_from} cages")
        for method, found in rows.items():
            report(method, found)


def subsamples(file, draws=100, aged=75):
    """All but `aged` fish lose their ages but keep their lengths. The growth table is the whole file's."""
    length, age = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
    known = np.unique(age.astype(int), return_counts=True)
    growth = {
        each: (length[age == each].mean(), length[age == each].std(ddof=1)) for each in known[0].tolist()
    }
    measured = LengthSample("fish", length, np.ones(len(length)))
    print(f"{draws} subsamples of {aged} from {len(length)} fish. At each age: {MEASURES}")
    for by_length in (True, False):
        print(f"Otoliths chosen {'by length' if by_length else 'at random'}")
        generator, rows = np.random.default_rng(1), {}
        for _ in range(draws):
            read = choose_by_length(generator, length, aged, 5 if by_length else np.inf)
            otoliths = OtolithSample("fish", length[read], age[read].astype(int), np.ones(aged))
            season = build_season("2000", 2000, measured, otoliths, Binning())
            for method, found in estimates(season, growth):
                rows.setdefault(method, []).append(scores(season, found, known[0], known[1] / len(age)))
        for method, found in rows.items():
            report(method, found)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recovery", type=int, nargs="?", const=2000, metavar="SEASONS")
    parser.add_argument("--overlapping", action="store_true", help="recover a harder catch")
    parser.add_argument("--subsample", metavar="FILE")
    parser.add_argument("--some-cages", type=int, nargs="?", const=1000, metavar="SEASONS")
    arguments = parser.parse_args()
    if arguments.some_cages:
        some_cages(arguments.some_cages, OVERLAPPING if arguments.overlapping else CATCH)
    elif arguments.subsample:
        subsamples(arguments.subsample)
    elif arguments.recovery:
        recovery(arguments.recovery, OVERLAPPING if arguments.overlapping else CATCH)
    else:
        speed()
