"""Whether the wafer's shape changed at all, and whether the map of that change is more than noise."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from waferstress.analysis.error_model.weighting import whitened, with_repeatability
from waferstress.analysis.geometry.disc_fields import DEGREES
from waferstress.analysis.geometry.modes import orthonormal
from waferstress.analysis.values import Curvature, ErrorModel
from waferstress.inputs import Caution, Inputs
from waferstress.units import NM, format_length

UNEVEN_DEGREE = 6
"""An even film shows best in a bowl, and a directed one in a quadric. An uneven one whose mean is zero needs more."""
CHANCE = 1e-3
"""That errors alone pass for a change, in each of those three."""
MARGIN = 1.5
"""On the variance of the errors, which are known from one pair only."""
LOUD = 100 * NM
"""From point to point, several times what a sound tool gives."""
ROUGH = 0.05
"""A typical point's uncertainty, as a share of the change."""


def below_noise(errors: ErrorModel, inputs: Inputs) -> Caution | None:
    """Warns where the scans' errors and the tool's repeatability could explain the whole change of shape."""
    errors = with_repeatability(replace(errors, covariance=MARGIN * errors.covariance), inputs)
    columns = np.column_stack([errors.modes.polynomials[:, DEGREES <= UNEVEN_DEGREE][:, 3:], errors.change])
    terms, change = np.split(whitened(errors.covariance, columns), [-1], axis=1)
    for shapes in (terms[:, :3].sum(axis=1, keepdims=True), terms[:, :3], terms):
        basis = orthonormal(shapes, float(np.sum(shapes**2)))
        if basis.size and chdtrc(basis.shape[1], np.sum((basis.T @ change) ** 2)) < CHANCE:
            return None
    limit = "the noise and the tool's repeatability" if inputs.repeatability else "the noise"
    return Caution(
        "below_noise",
        f"The change of shape can't be told from {limit}, so the stress may be zero. Check that the post scan was "
        "taken after the deposition; if it was, use a thicker film or a thinner wafer.",
    )


def noisy_map(curvature: Curvature) -> Caution | None:
    """Warns of loud noise. On a scan of a few dozen points, several spikes hide each other and pass for that."""
    change, noise = curvature.change, float(np.median(curvature.comparison.noise))
    size = float(np.sqrt(curvature.comparison.area @ change.mean**2))
    if not (noise > LOUD and (uncertainty := float(np.median(change.mean_uncertainty))) > ROUGH * size > 0):
        return None
    return Caution(
        "noisy_map",
        f"The heights scatter by {format_length(float(f'{noise:.1e}'))} from point to point, so a typical point of the "
        f"map is uncertain by {uncertainty / size:.0%}. Look for dust or vibration, or measure more points.",
    )
