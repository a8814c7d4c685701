"""A problem, stated by a join table and three lists or by a definition.

The solver asks these things of any problem, and a subclass overrides those that differ for it:

    network        lays the problem out on a graph
    for_family     does so on one member of a family, for all the larger ones too
    edge_factors   says which factors take the weights of edges
    may_choose     says whether `require` and `forbid` make sense
    chooses        says which vertices those two mean
    describe       completes a witness
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ...algebra.errors import InputError, LimitError
from ...algebra.support.files import read_text, source_name
from ...algebra.tables.table import JoinTable
from ..definitions.derivation.constraints import NeedsDegree
from ..definitions.further import repetition
from ..definitions.further.local import Local
from ..definitions.further.network import grounded_network, with_computed_values
from ..definitions.further.projection import projected
from ..definitions.graph_data import GraphData
from ..definitions.language import definition as language
from ..definitions.language.expressions import Interpreter
from ..definitions.language.places import Source
from ..definitions.layout import COUNTED_ANYWAY, MOST_COUNTED, Layout
from ..definitions.uniform import UniformTable, has_cuts
from ..model.column import Column
from ..model.graph import Graph
from ..model.network import AcceptingLabel, Assignment, Choice, Domain, Factor, Factors, Network
from ..model.question import QUERIES
from ..model.result import Witness
from ..model.spelling import unknown
from ..reduction.least import LabelReduction
from ..reduction.linear import LinearProblem, not_linear, require_no_hypothesis
from . import defined, fields, reading
from .fields import FieldError, Fields

T = TypeVar("T")
PerVertex = T | Mapping[Any, T] | Callable[[Any], T]
Parameter = int | str | Sequence["Parameter"]
NamedFactors = Iterable[tuple[Iterable[Hashable], Iterable[Sequence[Any]]]]

_NO_FACTORS = Factors.of([])


class Problem:
    """A commutative, associative join table, and what vertices and edges may do with its labels.

    A solution picks a start label for each vertex and, for each edge, a pair and which end gets
    which label, so that every vertex's labels join to an accepted one.

    join: a row of results for each of `labels`, with None or "-" for no entry; or a JoinTable.
    start: the labels that a vertex may begin with.
    edge: unordered pairs (a, b), or (a, b, size). Without it, edges impose nothing.
    accept: {label: size} for the labels that a vertex may end with.
    factors: constraints on several vertices, each (vertices, choices); a choice is a label for
        each of the vertices and perhaps a size. Or a function from a networkx graph to those.
    query: the question that is answered when none is asked: exists, or with coefficients count.

    `start` and `accept` may differ by vertex: give a function of the vertex, or a dict by vertex.

    With rational coefficients, a solution counts as their product. A cell may be a combination of
    labels, and `start` a dict {label: coefficient}. A coefficient follows the size in a pair or a
    choice, and in `accept`, as {label: (size, coefficient)}. A list of such pairs in place of a
    size gives several ways to choose the same labels.

    >>> Problem(
    ...     "matching",
    ...     labels=["free", "used"],
    ...     join=[["free", "used"], ["used", None]],
    ...     start=["free"],
    ...     edge=[("free", "free"), ("used", "used", 1)],
    ...     accept={"free": 0, "used": 0},
    ... )
    <Problem matching: 2 labels>
    """

    detailed = True
    """Whether a witness must list start labels and edge labels to identify its solution."""
    directed = False
    """Whether the problem is about arcs, so that opposite ones are distinct."""
    has_cuts = False
    """Whether it has a subgraph that Cut&Count is known to handle on every graph."""
    weights: str | None = None
    """The attribute that gives the weights if a graph has it, and the caller gives none."""
    summary: str | None = None
    """What a solution is, if that is known. It ends like ", sized in edges", unless sizes are 0."""
    legend: str | None = None
    """What the labels mean, in a sentence, if that is known."""
    combinations: Mapping[Any, Mapping[Any, Any]] | None = None
    """For the result of `reduced`: each label, as the coefficients of the old ones."""

    def __init__(
        self,
        name: str = "problem",
        labels: Iterable[Hashable] | None = None,
        join: JoinTable | Iterable[Iterable[Any]] | Fields | None = None,
        start: PerVertex[Iterable[Hashable]] | None = None,
        edge: Iterable[Sequence[Any]] | None = None,
        accept: PerVertex[Mapping[Any, Any]] | None = None,
        *,
        factors: NamedFactors | Callable[[Any], NamedFactors] | None = None,
        query: str | None = None,
    ) -> None:
        if not isinstance(name, str) or not name:
            raise FieldError("name", f"expected some text; got {name!r}")
        if query is not None and (not isinstance(query, str) or query not in QUERIES):
            raise FieldError("query", unknown("query", query, QUERIES))
        # A subclass passes all the fields at once, as they need no check.
        is_checked = isinstance(join, Fields)
        given = join if is_checked else fields.check(labels, join, start, edge, accept, factors)
        self._table, self.start_choices, self.edge, self.accept, self.factors = given
        self.name = name
        self.query = query or ("count" if lists_coefficients(self) else "exists")

    @cached_property
    def table(self) -> JoinTable:
        return self._table

    @property
    def for_one_solution(self) -> Problem:
        """A problem with the same optima and witnesses, which may count differently."""
        return self

    @property
    def start(self) -> tuple[int, ...] | Callable[[Hashable], Any]:
        """The positions of the start labels, unless they differ by vertex."""
        choices = self.start_choices
        return _labels(choices) if isinstance(choices, tuple) else choices

    @staticmethod
    def read(path: str | PathLike[str], **parameters: Parameter) -> Problem:
        """Read a definition, or a table's file. A fault raises InputError, with its line."""
        return read_problem(path, parameters)

    @staticmethod
    def parse(text: str, **parameters: Parameter) -> Problem:
        """As `read`, from the text of a file."""
        return parse_problem(text, "problem", parameters)

    def reduced(self) -> Problem:
        """A problem with linearly independent labels, and the same size polynomial on every graph.

        It may have coefficients, and then answers only sums. Its `combinations` explain its labels.

        >>> from treejoin.solver.problems import resolve_problem
        >>> resolve_problem("irredundant-set").reduced()
        <Problem irredundant-set: 6 labels>
        """
        return reduced_problem(
            self.name, self.query, LabelReduction.of(self.as_linear()), self.table
        )

    def as_linear(self) -> LinearProblem:
        """The table and its lists as tensors, or InputError if those do not state the problem."""
        if type(self).network is not Problem.network or self.edge is None or self.factors:
            raise not_linear(self.name, "it asks for more than a pair of labels on each edge")
        if callable(self.start_choices) or callable(self.accept):
            raise not_linear(self.name, "its vertices are not all alike")
        return LinearProblem.of(self.table, self.start_choices, self.edge, self.accept)

    def network(self, graph: Graph) -> Network:
        """Lay the problem out on a graph, which `as_graph` makes from a networkx one.

        The edges' factors come first, in the graph's order.
        """
        starts = self._by_vertex(graph, self.start_choices, fields.start_labels, "start")
        accepting = self._by_vertex(graph, self.accept, fields.accepting, "accept")
        table, labels = self.table, starts.map(_labels)
        factors = _NO_FACTORS if self.factors is None else Factors.of(self._other_factors(graph))
        if any(choice.coefficient != 1 for choices in starts.kinds for choice in choices):
            # Each vertex starts as the unit, and a factor on it alone gives its start label.
            table = table if table.unit else table.with_identity()
            labels = Column.repeat(table.unit or (), len(graph))
            factors += Factors.on(np.arange(len(graph))[:, None], starts)
        return Network.of(
            labels.paired(accepting).map(lambda pair: Domain(table, *pair)),
            factors if self.edge is None else Factors.on(graph.pairs, self.edge) + factors,
        )

    @property
    def reach(self) -> int:
        """A factor depends only on the graph within this distance of its vertices."""
        return 0

    def for_family(self, member: Graph, has_hubs: bool) -> Network:
        """As `network`, but it stays right when the layers in the member's middle are repeated.

        `has_hubs` says whether that makes some degrees larger.
        """
        if callable(self.start_choices) or callable(self.accept) or self.factors is not None:
            raise InputError(
                f"{self.name} has factors or lists for particular vertices, so nothing says what "
                "it is on every member of a family"
            )
        return self.network(member)

    def edge_factors(self, graph: Graph, network: Network) -> Sequence[int]:
        """The factors that take edges' weights: those of `edge` if it has sizes, else all pairs."""
        if any(choice.size for choice in self.edge or ()):
            return range(len(graph.pairs))
        return (network.factors.arities == 2).nonzero()[0].tolist()

    def may_choose(self, network: Network) -> bool:
        """Whether it makes sense to require or forbid a vertex."""
        return any(
            self.chooses(domain, e) for domain in network.domains.kinds for e in domain.accepting
        )

    def chooses(self, site: Domain, ending: AcceptingLabel) -> bool:
        """Whether a vertex with this final label counts as chosen, for `require` and `forbid`."""
        return ending.size != 0

    def describe(
        self, witness: Witness, graph: Graph, network: Network, assignment: Assignment
    ) -> Witness:
        """Add to a witness whatever else tells its solution from the others."""
        if not self.detailed:
            return witness
        names, labels = graph.names, self.table.labels
        given = [
            {names[v]: labels[a] for v, a in zip(scope, choices[at].labels, strict=True)}
            for (scope, choices, _), at in zip(network.factors, assignment.choices, strict=True)
        ]
        edges = 0 if self.edge is None else len(graph.pairs)
        return replace(
            witness,
            start={name: labels[s] for name, s in zip(names, assignment.starts, strict=True)},
            edge_labels={tuple(ends): tuple(ends.values()) for ends in given[:edges]},
            factor_labels=given[edges:] or None,
        )

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {len(self.table)} labels>"

    def _by_vertex(
        self,
        graph: Graph,
        given: T | Callable[[Hashable], Any],
        convert: Callable[[JoinTable, Any, str], T],
        field: str,
    ) -> Column[T]:
        if not callable(given):
            return Column.repeat(given, len(graph))
        return Column.of(
            convert(self.table, given(v), f"{field} of vertex {v!r}") for v in graph.names
        )

    def _other_factors(self, graph: Graph) -> list[Factor]:
        named = self.factors or ()
        if callable(named):
            named = fields.named_factors(self.table, named(graph.to_networkx(graph.directed)))
        for number, (vertices, _) in enumerate(named, 1):
            if missing := [vertex for vertex in vertices if vertex not in graph.index]:
                raise FieldError(f"factor {number}", f"the graph has no vertex {missing[0]!r}")
        return [Factor(tuple(map(graph.index.__getitem__, vs)), choices) for vs, choices in named]


