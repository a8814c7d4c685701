"""Exhaustion, Z3, search, and the claims about problems."""

import math
import runpy
import signal
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, count

import networkx as nx
import pytest
import sympy
import z3
from checkout import ROOT
from hypothesis.strategies import integers

from treejoin.algebra import InputError, LimitError, Poset
from treejoin.algebra.support.time_limit import TimeLimit
from treejoin.proofs import (
    Verdict,
    all_of,
    check_counts,
    check_definition,
    check_equivalent,
    check_replacement,
    for_all,
    for_all_graphs,
    for_all_integers,
    for_all_lattices,
    for_all_posets,
    search,
)
from treejoin.proofs.checks import small, z3_thread
from treejoin.solver import Problem

EXAMPLES = ROOT / "examples"


def test_the_numbers_of_posets_and_graphs_are_the_published_ones():  # OEIS A000112 and A000088.
    assert list(Counter(o.size for o in small.orders(6)).values()) == [1, 2, 5, 16, 63, 318]
    assert list(Counter(map(len, small.graphs(6))).values()) == [1, 1, 2, 4, 11, 34, 156]
    lattices = Counter(order.size for order in small.lattices(9))  # A006966.
    assert list(lattices.values()) == [1, 1, 1, 2, 5, 15, 53, 222, 1078]


def test_no_poset_is_listed_twice():
    digraphs = [nx.DiGraph(o.pairs) for o in small.orders(5) if o.size == 5]
    assert not any(nx.is_isomorphic(a, b) for a, b in combinations(digraphs, 2))


def test_the_smallest_counterexample_comes_back_unchanged():
    def is_bipartite(graph):
        answer = nx.is_bipartite(graph)
        graph.clear()
        return answer

    assert nx.is_isomorphic(for_all_graphs(is_bipartite).counterexample, nx.complete_graph(3))
    assert len(for_all_posets(lambda P: P.is_lattice).counterexample) == 2


def test_nothing_is_proved_by_checking_nothing():
    assert for_all_graphs(lambda graph: False, where=lambda graph: False).status == "unknown"
    assert all_of([]).status == "unknown"
    assert for_all_integers(lambda logic, a: ([a > a], a == 1), "none").status == "unknown"


def test_a_doubt_spoils_a_proof_but_does_not_hide_a_refutation():
    doubt = Verdict("unknown", "search", "some")
    assert for_all(lambda n: doubt if n == 1 else True, range(3)).status == "unknown"
    assert for_all(lambda n: doubt if n == 1 else n < 2, range(3)).counterexample == 2
    assert all_of([doubt, Verdict("refuted", "m", "s")]).status == "refuted"


def test_a_failure_that_does_not_repeat_is_no_refutation():
    calls = count()
    assert for_all(lambda case: next(calls) > 0, [0]).status == "unknown"


def test_a_crash_names_its_case():
    with pytest.raises(nx.NetworkXPointlessConcept) as error:
        for_all_graphs(nx.is_connected)
    assert '"vertices": []' in error.value.__notes__[0]


def test_bad_requests():
    with pytest.raises(InputError, match="None"):
        for_all_graphs(lambda graph: None)
    with pytest.raises(LimitError, match="up to 7"):
        for_all_posets(lambda P: True, up_to=8)
    with pytest.raises(InputError, match="status"):
        Verdict("true", "", "")
    with pytest.raises(InputError, match="subgraph"):
        check_replacement("hamiltonian-cycle")


def test_z3_refutes_with_integers_that_really_fail():
    found = for_all_integers(lambda logic, a, b: ([b > 0], a % b == a), "all").counterexample
    assert found["a"] % found["b"] != found["a"]
    assert for_all_integers(lambda logic, a, b: ([b == 0], a % b == 0), "all").status == "unknown"


def fermat(logic, a, b, c):
    return [a > 0, b > 0], a * a * a + b * b * b != c * c * c


def remainder(logic, a, b):
    return [a >= 0, a < b], a % b == a


def test_z3_giving_up_is_unknown(monkeypatch):
    monkeypatch.setattr(z3_thread, "WORK", 5_000)
    assert for_all_integers(fermat, "n = 3").status == "unknown"


