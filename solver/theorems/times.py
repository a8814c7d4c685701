"""The times to count, to count by size and to optimise, with the sizes of their numbers."""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra.support.latex import Latex, as_prose
from ...algebra.tables.schemes.running_time import Algorithm
from ...algebra.tables.schemes.scheme import Scheme
from ...algebra.tables.schemes.theorem import assumption, dynamic_program, interpolates, remarks
from .labellings import Labellings

_COROLLARY = Latex(r"""\begin{corollary}
@{assumption}Given a graph on $n$ vertices and a tree decomposition of width $t \geq 1$ with $O(n)$
bags, the following holds for \textup{@name}.
\begin{enumerate}
@items
\end{enumerate}@remarks
\end{corollary}

\noindent\emph{Proof.} @proof\hfill\rule{1ex}{1ex}""")

_ITEM = Latex(r"\item @claim with $O(@cost)$ arithmetic operations on $O(@bits)$-bit numbers.")

_PARTITIONS = r"""For the subgraph, keep one such $F$ for each partition of the bag by the links so
far, and for each state of a counter of the components that are complete. A link merges two blocks.
A component is complete when an inside vertex that is alone in its block is forgotten. For two
children, take each pair of partitions, merge it in $O(t)$ steps, and join the two functions. That
costs the factor $B(t+1)^2$."""
_ACYCLIC = " Drop each link and each pair of partitions that would close a cycle."
_FEW_STATES = " The counter has $O(1)$ states, as the demand on the components is fixed."
_TOTALS = r"""For the totals, keep one such $F$ for each of the $s$ values that they can have so
far, and in the end add up those that are allowed. For two children, take each pair of values. That
costs the factor $s^2$."""
_COMPONENTS_AS_TOTAL = " The number of complete components counts as one of the totals."

_BITS = Latex(r"""@reason So the values of $F$ have $O(@stored)$ bits. An element of $K$ is a vector
of rationals of fixed length, and the transforms of a join add $O(@added)$ bits to each.""")
_FEW = (
    "Every label joins with some start, and for any starts at the two ends of an edge, at most one "
    "pair joins with both. Hence $F$ counts only $2^{O(n)}$ ways."
)
_MANY = "Each vertex and each edge has $O(1)$ choices."
_WEIGHTED = (
    "Each of the $O(tn)$ vertices, edges and joins of two labels contributes one of $O(1)$ fixed "
    "rationals to a term, and the terms have a common denominator of $O(tn)$ bits."
)

_BY_SIZE = Latex(r"""To count by size, let the values of $F$ be polynomials in $z$, whose exponent
is the size so far. @reason So the exponents lie among $N = O(@sizes)$ equally spaced numbers. The
transforms act on each coefficient, which multiplies their cost by $N$. By the fast Fourier
transform, a pointwise product takes $O(N \log N)$ operations on numbers that have $O(\log N)$ more
bits, up to a constant factor.""")
_FEW_SIZES = "Only $O(n)$ of the choices so far can have a size other than $0$."
_MANY_SIZES = "Each vertex and each edge adds $O(1)$ to it."

_COMPONENTS_AT_THE_END = """A component's size may depend on the graph, so it is left out of the
exponents. The number of components is one of the totals, and their sizes are added at the end."""

_BY_SUPPORT = r"""For the optimum, replace each coefficient that is not $0$ by $1$ after every
operation on the functions. No coefficient is negative, so the same sizes remain. The coefficients
of a join are then at most $2^{O(t)} N$."""
_BY_POLYNOMIAL = r"""Terms may cancel, so the optimum is read from the whole polynomial."""


def corollary(algorithm: Algorithm, stated: Labellings, used: Labellings, scheme: Scheme) -> str:
    """`used` is the reduced table, if there is one, and else `stated` again."""
    is_interpolated, is_signed = interpolates(scheme), stated.has_coefficients
    has_few_ways = used.starts_fix_the_edges and not algorithm.totals
    stored, added = "n" if has_few_ways else "tn", r"t \log t" if is_interpolated else "t"
    bits = f"n + {added}" if has_few_ways and is_interpolated else stored
    factors = algorithm.factors(scheme.rank, is_interpolated)
    weighted = ", each as the product of its coefficients," * is_signed
    claims = [(f"The solutions{weighted} are counted", factors, bits)]
    reason = _WEIGHTED if used.has_coefficients else _FEW if has_few_ways else _MANY
    proof = [
        *_program(algorithm, used),
        _BITS.substitute(reason=reason, stored=stored, added=added),
    ]
    if stated.is_sized:
        reason, sizes = (_FEW_SIZES, "n") if used.few_edges_have_sizes else (_MANY_SIZES, "tn")
        # At each value of x, an entry costs t·N for its transforms and N·log N for its product.
        # There are O(t) values if the join interpolates, and N is O(n) or O(tn).
        power_of_t = ([], ["t"], ["t^2"])[is_interpolated + (sizes == "tn")]
        by_size = [*power_of_t, *factors[1:-1], "n^2", r"(t + \log n)"]
        extremes = "size whose count is not $0$" if is_signed else "size of a solution"
        fewer_bits = bits if used.has_coefficients else rf"{added} + \log n"
        claims.append(("They are counted by size", by_size, bits))
        claims.append((f"The least and the greatest {extremes} are found", by_size, fewer_bits))
        proof.append(_BY_SIZE.substitute(reason=reason, sizes=sizes))
        if algorithm.totals and stated.components_have_sizes:
            proof.append(_COMPONENTS_AT_THE_END)
        proof.append(_BY_POLYNOMIAL if used.has_coefficients else _BY_SUPPORT)
    items = (
        _ITEM.substitute(claim=claim, cost=r" \cdot ".join(cost), bits=length)
        for claim, cost, length in claims
    )
    return _COROLLARY.substitute(
        assumption=assumption(algorithm),
        name=as_prose(algorithm.problem[:200]),
        items="\n".join(items),
        remarks=remarks(algorithm) + "\nEvery solution has size $0$." * (not stated.is_sized),
        proof="\n\n".join(proof),
    )


def _program(algorithm: Algorithm, labellings: Labellings) -> Iterator[str]:
    yield dynamic_program(labellings.table, labellings.has_coefficients)
    if algorithm.partitions:
        counter = _COMPONENTS_AS_TOTAL if algorithm.totals else _FEW_STATES
        yield _PARTITIONS + _ACYCLIC * labellings.is_acyclic + counter
    if algorithm.totals:
        yield _TOTALS
