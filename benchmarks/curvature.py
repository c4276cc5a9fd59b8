"""Times `curvature_change` against libigl and against the paper's method done plainly, and exits 1 on a miss.

python -m benchmarks.curvature
"""

import statistics
import sys
import time

import igl
import numpy as np
from scipy.spatial import Delaunay, KDTree

from waferstress import curvature_change

RADIUS = 0.045
HESSIAN = np.array([[0.02, 0.003], [0.003, 0.008]])
NOISE = 5e-9
rng = np.random.default_rng(0)


def star():
    """12 lines of 50 points. The radius differs a little each time, so that the layout is new."""
    radius = RADIUS * rng.uniform(0.99, 1)
    angle, position = np.meshgrid(np.radians(np.arange(0, 180, 15)), np.linspace(-radius, radius, 50), indexing="ij")
    return (position * np.cos(angle)).ravel(), (position * np.sin(angle)).ravel()


def round_grid():
    radius = RADIUS * rng.uniform(0.99, 1)
    x, y = np.meshgrid(*[np.linspace(-radius, radius, 554)] * 2)
    inside = np.hypot(x, y) <= radius
    return x[inside], y[inside]


def with_heights(x, y):
    z_pre = 0.002 * (x * x + y * y)
    change = (HESSIAN[0, 0] * x * x + 2 * HESSIAN[0, 1] * x * y + HESSIAN[1, 1] * y * y) / 2
    return x, y, z_pre + rng.normal(0, NOISE, len(x)), z_pre + change + rng.normal(0, NOISE, len(x))


def plain_loop(x, y, z_pre, z_post):
    points, change = np.column_stack([x, y]), z_post - z_pre
    tensors = np.empty((len(x), 2, 2))
    for i, near in enumerate(KDTree(points).query(points, 40)[1]):
        u, v = (points[near] - points[i]).T
        design = np.column_stack([u * u, v * v, u * v, u, v, np.ones(40)])
        a, b, c = np.linalg.lstsq(design, change[near])[0][:3]
        tensors[i] = [[2 * a, c], [c, 2 * b]]
    return tensors


def timed(function, *arguments):
    start = time.perf_counter()
    answer = function(*arguments)
    return time.perf_counter() - start, answer


def our_seconds(scans):
    seconds, tensors = timed(curvature_change, *scans)
    if not np.abs(tensors - HESSIAN).max() < 1e-3:
        sys.exit("curvature_change gave a wrong answer")
    return seconds


def libigl_seconds(scans, triangles):
    x, y, z_pre, z_post = scans
    return timed(igl.principal_curvature, np.column_stack([x, y, z_post - z_pre]), triangles, 2)[0]


def mesh(x, y):
    return Delaunay(np.column_stack([x, y])).simplices.astype(np.int64)


def medians(rounds):
    """Of ours and of each peer. They take turns, so that a busy moment slows all alike."""
    return [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


def main():
    layout = star()
    triangles = mesh(*layout)
    fresh = [with_heights(*star()) for _ in range(25)]
    new, plain, small = medians(
        (our_seconds(scans), timed(plain_loop, *scans)[0], libigl_seconds(scans, triangles)) for scans in fresh
    )
    again, small_again = medians(
        (
            statistics.median(our_seconds(with_heights(*layout)) for _ in range(9)),
            statistics.median(libigl_seconds(with_heights(*layout), triangles) for _ in range(3)),
        )
        for _ in range(15)
    )
    grids = [with_heights(*round_grid()) for _ in range(3)]
    large, large_peer = medians((our_seconds(scans), libigl_seconds(scans, mesh(*scans[:2]))) for scans in grids)

    rows = [
        ("12 lines of 50, new layout", new, "plain loop", plain, 3, None),
        ("12 lines of 50, new layout", new, "libigl", small, None, 1),
        ("12 lines of 50, layout again", again, "libigl", small_again, 20, 50),
        (f"grid of {len(grids[0][0]):,}, first call", large, "libigl", large_peer, 5, 20),
    ]
    print(f"{'':30}{'ours (ms)':>10}  {'peer':11}{'peer (ms)':>10}{'ratio':>7}{'must':>6}{'aim':>5}")
    missed = False
    for name, ours, peer, theirs, must, aim in rows:
        short = must is not None and theirs / ours < must
        missed |= short
        figures = f"{ours * 1e3:10.3f}  {peer:11}{theirs * 1e3:10.2f}{theirs / ours:7.1f}{must or '':>6}{aim or '':>5}"
        print(f"{name:30}{figures}{'  MISSED' * short}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
