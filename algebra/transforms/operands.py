"""Check a caller's ring, posets and tables, and turn the tables into arrays."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..errors import InputError
from ..posets.labelled import PosetFunction
from ..posets.poset import Poset, require_poset
from ..rings import ZZ, Semiring, as_ring
from ..support.arrays import filled, objects, unnest
from .lifting import read

Posets = Poset | Sequence[Poset | None]


def read_tables(ring: Any, **tables: Any) -> tuple[Semiring, list[np.ndarray]]:
    """Return the ring, and the tables as `read` gives them. No ring means ZZ, or sympy's."""
    chosen = ZZ if ring is None else as_ring(ring)
    arrays = []
    for name, table in tables.items():
        try:
            arrays.append(read(table, chosen))
        except InputError as error:
            if ring is None and (symbolic := ring_of_symbols(*tables.values())):
                return read_tables(symbolic, **tables)
            if len(tables) == 1:
                raise
            raise InputError(f"in {name}, {error}") from None
    return chosen, arrays


def ring_of_symbols(*tables: Any) -> Semiring | None:
    """Return the ring of sympy's expressions if some entry is one, other than a rational number."""
    if "sympy" not in sys.modules:
        return None
    from sympy import Expr, Poly

    from ..rings.expressions import EXPRESSIONS

    try:
        entries = [x for table in map(unnest, tables) if table.dtype == object for x in table.flat]
    except InputError:  # Whoever reads the table will say what is wrong with it.
        return None
    is_symbolic = any(isinstance(x, Expr | Poly) and not x.is_Rational for x in entries)
    return EXPRESSIONS if is_symbolic else None


def poset_per_axis(posets: Posets, shape: tuple[int, ...]) -> list[Poset | None]:
    """Return a poset or None for each axis, and check them against the table's shape."""
    if not isinstance(posets, list | tuple):
        posets = [require_poset(posets)] * len(shape)
    if len(posets) != len(shape):
        raise InputError(f"got {len(posets)} posets, but the table has the shape {shape}")
    for axis, (poset, length) in enumerate(zip(posets, shape, strict=True)):
        if poset is not None and len(require_poset(poset)) != length:
            raise InputError(
                f"axis {axis} has length {length}, but its poset has {len(poset)} elements"
            )
    return list(posets)


def is_by_label(table: Any) -> bool:
    return isinstance(table, Mapping) or callable(table)


def tabulated(table: Any, posets: Posets, ring: Any) -> Any:
    """List the values of a function, or of a dict with the ring's zero elsewhere.

    With a list of posets, a function takes an element of each, and a dict has tuples for keys.
    """
    if not is_by_label(table):
        return table
    if isinstance(posets, list | tuple):
        axes = list(map(require_poset, posets))
    else:
        axes = [require_poset(posets)] * (len(table.axes) if type(table) is PosetFunction else 1)
    shape = tuple(map(len, axes))
    keys = axes[0] if len(axes) == 1 else Poset.product(*axes)
    keys.require_listable()
    if not isinstance(table, Mapping):
        return objects((table(*key) for key in product(*axes)), shape)
    values = filled((len(keys),), 0 if ring is None else as_ring(ring).zero)
    for key, value in table.items():
        values[keys.index(key)] = value
    return values.reshape(shape)
