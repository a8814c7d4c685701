"""Check claims mechanically: the paper's, and your own."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.claims import claim
from .core.verdict import Verdict, all_of

if TYPE_CHECKING:
    from .bounds.verdicts import check_bound
    from .checks.counts import check_counts
    from .checks.exhaustion import for_all, for_all_graphs, for_all_lattices, for_all_posets
    from .checks.identity import check_identity
    from .checks.replacement import check_replacement
    from .checks.searching import search
    from .checks.smt import for_all_integers
    from .definitions.equivalence import check_equivalent
    from .definitions.tables import check_definition
    from .families.stated import check_formula

__all__ = [
    "Verdict",
    "all_of",
    "check_bound",
    "check_counts",
    "check_definition",
    "check_equivalent",
    "check_formula",
    "check_identity",
    "check_replacement",
    "claim",
    "for_all",
    "for_all_graphs",
    "for_all_integers",
    "for_all_lattices",
    "for_all_posets",
    "search",
]

# These bring sympy, networkx or Z3 with them, so each loads when it is first asked for.
_LAZY = {
    "check_bound": "bounds.verdicts",
    "check_counts": "checks.counts",
    "check_definition": "definitions.tables",
    "check_equivalent": "definitions.equivalence",
    "check_formula": "families.stated",
    "check_identity": "checks.identity",
    "check_replacement": "checks.replacement",
    "for_all": "checks.exhaustion",
    "for_all_graphs": "checks.exhaustion",
    "for_all_integers": "checks.smt",
    "for_all_lattices": "checks.exhaustion",
    "for_all_posets": "checks.exhaustion",
    "search": "checks.searching",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_LAZY[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
