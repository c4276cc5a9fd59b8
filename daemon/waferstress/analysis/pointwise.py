"""The change of curvature straight from arrays, for those who bring their own data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from waferstress.analysis.algorithms import Quadric, algorithm_a, algorithm_named
from waferstress.analysis.fit.quadrics import MOST_SITES_FITTED_SINGLY, LocalFit, fit_locally
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import AT_HUB, Lines, recognised_lines
from waferstress.analysis.geometry.sites import Sites, Sparse
from waferstress.analysis.prepare.levelling import Levelling, levelling, line_ramps
from waferstress.errors import InputError
from waferstress.scan import Floats

_LEVELLING_CELLS_PER_RADIUS = 50


def curvature_change(
    x: ArrayLike, y: ArrayLike, z_pre: ArrayLike, z_post: ArrayLike, *, algorithm: str = "B32"
) -> Floats:
    """The change of the curvature tensor, in 1/m, at each point of two scans taken on the same points.

    The four arrays are in metres and of one shape; a grid may be given as 2-D arrays. The result has shape (n, 2, 2),
    in the order of the flattened input. `algorithm` is A, B1, B2, B31 or B32.

    Points on three or more lines through one centre are taken for a diameter scan, and each line's own offset and tilt
    are removed. Nothing else is: `analyse` also leaves out dust spikes and the wafer's edge.

    A NaN height is a point that was not measured, and its tensor is NaN. So is every tensor where the points do not
    determine one, as on one or two lines; `analyse` gives the curvature along those.
    """
    steps = algorithm_named(algorithm)
    x, y, z_pre, z_post = _columns(x=x, y=y, z_pre=z_pre, z_post=z_post)
    count = len(x)
    measured = np.isfinite(z_pre) & np.isfinite(z_post)
    whole = bool(measured.all())
    if not whole:
        x, y, z_pre, z_post = x[measured], y[measured], z_pre[measured], z_post[measured]
    plan = _plan(x, y, steps is algorithm_a)
    if plan is not None and whole:
        return steps(plan.quadric, z_pre, z_post)
    change = np.full((count, 2, 2), np.nan)
    if plan is not None:
        change[measured] = steps(plan.quadric, z_pre, z_post)
    return change


@dataclass(frozen=True, eq=False)
class _Plan:
    fit: LocalFit
    level: Levelling | None = None
    onto_cells: Sparse | None = None
    """Where the lines are dense, their offsets and tilts are estimated from averages."""

    def quadric(self, z: Floats) -> Quadric:
        if self.level is not None:
            z = z - self.level.ramps @ (self.level.estimate @ (z if self.onto_cells is None else self.onto_cells @ z))
        return self.fit.quadric(z)


@LAYOUTS.remembered
def _plan(x: Floats, y: Floats, slopes: bool) -> _Plan | None:
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("x and y must be finite wherever there are heights. Mark a missing point with a NaN height.")
    if len(x) < 6:
        return None
    sites = Sites.of_points(x, y)
    lines = recognised_lines(sites)
    if lines is not None:
        if len(lines) < 3:
            return None
        # Nothing tells whose offset a point at the hub has, so it gets a tensor but no say in it.
        at_hub = lines.of_site == AT_HUB
        sites = Sites(sites.at, np.where(at_hub, 1e-30, 1.0))
        lines = Lines(lines.angle_deg, np.where(at_hub, 0, lines.of_site), lines.hub)
    fit = fit_locally(sites, lines, slopes=slopes)
    if fit is None:
        return None
    if lines is None:
        return _Plan(fit)
    if len(sites) <= MOST_SITES_FITTED_SINGLY:
        return _Plan(fit, levelling(sites, lines))
    cell = lines.cells(sites, fit.whole.radius / _LEVELLING_CELLS_PER_RADIUS)
    cells, average = sites.merged(cell)
    return _Plan(fit, Levelling(levelling(cells, lines.merged(cell)).estimate, line_ramps(sites, lines)), average)


def _columns(**arrays: ArrayLike) -> list[Floats]:
    columns = []
    for name, values in arrays.items():
        try:
            column = np.asarray(values)
            if column.dtype.kind in "cmM":
                raise TypeError(f"its type is {column.dtype}")
            column = column.astype(float, copy=False)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must be an array of real numbers, in metres: {error}.") from None
        columns.append(np.where(values.mask, np.nan, column) if isinstance(values, np.ma.MaskedArray) else column)
    if len({column.shape for column in columns}) > 1:
        shapes = ", ".join(f"{name} {column.shape}" for name, column in zip(arrays, columns, strict=True))
        raise InputError(f"The arrays must have one shape, with one value for each point, but they have {shapes}.")
    return [column.ravel() for column in columns]
