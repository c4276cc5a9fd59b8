"""Every input, declared once.

A field of `Inputs` gives the recipe key, the flag of `process` and `reprocess`, the argument of `analyse`, the header
key, the entry in result.json and the words for a change between revisions.
"""

# ruff: noqa: RUF009  (`declare` returns a dataclass field, which ruff cannot see)

from dataclasses import dataclass
from typing import Literal

from waferstress.inputs.declaration import About, declare, declared_in
from waferstress.inputs.kinds import (
    Curvature,
    Length,
    MapOfThickness,
    Material,
    Modulus,
    OneOf,
    Rectangle,
    StressLimits,
    Switch,
    ThicknessMap,
    Tolerance,
)
from waferstress.scan import FilmChange, FilmSide
from waferstress.substrates import Substrate

Algorithm = Literal["A", "B1", "B2", "B31", "B32"]
Model = Literal["stoney", "plate", "auto"]

_FILM_CHANGES = OneOf(
    FilmChange,
    {
        "deposited": "deposit deposition grown growth added coated",
        "removed": "remove removal stripped strip etched etch",
        "treated": "treat treatment annealed anneal cured cure implanted implant",
    },
)
_FILM_SIDES = OneOf(FilmSide, {"front": "frontside", "back": "backside rear"})


@dataclass(frozen=True)
class Inputs:
    """The values that one analysis uses, in SI units. The journal stores them: add a field last, with a default."""

    algorithm: Algorithm = declare(
        "B32", OneOf(Algorithm), "method", "A, B1, B2, B31 or B32 (the default).", header_names=("algorithm",)
    )
    model: Model = declare(
        "stoney", OneOf(Model), "method", "stoney (the default); plate for uneven films and large bows; or auto."
    )
    substrate: Substrate | None = declare(
        None,
        Material(),
        "wafer",
        'Such as "Si(100)" or sapphire.',
        header_names=("substrate", "substratematerial"),
        needed=True,
    )
    substrate_thickness: float | None = declare(
        None,
        Length("um"),
        "wafer",
        "Such as 525um.",
        header_names=("substratethickness", "waferthickness"),
        needed=True,
    )
    film_thickness: float | None = declare(
        None,
        Length("nm"),
        "film",
        "Such as 500nm or 5000A.",
        header_names=("filmthickness", "layerthickness"),
        needed=True,
    )
    substrate_thickness_tolerance: float | None = declare(
        None, Tolerance("um", of="substrate_thickness"), "wafer", "One standard deviation, such as 10um or 2%."
    )
    film_thickness_tolerance: float | None = declare(
        None, Tolerance("nm", of="film_thickness"), "film", "One standard deviation, such as 5nm or 1%."
    )
    wafer_diameter: float | None = declare(
        None, Length("mm"), "wafer", "Such as 100mm.", header_names=("waferdiameter", "substratediameter", "wafersize")
    )
    radius: float | None = declare(None, Length("mm"), "method", "Of the neighbourhood of each fit, such as 8mm.")
    edge_exclusion: float = declare(0.0, Length("mm", may_be_zero=True), "method", "The rim to leave out, such as 3mm.")
    level_lines: bool = declare(True, Switch(), "method", "Remove each line's offset and tilt (the default).")
    remove_spikes: bool = declare(True, Switch(), "method", "Leave out dust spikes (the default).")
    stress_limits_mpa: tuple[float, float] | None = declare(
        None, StressLimits(), "film", "A mean stress outside these is out of spec."
    )
    repeatability: float | None = declare(
        None, Curvature(), "method", "Of a scan's mean curvature, such as 6e-5/m. `gauge` measures it."
    )
    film_change: FilmChange = declare(
        "deposited",
        _FILM_CHANGES,
        "film",
        "What happened between the scans: deposited (the default), removed or treated.",
        header_names=("filmchange",),
    )
    film_side: FilmSide = declare(
        "front", _FILM_SIDES, "film", "front (the scanned side, and the default) or back.", header_names=("filmside",)
    )
    assume_flat: bool = declare(False, Switch(), "wafer", "With no pre scan, compare with a plane.")
    film_thickness_map: ThicknessMap | None = declare(
        None, MapOfThickness(), "film", "A table of x, y and the film's thickness.", replaces="film_thickness"
    )
    film_modulus: float | None = declare(None, Modulus(), "film", "The film's biaxial modulus, such as 107GPa.")
    sample_size: tuple[float, float] | None = declare(
        None, Rectangle(), "wafer", "A rectangle's sides along x and y, such as 10x20mm.", replaces="wafer_diameter"
    )


INPUTS = declared_in(Inputs)
"""Each input's declaration, by name."""
HEADER_INPUTS = tuple(name for name, declared in INPUTS.items() if declared.header_names)
"""The attributes of a scan's `Header` that are inputs."""


def inputs_about(about: About) -> frozenset[str]:
    return frozenset(name for name, declared in INPUTS.items() if declared.about == about)


def describe_input(name: str, value: object) -> str:
    """A value of `Inputs` in words, such as "500 nm"."""
    return "none" if value is None else INPUTS[name].kind.words(value)
