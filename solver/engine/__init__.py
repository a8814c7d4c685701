"""Run a plan on any keys and any packed values: forward to the root, and back.

One step joins two tables and forgets some vertices. `Forward` hands both tables to `Stepper.join`.
That asks the keys for a *pairing*, which lists, in batches, the left and right entries that fit,
the final weight of the forgotten vertices, and the key of their product. The values' own
`add_products` then does out[key] += left · right · final weight. So keys never see a value, and
values never see a key. `Forward` prunes the result, and holds it until a later step needs it.

Two cases go otherwise. Consecutive tiny steps run as one circuit (`Stepper.evaluate`), and two
nearly full tables may take a fast join (`Stepper.join_densely`).

entries      a table, as blocks of keys and values
valuations   the value of each choice
step         one step
forward      all steps, within the memory limit
derivations  the pairs that made an entry, which `backward` follows to a solution
degrees      values that are polynomials in a total, and the way back through those
marginals    the transposed steps
"""
