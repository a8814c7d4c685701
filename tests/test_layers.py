"""In every folder imports go one way; folders stay small; the examples in docstrings run."""

import ast
import doctest
import importlib
from collections import Counter
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from itertools import pairwise
from pathlib import Path

import pytest

ORDER = {
    "": "algebra solver proofs cli",
    "algebra": "errors support primes kernels rings number_fields linear posets transforms"
    " products tables packed pictures residues yates",
    "algebra/tables": "checker table schemes compiler",
    "algebra/tables/compiler": "common general local associative",
    "solver": "model formats decomposition definitions reduction problems plan keys engine bounds"
    " contraction cutcount textbook api connection theorems polynomials families pictures",
    "solver/definitions": "language derivation further",
    "solver/formats": "text numbered nested tabular",
    "solver/keys": "base hashing labels partitions",
    "solver/problems": "problem library catalogue",
    "solver/textbook": "tables engine",
    "proofs": "core checks definitions paper engine connectivity families bounds lean prover",
    "proofs/bounds": "checker classes",
    "proofs/paper": "reference harness statements",
    "cli": "commands main",
}
"""Every folder stands in its parent's line, and imports nothing that stands after it.

A file that is not named may stand anywhere that its imports allow. An __init__ stands last.
"""
UPWARD = {
    ("algebra/transforms/fft", "algebra/products"): "Bluestein's algorithm is a convolution",
}
"""The only exceptions. None of them runs when its module is loaded."""
MOST_FILES = 12

ROOT = Path(__file__).parents[1]
FILES = [
    path.relative_to(ROOT)
    for layer in ORDER[""].split()
    for path in sorted((ROOT / layer).rglob("*.py"))
]
MODULES = {path.with_suffix("").parts for path in FILES}


@cache
def nodes(path):
    return list(ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))))


def imported(path):
    """The project's modules that a file imports anywhere, in functions too."""
    package, names = ".".join(("treejoin", *path.parts[:-1])), []
    for node in nodes(path):
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += (f"{module}.{alias.name}" for alias in node.names)
    for top, *parts in (name.split(".") for name in names):
        homes = ((*folder, *end) for folder in (parts, parts[:-1]) for end in ((), ("__init__",)))
        if top == "treejoin" and parts[1:]:
            home = next(filter(MODULES.__contains__, homes), None)
            assert home, f"{path} imports {'.'.join(parts)}, which is nowhere"
            yield home


@cache
def imports():
    return {(path.with_suffix("").parts, used) for path in FILES for used in imported(path)}


def exception(user, used):
    above = ("/".join(used[:depth]) for depth in range(len(used) + 1))
    return next((pair for folder in above if (pair := ("/".join(user), folder)) in UPWARD), None)


def disorder(modules, uses):
    """What is wrong with these modules and the imports between them."""
    for folder in sorted({module[:depth] for module in modules for depth in range(len(module))}):
        name, depth = "/".join(folder), len(folder)
        inside = [module[depth:] for module in modules if module[:depth] == folder]
        order, entries = ORDER.get(name, "").split(), {first for first, *_ in inside}
        if unlisted := {first for first, *rest in inside if rest} - {*order}:
            yield f"{name}: {unlisted} must have a place in ORDER"
        if missing := {*order} - entries:
            yield f"{name} has no {missing}"
        if len({first for first, *rest in inside if not rest} - {"__init__"}) > MOST_FILES:
            yield f"{name} has too many files"

        below = TopologicalSorter({"__init__": entries - {"__init__"}})
        for lower, higher in pairwise(order):
            below.add(higher, lower)
        for user, used in uses:
            apart = user[:depth] == used[:depth] == folder and user[depth] != used[depth]
            if apart and not exception(user, used):
                below.add(user[depth], used[depth])
        try:
            below.prepare()
        except CycleError as error:
            yield f"{name}: each must stand before the next: {error.args[1]}"


@pytest.mark.thorough
def test_every_folder_is_small_and_imports_one_way():
    assert list(disorder(MODULES, imports())) == []


@pytest.mark.thorough
def test_every_exception_is_still_needed():
    assert {exception(*pair) for pair in imports()} - {None} == UPWARD.keys()


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("modules", "uses", "complaint"),
    [
        (["solver/engine/new/a"], [], "must have a place"),
        ([f"solver/engine/{n}" for n in range(MOST_FILES)], [], "too many files"),
        ([], ["algebra/errors cli/main"], "before the next"),
        ([], ["solver/problems/fields solver/plan/costs"], "before the next"),
        ([], ["solver/engine/entries solver/engine/forward"], "before the next"),
        ([], ["algebra/rings/base algebra/rings/__init__"], "before the next"),
    ],
)
def test_disorder_is_noticed(modules, uses, complaint):
    modules = {tuple(name.split("/")) for name in modules}
    uses = {tuple(tuple(name.split("/")) for name in pair.split()) for pair in uses}
    assert any(complaint in found for found in disorder(MODULES | modules, imports() | uses))


@pytest.mark.thorough
def test_no_class_name_is_used_twice():
    classes = (node for path in FILES for node in nodes(path) if isinstance(node, ast.ClassDef))
    names = Counter(node.name for node in classes)
    assert [name for name, uses in names.items() if uses > 1] == []


@pytest.mark.thorough
@pytest.mark.parametrize("path", [p for p in FILES if b">>>" in (ROOT / p).read_bytes()], ids=str)
def test_docstring_examples(path):
    name = ".".join(("treejoin", *path.with_suffix("").parts)).removesuffix(".__init__")
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=flags)
    assert attempted
    assert not failed


def test_the_tests_mirror_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert folders <= {Path(), *(path.parent for path in FILES)}
