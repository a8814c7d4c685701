"""The paper's algorithm, to be read beside it. `engine.run` is the way in.

nice       §2.1    nice tree decompositions
semirings  §2.2    what a table's entry is, for each variant of a problem
nodes      §2.2    the recurrences at leaf, introduce and forget nodes
direct     §2.2    the trivial join
counters   §2.2    the labels of [σ,ρ], read off a join table
joins      §4, §5  the fast joins, over any ring
joiner     §4.1    size as an index, and the choice between the joins
clipping   §4.1    the replacement property

The other modules go beyond the paper. `sizes` handles weights, `witness` finds a solution, and
`memory` refuses a run that would not fit. `partitions` and `subgraphs` apply the paper's covering
product and count-and-filter to connectivity. `subsets` serves hidden variables and minimal
solutions. `adapter` puts the solver's questions to the engine.
"""
