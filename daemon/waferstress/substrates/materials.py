"""How stiff a wafer is, and the materials that are built in. Moduli are in pascals."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from waferstress.substrates.expansion import BUILT_IN_EXPANSIONS, Expansion
from waferstress.units import GPA


@dataclass(frozen=True)
class Substrate:
    """A wafer's material and cut."""

    name: str
    biaxial_modulus: float
    """M, which is E / (1 - nu) where the material is isotropic."""
    stiffness: tuple[float, float, float] | None = None
    """Q11, Q12 and Q66 of the plane-stress stiffness in wafer axes (Q22 = Q11). None if only M is known."""
    expansion: Expansion | None = field(default=None, repr=False, compare=False)
    """In place of the built-in one. Only a series uses it, so it is no part of a result's identity."""

    @property
    def poisson_ratio(self) -> float | None:
        """Averaged over the directions in the wafer's plane."""
        if self.stiffness is None:
            return None
        q11, q12, q66 = self.stiffness
        return (q11 + 3 * q12 - 2 * q66) / (3 * q11 + q12 + 2 * q66)


def isotropic(name: str, youngs_modulus: float, poisson_ratio: float) -> Substrate:
    q11 = youngs_modulus / (1 - poisson_ratio**2)
    return _plate(name, q11, poisson_ratio * q11, (1 - poisson_ratio) * q11 / 2)


def _plate(name: str, q11: float, q12: float, q66: float) -> Substrate:
    return Substrate(name, q11 + q12, (q11, q12, q66))


def _cubic_100(name: str, c11: float, c12: float, c44: float) -> Substrate:
    # The wafer's x axis runs along <110>, 45 degrees from the cube's edges.
    half_m = (c11 + c12) / 2 - c12**2 / c11
    return _plate(name, (half_m + c44) * GPA, (half_m - c44) * GPA, (c11 - c12) / 2 * GPA)


def _cubic_111(name: str, c11: float, c12: float, c44: float) -> Substrate:
    m = 6 * c44 * (c11 + 2 * c12) / (c11 + 2 * c12 + 4 * c44)
    shear = 3 * c44 * (c11 - c12) / (2 * (c11 - c12 + c44))
    return _plate(name, (m / 2 + shear) * GPA, (m / 2 - shear) * GPA, shear * GPA)


def _c_plane(name: str, c11: float, c12: float, c13: float, c33: float) -> Substrate:
    relief = c13**2 / c33
    return _plate(name, (c11 - relief) * GPA, (c12 - relief) * GPA, (c11 - c12) / 2 * GPA)


# The elastic constants' sources are in docs/method.md.
BUILT_IN = (
    _cubic_100("Si(100)", 165.77, 63.93, 79.62),
    _cubic_111("Si(111)", 165.77, 63.93, 79.62),
    _cubic_100("Ge(100)", 128.5, 48.3, 66.8),
    _cubic_100("GaAs(100)", 119, 53.4, 59.6),
    _cubic_100("InP(100)", 101.1, 56.1, 45.6),
    _c_plane("sapphire", 496.8, 163.6, 110.9, 498.1),
    _c_plane("4H-SiC", 501, 111, 52, 553),
    isotropic("fused silica", 73 * GPA, 0.17),
    isotropic("borosilicate", 62.75 * GPA, 0.20),
)
_OTHER_NAMES = {
    "silicon100": "si100",
    "silicon111": "si111",
    "si001": "si100",
    "sapphirecplane": "sapphire",
    "cplanesapphire": "sapphire",
    "4hsiccplane": "4hsic",
    "pyrex": "borosilicate",
    "pyrex7740": "borosilicate",
    "borosilicatepyrex7740": "borosilicate",
}


def find_substrate(name: str, user_defined: Iterable[Substrate] = ()) -> Substrate:
    """Look a name up regardless of case and punctuation. A user's substrate hides a built-in one of its name."""
    known = {_key(substrate.name): substrate for substrate in (*BUILT_IN, *user_defined)}
    found = known.get(_key(name)) or known.get(_OTHER_NAMES.get(_key(name), ""))
    if found is None:
        names = ", ".join(substrate.name for substrate in known.values())
        raise ValueError(f"unknown substrate '{name}'; use one of {names}, or define it under [substrates]")
    return found


def find_expansion(name: str, user_defined: Iterable[Substrate] = ()) -> Expansion | None:
    """A substrate's own expansion, or else that of the built-in one of its name."""
    with suppress(ValueError):
        return find_substrate(name, user_defined).expansion or BUILT_IN_EXPANSIONS[find_substrate(name).name]
    return None


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
