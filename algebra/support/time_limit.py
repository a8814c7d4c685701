"""The time limit. A second thread watches the clock, and interrupts the work as Ctrl-C would.

So no loop has to look at the clock, and the limit also holds inside sympy and other libraries.
"""

from __future__ import annotations

import ctypes
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from numbers import Real
from threading import Event, Lock, Thread, get_ident
from types import FrameType
from typing import Any, ParamSpec, TypeVar, cast

from ..errors import InputError, LimitError

P = ParamSpec("P")
T = TypeVar("T")

_FRAGILE = ("importlib._bootstrap", "numba.", "llvmlite.")
"""An import or a compilation that is cut short would leave the process broken, so it may finish."""
_POLL_SECONDS = 0.01
_GRACE_SECONDS = 1.0  # After an interruption, the work has so long to clean up before the next.

_current: ContextVar[TimeLimit | None] = ContextVar("time_limit", default=None)


class TimeLimit:
    """So many seconds from now. `overdue` is called if the work does not stop soon after that.

    >>> TimeLimit(0.1).run(sum, (0 for _ in iter(int, 1)))
    Traceback (most recent call last):
    treejoin.algebra.errors.LimitError: the time limit of 0.1 s was reached
    """

    def __init__(self, seconds: Any, overdue: Callable[[LimitError], None] | None = None) -> None:
        if not (isinstance(seconds, Real) and float(seconds) > 0):
            raise InputError(f"time_limit must be a positive number of seconds; got {seconds!r}")
        self.seconds, self.overdue = float(seconds), overdue
        self.end = time.time() + self.seconds

    @property
    def error(self) -> LimitError:
        return LimitError(f"the time limit of {self.seconds:g} s was reached")

    def run(self, work: Callable[..., T], *arguments: Any) -> T:
        """Return work(*arguments), or raise LimitError when the time is up."""
        with _Watchdog(self).started() as watchdog:
            return watchdog.run(partial(work, *arguments))

    def each(self, items: Iterator[T]) -> Iterator[T]:
        """As `run`, for finding each item. The caller's code between two is not interrupted."""
        with _Watchdog(self).started() as watchdog:
            while (item := watchdog.run(partial(next, items, self))) is not self:
                yield cast(T, item)


def time_limited(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function heed its keyword `time_limit`, and so the iterator that it may return."""

    @wraps(function)
    def limited(*arguments: P.args, **keywords: P.kwargs) -> T:
        if (seconds := keywords.pop("time_limit", None)) is None:
            return function(*arguments, **keywords)
        limit = TimeLimit(seconds)
        result = limit.run(partial(function, *arguments, **keywords))
        return cast(T, limit.each(result)) if isinstance(result, Iterator) else result

    return limited


def under_this_limit(work: Callable[..., T]) -> Callable[..., T]:
    """The work, for another thread or machine, where it ends when the caller's time is up."""
    if (limit := _current.get()) is None:
        return work
    portable = TimeLimit(limit.seconds)
    portable.end = limit.end
    return partial(portable.run, work)


def restart_clock() -> None:
    """Give the work that is under way its whole time limit again."""
    if (limit := _current.get()) is not None:
        limit.end = time.time() + limit.seconds


class _Watchdog:
    def __init__(self, limit: TimeLimit) -> None:
        self.limit = limit
        # A class of its own, so that under two limits each catches only its own interruption.
        self._time_is_up = type("TimeIsUp", (KeyboardInterrupt,), {})
        self._worker: int | None = None
        self._lock, self._dismissed = Lock(), Event()

    @contextmanager
    def started(self) -> Iterator[_Watchdog]:
        Thread(target=self._watch, name="time limit", daemon=True).start()
        try:
            yield self
        finally:
            self._dismissed.set()

    def run(self, work: Callable[[], T]) -> T:
        token = _current.set(self.limit)
        try:
            try:
                self._expose(get_ident())
                if time.time() >= self.limit.end:
                    raise self.limit.error
                return work()
            finally:
                self._expose(None)
        except self._time_is_up:
            self._expose(None)  # The interruption may have come in the line above.
            raise self.limit.error from None
        finally:
            _current.reset(token)

    def _expose(self, worker: int | None) -> None:
        """Say which thread may be interrupted. One that was interrupted meanwhile notices here."""
        with self._lock:
            self._worker = worker

    def _watch(self) -> None:
        while (left := self.limit.end - time.time()) > 0:
            if self._dismissed.wait(min(left, 3600)):
                return
        while self._worker is not None:
            if self._dismissed.wait(_GRACE_SECONDS if self._interrupt() else _POLL_SECONDS):
                return
            if self.limit.overdue and time.time() > self.limit.end + _GRACE_SECONDS:
                self.limit.overdue(self.limit.error)

    def _interrupt(self) -> bool:
        with self._lock:
            return self._worker is not None and interrupt(self._worker, self._time_is_up)


def interrupt(thread: int, exception: type[BaseException]) -> bool:
    """Raise the exception in another thread. During an import or a compilation, return False."""
    if _is_fragile(sys._current_frames().get(thread)):
        return False
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))
    return True


def _is_fragile(frame: FrameType | None) -> bool:
    """Whether the work is inside an import or a compilation."""
    while frame is not None and frame.f_code is not _Watchdog.run.__code__:
        if frame.f_globals.get("__name__", "").startswith(_FRAGILE):
            return True
        frame = frame.f_back
    return False
