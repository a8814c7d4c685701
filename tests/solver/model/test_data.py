"""An attribute gets its type where it is used, and no data is ignored in silence."""

import json
import subprocess
import sys
import warnings
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from treejoin.cli.main import main
from treejoin.solver import (
    InputError,
    Problem,
    flow_polynomial,
    partition_function,
    read_graph,
    reliability,
    sample,
    solutions,
    solve,
    tutte_polynomial,
)
from treejoin.solver.formats import load_graphs
from treejoin.solver.model.graph import as_graph

pytestmark = pytest.mark.filterwarnings("error")


def test_awkward_data_does_what_its_notes_say(shared, monkeypatch, capsys):
    warnings.simplefilter("always")
    monkeypatch.chdir(folder := shared / "awkward" / "data")
    cases, wrong = json.loads((folder / "answers.json").read_text()), []
    for case in cases:
        status, (out, err) = main(case["args"].split()), capsys.readouterr()
        answer = json.loads(out) if status == 0 else {}
        lines = {"warns": "warning:", "refused": "error:" if status == 2 else "\0"}
        if not any(
            any(lines[field] in line and value in line for line in err.splitlines())
            if field in lines
            else field in answer and answer[field] == value
            for right in case["right"]
            for field, value in right.items()
        ):
            wrong.append((case["args"], out, err))
    assert cases and not wrong


def path(**attributes):
    """The path a - b - c, with three values for its vertices or two for its edges."""
    graph = nx.path_graph("abc")
    for name, values in attributes.items():
        places = graph.nodes if len(values) == 3 else graph.edges
        for place, value in zip(places, values, strict=True):
            places[place][name] = value
    return graph


def saved(folder, text):
    (folder / "graph").write_text(text)
    return folder / "graph"


def requiring(condition):
    return Problem.parse(f"[vertex]\nchoose = {{ x = [0, 1, 2] }}\nrequire = '{condition}'")


@pytest.mark.parametrize(
    ("condition", "texts", "values"),
    [
        ("x[v] or not a[v]", ["No", "YES", " false"], [0, 1, 0]),
        ("x[v] == (2 if a[v] else 0) or x[v] > a[v]", ["0", "2", "0"], [0, 2, 0]),
        ("not (a[v] and x[v])", ["n", "y", "0"], [0, 1, 0]),
        ("x[v] or any(a[u] for u in N(v))", ["f", "f", "t"], [0, 0, 1]),
        ("x[v] or a[v] == True", ["yes", "no", "no"], [1, 0, 0]),
        ("x[v] == a[v]", ["1", "2.0", "7"], [1, 2, 7]),
        ("x[v] or a[v] in (1, 2)", ["1", "2", "3"], [1, 2, 3]),
        ("x[v] or any(a[v] == k for k in range(3))", ["1", "2", "3"], [1, 2, 3]),
        ("x[v] <= 2 * a[v]", ["50%", "1/4", "1e0"], [Fraction(1, 2), Fraction(1, 4), 1]),
        ("x[v] <= [0, 2][a[v]]", ["0", "1", "1"], [0, 1, 1]),
        ("x[v] or all(a[u] < a[v] for u in N(v))", ["10", "9", "11"], [10, 9, 11]),
        ("x[v] or all(a[u] < a[v] for u in N(v))", ["k", "j", "l"], [10, 9, 11]),
        ("x[v] or all(a[u] == a[v] for u in N(v))", ["no", "no", "n"], [1, 1, 2]),
        ('x[v] or a[v] == "7"', [7, 8, "007"], ["7", "8", "007"]),
        ('x[v] or a[v] == "true"', [1, True, 0], ["1", "true", "0"]),
        ("x[v] or all(a[u] < a[v] for u in N(v))", ["a", "b", "3"], [2, 3, 1]),
        ("x[v] < 2 and a[v][x[v]]", [["yes", "no"]] * 3, [[1, 0]] * 3),
        ("x[v] or any(a[v])", [["False"], ["no", "y"], ["0"]], [[0], [0, 1], [0]]),
        ('x[v] or a[v] == "no"', ["no", "n", "maybe"], ["no", "", ""]),
        ('a[v] == "any" or x[v] == a[v]', ["any", "1", "2"], ["any", 1, 2]),
        ('a[v] == "any" or x[v] or a[v]', ["any", "no", "yes"], ["any", 0, 1]),
        ("(a[v], x[v]) != (a[v], 0)", ["red", "red", "blue"], [1, 1, 2]),
        ("x[v] in (a[v], 0)", ["1", "2", 9], [1, 2, 9]),
        ("x[v] in a[v]", [["0", "1"], [2], ("1",)], [[0, 1], [2], [1]]),
        ("x[v] <= sum(a[v, u] for u in N(v))", ["0,5", "1"], [Fraction(1, 2), 1]),
    ],
)
def test_a_definition_reads_a_value_as_it_uses_it(condition, texts, values):
    graph = path(a=values)
    a = nx.get_node_attributes(graph, "a")
    for u, v, value in graph.edges(data="a"):
        a[u, v] = a[v, u] = value
    expected = 1
    for v in graph:
        names = ({"a": a, "v": v, "x": {v: x}, "N": graph.neighbors} for x in range(3))
        expected *= sum(bool(eval(condition, known)) for known in names)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the attribute 'a' is (text, but|left as text.*'blue')")
        assert solve(path(a=texts), requiring(condition), "count").count == expected


