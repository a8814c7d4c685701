"""The sum as a product over the graph's blocks. Each is reduced, and then contracted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd, lcm, prod
from pathlib import Path
from typing import Any

import numpy as np

from ...algebra.tables.table import JoinTable
from ..api.request import settings_for
from ..contraction.contract import Contraction, part_of
from ..decomposition.branch import BranchDecomposition
from ..decomposition.tree import TreeDecomposition
from ..engine.valuations import ByActivity, ByChoice
from ..model.column import Column
from ..model.graph import Graph
from ..model.network import AcceptingLabel, Choice, Domain, Factors, Network, Subgraph
from ..model.question import Forecast
from ..model.settings import Settings
from ..plan.leaves import by_item
from ..plan.processor import on_this_processor
from ..problems.connected import CONNECTED
from .interpolation import Interpolation, Shape
from .reductions import Activity, GraphBlock, Link, blocks, blocks_between, reduced

_OUT, _IN = range(2)
_OUT_OR_IN = JoinTable.from_operation(["out", "in"], lambda a, b: a if a == b else None)
_SPANNING = Domain(JoinTable(["in"], [["in"]]), (0,), (AcceptingLabel(0, inside=True),))
_TERMINAL = Domain(_OUT_OR_IN, (_OUT, _IN), (AcceptingLabel(_IN, inside=True),))
_SPARE = _TERMINAL._replace(accepting=(AcceptingLabel(_OUT), *_TERMINAL.accepting))


@dataclass(frozen=True)
class EdgeSum:
    """s, t and the activities are rationals, or polynomials of the sympy ring `polynomials`."""

    graph: Graph
    activities: list[Activity]
    s: Any
    t: Any
    polynomials: Any
    shape: Callable[[GraphBlock, Settings | None], Shape]
    """Bounds one block's polynomial. Given settings, it may run a contraction to do better."""
    factor: Any = 1
    terminals: Set[int] | None = None
    """Only the components that hold one of these count."""

    def value(self, options: Mapping[str, Any]) -> Any:
        """A sympy expression, or a Fraction."""
        settings = settings_for(self.graph, options)
        total = self.factor and self.factor * self._product(self._blocks(settings), settings)
        return self.polynomials(total).as_expr() if self.polynomials else Fraction(total)

    def forecast(self, options: Mapping[str, Any]) -> Forecast:
        settings, parts = settings_for(self.graph, options), [Forecast(1, 0.0, 0, 0, 0)]
        for block in dict.fromkeys(self._blocks(settings) if self.factor else ()):
            if len((rest := self._reduced(block, settings)).links) > 1:
                shape = self.shape(block, None) if self.polynomials else None
                parts.append(self._contraction(rest, shape, settings)[0].forecast())
        widths, seconds, memories, steps, tasks = zip(*parts, strict=True)
        whole = Forecast(max(widths), sum(seconds), max(memories), sum(steps), sum(tasks))
        return on_this_processor(whole)

    def at(self, s: int, t: int, block: GraphBlock, settings: Settings) -> Fraction:
        """One block's sum at other values, as a step towards this one."""
        settings = replace(settings, checkpoint=None, progress=None)
        return replace(self, s=s, t=t, polynomials=None)._product([block], settings)

    def _blocks(self, settings: Settings) -> list[GraphBlock]:
        """With a given decomposition, the vertices are numbered in its elimination order."""
        number, given = list(range(len(self.graph))), settings.decomposition
        if isinstance(given, BranchDecomposition):
            given = given.tree_decomposition(self.graph)
        if given is not None:
            number = np.argsort(given.elimination_order()).tolist()
        edges = zip(self.graph.links, self.activities, strict=True)
        links = [Link(number[u], number[v], activity) for (u, v), activity in edges]
        if self.terminals is None:
            return list(map(GraphBlock.of, blocks(links)))
        return list(blocks_between(links, {number[vertex] for vertex in self.terminals}))

    def _reduced(self, block: GraphBlock, settings: Settings) -> GraphBlock:
        # Merging edges in series makes new ones, which a given decomposition need not cover.
        return reduced(block, self.s, self.t, in_series=settings.decomposition is None)

    def _product(self, parts: list[GraphBlock], settings: Settings) -> Any:
        copies, totals = Counter(parts), Counter()
        for (block, times), share in zip(
            copies.items(), _shares(settings, len(copies)), strict=True
        ):
            totals[self._total(block, share)] += times
        return prod(value**times for value, times in totals.items())

    def _total(self, block: GraphBlock, settings: Settings) -> Any:
        rest = self._reduced(block, settings)
        if len(rest.links) == 1:
            absent, present = rest.links[0].activity
            return absent + self.t * present if rest.order == 1 else self.s * absent + present
        shape = self.shape(block, settings) if self.polynomials else None
        contraction, unit = self._contraction(rest, shape, settings)
        return unit * contraction.table().entries.get((), 0)

    def _contraction(
        self, block: GraphBlock, shape: Shape | None, settings: Settings
    ) -> tuple[Contraction, Any]:
        """The contraction, and what to multiply its result by.

        A set A with k components has nullity |A| − n + k. So each present edge takes a factor t,
        each component takes s·t, and the sum is divided by what a spanning tree would get. If s is
        0 the subgraph must be connected, and if t is 0 acyclic.
        """
        s, t, unit = self.s, self.t, 1
        if shape is None:
            block, unit = _with_whole_activities(block)
            shape = _shape_of_number(block, s, t)
        edge = t if t else 1
        component = s * edge if s else 1
        graph = Graph(range(block.order), [link[:2] for link in block.links])
        subgraph = (Subgraph(size=1) if s else CONNECTED)._replace(acyclic=not t)
        network, by_choice = _network(block, graph, subgraph, edge)
        semiring = Interpolation(self.polynomials, shape, [(component, 1), (edge, block.rank)])
        positions = by_item(Column.repeat(0, len(by_choice)), Column.repeat(0, block.order), 0, 0)
        valuation = ByChoice(semiring.ring, by_choice)
        if s:
            valuation *= ByActivity(semiring.ring, [semiring.ring.convert(component)], positions)
        if settings.decomposition is not None:
            tree = TreeDecomposition.from_order(graph, range(block.order))
            settings = replace(settings, decomposition=tree)
        return Contraction(network, semiring, valuation, graph, settings), unit


