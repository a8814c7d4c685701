"""Bounds on classes of graphs. Run with the names of some parts, or with none for all."""

import json
from functools import partial

from measure import ROOT, report, run_parts, timed

from treejoin.proofs import check_bound

CLAIMS = ROOT.parent / "shared/bounds/claims.json"
POLYGONS = "maximal-outerplanar"
FURTHER = [
    ("i <= n/2", {"i": "independent-dominating-set"}, "trees", 2),
    ("r <= 4*n/7", {"r": "roman-domination"}, POLYGONS, 3),
    ("r <= 2*n/3", {"r": "roman-domination"}, POLYGONS, 3),
    ("d <= n", {"d": "double-roman-domination"}, POLYGONS, 3),
    ("k <= 2*n/3", {"k": "double-domination"}, POLYGONS, 3),
    ("i <= n/4", {"i": "isolating-set"}, POLYGONS, 4),
    ("i <= n/5", {"i": "isolating-set"}, POLYGONS, 5),
    (
        "g + t + a <= 5*n/4",
        {"g": "dominating-set", "t": "total-dominating-set", "a": "independent-set"},
        POLYGONS,
        8,
    ),
    ("s <= n/2", {"s": "semitotal-domination"}, "trees", 4),
    (
        "g + i + a <= 3*n/2",
        {"g": "dominating-set", "i": "independent-dominating-set", "a": "irredundant-set"},
        "trees",
        2,
    ),
]


def published():
    """Every shared claim, with the default time limit."""
    claims = json.loads(CLAIMS.read_text()) if CLAIMS.exists() else []
    for entry in claims["claims"] if isinstance(claims, dict) else claims:
        asked = entry["claim"], entry["let"], entry["over"], entry["since"]
        verdict, seconds = timed(partial(check_bound, *asked))
        is_right = bool(verdict) == entry["true"] or (
            entry.get("hard") and verdict.status == "unknown"
        )
        yield _reported(asked, verdict, seconds, "30 s", is_right and seconds <= 30)


def further():
    """Larger tables, and three problems at once."""
    for asked in FURTHER:
        verdict, seconds = timed(partial(check_bound, *asked))
        yield _reported(asked, verdict, seconds, "", True)


def _reported(asked, verdict, seconds, target, met):
    order = verdict.holds_up_to or (verdict.values and verdict.values["n"])
    figure = f"{verdict.status}{f' (order {order})' * bool(order)} in {seconds:.2f} s"
    return report(f"{asked[0]}, {asked[2]}", figure, target, met)


if __name__ == "__main__":
    run_parts(published, further)
