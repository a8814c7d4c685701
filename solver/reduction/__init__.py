"""Find the fewest labels that linear algebra allows, with the same size polynomial on every graph.

Mixed domination chooses vertices (x) and edges (y). Its helper t says that a chosen edge meets the
vertex. `linear.py` states its derived table as an algebra with three tensors.

>>> from treejoin.solver import Problem
>>> mixed = Problem.parse('''[vertex]
... choose = { x = [0, 1], t = [0, 1] }
... require = ["t[v] == any(y[v, u] for u in N(v))", "x[v] or t[v] or any(x[u] for u in N(v))"]
... size = "x[v]"
... [edge]
... choose = { y = [0, 1] }
... require = "x[u] or x[v] or t[u] or t[v]"
... size = "y[u, v]"''').as_linear()
>>> len(mixed)
7

`steps.py` has the two steps that make it smaller. A vertex with x = 1 gets the same from an edge
whatever its t, so two of its labels only ever occur as their sum. The subalgebra that the start and
the edges generate has that sum as one label.

>>> from treejoin.solver.reduction.steps import quotient, subalgebra
>>> inclusion = subalgebra(mixed)
>>> len(inclusion.source)
6

The sum is accepted just as the label that a chosen edge leads to, whatever is joined to both. So
their difference is in the kernel of (a, b) → accept(a∘b), and the quotient makes them one.

>>> projection, _ = quotient(inclusion.source)
>>> len(projection.target)
5

`maps.py` checks each step, and `least.py` repeats them until nothing changes.

>>> inclusion.preserves_sums(), projection.preserves_sums()
(True, True)

`basis.py` then looks for a basis in which no cell is a sum, and `isomorphism.py` compares the
results for two problems.
"""
