"""Problems with coefficients, on graphs."""

import json
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path

import networkx as nx
import pytest
from checkout import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from table_cases import COMPLEX, DOMINATION, FIBONACCI, quotient_ring, rebased

from treejoin.algebra import InputError
from treejoin.cli.main import main
from treejoin.solver import Problem, sample, solutions, solve
from treejoin.solver.problems.files import problem_text

EXAMPLE = str(ROOT / "examples" / "inclusion-exclusion.toml")
TABLES = [COMPLEX, FIBONACCI, DOMINATION, rebased(quotient_ring(0, 0, 1), 3)]
numbers = st.sampled_from([1, -1, 3, Fraction(-2, 3), 2**70])
sizes = st.integers(-1, 2)


@st.composite
def problems(draw):
    table = draw(st.sampled_from(TABLES))
    labels = st.sampled_from(table.labels)
    pairs = draw(st.sets(st.tuples(labels, labels).map(sorted).map(tuple), min_size=1, max_size=2))
    return {
        "join": table,
        "start": draw(st.dictionaries(labels, numbers, min_size=1)),
        "edge": [(*pair, draw(sizes), draw(numbers)) for pair in sorted(pairs)],
        "accept": draw(st.dictionaries(labels, st.tuples(sizes, numbers), min_size=1)),
    }


def by_definition(graph, join, start, edge, accept):
    """The sum over every way to give the edges their pairs, by size."""

    def times(vector, label):
        result = Counter()
        for a, x in vector.items():
            for c, y in join.products[join.index(a)][join.index(label)]:
                result[join.labels[c]] += x * y
        return result

    ways, total = {(*ends, *rest) for a, b, *rest in edge for ends in ((a, b), (b, a))}, Counter()
    for chosen in product(ways, repeat=len(graph.edges)):
        vectors, terms = dict.fromkeys(graph, start), [(0, 1)]
        for (u, v), (a, b, size, x) in zip(graph.edges, chosen, strict=True):
            vectors[u], vectors[v] = times(vectors[u], a), times(vectors[v], b)
            terms = [(s + size, y * x) for s, y in terms]
        for vector in vectors.values():
            ends = [(accept[a][0], accept[a][1] * x) for a, x in vector.items() if a in accept]
            terms = [(s + size, y * x) for s, y in terms for size, x in ends if x]
        for size, value in terms:
            total[size] += value
    return {size: value for size, value in total.items() if value}


@pytest.mark.thorough
@settings(max_examples=25)
@given(problems(), st.sampled_from(["direct", "fast"]))
def test_the_polynomial_is_the_defining_sum(fields, join):
    graph = nx.Graph([(0, 2), (0, 3), (1, 3), (1, 4)])
    tree = nx.star_graph(map(frozenset, [{0, 1}, {0, 2}, {0, 1, 3}, {1, 4}]))
    expected, problem = by_definition(graph, **fields), Problem(**fields)
    options = {"join": join, "decomposition": tree}
    assert solve(graph, problem, "polynomial", **options).sizes == expected
    result = solve(graph, problem, "count", **options)
    assert result.count == sum(expected.values())
    assert result.joins[join] or problem.query == "exists"  # Without coefficients, it may prune.


@given(problems())
def test_a_printed_problem_reads_back(fields):
    text = problem_text(Problem(**fields))
    graph = nx.path_graph(3)
    assert solve(graph, Problem.parse(text), "polynomial").sizes == by_definition(graph, **fields)


@pytest.mark.parametrize("query", ["count", "polynomial", "marginals"])
def test_inclusion_and_exclusion_counts_dominating_sets(query):
    graph = nx.petersen_graph()
    found, expected = (solve(graph, p, query, forbid=[0]) for p in (EXAMPLE, "dominating-set"))
    for field in "count", "sizes", "marginals", "polynomial":
        assert getattr(found, field) == getattr(expected, field)


def test_a_fraction_is_printed_as_one(tmp_path, capsys):
    (path := tmp_path / "p.toml").write_text(
        'labels = ["1", "t"]\njoin = [["1", "t"], ["t", "1/2*1+t"]]\nstart = ["t"]\n'
        'edge = [["t", "t"]]\naccept = { 1 = 0 }'
    )
    assert main(["solve", "path:2", "--problem", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["count"] == "1/4"
    assert main(["solve", "path:2", "--problem", str(path), "--query", "polynomial"]) == 0
    assert "1/4" in capsys.readouterr().out


@pytest.mark.parametrize("engine", ["auto", "textbook"])
@pytest.mark.parametrize("query", ["exists", "min", "max", "count-min", "marginals-max"])
def test_a_query_that_is_no_sum_is_refused(query, engine):
    with pytest.raises(InputError, match="cancel"):
        solve(nx.path_graph(3), EXAMPLE, query, engine=engine)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("banned = -1", "banned = -0.5", "line 9: start.*float"),
        ('["in", "in"]', '["in", "in", 0, "minus"]', "line 10: edge, pair 1.*'minus'"),
        ('["in", "-", ', '["in+out", "-", ', "line 6: join, row 1, column 1"),
        ('["in", "-", ', '[{ out = 1 }, "-", ', "join.*'out' is not a label"),
    ],
)
def test_a_bad_coefficient_is_refused_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        Problem.parse(Path(EXAMPLE).read_text().replace(old, new))


@pytest.mark.parametrize("ask", [solutions, sample])
def test_there_are_no_solutions_to_list_or_draw(ask):
    with pytest.raises(InputError, match="cancel"):
        list(ask(nx.path_graph(3), EXAMPLE))
