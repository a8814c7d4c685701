"""The keys of a network with hidden variables, or with only its minimal solutions.

This is the subset construction. A partial solution fixes only visible values, so its key is a set:
the keys that it can reach in the full network, by any hidden values. These are its OWN members.

To be minimal it must have no solution below it, so the set also has the keys of *rivals*: the
partial solutions that are nowhere larger. A rival is BELOW if it is smaller somewhere, and TIED if
it differs only in a size. Whatever completes a key that a rival BELOW has reached completes that
rival too, so such a key is no longer OWN. A set without an OWN member is dropped.

A key is the bytes of its sorted members.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.support.jit import kernel
from ..model.column import offsets_of, spans
from ..model.network import BELOW, OWN, Network, Shown
from ..model.question import QUERIES, Question
from ..plan.costs import NO_FAST_JOIN
from ..plan.domains import viable
from ..plan.leaves import Leaves
from ..plan.plan import Plan
from ..plan.steps import RANK, Growth
from .base import Array, Batch, FinalWeights, Keys, Pairing
from .labels.keys import LabelKeys

_COUNT = QUERIES["count"]
_RIVALS_EXPONENT = 1.5
"""With rivals, a table has about this power of the full network's entries."""
_SLOWDOWN = 200.0
_USUAL_BYTES, _BYTES_OBJECT = 300, 100
_MEMBERS_AT_ONCE = 1 << 20
_PRECEDENCE = 1, 0, 2
"""By standing. At one key, BELOW prevails over OWN, and that over TIED. It is its own inverse."""


class _Sets(NamedTuple):
    """Set s has the members offsets[s] : offsets[s + 1]. Each is a row of a list of full keys."""

    offsets: Array
    rows: Array
    standings: Array


class _Products(NamedTuple):
    """The full network's pairs. Left row a has those at offsets[a] : offsets[a + 1]."""

    offsets: Array
    right: Array
    final: Array
    out: Array


