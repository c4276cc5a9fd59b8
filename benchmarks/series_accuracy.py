"""How often a series' intervals hold, and how often it finds a yield that is not there.

    python -m benchmarks.series_accuracy [RUNS]

Each row is a kind of run with 1 MPa of noise that no point states, as in a table of records, unless it says otherwise.
"""

import sys
from dataclasses import dataclass, field, replace

import numpy as np

from waferstress.results.series import SeriesPoint, make_series
from waferstress.results.series.substrates import film_constants
from waferstress_drivers.simulator.cycle import Metal, silicon_expansion, up_and_down

METAL = Metal()
ELASTIC = Metal(modulus=300e9, expansion=2.3e-6, strength=np.inf)
START = 120e6


@dataclass(frozen=True)
class Scene:
    temperatures: list[float] = field(default_factory=up_and_down)
    metal: Metal = METAL
    noise_mpa: float = 1.0
    stage_k: float = 0.0
    """How far the true temperatures stray from those that were set."""
    thermometer_k: float = 0.0
    unevenness: float = 0.0
    """The share by which the grains' strengths differ, so that they yield one after another."""
    directions: str = "hc"
    """Of the legs: h, c, or - for a hold."""


SCENES = {
    "metal, steps of 25 K": Scene(),
    "... 0.1 MPa of noise": Scene(noise_mpa=0.1),
    "... 5 MPa of noise": Scene(noise_mpa=5),
    "... uneven steps": Scene(stage_k=6),
    "... thermometer errs by 1 K": Scene(thermometer_k=1),
    "... steps of 2 K, which waver": Scene(up_and_down(step=2), stage_k=1, thermometer_k=0.3),
    "... steps of 10 K, yield rounded": Scene(up_and_down(step=10), unevenness=0.3),
    "... 15 MPa of noise": Scene(noise_mpa=15),
    "... steps of 40 K": Scene(up_and_down(step=40)),
    "... steps of 55 K": Scene(up_and_down(step=55)),
    "... steps of 125 K": Scene(up_and_down(step=125)),
    "... steps of 75 K": Scene(up_and_down(step=75)),
    "... three scans at each step": Scene(np.repeat(up_and_down(), 3).tolist(), stage_k=0.5),
    "... held at 400 C": Scene(up_and_down()[:15] + [400] * 8 + up_and_down()[15:], stage_k=0.5, directions="h-c"),
    "... three cycles": Scene(up_and_down(step=15) + up_and_down(step=15)[1:] * 2, directions="hchchc"),
    "elastic film": Scene(metal=ELASTIC),
    "... in steps of 2 K": Scene(up_and_down(step=2), ELASTIC, stage_k=1, thermometer_k=0.3),
    "... in steps of 125 K": Scene(up_and_down(step=125), ELASTIC),
    "... in steps of 50 K, 5 MPa": Scene(up_and_down(step=50), ELASTIC, noise_mpa=5),
    "metal, only to 125 C": Scene(up_and_down(125, 10), thermometer_k=0.5),
}


def strengths(scene):
    return np.unique(scene.metal.strength * (1 + scene.unevenness * np.linspace(-1, 1, 5)))


def true_stresses(scene, temperatures):
    grains = [replace(scene.metal, strength=strength) for strength in strengths(scene).tolist()]
    return np.mean([grain.stresses(START, temperatures) for grain in grains], axis=0) / 1e6


def run(scene, random):
    """A noisy series, and its true temperatures."""
    true_c = scene.temperatures + random.normal(0, scene.stage_k, len(scene.temperatures))
    true_mpa = true_stresses(scene, true_c.tolist())
    celsius, stress = random.normal(true_c, scene.thermometer_k), random.normal(true_mpa, scene.noise_mpa)
    inputs = {"substrate": "Si(100)", "film_modulus_gpa": scene.metal.modulus / 1e9}
    points = [SeriesPoint("", None, *point, **inputs) for point in zip(celsius.tolist(), stress.tolist(), strict=True)]
    return make_series(points), true_c, true_mpa


