"""A graph under construction, and what readers must find out about its edges and names."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any

from ...model.attributes import columns_of
from ...model.graph import Graph, as_pairs
from .lines import Document, Place, is_natural

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


@dataclass
class Draft:
    """Edges may name vertices that are declared later. Among arcs, an edge is two arcs."""

    document: Document
    directed: bool = False
    vertices: dict[Hashable, dict[str, Any]] = field(default_factory=dict)
    edges: list[tuple[Place, Hashable, Hashable, Mapping[str, Any], bool | None]] = field(
        default_factory=list
    )

    def add_vertex(self, place: Place, name: Hashable, data: Mapping[str, Any]) -> None:
        if name is None:
            raise self.document.error(place, "this node has no id")
        if name in self.vertices:
            raise self.document.error(place, f"a second node has the id {name!r}")
        self.vertices[name] = dict(data)

    def add_edge(
        self,
        place: Place,
        source: Hashable,
        target: Hashable,
        data: Mapping[str, Any],
        directed: bool | None = None,
    ) -> None:
        self.edges.append((place, source, target, data, directed))

    def graph(self, names: Sequence[Hashable] | None = None) -> Graph:
        index = {name: vertex for vertex, name in enumerate(self.vertices)}
        one_way = [self.directed if edge[-1] is None else edge[-1] for edge in self.edges]
        directed = self.directed or any(one_way)
        symmetric = directed and not any(one_way)
        pairs, rows = [], []
        for (place, source, target, data, _), is_arc in zip(self.edges, one_way, strict=True):
            for role, end in ("source", source), ("target", target):
                if end is None:
                    raise self.document.error(place, f"this edge has no {role}")
                if end not in index:
                    raise self.document.error(place, f"this edge ends at {end!r}, which is no node")
            u, v = index[source], index[target]
            ways = [(u, v), (v, u)] if directed and not is_arc and u != v else [(u, v)]
            pairs += ways
            rows += [data] * len(ways)
        self._report_other_names(names or tuple(index))
        return Graph(
            tuple(names or index),
            as_pairs(pairs),
            directed=directed,
            mirrored=symmetric,
            symmetric=symmetric,
            vertex_data=columns_of(self.vertices.values()),
            listed_data=columns_of(rows),
        )

    def labels(self) -> Sequence[Hashable] | None:
        """The attribute `label`, if it tells all the vertices apart."""
        labels = [data.get("label") for data in self.vertices.values()]
        return labels if None not in labels and len(set(map(str, labels))) == len(labels) else None

    def _report_other_names(self, names: Sequence[Hashable]) -> None:
        """Warn if one vertex's label is another's id, as when igraph's vertex 0 is called 1."""
        known = set(map(str, names))
        for name, data in zip(names, self.vertices.values(), strict=True):
            for key in data.keys() & {"name", "label"}:
                if str(data[key]) in known and str(data[key]) != str(name):
                    doubt = f"its {key} is {data[key]!r}, but here that means another vertex"
                    return self.document.warn(f"vertex {name!r}", doubt)


def typed_names(names: Collection[str]) -> tuple[Hashable, ...]:
    """Integers if all the names are plain integers, and else the texts."""
    return tuple(map(int, names) if all(map(_INTEGER.fullmatch, names)) else names)


def isolated_vertices(
    document: Document, line: int, names: Collection[str], vertices: int, prefix: str = ""
) -> list[str]:
    """Name the vertices that are counted but have no edge, by the least numbers that are free."""
    if (missing := vertices - len(names)) < 0:
        document.check_count(line, vertices, len(names), "vertices")
    numbers = (f"{prefix}{number}" for number in count(0 if f"{prefix}0" in names else 1))
    isolated = list(islice((name for name in numbers if name not in names), missing))
    numbered = (name.removeprefix(prefix) for name in names)
    if missing and not all(is_natural(name) and int(name) <= vertices for name in numbered):
        document.warn(line, f"vertices without edges get free numbers as names: {missing} of them")
    return isolated
