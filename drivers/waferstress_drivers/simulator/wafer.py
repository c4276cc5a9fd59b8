"""A wafer with a film whose true stress is known. Values are SI."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.plate import Floats, Plate, Surface, quadrature


@dataclass(frozen=True)
class Material:
    """What a wafer is made of."""

    name: str
    stiffness: tuple[float, float, float]
    """Q11, Q12 and Q66 in plane stress."""


_C11, _C12, _C44 = 165.77e9, 63.93e9, 79.62e9
_HALF_BIAXIAL = (_C11 + _C12) / 2 - _C12**2 / _C11
SILICON = Material("Si(100)", (_HALF_BIAXIAL + _C44, _HALF_BIAXIAL - _C44, (_C11 - _C12) / 2))
"""With x along <110>."""
LARGEST_LOAD = 5.0
"""Several times that at which a wafer buckles. Beyond it the plate's polynomials no longer follow the shape."""


@dataclass(frozen=True)
class Film:
    """A film's true stress and thickness."""

    stress: float = 200e6
    """Tensile is positive. An uneven film varies about this."""
    thickness: float = 500e-9
    pattern: Pattern = Pattern.UNIFORM
    unevenness: float = 0.3
    """The size of the pattern, as a share of `stress`."""
    thinning: float = 0.0
    """The share of `thickness` by which the film thins from the centre to the edge. The mean stays `thickness`."""
    on_back: bool = False

    def thickness_at(self, x: Floats, y: Floats) -> Floats:
        """At points given in wafer radii."""
        return self.thickness * (1 - self.thinning * (x**2 + y**2 - 0.5))

    def tensor(self, x: Floats, y: Floats) -> Floats:
        """Rows of (xx, yy, xy) at points given in wafer radii."""
        shape = {
            Pattern.RADIAL: x**2 + y**2 - 0.5,
            Pattern.WEDGE: x / 2,
            Pattern.SPOT: np.exp(-((x - 0.3) ** 2 + (y - 0.2) ** 2) / (2 * 0.25**2)),
        }.get(self.pattern, np.zeros_like(x))
        directed = np.array([0.5, -0.5, 0.2]) if self.pattern == Pattern.DIRECTED else np.zeros(3)
        equibiaxial = np.outer(1 + self.unevenness * shape, [1.0, 1.0, 0.0])
        return np.asarray(self.stress * (equibiaxial + self.unevenness * directed))


@dataclass(frozen=True)
class Wafer:
    """A wafer's shape, bare and with its film."""

    wafer_id: str
    film: Film = Film()
    lot: str | None = None
    seed: int = 0
    """With the id and the lot, it decides the bare wafer's shape."""
    diameter: float = 0.1
    thickness: float = 525e-6
    substrate: Material = SILICON
    dish: float = 0.0
    """How far the bare wafer's edge stands above its centre, beyond the few micrometres that every wafer has."""
    sides: tuple[float, float] | None = None
    """Along x and y, of a rectangle cut from the wafer's middle."""
    ideal: bool = False
    """Bend as Stoney's formula assumes, however large the bow or thick the film."""

    @property
    def radius(self) -> float:
        """To the edge, or to a rectangle's corner."""
        return self.diameter / 2 if self.sides is None else float(np.hypot(*self.sides)) / 2

    @property
    def load(self) -> float:
        """The film's strength, as the R² x curvature / (4 h) that it would give a wafer that did not stretch."""
        modulus = self.substrate.stiffness[0] + self.substrate.stiffness[1]
        return 1.5 * self.radius**2 * self.film.stress * self.film.thickness / (modulus * self.thickness**3)

    def to_the_edge(self, direction: Floats) -> Floats:
        """The distance from the centre in each direction, given in radians."""
        if self.sides is None:
            return np.full_like(direction, self.radius)
        width, height = self.sides
        return np.asarray(0.5 / np.maximum(np.abs(np.cos(direction)) / width, np.abs(np.sin(direction)) / height))

    def bare_height(self, x: Floats, y: Floats) -> Floats:
        """Some micrometres of bow and saddle, and the ripples that polishing leaves on this wafer alone."""
        random = self.random("shape")
        u, v = 2 * x / self.diameter, 2 * y / self.diameter
        bow, saddle, twist = random.normal(0, [8e-6, 1.5e-6, 1.5e-6])
        direction, offset = random.uniform(0, 2 * np.pi, (2, 12))
        wavenumber = random.uniform(3, 9, 12)
        phase = wavenumber * (np.outer(u, np.cos(direction)) + np.outer(v, np.sin(direction))) + offset
        ripples = np.cos(phase) @ (0.4e-6 / wavenumber)
        return np.asarray((self.dish + bow) * (u**2 + v**2) + saddle * (u**2 - v**2) + twist * u * v + ripples)

    def bending(self, x: Floats, y: Floats) -> Floats:
        """The height that the film adds."""
        return self.thickness * self._bent(x / self.radius, y / self.radius)

    def mean_stress(self, reach: float = 1.0) -> float:
        """The true (xx + yy) / 2, averaged by area out to `reach` of the radius."""
        x, y, weight = quadrature(self._half_sides)
        return float(weight @ self.film.tensor(reach * x, reach * y)[:, :2].mean(axis=1))

    def random(self, purpose: str) -> np.random.Generator:
        """Random numbers that depend only on this wafer and the purpose."""
        return np.random.default_rng([abs(self.seed), zlib.crc32(f"{self.lot}/{self.wafer_id}/{purpose}".encode())])

    @property
    def _half_sides(self) -> tuple[float, float] | None:
        return None if self.sides is None else (self.sides[0] / 2 / self.radius, self.sides[1] / 2 / self.radius)

    @cached_property
    def _bent(self) -> Surface:
        q11, q12, q66 = self.substrate.stiffness
        modulus, radius, h = q11 + q12, self.radius, self.thickness
        plate = Plate((q11 / modulus, q12 / modulus, q66 / modulus), self._half_sides)
        x, y, _ = quadrature(self._half_sides)
        t = self.film.thickness_at(x, y)[:, None]
        force = self.film.tensor(x, y) * t * radius**2 / (modulus * h**3)
        lever = -0.5 if self.film.on_back else 0.5
        if self.ideal:
            return plate.bend_slightly(force * lever)
        step = 1e-5
        rises = [
            self.bare_height(radius * (x + dx), radius * (y + dy))
            - self.bare_height(radius * (x - dx), radius * (y - dy))
            for dx, dy in ((step, 0), (0, step))
        ]
        return plate.bend(force, force * lever * (h + t) / h, np.array(rises) / (2 * step * h))
