"""Families by name, in files and as lists."""

import networkx as nx
import pytest

from treejoin.solver import Family, InputError, LimitError, read_graph
from treejoin.solver.families.family import resolve_family

FLOWER = """\
edges = [["a", "b"], ["a", "c"], ["a", "d"], ["b", "b", 1], ["c", "c", 1], ["d", "d", 1]]
closed = true
twist = { c = "d", d = "c" }
fixed = []
"""


def flower(n):
    graph = nx.Graph((("a", i), (leaf, i)) for i in range(n) for leaf in "bcd")
    nx.add_cycle(graph, [("b", i) for i in range(n)])
    nx.add_cycle(graph, [(leaf, i) for leaf in "cd" for i in range(n)])
    return graph


KNOWN = {
    "path:{}": (1, nx.path_graph),
    "cycle:{}": (3, nx.cycle_graph),
    "grid:3x{}": (1, lambda n: nx.grid_2d_graph(3, n)),
    "grid:{}x1": (1, nx.path_graph),
    "king:3x{}": (1, lambda n: nx.strong_product(nx.path_graph(3), nx.path_graph(n))),
    "king:{}x3": (1, lambda n: nx.strong_product(nx.path_graph(3), nx.path_graph(n))),
    "torus:4x{}": (3, lambda n: nx.grid_2d_graph(4, n, periodic=True)),
    "cylinder:4x{}": (1, lambda n: nx.cartesian_product(nx.cycle_graph(4), nx.path_graph(n))),
    "cylinder:{}x4": (3, lambda n: nx.cartesian_product(nx.cycle_graph(n), nx.path_graph(4))),
    "petersen:{},1": (3, nx.circular_ladder_graph),
    "circulant:{},1,3": (7, lambda n: nx.circulant_graph(n, [1, 3])),
    "mobius:{}": (3, lambda n: nx.circulant_graph(2 * n, [1, n])),
    "antiprism:{}": (3, lambda n: nx.circulant_graph(2 * n, [1, 2])),
    "flower:{}": (3, flower),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_name_is_the_same_family_and_the_same_graph(name):
    (first, build), family = KNOWN[name], resolve_family(name.format("n"))
    assert family.first == first
    for n in range(first, first + 4):
        assert nx.is_isomorphic(family.graph(n), build(n))
        assert nx.is_isomorphic(read_graph(name.format(n)), build(n))


def test_the_generalised_petersen_graphs():
    assert nx.is_isomorphic(read_graph("petersen:5,2"), nx.petersen_graph())
    assert nx.is_isomorphic(resolve_family("petersen:n,3").graph(10), nx.desargues_graph())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file(tmp_path, encoding):
    (path := tmp_path / "snark.toml").write_text("format = 1\n" + FLOWER, encoding, newline="\r\n")
    family = Family.read(path)
    assert family.name == "snark"
    assert nx.is_isomorphic(family.graph(5), flower(5))


def test_a_number_and_its_text_are_one_vertex():
    family = Family([[1, "2"], ["1", 1, 1], [2, 2, 1]], closed=True, twist={"1": 2, "2": 1})
    assert nx.is_isomorphic(family.graph(4), read_graph("mobius:4"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("closed", "close", "line 2: close: unknown key 'close'; did you mean 'closed'"),
        ("true", '"yes"', "line 2: closed: expected true or false"),
        ("true", "false", "line 3: twist: only in a closed family"),
        ('d = "c"', 'd = "e"', "line 3: twist: unknown vertex 'e'"),
        ("fixed = []", 'fixed = ["hub"]', "line 4: fixed: unknown vertex 'hub'"),
        ("fixed = []", 'fixed = "a"', "line 4: fixed: expected a list"),
        ("fixed = []", 'fixed = ["b"]', "line 1: edges, item 4: .* k must be 0"),
        ('"b", "b", 1', '"b", "b"', "item 4: .* is a loop"),
        ('"b", "b", 1', '"b", "b", -1', "item 4: .* swap the two ends"),
        ('"b", "b", 1', '"b", "b", "c"', "item 4: k is a number"),
        ('"b", "b", 1', '"b", "b", true', "item 4: k is a number"),
        ('["a", "b"]', '"ab"', r"item 1: expected \[x, y\]"),
        ('["a", "b"]', '["a", 1.5]', "item 1: a vertex is text"),
        (
            'twist = { c = "d", d = "c" }',
            '[twist]\nc = "d"',
            r"line 5: fixed: move it above \[twist\]",
        ),
        ("edges", "# edges", "edges: this key is missing"),
        ("closed", "format = 2\nclosed", "line 2: format: this treejoin reads format 1"),
        ("true", "True", "line 2, column 10: not valid TOML"),
    ],
)
def test_a_mistake_has_its_place_and_cause(tmp_path, old, new, message):
    (path := tmp_path / "f.toml").write_text(FLOWER.replace(old, new))
    with pytest.raises(InputError, match=message):
        Family.read(path)


@pytest.mark.parametrize(
    "name",
    ["grid:nxn", "grid:4x4", "grid:0xn", "cylinder:2xn", "petersen:5,n", "petersen:n,0", "petersen",
     "circulant:n", "mobius:n,2", "gird:5xn", "absent.toml", "grid:999999999xn"],
)  # fmt: skip
def test_a_name_that_is_no_family(name):
    with pytest.raises((InputError, LimitError), match=name.partition(":")[0]):
        resolve_family(name)


@pytest.mark.parametrize(
    ("name", "example"), [("petersen", "petersen:n,2"), ("grid:5xm", "grid:10xn")]
)
def test_the_example_for_a_family_is_a_family(name, example):
    with pytest.raises(InputError, match=f"as in {example}$"):
        resolve_family(name)


@pytest.mark.parametrize("n", [2, 3.0, True, "5"])
def test_a_member_that_does_not_exist(n):
    with pytest.raises(InputError, match="n ≥ 3"):
        resolve_family("cycle:n").graph(n)


@pytest.mark.parametrize("name", ["grid:5xn", "petersen:4,2", "flower:2", "circulant:4,1,4"])
def test_a_name_that_is_no_graph(name):
    with pytest.raises(InputError, match=r"formula|at least"):
        read_graph(name)


@pytest.mark.parametrize(("order", "edges"), [(5, 5), (6, 12), (8, 12)])
def test_a_circulant_whose_jumps_give_an_edge_twice(order, edges):
    graph = read_graph(f"circulant:{order},1,4")
    assert len(graph.edges) == edges and nx.is_isomorphic(graph, nx.circulant_graph(order, [1, 4]))
