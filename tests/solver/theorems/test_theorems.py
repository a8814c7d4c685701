"""Read the file of --theorem as a referee would: its own tables must count the solutions."""

import re
import shutil
import subprocess
from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod
from pathlib import Path

import networkx as nx
import pytest

from treejoin.algebra import JoinTable, compile_table
from treejoin.solver import solve
from treejoin.solver.cutcount.sides import Sides
from treejoin.solver.model.network import Domain
from treejoin.solver.problems import resolve_problem
from treejoin.solver.theorems.labellings import Labellings

PAW = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)])
EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


@pytest.fixture
def theorem(run, tmp_path):
    def theorem(arguments):
        run(f"table {arguments} --theorem t.tex")
        return " ".join((tmp_path / "t.tex").read_text(encoding="ascii").split())

    return theorem


def last_lists(text):
    """The last table that has lists, and those. An item is its labels and its notes."""
    text = re.sub(r"\\joinlabel\{(.*?)\}(?=[ ,)$])", r"\1", text)
    before, _, after = text.rpartition(r"\emph{Starts:}")
    header, *rows = re.findall(r"\\circ (&.*?)\\end\{array\}", before)[-1].split(r"\\")[:-1]
    labels = [label.strip() for label in header.split("&")[1:]]
    cells = ([cell.strip() for cell in row.split("&")[1:]] for row in rows)
    join = {
        (a, b): c
        for a, row in zip(labels, cells, strict=True)
        for b, c in zip(labels, row, strict=True)
    }
    parts = re.split(r"\\emph\{(?:Pairs|Accepted):\}", after.partition(r"\end{flushleft}")[0])
    items = (re.findall(r"\$\(?([^$]*?)\)?\$(?: \[(.*?)\])?[;.] ", part) for part in parts)
    return join, *([(names.split(","), notes) for names, notes in part] for part in items)


def numbers(word, notes):
    return map(Fraction, re.findall(rf"{word} \$(.*?)\$", " ".join(notes)))


def sizes_by_the_text(text, graph, allows=lambda subgraph: True):
    join, starts, pairs, accepted = last_lists(text)
    found = Counter()
    for picked in product(pairs, repeat=len(graph.edges)):
        given = {v: [] for v in graph}
        for ends, (labels, _) in zip(graph.edges, picked, strict=True):
            for v, label in zip(ends, labels, strict=True):
                given[v].append(label)
        ways = (
            [
                f"{first} {last}"
                for (start,), first in starts
                for (label,), last in accepted
                if reduce(lambda a, b: join.get((a, b)), given[v], start) == label
            ]
            for v in graph
        )
        for endings in product(*ways):
            subgraph = nx.Graph(
                e for e, (_, x) in zip(graph.edges, picked, strict=True) if "link" in x
            )
            subgraph.add_nodes_from(v for v, x in zip(graph, endings, strict=True) if "inside" in x)
            if allows(subgraph):
                notes = [*endings, *(notes for _, notes in picked)]
                size = sum(numbers("size", notes))
                found[size] += prod(numbers("coefficient", notes))
    return {size: count for size, count in found.items() if count}


@pytest.mark.parametrize(
    "arguments",
    [
        "dominating-set",
        "roman-domination",
        "edge-dominating-set",
        "bounded-orientation:1",
        "irredundant-set --reduce",
        "semitotal-domination --reduce",
        f"{EXAMPLES}/inclusion-exclusion.toml",
    ],
)
def test_the_printed_lists_count_the_solutions(theorem, arguments):
    graph = nx.complete_graph(3) if "reduce" in arguments else PAW
    wanted = solve(graph, arguments.split()[0], "polynomial", engine="textbook").sizes
    text = theorem(arguments)
    assert sizes_by_the_text(text, graph) == wanted
    assert (
        sizes_by_the_text(text.replace("size $1$", "size $2$"), graph) != wanted or len(wanted) == 1
    )
    assert not re.search("total|partition|Bell", text.replace("total-", ""))


