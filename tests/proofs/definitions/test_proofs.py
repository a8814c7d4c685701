"""Derived tables are proved, planted faults are refuted, and problems are compared."""

import inspect
import textwrap
from pkgutil import resolve_name

import networkx as nx
import pytest
import stated
from checkout import ROOT

from treejoin.proofs import check_definition, check_equivalent
from treejoin.solver import InputError, Problem, sigma_rho, solve
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.library import LIBRARY

ROMAN_BY_HAND = ROOT / "examples" / "roman-domination.toml"
DEPEND_ON_THE_GRAPH = {
    *("bisection", "capacitated-domination", "partial-domination"),
    *("path-between", "signed-domination", "steiner-tree"),
    *("identifying-code", "packing-colouring", "secure-domination"),
    *("maximal-dissociation-set", "minimal-roman-domination", "paired-domination"),
}
SET = "[vertex]\nchoose = { x = [0, 1] }\nsize = 'x[v]'\nrequire = '%s'\n"
COSTS = SET % "True" + "[edge]\nsize = 'cost[u, v][x[u]][x[v]]'"
AT_LEAST_20 = SET % "x[v] or sum(x[u] for u in N(v)) >= 20"
FAILS_AT_SEVEN = SET % "len(N(v)) < 7 or 1 // (sum(x[u] for u in N(v)) != 7)"
FAILS_AT_AN_EDGE = SET % "True" + "[edge]\nsize = '1 // (x[u] + x[v])'"


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.slow] * n.startswith(("capac", "steiner")))
        for n in LIBRARY
    ],
)
def test_built_in_definitions_are_proved_as_far_as_one_table_reaches(name):
    verdict = check_definition(name)
    assert (verdict.status, verdict.unbounded) == ("proved", name not in DEPEND_ON_THE_GRAPH)


def verdict_on(seed):
    problem = Problem.parse(
        stated.Author(seed, data=False, totals=False, subgraph=seed % 5 == 0).text
    )
    return check_definition(problem).status if problem.is_always_uniform else "skipped"


@pytest.mark.thorough
def test_random_definitions_are_proved_for_every_degree():
    found = list(map(verdict_on, range(14)))
    assert "refuted" not in found
    assert found.count("proved") > 7


@pytest.fixture
def plant(monkeypatch):
    def planted(function, old, new):
        target = resolve_name(f"treejoin.solver.definitions.derivation.{function}")
        source = textwrap.dedent(inspect.getsource(target))
        assert old in source, f"{function} has changed: plant this fault anew"
        scope = dict(target.__globals__)
        exec("from __future__ import annotations\n" + source.replace(old, new), scope)
        monkeypatch.setattr(target, "__code__", scope[target.__name__].__code__)

    return planted


FAULTS = [
    # Counting stops too soon, which shows only from degree 9 on.
    (
        "accumulators.Sum.value",
        "state < self.threshold",
        "state < self.threshold or state == 8",
        SET % "x[v] or sum(x[u] for u in N(v)) <= 8",
    ),
    (
        "accumulators.Sum.join",
        "self.period",
        "min(self.period, 2)",
        SET % "sum(x[u] for u in N(v)) % 6 != 5",
    ),
    (
        "accumulators.Extremum.join",
        "max(a, b)",
        "min(a + b, len(self.values) - 1)",
        "distance-domination:3",
    ),
    (
        "semigroups._coarsest",
        "block = numbered(outcomes)",
        "block = numbered(map(bool, outcomes))",
        "partial-domination",
    ),
    ("automata._merged", "elements[1 - end], effect", "effect", "roman-domination"),
    ("automata.edge_choices", "size, link, values)", "0, link, values)", "edge-dominating-set"),
    ("automata.edge_choices", "size, link, values)", "size, False, values)", "feedback-vertex-set"),
    ("automata.edge_choices", "in edge", "in edge[1:]", "homomorphism-to-cycle"),
    ("automata.edge_choices", "in edge", "in edge * 2", "rainbow-domination"),
    (
        "rewriting.fused",
        "-rest",
        "rest",
        SET % "sum(x[u] for u in N(v)) + sum(1 for u in N(v)) >= 9",
    ),
    ("accumulators.Sum._measure", "n * origin", "min(n, 6) * origin", "signed-domination"),
    (
        "totals._allowed_components",
        "range(threshold)]",
        "range(1, threshold + 1)]",
        "[subgraph]\nrequire = 'components < 6'",
    ),
    ("automata.edge_choices", "in edge", "in ()", COSTS),
    ("automata.edge_choices", "size, link, values)", "0, link, values)", COSTS),
    # Only in the tables that `solve` runs, and only past degree 16.
    ("accumulators.Sum._measure", "n * max(c", "min(n, 16) * max(c", AT_LEAST_20),
    # An error is lost, at a vertex with many neighbours and on a small graph.
    (
        "monoids.Monoid.possible_outputs",
        "or_raise(self.semigroup.outcomes[a])",
        "None",
        FAILS_AT_SEVEN,
    ),
    ("automata.transitions", "raise case.failure.error()", "continue", FAILS_AT_AN_EDGE),
    ("totals.Total.symbol", "(source, *terms", "(source, *[1 for _ in terms]", "bisection"),
]


