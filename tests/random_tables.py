"""Seeded problems with dependent labels, and their size polynomials by the definition."""

from collections import Counter
from itertools import combinations_with_replacement, product

from treejoin.algebra import JoinTable

OPERATIONS = [
    max,
    lambda a, b: (a + b) % 4,
    lambda a, b: a * b % 4,
    lambda a, b: min(a + b, 3),
    lambda a, b: min(a + b + 1, 3),  # It has no identity.
    lambda a, b: a + b if a + b < 4 else None,
    lambda a, b: a if a == b else None,
    lambda a, b: a | b,
]


def random_lists(rng, signed=True):
    """The arguments of `Problem`, on the labels 0 to 3."""

    def numbers():
        return rng.randint(0, 1), rng.choice([1, 1, -1, 2]) if signed else 1

    pairs = rng.sample(list(combinations_with_replacement(range(4), 2)), rng.randint(1, 3))
    return {
        "join": JoinTable.from_operation(range(4), rng.choice(OPERATIONS)),
        "start": {a: numbers()[1] for a in rng.sample(range(4), rng.randint(1, 2))},
        "edge": [(*pair, *numbers()) for pair in pairs],
        "accept": {a: numbers() for a in rng.sample(range(4), rng.randint(1, 4))},
    }


def sizes_by_definition(graph, join, start, edge, accept):
    ways = {way for a, b, *rest in edge for way in ((a, b, *rest), (b, a, *rest))}
    found = Counter()
    for picked in product(ways, repeat=graph.number_of_edges()):
        given = {v: [] for v in graph}
        terms = {sum(size for _, _, size, _ in picked): 1}
        for (u, v), (a, b, _, coefficient) in zip(graph.edges, picked, strict=True):
            given[u].append(a)
            given[v].append(b)
            terms = {size: x * coefficient for size, x in terms.items()}
        for labels in given.values():
            following = Counter()
            for label, first in start.items():
                for other in labels:
                    label = None if label is None else join[label, other]
                for size, x in terms.items() if label in accept else ():
                    following[size + accept[label][0]] += x * first * accept[label][1]
            terms = following
        found.update(terms)
    return {size: count for size, count in found.items() if count}
