"""How a run may go about its work. None of this changes an exact answer."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from .tuning import Tuning

JOINS = ("auto", "direct", "fast")
CONNECTIVITIES = ("auto", "exact", "cut-and-count")
MOST_WORKERS = 1024


@dataclass(frozen=True)
class Settings:
    memory: int
    join: str = "auto"
    decomposition: Any = None
    """A TreeDecomposition or a BranchDecomposition, already checked."""
    workers: int = 1
    executor: Executor | None = None
    checkpoint: str | os.PathLike[str] | None = None
    progress: Callable[[float], None] | None = None
    """Told what fraction of the run is done."""
    connectivity: str = "auto"
    seed: int | None = None
    tuning: Tuning = field(default_factory=Tuning)

    def for_task(self) -> Settings:
        """Only what a task needs, and another machine can be sent."""
        return replace(self, decomposition=None, executor=None, checkpoint=None, progress=None)
