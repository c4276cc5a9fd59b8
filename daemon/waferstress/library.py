"""The functions that Python programs call."""

import os
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.scan_files import read_file
from waferstress.recipes import Choices, RecipeBook, complaints
from waferstress.results.named_pair import analyse_pair
from waferstress.results.result import Result
from waferstress.scan import Scan
from waferstress.substrates import Substrate, find_substrate


class _Unchosen(str):
    """A default that can be told from the same word passed on purpose, and so yields to a scan's header."""


_DEFAULT_ALGORITHM = _Unchosen("B32")


def read_scan(path: str | os.PathLike[str], **layout: Any) -> Scan:
    """Read a scan file of any known format. The keywords are those of `[sources.format]` in the settings.

    Raises InputError, which names the cause and the cure.
    """
    try:
        options = ReadOptions(**layout)
    except ValidationError as error:
        raise _refusal(error) from None
    return read_file(Path(path), options)


def analyse(
    pre: Scan,
    post: Scan,
    *,
    algorithm: str = _DEFAULT_ALGORITHM,
    model: str = "stoney",
    substrate: str | Substrate | None = None,
    substrate_thickness: float | str | None = None,
    film_thickness: float | str | None = None,
    substrate_thickness_tolerance: float | str | None = None,
    film_thickness_tolerance: float | str | None = None,
    wafer_diameter: float | str | None = None,
    radius: float | str | None = None,
    edge_exclusion: float | str | None = None,
    level_lines: bool = True,
    remove_spikes: bool = True,
    stress_limits_mpa: tuple[float, float] | None = None,
) -> Result:
    """The curvature change and film stress between two scans of a wafer.

    A length is a number of metres, or text with a unit such as "525 um". What is not given is taken from the scans'
    headers, the algorithm too. Raises InputError, which names the cause and the cure.
    """
    lengths = {
        "substrate_thickness": substrate_thickness,
        "film_thickness": film_thickness,
        "substrate_thickness_tolerance": substrate_thickness_tolerance,
        "film_thickness_tolerance": film_thickness_tolerance,
        "wafer_diameter": wafer_diameter,
        "radius": radius,
        "edge_exclusion": edge_exclusion,
    }
    try:
        material = find_substrate(substrate) if isinstance(substrate, str) else substrate
        given = Choices.model_validate(
            {name: size if isinstance(size, str | None) else f"{float(size)!r} m" for name, size in lengths.items()}
            | {
                "algorithm": None if algorithm is _DEFAULT_ALGORITHM else algorithm,
                "model": None if model == "stoney" else model,
                "substrate": material.name if material else None,
                "level_lines": None if level_lines else False,
                "remove_spikes": None if remove_spikes else False,
                "stress_limits_mpa": stress_limits_mpa,
            }
        )
    except ValidationError as error:
        raise _refusal(error) from None
    except ValueError as error:
        raise InputError(str(error)) from None
    return analyse_pair(pre, post, given, RecipeBook(substrates=(material,) if material else ()), "argument")


def _refusal(error: ValidationError) -> InputError:
    return InputError("; ".join(": ".join([*map(str, place[:1]), fault]) for place, fault in complaints(error)))