def first_yield(scene, start_c):
    """Where the weakest grains start to flow."""
    metal, fine = scene.metal, np.arange(start_c, 400, 0.25)
    mismatch = [silicon_expansion(celsius) - metal.expansion for celsius in fine.tolist()]
    elastic = START + metal.modulus * 0.25 * np.cumsum(mismatch)
    flows = np.abs(elastic) >= min(strengths(scene)) * np.exp((25 - fine) / metal.softening)
    return fine[flows.argmax()]


def judge(scene, runs):
    """For each quantity, each run's error in units of its uncertainty, or NaN where it was null."""
    random = np.random.default_rng(1)
    scores = {name: [] for name in ("slope", "yield", "expansion", "change")}
    legs_right = 0
    for _ in range(runs):
        series, true_c, true_mpa = run(scene, random)
        legs = series["legs"]
        legs_right += "".join(leg["direction"].replace("hold", "-")[0] for leg in legs) == scene.directions
        first = next(leg for leg in legs if leg["direction"] == "heating")
        found = np.array([first[key] for key in first if key != "direction"], dtype=float)
        first = dict(zip([key for key in first if key != "direction"], found, strict=True))
        slope = scene.metal.modulus / 1e6 * (first["substrate_expansion_ppm_per_k"] * 1e-6 - scene.metal.expansion)
        scores["slope"].append(
            (first["elastic_slope_mpa_per_k"] - slope) / first["elastic_slope_uncertainty_mpa_per_k"]
        )
        onset = first_yield(scene, true_c[0])
        scores["yield"].append((first["yield_temperature_c"] - onset) / first["yield_temperature_uncertainty_k"])
        for name, key, unit, truth in (
            ("expansion", "film_expansion", "ppm_per_k", scene.metal.expansion * 1e6),
            ("change", "stress_change", "mpa", true_mpa[-1] - true_mpa[0]),
        ):
            value, uncertainty = np.array([series[f"{key}_{unit}"], series[f"{key}_uncertainty_{unit}"]], dtype=float)
            scores[name].append((value - truth) / uncertainty)
    return legs_right / runs, {name: np.array(values) for name, values in scores.items()}


def two_substrates(runs):
    """The errors of modulus and expansion, on silicon and on a GaAs whose expansion is as uncertain as we say."""
    random, celsius, errors = np.random.default_rng(1), np.array(up_and_down(), dtype=float), []
    grown = np.cumsum([0, *(silicon_expansion(t) for t in (celsius[1:] + celsius[:-1]) / 2)] * np.diff([25, *celsius]))
    for _ in range(runs):
        strains = {
            "Si(100)": grown + random.normal(0, 0.05e-6) * celsius,
            "GaAs(100)": random.normal(5.7e-6, 0.5e-6) * celsius,
        }
        wafers = []
        for substrate, strain in strains.items():
            stress = random.normal(ELASTIC.modulus / 1e6 * (strain - ELASTIC.expansion * celsius), 1)
            points = zip(celsius.tolist(), stress.tolist(), strict=True)
            wafers.append(make_series(SeriesPoint("", None, *point, substrate=substrate) for point in points))
        modulus, its_error, expansion, error = np.array([*film_constants(*wafers).values()][:4], dtype=float)
        errors.append([(modulus - ELASTIC.modulus / 1e9) / its_error, (expansion - ELASTIC.expansion * 1e6) / error])
    return np.array(errors).T


def given_and_held(scores):
    given = np.isfinite(scores)
    return f"{given.mean():4.0%} {np.mean(np.abs(scores[given]) < 2):4.0%}" if given.any() else "  0%    -"


def main(runs):
    print(f"{'Given, and within two uncertainties':36} legs  slope      yield      expansion  change")
    for name, scene in SCENES.items():
        legs_right, scores = judge(scene, runs)
        print(f"{name:36} {legs_right:4.0%} ", "  ".join(map(given_and_held, scores.values())), flush=True)
    print("Two substrates: modulus {}, expansion {}".format(*map(given_and_held, two_substrates(runs))))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
