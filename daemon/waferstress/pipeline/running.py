"""How a stage has its heavy work done elsewhere, so that a crash or a hang there costs only that task."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

T = TypeVar("T")


class Run(Protocol):
    """Calls a function of `tasks`, away from the caller."""

    def __call__(self, function: Callable[..., T], /, *arguments: Any) -> T: ...


class TaskError(Exception):
    """The task ended in a way that its input does not explain, so another try may end otherwise."""


def with_a_second_try(run: Run, function: Callable[..., T], /, *arguments: Any) -> T:
    try:
        return run(function, *arguments)
    except TaskError:
        return run(function, *arguments)
