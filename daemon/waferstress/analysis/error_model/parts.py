"""Gathers all that may be in a pair's heights, in the modes of its layout: the tool's errors and the smooth shapes."""

from dataclasses import dataclass, replace

import numpy as np

from waferstress.analysis.error_model.likelihood import Observed, Part
from waferstress.analysis.error_model.smooth_shapes import film_shapes, wafer_shapes
from waferstress.analysis.error_model.sources import Source, correlated_sources
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.modes import Modes, modes_of
from waferstress.analysis.geometry.sites import Sites, Sparse
from waferstress.analysis.prepare.heights import Heights
from waferstress.analysis.prepare.noise import noise_of_change
from waferstress.scan import Floats

FEWEST_BEYOND = 8
"""With fewer heights beyond the modes, what each site's neighbours miss of it stands in for this many."""


@dataclass(frozen=True, eq=False)
class Parts:
    """The random parts that one pair of scans may hold."""

    modes: Modes
    sources: tuple[Source, ...]
    tool: tuple[Part, ...]
    """One for each source. The first is the independent noise."""
    wafer: tuple[Part, ...]
    """One for each of `wafer_shapes`."""
    neighbours_miss: float | None
    """In a small scan, the mean square of that in post - pre. NaN with no site to spare."""

    @property
    def film(self) -> tuple[Part, ...]:
        """One for each of `film_shapes`."""
        return self.wafer[: len(film_shapes())]

    def observed(self, heights: Floats, scans: int) -> Observed:
        """Heights at the sites, of one scan or the difference of two, as the likelihood sees them."""
        values = self.modes.of(heights)[: self.modes.free]
        if self.neighbours_miss is not None:
            return Observed(values, self.neighbours_miss * scans / 2, FEWEST_BEYOND)
        return Observed(values, float(np.sum(self.modes.rest(heights) ** 2)) / self.modes.beyond, self.modes.beyond)


def parts_of(heights: Heights, mixing: Sparse, each_line_seated: bool) -> Parts:
    """`mixing` turns independent noises into that of post - pre."""
    layout, in_rows = (heights.sites, heights.lines, each_line_seated), heights.layout() == "grid"
    modes = modes_of(*layout)
    sources = (Source("noise", mixing), *correlated_sources(heights.sites, heights.lines, in_rows))
    noise, (correlated, wafer) = _noise_part(*layout, mixing), _other_parts(*layout, in_rows)
    if modes.beyond >= FEWEST_BEYOND:
        return Parts(modes, sources, (noise, *correlated), wafer, None)
    tool = (replace(noise, beyond=1.0), *(replace(part, beyond=0.0) for part in correlated))
    return Parts(modes, sources, tool, wafer, noise_of_change(heights, mixing) ** 2)


@LAYOUTS.remembered
def _noise_part(sites: Sites, lines: Lines | None, each_line_seated: bool, mixing: Sparse) -> Part:
    return _in_modes(modes_of(sites, lines, each_line_seated), Source("noise", mixing))


@LAYOUTS.remembered
def _other_parts(
    sites: Sites, lines: Lines | None, each_line_seated: bool, in_rows: bool
) -> tuple[tuple[Part, ...], tuple[Part, ...]]:
    modes = modes_of(sites, lines, each_line_seated)
    correlated = tuple(_in_modes(modes, source) for source in correlated_sources(sites, lines, in_rows))
    return correlated, tuple(Part(modes.polynomials @ shape @ modes.polynomials.T) for shape in wafer_shapes())


def _in_modes(modes: Modes, source: Source) -> Part:
    average = modes.average if source.to_sites is None else modes.average @ source.to_sites
    sampled = (average @ source.root).tocsr()
    if sampled.nnz <= 2 * sampled.shape[1]:
        # Each of very many causes reaches a sample or two, so the samples' own covariance is the small matrix.
        between = sampled @ sampled.T
        inside = modes.basis.T @ np.asarray(between @ modes.basis)
        seated = float(np.sum(modes.seating * np.asarray(between @ modes.seating)))
    else:
        felt = np.asarray(sampled.T @ modes.basis)
        inside, seated = felt.T @ felt, float(np.sum(np.asarray(sampled.T @ modes.seating) ** 2))
    beyond = float(np.sum(sampled.data**2) - np.trace(inside)) - seated
    return Part(inside, max(beyond, 0) / max(modes.beyond, 1), unusual=source.unusual)
