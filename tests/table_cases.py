"""Join tables to test on, and the join by its definition, written without the code under test."""

import json
import random
from fractions import Fraction
from itertools import combinations, product
from math import prod

import numpy as np
import sympy
from hypothesis import strategies as st

from treejoin.algebra import JoinTable, compile_table
from treejoin.algebra.tables.checker import first_failure, parse_certificate


def definition(table, f, g):
    f, g = np.array(f, object), np.array(g, object)
    joined = np.zeros(f.shape, object)
    for a, b in product(np.ndindex(f.shape), repeat=2):
        for terms in product(*(table.products[i][j] for i, j in zip(a, b, strict=True))):
            joined[tuple(c for c, _ in terms)] += f[a] * g[b] * prod(x for _, x in terms)
    return joined


def certified_rank(table):
    """The rank as the independent checker sees it."""
    certificate = parse_certificate(json.dumps(compile_table(table).certificate()))
    assert certificate.join == [[dict(cell) for cell in row] for row in table.products]
    assert first_failure(certificate) is None
    assert len(certificate.left) == compile_table(table).rank
    return len(certificate.left)


def shuffled(table, seed):
    """The same table in another order, with names that tell nothing."""
    order = list(range(len(table)))
    random.Random(seed).shuffle(order)
    name = {old: f"n{new}" for new, old in enumerate(order)}
    return JoinTable(name.values(), [[name.get(table.cells[a][b]) for b in order] for a in order])


def rebased(table, seed, reach=2):
    """The same algebra in a random basis with small integer coordinates."""
    rng, size = random.Random(seed), len(table)
    basis = sympy.zeros(size)
    while basis.to_DM().det() == 0:
        basis = sympy.Matrix(size, size, lambda *_: rng.randint(-reach, reach))
    back = [[Fraction(x.p, x.q) for x in row] for row in basis.inv().tolist()]
    vectors = np.array([[int(x) for x in row] for row in basis.tolist()], object)
    tensor = np.zeros((size,) * 3, object)
    for a, b, c, value in table.terms():
        tensor[a, b, c] = value
    cells = np.tensordot(vectors, np.tensordot(vectors, tensor, (1, 1)), (1, 1)) @ np.array(back)
    return JoinTable(range(size), [[dict(enumerate(cell)) for cell in row] for row in cells])


def quotient_ring(*modulus):
    """Q[y] modulo a monic polynomial, given from the constant up, in the basis of powers."""
    y = sympy.Symbol("y")
    divisor = sympy.Poly(modulus[::-1], y)
    return JoinTable.from_operation(
        range(len(modulus) - 1),
        lambda a, b: {k: c for (k,), c in sympy.Poly(y ** (a + b), y).rem(divisor).terms()},
    )


def clifford(*squares):
    """Words in anticommuting generators with these squares."""

    def times(a, b):
        swaps = sum(i > j for i in a for j in b)
        value = (-1) ** swaps * prod(squares[i] for i in set(a) & set(b))
        return {tuple(sorted(set(a) ^ set(b))): value}

    words = [w for n in range(len(squares) + 1) for w in combinations(range(len(squares)), n)]
    return JoinTable.from_operation(words, times)


def addition_on(numbers):
    return JoinTable.from_operation(numbers, lambda a, b: a + b if a + b in numbers else None)


def flats(edges):
    """The partitions into connected sets of a graph, which join when no cycle closes."""
    edges = list(edges)
    vertices = {v for edge in edges for v in edge}

    def joined(*groups):
        block = {v: frozenset([v]) for v in vertices}
        for group in groups:
            merged = frozenset().union(*(block[v] for v in group))
            block |= dict.fromkeys(merged, merged)
        return tuple(sorted({tuple(sorted(b)) for b in block.values()}))

    def forest(a, b):
        both = joined(*a, *b)
        return both if len(a) + len(b) == len(both) + len(vertices) else None

    found = [joined()]
    for partition in found:
        found += sorted({joined(*partition, edge) for edge in edges} - set(found))
    return JoinTable.from_operation(found, forest)


