"""Arbitrary networks, and their solutions by brute force."""

from collections import Counter
from itertools import product

from hypothesis import strategies as st

from treejoin.algebra import JoinTable
from treejoin.solver.model.column import Column
from treejoin.solver.model.graph import Graph
from treejoin.solver.model.network import AcceptingLabel, Choice, Domain, Factor, Factors, Network
from treejoin.solver.problems import resolve_problem

TABLES = [
    JoinTable([], []),
    JoinTable("a", [[None]]),
    JoinTable("abt", ["att", "tbt", "ttt"]),  # No unit.
    JoinTable.from_operation(range(3), max),
    JoinTable.from_operation(range(4), lambda a, b: a ^ b),
    JoinTable("0l2r", ["0l2r", "l2--", "2---", "r--2"]),
    JoinTable.from_operation(range(4), lambda a, b: a + b if a + b < 4 else 2 + (a + b) % 2),
    resolve_problem("dominating-set").table,
]


@st.composite
def networks(draw, weights):
    """Vertices have one of two tables, and a label may be accepted in several ways."""
    n, size = draw(st.integers(0, 4)), st.integers(-2, 2)
    pool = draw(st.lists(st.sampled_from(TABLES), min_size=1, max_size=2))
    tables = [draw(st.sampled_from(pool)) for _ in range(n)]

    def subset(items, least, most):
        items = list(items)
        return draw(st.permutations(items))[: draw(st.integers(min(least, len(items)), most))]

    def domain(table):
        labels = range(len(table))
        ways = st.sampled_from([1, 1, 0, 2])
        accepting = [
            AcceptingLabel(label, draw(size)) for label in labels for _ in range(draw(ways))
        ]
        return Domain(table, tuple(subset(labels, 1, 2)), tuple(accepting))

    factors = []
    for _ in range(draw(st.integers(0, 4))):
        scope = tuple(subset(range(n), 0, 3))
        every = product(*(range(len(tables[v])) for v in scope))
        rows = subset(every, draw(st.sampled_from([3, 3, 0])), 4)
        factors.append(Factor(scope, tuple(Choice(row, draw(size)) for row in rows), draw(weights)))
    of_vertices = [draw(weights) for _ in range(n)]
    return Network(Column.of(map(domain, tables)), Column.of(of_vertices), Factors.of(factors))


def every_solution(network):
    """Each solution's weighted size, and its chosen vertices."""
    domains, factors = list(network.domains), list(network.factors)
    for picks in product(*(factor.choices for factor in factors)):
        for labels in map(list, product(*(domain.start for domain in domains))):
            for factor, pick in zip(factors, picks, strict=True):
                for v, label in zip(factor.scope, pick.labels, strict=True):
                    if labels[v] is not None:
                        labels[v] = domains[v].table.cells[labels[v]][label]
            total = sum(p.size * f.weight for p, f in zip(picks, factors, strict=True))
            for vertex_sizes in product(*map(Domain.sizes, domains, labels)):
                weighted = sum(s * w for s, w in zip(vertex_sizes, network.weights, strict=True))
                yield total + weighted, {v for v, size in enumerate(vertex_sizes) if size}


def sizes_of_assignments(network):
    return dict(Counter(size for size, _ in every_solution(network)))


def primal_graph(network):
    return network.covering(Graph(range(len(network)), ()))
