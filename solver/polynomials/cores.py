"""The sum for a block that no longer reduces: a network with a subgraph, on the default engine.

A set A with k components has nullity |A| − n + k. So each present edge takes a factor t, each
component takes s·t, and the sum is divided by what a spanning tree would get. If s is 0 the
subgraph must be connected, and if t is 0 acyclic.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm, prod
from typing import Any, NamedTuple

import numpy as np

from ...algebra.packed.base import Packed
from ...algebra.packed.elements import Elements
from ...algebra.primes import crt, primitive_root, word_primes
from ...algebra.rings import GF, QQ, as_ring
from ...algebra.tables.table import JoinTable
from ...algebra.transforms.dft import dft, inverse_dft
from ..keys.base import Array, Inputs
from ..model.column import Column
from ..model.graph import Graph
from ..model.memory import TABLES_SHARE, Overflow
from ..model.network import Choice, Ending, Factors, Network, Site, Subgraph
from ..model.question import QUERIES
from ..model.settings import Settings
from ..plan import costs
from ..problems.connected import CONNECTED
from ..tasks.arithmetic import Arithmetic
from ..tasks.job import Task
from ..tasks.run import Run
from .reductions import GraphBlock

_ABSENT, _PRESENT, _EITHER = 1, 2, 3
"""A choice's size says which of its edge's activities it takes."""
_OUT, _IN = range(2)
_SIDES = JoinTable.from_operation(["out", "in"], lambda a, b: a if a == b else None)
_SPANNING = Site(JoinTable(["in"], [["in"]]), (0,), (Ending(0, inside=True),))
_TERMINAL = Site(_SIDES, (_OUT, _IN), (Ending(_IN, inside=True),))
_SPARE = _TERMINAL._replace(endings=(Ending(_OUT), *_TERMINAL.endings))

_LEAST_LANES, _MOST_LANES = 4, 512  # More would save no wiring worth the name, and leave the cache.
_SLOW_PRODUCT = 3e-6  # Of two Fractions, or for each term of a polynomial.


class Shape(NamedTuple):
    """What is known of a polynomial with integer coefficients before it is computed."""

    degrees: tuple[int, ...]
    bound: int
    """On the coefficients' magnitude."""