@pytest.mark.parametrize(
    ("condition", "values", "reason"),
    [
        ("x[v] or not a[v]", ["no", "maybe", "no"], "vertex 'b' is 'maybe', but must be true or"),
        ("x[v] or not a[v]", ["no", "no", ""], "vertex 'c' is '', but must be true or"),
        ("x[v] == a[v]", [1, "n/a", 1], "vertex 'b' is 'n/a', but must be a number"),
        ("x[v] <= a[v]", [1, None, 1], "vertex 'b' is blank"),
        ("x[v] <= a[v]", [1, 1, "1,234"], "vertex 'c' is '1,234', which is ambiguous"),
        ("all(a[u] < a[v] for u in N(v))", [1, 2, "?"], "vertex 'c' is '?', but must be a"),
        ("all(x[v] < a[v, u] for u in N(v))", [1, "x"], "edge ('b', 'c') is 'x', but must be a"),
    ],
)
def test_a_value_that_does_not_fit_its_use_is_named(condition, values, reason):
    with pytest.raises(InputError) as caught:
        solve(path(a=values), requiring(condition))
    assert f"the 'a' of {reason}" in str(caught.value)


def test_no_is_false_in_a_parameter_and_in_a_table():
    text = "parameters = { on = true }\n[vertex]\nchoose = { x = [0, 1] }\nrequire = 'x[v] or on'"
    assert solve(path(), Problem.parse(text, on="no"), "count").count == 1
    with pytest.raises(InputError, match="the parameter on is 'so', but must be true or false"):
        Problem.parse(text, on="so")
    problem = requiring("x[v] or a[v]")
    assert problem.derived(data={"a": "no"}).domain == problem.derived(data={"a": False}).domain


def test_every_function_takes_numbers_and_truth_as_text():
    graph = path(w=["3", "250%", " 1"], up=["90%", "1/2"], end=["yes", "yes", "no"])
    assert solve(graph, "dominating-set", weights="w").optimum == Fraction(5, 2)
    assert solve(graph, "matching", weights={("a", "b"): "7.5"}).optimum == Fraction(15, 2)
    assert [s.vertices for s in solutions(graph, "independent-set", "max", weights="w")] == [
        ["a", "c"]
    ]
    assert partition_function(path(z=["2", "10", "3"]), "independent-set", "z") == 22
    assert reliability(graph, "up") == Fraction(9, 20)
    assert reliability(graph, "up", "end") == reliability(graph, "90%", "end") == Fraction(9, 10)


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\n1,2,4\n2,3,\n",
        "from to weight\n1 2 4\n2 3\n",
        "1 2 {'weight': 4}\n2 3 {'weight': None}\n",
        "1;2;0,5\n2;3;1.200\n",
        '{"nodes": [1, 2, 3], "edges": [{"source": 2, "target": 3, "weight": null}]}',
        '<graphml><graph><node id="2"/><node id="3"/>'
        '<edge source="2" target="3"><data key="weight"> </data></edge></graph></graphml>',
    ],
)
def test_a_blank_or_ambiguous_weight_is_refused_only_where_it_is_used(tmp_path, text):
    with warnings.catch_warnings(action="ignore"):
        graph = read_graph(saved(tmp_path, text))
    assert solve(graph, "dominating-set").optimum < 3
    with pytest.raises(InputError, match=r"'weight' of edge \('?2'?, '?3'?\) is (blank|'1.200')"):
        solve(graph, "matching", weights="weight")


