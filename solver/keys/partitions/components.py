"""Union of components and removal of a vertex, on many partitions at once.

`keys` has a row for each word and a column for each partition. Here a field holds the least slot of
its component, without the XOR. No loop branches on a partition, so each becomes vector code.
"""

from __future__ import annotations

from ....algebra.support.jit import kernel
from ..base import Array
from .layout import BASE, BIT, COUNT, FIRST, ONES, REVERSED, WORD, KeyLayout


@kernel
def _holding(word: int, slot: int, ones: int, bits: int) -> int:
    """1 in each field of the word that holds this slot."""
    lower = (ones << bits - 1) - ones
    difference = word ^ slot * ones
    return ~((difference & lower) + lower | difference) >> bits - 1 & ones


@kernel
def unite(
    layout: KeyLayout, keys: Array, slot: int, others: Array, cycles: Array, spare: Array
) -> None:
    """Unite the slot's component with that of its least slot in `others`, a word of the right keys.

    Where these two slots are distinct and already connected, `cycles` is set.
    """
    bits, words, count = layout.bits, layout.words, len(others)
    digit, bit = (1 << bits) - 1, layout.fields[slot, BIT]
    slot_word, higher, change = keys[layout.fields[slot, WORD]], spare[0], spare[1]
    for w in range(layout.fields[slot, WORD] + 1):
        word, first, base = keys[w], words[w, FIRST], words[w, BASE]
        for at in range(count if words[w, COUNT] else 0):
            place = (others[at] >> bit & digit ^ slot) - first
            found = word[at] >> (base + place * bits & 63) & digit
            higher[at] = found if place >= 0 else higher[at]
    for at in range(count):
        mine, theirs = slot_word[at] >> bit & digit, higher[at]
        higher[at], change[at] = max(mine, theirs), mine ^ theirs
        cycles[at] |= (mine == theirs) & (others[at] >> bit & digit != 0)
    for w in range(len(words)):
        word, ones = keys[w], words[w, ONES]
        for at in range(count if ones else 0):
            word[at] ^= _holding(word[at], higher[at], ones, bits) * change[at]


@kernel
def remove(
    layout: KeyLayout, keys: Array, slot: int, leaving: Array, finished: Array, spare: Array
) -> None:
    """Where `leaving` is 1, take the slot out of its component. If it was alone, count that."""
    bits, words, next_least, count = layout.bits, layout.words, spare[0], len(leaving)
    digit, slot_w, bit = (1 << bits) - 1, layout.fields[slot, WORD], layout.fields[slot, BIT]
    for at in range(count):
        next_least[at] = slot
    for w in range(len(words) - 1, slot_w - 1, -1):
        word, ones, base, reverse = keys[w], words[w, ONES], words[w, BASE], words[w, REVERSED]
        others, top = ones ^ (w == slot_w) << bit, (words[w, COUNT] - 1) * bits
        for at in range(count):
            members = _holding(word[at], slot, ones, bits) & others
            # The product shifts the lowest member's slot into the top field.
            least = ((members & -members) >> base) * reverse >> top & digit
            next_least[at] = least if members else next_least[at]
    slot_word = keys[slot_w]
    for at in range(count):
        finished[at] += (
            leaving[at] & (next_least[at] == slot) & (slot_word[at] >> bit & digit == slot)
        )
        next_least[at] = (next_least[at] ^ slot) & -leaving[at]
    for w in range(slot_w, len(words)):
        word, ones = keys[w], words[w, ONES]
        for at in range(count):
            word[at] ^= _holding(word[at], slot, ones, bits) * next_least[at]
    for at in range(count):
        slot_word[at] ^= (slot_word[at] ^ slot << bit) & digit << bit & -leaving[at]
