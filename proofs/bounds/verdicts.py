"""`check_bound`: one linear claim about optima, on every graph of a class."""

from __future__ import annotations

import keyword
import time
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf
from typing import Any

import networkx as nx

from ...algebra.errors import InputError, LimitError
from ...algebra.support.markup import in_words
from ...algebra.support.time_limit import TimeLimit
from ...solver.api.options import ProblemLike
from ...solver.api.request import check_choice, check_integer
from ...solver.model.memory import memory_limit
from ...solver.problems import resolve_problem
from ...solver.problems.catalogue import is_built_in
from ..core.evidence import plain
from ..core.verdict import Verdict
from .certificates import with_hypotheses
from .classes import CLASSES
from .constants import BestConstant
from .decisions import Decider, Example
from .gluings import DEGREE_ONE
from .inequalities import LEAVES, ORDER, Comparison, read_claim
from .search import MOST_ORDER

METHOD = "inductive invariant"
SECONDS, MOST_PROBLEMS = 25, 7


@dataclass(frozen=True, repr=False)
class BoundVerdict(Verdict):
    """A counterexample is a networkx graph of least order. A field that does not apply is None."""

    values: dict[str, int | None] | None = None
    """Of n and each letter on the counterexample. None stands for no solution."""
    certificate: dict[str, Any] | None = field(default=None, compare=False)
    """The proof, as the JSON object that `treejoin verify` checks."""
    holds_up_to: int | None = None
    """If the status is unknown: the order up to which the claim is known to hold."""
    least: Fraction | None = None
    """The best constant. In a lower bound, that is the greatest."""
    attained_by: nx.Graph | None = None
    """A smallest graph that attains the best constant: it rules out every better one."""
    infinitely_many: bool | None = None
    """Whether infinitely many graphs attain the best constant, if that was decided."""

    def as_json(self) -> dict[str, Any]:
        """The object that `treejoin bound --json` prints."""
        fields = {name: plain(value) for name, value in vars(self).items() if name != "certificate"}
        return fields | {"least": None if self.least is None else str(self.least)}


def check_bound(
    claim: str,
    let: Mapping[str, ProblemLike],
    over: str = "trees",
    since: int | None = None,
    *,
    least: str | None = None,
    time_limit: float | None = SECONDS,
    memory: int | str | None = None,
) -> BoundVerdict:
    """Prove a linear claim for every graph of a class, or find a counterexample of the least order.

    claim: text with <=, <, >=, > or ==. `n` counts all vertices, and `leaves` those of degree 1.
    let: for each other letter, a problem. The letter is its optimum, by the problem's own query.
    over: trees, maximal-outerplanar, subcubic-trees or 2-trees.
    since: the least n. By default, that of the class.
    least: the name of a constant in the claim, whose best value is to be found.
    time_limit, memory: past these, the verdict is "unknown".

    >>> check_bound("r <= 4*n/5", {"r": "roman-domination"}, since=3).worth
    'proved for every size'
    >>> check_bound("r <= 3*n/4", {"r": "roman-domination"}, since=3).detail
    'a graph of order 5, where r = 4'
    >>> check_bound("r <= c*n", {"r": "roman-domination"}, since=3, least="c").least
    Fraction(4, 5)
    """
    check_choice("class", over, CLASSES)
    check_integer("since", 1 if since is None else since, 0, MOST_ORDER)
    _check_names(let, least)
    since = max(int(since or 0), CLASSES[over].least_order)
    limit = TimeLimit(inf if time_limit is None else time_limit)
    text, comparisons = read_claim(claim, let, least)
    problems = {letter: resolve_problem(problem) for letter, problem in let.items()}
    meanings = [
        f"{x} is the {problem.query.removeprefix('count-')} of {problem.name}"
        for x, problem in problems.items()
    ]
    scope = with_hypotheses(text, over, since, meanings)
    built_in = {x: problem for x, problem in let.items() if is_built_in(problem)}
    if any(LEAVES in comparison.fixed for comparison in comparisons):
        problems[LEAVES] = DEGREE_ONE
    try:
        decider = limit.run(Decider, over, problems, built_in, memory_limit(memory))
    except LimitError as error:
        if time.time() < limit.end:
            raise  # A problem is too large, and is refused.
        return _unknown(scope, since, 0, error)
    if least is None:
        return _decided(decider, comparisons, since, scope, limit)
    return _with_best(least, BestConstant(decider, comparisons[0], since), scope, limit)


