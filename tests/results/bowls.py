"""Scans of a 100 mm silicon wafer whose bending is worked out here, by Stoney's formula."""

import numpy as np

from waferstress import Scan
from waferstress.scan import Header, Provenance

PER_CURVATURE = 180.39e9 * 525e-6**2 / 6
"""N/m for each 1/m."""
WAFER = {"substrate": "Si(100)", "substrate_thickness": 525e-6, "wafer_diameter": 0.1}


def bowl(force=0.0, *, name=None, own_curvature=0.004, seed=None, **header):
    """The wafer under a film of `force` N/m on its front: 100 N/m is 200 MPa in 500 nm."""
    position, angle = (axis.ravel() for axis in np.meshgrid(np.linspace(-0.04, 0.04, 31), np.arange(0.0, 180, 22.5)))
    rng = np.random.default_rng(round(abs(force)) if seed is None else seed)
    z = (own_curvature + force / PER_CURVATURE) * position**2 / 2 + rng.normal(0, 2e-9, len(position))
    x, y = position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle))
    return Scan(x, y, z, angle, Header(**WAFER | header), (Provenance(name, "0" * 64),) if name else ())


def save(path, scan, *header):
    rows = np.column_stack([scan.x * 1e3, scan.y * 1e3, scan.z * 1e6])
    lines = ["# substrate: Si(100)", "# substrate_thickness: 525 um", *header, "x (mm),y (mm),z (um)"]
    np.savetxt(path, rows, fmt="%.7f", delimiter=",", header="\n".join(lines), comments="")
    return path


def codes(result):
    return [warning["code"] for warning in result.warnings]
