"""Boils any layout down to a few hundred independent shapes, its modes, in which whole-wafer fits are made.

The modes hold every smooth shape that the layout can see, and nothing of the way the wafer was seated. What lies
beyond them is too fine to be the wafer's bending, and tells only of the noise.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.linalg import eigh
from scipy.sparse import diags_array

from waferstress.analysis.geometry import disc
from waferstress.analysis.geometry.cells import cells_over
from waferstress.analysis.geometry.disc_fields import DEGREE, DEGREES
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.sites import Sites, Sparse
from waferstress.scan import Floats

MOST_LINES = 60
"""More lines than this cover the wafer as a map does, and are taken as one."""
MARGIN = 1.05
"""The polynomials' disc is this much wider than the scan, so that it holds a wafer that lay a little off."""

_MOST_MAP_SAMPLES = 1500
_MAP_CELLS_PER_RADIUS = 18
_LINE_CELLS_PER_RADIUS = (28, 60)
_MODES_OF_SINGLE_LINES = 300
_HIGHEST_LINE_DEGREE = 38


class Polynomials(Protocol):
    """A family of polynomials, as the module `disc` is."""

    def polynomials(self, x: Floats, y: Floats, degree: int) -> Floats: ...
    def curvatures(self, x: Floats, y: Floats, degree: int) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Modes:
    """The modes of one layout. The last is the bowl and those before it the saddles. No even film enters the rest."""

    samples: Sites
    """The layout's sites, averaged into cells where they are crowded."""
    lines: Lines | None
    """Those of the samples."""
    average: Sparse
    """From the heights at the layout's sites to those at the samples, times the square root of their weights."""
    seating: Floats
    """(samples, any): orthonormal columns that span a plane, or each line's offset and tilt."""
    basis: Floats
    """(samples, modes), orthonormal."""
    free: int
    """How many modes are no quadric."""
    centre: Floats
    radius: float
    polynomials: Floats
    """(modes, any): those of `disc_fields`, on the disc of that centre and radius."""

    @property
    def beyond(self) -> int:
        """How many independent heights neither the seating nor the modes take up."""
        return len(self.samples) - len(self.seating.T) - len(self.basis.T)

    def of(self, heights: Floats) -> Floats:
        """How much of each mode there is in heights at the layout's sites, or in columns of them."""
        return np.asarray(self.basis.T @ (self.average @ heights))

    def of_samples(self, columns: Floats) -> Floats:
        """The same for columns of heights at the samples."""
        return np.asarray(self.basis.T @ (np.sqrt(self.samples.weight)[:, None] * columns))

    def rest(self, heights: Floats) -> Floats:
        """The part of such heights that lies beyond the modes, at the samples."""
        return without(without(np.asarray(self.average @ heights), self.seating), self.basis)

    def on_disc(self, at: Floats) -> Floats:
        """(2, n): positions on the unit disc of `polynomials`."""
        return (at - self.centre[:, None]) / self.radius


