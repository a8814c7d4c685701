"""Formulas against published terms, and against `solve` on members far past their proofs."""

import json
import random
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from stated import Author, FarAuthor

from treejoin.solver import Family, InputError, LimitError, Problem, formula, read_graph, solve
from treejoin.solver.families import counts, optima
from treejoin.solver.families.formulas import FORMULA_QUERIES
from treejoin.solver.families.theorem import theorem
from treejoin.solver.model.question import QUERIES
from treejoin.solver.pictures import plot_formula
from treejoin.solver.problems.catalogue import CATALOGUE, resolve_problem
from treejoin.solver.problems.statement import problem_in_latex

N, X, Z = sympy.symbols("n x z")
WHEEL = Family([["a", "a", 1], ["hub", "a"]], closed=True, fixed=["hub"])
SETS = "[vertex]\nchoose = { x = [0, 1] }\nsize = 'x[v]'\n"
BUILT_IN = [
    "dominating-set", "perfect-code", "matching", "max-cut", "colouring:3", "clique-cover:3",
    "triangle-partition", "spanning-tree", "longest-path", "cycle-cover", "partial-cycle-cover:4",
    "connected-dominating-set", "roman-domination", "feedback-vertex-set", "edge-dominating-set",
    "irredundant-set", "paired-domination", "partial-domination:3", "maximal-dissociation-set",
]  # fmt: skip


def solved(graph, problem, query):
    result = solve(graph, problem, query)
    fields = {"exists": "exists", "min": "optimum", "max": "optimum", "polynomial": "sizes"}
    return getattr(result, fields.get(query, "count"))


def random_family(rng, widest):
    vertices = "abc"[: rng.randint(1, widest)]
    edges = [
        [
            *rng.choices(vertices, k=2),
            rng.choice([1, 1, 2 if widest > 1 and not vertices[1:] else 1]),
        ]
    ]
    edges += [[*rng.sample(vertices, 2), rng.choice([0, 0, 1])] for _ in vertices[1:]]
    used, closed = sorted({x for edge in edges for x in edge[:2]}), rng.random() < 0.5
    twist = dict(zip(used, rng.choices(used, k=len(used)), strict=True)) if closed else None
    fixed = ["hub"] if rng.random() < 0.2 else []
    return Family(edges + [[hub, used[0]] for hub in fixed], closed, twist, fixed)


def agrees_with_solve(family, problem, query, rng):
    found = formula(family, problem, query)
    assert found.status == "proved"
    far = family.first + len(found.computed) + rng.randint(1, 12)
    for n in rng.randint(family.first + 1, family.first + 5), far:
        assert found(n) == solved(family.graph(n), problem, query)


def test_every_published_entry(shared):
    for entry in json.loads((shared / "families/published.json").read_text()):
        family, problem = entry["family"], entry["problem"]
        family = family if isinstance(family, str) else Family(**family)
        problem = shared / "definitions/further" / problem if problem.endswith(".toml") else problem
        found = formula(family, problem, entry["query"])
        assert found.status == "proved"
        assert [str(found(n)) for n in range(entry["first"], 41)] == entry["terms"]
        if QUERIES[entry["query"]].counts:
            assert len(found.recurrence) == entry["order"]


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3 * len(BUILT_IN)))
def test_built_in_problems_on_random_families(seed):
    rng = random.Random(seed)
    problem, query = BUILT_IN[seed % len(BUILT_IN)], FORMULA_QUERIES[seed % len(FORMULA_QUERIES)]
    agrees_with_solve(random_family(rng, 2), problem, query, rng)


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:.*hidden")
@pytest.mark.parametrize(("author", "widest"), [(Author, 2), (FarAuthor, 1)])
def test_random_definitions_on_random_families(author, widest):
    compared = 0
    for seed in range(14):
        rng = random.Random(seed)
        try:
            problem = Problem.parse(author(seed, data=False, subgraph=seed % 4 == 0).text)
            family = random_family(rng, widest)
            formula(family, problem, "exists", memory="3M")
        except (InputError, LimitError):
            continue
        agrees_with_solve(family, problem, rng.choice(FORMULA_QUERIES[:-1]), rng)
        compared += 1
    assert compared >= 6