class DefinedProblem(Problem):
    """A problem whose tables are derived from a definition.

    `start`, `edge` and `accept` are None unless one table serves all graphs. `table` raises
    InputError, with the reason, if it depends on a vertex's degree or attributes.

    >>> roman = Problem.parse('''[vertex]
    ... choose = { x = [0, 1, 2] }
    ... require = "x[v] > 0 or any(x[u] == 2 for u in N(v))"
    ... size = "x[v]"''')
    >>> roman.table.labels, roman.start
    (('x=0|1;any=0', 'x=0|1;any=1', 'x=2'), (0, 2))
    """

    is_built_in = False

    def __init__(self, definition: language.Definition) -> None:
        self.definition, self.directed = definition, definition.vocabulary.directed
        self.local = Local.of(definition)
        # Deriving at once brings most mistakes out before a graph is read.
        self._small: UniformTable | None = None
        with suppress(NeedsDegree):
            if not (definition.local or self.local.rules or definition.extreme):
                self._small = UniformTable.of(self.local.definition, COUNTED_ANYWAY)
        lists = Fields._make([None] * len(Fields._fields))
        if self._small and self.is_always_uniform:
            domain = self._small.domain
            lists = Fields.of(domain.table, domain.start, self._small.edge, domain.accepting)
        super().__init__(definition.name, join=lists, query=definition.query)

    @property
    def is_always_uniform(self) -> bool:
        """Whether all vertices of all graphs get one table, and that is all that runs."""
        definition = self.definition
        return self._small is not None and not (definition.graph.parts or definition.is_projected)

    @cached_property
    def for_one_solution(self) -> Problem:  # pyright: ignore[reportIncompatibleMethodOverride]
        """It does not matter which variables are hidden, unless solutions must be minimal."""
        if not self.definition.hidden or self.definition.extreme:
            return self
        return DefinedProblem(replace(self.definition, hidden=()))

    @property
    def has_cuts(self) -> bool:  # pyright: ignore[reportIncompatibleVariableOverride]
        return has_cuts(self.definition)

    @cached_property
    def table(self) -> JoinTable:
        return self.with_totals().table

    def derived(
        self, degree: int | None = None, data: Mapping[str, Any] | None = None
    ) -> UniformTable:
        """The table for every vertex, or for those of one degree. Totals are left out."""
        if degree is None and not data and self._small:
            return self._small
        self.local.check_one_table()
        try:
            return UniformTable.of(self.local.definition, MOST_COUNTED, degree, data)
        except NeedsDegree as need:
            raise need.error from None

    def with_totals(
        self, degree: int | None = None, data: Mapping[str, Any] | None = None
    ) -> UniformTable:
        """As `derived`, with the labels that the totals need, or else the reason in `left_out`."""
        plain = self.derived(degree, data)
        if not self.definition.graph.parts:
            return plain
        try:
            return UniformTable.of(self.local.definition, MOST_COUNTED, degree, data, totals=True)
        except NeedsDegree as need:
            return replace(plain, left_out=str(need.error))
        except (InputError, LimitError) as error:
            return replace(plain, left_out=str(error))

    def as_linear(self) -> LinearProblem:
        derived = self.derived()
        linear = LinearProblem.of_derived(derived)
        require_no_hypothesis(derived)
        return linear

    def network(self, graph: Graph) -> Network:
        """The edges' factors come first, in the order of the graph's edges or arcs."""
        return self._network(GraphData.of(self.definition.vocabulary, graph))

    @property
    def reach(self) -> int:
        return 0 if self.is_always_uniform else repetition.reach(self.local)

    def for_family(self, member: Graph, has_hubs: bool) -> Network:
        repetition.check(self.definition, self.local, has_hubs)
        data = GraphData.of(self.definition.vocabulary, member)
        return self._network(replace(data, repeats=True, has_hubs=has_hubs))

    def _network(self, graph: GraphData) -> Network:
        stated, local = self.definition, self.local
        data = with_computed_values(stated, local, graph)
        if self.is_always_uniform:
            network = self.derived().network(data)
        elif local.rules or stated.is_projected:
            network = grounded_network(local, data)
        else:
            network = Layout(local.definition, data).network()
        network = replace(network, most_solutions=defined.count_assignments(network))
        return (
            projected(network, stated, local.definition, data) if stated.is_projected else network
        )

    def edge_factors(self, graph: Graph, network: Network) -> Sequence[int]:
        return range(len(graph.arcs if self.directed else graph.pairs))

    def may_choose(self, network: Network) -> bool:
        return Interpreter()(self.definition.vertex.size, {}) != 0

    def describe(
        self, witness: Witness, graph: Graph, network: Network, assignment: Assignment
    ) -> Witness:
        values = defined.variable_values(self.local.definition, graph, network, assignment)
        stated = self.definition.vocabulary.variables
        labels = witness.labels
        if ours := tuple(f"{name}=" for name in values if name not in stated):
            labels = {v: _without_parts(label, ours) for v, label in labels.items()}
        values = {name: values[name] for name in values if name in stated}
        return replace(witness, labels=labels, values=values)

    def __repr__(self) -> str:
        if self.is_always_uniform:
            return super().__repr__()
        return f"<Problem {self.name}: tables that depend on the graph>"


