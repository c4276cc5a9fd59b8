"""How large each line's own bend is, where the lines are too few to show it beside a directed film.

Three lines' curvatures are exactly one quadric, and four leave one to spare. Most films are alike in all directions,
so a small difference between so few lines is counted as their error, and only a large one is put down to the film.
"""

import numpy as np

from waferstress.analysis.error_model.alignment import Alignment
from waferstress.analysis.error_model.likelihood import Fit, Observed, Part
from waferstress.analysis.error_model.search import most_likely, without_needless_parts
from waferstress.scan import Floats

FEW_LINES = range(2, 6)
LARGEST_BEND = 8e-4
"""In 1/m, one standard deviation of a line's error in post - pre. That is six times what a usual tool has."""


def strengths_and_freedom(found: Alignment) -> tuple[Floats, Floats]:
    """Those of each part of the fit, with the lines' bend judged anew if the lines are few."""
    fit, modes = found.fit, found.parts.modes
    strengths, freedom = fit.strengths.copy(), fit.freedom()
    if modes.lines is None or len(modes.lines) not in FEW_LINES:
        return strengths, freedom
    bend = [source.kind for source in found.parts.sources].index("bend")
    others = Part(fit.covariance - strengths[bend] * fit.parts[bend].covariance, beyond=1.0)
    all_but_the_bowl = Observed(modes.of(found.straightened)[:-1], 1.0, 0)
    anew = Fit([others, Part(fit.parts[bend].covariance)], all_but_the_bowl, np.array([1.0, strengths[bend]]))
    anew = without_needless_parts(most_likely(anew))
    # The bend's root is the square of the position in radii.
    curvature = 2 * np.sqrt(anew.strengths[1]) / found.moves.sites.extent()[1] ** 2
    if curvature <= LARGEST_BEND:
        strengths[bend], freedom[bend] = anew.strengths[1], anew.freedom()[1]
    return strengths, freedom
