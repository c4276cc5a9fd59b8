"""Where an analysis gets its inputs: from a person, the post scan, the pre scan or the recipe, in that order."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    FiniteFloat,
    PlainSerializer,
    ValidationError,
    model_validator,
)

from waferstress.inputs import Algorithm, Caution, Inputs, Model
from waferstress.scan import Header, label_key
from waferstress.substrates import Substrate, find_substrate
from waferstress.units import format_length, parse_length

DEFAULT_RECIPE = "default"
_ABOUT_THE_WAFER = ("substrate", "substrate_thickness", "wafer_diameter")


def _length(text: object) -> float:
    metres = parse_length(str(text))
    if metres < 0:
        raise ValueError(f"'{text}' is negative")
    return metres


def _above_zero(metres: float) -> float:
    if not 1e-13 < metres < 1e3:
        raise ValueError("must be more than zero" if metres < 1 else "is too large")
    return metres


def _tolerance(text: object) -> str:
    _absolute(str(text), 1.0)
    return str(text)


def _absolute(tolerance: str, thickness: float) -> float:
    if not tolerance.strip().endswith("%"):
        return _length(tolerance)
    percent = float(tolerance.strip()[:-1].replace(",", "."))
    if not 0 <= percent < 100:
        raise ValueError(f"'{tolerance}' is not between 0% and 100%")
    return thickness * percent / 100


Length = Annotated[float, BeforeValidator(_length), PlainSerializer(lambda metres: f"{metres!r} m", when_used="json")]
Size = Annotated[Length, AfterValidator(_above_zero)]
Tolerance = Annotated[str, BeforeValidator(_tolerance)]


class Choices(BaseModel):
    """Inputs as a person writes them, lengths with their units. None leaves a value to the next in line."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    algorithm: Annotated[Algorithm, BeforeValidator(lambda name: str(name).strip().upper())] | None = None
    model: Annotated[Model, BeforeValidator(lambda name: str(name).strip().lower())] | None = None
    substrate: str | None = None
    substrate_thickness: Size | None = None
    film_thickness: Size | None = None
    substrate_thickness_tolerance: Tolerance | None = None
    film_thickness_tolerance: Tolerance | None = None
    wafer_diameter: Size | None = None
    radius: Size | None = None
    edge_exclusion: Length | None = None
    level_lines: bool | None = None
    remove_spikes: bool | None = None
    stress_limits_mpa: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _limits_rise(self) -> Self:
        if self.stress_limits_mpa and not self.stress_limits_mpa[0] < self.stress_limits_mpa[1]:
            raise ValueError("stress_limits_mpa must be [lowest, highest], such as [-300, -200]")
        if self.stress_limits_mpa and not all(map(math.isfinite, self.stress_limits_mpa)):
            raise ValueError("stress_limits_mpa must be two finite numbers")
        return self

    def stated(self) -> dict[str, Any]:
        return {name: value for name in Choices.model_fields if (value := getattr(self, name)) is not None}

    def then(self, later: "Choices") -> "Choices":
        return self.model_copy(update=later.stated())


class Recipe(Choices):
    angles: Annotated[tuple[FiniteFloat, ...], Field(min_length=1)] | None = None
    reference: Literal["pre", "previous"] = "pre"


@dataclass(frozen=True)
class RecipeBook:
    """What the settings say about analysis. Recipes are keyed by the `label_key` of their names."""

    recipes: Mapping[str, Recipe] = field(default_factory=dict)
    analysis: Choices = field(default_factory=Choices)
    substrates: tuple[Substrate, ...] = ()

    def name_for(self, asked: str | None) -> str:
        name = label_key(asked or "")
        return name if name in self.recipes else DEFAULT_RECIPE

    def recipe(self, asked: str | None) -> Recipe:
        return self.recipes.get(self.name_for(asked), Recipe())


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
    """`given_by` is how the result names the origin of the `given` values."""
    asked = post.recipe or pre.recipe
    recipe = book.name_for(asked)
    layers = {
        given_by: given.stated(),
        "post scan": _stated(post, "film_thickness", "algorithm", *_ABOUT_THE_WAFER),
        # The pre scan's film thickness describes an older film.
        "pre scan": _stated(pre, "algorithm", *_ABOUT_THE_WAFER),
        f"recipe {recipe}": book.recipe(asked).stated(),
        "settings": book.analysis.stated(),
    }
    origins = {name: origin for origin, layer in reversed(layers.items()) for name in layer}
    values = {name: layers[origin][name] for name, origin in origins.items()}
    warnings = [caution for name in _ABOUT_THE_WAFER if (caution := _disagreement(name, pre, post, origins))]
    if asked and book.recipes and recipe != label_key(asked):
        cure = "Check the inputs, or add that recipe to the settings and reprocess."
        warnings.append(Caution("unknown_recipe", f"The settings have no recipe '{asked}'; used the default. {cure}"))
    if name := values.pop("substrate", None):
        try:
            values["substrate"] = find_substrate(name, book.substrates)
        except ValueError as error:
            warnings.append(Caution("unknown_substrate", f"The {origins['substrate']} names an {error}."))
    for thickness in ("substrate_thickness", "film_thickness"):
        if (tolerance := values.pop(f"{thickness}_tolerance", None)) and thickness in values:
            values[f"{thickness}_tolerance"] = _absolute(tolerance, values[thickness])
    wafer_id, lot, step = (_label(name, pre, post) for name in ("wafer_id", "lot", "step"))
    return Setup(wafer_id, lot, step, recipe, Inputs(**values), dict(sorted(origins.items())), tuple(warnings))


def complaints(error: ValidationError) -> list[tuple[tuple[int | str, ...], str]]:
    """Each fault's place, and what is wrong there."""
    plain = {"extra_forbidden": "is not a known setting; check its spelling", "missing": "is missing"}
    return [
        (fault["loc"], plain.get(fault["type"], fault["msg"].removeprefix("Value error, "))) for fault in error.errors()
    ]


def _stated(header: Header, *names: str) -> dict[str, Any]:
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
        f"The {name.replace('_', ' ')} is {before} in the pre scan and {after} in the post scan. "
        "The post scan's was used; if it is wrong, reprocess with the right one.",
    )


def _substrate_name(text: str) -> str:
    try:
        return find_substrate(text).name
    except ValueError:
        return text.casefold()
