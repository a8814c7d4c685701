"""Bounds on classes of graphs. Run with the names of some parts, or with none for all."""

import json
from functools import partial

from measure import ROOT, report, run_parts, timed

from treejoin.proofs import check_bound

CLAIMS = ROOT.parent / "shared/bounds/claims.json"
POLYGONS = "maximal-outerplanar"
# The arguments of check_bound, and then the least order of a counterexample, if there is one.
FURTHER = [
    ("i <= n/2", {"i": "independent-dominating-set"}, "trees", 2, None),
    ("r <= 4*n/7", {"r": "roman-domination"}, POLYGONS, 3, 3),
    ("r <= 2*n/3", {"r": "roman-domination"}, POLYGONS, 3, None),
    ("d <= n", {"d": "double-roman-domination"}, POLYGONS, 3, None),
    ("k <= 2*n/3", {"k": "double-domination"}, POLYGONS, 3, None),
    ("i <= n/4", {"i": "isolating-set"}, POLYGONS, 4, None),
    ("i <= n/5", {"i": "isolating-set"}, POLYGONS, 5, 8),
    (
        "g + t + a <= 5*n/4",
        {"g": "dominating-set", "t": "total-dominating-set", "a": "independent-set"},
        POLYGONS,
        8,
        None,
    ),
    ("s <= n/2", {"s": "semitotal-domination"}, "trees", 4, None),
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
