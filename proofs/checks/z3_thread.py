"""Run all use of Z3 on a thread of its own, one job at a time, while the caller waits.

Z3 aborts the process if two threads use its context at once. On the main thread it would also
swallow Ctrl-C: its search treats that as a reason to give up, and its finalisers ignore it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Future, wait
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import wraps
from threading import Lock, Thread, get_ident
from typing import Any, ParamSpec, TypeVar

import z3

from ...algebra.support.time_limit import interrupt

WORK = 20_000_000  # A budget in Z3's own steps: unlike a timeout, it gives one answer everywhere.

_POLL_SECONDS = 0.05
_POLLS_TO_STOP = 20

P = ParamSpec("P")
T = TypeVar("T")

_TURN = Lock()
_JOB: ContextVar[_Job] = ContextVar("job")
# The garbage collector may free Z3's objects on any thread.
z3.Z3_enable_concurrent_dec_ref(z3.main_ctx().ref())


def on_z3_thread(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function that makes Z3's objects. It must return none of them."""

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        if _JOB.get(None):
            return function(*args, **kwargs)
        return _Job(lambda: function(*args, **kwargs)).run()

    return wrapper


def answer_of(solver: z3.Solver) -> Any:
    """As solver.check(), within the budget, and only while the caller still waits for it."""
    job = _JOB.get()
    solver.set(rlimit=WORK, ctrl_c=False)
    job.solver = solver
    if job.is_cancelled:
        raise CancelledError
    return solver.check()


def integers_with(variables: Iterable[Any], *facts: Any) -> tuple[Any, list[int] | None]:
    """Z3's answer and, if that is `sat`, values of these variables for which the facts hold."""
    solver = z3.Solver()
    solver.add(*facts)
    if (answer := answer_of(solver)) != z3.sat:
        return answer, None
    values: list[Any] = [solver.model().eval(v, model_completion=True) for v in variables]
    return answer, [value.as_long() for value in values]


@dataclass
class _Job:
    function: Callable[[], Any]
    outcome: Future[Any] = field(default_factory=Future)
    solver: z3.Solver | None = None
    is_cancelled: bool = False
    thread: int | None = None
    """While the function runs."""

    def run(self) -> Any:
        try:
            Thread(target=copy_context().run, args=[self._work], daemon=True).start()
            while not self._ends_soon():
                pass
        except BaseException:
            self._cancel()
            raise
        return self.outcome.result()

    def _work(self) -> None:
        _JOB.set(self)
        with _TURN:
            try:
                self.thread = get_ident()
                result = None if self.is_cancelled else self.function()
                self.thread = None
                self.outcome.set_result(result)
            except BaseException as error:  # The caller raises it.
                self.thread = None
                self.outcome.set_exception(error)

    def _ends_soon(self) -> bool:
        return bool(wait([self.outcome], _POLL_SECONDS).done)

    def _cancel(self) -> None:
        self.is_cancelled = True
        for poll in range(_POLLS_TO_STOP):  # A search that has not begun misses an interrupt.
            if self.solver is not None:
                self.solver.interrupt()
            # If the user's own code is still running, it would keep every later job waiting.
            if poll == _POLLS_TO_STOP // 4 and (thread := self.thread) is not None:
                interrupt(thread, KeyboardInterrupt)
            if self._ends_soon():
                return
