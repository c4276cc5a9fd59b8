"""A run of failures: how long to wait before the next try, and what is worth saying about it."""

from collections import deque
from collections.abc import Callable

from waferstress_drivers.instrument.errors import LinkError
from waferstress_drivers.source import Health

_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.05, 4.0


class Outage:
    """Reports a link's health, and paces the tries to connect again."""

    def __init__(self, report: Callable[[Health], None]) -> None:
        self._report = report
        self._failures = 0
        self._told: set[str] = set()
        self._shown = ""
        self._recent: deque[str] = deque(maxlen=4)
        self._has_worked = False

    def over(self, detail: str) -> None:
        self._failures, self._has_worked = 0, True
        self._told.clear()
        self._report(Health(True, detail))

    def failed(self, error: LinkError, *, patience: int) -> float:
        """Return the seconds to wait. The first `patience` failures of a link that worked need no person."""
        self._failures += 1
        self._recent.append(error.cause)
        # Where causes take turns, or the bytes received keep changing, the report stands for as long as it is true.
        news = error.cause not in self._told or self._shown not in self._recent
        if news and (self._failures > patience or not self._has_worked):
            self._told.add(error.cause)
            self._shown = error.cause
            self._report(Health(False, str(error)))
        return min(_FIRST_WAIT_SECONDS * 2.0 ** min(self._failures - 1, 16), _LONGEST_WAIT_SECONDS)