def test_a_proof_says_if_the_lemma_divides_by_zero():
    assert for_all_integers(remainder, "all").scope == "all"
    verdict = for_all_integers(lambda logic, a, b: ([], a // b * 0 == 0), "all")
    assert verdict and "divides by zero" in verdict.scope


@pytest.mark.thorough
def test_z3_serves_many_threads():
    checks = [
        lambda: for_all_integers(remainder, "all"),
        lambda: check_definition("feedback-vertex-set"),
        lambda: for_all_integers(remainder, "all"),
        lambda: check_equivalent("distance-domination:1", "dominating-set"),
    ]
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda check: check(), checks * 3))


def test_a_lemma_may_use_z3_itself():
    def resting(logic, a):
        return [bool(for_all_integers(remainder, "all"))], a + 1 > a

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("treejoin.proofs.checks.smt.SMALL_POINTS", 1)
        assert for_all_integers(resting, "all")


def test_ctrl_c_ends_a_search_of_z3_and_reaches_the_caller(monkeypatch, request):
    # A shell starts its background jobs with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    monkeypatch.setattr(z3_thread, "WORK", 0)  # No limit, so only the interrupt ends the search.
    check, answers = z3.Solver.check, []

    def interrupted(solver):
        if answers:  # The first search only asks whether the premises can hold.
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        answers.append(check(solver))
        return answers[-1]

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(z3.Solver, "check", interrupted)
        for_all_integers(fermat, "n = 3")
    assert for_all_integers(remainder, "all")
    assert answers == [z3.sat, z3.unknown]


def test_a_search_does_not_count_what_it_could_not_decide():
    verdict = search(lambda n: Verdict("unknown", "none", ""), integers(), examples=20)
    assert verdict.scope.startswith("no counterexample among 0 examples; ")


def test_counts_are_checked_with_lists_as_values():
    problem = Problem.parse("[vertex]\nchoose = { x = [[0], [1, 2]] }\nrequire = 'x[v][0]'")
    for first, status in (1, "proved"), (0, "refuted"):

        def predicate(graph, x, first=first):
            return all(value[0] == first for value in x.values())

        assert check_counts(problem, predicate, values=[[0], [1, 2]], up_to=2).status == status


def test_a_search_never_proves():
    assert search(lambda n: n + 0 == n, integers(), examples=20).status == "unknown"
    assert search(lambda n: n < 1000, integers()).counterexample == [1000]


@pytest.mark.thorough
def test_a_problem_against_a_predicate():
    def edges(graph, chosen):
        return len(chosen)

    assert check_counts("matching", nx.is_matching, over="edges", size=edges, up_to=4)
    wrong = check_counts("perfect-matching", nx.is_matching, over="edges")
    assert len(wrong.counterexample) == 1 and "0 by the problem, 1 by the predicate" in wrong.detail
    sizes = check_counts("matching", nx.is_matching, over="edges", size=lambda graph, chosen: 0)
    assert sizes.status == "refuted"


@pytest.mark.thorough
def test_a_problem_file_against_a_predicate_on_values():
    def is_roman(graph, legions):
        return all(legions[v] or 2 in map(legions.get, graph[v]) for v in graph)

    def total(graph, legions):
        return sum(legions.values())

    file = EXAMPLES / "roman-domination.toml"
    assert check_counts(file, is_roman, values=range(3), size=total, up_to=4)


@pytest.mark.thorough
def test_the_replacement_property():
    assert check_replacement("dominating-set", 1, up_to=4)
    assert check_replacement("total-dominating-set", 2, up_to=4)
    assert check_replacement("dominating-set", Fraction(1, 2)).status == "refuted"
    assert check_replacement("independent-set", 1, query="max", up_to=4)
    assert check_replacement("independent-set", 0, query="max").status == "refuted"
    found = check_replacement("total-dominating-set", 1).counterexample
    assert nx.is_isomorphic(found["graph"], nx.complete_graph(3)) and len(found["bag"]) == 1