@pytest.mark.thorough
@pytest.mark.parametrize("problem", ["secure-domination", "packing-colouring:2"])
def test_a_grounded_rule_on_a_closed_family(problem):
    agrees_with_solve(Family([["a", "a", 1]], closed=True), problem, "count", random.Random(0))


def test_the_closed_form_and_its_exceptions():
    found = formula("grid:5xn", "dominating-set")
    assert str(found) == (
        "floor((6*n + 8)/5) for every n ≥ 1, except 3 at n = 2, 4 at n = 3 and 9 at n = 7"
    )
    assert (found.holds_from, found.exceptions) == (8, {2: 3, 3: 4, 7: 9})
    assert found(10**30) == found.expression.subs(N, 10**30) == (6 * 10**30 + 8) // 5


@pytest.mark.parametrize(
    ("family", "problem", "query"),
    [
        ("grid:6xn", "dominating-set", "min"),
        ("grid:4xn", "perfect-dominating-set", "min"),  # Its entries grow at three rates.
        ("grid:3xn", "perfect-matching", "max"),
        ("cycle:n", "perfect-code", "exists"),
        ("flower:n", "edge-colouring:3", "exists"),
        ("path:n", "hamiltonian-cycle", "min"),
    ],
)
def test_the_expression_gives_the_answers(family, problem, query):
    found = formula(family, problem, query)
    for n in range(found.first, 45):
        value = found.expression.subs(N, n)
        value = None if value is sympy.nan else bool(value) if query == "exists" else value
        assert (value == found(n)) == (n not in found.exceptions)
    assert found(31) == solved(
        read_graph(family.replace("xn", "x31").replace(":n", ":31")), problem, query
    )


def test_a_late_change_of_rate_is_found():
    """Choosing everything costs 1 a vertex. Choosing nothing costs 2,000 for each end."""
    text = (
        SETS.replace("'x[v]'", "'x[v] or 2000 * (len(N(v)) < 2)'")
        + "[edge]\nrequire = 'x[u] == x[v]'"
    )
    found = formula("path:n", Problem.parse(text), "min")
    assert (found.expression, found.holds_from, found(3999)) == (4000, 4000, 3999)


def test_a_count_has_its_generating_function_and_growth_rate():
    found = formula("cycle:n", "independent-set", "count")
    assert (found.recurrence, found.holds_from) == ((1, 1), 5)
    series = sympy.series(found.generating_function, X, n=12).removeO()
    assert series == sum(sympy.lucas(n) * X**n for n in range(3, 12))
    assert found(5000) == sympy.lucas(5000)
    assert {*map(type, [*found.terms, *found.recurrence, found(5000)])} == {int}
    assert found.growth_rate == pytest.approx((1 + 5**0.5) / 2, rel=1e-9)
    with pytest.raises(LimitError, match="bits"):
        found(10**9)


def test_a_count_that_grows_slowly_is_known_far_out():
    found = formula("cycle:n", "dominating-set", "count-min")
    assert [found(3 * 10**9 + rest) for rest in (0, 2)] == [3, 3 * 10**9 + 2]


def test_a_polynomial_has_a_recurrence_in_x():
    found = formula("cycle:n", "dominating-set", "polynomial")
    assert found.recurrence == (X, X, X)  # Alikhani and Peng
    term = sympy.series(found.generating_function, Z, n=8).coeff(Z, 7)
    assert (
        sympy.expand(term)
        == solve(nx.cycle_graph(7), "dominating-set", "polynomial").polynomial.as_expr()
    )


