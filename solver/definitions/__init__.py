"""Derive join tables from a definition: a problem stated by variables and conditions.

Here is Roman domination on the path 0 - 1 - 2, through the files in order.

`language/` parses the file into expressions. `graph_data.py` reads the graph's edges and
attributes. `layout.py` then runs the steps of `derivation/`, and keeps the result of each.

>>> import networkx as nx
>>> from treejoin.solver import Problem
>>> from treejoin.solver.definitions.layout import GraphData, Layout
>>> from treejoin.solver.model.graph import as_graph
>>> roman = Problem.parse('''[vertex]
... choose = { x = [0, 1, 2] }
... require = "x[v] > 0 or any(x[u] == 2 for u in N(v))"
... size = "x[v]"''').definition
>>> layout = Layout(roman, GraphData.of(roman.vocabulary, as_graph(nx.path_graph(3))))

1. `cases.py` lists a vertex's *options*, the values of its variables. Each leaves a *constraint*
on the vertex's edges: `any(…)` for x = 0, and simply True for the others. An edge has a case for
each pair of options. What one end reads of a case is a *symbol*, here the other end's x. The
symbols that an edge may show are its *alphabet*.

>>> [(o.values, o.constraint.require is True) for o in layout.vertex_cases[1].options]
[((0,), False), ((1,), True), ((2,), True)]
>>> len(layout.edge_cases[0].cases), layout.edge_cases[0].alphabets[0][0]
(9, (('N', 0), ('N', 1), ('N', 2)))

2. `constraints.py` gives each *aggregate* (`sum`, `any`, …) an *accumulator* from
`accumulators.py`. Ours has two states, and only the last symbol moves it. Nested loops are first
flattened by `rewriting.py`, and `intervals.py` shows how far a sum has to count.

>>> monoids = layout.types[1].monoids
>>> (accumulator,) = monoids[0].accumulators
>>> accumulator.values, accumulator.steps
([False, True], [[0, 0, 1]])

3. `monoids.py` has `semigroups.py` merge the states that no further edges tell apart. That gives
each option a *transition monoid*. Here are the three multiplication tables.

>>> [monoid.semigroup.cells for monoid in monoids]
[[[0, 1], [1, 1]], [[0]], [[0]]]

4. `automata.py` merges an edge's cases into *transitions*. No neighbour can tell x = 0 from x = 1,
so four are left. Each gives both ends some pairs (option, element of its monoid).

>>> for transition in layout.transitions[0]:
...     print(*transition.ends)
((0, 0), (1, 0)) ((0, 0), (1, 0))
((0, 1), (1, 0)) ((2, 0),)
((2, 0),) ((0, 1), (1, 0))
((2, 0),) ((2, 0),)

5. Their products are the states of the vertex's *minimal automaton*, which are its labels.
`naming.py` names them. Whether x is 0 or 1 is decided only when a label is accepted.

>>> domain = layout.domains[1]
>>> domain.table.labels, domain.start
(('x=0|1;any=0', 'x=0|1;any=1', 'x=2'), (0, 2))
>>> [(accepted.label, accepted.meaning, accepted.size) for accepted in domain.accepting]
[(0, (1,), 1), (1, (0,), 0), (1, (1,), 1), (2, (2,), 2)]
>>> [choice.labels for choice in layout.choices[0]]
[(0, 0), (1, 2), (2, 1), (2, 2)]

`totals.py` sends each condition of [graph] through steps 2 and 3, as one more vertex. `sums.py` is
a quicker step 3 for a single sum. `uniform.py` runs all the steps without a graph, for a table that
serves every vertex.

After a change, run tests/proofs/definitions, where Z3 proves the derived tables. Keep the names and
the order of labels as they are, since users' files and checkpoints depend on them.
"""
