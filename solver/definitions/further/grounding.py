"""Run a rule's loops on the graph at hand. That leaves decision diagrams over a few variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial, reduce
from itertools import chain
from typing import Any

from ..derivation.cases import asymmetry
from ..language.expressions import (
    GRAPH,
    IDENTITY,
    ITSELF,
    NEUTRAL,
    SOURCE,
    WITHOUT_ORDER,
    Apply,
    Expression,
    GraphLoop,
    Interpreter,
    Name,
    Node,
    ValueLoop,
)
from ..language.operators import Failure, apply, frozen
from ..language.places import Place
from .diagrams import Diagram, Diagrams
from .surroundings import Surroundings, Values, Variable

Known = Mapping[Any, Any]
"""For each loop an `Item` or, for a loop over values, the value."""
Term = tuple[Expression, Known]

_ASSOCIATIVE = ("sum", "min", "max", "concatenate", "union", "every")
_IS_CONJUNCTION = {"and": True, "all": True, "every": True, "or": False, "any": False}


class Grounding:
    """Evaluates expressions at one vertex or edge. `values` gives each variable's possible ones."""

    def __init__(
        self, graph: Surroundings, values: Callable[[Variable], Values], place: Place
    ) -> None:
        self.graph, self._values, self._place = graph, values, place
        self._work = Interpreter()
        self._diagrams = Diagrams(self._work, place)
        self._constant = self._diagrams.constant
        self._applied = cache(self._apply)
        self.variables: dict[Any, Variable] = {}
        """The variable at each level."""

    def parts(self, condition: Node, guard: Node, ways: Sequence[Known]) -> list[Diagram]:
        """Conditions on few variables that all hold exactly if this one does, each way round.

        If one of them can fail, there is just one, which also asks for the guard.
        """
        parts = [part for known in ways for part in self._parts(condition, known, True)]
        if any(part.can_fail for part in parts):
            both = (self.value(node, known) for known in ways for node in (guard, condition))
            return [self._folded("every", self._place, both, True)]
        return parts

    def value(self, node: Expression, known: Known) -> Diagram:
        if not isinstance(node, Node):
            return self._constant(frozen(node))
        self._work.spend(1, self._place)
        if isinstance(node, Name):
            return self._read(node, known)
        if isinstance(node, GraphLoop):
            terms = [self.value(*term) for term in self._terms(node, known)]
            operator = WITHOUT_ORDER.get(node.aggregate, node.aggregate)
            return self._folded(operator, node.place, terms, NEUTRAL[node.aggregate])
        if isinstance(node, ValueLoop):
            items = self.value(node.parts[0], known)
            return self._by_result(items, partial(self._over_values, node, known))
        assert isinstance(node, Apply)
        return self._operation(node, known)

    def either_way(self, node: Expression, ways: Sequence[Known], place: Place) -> Diagram:
        """The value at an edge, which must not depend on the way round."""
        first, *others = (self.value(node, known) for known in ways)
        if any(other is not first for other in others):
            raise asymmetry(place).error()
        return first

    def _operation(self, node: Apply, known: Known) -> Diagram:
        operator, parts = node.operator, node.parts
        if operator == "if":
            test = self._applied("bool", node.place, self.value(parts[0], known))
            return self._by_result(test, lambda truth: self.value(parts[1 if truth else 2], known))
        if operator in ("and", "or"):
            return self._short_circuit(operator == "or", [(part, known) for part in parts])
        operands = [self.value(part, known) for part in parts]
        if operator == "dist":
            return self._constant(self.graph.distance(*(end.value for end in operands)))
        if operator in _ASSOCIATIVE and len(operands) > 2:
            return reduce(partial(self._applied, operator, node.place), operands)
        return self._applied(operator, node.place, *operands)

    def _read(self, name: Name, known: Known) -> Diagram:
        if (slot := name.slot) is None:
            return self._constant(frozen(known[name.loop]))
        if name.loop == GRAPH:
            return self._constant(self.graph.sizes[slot])
        item = known[name.loop]
        if slot == SOURCE:
            return self._constant(item.source)
        if slot == IDENTITY:
            return self._constant(item.near if item.source == "V" else item.far)
        if slot.name == ITSELF:
            return self._constant(getattr(item, slot.side))
        variable = self.graph.variable(item, slot)
        for attribute, value in self.graph.data[variable.holder][variable.number]:
            if attribute == slot.name:
                return self._constant(value)
        level = self.graph.level(variable)
        self.variables[level] = variable
        return self._diagrams.variable(level, self._values(variable))

    def _terms(self, loop: GraphLoop, known: Known) -> Iterator[Term]:
        centre = -1
        for name in loop.parts[1:]:
            centre = known[name.loop].far if name.slot.side == "far" else known[name.loop].near
        for item in self.graph.items(loop.source, centre, loop.radius):
            ways = [{**known, loop.number: view} for view in self.graph.ways_round(item)]
            if ways[1:]:
                self.either_way(loop.parts[0], ways, loop.place)
            yield loop.parts[0], ways[0]

    def _over_values(self, loop: ValueLoop, known: Known, items: Any) -> Diagram:
        if isinstance(length := apply("len", [items], loop.place), Failure):
            return self._constant(Failure(loop.place, f"{items!r} has no items"))
        self._work.spend(length, self._place)
        terms = [(loop.parts[1], {**known, loop.number: item}) for item in items]
        if loop.aggregate in ("any", "all"):
            return self._short_circuit(loop.aggregate == "any", terms)
        combine = partial(self._applied, loop.aggregate, loop.place)
        start = self._constant(frozen(NEUTRAL[loop.aggregate]))
        return reduce(combine, (self.value(*term) for term in terms), start)

    def _short_circuit(self, stop: bool, terms: Iterable[Term]) -> Diagram:
        """As Python's `or` if it stops at the first true term, and else as its `and`."""
        found = self._constant(not stop)
        for term in terms:
            if all(isinstance(x, Failure) or bool(x) == stop for x in found.results):
                break
            later = self.value(*term)
            found = self._by_result(
                found, lambda x, later=later: self._constant(x) if bool(x) == stop else later
            )
        return found

    def _by_result(self, selector: Diagram, case: Callable[[Any], Diagram]) -> Diagram:
        """Only the cases that can occur are evaluated. A Failure stays as it is."""
        cases = {
            result: self._constant(result) if isinstance(result, Failure) else case(result)
            for result in selector.results
        }
        return self._diagrams.selected(selector, cases)

    def _apply(self, operator: str, place: Place, *operands: Diagram) -> Diagram:
        return self._diagrams.applied(lambda xs: frozen(apply(operator, xs, place)), *operands)

    def _folded(self, operator: str, place: Place, terms: Iterable[Diagram], start: Any) -> Diagram:
        """The last variables go first, so that each term adds to the top of the diagram."""
        ordered = sorted(terms, key=lambda term: term.level, reverse=True)
        return reduce(partial(self._applied, operator, place), ordered, self._constant(start))

    def _parts(self, node: Expression, known: Known, wanted: bool) -> list[Diagram]:
        """Conditions that all hold exactly if the node's truth value is the wanted one."""
        self._work.spend(1, self._place)
        kind = getattr(node, "operator", None) or getattr(node, "aggregate", None)
        if kind in ("bool", "not"):
            return self._parts(node.parts[0], known, wanted == (kind == "bool"))
        if kind == "if":
            return self._parts_of_if(node, known, wanted)
        if kind in _IS_CONJUNCTION and (terms := self._operands(node, known)) is not None:
            lists = (self._parts(*term, wanted) for term in terms)
            if _IS_CONJUNCTION[kind] == wanted:
                return list(dict.fromkeys(chain.from_iterable(lists)))
            if kind in WITHOUT_ORDER and not isinstance(node, ValueLoop):
                # A term that always holds must not hide an error.
                lists = sorted(lists, key=bool, reverse=True)
            return self._either(lists)
        holds = self._applied("bool" if wanted else "not", self._place, self.value(node, known))
        return [] if holds is self._constant(True) else [holds]

    def _parts_of_if(self, node: Apply, known: Known, wanted: bool) -> list[Diagram]:
        test = self._applied("bool", node.place, self.value(node.parts[0], known))
        if not test.children and not isinstance(test.value, Failure):
            return self._parts(node.parts[1 if test.value else 2], known, wanted)
        then, otherwise = (self._parts(branch, known, wanted) for branch in node.parts[1:])
        if then and otherwise:
            whole = self._by_result(test, lambda truth: self._all(then if truth else otherwise))
            return [whole]
        excused = self._applied("not", node.place, test) if then else test
        return self._either([[excused], then or otherwise])

    def _operands(self, node: Node, known: Known) -> Iterable[Term] | None:
        """Those of an `and`, `or`, `any` or `all`. None if their number depends on a variable."""
        if isinstance(node, GraphLoop):
            return self._terms(node, known)
        if not isinstance(node, ValueLoop):
            return ((part, known) for part in node.parts)
        items = self.value(node.parts[0], known).value
        if not isinstance(items, list | tuple | range):
            return None
        return ((node.parts[1], {**known, node.number: item}) for item in items)

    def _either(self, alternatives: Iterable[list[Diagram]]) -> list[Diagram]:
        """`a or (b and c)` has the parts `a or b` and `a or c`. Only one list is spread so."""
        lists = []
        for parts in alternatives:
            if not parts:  # This one always holds, but an earlier one may fail first.
                return [part for part in chain(*lists) if part.can_fail]
            lists.append(parts)
        several = [parts for parts in lists if len(parts) > 1]
        spread = several[0] if len(several) == 1 else [self._constant(False)]
        others = (self._all(parts) for parts in lists if parts is not spread)
        rest = self._folded("max", self._place, others, False)
        found = dict.fromkeys(self._applied("max", self._place, rest, part) for part in spread)
        return [part for part in found if part is not self._constant(True)]

    def _all(self, parts: list[Diagram]) -> Diagram:
        return self._folded("min", self._place, parts, True)
