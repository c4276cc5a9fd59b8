"""A Si(100) wafer with a film whose true stress is known. Values are SI."""

import zlib
from dataclasses import dataclass

import numpy as np

from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.plate import Floats, deflection, disc_quadrature

SUBSTRATE = "Si(100)"


@dataclass(frozen=True)
class Film:
    """A film's true stress and thickness."""

    stress: float = 200e6
    """Tensile is positive. An uneven film varies about this."""
    thickness: float = 500e-9
    pattern: Pattern = Pattern.UNIFORM
    unevenness: float = 0.3
    """The size of the pattern, as a share of `stress`."""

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

    def bare_height(self, x: Floats, y: Floats) -> Floats:
        """Some micrometres of bow and saddle, and the ripples that polishing leaves on this wafer alone."""
        random = self.random("shape")
        u, v = 2 * x / self.diameter, 2 * y / self.diameter
        bow, saddle, twist = random.normal(0, [8e-6, 1.5e-6, 1.5e-6])
        direction, offset = random.uniform(0, 2 * np.pi, (2, 12))
        wavenumber = random.uniform(3, 9, 12)
        phase = wavenumber * (np.outer(u, np.cos(direction)) + np.outer(v, np.sin(direction))) + offset
        ripples = np.cos(phase) @ (0.4e-6 / wavenumber)
        return np.asarray(bow * (u**2 + v**2) + saddle * (u**2 - v**2) + twist * u * v + ripples)

    def bending(self, x: Floats, y: Floats) -> Floats:
        """The height that the film adds."""
        radius = self.diameter / 2
        scale = 6 * self.film.thickness * radius**2 / self.thickness**2
        return scale * deflection(self.film.tensor, x / radius, y / radius)

    def mean_stress(self, reach: float = 1.0) -> float:
        """The true (xx + yy) / 2, averaged by area out to `reach` of the radius."""
        x, y, weight = disc_quadrature()
        return float(weight @ self.film.tensor(reach * x, reach * y)[:, :2].mean(axis=1))

    def random(self, purpose: str) -> np.random.Generator:
        """Random numbers that depend only on this wafer and the purpose."""
        return np.random.default_rng([abs(self.seed), zlib.crc32(f"{self.lot}/{self.wafer_id}/{purpose}".encode())])
