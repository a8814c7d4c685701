"""Verdicts on bounds, against published results and against all small graphs of each class."""

import json
import operator
import random
import time
from fractions import Fraction
from functools import cache

import networkx as nx
import pytest
from stated import Author, FarAuthor

from treejoin.proofs import check_bound
from treejoin.solver import InputError, LimitError, Problem, solve

ROMAN, GAMMA = {"r": "roman-domination"}, {"g": "dominating-set"}
INDEPENDENT = {"i": "independent-dominating-set"}
SETS = "query = 'min'\n[vertex]\nchoose = { x = [0, 1] }\nsize = 'x[v]'\n"
BUILT_IN = ["total-dominating-set", "independent-dominating-set", "matching", "isolating-set"]


@cache
def graphs_of_order(over, order):
    if over in ("2-trees", "maximal-outerplanar"):
        return stacked_triangles(over, order)
    trees = [nx.empty_graph(1)] if order == 1 else nx.nonisomorphic_trees(order)
    return [tree for tree in trees if over == "trees" or max(dict(tree.degree).values()) <= 3]


def stacked_triangles(over, order):
    """Put a new triangle on each edge: on any in a 2-tree, and on an outer one in a polygon."""
    if order <= 3:
        return [nx.complete_graph(3)] * (order == 3)
    found = {}
    for graph in graphs_of_order(over, order - 1):
        for u, v in graph.edges:
            if over == "2-trees" or len(nx.common_neighbors(graph, u, v)) == 1:
                larger = nx.Graph([*graph.edges, (u, order - 1), (v, order - 1)])
                alike = found.setdefault(tuple(sorted(dict(larger.degree).values())), [])
                alike += [larger] * (not any(nx.is_isomorphic(larger, other) for other in alike))
    return [graph for alike in found.values() for graph in alike]


def random_problems(rng, count):
    """Definitions that have one table, and a solution on a path."""
    while count:
        author = rng.choice([Author, FarAuthor])(rng.randrange(10**6), data=False, totals=False)
        try:
            problem = Problem.parse(f"query = '{rng.choice(['min', 'max'])}'\n{author.text}")
            is_small = len(problem.table) <= 6
            if is_small and check_bound("a <= 1000*n", {"a": problem}, since=3, time_limit=5):
                count -= 1
                yield problem
        except (InputError, LimitError):
            continue


def hold_to_small_graphs(over, largest, seed, definitions, claims):
    """Compare random claims with all graphs up to the largest order. Return their verdicts."""
    rng = random.Random(seed)
    problems = [*rng.sample(BUILT_IN, 2), *random_problems(rng, definitions)]
    graphs = [graph for order in range(1, largest + 1) for graph in graphs_of_order(over, order)]
    rows = [
        {"n": len(graph), "leaves": sum(degree == 1 for _, degree in graph.degree)}
        | {f"p{at}": solve(graph, problem).optimum for at, problem in enumerate(problems)}
        for graph in graphs
    ]
    verdicts = []
    for _ in range(claims):
        chosen = rng.sample(range(len(problems)), rng.choice([1, 1, 2, 3]))
        terms = {f"p{at}": rng.choice([-3, -2, -1, 1, 2, 3]) for at in chosen}
        terms |= {"leaves": rng.choice([-1, 1])} if rng.random() < 0.3 else {}
        since, strict = rng.randint(1, 6), rng.random() < 0.3
        holds = operator.lt if strict else operator.le

        def total(row, terms=terms):
            values = [row[name] for name in terms]
            return None if None in values else sum(c * row[name] for name, c in terms.items())

        # A line that just fits the graphs up to some order is often true, and else fails late.
        known = rng.randint(6, largest)
        early = [row for row in rows if since <= row["n"] <= known and total(row) is not None]
        constant = rng.choice([-1, 0, 0, 1, 2])
        slope = max((Fraction(total(row) - constant, row["n"]) for row in early), default=0)
        left = " + ".join(f"{c}*{name}" for name, c in terms.items())
        claim = f"{left} {'<' if strict else '<='} {slope}*n + {constant + strict}"
        let = {f"p{at}": problems[at] for at in chosen}
        verdict = check_bound(claim, let, over, since)
        failing = (
            row["n"]
            for row in rows
            if row["n"] >= since
            and (total(row) is None or not holds(total(row), slope * row["n"] + constant + strict))
        )
        smallest = next(failing, None)
        if verdict.status == "refuted":
            order = len(verdict.counterexample)
            assert order == smallest or (smallest is None and order > largest), claim
            members = graphs_of_order(over, order) if order <= largest else [verdict.counterexample]
            assert any(nx.is_isomorphic(verdict.counterexample, graph) for graph in members)
        else:
            assert (verdict.status, smallest) == ("proved", None), claim
        verdicts.append(verdict)
    assert {verdict.status for verdict in verdicts} == {"proved", "refuted"}
    return verdicts


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("over", "largest"),
    [("trees", 9), ("maximal-outerplanar", 8), ("subcubic-trees", 10), ("2-trees", 7)],
)
def test_random_claims(over, largest):
    hold_to_small_graphs(over, largest, seed=0, definitions=2, claims=12)


