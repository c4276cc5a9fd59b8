"""A field for each declared input, and the choices that a form or a JSON object makes of them."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from waferstress.console.forms import Field
from waferstress.inputs import INPUTS, Input
from waferstress.inputs.kinds import MapOfThickness, Material, OneOf, StressLimits, Switch
from waferstress.recipes import Choices, RecipeBook, complaints
from waferstress.results.document import Document
from waferstress.scan import label_key
from waferstress.substrates import BUILT_IN, find_substrate

RECIPE = "recipe"
_COMMON = ("film_thickness", "substrate", "substrate_thickness", "film_change", "film_side", "model")
_UNITS = {"um": "µm", "gpa": "GPa", "per_m": "/m"}
_UNCHANGED = {"": "Leave as it is"}
_YES_OR_NO = {"true": "yes", "false": "no"}


def correction_fields(document: Document | None, book: RecipeBook) -> list[Field]:
    """Those that most corrections need come first. A thickness map is a file, and has a form of its own."""
    others = [
        name for name, each in INPUTS.items() if name not in _COMMON and not isinstance(each.kind, MapOfThickness)
    ]
    fields = [_field(INPUTS[name], document, book) for name in (*_COMMON, *others)]
    if book.recipes:
        names = {name: name for name in book.recipes}
        hint = "It gives the limits, and what the scans don't state."
        fields.insert(
            1, Field(RECIPE, "Recipe", hint, "select", _UNCHANGED | names, document["recipe"] if document else "")
        )
    return fields


def as_values(typed: Mapping[str, str]) -> dict[str, object]:
    """A form's text as `read_choices` takes it. Only the limits differ, since two numbers share their field."""
    values: dict[str, object] = dict(typed)
    for name, text in typed.items():
        if name in INPUTS and isinstance(INPUTS[name].kind, StressLimits):
            numbers = re.sub(r"(?i)mpa|[\[\]]", "", text.replace("−", "-")).strip()
            values[name] = re.split(r"\s*(?:to|;|,\s|\s)\s*", numbers)
    return values


def read_choices(values: Mapping[str, Any], book: RecipeBook) -> tuple[Choices, str | None, dict[str, str]]:
    """The inputs, the recipe, and all that is wrong with them, by name."""
    inputs, recipe, mistakes = dict(values), values.get(RECIPE), {}
    inputs.pop(RECIPE, None)
    if recipe is not None and label_key(str(recipe)) not in map(label_key, book.recipes):
        mistakes[RECIPE] = f"the settings have no recipe '{recipe}'; they have {', '.join(book.recipes) or 'none'}"
    if isinstance(substrate := inputs.get("substrate"), str):
        try:
            find_substrate(substrate, book.substrates)
        except ValueError as error:
            mistakes["substrate"] = str(error)
    try:
        choices = Choices.model_validate(inputs)
    except ValidationError as error:
        choices = Choices()
        mistakes |= {str(place[0]): _reworded(str(place[0]), fault) for place, fault in complaints(error)}
    return choices, None if recipe is None else str(recipe), mistakes


def _reworded(name: str, fault: str) -> str:
    if name not in INPUTS:
        return f"is not a known input; the inputs are {', '.join([RECIPE, *INPUTS])}"
    if isinstance(INPUTS[name].kind, StressLimits):
        return "must be two numbers, the lowest first, such as -300 and -200"
    return fault


def _field(declared: Input, document: Document | None, book: RecipeBook) -> Field:
    kind, hint, options = declared.kind, declared.help.replace("`", ""), {}
    if isinstance(kind, OneOf):
        options = {option: option for option in kind.options}
    elif isinstance(kind, Switch):
        options = _YES_OR_NO
    elif isinstance(kind, Material):
        options = {each.name: each.name for each in (*book.substrates, *BUILT_IN)}
    elif isinstance(kind, StressLimits):
        hint = f"Such as -300 to -200. {hint}"
    return Field(
        declared.name,
        declared.label.capitalize().replace(" mpa", " (MPa)"),
        hint,
        "select" if options else "text",
        _UNCHANGED | options if options else {},
        _present(declared, document) if document else "",
        is_rare=declared.name not in _COMMON,
    )


def _present(declared: Input, document: Document) -> str:
    """The value that a result used and its origin, such as "500 nm (post scan)"."""
    used: Mapping[str, Any] = document["inputs"]
    value = used.get(declared.key, declared.default)
    if value is None:
        return "missing" if declared.needed else "not set"
    if isinstance(value, bool):
        words = "yes" if value else "no"
    elif isinstance(value, str):
        words = value
    else:
        between = " to " if isinstance(declared.kind, StressLimits) else " × "
        numbers = between.join(f"{number:g}" for number in (value if isinstance(value, list) else [value]))
        unit = declared.kind.unit or ""
        words = f"{numbers} {_UNITS.get(unit, unit)}".strip()
    origin = used["origins"].get(declared.name)
    return f"{words} ({'corrected' if origin == 'reprocess' else origin})" if origin else words