class SubsetKeys(Keys):
    dtype = np.dtype(object)

    def __init__(self, leaves: Leaves, plan: Plan, question: Question) -> None:
        super().__init__(leaves, plan, question)
        full = _full(leaves)
        self.full = _keys_for_full(full)(Leaves(full), plan, _COUNT)
        if self.full.dtype.hasobject:
            raise LimitError(f"the width is {plan.width}, and a labelling takes more than 63 bits")
        self._member = np.dtype([("key", self.full.dtype), ("standing", np.int8)])

    @classmethod
    def growth(cls, leaves: Leaves, question: Question) -> Growth:
        """That of the full network, for one vertex of each kind."""
        network, full = leaves.network, _full(leaves)
        growth = _keys_for_full(full).growth(Leaves(full), _COUNT)
        kinds = np.zeros(len(network.domains.kinds), np.int64)
        kinds[network.domains.index] = full.domains.index
        choices = (choice for listed in network.factors.choices.kinds for choice in listed)
        exponent = _RIVALS_EXPONENT if any(BELOW in c.meaning.standings for c in choices) else 1
        traits = growth.traits[kinds]
        traits[:, RANK] = NO_FAST_JOIN
        return Growth(
            growth.factors[kinds] ** exponent, traits, growth.scope_factors, slowdown=_SLOWDOWN
        )

    @classmethod
    def key_bytes(cls, leaves: Leaves, plan: Plan) -> int:
        return _USUAL_BYTES

    def bytes_behind(self, keys: Array) -> int:
        return sum(map(len, keys)) + _BYTES_OBJECT * len(keys)

    def leaf(self, node: int) -> tuple[Array, Array]:
        scope, choices, _ = self.leaves.factors[node]
        alive = [viable(self.leaves.network.domains[vertex]) for vertex in scope]
        full_keys, full_choices = self.full.leaf(node)
        distinct, rows = np.unique(full_keys, return_inverse=True)
        row_of = dict(zip(full_choices.tolist(), rows.tolist(), strict=True))
        keys = {}
        for at, choice in enumerate(choices):
            best: dict[int, int] = {}
            for position, standing in zip(*(choice.meaning or Shown((0,), (OWN,))), strict=True):
                if (row := row_of.get(position)) is not None:
                    best[row] = max(best.get(row, standing), standing, key=_PRECEDENCE.__getitem__)
            if OWN in best.values() and all(map(np.take, alive, choice.labels)):
                members, standings = map(list, zip(*sorted(best.items()), strict=True))
                keys[at] = self._packed(distinct[members], np.array(standings))
        return np.array(list(keys.values()), object), np.array(list(keys), np.int64)

    def final_weights(self, index: int) -> list[FinalWeights]:
        return self.full.final_weights(index)

    def pairing(self, index: int, right: Array, flipped: bool = False) -> Pairing:
        right_keys, right_sets = self._unpacked(right)
        full_pairing = self.full.pairing(index, right_keys, flipped)
        owners = _owners(right_sets, len(right_keys))

        def batches(left: Array, known: Array, most_partials: int) -> Iterator[Batch]:
            rows = {key: row for row, key in enumerate(known.tolist())}
            left_keys, left_sets = self._unpacked(left)
            out_keys, products = _products(full_pairing, left_keys, most_partials)
            operands = left_sets, right_sets, owners, products, len(out_keys)
            for pairs, made in _joined_sets(*operands):
                keys = self._each_packed(out_keys, made)
                out = np.array([rows.setdefault(key, len(rows)) for key in keys], np.int64)
                i, j, final = pairs
                yield Batch(
                    i, np.arange(len(i)), out, j, final, np.fromiter(rows, object, len(rows))
                )

        return batches

    def buckets(self, keys: Array, vertices: Collection[int], count: int) -> Array:
        return np.zeros(len(keys), np.int64)

    def moved(self, keys: Array, vertices: Mapping[int, int]) -> Array:
        full_keys, (offsets, rows, standings) = self._unpacked(keys)
        full_keys, sorted_row = np.unique(self.full.moved(full_keys, vertices), return_inverse=True)
        order = np.lexsort((sorted_row[rows], spans(np.diff(offsets))[0]))
        sets = _Sets(offsets, sorted_row[rows[order]], standings[order])
        return np.fromiter(self._each_packed(full_keys, sets), object, len(keys))

    def leading_to(self, index: int, node: int, wanted: Array) -> Callable[[Array], Array]:
        """The sets with an OWN member that may lead to an OWN member of a wanted set."""
        full_keys, sets = self._unpacked(wanted)
        leads = self.full.leading_to(index, node, full_keys[sets.rows[sets.standings == OWN]])

        def candidates(keys: Array) -> Array:
            members = np.frombuffer(b"".join(keys), self._member)
            own_members = np.flatnonzero(members["standing"] == OWN)
            hits = own_members[leads(members["key"][own_members])]
            return np.unique(self._offsets(keys).searchsorted(hits, "right") - 1)

        return candidates

    def _packed(self, full_keys: Array, standings: Array) -> bytes:
        members = np.empty(len(full_keys), self._member)
        members["key"], members["standing"] = full_keys, standings
        return members.tobytes()

    def _each_packed(self, full_keys: Array, sets: _Sets) -> Iterator[bytes]:
        whole = self._packed(full_keys[sets.rows], sets.standings)
        return (whole[a:b] for a, b in pairwise((sets.offsets * self._member.itemsize).tolist()))

    def _unpacked(self, keys: Array) -> tuple[Array, _Sets]:
        """The full keys that occur in these sets, and the sets as rows of those."""
        members = np.frombuffer(b"".join(keys), self._member)
        full_keys, rows = np.unique(members["key"], return_inverse=True)
        return full_keys, _Sets(self._offsets(keys), rows, members["standing"].copy())

    def _offsets(self, keys: Array) -> Array:
        return offsets_of(list(map(len, keys))) // self._member.itemsize


def _full(leaves: Leaves) -> Network:
    assert leaves.network.full
    return leaves.network.full


def _keys_for_full(full: Network) -> type[Keys]:
    if full.subgraph is None:
        return LabelKeys
    from .partitions.keys import PartitionKeys

    return PartitionKeys


def _owners(sets: _Sets, rows: int) -> tuple[Array, Array]:
    """For each row, the sets in which it is OWN: offsets, and the sets."""
    is_own = sets.standings == OWN
    members, owners = sets.rows[is_own], spans(np.diff(sets.offsets))[0][is_own]
    return offsets_of(np.bincount(members, minlength=rows)), owners[members.argsort(kind="stable")]


