"""Arbitrary networks with a subgraph, and their solutions by brute force."""

from collections import Counter
from itertools import combinations, product

import networkx as nx

from treejoin.algebra import JoinTable
from treejoin.solver.model.column import Column
from treejoin.solver.model.network import (
    AcceptingLabel,
    Choice,
    Domain,
    Factor,
    Factors,
    Network,
    Subgraph,
)

TABLES = [
    JoinTable("a", ["a"]),
    JoinTable.from_operation(range(2), max),
    JoinTable.from_operation(range(2), lambda a, b: a ^ b),
    JoinTable.from_operation(range(2), lambda a, b: a + b if a + b < 2 else None),
    JoinTable.from_operation(range(3), lambda a, b: a + b if a + b < 3 else None),
    JoinTable.from_operation(range(2), lambda a, b: a if a == b else None),
]


def random_network(random, order, edges):
    """Edges may be parallel, a factor may have a third vertex, a label may be accepted twice."""
    pool = random.sample(TABLES, 2)
    tables = [random.choice(pool) for _ in range(order)]
    factors, linked = [], [set() for _ in tables]
    for _ in range(edges if order > 1 else 0):
        scope = tuple(random.sample(range(order), min(order, random.choice([2, 2, 2, 2, 3]))))
        choices = []
        for link in [False, True, random.random() < 0.3][: random.choice([2, 2, 2, 3])]:
            usual = [min(int(link), len(tables[v]) - 1) for v in scope]
            other = [random.randrange(len(tables[v])) for v in scope]
            labels = tuple(usual if random.random() < 0.85 else other)
            choices.append(Choice(labels, random.randint(-1, 2), link))
            for v, label in zip(scope[: 2 * link], labels, strict=False):
                linked[v].update(tables[v].cells[label])
        factors.append(Factor(scope, tuple(choices), random.randint(-2, 3)))

    def domain(table, linked):
        inside = [label in linked or random.random() < 0.4 for label in range(len(table))]
        accepting = [
            AcceptingLabel(label, random.randint(0, 1), inside=inside[label])
            for label in range(len(table))
            for _ in range(random.choice([1, 1, 1, 1, 1, 2, 2, 0]))
        ]
        start = table.unit if random.random() < 0.8 else (random.randrange(len(table)),)
        return Domain(table, start, tuple(accepting))

    allowed = tuple(random.random() < 0.7 for _ in range(random.randint(1, 4)))
    allowed, period = random.choice(
        [((False, True, False), 1), (allowed, random.randint(1, len(allowed)))]
    )
    subgraph = Subgraph(
        random.random() < 0.5, allowed, period, random.choice([0, 0, 1, -2]), random.randint(1, 2)
    )
    weights = Column.of(random.randint(-2, 3) for _ in tables)
    return Network(Column.of(map(domain, tables, linked)), weights, Factors.of(factors), subgraph)


def every_solution(network):
    """Each solution's weighted size, and which vertices and factors it chooses."""
    domains, factors, subgraph = list(network.domains), list(network.factors), network.subgraph
    tail = len(subgraph.allowed) - subgraph.period
    allowed = [*subgraph.allowed[:tail], *subgraph.allowed[tail:] * (len(domains) + 1)]
    for picks in product(*(factor.choices for factor in factors)):
        links = nx.MultiGraph(f.scope[:2] for f, p in zip(factors, picks, strict=True) if p.link)
        if subgraph.acyclic and links and not nx.is_forest(links):
            continue
        linked = nx.number_connected_components(links)
        total = sum(p.size * f.weight for p, f in zip(picks, factors, strict=True))
        ways = [[] for _ in domains]
        for v, domain in enumerate(domains):
            for label in domain.start:
                for factor, pick in zip(factors, picks, strict=True):
                    if v in factor.scope and label is not None:
                        label = domain.table.cells[label][pick.labels[factor.scope.index(v)]]
                ways[v] += [accepted for accepted in domain.accepting if accepted.label == label]
        for accepting in product(*ways):
            parts = linked + sum(e.inside and v not in links for v, e in enumerate(accepting))
            if allowed[parts]:
                of_vertices = sum(
                    e.size * w for e, w in zip(accepting, network.weights, strict=True)
                )
                size = total + of_vertices + parts * subgraph.size * subgraph.weight
                yield size, [bool(option.size) for option in (*accepting, *picks)]


def sizes_of_subgraphs(network):
    return dict(Counter(size for size, _ in every_solution(network)))


def primal(network):
    graph = nx.empty_graph(len(network))
    graph.add_edges_from(pair for f in network.factors for pair in combinations(f.scope, 2))
    return graph
