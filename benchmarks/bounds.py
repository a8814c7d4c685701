"""Bounds on classes of graphs. Run with the names of some parts, or with none for all."""

import json
from functools import partial

from measure import ROOT, report, run_parts, timed

from treejoin.proofs import check_bound

CLAIMS = ROOT.parent / "shared/bounds/claims.json"
POLYGONS = "maximal-outerplanar"
# The arguments of check_bound, and then the least order of a counterexample, if there is one.
# Above each is a reason for that verdict which does not rest on check_bound. Several use that a
# polygon has a 3-colouring with all colours in each triangle, so that g <= n/3.
FURTHER = [
    # Each side of the bipartition is independent and dominating.
    ("i <= n/2", {"i": "independent-dominating-set"}, "trees", 2, None),
    # A triangle has r = 2.
    ("r <= 4*n/7", {"r": "roman-domination"}, POLYGONS, 3, 3),
    # r <= 2*g, and d <= 3*g.
    ("r <= 2*n/3", {"r": "roman-domination"}, POLYGONS, 3, None),
    ("d <= n", {"d": "double-roman-domination"}, POLYGONS, 3, None),
    # Take the two rarest colours.
    ("k <= 2*n/3", {"k": "double-domination"}, POLYGONS, 3, None),
    # A known bound, quoted in the abstract of doi:10.1016/j.dam.2019.06.011.
    ("i <= n/4", {"i": "isolating-set"}, POLYGONS, 4, None),
    # By brute force, in tests/proofs/bounds/test_bounds.py.
    ("i <= n/5", {"i": "isolating-set"}, POLYGONS, 5, 8),
    # A Hamiltonian cycle gives a <= n/2. And t <= 2*n/5 but for t = 5 at n = 12 (arXiv:1511.08713).
    (
        "g + t + a <= 5*n/4",
        {"g": "dominating-set", "t": "total-dominating-set", "a": "independent-set"},
        POLYGONS,
        8,
        None,
    ),
    # Goddard, Henning and McPillan, "Semitotal domination in graphs".
    ("s <= n/2", {"s": "semitotal-domination"}, "trees", 4, None),
    # In a bipartite graph, a is the independence number. So g <= n - a, and i <= n/2 as above.
    (
        "g + i + a <= 3*n/2",
        {"g": "dominating-set", "i": "independent-dominating-set", "a": "irredundant-set"},
        "trees",
        2,
        None,
    ),
]


def published():
    """Every shared claim, with the default time limit."""
    if not CLAIMS.exists():
        print(f"skipped the published claims: there is no {CLAIMS}")
        return
    for entry in json.loads(CLAIMS.read_text()):
        asked = entry["claim"], entry["let"], entry["over"], entry["since"]
        yield _checked(asked, None if entry["true"] else entry["smallest"], most_seconds=30)


def further():
    """Larger tables, and three problems at once. The last claim needs most of the default limit."""
    for *asked, smallest in FURTHER:
        yield _checked(asked, smallest, most_seconds=120, time_limit=120)


def _checked(asked, smallest, most_seconds, **options):
    verdict, seconds = timed(partial(check_bound, *asked, **options))
    order = verdict.holds_up_to or (verdict.values and verdict.values["n"])
    found = _outcome(verdict.status, order)
    expected = _outcome("refuted" if smallest else "proved", smallest)
    return report(
        f"{asked[0]}, {asked[2]}",
        f"{found} in {seconds:.2f} s",
        f"{expected} in {most_seconds} s",
        found == expected and seconds <= most_seconds,
    )


def _outcome(status, order):
    return f"{status} (order {order})" if order else status


if __name__ == "__main__":
    run_parts(published, further)
