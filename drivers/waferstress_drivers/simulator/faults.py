"""The ways in which the simulated instrument can misbehave, and when it does."""

import random
import time
from collections import Counter
from collections.abc import Collection
from enum import StrEnum


class Fault(StrEnum):
    """One way to spoil an exchange of a command and its reply."""

    LATE = "late"
    """The reply comes after a delay."""
    SILENT = "silent"
    """The command is carried out, and its reply is lost."""
    STALE = "stale"
    """The previous reply comes again, before the right one."""
    NOISE = "noise"
    """Random bytes come before the reply."""
    CORRUPT = "corrupt"
    """One byte of the reply changes."""
    CUT = "cut"
    """The reply stops half way."""
    TRICKLE = "trickle"
    """The reply comes slowly, in pieces."""
    ENDLESS = "endless"
    """Bytes keep coming until the host hangs up or sends another command."""
    UNPLUG = "unplug"
    """The link goes away half way through the reply, and comes back."""
    REBOOT = "reboot"
    """The command is lost, the link goes away, and the scans are numbered from 1 again."""
    OFF = "off"
    """The instrument is off at first."""


class Faults:
    """Spoils a share `rate` of all exchanges, each with one of `kinds`, and any that are ordered."""

    def __init__(self, kinds: Collection[Fault] = (), rate: float = 0.1, seed: int = 0, seconds: float = 1.0) -> None:
        self.seconds = seconds
        """How long a late reply, a trickle or an absence takes."""
        self.random = random.Random(seed)
        self.done: Counter[Fault] = Counter()
        self.exchanges = 0
        self._kinds = [kind for kind in kinds if kind is not Fault.OFF]
        self._back_at = time.monotonic() + (seconds if Fault.OFF in kinds else 0)
        self._rate = rate
        self._orders: list[tuple[bytes, Fault]] = []

    @property
    def absent(self) -> bool:
        """Whether the instrument is off or unplugged just now."""
        return time.monotonic() < self._back_at

    def order(self, fault: Fault, command: str = "", times: int = 1) -> None:
        """Spoil the next exchanges whose command starts with `command`."""
        self._orders += [(command.encode(), fault)] * times

    def draw(self, command: bytes) -> Fault | None:
        """Decide which fault, if any, spoils the exchange that this command starts."""
        self.exchanges += 1
        if order := next((order for order in self._orders if command.startswith(order[0])), None):
            self._orders.remove(order)
            fault = order[1]
        elif self._kinds and self.random.random() < self._rate:
            fault = self.random.choice(self._kinds)
        else:
            return None
        self.done[fault] += 1
        if fault in (Fault.UNPLUG, Fault.REBOOT):
            self._back_at = time.monotonic() + self.seconds
        return fault
