"""Numbers that no real wafer has, which most often come from a slip in a unit."""

import math

from waferstress.analysis.values import Summary
from waferstress.inputs import Caution, Inputs
from waferstress.units import GPA, MM, MPA, NM, UM, format_length

SUBSTRATE_THICKNESSES = (20 * UM, 10 * MM)
"""From a thinned wafer to an optical flat."""
THINNEST_FILM = 0.3 * NM
"""About one layer of atoms."""
STRESSES = (0.5 * MPA, 5 * GPA)
SLIPS = {10: "nm and A", 1000: "um and nm", 10_000: "um and A"}
"""The factors by which mixed-up units change a stress."""
CHECK_UNITS = "Check both thicknesses and their units (A, nm, um, mm) and the unit of the heights, then reprocess."


def implausible_thickness(inputs: Inputs) -> Caution | None:
    """Warn of a substrate or film whose thickness no real one has."""
    h, t = inputs.substrate_thickness, inputs.film_thickness
    faults = []
    if h is not None and not SUBSTRATE_THICKNESSES[0] <= h <= SUBSTRATE_THICKNESSES[1]:
        excess = "thin" if h < SUBSTRATE_THICKNESSES[0] else "thick"
        faults.append(f"a substrate of {format_length(h)} is too {excess} for a wafer")
        h = None
    if t is not None and t < THINNEST_FILM:
        faults.append(f"a film of {format_length(t)} is thinner than one layer of atoms")
    elif t is not None and t > (MM if h is None else h / 2):
        faults.append(f"a film of {format_length(t)} is itself as thick as a substrate")
    if not faults:
        return None
    return Caution(
        "implausible_thickness",
        f"A thickness looks mistyped: {', and '.join(faults)}. Check the unit (A, nm, um, mm), then reprocess.",
    )


def implausible_stress(summary: Summary, inputs: Inputs) -> Caution | None:
    """Warn of a stress that no real film has, or that misses the recipe's limits by just a slip of unit."""
    fault = _why_implausible(summary, inputs)
    return None if fault is None else Caution("implausible_stress", f"{fault}. {CHECK_UNITS}")


def _typical_size(summary: Summary) -> float:
    """The root mean square of the principal values, or of what is known of them. A directed film's is not zero."""
    if summary.xx is None or summary.yy is None:
        return abs(summary.mean or 0.0)
    return math.sqrt((summary.xx**2 + summary.yy**2) / 2 + (summary.xy or 0.0) ** 2)


def _why_implausible(summary: Summary, inputs: Inputs) -> str | None:
    limits_mpa = inputs.stress_limits_mpa
    stress, doubt = _typical_size(summary), 3 * (summary.uncertainty or 0.0)
    if limits_mpa is not None and summary.mean is not None:
        (low, high), mean = limits_mpa, summary.mean / MPA
        if low <= mean <= high:
            return None  # Whoever wrote the recipe knows the film.
        # Limits that are wide, or that hold zero, would fit any stress after some slip.
        if low * high > 0 and 1 / 3 < low / high < 3 and abs(summary.mean) > doubt:
            for slip, units in SLIPS.items():
                if low <= mean * slip <= high or low <= mean / slip <= high:
                    return (
                        f"A stress of {mean:.4g} MPa is {slip} times off the recipe's limits, "
                        f"as if {units} were mixed up in the film's thickness"
                    )
    if stress - doubt > STRESSES[1]:
        return f"A stress of {stress / GPA:,.1f} GPa is more than any but the hardest coatings can hold"
    # A treatment may change a film's stress by as little as it likes.
    if inputs.film_change != "treated" and math.hypot(stress, summary.std or 0.0) + doubt < STRESSES[0]:
        return f"A stress of {stress / MPA:.2g} MPa is less than a deposited film has"
    return None
