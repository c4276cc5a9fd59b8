"""Whether the wafer's shape changed at all."""

import numpy as np
from scipy.special import chdtrc

from waferstress.analysis.stress import disc
from waferstress.analysis.stress.samples import Samples, orthonormal
from waferstress.inputs import Caution

DEGREES = (2, 6)
"""An even film shows best in a quadric; an uneven one whose mean is zero needs more."""
CHANCE = 5e-4
"""That noise alone passes for a change, at each degree."""
MARGIN = 2.0
"""On the noise's variance. Neighbouring heights err together where one scan was interpolated, or the tool drifted."""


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