def is_one(subgraph):
    return nx.number_connected_components(subgraph) == 1


@pytest.mark.parametrize(
    ("name", "demand", "allows"),
    [
        ("connected-dominating-set", "one with exactly $1$ component", is_one),
        ("longest-path", "acyclic and one with exactly $1$", lambda g: is_one(g) and nx.is_tree(g)),
        ("partial-cycle-cover:0", "one with at most $0$ components", lambda g: not g),
        ("feedback-vertex-set", "meet the demands of", lambda g: not nx.cycle_basis(g)),
    ],
)
def test_so_do_those_of_a_subgraph(theorem, name, demand, allows):
    text = theorem(name)
    assert f"make that subgraph {demand}" in text
    assert sizes_by_the_text(text, PAW, allows) == solve(PAW, name, "polynomial").sizes
    assert "factor $B(t+1)^2$" in text and "total" not in text


@pytest.mark.parametrize("name", ["connected-dominating-set", "cycle", "feedback-vertex-set"])
def test_a_labelling_has_two_choices_of_sides_for_each_component(name):
    """The step on which the proof for Cut&Count rests."""
    problem, graph = resolve_problem(name), nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)])
    is_derived = hasattr(problem, "derived")
    lists = Labellings.of_derived(problem.derived()) if is_derived else Labellings.of(problem)
    starts = [choice.labels[0] for choice in lists.start]
    linked = {a for choice in lists.edge if choice.link for a in choice.labels}
    sides = Sides.of(Domain(lists.table, tuple(starts), lists.accepting), linked)

    def copies(label):
        return [label, sides.right.get(label, label)][: 1 + (label in sides.inside)]

    def joined(table, first, pairs):
        labels = list(first)
        for ends, pair in zip(graph.edges, pairs, strict=True):
            for v, a in zip(ends, pair, strict=True):
                labels[v] = None if labels[v] is None else table.cells[labels[v]][a]
        return labels

    seen, accepted = set(), {way.label for way in lists.accepting}
    for first, picked in product(product(starts, repeat=4), product(lists.edge, repeat=4)):
        labels = joined(lists.table, first, [choice.labels for choice in picked])
        if accepted.issuperset(labels):
            subgraph = nx.Graph(e for e, c in zip(graph.edges, picked, strict=True) if c.link)
            subgraph.add_nodes_from(v for v in graph if labels[v] in sides.inside)
            ways = ((zip if c.link else product)(*map(copies, c.labels)) for c in picked)
            cuts = product(product(*map(copies, first)), product(*ways))
            defined = sum(None not in joined(sides.domain.table, *cut) for cut in cuts)
            assert defined == 2 ** nx.number_connected_components(subgraph)
            seen.add(defined)
    assert max(seen) > 1


@pytest.mark.parametrize(
    ("arguments", "times"),
    [
        # The first two are the paper's corollaries on counting and on the optimum.
        ("independent-dominating-set", ["t 3^t n|n", "3^t n^2 L|n", r"3^t n^2 L|t + \log n"]),
        ("perfect-code", [r"t^2 3^t n|n + t \log t", r"t 3^t n^2 L|n + t \log t"]),
        ("matching", ["t^2 2^t n|tn", "t 2^t n^2 L|tn"]),
        ("max-cut", ["t 2^t n|n", "t 2^t n^2 L|n"]),
        ("irredundant-set --reduce", ["t^2 6^t n|tn", "t 6^t n^2 L|tn", "t 6^t n^2 L|tn"]),
        ("bisection", ["t 2^t s^2 n|tn", "t 2^t s^2 n^2 L|tn"]),
        ("spanning-tree", ["t B(t+1)^2 n|tn", "B(t+1)^2 n^2 L|tn"]),
    ],
)
def test_the_times_and_bit_sizes(theorem, arguments, times):
    text = theorem(arguments).replace(r" \cdot", "").replace(r"(t + \log n))", "L)")
    found = re.findall(r"with \$O\(([^$]*)\)\$ arithmetic operations on \$O\((.*?)\)\$-bit", text)
    assert len(found) == 3 and list(map("|".join, found))[: len(times)] == times


