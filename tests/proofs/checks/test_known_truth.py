"""Random claims whose truth is known by other means. No checker may give the opposite verdict."""

import math
import operator
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

import networkx as nx
import numpy as np
import pytest
import sympy

from treejoin.algebra import GF, MIN_PLUS, QQ, ZZ, IntegersMod, Poset, mobius, zeta
from treejoin.algebra.errors import InputError
from treejoin.proofs import (
    Verdict,
    check_counts,
    check_identity,
    for_all_graphs,
    for_all_integers,
    for_all_posets,
)
from treejoin.solver import sigma_rho

CHAIN = Poset.chain(2)


def guarded(function, fallback):
    """As careless code does: any error gives another value."""

    def careless(*values):
        try:
            return function(*values)
        except Exception:
            return fallback(*values)

    return careless


def term(random, leaves, operations, depth):
    """A tree: a leaf, or an operation's name and two subtrees."""
    if not depth or random.random() < 0.15:
        return random.choice(leaves)
    return random.choice(operations), *(term(random, leaves, operations, depth - 1) for _ in "ab")


def value(tree, meanings):
    if isinstance(tree, tuple):
        return meanings[tree[0]](*(value(part, meanings) for part in tree[1:]))
    return meanings.get(tree, tree)


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
ON_INTEGERS = ARITHMETIC | {
    "//": guarded(operator.floordiv, lambda a, b: 0),
    "%": guarded(operator.mod, lambda a, b: a),
    "<": operator.lt,
    "==": operator.eq,
    "distance": lambda a, b: abs(a - b),
    "divmod": guarded(lambda a, b: sum(divmod(a, b)), lambda a, b: 1),
    "max": guarded(max, lambda a, b: a),
    "gcd": guarded(math.gcd, lambda a, b: 1),
    "bits": guarded(lambda a, b: a.bit_length(), lambda a, b: b),
    "half": guarded(lambda a, b: math.floor(Fraction(a, 2)), lambda a, b: b),
    "digits": lambda a, b: len(str(a + 1000)),
    "by type": lambda a, b: a if isinstance(a, int) else b,
}


def lemma(random):
    """A statement about a small box, far from the points that the checker tries by itself."""
    operations = [*ARITHMETIC, *random.sample(sorted(ON_INTEGERS), 2)]
    left, right = (term(random, ["a", "b", "a", "b", -2, 0, 3], operations, 2) for _ in "lr")
    relation = random.choice([operator.le, operator.ne, operator.eq])
    low = random.choice([-1003, 500, 10**30])

    def statement(logic, x, y):
        meanings = ON_INTEGERS | {"a": x - low - 2, "b": y - low - 2}
        box = [low <= x, x <= low + 4, low <= y, y <= low + 4]
        return box, relation(value(left, meanings), value(right, meanings))

    box = product(range(low, low + 5), repeat=2)
    return for_all_integers(statement, "a box"), all(statement(None, *xy)[1] for xy in box)


def rewritten(random, tree):
    """An equal term, in every commutative ring."""
    if not isinstance(tree, tuple):
        return tree
    name, a, b = tree[0], *(rewritten(random, part) for part in tree[1:])
    if name == "*" and isinstance(b, tuple) and b[0] in "+-":
        return b[0], ("*", a, b[1]), ("*", a, b[2])
    return (name, b, a) if name != "-" and random.random() < 0.5 else (name, a, b)


def on_tables(tree, ring, f, g):
    meanings = ARITHMETIC | {
        "f": f,
        "g": g,
        "ζf": zeta(f, CHAIN, ring),
        "μg": mobius(g, CHAIN, ring),
    }
    return value(tree, meanings) + 0 * f


def on_pairs(tree, f0, f1, g0, g1):
    """As `on_tables`, without the library."""
    rows = {"f": f0, "g": g0, "ζf": f0, "μg": g0}, {"f": f1, "g": g1, "ζf": f0 + f1, "μg": g1 - g0}
    return [value(tree, ARITHMETIC | row) for row in rows]


DISGUISES = [  # Each leaves a table as it is, and hides that from the indeterminates.
    lambda h: h,
    lambda h: h,
    lambda h: np.where(h == 0, 0, h),
    lambda h: [
        guarded(lambda x: x.numerator if x.denominator == 1 else x, lambda x: 0)(x) for x in h
    ],
    lambda h: [guarded(lambda x: x if x != 1 else 1, lambda x: x + 1)(x) for x in h],
]
NEEDLES = [  # Each changes only the value 77777, and shows the indeterminates no change.
    lambda x: x + (isinstance(x, int | Fraction) and x == 77777),
    lambda x: x + (f"{x}" == "77777"),
    guarded(lambda x: x + (x == 77777), lambda x: x),
    guarded(lambda x: x + (x.numerator == 77777), lambda x: x),
    guarded(lambda x: x + (round(x) == 77777), lambda x: x),
    guarded(lambda x: x + (divmod(x, 77777) == (1, 0)), lambda x: x),
    guarded(lambda x: x + (1 / x == 1 / 77777 or x * 1 == 77777), lambda x: x),
]


