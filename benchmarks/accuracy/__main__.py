"""Prints the tables of docs/method.md and docs/bows.md, and exits with 1 if a figure misses its target."""

import sys

from benchmarks.accuracy.bow_tables import bowed_fleet, bows
from benchmarks.accuracy.tables import accuracy, layouts, mixed_up, models, moves, warnings


def main(names: list[str]) -> int:
    tables = {
        table.__name__: table for table in (accuracy, layouts, models, moves, mixed_up, warnings, bows, bowed_fleet)
    }
    if not set(names) <= set(tables):
        print(f"usage: python -m benchmarks.accuracy {' '.join(f'[{name}]' for name in tables)}", file=sys.stderr)
        return 2
    misses = 0
    for name in names or tables:
        for index, (cells, met) in enumerate(tables[name]()):
            print(f"| {' | '.join(cells)} |{'' if met else ' MISSED'}", flush=True)
            if index == 0:
                print("|---" * len(cells) + "|")
            misses += not met
        print()
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
