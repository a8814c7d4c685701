"""The dual decomposition of the wide steps, and its Lagrange multipliers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..keys.base import Array
from ..model.column import offsets_of
from ..model.network import Network
from ..plan.domains import grid
from .ascent import ascend

NEVER = 1 << 56
"""An infinite cost. A sum of 63 of them, one for each bit of a key, still fits a word."""
TEMPERATURES = np.geomspace(0.12, 0.003, 120)
"""One for each sweep of the ascent, in units of a typical difference of sizes."""


class TableSubproblem(NamedTuple):
    """A table that feeds the wide steps."""

    labels: Mapping[int, Array]
    """For each of its vertices, the label in each entry."""
    sizes: Array


class DualDecomposition:
    """The subproblems, in arrays. An *incidence* is a vertex in one of the tables.

    The vertices' join tables are padded to one size. Their last label stands for no label yet, and
    is the identity.
    """

    def __init__(self, network: Network, tables: Sequence[TableSubproblem]) -> None:
        incidences = sorted((v, at) for at, table in enumerate(tables) for v in table.labels)
        owners, self.table_of = np.array(incidences, np.int64).T
        self.tables, self.columns = tables, [tables[at].labels[vertex] for vertex, at in incidences]
        self.vertices, counts = np.unique(owners, return_counts=True)
        self.firsts = offsets_of(counts)
        """For each vertex, its first incidence."""

        domains = network.domains.take(self.vertices)
        width = max(len(domain.table) for domain in domains.kinds) + 1
        self.kinds, self.cells = domains.index, np.full((len(domains.kinds), width, width), -1)
        for cells, domain in zip(self.cells, domains.kinds, strict=True):
            cells[: len(domain.table), : len(domain.table)] = grid(domain.table)
        self.cells[:, -1] = self.cells[:, :, -1] = range(width)
        self.ends = np.full((len(domains), width), NEVER)
        """By vertex and label, the least size of an accepting label."""
        weights = network.weights.take(self.vertices)
        for ends, domain, weight in zip(self.ends, domains, weights, strict=True):
            for accepted in domain.accepting:
                ends[accepted.label] = min(ends[accepted.label], accepted.size * weight)

    def multipliers(self, limit: int, scale: int) -> Array:
        """By incidence and label: within ±limit · scale, or NEVER if no entry has the label."""
        sizes = [table.sizes for table in self.tables]
        rows = offsets_of(list(map(len, sizes)))
        lengths = np.diff(rows)[self.table_of]
        incidences = np.stack([rows[self.table_of], lengths, offsets_of(lengths)[:-1]], axis=1)
        occurs = np.zeros((len(incidences), self.ends.shape[1]), bool)
        for flags, column in zip(occurs, self.columns, strict=True):
            flags[column] = True

        multipliers, costs = np.where(occurs, 0.0, np.inf), np.concatenate(sizes).astype(float)
        ends = np.where(self.ends < NEVER, self.ends, np.inf)
        tables = incidences, self.firsts, np.concatenate(self.columns), costs
        for temperature in TEMPERATURES * _typical_difference([*sizes, *ends]):
            ascend(tables, (self.cells, self.kinds, ends), multipliers, temperature, 2.0 * limit)
        rounded = (np.nan_to_num(multipliers).clip(-limit, limit) * scale).round().astype(np.int64)
        return np.where(occurs, rounded.clip(-limit * scale, limit * scale), NEVER)


def _typical_difference(options: list[Array]) -> float:
    """The median gap between the two least sizes that a table or a vertex can have."""
    least = (np.unique(sizes[sizes < np.inf])[:2] for sizes in options)
    return float(np.median([two[1] - two[0] for two in least if len(two) == 2] or [1]))
