"""The replacement property (Definition 7), for the two problems where it is proved.

Take an optimum, and swap its forgotten part below a join for the smallest partial solution there.
Adding the k vertices of the bag makes that a dominating set again; adding a neighbour of each as
well makes it a total one. So no optimum uses an entry more than k, or 2k, above the table's least.
The paper's window of k for total dominating set loses optima.
"""

from __future__ import annotations

from ..model.graph import Graph
from ..model.network import Network
from ..problems import resolve_problem

WINDOW_PER_VERTEX = {"dominating-set": 1, "total-dominating-set": 2}


def window_per_vertex(network: Network) -> int | None:
    """For minimisation on this network: c, if sizes past c·k above the least may be dropped."""
    for name, constant in WINDOW_PER_VERTEX.items():
        model = resolve_problem(name).network(Graph((0, 1), ((0, 1),)))
        (usual,) = model.domains.kinds
        if (
            all(
                domain.table.cells == usual.table.cells and domain[1:] == usual[1:]
                for domain in network.domains.kinds
            )
            and set(network.weights.kinds) <= {1}
            and set(network.factors.choices.kinds) <= set(model.factors.choices.kinds)
            and network.subgraph is None
        ):
            return constant
    return None
