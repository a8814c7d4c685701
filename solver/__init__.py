"""Exact optima, counts and samples on graphs of small width."""

from ..algebra.errors import InputError, LimitError
from .api.queries import forecast, solve
from .api.solutions import partition_function, sample, solutions
from .decomposition.branch import BranchDecomposition
from .families import Family, Formula, formula
from .formats import read_graph, read_graphs
from .model.result import Result, Witness
from .polynomials import chromatic_polynomial, flow_polynomial, reliability, tutte_polynomial
from .problems import Problem, sigma_rho

__all__ = [
    "BranchDecomposition",
    "Family",
    "Formula",
    "InputError",
    "LimitError",
    "Problem",
    "Result",
    "Witness",
    "chromatic_polynomial",
    "flow_polynomial",
    "forecast",
    "formula",
    "partition_function",
    "read_graph",
    "read_graphs",
    "reliability",
    "sample",
    "sigma_rho",
    "solutions",
    "solve",
    "tutte_polynomial",
]