@pytest.mark.thorough
def test_the_replacement_property_scales_with_the_sizes():
    def matching(size):
        table = [["free", "used"], ["used", None]]
        edge = [("free", "free"), ("used", "used", size)]
        return Problem("matching", ["free", "used"], table, ["free"], edge, {"free": 0, "used": 0})

    assert check_replacement(matching(3), 3, query="max", up_to=4)
    assert check_replacement(matching(-3), 2, query="min", up_to=4).status == "refuted"


@pytest.mark.parametrize(
    "conclusion",
    [
        lambda a, b: not (a == b),  # noqa: SIM201
        lambda a, b: a not in (1, 2),
        lambda a, b: a not in {1, 2},
        lambda a, b: (1 if a == b else 0) == 0,
        lambda a, b: 0 <= a < b,
        lambda a, b: (2 * a + 1) / 2 == a,
        lambda a, b: a * 0.5 == b,
        lambda a, b: 2**a > 0,
        lambda a, b: a + b,
    ],
)
def test_z3_refuses_what_it_would_read_otherwise_than_python(conclusion):
    with pytest.raises(InputError):
        for_all_integers(lambda logic, a, b: ([], conclusion(a, b)), "all")


@pytest.mark.parametrize("x, y", [(7, 3), (-7, 3), (7, -3), (-7, -3), (6, -3), (2**70, -9)])
def test_z3_computes_as_python_does(x, y):
    def values(a, b):
        return a // b, a % b, x // b, x % b, 1 - a, abs(b) ** 3, -a, (a < b) + (b <= 3) + (a > 0)

    def lemma(logic, a, b):
        same = (u == v for u, v in zip(values(a, b), values(x, y), strict=True))
        return [a == x, b == y], logic.all(*same)

    assert for_all_integers(lemma, "one pair").status == "proved"


def test_a_remainder_can_be_negative():
    found = for_all_integers(lambda logic, a, b: ([b != 0], a % b >= 0), "all").counterexample
    assert found["a"] % found["b"] < 0


def test_a_check_cannot_change_its_counterexample():
    verdict = for_all_graphs(lambda graph: len(graph) < 2, where=lambda graph: not graph.clear())
    assert len(verdict.counterexample) == 2
    assert for_all(lambda items: items.pop() > 1, [[3, 2], [2, 1]]).counterexample == [2, 1]


def test_a_predicate_that_forgot_its_all_is_refused():
    with pytest.raises(InputError, match="generator"):
        check_counts("max-cut", lambda graph, chosen: (False for _ in graph), up_to=2)


def test_a_bitwise_connective_names_its_replacement():
    with pytest.raises(InputError, match="no bitwise"):
        for_all_integers(lambda logic, a: ([], (a < 0) | (+a >= 0)), "every a")


def test_a_lemma_that_swallows_an_error_is_not_proved():
    def C(n, k):
        try:
            return math.comb(n, k)
        except ValueError:
            return 0

    assert (
        for_all_integers(lambda _, n, k: ([k >= 0, k <= n], C(n, k) == 0), "").status == "refuted"
    )
    assert (
        for_all_integers(lambda _, n, k: ([k >= 0, k <= n], C(n, k) >= 0), "").status == "unknown"
    )


def test_the_parameters_of_a_lemma():
    assert for_all_integers(lambda _, *xs: ([], sum(xs) == xs[0]), "").status == "refuted"
    assert for_all_integers(lambda _, *xs: ([], len(xs) < 9), "").status == "unknown"
    assert for_all_integers(lambda _, a, m=3: ([], a % m < 3), "m = 3").unbounded
    assert for_all_integers(lambda _, a, *, b: ([a == 0], b != 77), "").counterexample["b"] == 77


def test_integers_of_any_length():
    huge = for_all_integers(lambda _, a: ([], a != 10**5000), "")
    assert huge.counterexample == {"a": 10**5000} and "1000" in repr(huge) + huge._repr_html_()
    assert for_all(lambda n: Verdict("unknown", "", ""), [10**5000]).status == "unknown"


