"""Whether the wafer's shape changed at all, and whether the map of that change is more than noise."""

import numpy as np
from scipy.special import chdtrc

from waferstress.analysis.geometry import disc
from waferstress.analysis.stress.samples import Samples, orthonormal
from waferstress.analysis.values import Curvature
from waferstress.inputs import Caution
from waferstress.units import NM, format_length

DEGREES = (2, 6)
"""An even film shows best in a quadric; an uneven one whose mean is zero needs more."""
CHANCE = 5e-4
"""That noise alone passes for a change, at each degree."""
MARGIN = 2.0
"""On the noise's variance. Neighbouring heights err together where one scan was interpolated, or the tool drifted."""
LOUD = 100 * NM
"""From point to point, several times what a sound tool gives."""
ROUGH = 0.05
"""A typical point's uncertainty, as a share of the change."""


def below_noise(samples: Samples) -> Caution | None:
    terms = disc.polynomials(samples.x / samples.radius, samples.y / samples.radius, max(DEGREES))
    levelled, freedom = samples.levelled(np.column_stack([terms, samples.change]))
    change, scale = levelled[:, -1], float(np.sum(samples.noise**-2))
    for degree in DEGREES:
        basis = orthonormal(levelled[:, : len(disc.degrees(degree))], scale)
        explained, patterns = float(np.sum((basis.T @ change) ** 2)), basis.shape[1]
        # Where the heights scatter more than the stated noise, their scatter is the measure.
        scatter = max((change @ change - explained) / (freedom - patterns), 1) if freedom > 2 * patterns else 1
        if patterns and chdtrc(patterns, explained / (MARGIN * scatter)) < CHANCE:
            return None
    return Caution(
        "below_noise",
        "The change of shape can't be told from the noise, so the stress may be zero. Check that the post scan was "
        "taken after the deposition; if it was, use a thicker film or a thinner wafer.",
    )


def noisy_map(curvature: Curvature) -> Caution | None:
    """On a scan of a few dozen points, several spikes hide each other and pass for noise."""
    change, noise = curvature.change, float(np.median(curvature.comparison.noise))
    size = float(np.sqrt(curvature.comparison.area @ change.mean**2))
    if not (noise > LOUD and (uncertainty := float(np.median(change.mean_uncertainty))) > ROUGH * size > 0):
        return None
    return Caution(
        "noisy_map",
        f"The heights scatter by {format_length(float(f'{noise:.1e}'))} from point to point, so a typical point of the "
        f"map is uncertain by {uncertainty / size:.0%}. Look for dust or vibration, or measure more points.",
    )
