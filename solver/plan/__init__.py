"""The order of joins and forgets, and what it should cost.

`leaves` lists the first tables. `merges` orders their joins by a decomposition, and `steps` adds
the forgets and the estimates, which makes a `plan`. `planner` keeps the cheapest of several,
and `fusion` saves it some passes over its large tables.
"""
