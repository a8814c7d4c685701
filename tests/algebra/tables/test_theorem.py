"""The exact matrices for a reader: in sympy, in a notebook, in a picture and in LaTeX."""

import shutil
import subprocess
from itertools import combinations, product

import pytest
import sympy
from table_cases import COMPLEX, FIBONACCI, HAMILTONIAN, clifford, cyclic, flats, quotient_ring

from treejoin.algebra import JoinTable, compile_table
from treejoin.algebra.pictures import plot_table
from treejoin.cli.main import main

CUBE_ROOT = quotient_ring(-2, 0, 0, 1)
NASTY = [
    *(r"\input{x}", "$", "}{", "a_b^c", "#1%&~", "[1]", "*", "\\", "a\n\nb", "", " ", "^^M", "@"),
    *("σ₁", "é", "中", "😀", "\0\x7f", "\ud800", '"!`', r"\end{document}", "\\fi", "long" * 999),
]


@pytest.mark.parametrize("table", [HAMILTONIAN, cyclic(3), FIBONACCI, CUBE_ROOT, clifford(2, 5)])
def test_the_sympy_matrices_multiply_out_to_the_table(table):
    matrices, x = compile_table(table).matrices(), sympy.Symbol("x")
    assert not any(side.has(sympy.Float) for side in matrices)
    values = {root: root.eval_approx(40) for root in matrices.left.atoms(sympy.CRootOf)}
    left, right, out = (side.xreplace(values).evalf(40) for side in matrices)
    for a, b in product(range(len(table)), repeat=2):
        results = (out.T * left[:, a].multiply_elementwise(right[:, b])).expand()
        for c, result in enumerate(results):
            error = result - dict(table.products[a][b]).get(c, 0)
            assert all(abs(error.coeff(x, e)) < 1e-30 for e in range(-4, 1))


def test_i_is_shown_as_i():
    fast = compile_table(COMPLEX)
    assert fast.matrices().left == sympy.Matrix([[1, sympy.I], [1, -sympy.I]])
    assert r"\begin{matrix}1 &amp; i" in fast._repr_html_()
    assert "1 & 1 & i \\\\\n2 & 1 & -i" in fast.theorem()


def test_a_tabular_sets_sums_as_mathematics():
    assert r"i & i & $-\mbox{1}$ \\" in COMPLEX.to_latex()


def test_a_picture_names_sums_and_roots():
    figure = plot_table(CUBE_ROOT)
    texts = {text.get_text() for axes in figure.axes for text in axes.texts}
    assert {"2*1", "θ₁", "θ₃²"} <= texts
    assert "θ₁, θ₂, θ₃: roots of y³−2" in figure.get_supxlabel()


def theorem(tmp_path, *arguments):
    assert main(["table", *arguments, "--theorem", str(tmp_path / "t.tex")]) == 0
    return (tmp_path / "t.tex").read_text()


def test_the_running_time_is_claimed_only_where_it_follows(tmp_path):
    assert r"counted with $O(t \cdot 3^t \cdot n)$" in theorem(tmp_path, "dominating-set")
    assert r"$O(k^2 \cdot 2^k)$" in theorem(tmp_path, "matching")
    assert "can be counted" not in theorem(tmp_path, "hamiltonian-cycle")
    assert "width" not in theorem(tmp_path, "01 1-")
    # Rank 1, but the tables of values still have 2^k entries.
    assert r"$O(k \cdot 2^k)$" in theorem(tmp_path, "00 00")


def test_two_outputs_do_not_share_a_file(tmp_path, capsys):
    path = str(tmp_path / "t")
    assert main(["table", "01 1-", "--theorem", path, "--certificate", path]) == 2
    assert "--certificate and --theorem" in capsys.readouterr().err


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_it_compiles_alone_and_inside_a_paper_whatever_the_labels(tmp_path):
    groups = [NASTY, *(NASTY[i : i + 2] for i in range(0, len(NASTY), 2))]
    tables = [JoinTable.from_operation(labels, max) for labels in groups]
    tables += [JoinTable([], []), JoinTable("a", [[{"a": -(10**900)}]]), cyclic(5), CUBE_ROOT]
    tables += [flats(combinations(range(4), 2)), clifford(2, 3, 5)]
    body = tables[0].restricted(range(len(NASTY) - 1)).to_latex()
    body += CUBE_ROOT.to_latex()
    for i, table in enumerate(tables):
        text = compile_table(table).theorem("".join(NASTY), counted=i % 2 == 1)
        (tmp_path / f"{i}.tex").write_text(text, encoding="ascii")
        body += f"\n\n\\input{{{i}}}"
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{amsthm}\newtheorem{lemma}{Lemma}"
        rf"\begin{{document}}{body}\typeout{{reached the end}}\end{{document}}"
    )
    for name in "0", "paper":
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert run.returncode == 0, run.stdout[-2000:]
        assert (tmp_path / f"{name}.pdf").exists()
    assert "reached the end" in run.stdout
