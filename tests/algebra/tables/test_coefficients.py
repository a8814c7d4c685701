"""Tables whose cells are combinations of labels."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from table_cases import COMPLEX, FIBONACCI, combination_tables, definition

from treejoin.algebra import GF, MIN_PLUS, QQ, InputError, JoinTable, compile_table

HALVES = JoinTable("a", [[{"a": "1/2"}]])


def test_a_combination_that_is_one_label_is_that_label():
    table = JoinTable("ab", [[{"a": 1, "b": 0}, {"b": "2/2"}], [{"b": Fraction(1)}, {}]])
    assert table == JoinTable("ab", ["ab", "b-"])
    assert table.is_plain
    assert table.cells == ((0, 1), (1, None))


def test_code_for_plain_tables_cannot_misread_coefficients():
    with pytest.raises(InputError, match="coefficients"):
        list(FIBONACCI.triples())
    assert FIBONACCI["t", "t"] == {"1": 1, "t": 1}
    assert eval(repr(HALVES)) == HALVES


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ({"b": 1}, "'b' is not a label"),
        ({"a": 0.5}, "float"),
        ({"a": "1/0"}, "1/0"),
        ({"a": None}, "None"),
    ],
)
def test_a_bad_combination_is_refused_with_its_place(cell, message):
    with pytest.raises(InputError, match=f"row 'a', column 'a'.*{message}"):
        JoinTable("a", [[cell]])


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("1+t", {"1": 1, "t": 1}),
        ("-1", {"1": -1}),
        ("−2*t", {"t": -2}),
        ('"1/2 * t - 0.25*1"', {"t": Fraction(1, 2), "1": Fraction(-1, 4)}),
        ("t+t-[t]", "t"),
        ("t-t", None),
        ("0", None),
    ],
)
def test_a_grid_holds_sums(text, cell):
    for comma in " ,":
        grid = "x 1 t\n1 1 t\nt t ".replace(" ", comma) + text
        assert JoinTable.parse(grid)["t", "t"] == cell


def test_a_cell_that_is_a_label_means_that_label():
    grid = "x,a,b,a-b\na,a-b,{},\nb,,,\na-b,,,"
    assert JoinTable.parse(grid.format("")).is_plain
    assert JoinTable.parse(grid.format("[a]-b"))["a", "b"] == {"a": 1, "b": -1}
    with pytest.raises(InputError, match=r"line 2, column 'b'.*two ways"):
        JoinTable.parse(grid.format("2*a-b"))


@pytest.mark.parametrize("text", ["2", "2t", "t+", "t*2", "1+u", "1/0*t", "t*t", "--t"])
def test_what_is_no_sum_is_refused(text):
    with pytest.raises(InputError, match="line 3, column 't'"):
        JoinTable.parse(f"x 1 t\n1 1 t\nt t {text}")


@given(combination_tables(), st.sampled_from(["abc", ("1", "-1", "2*1"), ("a", "b c", "a+a")]))
def test_a_printed_table_reads_back(table, names):
    rows = [[{names[c]: x for c, x in cell} for cell in row] for row in table.products]
    named = JoinTable(names[: len(table)], rows)
    assert JoinTable.parse(str(named)) == named


@given(combination_tables())
def test_laws_agree_with_their_definitions(table):
    basis = np.eye(len(table), dtype=int).tolist()

    def times(f, g):
        return definition(table, f, g).tolist()

    def commute(a, b):
        return times(basis[a], basis[b]) == times(basis[b], basis[a])

    def associate(*labels):
        a, b, c = (basis[label] for label in labels)
        return times(times(a, b), c) == times(a, times(b, c))

    for holds, arity, failure in (
        (commute, 2, table.commutativity_failure()),
        (associate, 3, table.associativity_failure()),
    ):
        broken = [x for x in product(table.labels, repeat=arity) if not holds(*x)]
        assert failure in broken if broken else failure is None


def test_a_broken_law_shows_the_sums():
    table = JoinTable.parse("x a b\na b -a\nb 2*a 0")
    assert table.broken_laws() == [
        "not commutative: a∘b is -a, but b∘a is 2*a",
        "not associative: (a∘a)∘a is 2*a, but a∘(a∘a) is -a",
    ]


@pytest.mark.thorough
@given(combination_tables(), st.integers(0, 2), st.data())
def test_both_joins_give_the_definition(table, vertices, data):
    shape = (len(table),) * vertices
    entries = st.lists(st.integers(-(2**70), 2**70), min_size=3**vertices, max_size=3**vertices)
    f, g = (np.resize(np.array(data.draw(entries), object), shape) for _ in range(2))
    expected = definition(table, f, g)
    for join in table.join, compile_table(table).join:
        assert join(f, g, QQ).tolist() == expected.tolist()
        residues = [x.numerator * pow(x.denominator, -1, 7) % 7 for x in expected.ravel()]
        assert join(f, g, GF(7)).ravel().tolist() == residues


@pytest.mark.parametrize("table", [COMPLEX, FIBONACCI * HALVES])
def test_both_joins_run_on_symbols(table):
    ring, *symbols = sympy.ring("a:h", sympy.QQ)
    f, g = np.array(symbols, object).reshape(2, 2, 2)
    expected = table.join(f, g, ring).tolist()
    assert compile_table(table).join(f, g, ring).tolist() == expected
    assert expected == definition(table, f, g).tolist()


def test_a_ring_without_the_coefficients_says_so():
    for join in HALVES.join, compile_table(HALVES).join:
        assert join([2], [3]).tolist() == [3]
        with pytest.raises(InputError, match=r"fractions.*QQ"):
            join([1], [3])
        with pytest.raises(InputError, match="fractions"):
            join([1], [1], GF(2))
    with pytest.raises(InputError, match="subtraction"):
        COMPLEX.join([1, 2], [3, 4], MIN_PLUS)


@pytest.mark.parametrize(
    ("rows", "unit"),
    [("0-- -12 -22", (0, 1)), ("01 01", None), ("022 212 222", None), ("10 01", (1,))],
)
def test_the_unit_is_a_sum_of_labels_that_works_from_both_sides(rows, unit):
    table = JoinTable.parse(rows)
    assert table.unit == unit
    assert table.with_identity().unit == (len(table),)
