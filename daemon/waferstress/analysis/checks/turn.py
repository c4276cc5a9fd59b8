"""The turn of the wafer that best lays one scan's fine shape on the other's."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import LinearNDInterpolator

from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.modes import Modes
from waferstress.scan import Floats

OFF_CENTRE = 0.2
"""A scan whose middle lies further out than this share of its reach is judged about that middle."""
RINGS = 24
SPOKES = 96
STEPS = 720
FEWEST_LINES = 4
"""With fewer, nothing is known of the shape between the lines, and only turns from line to line are tried."""


@dataclass(frozen=True)
class Turn:
    """How far the wafer seems turned, and how well that explains the two shapes."""

    angle_deg: float
    """Counter-clockwise from pre to post, in (-180, 180]."""
    match: float
    """The correlation of the two shapes once turned."""
    match_unturned: float


def best_turn(modes: Modes, shapes: Floats) -> Turn:
    """The best of all turns, for (samples, 2) the shapes of the pre and the post scan."""
    at, lines = modes.samples.at, 0 if modes.lines is None else len(modes.lines)
    middle = (at.min(axis=1) + at.max(axis=1)) / 2
    if np.hypot(*middle) > OFF_CENTRE * np.hypot(*at).max():
        at = at - middle[:, None]
    radii = np.hypot(*at).max() * (np.arange(RINGS) + 0.5) / RINGS
    polar = _polar_of_map(at, shapes, radii) if modes.lines is None else _polar_of_lines(at, modes.lines, shapes, radii)
    polar = (polar - polar.mean(axis=1, keepdims=True)) * (1 if lines else np.sqrt(radii)[:, None, None])
    spokes = polar.shape[1]
    steps = spokes if 0 < lines < FEWEST_LINES else STEPS
    waves = np.fft.rfft(polar, axis=1)
    cross = (waves[..., 0].conj() * waves[..., 1]).sum(axis=0)
    if steps > spokes:
        cross[-1] /= 2  # The shortest wave has no mirror image of its own until the spectrum is padded.
    size = float(np.sqrt(np.sum(polar**2, axis=(0, 1)).prod())) or 1.0
    match = np.fft.irfft(cross, steps) * steps / spokes / size
    best = int(np.argmax(match))
    return Turn(180 - (180 - 360 * best / steps) % 360, float(match[best]), float(match[0]))


def _polar_of_map(at: Floats, shapes: Floats, radii: Floats) -> Floats:
    """(rings, spokes, 2), and 0 off the scanned area."""
    spokes = np.arange(SPOKES) * 2 * np.pi / SPOKES
    between = LinearNDInterpolator(at.T, shapes, fill_value=0.0)
    return np.asarray(between(np.outer(radii, np.cos(spokes)), np.outer(radii, np.sin(spokes))), dtype=float)


def _polar_of_lines(at: Floats, lines: Lines, shapes: Floats, radii: Floats) -> Floats:
    """As `_polar_of_map`, with the half lines themselves for spokes where they are evenly spread."""
    angles, rays = [], []
    for line, angle in enumerate(lines.angle_deg):
        rows = np.flatnonzero(lines.of_site == line)
        position = [np.cos(np.radians(angle)), np.sin(np.radians(angle))] @ at[:, rows]
        order = np.argsort(position)
        for side, sign in ((0, 1), (180, -1)):
            angles.append(angle + side)
            rays.append([np.interp(sign * radii, position[order], z[rows[order]], 0, 0) for z in shapes.T])
    spacing = np.median(np.diff(np.sort(angles)))
    count = 2 * round(180 / max(float(spacing), 1.0))
    spokes = angles[0] + np.arange(count) * 360 / count
    weights = np.array([np.interp(spokes, angles, one, period=360) for one in np.eye(len(angles))])
    return np.asarray(np.tensordot(weights, rays, axes=(0, 0)).transpose(2, 0, 1))
