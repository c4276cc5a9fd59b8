"""The five algorithms of Gniazdowski (2019), each for all points at once. Equations are named by the paper's labels.

As there, `a` is the wafer before deposition and `b` after it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from waferstress.errors import InputError
from waferstress.scan import Floats


@dataclass(frozen=True, eq=False)
class Quadric:
    """z = p'Mp + p'v + g (Eq11) around each of n points. No algorithm needs g."""

    hessian: Floats
    """(n, 2, 2): 2M. This is Eq39; Eq40 halves the shear, which would make the result depend on the axes."""
    slope: Floats
    """(n, 2): v. May be left at zero for the B algorithms, which neglect it (Eq31a)."""

    def __sub__(self, other: "Quadric") -> "Quadric":
        """Eq35."""
        return Quadric(self.hessian - other.hessian, self.slope - other.slope)


@dataclass(frozen=True, eq=False)
class PrincipalQuadric:
    """A quadric in the principal axes of its quadratic form (Eq28)."""

    second_derivatives: Floats
    slope: Floats
    rotation: Floats
    """(n, 2, 2): R, whose rows are the axes (Eq21)."""


IdentifyQuadric = Callable[[Floats], Quadric]
Steps = Callable[[IdentifyQuadric, Floats, Floats], Floats]


def algorithm_a(identify_quadric: IdentifyQuadric, z_a: Floats, z_b: Floats) -> Floats:
    f_a = in_principal_axes(identify_quadric(z_a))
    kappa_a = in_primary_axes(principal_curvatures(f_a), f_a.rotation)
    f_b = in_principal_axes(identify_quadric(z_b))
    kappa_b = in_primary_axes(principal_curvatures(f_b), f_b.rotation)
    return kappa_b - kappa_a


def algorithm_b1(identify_quadric: IdentifyQuadric, z_a: Floats, z_b: Floats) -> Floats:
    f = in_principal_axes(identify_quadric(z_b) - identify_quadric(z_a))
    return in_primary_axes(f.second_derivatives, f.rotation)


def algorithm_b2(identify_quadric: IdentifyQuadric, z_a: Floats, z_b: Floats) -> Floats:
    f = in_principal_axes(identify_quadric(z_b - z_a))
    return in_primary_axes(f.second_derivatives, f.rotation)


def algorithm_b31(identify_quadric: IdentifyQuadric, z_a: Floats, z_b: Floats) -> Floats:
    return (identify_quadric(z_b) - identify_quadric(z_a)).hessian


def algorithm_b32(identify_quadric: IdentifyQuadric, z_a: Floats, z_b: Floats) -> Floats:
    return identify_quadric(z_b - z_a).hessian


def in_principal_axes(f: Quadric) -> PrincipalQuadric:
    """Eq20 to Eq27. The eigenproblem of a symmetric 2 x 2 matrix is one angle."""
    xx, xy, yy = f.hessian[:, 0, 0], f.hessian[:, 0, 1], f.hessian[:, 1, 1]
    mean, deviation = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    # Every axis of a round bowl is principal. Following the slope keeps rounding from choosing one.
    is_round = deviation <= 1e-9 * np.abs(mean)
    angle = np.where(is_round, np.arctan2(f.slope[:, 1], f.slope[:, 0]), np.arctan2(2 * xy, xx - yy) / 2)
    cos, sin = np.cos(angle), np.sin(angle)
    rotation = np.stack([cos, sin, -sin, cos], axis=1).reshape(-1, 2, 2)
    eigenvalues = np.stack([mean + deviation, mean - deviation], axis=1)
    return PrincipalQuadric(eigenvalues, np.einsum("nij,nj->ni", rotation, f.slope), rotation)


def principal_curvatures(f: PrincipalQuadric) -> Floats:
    """Eq04 along each principal axis."""
    return np.asarray(f.second_derivatives / (1 + f.slope**2) ** 1.5)


def in_primary_axes(principal: Floats, rotation: Floats) -> Floats:
    """Eq31."""
    outer = rotation[:, :, :, None] * rotation[:, :, None, :]
    return np.asarray(np.einsum("nk,nkij->nij", principal, outer))


ALGORITHMS: Mapping[str, Steps] = {
    "A": algorithm_a,
    "B1": algorithm_b1,
    "B2": algorithm_b2,
    "B31": algorithm_b31,
    "B32": algorithm_b32,
}


def algorithm_named(name: str) -> Steps:
    steps = ALGORITHMS.get(name.upper()) if isinstance(name, str) else None
    if steps is None:
        raise InputError(f"There is no algorithm {name!r}. Choose one of {', '.join(ALGORITHMS)}.")
    return steps