@pytest.mark.thorough
@pytest.mark.parametrize("copies", [2, 3])
def test_random_claims_by_copies_alone(copies, monkeypatch):
    """Where a claim has no problem to copy, the attempt with one copy takes over."""
    monkeypatch.setattr("treejoin.proofs.bounds.decisions._COPIES", (copies,))
    monkeypatch.setattr("treejoin.proofs.bounds.decisions._HEAD_START", -(10**12))
    verdicts = hold_to_small_graphs("trees", 8, seed=copies, definitions=1, claims=8)
    proofs = (verdict.certificate["inequalities"][0] for verdict in verdicts if verdict)
    assert any(copies in proof["copies"].values() for proof in proofs)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize(("over", "largest"), [("trees", 12), ("maximal-outerplanar", 10)])
def test_more_random_claims(over, largest, seed):
    hold_to_small_graphs(over, largest, seed, definitions=3, claims=40)


def test_the_enumeration_has_the_known_numbers():
    polygons = [len(graphs_of_order("maximal-outerplanar", n)) for n in range(3, 9)]
    assert polygons == [1, 1, 1, 3, 4, 12]
    assert [len(graphs_of_order("2-trees", n)) for n in range(3, 8)] == [1, 1, 2, 5, 12]


@pytest.mark.thorough
def test_the_published_claims(shared):
    for entry in json.loads((shared / "bounds/claims.json").read_text()):
        asked = entry["claim"], entry["let"], entry["over"], entry["since"]
        verdict = check_bound(*asked)
        if entry["true"]:
            assert verdict.worth == "proved for every size"
        else:
            assert len(verdict.counterexample) == entry["smallest"]


def test_the_least_polygon_that_no_one_vertex_isolates():
    def one_will_do(graph):
        return any(not graph.subgraph(graph.nodes - {v, *graph[v]}).edges for v in graph)

    polygons = {n: graphs_of_order("maximal-outerplanar", n) for n in range(5, 9)}
    assert [n for n in polygons if not all(map(one_will_do, polygons[n]))] == [8]
    verdict = check_bound("i <= n/5", {"i": "isolating-set"}, "maximal-outerplanar", 5)
    assert verdict.values == {"n": 8, "i": 2}


def test_a_counterexample_past_any_enumeration():
    verdict = check_bound("r <= 79*n/100 + 1", ROMAN, since=3)
    assert nx.is_tree(verdict.counterexample)
    assert verdict.values == {"n": 105, "r": 84}


@pytest.mark.parametrize(
    ("claim", "let", "over", "since", "order"),
    [
        ("g <= r <= 2*g", GAMMA | ROMAN, "trees", 1, None),
        ("g <= r < 2*g", GAMMA | ROMAN, "trees", 1, 2),
        ("g == (n + 2 - leaves)/3", GAMMA, "trees", 3, 4),  # The other direction is true.
        ("leaves <= n/2 + 1", {}, "subcubic-trees", 1, None),
        ("leaves <= n/2 + 1", {}, "trees", 1, 5),
        ("a <= n/2", {"a": "independent-set"}, "maximal-outerplanar", 1, None),
        ("a <= n/2", {"a": "independent-set"}, "2-trees", 1, 5),
        ("g <= n/3", GAMMA, "2-trees", 3, None),
        ("i <= n/2", {"i": "independent-dominating-set"}, "trees", 2, None),  # It needs copies.
        # Only i needs them here, whichever letter comes first.
        ("i <= a", INDEPENDENT | {"a": "independent-set"}, "trees", 1, None),
        ("i + g <= n", INDEPENDENT | GAMMA, "trees", 2, None),
        ("i <= n/2 - 1", {"i": "independent-dominating-set"}, "trees", 41, 41),
        ("g <= n/2 - 20", GAMMA, "trees", 300, 300),
        ("0 * t <= n", {"t": "total-dominating-set"}, "trees", 1, 1),
        ("p <= 2*t - 2", {"p": "paired-domination", "t": "total-dominating-set"}, "trees", 2, None),
        ("i == a", {"i": "irredundant-set", "a": "independent-set"}, "trees", 1, None),
    ],
)
def test_known_verdicts(claim, let, over, since, order):
    verdict = check_bound(claim, let, over, since)
    assert len(verdict.counterexample) == order if order else verdict.unbounded


