"""Exact rings, posets, transforms and join tables. Knows no graph."""

from .errors import InputError, LimitError
from .matrices import det, rank
from .posets import Lattice, Poset
from .posets.labelled import Labelled
from .primes import NoRootOfUnity
from .products import (
    combined_product,
    convolve,
    covering_product,
    subset_convolution,
    xor_convolution,
)
from .rings import (
    BOOLEAN,
    GF,
    MAX_PLUS,
    MIN_PLUS,
    QQ,
    ZZ,
    Cyclotomic,
    IntegersMod,
    Ring,
    Semiring,
    Truncated,
)
from .tables.compiler import compile_table
from .tables.table import JoinTable
from .transforms.dft import dft, inverse_dft
from .transforms.zeta import mobius, zeta

__all__ = [
    "BOOLEAN",
    "GF",
    "MAX_PLUS",
    "MIN_PLUS",
    "QQ",
    "ZZ",
    "Cyclotomic",
    "InputError",
    "IntegersMod",
    "JoinTable",
    "Labelled",
    "Lattice",
    "LimitError",
    "NoRootOfUnity",
    "Poset",
    "Ring",
    "Semiring",
    "Truncated",
    "combined_product",
    "compile_table",
    "convolve",
    "covering_product",
    "det",
    "dft",
    "inverse_dft",
    "mobius",
    "rank",
    "subset_convolution",
    "xor_convolution",
    "zeta",
]
