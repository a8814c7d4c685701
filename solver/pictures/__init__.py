"""Pictures of answers and decompositions. Each returns a matplotlib figure, saved to `path`."""

from .answers import plot_marginals, plot_solution
from .charts import plot_decomposition, plot_polynomial
from .formulas import plot_formula

__all__ = [
    "plot_decomposition",
    "plot_formula",
    "plot_marginals",
    "plot_polynomial",
    "plot_solution",
]
