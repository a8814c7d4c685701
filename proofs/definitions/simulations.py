"""A linear map between two tables, under which both count alike on every graph.

Let φ send each label of one table to a sum of labels of another. Suppose that it takes the starts
to the starts and the edge's choices to the edge's choices, that φ(a∘g) = φ(a)∘φ(g) for each label
g that an edge gives, and that φ(a) is accepted in the same ways as a. Then by induction on its
edges every vertex ends alike in both, whatever they give it, so the sums over all choices agree.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import z3

from ...algebra.tables.table import JoinTable
from ...solver.definitions.derivation.semigroups import Semigroup
from ...solver.model.network import Choice, Domain
from ..checks.z3_thread import answer_of, on_z3_thread

_MOST_TERMS = 200_000

Image = list[list[int]]
"""For each label of the source, the labels of the target whose sum φ sends it to."""
Entry = tuple[int, int]
Equation = tuple[list[tuple[Entry, ...]], int | Entry]
"""The sum of these products of φ's entries must equal a number, or one more entry."""


class Model(NamedTuple):
    """A problem that treats all vertices alike, and all edges."""

    domain: Domain
    edge: tuple[Choice, ...]

    @property
    def edge_labels(self) -> list[int]:
        return sorted({label for choice in self.edge for label in choice.labels})

    def accepting(self, label: int) -> Counter[Hashable]:
        return Counter((e.size, e.inside) for e in self.domain.accepting if e.label == label)


def chain_between(first: Model, second: Model) -> str | None:
    """Describe a map between the two minimised tables, or return None if none is found."""
    ends = _minimised(first), _minimised(second)
    for source, target in ends, ends[::-1]:
        if (image := _search(source, target)) is not None and simulates(source, target, image):
            counts = " and ".join(str(len(model.domain.table)) for model in ends)
            return f"a linear map links their least tables, of {counts} labels"
    return None


def simulates(source: Model, target: Model, image: Image) -> bool:
    """Check a map in plain integers, however it was found."""

    def entry(at: Entry) -> int:
        return image[at[0]].count(at[1])

    for products, wanted in _equations(source, target, image.__getitem__):
        total = sum(entry(term[0]) * (entry(term[1]) if term[1:] else 1) for term in products)
        if total != (wanted if isinstance(wanted, int) else entry(wanted)):
            return False
    return True


def _equations(
    source: Model, target: Model, candidates: Callable[[int], Sequence[int]]
) -> Iterator[Equation]:
    """What φ must satisfy, if it sends each label to some of its candidates."""
    cells, theirs = source.domain.table.cells, target.domain.table.cells
    starts = ((p, ((a, p),)) for a in source.domain.start for p in candidates(a))
    yield from _equal_sums(starts, Counter(target.domain.start))
    choices = (
        (((p, q), size, link), ((a, p), (b, q)))
        for (a, b), size, link in map(_effect, source.edge)
        for p, q in product(candidates(a), candidates(b))
    )
    yield from _equal_sums(choices, Counter(map(_effect, target.edge)))
    for a in _reachable(source):
        accepting = ((e, ((a, p),)) for p in candidates(a) for e in target.accepting(p).elements())
        yield from _equal_sums(accepting, source.accepting(a))
        for g in source.edge_labels:
            pairs = product(candidates(a), candidates(g))
            joins = ((r, ((a, p), (g, q))) for p, q in pairs if (r := theirs[p][q]) is not None)
            c = cells[a][g]
            yield from _equal_sums(joins, {} if c is None else {r: (c, r) for r in candidates(c)})


def _effect(choice: Choice) -> tuple[tuple[int, ...], int, bool]:
    return choice.labels, choice.size, choice.link


def _equal_sums(terms: Iterable[tuple[Any, tuple[Entry, ...]]], wanted: Any) -> Iterator[Equation]:
    """For each key, the equation that its terms add up to wanted[key], or else to 0."""
    sums: dict[Any, list[tuple[Entry, ...]]] = {key: [] for key in wanted}
    for key, term in terms:
        sums.setdefault(key, []).append(term)
    return ((products, wanted.get(key, 0)) for key, products in sums.items())


def _reachable(model: Model) -> list[int]:
    found, cells = list(dict.fromkeys(model.domain.start)), model.domain.table.cells
    for a in found:
        found += sorted(
            {c for g in model.edge_labels if (c := cells[a][g]) is not None} - set(found)
        )
    return found


@on_z3_thread
def _search(source: Model, target: Model) -> Image | None:
    ours, theirs = (range(len(model.domain.table)) for model in (source, target))
    if simulates(source, target, same := [[a] * (a in theirs) for a in ours]):
        return same
    if len(ours) * len(source.edge_labels) * target.domain.table.filled > _MOST_TERMS:
        return None
    # As text, since Z3's Python objects take longer to make than the search does.
    name = "e{0[0]}_{0[1]}".format
    lines = [f"(declare-const {name(entry)} Bool)" for entry in product(ours, theirs)]
    for products, wanted in _equations(source, target, lambda _: theirs):
        terms = [f"(and {' '.join(map(name, term))})" for term in products] + ["false"]
        if not isinstance(wanted, int):
            terms, wanted = [*terms, f"(not {name(wanted)})"], 1
        lines.append(f"(assert ((_ pbeq {wanted}{' 1' * len(terms)}) {' '.join(terms)}))")
    solver = z3.SolverFor("QF_FD")
    solver.from_string("\n".join(lines))
    if answer_of(solver) != z3.sat:
        return None
    model = solver.model()
    true = {str(entry) for entry in model.decls() if z3.is_true(model[entry])}
    return [[p for p in theirs if name((a, p)) in true] for a in ours]


def _minimised(model: Model) -> Model:
    """Merge the labels that nothing tells apart, and drop those that nothing accepts."""
    domain, cells = model.domain, model.domain.table.cells
    classes = Semigroup(
        [*domain.start, *model.edge_labels],
        lambda a, b: cells[a][b],
        lambda a: frozenset(model.accepting(a).items()) or None,
        len(cells),
    )
    merged = {a: c for c, members in enumerate(classes.members) for a in members}
    smaller = _quotient(model, merged, classes.cells)
    image = [[merged[a]] if a in merged else [] for a in range(len(cells))]
    if len(classes) == len(cells) or not simulates(model, smaller, image):
        return model
    return _minimised(smaller)


def _quotient(model: Model, merged: dict[int, int], cells: Any) -> Model:
    """Rename the labels by `merged`, and drop the others. A class accepts as one label does."""
    kept = set({new: old for old, new in merged.items()}.values())
    start = tuple(merged[a] for a in model.domain.start if a in merged)
    accepting = tuple(
        e._replace(label=merged[e.label]) for e in model.domain.accepting if e.label in kept
    )
    live = (choice for choice in model.edge if merged.keys() >= set(choice.labels))
    edge = tuple(choice._replace(labels=tuple(map(merged.get, choice.labels))) for choice in live)
    return Model(Domain(JoinTable.from_cells(range(len(cells)), cells), start, accepting), edge)
