"""Connection ranks: how much the rest of a graph can learn about a piece through k vertices.

A *piece* is a graph with k numbered boundary vertices, no two of them adjacent. Two pieces are
glued along those. The k-th connection matrix has a row and a column for each piece, and holds the
size polynomial of the glued graph. A table with s labels factors it through s^k entries, so s^k
bounds its rank from above. Any pieces bound it from below.

`pieces.py` draws pieces, and contracts each to its table over the boundary. `ranks.py` pairs those
tables, at one value of the size and modulo one prime. That can lower a rank but never raise it.
For domination, three pieces meet the upper bound, and their disjoint unions do so for every k:

>>> from treejoin.solver.connection.ranks import connection_ranks
>>> from treejoin.solver.problems import resolve_problem
>>> [(row.rank, row.exact) for row in connection_ranks(resolve_problem("dominating-set"), 2)]
[(3, True), (9, True)]
"""
