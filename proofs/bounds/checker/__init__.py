"""Check the certificate of a bound. To be worth trusting, this folder imports nothing from the search."""

from .invariant import first_failure
from .shape import check_shape

__all__ = ["check_shape", "first_failure"]
