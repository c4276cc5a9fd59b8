"""The tables against bow. Each gives rows of cells, with whether they meet their targets."""

import re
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
WAFERS = 40
"""On each layout."""


def bows():
    """A 300 mm Si(100) wafer on a real tool. `plate`'s figures are the worst of the five films."""
    tool = Tool(errors=REAL_TOOL)
    yield ["Share of the buckling load", "Bow (um)", "True over `stoney`: real, warned", "`plate`: mean, map"], True
    for seed, share in enumerate((0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 1.2)):
        classic = analysed(loaded(share * BUCKLING, seed=seed), tool, model="stoney")
        warned = re.search(r"\d+%", classic.warnings.get("large_deflection", ""))
        films = [analysed(loaded(share * BUCKLING, pattern=pattern, seed=seed), tool) for pattern in Pattern]
        mean, rms = _worst(films)
        told = ["near_buckling" in film.warnings for film in films]
        cells = [
            f"{share:.0%}",
            f"{abs(classic.curvature.post.bow - classic.curvature.pre.bow) * 1e6:.0f}",
            f"{1 / (1 + classic.mean_error) - 1:+.0%}, {'+' + warned[0] if warned else 'no'}",
            f"{mean:.2%}, {rms:.2%}" + (", `near_buckling`" if any(told) else ""),
        ]
        yield cells, all(told) if share > 0.9 else mean < MEAN_LIMIT and rms < MAP_LIMIT and not any(told)


def bowed_fleet():
    """Wafers of every substrate and film, of many sizes and earlier bows, on a real tool."""
    yield [f"`plate` on {WAFERS} bowed wafers", "Worst mean", "Worst map", "Warned"], True
    for seed, (layout, tool) in enumerate(LAYOUTS.items()):
        rng = np.random.default_rng(seed)
        outcomes = [analysed(_any_wafer(rng), replace(tool, errors=REAL_TOOL)) for _ in range(WAFERS)]
        mean, rms = _worst(outcomes)
        warned = sum(bool(outcome.warnings) for outcome in outcomes)
        yield [layout, f"{mean:.2%}", f"{rms:.2%}", str(warned)], mean < MEAN_LIMIT and rms < MAP_LIMIT and not warned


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
    return max(abs(each.mean_error) for each in outcomes), max(each.map_error for each in outcomes)
