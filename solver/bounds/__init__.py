"""For an optimum on a wide graph, drop the entries that cannot beat a known solution.

The bounds come from dual decomposition. Take a least vertex cover of the path a - b - c, where `in`
costs 1 and `out` costs 0.

`wide` finds the steps whose tables are large. The small tables that feed them are *subproblems*,
and so is each vertex. Say that these tables are the edges ab and bc, each without (out, out).

`multipliers` lets every subproblem choose its labels alone. Then each vertex chooses `out`, and the
lower bound is 0. A Lagrange multiplier moves cost from a vertex to a table. Move 1/2 for `in` from
each end of each edge. A real solution costs the same as before, but now each edge costs at least
1/2, and each vertex at least 0, so the bound is 1.

`ascent` looks for such multipliers, in floats. Any multipliers give a true bound.

`lagrangian` works that bound out for a single entry, in integers. The entry (in, in) of ab costs 1,
and the other subproblems add at least 1/2. So every solution through it costs 3/2 or more.

`filter` drops the entries whose bound exceeds an upper bound. Once the cover {b} of size 1 is
known, (in, in) goes. It can also keep only a *beam*: the few entries with the least bounds.

`passes` runs beams to find such a solution, and then one exact pass with its size as upper bound.
"""
