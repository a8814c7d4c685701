"""A formula as a theorem in LaTeX, with its hypotheses and its proof."""

from __future__ import annotations

import re

from ...algebra.support.latex import Latex, as_prose, as_text, document
from ...algebra.support.markup import in_words
from ..problems.statement import problem_in_latex
from .family import Family, VertexName
from .results import Formula

_ANSWERS = {
    "exists": "say whether $G_n$ has a solution",
    "min": "be the least size of a solution on $G_n$",
    "max": "be the greatest size of a solution on $G_n$",
    "count": "be the number of solutions on $G_n$",
    "count-min": "be the number of solutions of least size on $G_n$",
    "count-max": "be the number of solutions of greatest size on $G_n$",
    "polynomial": "be the sum of $x^s$ over all solutions on $G_n$, where $s$ is the size",
}

_THEOREM = Latex(r"""\begin{theorem}\sloppy
Let $a(n)$ @answer.
@statement
\end{theorem}

\noindent\emph{Proof.} By exact computation. Sweep $G_n$ layer by layer, and keep a table of the
partial solutions, with an entry for each way in which they can meet the layers to come. Away from
the ends, every layer applies the same map to that table. The map is linear: over sums and products
for a count, and over minima or maxima and sums for a size.
@method.\hfill\rule{1ex}{1ex}""")


def theorem(formula: Formula) -> str:
    """A file that compiles alone, or inside a paper."""
    method = as_prose(formula.method[0].upper() + formula.method[1:])
    method = re.sub(r"\bn = \d+", r"$\g<0>$", method)
    body = _THEOREM.substitute(
        answer=_ANSWERS[formula.query], statement=formula.statement(), method=method
    )
    return document(
        rf"\noindent {_graphs(formula.family)}", problem_in_latex(formula.problem), body
    )


def _graphs(family: Family) -> str:
    pattern, names = family.pattern, [*family.vertices, *family.fixed]

    def vertex(number: int, layer: str) -> str:
        return _name(names[number]) if number < 0 else f"({_name(names[number])}, {layer})"

    edges = [
        rf"$\{{{vertex(x, 'i')}, {vertex(y, f'i + {jump}' if jump else 'i')}\}}$"
        for x, y, jump in pattern.edges
    ]
    layer = in_words([f"${vertex(x, 'i')}$" for x in range(pattern.width)])
    sentences = [
        rf"For $n \geq {family.first}$, let $G_n$ be the simple graph",
        rf"\emph{{{as_prose(family.name)}}}.",
        rf"For each $i = 1, \dots, n$, it has a layer of vertices {layer},",
        f"and the edges {in_words(edges)}.",
    ]
    if family.fixed:
        fixed = in_words([f"${_name(name)}$" for name in family.fixed])
        sentences.append(f"All layers share its other vertices: {fixed}.")
    if not pattern.closed:
        return "\n".join(
            [*sentences, "Edges that would leave layer $n$ for a later one are left out."]
        )
    twists = [
        f"${vertex(x, 'n + j')}$ means ${vertex(y, 'j')}$"
        for x, y in enumerate(pattern.twist)
        if x != y
    ]
    but = f", except that {in_words(twists)}" if twists else ""
    return "\n".join([*sentences, f"Layer $n + j$ is layer $j${but}."])


def _name(vertex: VertexName) -> str:
    return rf"\joinlabel{{{as_text(str(vertex))}}}"
