"""Inputs as a person writes them: in the settings, as flags, or as arguments."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    ValidationError,
    create_model,
)

from waferstress.inputs import INPUTS
from waferstress.inputs.kinds import Kind


def _optional_field(kind: Kind) -> tuple[Any, None]:
    steps = (BeforeValidator(kind.read), AfterValidator(kind.check), PlainSerializer(kind.write, when_used="json"))
    return Annotated[kind.chosen_type, *steps] | None, None


if TYPE_CHECKING:

    class _FieldPerInput(BaseModel):
        def __getattr__(self, name: str) -> Any: ...

else:
    _FieldPerInput = create_model("Choices", **{name: _optional_field(each.kind) for name, each in INPUTS.items()})


class Choices(_FieldPerInput):
    """Has an attribute for each declared input. None leaves a value to the next in line."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    def stated(self) -> dict[str, Any]:
        """The inputs that have a value here."""
        return {name: value for name in INPUTS if (value := getattr(self, name)) is not None}

    def then(self, later: "Choices") -> "Choices":
        """These choices with later ones laid over them."""
        stated = later.stated()
        outdated = {name: None for name, declared in INPUTS.items() if declared.replaces in stated}
        return self.model_copy(update=outdated | stated)


def complaints(error: ValidationError) -> list[tuple[tuple[int | str, ...], str]]:
    """Each fault's place, and what is wrong there."""
    plain = {"extra_forbidden": "is not a known setting; check its spelling", "missing": "is missing"}
    return [
        (fault["loc"], plain.get(fault["type"], fault["msg"].removeprefix("Value error, "))) for fault in error.errors()
    ]