@pytest.mark.thorough
@pytest.mark.parametrize("query", ["count", "polynomial"])
def test_fractions_and_negative_sizes(query):
    problem = Problem(
        labels=["a", "b"],
        join=[["a", "b"], ["b", {"a": Fraction(1, 3), "b": -1}]],
        start={"a": 1, "b": Fraction(-1, 2)},
        edge=[("a", "a"), ("a", "b", -2, Fraction(2, 5))],
        accept={"a": 0, "b": (1, 7)},
    )
    agrees_with_solve(WHEEL, problem, query, random.Random(1))
    found = formula("path:n", problem, query)
    assert r"\frac" in theorem(found)
    assert r"\frac" in found._repr_latex_()
    with pytest.raises(InputError, match="coefficients"):
        formula(WHEEL, problem, "min")


def test_sizes_past_a_machine_word():
    problem = Problem.parse(
        SETS.replace("'x[v]'", f"'{10**30} * x[v]'") + "require = 'any(x[u] for u in N[v])'"
    )
    assert formula("path:n", problem, "min")(10**6) == 333_334 * 10**30


@pytest.mark.parametrize(
    ("family", "text", "reason"),
    [
        ("cycle:n", "[graph]\nrequire = '2 * sum(x[v] for v in V) == len(V)'", "grows with n"),
        ("cycle:n", "[graph]\nrequire = 'sum(2 * x[v] - 1 for v in V) == 0'", "count past"),
        ("cycle:n", "[graph]\nrequire = 'sum(x[v] for v in V) <= 5000'", "count past"),
        (
            "cycle:n",
            "[graph]\nrequire = 'all(x[u] or dist(u, v) < 9 for u in V for v in V)'",
            "loop over the graph",
        ),
        ("cycle:n", "require = 'x[v] <= cost[v]'", "no attribute 'cost'"),
        (
            "cycle:n",
            f"[subgraph]\nvertices = 'x[v]'\nrequire = 'components < {10**12}'",
            "components",
        ),
        (WHEEL, "require = 'sum(2 * x[u] - 1 for u in N(v)) > 0'", "count past"),
        (WHEEL, "require = 'x[v] or len(N(v)) < 40'", "grows with n"),
        (WHEEL, "require = 'sum(x[u] for u in N(v, 3)) < 2'", "fixed vertex"),
        (WHEEL, "require = '1 // (40 - min(41, sum(x[u] for u in N(v)))) < 9'", "zero"),
    ],
)
def test_what_has_no_bounded_table_is_refused(family, text, reason):
    with pytest.raises((InputError, LimitError), match=reason):
        formula(family, Problem.parse(SETS + text), "count")


@pytest.mark.parametrize(
    ("family", "text"),
    [
        ("path:n", "[graph]\nrequire = 'sum(x[v] for v in V) <= 30'"),
        ("path:n", "[subgraph]\nvertices = 'x[v]'\nrequire = 'components != 20'"),
        (WHEEL, "require = 'sum(x[u] for u in N(v)) <= 30'"),
        (
            WHEEL,
            "[graph]\nrequire = 'all(min(sum(x[u] for u in N(v)), 25) != 24 + x[v] for v in V)'",
        ),
    ],
)
def test_a_bound_that_the_sample_never_reaches_still_binds(family, text):
    problem = Problem.parse(SETS + text)
    found = formula(family, problem, "count")
    assert (
        found(45)
        == solve(found.family.graph(45), problem, "count").count
        < 2 ** len(found.family.graph(45))
    )


def test_a_directed_problem_is_refused():
    with pytest.raises(InputError, match="a family is undirected"):
        formula("cycle:n", "kernel")


def test_lists_by_vertex_are_refused():
    problem = Problem(
        labels=["a"], join=[["a"]], start=["a"], edge=[("a", "a")], accept=lambda v: {"a": v}
    )
    with pytest.raises(InputError, match="particular vertices"):
        formula("path:n", problem, "min")