@pytest.mark.parametrize(
    ("call", "warning"),
    [
        (lambda: solve(path(Cost=[2, 3]), "matching"), "edges have 'Cost'.*--weights-from Cost"),
        (lambda: sample(path(weight=[1, 2, 3]), "vertex-cover", "min"), "vertices have 'weight'"),
        (lambda: solve(path(terminal=[1, 0, 1], Weight=[2, 3]), "steiner-tree"), "'Weight'"),
        (lambda: solve(path(terminal=[1, 1, 0]), "hamiltonian-path"), "not use .* 'terminal'"),
        (lambda: reliability(path(terminal=[1, 1, 0])), "all-terminal reliability does not use"),
        (lambda: tutte_polynomial(path(weight=[2, 1]), (1, 1)), "not use the edges' 'weight'"),
        (lambda: flow_polynomial(path(weight=[2, 1]), 2), "not use the edges' 'weight'"),
        (lambda: solve(path(), "matching", "count", weights={("a", "b"): 2}), "change nothing"),
        (lambda: sample(path(), "independent-set", weights={"a": 9}), "change nothing"),
        (lambda: solve(path(), "matching", weights={"a": 1, ("a", "b"): 2}), "chooses no vertices"),
        (lambda: partition_function(path(), "matching", {"a": 2}), "activities change nothing"),
        (lambda: solve(path(), "matching", parallel="min"), "has none to merge"),
        (lambda: solve(nx.Graph([(1, 2, {"w": 2}), (2, 3)]), "matching", weights="w"), "1 of 2"),
    ],
)
def test_unused_data_gets_one_warning(call, warning):
    with pytest.warns(UserWarning, match=warning) as caught:
        call()
    assert len(caught) == 1


def test_data_that_could_not_matter_gets_no_warning():
    graph = path(weight=[2, 3], colour=["red", "red", "blue"])
    assert solve(graph, "dominating-set").optimum == 1
    assert solve(graph, "matching", "count").count == 3
    assert solve(graph, "matching", weights={}).optimum == 1
    assert solve(path(weight=[1, 1.0]), "matching").optimum == 1
    assert reliability(graph, Fraction(1, 2)) == Fraction(1, 4)
    weighted = Problem.parse('[edge]\nchoose = { y = [0, 1] }\nsize = "weight[u, v] * y[u, v]"')
    assert solve(graph, weighted, "max").optimum == 5


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("solve path:3 --problem longest-path --terminals 1,2", "longest-path has no terminals"),
        ("enumerate path:3 --problem matching --data terminal=flags", "matching has no terminals"),
        ("polynomial path:3 chromatic --data terminal=flags", "polynomial has no terminals"),
        ("sample path:3 --problem matching --directed", "--directed was given"),
        ("polynomial path:3 reliability --directed", "--directed was given"),
        ("polynomial path:3 reliability --data up=flags --at up", "vertex 2 has the chance"),
    ],
)
def test_an_option_that_would_change_the_question_is_refused(run, tmp_path, command, reason):
    (tmp_path / "flags").write_text("1 1\n2 0\n3 1\n")
    assert reason in run(command, 2)


@pytest.mark.parametrize("command", ["solve path:2 --problem matching", "polynomial path:2 flow"])
def test_unused_data_from_an_option_gets_a_warning(tmp_path, capsys, command):
    warnings.simplefilter("always")
    assert main([*command.split(), "--data", f"price={saved(tmp_path, '1 2 5')}"]) == 0
    assert "does not use the attribute 'price' of the edges" in capsys.readouterr().err


@pytest.mark.parametrize(("how", "merge"), [("min", min), ("max", max), ("sum", sum)])
def test_parallel_edges_are_merged_as_asked(run, tmp_path, how, merge):
    rows = [(1, 2, 4), (2, 1, 1), (1, 2, 4), (2, 3, 7), (3, 3, 9)]
    saved(tmp_path, "u,v,weight\n" + "".join(f"{u},{v},{w}\n" for u, v, w in rows))
    (tmp_path / "cost").write_text("1 2 5\n2 3 6\n")
    warnings.filterwarnings("ignore", "dropped the loop")
    command = f"solve graph --problem spanning-tree --query min --json --parallel {how}"
    assert json.loads(run(f"{command} --weights-from weight"))["optimum"] == merge([4, 1, 4]) + 7
    assert json.loads(run(f"{command} --data c=cost --weights-from c"))["optimum"] == 11

    arcs = nx.MultiDiGraph([(u, v, {"weight": str(w)}) for u, v, w in rows])
    total = Problem.parse('directed = true\n[edge]\nsize = "weight[u, v]"')
    assert solve(arcs, total, "min", parallel=how).optimum == merge([4, 4]) + 1 + 7


