"""A fab's worth of varied wafers, sound and not, and the warnings that they draw."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks.accuracy.tools import ALL
from benchmarks.accuracy.truth import Film
from benchmarks.accuracy.wafers import (
    FINE_SHAPES,
    USUAL,
    Trial,
    bare_wafer,
    diameters,
    grid,
    scattered,
    turned,
    waves,
)
from waferstress.substrates import find_substrate
from waferstress.units import MM, NM, UM

SIZES = ((50, 280), (100, 525), (150, 675), (200, 725), (300, 775))
"""Diameter in mm and thickness in um."""
SUBSTRATES = ("Si(100)", "Si(111)", "GaAs(100)", "sapphire", "fused silica")
KINDS = ("uniform", "directed", "radial", "wedge", "spots", "rings", "rim", "mottled")


def any_film(rng, kind):
    mean = rng.choice([-1, 1]) * np.exp(rng.uniform(np.log(30), np.log(1200)))
    swing, (a, b, c), mottle = mean * rng.uniform(-0.8, 0.8), rng.uniform(-0.7, 0.7, 3), waves(rng, (0.4, 1.5))
    (at_x, at_y), width = rng.uniform(-0.6, 0.6, (2, 3)), rng.uniform(0.08, 0.3, 3)
    pattern = {
        "radial": lambda x, y: x**2 + y**2,
        "wedge": lambda x, y: a * x + b * y,
        "spots": lambda x, y: np.exp(-((x[:, None] - at_x) ** 2 + (y[:, None] - at_y) ** 2) / (2 * width**2)).sum(1),
        "rings": lambda x, y: np.cos((14 + 10 * a) * np.hypot(x, y)),
        "rim": lambda x, y: (x**2 + y**2) ** 6,
        "mottled": lambda x, y: mottle(x, y) / 2,
    }.get(kind, lambda x, y: 0)
    directed = (mean * a, mean * b, mean * c / 2) if kind == "directed" else (0, 0, 0)
    return Film(lambda x, y: mean + swing * pattern(x, y), directed), abs(mean)


def any_points(rng):
    reach = rng.uniform(0.75, 0.95)
    return (
        diameters(12, 50, reach),
        diameters(rng.integers(4, 19), rng.integers(40, 150), reach),
        grid(rng.integers(21, 50), reach),
        scattered(rng.integers(400, 1500), reach, rng.integers(1000)),
    )[rng.integers(4)]


def any_wafer(rng, kind, heights=(20, 120)):
    """A sound trial, and another bare wafer from the same maker."""
    (diameter, thickness), substrate = SIZES[rng.integers(len(SIZES))], find_substrate(rng.choice(SUBSTRATES))
    film, stress = any_film(rng, kind)
    errors = replace(ALL, by_hand=rng.random() < 0.5).scaled(3 ** rng.uniform(-1, 1) if rng.random() < 0.8 else 0)
    # An engineer picks a film that bows the wafer well beyond the tool's errors, and by far less than its thickness.
    least = max(1 * UM, 10 * errors.line_curvature * (diameter * MM / 2) ** 2 / 2)
    bow = np.exp(rng.uniform(np.log(least), np.log(thickness * UM / 8)))
    film_thickness = bow * substrate.biaxial_modulus * (thickness * UM / (diameter * MM / 2)) ** 2 / (3e6 * stress)
    inputs = replace(
        USUAL,
        substrate=substrate,
        substrate_thickness=thickness * UM,
        film_thickness=min(film_thickness, 4 * UM),
        wafer_diameter=diameter * MM,
    )
    fine_shape, height = FINE_SHAPES[rng.integers(len(FINE_SHAPES))], rng.uniform(*heights) * NM
    one, another = bare_wafer(rng, fine_shape, height), bare_wafer(rng, fine_shape, height)
    return Trial(film, any_points(rng), one, noise=rng.uniform(1, 10) * NM, inputs=inputs, errors=errors), another


def false_warnings(count, seed=0):
    """The codes that each sound wafer drew and should not have. Some have next to no fine shape."""
    rng, drawn = np.random.default_rng(seed), []
    for index in range(count):
        kind = KINDS[index % len(KINDS)]
        curvature, stress = any_wafer(rng, kind, heights=(0, 120))[0].run(rng)
        fair = set() if kind == "uniform" else {"stoney_biased"}
        drawn.append({warning.code for warning in (*curvature.warnings, *stress.warnings)} - fair)
    return drawn


def usual_wafer(rng, kind):
    """As `any_wafer`, but 100 mm of silicon on 12 lines of 50 points, with all the errors at their usual size."""
    trial = Trial(any_film(rng, kind)[0], diameters(), bare_wafer(rng), errors=replace(ALL, by_hand=rng.random() < 0.5))
    return trial, bare_wafer(rng)


def mix_ups(count, seed=0, wafer=any_wafer):
    """What became of `count` wafers that were turned by 10 degrees or more, and as many that were swapped."""
    rng, tally = np.random.default_rng(seed), Counter()
    for index in range(count):
        trial, another = wafer(rng, KINDS[index % len(KINDS)])
        angle = rng.uniform(10, 350) if index % 3 else rng.choice([90, 180, 270])
        for fault, after in (("turned", turned(trial.before, angle)), ("swapped", another)):
            stress = replace(trial, after=after).run(rng)[1]
            tally[fault] += any(warning.code == "pre_scan_mismatch" for warning in stress.warnings)
            if (told := angle_told(stress)) is not None:
                tally[
                    "right angle" if fault == "turned" and abs((told - angle + 180) % 360 - 180) <= 5 else "wrong angle"
                ] += 1
    return tally


def angle_told(stress):
    found = re.search(r"(\d+) degrees( clockwise)?", " ".join(warning.message for warning in stress.warnings))
    return found and int(found[1]) * (-1 if found[2] else 1)


def unchanged_found(count, seed=0):
    """How many of `count` wafers without a film drew `below_noise`, and nothing else."""
    rng = np.random.default_rng(seed)
    trials = (replace(any_wafer(rng, "uniform")[0], film=Film(lambda x, y: 0)) for _ in range(count))
    return sum([warning.code for warning in trial.run(rng)[1].warnings] == ["below_noise"] for trial in trials)
