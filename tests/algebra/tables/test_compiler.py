import json
import operator
import random
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from itertools import product

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from table_cases import (
    DOMINATION,
    HAMILTONIAN,
    METHODS,
    NAND,
    ROCK_PAPER_SCISSORS,
    S3,
    addition_on,
    certified_rank,
    cyclic,
    matrix_units,
    partial_tables,
    permutation_group,
    shuffled,
)

from treejoin.algebra import InputError, JoinTable, compile_table
from treejoin.algebra.number_fields.cyclotomic import order_of, root, terms_of
from treejoin.algebra.number_fields.numbers import reciprocal
from treejoin.algebra.tables.compiler.general.canonical import canonical_order
from treejoin.algebra.tables.schemes.fastjoin import FastJoin
from treejoin.solver import sigma_rho


@pytest.fixture(scope="module")
def census(shared):
    lines = (shared / "tables" / "census.txt").read_text().splitlines()
    return [JoinTable.parse(line) for line in lines]


@pytest.mark.parametrize("name", METHODS)
def test_each_method_reaches_its_rank_and_says_how(name):
    table, rank, words = METHODS[name]
    assert certified_rank(table) == certified_rank(shuffled(table, 1)) == rank
    assert words in " ".join(compile_table(table).steps)


@pytest.mark.thorough
def test_the_census_compiles_to_one_product_per_label(census):
    sample = [*census[:354], *census[354::12], *census[-120::3]]
    assert [table for table in sample if certified_rank(table) != len(table)] == []


@pytest.mark.thorough
def test_products_of_census_tables_do_too_when_shuffled(census):
    rng = random.Random(0)
    for seed in range(6):
        table = shuffled(rng.choice(census[-200:]) * rng.choice(census), seed)
        assert certified_rank(table) == len(table)


def test_the_zoo_meets_its_targets(shared):
    for entry in json.loads((shared / "tables" / "zoo.json").read_text()):
        table = JoinTable(entry["labels"], entry["join"])
        assert compile_table(table).lower_bound <= certified_rank(table) <= entry["target"], entry


def test_every_counter_pair_needs_at_most_a_linear_error():
    sets = ["none", "all", "0", "0,1", "3", "0..4", "1..", "0,2..", "4..", "odd", "1 mod 3"]
    for sigma, rho in product(sets, repeat=2):
        table = sigma_rho(sigma, rho).table
        assert certified_rank(table) == len(table)
        assert compile_table(table).error_degree <= 1


def test_domination_is_plain_zeta_and_mobius():
    certificate = compile_table(DOMINATION).certificate()
    plus, minus = {"0": 1}, {"0": -1}
    zeta = [[plus, {}, {}], [{}, plus, {}], [{}, plus, plus]]
    mobius = [[plus, {}, {}], [{}, plus, minus], [{}, {}, plus]]
    for name, expected in ("left", zeta), ("right", zeta), ("out", mobius):
        assert sorted(certificate[name], key=str) == sorted(expected, key=str)
    assert compile_table(DOMINATION).error_degree == 0


@given(partial_tables(), st.integers(0, 99))
def test_any_table_compiles_between_its_bounds_whatever_the_order(table, seed):
    fast = compile_table(table)
    assert fast.lower_bound <= certified_rank(table) <= len(list(table.triples()))
    assert compile_table(shuffled(table, seed)).rank == fast.rank
    assert fast.optimal != ("a lower rank may exist" in fast.steps[-1])


