"""Check a statement on every small case."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from ...algebra import Lattice, Poset
from ..core.evidence import in_brief
from ..core.truth import truth, truthiness
from ..core.verdict import Verdict
from . import small
from .small import Version

T = TypeVar("T")
METHOD = "exhaustion"


def for_all_graphs(
    holds: Callable[[nx.Graph], Any],
    up_to: int = 6,
    where: Callable[[nx.Graph], Any] | None = None,
    *,
    relabel: bool = True,
) -> Verdict:
    """Check every graph with 0 to `up_to` vertices, up to isomorphism, that satisfies `where`.

    `holds` returns a truth value or a Verdict. The counterexample has the fewest vertices, and
    then the fewest edges. It is the graph or, if the verdict had one, a dict of both.
    With `relabel`, each graph also comes in other orders and with other names.

    >>> verdict = for_all_graphs(lambda graph: len(graph.edges) <= len(graph))
    >>> verdict.status, len(verdict.counterexample), len(verdict.counterexample.edges)
    ('refuted', 4, 5)
    """
    things = f"graphs with at most {up_to} vertices, up to isomorphism"
    classes = map(small.graph_versions, small.graphs(up_to))
    return _Exhaustion(holds, where, things, "graph").run(classes, relabel)


def for_all_posets(
    holds: Callable[[Poset], Any],
    up_to: int = 5,
    where: Callable[[Poset], Any] | None = None,
    *,
    relabel: bool = True,
) -> Verdict:
    """Check every poset with 1 to `up_to` elements, as for_all_graphs does graphs.

    >>> for_all_posets(lambda P: all(P.mobius(x, x) == 1 for x in P), up_to=4).scope
    'all 24 posets with 1 to 4 elements, up to isomorphism'
    """
    things = f"posets with 1 to {up_to} elements, up to isomorphism"
    classes = map(small.poset_versions, small.orders(up_to))
    return _Exhaustion(holds, where, things, "poset").run(classes, relabel)


def for_all_lattices(
    check: Callable[[Lattice], Any],
    up_to: int = 9,
    where: Callable[[Lattice], Any] | None = None,
    *,
    relabel: bool = True,
) -> Verdict:
    """Check every lattice with 1 to `up_to` elements, as for_all_graphs does graphs.

    >>> for_all_lattices(lambda L: L.is_modular).counterexample.covers
    ((0, 1), (0, 2), (1, 3), (2, 4), (3, 4))
    """
    things = f"lattices with 1 to {up_to} elements, up to isomorphism"
    classes = (
        (version._replace(case=Lattice(version.case)) for version in small.poset_versions(order))
        for order in small.lattices(up_to)
    )
    return _Exhaustion(check, where, things, "lattice").run(classes, relabel)


def for_all(
    holds: Callable[[T], Any],
    cases: Iterable[T],
    things: str = "cases",
    *,
    where: Callable[[T], Any] | None = None,
    name: str = "case",
) -> Verdict:
    """Check each of `cases`, which the scope calls `things`, and stop at the first failure.

    >>> for_all(lambda n: n * n >= n, range(-5, 6), "integers from -5 to 5").scope
    'all 11 integers from -5 to 5'
    """
    return _Exhaustion(holds, where, things, name).run([Version(case)] for case in cases)


def compare(scope: str, found: Any, wanted: Any, what: str, **context: Any) -> Verdict:
    """A verdict on two plain values, of which `wanted` comes from a definition."""
    if found == wanted:
        return Verdict("proved", METHOD, scope)
    detail = f"{what} is {found}, but by definition it is {wanted}"
    return Verdict("refuted", METHOD, scope, context or None, detail)


@dataclass
class _Exhaustion:
    """One run over classes of cases, and what it has seen so far."""

    holds: Callable[[Any], Any]
    where: Callable[[Any], Any] | None
    things: str
    name: str
    classes: int = 0
    cases: int = 0
    doubt: Verdict | None = None
    caveat: str = ""
    methods: dict[str, None] = field(default_factory=lambda: {METHOD: None})
    scopes: dict[str, None] = field(default_factory=dict)

    def run(self, classes: Iterable[Iterable[Version]], relabel: bool = False) -> Verdict:
        for versions in classes:
            before = self.cases
            for case, is_renamed in versions if relabel else [next(iter(versions))]:
                try:
                    if (verdict := self._try(case)) is not None:
                        return verdict
                except Exception as error:
                    if not is_renamed:
                        error.add_note(self._naming(case))
                        raise
                    # The check may use names as indices. An error is no wrong answer, so go on.
                    self.caveat = f"; named 0, 1, …, as other names raise {type(error).__name__}"
            self.classes += self.cases > before
        return self._proof() if self.doubt is None else self.doubt

    def _try(self, case: Any) -> Verdict | None:
        """Return a verdict if this case ends the run."""
        qualifies = self.where is None or truthiness(self.where(_copied(case)))
        if qualifies is False:
            return None
        result = self.holds(_copied(case))
        holds = truth(result)
        if holds is False and qualifies:
            return self._refutation(case, result)
        self.cases += 1
        if not holds:
            self._note_doubt(case, result, "the check" if qualifies else "the condition")
        elif isinstance(result, Verdict):
            self.methods.update(dict.fromkeys(result.method.split(", ")))
            self.scopes[result.scope] = None
        return None

    def _note_doubt(self, case: Any, result: Any, culprit: str) -> None:
        if self.doubt is None:
            if not isinstance(result, Verdict) or result.status != "unknown":
                result = Verdict("unknown", METHOD, f"{culprit} is undecided")
            self.doubt = replace(result, scope=f"{result.scope}; {self._naming(case)}")

    def _refutation(self, case: Any, result: Any) -> Verdict:
        if truth(self.holds(_copied(case))) is not False:
            cause = f"the check failed, but passed when it was repeated; {self._naming(case)}"
            return Verdict("unknown", METHOD, cause)
        scope = f"case {self.classes + 1} of the {self.things}"
        if not isinstance(result, Verdict):
            return Verdict("refuted", METHOD, scope, case)
        methods = ", ".join(dict.fromkeys([METHOD, *result.method.split(", ")]))
        if result.counterexample is not None:
            case = result.given(**{self.name: case}).counterexample
        return Verdict("refuted", methods, f"{scope}; {result.scope}", case, result.detail)

    def _proof(self) -> Verdict:
        if not self.classes:
            cause = f"nothing was checked: none of the {self.things} qualifies"
            return Verdict("unknown", METHOD, cause)
        scope = f"all {self.classes} {self.things}"
        scope += ("" if self.where is None else ", that meet the condition") + self.caveat
        if len(self.scopes) == 1:
            scope += f"; for each, {next(iter(self.scopes))}"
        elif self.scopes:
            scope += f"; each in its own scope, the last being {next(reversed(self.scopes))}"
        return Verdict("proved", ", ".join(self.methods), scope)

    def _naming(self, case: Any) -> str:
        return f"on the {self.name} {in_brief(case)}"


def _copied(case: T) -> T:
    """A check may change what it gets, but the counterexample must stay as it was."""
    return deepcopy(case) if isinstance(case, nx.Graph | list | set | dict | np.ndarray) else case
