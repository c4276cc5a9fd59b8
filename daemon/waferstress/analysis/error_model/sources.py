"""The ways in which a tool errs. Each is known but for its size, which the pair of scans has to tell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from waferstress.analysis.geometry.cells import UNTIE, cells_over
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.sites import Ints, Sites, Sparse, renumbered
from waferstress.scan import Floats

Kind = Literal["noise", "walk", "bend", "ripple"]

LINE_RIPPLES = (1 / 16, 1 / 6, 1 / 2)
"""The lengths, in radii of the scan, over which a line's errors may be alike."""
MAP_RIPPLES = (1 / 16, 1 / 8, 1 / 4)
TURBULENCE = 5 / 6
"""Air, and drift of any kind, give a map ripples of all lengths, whose height grows as this power of the length."""

_ROWS_PER_RADIUS = 40
_MOST_SITES = 7000
_MOST_WALK_ENTRIES = 200_000


@dataclass(frozen=True, eq=False)
class Source:
    """One way of erring: the error in post - pre is some size, times `root`, times independent unit noises."""

    kind: Kind
    root: Sparse
    """(sites, any), or (cells, any) where there is `to_sites`."""
    unusual: bool = False
    """As for a `Part`."""
    to_sites: Sparse | None = None
    """On a dense map, a correlated error is taken to be the same throughout a small cell. This spreads it there."""

    def at_sites(self) -> Sparse:
        return self.root if self.to_sites is None else (self.to_sites @ self.root).tocsr()


@LAYOUTS.remembered
def correlated_sources(sites: Sites, lines: Lines | None, in_rows: bool) -> tuple[Source, ...]:
    """All but the independent noise in each height. A map that is `in_rows` may have been scanned row by row."""
    centre, radius = sites.extent()
    if lines is not None:
        return _of_lines(lines.of_site, lines.position(sites) / radius, is_star=len(lines) > 2)
    x, y = (sites.at - centre[:, None]) / radius
    if len(sites) <= _MOST_SITES:
        return _of_map(x, y, in_rows=in_rows)
    cell = cells_over(sites, radius / _ROWS_PER_RADIUS).of_site
    x, y = (np.bincount(cell, position) / np.bincount(cell) for position in (x, y))
    to_sites = _matrix(cell[:, None], np.ones((len(cell), 1)))
    return tuple(replace(source, to_sites=to_sites) for source in _of_map(x, y, in_rows=in_rows))


def _of_map(x: Floats, y: Floats, *, in_rows: bool) -> tuple[Source, ...]:
    lengths = [*MAP_RIPPLES, 1 / 2, 1]
    ripples = [_ripples_on_map(x, y, length) for length in lengths]
    air = hstack([length**TURBULENCE * ripple for length, ripple in zip(lengths, ripples, strict=True)]).tocsr()
    sources = [Source("ripple", root) for root in ripples[: len(MAP_RIPPLES)]]
    sources.append(Source("ripple", air, unusual=True))
    for along, across in ((x, y), (y, x)) if in_rows else ():
        row = np.rint(across * _ROWS_PER_RADIUS / UNTIE).astype(np.intp)
        row = renumbered(row - row.min())[1]
        offsets, along_rows = _by_track(row, np.ones((len(row), 1))), _by_track(row, _steps(along))
        across_rows = csr_array(_steps(across))
        # A drift in time goes on from each row into the next. Only its share along the rows can be told from a film.
        carried = csr_array(np.sqrt(len(np.unique(row)) * np.pi / 4) * _steps(across))
        onward: Sparse = csr_array(hstack([along_rows, carried]))
        sources += [Source("walk", root, unusual=True) for root in (offsets, onward, across_rows)]
    return tuple(sources)


def _of_lines(line: Ints, position: Floats, *, is_star: bool) -> tuple[Source, ...]:
    sources = [
        Source("walk", _by_track(line, _steps(position))),
        Source("bend", _by_track(line, position[:, None] ** 2)),
    ]
    sources += [Source("ripple", _ripples_on_lines(line, position, length), unusual=True) for length in LINE_RIPPLES]
    if is_star:
        # A wafer that lies off brings in shape from between the lines, which are furthest apart at the rim.
        between = diags_array(position**2) @ _ripples_on_lines(line, position, 1 / 8)
        sources.append(Source("ripple", between.tocsr(), unusual=True))
    return tuple(sources)


def _steps(position: Floats) -> Floats:
    """(sites, steps): how much of each step of a random walk has been taken at each position."""
    marks, most = np.unique(position.round(9)), max(_MOST_WALK_ENTRIES // len(position), 12)
    if len(marks) > most:
        marks = np.linspace(marks[0], marks[-1], most)
    length = np.diff(marks)
    return np.asarray(np.clip(position[:, None] - marks[:-1], 0, length) / np.sqrt(length))


def _by_track(track: Ints, shapes: Floats) -> Sparse:
    """The same columns for each line or row, and zero on the others."""
    site, column = np.nonzero(shapes)
    count = shapes.shape[1]
    shape = (len(track), (track.max() + 1) * count)
    return csr_array((shapes[site, column], (site, track[site] * count + column)), shape=shape)


def _ripples_on_lines(line: Ints, position: Floats, length: float) -> Sparse:
    bump, height = _bumps(position / length)
    return _matrix(line[:, None] * (bump.max() + 1) + bump, height)


def _ripples_on_map(x: Floats, y: Floats, length: float) -> Sparse:
    (column, along_x), (row, along_y) = _bumps(x / length), _bumps(y / length)
    bump = row[:, :, None] * (column.max() + 1) + column[:, None, :]
    return _matrix(bump.reshape(len(x), -1), (along_y[:, :, None] * along_x[:, None, :]).reshape(len(x), -1))


def _bumps(position: Floats) -> tuple[Ints, Floats]:
    """Of smooth bumps at the whole numbers (quadratic B-splines), the three at each position and their heights."""
    nearest = np.rint(position)
    off = position - nearest
    first = (nearest - nearest.min()).astype(np.intp)
    return first[:, None] + np.arange(3), np.column_stack([(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2])


def _matrix(column: Ints, value: Floats) -> Sparse:
    used, index = renumbered(column.ravel())
    starts = np.arange(0, value.size + 1, value.shape[1], dtype=np.int32)
    return csr_array((value.ravel(), index.astype(np.int32), starts), shape=(len(value), len(used)))
