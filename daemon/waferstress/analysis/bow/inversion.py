"""Find the film's loads on a wafer that stretches, by Newton's method round a linear fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from waferstress.analysis.bow.doubts import off_centre, unseen_shapes
from waferstress.analysis.bow.stretching import Tangent, stretching_plate
from waferstress.analysis.bow.wafer import BowedWafer
from waferstress.analysis.stress.bending import PLANE_TERMS, Response
from waferstress.scan import Floats

_MOST_ROUNDS = 8
_BALANCED = 5e-4
"""The share of the loads that may be left out of balance."""


@dataclass(frozen=True, eq=False)
class Settled:
    """The last round's loads, in 1/m and with the sign of the measured change, and whether they bend the wafer so."""

    loads: Floats
    balanced: bool


def settle(wafer: BowedWafer, degree: int, fit: Callable[[Response], Floats]) -> Settled:
    """Repeat: take the plate as linear about its present state, and let `fit` find the loads on that plate.

    The first state is the measured shape, which is nearly the last, so one or two rounds are usual. The last call of
    `fit` sees the wafer as stiff as it really is, so its uncertainties are right too.
    """
    plate = stretching_plate(wafer.outline.unit(), wafer.stiffness, degree)
    bare, earlier, deflection = (
        np.pad(shape, (0, len(plate.energy) - len(shape))) for shape in (wafer.bare, wafer.earlier, wafer.deflection)
    )
    loads, unit, balanced = np.zeros(plate.work.shape[1]), wafer.sign * wafer.unit, False
    held = plate.tangent(bare, earlier, loads) if earlier.any() else None

    def tangent_at(deflection: Floats, loads: Floats) -> Tangent:
        whole = plate.tangent(bare, earlier + deflection, loads)
        if held is None:
            return whole
        return replace(whole, imbalance=whole.imbalance - held.imbalance, per_bare=whole.stiffness - held.stiffness)

    unseen = unseen_shapes(wafer)
    tangent = tangent_at(deflection, loads)
    for _ in range(_MOST_ROUNDS):
        causes = [tangent.work, tangent.per_bare[:, : len(unseen)] @ unseen, tangent.imbalance]
        steps = np.asarray(np.linalg.solve(tangent.stiffness, np.column_stack(causes)), dtype=float)
        per_load, of_unseen = steps[:, : len(loads)], steps[:, len(loads) : -1]
        offset = deflection - steps[:, -1] - per_load @ loads
        doubt = np.hstack([of_unseen, off_centre(wafer, deflection)])
        response = Response(wafer.outline, degree, *map(_with_plane, (per_load, unit * offset, unit * doubt)))
        loads = fit(response) / unit
        deflection = per_load @ loads + offset
        tangent = tangent_at(deflection, loads)
        unbalanced = plate.share_unbalanced(tangent, loads)
        balanced = unbalanced < _BALANCED
        if balanced or not unbalanced < 1e6:
            break
    return Settled(unit * loads, balanced)


def _with_plane(deflections: Floats) -> Floats:
    return np.insert(deflections, [0] * PLANE_TERMS, 0.0, axis=0)
