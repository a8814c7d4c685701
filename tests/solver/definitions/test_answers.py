"""Definitions give what Python's own evaluation does, by brute force."""

import json
from collections import Counter
from fractions import Fraction
from itertools import permutations
from math import comb

import networkx as nx
import pytest
import stated

from treejoin.solver import InputError, LimitError, Problem, sample, solutions, solve
from treejoin.solver.model.graph import as_graph
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.library import LIBRARY

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def vertex(require, size="x[v]", values="[0, 1]", more=""):
    return f"[vertex]\nchoose = {{ x = {values} }}\nrequire = '{require}'\nsize = '{size}'\n{more}"


def labels(problem, graph):
    return [len(domain.table) for domain in problem.network(as_graph(graph)).domains]


@pytest.fixture(scope="module")
def published(shared):
    folder = shared / "definitions"
    graph = nx.node_link_graph(
        json.loads((folder / "sample-graph.json").read_text()), edges="edges"
    )
    return folder, graph, json.loads((folder / "answers.json").read_text())


@pytest.mark.thorough
def test_published_counts_and_labels(published):
    folder, graph, answers = published
    further = {path.stem for path in (folder / "further").glob("*.toml")}
    for name in [*sorted(LIBRARY.keys() - further), "dominating-set", "hamiltonian-cycle"]:
        check_published(folder, graph, answers, name)


def check_published(folder, graph, answers, name):
    wanted = {int(size): count for size, count in answers[name]["sizes"].items()}
    problem = Problem.read(folder / f"{name}.toml")
    assert solve(graph, problem, "polynomial").sizes == wanted
    if most := answers[name]["labels"]:
        assert len(problem.table) <= most
    if name in LIBRARY:
        assert solve(graph, name, "polynomial").sizes == wanted
        assert resolve_problem(name).query == problem.query


def agrees(seed, kind=stated.Author):
    """Whether there was anything to compare."""
    author = kind(seed, subgraph=seed % 5 == 0, partial=seed % 4 == 0)
    graph, raises = author.graph(300), None
    try:
        wanted = stated.brute_force(author.text, graph)
    except stated.Raises as error:
        wanted, raises = error.solutions, error
    try:
        found = solve(graph, Problem.parse(author.text), "polynomial").sizes
    except LimitError:
        return False  # One in some thousands has three nested loops, and takes too many steps.
    except InputError:
        # An error is reported if a vertex's neighbours allow it, whatever lies further away.
        assert raises or (seed % 4 == 0 and not wanted), author.text
        return False
    assert not (raises and raises.matters), author.text
    assert (found or {}) == stated.sizes(wanted), author.text
    return bool(wanted)


@pytest.mark.thorough
def test_random_definitions():
    assert sum(map(agrees, range(100))) > 40


@pytest.mark.slow
def test_many_random_definitions():
    assert sum(map(agrees, range(100, 3000))) > 1200


@pytest.mark.thorough
def test_random_definitions_that_look_further():
    assert sum(agrees(seed, stated.FarAuthor) for seed in range(1, 80)) > 30


