"""Lean accepts what is right, rejects what is changed, and defines what Python does.

Lean checks the theory anew in every file, so the cases share one file.
"""

import json
import random
import re
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction

import numpy as np
import pytest
from table_cases import HAMILTONIAN, METHODS, NAND

from treejoin.algebra import GF, QQ, JoinTable, Poset, compile_table, convolve, dft, mobius, zeta
from treejoin.algebra.errors import InputError
from treejoin.cli.main import main
from treejoin.proofs.lean.checker import check, run_lean
from treejoin.proofs.lean.claims import PROOFS
from treejoin.proofs.lean.source import standalone
from treejoin.proofs.lean.tables import THEOREM, table_theorem
from treejoin.solver.problems import resolve_problem
from treejoin.solver.problems.catalogue import CATALOGUE

pytestmark = pytest.mark.lean

LABELS = ['"]\n#exit', "-/ σ", "\\\t\u202e😀"]
COUNTER = JoinTable.parse("012 12- 2--")
HALVES = JoinTable("1t", [["1", "t"], ["t", {"1": "1/2", "t": -3}]])
TABLES = {
    "Counter": COUNTER,
    "Cycles": HAMILTONIAN,
    "Nand": NAND,
    "Halves": HALVES,
    "Complex": JoinTable("1i", [["1", "i"], ["i", {"1": -1}]]),
    "Labels": JoinTable.from_operation(LABELS, max),
    "NoCell": JoinTable.parse("-"),
    "NoLabel": JoinTable([], []),
}


def exact(table):
    return compile_table(table).certificate(exact=True)


def changed(table, path, value):
    certificate = place = deepcopy(exact(table))
    for key in path[:-1]:
        place = place[key]
    assert place[path[-1]] != value
    place[path[-1]] = value
    return certificate


CHANGED = {
    "Left": changed(COUNTER, ("left", 0, 0), {"0": ["5"]}),
    "Right": changed(COUNTER, ("right", 2, 1), {}),
    "NegativePower": changed(NAND, ("out", 0, 0), exact(NAND)["out"][0][0] | {"-1": ["1"]}),
    "FilledCell": changed(COUNTER, ("join", 2, 2), {"2": "1"}),
    "EmptiedCell": changed(COUNTER, ("join", 0, 1), {}),
    "Coefficient": changed(HALVES, ("join", 1, 1, "1"), "1/3"),
    "Modulus": changed(HAMILTONIAN, ("modulus", 0), "2"),
}


def in_namespace(name, certificate):
    return f"namespace {name}\n{table_theorem(certificate)}\nend {name}\n"


def values(size, seed, low=-9):
    numbers = random.Random(seed).choices(range(low, 10), k=size * size)
    return np.array(numbers, object).reshape(size, size)


def evaluations():
    """Lean expressions on two vertices, each with Python's value of it."""

    def table(array, ring="Rat"):
        cell = f"(({array.tolist()} : List (List {ring})).getD c[0]! []).getD c[1]! 0"
        return f"(fun (c : List Nat) => {cell})"

    def everywhere(size, function):
        return f"(colourings (fun _ => List.range {size}) [0, 1]).map ({function})"

    def over(size):
        return f"(fun _ => List.range {size})"

    f, g = values(3, 1), values(3, 2)
    both, counter = f"{table(f)} {table(g)}", COUNTER.join(f, g)
    yield everywhere(3, f"join {over(3)} (fun _ => Counter.operation) [0, 1] {both}"), counter
    assert exact(COUNTER)["modulus"] == ["0", "1"]
    undo = "(1 / Counter.certificate.scale : Rat)"
    yield everywhere(3, f"Counter.certificate.join 0 {undo} 2 {both}"), counter

    rank = "(fun _ a => a) [0, 1]"
    ranked = f"(ranked {rank} {table(f)}) (ranked {rank} {table(g)})"
    cyclic = f"join {over(3)} (fun _ a b => some ((a + b) % 3)) [0, 1] {ranked} c"
    filtered = convolve(f, g, cyclic=[False, False], method="direct")
    yield everywhere(3, f"fun c => ({cyclic}).coeff (total {rank} c)"), filtered

    f, g = values(2, 3), values(2, 4)
    cell = "(fun _ a b c => (Halves.cell a b).coefficient c / (2 : Rat))"
    weighted = f"weightedJoin {over(2)} {cell} [0, 1] {table(f)} {table(g)}"
    yield everywhere(2, weighted), HALVES.join(f, g, QQ)

    f, square = values(4, 5), Poset.boolean(2)
    for name, function in {"zeta": zeta, "mobius": mobius}.items():
        matrix = f"(fun _ => square.{name})"
        yield everywhere(4, f"transform {over(4)} {matrix} [0, 1] {table(f)}"), function(f, square)

    f = values(4, 6, low=0)
    transformed = f"transform {over(4)} (fun _ => root.dft) [0, 1] {table(f, '(Fin 13)')}"
    yield everywhere(4, transformed), dft(f, GF(13))

    yield "Labels.labels.flatMap (·.toList.map Char.toNat)", np.array([*map(ord, "".join(LABELS))])


