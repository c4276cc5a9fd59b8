"""A run of failures: how long to wait before the next try, and what is worth saying about it."""

from waferstress_drivers.instrument.transport import LinkError
from waferstress_drivers.source import Health, Sink

_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.05, 4.0


class Outage:
    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._failures = 0
        self._causes: set[str] = set()
        self._has_worked = False

    def over(self, detail: str) -> None:
        self._failures, self._has_worked = 0, True
        self._causes.clear()
        self._sink.report(Health(True, detail))

    def failed(self, error: LinkError, *, patience: int) -> float:
        """Return the seconds to wait. The first `patience` failures of a link that worked need no person."""
        self._failures += 1
        # Each cause is told once, even where two take turns or the bytes received keep changing.
        if (self._failures > patience or not self._has_worked) and error.cause not in self._causes:
            self._causes.add(error.cause)
            self._sink.report(Health(False, str(error)))
        return min(_FIRST_WAIT_SECONDS * 2.0 ** min(self._failures - 1, 16), _LONGEST_WAIT_SECONDS)
