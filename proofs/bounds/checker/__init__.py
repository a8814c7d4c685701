"""Check a bound's certificate. To be worth trusting, it imports nothing from the search."""

from .invariant import first_failure
from .shape import check_shape

__all__ = ["check_shape", "first_failure"]
