"""A form's fields, what was typed into them, and what is wrong with it. templates/console/forms.html draws it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from waferstress.errors import ConflictError, InputError

WHOLE_FORM = ""
"""Stands for a field's name where a mistake belongs to none."""


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    hint: str = ""
    control: Literal["text", "password", "select", "file", "files"] = "text"
    options: Mapping[str, str] = field(default_factory=dict)
    """A select's values and their words. A text field suggests the values."""
    present: str = ""
    """The value that holds now, which an empty field leaves alone."""
    autocomplete: str = "off"
    is_rare: bool = False
    """It is folded away until it is asked for."""


@dataclass
class Form:
    fields: Sequence[Field]
    typed: Mapping[str, str]
    mistakes: dict[str, str] = field(default_factory=dict)
    """By the field's name."""
    is_outdated: bool = False
    """Someone changed the wafer after the form was opened."""

    def text(self, name: str) -> str:
        return self.typed.get(name, "").strip()

    def filled(self) -> dict[str, str]:
        return {each.name: text for each in self.fields if (text := self.text(each.name))}

    def touches(self, fields: Sequence[Field]) -> bool:
        return any(self.text(each.name) or each.name in self.mistakes for each in fields)

    @property
    def version(self) -> str:
        """The wafer's state when the form was first opened. It holds until the operator is told of a newer one."""
        return "" if self.is_outdated else self.text("seen")

    @property
    def status(self) -> int:
        """Of the page that shows the form."""
        return 409 if self.is_outdated else 422 if self.mistakes else 200

    @contextmanager
    def explaining(self, name: str = WHOLE_FORM) -> Iterator[None]:
        """Keep a refusal from within the block, to be shown beside this field."""
        try:
            yield
        except ConflictError as error:
            self.is_outdated, self.mistakes[WHOLE_FORM] = True, str(error)
        except InputError as error:
            self.mistakes[name] = str(error)
