"""What the compiler returns: a verified fast join, its bounds, its derivation, its certificate."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from functools import cached_property, lru_cache
from html import escape
from itertools import islice
from math import gcd
from typing import Any

import numpy as np

from ...errors import InputError, LimitError
from ...primes import WORD, is_prime, primes_above, word_primes
from ...rings import QQ, ZZ, IntegersMod, Ring
from ...support.arrays import MAX_AXES, magnitude
from ...support.markup import without_math
from ...transforms.lifting import by_primes, clear_denominators, fractions, residues
from ...transforms.operands import read_tables
from ..table import JoinTable, over_denominator
from .bounds import LowerBound, lower_bound
from .certificates import exact_certificate, modular_certificate
from .evaluation import Multiply, ResidueJoin
from .matrices import Matrices, sympy_matrices
from .modular import ModularScheme
from .running_time import Algorithm
from .scheme import Scheme
from .symbolic import join_symbolically
from .theorem import theorem

_LARGEST_SHOWN = 1024  # Entries of a matrix in a notebook.


class FastJoin:
    """Joins k vertices in rank^k·poly(k) operations. `compile_table` makes one.

    It takes error_degree·k + 1 rounds of: transform, multiply pointwise, transform back.
    """

    def __init__(self, table: JoinTable, scheme: Scheme) -> None:
        self.table = table
        self.rank = scheme.rank
        self.root_order = scheme.root_order
        self.scheme = scheme
        self._evaluator = lru_cache(maxsize=256)(self._checked_evaluator)
        # A right scheme can fail only at the few primes that divide its denominators.
        primes = islice(filter(scheme.has_roots_modulo, word_primes(self.root_order)), 8)
        first = next(filter(None, map(self._evaluator, primes)), None)
        if first is None:
            raise AssertionError(f"the compiler made a wrong scheme for {table!r}")
        self._residue = first.scheme.residue
        self.error_degree = first.scheme.error_degree

    def __reduce__(self) -> tuple[type, tuple[JoinTable, Scheme]]:
        return FastJoin, (self.table, self.scheme)

    @property
    def lower_bound(self) -> int:
        """No scheme for one vertex has fewer products, whatever its error degree."""
        return self._bound.value

    @property
    def optimal(self) -> bool:
        return self.rank == self.lower_bound

    @property
    def steps(self) -> list[str]:
        """The derivation, a sentence or two for each step."""
        gap = "The search spent its budget above the lower bound, so a lower rank may exist."
        steps = [*dict.fromkeys(self.scheme.steps), self._bound.reason]
        return steps if self.optimal else [*steps, gap]

    def accepts_prime(self, prime: int) -> bool:
        """Whether the scheme exists modulo this word prime, and has been verified there."""
        prime = int(prime)
        is_word_prime = prime < WORD and is_prime(prime)
        return (
            is_word_prime and self.scheme.has_roots_modulo(prime) and bool(self._evaluator(prime))
        )

    def join(self, f: Any, g: Any, ring: Any = None) -> np.ndarray:
        """Return the same as table.join(f, g, ring), exactly.

        ZZ, QQ and GF(p) go through word primes. Any other ring runs the matrices as they are.
        """
        ring, (f, g) = read_tables(ring, f=f, g=g)
        self.table.check_shapes(f, g)
        if not self.rank and f.ndim:
            return ring.export(ring.zeros(f.shape))
        denominator = self.table.denominator**f.ndim
        if ring == ZZ:
            return ring.export(over_denominator(self._numerators(f, g), denominator, ring))
        if ring == QQ:
            (f, first), (g, second) = clear_denominators(f), clear_denominators(g)
            return fractions(self._numerators(f, g), first * second * denominator)
        if isinstance(ring, IntegersMod):
            if self.accepts_prime(ring.modulus):
                return ring.export(self._join_modulo(f, g, ring.modulus))
            return ring.export(
                over_denominator(ring.array(self._numerators(f, g)), denominator, ring)
            )
        if not f.ndim:
            return ring.export(ring.times(f, g))
        if not isinstance(ring, Ring):
            raise InputError(
                f"a fast join needs subtraction, and {ring} is a semiring, which has none."
                " Use the direct join: JoinTable.join, or join='direct' in the solver"
            )
        return ring.export(join_symbolically(self.scheme, f, g, ring))

    def join_residues(
        self,
        f: np.ndarray,
        g: np.ndarray,
        prime: int,
        vertices: int,
        multiply: Multiply | None = None,
    ) -> np.ndarray:
        """Join the first `vertices` axes of two uint32 tables, which are left unchanged.

        `multiply` is a bilinear map on the other axes, pointwise by default. It gets two uint32
        arrays of shape (rank**vertices, ...), which it may overwrite, and returns such an array.
        """
        evaluator = self._evaluator(int(prime))
        if evaluator is None:
            raise InputError(
                f"this fast join does not run modulo {prime}: "
                f"it needs a large prime p < 2^31 with {self.root_order} | p - 1"
                + ", at which its other roots exist"
                * bool(self.scheme.roots)
            )
        shape = (len(self.table),) * vertices
        if any(values.dtype != np.uint32 or values.shape[:vertices] != shape for values in (f, g)):
            raise InputError(f"expected two uint32 arrays whose shapes begin with {shape}")
        if vertices and self.rank:
            return evaluator.join(f, g, vertices, multiply)
        # With no vertex there is a single product, and with no cell there is none.
        f_hat, g_hat = (
            np.zeros((0, *values.shape[vertices:]), np.uint32) if vertices else values[None].copy()
            for values in (f, g)
        )
        if multiply:
            product = multiply(f_hat, g_hat)
        else:
            product = (f_hat.astype(np.int64) * g_hat % prime).astype(np.uint32)
        return np.zeros(shape + product.shape[1:], np.uint32) if vertices else product[0, ...]

    def certificate(self, exact: bool = False) -> dict[str, Any]:
        """The matrices, as the JSON object that `treejoin verify` checks.

        It holds modulo one prime (format 1), or in characteristic 0 (format 2) if it is to be
        exact or the table has coefficients.
        """
        if exact or not self.table.is_plain:
            return exact_certificate(self.table, self.scheme)
        return modular_certificate(self.table, self.scheme, self._residue)

    def matrices(self) -> Matrices:
        """left, right and out as sympy matrices, with exact entries in the symbol x.

        >>> from treejoin.algebra import JoinTable, compile_table
        >>> compile_table(JoinTable.parse("01 1-")).matrices().out.tolist()
        [[1, -1/x], [0, 1/x]]
        """
        return sympy_matrices(self.scheme, len(self.table))

    def theorem(self, problem: str | None = None, *, counted: bool = False) -> str:
        """A lemma in LaTeX: the table, the exact matrices, their identity and the cost of a join.

        Given a problem's name, a corollary bounds its joins on a tree decomposition. With
        `counted` it bounds the whole count, under the hypothesis, which it states and which is not
        checked, that the solutions are given by start labels, pairs on edges and accepted labels.
        """
        if problem is None:
            return theorem(self.table, self.scheme)
        algorithm = Algorithm(
            problem,
            self.table,
            "count" if counted else "joins",
            coefficients=counted and not self.table.is_plain,
        )
        return theorem(self.table, self.scheme, algorithm)

    def __repr__(self) -> str:
        verdict = "optimal" if self.optimal else f"lower bound {self.lower_bound}"
        return (
            f"<FastJoin: {len(self.table)} labels, rank {self.rank} ({verdict}), "
            f"error degree {self.error_degree}>"
        )

    def _repr_html_(self) -> str:
        steps = "".join(f"<li>{escape(step)}</li>" for step in self.steps)
        summary = escape(repr(self)[1:-1])
        text = self.table._repr_html_() + without_math(f"<p>{summary}</p><ol>{steps}</ol>")
        if 0 < self.rank * len(self.table) <= _LARGEST_SHOWN:
            with suppress(LimitError):  # Nested roots may have no common form.
                text += f"<p>{escape(self.matrices()._repr_latex_(), quote=False)}</p>"
        return text

    @cached_property
    def _bound(self) -> LowerBound:
        return lower_bound(tuple(self.table.terms()), enough=self.rank)

    def _checked_evaluator(self, prime: int) -> ResidueJoin | None:
        modular = ModularScheme.of(self.scheme, prime) if prime < WORD and is_prime(prime) else None
        if modular is None or not modular.computes(self.table):
            return None
        distinct_points = (prime - 1) // gcd(prime - 1, modular.stride)
        enough = distinct_points > modular.error_degree * MAX_AXES
        return ResidueJoin(modular, len(self.table)) if enough else None

    def _numerators(self, f: np.ndarray, g: np.ndarray) -> np.ndarray:
        """The join of integers, times the table's denominator for each axis."""
        ways: Counter[int] = Counter()
        for _, _, c, value in self.table.terms():
            ways[c] += int(abs(value) * self.table.denominator)
        bound = max(ways.values(), default=0) ** f.ndim * magnitude(f) * magnitude(g)
        scale = self.table.denominator**f.ndim

        def modulo(field: IntegersMod) -> np.ndarray:
            joined = self._join_modulo(f, g, field.modulus)
            return (
                joined if scale == 1 else joined * np.int64(scale % field.modulus) % field.modulus
            )

        return by_primes(modulo, primes_above(2 * bound, self.root_order, self.accepts_prime))

    def _join_modulo(self, f: np.ndarray, g: np.ndarray, prime: int) -> np.ndarray:
        return self.join_residues(residues(f, prime), residues(g, prime), prime, f.ndim)
