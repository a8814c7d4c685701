"""Ranks and determinants, against Leibniz's formula and minors."""

import random
from fractions import Fraction
from functools import reduce
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
import sympy
from sympy.abc import x, y

from treejoin.algebra import (
    GF,
    MIN_PLUS,
    QQ,
    ZZ,
    Cyclotomic,
    InputError,
    IntegersMod,
    Truncated,
    det,
    rank,
)
from treejoin.algebra.rings import as_ring
from treejoin.proofs import check_identity

ROOTS, SERIES = Cyclotomic(QQ, 3), Truncated(ZZ, 3)
DOMAINS = {
    "ZZ": (lambda: ZZ, [0, 1, -1, 2**70]),
    "QQ": (lambda: QQ, [0, 1, Fraction(1, 2), 2]),
    "GF(2)": (lambda: GF(2), [0, 1]),
    "GF(2^61-1)": (lambda: GF(2**61 - 1), [0, 1, 2**60, 2]),
    "GF(4)": (lambda: GF(4), [0, 1, 2, 3]),
    "QQ[ζ]": (lambda: ROOTS, [0, 1, ROOTS.x, ROOTS.x**2]),
    "ZZ[x,y]": (lambda: sympy.ZZ[x, y], [0, x, y, x * y]),
    "GF(2)[x]": (lambda: sympy.GF(2)[x], [0, 1, x, x + 1]),
}
OTHERS = {
    "Z/6": (lambda: IntegersMod(6), [0, 2, 3, 5]),
    "sympy's Z/4": (lambda: sympy.GF(4), [0, 1, 2, 3]),
    "series": (lambda: SERIES, [0, 1, SERIES.x, 2 + SERIES.x]),
}


def leibniz(matrix, ring):
    total = ring.zero
    for order in permutations(range(len(matrix))):
        entries = (ring.convert(row[at]) for row, at in zip(matrix, order, strict=True))
        is_odd = sum(a > b for a, b in combinations(order, 2)) % 2
        total = (ring.sub if is_odd else ring.add)(total, reduce(ring.mul, entries, ring.one))
    return total


def matrices(values, shapes):
    rng = random.Random(0)
    return ([rng.choices(values, k=width) for _ in range(height)] for height, width in shapes)


@pytest.mark.thorough
@pytest.mark.parametrize("name", DOMAINS | OTHERS)
def test_determinants(name):
    make, values = (DOMAINS | OTHERS)[name]
    for matrix in matrices(values, [(n, n) for n in (0, 1, 2, 3, 3, 3, 4)]):
        assert det(matrix, make()) == leibniz(matrix, as_ring(make()))


@pytest.mark.parametrize("name", DOMAINS)
def test_the_rank_is_the_order_of_the_largest_minor(name):
    ring, values = as_ring(DOMAINS[name][0]()), DOMAINS[name][1]
    for matrix in matrices(values, [(2, 2)] * 20 + [(3, 3), (2, 3), (3, 2), (0, 0), (2, 0)]):
        orders = (
            order
            for order in range(len(matrix) + 1)
            for rows in combinations(matrix, order)
            for columns in combinations(zip(*rows, strict=True), order)
            if leibniz(columns, ring) != ring.zero
        )
        assert rank(matrix, ring) == max(orders)


@pytest.mark.thorough
def test_symbols_need_no_ring():
    assert det(sympy.Matrix([[1, x, x**2], [1, y, y**2], [1, 1, 1]])) == sympy.expand(
        (y - x) * (1 - x) * (1 - y)
    )
    assert rank([[x, y], [x * x, x * y]]) == rank([[1 / x, 1], [1, x]]) == 1
    assert rank([[sympy.sqrt(2), 2], [1, sympy.sqrt(2)]]) == 1
    assert rank(sympy.Matrix(9, 9, sympy.symbols("a:81"))) == 9


def test_a_determinant_of_indeterminates_proves_and_a_rank_does_not():
    def of_product(ring, a, b):
        return det(a @ b, ring)

    shapes = [(3, 3), (3, 3)]
    assert check_identity(of_product, lambda ring, a, b: det(a, ring) * det(b, ring), shapes)
    wrong = check_identity(of_product, lambda ring, a, b: det(a, ring) + det(b, ring), shapes)
    assert wrong.status == "refuted"
    assert not check_identity(lambda ring, a: rank(a, ring), lambda ring, a: 2, [(2, 2)])


@pytest.mark.parametrize(
    ("function", "arguments", "complaint"),
    [
        (det, [[[1, 2]]], "square"),
        (det, [[[1]], MIN_PLUS], "subtraction"),
        (det, [[[sympy.Symbol("a", commutative=False)]]], "commute"),
        (rank, [[1, 2]], "list of rows"),
        (rank, [np.eye(2)], "float"),
        (rank, [[[2]], IntegersMod(4)], "zero divisors"),
        (rank, [[[2]], sympy.GF(4)], "zero divisors"),
        (rank, [[[1]], SERIES], "zero divisors"),
        (rank, [[[sympy.sin(x) ** 2 + sympy.cos(x) ** 2 - 1]]], "0 can be recognised"),
        (rank, [[[sympy.log(6) - sympy.log(2) - sympy.log(3)]]], "0 can be recognised"),
    ],
)
def test_refusals(function, arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        function(*arguments)


@pytest.mark.thorough
def test_the_matchings_connectivity_matrix(run):
    printed = run(f"prove {Path(__file__).parents[2]}/examples/matchings_connectivity.py")
    assert "every even k from 2 to 8" in printed and "the rank is 3" in printed
