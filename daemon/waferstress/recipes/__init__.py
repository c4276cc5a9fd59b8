"""Where an analysis gets its inputs: from a person, the post scan, the pre scan or the recipe, in that order."""

from waferstress.recipes.book import DEFAULT_RECIPE, Recipe, RecipeBook
from waferstress.recipes.choices import Choices, complaints
from waferstress.recipes.setup import Setup, set_up

__all__ = ["DEFAULT_RECIPE", "Choices", "Recipe", "RecipeBook", "Setup", "complaints", "set_up"]
