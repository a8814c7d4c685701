"""Check that the pieces in a certificate are an inductive invariant.

A piece *covers* another of its kind if it adds at least as much to the inequality's sum, in
whatever graph it stands. If every rule takes listed pieces to a covered one, then by induction all
pieces are covered. If no listed piece violates the inequality as a whole graph, then no graph does.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from math import lcm, prod
from typing import Any, NamedTuple

import numpy as np

_NONE = 1 << 35  # No partial solution. Any entry above half of this means the same.
_BATCH = 1 << 21


class _Listed(NamedTuple):
    """A row for each piece. A table has a column for each labelling that any piece can have."""

    orders: np.ndarray
    offsets: np.ndarray
    tables: list[np.ndarray]

    def rows(self, which: Any) -> _Listed:
        return _Listed(self.orders[which], self.offsets[which], [t[which] for t in self.tables])


class _Algebra:
    """So many solutions of one problem at once, whose least size is a multiple of the problem's.

    A label has a digit for each copy, and the last, `blank`, stands for no edge yet. Sizes are
    negated for a maximum.
    """

    def __init__(self, problem: dict[str, Any], copies: int) -> None:
        self.sign = 1 if problem["query"] == "min" else -1
        digits = list(product(range(len(problem["labels"])), repeat=copies))
        label = {of_copies: at for at, of_copies in enumerate(digits)}
        self.blank = len(digits)

        def joined(a: tuple[int, ...], b: tuple[int, ...]) -> int | None:
            return label.get(tuple(problem["join"][x][y] for x, y in zip(a, b, strict=True)))

        self.join: list[list[Any]] = [[*(joined(a, b) for b in digits), label[a]] for a in digits]
        self.join.append(list(range(self.blank + 1)))

        def together(rows: Any) -> set[tuple[int, ...]]:
            """Each way to choose a row, of labels and then a size, for each copy."""
            chosen = (list(zip(*choice, strict=True)) for choice in product(rows, repeat=copies))
            return {
                (*(label[of_copies] for of_copies in labels), self.sign * sum(sizes))
                for *labels, sizes in chosen
            }

        self.start = together([(a, 0) for a in problem["start"]])
        self.pairs = together(
            {(*ends, s) for a, b, s in problem["edge"] for ends in ((a, b), (b, a))}
        )
        self.accept = together(problem["accept"])

    def obeys_its_laws(self) -> bool:
        none = self.blank + 1
        join = np.array(
            [[none if c is None else c for c in (*row, None)] for row in self.join]
            + [[none] * (none + 1)]
        )
        return bool((join == join.T).all() and (join[join] == join[:, join]).all())

    def outcomes(
        self, rule: dict[str, Any], labellings: Any
    ) -> Iterator[tuple[tuple[int, ...], int]]:
        """The labellings of the boundary that can follow from these of the parts, with sizes."""
        given = [
            pair
            for (_, vertices), labels in zip(rule["parts"], labellings, strict=True)
            for pair in zip(vertices, labels, strict=True)
        ]
        for chosen in product(self.pairs, repeat=len(rule["edges"])):
            on_edges = [
                pair
                for edge, choice in zip(rule["edges"], chosen, strict=True)
                for pair in zip(edge, choice, strict=False)
            ]
            label: dict[str, Any] = dict.fromkeys(_vertices(rule), self.blank)
            for vertex, more in given + on_edges:
                label[vertex] = None if label[vertex] is None else self.join[label[vertex]][more]
            if None not in label.values():
                inner = [
                    self._accepted(a)
                    for vertex, a in label.items()
                    if vertex not in rule["boundary"]
                ]
                if all(inner):
                    size = sum(choice[2] for choice in chosen) + sum(map(min, inner))
                    yield tuple(label[vertex] for vertex in rule["boundary"]), size

    def _accepted(self, label: int) -> list[int]:
        ends = {self.join[label][start] for start, _ in self.start}
        return [size for end, size in self.accept if end in ends]


def first_failure(data: dict[str, Any]) -> str | None:
    """Why the certificate is no proof, or None if it is one. It must have passed `check_shape`."""
    for letter, problem in data["problems"].items():
        if not _Algebra(problem, 1).obeys_its_laws():
            return f"the join of {letter} is not commutative and associative"
    for number, inequality in enumerate(data["inequalities"], 1):
        if failure := _Invariant(data, inequality).first_failure():
            return f"in inequality {number}, {failure}"
    return None


class _Invariant:
    def __init__(self, data: dict[str, Any], inequality: dict[str, Any]) -> None:
        self.grammar, self.since, self.inequality = data["grammar"], data["since"], inequality
        letters, copies = inequality["letters"], inequality["copies"]
        self.scale = lcm(*copies.values())
        """The inequality is multiplied by this."""
        self.algebras = [_Algebra(data["problems"][x], copies[x]) for x in letters]
        self.weights = [
            algebra.sign * letters[x] * self.scale // copies[x]
            for x, algebra in zip(letters, self.algebras, strict=True)
        ]
        self.boundaries = {rule["kind"]: rule["boundary"] for rule in self.grammar["rules"]}
        self.columns = {kind: [{} for _ in self.algebras] for kind in self.boundaries}
        self.listed = {kind: self._listed(kind) for kind in self.boundaries}

    def first_failure(self) -> str | None:
        for kind in self.grammar["whole"]:
            closing = {
                "kind": "",
                "boundary": "",
                "parts": [[kind, self.boundaries[kind]]],
                "edges": [],
            }
            for graphs in self._made(closing, [{(): 0} for _ in self.algebras]):
                sizes = [table[:, 0] for table in graphs.tables]
                sums = graphs.offsets + sum(map(np.multiply, self.weights, sizes))
                # The true sum is whole, so it is at most the rounded one.
                fails = sums // self.scale + self.inequality["constant"] > 0
                for size in sizes:
                    fails |= size == _NONE
                if (fails & (graphs.orders >= self.since)).any():
                    return "a listed piece violates the claim"
        for number, rule in enumerate(self.grammar["rules"], 1):
            for pieces in self._made(rule, self.columns[rule["kind"]]):
                if not self._all_covered(pieces, self.listed[rule["kind"]]):
                    return f"rule {number} makes a piece that no listed one covers"
        return None

    def _listed(self, kind: str) -> _Listed:
        """The last column is for the labellings that no listed piece has."""
        pieces, tables = [p for p in self.inequality["invariant"] if p["kind"] == kind], []
        for letter, columns in zip(self.inequality["letters"], self.columns[kind], strict=True):
            entries = [
                (at, columns.setdefault(tuple(labels), len(columns)), size)
                for at, piece in enumerate(pieces)
                for *labels, size in piece["tables"][letter]
            ]
            tables.append(np.full((len(pieces), len(columns) + 1), _NONE))
            for at, column, size in entries:
                tables[-1][at, column] = size
        orders, offsets = (
            np.array([p[key] for p in pieces], np.int64) for key in ("order", "offset")
        )
        return _Listed(orders, offsets, tables)

    def _made(self, rule: dict[str, Any], columns: list[dict]) -> Iterator[_Listed]:
        """In batches, all that the rule makes of listed pieces, with these columns."""
        listed = [self.listed[kind] for kind, _ in rule["parts"]]
        terms = [self._terms(rule, at, of_problem) for at, of_problem in enumerate(columns)]
        added = len(_vertices(rule)) - sum(len(vertices) for _, vertices in rule["parts"])
        counts = [len(pieces.orders) for pieces in listed]
        total, step = prod(counts), _BATCH // (8 + sum(map(len, columns)))
        for begin in range(0, total, step):
            numbers = np.arange(begin, min(begin + step, total))
            choices = np.unravel_index(numbers, counts) if counts else ()
            parts = [pieces.rows(at) for pieces, at in zip(listed, choices, strict=True)]
            tables = [np.full((len(of_problem) + 1, len(numbers)), _NONE) for of_problem in columns]
            for at, table in enumerate(tables):
                entries = [part.tables[at].T.copy() for part in parts]
                for sources, target, size in terms[at]:
                    given = (
                        of_part[source] for of_part, source in zip(entries, sources, strict=True)
                    )
                    table[target] = np.minimum(table[target], size + sum(given))
                table[table > _NONE // 2] = _NONE
            orders = np.full(len(numbers), added) + sum(part.orders for part in parts)
            for part in parts:  # A listed order is cut off at `since`, and the part may be larger.
                orders[part.orders == self.since] = self.since
            offsets = np.full(len(numbers), self.scale * self.inequality["n"] * added)
            offsets += sum(part.offsets for part in parts)
            yield _Listed(orders.clip(max=self.since), offsets, [table.T for table in tables])

    def _terms(self, rule: dict[str, Any], at: int, columns: dict) -> set[tuple[Any, int, int]]:
        """For one problem: a column of each part, a column of the result, and the added size."""
        of_parts = [self.columns[kind][at].items() for kind, _ in rule["parts"]]
        return {
            (tuple(column for _, column in chosen), columns.get(labels, -1), size)
            for chosen in product(*of_parts)
            for labels, size in self.algebras[at].outcomes(
                rule, [labelling for labelling, _ in chosen]
            )
        }

    def _all_covered(self, pieces: _Listed, listed: _Listed) -> bool:
        for at in range(len(listed.orders)):
            margin, fits = listed.offsets[at] - pieces.offsets, listed.orders[at] >= pieces.orders
            for mine, theirs, weight in zip(
                listed.tables, pieces.tables, self.weights, strict=True
            ):
                has = mine[at] != _NONE
                gaps = mine[at, has] - theirs[:, has]
                fits &= (gaps > -_NONE // 2).all(axis=1)  # Where they have no solution, nor has it.
                if weight < 0:  # Here a solution that only they have could make them worse.
                    fits &= (theirs[:, ~has] == _NONE).all(axis=1)
                    margin += weight * gaps.max(axis=1, initial=-_NONE)
                else:
                    margin += weight * gaps.min(axis=1, initial=_NONE)
            pieces = pieces.rows(~(fits & (margin >= 0)))
            if not len(pieces.orders):
                break
        return not len(pieces.orders)


def _vertices(rule: dict[str, Any]) -> set[str]:
    return {
        *rule["boundary"],
        *"".join(rule["edges"]),
        *"".join(vertices for _, vertices in rule["parts"]),
    }
