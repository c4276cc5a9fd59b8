"""A child process for work that might crash, hang or eat the memory. It returns values, and never writes a file."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, TypeVar

from waferstress.errors import InputError, explain
from waferstress.pipeline.running import TaskError

T = TypeVar("T")
_START_SECONDS = 120


class StoppingError(Exception):
    """The daemon is stopping, and the work in hand is left for its next start."""


class Sandbox:
    """Runs one thread's tasks in a child process, which starts when first needed, and again after each failure."""

    def __init__(
        self, *, seconds: float, memory_mb: int, modules: Sequence[str], niceness: int, pulse: Callable[[], None]
    ) -> None:
        """`pulse` is called while a task runs within its time, and raises StoppingError to abandon it."""
        self._seconds, self._pulse = seconds, pulse
        self._setup = (memory_mb, tuple(modules), niceness)
        self._child: tuple[BaseProcess, Connection] | None = None

    def __call__(self, function: Callable[..., T], /, *arguments: Any) -> T:
        pipe = self.start()
        try:
            pipe.send((function, arguments))
            outcome: T | Exception = self._receive(pipe, self._seconds)
        except (EOFError, OSError):
            code = self.close()
            self._pulse()  # A signal that stops the daemon may have reached the child first.
            raise TaskError(f"it crashed ({_ending(code)})") from None
        if isinstance(outcome, TaskError):
            self.close()
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def start(self) -> Connection:
        """Have the child ready. One that can't start raises OSError, since that must not count against a scan."""
        if self._child and self._child[0].is_alive():
            return self._child[1]
        self.close()
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        with theirs:
            process = context.Process(target=_serve, args=(theirs, *self._setup), daemon=True)
            process.start()
        self._child = (process, ours)
        try:
            self._receive(ours, _START_SECONDS)
        except (EOFError, OSError, TaskError):
            raise ChildProcessError(f"a worker process could not start ({_ending(self.close())})") from None
        return ours

    def close(self) -> int | None:
        if self._child is None:
            return None
        (process, pipe), self._child = self._child, None
        pipe.close()
        process.join(0.2)
        process.kill()
        process.join(2)
        return process.exitcode

    def _receive(self, pipe: Connection, seconds: float) -> Any:
        deadline = time.monotonic() + seconds
        while not pipe.poll(min(seconds, 0.2)):
            self._pulse()
            if time.monotonic() > deadline:
                self.close()
                raise TaskError(f"it took more than {seconds:g} s (`seconds` under [limits] in the settings)")
        return pipe.recv()


def _ending(code: int | None) -> str:
    return (signal.strsignal(-code) or f"signal {-code}") if code and code < 0 else f"exit status {code}"


def _serve(pipe: Connection, memory_mb: int, modules: Sequence[str], niceness: int) -> None:
    # Ctrl-C reaches the whole process group, and stopping is the parent's business.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Several children share the PC with the tool's own software, and small fits gain nothing from more threads.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    if sys.platform == "linux":
        import resource

        os.nice(niceness)
        with suppress(OSError):  # If memory runs out, the kernel should take this process and spare the daemon.
            Path("/proc/self/oom_score_adj").write_text("1000")
        with suppress(ValueError):  # A lower limit is in force already.
            resource.setrlimit(resource.RLIMIT_DATA, (memory_mb * 2**20,) * 2)
    for module in modules:
        import_module(module)
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            function, arguments = pipe.recv()
            pipe.send(_outcome(function, arguments, memory_mb))


def _outcome(function: Callable[..., object], arguments: Sequence[object], memory_mb: int) -> object:
    try:
        return function(*arguments)
    except InputError as error:
        return type(error)(str(error))
    except MemoryError:
        return TaskError(f"it needed more than {memory_mb} MB (`memory_mb` under [limits] in the settings)")
    except Exception as error:
        return TaskError(f"it failed with {explain(error)}")


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
