"""Settle a pair's labels and inputs, and note where each came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from waferstress.inputs import HEADER_INPUTS, INPUTS, Caution, Confirmation, Inputs, inputs_about
from waferstress.inputs.kinds import Tolerance
from waferstress.recipes.book import RecipeBook
from waferstress.recipes.choices import Choices
from waferstress.recipes.disagreements import disagreements
from waferstress.scan import Header, label_key
from waferstress.substrates import find_substrate

_Layers: TypeAlias = dict[str, dict[str, Any]]
"""The values that each origin states, the one that counts most first."""

# What happened before the pre scan says nothing of what happened after it.
_OF_THE_SAME_FILM = (inputs_about("film") & set(HEADER_INPUTS)) - {"film_change"}
_OF_ANY_FILM = set(HEADER_INPUTS) - inputs_about("film")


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
    confirmation: Confirmation | None = None


def set_up(
    pre: Header | None,
    post: Header,
    given: Choices,
    book: RecipeBook,
    given_by: str,
    *,
    above: Mapping[str, Choices] | None = None,
    below: Mapping[str, Choices] | None = None,
    before_step: Header | None = None,
    recipe: str | None = None,
) -> Setup:
    """Take each input from the first layer that states it.

    The layers are `given`, those of `above`, the post scan, the pre scan, the recipe, those of `below`, and the
    settings. `given_by` and the keys of `above` and `below` are how the result names these origins. For a treated film
    whose `pre` is the bare wafer, `before_step` is the scan from just before the treatment. `recipe` overrules
    the one that the scans name.
    """
    pre = pre or Header()
    asked = recipe or post.recipe or pre.recipe
    recipe = book.name_for(asked)
    chosen = {origin: choices.stated() for origin, choices in {given_by: given, **(above or {})}.items()}
    layers = chosen | {
        "post scan": _stated(post, HEADER_INPUTS),
        "scan before this step": {},
        "pre scan": _stated(pre, _OF_ANY_FILM),
        f"recipe {recipe}": book.recipe(asked).stated(),
        **{origin: choices.stated() for origin, choices in (below or {}).items()},
        "settings": book.analysis.stated(),
    }
    # A film that was removed or treated is already on the wafer in the earlier scan, which then describes it too.
    film_was_there = _first_stated(layers)[0].get("film_change", "deposited") != "deposited"
    if film_was_there:
        layers["scan before this step" if before_step else "pre scan"] |= _stated(before_step or pre, _OF_THE_SAME_FILM)
    values, origins = _first_stated(layers)
    _settle_replacements(values, origins, list(chosen))

    warnings = list(disagreements(pre, post, origins, values.get("film_change")))
    if asked and book.recipes and label_key(recipe) != label_key(asked):
        cure = "Check the inputs, or add that recipe to the settings and reprocess."
        warnings.append(Caution("unknown_recipe", f"The settings have no recipe '{asked}'; used the default. {cure}"))
    if name := values.pop("substrate", None):
        try:
            values["substrate"] = find_substrate(name, book.substrates)
        except ValueError as error:
            warnings.append(Caution("unknown_substrate", f"The {origins['substrate']} names an {error}."))
    _settle_tolerances(values)
    wafer_id, lot, step = (_label(name, pre, post) for name in ("wafer_id", "lot", "step"))
    return Setup(wafer_id, lot, step, recipe, Inputs(**values), dict(sorted(origins.items())), tuple(warnings))


def _stated(header: Header, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(header, name))}


def _first_stated(layers: _Layers) -> tuple[dict[str, Any], dict[str, str]]:
    """Each input's value, and its origin."""
    origins = {name: origin for origin, layer in reversed(layers.items()) for name in layer}
    return {name: layers[origin][name] for name, origin in origins.items()}, origins


def _settle_replacements(values: dict[str, Any], origins: dict[str, str], chosen: list[str]) -> None:
    """Keep an input or the one that it replaces. The plainer one wins only if it was chosen in a higher layer.

    A header does not count, because a tool writes its usual diameter there even for a coupon.
    """

    def rank(name: str) -> int:
        return chosen.index(origins[name]) if origins[name] in chosen else len(chosen)

    for name, declared in INPUTS.items():
        if name in values and (plainer := declared.replaces) in values:
            loser = name if rank(plainer) < rank(name) else plainer
            del values[loser], origins[loser]
    if thickness_map := values.get("film_thickness_map"):
        values["film_thickness"], origins["film_thickness"] = thickness_map.mean, origins["film_thickness_map"]


def _settle_tolerances(values: dict[str, Any]) -> None:
    """Turn each tolerance into metres, or drop it if its thickness is unknown."""
    for name, declared in INPUTS.items():
        kind = declared.kind
        if isinstance(kind, Tolerance) and (tolerance := values.pop(name, None)) and kind.of in values:
            values[name] = kind.metres(tolerance, values[kind.of])


def _label(name: str, pre: Header, post: Header) -> str | None:
    # An earlier layer's post scan can be the reference, and its step is not this film's.
    headers = [post] if name == "step" and pre.phase == "post" else [post, pre]
    headers.sort(key=lambda header: header.origins.get(name) == "file name")
    return next((value for header in headers if (value := getattr(header, name))), None)
