"""The film's expansion and modulus from elastic slopes: slope = modulus x (substrate's expansion - film's)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from waferstress.analysis.series.elastic import Measured

_MPA_PER_GPA_PPM = 1e-3
_LEGS_MAY_DIFFER = 0.3
"""Expansion changes with temperature, but not by more than this share of the mismatch with the substrate."""
_LEAST_MISMATCH_PPM_PER_K = 2.0
_LEAST_UNCERTAINTY = 1e-9


@dataclass(frozen=True)
class Slopes:
    """What one wafer's series says. Each sequence has a value for each elastic stretch."""

    mpa_per_k: Sequence[float]
    uncertainties: Sequence[float]
    """From the scatter alone."""
    substrate_ppm_per_k: Sequence[float]
    substrate_uncertainty: float
    scale_uncertainty: float
    """The share by which the thicknesses' tolerances may change all slopes alike."""


def film_expansion(slopes: Slopes, modulus_gpa: float) -> Measured | None:
    """In ppm/K. None where the legs contradict one another, since one of them is then not elastic."""
    mismatches = np.array(slopes.mpa_per_k) / (modulus_gpa * _MPA_PER_GPA_PPM)
    values = np.array(slopes.substrate_ppm_per_k) - mismatches
    errors = np.maximum(slopes.uncertainties, _LEAST_UNCERTAINTY) / (modulus_gpa * _MPA_PER_GPA_PPM)
    mismatch = float(np.abs(mismatches).max())
    gap = (values - 3 * errors).max() - (values + 3 * errors).min()
    if gap > _LEGS_MAY_DIFFER * max(mismatch, _LEAST_MISMATCH_PPM_PER_K):
        return None
    weights = 1 / (errors**2 + _variance_between(values, errors))
    parts = (weights.sum() ** -0.5, slopes.substrate_uncertainty, slopes.scale_uncertainty * mismatch)
    return Measured(float(np.average(values, weights=weights)), math.hypot(*parts))


def _variance_between(values: np.ndarray, errors: np.ndarray) -> float:
    """How far the legs differ beyond their own errors, as DerSimonian and Laird estimate it."""
    if len(values) < 2:
        return 0.0
    weights = errors**-2.0
    excess = weights @ (values - np.average(values, weights=weights)) ** 2 - (len(values) - 1)
    return float(max(0.0, excess) / max(weights.sum() - weights @ weights / weights.sum(), weights.min()))


def modulus_and_expansion(wafers: Sequence[Slopes]) -> tuple[Measured, Measured] | None:
    """In GPa and ppm/K, from one film on several substrates. None unless their slopes differ clearly, and rightly."""
    weights = [np.maximum(wafer.uncertainties, _LEAST_UNCERTAINTY) ** -2.0 for wafer in wafers]
    x = np.array([np.average(each.substrate_ppm_per_k, weights=own) for each, own in zip(wafers, weights, strict=True)])
    y = np.array([np.average(each.mpa_per_k, weights=own) for each, own in zip(wafers, weights, strict=True)])
    if np.ptp(x) < 0.1 or (rough := float(np.polyfit(x, y, 1)[0])) <= 0:
        return None
    # With a rough modulus each wafer gives an expansion, whose uncertainty is that wafer's error along x.
    alone = [film_expansion(wafer, rough / _MPA_PER_GPA_PPM) for wafer in wafers]
    errors = np.array([each.uncertainty * rough for each in alone if each])
    if len(errors) < len(wafers):
        return None
    design = np.column_stack([x, np.ones_like(x)]) / errors[:, None]
    covariance = np.linalg.inv(design.T @ design)
    gradient, offset = covariance @ design.T @ (y / errors)
    if len(wafers) > 2:
        covariance *= max(1.0, float(np.sum(((gradient * x + offset - y) / errors) ** 2)) / (len(wafers) - 2))
    if gradient < 3 * math.sqrt(covariance[0, 0]):
        return None
    expansion = -offset / gradient
    lever = np.array([expansion, 1.0]) / gradient
    modulus = Measured(gradient / _MPA_PER_GPA_PPM, math.sqrt(covariance[0, 0]) / _MPA_PER_GPA_PPM)
    return modulus, Measured(float(expansion), math.sqrt(lever @ covariance @ lever))
