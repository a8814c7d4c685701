"""Mark functions as claims."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from fnmatch import fnmatchcase
from traceback import walk_stack
from typing import NamedTuple, TypeVar, overload

from ...algebra.errors import InputError
from .verdict import STATUSES, Status, Verdict

Check = TypeVar("Check", bound=Callable[[], Verdict])


class Heading(NamedTuple):
    """What is known of a claim before it runs."""

    name: str
    statement: str
    expected: Status
    aliases: tuple[str, ...]
    family: str = ""  # Empty for a claim of the user's.

    def matches(self, pattern: str) -> bool:
        """By name, with wildcards; by an alias; by family; or by what precedes a colon."""
        return (
            pattern in filter(None, (self.name, self.family, *self.aliases))
            or fnmatchcase(self.name, pattern)
            or self.name.startswith(pattern.removesuffix(":") + ":")
        )


class Claim(NamedTuple):
    heading: Heading
    check: Callable[[], Verdict]


# The claims of each module, in order. A claim stays here even if a later one reuses its name.
DEFINED: dict[str, list[Claim]] = {}


@overload
def claim(name: Check, /) -> Check: ...
@overload
def claim(
    name: str | None = None, *aliases: str, expected: Status = "proved"
) -> Callable[[Check], Check]: ...
def claim(
    name: Check | str | None = None, *aliases: str, expected: Status = "proved"
) -> Check | Callable[[Check], Check]:
    """Mark a function for `treejoin prove`. It takes nothing and returns a Verdict.

    Its docstring is the statement, and its name is the claim's unless another is given:
    `@claim`, `@claim("lem:mine")` or `@claim(expected="refuted")`.
    """
    if expected not in STATUSES:
        raise InputError(f"expected must be one of {', '.join(STATUSES)}; got {expected!r}")

    def mark(check: Check) -> Check:
        title = name if isinstance(name, str) else check.__name__
        statement = " ".join((inspect.getdoc(check) or "").split())
        heading = Heading(title, statement, expected, aliases)
        DEFINED.setdefault(_running_module(), []).append(Claim(heading, check))
        return check

    return mark(name) if callable(name) else mark


def _running_module() -> str:
    """The module whose top level is being run. The check itself may come from another."""
    frames = (frame for frame, _ in walk_stack(inspect.currentframe()))
    return next(
        (f.f_globals.get("__name__", "") for f in frames if f.f_code.co_name == "<module>"), ""
    )