def read_problem(path: str | PathLike[str], parameters: Mapping[str, Any] | None = None) -> Problem:
    return parse_problem(read_text(path, reading.MAX_BYTES), source_name(path), parameters)


def parse_problem(text: str, source: str, parameters: Mapping[str, Any] | None = None) -> Problem:
    """The problem in a file's text. Messages cite `source`, whose stem is the default name."""
    if not isinstance(text, str):
        raise InputError(f"expected the text of a problem file; got {text!r:.60}")
    text, name = text.lstrip("\ufeff"), Path(source).stem
    document = reading.parse_document(text, source)
    if language.is_definition(document):
        place = Source(text, source)
        return DefinedProblem(language.read_definition(document, place, name, parameters or {}))
    if parameters:
        raise InputError(f"{source}: {language.no_parameter(next(iter(parameters)), {})}")
    with reading.citing(text, source):
        return Problem(**reading.table_arguments({"name": name} | document))


def reduced_problem(name: str, query: str, reduction: LabelReduction, old: JoinTable) -> Problem:
    """Where no label is saved, the table stays as it was written."""
    if reduction.shrinks:
        linear, combinations = reduction.least, reduction.combinations(old.labels)
    else:
        linear, combinations = reduction.original, {label: {label: 1} for label in old.labels}
    problem = Problem(name, join=Fields.of_linear(linear, list(combinations)))
    if QUERIES[query].is_sum or not lists_coefficients(problem):
        problem.query = query
    problem.combinations = combinations
    return problem


def lists_coefficients(problem: Problem) -> bool:
    """Whether the table or a list has a coefficient other than 1. Functions are not called."""
    lists: list[Any] = [problem.start_choices, problem.edge, problem.accept]
    if problem.factors and not callable(problem.factors):
        lists += [choices for _, choices in problem.factors]
    options = (option for field in lists if isinstance(field, tuple) for option in field)
    return not problem.table.is_plain or any(option.coefficient != 1 for option in options)


def _labels(starts: tuple[Choice, ...]) -> tuple[int, ...]:
    return tuple(choice.labels[0] for choice in starts)


def _without_parts(label: str, beginnings: tuple[str, ...]) -> str:
    """A derived label's name, without what it says of the variables that the user did not write."""
    return ";".join(part for part in label.split(";") if not part.startswith(beginnings)) or "free"