@pytest.mark.parametrize(("function", "old", "new", "text"), FAULTS, ids=[f[0] for f in FAULTS])
def test_a_planted_fault_is_refuted(plant, function, old, new, text):
    plant(function, old, new)
    verdict = check_definition(Problem.parse(text) if "[" in text else text)
    assert verdict.status == "refuted"
    assert verdict.counterexample is not None


def test_a_refutation_shows_a_least_neighbourhood(plant):
    plant(*FAULTS[0][:3])
    verdict = check_definition(Problem.parse(FAULTS[0][3]))
    assert verdict.counterexample == {
        "vertex": {"x": 0},
        "neighbours": [{"x[u]": 1, "how many": 9}],
    }
    assert verdict.detail == "the definition rejects it, but the table accepts it at size 0"


def scope_of(text, **parameters):
    verdict = check_definition(Problem.parse(text, **parameters))
    assert verdict.status == "proved", verdict
    return verdict.scope.split("\n")


@pytest.mark.thorough
def test_an_indexed_attribute_is_tried_with_tables():
    *tables, counts = scope_of(COSTS)
    assert all("of degree 0 to 8, with cost = [[" in line for line in tables)
    assert counts == "the solver's counts on all 57 seeded samples of up to 4 vertices"


@pytest.mark.thorough
def test_the_scope_names_only_the_tables_that_solve_runs():
    assert scope_of(AT_LEAST_20) == [
        "the tables of regular graphs of degree 0 to 8, 19 to 21, 40",
        "the solver's counts on all 19 graphs of up to 4 vertices",
    ]
    counts, gap = scope_of(SET % "True" + "[graph]\nrequire = 'sum(x[v] for v in V) >= 20'")
    assert counts.endswith("graphs of up to 4 vertices, where there is no solution")
    assert gap.startswith("not checked: larger graphs")


@pytest.mark.thorough
def test_the_scope_leaves_out_the_cases_that_raise():
    lines = scope_of(SET % "not x[v] or sum(6 // a[u] for u in N(v)) <= 5")
    assert lines[0] == "the tables of regular graphs of degree 0, with a = 0 everywhere"
    assert "that it refuses" in lines[-2] and "vertices" not in lines[-2]
    assert lines[-1].startswith("not checked: regular graphs of degree 1 to 8, with a = 0")
    assert "unless an expression fails" in scope_of(SET % "max(x[u] for u in N(v))")[0]


def test_the_scope_leaves_out_the_graphs_with_too_many_candidates():
    text = "[vertex]\nchoose = { x = 'range(18)' }\n[graph]\nrequire = 'any(x[v] for v in V)'"
    assert scope_of(text)[0] == (
        "the solver's counts on all 4 graphs of up to 2 vertices; "
        "not on 15 with more than 300 candidates"
    )


def test_components_that_depend_on_the_graph_are_not_proved_for_every_size():
    text = SET % "True" + "[subgraph]\nvertices = 'x[v]'\nrequire = '2 * components <= len(V)'"
    verdict = check_definition(Problem.parse(text))
    assert verdict.worth == "proved on small cases"
    assert "not checked: the components" in verdict.scope


@pytest.mark.parametrize(
    ("require", "given"),
    [
        ("any(sum(x[u] for u in N(v)) == k for k in S)", {1, 2}),
        ("sum(x[u] for u in N(v)) in S", {0, 2}),
        ("all(any(x[u] == a and x[v] == b for a, b in S) for u in N(v))", {(0, 1), (1, 0)}),
        ("any(a + b == 1 + 2 * x[v] for a, b in S)", [{0, 1}, {2, 3}]),
        ("all(x[u] + x[v] < 2 for u in N(v)) and y[v] != [0]", []),
    ],
)
def test_sets_and_lists_are_values(require, given):
    text = "parameters = { S = [] }\n" + SET % require
    if "y[v]" in require:
        text = text.replace("x = [0, 1]", "x = [0, 1], y = '[[c] for c in range(2)]'")
    problem, graph = Problem.parse(text, S=given), nx.cycle_graph(4)
    assert check_definition(problem).unbounded
    assert solve(graph, problem, "count").count == len(stated.brute_force(text, graph, S=given))


