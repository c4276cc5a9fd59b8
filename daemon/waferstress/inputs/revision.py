"""What people and time add to a result: its place among its revisions, and a person's word that it is right."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Revision:
    """A result's place in the history of its post scan."""

    result_id: str
    created_at: datetime
    number: int = 1
    supersedes: str | None = None
    changes: tuple[str, ...] = ()
    """How it differs from the one it supersedes, in words."""
    by: str | None = None
    """The person whose decision caused it. None where a scan's arrival did."""


@dataclass(frozen=True)
class Confirmation:
    """A person has looked into these warnings, and found the result right all the same."""

    by: str
    at: datetime
    codes: tuple[str, ...]
