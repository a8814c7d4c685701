"""Kernels: loops that numba compiles, and the one rule for when that is worth its time.

Python does the kernels' work until that has cost about as much as the kernels would. There are two
costs: loading numba, once in each process, and compiling, once for good. Neither this module nor
`@kernel` loads numba. The first compiled call does.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, cached_property, update_wrapper
from hashlib import sha256
from math import inf
from pathlib import Path
from threading import RLock
from typing import Any

import numpy as np

LOAD_SECONDS = 0.4
"""What loading numba costs. With inf here, Python runs all that it can; with -1, nothing."""
COMPILE_LOADS = 12
"""Compiling the kernels of one run costs at least so many times as much."""

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)

_spent = 0.0  # Seconds that Python took over work that a kernel could have done; inf once loaded.
_waited = 0.0
_loading = RLock()
_in_python = ContextVar("in_python", default=False)
_decided: ContextVar[bool | None] = ContextVar("decided", default=None)


def worth_compiling(seconds: float = 0.0) -> bool:
    """Whether a short kernel, which compiles at once, should do work that takes Python so long.

    The answer depends on earlier calls, so no result may depend on it.
    """
    global _spent
    _spent += seconds
    return _spent > LOAD_SECONDS if (decided := _decided.get()) is None else decided


@contextmanager
def compiling(wanted: bool) -> Iterator[None]:
    """Settle what `worth_compiling` answers in this thread, so that a check can run both forms."""
    token = _decided.set(wanted)
    try:
        yield
    finally:
        _decided.reset(token)


class Kernel:
    """A function that is compiled at its first call, and then runs without the GIL."""

    def __init__(self, function: Callable[..., Any], fingerprint: str | None) -> None:
        update_wrapper(self, function)
        self._function, self._fingerprint = function, fingerprint
        self._compiled: Any = None
        self._in_python = function
        self._callee: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if _in_python.get():
            return self._in_python(*arguments)
        try:
            return (self._compiled or self.compiled)(*arguments)
        except SystemError as error:
            # Python sees a Ctrl-C while numba wraps the results, and numba does not expect that.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
            raise

    def plain(self, *arguments: Any) -> Any:
        """Run the same source as Python, and so the kernels that it calls."""
        token = _in_python.set(True)
        try:
            with np.errstate(over="ignore"):  # Machine words wrap, as in compiled code.
                return self._in_python(*arguments)
        finally:
            _in_python.reset(token)

    def plain_form(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """A decorator for what Python runs in place of the kernel's source, to the same effect."""
        self._in_python = function
        return function

    def for_work(self, seconds: float) -> Callable[..., Any]:
        """The kernel or its plain form, whichever suits work that would take Python so long."""
        return self if self.is_worth(seconds) else self.plain

    def is_worth(self, seconds: float) -> bool:
        """As `worth_compiling`, but if the kernel is not stored yet, it counts compiling too."""
        if not (is_loading_worth := worth_compiling(seconds)) or _decided.get() or self._compiled:
            return is_loading_worth
        return self._is_stored or _time_without_kernels(seconds) >= COMPILE_LOADS * LOAD_SECONDS

    @cached_property
    def _is_stored(self) -> bool:
        with suppress(Exception):  # As in `_dispatcher`, it works without the disk too.
            return self._cache.has_code()
        return False

    @property
    def compiled(self) -> Any:
        """numba's dispatcher."""
        global _spent
        with _loading:
            if self._compiled is None:
                self._compiled, _spent = self._dispatcher(), inf
        return self._compiled

    @property
    def _numba_type_(self) -> Any:
        """What lets one kernel call another."""
        with _loading:
            if self._callee is None:
                # It is stored as part of its callers, and compiles faster without an entry.
                self._callee = _njit(self._function, no_cpython_wrapper=True)
        return self._callee._numba_type_

    @cached_property
    def _cache(self) -> Any:
        from .kernel_cache import CheckedCache

        return CheckedCache(self._function, self._fingerprint) if self._fingerprint else None

    def _dispatcher(self) -> Any:
        dispatcher = _njit(self._function, nogil=True)
        # It runs uncached if no folder is writable, or numba's private interface has changed.
        with suppress(Exception):
            dispatcher._cache = self._cache or dispatcher._cache
        return dispatcher


def kernel(function: Callable[..., Any]) -> Kernel:
    """Make a kernel. Its code is kept on disk until its module or one that it imports changes."""
    frame = inspect.currentframe()
    assert frame and frame.f_back
    return Kernel(function, _fingerprint(Path(frame.f_back.f_code.co_filename)))


def _time_without_kernels(seconds: float) -> float:
    """Add to the time that Python has taken for want of compiled code, in all processes."""
    global _waited
    _waited += seconds
    with suppress(Exception):
        from .kernel_cache import recorded_time

        _waited = max(_waited, recorded_time().add(seconds))
    return _waited


def _njit(function: Callable[..., Any], **options: Any) -> Any:
    import numba

    njit: Any = numba.njit  # Its annotations lack the options that leave out wrappers.
    return njit(no_cfunc_wrapper=True, **options)(function)


@cache
def _fingerprint(module: Path) -> str | None:
    """A digest of a module and of all that it draws on, or None if there is no source."""
    digest, modules, seen = sha256(), [module], {module}
    try:
        for path in modules:
            source, imported = _read(path)
            digest.update(source)
            modules += [other for other in imported if other not in seen]
            seen.update(imported)
    except OSError:
        return None
    return digest.hexdigest()[:16]


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    return source, list(dict.fromkeys(_relative_imports(path, source.decode(errors="replace"))))


def _relative_imports(path: Path, source: str) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(source):
        origin = path.parents[len(dots) - 1].joinpath(*module.split("."))
        inside = re.findall(r"\w+", names) if origin.is_dir() else []
        for stem in (origin, *(origin / name for name in inside)):
            yield from filter(Path.is_file, (Path(f"{stem}.py"), stem / "__init__.py"))
