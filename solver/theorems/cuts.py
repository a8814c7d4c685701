"""The running time of Cut&Count for a problem with a subgraph, and its proof."""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra.support.latex import Latex, as_prose
from ...algebra.tables.compiler import compile_table
from ...algebra.tables.schemes.running_time import Algorithm
from ...algebra.tables.schemes.theorem import assumption, join_lemma, label_names
from ...algebra.tables.table import JoinTable
from ..cutcount.sides import Sides
from .labellings import Labellings

_SIDES = Latex(r"""Cut\&Count (Cygan et al., 2011) does without partitions, at the price of
randomness. Call these labels \emph{inner}: @inner. A join is inner exactly if one of its two labels
is, a link gives two inner labels, and an accepted label is inside exactly if it is inner.@alone
Each inner label that can join an inner label gets a left and a right copy, marked L and R. Copies
on different sides do not join, and a result keeps the side if it has copies.""")
_ALONE = " The exception is a subgraph of one vertex, and those are tried separately."

_COROLLARY = Latex(r"""\begin{corollary}
@{assumption}Given a graph on $n$ vertices and a tree decomposition of width $t$ with $O(n)$ bags,
a randomised algorithm @task in time $@cost$. What it reports is never better than the truth, and is
right with probability at least $1/2$. It cannot count.
\end{corollary}

\noindent\emph{Proof.} Whenever a labelling gives a vertex an inner label, as its start or
otherwise, let it also pick a side for that label, and the same side for both ends of a link. The
join at a vertex is then defined only if all its sides agree. So a labelling whose subgraph has $c$
components has $2^c$ choices of sides. Further, let it \emph{mark} any of these inner labels, which
must then be on the left. The number of choices of sides is odd exactly if each component has a
mark, and then there are $m \geq c$ marks. @test@size

Give each choice at each vertex and edge, with its marks but without its sides, a random weight from
$1$ to twice the number of these choices. Count the marked labellings with sides by their size,
their weight and their numbers of marks, links and inside vertices. An odd count that passes the
test shows a solution. Conversely, an optimal solution with one mark in each component passes the
test. By the isolation lemma, with probability at least $1/2$ just one of the marked labellings with
its size and numbers, and a mark in each component, has the least weight. Its count is then odd.

These counts come from the dynamic program of the last corollary, without partitions, and with the
last lemma for its joins. Its values are polynomials in five variables, with $n^{O(1)}$ terms of
$n^{O(1)}$ bits.\hfill\rule{1ex}{1ex}""")

_FOREST = """The number of inside vertices less the number of links is at most $c$, with equality
only in a forest. So test that it equals $m$, and that $m$ components are allowed."""
_FEW_COMPONENTS = """Also, $m = 0$ only if $c = 0$. The problem allows each smaller positive number
of components along with a larger one. So test that $m$ components are allowed."""
_QUERY = r"""The \emph{query} asks for the least or for the greatest size. It \emph{favours fewer
components} if the size of a component is positive in the first case, or negative in the second."""
_SIZE = " Let each mark add the size of a component."


def cut_and_count(stated: Labellings, sides: Sides, algorithm: Algorithm) -> Iterator[str]:
    """The paragraphs, which follow those on the exact method."""
    labels = [str(stated.table.labels[original]) for original in sides.original]
    for left, right in sides.right.items():
        labels[left], labels[right] = f"{labels[left]}:L", f"{labels[right]}:R"
    names, fast = label_names(stated.table), compile_table(algorithm.table)
    alone = any(way.inside and way.label not in sides.inside for way in stated.accepting)
    inner = ", ".join(f"${names[label]}$" for label in sorted(sides.inside))
    yield _SIDES.substitute(inner=inner or "none", alone=_ALONE * alone)
    yield join_lemma(JoinTable.from_cells(labels, algorithm.table.cells), fast.scheme)

    if stated.components_have_sizes and not stated.is_acyclic:
        yield _QUERY
    name, base = rf"\textup{{{as_prose(algorithm.problem[:200])}}}", max(fast.rank, len(labels), 1)
    optimum = ", and finds the least or the greatest size of one," * stated.is_sized
    yield _COROLLARY.substitute(
        assumption=assumption(algorithm),
        task=f"decides whether {name} has a solution{optimum}",
        cost=r" \cdot ".join([f"{base}^t", *["s^2"] * algorithm.totals, "n^{O(1)}"]),
        test=_FOREST if stated.is_acyclic else _FEW_COMPONENTS,
        size=_SIZE * stated.components_have_sizes,
    )
