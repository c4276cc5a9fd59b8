"""Each model's error against a wafer's bow. The truth is the simulator's plate, which stretches."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from waferstress.analysis.curvature import measure
from waferstress.analysis.film import Stress, film_stress
from waferstress.analysis.values import Curvature
from waferstress.formats.options import ReadOptions
from waferstress.formats.scan_files import parse
from waferstress.inputs import Inputs
from waferstress.substrates import find_substrate
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Material, Wafer

_NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)
_TOOL = Tool()


@dataclass(frozen=True)
class Outcome:
    """What the analysis made of a simulated wafer."""

    wafer: Wafer
    curvature: Curvature
    stress: Stress

    @property
    def truth(self):
        """(xx + yy) / 2 at the compared points."""
        points, radius = self.curvature.comparison, self.wafer.radius
        return self.wafer.film.tensor(points.x / radius, points.y / radius)[:, :2].mean(axis=1)

    @property
    def true_mean(self):
        return self.curvature.comparison.area @ self.truth

    @property
    def mean_error(self):
        """As a share of the true mean, as is `map_error`."""
        return self.stress.field.summary.mean / self.true_mean - 1

    @property
    def map_error(self):
        return np.sqrt(np.mean((self.stress.field.mean - self.truth) ** 2)) / abs(self.true_mean)

    @property
    def warnings(self):
        return {warning.code: warning.message for warning in self.stress.warnings}


def loaded(load, substrate="Si(100)", diameter=0.3, thickness=775e-6, bow_before=0.0, pattern=Pattern.UNIFORM, **more):
    """A wafer whose film's mean would bend it to k = R² x curvature / (4 h) = `load`, if it did not stretch.

    `bow_before` is the bare wafer's k.
    """
    material = find_substrate(substrate)
    wafer = Wafer(
        "W", diameter=diameter, thickness=thickness, substrate=Material(substrate, material.stiffness), **more
    )
    t = thickness / 800
    stress = load * 2 * material.biaxial_modulus * thickness**3 / (3 * wafer.radius**2 * t)
    stress /= replace(wafer, film=Film(1.0, t, pattern)).mean_stress()
    dish = 2 * bow_before * thickness * (diameter / 2 / wafer.radius) ** 2
    return replace(wafer, film=Film(stress, t, pattern), dish=dish)


def analysed(wafer, tool=_TOOL, treated_from=None, **told):
    """Scan the wafer and analyse it. `told` is what the analysis is told beside, or against, the truth.

    `treated_from` is the same wafer before a treatment of its film, to be scanned in place of the bare one.
    """
    first = tool.scan(treated_from or wafer, "post" if treated_from else "pre", _NOON - timedelta(hours=1))
    scans = [parse(data, "scan.csv", ReadOptions()) for data in (first, tool.scan(wafer, "post", _NOON))]
    inputs = Inputs(
        model="plate",
        substrate=find_substrate(wafer.substrate.name),
        substrate_thickness=wafer.thickness,
        film_thickness=wafer.film.thickness,
        wafer_diameter=None if wafer.sides else wafer.diameter,
        sample_size=wafer.sides,
        film_side="back" if wafer.film.on_back else "front",
    )
    inputs = replace(inputs, **told)
    curvature = measure(*(scans[::-1] if inputs.film_change == "removed" else scans), inputs)
    return Outcome(wafer, curvature, film_stress(curvature, inputs))
