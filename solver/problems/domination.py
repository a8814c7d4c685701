"""[σ,ρ]-domination: a label says if a vertex is in the set, and counts its neighbours there."""

from __future__ import annotations

from functools import partial

from ...algebra.errors import InputError, LimitError
from ...algebra.tables.table import MAX_LABELS
from .counters import Counter, NumberSet
from .problem import Problem


def sigma_rho(
    sigma: NumberSet, rho: NumberSet, *, name: str | None = None, query: str = "exists"
) -> Problem:
    """The sets D in which a vertex's number of neighbours is in σ if it is in D, else in ρ.

    Each of σ and ρ is a number, a collection of numbers, or text: "0", "0,1", "1..", "0..3",
    "0,2..", "all", "none", "even", "odd", "1 mod 3". The size of a solution is |D|.

    >>> sigma_rho("all", "1..").table.labels
    ('in_0', 'out_0', 'out_1')
    >>> sigma_rho(0, {0, 1})
    <Problem sigma=0 rho=0..1: 3 labels>
    """
    counters = {"in": _counter("sigma", sigma), "out": _counter("rho", rho)}
    states = [(side, i) for side, counter in counters.items() for i in range(len(counter))]
    if len(states) > MAX_LABELS:
        raise LimitError(f"sigma and rho need {len(states)} labels; the limit is {MAX_LABELS}")

    label = partial(_label, counters)
    pairs = [
        (label("in", 1), label("in", 1)),
        (label("in", 0), label("out", 1)),
        (label("out", 0), label("out", 0)),
    ]
    problem = Problem(
        name or f"sigma={counters['in']} rho={counters['out']}",
        labels=[label(*state) for state in states],
        join=[[label(a, i + j) if a == b else None for b, j in states] for a, i in states],
        start=[label(side, 0) for side, counter in counters.items() if len(counter)],
        edge=[pair for pair in pairs if None not in pair],
        accept={label(a, i): int(a == "in") for a, i in states if counters[a].members[i]},
        query=query,
    )
    problem.detailed = False
    problem.legend = (
        "The label in_i says that a vertex is in D and has met i neighbours in D so far, and out_i "
        "says the same of a vertex outside D. The least of several numbers stands for all of them "
        "if further neighbours cannot tell them apart."
    )
    problem.summary = (
        "a set D of vertices such that the number of neighbours in D is "
        f"{_in_words(counters['in'])} for each vertex in D, and {_in_words(counters['out'])} for "
        "each other vertex, sized in vertices"
    )
    return problem


def _in_words(counter: Counter) -> str:
    text = str(counter).replace(" mod ", " modulo ")
    terms = (f"at least {term[:-2]}" if term.endswith("..") else term for term in text.split(","))
    words = " or ".join(terms).replace("..", " to ")
    return {"all": "arbitrary", "none": "in the empty set"}.get(words, words)


def _label(counters: dict[str, Counter], side: str, count: int) -> str | None:
    state = counters[side].state(count)
    return None if state is None else f"{side}_{state}"


def _counter(which: str, numbers: NumberSet) -> Counter:
    try:
        return Counter.of(numbers)
    except (InputError, LimitError) as error:
        raise type(error)(f"{which}: {error}") from None
