"""Compiled code on disk. What cannot be read or written is compiled anew.

This rests on numba's private interface, which any release may change. So every failure here, of
whatever kind, only means that a kernel is not stored.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from glob import escape, glob
from hashlib import sha256
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

NOTICE = "treejoin: compiling kernels for this kind of run."
_STORED = "It happens only once."
_NOT_STORED = "They cannot be stored; NUMBA_CACHE_DIR may name a writable folder."

_DIGEST_BYTES = sha256().digest_size
_TICK, _LONG = 0.05, 100.0  # Seconds: what one byte stands for, and the most that one call adds.


class CheckedCache(FunctionCache):
    """One file for each signature, with a checksum: damaged machine code must never run.

    numba's own cache has an index that two processes can garble, and it misses changes to what
    a function draws from other files.
    """

    def __init__(self, function: Callable[..., Any], fingerprint: str) -> None:
        super().__init__(function)
        version = sha256(f"{numba.__version__} {fingerprint}".encode()).hexdigest()[:12]
        self.stem = str(Path(self.cache_path, f"{self._impl.filename_base}.{version}"))

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        with suppress(Exception):
            return self._load(*arguments, **keywords)

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        with suppress(Exception):
            self._save(*arguments, **keywords)

    def has_code(self) -> bool:
        return bool(glob(f"{escape(self.stem)}.*.nbc"))

    def _load(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        path = self._path(sig, target_context.codegen())
        stored = path.read_bytes()
        checksum, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if checksum != _checksum(path, code):
            return None
        return self._impl.rebuild(target_context, pickle.loads(code))

    def _save(self, sig: Any, data: Any) -> None:
        if not self._impl.check_cachable(data):
            return
        path, code = self._path(sig, data.codegen), dumps(self._impl.reduce(data))
        draft = path.with_suffix(f".{uuid4().hex}")
        try:
            draft.write_bytes(_checksum(path, code) + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        digest = sha256(repr(self._index_key(signature, codegen)).encode()).hexdigest()[:12]
        return Path(f"{self.stem}.{digest}.nbc")


class RecordedTime:
    """Seconds that add up over all processes, as the length of a file. Appending needs no lock."""

    def __init__(self, path: str) -> None:
        self._path, self._unwritten = path, 0.0
        self._total = self._append(0)

    def add(self, seconds: float) -> float:
        ticks, self._unwritten = divmod(min(self._unwritten + seconds, _LONG), _TICK)
        if ticks:
            self._total = self._append(int(ticks))
        return self._total

    def _append(self, ticks: int) -> float:
        with open(self._path, "ab") as file:
            file.write(b"." * ticks)
            return file.tell() * _TICK


@cache
def recorded_time() -> RecordedTime:
    """The time that Python took in place of kernels. Its file lies beside the stored code."""
    return RecordedTime(f"{CheckedCache(_checksum, '').stem}.time")


class _Notice(event.Listener):
    """Tells a user at a terminal why the run is slow."""

    is_given = False

    def on_start(self, event: Any) -> None:
        with suppress(Exception):  # An error here would stop any compilation, the caller's own too.
            dispatcher = event.data["dispatcher"]
            is_ours = dispatcher.py_func.__module__.startswith("treejoin.")
            if is_ours and not self.is_given and sys.stderr.isatty():
                self.is_given = True
                is_stored = isinstance(dispatcher._cache, CheckedCache)
                print(NOTICE, _STORED if is_stored else _NOT_STORED, file=sys.stderr, flush=True)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Notice())


def _checksum(path: Path, code: bytes) -> bytes:
    return sha256(path.name.encode() + code).digest()
