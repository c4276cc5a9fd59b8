"""What there is to say about an input, and how a field of `Inputs` says it."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias

from waferstress.inputs.kinds import Kind

About: TypeAlias = Literal["wafer", "film", "method"]
"""What an input describes. The wafer's inputs hold for all of its scans, and the film's for one layer only."""


@dataclass(frozen=True)
class Input:
    """All that the settings, flags, library, headers, result files and pages need to know of one input."""

    name: str
    """The recipe key, the argument of `analyse` and the attribute of `Inputs`."""
    default: Any
    kind: Kind
    about: About
    help: str
    header_names: tuple[str, ...] = ()
    """The keys that state it in a scan's header, without case, spaces or punctuation; the surest first."""
    needed: bool = False
    """Without it there is a curvature change but no stress."""
    replaces: str | None = None
    """The input that this one says more exactly, and that is not used beside it."""

    @property
    def label(self) -> str:
        """Its name within a sentence."""
        return self.name.replace("_", " ")

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def key(self) -> str:
        """Its entry under `inputs` in result.json, which ends in its unit."""
        return self.kind.key(self.name)


def declare(default: Any, kind: Kind, about: About, help: str, **more: Any) -> Any:
    """A dataclass field that carries the other attributes of its `Input`."""
    return field(default=default, metadata={"input": {"kind": kind, "about": about, "help": help, **more}})


def declared_in(holder: Any) -> dict[str, Input]:
    return {each.name: Input(each.name, each.default, **each.metadata["input"]) for each in fields(holder)}
