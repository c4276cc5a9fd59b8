"""The parts of a file that holds several scans."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Piece(NamedTuple):
    """One scan, with all that is needed to read it alone."""

    data: bytes
    """They stay the same from save to save, wherever the scan stands and whatever is added to the file."""
    place: str
    """Where it stands now, such as "line 12"."""


@dataclass(frozen=True)
class Split:
    """One save of a file that holds several scans."""

    pieces: list[Piece]
    waiting: str | None = None
    """The place of a last scan that may be half-written, and is not among the pieces."""
    settled: Mapping[str, str] = field(default_factory=dict)
    """Options that only the whole file settles, such as `date_order`. Read the pieces with them."""
