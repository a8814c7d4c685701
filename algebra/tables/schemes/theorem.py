"""A fast join as a lemma in LaTeX. It needs no package, and compiles alone or inside a paper."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ...support.latex import Latex, as_prose, as_text, document
from ..combinations import spell_combination
from ..table import JoinTable
from .notation import LATEX, Notation
from .running_time import Algorithm
from .scheme import LaurentTerms, Scheme

_LINE = 80  # About as many narrow characters as fit across a page.
_MAX_ROWS = 32  # A taller matrix would not fit one page.
_LONGEST_NAME = 40

_OPERATION = Latex(r"The operation $\circ$ on $@size$ labels is given by the table below. ")
_LEMMA = Latex(r"""@{operation}Let $T_{a,b,c}$ be the coefficient of $c$ in $a \circ b$,
which is $0$ for an empty cell.
The \emph{join} of two functions $f$ and $g$ on the $k$-tuples of labels is
\[ (f * g)(c) = \sum_{a,b} f(a)\,g(b) \prod_{v=1}^{k} T_{a_v,b_v,c_v}. \]
@table

\begin{lemma}
Let $K$ be the field of the rationals@adjoined.
The $@rank \times @size$ matrices $L$, $R$ and $M$ below@entries satisfy,
for all labels $a$, $b$ and $c$,
\[ \sum_{j=1}^{@rank} L_{j,a}\,R_{j,b}\,M_{j,c} = T_{a,b,c}@error. \]
The join of two functions with values in $K$ takes $O(@factor \cdot @base^k)$ operations in $K$.
\end{lemma}

@matrices

\medskip\noindent\emph{Proof.} The identity is checked by multiplying out. Take its product over
the $k$ coordinates, and let
\[ h = (M^{\top})^{\otimes k} \left( L^{\otimes k} f \cdot R^{\otimes k} g \right), \]
where the dot is the pointwise product. @conclusion
Yates's algorithm applies a tensor power one coordinate at a time, in $O(k \cdot @base^k)$
operations.\hfill\rule{1ex}{1ex}""")

_EXACT = "Then $h = f * g$."
_LIMIT = Latex(r"""Then each entry of $h$ is a polynomial in $x$ of degree at most $@degree$,
whose constant term is that entry of $f * g$. Compute $h$ at $x = 1, \dots, @degree + 1$, and
interpolate.""")

_COUNT = Latex(r"""\begin{corollary}
@{assumption}Fix lists of start labels, of pairs of labels and of accepted labels. A
\emph{labelling} of a graph gives each vertex a start and the two ends of each edge a pair, such
that the labels at each vertex join to an accepted one. Suppose that $\circ$ is commutative and
associative, and that on every graph the solutions of \textup{@name} correspond one to one to the
labellings. Given a graph on $n$ vertices and a tree decomposition of width $t \geq 1$ with $O(n)$
bags, the solutions can be counted with $O(@cost)$ operations in $K$.@remarks
\end{corollary}

\noindent\emph{Proof.} @proof\hfill\rule{1ex}{1ex}""")

_PROGRAM = Latex(r"""Root the decomposition, and repeat bags until each has at most two children.
The graph has $O(tn)$ edges. Assign each to a bag that holds both its ends, and \emph{forget} each
vertex above the highest bag that holds it. Go up the tree, and keep a function $F$ on the tuples of
labels of those $k \leq t + 1$ vertices of the bag that have met an edge so far. $F(c)$ is the
number of ways to pick pairs for the edges so far, and to start and accept the forgotten vertices,
such that the labels given to each of the $k$ vertices join to its label in $c$.@coefficients To add
an edge, or to forget a vertex by joining its start and accepting the result, takes $O(@entries)$
operations. For two children, the last lemma joins the vertices that both functions have, once for
each tuple of labels of the others. There are $O(n)$ such joins. At the end, $F$ is the single
number that is wanted.""")
_COEFFICIENTS = " Each way counts as the product of the coefficients of all that it picks."
_COMBINATIONS = " If the labels join to a combination, also take the coefficient of that label."

_JOINS = Latex(r"""\begin{corollary}
@{assumption}A dynamic program for \textup{@name} joins the labels of a bag by this table.
On a nice tree decomposition of width $t \geq 1$ with $O(n)$ nodes, these joins take $O(@cost)$
operations in $K$ in all. This does not bound the whole program.@remarks
\end{corollary}""")


def theorem(table: JoinTable, scheme: Scheme, algorithm: Algorithm | None = None) -> str:
    """The lemma and, for an algorithm that joins by this table, a corollary on its time."""
    lemma = rf"\noindent {join_lemma(table, scheme)}"
    return document(lemma, corollary(algorithm, scheme)) if algorithm else document(lemma)


def join_lemma(table: JoinTable, scheme: Scheme, shows_table: bool = True) -> str:
    """The join's definition, the lemma with its matrices, and the proof."""
    notation, size, degree = Notation(scheme, LATEX), len(table), _degree(scheme)
    names = label_names(table)
    left, right, out = scheme.dense(size)
    sides = [("L = R", left)] if left == right else [("L", left), ("R", right)]
    matrices = (_matrix(name, side, names, notation) for name, side in [*sides, ("M", out)])
    limit = _LIMIT.substitute(degree=f"{degree}k" if degree > 1 else "k")
    return _LEMMA.substitute(
        operation=_OPERATION.substitute(size=size) * shows_table,
        size=size,
        rank=scheme.rank,
        base=max(scheme.rank, size, 1),
        table=table_in_latex(table) if shows_table else "",
        adjoined="".join(f",\nwith {clause}" for clause in _roots(scheme, notation)),
        entries=", of Laurent polynomials in $x$ over $K$," if degree else "",
        error=" + O(x)" if degree else "",
        factor="k^2" if degree else "k",
        matrices="\n\n".join(matrices),
        conclusion=limit if degree else _EXACT,
    )


