"""Short ways to put a simulated wafer through the analysis."""

import numpy as np

from benchmarks.accuracy.errors import components
from benchmarks.accuracy.wafers import FILMS, Trial, bare_wafer, diameters
from waferstress.units import MPA

STAR = diameters()
WAFER = bare_wafer(np.random.default_rng(1))


def run(film="uniform", points=STAR, before=WAFER, told=None, seed=0, **wafer):
    """`told` is what the analysis is told other than the truth. Returns the trial, the curvature and the stress."""
    trial = Trial(FILMS[film] if isinstance(film, str) else film, points, before, **wafer)
    return trial, *trial.run(np.random.default_rng(seed), **(told or {}))


def warnings_of(*args, **kwargs):
    return {warning.code: warning.message for warning in run(*args, **kwargs)[2].warnings}


def rms_error(trial, curvature, stress):
    return np.sqrt(np.mean((components(stress.field.tensor) / MPA - trial.true_stress(curvature)) ** 2))
