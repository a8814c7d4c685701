"""Say in LaTeX what a problem's solutions are, for a theorem about it."""

from __future__ import annotations

import re

from ...algebra.support.latex import as_prose, as_text
from .files import problem_text
from .problem import DefinedProblem, Problem, lists_coefficients

_DEFINITION = r"""is defined by the text below, whose expressions are read as in Python.
A \emph{solution} gives each variable one of its values at every vertex $v$ or edge $uv$, such that
every \texttt{require} holds. Its \emph{size} is the sum of every \texttt{size}. The neighbours of
$v$ are \texttt{N(v)}."""
_TABLE = r"""is defined by the table below.
A \emph{solution} gives each vertex a label from \texttt{start}, and the two ends of each edge a
pair of labels from \texttt{edge}, in either order, such that the \texttt{join} of the labels at
each vertex is in \texttt{accept}. The first number after a pair or an accepted label is its size,
by default $0$, and the solution's \emph{size} is the sum of those."""
_COEFFICIENTS = r"""A second number is a coefficient, by default $1$, and so is the number of a
label in \texttt{start} or in a cell of \texttt{join}. Where a cell has several labels, a solution
picks one. It counts as the product of its coefficients."""
_SEVERAL_SIZES = r"""A list of items \texttt{{[}size, coefficient]} in place of a size gives several
ways to use those labels, and a solution picks one."""
_NEIGHBOURHOODS = r"""\texttt{N(v, r)} has the other vertices within distance $r$ of $v$, and
square brackets, as in \texttt{N{[}v]}, include $v$ itself."""
_DISTANCE = r"""\texttt{dist} is the distance in the graph."""
_EDGES = r"""What is said in \texttt{{[}edge]} must hold for both orders of $u$ and $v$."""
_ARCS = r"""The graph is directed, and \texttt{{[}edge]} is about each arc from $u$ to $v$."""
_ENDS = r"""A variable in \texttt{ends} has a value at each end of an edge; \texttt{{[}u, v]} reads
that at $u$."""
_GRAPH = r"""\texttt{V} and \texttt{E} are the vertices and the edges of the graph."""
_SUBGRAPH = r"""In \texttt{{[}subgraph]}, \texttt{vertices} and \texttt{edges} pick a subgraph, by
default all vertices and all edges between those. The number of its components is
\texttt{components}, and a \texttt{size} there counts once for each."""
_EXTREME = """Only the {} solutions count. Solutions are compared value by value, in the order in
which the values are listed."""


def problem_in_latex(problem: Problem) -> str:
    """A paragraph that defines the problem."""
    name = rf"The problem \emph{{{as_prose(problem.name)}}}"
    if problem.summary:
        solution, _, unit = as_prose(problem.summary).partition(", sized in ")
        # A bare "number of vertices" would be read as that of the graph.
        size = f"the number of {unit}" + " in it" * (" " not in unit) if unit else "$0$"
        return rf"{name} asks for a \emph{{solution}}: {solution}. Its \emph{{size}} is {size}."
    listing = "\\\\\n".join(map(as_text, filter(str.strip, problem_text(problem).splitlines())))
    sentences = (
        _about_definition(problem) if isinstance(problem, DefinedProblem) else _about_table(problem)
    )
    quotation = r"\begin{quote}\raggedright\ttfamily\small", listing, r"\end{quote}"
    return "\n".join([name, *sentences, *quotation])


def _about_table(problem: Problem) -> list[str]:
    assert problem.edge is not None and not callable(problem.accept)  # It has a file.
    used = [*(choice.labels for choice in problem.edge), *(way.label for way in problem.accept)]
    return [
        _TABLE,
        *[_COEFFICIENTS] * lists_coefficients(problem),
        *[_SEVERAL_SIZES] * (len(set(used)) < len(used)),
    ]


def _about_definition(problem: DefinedProblem) -> list[str]:
    definition, sentences = problem.definition, [_DEFINITION]
    code = re.sub(r"(?m)^\s*#.*", "", definition.text)  # A comment uses no notation.
    uses = {
        _NEIGHBOURHOODS: re.search(r"\bN\s*(\[|\([^()]*,)", code),
        _DISTANCE: re.search(r"\bdist\b", code),
        _ARCS: problem.directed,
        _EDGES: not problem.directed and definition.edge.require.parts,
        _ENDS: definition.edge.ends,
        _GRAPH: re.search(r"\b[VE]\b", code),
        _SUBGRAPH: definition.subgraph,
    }
    sentences += (sentence for sentence, is_used in uses.items() if is_used)
    given = [name for _, name in definition.vocabulary.attributes if name.isidentifier()]
    if names := ", ".join(name for name in dict.fromkeys(given) if name not in ("V", "E")):
        sentences.append(rf"The graph comes with the values of \texttt{{{as_text(names)}}}.")
    if parameters := definition.vocabulary.parameters:
        values = ", ".join(f"{name} = {value!r}" for name, value in parameters.items())
        sentences.append(
            rf"The parameters are \texttt{{{as_text(values)}}}, whatever their defaults."
        )
    if definition.hidden:
        sentences.append(r"Solutions that differ only in \texttt{hidden} variables are the same.")
    if definition.extreme:
        sentences.append(_EXTREME.format(definition.extreme))
    return sentences
