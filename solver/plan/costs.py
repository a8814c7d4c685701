"""The cost model's constants, in seconds on one processor. Their ratios steer the choices.

`processor` scales a forecast to the machine at hand. benchmarks/joins.py measures the joins' costs.
"""

from __future__ import annotations

from ...algebra.support.jit import kernel

TINY_STEP = 0.5e-6
STEP = 200e-6
"""The overhead of a step inside a circuit, and of one by itself."""
PAIR = 9e-9
"""Finding one pair of entries in a kernel, and adding up their sizes."""
FULL_PAIR = 22e-9
"""The same where two subtrees meet, and left entries seldom share their partial products."""
PRUNING = 15e-9
"""Looking for entries that dominate one entry, for each vertex."""
PLAIN_STEP = 200e-6
PLAIN_PAIR = 0.8e-6
"""Planning and running a step, and each of its pairs, without numba."""
PLANNING_STEP = 0.3e-6
LANE = 0.25e-9
"""One residue of one pair."""
BYTE = 0.1e-9
"""Clearing and copying one byte of an entry's value."""
CONVOLUTION = 30e-9
CONVOLVED = 0.15e-9
"""One pair of polynomials in a total, and each pair of their terms."""
INTEGER = 90e-9
INTEGER_BIT = 0.04e-9
"""One pair of Python integers, and each bit of them."""
TERM = 1e-6
"""One pair of dictionaries with a term each."""
NO_FAST_JOIN = 1e9
"""A rank that no join is worth."""
DENSE_CALL = 150e-6
DENSE_CELL = 0.35e-9
"""One entry of a dense table in one modular join, for each vertex and each size."""
DENSE_ENTRY = 45e-9
"""Moving an entry between a sparse and a dense table."""


@kernel
def pair_seconds(rows: float, lanes: float) -> float:
    """For a direct join of two subtrees, when `rows` entries share each partial product."""
    return PAIR + (FULL_PAIR - PAIR) / rows + lanes * LANE


@kernel
def dense_seconds(
    vertices: int, cells: float, rounds: float, joins: float, left: int, right: int
) -> float:
    """For so many modular joins. `left` and `right` are the two tables' windows of sizes."""
    passes = vertices * (left + right) / 2 + left * right * 2
    return joins * (rounds * (DENSE_CALL + cells * passes * DENSE_CELL) + cells * DENSE_ENTRY)
