"""Convolutions and covering products. All are one product, with different kinds of axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..posets import Poset
from ..posets.labelled import PosetFunction
from ..rings import Semiring
from ..transforms.operands import Posets, is_by_label, poset_per_axis, read_tables, tabulated
from .axes import Axis, direct_product
from .bases import power_of_two, zero_padded
from .fast import fast_product

_SUM_KINDS = ("cyclic", "padded", "filter")


def convolve(
    f: Any,
    g: Any,
    ring: Any = None,
    cyclic: Any = True,
    *,
    method: str = "fast",
    full: bool = False,
) -> np.ndarray:
    """Return h with h[c] = Σ f[a]·g[b] over all a + b = c. It has the shape of f and g.

    `cyclic` is one flag or a list with one per axis. A cyclic axis adds modulo its length; any
    other drops what overflows. An axis marked None is multiplied pointwise.
    With `full`, nothing wraps or is dropped: the lengths m and n may differ, and give m + n − 1.
    Method "fast" pads the non-cyclic axes; "filter" counts and filters, best for many short ones.
    Complexity: O(N log N) for N entries after padding. "filter" does not pad, but multiplies that
    by R = Σ lengths, or outside the kernel adds N·R².

    >>> convolve([1, 2, 3], [1, 1, 0]).tolist()
    [4, 3, 5]
    >>> convolve([1, 2, 3], [1, 1, 0], cyclic=False).tolist()
    [1, 3, 5]
    >>> convolve([1, 2, 3], [1, 1], full=True).tolist()
    [1, 3, 5, 3]
    """
    if full:
        if np.iterable(cyclic) or cyclic is None:
            raise InputError("the full product has no cyclic or pointwise axis: leave `cyclic` out")
        return _full_product(f, g, ring, method)
    f, g, ring = _operands(f, g, ring, method, "filter")
    flags = list(cyclic) if np.iterable(cyclic) else [cyclic] * f.ndim
    if len(flags) != f.ndim or any(flag not in (True, False, None) for flag in flags):
        raise InputError(
            f"`cyclic` is True or False, or a list of {f.ndim} such, one for each axis;"
            f" got {cyclic!r:.60}"
        )
    otherwise = "filter" if method == "filter" else "padded"
    kinds = [None if flag is None else "cyclic" if flag else otherwise for flag in flags]
    return _product(f, g, _axes(kinds, f.shape), ring, method)


def covering_product(
    f: Any, g: Any, posets: Posets, ring: Any = None, *, method: str = "fast", ranked: bool = False
) -> Any:
    """Return h with h[x] = Σ f[a]·g[b] over the pairs that have x as a minimal upper bound.

    In a lattice those are the pairs with a ∨ b = x. Tables and `posets` are as for `zeta`.
    With `ranked`, only the pairs with rank(a) + rank(b) = rank(x) count. A position's rank is the
    sum over its axes, as in a product of posets.
    Constraints: every down-set is a join-semilattice; with `ranked`, the posets are graded.
    Complexity: two zeta transforms and a Möbius transform; with `ranked`, so many for each rank.

    >>> covering_product([1, 2, 3], [1, 1, 1], Poset.chain(3)).tolist()
    [1, 5, 12]
    >>> covering_product([1] * 5, [1] * 5, Poset.partitions(3), ranked=True).tolist()
    [1, 2, 2, 2, 8]
    """
    by_label = is_by_label(f) or is_by_label(g)
    f, g, ring = _operands(tabulated(f, posets, ring), tabulated(g, posets, ring), ring, method)
    h = _product(f, g, _axes(poset_per_axis(posets, f.shape), f.shape, ranked), ring, method)
    return PosetFunction(h, posets) if by_label else h


def combined_product(
    f: Any, g: Any, axes: Sequence[Poset | str | None], ring: Any = None, *, method: str = "fast"
) -> np.ndarray:
    """Return the product that is a covering product on some axes and a convolution on others.

    Each axis is a Poset, "cyclic", "padded" or "filter" (both non-cyclic), or None (pointwise).

    >>> combined_product([[1, 0], [0, 1]], [[0, 1], [1, 0]], [Poset.chain(2), "padded"]).tolist()
    [[0, 1], [1, 1]]
    """
    f, g, ring = _operands(f, g, ring, method)
    if not isinstance(axes, list | tuple) or len(axes) != f.ndim:
        raise InputError(f"`axes` is a list with an item for each of the {f.ndim} axes")
    for axis in axes:
        if not (axis in _SUM_KINDS if isinstance(axis, str) else isinstance(axis, Poset | None)):
            raise InputError(f"an axis is a Poset, None or one of {_SUM_KINDS}; got {axis!r:.60}")
    poset_per_axis([axis if isinstance(axis, Poset) else None for axis in axes], f.shape)
    return _product(f, g, _axes(axes, f.shape), ring, method)


def subset_convolution(f: Any, g: Any, ring: Any = None, *, method: str = "fast") -> np.ndarray:
    """Return h with h[S] = Σ f[A]·g[S ∖ A] over the subsets A of S.

    Sets are bit masks along one axis of length 2^n, or have an axis of length 2 for each point.
    Complexity: O(n²·2^n).

    >>> subset_convolution([1, 2, 3, 4], [1, 1, 1, 1]).tolist()
    [1, 3, 4, 10]
    """
    f, g, ring = _operands(f, g, ring, method)
    point = Axis("disjoint", 2, Poset.chain(2).factors[0])
    return _product(f, g, [point] * _points(f.shape), ring, method)


def xor_convolution(f: Any, g: Any, ring: Any = None, *, method: str = "fast") -> np.ndarray:
    """Return h with h[c] = Σ f[a]·g[a XOR c]. Shapes are as for `subset_convolution`.

    Complexity: O(n·2^n), by the Walsh–Hadamard transform.

    >>> xor_convolution([1, 2, 3, 4], [0, 1, 0, 0]).tolist()
    [2, 1, 4, 3]
    """
    f, g, ring = _operands(f, g, ring, method)
    return _product(f, g, [Axis("cyclic", 2)] * _points(f.shape), ring, method)


def _full_product(f: Any, g: Any, ring: Any, method: str) -> np.ndarray:
    """A cyclic product that is long enough for nothing to wrap."""
    _check_method(method, "filter")
    ring, (f, g) = read_tables(ring, f=f, g=g)
    if f.ndim != g.ndim:
        raise InputError(f"f and g must have equally many axes; got {f.shape} and {g.shape}")
    shape = tuple(m + n - 1 if m and n else 0 for m, n in zip(f.shape, g.shape, strict=True))
    if not all(shape):
        return ring.export(ring.zeros(shape))
    lengths = shape if method == "direct" else tuple(map(power_of_two, shape))
    f, g = (zero_padded(table, lengths, ring) for table in (f, g))
    h = _product(f, g, [Axis("cyclic", n) for n in lengths], ring, method)
    return h[*map(slice, shape), ...]


def _check_method(method: str, *more_methods: str) -> None:
    methods = ("fast", "direct", *more_methods)
    if method not in methods:
        raise InputError(f"the method is one of {', '.join(methods)}; got {method!r}")


def _operands(
    f: Any, g: Any, ring: Any, method: str, *more_methods: str
) -> tuple[np.ndarray, np.ndarray, Semiring]:
    _check_method(method, *more_methods)
    ring, (f, g) = read_tables(ring, f=f, g=g)
    if f.shape != g.shape:
        raise InputError(
            f"f and g must have one shape; got {f.shape} and {g.shape}."
            " Only convolve(…, full=True) takes unequal lengths"
        )
    return f, g, ring


def _points(shape: tuple[int, ...]) -> int:
    for axis, length in enumerate(shape):
        if length.bit_count() != 1:
            raise InputError(
                f"axis {axis} has length {length}, but needs a power of two: an entry per subset"
            )
    return sum(length.bit_length() - 1 for length in shape)


def _axes(kinds: Sequence[Any], shape: tuple[int, ...], ranked: bool = False) -> list[Axis]:
    """A product of posets is an axis for each factor."""
    axes = []
    for kind, length in zip(kinds, shape, strict=True):
        if isinstance(kind, Poset):
            kind.require_semilattice_down_sets()
            if ranked:
                kind.require_graded()
            axes += [Axis("graded" if ranked else "poset", len(o), o) for o in kind.factors]
        else:
            axes.append(Axis(kind, length))
    return axes


def _product(
    f: np.ndarray, g: np.ndarray, axes: list[Axis], ring: Semiring, method: str
) -> np.ndarray:
    if not f.size:
        return ring.export(ring.zeros(f.shape))
    axes = [axis for axis in axes if axis.length > 1] or [Axis(None, 1)]
    split = [axis.length for axis in axes]
    product = direct_product if method == "direct" else fast_product
    return ring.export(product(f.reshape(split), g.reshape(split), axes, ring).reshape(f.shape))
