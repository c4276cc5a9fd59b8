"""What someone decided about a wafer, as its history lists it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DecisionLine:
    at: str
    """In ISO 8601."""
    by: str | None
    """A person, or the file that a thickness came from. None for what the first release recorded."""
    words: str
