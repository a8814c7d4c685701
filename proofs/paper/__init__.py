"""The claims of J. M. M. van Rooij, "Fast Algorithms for Join Operations on Tree Decompositions".

`reference` transcribes the paper, `harness` compares treejoin's code with it, and `statements` has
a claim for each LaTeX label. Where the paper has a misprint, LABEL checks the repaired text, and
LABEL/as-printed refutes the printed one.
"""

MODULES = (
    "statements.decompositions",
    "statements.recurrences",
    "statements.fourier",
    "statements.mobius",
    "statements.products",
    "statements.join_tables",
    "statements.filtering",
    "statements.joins",
    "statements.optima",
    "statements.corollaries",
    "statements.misprints",
)