def _decided(
    decider: Decider, comparisons: list[Comparison], since: int, scope: str, limit: TimeLimit
) -> BoundVerdict:
    inequalities, orders = [comparison.at() for comparison in comparisons], {0}
    try:
        found = limit.run(decider.decide, inequalities, since, orders.add)
    except LimitError as error:
        return _unknown(scope, since, max(orders), error)
    if isinstance(found, Example):
        return BoundVerdict(
            "refuted", METHOD, scope, found.graph, _described(found), values=found.values
        )
    return BoundVerdict("proved", METHOD, scope, unbounded=True, certificate=found)


def _unknown(scope: str, since: int, order: int, error: LimitError) -> BoundVerdict:
    known = f"it holds up to order {order}" if order >= since else "no graph was checked"
    return BoundVerdict("unknown", METHOD, scope, detail=f"{known}; {error}", holds_up_to=order)


def _with_best(name: str, best: BestConstant, scope: str, limit: TimeLimit) -> BoundVerdict:
    try:
        limit.run(best.find)
    except LimitError as error:
        if best.certificate is None:
            side = "least" if best.is_least else "most"
            known = "" if best.value is None else f"{name} must be at {side} {best.value}; "
            return BoundVerdict("unknown", METHOD, scope, detail=f"{known}{error}")
    if example := best.refutation:
        detail = f"no {name} will do: any that other graphs allow fails on {_described(example)}"
        return BoundVerdict("refuted", METHOD, scope, example.graph, detail, values=example.values)
    which = "least" if best.is_least else "greatest"
    return BoundVerdict(
        "proved",
        METHOD,
        f"{scope}, with {name} = {best.value}",
        detail=f"the {which} {name} is {best.value}; {_sharpness(best)}",
        unbounded=True,
        certificate=best.certificate,
        least=best.value,
        attained_by=best.attained_by.graph if best.attained_by else None,
        infinitely_many=best.infinitely_many,
    )


def _sharpness(best: BestConstant) -> str:
    if best.attained_by is None:
        is_known = best.infinitely_many is False
        attained = "none attains it" if is_known else "whether one attains it is unknown"
        return f"graphs come ever nearer to it, and {attained}"
    others = {
        True: ", and by infinitely many",
        False: ", and by only finitely many",
        None: "; whether infinitely many attain it is unknown",
    }
    return f"it is attained by {_described(best.attained_by)}{others[best.infinitely_many]}"


def _described(example: Example) -> str:
    letters = (item for item in example.values.items() if item[0] != ORDER)
    facts = [f"{x} has no solution" if value is None else f"{x} = {value}" for x, value in letters]
    where = f", where {in_words(facts)}" if facts else ""
    return f"a graph of order {len(example.graph)}{where}"


def _check_names(let: Any, least: Any) -> None:
    if not isinstance(let, Mapping):
        raise InputError(
            f'let gives each letter its problem, as in {{"g": "dominating-set"}}; got {let!r:.60}'
        )
    if len(let) > MOST_PROBLEMS:
        raise LimitError(f"a claim may have {MOST_PROBLEMS} problems; this one has {len(let)}")
    for name in let if least is None else [*let, least]:
        if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name):
            raise InputError(f"{name!r:.60} cannot be a letter of the claim")
        if name != (read := unicodedata.normalize("NFKC", name)):
            raise InputError(f"in a claim, {name} is read as {read}; write that, or another letter")
        if name in (ORDER, LEAVES) or (name == least and name in let):
            raise InputError(f"the name {name} is taken")
