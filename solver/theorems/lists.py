"""Typeset a table's starts, edge pairs and accepted labels, and say what they add up to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...algebra.support.latex import Latex, as_prose, as_text
from ...algebra.tables.schemes.theorem import label_names, table_in_latex
from ..definitions.language.definition import Definition
from ..model.network import AcceptingLabel, Choice, Subgraph
from .labellings import Labellings

LABELLING = r"""A \emph{labelling} of a graph picks a start for each vertex and, for each edge from
$u$ to $v$, one of the pairs $(a,b)$. That gives $a$ to $u$ and $b$ to $v$. At each vertex, the
start and all the labels that it is given must join to an accepted label, and the labelling picks
one of the listed ways to accept that. Its size is the sum of the sizes of all that it picks."""

POLYNOMIAL = r"""Extend $\circ$ bilinearly to rational combinations of labels. Let $\sigma$ be the
sum of the starts, each times its coefficient. Let $\alpha$ be the linear map that sends a label to
the sum of $c z^w$ over the listed ways to accept it, where $c$ is the coefficient and $w$ the size.
For a graph $G$, let
\[ P_G(z) = \sum \; \prod_{e} c_e z^{w_e} \; \prod_{v} \alpha\bigl(\sigma \circ a_{v,1} \circ \dots
\circ a_{v,\deg v}\bigr). \]
The sum is over all ways to pick one of the pairs $(a,b)$ for each edge $e$ from $u$ to $v$. The
pair has coefficient $c_e$ and size $w_e$, and gives $a$ to $u$ and $b$ to $v$. The $a_{v,i}$ are
the labels that $v$ is given."""

EITHER_WAY = "The list of pairs is symmetric, so each edge may be directed arbitrarily."

_SUBGRAPH = Latex(r"""The vertices that are accepted as \emph{inside} and the edges whose pairs are
\emph{links} form a subgraph. A labelling must also make that subgraph @demand.""")


def table_and_lists(labellings: Labellings, definition: Definition | None = None) -> str:
    """With a definition, each item also shows the values that it gives to the variables."""
    names = label_names(labellings.table)
    vertex, edge = _variables(definition)
    laws = "is commutative and associative. An empty cell " + (
        "is $0$." if labellings.has_coefficients else "means that the two labels do not join."
    )
    starts = (_item(names[choice.labels[0]], choice, ()) for choice in labellings.start)
    pairs = (
        _item("({},{})".format(*(names[a] for a in choice.labels)), choice, edge)
        for choice in labellings.edge
    )
    accepted = (_item(names[way.label], way, vertex) for way in labellings.accepting)
    defaults = "Unless it is shown, a size is $0$"
    defaults += " and a coefficient is $1$." if labellings.has_coefficients else "."
    return "\n".join(
        [
            legend(names, labellings.meanings),
            rf"The operation $\circ$, by which labels \emph{{join}}, {laws}",
            table_in_latex(labellings.table),
            r"\begin{flushleft}",
            *(
                f"\\emph{{{title}:}}\n{_joined(items)}.\n"
                for title, items in (("Starts", starts), ("Pairs", pairs), ("Accepted", accepted))
            ),
            r"\end{flushleft}",
            defaults,
        ]
    )


def legend(names: Sequence[str], meanings: Sequence[str]) -> str:
    if not meanings:
        return ""
    pairs = zip(names, meanings, strict=True)
    lines = "\\\\\n".join(
        rf"${name}$: {{\small\texttt{{{as_text(text)}}}}}" for name, text in pairs
    )
    return "\n".join([r"\begin{flushleft}", lines, r"\end{flushleft}"])


def about_subgraph(subgraph: Subgraph | None, definition: Definition | None) -> str:
    if definition is not None:
        demand = (
            r"meet the demands of \texttt{{[}subgraph]}, and each component adds its size there"
        )
    else:
        assert subgraph is not None
        demand = _demand(subgraph)
    return _SUBGRAPH.substitute(demand=demand)


def _demand(subgraph: Subgraph) -> str:
    """For the built-in problems, which ask for one component, for at most so many, or for any."""
    demands = ["acyclic"] * subgraph.acyclic
    if not subgraph.allowed[-1]:
        most = subgraph.states - 1
        bound = "at most" if subgraph.allowed[0] else "exactly"
        demands.append(f"one with {bound} ${most}$ component" + "s" * (most != 1))
    sized = f", and each component adds ${subgraph.size}$ to the size" * bool(subgraph.size)
    return (" and ".join(demands) or "one with any number of components") + sized


def _variables(definition: Definition | None) -> tuple[list[str], list[str]]:
    """The names for an accepting label's values and a pair's, in their order."""
    if definition is None:
        return [], []
    edge = definition.edge
    at_first = [f"{name}[u,v]" for name in (*edge.choose, *edge.ends)]
    return list(definition.vertex.choose), at_first + [f"{name}[v,u]" for name in edge.ends]


def _item(name: str, option: Choice | AcceptingLabel, variables: Sequence[str]) -> str:
    notes = ", ".join(_notes(option, variables))
    return f"${name}$" + f" [{notes}]" * bool(notes)


def _notes(option: Any, variables: Sequence[str]) -> Iterator[str]:
    for name, value in zip(variables, option.meaning or (), strict=False):
        yield rf"\texttt{{{as_prose(f'{name}={value!r}')}}}"
    if option.size:
        yield f"size ${option.size}$"
    if option.coefficient != 1:
        yield f"coefficient ${option.coefficient}$"
    if isinstance(option, AcceptingLabel):
        yield from ["inside"] * option.inside
    else:
        yield from ["link"] * option.link
        if terms := option.labels[2:]:
            yield f"terms $\\tau_{{{','.join(map(str, terms))}}}$"


def _joined(items: Iterable[str]) -> str:
    return ";\n".join(items) or "none"
