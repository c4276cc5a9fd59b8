"""Settle a pair's labels and inputs, and note where each came from."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from waferstress.inputs import HEADER_INPUTS, INPUTS, Caution, Inputs, inputs_about
from waferstress.inputs.kinds import Tolerance
from waferstress.recipes.book import RecipeBook
from waferstress.recipes.choices import Choices
from waferstress.scan import Header, label_key
from waferstress.substrates import find_substrate
from waferstress.units import format_length


@dataclass(frozen=True)
class Setup:
    """All that is decided about a pair before its heights are looked at."""

    wafer_id: str | None
    lot: str | None
    step: str | None
    recipe: str
    inputs: Inputs
    origins: Mapping[str, str]
    warnings: tuple[Caution, ...]


def set_up(pre: Header, post: Header, given: Choices, book: RecipeBook, given_by: str) -> Setup:
    """Take each input from the first layer that states it. `given_by` names the origin of the `given` values."""
    asked = post.recipe or pre.recipe
    recipe = book.name_for(asked)
    layers = {
        given_by: given.stated(),
        "post scan": _stated(post, HEADER_INPUTS),
        # What the pre scan says of a film describes an older one.
        "pre scan": _stated(pre, set(HEADER_INPUTS) - inputs_about("film")),
        f"recipe {recipe}": book.recipe(asked).stated(),
        "settings": book.analysis.stated(),
    }
    origins = {name: origin for origin, layer in reversed(layers.items()) for name in layer}
    values = {name: layers[origin][name] for name, origin in origins.items()}
    of_the_wafer = [name for name in HEADER_INPUTS if INPUTS[name].about == "wafer"]
    warnings = [caution for name in of_the_wafer if (caution := _disagreement(name, pre, post, origins))]
    if asked and book.recipes and recipe != label_key(asked):
        cure = "Check the inputs, or add that recipe to the settings and reprocess."
        warnings.append(Caution("unknown_recipe", f"The settings have no recipe '{asked}'; used the default. {cure}"))
    if name := values.pop("substrate", None):
        try:
            values["substrate"] = find_substrate(name, book.substrates)
        except ValueError as error:
            warnings.append(Caution("unknown_substrate", f"The {origins['substrate']} names an {error}."))
    for name, declared in INPUTS.items():
        kind = declared.kind
        if isinstance(kind, Tolerance) and (tolerance := values.pop(name, None)) and kind.of in values:
            values[name] = kind.metres(tolerance, values[kind.of])
    wafer_id, lot, step = (_label(name, pre, post) for name in ("wafer_id", "lot", "step"))
    return Setup(wafer_id, lot, step, recipe, Inputs(**values), dict(sorted(origins.items())), tuple(warnings))


def _stated(header: Header, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(header, name))}


def _label(name: str, pre: Header, post: Header) -> str | None:
    # An earlier layer's post scan can be the reference, and its step is not this film's.
    headers = [post] if name == "step" and pre.phase == "post" else [post, pre]
    headers.sort(key=lambda header: header.origins.get(name) == "file name")
    return next((value for header in headers if (value := getattr(header, name))), None)


def _disagreement(name: str, pre: Header, post: Header, origins: Mapping[str, str]) -> Caution | None:
    before, after = getattr(pre, name), getattr(post, name)
    if origins.get(name) != "post scan" or not before:
        return None
    if name == "substrate":
        same = _substrate_name(before) == _substrate_name(after)
    else:
        same = math.isclose(before, after, rel_tol=0.005)
        before, after = format_length(before), format_length(after)
    if same:
        return None
    return Caution(
        "scans_disagree",
        f"The {INPUTS[name].label} is {before} in the pre scan and {after} in the post scan. "
        "The post scan's was used; if it is wrong, reprocess with the right one.",
    )


def _substrate_name(text: str) -> str:
    try:
        return find_substrate(text).name
    except ValueError:
        return text.casefold()
