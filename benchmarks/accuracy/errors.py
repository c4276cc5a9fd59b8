"""The error of each model, and how often its 95% intervals hold the truth."""

from dataclasses import dataclass

import numpy as np

from benchmarks.accuracy.wafers import Trial, bare_wafer
from waferstress.units import MPA


@dataclass(frozen=True)
class Score:
    error: float
    """Root mean square of xx, yy and xy at the points, in MPa."""
    points_held: float
    means_held: float


def score(film, points, model, repeats, seed=0):
    rng, squares, points_held, means_held = np.random.default_rng(seed), [], [], []
    for _ in range(repeats):
        trial = Trial(film, points, bare_wafer(rng))
        curvature, stress = trial.run(rng, model=model)
        true, field = trial.true_stress(curvature) * MPA, stress.field
        error = components(field.tensor) - true
        squares.append(np.nanmean(error**2))
        points_held.append(np.mean(np.abs(error) <= 1.96 * components(field.tensor_uncertainty)))
        true_mean = curvature.comparison.area @ true[:2].mean(axis=0)
        means_held.append(abs(field.summary.mean - true_mean) <= 1.96 * field.summary.uncertainty)
    return Score(np.sqrt(np.mean(squares)) / MPA, np.mean(points_held), np.mean(means_held))


def components(tensor):
    return np.array([tensor[:, 0, 0], tensor[:, 1, 1], tensor[:, 0, 1]])
