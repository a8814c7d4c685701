"""Cut&Count: what survives in characteristic 2, and the join that works there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, product, starmap
from random import Random
from typing import Any

import networkx as nx
import numpy as np

from ...algebra.packed.binary_join import binary_join
from ...algebra.rings import ZZ
from ...algebra.rings.binary_field import BITS, GF_2_64
from ...algebra.support.jit import compiling
from ...algebra.tables.table import JoinTable
from ...solver.api.request import request
from ...solver.cutcount.cancellation import random_point
from ...solver.cutcount.engine import CutAndCount
from ...solver.cutcount.rewrite import rewrite
from ...solver.model.question import QUERIES
from ..checks import small
from ..checks.exhaustion import compare, for_all
from ..checks.identity import METHOD
from ..checks.indeterminates import indeterminates
from ..core.claims import claim
from ..core.verdict import Verdict, all_of
from . import reference
from .cases import CIRCUITS, FAST, PLAIN, PRISM, Mode, named
from .steps import substitute

_PROBLEMS = (*reference.EDGE_SETS, *reference.VERTEX_SETS)
_FORESTS = ("feedback-vertex-set", "spanning-tree", "spanning-forest")
_TWO_TRIANGLES = nx.barbell_graph(3, 0)


@claim("engine:cancellation")
def cancellation() -> Verdict:
    """With an indeterminate for each random value, the terms that survive modulo 2 are those of
    the connected or acyclic solutions, and each of these has one. Runs at a random point find the
    optima.
    """

    def cancels(graph: nx.Graph) -> Verdict:
        scope = f"{len(_PROBLEMS)} problems at every point, by the Cut&Count engine's networks"
        return all_of((_cancels(graph, name) for name in _PROBLEMS), scope)

    def keeps_forests(graph: nx.Graph) -> Verdict:
        scope = f"{len(_FORESTS)} acyclic problems at every point, by the same networks"
        return all_of((_cancels(graph, name) for name in _FORESTS), scope)

    things = "graphs: those with at most 4 vertices, two triangles with a bridge, and the prism"
    symbolic = for_all(cancels, [*small.graphs(4), _TWO_TRIANGLES, PRISM], things, name="graph")
    things = "graphs: those with at most 4 vertices, and two triangles with a bridge"
    forests = for_all(keeps_forests, [*small.graphs(4), _TWO_TRIANGLES], things, name="graph")
    symbolic = all_of([symbolic, forests])
    graphs = nx.cycle_graph(4), nx.complete_graph(4), _TWO_TRIANGLES
    return symbolic and all_of([symbolic, finds_optima(graphs, PLAIN, CIRCUITS)])


@claim("engine:binary-join")
def join_in_characteristic_two() -> Verdict:
    """Over GF(2^64), evaluating, multiplying, interpolating and filtering joins any two
    labellings as the table does. The join is bilinear, so it is right on all tables.
    """
    networks = (request(PRISM, name, None, {})[0].network for name in _PROBLEMS)
    tables = dict.fromkeys(table for network in networks for table in rewrite(network).tables)
    sizes = (1, False), (2, True), (3, True)
    scope = f"all pairs of labellings of 1 to 3 vertices, for {len(tables)} Cut&Count engine tables"
    pairs = all_of((_joins(table, *size) for table in tables for size in sizes), scope)
    return pairs and all_of([pairs, finds_optima([nx.complete_bipartite_graph(3, 3)], FAST)])


def finds_optima(graphs: Sequence[nx.Graph], *modes: Mode) -> Verdict:
    """Without weights, so that many solutions have one size and must not cancel each other."""

    def finds(graph: nx.Graph, name: str, mode: Mode) -> Verdict:
        instance, _ = request(graph, name, None, {})
        query = "min" if name in (*reference.VERTEX_SETS, "cycle-cover") else "max"
        if name == "cycle-cover":
            wanted = reference.fewest_covering_cycles(graph)
        else:
            sizes = map(len, reference.connected_solutions(graph, name))
            wanted = (min if query == "min" else max)(sizes, default=None)
        with mode.settings() as settings:
            found = CutAndCount().outcome(instance, QUERIES[query], settings).optimum
        return compare(name, found, wanted, "the optimum", graph=graph, problem=name)

    names = (*_PROBLEMS, "cycle-cover")
    scope = f"the optima of {len(names)} problems on chosen graphs, by the Cut&Count engine"
    return all_of(starmap(finds, product(graphs, names, modes)), f"{scope} {named(modes)}")


class _Numbering(Random):
    """Draws 0, 1, 2, …, so that each random value is the number of an indeterminate."""

    def __init__(self) -> None:
        super().__init__()
        self.numbers = count()

    def getrandbits(self, k: int) -> int:
        return next(self.numbers)


def _cancels(graph: nx.Graph, name: str) -> Verdict:
    """The weights are distinct powers of 2, so that a size names a set."""
    of_vertices = name in (*reference.VERTEX_SETS, "feedback-vertex-set")
    places = graph if of_vertices else () if name == "spanning-forest" else graph.edges
    weights = {place: 1 << bit for bit, place in enumerate(places)}
    instance, _ = request(graph, name, "polynomial", {"weights": weights})
    cuts, numbering = rewrite(instance.network), _Numbering()
    point = random_point(cuts, numbering)
    ring = indeterminates(ZZ, [(2,), (next(numbering.numbers),)])
    (counter, x), variables = ring.tables

    def value(item: int, choice: int, weight: int, size: int) -> Any:
        power = x ** (weight * size)
        if item >= len(point):
            return power
        copy = cuts.copies[item][choice]
        power *= counter**copy.counted * x**copy.marker_size
        return power * variables[point[item][choice]]

    with CIRCUITS.settings() as settings:
        total = substitute(ring, value, cuts.network, instance.graph, "count", settings)
    terms = ring.terms(total.entries.get((), ring.zero)).items()
    found = {size for (counted, size, *_), n in terms if n % 2 and counted in cuts.wanted}
    wanted = set(_sizes(graph, name, weights))
    verdict = compare(name, found, wanted, "the set of surviving sizes", problem=name)
    return replace(verdict, method=METHOD)


def _sizes(graph: nx.Graph, name: str, weights: dict[Any, int]) -> Iterator[int]:
    """The size of each solution, by brute force."""
    if name not in _FORESTS:
        solutions = reference.connected_solutions(graph, name)
    elif name == "feedback-vertex-set":
        parts = ((s, nx.restricted_view(graph, s, ())) for s in small.subsets([*graph]))
        solutions = (removed for removed, rest in parts if not nx.cycle_basis(rest))
    else:
        forests = (s for s in small.subsets([*graph.edges]) if not nx.cycle_basis(nx.Graph([*s])))
        if name == "spanning-forest":
            return (len(graph) - len(edges) for edges in forests)
        solutions = (edges for edges in forests if len(edges) == len(graph) - 1)
    return (sum(weights[place] for place in solution) for solution in solutions)


def _joins(table: JoinTable, vertices: int, compiled: bool) -> Verdict:
    """Column a of each operand has one entry, at labelling a. Every two columns are joined."""
    labellings, random = list(np.ndindex((len(table),) * vertices)), Random(vertices)
    f, g = ([random.getrandbits(BITS) for _ in labellings] for _ in range(2))
    shape = (len(table),) * vertices + (len(labellings),)
    wanted = np.zeros((*shape, len(labellings)), np.uint64)
    for (i, a), (j, b) in product(enumerate(labellings), repeat=2):
        if None not in (c := tuple(table.cells[x][y] for x, y in zip(a, b, strict=True))):
            wanted[*c, i, j] = GF_2_64.mul(f[i], g[j])
    with compiling(compiled):
        operands = [np.diag(np.array(values, np.uint64)).reshape(shape) for values in (f, g)]
        found = binary_join(table).join(operands[0], operands[1], vertices, _outer)
    wrong = np.count_nonzero(found != wanted)
    return compare(f"k = {vertices}", wrong, 0, "the number of wrong entries", table=table)


def _outer(f: np.ndarray, g: np.ndarray) -> np.ndarray:
    return GF_2_64.times(f[:, :, None], g[:, None])
