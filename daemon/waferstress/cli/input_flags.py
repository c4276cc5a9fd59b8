"""The flags that `process` and `reprocess` share."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from waferstress.errors import SettingsError

if TYPE_CHECKING:
    from waferstress.recipes import Choices, RecipeBook


def _option(names: str, metavar: str | None, text: str) -> Any:
    return typer.Option(names, metavar=metavar, help=text, rich_help_panel="Inputs", show_default=False)


Algorithm = Annotated[str | None, _option("--algorithm", "NAME", "A, B1, B2, B31 or B32 (the default).")]
Model = Annotated[str | None, _option("--model", "NAME", "stoney (the default), or plate for uneven films.")]
Substrate = Annotated[str | None, _option("--substrate", "NAME", 'Such as "Si(100)" or sapphire.')]
SubstrateThickness = Annotated[str | None, _option("--substrate-thickness", "LENGTH", "Such as 525um.")]
FilmThickness = Annotated[str | None, _option("--film-thickness", "LENGTH", "Such as 500nm or 5000A.")]
WaferDiameter = Annotated[str | None, _option("--wafer-diameter", "LENGTH", "Such as 100mm.")]
Radius = Annotated[str | None, _option("--radius", "LENGTH", "Of the neighbourhood of each fit, such as 8mm.")]
EdgeExclusion = Annotated[str | None, _option("--edge-exclusion", "LENGTH", "The rim to leave out, such as 3mm.")]
LevelLines = Annotated[
    bool | None, _option("--level-lines/--no-level-lines", None, "Remove each line's offset and tilt (the default).")
]
RemoveSpikes = Annotated[
    bool | None, _option("--remove-spikes/--no-remove-spikes", None, "Leave out dust spikes (the default).")
]


def choices(book: "RecipeBook", **flags: str | bool | None) -> "Choices":
    from pydantic import ValidationError

    from waferstress.recipes import Choices, complaints
    from waferstress.substrates import find_substrate

    try:
        given = Choices.model_validate(flags)
        if given.substrate is not None:
            find_substrate(given.substrate, book.substrates)
    except ValidationError as error:
        faults = (f"--{str(place[0]).replace('_', '-')}: {fault}" for place, fault in complaints(error))
        raise SettingsError("\n".join(faults)) from None
    except ValueError as error:
        raise SettingsError(f"--substrate: {error}") from None
    return given
