"""Definitions that look two steps away, or hide variables, or ask for minimal solutions."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import pytest
import stated
from modes import MODES, mode

from treejoin.algebra import QQ
from treejoin.solver import (
    InputError,
    LimitError,
    Problem,
    partition_function,
    read_graph,
    solutions,
    solve,
)
from treejoin.solver.model.tuning import Tuning
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.library import LIBRARY

DOMINATING = "any(x[u] for u in N[v])"
CONNECTED = '[subgraph]\nvertices = "x[v]"\nrequire = "components == 1"'
PAIRED = LIBRARY["paired-domination"].text
HOUSE = nx.Graph([*nx.house_graph().edges, (4, 5), (5, 6), (6, 7), (7, 4)])


def sets(*require, top="", rest="", size="x[v]"):
    lines = top, "[vertex]", "choose = { x = [0, 1] }", f"require = {json.dumps(require)}"
    return "\n".join([*lines, f'size = "{size}"', rest])


@pytest.mark.thorough
def test_the_shared_definitions_and_the_built_in_ones(shared):
    folder = shared / "definitions" / "further"
    answers = json.loads((folder / "answers.json").read_text(encoding="utf-8"))
    assert answers.keys() == {path.stem for path in folder.glob("*.toml")}
    for name, by_graph in answers.items():
        problem = Problem.read(folder / f"{name}.toml")
        for graph, sizes in by_graph.items():
            graph, wanted = read_graph(graph), {int(size): n for size, n in sizes.items()}
            assert (solve(graph, name, "polynomial").sizes or {}) == wanted
            assert (solve(graph, problem, "polynomial", engine="textbook").sizes or {}) == wanted


@pytest.mark.thorough
def test_published_counts():
    minimal = Problem.parse(sets(DOMINATING, top="minimal = true"))
    for problem in minimal, "minimal-dominating-set":  # OEIS A290382
        counts = [solve(nx.grid_2d_graph(n, n), problem, "count").count for n in range(1, 6)]
        assert counts == [1, 6, 16, 306, 6958]
    assert solve(nx.grid_2d_graph(3, 3), "paired-domination", "count").count == 57
    assert solve(nx.grid_2d_graph(7, 7), "paired-domination", "count").count == 403_724_678_336


@pytest.mark.parametrize(
    "require",
    [
        "any(x[u] for u in N[v, 3])",
        "x[v] or any(x[w] for u in N(v) for w in N(u) if w != v)",
        "not x[v] or any(sum(x[w] for w in N(u)) - x[v] == 0 for u in N(v))",
        "all(any(any(x[w] == c for w in N(u)) for u in N[v]) for c in (0, 1))",
        "all(any(all(x[z] for z in N(w)) for w in N(u)) for u in N(v))",
        "{x[u] for u in N[v]} == {0, 1}",
    ],
)
def test_what_a_neighbour_sees_needs_one_table_and_no_more_width(require):
    problem = Problem.parse(sets(require))
    assert problem.is_always_uniform
    result = solve(HOUSE, problem, "polynomial")
    assert (result.sizes, result.width) == (
        stated.sizes(stated.brute_force(sets(require), HOUSE)),
        2,
    )


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "text",
    [
        sets(DOMINATING, top="minimal = true", rest=CONNECTED),
        sets(
            DOMINATING, top="minimal = true", rest='[graph]\nrequire = "sum(x[v] for v in V) >= 4"'
        ),
        sets(top="maximal = true", rest='[subgraph]\nvertices = "x[v]"\nacyclic = true'),
        sets(DOMINATING, top="minimal = true", size="sum(x[u] for u in N(v)) * x[v]"),
        sets("all(x[u] + x[v] < 2 for u in N(v, 2))", top="maximal = true"),
        sets(size="sum(x[u] for u in N(v, 2)) % 3"),
        sets(rest='[graph]\nrequire = "sum(any(x[u] for u in N(v, 3)) for v in V) == len(V)"'),
        sets(
            rest='[graph]\nrequire = "all(dist(u, v) != 3 for u in V for v in V if x[u] and x[v])"'
        ),
        "minimal = true\n" + PAIRED + CONNECTED,
    ],
)
def test_combinations_on_every_path_of_both_engines(text, tmp_path):
    has_grounded_size = ") * x[v]" in text
    graph = HOUSE.subgraph(range(5)) if "hidden" in text or has_grounded_size else HOUSE
    problem, wanted = Problem.parse(text), stated.sizes(stated.brute_force(text, graph))
    assert len(wanted) > 0
    for tuning in MODES["kernels"], MODES["residues"], Tuning(slices=4):
        with mode(tuning):
            assert solve(graph, problem, "polynomial").sizes == wanted
            assert solve(graph, problem, "max").optimum == max(wanted)
    assert len(list(solutions(graph, problem, "min"))) == wanted[min(wanted)]
    half = sum(n * Fraction(1, 2) ** size for size, n in wanted.items())
    assert partition_function(graph, problem, Fraction(1, 2), QQ) == half
    bags = nx.approximation.treewidth_min_degree(graph)
    with ThreadPoolExecutor(2) as executor:
        for options in {"executor": executor}, {"decomposition": bags}:
            assert solve(graph, problem, "polynomial", **options).sizes == wanted
    # The textbook engine is slow with sets of labellings, above all if a size is grounded.
    small = HOUSE.subgraph(range(3)) if has_grounded_size else graph
    by_textbook = solve(small, problem, "polynomial", engine="textbook").sizes
    assert by_textbook == stated.sizes(stated.brute_force(text, small))
    for _ in range(2):
        assert solve(graph, problem, "polynomial", checkpoint=tmp_path).sizes == wanted


@pytest.mark.parametrize("size", ["0", '"0"', '"k - 1"'])
def test_a_size_of_0_for_each_component_is_no_size(size):
    top, rest = "minimal = true\nparameters = { k = 1 }", f"{CONNECTED}\nsize = {size}"
    problem = Problem.parse(sets(DOMINATING, top=top, rest=rest))
    assert solve(nx.cycle_graph(7), problem, "polynomial").sizes == {5: 7}


def test_a_checkpoint_tells_minimal_from_maximal(tmp_path):
    minimal, maximal = (Problem.parse(sets(top=f"{key} = true")) for key in ("minimal", "maximal"))
    assert solve(HOUSE, minimal, "polynomial", checkpoint=tmp_path).sizes == {0: 1}
    with pytest.raises(InputError, match="another graph, problem"):
        solve(HOUSE, maximal, "polynomial", checkpoint=tmp_path)


def test_a_required_vertex_is_sought_among_the_minimal_solutions():
    minimal, star = Problem.parse(sets(DOMINATING, top="minimal = true")), nx.star_graph(3)
    assert solve(star, minimal, "polynomial", require=[1]).sizes == {3: 1}
    assert not solve(star, minimal, "exists", require=[0, 1]).exists


@pytest.mark.thorough
def test_a_long_rule_is_a_chain_of_factors():
    require = "sum(x[u] for u in N(v, 2)) >= 2 or x[v]"
    star = nx.star_graph(11)
    wanted = stated.sizes(stated.brute_force(sets(require), star))
    assert solve(star, Problem.parse(sets(require)), "polynomial").sizes == wanted


@pytest.mark.thorough
def test_cut_and_count_takes_rules_and_hidden_variables():
    for text in sets("x[v] or any(x[u] for u in N(v, 3))", rest=CONNECTED), PAIRED + CONNECTED:
        graph, problem = nx.cycle_graph(9), Problem.parse(text)
        randomised = solve(graph, problem, "min", connectivity="cut-and-count", seed=1)
        assert randomised.optimum == solve(graph, problem, "count-min").optimum > 1


def test_a_witness_has_only_the_users_variables():
    for name, variables in ("irredundant-set", "x"), ("paired-domination", "xm"):
        assert solve(HOUSE, name).witness.values.keys() == set(variables)
    computed = Problem.parse(sets(size="sum(x[u] for u in N(v, 2))"))
    assert solve(HOUSE, computed, "max").witness.values == {"x": dict.fromkeys(HOUSE, 1)}
    for problem in "irredundant-set", "maximal-matching", computed:
        labels = " ".join(solve(HOUSE, problem, "max").witness.labels.values())
        assert "test" not in labels and "value" not in labels


@pytest.mark.parametrize("engine", ["auto", "textbook"])
@pytest.mark.parametrize("components", [0, 1])
@pytest.mark.parametrize("total", ["", '[graph]\nrequire = "sum(x[v] for v in V) < 3"'])
def test_the_empty_graph_must_still_meet_the_subgraph(engine, components, total):
    rest = f'[subgraph]\nrequire = "components == {components}"\n{total}'
    for top in "minimal = true", 'hidden = ["x"]':
        problem = Problem.parse(sets(top=top, rest=rest, size="0"))
        assert solve(nx.Graph(), problem, "count", engine=engine).count == 1 - components


@pytest.mark.parametrize("name", ["source", "identity"])
def test_any_name_will_do_for_a_helper(name):
    size = "sum(x[u] for u in N(v) for w in N(v) if u != w)"
    text = sets(f"{name}[v] <= x[v]", size=size).replace("}", f", {name} = [0, 1] }}")
    path = nx.path_graph(3)
    assert solve(path, Problem.parse(f'hidden = ["{name}"]' + text), "count").count == 8
    with pytest.warns(UserWarning, match=f"differ only in {name}"):
        assert solve(path, Problem.parse(text), "count").count == 27


def test_a_variable_without_values_leaves_no_solution():
    text = sets(size="sum(x[u] for u in N(v, 2))")
    no_x = text.replace("[0, 1]", '"range(len(N(v)) - 2)"')
    for text in no_x, no_x.replace("size =", "# ") + '[edge]\nsize = "any(x[w] for w in N(u, 3))"':
        assert solve(HOUSE, Problem.parse(text), "count").count == 0


@pytest.mark.parametrize(
    "text",
    [
        sets("any(x[u] for u in N[v, 2])", size="min(dist(u, v) for u in N[v, 2] if x[u])"),
        sets(DOMINATING, top="minimal = true", size="6 // sum(x[u] for u in N[v])"),
        sets("sum(x[u] for u in N(v, 2)) == len(N(v, 2))", size="6 // sum(x[u] for u in N[v])"),
        sets("x[v] and N(v)", size="6 // sum(any(x[w] for w in N(u)) for u in N(v))"),
        sets(rest='[edge]\nrequire = ["x[u]", "6 // sum(x[w] for w in N[v, 2]) >= x[v]"]'),
        sets(rest='[edge]\nrequire = ["x[u]", "len(N(u, 2)) // x[v]"]'),
    ],
)
def test_a_require_rules_out_a_failure_at_its_own_vertex_or_edge(text):
    graph = nx.path_graph(5)
    try:
        wanted = stated.brute_force(text, graph)
    except stated.Raises as raised:
        wanted = raised.solutions
    assert solve(graph, Problem.parse(text), "polynomial").sizes == stated.sizes(wanted)


@pytest.mark.parametrize("index", [0, 1])
def test_a_list_that_is_too_short_is_no_error_where_it_is_not_read(index):
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {0: [], 1: [1, 1], 2: [1, 1], 3: []}, "menu")
    rule = f"all(sum(x[w] for w in N(u)) == menu[u][{index}] for u in N(v) if menu[u])"
    assert solve(graph, Problem.parse(sets(rule)), "count").count == 4


def test_a_failure_that_nothing_rules_out_is_an_error():
    text = sets("any(x[u] for u in N[v, 3])", size="6 // sum(x[u] for u in N[v, 2])")
    with pytest.raises(InputError, match="division by zero"):
        solve(nx.path_graph(5), Problem.parse(text), "count")


@pytest.mark.parametrize(
    "rule",
    [
        "any(dist(u, v) == 1 or 1 // x[u] for u in N(v, 3))",
        "not all(dist(u, v) > 1 and 1 // x[u] for u in N(v, 3))",
        "any(u == v or 1 // x[u] for u in N[v, 3])",
        "any(u == v or 1 // x[u] for u in N[v])",
        "not all(u != v and 1 // x[u] for u in N[v])",
        "not x[v] or any(1 // x[u] for u in N[v])",
        "not x[v] or any(1 // x[u] for u in N[v, 2])",
    ],
)
def test_a_loop_over_vertices_does_not_stop_before_a_failure(rule):
    with pytest.raises(InputError, match="division by zero"):
        solve(nx.path_graph(5), Problem.parse(sets(rule)), "count")


@pytest.mark.parametrize("radius", [1, 2])
def test_a_term_that_could_fail_and_does_not_counts_as_any_other(radius):
    graph = nx.path_graph(7)
    text = sets(f"any(2 // (1 + x[u]) == 1 for u in N[v, {radius}])")
    wanted = solve(nx.power(graph, radius), "dominating-set", "count").count
    assert solve(graph, Problem.parse(text), "count").count == wanted


def test_an_attribute_may_still_be_called_n():
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, 3, "N")
    assert solve(graph, Problem.parse(sets(size="N[v] * x[v]")), "max").optimum == 6


def test_a_closed_neighbourhood_is_no_value():
    with pytest.raises(InputError, match="as a neighbourhood, it may stand only"):
        solve(HOUSE, Problem.parse(sets("all(N[u] != N[v] for u in N(v))")), "count")


def test_a_counted_helper_gets_a_warning():
    counted = PAIRED.replace('hidden = ["m"]', "")
    grid = nx.grid_2d_graph(3, 3)
    for text in counted, counted + '[graph]\nrequire = "sum(x[v] for v in V) >= 8"':
        with pytest.warns(UserWarning, match=r'agree on x, and differ only in m.*hidden = \["m"\]'):
            solve(grid, Problem.parse(text), "count")
    stated_outright = "hidden = []\n" + counted
    fixed = sets("p[v] == any(x[u] for u in N(v))").replace("}", ", p = [0, 1] }")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solve(grid, Problem.parse(stated_outright), "count").count == 86
        assert solve(grid, Problem.parse(counted), "min").optimum == 4
        for text in fixed, counted.replace('size = "x[v]"', ""):
            assert solve(grid, Problem.parse(text), "count").exists


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (sets(top='hidden = ["y"]'), "unknown variable 'y'"),
        (sets(top='hidden = "x"'), "hidden must be a list"),
        (sets(top='hidden = ["x"]'), "a size must not depend on a hidden variable"),
        (sets(top="minimal = true\nmaximal = true"), "not both"),
        (sets(top="minimal = true", rest=CONNECTED + "\nsize = 1"), "a size for each component"),
        (sets("any(x[u] for u in N(v, x[v]))"), "a radius is a natural number"),
        (sets("any(x[u] for u in N(v, -1))"), "a radius is a natural number"),
        (sets("sum({x[u] for u in N(v)}) > 0"), "a set may stand only in"),
        (sets("dist(v, 3) > 1"), "expected a vertex"),
        (sets("any(cost[v, u] for u in N(v, 2))"), "not known to be the ends of an edge"),
    ],
)
def test_mistakes(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Problem.parse(text)


def test_a_rule_that_depends_on_an_edges_way_round_is_refused():
    term = "x[u] and any(x[w] for w in N(v, 3))"
    for rest in f'[edge]\nsize = "{term}"', f'[graph]\nrequire = "any({term} for u, v in E)"':
        with pytest.raises(InputError, match="depends on the way round"):
            solve(HOUSE, Problem.parse(sets(rest=rest)), "count")


def test_what_has_no_table_or_no_cuts_says_why(run):
    assert "N(v, 2))`: this is worked out on each graph" in run("table identifying-code", status=2)
    assert "`minimal = true`" in run("table minimal-roman-domination", status=2)
    assert "differ in m count as different" in " ".join(run("table paired-domination").split())
    assert "hidden variables" in run("table paired-domination --toml", status=2)
    minimal = Problem.parse(sets(DOMINATING, top="minimal = true", rest=CONNECTED))
    with pytest.raises(InputError, match="Cut&Count cannot be combined with minimal"):
        solve(HOUSE, minimal, "min", connectivity="cut-and-count")


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("graph", "name", "cause"),
    [
        (nx.grid_2d_graph(14, 14), "identifying-code", r"N\(v, 2\)\)`: this ties distant"),
        (
            nx.grid_2d_graph(16, 16),
            "minimal-roman-domination",
            "`minimal = true`: this needs a set",
        ),
        (nx.grid_2d_graph(60, 60), "identifying-code", r"N\(v, 2\).* a part of the graph with 250"),
        (nx.complete_graph(30), "minimal-roman-domination", "`minimal = true`: this needs a set"),
        (nx.star_graph(300), "secure-domination", r"x\[v\] or any.*the limit \(at vertex"),
        (nx.star_graph(800), "secure-domination", r"the limit \(at vertex 0, of degree 800"),
    ],
)
def test_a_refusal_names_its_cause(graph, name, cause):
    with pytest.raises(LimitError, match=cause):
        solve(graph, resolve_problem(name), "count", memory="256M", time_limit=120)


@pytest.mark.thorough
def test_larger_parts_are_tried_until_one_is_too_wide():
    tree = nx.star_graph(3)
    nx.add_path(tree, range(3, 260))
    nx.add_star(tree, [0, *range(-5, 0)])  # The hub, from which the parts grow.
    graph = nx.disjoint_union(tree, nx.grid_2d_graph(55, 55))
    graph.add_edge(259, len(tree))
    problem = Problem.parse(sets("any(x[u] for u in N[v]) and dist(v, v) == 0"))
    with pytest.raises(LimitError, match="a part of the graph with 1,000 vertices"):
        solve(graph, problem, "count", memory="16M")


@pytest.mark.thorough
def test_a_part_keeps_its_required_vertices():
    graph = nx.lollipop_graph(40, 720)
    problem = Problem.parse(sets("any(x[u] for u in N[v]) and dist(v, v) == 0"))
    assert solve(graph, problem, "min", require=range(40), memory="32M").optimum == 40 + 240


@pytest.mark.thorough
def test_a_limit_at_the_rim_of_a_part_refuses_nothing():
    problem = Problem.parse(sets("x[v] if len(N(v)) >= 3 else any(x[u] for u in N(v, 3))"))
    assert solve(nx.wheel_graph(750), problem, "count").count == 1
