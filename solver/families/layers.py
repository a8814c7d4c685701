"""Record what the engine's steps do on one member: its head, one middle layer, and its tail."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...algebra.errors import LimitError
from ...algebra.packed.elements import Polynomial, Terms
from ..contraction.contract import Contraction
from ..contraction.job import Job, Task
from ..contraction.pilot import measured
from ..contraction.semirings import CountsBySize
from ..engine.forward import Forward
from ..engine.valuations import BySize
from ..model.memory import TABLES_SHARE, format_bytes
from ..model.network import Network
from ..model.question import QUERIES
from ..model.settings import Settings
from ..plan.leaves import Leaves
from ..plan.plan import LEFT, RIGHT, Array, Plan
from .sample import LayeredLeaves, Sample
from .transfer import PAIR_BYTES, LayerMap, Transitions

MOST_ROUNDS = 2000
"""New entries may turn up for so many layers."""
_PILOT_SECONDS = 0.1
_KEY_BYTES = 32  # Beside each key: the room to grow, the index, and two values.


class Room:
    """Counts the bytes that are held, and refuses to go past the limit."""

    def __init__(self, limit: int) -> None:
        self.limit, self.held = limit, 0.0

    def check(self, more: float) -> None:
        if self.held + more > self.limit * TABLES_SHARE:
            raise LimitError(
                f"one layer would need {format_bytes((self.held + more) / TABLES_SHARE)} or more; "
                f"the memory limit is {format_bytes(self.limit)}. Give more memory (--memory)."
            )

    def take(self, more: float) -> None:
        self.check(more)
        self.held += more


def layer_map(
    network: Network, sample: Sample, settings: Settings, room: Room
) -> tuple[LayerMap, int]:
    """The map, and the n at which t is 0. The network is the sample's, with whole coefficients."""
    layered = LayeredLeaves(Leaves(network), sample)
    counts, direct = CountsBySize(network, QUERIES["count"]), replace(settings, join="direct")
    contraction = Contraction(network, counts, BySize(), settings=direct)
    job = contraction.job_following(layered.merges(), max(map(len, layered.cuts)))
    forward, steps = job.start(Task(), None, Polynomial(None)), _steps_by_layer(job.plan, layered)
    keys, first, stop = forward.stepper.keys, layered.alike.start, layered.alike.stop
    _check_estimates(job, [index for index, _ in steps[first]], room)

    def recorders(part: slice) -> list[_Recorder]:
        return [_Recorder(forward, *step, room) for in_layer in steps[part] for step in in_layer]

    def moved(cut: int, other: int) -> Callable[[Array], Array]:
        return lambda table: keys.moved(table, layered.shift(cut, other))

    progress = settings.progress or (lambda fraction: None)
    head, start = _recorded(recorders(slice(first)), keys.leaf(job.leaves.unit)[0])
    progress(0.2)
    # The layer's results are numbered so that, moved back, they are the table that it starts from.
    layer, back = recorders(slice(first, first + 1)), moved(first + 1, first)
    layer[-1].number(moved(first, first + 1)(start))
    for _ in range(MOST_ROUNDS):
        if not len(start):
            break
        for recorder in layer:
            start = recorder.add(start)
        start = back(start)
    else:
        raise LimitError(f"new entries still turn up after {MOST_ROUNDS:,} layers, the limit")
    reached = moved(first + 1, stop)(layer[-1].keys)
    middle = [recorder.finished() for recorder in layer]
    progress(0.7)
    tail, _ = _recorded(recorders(slice(stop, None)), reached)
    head[-1] = head[-1]._replace(after=len(reached))
    tail[-1] = tail[-1]._replace(targets=np.zeros_like(tail[-1].targets), after=1)
    trimmed = LayerMap(head, middle, tail).trimmed()
    without_middle = sample.length - len(layered.alike)
    repeats = max(sample.shortest - without_middle, 0)
    head = [*trimmed.head, *list(trimmed.layer) * repeats]
    return trimmed._replace(head=head), without_middle + repeats


