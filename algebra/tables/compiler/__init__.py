"""Compile a join table to a fast join.

Take the table of a counter 0, 1, 2 that stops at 2, so that a∘b = min(a + b, 2).

1. `plain.py` tries the methods in turn, until a rank meets the lower bound. The table is
   associative, so it starts in `associative/`. Tables that are not go to `general/`.
2. The labels 0 and 2 are idempotent. Möbius inversion over them, in `associative/monoids.py`,
   splits the table into the pieces {2} and {0, 1}. The first costs one product.
3. In the second, 1∘1 has no entry, so it is the local algebra F[y]/(y²). `local/interpolation.py`
   evaluates it at y = 0 and y = x. That costs two products, and leaves an error O(x).
4. The pieces' schemes are added, and `FastJoin` multiplies the sum out to verify it.

A method that splits a table takes a function `recurse`, which compiles the pieces.
"""

from __future__ import annotations

from functools import lru_cache

from ...errors import InputError
from ..schemes.fastjoin import FastJoin
from ..table import JoinTable


def compile_table(table: JoinTable) -> FastJoin:
    """Return a verified fast join of the least rank found, and then of the least error degree.

    The table need not be commutative or associative. The search is deterministic.

    >>> fast = compile_table(JoinTable.from_operation(range(3), max))
    >>> fast
    <FastJoin: 3 labels, rank 3 (optimal), error degree 0>
    >>> fast.join([1, 2, 3], [4, 5, 6]).tolist()
    [4, 23, 63]
    """
    if not isinstance(table, JoinTable):
        raise InputError(f"expected a JoinTable; got {table!r:.60}")
    return _compiled(table, repr(table.labels))  # 1 and True are equal, but print differently.


@lru_cache(maxsize=256)
def _compiled(table: JoinTable, spelling: str) -> FastJoin:
    from .plain import best_scheme

    return FastJoin(table, best_scheme(table))
