"""The lemma that a reduced table has the same size polynomial, with all that its proof uses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...algebra.linear.vectors import Vector
from ...algebra.rings.numbers import rational
from ...algebra.support.latex import Latex
from ...algebra.tables.combinations import spell_combination
from ...algebra.tables.schemes.theorem import label_names
from ..reduction.least import LabelReduction
from .labellings import Labellings
from .lists import table_and_lists

_NEW_LABELS = Latex(r"""The following $@count$ combinations of the labels above will do in their
place.@identity
\begin{flushleft}
@combinations
\end{flushleft}
These new labels have their own table and lists.""")

_LEMMA = Latex(r"""\begin{lemma}
On every graph $G$, the new table and lists give the same $P_G$ as the old ones.
\end{lemma}

\noindent\emph{Proof.} The old labels are a basis of a commutative algebra $A$ over the rationals.
The pairs of each size add up to a tensor in $A \otimes A$, and $P_G$ is linear in each edge's
tensor.@moved
Suppose that a subalgebra $B$ contains $\sigma$, and that the tensors lie in $B \otimes B$. Then
$P_G$ can be computed in $B$. Suppose also that $\alpha$ is zero on an ideal $I$ of $B$. Then $P_G$
can be computed in $B/I$, which may take the place of $A$ in a further round.
@rounds
These conditions are checked by multiplying out. The new table and lists are those of the last
quotient, in the basis of the new labels.\hfill\rule{1ex}{1ex}""")

_MOVED = r"""
Adjoin an identity $\mathbf{1}$ if $A$ has none. Replace $\sigma$ by the identity and $\alpha$ by
$a \mapsto \alpha(\sigma \circ a)$, which does not change $P_G$."""


def reduction_in_latex(reduction: LabelReduction, old: Labellings, new: Labellings) -> str:
    names = [*label_names(old.table), r"\mathbf{1}"]
    pairs = zip(label_names(new.table), reduction.elements, strict=True)
    adjoined = any(len(old.table) in element for element in reduction.elements)
    introduction = _NEW_LABELS.substitute(
        count=len(new.table),
        identity=r" Here $\mathbf{1}$ is an identity for $\circ$." * adjoined,
        combinations=";\n".join(f"${name} = {_spelled(v, names)}$" for name, v in pairs) + ".",
    )
    lemma = _LEMMA.substitute(
        moved=_MOVED * reduction.moves_start, rounds="\n".join(_rounds(reduction, names))
    )
    return f"{introduction}\n{table_and_lists(new)}\n\n{lemma}"


def _rounds(reduction: LabelReduction, names: Sequence[str]) -> Iterator[str]:
    def listed(elements: Sequence[Vector]) -> str:
        return ",\n".join(f"${_spelled(element, names)}$" for element in elements) or "$0$"

    yield r"\begin{flushleft}"
    for number, (kept, kernel) in enumerate(reduction.rounds, 1):
        others = "the new labels" if number == len(reduction.rounds) else listed(kept)
        yield f"In round {number}, let $I$ be spanned by {listed(kernel)},"
        yield f"and $B$ by $I$ and {others}.\n"
    yield r"\end{flushleft}"


def _spelled(element: Vector, names: Sequence[str]) -> str:
    terms = tuple((label, rational(value)) for label, value in sorted(element.items()))
    return spell_combination(terms, names, r" \cdot ")
