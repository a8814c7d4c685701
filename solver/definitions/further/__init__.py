"""Definitions that look past a vertex's neighbours, or that hide or minimise their solutions.

`local.py` turns a definition into one that `derivation/` can take. Here, a test about what a
neighbour sees becomes one more variable of each vertex, by `neighbour_tests.py`:

>>> from treejoin.solver import Problem
>>> sparse = Problem.parse('''[vertex]
... choose = { x = [0, 1] }
... require = "any(sum(x[w] for w in N(u)) == 1 for u in N(v))"''').local
>>> list(sparse.definition.vertex.choose), sparse.tests["test"].place.text
(['x', 'test'], 'sum(x[w] for w in N(u)) == 1')

A rule that depends on the graph's shape is left over, to be *grounded*: its loops are run on the
graph at hand, and only the variables stay unknown.

>>> packing = Problem.parse('''[vertex]
... choose = { x = [0, 1] }
... require = "all(x[u] + x[v] < 2 for u in N(v, 3))"''').local
>>> [rule.expression.place.text for rule in packing.rules]
['all(x[u] + x[v] < 2 for u in N(v, 3))']

`grounding.py` splits it into parts, here one for each pair of vertices within distance 3. Each part
is a decision diagram of `diagrams.py`, which `chains.py` lays out as factors. `network.py` puts
those beside the vertices' own tables.

`projection.py` then serves `hidden`, `minimal` and `maximal`. It leaves the subset construction to
the engines, which are `keys/subsets.py` and `textbook/subsets.py`.
"""