def _products(pairing: Pairing, left: Array, most_partials: int) -> tuple[Array, _Products]:
    """The full keys that a step makes, in sorted order, and the pairs that make them."""
    columns, keys = [], left[:0]
    for batch in pairing(left, keys, most_partials):
        pairs = batch.left, batch.right[batch.partial], batch.final[batch.partial], batch.out
        columns.append(np.array(pairs, np.int64))
        keys = batch.keys
    rows, right, final, out = np.concatenate(columns, axis=1)
    keys, sorted_row = np.unique(keys, return_inverse=True)
    order, offsets = rows.argsort(kind="stable"), offsets_of(np.bincount(rows, minlength=len(left)))
    return keys, _Products(offsets, right[order], final[order], sorted_row[out[order]])


def _joined_sets(
    left: _Sets, right: _Sets, owners: tuple[Array, Array], products: _Products, out_rows: int
) -> Iterator[tuple[Array, _Sets]]:
    """At least one batch of pairs, as rows (left, right, final), with the set that each makes."""
    effort = np.diff(products.offsets)[left.rows].sum() * (1 + len(right.offsets) // 8)
    join = _join_sets.for_work(float(effort) * 4e-6)
    room, done = int(min(4 * effort, _MEMBERS_AT_ONCE)) + 1, 0
    while True:
        pairs = np.empty((3, room), np.int64)
        made = _Sets(
            np.zeros(room + 1, np.int64), np.empty(room, np.int64), np.empty(room, np.int8)
        )
        before = done
        done, count = join(left, right, owners, products, out_rows, done, pairs, made)
        end = made.offsets[count]
        yield (
            pairs[:, :count],
            _Sets(made.offsets[: count + 1], made.rows[:end], made.standings[:end]),
        )
        if done == len(left.offsets) - 1:
            return
        room *= 4 if done == before else 1


@kernel
def _join_sets(
    left: _Sets,
    right: _Sets,
    owners: tuple[Array, Array],
    products: _Products,
    out_rows: int,
    first: int,
    pairs: Array,
    made: _Sets,
) -> tuple[int, int]:
    """Join the left sets from `first` on, while there is room. Return the next, and the pairs."""
    partners, finals = np.empty((2, len(right.offsets)), np.int64)
    latest = np.full(len(right.offsets), -1)
    on_right, reached = np.full(len(owners[0]), -1, np.int8), np.full(out_rows, -1, np.int8)
    touched, count = np.empty(out_rows, np.int64), 0
    for a in range(first, len(left.offsets) - 1):
        before = count
        for at in range(_find_partners(a, left, owners, products, latest, partners, finals)):
            b = partners[at]
            members = slice(right.offsets[b], right.offsets[b + 1])
            on_right[right.rows[members]] = right.standings[members]
            found = _reach(a, left, on_right, products, reached, touched)
            on_right[right.rows[members]] = -1
            begin, has_own = made.offsets[count], False
            if begin + found > len(made.rows):
                return a, before
            for place, row in enumerate(np.sort(touched[:found])):
                made.rows[begin + place] = row
                made.standings[begin + place] = standing = _PRECEDENCE[reached[row]]
                has_own |= standing == OWN
                reached[row] = -1
            if has_own:
                pairs[0, count], pairs[1, count], pairs[2, count] = a, b, finals[at]
                count += 1
                made.offsets[count] = begin + found
    return len(left.offsets) - 1, count


@kernel
def _find_partners(
    a: int,
    left: _Sets,
    owners: tuple[Array, Array],
    products: _Products,
    latest: Array,
    partners: Array,
    finals: Array,
) -> int:
    """List the right sets with an OWN member that joins one of set a, and their final weights."""
    count = 0
    for member in range(left.offsets[a], left.offsets[a + 1]):
        if left.standings[member] != OWN:
            continue
        row = left.rows[member]
        for pair in range(products.offsets[row], products.offsets[row + 1]):
            other = products.right[pair]
            for b in owners[1][owners[0][other] : owners[0][other + 1]]:
                if latest[b] != a:
                    latest[b], partners[count], finals[count] = a, b, products.final[pair]
                    count += 1
    return count


@kernel
def _reach(
    a: int, left: _Sets, on_right: Array, products: _Products, reached: Array, touched: Array
) -> int:
    """List the rows that set a makes with the right one, and note the precedence of each."""
    count = 0
    for member in range(left.offsets[a], left.offsets[a + 1]):
        row = left.rows[member]
        for pair in range(products.offsets[row], products.offsets[row + 1]):
            other = on_right[products.right[pair]]
            if other >= 0:
                out = products.out[pair]
                if reached[out] < 0:
                    touched[count] = out
                    count += 1
                precedence = _PRECEDENCE[max(left.standings[member], other)]
                reached[out] = max(reached[out], precedence)
    return count
