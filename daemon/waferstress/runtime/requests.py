"""What signals ask of the daemon. It stands alone, so that their handlers are in place before anything slow loads."""

from dataclasses import dataclass


@dataclass
class Requests:
    stop: bool = False
    reload: bool = False