def test_a_table_by_hand_has_nothing_to_prove():
    with pytest.raises(InputError, match="use check_equivalent"):
        check_definition(ROMAN_BY_HAND)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("first", "second"),
    [
        (ROMAN_BY_HAND, "roman-domination"),
        ("roman-domination", ROMAN_BY_HAND),
        ("homomorphism-to-cycle:3", "colouring:3"),
        (SET % "x[v] + sum(x[u] for u in N(v)) == 1", "perfect-code"),
        (SET % "sum(x[u] for u in N(v)) % 2 == x[v]", sigma_rho("odd", "even")),
        (SET % "x[v] or all(x[u] for u in N(v))", "vertex-cover"),
        (
            SET % "True" + "[subgraph]\nvertices = 'x[v]'\nrequire = 'components == 1'",
            "connected-subgraph",
        ),
    ],
)
def test_equal_problems_are_proved_equal(first, second):
    verdict = check_equivalent(Problem.parse(first) if "[" in str(first) else first, second)
    assert (verdict.status, verdict.unbounded) == ("proved", True)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("first", "second", "order"),
    [
        ("distance-domination:5", "distance-domination:6", 7),
        ("p-dominating-set:6", "p-dominating-set:7", 7),
        ("spanning-forest", "spanning-tree", 0),
        ("signed-domination", "roman-domination", 1),
    ],
)
def test_different_problems_are_told_apart_by_a_graph(first, second, order):
    verdict = check_equivalent(first, second)
    assert (verdict.status, len(graph := verdict.counterexample)) == ("refuted", order)
    assert solve(graph, first, "polynomial").sizes != solve(graph, second, "polynomial").sizes


@pytest.mark.thorough
def test_a_difference_that_the_search_misses_is_not_proved_away():
    fields = {"labels": [0], "join": [[0]], "start": [0], "edge": [(0, 0)]}
    plain = Problem(**fields, accept={0: 0})
    special = Problem(**fields, accept=lambda v: {0: int(v == "elsewhere")})
    assert check_equivalent(plain, special).status == "unknown"
    assert solve(nx.empty_graph(["elsewhere"]), special, "min").optimum == 1


def test_the_search_for_a_map_is_not_trusted(monkeypatch):
    from treejoin.proofs.definitions import equivalence, simulations

    models = [equivalence._model(resolve_problem(f"p-dominating-set:{p}"))[0] for p in (3, 2)]
    monkeypatch.setattr(
        simulations, "_search", lambda a, b: [[0], [1], [2], [3], [3]][: len(a.domain.table)]
    )
    assert simulations.chain_between(*models) is None


@pytest.mark.parametrize(
    "require",
    ["x[v] or any(x[u] and kind[u] == 'hub' for u in N(v))", "any(x[u] in ok[v] for u in N(v))"],
)
def test_attributes_are_tried_with_the_text_or_lists_that_they_stand_for(plant, require):
    plant("accumulators.Extremum.join", "max(a, b)", "a ^ b")
    problem = Problem.parse(SET.replace("'%s'", f'"{require}"'))
    assert check_definition(problem).status == "refuted"


@pytest.mark.parametrize(
    "text", ["[vertex]\nsize = '1 // (a[v] > 100)'", "[edge]\nsize = '1 // (b[u, v] > 100)'"]
)
def test_a_definition_that_no_graph_with_an_edge_suits_is_not_proved(text):
    assert check_definition(Problem.parse(text)).status == "unknown"


def test_a_proof_of_equality_excepts_the_graphs_on_which_an_expression_fails():
    partial = Problem.parse(SET % "max(x[u] for u in N(v))")
    assert "no expression fails" in check_equivalent(partial, "total-dominating-set").scope


@pytest.mark.slow
def test_the_search_goes_as_far_as_components_are_counted():
    text = SET % "True" + "[subgraph]\nvertices = 'x[v]'\nrequire = 'components < %d'"
    verdict = check_equivalent(Problem.parse(text % 17), Problem.parse(text % 18))
    assert verdict.status == "refuted"
