"""Table 1 in Lean: Theorem 2 for each problem, and treejoin's own table and fast join beside it."""

from __future__ import annotations

import re

from ...algebra import compile_table
from ...solver.problems import resolve_problem
from ..paper.reference.domination import TABLE_1, Numbers
from .tables import THEOREM, table_theorem

PARAMETERS = (1, 2, 3)

_PROBLEM = """\
/-! ## Table 1: {name} -/

def {identifier}{binder} : Domination := ⟨{sides}⟩

theorem {identifier}_join{binder} {{R V : Type}} [Lean.Grind.CommRing R] :
    let D := {identifier}{argument}
    ∀ (root : D.Roots R) (bag : List V) f g, ∀ c ∈ colourings (fun _ => D.labels) bag,
      D.repaired root bag f g c = join (fun _ => D.labels) (fun _ => D.add) bag f g c :=
  domination_join _"""

_AGREEMENT = """\
/-- treejoin's table for {name} is the paper's. -/
theorem {theorem} :
    {namespace}.table = {problem}.table := by
  decide +kernel"""


def theorems() -> dict[str, str]:
    """Each theorem's name and source. They need the modules `Domination` and `Certificate`."""
    found: dict[str, str] = {}
    namespaces: dict[str, str] = {}  # Problems with one table share its proof.
    for listed, (sets, _) in TABLE_1.items():
        problem, _, p = listed.partition(":")
        identifier, has_p = problem.replace("-", "_"), bool(p)
        found[f"{identifier}_join"] = _PROBLEM.format(
            name=problem,
            identifier=identifier,
            binder=" (p : Nat)" * has_p,
            argument=" p" * has_p,
            sides=", ".join(_side(numbers, p) for numbers in sets),
        )
        instances = {f"{problem}:{p}": f"({identifier} {p})" for p in PARAMETERS}
        for name, term in (instances if has_p else {problem: identifier}).items():
            fast = compile_table(resolve_problem(name).table)
            proof = table_theorem(fast.certificate(exact=True))
            namespace = namespaces.setdefault(proof, re.sub(r"\W", "", name.title()))
            found[f"{namespace}.{THEOREM}"] = f"namespace {namespace}\n\n{proof}\n\nend {namespace}"
            theorem = re.sub(r"\W", "_", name) + "_table"
            found[theorem] = _AGREEMENT.format(
                name=name, theorem=theorem, namespace=namespace, problem=term
            )
    return found


def _side(numbers: Numbers, p: str) -> str:
    """σ or ρ in Lean, where only its kind and its ℓ matter. Table 1 is listed for this p."""
    kind = "finite" if numbers.start is None else "cofinite"
    return f".{kind} {'p' if str(numbers.last) == p else numbers.last}"
