"""A join table: a partial operation on a few labels, or the structure constants of an algebra."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product
from math import lcm
from typing import Any, cast

import numpy as np

from ..errors import InputError
from ..products.axes import Summand, add_summands, tensor_product
from ..rings.base import Semiring
from ..rings.numbers import Rational
from ..support.arrays import refuse_set
from ..support.markup import html_table
from ..transforms.operands import read_tables
from . import laws, render
from .combinations import Combination, spell_combination, term_names
from .reader import parse_table, read_table
from .rows import (
    MAX_LABELS,
    NO_ENTRY,
    Entry,
    is_hashable,
    label_positions,
    one_per_label,
    row_entries,
)

__all__ = ["MAX_LABELS", "NO_ENTRY", "JoinTable"]

Triples = tuple[tuple[int, int, int], ...]
"""The filled cells of a table, as positions (a, b, a∘b)."""
Term = tuple[int, int, int, Rational]
"""Positions a, b, c, and the coefficient of c in a∘b."""


@dataclass(frozen=True, init=False, repr=False)
class JoinTable:
    """A partial operation a∘b, given as its labels and a row of results for each a.

    None is no entry, and so is "-" unless that is a label. A dict from labels to rational
    coefficients is their combination. No law is assumed.

    >>> matching = JoinTable(["free", "used"], [["free", "used"], ["used", None]])
    >>> matching.cells
    ((0, 1), (1, None))
    >>> matching.is_commutative, matching.is_associative
    (True, True)
    >>> fusion = JoinTable("1t", [["1", "t"], ["t", {"1": 1, "t": 1}]])
    >>> fusion.is_plain, fusion.join([0, 2], [0, 3]).tolist()
    (False, [6, 6])
    """

    labels: tuple[Any, ...]
    _entries: tuple[tuple[Entry, ...], ...]

    def __init__(self, labels: Iterable[Hashable], rows: Iterable[Iterable[Any]]) -> None:
        refuse_set(labels, "the labels of rows and columns")
        position = label_positions(labels)
        names = tuple(position)
        rows = one_per_label(rows, len(names), "the join table", "rows")
        entries = tuple(row_entries(a, row, position) for a, row in zip(names, rows, strict=True))
        object.__setattr__(self, "labels", names)
        object.__setattr__(self, "_entries", entries)

    @classmethod
    def from_operation(
        cls, labels: Iterable[Hashable], operation: Callable[[Any, Any], Any]
    ) -> JoinTable:
        """Tabulate a function that returns a label, a dict of coefficients, or None for no entry.

        >>> JoinTable.from_operation(range(3), max).cells
        ((0, 1, 2), (1, 1, 2), (2, 2, 2))
        """
        names = tuple(label_positions(labels))
        return cls(names, [[operation(a, b) for b in names] for a in names])

    @classmethod
    def from_cells(
        cls, labels: Iterable[Hashable], cells: Iterable[Iterable[int | None]]
    ) -> JoinTable:
        """Make a table of any size from positions, as `cells` gives them. Nothing is checked."""
        table = object.__new__(cls)
        object.__setattr__(table, "labels", tuple(labels))
        object.__setattr__(table, "_entries", tuple(map(tuple, cells)))
        return table

    @staticmethod
    def read(path: str | os.PathLike[str]) -> JoinTable:
        """Read a text or CSV grid with the labels along its top and left."""
        return read_table(path, JoinTable)

    @staticmethod
    def parse(text: str) -> JoinTable:
        """As `read`, from a string. It may also be rows of digits.

        >>> print(JoinTable.parse("012 12- 2--"))
        ∘ | 0 1 2
        --+------
        0 | 0 1 2
        1 | 1 2 -
        2 | 2 - -
        """
        return parse_table(text, JoinTable)

    def __mul__(self, other: JoinTable) -> JoinTable:
        """The product table, whose labels are pairs: (a, b)∘(c, d) = (a∘c, b∘d)."""
        if not isinstance(other, JoinTable):
            return NotImplemented

        def operation(a: tuple[int, int], b: tuple[int, int]) -> dict[Any, Rational]:
            terms = product(self.products[a[0]][b[0]], other.products[a[1]][b[1]])
            return {(self.labels[c], other.labels[d]): x * y for (c, x), (d, y) in terms}

        pairs = list(product(range(len(self)), range(len(other))))
        rows = ([operation(a, b) for b in pairs] for a in pairs)
        return JoinTable(product(self.labels, other.labels), rows)

    def __hash__(self) -> int:
        # A few rows are enough, and a derived table may have thousands.
        return hash((self.labels, self._entries[:: len(self.labels) // 8 + 1]))

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, pair: tuple[Hashable, Hashable]) -> Any:
        """table[a, b] is the label a∘b, a dict from labels to coefficients, or None."""
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"a cell is named by two labels, as table[a, b]; got {pair!r:.60}")
        a, b = pair
        entry = self._entries[self.index(a)][self.index(b)]
        if isinstance(entry, tuple):
            return {self.labels[c]: value for c, value in entry}
        return None if entry is None else self.labels[entry]

    __iter__ = None  # Python would otherwise try the keys 0, 1, 2, …

    def index(self, label: Hashable) -> int:
        """The position of a label."""
        if not is_hashable(label) or label not in self._position:
            raise InputError(f"{label!r} is not one of the labels {list(self.labels)}")
        return self._position[label]

    @cached_property
    def is_plain(self) -> bool:
        """Whether every cell is one label or empty."""
        return not any(tuple in map(type, row) for row in self._entries)

    @cached_property
    def cells(self) -> tuple[tuple[int | None, ...], ...]:
        """cells[a][b] is the position of a∘b among the labels, or None. For plain tables only."""
        if not self.is_plain:
            raise InputError("this needs a table of single labels, but its cells have coefficients")
        return cast(Any, self._entries)

    @cached_property
    def products(self) -> tuple[tuple[Combination, ...], ...]:
        """products[a][b] lists the terms of a∘b, as (position, coefficient)."""
        terms: Any = {None: ()} | {c: ((c, 1),) for c in range(len(self))}
        return tuple(tuple(terms.get(entry, entry) for entry in row) for row in self._entries)

    def terms(self) -> Iterator[Term]:
        """Every term of every cell."""
        for a, row in enumerate(self.products):
            yield from ((a, b, c, value) for b, cell in enumerate(row) for c, value in cell)

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return sum(len(row) - row.count(None) for row in self._entries)

    @cached_property
    def denominator(self) -> int:
        """The least common denominator of the coefficients."""
        return 1 if self.is_plain else lcm(*{value.denominator for *_, value in self.terms()})

    @cached_property
    def growth(self) -> int:
        """The largest sum of |coefficient| over one cell, times the denominator."""
        if self.is_plain:
            return 1
        cells = (cell for row in self.products for cell in row)
        return int(max(sum(abs(value) for _, value in cell) for cell in cells) * self.denominator)

    @cached_property
    def unit(self) -> tuple[int, ...] | None:
        """The positions of the labels whose sum is the identity, or None.

        >>> JoinTable.parse("0-- -12 -22").unit
        (0, 1)
        """
        return laws.unit(self._entries)

    def with_identity(self) -> JoinTable:
        """The table with one more label, at the end, that is an identity."""
        names = set(map(str, self.labels))
        one = next(name for n in count() if (name := "1" + "′" * n) not in names)
        rows = [[*(self[a, b] for b in self.labels), a] for a in self.labels]
        return JoinTable([*self.labels, one], [*rows, [*self.labels, one]])

    def triples(self) -> Iterator[tuple[int, int, int]]:
        """The positions (a, b, a∘b) of every filled cell. For plain tables only."""
        for a, row in enumerate(self.cells):
            yield from ((a, b, c) for b, c in enumerate(row) if c is not None)

    def restricted(self, positions: Iterable[int]) -> JoinTable:
        """The table on the labels at these positions, in this order. Other results are dropped."""
        name: dict[Any, Any] = {position: self.labels[position] for position in positions}

        def kept(entry: Entry) -> Any:
            if isinstance(entry, tuple):
                return {name[c]: value for c, value in entry if c in name}
            return name.get(entry)

        rows = [[kept(self._entries[a][b]) for b in name] for a in name]
        return JoinTable(name.values(), rows)

    def join(self, f: Any, g: Any, ring: Any = None) -> np.ndarray:
        """Return h with h[c] = Σ f[a]·g[b] over all a∘b = c, axis by axis: the definition.

        Any semiring will do that has the coefficients. Fractions are divided out last, so ZZ will
        do for an integer result. Complexity: a product for each choice of one term per axis.

        >>> JoinTable.from_operation(range(2), max).join([1, 2], [3, 4]).tolist()
        [3, 18]
        """
        ring, (f, g) = read_tables(ring, f=f, g=g)
        self.check_shapes(f, g)
        # Two long axes make a quicker loop than many short ones, and their lists are still small.
        halves = self._as_one_axis(f.ndim - f.ndim // 2), self._as_one_axis(f.ndim // 2)
        joined = add_summands(f, g, tensor_product(halves), ring)
        return ring.export(over_denominator(joined, self.denominator**f.ndim, ring))

    def check_shapes(self, f: np.ndarray, g: np.ndarray) -> None:
        if f.shape != g.shape or set(f.shape) - {len(self)}:
            raise InputError(
                f"a join needs two tables of one shape, with {len(self)} entries on every axis, "
                f"one for each label; got the shapes {f.shape} and {g.shape}"
            )

    @property
    def is_commutative(self) -> bool:
        return self.commutativity_failure() is None

    @property
    def is_associative(self) -> bool:
        return self.associativity_failure() is None

    def commutativity_failure(self) -> tuple[Any, Any] | None:
        """The first labels a, b with a∘b ≠ b∘a, or None if there are none."""
        return self._named(laws.commutativity_failure(self.products))

    def associativity_failure(self) -> tuple[Any, Any, Any] | None:
        """The first labels a, b, c with (a∘b)∘c ≠ a∘(b∘c), or None if there are none."""
        return self._named(self._associativity_failure)

    def broken_laws(self) -> list[str]:
        """A sentence for each law that fails, with labels that break it.

        >>> JoinTable.from_operation("ab", lambda a, b: a).broken_laws()
        ['not commutative: a∘b is a, but b∘a is b']
        """
        names, products = [str(label) for label in self.labels], self.products

        def spell(terms: Combination) -> str:
            return self._spell(terms, names) or ("undefined" if self.is_plain else "0")

        sentences = []
        if pair := laws.commutativity_failure(products):
            a, b = (names[i] for i in pair)
            first, second = (spell(products[i][j]) for i, j in (pair, pair[::-1]))
            sentences.append(f"not commutative: {a}∘{b} is {first}, but {b}∘{a} is {second}")
        if triple := self._associativity_failure:
            a, b, c = (names[i] for i in triple)
            first, second = map(spell, laws.bracketings(products, *triple))
            sentences.append(
                f"not associative: ({a}∘{b})∘{c} is {first}, but {a}∘({b}∘{c}) is {second}"
            )
        return sentences

    def __repr__(self) -> str:
        rows = [[self[a, b] for b in self.labels] for a in self.labels]
        return f"JoinTable({list(self.labels)!r}, {rows!r})"

    def __str__(self) -> str:
        return render.text(self.spelled())

    def _repr_html_(self) -> str:
        return html_table(self.spelled())

    def to_latex(self) -> str:
        """A tabular environment that needs no package. Labels stay text."""
        return render.latex(self.spelled()[0][1:], self.products)

    def spelled(self) -> list[list[str]]:
        """The grid as text, with the labels along its top and left. No two labels look alike."""
        names = [str(label) for label in self.labels]
        if len({*names, NO_ENTRY}) <= len(names):
            names = [f"{position}:{name}" for position, name in enumerate(names)]
        rows = ([self._spell(x, names) if x else NO_ENTRY for x in row] for row in self.products)
        return [["∘", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]

    def _as_one_axis(self, axes: int) -> tuple[int, Callable[[], list[Summand]]]:
        """So many axes, flattened for `tensor_product`. Denominators are cleared."""
        terms = [(a, b, c, int(value * self.denominator)) for a, b, c, value in self.terms()]
        summands = list(tensor_product([(len(self), terms.copy)] * axes))
        return len(self) ** axes, summands.copy

    def _spell(self, terms: Combination, names: list[str]) -> str:
        if len(terms) == 1 and terms[0][1] == 1:
            return names[terms[0][0]]
        return spell_combination(terms, term_names(tuple(names)))

    def _named(self, positions: tuple[int, ...] | None) -> Any:
        return positions and tuple(self.labels[position] for position in positions)

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self.labels)}

    @cached_property
    def _associativity_failure(self) -> tuple[int, int, int] | None:
        if self.is_plain:
            return laws.plain_associativity_failure(self.cells)
        return laws.associativity_failure(self.products, self.denominator)


def over_denominator(values: np.ndarray, denominator: int, ring: Semiring) -> np.ndarray:
    """Divide a join by the denominator that was cleared from its table's coefficients."""
    if denominator == 1:
        return values
    try:
        return ring.subtracting("a fraction").over(values.astype(object), denominator)
    except InputError as error:
        raise InputError(f"the join table has fractions for coefficients, and {error}") from None
