"""The Tutte polynomial and its relatives. All are one sum over the sets A of a graph's edges,

    Σ s^(components of A − components of the graph) · t^(nullity of A) · ∏ present · ∏ absent,

with an activity for each edge that is present in A, and one for each that is absent.

reductions     blocks multiply, and edges in series or in parallel merge
sums           what is left is a network with a subgraph, which is contracted
interpolation  the semiring for that: values modulo primes
classical      the four polynomials
"""

from .classical import chromatic_polynomial, flow_polynomial, reliability, tutte_polynomial

__all__ = ["chromatic_polynomial", "flow_polynomial", "reliability", "tutte_polynomial"]