@pytest.mark.parametrize("query", ["min", "count", "count-min", "polynomial"])
def test_without_a_proof_there_are_only_terms(query, monkeypatch):
    monkeypatch.setattr(optima, "MOST_LAYERS", 6)
    monkeypatch.setattr(counts, "MOST_ORDER", 3)
    found = formula("grid:4xn", "perfect-dominating-set", query)
    assert (found.status, found.expression, found.recurrence) == ("unknown", None, None)
    assert str(found).startswith("unknown: ")
    assert found.terms[-1] == solved(
        read_graph(f"grid:4x{len(found.terms)}"), "perfect-dominating-set", query
    )
    for use in lambda: found(10**4), lambda: theorem(found):
        with pytest.raises(LimitError, match="no formula was proved"):
            use()


def test_limits_and_progress():
    for family in "grid:9xn", "grid:45xn", "grid:300xn":
        with pytest.raises(LimitError, match="limit"):
            formula(family, "dominating-set", memory="200K")
    with pytest.raises(LimitError, match="time limit"):
        formula("grid:15xn", "dominating-set", time_limit=0.3)
    formula("grid:4xn", "dominating-set", progress=(seen := []).append)
    assert len(seen) > 9
    assert seen == sorted(seen)
    assert seen[-1] < 1


def test_a_layer_that_is_far_smaller_than_its_estimates_is_not_refused():
    found = formula("grid:20xn", "total-perfect-dominating-set", "exists", memory="100M")
    assert found.status == "proved"
    assert found(4) == solved(read_graph("grid:20x4"), "total-perfect-dominating-set", "exists")


def test_a_layer_that_is_far_too_large_is_refused_before_it_is_recorded(monkeypatch):
    monkeypatch.delattr("treejoin.solver.families.layers._Recorder")
    with pytest.raises(LimitError, match="memory limit is 1 GB"):
        formula("grid:24xn", "dominating-set", memory="1G")


def test_the_theorem_has_its_hypotheses_and_keeps_names_as_text():
    family = Family([["$a", "$a", 1], ["%", "$a"]], closed=True, fixed=["%"], name="\\input{x}")
    text = theorem(found := formula(family, "distance-domination:2", "min"))
    for part in (
        r"n \geq 3",
        r"\$a",
        r"\%",
        "r = 2",
        "Layer $n + j$ is layer $j$",
        "a(n) = 1",
        "Proof",
    ):
        assert part in text
    assert r"\input{x}" not in text
    assert found._repr_latex_().count("$") == 2


@pytest.mark.parametrize("name", CATALOGUE)
def test_a_theorem_says_what_the_size_is(name):
    problem = resolve_problem(name + ":3" * (":" in CATALOGUE[name].usage))
    text = problem_in_latex(problem)
    assert r"Its \emph{size} is" in text
    assert (r"\emph{size} is $0$" in text) == (name == "colouring")


def test_a_theorem_explains_the_notation_that_its_definition_uses():
    text = problem_in_latex(Problem.parse(SETS + "require = 'any(x[u] for u in N[v, 2])'"))
    assert "include $v$ itself" in text
    assert "within distance $r$" in text
    assert "subgraph" not in text
    commented = problem_in_latex(Problem.parse("# No N[v], dist or V here.\n" + SETS))
    assert not any(words in commented for words in ("distance", "edges of the graph"))
    assert "once for each" in problem_in_latex(resolve_problem("feedback-vertex-set"))


def test_a_theorem_on_existence_says_yes_or_no():
    text = theorem(formula(WHEEL, "colouring:3"))
    assert r"\mbox{yes} & \mbox{if } n \equiv 0" in text
    assert "below $n = 7$" in text


@pytest.mark.thorough
@pytest.mark.parametrize("query", ["min", "count", "polynomial"])
def test_the_picture_has_a_member_and_the_values(query):
    above, below = plot_formula(formula("grid:5xn", "perfect-dominating-set", query)).axes
    assert len(above.collections[-1].get_offsets()) == 50
    assert len(below.collections[0].get_offsets()) == 40


def test_the_method_mentions_short_members_only_if_some_were_solved():
    assert "below n = 2 were solved" in formula("grid:2xn", "dominating-set").method
    assert "were solved" not in formula("cycle:n", "dominating-set").method
