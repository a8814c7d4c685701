"""One function, `contract`, computes every optimum, count and sum that needs a plan.

To count the independent sets of a path a - b - c, by size:

- The *network* has a factor for each of the two edges, which allows no two chosen ends.
- The *semiring* is that of polynomials in x (`semirings`).
- The *valuation* gives a chosen vertex the value x, and everything else 1 (`engine.valuations`).

The contraction is the sum over all solutions of the product of their values: 1 + 3x + x². With
the *boundary* (c,), it is a table over the label of c: 1 + 2x if c is out, and 1 + x if it is in.
The x of c itself comes later, in the contraction that forgets c.

contract      plans the work, runs its tasks and puts their results together
semirings     the values: their bytes, their cost, and how their work divides into primes
readouts      what a task reads off its tables: their values, a witness, or marginals
job           what the tasks share, and how one of them starts the engine
pilot         measures the first tables, to correct the plan's estimates
split         cuts the work into tasks that fit the memory
checkpoint    stores finished tasks
questions     picks the semiring and the valuation for a query of `solve`
totals        holds a large total in the values, in place of the keys
coefficients  clears their denominators first
drawing       lists and samples solutions
small         answers the commonest queries on a small network by itself, in plain Python
"""