@pytest.mark.slow
def test_many_random_definitions_that_look_further():
    assert sum(agrees(seed, stated.FarAuthor) for seed in range(80, 1500)) > 550


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [stated.Author, stated.FarAuthor])
@pytest.mark.parametrize("seed", range(1000, 1012))
def test_every_query_with_weights_and_constraints(seed, kind):
    for attempt in range(100):
        author = kind(100 * seed + attempt, subgraph=seed % 3 == 0)
        graph, rng = author.graph(100), author.random
        every = stated.brute_force(author.text, graph)
        if len({solution.size() for solution in every}) > 2 and graph.edges:
            break
    problem = Problem.parse(author.text)
    edges = list((graph if author.directed else nx.Graph(graph)).edges)
    weights = {at: Fraction(rng.randint(-2, 4), rng.choice([1, 2])) for at in [*graph, *edges]}
    v = rng.choice(list(graph))
    chosen = bool(rng.choice(every).vertex_sizes[v])
    given = {"weights": weights}
    if any(any(solution.vertex_sizes.values()) for solution in every):
        every = [solution for solution in every if bool(solution.vertex_sizes[v]) == chosen]
        given["require" if chosen else "forbid"] = [v]
    hidden = getattr(author, "hidden", ())

    def key(values):
        return stated.key({name: given for name, given in values.items() if name not in hidden})

    by_key = {key(solution.values): solution for solution in every}
    unhidden = stated.brute_force(author.text[author.text.index("directed") :], graph)
    possible = {stated.key(solution.values) for solution in unhidden}
    sizes = stated.sizes(every, weights)

    def solution_of(witness):
        found = by_key[key(witness.values)]
        assert stated.key(witness.values) in possible
        assert witness.vertices == [v for v, size in found.vertex_sizes.items() if size]
        assert witness.edges == [edge for edge, size in found.edge_sizes.items() if size]
        return found

    small = max(labels(problem, graph)) <= 4
    engines = [("auto", "auto"), ("auto", "direct"), ("auto", "fast"), ("textbook", "auto")]
    for engine, join in engines if small else engines[:2]:
        options = {"engine": engine, "join": join, **given}
        assert solve(graph, problem, "polynomial", **options).sizes == sizes
        assert solve(graph, problem, "count", **options).count == len(every)
        solution_of(solve(graph, problem, "exists", **options).witness)
        for query, best in ("min", min(sizes)), ("max", max(sizes)):
            result = solve(graph, problem, query, **options)
            assert result.optimum == solution_of(result.witness).size(weights) == best
            assert solve(graph, problem, f"count-{query}", **options).count == sizes[best]
    result = solve(graph, problem, "marginals", **given)
    assert result.marginals == {v: sum(bool(s.vertex_sizes[v]) for s in every) for v in graph}
    by_edge = {edge: sum(bool(s.edge_sizes[edge]) for s in every) for edge in edges}
    assert (result.edge_marginals or dict.fromkeys(edges, 0)) == by_edge
    listed = Counter(key(solution_of(w).values) for w in solutions(graph, problem, **given))
    assert listed == Counter(list(by_key))
    for witness in sample(graph, problem, number=5, seed=seed, **given):
        solution_of(witness)


PYTHON = [
    "[edge]\nends = { t = [0, 1] }\n[vertex]\nsize = 'any(t[u, v] for u in N(v))'\n"
    "require = 'sum(t[v, u] for u in N(v)) <= 1'",
    vertex("x[v] or 3", "(x[v] - 1 and 5) or any(x[u] for u in N(v)) or -7"),
    vertex("-x[v] < sum(x[u] for u in N(v)) <= 4 != x[v] + 2", values="[0, 1, 2]"),
    vertex("(sum(x[u] for u in N(v)) - 5) // -2 % -3 != -x[v]", values="[-1, 2]"),
    vertex("not N(v) or min(x[u] for u in N(v)) != x[v]"),
    vertex(
        "any(sum(x[w] == x[u] for w in N(v)) == 1 for u in N(v)) or not N(v)", values="[0, 1, 2]"
    ),
    vertex("all(x[u] + x[w] < 2 for u in N(v) for w in N(v) if u != w)"),
    vertex("sum(x[u] for u in N(v)) * sum(1 - x[u] for u in N(v)) <= 2"),
    vertex("2 * len([u for u in N(v) if x[u]]) >= len(N(v)) * x[v]"),
    vertex("any(x[v] for v in N(v)) or x[v]"),
    vertex("all(c in [x[u] for u in N(v)] for c in range(x[v]))", values="[0, 1, 2]"),
    vertex(
        "all(any(x[u] == c for u in N(v)) for c in range(max([x[u] for u in N(v)] + [0])))",
        values="[0, 1, 2]",
    ),
    vertex(
        'x[v] >= max((x[u] for u in N(v)), default="") or x[v] + "c" in "abc"',
        "len(x[v])",
        '["a", "ab", "B"]',
    ),
    vertex("x[v] in menu[v]", "x[v] * price[v]", '"range(len(N(v)) % 2 + 2)"'),
    vertex("sum(price[u] * x[u] for u in N(v)) < 1000 * price[v] - 998"),
    vertex("sum([[c] for c in range(x[v])], [1]) != [1, 0] or any(x[u] for u in N(v))"),
    vertex("any(x[v] == c for _, c, _ in [(0, 1, 2)]) or any(x[u] for u in N(v))"),
    vertex("True", more="[graph]\nrequire = 'sum(x[v] == max(x[w] for w in V) for v in V) == 2'"),
    vertex("True", more="[graph]\nrequire = 'sum(x[u] * x[v] for v in V for u in N(v)) == 2'"),
    vertex("True", more="[graph]\nrequire = 'sum(x[a] + x[b] for a, b in E) % 3 == len(E) % 3'"),
    vertex(
        "True",
        more="[graph]\nrequire = 'any(x[v] for v in V) and min(price[v] for v in V if x[v]) > 1'",
    ),
]


