"""How much memory the machine has to give, and how sizes are read and written."""

from __future__ import annotations

import ctypes
import gc
import re
import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache, wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from ...algebra.errors import InputError, LimitError

P = ParamSpec("P")
T = TypeVar("T")

TABLES_SHARE = 0.8
"""Of the memory limit. The rest is for buffers and the allocator's slack."""
INTERPRETER = 300 << 20
"""Bytes for Python, with numpy and the kernels loaded."""

_UNITS = "KMGTPE"

# For each version of control groups: the folder, the limits, the usage, the statistics' prefix.
# Past memory.high a process is not killed, but slowed to a crawl.
_GROUPS_1 = "memory", ("memory.limit_in_bytes",), "memory.usage_in_bytes", "total_"
_GROUPS_2 = "", ("memory.max", "memory.high"), "memory.current", ""


class Overflow(LimitError):
    """The tables need so many bytes, which is more than their share of the memory limit."""

    def __init__(self, width: int, needed: float, share: float, at_least: bool = True) -> None:
        super().__init__(width, needed, share, at_least)
        self.needed = needed

    def __str__(self) -> str:
        width, needed, share, at_least = self.args
        return (
            f"the decomposition has width {width}, and its tables would need an estimated "
            f"{format_bytes(needed / TABLES_SHARE)}{' or more' if at_least else ''}; the memory "
            f"limit is {format_bytes(share / TABLES_SHARE)}. Give a narrower decomposition (--td) "
            "or more memory (--memory)."
        )


def memory_limit(given: int | str | None) -> int:
    """Bytes, from a number or from text such as "4G". By default, most of what is available.

    >>> memory_limit("1.5K"), memory_limit("2 MiB")
    (1536, 2097152)
    """
    if given is None:
        available = _available_in(int(time.monotonic()))
        return max(int(0.9 * available) - INTERPRETER, available // 4)
    match = re.fullmatch(
        rf"(\d{{1,20}}(?:\.\d{{1,9}})?) *(?:([{_UNITS}])I?)?B?", str(given).strip().upper()
    )
    size = match and int(
        Fraction(match[1]) * 1024 ** (_UNITS.index(match[2]) + 1 if match[2] else 0)
    )
    if not size:
        raise InputError(f"the memory limit must be a size such as 500M or 4G; got {given!r}")
    return size


@lru_cache(maxsize=1)
def _available_in(second: int) -> int:
    """Asking the system takes as long as solving a small graph."""
    return available_memory()


def return_free_memory() -> None:
    """glibc keeps freed arrays for itself, where neither Python nor a larger array can use them."""
    if sys.platform == "linux":
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)


def available_memory(root: Path = Path("/")) -> int:
    """What this process can still take: the least that the system and its control groups allow."""
    meminfo = _fields(root / "proc/meminfo")
    if "MemAvailable:" in meminfo:
        limits = [meminfo["MemAvailable:"] * 1024]
    else:
        import psutil

        limits = [psutil.virtual_memory().available]
    limits += _room_in_groups(root)
    for line in _text(root / "proc/self/limits").splitlines():
        if line.startswith("Max address space") and (allowed := line.split()[3]).isdigit():
            limits.append(
                int(allowed) - _fields(root / "proc/self/status").get("VmSize:", 0) * 1024
            )
    return max(min(limits), 1 << 20)


def format_bytes(size: float) -> str:
    """
    >>> format_bytes(1536), format_bytes(3e30)
    ('1.5 KB', '3e+30 bytes')
    """
    for power, unit in enumerate(_UNITS, 1):
        if 1000 <= size < 1000 * 1024**power:
            return f"{size / 1024**power:.3g} {unit}B"
    return f"{size:.3g} bytes"


def _room_in_groups(root: Path) -> Iterator[int]:
    """What is left under each limit of this process's control groups and of those above them."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limits, usage, prefix = _GROUPS_1 if controllers else _GROUPS_2
        innermost = Path(path.strip("/"))
        for group in (
            root / "sys/fs/cgroup" / mount / part for part in (innermost, *innermost.parents)
        ):
            used, statistics = _text(group / usage).strip(), _fields(group / "memory.stat")
            # Cached files count as used, but give way on demand.
            cached = sum(statistics.get(f"{prefix}{age}_file", 0) for age in ("active", "inactive"))
            for limit in limits:
                if (allowed := _text(group / limit).strip()).isdigit() and used.isdigit():
                    yield int(allowed) - max(int(used) - cached, 0)


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""


def _fields(path: Path) -> dict[str, int]:
    rows = (line.split() for line in _text(path).splitlines())
    return {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdigit()}


def collector_paused(function: Callable[P, T]) -> Callable[P, T]:
    """Plans and parsed files are many small objects with no cycles. Scanning doubles the time."""

    @wraps(function)
    def paused(*arguments: P.args, **keywords: P.kwargs) -> T:
        running = gc.isenabled()
        gc.disable()
        try:
            return function(*arguments, **keywords)
        finally:
            if running:
                gc.enable()

    return paused
