"""Formulas for every member of a family of graphs, each with its proof.

Join the factors of the grid with 2 rows from left to right. After each column there is a table over
that column's labels. The next column turns it into the next table, always by the same map A. So
the answer for n columns is end · A^n · start, and a formula is a fact about the powers of A.

family        what the user gives: a name, a file, or lists
sample        cuts one member's network into a head, equal layers and a tail
layers        records the pairs of entries that the engine's steps multiply in those
transfer      applies the recorded steps to a table: that is the map A
optima        proves that min-plus powers of A become periodic
counts        proves a recurrence, for all solutions, for the optimal ones, or by size
closed_forms  writes periodic optima with floors and cases
results       what the user gets: `Formula`, and its kinds in `periodic` and `recursive`
theorem       the same in LaTeX
formulas      the function `formula`, which calls those in turn
"""

from .family import Family
from .formulas import formula
from .results import Formula

__all__ = ["Family", "Formula", "formula"]