@LAYOUTS.remembered
def modes_of(sites: Sites, lines: Lines | None, each_line_seated: bool) -> Modes:
    """Without `each_line_seated`, only one plane is put down to the wafer's seating."""
    if lines is not None and len(lines) > MOST_LINES:
        lines = None
    samples, lines, average = _sampled(sites, lines)
    centre, reach = sites.extent()
    root = np.sqrt(samples.weight)[:, None]
    terms = root * polynomials_at(samples, disc, centre, MARGIN * reach, DEGREE)
    own = np.empty((len(samples), 0, 0))
    if lines is not None:
        degree = int(np.clip(_MODES_OF_SINGLE_LINES // len(lines) + 1, 3, _HIGHEST_LINE_DEGREE))
        own = root[:, :, None] * along_each_line(samples, lines, degree)

    seats = own[:, :, :2].reshape(len(samples), -1) if lines is not None and each_line_seated else terms[:, :3]
    scale = float(samples.weight.sum())
    seating = orthonormal(orthonormal(seats, scale), 1)
    # Where rounding has put the points a little off their lines, a plane is more than a tilt of each line.
    seating = np.hstack([seating, orthonormal(without(terms[:, :3], seating), 1e-9 * scale)])
    bowl = orthonormal(without(terms[:, 3:6].sum(axis=1, keepdims=True), seating), scale / 1e4)
    quadrics = np.hstack([orthonormal(without(terms[:, 3:6], np.hstack([seating, bowl])), scale / 1e4), bowl])
    taken = np.hstack([seating, quadrics])
    others = np.hstack([terms[:, 6:], own.reshape(len(samples), -1)])
    others = without(orthonormal(without(others, taken), scale), taken)
    # In order of roughness the modes are nearly independent under any error, which gives a quick first estimate.
    falling = np.arange(1.0, _HIGHEST_LINE_DEGREE + 2) ** -2.5
    smooth = others.T @ np.hstack(
        [terms * falling[DEGREES], (own * falling[: own.shape[2]] / 10).reshape(len(own), -1)]
    )
    others = others @ eigh(smooth @ smooth.T, others.T @ others)[1] if others.size else others
    basis = np.hstack([others, quadrics])
    average = average.multiply(root).tocsr()
    return Modes(samples, lines, average, seating, basis, others.shape[1], centre, MARGIN * reach, basis.T @ terms)


def polynomials_at(sites: Sites, family: Polynomials, centre: Floats, radius: float, degree: int) -> Floats:
    """(sites, polynomials). Where a site stands for a cell, each is averaged over that."""
    x, y = (sites.at - centre[:, None]) / radius
    terms = family.polynomials(x, y, degree)
    if sites.spread is None:
        return terms
    xx, xy, yy = sites.spread / radius**2
    return np.asarray(terms + np.einsum("cn,cnp->np", [xx / 2, yy / 2, xy], family.curvatures(x, y, degree)))


def orthonormal(columns: Floats, scale: float) -> Floats:
    """A basis of the columns, without the directions whose sum of squares is as nothing beside `scale`."""
    power, directions = np.linalg.eigh(columns.T @ columns)
    seen = power > 1e-9 * scale
    return np.asarray(columns @ (directions[:, seen] / np.sqrt(power[seen])))


def without(columns: Floats, basis: Floats) -> Floats:
    """The columns, less whatever an orthonormal basis explains of them."""
    for _ in range(2):  # the second round takes out the first one's rounding
        columns = columns - basis @ (basis.T @ columns)
    return columns


def _sampled(sites: Sites, lines: Lines | None) -> tuple[Sites, Lines | None, Sparse]:
    """The samples, their lines, and the matrix that averages heights onto them."""
    radius = sites.extent()[1]
    if lines is not None:
        per_radius = float(np.clip(_MODES_OF_SINGLE_LINES / len(lines), *_LINE_CELLS_PER_RADIUS))
        if len(sites) > 2.5 * per_radius * len(lines):
            cell = lines.cells(sites, radius / per_radius)
            samples, average = sites.merged(cell)
            return samples, lines.merged(cell), average
    elif len(sites) > _MOST_MAP_SAMPLES:
        samples, average = sites.merged(cells_over(sites, radius / _MAP_CELLS_PER_RADIUS).of_site)
        return samples, None, average
    return sites, lines, diags_array(np.ones(len(sites))).tocsr()


def along_each_line(samples: Sites, lines: Lines, degree: int) -> Floats:
    """(samples, lines, degrees): polynomials along each line that are zero on the others, for its own errors."""
    position = lines.position(samples)
    terms = np.zeros((len(samples), len(lines), degree + 1))
    for line in range(len(lines)):
        own = np.flatnonzero(lines.of_site == line)
        terms[own, line] = legvander(
            2 * (position[own] - position[own].min()) / (np.ptp(position[own]) or 1) - 1, degree
        )
    return terms
