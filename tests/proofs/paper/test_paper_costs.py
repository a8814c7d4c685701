"""Every bound on a running time tells the paper's method from the direct one."""

from math import prod

import faults
import pytest

from treejoin.proofs import Verdict
from treejoin.proofs.paper.harness import bounds, join_costs, run_costs
from treejoin.proofs.paper.harness.bounds import evaluate, operations, within
from treejoin.proofs.paper.harness.splits import shipped
from treejoin.proofs.paper.reference.domination import DOMINATING, MIXED, bounded_degree
from treejoin.proofs.paper.statements import corollaries, fourier, joins, mobius, optima, products

LEMMAS = ["lem:countds", "lem:minids", "lem:ssset", "lem:subgraph", "lem:mintds", "thrm:final"]
RUNS = [
    "cor:3",
    "cor:mids",
    "cor:minds",
    "cor:ssset",
    "cor:subgraph",
    "cor:8",
    "cor:final",
    "thm:3",
]
PRODUCTS = ["prop:fft", "prop:multidimfft", "lem:combinedconv", "cor:noncyclicconv"]
PRODUCTS += ["cor:mobiusjoin", "thrm:generalmobiousjoin"]
ZETAS = ["prop:fastzeta", "lem:fastgenericzeta", "prop:tdszeta", "prop:mytransform"]


@pytest.fixture
def only_costs(monkeypatch):
    """Leave out the checks of values, which are slow and do not depend on the costs."""
    values = "solves join_is_right optimising_join_is_right for_all_splits product_is at_shapes"
    for module in (corollaries, fourier, joins, mobius, optima, products):
        for name in {*values.split(), "matches_definition", "bits_within"} & vars(module).keys():
            monkeypatch.setattr(module, name, lambda *_, **__: Verdict("proved", "none", "none"))


def direct_join(problem, k, sizes):
    """The least that it can take: one operation for each pair of colourings that fit."""
    return sum(cell is not None for row in problem.cells for cell in row) ** k


@pytest.mark.thorough
@pytest.mark.parametrize("name", LEMMAS + RUNS)
def test_the_count_of_the_direct_join_breaks_every_bound(monkeypatch, only_costs, name):
    timed = []

    def watched(*arguments, **options):
        timed.append(within(*arguments, **options))
        return timed[-1]

    monkeypatch.setattr(join_costs, "counted_operations", direct_join)
    for module in (join_costs, run_costs):
        monkeypatch.setattr(module, "join_operations", direct_join)
        monkeypatch.setattr(module, "within", watched)
    verdict = faults.CLAIMS[name].check()
    assert (verdict.status, verdict.method) == ("refuted", bounds.METHOD)
    assert ", over " in verdict.detail
    # Where no side has two labels, the direct join is the fast one: two of Theorem 2's tables.
    assert sum(map(bool, timed)) == (2 if name == "thrm:final" else 0)


@pytest.mark.thorough
@pytest.mark.parametrize("name", LEMMAS + RUNS)
def test_a_join_that_is_really_direct_is_noticed(monkeypatch, only_costs, name):
    def by_definition(problem, k, sizes):
        shape, table = (len(problem.states),) * k, shipped(problem).table
        return operations(lambda ring, f, g: table.join(f, g, ring), shape, shape)

    monkeypatch.setattr(join_costs, "counted_operations", by_definition)
    verdict = faults.CLAIMS[name].check()
    assert verdict.status == "refuted" and "the paper's steps take" in verdict.detail


@pytest.mark.parametrize("name", PRODUCTS + ZETAS)
def test_the_defining_sum_breaks_the_bound_of_a_transform(monkeypatch, only_costs, name):
    def pairs(function, shape, *_):
        return prod(n * (n + 1) // 2 for n in shape)

    def comparable(poset, k, *extra):
        return sum(poset.leq(x, y) for x in poset.elements for y in poset.elements) ** k

    monkeypatch.setattr(fourier, "operations", pairs)
    monkeypatch.setattr(products, "operations", pairs)
    monkeypatch.setattr(mobius, "both_ways", comparable)
    verdict = faults.CLAIMS[name].check()
    assert verdict.status == "refuted" and ", over " in verdict.detail


@pytest.mark.parametrize(
    ("problem", "k", "sizes"),
    [(DOMINATING, 7, 40), (bounded_degree(3), 5, 3), (MIXED, 4, 14), (MIXED, 0, 5)],
    ids=str,
)
def test_the_sum_is_exact_past_the_sizes_that_the_claims_run(problem, k, sizes):
    real = join_costs.counted_operations(problem, k, sizes)
    assert join_costs.join_operations(problem, k, sizes) == real


def test_the_bound_on_the_bits_of_optima_fails_for_counts():
    assert corollaries.optima_have_few_bits(DOMINATING, "min")
    assert corollaries.optima_have_few_bits(DOMINATING, "count").status == "refuted"


def test_every_ring_operation_is_counted_and_no_other_is_possible():
    assert operations(lambda ring, f: ring.times(ring.plus(f, f), f), (2, 3)) == 12
    with pytest.raises(TypeError):
        operations(lambda ring, f: f * f, (2,))
    verdict = within(2, "n", lambda n: n * n, {"n": [1, 2, 3]})
    assert (verdict.status, verdict.counterexample) == ("refuted", {"n": 3})


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("s^(t+2)·t·n²·(t·log s + log n)", 5**5 * 3 * 16**2 * (3 * 3 + 4)),
        ("(ℓ+2)^(t+1)·t²·n·ℓ·log(ℓ+1)", 9**4 * 3**2 * 16 * 7 * 3),
        ("Q·2^l·(log Q + l), Q = t^l,", 3**7 * 2**7 * (12 + 7)),
        ("|s|^(t−1)·log(t−2)", 5**2),
    ],
)
def test_a_bound_is_evaluated_as_it_is_printed(formula, value):
    assert evaluate(formula, s=5, t=3, n=16, l=7) == value
