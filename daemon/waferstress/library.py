"""The functions that Python programs call."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.scan_files import read_all, read_file
from waferstress.formats.thicknesses import read_thickness_map
from waferstress.inputs import HEADER_INPUTS, INPUTS
from waferstress.recipes import Choices, RecipeBook, complaints
from waferstress.results.named_pair import analyse_pair
from waferstress.results.result import Result
from waferstress.results.series import SeriesDocument
from waferstress.results.series.named_scans import analyse_named_series
from waferstress.scan import Scan
from waferstress.substrates import find_substrate


def read_scan(path: str | os.PathLike[str], **layout: Any) -> Scan:
    """Read a scan file of any known format. The keywords are those of `[sources.format]` in the settings.

    Raises InputError, which names the cause and the cure.
    """
    return read_file(Path(path), _read_options(layout))


def read_scans(path: str | os.PathLike[str], **layout: Any) -> list[Scan]:
    """Read every scan in a table of records, a file of heights or a folder. The keywords are those of `read_scan`.

    Raises InputError if any of them can't be read.
    """
    scans, faults = read_all(Path(path), _read_options(layout))
    if faults:
        raise InputError(faults[0])
    return scans


def analyse(pre: Scan | None, post: Scan, *, bare: Scan | None = None, **inputs: Any) -> Result:
    """The curvature change and film stress between two scans of a wafer.

    The keywords are the inputs of a recipe. A quantity is a number in SI units, or text with a unit such as "525 um".
    What is not given is taken from the scans' headers, the algorithm too. `pre` may be None with `assume_flat=True`.
    For a treated film, `bare` is the wafer's scan from before the deposition, if there is one.

    Raises InputError, which names the cause and the cure.
    """
    given, book = _choices(inputs)
    return analyse_pair(pre, post, given, book, "argument", bare=bare)


def analyse_series(
    scans: Iterable[Scan], *, wafer: str | None = None, lot: str | None = None, step: str | None = None, **inputs: Any
) -> SeriesDocument:
    """Follow one film through temperature and time. Returns the content of series.json.

    The scans are a pre scan and three post scans or more, in any order if they state their times. Among those of
    several wafers, `wafer`, `lot` and `step` choose. The other keywords are those of `analyse`. Raises InputError.
    """
    given, book = _choices(inputs)
    labels = {"wafer_id": wafer, "lot": lot, "step": step}
    return analyse_named_series(list(scans), given, book, "argument", labels=labels)


def _read_options(layout: Mapping[str, Any]) -> ReadOptions:
    try:
        return ReadOptions(**layout)
    except ValidationError as error:
        raise _refusal(error) from None


def _choices(arguments: Mapping[str, Any]) -> tuple[Choices, RecipeBook]:
    """The inputs that a program passed as keywords, and a book that knows its substrate."""
    if unknown := arguments.keys() - INPUTS.keys():
        raise TypeError(f"got an unexpected keyword argument '{min(unknown)}'")
    if isinstance(path := arguments.get("film_thickness_map"), str | os.PathLike):
        arguments = {**arguments, "film_thickness_map": read_thickness_map(Path(path))}
    substrate = arguments.get("substrate")
    try:
        material = find_substrate(substrate) if isinstance(substrate, str) else substrate
        written = {name: INPUTS[name].kind.from_argument(argument) for name, argument in arguments.items()}
        given = Choices.model_validate({name: value for name, value in written.items() if _is_choice(name, value)})
    except ValidationError as error:
        raise _refusal(error) from None
    except ValueError as error:
        raise InputError(str(error)) from None
    return given, RecipeBook(substrates=(material,) if material else ())


def _is_choice(name: str, value: object) -> bool:
    """Passing the default chooses nothing, unless a scan's header could have said otherwise."""
    default = INPUTS[name].default
    return name in HEADER_INPUTS or not isinstance(value, str | bool) or value != default


def _with_a_keyword_per_input(function: Callable[..., object]) -> inspect.Signature:
    """The signature that `help` shows, in place of `**inputs`."""
    signature = inspect.signature(function)
    parameters = [own for own in signature.parameters.values() if own.kind is not own.VAR_KEYWORD]
    for name, declared in INPUTS.items():
        default, annotation = declared.default, declared.kind.argument_type
        if not isinstance(default, str | bool):
            default, annotation = None, annotation | None
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        )
    return signature.replace(parameters=parameters)


def _refusal(error: ValidationError) -> InputError:
    return InputError("; ".join(": ".join([*map(str, place[:1]), fault]) for place, fault in complaints(error)))


analyse.__signature__ = _with_a_keyword_per_input(analyse)  # type: ignore[attr-defined]