def cyclic(order):
    return JoinTable.from_operation(range(order), lambda a, b: (a + b) % order)


def permutation_group(*generators):
    def compose(g, h):
        return tuple(g[i] for i in h)

    members = [tuple(range(len(generators[0])))]
    for g in members:
        members += sorted({compose(g, h) for h in generators} - set(members))
    return JoinTable.from_operation(members, compose)


def matrix_units(size):
    units = list(product(range(size), repeat=2))
    return JoinTable.from_operation(units, lambda a, b: (a[0], b[1]) if a[1] == b[0] else None)


@st.composite
def partial_tables(draw, max_labels=3):
    size = draw(st.integers(0, max_labels))
    row = st.lists(st.sampled_from([*range(size), None]), min_size=size, max_size=size)
    return JoinTable(range(size), draw(st.lists(row, min_size=size, max_size=size)))


@st.composite
def combination_tables(draw):
    size = draw(st.integers(1, 3))
    values = st.sampled_from([1, 1, -1, 2, Fraction(1, 2), Fraction(-5, 3), 2**70])
    cell = st.dictionaries(st.integers(0, size - 1), values)
    return JoinTable(range(size), [[draw(cell) for _ in range(size)] for _ in range(size)])


COMPLEX = JoinTable("1i", ["1i", ["i", {"1": -1}]])
FIBONACCI = JoinTable("1t", ["1t", ["t", {"1": 1, "t": 1}]])
DOMINATION = JoinTable.parse("0-- -12 -22")
HAMILTONIAN = JoinTable.parse("0123 12-- 2--- 3--2")
ROCK_PAPER_SCISSORS = JoinTable.parse("010 112 022")
NAND = JoinTable.parse("11 10")
S3 = permutation_group((1, 0, 2), (1, 2, 0))

# A table for each of the compiler's methods, its rank, and words that the derivation must hold.
METHODS = {
    "Möbius": (DOMINATION, 3, "Möbius inversion"),
    "characters": (cyclic(6), 6, "≅ Z_6"),
    "orbits": (JoinTable.from_operation(range(9), lambda a, b: a * b % 9), 9, "orbits"),
    "chain": (addition_on(range(5)), 5, "F[y]/(y^5)"),
    "Newton": (JoinTable.parse("0123 13-- 2--- 3---"), 4, "Newton"),
    "curve": (addition_on([0, *range(4, 16)]), 13, "truncated addition"),
    "tensor": (addition_on(range(2)) * HAMILTONIAN, 8, "tensor product"),
    "rank function": (HAMILTONIAN, 4, "group Z_4"),
    "quadric": (JoinTable.parse("01234 14--- 2-4-- 3--4- 4----"), 5, "Coppersmith–Winograd"),
    "cleaving": (JoinTable.parse("012345 1455-- 254--- 35-4-- 4----- 5-----"), 6, "(1, 3, 2)"),
    # This pencil's cubic has the discriminant −23, so no cyclotomic field holds a root.
    "conics": (JoinTable.parse("012345 14-5-- 2-54-- 3544-- 4----- 5-----"), 6, "twisted cubic"),
    "no identity": (
        flats(combinations(range(4), 2)).restricted(range(1, 15)),
        14,
        "Adjoin an identity",
    ),
    "three maps": (addition_on([1, 2, 3, 10, 11, 12, 20, 21, 30]), 7, "group Z_7 by rows"),
    "lattice": (flats(combinations(range(4), 2)), 15, "filtered lattice"),
    "isotope": (JoinTable.from_operation(range(5), lambda a, b: (a - b) % 5), 5, "Rename the rows"),
    "product": (ROCK_PAPER_SCISSORS * NAND, 8, "product of two tables"),
    "equal columns": (JoinTable.parse("000 111 222"), 3, "equal columns"),
    "search": (ROCK_PAPER_SCISSORS, 4, "small coefficients"),
    "Strassen": (matrix_units(2), 7, "Strassen's algorithm"),
    "group blocks": (S3, 9, "dimensions 1, 1, 2"),
}
