"""Every input, declared once.

A field of `Inputs` gives the recipe key, the flag of `process` and `reprocess`, the argument of `analyse`, the header
key, the entry in result.json and the words for a change between revisions.
"""

# ruff: noqa: RUF009  (`declare` returns a dataclass field, which ruff cannot see)

from dataclasses import dataclass
from typing import Literal

from waferstress.inputs.declaration import About, declare, declared_in
from waferstress.inputs.kinds import Length, Material, OneOf, StressLimits, Switch, Tolerance
from waferstress.substrates import Substrate

Algorithm = Literal["A", "B1", "B2", "B31", "B32"]
Model = Literal["stoney", "plate"]


@dataclass(frozen=True)
class Inputs:
    """The values that one analysis uses, in SI units. The journal stores them: add a field last, with a default."""

    algorithm: Algorithm = declare(
        "B32", OneOf(Algorithm), "method", "A, B1, B2, B31 or B32 (the default).", header_names=("algorithm",)
    )
    model: Model = declare("stoney", OneOf(Model), "method", "stoney (the default), or plate for uneven films.")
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


INPUTS = declared_in(Inputs)
"""Each input's declaration, by name."""
HEADER_INPUTS = tuple(name for name, declared in INPUTS.items() if declared.header_names)
"""The attributes of a scan's `Header` that are inputs."""


def inputs_about(about: About) -> frozenset[str]:
    return frozenset(name for name, declared in INPUTS.items() if declared.about == about)


def describe_input(name: str, value: object) -> str:
    """A value of `Inputs` in words, such as "500 nm"."""
    return "none" if value is None else INPUTS[name].kind.words(value)
