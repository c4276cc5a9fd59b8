"""The tables of docs/method.md. Each gives rows of cells, with whether they meet their targets."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.accuracy.errors import moves_found, scores
from benchmarks.accuracy.fleet import false_warnings, mix_ups, unchanged_found, usual_wafer
from benchmarks.accuracy.tools import ALL, ERRORS, PLACED, raster_drift, stylus_drift
from benchmarks.accuracy.wafers import FILMS, USUAL, diameters, grid, scattered
from waferstress.units import MM, UM

Row = tuple[list[str], bool]
"""The cells, and whether they meet their targets."""

LIMITS = {"uniform": 1.5, "wedge": 3.0, "radial": 5.0, "spot": 5.5}
"""Of `plate`'s error on 12 lines of 50 points, in MPa. They grow with errors above the usual size."""
WAFERS = {"uniform": 50, "wedge": 15, "radial": 15, "spot": 15}
HELD = (0.90, 0.98)
SOUND, MIXED_UP, BARE = 300, 120, 60

_LARGE = replace(USUAL, wafer_diameter=300 * MM, substrate_thickness=775 * UM, film_thickness=0.15 * UM)
_HEADINGS = ["`stoney`: uniform", f"`plate`: {', '.join(LIMITS)}", "`stoney` held: points, mean", "`plate` held"]


def accuracy() -> Iterator[Row]:
    """Each error alone and all together, on the usual layout."""
    yield ["Errors", *_HEADINGS], True
    every = []
    for seed, (name, errors) in enumerate(ERRORS.items()):
        cells, found, held = _trial_row(diameters(), seed, errors=errors)
        size = max(errors.slope_noise / ALL.slope_noise, 1)
        yield [name, *cells], bool(np.all(found <= size * np.array([*LIMITS.values()]))) and _hold(held)
        every.append(held)
    held = np.mean(every, axis=0)
    yield ["All rows together", "", "", *_shares(held)], bool(HELD[0] <= held.min() and held.max() <= HELD[1])


def layouts() -> Iterator[Row]:
    """Other layouts and sizes, with all the errors that they can have."""
    yield ["Layout, with all errors", *_HEADINGS], True
    rows = {
        "6 lines of 80": (diameters(6, 80), {}),
        "4 lines of 100": (diameters(4, 100), {}),
        "12 lines of 50 on 300 mm, 150 nm of film": (diameters(), {"inputs": _LARGE}),
        "4 stylus lines of 2,000 that drift": (diameters(4, 2000), {"drift": stylus_drift}),
        "Grid of 709": (grid(31), {}),
        "Grid of 709, scanned in rows that drift": (grid(31), {"drift": raster_drift}),
        "800 scattered": (scattered(), {}),
    }
    for seed, (name, (points, tool)) in enumerate(rows.items()):
        cells, _, held = _trial_row(points, seed, errors=ALL, **tool)
        yield [name, *cells], _hold(held)


def models() -> Iterator[Row]:
    """What Stoney's formula itself costs."""
    points = {"12 lines of 50": diameters(), "Grid of 709": grid(31)}
    yield ["Error of xx, yy and xy (MPa)", *(f"{name}: `stoney`, `plate`" for name in points)], True
    for seed, (name, film) in enumerate(FILMS.items()):
        found = [scores(film, each, ["stoney", "plate"], 6, seed, errors=ALL) for each in points.values()]
        yield [name, *(f"{each['stoney'].error:.1f}, {each['plate'].error:.1f}" for each in found)], True


def moves() -> Iterator[Row]:
    """How well the shift and turn between the scans are found."""
    yield ["Moves of 30 wafers", "Reported", "Error of the shift (mm)", "Of the turn (degrees)", "Held"], True
    rows = {
        "12 lines, no other error": (diameters(), PLACED),
        "12 lines, all errors": (diameters(), ALL),
        "Grid of 709, all errors": (grid(31), ALL),
    }
    for name, (points, errors) in rows.items():
        misses, doubts = moves_found(points, errors, 30)
        told = np.isfinite(misses)
        shift, turn = (np.sqrt(np.nanmean(part**2)) for part in (misses[:, :2], misses[:, 2]))
        held = np.mean(np.abs(misses[told]) <= 1.96 * doubts[told])
        yield [name, f"{told.mean():.0%}", f"{shift:.2f}", f"{turn:.2f}", f"{held:.0%}"], True


def warnings() -> Iterator[Row]:
    """What a fab's varied wafers are told."""
    yield ["Wafers", "Count", "Target"], True
    drawn = false_warnings(SOUND)
    false, codes = sum(map(bool, drawn)), Counter(code for wafer in drawn for code in wafer)
    which = "".join(f" (`{code}`: {count})" for code, count in codes.items())
    yield ["Sound, with a false warning", f"{false} of {SOUND}{which}", "under 2%"], false < 0.02 * SOUND
    tally = mix_ups(MIXED_UP)
    for fault in ("turned", "swapped"):
        yield [f"{fault.title()}, and caught", f"{tally[fault]} of {MIXED_UP}", ""], True
    yield ["Turned, and told the angle within 5 degrees", f"{tally['right angle']} of {MIXED_UP}", ""], True
    yield ["Turned or swapped, and told another angle", f"{tally['wrong angle']} of {2 * MIXED_UP}", ""], True
    told = unchanged_found(BARE)
    yield ["Without a film, and told `below_noise` alone", f"{told} of {BARE}", "over 95%"], told > 0.95 * BARE


def mixed_up() -> Iterator[Row]:
    """Turned and swapped wafers on the usual layout."""
    yield ["12 lines of 50 on 100 mm, all errors", "Count", "Target"], True
    tally = mix_ups(MIXED_UP // 2, wafer=usual_wafer)
    for fault in ("turned", "swapped"):
        caught = tally[fault]
        yield [f"{fault.title()}, and caught", f"{caught} of {MIXED_UP // 2}", "95%"], caught >= 0.95 * (MIXED_UP // 2)


def _trial_row(points, seed, **tool):
    """The cells, `plate`'s error on each film, and the shares held: by model, then of points and of means."""
    # On any other film Stoney's formula is biased, which is a matter for its warning.
    found = [
        scores(FILMS[film], points, ["plate", "stoney"] if film == "uniform" else ["plate"], count, [seed, n], **tool)
        for n, (film, count) in enumerate(WAFERS.items())
    ]
    stoney, plate = found[0]["stoney"], [each["plate"] for each in found]
    errors = np.array([each.mean_error for each in plate])
    plate_held = np.average([(each.points_held, each.means_held) for each in plate], 0, list(WAFERS.values()))
    held = np.array([(stoney.points_held, stoney.means_held), plate_held])
    return [f"{stoney.mean_error:.1f}", ", ".join(f"{error:.2f}" for error in errors), *_shares(held)], errors, held


def _shares(held):
    return [f"{points:.0%}, {means:.0%}" for points, means in held]


def _hold(held) -> bool:
    """Whether one row's shares may be within their range, given two standard errors of so few wafers."""
    chance = 2 * np.sqrt(0.95 * 0.05 / np.array([[WAFERS["uniform"]], [sum(WAFERS.values())]]))
    return bool(np.all((HELD[0] - chance <= held) & (held <= HELD[1] + chance)))