@pytest.mark.parametrize("table", [S3, matrix_units(3), HAMILTONIAN * HAMILTONIAN, cyclic(12)])
def test_the_canonical_order_forgets_the_given_one(table):
    copies = [shuffled(table, seed) for seed in range(4)]
    assert len({copy.restricted(canonical_order(copy)).cells for copy in copies}) == 1


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("first", "second"),
    [(ROCK_PAPER_SCISSORS, ROCK_PAPER_SCISSORS), (matrix_units(2), NAND), (S3, cyclic(2))],
)
def test_a_shuffled_product_of_general_tables_costs_no_more_than_its_factors(first, second):
    most = compile_table(first).rank * compile_table(second).rank
    assert certified_rank(shuffled(first * second, 0)) <= most


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("rows", "rank"),
    [
        (["010 112 022", "0-- -12 -22", "0-- -12 -22"], 36),
        (["2-2- 2--2 ---3 33--", "-22- 1--- ---- -21-"], 12),
        (["3123 0000 0123 2311", "--2- 1--2 ---- ---2"], 18),
    ],
)
def test_gaps_do_not_hide_a_shuffled_product(rows, rank):
    table = reduce(operator.mul, map(JoinTable.parse, rows))
    assert certified_rank(shuffled(table, 1)) == rank


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("table", "rank"),
    [
        (JoinTable.from_operation(range(1, 41), lambda a, b: a * b if a * b <= 40 else None), 40),
        (JoinTable.from_operation(range(32), lambda a, b: None if a & b else a | b), 32),
        (JoinTable.from_operation(range(36), lambda a, b: a * b % 36), 36),
        (JoinTable.from_operation(range(20), lambda a, b: a - b if a >= b else None), 20),
        (addition_on([0, *range(7, 46)]), 46),
        (permutation_group((1, 2, 3, 0), (0, 3, 2, 1)), 4 + 7),
        (matrix_units(3), 26),
        (matrix_units(4), 49),
    ],
    ids=["Dirichlet", "subsets", "mod 36", "difference", "semigroup", "D4", "3×3", "4×4"],
)
def test_larger_tables(table, rank):
    assert certified_rank(table) == rank


def test_a_table_without_structure_is_covered_in_three_quarters_of_its_cells():
    rng = random.Random(0)
    table = JoinTable.from_operation(range(14), lambda a, b: rng.randrange(14))
    assert certified_rank(table) <= 3 * 14**2 // 4


@pytest.mark.thorough
def test_a_local_algebra_beyond_all_methods_still_beats_its_cells():
    rng = random.Random(0)
    square = {(a, b): rng.randrange(9, 12) for a in range(1, 9) for b in range(a, 9)}
    table = JoinTable.from_operation(
        range(12), lambda a, b: square.get((min(a, b), max(a, b))) if a * b else a + b
    )
    assert certified_rank(table) <= 12 + 2 * 8


@pytest.mark.thorough
def test_too_many_roots_of_unity_are_done_without():
    labels = [(p, i) for p in (7, 11, 13, 17, 19, 23) for i in range(p)]
    fast = compile_table(
        JoinTable.from_operation(
            labels, lambda a, b: (a[0], (a[1] + b[1]) % a[0]) if a[0] == b[0] else None
        )
    )
    assert fast.root_order == 1
    assert fast.rank < len(list(fast.table.triples()))


@pytest.mark.parametrize(
    ("table", "bound"), [(ROCK_PAPER_SCISSORS, 4), (matrix_units(2), 6), (METHODS["chain"][0], 5)]
)
def test_lower_bounds_match_the_known_ones(table, bound):
    assert compile_table(table).lower_bound == bound


def test_a_wrong_scheme_never_becomes_a_fast_join():
    scheme = compile_table(DOMINATION).scheme
    with pytest.raises(AssertionError, match="wrong scheme"):
        FastJoin(DOMINATION, replace(scheme, out=scheme.out[::-1]))


def test_only_a_table_compiles():
    with pytest.raises(InputError, match="expected a JoinTable"):
        compile_table([[0]])


@given(st.sampled_from([3, 4, 5, 8, 12, 15]), st.data())
def test_sums_of_roots_compute_as_polynomials_modulo_the_cyclotomic_one(order, data):
    z = sympy.Symbol("z")
    coefficients = st.lists(st.integers(-2, 2), min_size=order, max_size=order)
    u, v = data.draw(coefficients), data.draw(coefficients)
    a, b = (sum(c * root(k, order) for k, c in enumerate(w)) for w in (u, v))
    p, q = (sympy.Poly(w[::-1], z) for w in (u, v))
    modulus = sympy.Poly(sympy.cyclotomic_poly(order, z))
    result = a * b + a
    assert order % order_of(result) == 0
    found = sympy.Poly(sum(c * z**k for k, c in terms_of(result, order).items()), z)
    assert (found - p * q - p).rem(modulus).is_zero
    assert bool(a) != p.rem(modulus).is_zero
    assert not a or a * reciprocal(a) == 1


@pytest.mark.thorough
def test_the_solvers_tables_compile_and_join_with_numpy_alone():
    script = """
import sys
from treejoin.algebra import compile_table
from treejoin.solver import sigma_rho
fast = compile_table(sigma_rho("0..3", "1 mod 3").table)
fast.join([[1] * 7] * 7, [[2] * 7] * 7)
print(sorted({"numba", "sympy", "z3", "galois"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
