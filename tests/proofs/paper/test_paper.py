"""The paper's claims get their expected verdicts, and each check can fail."""

import multiprocessing
import re
from itertools import product

import faults
import pytest
from checkout import ROOT

from treejoin.proofs.paper.harness.splits import solves
from treejoin.proofs.paper.reference.domination import every_problem
from treejoin.solver.textbook.engine import Programme
from treejoin.solver.textbook.tables import joins

CLAIMS = {name: found for name, found in faults.CLAIMS.items() if found.heading.family == "paper"}
# These run the engine on every small graph, many times over.
LONG = {"thm:3", "cor:final", "cor:ssset", "cor:subgraph", "lem:mintds", "lem:bottleneck"}
LONG |= {"tab:sigmarho", "prop:bottleneck2", "cor:minds", "cor:mids", "cor:8", "lem:ssset"}
LONG |= {"thrm:final"}
EVERY_SIZE = {"filter:noncycling", "eq:maxsssjoin2", "eq:subgraphjoin"}


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG)) for name in CLAIMS]
)
def test_claim_has_its_expected_status(monkeypatch, name):
    runs, tables = [], Programme.tables
    monkeypatch.setattr(Programme, "tables", lambda run: runs.append(1) or tables(run))
    heading, check = CLAIMS[name]
    verdict = check()
    assert not runs or "textbook engine" in verdict.scope
    assert verdict.unbounded == (name in EVERY_SIZE)
    assert verdict.status == heading.expected, str(verdict)
    assert heading.statement and verdict.method and verdict.scope
    assert (verdict.counterexample is not None) == name.endswith("/as-printed")


def test_every_statement_of_the_paper_has_a_claim(shared):
    tex = (shared / "paper/fast-joins.tex").read_text()
    labels = re.findall(r"\\label\{((?:def|lem|prop|cor|thrm|fig|tab):\w+)\}", tex)
    assert len(labels) > 30
    assert {*labels, "def:6", "cor:3", "cor:8", "thm:3"} <= CLAIMS.keys()


def test_every_misprint_has_a_repair_and_is_in_the_manual():
    manual = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    for name in CLAIMS:
        label = name.removesuffix("/as-printed")
        assert CLAIMS[label].heading.expected == "proved"
        assert f"`{label}`" in manual
    aliases = {alias for found in CLAIMS.values() for alias in found.heading.aliases}
    assert {f"erratum:{number}/as-printed" for number in range(1, 15)} <= aliases


def test_erratum_5_quotes_the_paper(shared):
    tex = (shared / "paper/fast-joins.tex").read_text().replace("$", "")
    statement = CLAIMS["def:replacementprop/as-printed"].heading.statement
    (quoted,) = re.findall("“(.*?)”", statement)
    assert quoted in tex and "for non-dominated equivalence classes" in quoted
    assert "unclear" in statement


def test_the_range_of_problems_has_every_pair_of_sets_once():
    """With ℓ ≤ 2, a set is known by its members up to 3."""
    sets = [bits for bits in product((False, True), repeat=4) if bits[2] or not bits[3]]
    listed = [tuple(tuple(n in side for n in range(4)) for side in p) for p in every_problem(2)]
    assert sorted(listed) == list(product(sets, sets))


TEXTBOOK = "solver.textbook."
FAULTS = {
    "a sign in Möbius": (
        "lem:mobiusinversion",
        "algebra.posets.order:Order.zeta_program",
        "SUBTRACT if inverse else ADD",
        "ADD",
    ),
    "a root of too low an order": (
        "lem:multidimconv",
        "algebra.transforms.fft:fft",
        "ring.root_of_unity(length)",
        "ring.power(ring.root_of_unity(length), 2)",
    ),
    "the inverse root in both directions": (
        "def:dft",
        "algebra.transforms.fft:fft",
        "if inverse else",
        "if not inverse else",
    ),
    "the filter dropped": (
        "filter:noncycling",
        "algebra.products.ranked:multiply",
        "if not top_rank(basis.axes)",
        "if True",
    ),
    "too little padding": (
        "cor:noncyclicconv",
        "algebra.products.bases:fourier_lengths",
        "2 * axis.length - 1",
        "2 * axis.length - 2",
    ),
    "forget is off by one": (
        "lem:bottleneck",
        TEXTBOOK + "nodes:Recurrences.forget",
        "others), moves)",
        "others), [move._replace(size=0) for move in moves])",
    ),
    "an edge updates in place": (
        "erratum:2",
        TEXTBOOK + "nodes:Recurrences.update",
        "self.semiring.zeros(old.shape[:-1], old, largest_of(factor.choices))",
        "old",
    ),
    "introduce leaves out a label": (
        "tab:sigmarho",
        TEXTBOOK + "nodes:Recurrences.introduce",
        "self.units[node.vertex]",
        "self.units[node.vertex][1:]",
    ),
    "the main join wraps around": (
        "thrm:final",
        TEXTBOOK + "tables.joins:blocks_of",
        '"filter"',
        '"cyclic"',
    ),
    "the main join skips Möbius": (
        "thrm:final",
        TEXTBOOK + "tables.joins:combined_join",
        "), orders, ring)",
        "), [None] * left.ndim, ring)",
    ),
    "the paper's window for total domination": (
        "cor:8",
        TEXTBOOK + "clipping:window_per_vertex",
        "return constant",
        "return 1",
    ),
    "a window one too narrow": (
        "cor:minds",
        TEXTBOOK + "joiner:Joiner._sizes",
        "(table.ndim - 1) + 1",
        "(table.ndim - 1) or 1",
    ),
    "the wrong end of the sizes": (
        "lem:ssset",
        TEXTBOOK + "tables.semirings:Minima.from_sizes",
        "reached.argmax(",
        "reached.cumsum(axis=-1).argmax(",
    ),
    "ties are not counted": (
        "prop:bottleneck2",
        TEXTBOOK + "tables.semirings:CountedMinima.add_into",
        "offered <= size",
        "offered < size",
    ),
    "the fast join is a direct one": (
        "lem:countds",
        TEXTBOOK + "tables.joins:mobius_join",
        '["padded"], ring)',
        '["padded"], ring, method="direct")',
    ),
    "the engine joins directly": (
        "cor:3",
        TEXTBOOK + "joiner:Joiner.__call__",
        'self.method == "fast"',
        "False",
    ),
    "no clipping": ("cor:minds", TEXTBOOK + "clipping:window_per_vertex", "n constant", "n None"),
    "a nice root that is not empty": (
        "def:nicetd",
        TEXTBOOK + "nice:make_nice",
        "else frozenset()",
        "else bags[index]",
    ),
}


@pytest.mark.thorough
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_refutes_its_claim(fault):
    # A fresh process has no cached result of the sound code, and leaves none of the faulty.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["treejoin.proofs.paper.statements.misprints"])
    with context.Pool(1) as pool:
        assert pool.apply_async(faults.status_with_fault, FAULTS[fault]).get(300) == "refuted"


def test_the_range_of_problems_catches_a_missing_mobius_transform(monkeypatch):
    monkeypatch.setattr(joins, "mobius", lambda table, *_: table)
    assert solves(every_problem(1), ["min"], up_to=2).status == "refuted"
