"""What a check found, how, and how far that reaches."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from html import escape
from typing import Any, Literal, get_args

from ...algebra.errors import InputError
from ...algebra.support.markup import without_math
from .drawing import draw_counterexample
from .evidence import in_brief, plain

Status = Literal["proved", "refuted", "unknown"]
STATUSES: tuple[Status, ...] = get_args(Status)


@dataclass(frozen=True)
class Verdict:
    """A statement is "proved" within `scope` and no further, "refuted", or still "unknown".

    `detail` says what goes wrong on the counterexample. Only a proof is truthy. It is `unbounded`
    if it holds for every size, and not only on the small cases that were run.
    """

    status: Status
    method: str
    scope: str
    counterexample: Any = None
    detail: str = ""
    unbounded: bool = False

    def __post_init__(self) -> None:
        if self.status not in STATUSES:
            raise InputError(f"a status is one of {', '.join(STATUSES)}; got {self.status!r}")
        if not isinstance(self.unbounded, bool):
            raise InputError(f"unbounded is True or False; got {self.unbounded!r}")
        if not self:  # Only a proof can be unbounded.
            object.__setattr__(self, "unbounded", False)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __str__(self) -> str:
        return f"{self.worth} ({self.method}): " + "; ".join(
            filter(None, [self.scope, self.detail])
        )

    def __repr__(self) -> str:
        shown = self.counterexample is not None
        return f"<{self}{f'; counterexample: {in_brief(self.counterexample)}' * shown}>"

    def _repr_html_(self) -> str:
        shown = self.counterexample is not None
        picture = draw_counterexample(plain(self.counterexample)) if shown else ""
        return without_math(f'<p style="white-space: pre-line">{escape(str(self))}</p>{picture}')

    @property
    def worth(self) -> str:
        """The status, and for a proof how far it reaches."""
        reach = "for every size" if self.unbounded else "on small cases"
        return f"proved {reach}" if self else self.status

    def confirmed_by(self, *checks: Verdict) -> Verdict:
        """Add tests of the code to a proof. They can refute it, but do not narrow its reach.

        >>> proof = Verdict("proved", "Z3", "every k", unbounded=True)
        >>> proof.confirmed_by(Verdict("proved", "exhaustion", "the code at k ≤ 3")).worth
        'proved for every size'
        """
        return replace(all_of([self, *checks]), unbounded=self.unbounded)

    def given(self, **context: Any) -> Verdict:
        """Add to a counterexample what else it takes to reproduce it."""
        if self.status != "refuted":
            return self
        found = self.counterexample
        if not isinstance(found, dict):
            found = (
                {} if found is None else {"tables" if isinstance(found, list) else "case": found}
            )
        return replace(self, counterexample=context | found)


def all_of(verdicts: Iterable[Verdict], scope: str | None = None) -> Verdict:
    """The conjunction: the first refutation, else the first doubt, else a proof of them all.

    `scope` describes them all at once. Without it, their scopes are listed, one a line.
    It holds for every size only if each of them does.

    >>> every = Verdict("proved", "Z3", "every m", unbounded=True)
    >>> print(all_of([every, Verdict("proved", "by hand", "k ≤ 3")]))
    proved on small cases (Z3, by hand): every m
    k ≤ 3
    """
    seen: list[Verdict] = []
    for verdict in verdicts:
        if not isinstance(verdict, Verdict):
            raise InputError(f"all_of takes verdicts; got {verdict!r}")
        if verdict.status == "refuted":
            return verdict
        seen.append(verdict)
    if not seen:
        return Verdict("unknown", "none", "there was nothing to check")
    for doubt in (verdict for verdict in seen if not verdict):
        return doubt
    methods = dict.fromkeys(method for verdict in seen for method in verdict.method.split(", "))
    scopes = dict.fromkeys(line for verdict in seen for line in verdict.scope.split("\n"))
    unbounded = all(verdict.unbounded for verdict in seen)
    return Verdict("proved", ", ".join(methods), scope or "\n".join(scopes), unbounded=unbounded)
