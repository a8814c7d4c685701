"""Filtered lattices, and algebras in any basis. Every rank is counted in a checked certificate."""

import json
import random
from itertools import combinations, product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from table_cases import (
    COMPLEX,
    DOMINATION,
    S3,
    addition_on,
    certified_rank,
    clifford,
    combination_tables,
    cyclic,
    flats,
    matrix_units,
    quotient_ring,
    rebased,
    shuffled,
)

from treejoin.algebra import QQ, JoinTable, LimitError, compile_table

FORESTS = flats(combinations(range(4), 2))
DUAL_NUMBERS = quotient_ring(0, 0, 1)


def direct_sums(*orders):
    """The subgroups of a product of two cyclic groups. Their lattice is not geometric."""
    group = list(product(*map(range, orders)))

    def add(first, second):
        return tuple(sorted({tuple(np.add(a, b) % orders) for a in first for b in second}))

    cyclics = {add([(0, 0)], [np.multiply(g, k) for k in range(max(orders))]) for g in group}
    subgroups = sorted({add(a, b) for a in cyclics for b in cyclics})
    return JoinTable.from_operation(
        subgroups, lambda a, b: add(a, b) if len({*a} & {*b}) == 1 else None
    )


def quadrics(*forms):
    """1, some generators, and a label for each symmetric matrix that their products give."""
    count = len(forms[0])

    def times(a, b):
        if not a or not b:
            return a + b
        if max(a, b) > count:
            return None
        return {count + 1 + i: form[a - 1][b - 1] for i, form in enumerate(forms)}

    return JoinTable.from_operation(range(1 + count + len(forms)), times)


@pytest.mark.thorough
def test_the_shared_algebras_meet_their_targets(shared):
    for entry in json.loads((shared / "tables" / "algebras.json").read_text()):
        table = JoinTable(entry["labels"], entry["join"])
        assert compile_table(table).lower_bound <= certified_rank(table) <= entry["target"], entry


@pytest.mark.parametrize(
    "table",
    [flats([(i, (i + 1) % 5) for i in range(5)]), FORESTS * cyclic(3), direct_sums(4, 4)],
    ids=["bonds of a cycle", "forests and a residue", "subgroups"],
)
def test_a_filtered_lattice_is_found_from_the_table_alone(table):
    assert certified_rank(shuffled(table, 0)) == len(table)


def test_scaled_labels_do_not_hide_a_lattice():
    scale = {label: sympy.Rational(i - 20, 3) for i, label in enumerate(FORESTS.labels)}
    table = JoinTable.from_operation(
        FORESTS.labels, lambda a, b: (c := FORESTS[a, b]) and {c: scale[a] * scale[b] / scale[c]}
    )
    assert certified_rank(table) == 15


@pytest.mark.thorough
def test_the_census_keeps_its_rank_in_any_basis(shared):
    lines = (shared / "tables" / "census.txt").read_text().splitlines()[:354]
    for seed, line in enumerate(random.Random(0).sample(lines, 30)):
        table = rebased(JoinTable.parse(line), seed)
        assert certified_rank(table) == len(table), line


@pytest.mark.thorough
@settings(max_examples=20)
@given(st.sampled_from([(2, 1), (2, 2), (3, 1)]), st.integers(0, 10**6))
def test_local_algebras_outside_the_census_do_too(shape, seed):
    count, results = shape
    halves = np.random.default_rng(seed).integers(-3, 4, (results, count, count))
    table = rebased(quadrics(*(halves + halves.transpose(0, 2, 1)).tolist()), seed)
    assert certified_rank(table) == len(table)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("table", "seed"),
    [
        (JoinTable.parse("012345 123-3- 23---- 3----- 43---3 5---3-"), 206700),
        *(
            (quadrics(np.diag([1, 1, 0]).tolist(), np.diag([0, 0, 1]).tolist()), s)
            for s in range(4)
        ),
    ],
)
def test_a_cut_that_fails_along_the_first_generators_is_found_along_others(table, seed):
    assert certified_rank(rebased(table, seed, reach=3 if seed < 4 else 1)) == 6


ALGEBRAS = {
    "a quartic with the group S4": (quotient_ring(-1, -1, 0, 0, 1), 4),
    "a quintic with a group of order 20": (quotient_ring(-2, 0, 0, 0, 0, 1), 5),
    "a quadratic and a cubic field": (quotient_ring(2, 0, -2, -1, 0, 1), 5),
    "nilpotents over a field": (quotient_ring(1, 0, 2, 0, 1), 4),
    "roots of unity beside other roots": (quotient_ring(0, 0, 0, 0, -2, 0, 1), 6),
    "a cyclic group": (cyclic(7), 7),
    "no identity": (addition_on([1, 2, 3, 4]), 4),
    "matrices": (matrix_units(2), 7),
    "triangular matrices": (matrix_units(2).restricted([0, 1, 3]), 4),
    "a group that does not commute": (S3, 9),
    "a division algebra": (clifford(2, 5), 7),
    "matrices over a field": (clifford(1, 1, 1), 14),
    "exterior": (clifford(0, 0, 0), 14),
    "subtraction": (JoinTable.from_operation(range(3), lambda a, b: (a - b) % 3), 3),
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", ALGEBRAS)
def test_an_algebra_in_a_random_basis(name):
    table, rank = ALGEBRAS[name]
    table = rebased(table, 0, reach=1)
    assert certified_rank(table) == rank
    f, g = np.random.default_rng(0).integers(-9, 9, (2, len(table)))
    assert compile_table(table).join(f, g, QQ).tolist() == table.join(f, g, QQ).tolist()


@pytest.mark.parametrize(
    ("table", "rank"),
    [(clifford(1, 0, 0), 14), (clifford(-1, -1) * DUAL_NUMBERS, 14), (COMPLEX * DOMINATION, 6)],
)
def test_degenerate_forms_and_products(table, rank):
    assert certified_rank(table) == rank


def test_a_generic_quintic_joins_at_rank_5_but_is_too_large_to_certify():
    table = quotient_ring(-1, -1, 0, 0, 0, 1)
    fast, f, g = compile_table(table), [3, 1, 4, 1, 5], [9, -2, 6, 5, 3]
    assert (fast.rank, fast.join(f, g).tolist()) == (5, table.join(f, g).tolist())
    with pytest.raises(LimitError, match="degree"):
        fast.certificate()


@pytest.mark.thorough
def test_a_field_whose_roots_few_primes_have_is_interpolated():
    assert certified_rank(quotient_ring(-1, -1, 0, 0, 0, 0, 1)) == 2 * 6 - 1


@given(combination_tables())
def test_any_table_compiles_between_its_bounds(table):
    assert compile_table(table).lower_bound <= certified_rank(table) <= table.filled
