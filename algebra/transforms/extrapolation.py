"""The constant term of a polynomial, as a weighted sum of its values away from zero."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from ..rings import Ring
from ..rings.polynomials import polynomial_value


def extrapolation_weights(ring: Ring, nodes: Sequence[Any], poles: int = 0) -> list[Any]:
    """Return w such that Σ w[i]·P(nodes[i]) is the constant term of P.

    P is any Laurent polynomial whose powers lie in −poles..len(nodes) − 1 − poles.
    Constraints: the nodes and their differences are invertible, and the ring commutes.
    Complexity: O(len(nodes)²), by Lagrange's formula.

    >>> from treejoin.algebra import GF
    >>> extrapolation_weights(GF(101), [1, 2, 3])
    [3, 98, 1]
    """
    low_terms = [ring.one] + [ring.zero] * poles  # The product of all (node − x), up to x^poles.
    for node in nodes:
        shifted = zip(low_terms, [ring.zero, *low_terms], strict=False)
        low_terms = [ring.sub(ring.mul(node, term), lower) for term, lower in shifted]

    def weight(node: Any) -> Any:
        value = polynomial_value(low_terms, node, ring)
        gaps = (ring.sub(other, node) for other in nodes if other != node)
        return ring.mul(value, ring.inverse(reduce(ring.mul, gaps, node)))

    return list(map(weight, nodes))