def interpolates(scheme: Scheme) -> bool:
    """Whether the lemma's join is computed at several values of x."""
    return _degree(scheme) > 0


def corollary(algorithm: Algorithm, scheme: Scheme) -> str:
    """The running time that follows from the table alone, without the problem's lists."""
    return (_COUNT if algorithm.bounded == "count" else _JOINS).substitute(
        assumption=assumption(algorithm),
        name=as_prose(algorithm.problem[:200]),
        cost=r" \cdot ".join(algorithm.factors(scheme.rank, interpolates(scheme))),
        remarks=remarks(algorithm),
        proof=dynamic_program(algorithm.table, algorithm.coefficients),
    )


def dynamic_program(table: JoinTable, has_coefficients: bool) -> str:
    """The proof that a fast join for this table counts the labellings of a graph."""
    return _PROGRAM.substitute(
        coefficients=_COEFFICIENTS * has_coefficients + _COMBINATIONS * (not table.is_plain),
        entries=f"{len(table)}^k" if len(table) > 1 else "1",
    )


def assumption(algorithm: Algorithm) -> str:
    """The sentence that opens a statement with the hypotheses, if there are any."""
    sentence = f"Suppose that \\textup{{{as_prose(algorithm.assumed)}}}.\n"
    return sentence * bool(algorithm.hypotheses)


def remarks(algorithm: Algorithm) -> str:
    return "".join(f"\n{remark}." for remark in algorithm.remarks()).replace("&", r"\&")


def _degree(scheme: Scheme) -> int:
    """No term of the lemma's sum has a higher power of x than this."""
    rows = zip(*scheme.sides, strict=True)
    highest = (sum(max((e for _, e in row), default=0) for row in three) for three in rows)
    return max([0, *highest])


def label_names(table: JoinTable) -> list[str]:
    """The labels in formulas. Long labels are cut short, and numbered to keep them apart."""
    (_, *names), *_ = table.spelled()
    if any(len(name) > _LONGEST_NAME for name in names):
        cut = (name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME) for name in names)
        names = [f"{position}:{name}" for position, name in enumerate(cut)]
    return [rf"\joinlabel{{{as_text(name)}}}" for name in names]


def _roots(scheme: Scheme, notation: Notation) -> Iterator[str]:
    if scheme.root_order > 1:
        yield rf"$\zeta_m = e^{{2 \pi i / m}}$ for each $m$ that divides ${scheme.root_order}$"
    for root, name in notation.names.items():
        if root.degree == 2:
            yield r"$i = \sqrt{-1}$" if name == "i" else f"${name}$"
    for polynomial, names in notation.groups.items():
        kind = "distinct roots" if len(names) > 1 else "a root"
        yield f"{kind} ${', '.join(names)}$ of ${_breakable(notation.polynomial(polynomial))}$"


def table_in_latex(table: JoinTable) -> str:
    names = label_names(table)
    rows = [[spell_combination(cell, names, r" \cdot ") for cell in row] for row in table.products]
    grid = [[r"\circ", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    return _array("", grid) or _listing(
        [rf"{a} \circ {b} = {cell}" for b, cell in zip(names, row, strict=True) if cell]
        for a, row in zip(names, rows, strict=True)
    )


def _matrix(
    name: str, side: Sequence[Sequence[LaurentTerms]], names: Sequence[str], notation: Notation
) -> str:
    rows = [[notation.entry(entry) for entry in row] for row in side]
    grid = [["j", *names], *([str(j), *row] for j, row in enumerate(rows, 1))]
    return _array(rf"{name}\colon\quad", grid) or (
        f"\\medskip\\noindent The entries of ${name}$ that are not $0$:\n"
        + _listing(
            [
                f"{name[0]}_{{{j},{a}}} = {entry}"
                for a, entry in zip(names, row, strict=True)
                if entry != "0"
            ]
            for j, row in enumerate(rows, 1)
        )
    )


def _array(title: str, grid: list[list[str]]) -> str | None:
    """An array with headings along its top and left, or None if it is too large."""
    columns = zip(*grid, strict=True)
    width = sum(2 + max(len(re.sub(r"\\[a-z]+|[{}^_\\]", "", x)) for x in c) for c in columns)
    if len(grid) > _MAX_ROWS or width + len(title) // 2 > _LINE:
        return None
    header, *body = (" & ".join(row) + r" \\" for row in grid)
    begin = rf"\[ {title}\begin{{array}}{{c|{'c' * (len(grid[0]) - 1)}}}"
    return "\n".join([begin, rf"{header} \hline", *body, r"\end{array} \]"])


def _listing(rows: Iterator[list[str]]) -> str:
    """A paragraph of equations for each row."""
    paragraphs = (",\n".join(f"${_breakable(x)}$" for x in row) + "." for row in rows if row)
    return "\n".join([r"\begin{flushleft}", "\n\n".join(paragraphs), r"\end{flushleft}"])


def _breakable(formula: str) -> str:
    return re.sub("([0-9]{50})", "\\1\\\\allowbreak\n", formula)
