"""Run claims in other processes, so that one that crashes or hangs costs only its own verdict."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

import psutil

from ...algebra.errors import InputError
from ..core.claims import Claim, Heading
from ..core.evidence import plain
from ..core.verdict import Verdict
from .loading import load_claims

Source = str | None  # A file of claims, or None for the built-in ones.
FILES = (".py", ".toml")
LOADING_SECONDS = 60.0  # Imports are allowed this long, however short the timeout.


class Finding(NamedTuple):
    """A claim and its verdict, whose counterexample is plain JSON data."""

    heading: Heading
    verdict: Verdict
    seconds: float

    @property
    def as_expected(self) -> bool:
        return self.verdict.status == self.heading.expected

    def as_json(self) -> dict[str, Any]:
        return {
            "claim": self.heading.name,
            "status": self.verdict.status,
            "unbounded": self.verdict.unbounded,
            "expected": self.heading.expected,
            "method": self.verdict.method,
            "scope": self.verdict.scope,
            "counterexample": self.verdict.counterexample,
            "detail": self.verdict.detail,
            "statement": self.heading.statement,
            "seconds": round(self.seconds, 2),
        }


class Prover:
    """A few worker processes. Use it in a `with` block, which ends them."""

    def __init__(self, workers: int, timeout: float) -> None:
        self._workers = [_Worker(timeout) for _ in range(workers)]

    def __enter__(self) -> Prover:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()

    def select(self, wanted: Sequence[str]) -> list[tuple[Source, Heading]]:
        """The claims that these files and names ask for. With no file, they are built in."""
        files = list(dict.fromkeys(text for text in wanted if text.lower().endswith(FILES)))
        found = [(source, h) for source in files or [None] for h in self._headings(source)]
        patterns = [text for text in wanted if text not in files]
        for pattern in patterns:
            _check_matches(pattern, [heading for _, heading in found])
        return [(s, h) for s, h in found if not patterns or any(map(h.matches, patterns))]

    def prove(
        self, claims: Sequence[tuple[Source, Heading]], progress: Callable[[Finding], object]
    ) -> list[Finding]:
        """Return the findings in the claims' order, and report each as it comes."""
        idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._workers:
            idle.put(worker)

        def check(source: Source, heading: Heading) -> Finding:
            worker = idle.get()
            try:
                return Finding(heading, *worker.ask(source, heading.name))
            except _Failure as failure:
                return Finding(heading, _unchecked(failure.cause), failure.seconds)
            finally:
                idle.put(worker)

        threads = ThreadPoolExecutor(len(self._workers))
        try:
            futures = [threads.submit(check, *claim) for claim in claims]
            for future in as_completed(futures):
                progress(future.result())
            return [future.result() for future in futures]
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _headings(self, source: Source) -> list[Heading]:
        try:
            return self._workers[0].ask(source, None)[0]
        except _Failure as failure:
            place = source or "the built-in claims"
            named = failure.cause.startswith((place, f"cannot read {place}"))
            raise InputError(failure.cause if named else f"{place}: {failure.cause}") from None


def _check_matches(pattern: str, headings: Sequence[Heading]) -> None:
    if not any(heading.matches(pattern) for heading in headings):
        close = get_close_matches(pattern, [heading.name for heading in headings], 1)
        hint = f"did you mean {close[0]!r}?" if close else "--list shows the names"
        raise InputError(f"no claim is named {pattern!r}; {hint}")


class _Failure(Exception):
    def __init__(self, cause: str, seconds: float = 0.0) -> None:
        super().__init__(cause, seconds)
        self.cause, self.seconds = cause, seconds


class _Worker:
    """A process that starts when it is first needed, and again after it is lost."""

    def __init__(self, timeout: float) -> None:
        self._timeout, self._closed, self._lock = timeout, False, threading.Lock()
        self._running: tuple[Any, Connection] | None = None

    def ask(self, source: Source, name: str | None) -> tuple[Any, float]:
        """The verdict of a claim or, without a name, the headings; and the seconds it took."""
        process, pipe = self._start()
        began = time.monotonic()
        try:
            pipe.send((source, name))
            answer = self._receive(pipe, max(self._timeout, LOADING_SECONDS))
            if name is not None:
                began = time.monotonic()
                answer = self._receive(pipe, self._timeout)
            return answer, time.monotonic() - began
        except TimeoutError as error:
            cause = str(error)
        except (EOFError, OSError):
            process.join(5)
            cause = f"the process ended with status {process.exitcode}"
        self._stop()
        raise _Failure(cause, time.monotonic() - began)

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _receive(self, pipe: Connection, seconds: float) -> Any:
        if not pipe.poll(seconds):
            raise TimeoutError(f"timed out after {seconds:g} seconds")
        if isinstance(answer := pipe.recv(), _Failure):
            raise answer
        return answer

    def _start(self) -> tuple[Any, Connection]:
        with self._lock:
            if self._closed:
                raise _Failure("interrupted")
            if self._running is None:
                context = multiprocessing.get_context("spawn")
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs,))
                process.start()
                theirs.close()
                self._running = process, ours
            return self._running

    def _stop(self) -> None:
        with self._lock:
            if self._running is not None:
                process, _ = self._running
                _kill_descendants(process.pid)
                process.kill()
                process.join()
                self._running = None


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles it, and ends this process.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.dup2(2, 1)  # What a claim prints must not mix with the results.
    sys.stdout = sys.stderr
    sys.set_int_max_str_digits(0)
    # Hypothesis would leave a folder of caches wherever the command is run.
    caches = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", str(caches / "treejoin" / "hypothesis"))
    load = cache(load_claims)
    while True:
        try:
            source, name = pipe.recv()
        except EOFError:
            return
        try:
            claims = load(source)
            pipe.send([found.heading for found in claims.values()])
            if name is not None:
                pipe.send(_decide(claims[name]))
        except BaseException as error:  # Even sys.exit() in a claim ends only that claim.
            pipe.send(_Failure(_describe(error, source)))


def _kill_descendants(pid: int) -> None:
    """A claim may have started a program, such as Lean, which must not outlive it."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill_descendants(os.getpid())
        os._exit(1)


def _decide(claim: Claim) -> Verdict:
    verdict = claim.check()
    if not isinstance(verdict, Verdict):
        return _unchecked(f"the claim returned {type(verdict).__name__}, not a Verdict")
    method, scope, detail = map(str, (verdict.method, verdict.scope, verdict.detail))
    found = plain(verdict.counterexample)
    return Verdict(verdict.status, method, scope, found, detail, verdict.unbounded)


def _unchecked(cause: str) -> Verdict:
    return Verdict("unknown", "none", f"not checked: {cause}")


def _describe(error: BaseException, source: Source) -> str:
    """The error in one line, with the last line of the user's file that it passed through."""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    text = "; ".join([f"{kind}{error}".removesuffix(": "), *getattr(error, "__notes__", [])])
    file = str(Path(source).resolve()) if source else None
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    return f"{text} (line {frames[-1].lineno})" if frames else text
