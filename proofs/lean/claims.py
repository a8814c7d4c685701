"""The claims that Lean decides. Each is one file, which anyone can check again with `lean FILE`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...algebra.errors import InputError
from ...algebra.support.files import write_atomically
from ..core.claims import claim
from ..core.verdict import Verdict
from . import checker, table_one
from .source import standalone


class Proof(NamedTuple):
    file: str
    statement: str
    scope: str
    modules: list[str]
    theorems: list[str]
    instances: Callable[[], dict[str, str]] = dict  # Further theorems, by name.

    def source(self) -> str:
        heading = (
            f"{self.statement}\n\nThe scope is {self.scope}.\n\n"
            f'To confirm what is proved, read "Definitions", and then `{self.theorems[0]}`.'
        )
        return standalone(heading, self.modules, "\n\n".join(self.instances().values()))

    def check(self) -> Verdict:
        theorems = [*self.theorems, *self.instances()]
        return checker.check(self.source(), theorems, f"{self.scope} ({self.file})")


PROOFS = {
    "lean:fast-join": Proof(
        "FastJoin.lean",
        "A valid certificate's transform, pointwise product and inverse transform give the join.",
        "every certificate, every k, and all tables over every commutative ring that holds the"
        " certificate's root and inverts its denominators",
        ["Certificate"],
        ["Certificate.join_eq_weightedJoin", "Certificate.join_eq_join"],
    ),
    "lean:lem:multidimconv": Proof(
        "CyclicConvolution.lean",
        "Lemma 2. The DFT turns cyclic convolution into a pointwise product.",
        "every k, every length on each axis, and all tables over every commutative ring that"
        " inverts the lengths and has primitive roots of unity of those orders",
        ["Fourier"],
        ["cyclic_convolution", "Root.ofField"],
    ),
    "lean:lem:coverprod": Proof(
        "CoveringProduct.lean",
        "Lemma 6, with erratum 11 repaired. The covering product is μ(ζf·ζg).",
        "every k, every finite lattice on each axis (or poset in which two elements with an upper"
        " bound have a least one), and all tables over every commutative ring",
        ["Mobius"],
        ["covering_product"],
    ),
    "lean:filter:noncycling": Proof(
        "NoncyclingFilter.lean",
        "The non-cycling filter. A cyclic convolution of ranked tables, read at the rank of the"
        " result, is the non-cyclic convolution.",
        "every k, every length on each axis, and all tables over every commutative ring",
        ["Filter"],
        ["noncycling_filter"],
    ),
    "lean:thrm:final": Proof(
        "Domination.lean",
        "Theorem 2's join, with erratum 3 repaired: ζ, then rank, convolve by the DFT, filter, and"
        " μ. The printed order gives a wrong entry. Each problem of Table 1 is an instance.",
        "every k, all finite or cofinite σ and ρ (so Table 1 with every p), and all tables over"
        " every commutative ring with the DFT's roots and inverses; for p ≤ 3, treejoin's own"
        " tables and compiled joins of Table 1 too; not the running time",
        ["Domination", "Certificate"],
        ["domination_join", "printed_join_is_wrong"],
        table_one.theorems,
    ),
}


def write_proofs(folder: str) -> None:
    """Write every claim's file. That needs no Lean."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"--lean: cannot make the folder {folder!r}: {reason}") from None
    for proof in PROOFS.values():
        write_atomically(Path(folder, proof.file), proof.source())


for _name, _proof in PROOFS.items():
    _check = partial(Proof.check, _proof)
    _check.__doc__ = _proof.statement
    claim(_name)(_check)
