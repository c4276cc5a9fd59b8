"""Takes pairs of 100,000 and 1,000,000 points through `waferstress process --out`, and exits 1 on a miss.

python -m benchmarks.scaling                   (Linux: it reads each process's peak memory from wait4)
python -m benchmarks.scaling --against DIR     100,000 points, in turns with another checkout of the project
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.checkouts import CHECKOUT, TURNS, checkout_at, python

LEAST_GAIN = 1.5
MOST_TIME_RATIO = 12
MOST_MEMORY_GB = 1.5
RADIUS_MM = 147.0
CURVATURE_PER_M = 0.005
HEADER = "# substrate: Si(100)\n# substrate_thickness: 775 um\n# film_thickness: 500 nm\n# wafer_diameter: 300 mm\n"
rng = np.random.default_rng(0)


def grid(count):
    x, y = np.meshgrid(*[np.linspace(-RADIUS_MM, RADIUS_MM, round(np.sqrt(count * 4 / np.pi)))] * 2)
    inside = np.hypot(x, y) <= RADIUS_MM
    return "x (mm),y (mm)", x[inside], y[inside], np.hypot(x, y)[inside]


def scattered(count):
    distance, angle = RADIUS_MM * np.sqrt(rng.random(count)), 2 * np.pi * rng.random(count)
    return "x (mm),y (mm)", distance * np.cos(angle), distance * np.sin(angle), distance


def lines(count):
    position, angle = np.meshgrid(np.linspace(-RADIUS_MM, RADIUS_MM, count // 12), np.arange(0, 180, 15))
    return "angle (deg),position (mm)", angle.ravel(), position.ravel(), position.ravel()


def write_pair(folder, pre_points, post_points):
    for phase, points, curvature in (("pre", pre_points, 0.001), ("post", post_points, 0.001 + CURVATURE_PER_M)):
        names, first, second, distance_mm = points
        z_um = curvature * distance_mm**2 / 2 + rng.normal(0, 0.005, len(first))
        z_um[rng.choice(len(z_um), 20)] += 3  # dust
        table, header = np.column_stack([first, second, z_um]), f"{HEADER}{names},z (um)"
        np.savetxt(folder / f"{phase}.csv", table, fmt="%.6f", delimiter=",", header=header, comments="")


def process(folder, checkout=CHECKOUT):
    """Seconds of CPU time, and peak memory in GB."""
    finished = python(checkout, folder, "-m", "waferstress", "process", "pre.csv", "post.csv", "--out", "result")
    found = json.loads((folder / "result" / "result.json").read_text())["curvature_change_per_m"]["mean"]
    if not abs(found / CURVATURE_PER_M - 1) < 1e-3:
        sys.exit(f"waferstress process found a curvature change of {found}, not {CURVATURE_PER_M}")
    return finished.cpu_seconds, finished.peak_gb


CASES = [
    ("grid", grid, 100_000, True),
    ("scattered", scattered, 100_000, True),
    ("scattered, no common point", scattered, 100_000, False),
    ("12 lines", lines, 120_000, True),
]


def run(layout, count, shared_points, checkouts=(CHECKOUT,)):
    """The time and memory that each checkout takes for one pair."""
    with tempfile.TemporaryDirectory() as scratch:
        points = layout(count)
        write_pair(Path(scratch), points, points if shared_points else layout(count))
        return [process(Path(scratch), checkout) for checkout in checkouts]


def compare(other):
    print(f"{'300 mm wafer':28}{'other s':>9}{'this s':>8}{'gain':>7}")
    gains = {}
    for name, layout, count, shared_points in CASES:
        seconds = [taken for taken, _ in run(layout, count, shared_points, [other, CHECKOUT] * TURNS)]
        theirs, ours = min(seconds[::2]), min(seconds[1::2])
        gains[name] = theirs / ours
        print(f"{name:28}{theirs:9.1f}{ours:8.1f}{gains[name]:7.1f}", flush=True)
    print(f"Each is the least CPU time of {TURNS}. The grid must gain {LEAST_GAIN} times.")
    return int(gains["grid"] < LEAST_GAIN)


def scale():
    print(f"{'300 mm wafer':28}{'points':>10}{'s':>7}{'points':>11}{'s':>7}{'ratio':>7}{'peak GB':>9}")
    missed = False
    for name, layout, count, shared_points in CASES:
        (small, small_peak), (large, peak) = (run(layout, size, shared_points)[0] for size in (count, 10 * count))
        peak = max(peak, small_peak)
        short = large / small > MOST_TIME_RATIO or peak > MOST_MEMORY_GB
        missed |= short
        figures = f"{count:10,}{small:7.1f}{10 * count:11,}{large:7.1f}{large / small:7.1f}{peak:9.2f}"
        print(f"{name:28}{figures}{'  MISSED' if short else ''}", flush=True)
    print(f"Limits: a ratio of {MOST_TIME_RATIO}, and {MOST_MEMORY_GB} GB.")
    return int(missed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=checkout_at, metavar="DIR")
    against = parser.parse_args().against
    sys.exit(compare(against) if against else scale())
