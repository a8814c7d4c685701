"""Find the claims of a Python file, or the built-in ones."""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from ...algebra.errors import InputError
from ...algebra.support.files import read_text
from ..core.claims import DEFINED, Claim

# Packages of treejoin.proofs. Each lists the modules that hold its claims in MODULES.
FAMILIES = ("paper", "engine", "connectivity", "families", "lean")


class DefinitionFile(str):
    """A definition's path, which takes its parameters along to the process that checks it."""

    parameters: dict[str, Any]


def load_claims(path: str | None) -> dict[str, Claim]:
    """The claims of a Python file, which this runs; or, for None, those of every family.

    A definition makes one claim: that its derived table is right.
    """
    if path is not None and path.lower().endswith(".toml"):
        from ..definitions.tables import claim_of

        found = claim_of(path, getattr(path, "parameters", {}))
        return {found.heading.name: found}
    families = _built_in_modules() if path is None else {_run_file(path): ""}
    claims: dict[str, Claim] = {}
    for module, family in families.items():
        for heading, check in DEFINED.get(module, []):
            if heading.name in claims:
                raise InputError(f"two claims are named {heading.name!r}")
            claims[heading.name] = Claim(heading._replace(family=family), check)
    if not claims:
        raise InputError("no function is marked @claim")
    return claims


def _built_in_modules() -> dict[str, str]:
    """Import each module of claims, and say which family it belongs to."""
    packages = {family: import_module(f"treejoin.proofs.{family}") for family in FAMILIES}
    return {
        import_module(f"{package.__name__}.{name}").__name__: family
        for family, package in packages.items()
        for name in package.MODULES
    }


def _run_file(path: str) -> str:
    file = Path(path).resolve()
    module = ModuleType(f"claims of {file}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    DEFINED.pop(module.__name__, None)
    sys.path.insert(0, str(file.parent))  # As `python FILE` does, so it can import its neighbours.
    exec(compile(read_text(path), file, "exec", dont_inherit=True), vars(module))
    return module.__name__