@pytest.mark.parametrize(("back", "total"), [(3, 3), (5, 8)])
def test_an_edge_that_is_listed_both_ways_alike_is_not_doubled(tmp_path, back, total):
    (graph,) = load_graphs(saved(tmp_path, f"1 2 3\n2 1 {back}\n"))
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert solve(graph, "matching", weights="weight", parallel="sum").optimum == total
    assert ["is not summed" in str(warning.message) for warning in caught] == [True] * (back == 3)


GEXF = '<gexf><graph %s><nodes><node id="1"/><node id="2"/></nodes><edges>%s</edges></graph></gexf>'
EDGE = '<edge source="1" target="2" %s/>'
GRAPHML = '<graphml><graph edgedefault="%s"><node id="1"/><node id="2">%s</node></graph></graphml>'
MTX = "%%MatrixMarket matrix coordinate integer "


@pytest.mark.parametrize(
    "text",
    [
        GEXF % ('defaultedgetype="mutual"', EDGE % ""),
        GEXF % ("", EDGE % 'type="mutual"'),
        GEXF % ('defaultedgetype="directed"', EDGE % 'type="undirected"'),
        GRAPHML % ("directed", EDGE % 'directed="0"'),
        GRAPHML % ("directed", f'<graph edgedefault="undirected">{EDGE % ""}</graph>'),
        MTX + "symmetric\n2 2 1\n2 1 1\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
        "2 1\n2\n1\n",
    ],
)
def test_what_runs_both_ways_is_two_arcs_or_one_edge(tmp_path, text):
    file, format = saved(tmp_path, text), "metis" if text[0] == "2" else None
    assert read_graph(file, format, directed=True).size() == 2
    assert read_graph(file, format, multigraph=True).size() == 1


def test_a_skew_matrix_changes_sign(tmp_path):
    graph = read_graph(saved(tmp_path, MTX + "skew-symmetric\n2 2 1\n2 1 -3\n"), directed=True)
    assert nx.get_edge_attributes(graph, "weight") == {(2, 1): -3, (1, 2): 3}


def test_the_example_in_the_definition_of_digraph6(tmp_path):
    graph = read_graph(saved(tmp_path, ">>digraph6<<&DI?AO?\n"), directed=True)
    assert sorted(graph.edges) == [(0, 2), (0, 4), (3, 1), (3, 4)]


@pytest.fixture
def weighted():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 4), (1, 2, 7), (2, 3, 2), (0, 3, 3), (1, 3, 6)])
    return graph


def in_igraph(graph):
    import igraph

    return igraph.Graph.TupleList(graph.edges(data="weight"), weights=True)


@pytest.mark.parametrize(
    "convert",
    [
        nx.to_numpy_array,
        lambda graph: nx.to_numpy_array(graph, dtype=int).astype(object) * Fraction(1),
        nx.to_scipy_sparse_array,
        nx.to_pandas_adjacency,
        lambda graph: nx.to_pandas_adjacency(graph).iloc[:, ::-1],
        nx.to_pandas_edgelist,
        lambda graph: nx.to_pandas_edgelist(graph.to_directed(), "From", "To").iloc[:, ::-1],
        in_igraph,
    ],
)
def test_other_libraries_graphs_are_taken(weighted, convert):
    given = convert(weighted)
    result = solve(given, "matching", weights="weight")
    assert (result.optimum, set(map(frozenset, result.witness.edges))) == (
        10,
        set(map(frozenset, nx.max_weight_matching(weighted))),
    )
    trees = sum(nx.is_tree(nx.Graph(edges)) for edges in combinations(weighted.edges, 3))
    with warnings.catch_warnings(action="ignore"):
        assert tutte_polynomial(given, (1, 1)) == trees
        assert reliability(given, dict.fromkeys(weighted.edges, 1)) == 1


def test_a_matrix_gives_arcs_and_is_left_unchanged():
    from scipy.sparse import csr_array

    assert solve(np.array([[0, 1], [1, 0]], bool), "kernel", "count").count == 2
    assert solve(np.array([[0, 1], [0, 0]]), "kernel").witness.vertices == [1]
    stored = csr_array(([0, 0], ([0, 1], [1, 0])))
    with pytest.warns(UserWarning, match="a stored 0"):
        assert as_graph(stored).edges == ()
    assert stored.nnz == 2


