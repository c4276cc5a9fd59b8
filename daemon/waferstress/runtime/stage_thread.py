"""One stage's thread: take steps while there is work, sleep while there is none, and outlast every fault."""

import logging
import threading
import time
from collections.abc import Callable, Sequence

from waferstress.errors import WaferStressError, explain
from waferstress.pipeline.running import TaskError
from waferstress.runtime.health import HealthBoard
from waferstress.runtime.sandbox import Sandbox, StoppingError

_POLL_SECONDS = 1.0  # For work that a command has added, and after a fault.
_REST_SECONDS = 120.0

log = logging.getLogger(__name__)


class StageThread:
    def __init__(self, name: str, health: HealthBoard, stop: threading.Event) -> None:
        self.name = name
        self.last_progress = time.monotonic()
        self._health, self._stop = health, stop
        self._wake = threading.Event()
        self._thread: threading.Thread | None = None

    def wake(self) -> None:
        self._wake.set()

    def pulse(self) -> None:
        """Note a sign of life. Only the stage's own thread calls this, so a thread that is stuck shows as stuck."""
        if self._stop.is_set():
            raise StoppingError
        self.last_progress = time.monotonic()

    def start(
        self, step: Callable[[], bool], sandbox: Sandbox, followers: Sequence["StageThread"], *, warm: bool
    ) -> None:
        """Call `step` for ever, which says whether it did any work. A `warm` stage keeps its sandbox ready."""
        arguments = (step, sandbox, followers, warm)
        self._thread = threading.Thread(target=self._run, args=arguments, name=self.name, daemon=True)
        self._thread.start()

    def has_ended_by(self, deadline: float) -> bool:
        assert self._thread is not None
        self._thread.join(max(deadline - time.monotonic(), 0))
        return not self._thread.is_alive()

    def _run(self, step: Callable[[], bool], sandbox: Sandbox, followers: Sequence["StageThread"], warm: bool) -> None:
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
            if not self._stop.is_set():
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
            if self._health.problem(self.name, explain(error)) and not expected:
                log.exception("%s: this is a fault of the program", self.name)
            return False
        self._health.problem(self.name, None)
        return worked
