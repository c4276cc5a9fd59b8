"""Radius, bow and warp of one scan, over the area that was compared."""

import numpy as np

from waferstress.analysis.fit.quadrics import fit_whole
from waferstress.analysis.geometry.sites import PRODUCTS, Sites
from waferstress.analysis.values import Shape
from waferstress.scan import Floats

_FLAT = 1e-9
"""A curvature, in 1/m, that is only rounding."""
_RIM = 0.957
_MIDDLE = 0.0513


def shape(parts: list[tuple[Sites, Floats]]) -> Shape:
    """The form of a whole map, or of one or two lines that are each judged alone. The sites are weighted by area."""
    curvature, bow, warp = np.array([_form(sites, z) for sites, z in parts]).T
    if np.isnan(curvature).any():
        return Shape(None, None, None)
    mean = float(curvature.mean())
    return Shape(1 / mean if abs(mean) > _FLAT else None, float(bow.mean()), float(warp.max()))


def _form(sites: Sites, z: Floats) -> tuple[float, float, float]:
    """The mean curvature, the bow and the warp."""
    fit = fit_whole(sites)
    if fit is None:
        return np.nan, np.nan, np.nan
    beta = fit.solve @ z
    rest = z - beta @ fit.terms
    curvature = np.trace(fit.quadric(z).hessian[0]) / sites.dimensions

    # A scan centred on the wafer has its bow about the wafer's centre, even if a flat or gaps shift its own.
    centred = sites.dimensions == 2 and np.hypot(*fit.centre) < 0.15 * fit.radius
    centre = np.zeros(2) if centred else fit.centre
    outermost = _outermost(sites, centre)
    distance = np.sqrt(outermost.squared_distance(centre))
    radius = distance.max()
    # The quadric gives the bulk of the bow exactly, wherever the sites happen to lie; the rest corrects it.
    rim, middle = distance >= _RIM * radius, distance <= distance.min() + _MIDDLE * radius
    bow = -curvature * radius**2 / 2 + rest[middle].mean() - _height_of_plane(sites[rim], rest[rim], centre, radius)

    flat = fit.terms[: 1 + sites.dimensions]
    plane = np.linalg.lstsq((flat * sites.weight) @ flat.T, (flat * sites.weight) @ z)[0]
    terms = outermost.terms(fit.centre, fit.radius)
    return float(curvature), float(bow), float(np.ptp(rest + beta @ terms - plane @ terms[: len(plane)]))


def _outermost(sites: Sites, centre: Floats) -> Sites:
    """About where each cell's outermost point lay, so that averaging does not shrink the scan."""
    if sites.spread is None:
        return sites
    offset = sites.at - centre[:, None]
    outward = offset / (np.linalg.norm(offset, axis=0) + 1e-30)
    products = PRODUCTS[sites.dimensions]
    variance = sum((1 + (i != j)) * outward[i] * outward[j] * sites.spread[k] for k, (i, j) in enumerate(products))
    return Sites(sites.at + outward * np.sqrt(3 * np.maximum(variance, 0)), sites.weight)


def _height_of_plane(rim: Sites, z: Floats, centre: Floats, radius: float) -> float:
    """The height of the rim's plane at the centre. A rim that does not surround the centre gives only a level."""
    flat = rim.terms(centre, radius)[: 1 + rim.dimensions]
    if np.linalg.norm(flat[1:].mean(axis=1)) > 0.5:
        return float(z.mean())
    return float(np.linalg.lstsq(flat.T, z, rcond=1e-2)[0][0])
