"""Remembers what depends only on where a scan's points are, since a tool repeats its layout wafer after wafer."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

_ENTRY_OVERHEAD = 4096
"""Python's own objects around the arrays, so that many tiny entries count too."""


class Cache:
    """Holds the most recently used answers, up to a number of bytes. Callers must not change what they are given."""

    def __init__(self, limit_bytes: int) -> None:
        self.limit_bytes = limit_bytes
        self.held_bytes = 0
        self._entries: OrderedDict[Hashable, tuple[object, int]] = OrderedDict()
        self._lock = threading.Lock()

    def remembered(self, function: Callable[P, T]) -> Callable[P, T]:
        """Key `function` by a copy of its arguments' contents, so that an array changed in place is a new question."""

        @functools.wraps(function)
        def recall(*args: P.args, **kwargs: P.kwargs) -> T:
            key = (function, _contents(args), tuple(kwargs), _contents(tuple(kwargs.values())))
            with self._lock:
                entry = self._entries.get(key)
                if entry is not None:
                    self._entries.move_to_end(key)
                    return cast("T", entry[0])
            answer = function(*args, **kwargs)
            self._keep(key, answer)
            return answer

        return recall

    def _keep(self, key: tuple[object, ...], answer: object) -> None:
        size = _ENTRY_OVERHEAD + _size(key[1:]) + _size(answer)
        with self._lock:
            if size > self.limit_bytes or key in self._entries:
                return
            self._entries[key] = (answer, size)
            self.held_bytes += size
            while self.held_bytes > self.limit_bytes:
                self.held_bytes -= self._entries.popitem(last=False)[1][1]


def _contents(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, value.tobytes()
    if isinstance(value, tuple):
        return tuple([_contents(part) for part in value])
    if hasattr(value, "__dataclass_fields__"):
        return _contents(tuple(vars(value).values()))
    if hasattr(value, "indptr"):  # a sparse matrix
        return value.format, value.shape, _contents((value.data, value.indices, value.indptr))
    return cast("Hashable", value)


def _size(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return max(value.nbytes, getattr(value.base, "nbytes", 0))  # a view keeps its whole base alive
    if isinstance(value, bytes):
        return len(value)
    if isinstance(value, tuple):
        return sum(_size(part) for part in value)
    return sum(_size(part) for part in getattr(value, "__dict__", {}).values())


LAYOUTS = Cache(limit_bytes=128 * 2**20)