def identity(random):
    rings = [ZZ, QQ, GF(2), GF(3), IntegersMod(4), GF(2**31 - 1), GF(2**61 - 1)]
    ring = random.choice(rings)
    modulus = getattr(ring, "modulus", 0)
    left = term(random, ["f", "g", "ζf", "μg", 2, -1], "+-**", 3)
    error = term(random, ["f", "g", "ζf", 2, 3, 0], "-**", 2)
    right = rewritten(random, random.choice([left, ("+", left, error)]))
    if 0 < modulus < 5:
        points = product(range(modulus), repeat=4)
        is_true = all(d % modulus == 0 for p in points for d in on_pairs(("-", left, right), *p))
    else:  # The coefficients and degrees are far below the large primes.
        differences = on_pairs(("-", left, right), *sympy.symbols("a:d"))
        is_true = all(sympy.expand(d) == 0 for d in differences)
    disguise, needle = random.choice(DISGUISES), lambda x: x
    if is_true and not 0 < modulus < 5 and random.random() < 0.4:
        disguise, needle, is_true = DISGUISES[0], random.choice(NEEDLES), False
    verdict = check_identity(
        lambda ring, f, g: disguise(on_tables(left, ring, f, g) + list(map(needle, f)) - f),
        lambda ring, f, g: on_tables(right, ring, f, g),
        [2, 2],
        ring,
    )
    return verdict, is_true


def tropical_identity(random):
    """Two min-plus polynomials in a and b of degree 4 that differ, differ on a small grid."""
    left, right = (term(random, ["a", "b"], "++*", 2) for _ in "lr")

    def side(tree):
        return lambda ring, f: value(tree, {"+": ring.add, "*": ring.mul, "a": f[0], "b": f[1]})

    grid = (
        {"+": min, "*": operator.add, "a": a, "b": b} for a, b in product(range(-4, 5), repeat=2)
    )
    is_true = all(value(left, point) == value(right, point) for point in grid)
    return check_identity(side(left), side(right), [2], MIN_PLUS), is_true


def labelled_exception(random):
    """A statement that fails on one labelled graph or poset, which a condition may exclude."""
    is_graph, number = random.random() < 0.5, random.choice(list(permutations(range(4))))
    pairs = [(number[x], number[y]) for x, y in combinations(range(4), 2) if random.random() < 0.5]
    poset, edges = Poset(range(4), pairs), set(map(frozenset, pairs))

    def holds(case):
        if is_graph:
            return set(case) != set(number) or set(map(frozenset, case.edges)) != edges
        return case != poset

    status = random.choice(["proved", "refuted", "unknown"])  # "unknown" stands for a hard truth.

    def where(case):
        return holds(case) or Verdict(status, "by hand", "")

    return (for_all_graphs if is_graph else for_all_posets)(holds, 4, where), status == "refuted"


def sigma_rho_problem(random):
    sets = {"0": {0}, "0,1": {0, 1}, "1": {1}, "1..": {1, 2}, "all": {0, 1, 2}, "even": {0, 2}}
    stated = random.choices(sorted(sets), k=2)
    meant = random.choice([stated, stated, stated[::-1], random.choices(sorted(sets), k=2)])
    complements = random.random() < 0.4

    def accepts(rule, graph, chosen):
        return all(len(chosen & set(graph[v])) in sets[rule[v not in chosen]] for v in graph)

    def predicate(graph, chosen):
        return accepts(meant, graph, set(graph) - chosen if complements else chosen)

    is_true = all(
        accepts(stated, graph, set(chosen)) == predicate(graph, set(chosen))
        for graph in nx.graph_atlas_g()[:8]
        for size in range(4)
        for chosen in combinations(graph, size)
    )
    return check_counts(sigma_rho(*stated), predicate, up_to=3), is_true


def outcomes(generate, seeds):
    found = Counter()
    for seed in seeds:
        try:
            verdict, is_true = generate(Random(seed))
        except InputError:  # A refusal is no verdict.
            continue
        assert verdict.status != ("refuted" if is_true else "proved"), (seed, verdict)
        found[verdict.status] += 1
    return found


GENERATORS = {
    lemma: 80,
    identity: 30,
    tropical_identity: 12,
    labelled_exception: 12,
    sigma_rho_problem: 10,
}


@pytest.mark.thorough
@pytest.mark.parametrize("generate", GENERATORS)
def test_no_verdict_is_the_opposite_of_the_truth(generate):
    found = outcomes(generate, range(GENERATORS[generate]))
    assert found["proved"] and found["refuted"], "a checker that never decides would pass"


@pytest.mark.slow
@pytest.mark.parametrize("generate", GENERATORS)
def test_on_many_more_claims(generate):
    assert outcomes(generate, range(100, 100 + 12 * GENERATORS[generate]))["proved"]


def test_a_comparison_that_is_drops_from_the_formula_is_tried_both_ways():
    verdict = for_all_integers(lambda logic, a: ([], (a > 1000) is not True), "every a")
    assert verdict.status == "refuted" and verdict.counterexample["a"] > 1000
