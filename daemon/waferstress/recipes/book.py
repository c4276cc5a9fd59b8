"""The recipes of the settings, and which one a scan gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import Field, FiniteFloat

from waferstress.recipes.choices import Choices
from waferstress.scan import label_key
from waferstress.substrates import Substrate

DEFAULT_RECIPE = "default"


class Recipe(Choices):
    """The inputs for one process, and how its scans are paired."""

    angles: Annotated[tuple[FiniteFloat, ...], Field(min_length=1)] | None = None
    reference: Literal["pre", "previous"] = "pre"


@dataclass(frozen=True)
class RecipeBook:
    """What the settings say about analysis. A recipe's name matches in any letter case."""

    recipes: Mapping[str, Recipe] = field(default_factory=dict)
    analysis: Choices = field(default_factory=Choices)
    substrates: tuple[Substrate, ...] = ()

    def name_for(self, asked: str | None) -> str:
        """The recipe that serves a scan which asks for this one, as the settings spell it."""
        names = {label_key(name): name for name in self.recipes}
        return names.get(label_key(asked or "")) or names.get(DEFAULT_RECIPE, DEFAULT_RECIPE)

    def recipe(self, asked: str | None) -> Recipe:
        return self.recipes.get(self.name_for(asked), Recipe())
