"""A search among products of forms with small coefficients, for small tables without structure.

Each result has a matrix, and these span a space. The search enlarges the space by one candidate
product at a time, until it is spanned by the candidates inside it (Barbulescu, Detrey, Estibals
and Zimmermann). A beam keeps the most promising spaces. The search runs modulo a small prime, and
what it finds is then solved exactly.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import gcd

import numpy as np

from ....linear.elimination import Span
from ....linear.modular import eliminate, matrix_rank
from ....linear.vectors import Vector, as_vector, transpose
from ....transforms.lifting import clear_denominators
from ...schemes.bounds import Terms, meets_bound
from ...schemes.scheme import Scheme

MAX_SIDE = 6
_PRIME = 8191
_BEAM = 4
_BRANCHES = 10


def improved(best: Scheme, terms: Terms) -> Scheme:
    """Return a scheme of lower rank if one is found, or else `best`. Labels are 0, 1, …"""
    return best if meets_bound(terms, best.rank) else _search(terms, best.rank) or best


def _search(terms: Terms, below: int) -> Scheme | None:
    height, width, count = (max(term[:3][side] for term in terms) + 1 for side in range(3))
    left, right = _forms(height), _forms(width)
    candidates = (left[:, None, :, None] * right[None, :, None, :]).reshape(-1, height * width)
    slices = np.zeros((count, height * width), object)
    for term in terms:
        slices[term[2], term[0] * width + term[1]] = term[3] if len(term) == 4 else 1
    residues = candidates % _PRIME
    remainders, results = _modulo_results(residues, slices)

    beam = [(remainders, np.flatnonzero(~remainders.any(axis=1)), -1)]
    for dimension in range(results, below):
        spaces = {inside.tobytes(): (rest, inside, new) for rest, inside, new in beam}.values()
        scored = [(matrix_rank(residues[space[1]], _PRIME), space) for space in spaces]
        scored.sort(key=lambda pair: (-pair[0], -len(pair[1][1])))
        if scored and scored[0][0] == dimension:
            forms = [divmod(int(i), len(right)) for i in scored[0][1][1]]
            return _solved([(left[i], right[j]) for i, j in forms], slices)
        beam = []
        for _, (rest, inside, new) in scored[:_BEAM]:
            rest = rest if new < 0 else eliminate(rest, rest[new], _PRIME)
            beam += [(rest, np.union1d(inside, line), line[0]) for line in _fullest_lines(rest)]
    return None


def _modulo_results(candidates: np.ndarray, slices: np.ndarray) -> tuple[np.ndarray, int]:
    """Reduce the candidates by the results' matrices. Also return the dimension of their span."""
    results = clear_denominators(slices)[0] % _PRIME
    rows, dimension = np.vstack([results.astype(np.int64), candidates]), 0
    for _ in results:
        row, rows = rows[0], rows[1:]
        if row.any():
            rows, dimension = eliminate(rows, row, _PRIME), dimension + 1
    return rows, dimension


@cache
def _forms(size: int) -> np.ndarray:
    """Linear forms up to scale, the simplest first. Fewer labels allow larger coefficients."""
    digits = range(-2, 3) if size <= 3 else range(-1, 2) if size == 4 else range(2)
    forms = [f for f in product(digits, repeat=size) if gcd(*f) == 1 and f > (0,) * size]
    return np.array(sorted(forms, key=lambda form: sum(map(abs, form))))


@cache
def _inverses() -> np.ndarray:
    return np.array([0, *(pow(x, -1, _PRIME) for x in range(1, _PRIME))])


def _fullest_lines(rows: np.ndarray) -> Iterator[np.ndarray]:
    """The largest sets of non-zero rows that are multiples of each other."""
    live = np.flatnonzero(rows.any(axis=1))
    leading = rows[live, np.argmax(rows[live] != 0, axis=1)]
    scaled = rows[live] * _inverses()[leading, None] % _PRIME
    hashes = scaled @ np.random.default_rng(0).integers(2**40, size=rows.shape[1])
    _, first, line, counts = np.unique_all(hashes)
    for chosen in np.lexsort((first, -counts))[:_BRANCHES]:
        yield live[line == chosen]


def _solved(pairs: list[tuple[np.ndarray, np.ndarray]], slices: np.ndarray) -> Scheme | None:
    def sparse(values: np.ndarray) -> Vector:
        return as_vector(values.ravel().tolist())

    span = Span()
    pairs = [(u, v) for u, v in pairs if span.add(sparse(np.outer(u, v)))]
    if not all(sparse(row) in span for row in slices):
        return None
    out = transpose([span.coordinates(sparse(row)) for row in slices], len(pairs))
    scheme = Scheme.constant([sparse(u) for u, _ in pairs], [sparse(v) for _, v in pairs], out)
    return scheme.after(
        f"A search among forms with small coefficients finds {len(pairs)} products that span all "
        "the results. The certificate lists them."
    )
