"""Runs Python in this checkout of the project or in another, so that a benchmark can time the two in turns."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parents[1]
TURNS = 3


class Finished(NamedTuple):
    output: bytes
    cpu_seconds: float
    peak_gb: float


def checkout_at(text):
    """The folder that `--against` names."""
    if not Path(text, "daemon", "waferstress").is_dir():
        raise argparse.ArgumentTypeError(f"{text} is no checkout of this project")
    return Path(text).resolve()


def python(checkout, folder, *words):
    """Run Python in a folder with the checkout's code. It needs Linux, where wait4 tells what a process used."""
    # Idle threads of the linear algebra library spin, and would count as work.
    environment = os.environ | {"PYTHONPATH": f"{checkout}/daemon:{checkout}/drivers", "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen([sys.executable, *words], cwd=folder, env=environment, stdout=subprocess.PIPE) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"waferstress failed in {checkout}")
    return Finished(output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9)
