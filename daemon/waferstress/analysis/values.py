"""What an analysis finds. All values are SI; NaN in an array, or None, is "the scans can't tell"."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from waferstress.analysis.geometry.modes import Modes
from waferstress.inputs import Caution, Model
from waferstress.scan import Floats

Layout = Literal["profiles", "diameters", "grid", "scattered"]
"""`profiles` is one or two lines, which give no tensor map; `diameters` is three or more."""


@dataclass(frozen=True)
class Summary:
    """A field averaged by area. `min`, `max`, `std` and `uncertainty` are of (xx + yy) / 2, as is `mean`."""

    mean: float | None = None
    xx: float | None = None
    yy: float | None = None
    xy: float | None = None
    min: float | None = None
    max: float | None = None
    std: float | None = None
    uncertainty: float | None = None
    """One standard deviation of `mean`, from the noise in the scans."""


@dataclass(frozen=True)
class Line:
    """One parabola over a whole line, as a classic tool reports it."""

    angle_deg: float
    value: float
    uncertainty: float | None


@dataclass(frozen=True, eq=False)
class Field:
    """Curvature change (1/m) or stress (Pa) at each of n points. Uncertainties are one standard deviation."""

    tensor: Floats
    """(n, 2, 2) in wafer axes."""
    tensor_uncertainty: Floats
    """(n, 2, 2), of each component."""
    mean: Floats
    """(n,): (xx + yy) / 2, or for `profiles` the value along the point's own line."""
    mean_uncertainty: Floats
    summary: Summary
    lines: tuple[Line, ...]
    """By rising angle; empty for a map."""


@dataclass(frozen=True)
class Shape:
    """One scan's overall form."""

    radius: float | None
    """Of curvature; positive for a bowl, and None for a plane."""
    bow: float | None
    warp: float | None


@dataclass(frozen=True, eq=False)
class Comparison:
    """The two scans on their common points, without spikes or the excluded edge, dense scans averaged down."""

    layout: Layout
    x: Floats
    y: Floats
    angle_deg: Floats | None
    """The direction of each point's line; None for a map."""
    z_pre: Floats
    """With each line levelled where that was asked for. May still hold an overall tilt."""
    z_post: Floats
    noise: Floats
    """One standard deviation of z_post - z_pre at each point, as estimated from the scans; NaN with too few."""
    area: Floats
    """Each point's share of the scanned area; sums to 1."""
    scanned_radius: float


@dataclass(frozen=True)
class Placement:
    """How the wafer lay in the post scan against the pre scan. None is what its fine shape does not tell."""

    shift_x: float | None = None
    shift_y: float | None = None
    turn_deg: float | None = None
    """Counter-clockwise."""
    shift_x_uncertainty: float | None = None
    shift_y_uncertainty: float | None = None
    turn_uncertainty_deg: float | None = None
    line_shift: float | None = None
    """Where the wafer was placed anew for each line, one standard deviation from line to line, along each axis."""
    line_turn_deg: float | None = None


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """The two scans in the layout's modes, and how their difference errs. Whole-wafer fits and warnings use this."""

    modes: Modes
    pre: Floats
    measured: Floats
    """post - pre."""
    aligned: Floats
    """The same without what the wafer's moves explain."""
    change: Floats
    """The same for fits: the moves are left in, as one of the errors, but only as far as their effect is linear."""
    covariance: Floats
    """Of all the errors in `change`."""
    plain: Floats
    """The part of that which no wafer's shape resembles: noise, its sums along a line, and each line's bend."""
    ripples: Floats
    """The part that is smooth over millimetres, as another wafer's waviness would be too."""


@dataclass(frozen=True, eq=False)
class Curvature:
    """All that two scans tell without any thickness or modulus."""

    comparison: Comparison
    change: Field
    pre: Shape
    post: Shape
    fit_radius: float
    """The smallest neighbourhood that was used."""
    warnings: tuple[Caution, ...]
    placement: Placement | None = None
    """None where the scans show no move. Any move that is given here has been allowed for."""
    error_model: ErrorModel | None = None
    """None for a tool's records of curvature, which have no heights."""

    @property
    def errors(self) -> ErrorModel:
        """The error model, for code that works on heights."""
        if self.error_model is None:
            raise ValueError("a change of curvature without heights has no model of their errors")
        return self.error_model


@dataclass(frozen=True, eq=False)
class LocalThickness:
    """The film's thickness at a comparison's points, in metres."""

    at_points: Floats
    extrapolated: NDArray[np.bool_]
    """Where a point lies outside the area that the map covers."""
    mean: float
    """By area."""
    left_out: Floats
    """(readings, 3): the x, y and thickness of those that can't be true."""


@dataclass(frozen=True, eq=False)
class Stress:
    """The film's stress at the comparison's points. Values are SI, and tensile is positive."""

    field: Field | None
    """None without both thicknesses and the substrate."""
    model: Model
    """The one that was used: never `auto`, and `stoney` where `plate` was asked for and can't apply."""
    thickness_uncertainty: float | None
    """The part of the mean's uncertainty that the thickness tolerances add; None without a tolerance."""
    warnings: tuple[Caution, ...]
    per_curvature: float | None = None
    """By how much an error of 1/m in the mean change of curvature moves the mean stress."""
    force: Field | None = None
    """The stress times the film's thickness, which needs no such thickness."""
    force_uncertainty: float | None = None
    """The part of its mean's uncertainty that the substrate's tolerance adds."""
    force_per_curvature: float | None = None
    thickness: LocalThickness | None = None
    """From the film's thickness map, if it has one."""
