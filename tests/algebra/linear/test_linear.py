"""Elimination, polynomial arithmetic and connected components, against sympy and networkx."""

import networkx as nx
import numpy as np
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

from treejoin.algebra import IntegersMod
from treejoin.algebra.linear.elimination import dual_basis, null_space, rank_factors, solve
from treejoin.algebra.linear.modular import matmul, matrix_rank
from treejoin.algebra.linear.vectors import as_vector, vandermonde
from treejoin.algebra.rings.polynomials import (
    polynomial_divmod,
    polynomial_product,
    polynomial_value,
)
from treejoin.algebra.support.components import connected_components

ROWS = 3
columns = st.lists(st.integers(-2, 2), min_size=ROWS, max_size=ROWS)
matrices = st.lists(columns, min_size=1, max_size=5)
polynomials = st.lists(st.integers(-(2**70), 2**70) | st.just(0), min_size=1, max_size=6)


def dense(vectors, rows):
    return sympy.Matrix(rows, len(vectors), lambda i, j: vectors[j].get(i, 0))


@given(matrices)
def test_the_null_space_and_the_rank_factors(listed):
    vectors = list(map(as_vector, listed))
    matrix = dense(vectors, ROWS)
    solutions = dense(null_space(vectors), len(vectors))
    assert (matrix * solutions).is_zero_matrix
    assert solutions.rank() == len(vectors) - matrix.rank()
    basis, weights = rank_factors(vectors)
    assert len(basis) == matrix.rank()
    assert dense(basis, ROWS) * dense(weights, len(vectors)).T == matrix


@given(matrices, columns)
def test_solving_leaves_a_remainder_only_outside_the_span(listed, target):
    vectors, wanted = list(map(as_vector, listed)), sympy.Matrix(target)
    solution, rest = solve(vectors, as_vector(target))
    matrix = dense(vectors, ROWS)
    assert matrix * dense([solution], len(vectors)) + dense([rest], ROWS) == wanted
    assert bool(rest) == (matrix.row_join(wanted).rank() > matrix.rank())


def test_the_dual_basis_of_evaluations_interpolates():
    evaluations = vandermonde(range(-1, 3), range(4))
    assert dense(dual_basis(evaluations), 4).T * dense(evaluations, 4) == sympy.eye(4)


@given(matrices, st.sampled_from([2, 3, 2**31 - 1]))
def test_rank_and_product_modulo_a_prime(listed, prime):
    matrix = np.array(listed, np.int64) % prime
    assert matrix_rank(matrix, prime) == DomainMatrix.from_list(listed, sympy.GF(prime)).rank()
    exact = matrix.astype(object)
    assert (matmul(matrix, matrix.T, prime) == exact @ exact.T % prime).all()


@given(polynomials, polynomials)
def test_polynomial_arithmetic(first, lower):
    def poly(coefficients):
        return sympy.Poly(coefficients[::-1] or [0], sympy.Symbol("x"))

    monic = [*lower, 1]
    product = polynomial_product(first, monic)
    assert poly(product) == poly(first) * poly(monic)
    assert tuple(map(poly, polynomial_divmod(first, monic))) == poly(first).div(poly(monic))
    assert polynomial_value(first, -3) == poly(first).eval(-3)
    assert polynomial_product(first, monic, IntegersMod(12)) == [c % 12 for c in product]


@given(st.lists(st.lists(st.integers(0, 7), max_size=3), max_size=6))
def test_connected_components_with_links_of_any_size(links):
    graph = nx.empty_graph(8)
    for link in links:
        nx.add_path(graph, link)
    expected = sorted(map(sorted, nx.connected_components(graph)))
    assert connected_components(range(8), links) == expected
