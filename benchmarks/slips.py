"""How often a slip passes in silence, and how often sound data are queried.

    python benchmarks/slips.py SHARED_FOLDER [PART ...] [--stocks 200] [--slipped 10] [--cells 3] [--seed 1]

`false` counts queries on sound simulated Tier 4 stocks, and `missed` makes each kind of slip in some.
`surveys` counts queries on 29 real stocks, and `cycles` makes every kind of slip in six real cycles.
It exits with 1 if 3% of the sound stocks are queried, or if a slip in a real cycle that is not listed as
uncatchable moves a headline by 5% in silence.
"""

import argparse
import csv
import sys
from collections import Counter
from pathlib import Path

from catchadvice.core.errors import CatchAdviceError

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from advice.slipping import CYCLES, fates_of, queries_of, sweep
from advice.sound_stocks import FISHERIES, cycle_of, sound_stock

FATES = ("refused", "queried", "harmless", "listed", "silent")
MOST_FALSE = 0.03


def false(given):
    queried = 0
    for kind in FISHERIES:
        found = [
            queries_of("tier4", sound_stock(kind, given.seed * 10_000 + at)) for at in range(given.stocks)
        ]
        queried += (count := sum(map(bool, found)))
        print(f"Sound {kind} stocks with a query: {count} of {given.stocks}", flush=True)
        for query in (queries[0] for queries in found if queries and given.verbose):
            print(f"  {query.why}")
    print(f"In all: {(rate := queried / given.stocks / len(FISHERIES)):.1%}")
    return rate < MOST_FALSE


def missed(given):
    for kind in FISHERIES:
        counts, unseen = Counter(), Counter()
        for at in range(given.slipped):
            seed = given.seed * 10_000 + at
            fates = fates_of("tier4", sound_stock(kind, seed), seed=seed, cells=given.cells)
            counts.update({fate: len(slips) for fate, slips in fates.items()})
            unseen.update(
                ",".join(slip.split(",")[:2]).split(" ", 1)[-1] for slip in fates["listed"] + fates["silent"]
            )
        print(
            f"Slips in {kind} stocks that move the RBC by 5% in silence: {unseen.total()} of {counts.total()}"
        )
        print(f"  {dict(unseen.most_common())}", flush=True)
    return True


def surveys(given):
    """The previous advice is made up. A stock whose data the rule cannot use is left out."""
    files = {"surveys.csv": (given.shared / "data/ismooth/ADIOS_ALL.csv").read_bytes()}
    files["rule.yml"] = (given.shared / "cycles/cod-2019/rule.yml").read_bytes()
    rows = list(csv.DictReader(files["surveys.csv"].decode().splitlines()))
    found = {}
    for stock in dict.fromkeys(row["StockID"] for row in rows):
        data = {"file": "surveys.csv", "where": {"StockID": stock}}
        series = {"spring": {"data": data, "column": "Spring"}, "fall": {"data": data, "column": "Fall_lag"}}
        section = {"stock": stock, "rule": "rule.yml", "previous_advice": 1000, "series": series}
        year = max(int(row["Year"]) for row in rows if row["StockID"] == stock)
        try:
            found[stock] = queries_of("procedure", cycle_of({"year": year, "procedure": section}, files))
        except CatchAdviceError as error:
            print(f"  {stock} is left out: {error}")
    print(f"Real stocks with a query: {sum(map(bool, found.values()))} of {len(found)}")
    for stock, queries in found.items():
        for query in queries:
            print(f"  {stock}: {query.why}")
    return True


def cycles(given):
    silent = 0
    for name in given.cycles:
        fates = sweep(
            given.shared / "cycles" / name,
            seed=given.seed,
            cells=given.cells,
            with_previous=given.with_previous,
        )
        print(f"{name}: {', '.join(f'{len(fates[fate])} {fate}' for fate in FATES)}", flush=True)
        for fate in FATES[-2:]:
            for slip in fates[fate]:
                print(f"  {fate}: {slip}")
        silent += len(fates["silent"])
    return not silent


def main() -> int:
    parts = {part.__name__: part for part in (false, missed, surveys, cycles)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--stocks", type=int, default=200, help="sound stocks of each kind")
    parser.add_argument("--slipped", type=int, default=10, help="stocks of each kind that take the slips")
    parser.add_argument("--cycles", nargs="+", default=list(CYCLES))
    parser.add_argument("--cells", type=int, default=3, help="cells of each column that take each slip")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--with-previous", action="store_true", help="give each cycle its own last year's")
    parser.add_argument("--verbose", action="store_true", help="print each false query")
    given = parser.parse_args()
    passed = [parts[name](given) for name in given.parts]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
