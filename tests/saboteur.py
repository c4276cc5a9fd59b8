"""The real program, with faults that tests can order. Worker processes import this file too.

KILL_AT_SYNC=n   SIGKILL just before the n-th fsync. Each durable step ends in one, so this reaches every gap.
The wafers CRASH, HANG and GREEDY do to the analysis what their names say.
"""

import itertools
import os
import signal
import threading

from waferstress.cli import main
from waferstress.pipeline import tasks

real_compute, real_fsync, syncs = tasks.compute, os.fsync, itertools.count(1)


def compute(data_dir, plan):
    if plan.wafer_id == "CRASH":
        os.kill(os.getpid(), signal.SIGKILL)
    if plan.wafer_id == "HANG":
        (data_dir.parent / "hanging").write_text(str(os.getpid()))
        threading.Event().wait()
    if plan.wafer_id == "GREEDY":
        bytearray(8 * 2**30)
    return real_compute(data_dir, plan)


def fsync(descriptor):
    if str(next(syncs)) == os.environ.get("KILL_AT_SYNC"):
        os.kill(os.getpid(), signal.SIGKILL)
    real_fsync(descriptor)


if __name__ == "__main__":
    tasks.compute, os.fsync = compute, fsync
    main()