def _check_estimates(job: Job, layer: list[int], room: Room) -> None:
    """Refuse at once if these steps are far too large. Each of their entries takes a pair or more.

    The plan's estimates can be thousands of times too high, so a pilot run must confirm them. That
    errs low, as it sees only the first layers, which have the fewest entries.
    """
    if PAIR_BYTES * job.plan.entries[layer].sum() > room.limit * TABLES_SHARE:
        room.check(PAIR_BYTES * measured(job, _PILOT_SECONDS).entries[layer].sum())


def _steps_by_layer(plan: Plan, layered: LayeredLeaves) -> list[list[tuple[int, int]]]:
    """The steps of the one growing table, each with the small table that it takes in."""
    unit, found = layered.leaves.unit, [[] for _ in layered.by_layer]
    position, table = layered.positions | {unit: 0}, unit
    for index, (left, right) in enumerate(plan.steps[:, [LEFT, RIGHT]].tolist()):
        node = plan.first + index
        position[node] = max(position[left], position[right])
        if left == right or (table != unit and table in (left, right)):
            found[position[node] // layered.width].append((index, left + right - table))
            table = node
    return found


class _Recorder:
    """The transitions of one step, from all the entries that it has been given so far."""

    def __init__(self, forward: Forward, index: int, small: int, room: Room) -> None:
        stepper, plan = forward.stepper, forward.plan
        other = (
            forward.run(small - plan.first) if small >= plan.first else forward.table(small).whole()
        )
        is_flipped = plan[index].left == small
        self._pairing = stepper.keys.pairing(index, other.keys, is_flipped)
        self._small = other.values
        self._final = stepper.final_values(stepper.keys.final_weights(index))
        self._stepper, self._room = stepper, room
        self._kinds: dict[int, int] = {}
        """Numbers the products of a small table's entry and a final weight, as they come up."""
        self._pairs, self._sources = [np.empty((3, 0), np.int32)], 0
        self.keys = other.keys[:0]
        """Those of the result."""

    def add(self, sources: Array) -> Array:
        """Record the transitions from these new entries. Return the keys that are new."""
        known, kinds, keys = len(self.keys), self._kinds, self.keys
        batches = self._pairing(sources, keys, self._stepper.block_size) if len(sources) else ()
        for left, partial, out, right, final, keys in batches if len(self._small) else ():
            products, inverse = np.unique(right * len(self._final) + final, return_inverse=True)
            numbers = np.array([kinds.setdefault(p, len(kinds)) for p in products.tolist()], int)
            self._pairs.append(
                np.array([left + self._sources, out, numbers[inverse][partial]], np.int32)
            )
            self._room.take(len(out) * PAIR_BYTES)
            self._room.check(len(keys) * (2 * keys.itemsize + _KEY_BYTES))
        self._sources += len(sources)
        self.number(keys[known:])
        return self.keys[known:]

    def number(self, keys: Array) -> None:
        """Give these new keys the next rows of the result."""
        self._room.take(self._bytes(keys))
        self.keys = np.concatenate([self.keys, keys])

    def finished(self) -> Transitions:
        ring = self._stepper.packed.ring
        products = (divmod(p, len(self._final)) for p in self._kinds)
        weights: list[Terms] = [ring.mul(self._small[j], self._final[way]) for j, way in products]
        self._room.check(PAIR_BYTES * sum(pairs.shape[1] for pairs in self._pairs))
        sources, targets, kinds = np.concatenate(self._pairs, axis=1)
        step = Transitions(sources, targets, kinds, weights, self._sources, len(self.keys))
        self._room.take(-self._bytes(self.keys))
        self._pairs, self.keys = [], self.keys[:0].copy()
        return step

    def _bytes(self, keys: Array) -> int:
        return keys.nbytes + self._stepper.keys.bytes_behind(keys)


def _recorded(recorders: Sequence[_Recorder], keys: Array) -> tuple[list[Transitions], Array]:
    """The transitions of steps that run once, and the keys that they end with."""
    steps = []
    for recorder in recorders:
        keys = recorder.add(keys)
        steps.append(recorder.finished())
    return steps, keys
