"""Say in LaTeX what a problem's solutions are, for a theorem about it."""

from __future__ import annotations

import re

from ...algebra.support.latex import as_prose, as_text
from .files import problem_text
from .problem import DefinedProblem, Problem

_DEFINITION = r"""is defined by the text below, whose expressions are read as in Python.
A \emph{solution} gives each variable one of its values at every vertex $v$ or edge $uv$, such that
every \texttt{require} holds. Its \emph{size} is the sum of every \texttt{size}. The neighbours of
$v$ are \texttt{N(v)}."""
_TABLE = r"""is defined by the table below.
A \emph{solution} gives each vertex a label from \texttt{start}, and the two ends of each edge a
pair of labels from \texttt{edge}, in either order, such that the \texttt{join} of the labels at
each vertex is in \texttt{accept}. Its \emph{size} is the sum of the numbers that follow those pairs
and accepted labels. If there are coefficients too, it counts as their product."""
_EXTREME = """Only the {} solutions count. Solutions are compared value by value, in the order in
which the values are listed."""
_NOTATION = {
    r"\bN\[": r"\texttt{N[v]} also holds $v$.",
    r"\bN[(\[]\s*\w+\s*,": r"A second argument is a radius: the neighbourhood reaches so far.",
    r"\bdist\b": r"\texttt{dist} is the distance in the graph.",
    r"\bedge\b": r"What \texttt{edge} requires must hold both ways round.",
    r"\bends\b": r"A variable in \texttt{ends} has a value at each end of an edge.",
    r"\bgraph\b": r"\texttt{V} and \texttt{E} are the graph's vertices and edges.",
    r"\bsubgraph\b": r"""The \texttt{subgraph} has the \texttt{vertices} that meet its condition,
and the \texttt{edges} between those that meet theirs; by default, all do. It has
\texttt{components} connected components, and its \texttt{size} counts once for each.""",
}
"""A sentence for the definitions whose text has this pattern."""


def problem_in_latex(problem: Problem) -> str:
    """A paragraph that defines the problem."""
    name = rf"The problem \emph{{{as_prose(problem.name)}}}"
    if problem.summary:
        solution, _, unit = as_prose(problem.summary).partition(", sized in ")
        size = f"the number of {unit}" if unit else "$0$"
        return rf"{name} asks for a \emph{{solution}}: {solution}. Its \emph{{size}} is {size}."
    listing = "\\\\\n".join(map(as_text, filter(str.strip, problem_text(problem).splitlines())))
    sentences = _about_definition(problem) if isinstance(problem, DefinedProblem) else [_TABLE]
    quotation = r"\begin{quote}\raggedright\ttfamily\small", listing, r"\end{quote}"
    return "\n".join([name, *sentences, *quotation])


def _about_definition(problem: DefinedProblem) -> list[str]:
    definition, sentences = problem.definition, [_DEFINITION]
    code = re.sub(r"(?m)^\s*#.*", "", definition.text)
    sentences += [sentence for pattern, sentence in _NOTATION.items() if re.search(pattern, code)]
    if parameters := definition.vocabulary.parameters:
        values = ", ".join(f"{name} = {value!r}" for name, value in parameters.items())
        sentences.append(rf"The parameters are \texttt{{{as_text(values)}}}.")
    if definition.hidden:
        sentences.append(r"Solutions that differ only in \texttt{hidden} variables are the same.")
    if definition.extreme:
        sentences.append(_EXTREME.format(definition.extreme))
    return sentences
