"""Backtests on a real machine shop's log: python -m benchmarks.machine_shop DATA_FOLDER

The log is Levy 2014, 4TU.ResearchData, doi:10.4121/uuid:68726926-5ac5-4fab-b873-ee76ea412399.
It is read from DATA_FOLDER/machine-shop/Production_Data.csv.
"""

import argparse
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from app.formats.history import read_history
from app.shop.replay.backtest import backtest, score

# The first has only weeks of history behind it. The log ends on 30 March, before many orders of
# the last could have taken their usual time.
WINDOWS = (
    (date(2012, 1, 9), date(2012, 1, 30)),
    (date(2012, 1, 31), date(2012, 3, 5)),
    (date(2012, 3, 6), date(2012, 3, 19)),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DATA_FOLDER")
    file = parser.parse_args().folder / "machine-shop" / "Production_Data.csv"
    entries = read_history(file.read_bytes()).entries
    full = backtest(entries)
    bare = backtest(replace(entry, product=None, quantity=None) for entry in entries)
    methods = {
        "duequote": [(each, each.quoted) for each in full],
        "without product and quantity": [(each, each.quoted) for each in bare],
        "constant lead time": [(each, each.constant) for each in full],
    }
    print("| First reported | Orders | Dates | Met at 50 / 80 / 90% | Pinball loss, days |")
    print("|---" * 5 + "|")
    for first, last in WINDOWS:
        for method, quotes in methods.items():
            within = [pair for pair in quotes if first <= pair[0].released.date() <= last]
            scored = score((dates for _, dates in within), (each.finished for each, _ in within))
            met = " / ".join(f"{100 * rate:.0f}" for rate in scored.on_time)
            days = scored.loss / timedelta(days=1)
            print(f"| {first} to {last} | {len(within)} | {method} | {met}% | {days:.2f} |")


if __name__ == "__main__":
    main()
