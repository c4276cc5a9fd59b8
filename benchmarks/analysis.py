"""Times the analysis of a usual wafer, 12 lines of 50 points with a real tool's errors, in turns with another checkout.

python -m benchmarks.analysis --against DIR        (Linux: it reads the command's CPU time from wait4)
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.checkouts import CHECKOUT, TURNS, checkout_at, python
from waferstress_drivers.simulator.imperfections import REAL_TOOL
from waferstress_drivers.simulator.lot import measure_lot
from waferstress_drivers.simulator.tool import Tool

WAFERS = 9
CASES = ("A layout that was seen before", "A layout's first pair", "The whole `process` command")

# This runs in either checkout, so it uses the public library alone. Each wafer has a layout of its own.
TIMER = """
import json, pathlib, statistics, sys, time, waferstress
first, again = [], []
for folder in sorted(pathlib.Path().iterdir()):
    pre, post = (waferstress.read_scan(folder / name) for name in ("pre.csv", "post.csv"))
    for seconds in (first, again):
        began = time.process_time()
        waferstress.analyse(pre, post, model=sys.argv[1])
        seconds.append(time.process_time() - began)
print(json.dumps([statistics.median(again), statistics.median(first)]))
"""


def write_pairs(folder):
    for index in range(WAFERS):
        (measured,) = measure_lot(1, seed=index, tool=Tool(reach=0.9 - index / 200, errors=REAL_TOOL))
        (folder / str(index)).mkdir()
        (folder / str(index) / "pre.csv").write_bytes(measured.pre)
        (folder / str(index) / "post.csv").write_bytes(measured.post)


def seconds_of_each_case(checkout, folder, model):
    in_library = json.loads(python(checkout, folder, "-c", TIMER, model).output)
    command = python(checkout, folder / "0", "-m", "waferstress", "process", "pre.csv", "post.csv", "--model", model)
    return [*in_library, command.cpu_seconds]


def compare(other):
    print(f"{'':40}{'other s':>9}{'this s':>8}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        write_pairs(Path(folder))
        for model in ("stoney", "plate"):
            turns = [seconds_of_each_case(checkout, Path(folder), model) for checkout in [other, CHECKOUT] * TURNS]
            for case, seconds in zip(CASES, zip(*turns, strict=True), strict=True):
                theirs, ours = min(seconds[::2]), min(seconds[1::2])
                print(f"{model:8}{case:32}{theirs:9.3f}{ours:8.3f}{ours / theirs:7.1f}", flush=True)
    print(f"Each is the least CPU time of {TURNS} turns. In the library, a turn is the median of {WAFERS} wafers.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--against", type=checkout_at, metavar="DIR", required=True)
    compare(parser.parse_args().against)
