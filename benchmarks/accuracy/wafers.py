"""Simulated pairs of scans. Positions are in wafer radii until they become a scan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.accuracy.truth import Film, deflection
from waferstress.analysis.curvature import measure
from waferstress.analysis.film import film_stress
from waferstress.analysis.values import Curvature, Stress
from waferstress.inputs import Inputs
from waferstress.scan import Floats, Scan
from waferstress.substrates import find_substrate
from waferstress.units import MM, NM, UM
from waferstress_drivers.simulator.imperfections import ToolErrors

Surface = Callable[[Floats, Floats], Floats]
IDEAL = ToolErrors()
USUAL = Inputs(
    substrate=find_substrate("Si(100)"), substrate_thickness=525 * UM, film_thickness=500 * NM, wafer_diameter=100 * MM
)
FILMS = {
    "uniform": Film(lambda x, y: 200),
    "directed": Film(lambda x, y: 0, (300, 100, 40)),
    "radial": Film(lambda x, y: 200 + 120 * (x**2 + y**2)),
    "wedge": Film(lambda x, y: 200 + 60 * x - 30 * y),
    "spot": Film(lambda x, y: 200 + 100 * np.exp(-((x - 0.3) ** 2 + (y + 0.2) ** 2) / (2 * 0.2**2))),
}


@dataclass(frozen=True, eq=False)
class Points:
    x: Floats
    y: Floats
    angle_deg: Floats | None = None


def diameters(lines=12, points=50, reach=0.8):
    angle, position = (
        np.repeat(np.arange(lines) * 180 / lines, points),
        np.tile(np.linspace(-reach, reach, points), lines),
    )
    return Points(position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle)), angle)


def grid(side=41, reach=0.9):
    x, y = np.meshgrid(*[np.linspace(-reach, reach, side)] * 2)
    inside = np.hypot(x, y) <= reach * (1 + 1e-9)
    return Points(x[inside], y[inside])


def scattered(count=800, reach=0.9, seed=0):
    share, turn = np.random.default_rng(seed).random((2, count))
    return Points(*(reach * np.sqrt(share) * np.array([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)])))


def waves(rng, wavelengths=(0.24, 0.8), count=30):
    """Plane waves in all directions."""
    direction, phase = rng.uniform(0, 2 * np.pi, (2, count))
    k = 2 * np.pi / rng.uniform(*wavelengths, count) * np.array([np.cos(direction), np.sin(direction)])
    return lambda x, y: np.sqrt(2 / count) * np.cos(np.column_stack([x, y]) @ k + phase).sum(axis=1)


def fractal(rng):
    """Waves whose height goes with their length, down to below the spacing of a sparse scan."""
    octaves = {length: waves(rng, (length / 2, length), 12) for length in (1.6, 0.8, 0.4, 0.2, 0.1)}
    return lambda x, y: sum(length * octave(x, y) for length, octave in octaves.items())


def dimples(rng):
    """Round hills and hollows."""
    (at_x, at_y), width, height = rng.uniform(-1, 1, (2, 40)), rng.uniform(0.05, 0.15, 40), rng.normal(0, 2, 40)
    return lambda x, y: np.exp(-((x[:, None] - at_x) ** 2 + (y[:, None] - at_y) ** 2) / (2 * width**2)) @ height


def saw_marks(rng):
    """Ridges that all run one way and rings from polishing, over weaker waves."""
    (direction, phase), (ridge, ring), rest = rng.uniform(0, 2 * np.pi, 2), rng.uniform(12, 30, 2), waves(rng)

    def height(x, y):
        across = x * np.cos(direction) + y * np.sin(direction)
        return np.cos(ridge * across + phase) + 0.7 * np.cos(ring * np.hypot(x, y)) + 0.5 * rest(x, y)

    return height


def swell(rng):
    """A few waves as long as the wafer is wide, and nothing finer."""
    long_waves = waves(rng, (0.7, 2.1), 12)
    return lambda x, y: 3 * long_waves(x, y)


FINE_SHAPES = (waves, fractal, dimples, saw_marks, swell)


def bare_wafer(rng, fine_shape=waves, height=50 * NM) -> Surface:
    """A bow, a warp and a fine shape of about this root mean square height."""
    fine, bow, warp = fine_shape(rng), rng.normal(0, 3 * UM), rng.normal(0, 10 * height, 7)

    def surface(x, y):
        return (
            bow * (x**2 + y**2) + warp @ [x * x, y * y, x * y, x**3, y**3, x * x * y, x * y * y] + height * fine(x, y)
        )

    return surface


def turned(surface: Surface, angle_deg: float) -> Surface:
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return lambda x, y: surface(cos * x + sin * y, cos * y - sin * x)


@dataclass(frozen=True)
class Trial:
    """One wafer through the tool."""

    film: Film
    points: Points
    before: Surface
    after: Surface | None = None
    """The bare wafer as it lay for the post scan, if not as before."""
    noise: float = 5 * NM
    inputs: Inputs = USUAL
    errors: ToolErrors = IDEAL
    drift: Callable[[Floats, Floats, np.random.Generator], Floats] | None = None
    """One more error in each scan, from x and y in metres as (lines, points)."""

    def scans(self, rng) -> tuple[Scan, Scan]:
        inputs, bare = self.inputs, self.after or self.before
        scale = 6 * inputs.film_thickness * (inputs.wafer_diameter / 2 / inputs.substrate_thickness) ** 2

        def coated(x, y):
            return bare(x, y) + scale * deflection(self.film, inputs.substrate.stiffness, x, y)

        return self._scan(self.before, rng), self._scan(coated, rng)

    def run(self, rng, **changes) -> tuple[Curvature, Stress]:
        """`changes` are to what the analysis is told, not to the wafer."""
        told = replace(self.inputs, **changes)
        curvature = measure(*self.scans(rng), told)
        return curvature, film_stress(curvature, told)

    def true_stress(self, curvature: Curvature) -> Floats:
        """(3, points), in MPa."""
        radius = self.inputs.wafer_diameter / 2
        return self.film.stress(curvature.comparison.x / radius, curvature.comparison.y / radius)

    def _scan(self, surface: Surface, rng) -> Scan:
        angle, radius = self.points.angle_deg, self.inputs.wafer_diameter / 2
        count = 1 if angle is None else len(np.unique(angle))
        x, y = radius * np.array([self.points.x, self.points.y]).reshape(2, count, -1)
        z = surface(*np.reshape(self.errors.on_the_wafer(x, y, rng), (2, -1)) / radius).reshape(x.shape)
        offset, tilt_x, tilt_y = rng.normal(0, [0.5 * UM, 1e-5, 1e-5], (count, 3)).T[:, :, None]
        z += offset + tilt_x * x + tilt_y * y + rng.normal(0, self.noise, x.shape)
        if angle is None:
            z += self.errors.over_a_map(x, y, rng)
        else:
            direction = np.radians(angle.reshape(x.shape))
            z += self.errors.along_lines(x * np.cos(direction) + y * np.sin(direction), rng)
        if self.drift is not None:
            z += self.drift(x, y, rng)
        return Scan(x.ravel(), y.ravel(), z.ravel(), angle)
