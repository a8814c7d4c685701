"""Estimate the memory of a run's tables before any of them is made."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log2, log10, prod

from ...algebra.errors import LimitError
from ..model.network import AcceptingLabel, Choice
from .nice import NodeKind
from .nodes import Recurrences
from .sizes import largest_of
from .tables.direct import BATCH

MAX_BAG = 30  # Only a table with one label gets this far; some of numpy stops at 32 axes.
ARRAY_BYTES = 200  # An array's header, and its place in a dict.
MOVE_BYTES = 500
WORKING_COPIES = 4  # Of a node's table: the old, the new, and numpy's temporaries.
TRANSFORM_COPIES = 4


@dataclass
class Budget:
    """The bytes that a run may use, and the most that its tables take."""

    memory: int
    width: int
    tables: int = 0
    number_bytes: int = 0  # Of the largest count inside a fast join.

    def allows(self, numbers: int) -> bool:
        return self._needed(numbers) <= self.memory

    def require(self, numbers: int, purpose: str) -> None:
        """Refuse, unless the tables and a fast join of this many numbers fit."""
        if not self.allows(numbers):
            hint = "the direct join" if numbers else "the default engine"
            raise LimitError(
                f"at width {self.width}, the textbook engine needs about "
                f"{_amount(self._needed(numbers))} for {purpose}, but the memory is "
                f"{_amount(self.memory)}; {hint} may need less"
            )

    def _needed(self, numbers: int) -> int:
        return self.tables + TRANSFORM_COPIES * numbers * self.number_bytes


def check_width(labels: int, width: int, memory: int) -> None:
    """Refuse a decomposition that is far too wide, before time goes into making it nice."""
    if width >= MAX_BAG:
        Budget(memory, width, tables=labels ** (width + 1)).require(0, "one table")
        raise LimitError(f"the width is {width}; the textbook engine stops at {MAX_BAG - 1}")


def estimate_memory(rules: Recurrences, memory: int, keep_tables: bool) -> Budget:
    """Bound the bytes of each node's table in turn. Raise LimitError if they do not fit."""
    semiring = rules.semiring
    budget = Budget(memory, width=max(len(node.bag) for node in rules.nodes) - 1)
    # For each node: the largest size of a partial solution, the bits of their number, the bytes.
    largest: list[int] = []
    bits: list[float] = []
    table_bytes: list[int] = []
    held = MOVE_BYTES * rules.count_moves()
    for node in rules.nodes:
        largest.append(sum(largest[child] for child in node.children))
        bits.append(sum(bits[child] for child in node.children))
        entries = stored = prod(rules.shape(node.bag))
        copies = WORKING_COPIES
        if node.kind is NodeKind.FORGET:
            factors = list(rules.factors_at(node.vertex))
            options = [
                rules.domains[node.vertex].accepting,
                *(factor.choices for factor in factors),
            ]
            largest[-1] += sum(map(largest_of, options))
            bits[-1] += sum(map(_bits, options))
            bits[-1] += sum(log2(rules.tables[v].growth) for f in factors for v in f.scope)
            entries *= len(rules.tables[node.vertex])
            copies += len(factors) * keep_tables  # The witness replays them all.
        entry = semiring.entry_bytes(largest[-1], int(bits[-1]) + 1)
        working = copies * entry * entries
        if node.kind is NodeKind.JOIN:
            batch = BATCH * semiring.entry_bytes(0, int(bits[-1])) + entry
            working += WORKING_COPIES * min(batch, entry * entries**2)
        budget.tables = max(budget.tables, held + working)
        table_bytes.append(ARRAY_BYTES + entry * stored)
        held += table_bytes[-1] - (
            0 if keep_tables else sum(table_bytes[child] for child in node.children)
        )
    budget.number_bytes = semiring.count_bytes(int(bits[-1]))
    sized = semiring.entry_bytes(largest[-1], 1) > semiring.entry_bytes(0, 1)
    budget.require(0, f"its tables over {largest[-1] + 1:,} sizes" if sized else "its tables")
    return budget


def _bits(options: Sequence[Choice | AcceptingLabel]) -> float:
    """How many bits a count's numerator and denominator gain in a sum over these options."""
    return log2(sum(abs(o.coefficient.numerator) * o.coefficient.denominator for o in options) or 1)


def _amount(size: int) -> str:
    for power, unit in enumerate(("bytes", "KiB", "MiB", "GiB", "TiB")):
        if size < 1000 * 1024**power:
            return f"{size / 1024**power:.3g} {unit}"
    return f"10^{log10(size):.0f} bytes"
