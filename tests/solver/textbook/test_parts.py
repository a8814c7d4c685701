"""Nice decompositions, counters and the joins, each against its definition."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treejoin.algebra import GF, QQ, ZZ, JoinTable
from treejoin.solver.decomposition.tree import TreeDecomposition
from treejoin.solver.model.graph import as_graph
from treejoin.solver.problems import sigma_rho
from treejoin.solver.textbook.nice import NodeKind, make_nice
from treejoin.solver.textbook.tables import direct, joins
from treejoin.solver.textbook.tables.counters import CountingLabels, counters_of, with_unit
from treejoin.solver.textbook.tables.semirings import Polynomials


@given(st.permutations(range(9)), st.integers(0, 99))
def test_a_nice_decomposition_is_a_decomposition_of_the_same_width(order, seed):
    graph = as_graph(nx.gnm_random_graph(9, 10, seed))
    decomposition = TreeDecomposition.from_order(graph, order)
    nodes = make_nice(decomposition)
    parent = {child: at for at, node in enumerate(nodes) for child in node.children}
    nice = TreeDecomposition(
        tuple(node.bag for node in nodes), tuple(parent.get(at, -1) for at in range(len(nodes)))
    )
    nice.validate(graph)
    assert (nice.width, nice.root, nodes[-1].bag) == (decomposition.width, len(nodes) - 1, ())
    for node in nodes:
        bag = set(node.bag)
        assert [set(nodes[child].bag) for child in node.children] == {
            NodeKind.LEAF: [],
            NodeKind.INTRODUCE: [bag - {node.vertex}],
            NodeKind.FORGET: [bag | {node.vertex}],
            NodeKind.JOIN: [bag, bag],
        }[node.kind]


def test_counters_are_read_off_the_table_in_any_order_of_labels():
    table = JoinTable.from_operation([2, 0, 1], lambda a, b: min(a + b, 2))
    assert counters_of(table) == (CountingLabels((1, 2, 0), 1),)
    assert counters_of(JoinTable.from_operation(range(3), max)) is None


def test_a_table_without_a_unit_gets_a_blank():
    table, unit = with_unit(JoinTable("abt", ["att", "tbt", "ttt"]))
    assert (table.cells[3], unit) == ((0, 1, 2, 3), (3,))


def by_definition(f, g, table):
    joined = np.zeros(f.shape, object)
    for cells in product(table.triples(), repeat=f.ndim - 1):
        a, b, c = (tuple(cell[i] for cell in cells) for i in range(3))
        joined[c] += np.convolve(f[a], g[b])[: f.shape[-1]]
    return joined


def random_tables(shape, bits):
    values = np.random.default_rng(0).integers(0, 100, (2, *shape)).astype(object)
    return values * 2**bits + 1


SETS = [("all", "1.."), ("0", "1"), ("2..", "0..2"), ("odd", "3.."), ("1 mod 3,0", "even,1")]


@pytest.mark.thorough
@pytest.mark.parametrize("ring", [ZZ, QQ, GF(2), GF(97)], ids=str)
@pytest.mark.parametrize(("sigma", "rho"), SETS)
@pytest.mark.parametrize("vertices", [0, 2])
def test_fast_joins_over_any_ring(sigma, rho, ring, vertices):
    table = sigma_rho(sigma, rho).table
    f, g = random_tables((len(table),) * vertices + (3,), 70)
    expected = ring.array(by_definition(f, g, table)).tolist()
    assert joins.fast_join(f, g, counters_of(table), ring).tolist() == expected
    assert joins.combined_join(f, g, counters_of(table), ring).tolist() == expected


@pytest.mark.parametrize("bits", [0, 200])
def test_compiled_join(bits):
    table = JoinTable("0l2r", ["0l2r", "l2--", "2---", "r--2"])
    f, g = random_tables((4, 4, 3), bits)
    assert (
        joins.compiled_join(f, g, [table] * (f.ndim - 1)).tolist()
        == by_definition(f, g, table).tolist()
    )


@pytest.mark.parametrize("batch", [1, 40, 1 << 16])
def test_direct_join_in_batches_of_any_size(monkeypatch, batch):
    monkeypatch.setattr(direct, "BATCH", batch)
    table = sigma_rho("all", "1..").table
    f, g = random_tables((3, 3, 3, 2), 0)
    joined = direct.direct_join(f, g, [list(table.terms())] * 3, Polynomials())
    assert joined[..., :2].tolist() == by_definition(f, g, table).tolist()
