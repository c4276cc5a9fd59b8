"""Layouts and surfaces with known answers, made without the analysis code."""

from dataclasses import dataclass

import numpy as np

from waferstress.scan import Scan

R = 0.045
BEFORE = np.array([[0.004, -0.001], [-0.001, 0.007]])
CHANGE = np.array([[0.02, 0.003], [0.003, 0.008]])


@dataclass(frozen=True, eq=False)
class Points:
    x: np.ndarray
    y: np.ndarray
    angle_deg: np.ndarray | None = None

    def __len__(self):
        return len(self.x)

    def __getitem__(self, which):
        return Points(self.x[which], self.y[which], None if self.angle_deg is None else self.angle_deg[which])

    def scan(self, z):
        return Scan(self.x, self.y, z, self.angle_deg)

    def bare(self):
        return Points(self.x, self.y)

    def moved(self, dx, dy):
        return Points(self.x + dx, self.y + dy)

    def rounded(self, step):
        return Points(np.round(self.x / step) * step, np.round(self.y / step) * step)

    def turned(self, degrees):
        x, y = rotation(degrees) @ [self.x, self.y]
        return Points(x, y, None if self.angle_deg is None else (self.angle_deg + degrees) % 180)


def rotation(degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s], [s, c]])


def lines_at(angles_deg, count=50, radius=R, start=-1.0):
    angle, position = np.meshgrid(np.array(angles_deg, float), np.linspace(start, 1, count) * radius, indexing="ij")
    angle, position = angle.ravel(), position.ravel()
    return Points(position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle)), angle % 180)


def star(lines=12, count=50, radius=R):
    return lines_at(np.arange(lines) * 180 / lines, count, radius)


def square(across, down=None, radius=R):
    x, y = np.meshgrid(np.linspace(-radius, radius, across), np.linspace(-radius, radius, down or across))
    return Points(x.ravel(), y.ravel())


def grid(across=31, down=None, radius=R):
    points = square(across, down, radius)
    return points[np.hypot(points.x, points.y) <= radius * (1 + 1e-9)]


def scattered(count=700, seed=0, radius=R):
    rng = np.random.default_rng(seed)
    distance, angle = radius * np.sqrt(rng.random(count)), 2 * np.pi * rng.random(count)
    return Points(distance * np.cos(angle), distance * np.sin(angle))


def rings(*counts):
    """A centre site, and evenly spaced rings of so many sites."""
    at = [R * (k + 1) / len(counts) * np.exp(2j * np.pi * np.arange(n) / n) for k, n in enumerate(counts)]
    points = np.concatenate([[0], *at])
    return Points(points.real.copy(), points.imag.copy())


def without_hole(points, x, y, radius):
    return points[np.hypot(points.x - x, points.y - y) > radius]


def quadric(points, hessian, slope=(0.0, 0.0), height=0.0):
    p = np.array([points.x, points.y])
    return np.einsum("in,ij,jn->n", p, hessian, p) / 2 + np.array(slope) @ p + height


def bump(points, height=1e-6, width=0.012, x=0.012, y=-0.008):
    return height * np.exp(-((points.x - x) ** 2 + (points.y - y) ** 2) / (2 * width**2))


def bump_hessian(points, height=1e-6, width=0.012, x=0.012, y=-0.008):
    p = np.column_stack([points.x - x, points.y - y]) / width
    return (p[:, :, None] * p[:, None, :] - np.eye(2)) * bump(points, height, width, x, y)[:, None, None] / width**2


def fine_shape(points, seed=0, size=150e-9):
    """A polished wafer's own waviness, with waves of 15 to 90 mm, the longer ones higher."""
    rng = np.random.default_rng(seed)
    length, direction, phase = rng.uniform(0.015, 0.09, 24), *rng.uniform(0, 2 * np.pi, (2, 24))
    along = np.outer(points.x, np.cos(direction)) + np.outer(points.y, np.sin(direction))
    return np.cos(2 * np.pi * along / length + phase) @ length * (size / np.sqrt(length @ length / 2))


def line_errors(points, rng):
    """Each line's own offset (0.5 um) and tilt (10 urad)."""
    if points.angle_deg is None:
        return 0.0
    angles, line = np.unique(points.angle_deg, return_inverse=True)
    position = points.x * np.cos(np.radians(points.angle_deg)) + points.y * np.sin(np.radians(points.angle_deg))
    return rng.normal(0, 0.5e-6, len(angles))[line] + rng.normal(0, 1e-5, len(angles))[line] * position


def exact_pair(points, post_points=None):
    after = points if post_points is None else post_points
    return (
        points.scan(quadric(points, BEFORE, (2e-4, -1e-4), 3e-6)),
        after.scan(quadric(after, BEFORE + CHANGE, (-1e-4, 3e-4), -8e-6)),
    )


def real_pair(points, post_points=None, seed=0, noise=(5e-9, 5e-9), film=None):
    """With the wafer's fine shape, each line's offset and tilt, and noise."""
    rng = np.random.default_rng([seed, 1])
    after = points if post_points is None else post_points
    z_pre, z_post = (
        scan.z + fine_shape(where, seed) + line_errors(where, rng) + rng.normal(0, size, len(where))
        for scan, where, size in zip(exact_pair(points, after), (points, after), noise, strict=True)
    )
    return points.scan(z_pre), after.scan(z_post + (film(after) if film else 0))


def along(angle_deg, tensor=CHANGE):
    direction = np.stack([np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))], axis=-1)
    return np.einsum("...i,ij,...j->...", direction, tensor, direction)


def codes(curvature):
    return [warning.code for warning in curvature.warnings]


MAPS = {
    "star": star(),
    "bare star": star().bare(),
    "bare star with a hub": star(8, 41).bare(),
    "rounded star": star().rounded(1e-5),
    "three lines": star(3, 41),
    "four dense lines": star(4, 2000),
    "dense star on 300 mm": star(12, 900, 0.148),
    "uneven angles": lines_at([0, 20, 35, 100, 140]),
    "half-lines": lines_at([0, 72, 144, 216, 288], 30, start=0.0),
    "star with a hole": without_hole(star(), 0, 0, 0.01),
    "three lines of three": star(3, 3),
    "grid": grid(),
    "turned grid": grid().turned(27),
    "square": square(15),
    "unequal pitches": square(120, 7),
    "grid with a hole": without_hole(grid(), 0.01, 0.005, 0.015),
    "dense grid": grid(150, radius=0.02),
    "off-centre patch": square(20, radius=0.001).moved(0.1, -0.06),
    "narrow strip": Points(square(400, 9).x, square(400, 9).y / 30),
    "scattered": scattered(),
    "dense scattered": scattered(14_000, radius=0.02),
    "measured twice": grid(15)[np.tile(np.arange(len(grid(15))), 2)],
    "49 sites": rings(8, 16, 24),
    "dense rings": rings(100, 200, 300),
    "13 sites": rings(4, 8),
    "9 sites": square(3),
    "6 sites": rings(5),
}
PROFILES = {
    "one line": lines_at([0]),
    "1.5 mm stylus line": lines_at([90], 9600, 0.00075),
    "bare slanted line": lines_at([30], 201).bare(),
    "bare chord": lines_at([0], 40, 0.02).moved(0.005, 0.03),
    "half a line": lines_at([0], 30, start=0.0),
    "three points": lines_at([0], 3),
    "two dense lines": star(2, 3000),
    "bare cross": star(2, 41).bare(),
    "5-site cross": rings(4),
}
