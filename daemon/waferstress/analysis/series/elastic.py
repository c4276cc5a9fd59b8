"""Each ramp's elastic slope, and where the film starts to yield."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from waferstress.analysis.series.legs import LEAST_RAMP_K, Leg
from waferstress.analysis.series.ramps import Ramp, ramp_of, without_strays
from waferstress.analysis.series.scatter import Scatter, misses, scatter_of, student_factor
from waferstress.analysis.series.substrate_strain import covers, strain_of
from waferstress.analysis.series.yielding import Kink, find_kink, rounding
from waferstress.scan import Floats
from waferstress.substrates.expansion import Expansion

_LEAST_ELASTIC_STEPS = 3
"""Any two points lie on a line."""
_STEPS_TO_TELL_NOISE = 14
_QUIET_SHARE = 0.015
"""Scatter within this share of a ramp's range of stress hides no yield that matters."""
_USUAL_MODULUS_GPA, _USUAL_MODULUS_SPREAD_GPA = 150.0, 200.0
_UNKNOWN = Scatter(0.0, math.inf)


@dataclass(frozen=True)
class Measured:
    """A value and one standard deviation."""

    value: float
    uncertainty: float


@dataclass(frozen=True)
class Elastic:
    """The start of a ramp, as far as the film only stretches."""

    slope: Measured
    """The mean over the range, in MPa/K."""
    from_c: float
    to_c: float
    substrate_ppm_per_k: float | None
    """The substrate's expansion, averaged as the slope is."""
    yield_c: Measured | None = None
    yield_mpa: Measured | None = None


def find_elastic(
    celsius: Floats,
    stress: Floats,
    legs: Sequence[Leg],
    stated: float | None,
    expansion: Expansion | None,
    modulus_gpa: float | None,
) -> tuple[list[Elastic | None], Scatter | None]:
    """Each leg's elastic stretch, if it shows one, and the points' scatter about the ramps.

    NaN is a stress that is not to be used. `stated` is the least that a point is known to scatter.
    """
    ramps = {leg: ramp_of(celsius, stress, leg) for leg in legs if leg.direction != "hold"}
    missed = {leg: misses(ramp.celsius, ramp.stress, ramp.counts) for leg, ramp in ramps.items()}
    found = scatter_of(list(missed.values()))
    # With a quiet tool, what misses a line is mostly the elastic curve itself.
    about_curves = scatter_of([misses(ramp.celsius, ramp.stress, ramp.counts, neighbours=3) for ramp in ramps.values()])
    if found and about_curves and about_curves.widened < found.mpa / 2:
        found = about_curves
    scatter = Scatter(stated, math.inf) if stated and (not found or stated > found.widened) else found or _UNKNOWN
    scatter, stated = Scatter(_coarse(scatter.mpa), _coarse(scatter.freedom)), _coarse(stated or 0)
    stretches: list[Elastic | None] = []
    flows = None
    for leg in legs:
        # A film that flowed before a hold goes on flowing when the ramp goes on.
        if leg.direction in ("hold", flows):
            stretches.append(None)
            continue
        ramp = without_strays(ramps[leg], missed[leg], scatter)
        stretches.append(stretch := _elastic(ramp, scatter, stated, expansion, modulus_gpa))
        flows = leg.direction if len(ramp.celsius) > 2 and (not stretch or stretch.yield_c) else None
    return stretches, found


def _coarse(value: float) -> float:
    """Rounded to steps of 10%, so that one more point seldom makes the earlier ramps be fitted again."""
    return 1.1 ** round(math.log(value, 1.1)) if 0 < value < math.inf else value


