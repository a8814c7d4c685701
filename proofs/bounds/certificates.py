"""Write the certificate of a bound, and check that what it names is what it holds."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ...algebra.errors import InputError, LimitError
from ...algebra.support.markup import in_words
from ...solver.problems import resolve_problem
from ...solver.problems.catalogue import is_built_in
from .classes import CLASSES
from .gluings import DEGREE_ONE, OneTable
from .inequalities import LEAVES, ONE, ORDER
from .pieces import INFINITE, Pieces
from .search import PieceSearch

KIND, FORMAT = "bound", 1


def certificate(
    over: str, since: int, built_in: Mapping[str, str], searches: Sequence[PieceSearch]
) -> dict[str, Any]:
    """The searches have ended. `built_in` names the letters' problems that are built in."""
    problems = {
        letter: {"built_in": built_in.get(letter), **_problem(maps.problem)}
        for search in searches
        for letter, maps in zip(
            search.weighing.inequality.letters, search.weighing.maps, strict=True
        )
    }
    return {
        "kind": KIND,
        "format": FORMAT,
        "over": over,
        "grammar": _grammar(over),
        "since": since,
        "problems": problems,
        "inequalities": list(map(_inequality, searches)),
    }


def misnamed(data: Mapping[str, Any]) -> str | None:
    """The checker takes the grammar and tables as they are. This holds them to their names."""
    if data["over"] not in CLASSES or data["grammar"] != _grammar(data["over"]):
        return f"the grammar is not that of the class {data['over']!r}"
    if data["since"] < CLASSES[data["over"]].least_order:
        return f"the class has no graph of order {data['since']}"
    for letter, problem in data["problems"].items():
        if (name := problem["built_in"]) is not None or letter == LEAVES:
            table = {key: value for key, value in problem.items() if key != "built_in"}
            if table != _built_in(letter, name):
                return f"the table for {letter} is not that of {name or letter}"
    return None


def statement(data: Mapping[str, Any]) -> str:
    """What a valid certificate proves."""

    def side(terms: Mapping[str, int], sign: int) -> str:
        parts = (
            f"{sign * c}*{name}".removeprefix("1*") if name else str(sign * c)
            for name, c in terms.items()
            if sign * c > 0
        )
        return " + ".join(parts) or "0"

    forms = (
        {**inequality["letters"], ORDER: inequality["n"], ONE: inequality["constant"]}
        for inequality in data["inequalities"]
    )
    meanings = [
        f"{x} is the {problem['query']} of {problem['built_in'] or 'a table in the certificate'}"
        for x, problem in data["problems"].items()
        if x != LEAVES
    ]
    claim = " and ".join(f"{side(form, 1)} <= {side(form, -1)}" for form in forms)
    return with_hypotheses(claim, data["over"], data["since"], meanings)


def with_hypotheses(claim: str, over: str, since: int, meanings: Sequence[str]) -> str:
    where = f", where {in_words(meanings)}" if meanings else ""
    return f"{claim} on every {CLASSES[over].noun} of order n ≥ {since}{where}"


def _built_in(letter: str, name: str | None) -> dict[str, Any] | None:
    if letter == LEAVES:
        return _problem(OneTable.of(DEGREE_ONE))
    try:
        return _problem(OneTable.of(resolve_problem(name))) if is_built_in(name) else None
    except (InputError, LimitError):
        return None


def _problem(table: OneTable) -> dict[str, Any]:
    fields = {name: value for name, value in table._asdict().items() if name != "sign"}
    return _as_read({"query": table.query, **fields})


def _grammar(over: str) -> dict[str, Any]:
    graphs = CLASSES[over]
    return _as_read({"whole": graphs.whole, "rules": [rule._asdict() for rule in graphs.rules]})


def _as_read(value: dict[str, Any]) -> dict[str, Any]:
    """With lists for tuples."""
    return json.loads(json.dumps(value))


def _inequality(search: PieceSearch) -> dict[str, Any]:
    inequality = search.weighing.inequality

    def piece(kind: str, pieces: Pieces, at: int) -> dict[str, Any]:
        tables = {}
        for letter, maps, table in zip(
            inequality.letters, search.weighing.maps, pieces.tables, strict=True
        ):
            entries = zip(maps.labellings[kind], table[:, at].tolist(), strict=True)
            tables[letter] = [[*labels, size] for labels, size in entries if size != INFINITE]
        order = min(int(pieces.orders[at]), search.weighing.since)
        return {"kind": kind, "order": order, "offset": int(pieces.offsets[at]), "tables": tables}

    return {
        "letters": {letter: inequality.coefficients[letter] for letter in inequality.letters},
        "copies": {
            x: maps.copies for x, maps in zip(inequality.letters, search.weighing.maps, strict=True)
        },
        "n": inequality.coefficients[ORDER],
        "constant": inequality.coefficients[ONE],
        "invariant": [
            piece(kind, pieces, at)
            for kind, pieces in search.worst.items()
            for at in range(pieces.number)
        ],
    }
