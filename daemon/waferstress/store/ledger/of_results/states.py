"""The state of a result. It has three parts, which change independently."""

from enum import StrEnum


class Progress(StrEnum):
    """Whether the result's numbers are there."""

    PENDING = "pending"
    DONE = "done"
    SET_ASIDE = "set_aside"
    """Its analysis failed."""
    LOST = "lost"
    """Its files are gone, and computing it again gives other ones."""


class Standing(StrEnum):
    """Whether pairing wants the result today, and whether queries show it."""

    UPCOMING = "upcoming"
    """Wanted, but not there yet."""
    CURRENT = "current"
    OUTGOING = "outgoing"
    """No longer wanted, but shown until its successor is done, so that queries never find a gap."""
    PAST = "past"

    @property
    def is_wanted(self) -> bool:
        return self in (Standing.UPCOMING, Standing.CURRENT)

    @property
    def is_shown(self) -> bool:
        return self in (Standing.CURRENT, Standing.OUTGOING)


class Report(StrEnum):
    """Whether the result has its report.html."""

    DUE = "due"
    DRAWN = "drawn"
    OUTDATED = "outdated"
    """It is there, but the result has been superseded, withdrawn or brought back since."""
    FAILED = "failed"