@lru_cache(maxsize=1024)
def _elastic(
    ramp: Ramp, scatter: Scatter, stated: float, expansion: Expansion | None, modulus_gpa: float | None
) -> Elastic | None:
    kelvin = np.abs(ramp.celsius - ramp.celsius[:1])
    if len(kelvin) < _LEAST_ELASTIC_STEPS or (np.diff(kelvin) <= 0).any():
        return None
    strain = strain_of(expansion, ramp.celsius)
    # What the substrate's changing expansion adds to a straight line, in MPa for each GPa of the film's modulus.
    bend = np.zeros_like(kelvin) if strain is None else (strain - kelvin * strain[1] / kelvin[1]) / 1000
    straight = ramp.stress - (modulus_gpa or _USUAL_MODULUS_GPA) * bend
    unknown_bend = bend * (0.1 * modulus_gpa if modulus_gpa else _USUAL_MODULUS_SPREAD_GPA)
    kink = find_kink(kelvin, straight, ramp.counts, unknown_bend, scatter)
    steps = len(kelvin) if kink is None else _steps_before(kink, kelvin)
    quiet = Scatter(max(stated, _QUIET_SHARE * float(np.ptp(ramp.stress))), math.inf)
    if len(kelvin) < _STEPS_TO_TELL_NOISE and scatter.widened > quiet.mpa:
        # With so few steps, what was taken for scatter may be the film's yielding.
        hidden = find_kink(kelvin, straight, ramp.counts, unknown_bend, quiet)
        if hidden and (kink is None or _steps_before(hidden, kelvin) < steps):
            return None
    if steps < _LEAST_ELASTIC_STEPS or kelvin[steps - 1] < LEAST_RAMP_K:
        return None
    part = ramp.take(slice(steps))
    centred = part.celsius - np.average(part.celsius, weights=part.counts)
    lever = part.counts * centred / (part.counts @ centred**2)
    noise = _noise(centred, straight[:steps], part.counts, bend[:steps], scatter)
    slope = Measured(float(lever @ part.stress), noise * math.sqrt(lever @ (lever / part.counts)))
    substrate = None if strain is None or not covers(expansion, part.celsius) else float(lever @ strain[:steps])
    elastic = Elastic(slope, float(part.celsius[0]), float(part.celsius[-1]), substrate)
    return elastic if kink is None else _with_yield(elastic, kink, ramp, kelvin, steps, noise)


def _steps_before(kink: Kink, kelvin: Floats) -> int:
    """The steps that are surely elastic. Yield sets in gradually, so a long stretch gives up its last fifth."""
    sure = int(np.searchsorted(kelvin, kink.kelvin - kink.uncertainty + 0.1 * kelvin[1]))
    return max(min(sure, 4), int(np.searchsorted(kelvin[:sure], 0.8 * kink.kelvin)))


def _noise(x: Floats, stress: Floats, counts: Floats, bend: Floats, scatter: Scatter) -> float:
    """The series' scatter, or the stretch's own if that is larger: it is steep, and may hide a little flow."""
    shapes = [np.ones_like(x), x, x**2, bend][: 2 + (len(x) >= 6) + (len(x) >= 9)]
    design, values = (np.array(shapes) * np.sqrt(counts)).T, stress * np.sqrt(counts)
    left = values - design @ np.linalg.lstsq(design, values)[0]
    freedom = len(x) - len(shapes)
    own = math.sqrt(left @ left / freedom)
    if scatter == _UNKNOWN:
        return own * student_factor(freedom)
    return max(scatter.widened, own * student_factor(freedom + 4))


def _with_yield(elastic: Elastic, kink: Kink, ramp: Ramp, kelvin: Floats, steps: int, noise: float) -> Elastic:
    slope, counts = elastic.slope, ramp.counts[:steps]
    middle_c, middle_mpa = (float(np.average(values[:steps], weights=counts)) for values in (ramp.celsius, ramp.stress))
    departures = ramp.stress - middle_mpa - slope.value * (ramp.celsius - middle_c)
    uncertainty = math.hypot(kink.uncertainty, rounding(kink, kelvin, departures))
    celsius = elastic.from_c + math.copysign(kink.kelvin, elastic.to_c - elastic.from_c)
    parts = (slope.value * uncertainty, slope.uncertainty * (celsius - middle_c), noise / math.sqrt(counts.sum()))
    stress = Measured(middle_mpa + slope.value * (celsius - middle_c), math.hypot(*parts))
    return replace(elastic, yield_c=Measured(celsius, uncertainty), yield_mpa=stress)
