"""What a film's bending and a bare wafer's waviness may look like, so that neither is taken for the tool's errors."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from waferstress.analysis.error_model.likelihood import Fit
from waferstress.analysis.geometry import disc
from waferstress.analysis.geometry.disc_fields import DEGREES, WAVENUMBERS, covariance
from waferstress.analysis.geometry.modes import Modes
from waferstress.scan import Floats

FILM_LENGTHS = (0.09, 0.2, 0.45)
"""In radii of the scan, over which a film's stress may change."""
WAVINESS_LENGTHS = (0.08, 0.16, 0.3)
"""Likewise for the height of a bare wafer."""


@cache
def film_shapes() -> tuple[Floats, ...]:
    """Covariances of the disc's polynomials: a wedge, a bowl of stress, stretching, and random patterns."""
    # The stress sets the curvature, so a pattern's long waves are by far the highest.
    patterns = [covariance(_gaussian(length) / WAVENUMBERS**4) for length in FILM_LENGTHS]
    x, y, weight = disc.quadrature(4)
    bowl = np.zeros(len(DEGREES))
    bowl[DEGREES <= 4] = (weight * legendre.legval(2 * (x**2 + y**2) - 1, [0, 0, 1])) @ disc.polynomials(x, y, 4)
    # A large bow on a crystal is four-fold. Its terms are of even degree, and each is a tenth as high as the last.
    stretching = np.diag((DEGREES % 2 == 0) * 0.1**DEGREES)
    return tuple(map(_beyond_quadrics, (np.diag(1.0 * (DEGREES == 3)), np.outer(bowl, bowl), stretching, *patterns)))


@cache
def wafer_shapes() -> tuple[Floats, ...]:
    """The same for a wafer before the film: earlier films, and the waviness that polishing leaves."""
    return *film_shapes(), *(_beyond_quadrics(covariance(_gaussian(length))) for length in WAVINESS_LENGTHS)


def smooth_share(modes: Modes, shapes: tuple[Floats, ...], strengths: Floats, fit: Fit, heights: Floats) -> Floats:
    """The coefficients of the surface that a fit puts down to the shapes, with the quadric that the heights hold.

    `strengths` are those of the shapes in the fit, and `heights` are in the modes.
    """
    pull = fit.solve(heights[: modes.free])
    coefficients = strengths @ np.array([shape @ (pull @ modes.polynomials[: modes.free]) for shape in shapes])
    unexplained = heights[modes.free :] - fit.covariance[modes.free :, : modes.free] @ pull
    coefficients[DEGREES == 2] = np.linalg.lstsq(modes.polynomials[modes.free :, DEGREES == 2], unexplained, 1e-6)[0]
    return np.asarray(coefficients)


def _gaussian(length: float) -> Floats:
    return np.asarray(np.exp(-((WAVENUMBERS * length) ** 2) / 2))


def _beyond_quadrics(shape: Floats) -> Floats:
    kept = shape * np.outer(DEGREES > 2, DEGREES > 2)
    return np.asarray(kept / np.trace(kept))
