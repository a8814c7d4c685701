"""Cut&Count: a network with a subgraph becomes one without, with random values in GF(2^64).

Take the connected vertex sets of the path a–b–c. Each chosen vertex goes left or right, chosen
neighbours go to the same side, and one chosen vertex gets a *marker* and must go left. The set
{a, b} with a marker on a has one such cut. The set {a, c} with a marker on a has two, because c is
free. So in characteristic 2 the first survives and the second cancels.

- `sides.py` gives the label "in" a left and a right copy.
- `markers.py` decides where markers may go, and what must be counted.
- `rewrite.py` puts these together into a network without a subgraph.
- `cancellation.py` evaluates that network at a random point.
- `walk.py` finds a solution that survived, and `engine.py` hands it back for checking.
"""
