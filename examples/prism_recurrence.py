"""Prove the recurrence for the minimal dominating sets of prisms.

Entry A290336 of the OEIS lists it as empirical. Run this file, or `treejoin prove` it.
"""

from treejoin.proofs import check_formula, claim

RECURRENCE = [1, 1, 2, -1, 2, -2, 6, 4, 4, -6, 0, -3, 5, -1, -2, -5, -2, -2]


@claim
def minimal_dominating_sets_of_prisms():
    """The minimal dominating sets of the prism on 2n vertices obey the recurrence of order 18."""
    return check_formula("petersen:n,1", "minimal-dominating-set", "count", recurrence=RECURRENCE)


if __name__ == "__main__":
    print(minimal_dominating_sets_of_prisms())
