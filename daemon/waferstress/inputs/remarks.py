"""What a result says beside its numbers: its warnings, and its place among its revisions."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Caution:
    """One entry of a result's `warnings`: a stable code, and a sentence that an operator can act on."""

    code: str
    message: str


@dataclass(frozen=True)
class Revision:
    """A result's place in the history of its post scan."""

    result_id: str
    created_at: datetime
    number: int = 1
    supersedes: str | None = None
    changes: tuple[str, ...] = ()
    """How it differs from the one it supersedes, in words."""