def _shares(settings: Settings, count: int) -> Iterator[Settings]:
    """Each of so many contractions gets its own part of the progress and of the checkpoint."""
    for done in range(count):
        folder = settings.checkpoint and Path(settings.checkpoint, f"block-{done + 1}")
        yield replace(settings, checkpoint=folder, progress=part_of(settings.progress, done, count))


def _network(
    block: GraphBlock, graph: Graph, subgraph: Subgraph, edge: Any
) -> tuple[Network, Column[tuple[Any, ...]]]:
    """Return the network, and the value of each choice at each edge.

    If some vertices are not terminals, the subgraph is the component that holds the terminals.
    """
    if block.spare:
        domains = Column.of(_SPARE if v in block.spare else _TERMINAL for v in range(block.order))
        ends, others = (_IN, _IN), [(_IN, _OUT), (_OUT, _IN), (_OUT, _OUT)]
    else:
        domains, ends, others = Column.repeat(_SPANNING, block.order), (0, 0), []
    choices = *map(Choice, others), Choice(ends), Choice(ends, link=True)

    def values(activity: Activity) -> tuple[Any, ...]:
        absent, present = activity.absent, activity.present * edge
        # An edge that leaves the terminals' component is absent. One outside it may be either.
        outside = (absent, absent, absent + present) if block.spare else ()
        return *outside, absent, present

    network = Network.of(domains, Factors.on(np.array(graph.links), choices), subgraph)
    return network, Column.of(link.activity for link in block.links).map(values)


def _with_whole_activities(block: GraphBlock) -> tuple[GraphBlock, Fraction]:
    """Divide each edge's two activities into coprime integers. Return the product divided out."""
    links, product = [], Fraction(1)
    for link in block.links:
        a, b = link.activity
        unit = Fraction(gcd(a.numerator, b.numerator) or 1, lcm(a.denominator, b.denominator))
        links.append(link._replace(activity=Activity(int(a / unit), int(b / unit))))
        product *= unit
    return block._replace(links=tuple(links)), product


def _shape_of_number(block: GraphBlock, s: Any, t: Any) -> Shape:
    powers = (s, block.rank), (t, block.nullity)
    bound = prod(max(abs(base.numerator), base.denominator) ** power for base, power in powers)
    bound *= prod(sum(map(abs, link.activity)) for link in block.links)
    return Shape((), bound, prod(base.denominator**power for base, power in powers))
