"""Prints the tables of docs/method.md, and exits with 1 if a figure misses its target."""

import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np

from benchmarks.accuracy.errors import score
from benchmarks.accuracy.fleet import false_warnings, mix_ups, unchanged_found
from benchmarks.accuracy.wafers import FILMS, diameters, grid, scattered

LAYOUTS = {"12 lines of 50": diameters(), "grid of 709": grid(31), "800 scattered": scattered()}
REPEATS = 80
"""For each film on each layout."""
WAFERS = 500

Row = tuple[list[str], bool]
"""The cells, and whether they meet their targets."""


def accuracy() -> Iterator[Row]:
    yield ["RMS error (MPa)", *(f"{layout}: `stoney`, `plate`" for layout in LAYOUTS)], True
    for seed, (name, film) in enumerate(FILMS.items()):
        errors = np.array(
            [
                [score(film, points, model, 8, seed).error for model in ("stoney", "plate")]
                for points in LAYOUTS.values()
            ]
        )
        limits = [3 if name == "uniform" else np.inf, 3 if name == "spot" else 1.5]
        yield [name, *(f"{stoney:.1f}, {plate:.2f}" for stoney, plate in errors)], bool(np.all(errors <= limits))


def coverage() -> Iterator[Row]:
    yield ["95% intervals that hold the truth", *(f"{layout}: points, mean" for layout in LAYOUTS)], True
    # On any other film Stoney's formula is biased, which is a matter for its warning.
    for model, films in (("stoney", [FILMS["uniform"]] * len(FILMS)), ("plate", FILMS.values())):
        held = []
        for points in LAYOUTS.values():
            scores = [score(film, points, model, REPEATS, seed) for seed, film in enumerate(films)]
            held.append(np.mean([(each.points_held, each.means_held) for each in scores], axis=0))
        cells = [f"{points:.1%}, {mean:.1%}" for points, mean in held]
        yield [f"`{model}`", *cells], np.min(held) >= 0.90 and np.max(held) <= 0.98


def warnings() -> Iterator[Row]:
    yield [f"Of {WAFERS} wafers", "Count", "Target"], True
    drawn, tally, unchanged = false_warnings(WAFERS), mix_ups(WAFERS), unchanged_found(WAFERS)
    false, codes = sum(map(bool, drawn)), Counter(code for wafer in drawn for code in wafer)
    which = "".join(f" (`{code}`: {count})" for code, count in codes.items())
    yield ["sound, with a false warning", f"{false}{which}", "under 1%"], false < 0.01 * WAFERS
    for fault in ("turned", "swapped"):
        yield [f"{fault}, and caught", str(tally[fault]), "over 95%"], tally[fault] > 0.95 * WAFERS
    yield ["turned, and told the angle within 5 degrees", str(tally["right angle"]), ""], True
    yield ["turned or swapped, and told another angle", str(tally["wrong angle"]), ""], True
    yield ["without a film, and told `below_noise` alone", str(unchanged), "over 98%"], unchanged > 0.98 * WAFERS


def main(names: list[str]) -> int:
    tables = {table.__name__: table for table in (accuracy, coverage, warnings)}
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