@pytest.mark.parametrize("claim", ["m <= n", "m >= -5"])
def test_a_graph_without_a_solution_refutes_either_direction(claim):
    problem = Problem.parse(SETS + "require = 'sum(x[u] for u in N[v]) == 1'")
    verdict = check_bound(claim, {"m": problem})
    assert verdict.detail == "a graph of order 5, where m has no solution"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("claim", "let", "since", "best", "order", "many"),
    [
        ("r <= c*n", ROMAN, 3, "4/5", 5, True),
        ("r <= c*n", ROMAN, 1, "1", 1, False),
        ("g <= c*n", GAMMA, 5, "1/2", 6, True),
        ("g <= n/2 + c", GAMMA, 1, "1/2", 1, False),
        ("r <= c*g", GAMMA | ROMAN, 1, "2", 2, True),
        ("a <= c*n", {"a": "independent-set"}, 2, "1", None, False),
        ("a >= c*n", {"a": "independent-set"}, 1, "1/2", 2, True),
        ("k >= c*n", {"k": "p-dominating-set:2"}, 1, "1/2", None, False),
        ("g >= c*n", GAMMA, 1, "0", None, False),
        # Where the constant is multiplied by 0, an equation does not attain it.
        ("g - 1 <= c*(n - 1)", GAMMA, 1, "1/2", None, False),
        ("r - 1 <= c*(n - 1)", ROMAN, 1, "1", 2, False),
        ("g - 1 <= c*(g - 1)", GAMMA, 1, "1", 4, None),
        ("r <= 79*n/100 + c*n", ROMAN, 101, "1/100", 105, True),
    ],
)
def test_best_constants(claim, let, since, best, order, many):
    verdict = check_bound(claim, let, since=since, least="c")
    assert (verdict.unbounded, verdict.least, verdict.infinitely_many) == (
        True,
        Fraction(best),
        many,
    )
    assert (verdict.attained_by and len(verdict.attained_by)) == order


@pytest.mark.thorough
def test_where_no_constant_will_do():
    assert (
        len(check_bound("t <= c*n", {"t": "total-dominating-set"}, least="c").counterexample) == 1
    )
    assert len(check_bound("g <= c*leaves", GAMMA, least="c").counterexample) == 1
    no_edge = Problem.parse(SETS + "[edge]\nrequire = 'False'")
    assert len(check_bound("m + 1 <= c*leaves", {"m": no_edge}, least="c").counterexample) == 1
    endless = check_bound("g <= c", GAMMA, least="c", time_limit=1)
    assert (endless.status, endless.least) == ("unknown", None)
    assert "c must be at least" in endless.detail


def test_the_memory_limit_gives_unknown():
    verdict = check_bound("r <= 79*n/100 + 1", ROMAN, since=3, memory="20K")
    assert verdict.status == "unknown"
    assert 3 < verdict.holds_up_to < 105


def test_the_gluing_of_large_tables_is_within_the_memory_limit():
    verdict = check_bound("k <= n", {"k": "p-dominating-set:30"}, "2-trees", memory="50M")
    assert verdict.detail == "no graph was checked; the memory limit of 50 MB was reached"


def test_deriving_a_table_is_within_the_time_limit(monkeypatch):
    def slowly(problem):
        for _ in range(1000):
            time.sleep(0.01)

    monkeypatch.setattr("treejoin.proofs.bounds.gluings._on_one_edge", slowly)
    verdict = check_bound("g <= n", GAMMA, time_limit=0.1)
    assert (verdict.status, verdict.holds_up_to) == ("unknown", 0)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("connected-dominating-set", "subgraph"),
        ("feedback-vertex-set", "subgraph"),
        ("bisection", "totals"),
        ("signed-domination", "degree"),
        ("identifying-code", "no one join table"),
        ("clique-partition:3", "cliques"),
        ("perfect-code", "query of perfect-code is exists"),
        (Problem.parse("minimal = true\n" + SETS), "compares whole solutions"),
        (Problem.parse(SETS + "require = '1 // (9 - min(9, sum(x[u] for u in N(v))))'"), "zero"),
    ],
)
def test_other_problems_are_refused_with_the_reason(problem, reason):
    with pytest.raises((InputError, LimitError), match=reason):
        check_bound("x <= n", {"x": problem})


@pytest.mark.parametrize(
    ("claim", "options", "message"),
    [
        ("g * g <= n", {}, "linear"),
        ("g <= floor(n/2)", {}, "column 6.*linear"),
        ("g / n <= 1", {}, "divisor"),
        ("g <= n/0", {}, "divisor"),
        ("g <= n/(n/0)", {}, "divisor"),
        ("g <= n*leaves/leaves", {}, "column 15.*divisor"),
        ("g <= ℓ*n", {"least": "ℓ"}, "ℓ is read as l"),
        ("g <= 0.5*n", {}, "write a fraction"),
        ("g = n", {}, "write =="),
        ("g != n", {}, "two sides"),
        ("g + n", {}, "two sides"),
        ("g <= m", {}, "unknown name 'm'"),
        ("1 <= n", {}, "does not mention g"),
        ("g <= None", {}, "linear"),
        ("g <= n/1000003", {}, "above 1,000,000"),
        ("g < c*n", {"least": "c"}, "one <= or one >="),
        ("g <= c*c*n", {"least": "c"}, "linear"),
        ("g <= n + 0*c", {"least": "c"}, "always 0"),
        ("g <= n", {"least": "n"}, "taken"),
        ("g <= n", {"over": "tree"}, "did you mean 'trees'"),
        ("g <= n", {"since": 2.5}, "whole number"),
    ],
)
def test_mistakes(claim, options, message):
    with pytest.raises((InputError, LimitError), match=message):
        check_bound(claim, GAMMA, **options)
