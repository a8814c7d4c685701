"""A mistake in a definition is named, with its line and column. Nothing in one is ever run."""

import re

import networkx as nx
import pytest

from treejoin.solver import InputError, LimitError, Problem, solve
from treejoin.solver.problems import resolve_problem

HEAD = "parameters = { most = 2 }\n[vertex]\nchoose = { colour = [0, 1] }\n"


def attempt(text, **parameters):
    graph = nx.path_graph(4)
    graph.add_node("alone")
    nx.set_node_attributes(graph, 1, "capacity")
    return solve(graph, Problem.parse(text, **parameters), "count")


@pytest.mark.parametrize(
    ("expression", "culprit", "message"),
    [
        ("colour[v] <= mots", "mots", "did you mean 'most'"),
        ("1 + color[v]", "color", "has no attribute 'color'; did you mean 'colour'"),
        ("capcity[v]", "capcity", "did you mean 'capacity'"),
        ("'é' < summ(1)", "summ", "did you mean 'sum'"),
        ("colour[u]", "u]", "unknown name 'u'"),
        ("colour > 0", "colour", r"say whose: colour\[v\]"),
        ("colour[v, v]", "colour", r"write it like colour\[v\]"),
        ("colour[v] = 1", "colour", "=="),
        ("colour[v] >> 1", "colour", "cannot use this operator"),
        ("colour[v] / 2", "colour", "use //"),
        ("colour[v] < 0.5", "0.5", "a constant is an integer"),
        ("1 + * 2", "* 2", "invalid syntax"),
        ("1) or (2", "1)", "brackets do not match"),
        ("v == 3", "v ==", "a vertex or edge is no value"),
        ("any(colour[w] for w in V)", "V)", r"only \[graph\] may loop over V"),
        ("any(colour[u] for u in successors(v))", "succ", "needs directed = true"),
        ("[colour[u] for u in N(v)] == [1]", "[colour", "come in no order"),
        ("not (colour[u] for u in N(v))", "(colour", "come in no order"),
        ("sum(([colour[u]] for u in N(v)), [])", "sum", "come in no order"),
        ("any(a for a in (0, 1) for a in (a, 2))", "a in (a", "a is bound twice"),
        ("any(a for a, (b, a) in [(0, (1, 2))])", "a) in", "a is bound twice"),
        ("any(_ for _ in (0, 1) for _ in (2, 3))", "_ in (2", "_ is bound twice"),
        ("any(1 for a in (0, 1) if most for most in (2, 3))", "most", "used before the `for`"),
        ("any(1 for a in (0, 1) for v in N(v))", "v))", "used before the `for`"),
        ("max((1, 2), key=abs)", "max", "cannot take key=abs"),
        ("1 + 6 // colour[v]", "6 //", r"division by zero \(at vertex"),
        ("1 + min(colour[u] for u in N(v))", "min", r"default= \(at vertex 'alone', of degree 0"),
        ("colour[v] < 'red'", "colour", "not supported between"),
        ("__import__('os').getcwd()", "__import__", "unknown function"),
        ("().__class__", "()", "cannot use this part of Python"),
        ("(lambda: 1)", "lambda", "cannot use this part of Python"),
        ("'%5d' % 1", "'%", "does not format text"),
    ],
)
def test_a_mistake_in_an_expression_is_pointed_at(expression, culprit, message):
    column = len('require = "') + expression.index(culprit) + 1
    with pytest.raises(InputError, match=f"line 4, column {column}: .*{message}"):
        attempt(f'{HEAD}require = "{expression}"')


