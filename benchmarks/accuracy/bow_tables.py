"""The tables against bow. Each gives rows of cells, with whether they meet their targets."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks.accuracy.bows import analysed, loaded
from waferstress.substrates import BUILT_IN
from waferstress_drivers.simulator.imperfections import REAL_TOOL
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool

BUCKLING = 1.35
"""The load at which a flat Si(100) wafer buckles."""
MEAN_LIMIT, MAP_LIMIT = 0.005, 0.01
LAYOUTS = {
    "12 lines of 50": Tool(),
    "6 lines of 80, to 0.8 R": Tool(lines=6, points=80, reach=0.8),
    "grid of 709": Tool("grid", points=31),
}
WAFERS = 20
"""On each layout."""
_PLATE_COLUMNS = ("`plate`, ideal tool: mean, map", "`plate`, real tool: mean, map", "Warnings")


def bows():
    """A 300 mm Si(100) wafer. `plate`'s figures are the worst of the five films."""
    yield ["Share of the buckling load", "Bow (um)", "True over `stoney`: real, warned", *_PLATE_COLUMNS], True
    for seed, share in enumerate((0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95)):
        classic = analysed(loaded(share * BUCKLING, seed=seed), model="stoney")
        warned = re.search(r"\d+%", classic.warnings.get("large_deflection", ""))
        wafers = [loaded(share * BUCKLING, pattern=pattern, lot=f"{seed} {pattern}") for pattern in Pattern]
        cells, met, warnings = _plate_on(wafers, Tool())
        bow = abs(classic.curvature.post.bow - classic.curvature.pre.bow)
        stoney = f"{1 / (1 + classic.mean_error) - 1:+.0%}, {'+' + warned[0] if warned else 'none'}"
        expected = Counter(near_buckling=2 * len(wafers) if share > 0.9 else 0)
        yield [f"{share:.0%}", f"{bow * 1e6:.0f}", stoney, *cells], met and warnings == expected


def bowed_fleet():
    """Wafers of every substrate and film, of many sizes and earlier bows."""
    yield [f"{WAFERS} bowed wafers on each of", *_PLATE_COLUMNS], True
    for seed, (layout, tool) in enumerate(LAYOUTS.items()):
        rng = np.random.default_rng(seed)
        cells, met, warnings = _plate_on([_any_wafer(rng) for _ in range(WAFERS)], tool)
        yield [layout, *cells], met and not warnings


def _plate_on(wafers, tool):
    """The cells of `_PLATE_COLUMNS`, whether they meet the targets, and the warnings.

    On a small bow a real tool's own errors exceed the limits, so there the errors may add three uncertainties.
    """
    ideal = [analysed(wafer, tool) for wafer in wafers]
    real = [analysed(wafer, replace(tool, errors=REAL_TOOL)) for wafer in wafers]
    met = all(abs(each.mean_error) < MEAN_LIMIT and each.map_error < MAP_LIMIT for each in ideal)
    for each in real:
        field, unseen = each.stress.field, each.stress.per_curvature * np.sqrt(2) * REAL_TOOL.scan_curvature
        of_mean = np.hypot(field.summary.uncertainty, unseen) / abs(each.true_mean)
        of_map = np.hypot(np.sqrt(np.mean(field.mean_uncertainty**2)), unseen) / abs(each.true_mean)
        met &= abs(each.mean_error) < max(MEAN_LIMIT, 3 * of_mean) and each.map_error < max(MAP_LIMIT, 3 * of_map)
    warnings = Counter(code for each in ideal + real for code in each.warnings)
    told = ", ".join(f"`{code}`: {count}" for code, count in warnings.items())
    return [_worst(ideal), _worst(real), told or "none"], met, warnings


def _any_wafer(rng):
    """Up to about 80% of its buckling load, under a stress that a real film may have."""
    before = rng.uniform(-0.4, 0.4)
    wafer = loaded(
        rng.choice([-1, 1]) * rng.uniform(0.2, 1.0 - abs(before)),
        BUILT_IN[rng.integers(len(BUILT_IN))].name,
        diameter=rng.choice([0.1, 0.15, 0.2, 0.3]),
        thickness=rng.uniform(150e-6, 775e-6),
        bow_before=before,
        pattern=list(Pattern)[rng.integers(len(Pattern))],
        seed=int(rng.integers(1 << 30)),
    )
    thicker = max(abs(wafer.film.stress) / 1e9, 1)
    film = replace(wafer.film, stress=wafer.film.stress / thicker, thickness=wafer.film.thickness * thicker)
    return replace(wafer, film=replace(film, on_back=rng.random() < 0.2))


def _worst(outcomes):
    return f"{max(abs(each.mean_error) for each in outcomes):.2%}, {max(each.map_error for each in outcomes):.2%}"
