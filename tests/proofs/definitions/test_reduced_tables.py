"""Problems whose reduced tables match are proved equal, and no others."""

import random
from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import pytest
from checkout import ROOT
from random_tables import random_lists, sizes_by_definition

from treejoin.algebra import JoinTable
from treejoin.proofs import check_equivalent
from treejoin.proofs.definitions import reductions
from treejoin.proofs.definitions.reductions import match_of_reductions
from treejoin.solver import Problem
from treejoin.solver.problems import resolve_problem
from treejoin.solver.reduction.maps import LinearMap

EXAMPLES = ROOT / "examples"


@pytest.mark.thorough
@pytest.mark.parametrize(
    "pair",
    ["upper-domination upper-domination-signed", "mixed-domination mixed-domination-reworded"],
)
def test_the_shared_pairs(shared, pair):
    files = (shared / f"tables/reducible/{name}.toml" for name in pair.split())
    assert check_equivalent(*files).worth == "proved for every size"


def test_inclusion_and_exclusion():
    assert check_equivalent("dominating-set", EXAMPLES / "inclusion-exclusion.toml").unbounded


def test_a_symmetric_problem_in_another_basis():
    """A colouring is a sum over the characters of Z₂ × Z₂, in which no label is a colour."""
    group = JoinTable.from_operation(range(4), lambda a, b: a ^ b)
    edge = [(0, 0, 0, "3/4"), *((a, a, 0, "-1/4") for a in (1, 2, 3))]
    flows = Problem(join=group, start=[0], edge=edge, accept={0: (0, 4)})
    assert check_equivalent(flows, "colouring:4").unbounded


def test_graphs_that_trees_cannot_tell_apart_are_not_matched():
    def homomorphisms(target):
        table = JoinTable.from_operation(range(6), lambda a, b: a if a == b else None)
        return Problem(join=table, start=range(6), edge=target, accept=dict.fromkeys(range(6), 0))

    hexagon = homomorphisms(list(nx.cycle_graph(6).edges))
    triangles = homomorphisms([*combinations(range(3), 2), *combinations(range(3, 6), 2)])
    assert match_of_reductions(hexagon, triangles) is None
    assert match_of_reductions(
        hexagon, homomorphisms([(0, 2), (2, 4), (4, 1), (1, 3), (3, 5), (5, 0)])
    )
    assert check_equivalent(hexagon, triangles).status == "refuted"


def renamed(lists, names):
    back, table = {new: old for old, new in enumerate(names)}, lists["join"]

    def join(a, b):
        return None if (c := table[back[a], back[b]]) is None else names[c]

    return {
        "join": JoinTable.from_operation(range(4), join),
        "start": {names[a]: x for a, x in lists["start"].items()},
        "edge": [(names[a], names[b], *rest) for a, b, *rest in lists["edge"]],
        "accept": {names[a]: x for a, x in lists["accept"].items()},
    }


@pytest.mark.thorough
def test_random_pairs_never_get_the_opposite_of_brute_force():
    rng, graphs = random.Random(0), [g for g in nx.graph_atlas_g()[1:17] if len(g.edges) <= 4]
    tables = [random_lists(rng, signed=n % 2) for n in range(40)]
    for lists in tables[:20]:
        other = renamed(lists, rng.choice(list(permutations(range(4)))))
        assert match_of_reductions(Problem(**lists), Problem(**other))
        tables.append(other | {"edge": other["edge"][1:]})
    sums = [[sizes_by_definition(graph, **lists) for graph in graphs] for lists in tables]
    problems, seen = [Problem(**lists) for lists in tables], Counter()
    for a, b in combinations(range(len(tables)), 2):
        is_proved = match_of_reductions(problems[a], problems[b]) is not None
        seen[is_proved, sums[a] == sums[b]] += 1
    assert not seen[True, False] and seen[True, True] and seen[False, False]


def test_the_search_for_an_isomorphism_is_not_trusted(monkeypatch):
    def identity(first, second):
        return LinearMap.of(first, second, [{a: 1} for a in range(len(first))])

    monkeypatch.setattr(reductions, "isomorphism", identity)
    assert check_equivalent("irredundant-set", "minimal-dominating-set").status == "refuted"
    problem = resolve_problem("irredundant-set")
    monkeypatch.setattr(reductions, "isomorphism", lambda first, _: identity(first, first))
    assert match_of_reductions(problem, resolve_problem("minimal-dominating-set")) is None


def test_directions_are_not_forgotten():
    text = "[vertex]\nchoose = { x = [0, 1] }\n[edge]\nchoose = { y = [0, 1] }"
    assert not match_of_reductions(Problem.parse(text), Problem.parse("directed = true\n" + text))
