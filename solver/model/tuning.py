"""The thresholds at which the default engine changes its way of working."""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    """None of these changes an answer. Claims lower them, so small graphs take every path."""

    large: bool | None = None
    """Whether to use compiled kernels on the keys, and to prune. By default, in large plans."""
    residues: bool | None = None
    """Whether to count modulo primes. By default, the quicker way."""
    slices: int = 1
    """So many at least, where there are vertices to fix, whatever it costs."""
    tiny_pairs: int = 12_000
    """A step with fewer pairs is over before Python has set it up, so it runs inside a circuit."""
    circuit_rows: int = 1 << 16
    batch_pairs: int = 1 << 17
    block_entries: int = 1 << 15
    small_scope: int = 4
    """A table on more vertices meets those on so few a block at a time."""
    thin_entries: int = 200
    """A larger table is searched for entries that have cancelled, or that others beat."""
    sample_entries: int = 1000
    """Pruning first tries its rules on about so many entries of a table."""
    bounds: bool | None = None
    """Whether to drop entries by bounds, where only optima matter. By default, if it should pay."""
    subproblem_entries: int = 2000
    """Bounds start from the tables up to this size, and apply to the steps above them."""
    beam_entries: int = 1 << 10
    """The first search for a good solution keeps so many entries of each table."""
    most_final_weights: int = 1024
    """A step tabulates every product of its forgotten vertices' final weights, up to so many."""
    total_labels: int = 16
    """A total with more labels may be held in the values. At 0, it is wherever it can be."""
    key_bits: int = 63
    """Keys up to this long are machine words; longer ones are Python integers."""
