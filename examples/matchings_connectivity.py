"""The rank of a connection matrix. Run: treejoin prove examples/matchings_connectivity.py

The matchings connectivity matrix has a row and a column for each perfect matching of k points. An
entry is 1 if the two matchings together form one cycle. Its low rank over GF(2) is what makes
the rank-based method quick for Hamiltonian cycles.
"""

from treejoin.algebra import GF, QQ, rank
from treejoin.proofs import Verdict, claim

ORDERS = 2, 4, 6, 8


def matchings(points):
    """Each perfect matching, as a dict from every point to its partner."""
    if not points:
        yield {}
    for other in points[1:]:
        for rest in matchings([point for point in points[1:] if point != other]):
            yield {points[0]: other, other: points[0]} | rest


def form_one_cycle(first, second):
    point, length = second[first[0]], 2
    while point != 0:
        point, length = second[first[point]], length + 2
    return length == len(first)


def has_small_rank(field):
    for k in ORDERS:
        rows = list(matchings(list(range(k))))
        found = rank([[int(form_one_cycle(a, b)) for b in rows] for a in rows], field)
        if found != 2 ** (k // 2 - 1):
            return Verdict("refuted", "elimination", f"k = {k}", k, f"the rank is {found}")
    return Verdict("proved", "elimination", f"every even k from 2 to {ORDERS[-1]}")


@claim
def rank_modulo_two():
    """Over GF(2), the matchings connectivity matrix on k points has rank 2^(k/2 − 1)."""
    return has_small_rank(GF(2))


@claim(expected="refuted")
def rank_over_the_rationals():
    """The same, over the rationals."""
    return has_small_rank(QQ)