def test_the_problem_is_defined_with_its_parameters(theorem, tmp_path):
    (tmp_path / "p.toml").write_text(
        "parameters = { k = 1 }\n[vertex]\nchoose = { x = [0, 1] }\n"
        'require = "sum(x[u] for u in N(v)) != k"'
    )
    text = theorem("p.toml --set k=2")
    assert "for u in N(v)) != k" in text and r"The parameters are \texttt{k = 2}" in text
    assert "Every solution has size $0$" in text and "by size" not in text
    assert "that read \\texttt{terminal}" in theorem("steiner-tree")
    assert "factor $s^2$" in theorem("bisection") and "partition" not in theorem("bisection")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_files_compile_inside_a_paper(run, tmp_path):
    subjects = "matching", "irredundant-set --reduce", "steiner-tree", "bisection", "clique-cover:2"
    for number, subject in enumerate(subjects):
        run(f"table {subject} --theorem {number}.tex")
    body = "".join(rf"\input{{{number}}}" for number in range(len(subjects)))
    (tmp_path / "p.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "p"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]


def test_a_size_is_that_of_the_solution_and_not_of_the_graph(theorem):
    assert "is the number of vertices in it." in theorem("dominating-set")
    assert "is the number of edges that leave it." in theorem("max-cut")


@pytest.mark.parametrize(
    ("accept", "is_signed", "has_several"),
    [("1", False, False), ("[1, -1]", True, False), ("[[0, 1], [2, 1]]", False, True)],
)
def test_a_tables_numbers_are_explained(theorem, tmp_path, accept, is_signed, has_several):
    table = 'labels = ["a"]\njoin = [["a"]]\nstart = ["a"]\nedge = [["a", "a"]]\n'
    (tmp_path / "p.toml").write_text(f"{table}accept = {{ a = {accept} }}")
    text = theorem("p.toml")
    assert ("A second number is a coefficient" in text) == is_signed == ("let \\[ P_G" in text)
    assert ("gives several ways" in text) == has_several


def test_the_sizes_of_components_are_accounted_for(theorem, tmp_path):
    chosen = "[vertex]\nchoose = { x = [0, 1] }\nsize = 'x[v]'\n[subgraph]\nvertices = 'x[v]'\n"
    # This one has about n² sizes, which do not fit a polynomial with O(n) terms.
    (tmp_path / "p.toml").write_text(chosen + "size = 'len(V)'")
    assert "their sizes are added at the end" in theorem("p.toml")
    (tmp_path / "p.toml").write_text(chosen + "size = -1\nrequire = 'components <= 2'")
    text = theorem("p.toml")
    assert text.index(r"\emph{favours fewer components}") < text.index("Suppose that")


@pytest.mark.parametrize(("cell", "is_signed"), [("a", False), ({"a": -1}, True)])
def test_a_corollary_about_a_name_alone_states_what_it_assumes(cell, is_signed):
    text = compile_table(JoinTable("a", [[cell]])).theorem("mine", counted=True)
    corollary = " ".join(text.split()).partition(r"\begin{corollary}")[2].partition(r"\end")[0]
    assert r"Suppose that $\circ$ is commutative and associative" in corollary
    assert r"\textup{mine} correspond one to one to the labellings" in corollary
    assert ("product of its coefficients" in corollary) == is_signed
    assert ("Each way counts as the product" in text) == is_signed


def test_that_corollary_has_the_proof_of_the_command(theorem):
    text = compile_table(resolve_problem("dominating-set").table).theorem("mine", counted=True)
    proof = " ".join(text.split()).rpartition(r"\emph{Proof.}")[2].partition(r"\hfill")[0]
    assert "$O(3^k)$" in proof and proof in theorem("dominating-set")
