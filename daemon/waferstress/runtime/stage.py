"""One stage's thread: take steps while there is work, sleep while there is none, and outlast every fault."""

import logging
import threading
import time
from collections.abc import Callable, Sequence

from waferstress.errors import WaferStressError, explain
from waferstress.runtime.health import Board
from waferstress.runtime.sandbox import Sandbox, StoppingError, TaskError

_POLL_SECONDS = 1.0  # For work that a command has added, and after a fault.
_REST_SECONDS = 120.0

log = logging.getLogger(__name__)


class Stage:
    def __init__(self, name: str, board: Board, stop: threading.Event) -> None:
        self.name = name
        self.last_progress = time.monotonic()
        self._board, self._stop = board, stop
        self._wake = threading.Event()

    def wake(self) -> None:
        self._wake.set()

    def pulse(self) -> None:
        """Called from the stage's own thread only, so a thread that is stuck shows as stuck."""
        if self._stop.is_set():
            raise StoppingError
        self.last_progress = time.monotonic()

    def run(self, step: Callable[[], bool], sandbox: Sandbox, followers: Sequence["Stage"], *, warm: bool) -> None:
        """`step` says whether it did any work. A `warm` stage keeps its sandbox ready, for the wafer on the tool."""
        last_work = time.monotonic()
        while not self._stop.is_set():
            self._wake.clear()
            self.last_progress = time.monotonic()
            if self._attempt(step, sandbox if warm else None):
                last_work = time.monotonic()
                for follower in followers:
                    follower.wake()
                continue
            if not warm and time.monotonic() - last_work > _REST_SECONDS:
                sandbox.close()
            self._wake.wait(_POLL_SECONDS)
        sandbox.close()

    def _attempt(self, step: Callable[[], bool], keep_ready: Sandbox | None) -> bool:
        try:
            if keep_ready:
                keep_ready.start()
            worked = step()
        except StoppingError:
            return False
        except Exception as error:
            expected = isinstance(error, WaferStressError | OSError | TaskError)
            if self._board.problem(self.name, explain(error)) and not expected:
                log.exception("%s: this is a fault of the program", self.name)
            return False
        self._board.problem(self.name, None)
        return worked
