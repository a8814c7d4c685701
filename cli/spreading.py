"""`--workers` on a file of many graphs: processes take them in batches.

The output is that of one process. If a graph fails in a worker, even for lack of memory, then this
process takes over from that graph on, and so reports the error or does better.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from threading import Thread
from typing import Any, NamedTuple

from ..algebra.errors import InputError, LimitError
from ..algebra.support.time_limit import TimeLimit, restart_clock
from ..solver.model.memory import INTERPRETER, memory_limit

Arguments = dict[str, Any]
"""Those of `solve`, for one graph."""

START_SECONDS = 0.2
"""A run that ends sooner is not worth starting processes for."""
_LONG_SECONDS = 2.0  # Graphs that take longer have work for threads, and may need all the memory.
_AHEAD = 4  # So many batches for each process are under way. With fewer graphs, none starts.
_BATCH_SECONDS, _BATCH_GRAPHS, _BATCH_EDGES = 0.05, 128, 100_000
_STOP = getattr(signal, "SIGUSR1", signal.SIGTERM)  # Ends a worker, but only inside `_answer`.

_line: Callable[..., str]  # Set in each worker: it solves for one graph, and returns the output.


class _Answers(NamedTuple):
    lines: list[tuple[str, list[str]]]
    """For each graph up to the first that failed, its line and its warnings."""
    seconds: float
    timed_out: LimitError | None


def spread(
    line: Callable[..., str], instances: Iterator[Arguments], options: argparse.Namespace
) -> Iterator[Arguments]:
    """Yield the instances that the caller must answer, and print line(**instance) for the rest."""
    room = memory_limit(None) // (2 * INTERPRETER)
    processes = min(options.workers, os.cpu_count() or 1, room)
    unreadable: list[Exception] = []
    instances, begin = _until_error(instances, unreadable), time.monotonic()
    for instance in instances:
        started = time.monotonic()
        yield instance
        if processes > 1 and begin + START_SECONDS < time.monotonic() < started + _LONG_SECONDS:
            ahead = list(islice(instances, _AHEAD * processes))
            if len(ahead) == _AHEAD * processes:
                line = partial(line, problem=instance["problem"])
                instances = chain(ahead, instances)
                ahead = _in_processes(line, instances, processes, options)
            yield from chain(ahead, instances)
            break
    if unreadable:
        raise unreadable[0]


def _until_error(instances: Iterator[Arguments], errors: list[Exception]) -> Iterator[Arguments]:
    """Reading runs ahead, but its error must wait until the graphs before it are answered."""
    try:
        yield from instances
    except (InputError, LimitError) as error:
        errors.append(error)


def _in_processes(
    line: Callable[..., str],
    instances: Iterator[Arguments],
    processes: int,
    options: argparse.Namespace,
) -> list[Arguments]:
    """Print lines until a graph fails. Return the graphs that were taken but not answered."""
    memory = memory_limit(options.memory) // processes - (0 if options.memory else INTERPRETER)
    line = partial(line, memory=max(memory, 1), decomposition=options.td)
    others, limit = set(multiprocessing.active_children()), options.time_limit
    pool = ProcessPoolExecutor(processes, initializer=_start_worker, initargs=(line,))
    batches: deque[list[Arguments]] = deque()
    futures: deque[Future[_Answers]] = deque()
    size = 1
    try:
        while True:
            while len(batches) < _AHEAD * processes and (batch := _batch(instances, size)):
                batches.append(batch)
                futures.append(pool.submit(_answer, list(map(_without_problem, batch)), limit))
            if not futures:
                break
            while wait([futures[0]], timeout=min(0.1, (limit or 1) / 4)).not_done:
                restart_clock()  # The workers keep the time.
            lines, seconds, timed_out = futures.popleft().result()
            for text, messages in lines:
                restart_clock()
                for message in messages:
                    warnings.warn(message, stacklevel=1)
                print(text, flush=bool(messages))
            print(end="", flush=True)
            if timed_out:
                raise timed_out
            if failed := batches.popleft()[len(lines) :]:
                batches.appendleft(failed)
                break
            size = min(2 * size, _BATCH_GRAPHS) if seconds < _BATCH_SECONDS else max(size // 2, 1)
    except BrokenExecutor:
        pass  # A worker was killed.
    finally:
        while wait(futures, timeout=0.02).not_done:
            for worker in set(multiprocessing.active_children()) - others:
                with suppress(ProcessLookupError):
                    os.kill(worker.pid, _STOP)  # pyright: ignore[reportArgumentType]
        pool.shutdown()
    return list(chain.from_iterable(batches))


def _batch(instances: Iterator[Arguments], size: int) -> list[Arguments]:
    batch, edges = [], 0
    for instance in islice(instances, size):
        batch.append(instance)
        if (edges := edges + len(instance["graph"].listed)) > _BATCH_EDGES:
            break
    return batch


def _without_problem(instance: Arguments) -> Arguments:
    """A worker keeps one copy of the problem, and with it the tables that it has derived."""
    return {name: value for name, value in instance.items() if name != "problem"}


def _start_worker(line: Callable[..., str]) -> None:
    global _line
    _line = line
    for ignored in signal.SIGINT, _STOP:
        signal.signal(ignored, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _answer(batch: list[Arguments], limit: float | None) -> _Answers:
    """Only here may a worker be stopped: half a result would leave the pool waiting for ever."""
    lines: list[tuple[str, list[str]]] = []
    messages: list[str] = []
    warnings.showwarning = lambda message, *_: messages.append(str(message))

    def work() -> None:
        with suppress(Exception):  # The parent meets it again.
            for instance in batch:
                restart_clock()
                lines.append((_line(**instance), messages.copy()))
                messages.clear()

    begin, timed_out = time.monotonic(), None
    signal.signal(_STOP, signal.SIG_DFL)
    try:
        work() if limit is None else TimeLimit(limit, lambda _: os._exit(1)).run(work)
    except LimitError as error:
        timed_out = error
    signal.signal(_STOP, signal.SIG_IGN)
    return _Answers(lines, time.monotonic() - begin, timed_out)
