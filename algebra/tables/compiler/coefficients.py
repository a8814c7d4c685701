"""The methods for a table whose cells have coefficients."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

from ...linear.elimination import inverse, null_space
from ...linear.vectors import apply, identity, transpose
from ..schemes.scheme import Scheme
from ..table import JoinTable
from .associative.blocks import by_blocks
from .common.algebra import Algebra, samples
from .common.choice import cheapest
from .common.words import linear_form
from .general import small_forms
from .general.factoring import factors_as_listed
from .general.slices import ALWAYS_SLICED, by_slices

_MAX_WORK = 2**20  # Terms times labels. A change of basis takes about as many exact products.


def algebra_scheme(table: JoinTable, recurse: Callable[[JoinTable], Scheme]) -> Scheme:
    algebra, terms = Algebra.of(table), tuple(table.terms())
    as_product = (found.scheme(recurse) for found in islice(factors_as_listed(table), 1))
    if len(terms) * len(table) > _MAX_WORK:
        return cheapest([*as_product, _cell_by_cell(algebra)])

    def candidates() -> Iterator[Scheme | None]:
        yield from as_product
        split = by_blocks(algebra) if table.is_associative else _isotope(algebra)
        yield split
        if not split or split.rank > table.filled or len(table) <= ALWAYS_SLICED:
            yield by_slices(algebra)

    best = cheapest(candidates(), terms)
    return small_forms.improved(best, terms) if len(table) <= small_forms.MAX_SIDE else best


def _cell_by_cell(algebra: Algebra) -> Scheme:
    scheme = Scheme.constant(
        *zip(*(({a: 1}, {b: 1}, v) for a, b, v in algebra.cells()), strict=True)
    )
    return scheme.after("The table has too many terms to be searched. Multiply cell by cell.")


def _isotope(algebra: Algebra) -> Scheme | None:
    """Change the bases of the rows and of the columns, so that u∘v becomes an identity."""
    standard = identity(len(algebra))
    trials = list(islice(samples(standard), 2 * len(algebra) + 8))
    u, v = (
        next((x for x in trials if not null_space(operator(x))), None)
        for operator in (algebra.operator, algebra.right_operator)
    )
    if u is None or v is None:
        return None
    left, right = algebra.right_operator(v), algebra.operator(u)
    columns = inverse(right)
    rows = [[apply(m, y) for y in columns] for m in map(algebra.operator, inverse(left))]
    if not JoinTable(range(len(algebra)), rows).is_associative:
        return None
    forms = [transpose(matrix, len(algebra)) for matrix in (left, right)]
    return (
        by_blocks(Algebra(rows, algebra.names))
        .through(forms[0], forms[1], standard)
        .after(
            f"Rename each row a to a∘{linear_form(v, algebra.names)}, and each column b to "
            f"{linear_form(u, algebra.names)}∘b. The table is then associative."
        )
    )
