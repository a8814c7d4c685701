"""An int64 array that turns to Python's integers where numpy's arithmetic would wrap around."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from .arrays import magnitude

MAX_POWER_BITS = 2**20

_GROWING = {"add", "subtract", "negative", "absolute", "multiply", "square", "power", "left_shift"}
_GROWING |= {"lcm", "matmul", "matvec", "vecmat", "vecdot"}
# Functions that multiply without going through __array_ufunc__.
_PRODUCTS = {"dot", "vdot", "inner", "outer", "tensordot", "multi_dot", "einsum", "cross"}
_PRODUCTS |= {"convolve", "correlate", "polyval", "polymul", "vander"}


def _in_place(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def method(self: WideningArray, other: Any) -> Any:
        result = operation(self, other)
        if result.dtype != self.dtype:
            return result
        self[...] = result
        return self

    return method


class WideningArray(np.ndarray):
    """Every result is exact: int64 if it fits, and otherwise Python ints. So is a single entry.

    >>> table = widening(np.array([2**30, 1]))
    >>> table * table, (table**3).tolist() == [2**90, 1]
    (array([1152921504606846976, 1]), True)
    """

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        targets = options.get("out", ())
        operands = list(map(_plain, inputs))
        options = {name: _plain(value) for name, value in options.items()}
        if targets:
            options["out"] = tuple(map(_plain, targets))
        if options.get("dtype") is None and _may_wrap(ufunc, method, operands):
            result = _on_python_ints(ufunc, method, operands, options)
        else:
            result = getattr(ufunc, method)(*operands, **options)
        return targets[0] if len(targets) == 1 else widening(result)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function.__name__ in _PRODUCTS:
            options = {name: _widened(value) for name, value in kwargs.items() if name != "out"}
            result = _narrowed(function(*map(_widened, args), **options))
            if (target := kwargs.get("out")) is None:
                return widening(result)
            target[...] = result
            return target
        return widening(super().__array_function__(function, types, args, kwargs))

    def __getitem__(self, key: Any) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        return widening(super().__getitem__(key))

    def astype(self, *args: Any, **kwargs: Any) -> Any:  # pyright: ignore
        return widening(_plain(self).astype(*args, **kwargs))

    def dot(self, other: Any, out: Any = None) -> Any:  # pyright: ignore
        return np.dot(self, other, out=out)

    __iadd__, __isub__ = _in_place(operator.add), _in_place(operator.sub)
    __imul__, __ipow__ = _in_place(operator.mul), _in_place(operator.pow)
    __imatmul__, __ilshift__ = _in_place(operator.matmul), _in_place(operator.lshift)

    def __repr__(self) -> str:
        return repr(_plain(self))


def widening(value: Any) -> Any:
    """Guard int64 arrays and numbers against wrapping. Anything else stays as it is."""
    if type(value) is np.ndarray and value.dtype == np.int64:
        return value.view(WideningArray)
    if type(value) is tuple:
        return tuple(map(widening, value))
    return int(value) if type(value) is np.int64 else value


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, WideningArray) else value


def _widened(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(map(_widened, value))
    return value.astype(object) if isinstance(value, WideningArray) else value


def _narrowed(value: Any) -> Any:
    if isinstance(value, np.ndarray) and set(map(type, value.flat)) <= {int}:
        return value.astype(np.int64) if magnitude(value) < 2**63 else value
    return value


def _may_wrap(ufunc: np.ufunc, method: str, operands: list[Any]) -> bool:
    if method in ("at", "reduceat"):
        operands = [operands[0], *operands[2:]]  # The second lists indices.
    arrays = [np.asanyarray(operand) for operand in operands]
    if ufunc.__name__ not in _GROWING or not all(map(_is_integral, operands, arrays)):
        return False
    sizes = list(map(magnitude, arrays))
    if ufunc is np.power:
        _check_power(sizes[0], arrays[-1])
    if any(array.dtype in (np.uint64, object) for array in arrays):  # numpy would turn to floats.
        return True
    if ufunc in (np.add, np.subtract) and method != "at":
        return sum(sizes) * (arrays[0].size if len(arrays) == 1 else 1) >= 2**63
    if ufunc in (np.multiply, np.square) and method in ("__call__", "outer"):
        return sizes[0] * sizes[-1] >= 2**63
    return True


def _is_integral(operand: Any, array: np.ndarray) -> bool:
    return type(operand) is int or (type(array) is np.ndarray and array.dtype.kind in "biu")


def _check_power(largest: int, exponents: np.ndarray) -> None:
    if exponents.min(initial=0) < 0:
        raise InputError("a table holds integers, so it has no negative power: use ring.inverse")
    if (largest.bit_length() - 1) * magnitude(exponents) > MAX_POWER_BITS:
        raise LimitError(
            "a table holds integers, and this power would pass 2^20 bits."
            " To reduce it on the way, use ring.power on each entry"
        )


def _on_python_ints(ufunc: np.ufunc, method: str, operands: list[Any], options: Any) -> Any:
    """A result that must go into a given array raises OverflowError if it does not fit."""
    target = operands[0] if method == "at" else options.pop("out", [None])[0]
    wide = [np.asarray(operand).astype(object) for operand in operands]
    if method in ("at", "reduceat"):
        wide[1] = operands[1]
    if target is not None and method != "at":
        options["out"] = target.astype(object)
    result = getattr(ufunc, method)(*wide, **options)
    if target is None:
        return _narrowed(result)
    target[...] = wide[0] if method == "at" else result
    return None
