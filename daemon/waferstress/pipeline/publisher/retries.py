"""Remembers which pages could not be written, so that each is tried again less and less often."""

from dataclasses import dataclass
from time import monotonic

_FIRST_PAUSE_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 300.0


@dataclass(frozen=True)
class _Failure:
    cause: str
    pause: float
    next_try: float


class Retries:
    def __init__(self) -> None:
        self._failures: dict[str, _Failure] = {}

    def __len__(self) -> int:
        return len(self._failures)

    def __contains__(self, key: str) -> bool:
        return key in self._failures

    def is_due(self, key: str) -> bool:
        return key not in self._failures or self._failures[key].next_try <= monotonic()

    def failed(self, key: str, cause: str) -> None:
        last = self._failures.get(key)
        pause = min(2 * last.pause, _LONGEST_PAUSE_SECONDS) if last else _FIRST_PAUSE_SECONDS
        self._failures[key] = _Failure(cause, pause, monotonic() + pause)

    def keep_only(self, keys: set[str]) -> None:
        self._failures = {key: failure for key, failure in self._failures.items() if key in keys}

    def first_cause(self) -> str | None:
        return next((failure.cause for failure in self._failures.values()), None)
