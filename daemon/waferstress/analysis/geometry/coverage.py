"""The area that a scan covers: each site's share of it, and whether another point lies within it."""

import numpy as np
from scipy.spatial import Delaunay, QhullError

from waferstress.analysis.geometry.lattice import lattice_of
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.sites import Flags, Ints, Sites
from waferstress.scan import Floats

WIDE_HOLE = 2.5
"""A hole is wide when it is this many times the layout's usual gap (the upper quartile of its gaps)."""
_LARGE_MAP = 10_000


def covered(sites: Sites, targets: Sites) -> Flags:
    """Which targets lie between sites, and not in a wide hole."""
    if sites.dimensions == 1:
        position = np.sort(sites.at[0])
        gap = np.diff(position)
        narrow = np.concatenate([[False], gap <= 1.3 * WIDE_HOLE * np.quantile(gap, 0.75), [False]])
        return np.asarray(narrow[np.searchsorted(position, targets.at[0])])
    mesh = _mesh(sites, sites)
    if mesh is None:
        return np.zeros(len(targets), dtype=bool)
    gap = _triangles(sites, mesh)[2]
    narrow = np.append(gap <= WIDE_HOLE * np.quantile(gap, 0.75), False)
    # Each search walks from the last answer, so it is quick only if the targets come in some order.
    at = _twisted(targets.at, sites)
    order = _in_strips(at, len(sites))
    inside = np.empty(len(targets), dtype=bool)
    inside[order] = narrow[mesh.find_simplex(at[order], tol=1e-9)]
    return inside


@LAYOUTS.remembered
def area_shares(sites: Sites, lines: Lines | None) -> Floats:
    """Sums to 1. Along one or two lines, which cover no area, the share of their length."""
    area = _map_areas(sites) if lines is None else _line_areas(sites, lines)
    return np.asarray(area / area.sum())


def _line_areas(sites: Sites, lines: Lines) -> Floats:
    """Each site has the stretch of its line that is nearest to it, and each half-line its sector of the wafer."""
    position = lines.position(sites)
    area = np.empty(len(sites))
    for line in range(len(lines)):
        own = np.flatnonzero(lines.of_site == line)
        own = own[np.argsort(position[own])]
        gap = np.diff(position[own])
        half = np.minimum(gap, 2 * WIDE_HOLE * np.quantile(gap, 0.75)) / 2
        low, high = position[own] - np.r_[0, half], position[own] + np.r_[half, 0]
        area[own] = high - low if len(lines) < 3 else high * np.abs(high) - low * np.abs(low)
    if len(lines) < 3:
        return area
    bearing = lines.angle_deg[lines.of_site] + 180 * (position < 0)
    spokes = np.unique(bearing[np.abs(position) > 0.05 * np.abs(position).max()])
    gap = np.diff(spokes, append=spokes[0] + 360)
    gap = np.minimum(gap, WIDE_HOLE * np.median(gap))
    return np.asarray(area * np.interp(bearing, spokes, gap + np.roll(gap, 1), period=360))


def _map_areas(sites: Sites) -> Floats:
    """Inside a large lattice each site has one pixel's area, so only the sites at its rim and holes need triangles."""
    lattice = lattice_of(sites) if len(sites) > _LARGE_MAP else None
    if lattice is None:
        order, areas = _in_strips(_twisted(sites.at, sites), len(sites)), np.empty(len(sites))
        areas[order] = _areas_by_triangles(sites[order], sites, usual_gap=None)
    else:
        inner = lattice.surrounded(np.ones(len(sites), dtype=bool))
        near_a_rim = ~lattice.surrounded(inner)
        areas = np.empty(len(sites))
        areas[near_a_rim] = _areas_by_triangles(sites[near_a_rim], sites, float(np.hypot(*lattice.pitch)) / 2)
        areas[inner] = lattice.pitch[0] * lattice.pitch[1]
    return np.asarray(np.maximum(areas, 1e-3 * areas.mean() + 1e-30))


def _areas_by_triangles(sites: Sites, whole_map: Sites, usual_gap: float | None) -> Floats:
    """The part of each triangle that is nearest to each corner; in an obtuse one, a half and two quarters."""
    mesh = _mesh(sites, whole_map)
    if mesh is None:
        return np.ones(len(sites))
    sides, area, gap = _triangles(sites, mesh)
    facing = sides.sum(axis=1, keepdims=True) - 2 * sides  # negative at an obtuse corner
    part = sides * facing
    nearest = (part.sum(axis=1, keepdims=True) - part) / (2 * part.sum(axis=1, keepdims=True) + 1e-300)
    share = np.where((facing < 0).any(axis=1, keepdims=True), np.where(facing < 0, 0.5, 0.25), nearest)
    # A sparse part of a map stands for its area; a hole of half the wafer's radius does not.
    counted = gap <= max(WIDE_HOLE * (usual_gap or np.quantile(gap, 0.75)), 0.25 * whole_map.extent()[1])
    return np.asarray(np.bincount(mesh.simplices.ravel(), (share * (area * counted)[:, None]).ravel(), len(sites)))


def _mesh(sites: Sites, whole_map: Sites) -> Delaunay | None:
    # These are SciPy's usual options and Q5, which spares a last pass that only measures the rounding error.
    try:
        return Delaunay(_twisted(sites.at, whole_map), qhull_options="Qbb Qc Qz Q12 Q5") if len(sites) > 2 else None
    except QhullError:
        return None


def _in_strips(at: Floats, site_count: int) -> Ints:
    """An order of points within the unit circle in which each lies near the one before. Qhull is quicker so."""
    return np.lexsort((at[:, 1], np.rint(at[:, 0] * np.sqrt(site_count) / 4)))


def _twisted(at: Floats, sites: Sites) -> Floats:
    """A slight twist settles which way a symmetric quadrangle is cut, the same in any order and at any angle."""
    centre, radius = sites.extent()
    point = (at[0] - centre[0] + 1j * (at[1] - centre[1])) / radius
    point *= np.exp(1e-4j * np.abs(point) ** 2)
    return np.column_stack([point.real, point.imag])


def _triangles(sites: Sites, mesh: Delaunay) -> tuple[Floats, Floats, Floats]:
    """The squared side opposite each corner, the area, and the radius of the empty circle through the corners."""
    corner = sites.at[:, mesh.simplices]
    edge = np.roll(corner, 1, axis=2) - np.roll(corner, -1, axis=2)
    sides = (edge**2).sum(axis=0)
    area = np.abs(edge[0, :, 0] * edge[1, :, 1] - edge[0, :, 1] * edge[1, :, 0]) / 2
    return sides, area, np.sqrt(sides.prod(axis=1)) / (4 * area + 1e-12 * sides.max(axis=1))