@pytest.mark.parametrize("text", PYTHON, ids=range(len(PYTHON)))
def test_expressions_mean_what_they_do_in_python(text):
    graph = nx.Graph([(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (3, 4)])
    graph.add_node(5)
    for v in graph:
        graph.add_node(v, menu=(0, v % 3), price=[1, Fraction(3, 2), 1, 2, 1001, 0][v] or 1)
    wanted = stated.sizes(stated.brute_force(text, graph))
    assert len(wanted) > 1 or sum(wanted.values()) > 1
    assert solve(graph, Problem.parse(text), "polynomial").sizes == wanted


def answers_in_every_order(text, edges):
    """Each edge's attribute is also that of its second vertex."""
    found = set()
    for order in permutations(edges):
        graph = nx.Graph((u, v, {"b": value}) for u, v, value in order)
        nx.set_node_attributes(graph, 1, "a")
        nx.set_node_attributes(graph, {v: value for _, v, value in order}, "a")
        try:
            found.add(solve(graph, Problem.parse(text), "count").count)
        except InputError:
            found.add("error")
    return found, graph


@pytest.mark.thorough
@pytest.mark.parametrize(
    "text",
    [
        vertex("not x[v] or sum(6 // a[u] for u in N(v)) <= 5"),
        vertex("not x[v] or max(6 // b[u, v] for u in N(v)) <= 5"),
        vertex("not x[v] or not any(6 // b[u, v] for u in N(v))"),
        vertex("any(6 // b[u, v] > sum(x[w] for w in N(v)) for u in N(v)) or len(N(v)) == 1"),
        vertex("True", more="[graph]\nrequire = 'sum(6 // a[v] for v in V) <= 5'"),
    ],
    ids=range(5),
)
def test_a_term_that_fails_is_an_error_in_every_order_of_the_edges(text):
    found, graph = answers_in_every_order(text, [(0, 1, 1), (0, 2, 0), (2, 3, 1)])
    with pytest.raises(stated.Raises):
        stated.brute_force(text, graph)
    assert found == {"error"}


def test_a_failure_that_the_degree_rules_out_is_none_in_every_order():
    text = vertex("not x[v] or sum(b[u, v] * x[u] for u in N(v)) >= 40", "6 // (1 - x[v])")
    found, graph = answers_in_every_order(text, [(0, 1, 1), (2, 3, 20)])
    assert found == {len(stated.brute_force(text, graph))}


@pytest.mark.parametrize(
    ("require", "count"),
    [
        ("sum(x[u] for u in N(v)) % 3 == 1", 6),
        ("x[v] or sum(x[u] for u in N(v)) >= 3", 5),
        ("sum(2 * x[u] - 1 for u in N(v)) % 2 == 0", 2),
        ("x[v] + sum(4 * x[u] for u in N(v)) // 8 != 1", 8),
        ("sum(x[u] for u in N(v)) + sum(1 - x[u] for u in N(v)) >= 1", 2),
        ("all(sum(x[u] == c for u in N(v)) == 0 for c in range(2, 40))", 1),
        ("sum(x[u] for u in N(v)) <= 40", 82),
    ],
)
def test_one_least_table_serves_every_degree(require, count):
    assert len(Problem.parse(vertex(require)).table) == count


@pytest.mark.parametrize("r", range(1, 8))
def test_distance_domination_has_the_best_known_base(r):
    assert len(resolve_problem("distance-domination", r=r).table) == 2 * r + 1


def test_a_hub_does_not_widen_the_other_vertices():
    found = labels(resolve_problem("signed-domination"), nx.wheel_graph(61))
    assert (max(found[1:]), found[0] <= 61) == (3, True)
    assert (
        max(labels(Problem.parse(vertex("sum(x[u] for u in N(v)) <= 40")), nx.path_graph(9))) == 1
    )
    almost_all = Problem.parse(vertex("sum(x[u] for u in N(v)) >= len(N(v)) - 1"))
    assert labels(almost_all, nx.star_graph(5000))[0] == 2


def test_an_edge_outside_the_subgraph_leaves_its_ends_alone():
    graph = nx.cycle_graph(5)
    nx.set_node_attributes(graph, {v: v in (0, 2) for v in graph}, "terminal")
    network = resolve_problem("path-between").network(as_graph(graph))
    assert [len(domain.table) for domain in network.domains] == [2, 3, 2, 3, 3]
    for (u, v), choices, _ in network.factors:
        (unused,) = (choice.labels for choice in choices if not choice.link)
        assert unused == network.domains[u].start + network.domains[v].start


def test_totals_may_count_far():
    exactly = Problem.parse(vertex("True", more="[graph]\nrequire = 'sum(x[v] for v in V) == 270'"))
    assert solve(nx.path_graph(560), exactly, "count").count == comb(560, 270)


def test_steiner_trees_weigh_their_edges_unless_told_otherwise():
    graph = nx.Graph([(0, 1, {"weight": 9}), (0, 2, {"weight": 2}), (1, 2, {"weight": 3})])
    nx.set_node_attributes(graph, {0: True, 1: True, 2: False}, "terminal")
    assert solve(graph, "steiner-tree").optimum == 5
    assert solve(graph, "steiner-tree", weights={}).optimum == 1


def test_opposite_arcs_are_distinct():
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2)])
    text = "directed = true\n[edge]\nchoose = { y = [0, 1] }\nsize = 'y[u, v]'\n"
    forests = Problem.parse(text + "[subgraph]\nedges = 'y[u, v]'\nacyclic = true")
    assert solve(graph, forests, "polynomial", weights={(1, 0): 5}).sizes == {
        0: 1,
        1: 2,
        2: 1,
        5: 1,
        6: 1,
    }
    ends = Problem.parse("directed = true\n[edge]\nends = { t = [0, 1] }")
    assert len({stated.key(witness.values) for witness in solutions(graph, ends)}) == 2**6
    with pytest.raises(InputError, match="the graph is undirected"):
        solve(nx.path_graph(3), "kernel")


