"""Make the default engine treat small graphs like large ones, so brute force can check it."""

from functools import partial
from unittest.mock import patch

import networkx as nx
from hypothesis import strategies as st

from treejoin.proofs.engine.cases import BLOCKS
from treejoin.solver.api import request
from treejoin.solver.model.settings import Settings
from treejoin.solver.model.tuning import Tuning

_LARGE = BLOCKS.tuning._replace(tiny_pairs=4, circuit_rows=30)
MODES = {
    "small": Tuning(),
    "kernels": _LARGE._replace(residues=False),
    "residues": _LARGE._replace(residues=True),
    "long keys": Tuning(key_bits=-1),
}


def mode(tuning):
    """Within this context every request has the tuning, which may be given by its name."""
    return patch.object(request, "Settings", partial(Settings, tuning=MODES.get(tuning, tuning)))


@st.composite
def graphs(draw, most=8, least=0):
    n = draw(st.integers(least, most))
    density = draw(st.sampled_from([0.2, 0.35, 0.5, 0.8]))
    return nx.gnp_random_graph(n, density, seed=draw(st.integers(0, 10**6)))
