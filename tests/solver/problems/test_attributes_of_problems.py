"""Every problem has every documented attribute, however it is stated."""

from collections import Counter
from itertools import product

import networkx as nx
import pytest

from treejoin.solver import InputError, Problem, solve
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.library import LIBRARY

ATTRIBUTES = "name query start edge accept factors detailed directed has_cuts weights"
BY_DEGREE = """[vertex]
choose = { x = [0, 1] }
require = "2 * sum(x[u] for u in N(v)) >= len(N(v))"
"""


@pytest.mark.parametrize("name", LIBRARY)
def test_a_definition_has_all_its_lists_or_none(name):
    problem = resolve_problem(name)
    assert all(hasattr(problem, attribute) for attribute in ATTRIBUTES.split())
    lists = problem.start, problem.edge, problem.accept
    assert {field is None for field in lists} == {not problem.is_always_uniform}


def test_a_table_that_depends_on_the_graph_says_so():
    for problem in Problem.parse(BY_DEGREE), resolve_problem("capacitated-domination"):
        assert (problem.start, problem.edge, problem.accept) == (None,) * 3
        with pytest.raises(InputError, match="treejoin table"):
            len(problem.table)


@pytest.mark.parametrize("name", ["roman-domination", "edge-dominating-set", "defective-colouring"])
def test_the_derived_lists_count_the_solutions(name):
    problem, graph, sizes = resolve_problem(name), nx.path_graph(3), Counter()
    for starts in product(problem.start, repeat=3):
        for choices in product(problem.edge, repeat=2):
            labels = list(starts)
            for ends, choice in zip(graph.edges, choices, strict=True):
                for v, label in zip(ends, choice.labels, strict=True):
                    labels[v] = None if labels[v] is None else problem.table.cells[labels[v]][label]
            accepted = ([a for a in problem.accept if a.label == label] for label in labels)
            sizes.update(sum(x.size for x in (*last, *choices)) for last in product(*accepted))
    assert sizes == solve(graph, name, "polynomial").sizes
