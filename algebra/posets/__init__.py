"""Finite posets and lattices."""

from .poset import Lattice, Poset
from .relations import NotAnOrder

__all__ = ["Lattice", "NotAnOrder", "Poset"]
