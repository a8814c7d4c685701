"""Rings and semirings. A ring is an object that is passed in; its elements stay plain."""

from .adapters import RingLike, as_ring
from .base import NotDivisible, Ring, Semiring
from .fields import GF
from .numbers import QQ, ZZ, IntegersMod, PrimeField
from .quotients import Cyclotomic, Truncated
from .semirings import BOOLEAN, MAX_PLUS, MIN_PLUS

__all__ = [
    "BOOLEAN",
    "GF",
    "MAX_PLUS",
    "MIN_PLUS",
    "QQ",
    "ZZ",
    "Cyclotomic",
    "IntegersMod",
    "NotDivisible",
    "PrimeField",
    "Ring",
    "RingLike",
    "Semiring",
    "Truncated",
    "as_ring",
]
