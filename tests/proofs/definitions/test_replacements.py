"""The variables that hold tests are proved against the user's text, and planted faults are seen."""

from contextlib import suppress

import pytest
import stated

from treejoin.proofs import check_definition
from treejoin.proofs.definitions.formulas import Undecided
from treejoin.proofs.definitions.neighbourhoods import Flaw
from treejoin.proofs.definitions.replacements import Replacements
from treejoin.solver import Problem
from treejoin.solver.definitions.further import neighbour_tests
from treejoin.solver.definitions.language.expressions import Node, call, rewritten

CROWDED = """[vertex]
choose = { x = [0, 1] }
require = "x[v] or any(sum(x[w] for w in N(u) if w != v) >= 9 for u in N(v))"
"""


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name",
    [
        "irredundant-set",
        "minimal-dominating-set",
        "isolating-set",
        "maximal-matching",
        "semitotal-domination",
    ],
)
def test_what_a_neighbour_sees_is_proved_for_every_graph(name):
    verdict = check_definition(name)
    assert verdict.worth == "proved for every size"
    assert "the definition's own text" in verdict.scope


@pytest.mark.thorough
def test_a_hidden_variable_gets_a_bounded_verdict():
    verdict = check_definition("paired-domination")
    assert verdict.worth == "proved on small cases"
    assert "not checked: larger graphs" in verdict.scope


@pytest.mark.thorough
def test_a_fault_that_no_small_graph_shows_is_refuted(monkeypatch):
    assert check_definition(Problem.parse(CROWDED)).unbounded
    about_subject = neighbour_tests._about_subject

    def off_by_one(node):
        is_threshold = getattr(node, "operator", None) == ">="
        return call(">", node.place, *node.parts) if is_threshold else None

    monkeypatch.setattr(
        neighbour_tests, "_about_subject", lambda *a: rewritten(about_subject(*a), off_by_one)
    )
    verdict = check_definition(Problem.parse(CROWDED))
    assert verdict.status == "refuted"
    assert sum(kind["how many"] for kind in verdict.counterexample["neighbours"]) >= 9


def test_a_term_that_is_not_taken_back_is_refuted(monkeypatch):
    view_back = neighbour_tests._view_back

    def without_values(*given):
        return ((slot, 0 if isinstance(x, Node) else x) for slot, x in view_back(*given))

    monkeypatch.setattr(neighbour_tests, "_view_back", without_values)
    assert (
        check_definition(Problem.parse(CROWDED.replace("x[v] or", "not x[v] or"))).status
        == "refuted"
    )


def test_another_definitions_variables_are_refuted():
    first, second = (Problem.parse(CROWDED.replace("9", n)) for n in "23")
    with pytest.raises(Flaw):
        Replacements(first.definition, second.local).check()


@pytest.mark.thorough
def test_random_replacements_are_proved():
    authors = (stated.FarAuthor(seed, data=False, totals=False) for seed in range(250))
    problems = (Problem.parse(author.text) for author in authors)
    simple = [p for p in problems if p.local.tests and not (p.local.rules or p.definition.local)]
    proved = 0
    for problem in simple:
        with suppress(Undecided):  # Z3 cannot state a tuple of unknown numbers, for one.
            Replacements(problem.definition, problem.local).check()
            proved += 1
    assert proved >= 10
