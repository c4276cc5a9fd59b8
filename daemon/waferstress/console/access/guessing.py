"""The brake on guessing passwords: after a few wrong ones, each further try must wait twice as long as the last."""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from waferstress.scan import label_key

# All the operators at the tool's PC share one address, so an address gets more tries than a name.
_FREE_TRIES = {"name": 5, "address": 20}
_FIRST_WAIT_SECONDS = 2
_LONGEST_WAIT_SECONDS = 300
_FORGET_AFTER_SECONDS = 3600


class _Tries(NamedTuple):
    number: int
    last_at: float


class GuessingBrake:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._tries: dict[tuple[str, str], _Tries] = {}
        self._lock = threading.Lock()

    def seconds_to_wait(self, name: str, address: str) -> int:
        """0 admits a try. It counts as wrong until `succeeded`, so that sending many at once gains nothing."""
        keys, now = _keys(name, address), self._clock()
        with self._lock:
            self._tries = {key: old for key, old in self._tries.items() if now - old.last_at < _FORGET_AFTER_SECONDS}
            wait = max(self._free_at(key) for key in keys) - now
            if wait > 0:
                return math.ceil(wait)
            for key in keys:
                self._tries[key] = _Tries(self._tries[key].number + 1 if key in self._tries else 1, now)
            return 0

    def succeeded(self, name: str, address: str) -> None:
        """Forget this name's tries. Those at other names from the same address still count."""
        name_key, address_key = _keys(name, address)
        with self._lock:
            own, shared = self._tries.pop(name_key, None), self._tries.pop(address_key, None)
            if own and shared and shared.number > own.number:
                self._tries[address_key] = shared._replace(number=shared.number - own.number)

    def _free_at(self, key: tuple[str, str]) -> float:
        tries = self._tries.get(key)
        if tries is None or (excess := tries.number - _FREE_TRIES[key[0]]) < 0:
            return -math.inf
        return tries.last_at + min(_FIRST_WAIT_SECONDS << excess, _LONGEST_WAIT_SECONDS)


def _keys(name: str, address: str) -> tuple[tuple[str, str], tuple[str, str]]:
    return ("name", label_key(name)), ("address", address)
