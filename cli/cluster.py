"""`--scheduler`: an executor on a Dask cluster, which says so when no worker can take a task."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event, Thread
from typing import Any

from .. import __version__  # pyright: ignore[reportMissingImports]
from ..algebra.errors import InputError, LimitError
from .streams import report

PATIENCE = 10.0  # Seconds, for the scheduler to answer and for a worker to arrive.


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: install treejoin with the extra [dask]") from None
    try:
        client = Client(address, timeout=PATIENCE)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client, _watched(client, address):
        try:
            yield _Cluster(client, address)
        except KilledWorker:
            raise LimitError("every worker that took a task died; try a lower --memory") from None
        except CancelledError:
            raise InputError(f"the Dask scheduler at {address} gave up the run") from None
        except ImportError as error:
            raise InputError(f"a worker at {address} cannot run treejoin: {error}") from None


class _Cluster(Executor):
    """Sends tasks to the usable workers, pickled, so that the scheduler needs no treejoin."""

    def __init__(self, client: Any, address: str) -> None:
        with suppress(TimeoutError):
            client.wait_for_workers(1, timeout=PATIENCE)
        obstacles = _obstacles(client)
        if all(obstacles.values()):
            raise InputError(_no_worker(address, obstacles))
        usable = [worker for worker, obstacle in obstacles.items() if not obstacle]
        # A restarted worker has a new address, so name them only if some must be avoided.
        only = {"workers": usable, "allow_other_workers": True} if any(obstacles.values()) else {}
        self._executor = client.get_executor(pure=False, **only)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        task = _RunWhenUnpickled(partial(fn, *args, **kwargs))
        return self._executor.submit(pickle.loads, pickle.dumps(task))


class _RunWhenUnpickled:
    """The worker only calls `pickle.loads`, which imports treejoin and runs the task."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.call = call

    def __reduce__(self) -> tuple[Any, ...]:
        return _run, (__version__, self.call)


def _run(version: str, call: Callable[[], Any]) -> Any:
    if version != __version__:
        raise ImportError(f"it has version {__version__}, not {version}")
    return call()


def _obstacles(client: Any) -> dict[str, str]:
    """For each worker, what keeps it from taking a task. Empty text if nothing does."""
    answers = client.run(_obstacle, __version__, on_error="return")
    return {
        worker: answer if isinstance(answer, str) else f"cannot load treejoin ({answer})"
        for worker, answer in answers.items()
    }


def _obstacle(version: str, dask_worker: Any) -> str:
    if version != __version__:
        return f"has treejoin {__version__}, not {version}"
    return "is paused for lack of memory" if dask_worker.status.name == "paused" else ""


def _no_worker(address: str, obstacles: dict[str, str]) -> str:
    reasons = [f"{worker} {obstacle}" for worker, obstacle in obstacles.items()]
    reason = reasons[0] if reasons else f"start one with `dask worker {address}`"
    return f"the Dask scheduler at {address} has no usable worker: {reason}"


@contextmanager
def _watched(client: Any, address: str) -> Iterator[None]:
    """Warn whenever the last usable worker is gone. The run goes on if another one comes."""
    done = Event()

    def watch() -> None:
        is_waiting = False
        with suppress(Exception):  # The run itself reports a lost connection.
            while not done.wait(1.5 * PATIENCE):
                obstacles, warned = _obstacles(client), is_waiting
                if (is_waiting := all(obstacles.values())) and not warned:
                    report(f"warning: waiting, because {_no_worker(address, obstacles)}")

    Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
