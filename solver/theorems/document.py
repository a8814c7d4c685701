"""Put a theorem together: the problem, its labels, the fast join, and the running times."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from ...algebra.support.latex import Latex, as_prose, as_text, document
from ...algebra.tables.compiler import compile_table
from ...algebra.tables.schemes.running_time import Algorithm
from ...algebra.tables.schemes.theorem import assumption, corollary, join_lemma
from ...algebra.tables.table import JoinTable
from ..cutcount.sides import Sides
from ..definitions.language.definition import Definition
from ..definitions.uniform import UniformTable
from ..problems.fields import Fields
from ..problems.problem import Problem
from ..problems.statement import problem_in_latex
from ..reduction.least import LabelReduction
from . import lists, times
from .cuts import cut_and_count
from .labellings import Labellings
from .reduction import reduction_in_latex

_CORRESPONDENCE = Latex(r"""\begin{lemma}
@{assumption}The solutions correspond one to one to the labellings, and have the same sizes.
\end{lemma}

\noindent\emph{Proof.} @proof\hfill\rule{1ex}{1ex}""")
_BY_INDUCTION = """A solution determines the start of each vertex and the pair of each edge. By
induction on the edges at a vertex, their labels and its start join to the label that describes
them, unless no further edges could make the vertex feasible. So a vertex is accepted exactly if the
solution is feasible there, and the solution can be read back from the labelling."""
_DERIVED = r""" The table and the lists were derived from the text above by treejoin. The command
\texttt{treejoin prove} checks them against that text, and states how far its check reaches."""
_MEANINGS = """A label says what a vertex knows from the edges that it has met so far; its own term
in an aggregate is not included. It also stands for each state that no further edges tell apart from
the one described."""
_TESTS = r"""A vertex also has a variable for each test that its neighbours ask about it. A
solution leaves each of them one right value. They stand for these parts of the text:"""
_TOTALS = r"""A \emph{total} is an aggregate over \texttt{V} or \texttt{E} in \texttt{{[}graph]},
and a labelling must also meet the conditions on those. An edge's pair fixes its terms, and pairs
with the same mark $\tau$ have the same terms. A vertex guesses its terms, and is given one more
label: that of a vertex without edges that has its start and that guess. It is accepted only if the
guess is right."""


@dataclass(frozen=True)
class ProblemTheorem:
    """What the command knows about a problem."""

    problem: Problem
    algorithm: Algorithm
    """The exact dynamic program, on the table that is not reduced."""
    derived: UniformTable | None = None
    unread: Collection[str] = ()
    """Attributes that only take accepting labels away, and that the derived table leaves out."""
    reduction: LabelReduction | None = None
    cuts: tuple[Sides, Algorithm] | None = None

    def to_latex(self) -> str:
        weights = " All weights are $1$." * bool(self.problem.weights)
        statement = _section("The problem", problem_in_latex(self.problem) + weights)
        if self.algorithm.bounded != "count":
            return document(statement, *_joins_only(self.algorithm))
        stated = (
            Labellings.of_derived(self.derived) if self.derived else Labellings.of(self.problem)
        )
        return document(statement, *self._labels(stated), *self._times(stated), *self._cuts(stated))

    @property
    def _definition(self) -> Definition | None:
        return self.derived and self.derived.definition

    def _labels(self, stated: Labellings) -> Iterator[str]:
        is_by_table = not (self.derived or self.problem.summary)
        opening = _MEANINGS if self.derived else as_prose(self.problem.legend or "")
        table = lists.table_and_lists(stated, self._definition)
        yield _section("Its labels", f"{opening}{self._tests()}\n{table}")
        yield "\n".join(self._what_the_lists_count(stated))
        if not is_by_table:
            proof = _BY_INDUCTION + _DERIVED * bool(self.derived)
            yield _CORRESPONDENCE.substitute(assumption=assumption(self.algorithm), proof=proof)

    def _tests(self) -> str:
        tests = self._definition.vocabulary.tests if self._definition else {}
        listed = "; ".join(rf"\texttt{{{as_text(f'{n}: {text}')}}}" for n, text in tests.items())
        return f"\n{_TESTS}\n\\begin{{flushleft}}{listed}\\end{{flushleft}}" * bool(tests)

    def _what_the_lists_count(self, stated: Labellings) -> Iterator[str]:
        if stated.has_coefficients:
            yield lists.POLYNOMIAL
            yield "The count of the solutions of size $w$ is the coefficient of $z^w$ in $P_G$."
        else:
            yield lists.LABELLING
        if not self.problem.directed:
            yield lists.EITHER_WAY
        if self.unread:
            names = " or ".join(rf"\texttt{{{as_text(name)}}}" for name in sorted(self.unread))
            yield (
                "A vertex may be accepted only with values that also meet those conditions of "
                rf"\texttt{{{{[}}vertex]}} that read {names}."
            )
        if self.algorithm.partitions:
            yield lists.about_subgraph(stated.subgraph, self._definition)
        if self._definition and self._definition.graph.parts:
            yield _TOTALS

    def _times(self, stated: Labellings) -> Iterator[str]:
        used = stated
        if self.reduction and self.reduction.shrinks:
            labels = self.reduction.labels(stated.table.labels)
            used = Labellings.of(Problem(join=Fields.of_linear(self.reduction.least, labels)))
            counts = (
                "For the lists above, the coefficient of $z^w$ counts the labellings of size $w$."
            )
            polynomial = f"{lists.POLYNOMIAL}\n{counts}\n\n" * (not stated.has_coefficients)
            lemma = reduction_in_latex(self.reduction, stated, used)
            yield _section("Fewer labels", polynomial + lemma)
        scheme = compile_table(used.table).scheme
        opening = "From here on, the labels are the new ones. " * (used is not stated)
        yield _section("The join", opening + join_lemma(used.table, scheme, shows_table=False))
        yield _section("Running times", "")
        algorithm = replace(self.algorithm, table=used.table, coefficients=False)
        yield times.corollary(algorithm, stated, used, scheme)

    def _cuts(self, stated: Labellings) -> Iterator[str]:
        if self.cuts:
            first, *others = cut_and_count(stated, *self.cuts)
            yield from (_section("A randomised algorithm", first), *others)


def without_running_time(problem: Problem, table: JoinTable, reason: str) -> str:
    """For a table that does not state the whole problem."""
    lemma = join_lemma(table, compile_table(table).scheme)
    warning = f"No running time follows, since {as_prose(reason)}.\n\n"
    return document(
        _section("The problem", problem_in_latex(problem)), _section("The join", warning + lemma)
    )


def _joins_only(algorithm: Algorithm) -> Iterator[str]:
    scheme = compile_table(algorithm.table).scheme
    yield _section("The join", join_lemma(algorithm.table, scheme))
    yield corollary(algorithm, scheme)


def _section(title: str, text: str) -> str:
    return rf"\bigskip\noindent\textbf{{{title}.}} {text}".rstrip()