@pytest.mark.parametrize(
    "lines",
    [
        'require = [\n  "True",  # "1 + oops"\n  "1 + oops",\n]',
        "require = '''\n  1 +  # a comment\n  oops'''",
        'require = """1 + \\\n     len(\'\\u00e9\\t\') + oops"""',
        'size = "0"\r\n"require" = "len(\\"a\\") + oops"\r\n',
    ],
)
def test_places_hold_however_the_string_is_written(lines):
    before = (HEAD + lines).rpartition("oops")[0].split("\n")
    with pytest.raises(InputError, match=f"line {len(before)}, column {len(before[-1]) + 1}: "):
        attempt(HEAD + lines)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "requires = 'True'", "line 4, column 1: .*did you mean 'require'"),
        (HEAD + "query = 'min'", r"move query above \[vertex\]"),
        ("[vertx]\nsize = 1", "did you mean 'vertex'"),
        ("query = 'minimum'\n" + HEAD, "line 1.*unknown query"),
        ("directed = 'yes'", "must be true or false"),
        ("[vertex]\nchoose = { x = [1, true] }", "listed twice"),
        ("[vertex]\nchoose = { x = [0.5] }", "expected an integer"),
        ("[vertex]\nchoose = { x = 3 }", "expected a list of values"),
        ("[vertex]\nchoose = { v = [0] }", "cannot be the name"),
        ("[vertex]\nchoose = { x = [0], y = 'range(x[v])' }", "cannot depend on a variable"),
        (HEAD + "[edge]\nchoose = { colour = [0] }", "line 5.*'colour' is taken"),
        (HEAD + "size = '\"big\"'", "a size must be a number"),
        (HEAD + "[edge]\nsize = 'colour[u]'", "line 5, column 9: .*the way round"),
        (HEAD + "[graph]\nrequire = 'sum(colour[a] for a, b in E) < 2'", "the way round"),
        (HEAD + "[subgraph]\nedges = 'colour[u] < colour[v]'", "the way round"),
        (HEAD + "[subgraph]\nvertices = 'any(colour[u] for u in N(v))'", "add a variable"),
        (HEAD + "[subgraph]\nrequire = 'component == 1'", "did you mean 'components'"),
        (HEAD + "[edge]\nsize = 'cost[u, v]'", r"edge \(0, 1\) has no attribute 'cost'"),
        ("directed = true\n[edge]\nsize = 'cost[v, u]'", "the arc runs the other way"),
    ],
)
def test_a_mistake_in_the_file_is_named(text, message):
    with pytest.raises(InputError, match=message):
        attempt(text)


def test_parameters_are_checked():
    with pytest.raises(InputError, match="did you mean 'most'"):
        attempt(HEAD, mots=3)
    with pytest.raises(InputError, match="expected an integer"):
        attempt(HEAD, most=0.5)
    with pytest.raises(InputError, match="sets r already"):
        resolve_problem("distance-domination:2", r=3)
    with pytest.raises(InputError, match="write colouring:Q"):
        resolve_problem("colouring:2", q=3)


def test_the_greatest_of_sets_that_python_cannot_order_is_refused():
    text = "parameters = { S = [] }\n[vertex]\nchoose = { x = 'S' }\n"
    with pytest.raises(InputError, match=r"neither of .* is the greater"):
        attempt(text + "require = 'max((x[u] for u in N(v)), default=x[v])'", S=[{1}, {2}])


def test_an_error_that_a_requirement_rules_out_is_none():
    assert attempt(HEAD + "require = 'colour[v]'\nsize = '6 // colour[v]'").count == 1
    guarded = "[edge]\nrequire = '2 // colour[u]'"
    assert attempt(HEAD + "require = 'colour[v]'\n" + guarded).count == 1
    unguarded = Problem.parse(HEAD + "require = 'min(colour[u] for u in N(v)) == 0'")
    assert solve(nx.path_graph(2), unguarded, "count").count == 1


@pytest.mark.parametrize(
    ("expression", "part"),
    [
        ("1 + " * 3000 + "1", "characters"),
        ("(" * 300 + "1" + ")" * 300, "nested"),
        ("-" * 3000 + "1", "nested"),
        ("1+" * 2000 + "1", "nested"),
        ("1 + len([0] * 1000000000000)", "[0] * 1000000000000"),
        ("1 + sum(c for c in range(1000000000000))", "sum(c for"),
        ("any(a * a for a in [0x" + "f" * 2000 + "])", "a * a"),
        (
            "sum(colour[u] for u in N(v)) in (1, 2) or len(range(9999999999999999999999))",
            "len(range",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_an_expression_past_a_limit_is_refused(expression, part):
    with pytest.raises(LimitError, match=f"line 4.*{re.escape(part)}"):
        attempt(f'{HEAD}require = "{expression}"')


@pytest.mark.thorough
def test_too_many_states_are_refused():
    with pytest.raises(LimitError, match=r"line 2.*range\(1000\).*1,000,000 combinations"):
        attempt("[vertex]\nchoose = { x = 'range(1000)' }")
    with pytest.raises(LimitError, match=r"all\(sum\(colour.*at vertex 0, of degree 30"):
        solve(nx.star_graph(30), "edge-colouring:30")


def test_a_table_with_too_many_states_is_not_blamed_on_the_degree(monkeypatch):
    monkeypatch.setattr("treejoin.solver.definitions.derivation.monoids.MAX_STATES", 20)
    seen = "sum(any(c[u] == k for u in N(v)) for k in range(6))"
    problem = Problem.parse(f"[vertex]\nchoose = {{ c = 'range(6)' }}\nsize = '{seen}'")
    with pytest.raises(LimitError, match=r"line 3.*past the limit on states"):
        problem.derived()
