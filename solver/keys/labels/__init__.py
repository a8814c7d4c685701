"""Keys that pack a labelling into one integer.

Each vertex has a field of bits for its label, and keeps it for the whole run. Vertices that never
share a table may share bits. With three labels, the labelling u = 1, v = 0, w = 2 is:

    bit     5 4   3 2   1 0
          | 1 0 | 0 0 | 0 1 |
             w     v     u

`rules` places the fields and tabulates what a step does to each. `pairing` finds the pairs of a
large step, through a `trie`, and `circuits` those of many tiny steps. `combinations` serves tables
with coefficients. `dominance` prunes by the `dominance_rules`, and `estimates` guides the planner.
"""
