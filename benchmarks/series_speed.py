"""What a long series and a long table of records cost, in CPU time.

python -m benchmarks.series_speed
"""

import time
from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np

from waferstress.formats.options import ReadOptions
from waferstress.formats.several import compare_saves, split
from waferstress.reports.series import series_html
from waferstress.results.series import SeriesPoint, make_series, series_files
from waferstress_drivers.simulator.cycle import Metal, up_and_down

START = datetime(2026, 3, 2, tzinfo=UTC)
RUNS = {
    "3 points": [25.0, 50.0, 75.0],
    "31 points, one cycle": up_and_down(),
    "1,000 points, one cycle": up_and_down(step=0.75)[:1000],
    "1,000 points, a hold": [25.0] * 1000,
    "1,000 points, 33 cycles": (up_and_down()[:-1] * 34)[:1000],
}


def milliseconds(work, repeats=7):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1000 * min(times)


def points_of(temperatures):
    stresses = np.random.default_rng(0).normal(np.array(Metal().stresses(120e6, temperatures)) / 1e6, 1)
    inputs = {"name": "W01_post.csv", "substrate": "Si(100)", "film_modulus_gpa": 105}
    return [
        SeriesPoint(f"{at:012}", (START + timedelta(minutes=at)).isoformat(), celsius, stress, 1.0, 0.7, **inputs)
        for at, (celsius, stress) in enumerate(zip(temperatures, stresses.round(6).tolist(), strict=True))
    ]


def main():
    print(f"{'ms':28}  anew  grown  files   page")
    make_series(points_of(up_and_down(300)))
    for name, temperatures in RUNS.items():
        points = points_of(temperatures)
        # The daemon has seen the series one point shorter. A restarted one has not.
        anew, grown = (milliseconds(partial(make_series, each), repeats=1) for each in (points[:-1], points))
        series = make_series(points)
        files, page = (milliseconds(partial(write, series)) for write in (series_files, series_html))
        print(f"{name:28}{anew:6.1f} {grown:6.1f} {files:6.1f} {page:6.1f}")
    rows = (f"W{at // 30},Single,{START + timedelta(minutes=at)},25,{80 + at / 1e3:.4f}\n" for at in range(10_000))
    table, options = ("Wafer ID,Phase,Date,Temperature (C),Radius (m)\n" + "".join(rows)).encode(), ReadOptions()
    pieces = [piece.data for piece in split(table, "log.csv", options).pieces]
    print(f"Splitting 10,000 rows: {milliseconds(partial(split, table, 'log.csv', options)):.0f} ms")
    print(f"Finding the new one: {milliseconds(partial(compare_saves, pieces[:-1], pieces, options)):.0f} ms")


if __name__ == "__main__":
    main()
