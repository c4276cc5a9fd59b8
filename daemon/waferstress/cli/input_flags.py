"""The flags that `process` and `reprocess` share."""

from typing import TYPE_CHECKING

from waferstress.cli.flag_groups import Given, flag_group, wrong_flags
from waferstress.errors import SettingsError

if TYPE_CHECKING:
    from waferstress.recipes import Choices, RecipeBook


_FLAGS = {
    "algorithm": (str, "--algorithm", "NAME", "A, B1, B2, B31 or B32 (the default)."),
    "model": (str, "--model", "NAME", "stoney (the default), or plate for uneven films."),
    "substrate": (str, "--substrate", "NAME", 'Such as "Si(100)" or sapphire.'),
    "substrate_thickness": (str, "--substrate-thickness", "LENGTH", "Such as 525um."),
    "film_thickness": (str, "--film-thickness", "LENGTH", "Such as 500nm or 5000A."),
    "wafer_diameter": (str, "--wafer-diameter", "LENGTH", "Such as 100mm."),
    "radius": (str, "--radius", "LENGTH", "Of the neighbourhood of each fit, such as 8mm."),
    "edge_exclusion": (str, "--edge-exclusion", "LENGTH", "The rim to leave out, such as 3mm."),
    "level_lines": (bool, "--level-lines/--no-level-lines", None, "Remove each line's offset and tilt (the default)."),
    "remove_spikes": (bool, "--remove-spikes/--no-remove-spikes", None, "Leave out dust spikes (the default)."),
}
with_input_flags = flag_group("input_flags", "Inputs", _FLAGS)


def choices(flags: Given, book: "RecipeBook") -> "Choices":
    from pydantic import ValidationError

    from waferstress.recipes import Choices
    from waferstress.substrates import find_substrate

    try:
        given = Choices.model_validate(flags)
        if given.substrate is not None:
            find_substrate(given.substrate, book.substrates)
    except ValidationError as error:
        raise wrong_flags(error, _FLAGS) from None
    except ValueError as error:
        raise SettingsError(f"--substrate: {error}") from None
    return given