class CoreSum:
    """One core's sum, planned once for values of so many residues."""

    def __init__(self, core: GraphBlock, s: Any, t: Any, settings: Settings, lanes: int) -> None:
        self.order, self.edge_factor = core.order, t if t else 1
        self.component = s * self.edge_factor if s else 1
        kinds = Column.of(link.activity for link in core.links)
        self.activities = [1]
        for absent, present in kinds.kinds:
            either = absent + present if core.spare else 0
            self.activities += absent, present * self.edge_factor, either
        subgraph = Subgraph(size=1, weight=len(kinds.kinds)) if s else CONNECTED
        graph = Graph(range(core.order), [link[:2] for link in core.links])
        network = _network(core, graph, kinds.index.tolist(), subgraph._replace(acyclic=not t))

        class Lanes(Arithmetic):
            slices = has_residues = False

            def entry_bytes(self, primes: int) -> int:
                return 4 * _LEAST_LANES

            def pair_seconds(self, primes: int, maturity: float = 1) -> float:
                return lanes * costs.LANE

        self.run = Run(network, graph, QUERIES["count"], settings, Lanes, rescale=False)
        self.run.division()  # Or it is refused.
        self.powers = self.run.plan.width + 2 if s else 0

    def in_ring(self, ring: Any) -> Any:
        """By the ring's own arithmetic, which is slow but has nothing to load."""
        packed, powers = Elements(ring), [self.component ** (n + 1) for n in range(self.powers)]
        values = packed.pack(list(map(ring.convert, self.activities + powers)))
        total = sum(packed.unpack(self._root(packed, values)))
        return total / ring.convert(self.component * self.edge_factor ** (self.order - 1))

    def in_lanes(self, bound: int, order: int, at: Callable[[list[Any], int], Array | None]) -> Any:
        """Primes with roots of this order for numbers up to `bound`, and the sums modulo each.

        `at` gives some elements modulo a prime: a row for each, and a column for each point.
        It gives None for a prime that will not do.
        """
        primes, tables = [], []
        for prime in word_primes(order):
            table = at([*self.activities, self.edge_factor, self.component], prime)
            if table is not None and table[-2:].all():
                primes.append(prime)
                tables.append(table)
                if (bound := bound // prime) == 0:
                    break
        table, moduli = np.hstack(tables), np.repeat(primes, order)
        sums = np.concatenate(list(self._by_lanes(table, moduli)))
        lanes = zip(*np.stack([sums, *table[-2:], moduli]).tolist(), strict=True)
        found = [total * pow(q * pow(t, self.order - 1, p), -1, p) % p for total, t, q, p in lanes]
        return primes, np.reshape(found, (len(primes), order))

    def _by_lanes(self, table: Array, moduli: Array) -> Iterator[Array]:
        from ...algebra.packed.residues import Residues

        plan, memory = self.run.plan, self.run.settings.memory
        room = int(memory * TABLES_SHARE / max(plan.peak(plan.entries), 1) / 4)
        done, step = 0, min(max(room, _LEAST_LANES), _MOST_LANES)
        while done < len(moduli):
            own, primes = table[:, done : done + step], moduli[done : done + step]
            rows = [*own[:-2], own[-1]]
            while len(rows) < len(self.activities) + self.powers:
                rows.append(rows[-1] * own[-1] % primes)
            packed = Residues(primes.tolist())
            try:
                root = self._root(packed, packed.from_lanes(np.array(rows)))
            except Overflow:
                if (step := len(primes) // 2) < 2:
                    raise
                continue
            yield packed.to_lanes(root).sum(axis=(0, 2), dtype=np.int64)
            done += step

    def _root(self, packed: Packed, values: Array) -> Array:
        weights = self.run.job.leaves.weights

        def valuation(inputs: Inputs) -> Array:
            sizes = inputs.sizes.astype(np.int64)
            return values[
                (_EITHER * weights[inputs.sources].astype(np.int64) + sizes) * (sizes > 0)
            ]

        return self.run.job.start(Task(), None, packed, valuation).run().values


def number(core: GraphBlock, s: Any, t: Any, settings: Settings) -> Fraction:
    """The sum at a rational point: scaled to an integer, which the primes then determine."""
    units = [_content(*link.activity) for link in core.links]
    links = (
        link._replace(activity=link.activity._make(int(own / unit) for own in link.activity))
        for link, unit in zip(core.links, units, strict=True)
    )
    core, powers = core._replace(links=tuple(links)), ((s, core.rank), (t, core.nullity))
    scale = prod(own.denominator**power for own, power in powers)
    bound = prod(max(abs(own.numerator), own.denominator) ** power for own, power in powers)
    bound *= prod(sum(map(abs, link.activity)) for link in core.links)
    total = CoreSum(core, s, t, settings, lanes=bound.bit_length() // 31 + 1)
    if total.run.plan.pairs * _SLOW_PRODUCT < costs.KERNEL_LOAD / 4:
        return total.in_ring(QQ) * prod(units)

    def at(values: list[Any], prime: int) -> Array | None:
        if s.denominator * t.denominator % prime == 0:
            return None
        return np.array([[n.numerator * pow(n.denominator, -1, prime) % prime] for n in values])

    primes, residues = total.in_lanes(2 * bound, 1, at)
    scaled = [int(own) * scale % prime for (own,), prime in zip(residues, primes, strict=True)]
    return Fraction(crt(scaled, primes, signed=True), scale) * prod(units)


def polynomial(
    core: GraphBlock, s: Any, t: Any, settings: Settings, ring: Any, shape: Shape
) -> Any:
    """The sum as a polynomial: its variables become powers of one, which runs over a coset of the
    roots of unity. So a DFT takes coefficients to values, and back."""
    lengths = [degree + 1 for degree in shape.degrees]
    order, strides = prod(lengths), [prod(lengths[at + 1 :]) for at in range(len(lengths))]
    total = CoreSum(core, s, t, settings, lanes=order * (shape.bound.bit_length() // 31 + 1))
    if total.run.plan.pairs * order * _SLOW_PRODUCT < 4 * costs.KERNEL_LOAD:
        return total.in_ring(as_ring(ring.to_domain()))

    def at(values: list[Any], prime: int) -> Array:
        coefficients, shift = np.zeros((len(values), order), np.int64), primitive_root(prime)
        for row, value in zip(coefficients, values, strict=True):
            for exponents, coefficient in ring(value).items():
                power = int(np.dot(exponents, strides))
                row[power % order] += coefficient * pow(shift, power, prime) % prime
        return np.asarray(dft(coefficients % prime, GF(prime), axes=[1]))

    primes, values = total.in_lanes(2 * shape.bound, order, at)
    residues = [
        np.asarray(inverse_dft(own, GF(prime))) * _inverse_powers(prime, order) % prime
        for own, prime in zip(values, primes, strict=True)
    ]
    found = np.reshape(crt(residues, primes, signed=True), lengths)
    return ring.from_dict({place: int(n) for place, n in np.ndenumerate(found) if n})


def _inverse_powers(prime: int, count: int) -> Array:
    inverse = pow(primitive_root(prime), -1, prime)
    return np.array([pow(inverse, power, prime) for power in range(count)])


def _content(a: Any, b: Any) -> Fraction:
    """The number that divides these two into coprime integers."""
    return Fraction(gcd(a.numerator, b.numerator) or 1, lcm(a.denominator, b.denominator))


def _network(core: GraphBlock, graph: Graph, kinds: Sequence[int], subgraph: Subgraph) -> Network:
    """With spare vertices, the subgraph is only the terminals' component."""
    if core.spare:
        sites = Column.of(_SPARE if v in core.spare else _TERMINAL for v in range(core.order))
        choices = [Choice((_IN, _OUT), _ABSENT), Choice((_OUT, _IN), _ABSENT)]
        choices, ends = [*choices, Choice((_OUT, _OUT), _EITHER)], (_IN, _IN)
    else:
        sites, choices, ends = Column.repeat(_SPANNING, core.order), [], (0, 0)
    choices += Choice(ends, _ABSENT), Choice(ends, _PRESENT, link=True)
    edges = Factors.on(np.array(graph.links), tuple(choices))
    return Network.of(sites, replace(edges, weights=Column.of(kinds)), subgraph)
