"""A stated formula is proved for every n, or fails first where the verdict says."""

import multiprocessing
import random
import runpy
from fractions import Fraction
from functools import cache
from math import ceil, floor

import faults
import pytest
import sympy
from checkout import ROOT

from treejoin.algebra.support.time_limit import TimeLimit
from treejoin.proofs import check_formula
from treejoin.proofs.families.stated import stated
from treejoin.solver import Family, InputError, formula

BOOK = Family([["a", "b"], ["a", "u"], ["b", "v"], ["u", "v"]], fixed=["a", "b"])
known = cache(formula)


def outcome(expression, asked=("path:n", "dominating-set", "min"), since=None, recurrence=None):
    verdict = stated(expression, recurrence, since).judged(known(*asked))
    assert verdict.unbounded == (verdict.status == "proved")
    return verdict.counterexample or verdict.status


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("ceil(n/3)", "proved"),
        ("(n + 2) // 3", "proved"),
        ("n/3 if n % 3 == 0 else n // 3 + 1", "proved"),
        ("n // 3 + (n % 3 in (1, 2))", "proved"),
        ("min(n, ceil(n/3), n*n)", "proved"),
        ("ceil(n/3) + (n*n + n) % 2", "proved"),
        ("ceil(n/3) + (-1)**n - 1 + 2*(n % 2)", "proved"),
        ("ceil(n/3) + (2**n < n)", "proved"),
        ("ceil(n/3) + (4**n - 1) % 3", "proved"),
        ("ceil(n/3) * (0 < n <= n**2 and not n == -1)", "proved"),
        ("n/3", 1),
        ("ceil(n/3) + n // 7919", 7919),
        ("ceil(n/3) + n // 50000", 50000),
        ("ceil(n/3) + floor(n*n / 10**18)", 10**9),
        ("ceil(n/3) + ceil(-n / 10**9)", 10**9),
        ("ceil(n/3) + (n * 12345 % 50003 == 777)", 777 * pow(12345, -1, 50003) % 50003),
        ("ceil(n/3) + (2**n % 1009 == 1)", 504),
        ("ceil(n/3) + (n % 1009 == 0 and n % 7 == 3)", 3027),
        ("ceil(n/3) + ((n - 4000) * (n - 4002) < 0)", 4001),
        ("min(ceil(n/3), 10**15)", 3 * 10**15 + 1),
        ("ceil(n/3) + (2**n > 10**300 * n)", 1007),
        ("ceil(n/3) + 0 / (n - 77)", 77),
        ("ceil(n/3) + 0 * (1 // (n % 500 - 499))", 499),
        ("ceil(n/3) if n < 2500 else None", 2500),
        ("ceil(n/3) + (n*n - 1) / (n + 1) - n + 1", "unknown"),
    ],
)
def test_expressions_for_an_optimum(expression, wanted, monkeypatch):
    if wanted == "unknown":
        monkeypatch.setattr("treejoin.proofs.families.stated._MOST_TURNS", 200)
    assert outcome(expression) == wanted


@pytest.mark.thorough
def test_two_large_moduli_do_not_split_into_their_product():
    verdict = TimeLimit(60).run(outcome, "ceil(n/3) + (n % 7919 + n % 7907 == 2 * 7906)")
    assert verdict == next(n for n in range(10**5) if n % 7919 + n % 7907 == 2 * 7906)


def random_term(rng, depth):
    if not depth:
        return rng.choice(["n", "n", f"F({rng.randint(1, 9)})", f"F({rng.randint(10, 300)})"])
    a, b, c = (random_term(rng, rng.randrange(depth)) for _ in range(3))
    m = f"F({rng.randint(2, 7)})"
    return rng.choice(
        [
            f"({a} + {b})",
            f"({a} - {b})",
            f"({a} * {b})",
            f"F({a} // {m})",
            f"({a} % {m})",
            f"F(ceil({a} / {m}))",
            f"min({a}, {b})",
            f"max({a}, {b})",
            f"({a} if {b} <= {c} else {m})",
            f"({a} if {b} == {c} else {m})",
        ]
    )


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(40))
def test_random_expressions_against_python(seed):
    rng = random.Random(seed)
    text = f"ceil(n/3) + ({random_term(rng, 3)} > {random_term(rng, 2)} + 400)"
    code = compile(text, "test", "eval")
    names = {"F": Fraction, "ceil": ceil, "floor": floor}

    def fails(n):
        return eval(code, names | {"n": Fraction(n)}) != ceil(Fraction(n, 3))

    first = next(filter(fails, range(1, 1500)), None)
    found = outcome(text.replace("F(", "("))
    if first is not None:
        assert found == first
    elif found != "proved":
        assert found >= 1500
        assert fails(found)


def test_since_and_exceptions():
    grid, text = ("grid:5xn", "dominating-set", "min"), "floor((6*n + 8)/5)"
    assert [outcome(text, grid, since) for since in (None, 4, 8, 10**40)] == [
        2,
        7,
        "proved",
        "proved",
    ]


def test_where_there_is_no_solution():
    codes = "cycle:n", "perfect-code"
    assert outcome("n % 3 == 0", (*codes, "exists")) == "proved"
    assert outcome("n % 3 == 0 and n != 999", (*codes, "exists")) == 999
    assert outcome("None if n % 3 else n/3", (*codes, "min")) == "proved"
    assert outcome("n/3", (*codes, "min")) == 4
    assert outcome(None, (*codes, "min"), recurrence=[0, 0, 1]) == 6


