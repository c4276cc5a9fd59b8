"""Works through a queue of pages so that one which can't be written waits, ever longer, and lets the others pass."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic
from typing import TypeVar

from waferstress.errors import StoreError, explain
from waferstress.pipeline.running import TaskError

T = TypeVar("T")
_FIRST_PAUSE_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 60.0


@dataclass(frozen=True)
class _Failure:
    cause: str
    pause: float
    next_try: float


class Retries:
    def __init__(self) -> None:
        self._failures: dict[str, _Failure] = {}

    def write_one(self, queue: Callable[[int], Mapping[str, T]], write: Callable[[T], object]) -> bool:
        """Write the next page, and say whether there was one. Raises StoreError while only failing pages are left.

        `queue` gives at most so many pages, by their keys.
        """
        pages = queue(len(self._failures) + 1)
        if len(pages) <= len(self._failures):
            self._failures = {key: failure for key, failure in self._failures.items() if key in pages}
        untried = [key for key in pages if key not in self._failures]
        due = [key for key in pages if key in self._failures and self._failures[key].next_try <= monotonic()]
        for key in (untried or due)[:1]:
            try:
                write(pages[key])
                self._failures.pop(key, None)
                return True
            except ChildProcessError:
                raise
            except (OSError, TaskError) as error:
                last = self._failures.get(key)
                pause = min(2 * last.pause, _LONGEST_PAUSE_SECONDS) if last else _FIRST_PAUSE_SECONDS
                self._failures[key] = _Failure(explain(error), pause, monotonic() + pause)
        if self._failures and not untried:
            raise StoreError(f"not every page can be written: {next(iter(self._failures.values())).cause}")
        return bool(untried)
