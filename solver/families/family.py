"""A family of graphs: by its name, in a file, or as lists."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...algebra.errors import InputError
from ...algebra.support.files import read_text, source_name
from ..formats.families import named_pattern
from ..formats.layered import LayerPattern
from ..model.graph import MAX_VERTICES
from ..model.spelling import unknown
from ..problems import reading
from ..problems.fields import FieldError

if TYPE_CHECKING:
    import networkx

FORMAT = 1
_KEYS = ("format", "name", "edges", "closed", "twist", "fixed")

VertexName = str | int


class Family:
    """The graphs that consist of n equal layers.

    edges: [x, y, k] joins x in each layer to y, k layers on. By default k is 0.
    closed: layer n + 1 is layer 1. Then n starts at twice the longest k, plus 1.
    twist: {y: z} makes an edge that wraps round to y land on z.
    fixed: vertices that all layers share, such as the hub of a wheel.

    >>> wheel = Family([["rim", "rim", 1], ["hub", "rim"]], closed=True, fixed=["hub"])
    >>> wheel.first, list(wheel.graph(3))
    (3, ['hub', ('rim', 1), ('rim', 2), ('rim', 3)])
    """

    def __init__(
        self,
        edges: Iterable[Sequence[VertexName]],
        closed: bool = False,
        twist: Mapping[Any, VertexName] | None = None,
        fixed: Iterable[VertexName] = (),
        *,
        name: str = "family",
    ) -> None:
        if not isinstance(name, str) or not name:
            raise FieldError("name", f"expected some text; got {name!r:.60}")
        if not isinstance(closed, bool):
            raise FieldError("closed", f"expected true or false; got {closed!r:.60}")
        self.name = name
        self.fixed = list(dict.fromkeys(_vertex("fixed", x) for x in _listed("fixed", fixed)))
        triples = [self._edge(*numbered) for numbered in enumerate(_listed("edges", edges), 1)]
        ends = dict.fromkeys(end for x, y, _ in triples for end in (x, y))
        _check_known("fixed", "vertex", self.fixed, ends)
        self.vertices = [end for end in ends if end not in self.fixed]
        """Those of one layer."""
        if not self.vertices:
            raise FieldError("edges", "a layer needs an edge at a vertex that is not fixed")
        number = {x: at for at, x in enumerate([*self.fixed, *self.vertices], -len(self.fixed))}
        self.pattern = LayerPattern(
            len(self.vertices),
            tuple((number[x], number[y], jump) for x, y, jump in triples),
            closed,
            tuple(number[x] for x in self._twisted({} if twist is None else twist, closed)),
            len(self.fixed),
        )

    @staticmethod
    def read(path: str | os.PathLike[str]) -> Family:
        """Read a TOML file with the arguments as keys. A fault raises InputError, with its line."""
        text, source = read_text(path, reading.MAX_BYTES), source_name(path)
        document = reading.parse_document(text, source)
        with reading.citing(text, source):
            version = document.pop("format", FORMAT)
            if type(version) is not int or version != FORMAT:
                raise FieldError("format", f"this treejoin reads format {FORMAT}; got {version!r}")
            for key in document:
                _check_known(key, "key", [key], _KEYS)
            twist = document.get("twist")
            for key, value in twist.items() if isinstance(twist, dict) else ():
                if key in _KEYS and isinstance(value, list | bool):
                    raise FieldError(key, "move it above [twist], which takes every line after it")
            if "edges" not in document:
                raise FieldError("edges", "this key is missing")
            document.setdefault("name", Path(source).stem)
            return Family(**document)

    @property
    def first(self) -> int:
        """The least n."""
        return self.pattern.first

    def graph(self, n: int) -> networkx.Graph:
        """The member with n layers. Its vertices are the fixed ones, and pairs (name, layer)."""
        member = self.pattern.member(self.checked(n))
        names = [*self.fixed, *((x, i) for i in range(1, n + 1) for x in self.vertices)]
        return replace(member, names=names).to_networkx()

    def checked(self, n: Any) -> int:
        if isinstance(n, bool) or not isinstance(n, Integral) or int(n) < self.first:
            raise InputError(f"{self.name} has a member for each n ≥ {self.first}; got {n!r:.60}")
        return int(n)

    def __repr__(self) -> str:
        return f"<Family {self.name}: layers of {len(self.vertices)}, from n = {self.first}>"

    def _edge(self, number: int, given: Any) -> tuple[VertexName, VertexName, int]:
        place = f"edges, item {number}"
        if not isinstance(given, list | tuple) or len(given) not in (2, 3):
            raise FieldError(place, f"expected [x, y] or [x, y, k]; got {given!r:.60}")
        x, y = _vertex(place, given[0]), _vertex(place, given[1])
        jump = given[2] if len(given) == 3 else 0
        if type(jump) is not int or not 0 <= jump <= MAX_VERTICES:
            advice = "; to go back, swap the two ends" if type(jump) is int and jump < 0 else ""
            complaint = f"k is a number of layers, up to {MAX_VERTICES:,}; got {jump!r:.60}{advice}"
            raise FieldError(place, complaint, jump)
        if x == y and not jump:
            raise FieldError(place, f"{given!r} is a loop; to reach the next layer, add k = 1")
        if jump and (x in self.fixed or y in self.fixed):
            raise FieldError(
                place, f"in {given!r}, a fixed vertex is in every layer, so k must be 0"
            )
        return x, y, jump

    def _twisted(self, twist: Any, closed: bool) -> list[VertexName]:
        if not isinstance(twist, Mapping):
            raise FieldError("twist", f'expected a table such as {{ c = "d" }}; got {twist!r:.60}')
        if twist and not closed:
            raise FieldError("twist", "only in a closed family do edges wrap round")
        pairs = {_vertex("twist", x): _vertex("twist", y) for x, y in twist.items()}
        _check_known("twist", "vertex", [*pairs, *pairs.values()], self.vertices)
        return [pairs.get(x, x) for x in self.vertices] if pairs else []


FamilyLike = Family | str | os.PathLike[str]
"""A name with n in it, a family file, or a Family."""


def resolve_family(family: FamilyLike) -> Family:
    if isinstance(family, Family):
        return family
    if not isinstance(family, str | os.PathLike):
        raise InputError(f"a family is a name, a file's path or a Family; got {family!r:.60}")
    if not isinstance(family, str) or family == "-" or os.path.lexists(family):
        return Family.read(family)
    if (pattern := named_pattern(family)) is None:
        hint = "" if "." in family else ", nor a family such as grid:5xn, cycle:n or petersen:n,2"
        raise InputError(f"there is no file {family!r}{hint}")
    edges = [(x + 1, y + 1, jump) for x, y, jump in pattern.edges]
    twist = {x: y + 1 for x, y in enumerate(pattern.twist, 1)}
    named = Family(edges, pattern.closed, twist, name=family)
    # The edges may name a later vertex first, and the sweep is narrower in the pattern's order.
    named.vertices, named.pattern = sorted(named.vertices), pattern
    return named


def _check_known(place: str, kind: str, names: Iterable[Any], known: Collection[Any]) -> None:
    for name in names:
        if name not in known:
            raise FieldError(place, unknown(kind, name, known), name)


def _listed(field: str, given: Any) -> list[Any]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise FieldError(field, f"expected a list; got {given!r:.60}")
    return list(given)


def _vertex(place: str, given: Any) -> VertexName:
    """As a key of a TOML table is always text, "1" and 1 must be the same vertex."""
    if type(given) not in (str, int):
        raise FieldError(place, f"a vertex is text in quotes, or an integer; got {given!r:.60}")
    text = str(given)
    return int(text) if text.isascii() and text.isdigit() and text == str(int(text)) else given