@pytest.mark.thorough
def test_expressions_for_a_count():
    books = BOOK, "minimal-dominating-set", "count"
    assert (outcome("2**n + 3", books), outcome("2**n + 3", books, since=2)) == (1, "proved")
    assert outcome("2**n + 3 + n // 1200", books, since=2) == 1200
    assert outcome("2**n + 2*(-1)**n", ("cycle:n", "colouring:3", "count")) == "proved"


def test_recurrences():
    lucas = "cycle:n", "independent-set", "count"
    assert check_formula(*lucas, recurrence=[1, 1]).worth == "proved for every size"
    assert outcome(None, lucas, recurrence=[2, 0, -1]) == "proved"  # A multiple of it.
    assert outcome(None, lucas, recurrence=["1/2", "3/2", Fraction(1, 2)]) == "proved"
    assert outcome(None, lucas, recurrence=[1, 2], since=20) == 20
    grids = "grid:4xn", "dominating-set", "min"
    assert [outcome(None, grids, since, [2, -1]) for since in (11, 12)] == [11, "proved"]
    paths, x = ("path:n", "dominating-set", "polynomial"), sympy.Symbol("x")
    assert outcome(None, paths, recurrence=[x, "x", "x*(x + 1) - x**2"]) == "proved"
    assert outcome(None, paths, recurrence=[x, x, 1]) == 4


def test_without_a_formula_nothing_is_proved(monkeypatch):
    monkeypatch.setattr("treejoin.solver.families.optima.MOST_LAYERS", 3)
    asked = "path:n", "dominating-set", "min"
    assert check_formula(*asked, "ceil(n/3)").status == "unknown"
    assert check_formula(*asked, recurrence=[1, 0, 1, -1]).status == "unknown"
    assert check_formula(*asked, "min(ceil(n/3), 1)").counterexample == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"expression": "0.6 * n"}, "column 1.*write a fraction"),
        ({"expression": "2^n"}, r"write \*\*"),
        ({"expression": "3n"}, "column"),
        ({"expression": "n + m"}, "column 5.*unknown name 'm'"),
        ({"expression": "sqrt(n)"}, "unknown function"),
        ({"expression": "__import__('os').getcwd()"}, "use "),
        ({"expression": "min(n)"}, "two numbers"),
        ({"expression": "2**(n/2)"}, "exponent must be an integer"),
        ({"expression": "n + None"}, "no number"),
        ({"expression": 5}, "must be text"),
        ({}, "either"),
        ({"expression": "n", "since": 2.5}, "integer"),
        ({"recurrence": [0.5]}, "write a fraction"),
        ({"recurrence": "1,1"}, "a list"),
        ({"recurrence": ["x"]}, "depend on x"),
        ({"recurrence": ["2**x"]}, "polynomial in x"),
        ({"recurrence": [1, 1], "since": 2}, "only from n = 3"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(InputError, match=message):
        check_formula("path:n", "dominating-set", "min", **arguments)


OPTIMA, COUNTS = "solver.families.optima", "solver.families.counts"
FAULTS = {
    "a period accepted one step early": (
        "period",
        f"{OPTIMA}:periodic_optima",
        "Optima(sweep.values, start, period)",
        "Optima(sweep.values, max(start - 1, 0), period)",
    ),
    "an entry fed at a lower rate": (
        "period",
        f"{OPTIMA}:is_period",
        "not np.array_equal(least, rates)",
        "False",
    ),
    "a period seen only once": (
        "period",
        f"{OPTIMA}:is_period",
        "np.where(finite, y + rates, infinity)",
        "sweep.table",
    ),
    "an answer that changes its rate": ("period", f"{OPTIMA}:is_period", "b == a + slope", "True"),
    "an unchecked recurrence": (
        "recurrence",
        f"{COUNTS}:holds_for_tables",
        "not table.any()",
        "not table[:1].any()",
    ),
    "digits that overflow": ("recurrence", f"{COUNTS}:by_size", "largest < 1 << bits - 1", "True"),
    "optima counted too early": (
        "recurrence",
        f"{COUNTS}:optimal_solutions",
        "optima.start + optima.period if",
        "0 if",
    ),
    "a layer too few": (
        "layers",
        "solver.families.layers:layer_map",
        "without_middle + repeats",
        "without_middle + repeats + 1",
    ),
    "a partition moved wrongly": (
        "layers",
        "solver.keys.partitions.layout:KeyLayout.with_slots_moved",
        "self.least(words, old)",
        "self.least(words, new)",
    ),
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["period", "recurrence", "layers"])
def test_the_arguments_hold(name):
    assert faults.CLAIMS[f"formula:{name}"].check()


@pytest.mark.thorough
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_caught(fault):
    name, *planted = FAULTS[fault]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(faults.status_with_fault, (f"formula:{name}", *planted)) == "refuted"


def test_the_example_proves_an_empirical_recurrence():
    example = runpy.run_path(str(ROOT / "examples/prism_recurrence.py"))
    assert example["minimal_dominating_sets_of_prisms"]().worth == "proved for every size"
