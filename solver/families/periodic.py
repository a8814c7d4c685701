"""The formula for an optimum, or for whether a solution exists."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import Any

from ...algebra.support.markup import in_words
from .closed_forms import Line, ResidueCase, cases_of, shortest_period
from .results import Formula, spelled


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicFormula(Formula):
    proved_period: int
    """The last two periods of `computed` set a line for each residue class."""

    @cached_property
    def period(self) -> int:
        return shortest_period(self._size, self.periodic_from, self.proved_period)

    @cached_property
    def cases(self) -> list[ResidueCase]:
        return cases_of(self._size, self.periodic_from, self.period)

    @cached_property
    def exceptions(self) -> dict[int, Any]:
        lines = {residue: line for residues, line in self.cases for residue in residues}
        expected = ((n, lines[n % self.period]) for n in range(self.first, self.periodic_from))
        return {n: self(n) for n, line in expected if self._size(n) != (line and line(n))}

    @cached_property
    def holds_from(self) -> int:
        return max(self.exceptions, default=self.first - 1) + 1

    @cached_property
    def expression(self) -> Any:
        import sympy

        n = sympy.Symbol("n")

        def among(residues: Sequence[int]) -> Any:
            tests: list[Any] = [sympy.Eq(sympy.Mod(n, self.period), r) for r in residues]
            return sympy.Or(*tests)

        *special, (_, otherwise) = self.cases
        if self.query == "exists":
            return among(special[0].residues) if special else sympy.sympify(bool(otherwise))
        pieces = [(line.expression(n), among(residues)) for residues, line in special if line]
        return sympy.Piecewise(*pieces, (otherwise.expression(n) if otherwise else sympy.nan, True))

    def order(self, step: int) -> int:
        return 2 * self.period // gcd(self.period, step)

    def __str__(self) -> str:
        *special, (_, otherwise) = self.cases
        exceptions = [f"{spelled(answer)} at n = {n}" for n, answer in self.exceptions.items()]
        but = f"except {in_words(exceptions)}" if exceptions else ""
        if not special:
            whole = f"{self._named(otherwise, str)} for every n ≥ {self.first}"
            return ", ".join(filter(None, [whole, but]))
        cases = []
        for residues, line in special:
            among = in_words(list(map(str, residues)), "or")
            cases.append(f"{self._named(line, str)} if n % {self.period} is {among}")
        cases.append(f"{self._named(otherwise, str)} otherwise")
        return "; ".join(filter(None, [f"for every n ≥ {self.first}: " + "; ".join(cases), but]))

    def mathematics(self) -> str:
        exceptions = [f"a({n}) = {self._in_latex(x)}" for n, x in self.exceptions.items()]
        others = r"\mbox{ for all other }" if self.exceptions else r"\mbox{ for }"
        return r",\ ".join([*exceptions, rf"{self._equation()} {others} n \geq {self.first}"])

    def statement(self) -> str:
        exceptions = [f"$a({n}) = {self._in_latex(x)}$" for n, x in self.exceptions.items()]
        end = f", \\]\nexcept that {in_words(exceptions)}." if exceptions else ". \\]"
        return rf"For every $n \geq {self.first}$," + f"\n\\[ {self._equation()}{end}"

    @property
    def periodic_from(self) -> int:
        """The member from which the tables were proved to be periodic."""
        return self.first + len(self.computed) - 2 * self.proved_period

    def _size(self, n: int) -> int | None:
        """The optimum. For the query exists, every solution has size 0."""
        found = self(n)
        return (0 if found else None) if self.query == "exists" else found

    def _beyond(self, n: int) -> Any:
        periods, rest = divmod(n - self.periodic_from, self.proved_period)
        here = self(self.periodic_from + rest)
        later = self(self.periodic_from + rest + self.proved_period)
        return here if here == later else here + periods * (later - here)

    def _named(self, line: Line | None, write: Callable[[Line], str]) -> str:
        return spelled(bool(line)) if line is None or self.query == "exists" else write(line)

    def _in_latex(self, answer: Any) -> str:
        text = answer if isinstance(answer, str) else spelled(answer)
        if self.query == "exists":
            return r"\mbox{yes}" if text == spelled(True) else r"\mbox{no}"
        return rf"\mbox{{{text}}}" if text.endswith("solution") else text

    def _equation(self) -> str:
        *special, (_, otherwise) = self.cases
        last = self._in_latex(self._named(otherwise, Line.latex))
        if not special:
            return f"a(n) = {last}"
        rows = [
            rf"{self._in_latex(self._named(line, Line.latex))} & "
            rf"\mbox{{if }} n \equiv {', '.join(map(str, residues))} \pmod{{{self.period}}} \\"
            for residues, line in special
        ]
        array = [r"\begin{array}{ll}", *rows, rf"{last} & \mbox{{otherwise}}", r"\end{array}"]
        return "\n".join([r"a(n) = \left\{", *array, r"\right."])