@pytest.mark.parametrize("kind", [list, tuple, set])
def test_colours_are_chosen_from_a_collection_in_the_data(kind):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, dict(enumerate(map(kind, ["rg", "gb", "b"]))), "allowed")
    text = "[vertex]\nchoose = { c = 'allowed[v]' }\n[edge]\nrequire = 'c[u] != c[v]'"
    assert solve(graph, Problem.parse(text), "count").count == 1
    equal = Problem.parse("[vertex]\nsize = \"allowed[v] == ['b']\"")
    assert solve(graph, equal, "min").optimum == (kind("b") == ["b"])


def test_a_list_among_the_choices_equals_that_list():
    text = "[vertex]\nchoose = { p = [[0, 1], [1, 1]] }\nrequire = 'p[v] == [0, 1]'"
    assert solve(nx.path_graph(2), Problem.parse(text)).witness.values == {
        "p": {0: [0, 1], 1: [0, 1]}
    }


@pytest.mark.parametrize("around", ["N(v)", "N[v]", "N(v, 2)", "N(v, 3)"])
def test_a_require_on_the_neighbours_guards_the_vertices_of_the_subgraph(around):
    text = (
        "[vertex]\nchoose = { x = [0, 1, 2] }\nsize = 'x[v]'\n"
        "require = 'sum(x[v] for u in %s) >= %d'\n"
        "[subgraph]\nvertices = '2 // x[v] == 1'\nrequire = 'components == 1'"
    )
    path = nx.path_graph(4)
    guarded = Problem.parse(text % (around, 1))
    assert solve(path, guarded, "polynomial").sizes == {5: 4, 6: 3, 7: 2, 8: 1}
    with pytest.raises(InputError, match="division by zero"):
        solve(path, Problem.parse(text % (around, 0)), "count")


def test_a_grounded_rule_fails_before_an_alternative_that_always_holds():
    text = "[vertex]\nchoose = { x = [0, 1] }\nrequire = '%s or %s'"
    fails, holds = "1 // sum(x[u] for u in N(v, 3))", "x[v] >= 0"
    assert solve(nx.path_graph(4), Problem.parse(text % (holds, fails)), "count").count == 16
    with pytest.raises(InputError, match="division by zero"):
        solve(nx.path_graph(4), Problem.parse(text % (fails, holds)), "count")


def test_budgets_on_two_fields_of_an_attribute_are_two_totals():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {v: [0, v + 1, 4 - v] for v in graph}, "cost")
    budgets = [f"sum(cost[v][{field}] * x[v] for v in V) <= 5" for field in (1, 2)]
    problem = Problem.parse(f"[vertex]\nchoose = {{ x = [0, 1] }}\n[graph]\nrequire = {budgets}")
    assert problem.network(as_graph(graph)).totals == 2
    assert solve(graph, problem, "count").count == 7