def test_a_check_may_return_a_sympy_boolean():
    x = sympy.Symbol("x")
    assert for_all(lambda n: sympy.Eq((x + n) ** 2, x**2 + 2 * n * x + n * n), range(3))
    assert for_all(lambda n: sympy.Integer(n) < 2, range(3)).counterexample == 2
    assert for_all(lambda n: x > n, range(3)).status == "unknown"
    assert search(lambda n: sympy.Integer(n) < 5, integers()).counterexample == [5]


@pytest.mark.parametrize("for_all_orders", [for_all_posets, for_all_lattices])
def test_code_that_relies_on_an_order_or_on_names_is_refuted(for_all_orders):
    def is_listed_upwards(P):
        return all(P.index(x) < P.index(y) for x, y in P.covers)

    assert len(for_all_orders(is_listed_upwards).counterexample) == 2
    assert for_all_orders(is_listed_upwards, 4, relabel=False)
    assert for_all_orders(is_listed_upwards, 6, lambda P: len(P) == 6).status == "refuted"
    assert for_all_orders(lambda P: all(P.index(x) == x for x in P)).status == "refuted"
    assert "other names raise InputError" in for_all_orders(lambda P: P.leq(0, 0), 3).scope


def test_graphs_come_in_other_orders_too():
    def by_position(graph):
        matrix = nx.to_numpy_array(graph)
        return all(matrix[u, v] for u, v in graph.edges)

    assert len(for_all_graphs(by_position).counterexample) == 3


def test_an_undecided_condition_drops_no_case():
    doubt = Verdict("unknown", "search", "some")
    verdict = for_all(lambda n: n < 2, range(3), where=lambda n: n < 2 or doubt)
    assert verdict.status == "unknown" and "the condition is undecided; on the case 2" in str(
        verdict
    )
    assert for_all(lambda n: n < 3, range(3), where=lambda n: doubt)
    assert check_counts("dominating-set", lambda *_: doubt, up_to=1).status == "unknown"


@pytest.mark.thorough
def test_solutions_are_compared_and_not_only_their_number():
    def is_independent(graph, chosen):
        graph.remove_nodes_from(set(graph) - chosen)
        return not graph.edges

    verdict = check_counts("vertex-cover", is_independent)
    assert (len(verdict.counterexample["graph"]), verdict.counterexample["solution"]) == (2, set())
    assert verdict.detail == "only the predicate accepts []"
    assert "the solutions" in check_counts("independent-set", is_independent, up_to=3).scope
    cuts = check_counts("max-cut", lambda graph, side: True, up_to=3)
    assert cuts and "the solutions" not in cuts.scope


def test_a_refuted_verdict_shows_its_counterexample():
    verdict = for_all_graphs(nx.is_bipartite)
    assert '"edges": [[0, 1], [0, 2], [1, 2]]' in repr(verdict)
    assert verdict._repr_html_().count("<line") == 3
    assert "<b>" not in Verdict("refuted", "<b>", "<b>", {"<b>": "<b>"}, "<b>")._repr_html_()


def test_the_conjecture_about_lattices_fails_first_on_the_hexagon():
    example = runpy.run_path(str(EXAMPLES / "lattice_conjecture.py"))
    hexagon = Poset("0abcd1", ["0a", "ab", "b1", "0c", "cd", "d1"])
    assert example["on_graded_lattices"]().counterexample.is_isomorphic(hexagon)
    assert example["on_geometric_lattices"]()


@pytest.mark.thorough
def test_the_values_of_a_definition_are_compared():
    def defended_by(strong):
        return lambda graph, legions: all(
            legions[v] or strong in map(legions.get, graph[v]) for v in graph
        )

    assert (
        "the solutions"
        in check_counts("roman-domination", defended_by(2), values=range(3), up_to=3).scope
    )
    swapped = check_counts("roman-domination", defended_by(1), values=range(3))
    assert swapped.counterexample["solution"] == {0: 0, 1: 1}


def test_a_lemma_that_never_ends_does_not_block_later_ones():
    def endless(logic, a):
        for _ in range(10**10):
            pass

    with pytest.raises(LimitError):
        TimeLimit(0.3).run(for_all_integers, endless, "all a")
    assert TimeLimit(120).run(for_all_integers, lambda logic, a: ([], a + 0 == a), "all a")
