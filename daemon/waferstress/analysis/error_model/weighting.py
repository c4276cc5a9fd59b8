"""Weighs heights by their errors, for the fits and tests that are made over the whole wafer."""

from dataclasses import replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from waferstress.analysis.geometry.disc_fields import DEGREES
from waferstress.analysis.values import ErrorModel
from waferstress.inputs import Inputs
from waferstress.scan import Floats


def whitened(covariance: Floats, columns: Floats) -> Floats:
    """Columns of heights in the modes, transformed so that errors of this covariance become independent unit noise."""
    return np.asarray(solve_triangular(root_of(covariance), columns, lower=True, check_finite=False))


def root_of(covariance: Floats) -> Floats:
    """The lower triangular matrix that undoes `whitened`."""
    floor = 1e-14 * covariance.diagonal().max() * np.eye(len(covariance))
    return np.asarray(cholesky(covariance + floor, lower=True, check_finite=False))


def with_repeatability(errors: ErrorModel, inputs: Inputs) -> ErrorModel:
    """The errors together with that of each scan's whole shape, which only repeated scans can show.

    The repeatability gives the size of that error's bowl. Its saddle is taken to be as large, and finer shapes less so.
    """
    if not inputs.repeatability:
        return errors
    modes, scans = errors.modes, 1 if inputs.assume_flat else 2
    # Each of the disc's three polynomials of degree 2 has a mean curvature of 4.
    of_quadrics = scans * (inputs.repeatability * modes.radius**2 / 4) ** 2 / 3
    variances = of_quadrics * (3 / (DEGREES + 1)) ** 3 * (DEGREES >= 2)
    return replace(errors, covariance=errors.covariance + (modes.polynomials * variances) @ modes.polynomials.T)