PRELUDE = """
def root : Root (Fin 13) 4 := ⟨8, 5, 10, by decide, by decide, by decide, by decide⟩

def square : Poset Nat where
  elements := List.range 4
  le a b := a = b ∨ a = 0 ∨ b = 3 ∧ a < 3
  distinct := List.nodup_range
  refl := by simp
  antisymm := by simp; omega
  trans := by simp; omega
"""


@pytest.fixture(scope="module")
def replies(lean):
    """What Lean says of each case: errors and values."""
    certificates = {name: exact(table) for name, table in TABLES.items()} | CHANGED
    cases = {"theory": standalone("", ["Certificate", "Filter", "Fourier", "Mobius"], PRELUDE)}
    cases |= {name: in_namespace(name, certificate) for name, certificate in certificates.items()}
    cases["axioms"] = "".join(f"#print axioms {name}.{THEOREM}\n" for name in TABLES)
    cases["values"] = "".join(f"#eval toString ({code})\n" for code, _ in evaluations())
    owners = [name for name, text in cases.items() for _ in range(text.count("\n"))]
    found = {name: [] for name in cases}
    for message in run_lean(lean, "".join(cases.values())):
        found[owners[max(message.line - 1, 0)]].append(message.text)
    assert not found["theory"]
    return found


@pytest.mark.parametrize("name", TABLES)
def test_a_compiled_join_is_accepted(replies, name):
    assert not replies[name]
    standard = f"'{name}.{THEOREM}' depends on axioms: [propext, Classical.choice, Quot.sound]"
    assert standard in [" ".join(text.split()) for text in replies["axioms"]]


@pytest.mark.parametrize("name", CHANGED)
def test_a_changed_entry_or_cell_is_rejected(replies, name):
    [error] = replies[name]
    assert "certificate.valid" in error


def test_leans_definitions_give_pythons_values(replies):
    for (code, expected), text in zip(evaluations(), replies["values"], strict=True):
        assert re.fullmatch(r'"\[.*\]"\s*', text), text
        found = [Fraction(number) for number in re.findall(r"[-\d/]+", text)]
        assert found == expected.ravel().tolist(), code


def test_the_papers_identities_are_proved_for_every_size(lean, tmp_path, capsys):
    status = main(["prove", "lean", "--lean", str(tmp_path), "--json", "--timeout", "600"])
    findings = json.loads(capsys.readouterr().out)
    assert {f["claim"]: f["unbounded"] or f["scope"] for f in findings} == dict.fromkeys(
        PROOFS, True
    )
    assert status == 0


@pytest.mark.parametrize(
    ("source", "objection"),
    [
        ("theorem t : 1 = 2 := sorry", "sorry"),
        ("axiom a : 1 = 2\ntheorem t : 1 = 2 := a", "t assumes a"),
        ("theorem t : 1 = 1 := by native_decide", "t assumes"),
        ("theorem s : 1 = 1 := rfl", "objects"),
    ],
)
def test_a_shortcut_is_no_proof(lean, source, objection):
    verdict = check(source, ["t"], "all")
    assert verdict.status == "unknown" and objection in verdict.scope


def assert_all_proved(tables):
    body = "".join(in_namespace(f"T{n}", exact(table)) for n, table in enumerate(tables))
    theorems = [f"T{n}.{THEOREM}" for n in range(len(tables))]
    verdict = check(standalone("", ["Certificate"], body), theorems, "all")
    assert tables and verdict, verdict.scope


@pytest.mark.slow
def test_the_census_up_to_four_labels(lean, shared):
    rows = (shared / "tables/census.txt").read_text().splitlines()
    assert_all_proved([JoinTable.parse(row) for row in rows if len(row.split()) <= 4])


@pytest.mark.slow
def test_the_built_in_problems(lean):
    tables = {}
    for entry in CATALOGUE.values():
        with suppress(InputError):  # No one table serves every vertex.
            tables[resolve_problem(re.sub(":.*", ":3", entry.usage)).table] = None
    assert len(tables) > 20
    assert_all_proved(list(tables))


@pytest.mark.slow
def test_every_rung_and_the_named_algebras(lean, shared):
    algebras = json.loads((shared / "tables/algebras.json").read_text())
    tables = [JoinTable(entry["labels"], entry["join"]) for entry in algebras]
    tables += [table for table, _, _ in METHODS.values()]
    assert_all_proved([table for table in tables if len(table) <= 8])