def test_what_is_no_graph_in_another_library_is_refused():
    import igraph
    from pandas import DataFrame

    for given, reason in [
        (np.array([[0, 1], [1, 2], [2, 0]]), "is square"),
        (np.array([[0, np.nan], [1, 0]]), r"the entry \[0, 1\] is nan"),
        (np.array([[0, None], [1, 0]]), r"the entry \[0, 1\] is None"),
        (np.array([["a", "b"], ["b", "c"]]), r"the entry \[0, 0\] is 'a'"),
        (DataFrame({"a": [1], "b": [2], "c": [3]}), "needs the columns `source` and `target`"),
        (DataFrame({"source": [1, 2], "target": [2, None]}), "in row 1 .* blank"),
        (DataFrame({"u": [1, 2], "v": [2, 3], "w": [1, None]}), r"edge \(2, 3\) is blank"),
        (igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}), "the same `name`"),
    ]:
        with pytest.raises(InputError, match=reason):
            solve(given, "matching", weights="w")


@pytest.mark.thorough
def test_a_matrix_loads_no_other_library():
    code = (
        "import sys, numpy; from treejoin.solver.model.graph import as_graph;"
        "as_graph(numpy.zeros((2, 2)));"
        "print({'pandas', 'igraph', 'scipy.sparse'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("condition", "values", "count", "doubt"),
    [
        ('x[v] or (a[v] and a[v] != "red")', ["red", "n", "blue"], 18, "'blue', but must be true"),
        ("x[v] or all([a[v], a[v]])", ["nein"] * 3, 27, "'nein', but must be true"),
        ('x[v] or a[v] == "none" or a[v] == 3', ["3 kg", 3, "none"], 18, "'3 kg', but must be a"),
        (
            "x[v] or (all(a[u][0] != a[v][0] for u in N(v)) and a[v][1] > 3)",
            [("01", 7), ("1", 7), ("001", 9)],
            27,
            "would become equal",
        ),
    ],
)
def test_text_of_a_doubtful_type_stays_text_with_a_warning(condition, values, count, doubt):
    with pytest.warns(UserWarning, match=f"'a' is left as text: .*{doubt}"):
        assert solve(path(a=values), requiring(condition), "count").count == count


def test_a_code_in_a_file_keeps_its_zeros(run, tmp_path):
    (tmp_path / "codes").write_text("1 1\n2 01\n3 1.0\n")
    for condition, count in ('code[v] == "01"', 2), ("code[v] == 1", 8):
        text = f"[vertex]\nchoose = {{ x = [0, 1] }}\nrequire = 'x[v] or {condition}'"
        (tmp_path / "p.toml").write_text(text)
        printed = run("solve path:3 --problem p.toml --data code=codes --query count --json")
        assert json.loads(printed)["count"] == str(count)


def test_a_column_beside_the_vertices_is_not_taken_for_their_neighbours(tmp_path):
    graph = nx.path_graph(3)
    weights = saved(tmp_path, "id,degree,weight\n0,1,10\n1,1,25\n2,1,20\n")
    with pytest.warns(UserWarning, match="the weights go to the vertices"):
        assert solve(graph, "independent-set", weights=weights).optimum == 30
    weights = saved(tmp_path, "node,parent,length\n1,0,10\n2,1,25\n")
    with pytest.warns(UserWarning, match="are read as the ends of edges"):
        assert solve(graph, "matching", weights=weights).optimum == 25


def test_a_small_table_without_titles_says_how_it_is_read():
    import pandas as pd

    with pytest.warns(UserWarning, match="read as an adjacency matrix"):
        assert solve(pd.DataFrame([(0, 1), (1, 0)]), "independent-set", "count").count == 3


def test_networkx_can_write_what_was_read(tmp_path):
    graph = read_graph(saved(tmp_path, 'source,target,note\na,b,\nb,c,"1,234"\n'))
    assert "1,234" in "".join(nx.generate_graphml(graph))


def test_an_attribute_may_have_any_name():
    graph = nx.path_graph(2)
    graph.nodes[0][5] = 1
    problem = Problem("p", ["a"], [["a"]], lambda vertex: ["a"], None, {"a": 1})
    assert solve(graph, problem, "min").optimum == 2
