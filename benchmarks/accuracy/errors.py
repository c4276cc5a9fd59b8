"""The error of each model, how often its 95% intervals hold the truth, and how well the wafer's moves are found."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.accuracy.wafers import FILMS, USUAL, Trial, bare_wafer, turned
from waferstress.analysis.curvature import measure
from waferstress.analysis.film import film_stress
from waferstress.units import MM, MPA


@dataclass(frozen=True)
class Score:
    """Errors are root mean squares over the points, in MPa. Intervals are of xx, yy, xy and their mean."""

    error: float
    """Of xx, yy and xy."""
    mean_error: float
    """Of (xx + yy) / 2."""
    points_held: float
    means_held: float


def score(film, points, model, repeats, seed=0, **tool):
    """One model's score on so many wafers. `tool` is the rest of a `Trial`."""
    return scores(film, points, [model], repeats, seed, **tool)[model]


def scores(film, points, models, repeats, seed=0, **tool):
    """Each model's score on the same wafers."""
    rng, found = np.random.default_rng(seed), {model: [] for model in models}
    for _ in range(repeats):
        trial = Trial(film, points, bare_wafer(rng), **tool)
        curvature = measure(*trial.scans(rng), trial.inputs)
        for model in models:
            field = film_stress(curvature, replace(trial.inputs, model=model)).field
            found[model].append(_judged(field, trial.true_stress(curvature) * MPA, curvature.comparison.area))
    means = {model: np.mean(rows, axis=0) for model, rows in found.items()}
    return {model: Score(*np.sqrt(mean[:2]) / MPA, *mean[2:]) for model, mean in means.items()}


def components(tensor):
    return np.array([tensor[:, 0, 0], tensor[:, 1, 1], tensor[:, 0, 1]])


def moves_found(points, errors, repeats, seed=0):
    """(wafers, 3): the error of each shift (mm) and turn (degrees) that was reported, and its stated uncertainty."""
    rng, misses, doubts = np.random.default_rng(seed), [], []
    for _ in range(repeats):
        wafer, move = bare_wafer(rng), np.sqrt(2) * rng.normal(0, [errors.shift / MM] * 2 + [errors.turn_deg])
        placement = moved(wafer, points, move, errors=replace(errors, shift=0.0, turn_deg=0.0)).run(rng)[0].placement
        told = np.array(list(vars(placement).values())[:6] if placement else [None] * 6, dtype=float)
        told = told.reshape(2, 3) / [MM, MM, 1]
        misses.append(told[0] - move)
        doubts.append(told[1])
    return np.array(misses), np.array(doubts)


def moved(wafer, points, move, **tool):
    """A wafer with an even film that lay shifted along x and y (mm) and turned (degrees) in the post scan."""
    shift_x, shift_y = np.array(move[:2]) * MM / (USUAL.wafer_diameter / 2)
    after = turned(wafer, move[2])
    return Trial(FILMS["uniform"], points, wafer, lambda x, y: after(x - shift_x, y - shift_y), **tool)


def _judged(field, true, area):
    true_mean = true[:2].mean(axis=0)
    error = np.vstack([components(field.tensor) - true, field.mean - true_mean])
    doubt = np.vstack([components(field.tensor_uncertainty), field.mean_uncertainty])
    held = (np.abs(error) <= 1.96 * doubt)[np.isfinite(error)]
    mean_held = abs(field.summary.mean - area @ true_mean) <= 1.96 * field.summary.uncertainty
    return np.nanmean(error[:3] ** 2), np.mean(error[3] ** 2), held.mean(), mean_held
