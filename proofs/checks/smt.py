"""Facts about unbounded integers, by Z3."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from inspect import Parameter, signature
from itertools import islice, product
from random import Random
from types import SimpleNamespace
from typing import Any

import z3

from ...algebra.errors import InputError
from ..core.evidence import long_integers
from ..core.verdict import Verdict, all_of
from .terms import Logic, Term, as_fact, reading
from .z3_thread import integers_with, on_z3_thread

METHOD = "Z3"
SMALL_POINTS = 300
MAX_STARRED = 3

Lemma = Callable[..., tuple[Sequence[Any], Any]]
Point = Sequence[int]

# A lemma is written once, and read both as a formula and on plain integers.
_INTEGERS = SimpleNamespace(
    all=lambda *facts: all(facts),
    any=lambda *facts: any(facts),
    implies=lambda premise, conclusion: conclusion or not premise,
    choose=lambda condition, then, otherwise: then if condition else otherwise,
)


@on_z3_thread
@long_integers()
def for_all_integers(lemma: Lemma, scope: str) -> Verdict:
    """`lemma(logic, a, b, …)` returns premises and a conclusion about the integers a, b, ….

    Operators mean what they do in Python, and `logic` has all, any, implies and choose.
    A parameter with a default keeps it. Premises that nothing satisfies prove nothing.

    >>> for_all_integers(lambda logic, a, b: ([0 <= a, a < b], a % b == a), "every a < b").status
    'proved'
    """
    free = [p for p in signature(lemma).parameters.values() if p.default is Parameter.empty]
    starred = next((p.name for p in free if p.kind is Parameter.VAR_POSITIONAL), None)
    positional = [p.name for p in free if p.kind < Parameter.VAR_POSITIONAL]
    keywords = [p.name for p in free if p.kind is Parameter.KEYWORD_ONLY]

    def decide(more: int) -> Verdict:
        names = [*positional, *(f"{starred}[{i}]" for i in range(more))][1:]

        def call(logic: Any, *values: Any) -> Any:
            named = dict(zip(keywords, values[len(names) :], strict=True))
            return lemma(logic, *values[: len(names)], **named)

        return _decide(call, names + keywords, scope)

    if starred is None:
        return decide(0)
    verdict = all_of(decide(more + (not positional)) for more in range(1, MAX_STARRED + 1))
    doubt = f"{scope}: it holds for 1 to {MAX_STARRED} of *{starred}, and Z3 needs a fixed number"
    return replace(verdict, status="unknown", scope=doubt) if verdict else verdict


def _decide(lemma: Lemma, names: list[str], scope: str) -> Verdict:
    variables = [z3.Int(name) for name in names]
    with reading() as record:
        premises, conclusion = _formulas(lemma, variables)

    possible, example = integers_with(variables, *premises)
    answer, suspect = integers_with(variables, *premises, z3.Not(conclusion))
    # The translation may be wrong, so the lemma also runs on plain integers: at small points, where
    # a divisor is 0, and on both sides of each comparison that is missing from the formula.
    poles = _points(variables, premises, [divisor == 0 for divisor in record.divisors])
    dropped = _not_in([*premises, conclusion], record.facts)
    sides = _points(variables, premises, [side for f in dropped for side in (f, z3.Not(f))])
    for point in (suspect, *_small_points(len(names)), example, *poles, *sides):
        if point is not None and _fails(lemma, point):
            found = dict(zip(names, point, strict=True))
            detail = "the premises hold, the conclusion does not"
            method = METHOD if point == suspect else "plain integers"
            return Verdict("refuted", method, scope, found, detail)
    if record.escapes:
        doubt = f"the lemma has no formula, since it goes on after {record.escapes[0]}"
    elif possible != z3.sat:
        doubt = "Z3 found nothing that meets the premises"
    elif answer == z3.unsat:
        if any(_fails(lemma, point) is None for point in poles):
            scope += "; it divides by zero at some of them, which is read as giving any integer"
        return Verdict("proved", METHOD, scope, unbounded=True)
    else:
        doubt = "Z3 gave up" if suspect is None else "Z3's model does not fail on plain integers"
    return Verdict("unknown", METHOD, f"{scope}: {doubt}")


def _points(variables: Sequence[Any], premises: list[Any], facts: list[Any]) -> list[Point]:
    """For each fact, a point that meets it and the premises, if Z3 finds one."""
    found = (integers_with(variables, *premises, fact)[1] for fact in facts)
    return [point for point in found if point is not None]


def _formulas(lemma: Lemma, variables: Sequence[Any]) -> tuple[list[Any], Any]:
    match lemma(Logic(), *map(Term, variables)):
        case (Iterable() as premises, conclusion):
            return list(map(as_fact, premises)), as_fact(conclusion)
        case other:
            raise InputError(f"a lemma returns ([premise, …], conclusion); got {other!r:.60}")


def _not_in(formulas: Iterable[Any], facts: Iterable[Any]) -> list[Any]:
    """The facts that are no part of the formulas."""
    seen, parts = set(), list(formulas)
    while parts:
        if (part := parts.pop()).get_id() not in seen:
            seen.add(part.get_id())
            parts += part.children()
    return [fact for fact in facts if fact.get_id() not in seen]


def _small_points(dimension: int) -> Iterator[Point]:
    """The points nearest to 0, and then as many random ones."""
    shells = (
        point
        for radius in range(SMALL_POINTS)
        for point in product(range(-radius, radius + 1), repeat=dimension)
        if max(map(abs, point), default=0) == radius
    )
    yield from islice(shells, SMALL_POINTS)
    random = Random(0)
    for _ in range(SMALL_POINTS):
        yield [random.randint(-3, 12) for _ in range(dimension)]


def _fails(lemma: Lemma, point: Point) -> bool | None:
    """None if the lemma raises there."""
    try:
        premises, conclusion = lemma(_INTEGERS, *point)
        return all(premises) and not conclusion
    except (ArithmeticError, ValueError):  # Z3 gives a % 0 whatever value suits it.
        return None
